"""How much a search for symmetry may cost. Work is counted, not timed, so that a run repeats."""

from dataclasses import dataclass

from symalg.errors import NumericalError
from symalg.runtime.progress import report

#: Rough seconds for a multiplication in BLAS, for one entry of an array, and for a step in Python.
DENSE, ENTRY, STEP = 3e-11, 2e-9, 5e-5


class Abandoned(NumericalError):
    """A route of the search cannot pay, or cannot go on. The message says why."""


@dataclass
class Budget:
    """The estimated seconds that are left."""

    seconds: float
    steps: int = 0

    def require(self, seconds: float) -> None:
        """Raise `Abandoned` unless so much is left."""
        if seconds > self.seconds:
            raise Abandoned("it would take too long")

    def spend(self, seconds: float) -> None:
        """Charge work that is about to be done. The run may be stopped here for lack of time."""
        self.require(seconds)
        self.seconds -= seconds
        self.steps += 1
        report(self.steps)
