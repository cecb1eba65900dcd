"""What a series of solves in extended precision hands on, from each to the next."""

import math
from dataclasses import dataclass
from typing import Any

from symalg.solver.extended.state import State, Variables

# The objectives stand still if they move by less than this share of their distance.
_STILL = 1e-3
# They are apart for good if they do so while the infeasibility falls to this share.
_FOR_GOOD = 1e-20


@dataclass(eq=False)
class Trail:
    """The last sound iterate of a ``subject``, and the ``steps`` that are left to all solves.

    Solves with a finite number of steps also end where the two objectives stay ``apart``. One that
    runs out of bits tries no other start if ``more_bits`` are to follow.
    """

    steps: float = math.inf
    apart: bool = False
    more_bits: bool = False
    subject: Any = None
    _end: tuple[str, Variables] | None = None
    _rest: tuple[float, float, float] | None = None

    @property
    def over(self) -> bool:
        return self.apart or self.steps <= 0

    def turn_to(self, subject: Any) -> None:
        """Begin a solve. Another problem does not start where the last one ended."""
        if subject is not self.subject:
            self.subject, self._end = subject, None

    def start(self, key: str) -> Variables | None:
        """Return the iterate that was kept, if its data had this key."""
        return self._end[1] if self._end and self._end[0] == key else None

    def keep(self, key: str, variables: Variables) -> None:
        self._end = key, variables

    def note(self, state: State) -> None:
        """Count the step that led to this state."""
        self.steps -= 1
        infeasibility, rest = max(state.errors.primal, state.errors.dual), self._rest
        if rest and abs(state.dual - rest[0]) + abs(state.gap - rest[1]) < _STILL * abs(state.gap):
            self.apart = infeasibility < _FOR_GOOD * rest[2] and self.steps < math.inf
        else:
            self._rest = state.dual, state.gap, infeasibility
