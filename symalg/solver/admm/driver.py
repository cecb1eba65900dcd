"""The first-order backend: when to measure an iterate, which to keep, and when to stop."""

import logging
import math
from typing import Any

import numpy as np

from symalg.errors import NumericalError
from symalg.linalg.blas import blas_threads
from symalg.problems.solution import Errors, Ray
from symalg.runtime.checkpoints import Arrays, Checkpoint, Throttle
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import (
    OutOfTime,
    answered,
    bound_is_due,
    expect,
    interruptible,
    report,
)
from symalg.solver.admm import cost
from symalg.solver.admm.bound import Shift
from symalg.solver.admm.from_algebras import FromAlgebras, MappedProblem
from symalg.solver.admm.from_blocks import FromBlocks, projected_sizes
from symalg.solver.admm.measure import Dual, Gauge, Primal
from symalg.solver.admm.polyhedron import Polyhedron
from symalg.solver.admm.splitting import Splitting
from symalg.solver.admm.standard import Standard
from symalg.solver.backend import (
    STOPPING_FACTOR,
    Backend,
    Judge,
    Outcome,
    Settings,
    Sizes,
    own_judge,
)

log = logging.getLogger(__name__)

_NAME = "admm"
_HEADER = "iter    primal value      dual value  primal    dual     gap penalty"
_MOST_ITERATIONS = 100_000
# An iterate is measured after so many steps, and so large a share of the steps so far.
_GAP, _GAP_SHARE = 8, 0.04
# A ray is offered from this error on, whatever the tolerance.
_RAY = 1e-9
# A run has stalled if its error did not fall to this share in its last half, or so many steps.
_STALL_RATIO, _PATIENCE = 0.8, 4000
# The search for a bound on the trace may take this share of the steps, beyond its own.
_SEARCH_SHARE = 0.1
# Threads gain nothing on smaller blocks.
_WORTH_THREADS = 256


class Admm(Backend):
    """The alternating direction method of multipliers. It needs no Schur matrix.

    Examples
    --------
    >>> from symalg import Problem
    >>> problem = Problem(maximize=np.ones((2, 2)), equalities=[(np.eye(2), 1)])
    >>> round(float(Admm().solve(problem, Settings()).point.y[0]), 6)
    2.0
    """

    forms_schur = False

    def seconds(self, sizes: Sizes) -> float:
        return cost.USUAL_ITERATIONS * cost.seconds_per_iteration(sizes)

    def memory(self, sizes: Sizes) -> int:
        return cost.memory(sizes)

    def solve(self, problem: Any, settings: Settings, judge: Judge | None = None) -> Outcome:
        mapped = isinstance(problem, MappedProblem)
        original = problem.original if mapped else problem
        sizes = problem.sizes if mapped else projected_sizes(problem.data)
        judge = judge or own_judge(original, settings)
        largest = max(sizes.orders, default=0)
        purpose = f"the method {_NAME}, on blocks of order up to {largest or sizes.scalars:,},"
        require_memory(self.memory(sizes), purpose)
        expect(self.seconds(sizes))
        with blas_threads(largest > _WORTH_THREADS, numpy=True), np.errstate(all="ignore"):
            with interruptible(settings.deadline):
                standard = FromAlgebras(problem) if mapped else FromBlocks(problem.data)
                run = _Run(standard, settings, judge, cost.seconds_per_iteration(sizes))
            return run.outcome()


