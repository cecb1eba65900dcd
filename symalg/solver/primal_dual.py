"""The infeasible primal-dual predictor-corrector method, with the HKM or the NT direction.

The slack is always C - A*(y) + shift I, so it keeps the sparsity of the data, and the one number
``shift`` is all of the dual infeasibility.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from symalg.problems.solution import Ray
from symalg.solver.constraints import Combination
from symalg.solver.factors import Factored, factor
from symalg.solver.feasibility import Projection, cheap_projection
from symalg.solver.model import Model
from symalg.solver.monitor import Candidate, Monitor, Progress
from symalg.solver.refinement import refine
from symalg.solver.scaling import HKM, NT
from symalg.solver.schur import Schur
from symalg.solver.start import (
    P,
    DualPoint,
    as_iterate,
    dual_point,
    dual_start,
    feasible_primal_start,
    resume,
)

_SCALINGS: dict[str, type[HKM] | type[NT]] = {"hkm": HKM, "nt": NT}
_PATIENCE = 6
# A step that rounding or a rough eigenvalue took outside the cone is cut by these factors.
_RETREATS = (1.0, 0.9, 0.7, 0.4, 0.1, 0.01)


@dataclass(frozen=True, eq=False)
class _State:
    model: Model
    x: Factored
    dual: DualPoint
    steps: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def residual(self) -> np.ndarray:
        return self.model.rhs - self.model.apply(self.x.flat)

    @cached_property
    def infeasibility(self) -> float:
        return float(np.linalg.norm(self.residual))

    @cached_property
    def mu(self) -> float:
        return float(self.x.flat @ self.dual.z.flat) / self.model.layout.degree

    def progress(self) -> Progress:
        model, x, y, shift = self.model, self.x.flat, self.dual.y, self.dual.shift
        primal, dual = float(model.objective @ x), float(model.rhs @ y)
        product = primal - dual + float(self.residual @ y)
        errors = model.units.errors(primal, dual, self.infeasibility, shift, product)
        candidates = [Candidate(errors.worst, partial(model.point, x, y))]
        if primal < 0 and shift:
            error = float(np.linalg.norm(model.rhs - self.residual)) / -primal
            candidates.append(Candidate(error, partial(model.point, x, y, Ray.PRIMAL), Ray.PRIMAL))
        if dual > 0:
            error = (shift + 1) / dual
            candidates.append(Candidate(error, partial(model.point, x, y, Ray.DUAL), Ray.DUAL))
        return Progress(
            model.units.value(primal),
            model.units.value(dual),
            errors,
            (self.mu, self.infeasibility, shift),
            self.steps,
            candidates,
            partial(as_iterate, model, x, y, shift),
        )


@dataclass(frozen=True, eq=False)
class _Direction:
    x: np.ndarray
    y: np.ndarray
    shift: float
    z: Combination


class _Newton:
    """The Newton equations at one iterate: A(ΔX) = r, ΔZ = Δshift I - A*(Δy), ΔX = R - T ΔZ U."""

    def __init__(self, state: _State, schur: Schur, method: str) -> None:
        model = self._model = state.model
        self.scaling = _SCALINGS[method](model, state.dual.z, state.x)
        self._solve = schur.factor(self.scaling)

    @cached_property
    def _shift_image(self) -> np.ndarray:
        return self._model.apply(self._model.layout.times(self.scaling.left, self.scaling.right))

    def direction(
        self, base: np.ndarray, residual: np.ndarray, shift: float, goal: float
    ) -> _Direction:
        """Solve for R = ``base``, which is overwritten, with an error in r within ``goal``."""
        model = self._model
        rhs = residual - model.apply(base)
        if shift:
            rhs += shift * self._shift_image
        y = self._solve(rhs)
        z = model.combine(-y, shift)
        base -= self.scaling.apply(z)
        error = residual - model.apply(base)
        if np.linalg.norm(error) > goal:
            refine(y, base, error, self._operator, self._solve, goal)
            z = model.combine(-y, shift)
        return _Direction(base, y, shift, z)

    def _operator(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        change = self.scaling.apply(self._model.combine(y))
        return change, self._model.apply(change)


def run_primal_dual(
    model: Model, schur: Schur, monitor: Monitor, method: str, size: float = 1.0
) -> None:
    """Iterate until the monitor says stop, or the arithmetic breaks down."""
    projection = cheap_projection(model)
    state = _start(model, projection, monitor, size)
    if state.infeasibility > 1e-13:
        projection = None
    monitor.begin(method, _PATIENCE)
    lead = P("LEAD", 1e-4)
    rates = lead * state.infeasibility / state.mu, lead * state.dual.shift / state.mu
    try:
        while not monitor.should_stop(state.progress()):
            state = _iterate(
                state, _Newton(state, schur, method), projection, monitor.settings.tolerance, rates
            )
    except np.linalg.LinAlgError:
        pass
    monitor.finish()


def _start(model: Model, projection: Projection | None, monitor: Monitor, size: float) -> _State:
    if monitor.settings.start and not monitor.iterations:
        x, dual = resume(model, monitor.settings.start)
        if x and dual:
            return _State(model, x, dual)
    x = feasible_primal_start(model, projection)
    if x:
        return _State(model, x, dual_start(model, projection, P("ZF", 2.0)))
    x = factor(model, model.layout.identity(P("X0", 10) * size), is_slack=False)
    assert x
    return _State(model, x, dual_start(model, projection, P("Z0", 10) * size))


def _iterate(
    state: _State, newton: _Newton, projection: Projection | None, tolerance: float, rates
) -> _State:
    model, x, dual = state.model, state.x, state.dual
    z = dual.z
    goal = max(
        P("G1", 0.1) * state.infeasibility,
        model.units.negligible_residual(tolerance, model.rhs @ dual.y, dual.y),
    )

    # Predict how far μ can fall.
    guess = newton.direction(-x.flat, state.residual, -dual.shift, 10 * goal)
    primal_step, dual_step = x.step(guess.x, 1.0, 0.02), z.step(guess.z, 1.0, 0.02)
    reached = (
        state.mu * model.layout.degree
        + primal_step * (guess.x @ z.flat)
        + dual_step * (x.flat @ guess.z.flat + primal_step * (guess.x @ guess.z.flat))
    ) / model.layout.degree
    shorter = min(primal_step, dual_step)
    centring = min(1.0, max(reached / state.mu, 1e-4)) ** max(P("E0", 1.0), P("E1", 3) * shorter**2)
    target = centring * state.mu

    # Correct towards the central path there.
    base = newton.scaling.second_order(guess.x, guess.z)
    del guess
    base += x.flat
    np.subtract(target * z.inverse, base, out=base)
    keep = min(centring, rates[0] * target / state.infeasibility) if state.infeasibility else 0.0
    move = newton.direction(
        base,
        (1 - keep) * state.residual,
        min(centring * dual.shift, rates[1] * target) - dual.shift,
        goal,
    )
    if projection:
        projection.correct(move.x, state.residual)

    fraction = P("F0", 0.9) + P("F1", 0.09) * shorter
    primal_step = fraction * x.step(move.x, 1 / fraction, 0.005)
    dual_step = fraction * z.step(move.z, 1 / fraction, 0.005)
    return _advance(state, move, primal_step, dual_step)


def _advance(state: _State, move: _Direction, primal_step: float, dual_step: float) -> _State:
    model, old = state.model, state.dual
    if not math.isfinite(primal_step + dual_step) or max(primal_step, dual_step) < 1e-10:
        raise np.linalg.LinAlgError("no step is possible")
    for primal in np.multiply(_RETREATS, primal_step):
        if x := factor(model, state.x.flat + primal * move.x, is_slack=False):
            break
    for step in np.multiply(_RETREATS, dual_step):
        if dual := dual_point(model, old.y + step * move.y, max(old.shift + step * move.shift, 0)):
            break
    if not (x and dual):
        raise np.linalg.LinAlgError("the iterate has reached the boundary")
    return _State(model, x, dual, (primal, step))
