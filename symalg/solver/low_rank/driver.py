"""The low-rank backend: sweeps until the gap looks small, then a factorisation that confirms it."""

import logging
import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symalg.linalg import costs
from symalg.linalg.blas import blas_threads
from symalg.linalg.cholesky.definite import DefinitenessTest
from symalg.problems.problem import Point, Problem
from symalg.problems.solution import Errors, norm_floor
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import answered, bound_is_due, interruptible, report, show_bound
from symalg.solver.backend import Backend, Judge, Outcome, Settings, Sizes, own_judge
from symalg.solver.low_rank.descent import COPIES, FIRST_RANK, Descent
from symalg.solver.low_rank.dual import Dual
from symalg.solver.low_rank.model import UnitModel, Unsuited

log = logging.getLogger(__name__)

_NAME = "low-rank"
_MOST_SWEEPS = 200_000
# A check follows so many sweeps, or this share of those made so far.
_LEAST_BATCH, _BATCH_SHARE = 20, 0.2
# The multipliers of further constraints are updated so many times between two checks.
_UPDATES = 4
# One call of the kernel takes at most about so many multiplications, so that it can be stopped.
_STEPS_PER_CALL = 3e8
# The momentum after k sweeps is 1 - _FRICTION/k, as in Nesterov's method, within these limits.
_FRICTION, _MOMENTA = 8.0, (0.5, 0.998)
# The share of the tolerance that the gap may use. It then holds relative to the value itself.
_TARGET = 0.45
# V counts as stationary if its gradient is below this share of the slack's negative eigenvalue.
_STATIONARY = 0.5
# The method gives up after so many checks without halving its error.
_PATIENCE = 14
# What a typical sparse problem takes, for the estimate.
_SWEEPS = 3000


@dataclass(frozen=True)
class LowRank(Backend):
    """X = V Vᵀ for a narrow V, where the diagonal of X is fixed. The value is always a true bound.

    Examples
    --------
    >>> diagonal = [(np.diag(unit), 1) for unit in np.eye(3)]
    >>> problem = Problem(minimize=np.ones((3, 3)) - np.eye(3), equalities=diagonal)
    >>> round(float(LowRank().solve(problem, Settings()).point.y.sum()), 5)
    -3.0
    """

    most_sweeps: int = _MOST_SWEEPS

    as_stated = True

    def suits(self, problem: Any) -> bool:
        try:
            return bool(_model(problem))
        except Unsuited:
            return False

    def seconds(self, sizes: Sizes) -> float:
        entries = np.minimum(sizes.entries, np.square(sizes.orders, dtype=float)).sum()
        steps = FIRST_RANK * (2 * entries + 5 * sum(sizes.orders))
        return float(_SWEEPS * costs.VECTOR * steps + 1000 * costs.STEP)

    def memory(self, sizes: Sizes) -> int:
        """Estimate the iteration's bytes. The factorisation's are known once it is planned."""
        return 8 * COPIES * FIRST_RANK * sum(sizes.orders)

    def solve(self, problem: Any, settings: Settings, judge: Judge | None = None) -> Outcome:
        model = _model(problem)
        require_memory(self.memory(Sizes.of(problem.data)), "the low-rank factor")
        judge = judge or own_judge(problem, settings)
        with blas_threads(parallel=True):  # Threads serve the factorisation, and slow the rest.
            return _Run(model, settings, judge).outcome(self.most_sweeps)


def _model(problem: Any) -> UnitModel:
    if not isinstance(problem, Problem):
        raise Unsuited("a Problem in blocks")
    return UnitModel(problem.data)