class _Run:
    """One solve. It keeps the pair with the least error, and apart from that the best bound."""

    def __init__(self, standard: Standard, settings: Settings, judge: Judge, pace: float) -> None:
        self._standard, self._settings, self._judge, self._pace = standard, settings, judge, pace
        self._polyhedron = polyhedron = Polyhedron(standard)
        self._gauge, self._shift = Gauge(polyhedron), Shift(polyhedron)
        rows = standard.matrix
        subject = standard.cost, standard.rhs, rows.indptr, rows.indices, rows.data
        self._saved = Checkpoint("splitting", subject)
        self._saving, self._showing = Throttle(), Throttle()
        self._splitting = Splitting(polyhedron, polyhedron.cost, self._saved.load(self._restore))
        self._target = STOPPING_FACTOR * settings.tolerance
        self._ray_targets = dict.fromkeys(Ray, _RAY)
        self._best: tuple[float, Primal, Dual] | None = None
        self._bound: Dual | None = None
        self._before: tuple[tuple[float, float], np.ndarray, np.ndarray] | None = None
        self._measured, self._gain = -1, (0, math.inf)
        self._found: Outcome | None = None

    def outcome(self) -> Outcome:
        limited = True
        try:
            with interruptible(self._settings.deadline):
                limited = self._iterate()
        except OutOfTime:
            pass
        except np.linalg.LinAlgError:  # The iterates have overflowed.
            limited = False
        answered()
        with interruptible(None):
            if not limited:
                self._saved.discard()
            return self._found or self._last_word(limited)

    def _iterate(self) -> bool:
        """Run until the end, and tell whether that came from a limit."""
        splitting, deadline = self._splitting, self._settings.deadline
        log.debug("method %s", _NAME)
        log.debug(_HEADER)
        if deadline is not None:  # Afterwards there is no time for this.
            self._search()
        while (done := splitting.iterations) < _MOST_ITERATIONS:
            for _ in range(min(_GAP + int(_GAP_SHARE * done), _MOST_ITERATIONS - done)):
                splitting.step()
                report(splitting.iterations)
            if not splitting.state.size < 1e100 or self._is_over(self._measure()):
                return False
            self._saving.run(self._save)
        return True

    def _measure(self) -> float:
        splitting, gauge = self._splitting, self._gauge
        y = self._polyhedron.base + splitting.multipliers()
        primal, dual = gauge.primal(splitting), gauge.dual(y, self._shift)
        worth = float(splitting.state.p @ splitting.state.g) / splitting.state.gamma
        errors = gauge.errors(primal, dual, worth)
        due = self._showing.is_due and bound_is_due(10 * self._pace)
        if not self._shift.known and (due or errors.worst <= self._target) and self._search():
            return self._measure()
        if dual.safe and not (self._bound and self._bound.objective > dual.objective):
            self._bound = dual
        dual = self._bound or dual
        errors = gauge.errors(primal, dual, worth)
        if self._best is None or errors.worst < self._best[0] or dual.safe > self._best[2].safe:
            self._best = errors.worst, primal, dual
        self._measured, self._latest = splitting.iterations, (primal, dual, y)
        self._show(primal, dual, errors, due)
        return errors.worst

    def _is_over(self, error: float) -> bool:
        primal, dual, y = self._latest
        done, tolerance = self._splitting.iterations, self._settings.tolerance
        if error <= self._target:
            point = self._standard.point(primal.x, dual.y)
            if (judged := self._judge(point)) <= tolerance:
                self._found = Outcome(point, _NAME, done, False, dual.safe)
                return True
            self._target = error * max(STOPPING_FACTOR * tolerance / judged, 0.03)
        if self._has_ray(primal.x, y):
            return True
        if error < _STALL_RATIO * self._gain[1]:
            self._gain = done, error
        patience = max(_PATIENCE, done / 2) if self._splitting.state.size else _GAP
        stalled = done - self._gain[0] > patience
        return stalled or self._is_in_vain(done)

    def _is_in_vain(self, done: int) -> bool:
        """Tell whether the effort is spent, or half of it with under half of the digits gained."""
        spent, error = done * self._pace / self._settings.effort, self._gain[1]
        return spent > 1 or (spent > 0.5 and error**2 > self._target)

    def _has_ray(self, x: np.ndarray, y: np.ndarray) -> bool:
        """Without a solution the steps do not shrink, and the iterates move along a ray."""
        state = self._splitting.state
        sizes = state.size, state.size / state.gamma
        before, self._before = self._before, (sizes, x, y)
        if before is None:
            return False
        for ray, size, earlier, move in zip(
            (Ray.DUAL, Ray.PRIMAL), sizes, before[0], (y - before[2], x - before[1]), strict=True
        ):
            if size < 0.9 * earlier:
                continue
            error, direction = self._gauge.ray(ray, move)
            if error < self._ray_targets[ray]:
                self._ray_targets[ray] = error / 10
                of_x, of_y = (0 * x, direction) if ray is Ray.DUAL else (direction, 0 * y)
                point = self._standard.point(of_x, of_y, ray)
                if self._judge(point) <= min(self._settings.tolerance, 100 * _RAY):
                    self._found = Outcome(point, _NAME, self._splitting.iterations, False)
                    return True
        return False

    def _last_word(self, limited: bool) -> Outcome:
        done = self._splitting.iterations
        if self._splitting.state.size < 1e100:
            late = limited and self._settings.deadline is not None
            if (not late and not self._shift.known and self._search()) or self._measured < done:
                self._measure()
        if self._best is None:
            raise NumericalError(f"the iterates of the method {_NAME} overflowed at once")
        _, primal, dual = self._best
        dual = self._bound or dual
        return Outcome(self._standard.point(primal.x, dual.y), _NAME, done, limited, dual.safe)

    def _search(self) -> bool:
        share = int(_SEARCH_SHARE * self._splitting.iterations)
        self._shift.search(cost.search_steps(self._pace) + share)
        return self._shift.known

    def _show(self, primal: Primal, dual: Dual, errors: Errors, due: bool) -> None:
        standard, settings, splitting = self._standard, self._settings, self._splitting
        log.debug(
            "%4d %15.8e %15.8e %7.1e %7.1e %7.1e %7.1e",
            *(splitting.iterations, *map(standard.value, (primal.objective, dual.objective))),
            *(errors.primal, errors.dual, errors.gap, 1 / splitting.state.gamma),
        )
        if settings.observer:
            settings.observer(splitting.iterations, errors, None)
        if due and (show := settings.show):
            self._showing.run(lambda: show(standard.point(primal.x, dual.y), dual.safe))

    def _save(self) -> None:
        state = self._splitting.state
        self._saved.save(lambda: {"w": state.w, "gamma": np.array(state.gamma)})

    def _restore(self, arrays: Arrays) -> tuple[np.ndarray, float]:
        w, gamma = arrays["w"], float(arrays["gamma"])
        if w.shape != self._polyhedron.cost.shape or not (np.isfinite(w).all() and gamma > 0):
            raise NumericalError("the saved iterate does not fit the problem")
        return w, gamma
