"""A semidefinite program in block form."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.spectrum import lowered, negativity
from symalg.linalg.summation import combination, dot
from symalg.linalg.tolerances import DOUBLE
from symalg.linalg.updated import Updated
from symalg.problems.assembly import assemble
from symalg.problems.cone import Block, BlockValue, Entries, Kind
from symalg.problems.data import ProblemData
from symalg.problems.meaning import Meaning
from symalg.problems.penalty import penalised
from symalg.problems.solution import Ray, Residuals, ray_gain
from symalg.runtime.memory import require_memory

# A slack block is kept sparse from this order on, if under this share of it is used.
_SPARSE_ORDER = 1500
_SPARSE_SHARE = 0.01
# From this share of the value on, the overshoot is worth a second, sharper estimate.
_LARGE_OVERSHOOT = 1e-4


@dataclass(frozen=True, eq=False)
class Point:
    """A primal-dual pair (X, y) of a `Problem`, or a ray. The slack Z follows from y.

    ``faces`` maps a block's number to orthonormal columns V whose range holds that block of
    every feasible X; only VᵀZV then has to be semidefinite. For a vector block V is a mask.
    """

    x: Sequence[BlockValue]
    y: np.ndarray
    ray: Ray | None = None
    faces: Mapping[int, Any] = field(default_factory=dict)
    #: The precision in which a point in fractions was found.
    bits: int = DOUBLE_BITS


class Problem:
    """A semidefinite program: optimise ⟨C, X⟩ + offset over ⟨A_i, X⟩ = b_i and X ⪰ 0.

    The dual has the objective b·y + offset. Its slack is Z = Σ y_i A_i - C ⪰ 0 for a maximum,
    and Z = C - Σ y_i A_i ⪰ 0 for a minimum.

    Parameters
    ----------
    maximize, minimize
        The objective C; give one of the two. It is a symmetric or Hermitian matrix (NumPy,
        SciPy or `LowRank`), or a list of blocks. A block is such a matrix, a vector for
        nonnegative variables, or None for zero.
    equalities, inequalities
        Pairs (A, b) for ⟨A, X⟩ = b and for ⟨A, X⟩ ≤ b, with A shaped like C. The multipliers y
        come in this order.
    free
        The numbers of the vector blocks whose variables may be negative.
    offset
        A constant added to the objective.

    Raises
    ------
    InputError
        If shapes disagree, a matrix is not symmetric, or a number is not finite.

    Examples
    --------
    >>> Problem(maximize=np.ones((2, 2)), equalities=[(np.eye(2), 1)])
    Problem(maximize, 1 constraint, blocks 2)
    """

    def __init__(
        self,
        *,
        maximize: Any = None,
        minimize: Any = None,
        equalities: Iterable[tuple[Any, Any]] = (),
        inequalities: Iterable[tuple[Any, Any]] = (),
        free: Iterable[int] = (),
        offset: float = 0,
    ) -> None:
        self.data, self._shape = assemble(
            maximize, minimize, list(equalities), list(inequalities), set(free), offset
        )

    #: The safe side and the claim that an application has given the problem.
    meaning = Meaning()
    #: Whether the data only approximates the question, so that no exact argument applies.
    rounded = False
    #: Maps a ray to the `Evidence` of an application's own argument, or to None if it has none.
    own_argument: Any = None
    data: ProblemData
    _shape: Callable[[list[np.ndarray]], Any]

    @classmethod
    def from_data(cls, data: ProblemData) -> "Problem":
        """Wrap arrays that are already in the internal form."""
        problem = cls.__new__(cls)
        problem.data = data
        problem._shape = one_or_all
        return problem

    @property
    def sign(self) -> int:
        return self.data.sign

    @property
    def stated_as_dual(self) -> bool:
        return self.data.stated_as_dual

    def __repr__(self) -> str:
        count = len(self.data.rhs)
        sense = "maximize" if self.sign > 0 else "minimize"
        plural = "" if count == 1 else "s"
        return f"Problem({sense}, {count} constraint{plural}, blocks {describe(self.data.blocks)})"

    def residuals(self, point: Point) -> Residuals:
        data, scale, y = self.data, self.row_scale, point.y
        constant = 1.0 if point.ray is None else 0.0
        x = data.entries.gather(point.x) * data.entries.weight
        values = data.constraint_values(point.x, x)
        misses = abs(values.value - constant * data.rhs) + values.error
        objective, objective_error = dot(data.objective, x)
        bound, bound_error = dot(data.rhs, y)
        paired, paired_error = dot(values.value, y)

        slack, margins = self._slack_with_margins(point)
        free = [k for k, block in enumerate(data.blocks) if block.kind == Kind.FREE]
        constrained = [k for k, block in enumerate(data.blocks) if block.kind != Kind.FREE]
        least = {k: lowered(slack[k], margins[k]) for k in constrained}
        indefinite = negativity(_on_face(least[k], point.faces.get(k)) for k in constrained)
        trace = sum(_trace(point.x[k], data.blocks[k].size) for k in constrained)
        overshoot = indefinite * trace
        if overshoot > _LARGE_OVERSHOOT * abs(objective) and not point.faces:
            overshoot = min(overshoot, sum(_overshoot(least[k], point.x[k]) for k in constrained))
        order = sum(data.blocks[k].size for k in constrained)
        # The slack of a free variable is zero, and what y leaves there is a residual.
        unmet = math.hypot(*(np.linalg.norm(abs(slack[k]) + margins[k]) for k in free))
        free_product = sum(point.x[k] @ slack[k] for k in free)
        rhs_norm, objective_norm = float(np.linalg.norm(data.rhs / scale)), data.objective_norm
        return Residuals(
            primal_objective=ray_gain(data.objective, x) if point.ray else objective + data.offset,
            dual_objective=ray_gain(data.rhs, y) if point.ray else bound + data.offset,
            primal=max(
                float(np.linalg.norm(misses / scale)), negativity(point.x[k] for k in constrained)
            ),
            dual=max(unmet, indefinite),
            complementarity=data.sign * (paired - objective) - free_product,
            objective_norm=objective_norm,
            rhs_norm=rhs_norm,
            overshoot=float(overshoot + abs(free_product)),
            rounding=objective_error + max(bound_error, paired_error + values.error @ abs(y)),
            primal_size=trace / math.sqrt(order or 1) / (rhs_norm or 1.0),
            dual_size=float(np.linalg.norm(y * scale)) / (objective_norm or 1.0),
        )

    @cached_property
    def row_scale(self) -> np.ndarray:
        # An empty constraint 0 = b is as wrong for a tiny b as for a large one.
        norms, rhs = self.data.row_norms, self.data.rhs
        size = np.linalg.norm(rhs[norms > 0] / norms[norms > 0]) or 1.0
        return np.where(norms > 0, norms, np.where(rhs == 0, 1.0, abs(rhs) / size))

    def slack(self, point: Point) -> list[Any]:
        """Return the blocks of the slack that y leaves; a large sparse block stays sparse."""
        blocks = self._slack_with_margins(point)[0]
        return [block.toarray() if isinstance(block, Updated) else block for block in blocks]

    def _slack_with_margins(self, point: Point) -> tuple[list[Any], list[np.ndarray]]:
        """Return the blocks of the slack, and the sum of the rounding errors in each of its rows.

        By Gershgorin's theorem, the true slack is above the computed one less these margins.
        """
        data, at = self.data, self.data.entries
        values, errors = combination(data.constraints, point.y)
        if point.ray is None:
            values -= data.objective
            errors += DOUBLE.epsilon * abs(values)
        values *= data.sign
        starts = np.cumsum([0, *(block.size for block in data.blocks)])
        sums = np.bincount(starts[at.block] + at.row, errors, starts[-1]).astype(float)
        sums += np.bincount(starts[at.block] + at.column, errors * (at.weight - 1), starts[-1])
        slack, margins = [], np.split(sums, starts[1:-1])
        for k, (block, span) in enumerate(zip(data.blocks, data.spans, strict=True)):
            matrix = block_matrix(block, at[span], values[span])
            if k in data.factors:
                matrix = data.factors[k].added_to(matrix, data.sign * point.y)
                terms = data.factors[k].errors
                weights = terms.weights * abs(point.y[terms.owners])
                margins[k] += terms.vectors @ (weights * terms.vectors.sum(axis=0))
            slack.append(matrix)
        return slack, margins

    def penalised(self, weight: float) -> "Problem":
        return Problem.from_data(penalised(self.data, weight))

    def primal_matrix(self, point: Point) -> Any:
        return self._shape([dense(block) for block in point.x])

    def dual_slack(self, point: Point) -> Any:
        pairs = zip(self.slack(point), self.data.blocks, strict=True)
        return self._shape([dense(z) * (block.kind != Kind.FREE) for z, block in pairs])

    def look_up(self, point: Point, key: Any) -> Any:
        raise TypeError("a Problem has no named variables; use the solution's X, y and Z")


def block_matrix(block: Block, entries: Entries, values: np.ndarray) -> Any:
    """Return the block with ``values`` at ``entries``: sparse if it is large and nearly empty."""
    rows, columns, size = entries.row, entries.column, block.size
    if not block.is_matrix:
        return np.bincount(rows, values, size).astype(float)
    if block.kind == Kind.HERMITIAN:
        values = np.where(rows <= columns, values, -1j * values)
    values = np.where(rows == columns, values / 2, values)
    if size >= _SPARSE_ORDER and len(values) < _SPARSE_SHARE * size**2:
        half = sp.csr_array((values, (rows, columns)), shape=(size, size))
    else:
        half = np.zeros((size, size), dtype=values.dtype)
        half[rows, columns] = values
    return half + half.conj().T


def dense(block: Any) -> np.ndarray:
    """Expand a sparse or implicit block."""
    if isinstance(block, np.ndarray):
        return block
    if sp.issparse(block):
        require_memory(8 * block.shape[0] ** 2, f"a dense matrix of order {block.shape[0]:,}")
    return block.toarray()


def describe(blocks: Iterable[Block]) -> str:
    """Return block sizes in short, the largest first.

    Examples
    --------
    >>> describe([Block(Kind.SYMMETRIC, 3)] * 2 + [Block(Kind.NONNEGATIVE, 5)])
    '3^2 + 5 nonnegative'
    """
    blocks = list(blocks)
    sizes, counts = np.unique([b.size for b in blocks if b.is_matrix], return_counts=True)
    powers = [f"{s}^{c}" if c > 1 else f"{s}" for s, c in zip(sizes, counts, strict=True)]
    parts = [" ".join(reversed(powers))] if powers else []
    for kind in (Kind.NONNEGATIVE, Kind.FREE):
        if total := sum(b.size for b in blocks if b.kind == kind):
            parts.append(f"{total} {kind}")
    return " + ".join(parts) or "none"


def _trace(block: BlockValue, size: int) -> float:
    if isinstance(block, np.ndarray):
        return abs(block.sum() if block.ndim == 1 else block.trace())
    return abs(block.entries(np.arange(size), np.arange(size)).sum())


def _overshoot(slack: Any, x: BlockValue) -> float:
    """Bound -⟨Z, X⟩ from the diagonal D of Z: if Z + δD ⪰ 0, it is at most δ⟨D, X⟩.

    Unlike the product of -λ_min(Z) and tr X, this does not grow when the rows are rescaled.
    """
    if not (isinstance(slack, np.ndarray) and isinstance(x, np.ndarray)):
        return math.inf
    if slack.ndim == 1:
        return float(np.maximum(-slack, 0) @ abs(x))
    diagonal = slack.diagonal().real
    if not (diagonal > 0).all():
        return negativity([slack]) * abs(x.trace())
    unit = slack / np.outer(np.sqrt(diagonal), np.sqrt(diagonal))
    return negativity([unit]) * float(diagonal @ abs(x.diagonal()))


def _on_face(slack: Any, face: Any) -> Any:
    if face is None:
        return slack
    return slack[face] if slack.ndim == 1 else face.conj().T @ (slack @ face)


def one_or_all(blocks: list[Any]) -> Any:
    """Return a single block by itself, as a solution shows it."""
    return blocks[0] if len(blocks) == 1 else blocks
