"""The backend in extended precision: its starts, and when it stops."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from symalg.problems.problem import Point, Problem
from symalg.runtime.checkpoints import Throttle
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import expect
from symalg.solver.backend import Backend, Judge, Outcome, Settings, Sizes
from symalg.solver.extended.cost import bytes_for, seconds_for, typical_bits
from symalg.solver.extended.model import Model
from symalg.solver.extended.path import BREAKDOWN, LEAST_BITS, Path
from symalg.solver.extended.start import Saved, cold, warm
from symalg.solver.extended.state import Variables
from symalg.solver.extended.trail import Trail
from symalg.solver.interior.driver import until_deadline
from symalg.solver.interior.monitor import Candidate, IterationReport, Monitor

log = logging.getLogger(__name__)

_NAME = "extended"
_PATIENCE = 12
# The most iterations from one start, and more for each digit of the tolerance.
_ITERATIONS, _PER_DIGIT = 300, 10
# A start is given up after so many steps in a row that are shorter than this.
_JAMMED, _SHORT = 4, 0.05


@dataclass(frozen=True)
class Extended(Backend):
    """Interior point on the exact data, in any precision. Its points hold fractions.

    ``Settings.bits`` limits the precision. ``bits`` and ``tolerance`` serve only the estimates.

    Examples
    --------
    >>> problem = Problem(maximize=np.ones((2, 2)), equalities=[(np.diag([1, 3]), 1)])
    >>> y = Extended().solve(problem, Settings(tolerance=1e-40)).point.y
    >>> abs(3 * y[0] - 4) < 1e-39
    True
    """

    bits: int | None = None
    tolerance: float = 1e-30
    trail: Trail | None = None

    def seconds(self, sizes: Sizes) -> float:
        return seconds_for(sizes, self.tolerance, self.bits)

    def memory(self, sizes: Sizes) -> int:
        return bytes_for(sizes, min(typical_bits(self.tolerance), self.bits or 1 << 30))

    def solve(self, problem: Any, settings: Settings, judge: Judge | None = None) -> Outcome:
        own, sizes = (
            Extended(settings.bits, settings.tolerance),
            Sizes.of(problem.data),
        )
        require_memory(
            own.memory(sizes), f"{sizes.constraints:,} constraints in extended precision"
        )
        expect(own.seconds(sizes))
        with np.errstate(all="ignore"):
            return _Run(problem, settings, judge, self.trail or Trail()).outcome()


class _Run:
    """One solve: from each start in turn, until one reaches the tolerance."""

    def __init__(
        self, problem: Problem, settings: Settings, judge: Judge | None, trail: Trail
    ) -> None:
        self._problem, self._settings, self._judge = problem, settings, judge
        # Data without an interior point can take several bits for each bit of the answer.
        self._ceiling = settings.bits or 400 + 3 * typical_bits(settings.tolerance)
        self._model = Model(problem.data, self._ceiling)
        self._path = Path(self._model, self._ceiling, settings.tolerance, settings.slater)
        self._monitor, self._saved = Monitor(settings, self._judged), Saved(self._model)
        self._trail, self._saving, self._estimate = trail, Throttle(), math.inf

    def outcome(self) -> Outcome:
        monitor, model = self._monitor, self._model
        with until_deadline(monitor):
            for variables in self._starts():
                if self._path.begin(variables):
                    self._follow()
                if monitor.solved or monitor.late or self._trail.over:
                    break
                if self._trail.more_bits and self._path.last_sound and not monitor.limited:
                    self._trail.keep(self._saved.key, self._path.last_sound)
                    break
        point = monitor.point
        if point is None:
            first = cold(model, LEAST_BITS)
            point = model.point(first.x, first.free, first.y)
        bits = self._settings.bits or self._path.most_bits
        limited = monitor.limited or self._trail.over
        return Outcome(point, _NAME, monitor.iterations, limited, bits=bits)

    def _starts(self) -> Iterator[Variables]:
        bits = min(LEAST_BITS, self._ceiling)
        if last := self._trail.start(self._saved.key):
            yield last.rounded(min(last.y.bits, self._ceiling))
        if not last and (saved := self._saved.load()):
            yield saved.rounded(min(saved.y.bits, self._ceiling))
        elif self._model.degree:
            for variables in warm(self._problem, self._model, self._settings, bits):
                before = self._monitor.iterations
                yield variables
                if self._monitor.iterations > before + _JAMMED:
                    break  # An earlier iterate would lead to the same place.
        log.debug("starting from scratch")
        yield cold(self._model, bits)

    def _follow(self) -> None:
        """Follow the central path until the monitor says stop, or no step can be taken."""
        monitor, path, tolerance, short = self._monitor, self._path, self._settings.tolerance, 0
        most = _ITERATIONS - int(_PER_DIGIT * math.log10(min(tolerance, 1.0)))
        monitor.begin(_NAME, _PATIENCE, most)
        try:
            while not monitor.should_stop(self._report()) and short < _JAMMED:
                if self._trail.over:
                    break
                path.advance()
                self._trail.note(path.state)
                if path.accurate and path.state.errors.worst > tolerance:
                    # Without an interior the errors may rise for long, on the way to the optimum.
                    monitor.forget()
                short = short + 1 if path.length < _SHORT else 0
                self._saving.run(lambda: self._saved.save(path.state.variables))
        except BREAKDOWN:
            log.debug("no step is possible with %d bits", path.most_bits)
        monitor.finish()
        if monitor.solved:
            self._saved.save(path.state.variables)
            self._trail.keep(self._saved.key, path.state.variables)

    def _report(self) -> IterationReport:
        report = self._path.state.report(self._path.length)
        candidates = *report.candidates, *self._path.rays
        noting = [replace(c, build=partial(self._built, c)) for c in candidates]
        return replace(report, candidates=noting)

    def _built(self, candidate: Candidate) -> Point:
        self._estimate = candidate.error
        return candidate.build()

    def _judged(self, point: Point) -> float:
        """Without a judge, trust the estimate for the point that was built last."""
        return self._judge(point) if self._judge else self._estimate
