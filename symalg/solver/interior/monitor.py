"""Watching a method's iterates: the log, the best point so far, and when to stop."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symalg.problems.solution import Errors, Ray
from symalg.runtime.progress import answered, interruptible, report
from symalg.solver.backend import STOPPING_FACTOR, Iterate, Settings

log = logging.getLogger(__name__)

_HEADER = "iter    primal value      dual value  primal    dual     gap      mu     steps"
_MOST_ITERATIONS = 300
# A ray must beat the tolerance by far to end a run: a problem may merely have a large optimum.
_RAY_STOPPING_FACTOR = 1e-3
# A loose tolerance asks for few digits of the value, not for a doubtful claim that there is none.
_LOOSEST_RAY = 1e-7
# An iteration gains if it cuts some merit value to this share of its least value so far.
_STALL_RATIO = 0.9
# Within this error only the error itself counts as a gain: μ falls even as accuracy is lost.
_ENDGAME = 1e-4
# A small value is pursued until the gap is within this many tolerances of the value itself, or is
# so small a share of the data that the value passes for 0.
_SHARP, _NOTHING = 10, 1e-20
# The pursuit ends after so many iterations in a row without a gain.
_PURSUIT_PATIENCE = 2


@dataclass(frozen=True, eq=False)
class Candidate:
    """A point or ray with the method's own estimate of its error. ``build`` makes the point."""

    error: float
    build: Callable[[], Any]
    ray: Ray | None = None


@dataclass(frozen=True, eq=False)
class IterationReport:
    """What a method knows after an iteration.

    ``primal``, ``dual`` and ``errors`` are in the problem's terms. ``merits`` are values that
    fall while the method is getting somewhere, μ first. ``iterate`` is called for an observer.
    """

    primal: float
    dual: float
    errors: Errors
    merits: tuple[float, ...]
    steps: tuple[float, float]
    candidates: list[Candidate]
    iterate: Callable[[], Iterate] | None


