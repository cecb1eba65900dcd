"""A backend: what it is told, what it shows on the way, what it returns, and what it costs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from symalg.linalg.precision import DOUBLE_BITS
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point
from symalg.problems.solution import Errors
from symalg.problems.status import assess

# A Schur matrix is sparse from this order on and below this share of nonzeros, once so many scalars
# are set aside.
_LEAST_SPARSE, _SPARSE_SHARE, _DENSE_COLUMNS = 400, 0.1, 20
#: Stopping at this share of the tolerance leaves room for rounding in whoever checks the point.
STOPPING_FACTOR = 0.4

#: Returns the worst error of a point, on whichever problem the caller cares about.
Judge = Callable[[Point], float]


class Iterate(NamedTuple):
    """An interior point in the problem's own terms. Dual scaling holds no X.

    Z exceeds the slack of y by a multiple of the identity until y is feasible.
    """

    X: list[np.ndarray] | None
    y: np.ndarray
    Z: list[np.ndarray]


@dataclass(frozen=True)
class Settings:
    """How to solve.

    Attributes
    ----------
    deadline
        The value of `time.monotonic` by which the last iteration should end.
    observer
        Called with each iterate's number, its estimated errors, and a function that builds it,
        or None if it cannot be taken up again.
    start
        An iterate to go on from. It is ignored, with a warning, if it is not interior.
    slater
        Whether some y is known to have a definite slack (Slater's condition), so that the
        method may reach feasibility first.
    magnitude
        About the optimal value, if the problem is scaled so that Z has a diagonal of about 1
        there; else 0. It tells the size of X, which the data does not where its terms cancel.
    effort
        The estimated seconds after which a first-order method gives way to a surer one.
    show
        Called with a point when its value is due to be shown, and with whether that is ``safe``.
    bits
        The most bits for a backend in extended precision; None leaves them to it.
    """

    tolerance: float = 1e-7
    deadline: float | None = None
    seed: int = 0
    observer: Callable[[int, Errors, Callable[[], Iterate] | None], None] | None = None
    start: Iterate | None = None
    slater: bool = False
    effort: float = np.inf
    show: Callable[[Any, bool], None] | None = None
    bits: int | None = None
    magnitude: float = 0.0


def own_judge(problem: Any, settings: Settings) -> Judge:
    """Return the judge for a caller who gives none. It measures a point on ``problem`` itself."""
    return lambda point: assess(problem, point, settings.tolerance).errors.worst


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best point or ray found. ``limited`` says that time or iterations ran out.

    ``safe`` says that the multipliers were made feasible, so that their objective is a true bound.
    """

    point: Point
    method: str
    iterations: int
    limited: bool
    safe: bool = False
    #: The precision in which the point was found.
    bits: int = DOUBLE_BITS


@dataclass(frozen=True, eq=False)
class Sizes:
    """What an estimate needs to know of a problem, which need not be built yet.

    ``orders`` are those of the blocks, with 0 for a block of scalars; there are ``scalars`` in all.
    ``entries`` counts each block's nonzeros in one triangle of all the constraints together.
    ``schur_entries`` bounds the nonzeros of the Schur matrix, if that is known to be sparse.
    ``factors`` counts each block's terms of low rank, whose vectors are among its ``entries``.
    """

    constraints: int
    orders: Sequence[int] = ()
    entries: ArrayLike = np.inf
    scalars: int = 0
    schur_entries: float = np.inf
    factors: ArrayLike = 0

    @classmethod
    def of(cls, data: ProblemData) -> "Sizes":
        orders = [block.real.size * block.is_matrix for block in data.blocks]
        entries = np.bincount(data.entries.block[data.constraints.indices], minlength=len(orders))
        terms = np.zeros(len(orders))
        for k, factors in data.factors.items():
            entries[k] += factors.vectors.size
            terms[k] = len(factors.owners)
        scalars = sum(block.size for block in data.blocks if not block.is_matrix)
        return cls(len(data.rhs), orders, entries, scalars, _schur_entries(data), terms)


def _schur_entries(data: ProblemData) -> float:
    """Count the pairs of constraints that meet in a block or a scalar; infinity if many do."""
    at, count = data.entries, len(data.rhs)
    if count < _LEAST_SPARSE:
        return np.inf
    in_matrix = np.array([block.is_matrix for block in data.blocks], dtype=bool)[at.block]
    parts = np.where(in_matrix, at.block, len(data.blocks) + np.arange(len(at)))
    shape = len(at), len(data.blocks) + len(at)
    member = sp.csr_array((np.ones(len(at)), (np.arange(len(at)), parts)), shape=shape)
    met = np.bincount((abs(data.constraints) @ member).indices, minlength=shape[1]).astype(float)
    for k, factors in data.factors.items():
        met[k] += len(np.unique(factors.owners))
    blocks, scalars = np.split(met, [len(data.blocks)])
    entries = float(np.sum(blocks**2) + np.sum(np.sort(scalars)[:-_DENSE_COLUMNS] ** 2))
    return entries if entries <= _SPARSE_SHARE * count**2 else np.inf


class Backend(ABC):
    """A solver, with estimates for those who choose a reduction or refuse a problem."""

    #: Whether `solve` takes an `AlgebraProblem`, and not a `Problem` in real blocks.
    in_algebra = False
    #: Whether it needs the problem as it was stated, since a reduction would hide its shape.
    as_stated = False
    #: Whether it needs the data of the blocks. If not, `solve` takes a `MappedProblem` too.
    forms_schur = True

    def suits(self, problem: Any) -> bool:
        """Tell whether the problem has a shape that `solve` takes."""
        return True

    @abstractmethod
    def solve(self, problem: Any, settings: Settings, judge: Judge | None = None) -> Outcome:
        """Go on until ``judge`` finds a point within the tolerance, or there is no more gain."""

    @abstractmethod
    def seconds(self, sizes: Sizes) -> float:
        """Estimate the time of a solve."""

    @abstractmethod
    def memory(self, sizes: Sizes) -> int:
        """Estimate the bytes that a solve needs."""
