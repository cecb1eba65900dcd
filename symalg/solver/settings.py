"""What a solver is told, what it shows on the way, and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symalg.errors import InputError
from symalg.problems.problem import Point
from symalg.problems.solution import Errors

METHODS = ("auto", "dual-scaling", "hkm", "nt")


@dataclass(frozen=True, eq=False)
class Iterate:
    """An interior point in the problem's own terms. Only X, y and Z matter in a start.

    Z exceeds the slack of y by a multiple of the identity until y is feasible. Dual scaling
    holds no X, and gives None. The blocks are built at first use; the figures are the solver's
    own estimates, and the primal ones are infinite while it has no primal point.
    """

    X: Sequence[np.ndarray] | None
    y: np.ndarray
    Z: Sequence[np.ndarray]
    method: str = ""
    iteration: int = 0
    primal: float | None = None
    dual: float | None = None
    errors: Errors | None = None


@dataclass(frozen=True)
class Settings:
    """How to solve.

    Attributes
    ----------
    method
        One of `METHODS`. Only ``auto`` ever runs a second method.
    deadline
        The value of `time.monotonic` by which the last iteration should end.
    observer
        Called with each iterate.
    start
        An iterate to go on from. It is ignored, with a warning, if it is not interior.
    cone
        Makes the `Cone` for dual scaling from the `Model`, if that is not the cone of the blocks.
    interior
        Whether some y is known to have a definite slack, so that feasibility may come first.
    """

    method: str = "auto"
    tolerance: float = 1e-7
    deadline: float | None = None
    seed: int = 0
    observer: Callable[[Iterate], None] | None = None
    start: Iterate | None = None
    cone: Callable[[Any], Any] | None = None
    interior: bool = False

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance must lie between 0 and 1, not {self.tolerance}")


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best point or ray found. ``limited`` says that time or iterations ran out."""

    point: Point
    method: str
    iterations: int
    limited: bool


class Deferred(Sequence[np.ndarray]):
    """A list of blocks that is built when it is first read."""

    def __init__(self, build: Callable[[], list[np.ndarray]]) -> None:
        self._build = build
        self._built: list[np.ndarray] | None = None

    def _blocks(self) -> list[np.ndarray]:
        if self._built is None:
            self._built = self._build()
        return self._built

    def __len__(self) -> int:
        return len(self._blocks())

    def __getitem__(self, index: Any) -> Any:
        return self._blocks()[index]