class _Run:
    """One solve. All figures but ``errors`` are in the model's terms."""

    def __init__(self, model: UnitModel, settings: Settings, judge: Judge) -> None:
        self._model, self._settings, self._judge = model, settings, judge
        self._random = np.random.default_rng(settings.seed)
        self._is_definite = DefinitenessTest(model.pattern)
        require_memory(self._is_definite.memory, "the factorisation that confirms the bound")
        self._descent = Descent(model, self._random)
        self._sweeps, self._steps = 0, 0.0
        self._friction = _FRICTION
        self._target = _TARGET * settings.tolerance

    def outcome(self, most_sweeps: int) -> Outcome:
        least, idle, violation, shift = math.inf, 0, math.inf, 1.0
        log.debug("method %s\nsweeps rank    primal value      dual value  primal     gap", _NAME)
        # The loop watches the deadline itself, since its last point must still be made feasible.
        with interruptible(None):
            while True:
                self._descend(most_sweeps)
                answered()
                limited = self._sweeps >= most_sweeps or self._is_late()
                dual = Dual.of(self._descent, shift)
                estimate = self._estimate(dual)
                errors = self._errors(dual, estimate)
                self._show(dual, estimate, errors)
                if point := self._decisive(dual, estimate, errors):
                    return Outcome(point, _NAME, self._sweeps, False)
                idle = 0 if errors.worst < least / 2 else idle + 1
                least = least if idle else errors.worst
                spent = costs.VECTOR * self._steps > self._settings.effort
                if limited or spent or idle >= _PATIENCE:
                    point = self._point(dual, dual.confirmed_shift(self._is_definite, estimate))
                    return Outcome(point, _NAME, self._sweeps, limited, safe=True)
                if dual.gradient < _STATIONARY * estimate and errors.gap > self._target:
                    self._descent.escape()
                if errors.primal > self._target and dual.violation > violation / 2:
                    # Either the multipliers swing with the momentum, or they creep.
                    self._friction *= 1.5 if dual.violation > violation else 1
                    self._descent.penalty *= 2 if errors.primal > errors.gap / 10 else 1
                violation, shift = dual.violation, max(estimate, self._affordable(dual.primal))

    def _descend(self, most_sweeps: int) -> None:
        descent, model = self._descent, self._model
        batch = max(_LEAST_BATCH, int(_BATCH_SHARE * self._sweeps))
        stop = min(self._sweeps + batch, most_sweeps)
        piece = batch // _UPDATES if len(model.sparse) + len(model.squares) else batch
        piece = min(piece, 1 + int(_STEPS_PER_CALL / descent.steps_per_sweep))
        while self._sweeps < stop and not (self._sweeps and self._is_late()):
            count = min(piece, stop - self._sweeps)
            age = self._sweeps + count / 2
            descent.descend(count, float(np.clip(1 - self._friction / age, *_MOMENTA)))
            self._sweeps += count
            self._steps += count * descent.steps_per_sweep
            report(self._sweeps)

    def _is_late(self) -> bool:
        """Tell whether only the time to confirm a bound is left."""
        deadline = self._settings.deadline
        return deadline is not None and time.monotonic() + 3 * self._is_definite.seconds > deadline

    def _estimate(self, dual: Dual) -> float:
        affordable, order = self._affordable(dual.primal), self._model.order
        # The negative eigenvectors lie mostly in the range of V, but not at a saddle point.
        start = self._descent.factor @ self._random.standard_normal(self._descent.rank)
        start += self._random.standard_normal(order)
        steps = min(_LEAST_BATCH + self._sweeps, int(2 / math.sqrt(affordable)), 3 * order)
        return dual.estimated_shift(start, steps, affordable)

    def _value_scale(self, value: float) -> float:
        model = self._model
        return (self._floor + 2 * abs(model.in_user_terms(value))) / model.cost_scale

    @cached_property
    def _floor(self) -> float:
        data = self._model.data
        rhs = np.linalg.norm(data.rhs / np.where(data.row_norms > 0, data.row_norms, 1))
        return norm_floor(data.objective_norm) * norm_floor(float(rhs))

    def _affordable(self, value: float) -> float:
        """Return the shift that uses up the gap which the tolerance allows."""
        return self._target * self._value_scale(value) / self._model.order

    def _errors(self, dual: Dual, shift: float) -> Errors:
        order = self._model.order
        gap = abs(dual.primal - dual.objective) + order * shift
        return Errors(dual.violation / math.sqrt(order), 0.0, gap / self._value_scale(dual.primal))

    def _decisive(self, dual: Dual, estimate: float, errors: Errors) -> Point | None:
        """Return an optimal point or a ray, if there is one that the judge accepts."""
        model, tolerance = self._model, self._settings.tolerance
        # No feasible point costs more than the trace, since Q ⪯ I.
        if dual.objective - model.order * estimate > 2 * model.order:
            shift = dual.confirmed_shift(self._is_definite, estimate)
            if shift is not None:
                ray = model.point(None, dual.diagonal - shift - 1, *dual.multipliers)
                return ray if self._judge(ray) <= tolerance else None
        if errors.worst > self._target * 0.75:
            return None
        most = self._affordable(dual.primal) - abs(dual.primal - dual.objective) / model.order
        shift = dual.confirmed_shift(self._is_definite, estimate, most)
        if shift is None:
            return None
        point = self._point(dual, shift)
        return point if self._judge(point) <= tolerance else None

    def _point(self, dual: Dual, shift: float | None) -> Point:
        shift = 2 * dual.slack.norm_bound() if shift is None else shift
        return self._model.point(self._descent.factor, dual.diagonal - shift, *dual.multipliers)

    def _show(self, dual: Dual, estimate: float, errors: Errors) -> None:
        model = self._model
        values = map(model.in_user_terms, (dual.primal, dual.objective - model.order * estimate))
        figures = self._sweeps, self._descent.rank, *values, errors.primal, errors.gap
        log.debug("%6d %4d %15.8e %15.8e %7.1e %7.1e", *figures)
        if self._settings.observer:
            self._settings.observer(self._sweeps, errors, None)
        if bound_is_due(self._is_definite.seconds):
            shift = dual.confirmed_shift(self._is_definite, 2 * estimate)
            if shift is not None:
                show_bound(model.in_user_terms(dual.objective - model.order * shift))