class Monitor:
    """Keeps the best point over one or several runs. ``judge`` gives a point's true error."""

    def __init__(self, settings: Settings, judge: Callable[[Any], float]) -> None:
        self.settings, self._judge = settings, judge
        self._ray_tolerance = min(settings.tolerance, _LOOSEST_RAY)
        self._target = settings.tolerance * STOPPING_FACTOR
        self._ray_target = self._ray_tolerance * _RAY_STOPPING_FACTOR
        self.point: Any = None
        self.error = math.inf
        self.method = self._running = ""
        self.iterations = 0
        #: Whether time ran out, and whether time or the last run's iterations did.
        self.late = self.limited = False

    @property
    def solved(self) -> bool:
        return self.error <= self.settings.tolerance

    def begin(self, method: str, patience: int, most: int = _MOST_ITERATIONS) -> None:
        """Start a run, which ends after ``patience`` iterations in a row without a gain."""
        self._running, self._patience, self._most = method, patience, most
        self._first, self._idle, self._seen = self.iterations, 0, False
        self._least: dict[Any, float] = {}
        self._waiting: dict[Ray | None, Candidate] = {}
        self._clock, self._quickest = time.monotonic(), math.inf
        log.debug("method %s", method)
        log.debug(_HEADER)

    @interruptible(None)
    def should_stop(self, state: IterationReport) -> bool:
        """Take note of an iterate, the start included, and tell whether the run is over."""
        self.iterations += self._seen
        self._seen = True
        if self.iterations:
            answered()
        self._show(state)
        if self.solved:
            return self._pursue(state)
        gained = False
        for candidate in state.candidates:
            target = self._ray_target if candidate.ray else self._target
            if candidate.error <= target:
                self._waiting.pop(candidate.ray, None)
                self._least[candidate.ray] = min(self._least.get(candidate.ray, target), target)
                gained |= self._falls("judged", self._consider(candidate))
                if self.solved:
                    self._idle, self._least = 0, {None: state.errors.gap}
                    return bool(candidate.ray) or not self._is_vague(state)
            else:
                waiting = self._waiting.get(candidate.ray)
                # A ray that will do is kept: later ones may be lost in rounding.
                settled = waiting and waiting.ray and waiting.error < 0.1 * self._ray_tolerance
                if not settled and candidate.error < (waiting.error if waiting else math.inf):
                    self._waiting[candidate.ray] = candidate
                gained |= self._falls(candidate.ray, candidate.error)
        best = self._least.get(None, math.inf)
        if best > _ENDGAME:
            gained |= any([self._falls(*pair) for pair in enumerate(state.merits)])  # noqa: C419
        self._idle = 0 if gained else self._idle + 1

        self.late = self._out_of_time()
        self.limited = self.late or self.iterations - self._first >= self._most
        patience = self._patience // 2 if best <= self.settings.tolerance else self._patience
        return self.limited or self._idle >= patience

    def _is_vague(self, state: IterationReport) -> bool:
        """Tell whether the value is small against its uncertainty, and may yet be told from 0."""
        size = min(abs(state.primal), abs(state.dual))
        sharp = abs(state.primal - state.dual) <= _SHARP * self.settings.tolerance * size
        # An objective of exactly 0 comes from zero costs, and leaves nothing to find.
        return bool(size and not sharp and state.errors.gap > _NOTHING)

    def _pursue(self, state: IterationReport) -> bool:
        """Keep a sharper point than the optimal one at hand, and tell whether the run is over."""
        candidate = state.candidates[0]
        self._idle += 1
        if self._falls(None, state.errors.gap):
            point = candidate.build()
            if (error := self._judge(point)) <= self.settings.tolerance:
                self.point, self.error, self._idle = point, error, 0
                if not self._is_vague(state):
                    return True
        spent = self.iterations - self._first >= self._most or self._out_of_time()
        return spent or self._idle >= _PURSUIT_PATIENCE

    def _out_of_time(self) -> bool:
        """Tell whether another iteration would end after the deadline."""
        before, self._clock = self._clock, time.monotonic()
        # The first iteration may have compiled kernels, so it counts only beside the second.
        taken = self.iterations - self._first
        if taken:
            self._quickest = min(self._quickest, self._clock - before)
        expected = self._quickest if taken > 1 else 0.0
        deadline = self.settings.deadline
        return deadline is not None and self._clock + expected >= deadline

    def forget(self) -> None:
        """Count gains afresh: the method has changed the path that it follows."""
        self._least = {}

    @interruptible(None)
    def finish(self) -> None:
        """End a run: judge the best candidates that were never good enough to be asked about."""
        for candidate in sorted(self._waiting.values(), key=lambda c: c.ray is not None):
            promising = candidate.ray is None or candidate.error <= math.sqrt(self._ray_tolerance)
            if promising and not self.solved:
                self._consider(candidate)
        self._waiting = {}

    def _falls(self, name: Any, value: float) -> bool:
        falls = value < _STALL_RATIO * self._least.get(name, math.inf)
        if falls:
            self._least[name] = value
        return falls

    def _consider(self, candidate: Candidate) -> float:
        point = candidate.build()
        error = self._judge(point)
        # A ray that fails its check says nothing, whereas a poor point still has its errors.
        admissible = candidate.ray is None or error <= self._ray_tolerance
        if admissible and (self.point is None or error < self.error):
            self.point, self.error, self.method = point, error, self._running
        return error

    def _show(self, state: IterationReport) -> None:
        errors = state.errors
        log.debug(
            "%4d %15.8e %15.8e %7.1e %7.1e %7.1e %7.1e %4.2f %4.2f",
            self.iterations,
            *(state.primal, state.dual, errors.primal, errors.dual, errors.gap),
            *(state.merits[0], *state.steps),
        )
        report(self.iterations)
        if self.settings.observer:
            self.settings.observer(self.iterations, errors, state.iterate)
