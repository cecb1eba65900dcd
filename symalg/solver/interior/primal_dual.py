"""The infeasible primal-dual predictor-corrector method, with the HKM or the NT direction.

The slack is always C - A*(y) + shift I, so it keeps the sparsity of the data, and the one number
``shift`` is all of the dual infeasibility.
"""

import logging
import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from symalg.problems.solution import Ray
from symalg.solver.backend import Iterate, Settings
from symalg.solver.cones.factors import Factored, factor
from symalg.solver.interior.dual_scaling import DUAL_SCALING
from symalg.solver.interior.feasibility import Projection, fixed_zeros, turned_feasible
from symalg.solver.interior.monitor import Candidate, IterationReport, Monitor
from symalg.solver.interior.newton import Direction, Newton, OrthogonalNewton, SchurNewton
from symalg.solver.interior.scaling import HKM, NT, FramedNT
from symalg.solver.interior.start import (
    DualPoint,
    as_iterate,
    dual_point,
    dual_start,
    feasible_primal_start,
    resume,
)
from symalg.solver.model.standard import Model
from symalg.solver.schur.matrix import Schur

log = logging.getLogger(__name__)

_PATIENCE = 6
# The infeasibilities are aimed at this share of what falling in step with μ would leave.
_INFEASIBILITY_RATIO = 1e-4
# A direction is lost if its error is this many times its goal, or is above it with a short step.
_LOST, _SHORT_STEP = 5, 0.3
# Gondzio's corrections are tried while a step is shorter than this.
_LONG_STEP = 0.9
_RECENTRINGS = 2
# Putting X back on its constraints may raise μ by this factor, and may fail so often in a row.
_TURNED_MU, _FAILED_TURNS = 2, 2
# A step with such a turn counts as failed unless it leaves at most this share of μ.
_TURNED_GAIN = 0.7
# A start is this much larger than the mean X that a known magnitude suggests. One that is too
# small jams, whereas each factor of ten too many costs two iterations.
_ROOM = 1e4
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

    def report(self) -> IterationReport:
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
        return IterationReport(
            model.units.value(primal),
            model.units.value(dual),
            errors,
            (self.mu, self.infeasibility, shift),
            self.steps,
            candidates,
            partial(as_iterate, model, x, y, shift),
        )


@dataclass(frozen=True)
class Attempt:
    """One run: of this method with a ``scaling``, or of dual scaling if that is None.

    ``size`` scales an infeasible start. Once the Schur matrix has lost its digits, the run goes on
    with the NT direction: by `OrthogonalNewton` if ``orthogonal``, and else as `FramedNT`, whose
    errors `turned_feasible` takes out. With ``reserve``, the first way follows if that fails.
    """

    scaling: type[HKM] | type[NT] | None
    size: float = 1.0
    orthogonal: bool = False
    reserve: bool = False

    @property
    def name(self) -> str:
        return self.scaling.__name__.lower() if self.scaling else DUAL_SCALING


def run_primal_dual(
    model: Model, schur: Schur, projection: Projection | None, monitor: Monitor, attempt: Attempt
) -> None:
    """Iterate until the monitor says stop, or the arithmetic breaks down."""
    given = None if monitor.iterations else monitor.settings.start
    state = _start(model, projection, given, attempt.size, monitor.settings.magnitude)
    monitor.begin(attempt.name, _PATIENCE)
    run = _Run(schur, projection, attempt, monitor.settings, state)
    del state
    try:
        while not monitor.should_stop(run.state.report()):
            run.advance()
    except np.linalg.LinAlgError:
        pass
    del run
    monitor.finish()


def _start(
    model: Model,
    projection: Projection | None,
    given: Iterate | None,
    size: float,
    magnitude: float,
) -> _State:
    if given:
        x, dual = resume(model, given)
        if x and dual:
            return _State(model, x, dual)
    if x := feasible_primal_start(model, projection):
        return _State(model, x, dual_start(model, projection, 2 * size))
    known = _ROOM * magnitude / (model.layout.degree * model.units.of_x)
    x = factor(model, model.layout.identity(max(10 * size, known)), is_slack=False)
    assert x
    return _State(model, x, dual_start(model, projection, 10 * size))


class _Run:
    def __init__(
        self,
        schur: Schur,
        projection: Projection | None,
        attempt: Attempt,
        settings: Settings,
        state: _State,
    ) -> None:
        self.state, self._schur, self._tolerance = state, schur, settings.tolerance
        self._projection = projection if projection and projection.holds(state.residual) else None
        zeros = fixed_zeros(state.model)
        self._zeros = zeros[state.x.flat[zeros] == 0]
        assert attempt.scaling
        self._scaling = attempt.scaling
        self._may_switch, self._orthogonal = not self._projection, False
        self._affords_qr, self._failed_turns = attempt.orthogonal, 0
        self._reserve = attempt.reserve
        shift = 0.0 if settings.slater else state.dual.shift
        self._rates = (
            _INFEASIBILITY_RATIO * state.infeasibility / state.mu,
            _INFEASIBILITY_RATIO * shift / state.mu,
        )

    def advance(self) -> None:
        """Take one step."""
        before = self.state
        try:
            move, *steps = self._move()
            self.state = _advance(self.state, move, *steps)
        except np.linalg.LinAlgError:
            if not self._may_switch:
                raise
            self._may_switch, self._orthogonal = False, self._affords_qr
            self._scaling = NT if self._orthogonal else FramedNT
            way = "and QR" if self._orthogonal else "in its own frame"
            log.debug("the Schur matrix has lost its digits: on with NT %s", way)
            self.advance()
        else:
            # Was most of the infeasibility brought in by this step's own error?
            if self._scaling is FramedNT and 2 * steps[0] * move.error > self.state.infeasibility:
                self._turn(before)

    def _turn(self, before: _State) -> None:
        """Put X back on its constraints. If that keeps failing, take the steps again by QR."""
        state, goal = self.state, self._negligible()
        if state.infeasibility <= goal or self._failed_turns == _FAILED_TURNS:
            return
        x = turned_feasible(state.model, self._schur, state.x, goal)
        if x and (turned := replace(state, x=x)).mu < _TURNED_MU * state.mu:
            self.state = turned
            if turned.mu < _TURNED_GAIN * before.mu or not self._reserve:
                self._failed_turns = 0
                return
        if not self._failed_turns:
            self._last_sound = before
        self._failed_turns += 1
        if self._failed_turns == _FAILED_TURNS and self._reserve:
            log.debug("the steps miss their constraints: back, and on with NT and QR")
            self.state, self._scaling, self._orthogonal = self._last_sound, NT, True
            self.advance()

    def _negligible(self) -> float:
        model, y = self.state.model, self.state.dual.y
        return model.units.negligible_residual(self._tolerance, model.rhs @ y, y)

    def _move(self) -> tuple[Direction, float, float]:
        state, model = self.state, self.state.model
        scaling = self._scaling(model, state.dual.z, state.x)
        orthogonal = self._orthogonal
        newton = OrthogonalNewton(scaling) if orthogonal else SchurNewton(scaling, self._schur)
        shift, goal = state.dual.shift, max(0.1 * state.infeasibility, self._negligible())

        base, centring, step_length = _predict(state, newton, 10 * goal)
        target = centring * state.mu
        infeasibility = min(centring * state.infeasibility, self._rates[0] * target)
        move = newton.direction(
            base,
            (1 - infeasibility / (state.infeasibility or 1)) * state.residual,
            min(centring * shift, self._rates[1] * target) - shift,
            goal,
        )
        fraction = 0.9 + 0.09 * step_length
        self._keep_feasible(move)
        steps = _steps(state, move, fraction)
        if move.error > goal * (_LOST if steps[0] > _SHORT_STEP else 1):
            if self._may_switch:
                raise np.linalg.LinAlgError("the direction misses its constraints")
            # Setting entries to zero now moves X by more than its distance from the boundary.
            self._zeros = self._zeros[:0]
        if isinstance(scaling, NT) and (orthogonal or self._schur.dominates):
            for _ in range(_RECENTRINGS):
                better = _recentred(state, newton, scaling, move, steps, target, fraction, goal)
                if better is None:
                    break
                move, steps = better
                self._keep_feasible(move)
        return move, *steps

    def _keep_feasible(self, move: Direction) -> None:
        if self._projection:
            self._projection.correct(move.x, self.state.residual)
        move.x[self._zeros] = 0.0


def _predict(state: _State, newton: Newton, goal: float) -> tuple[np.ndarray, float, float]:
    """Aim at μ = 0. Return R for the corrector, the share of μ to keep, and the shorter step."""
    x, z = state.x, state.dual.z
    guess = newton.direction(-x.flat, state.residual, -state.dual.shift, goal)
    primal_step, dual_step = x.step(guess.x, 1.0, 0.02), z.step(guess.z, 1.0, 0.02)
    change = primal_step * (guess.x @ z.flat)
    change += dual_step * (x.flat @ guess.z.flat + primal_step * (guess.x @ guess.z.flat))
    share = 1 + change / (state.mu * state.model.layout.degree)
    step_length = min(primal_step, dual_step)
    centring = min(1.0, max(share, 1e-4)) ** max(1.0, 3 * step_length**2)
    if min(state.steps) > 0.8:
        # Long steps show that the iterate is central, whatever the predictor found.
        centring = min(centring, 0.2)
    base = newton.scaling.second_order(guess.x, guess.z)
    del guess
    base += x.flat
    np.subtract(centring * state.mu * z.inverse, base, out=base)
    return base, centring, step_length


def _recentred(
    state: _State,
    newton: Newton,
    scaling: NT,
    move: Direction,
    steps: tuple[float, float],
    target: float,
    fraction: float,
    goal: float,
) -> tuple[Direction, tuple[float, float]] | None:
    """Return the move with Gondzio's centrality correction, if that lengthens its steps."""
    if min(steps) > _LONG_STEP:
        return None
    primal_step, dual_step = (min(1.0, 1.5 * step + 0.2) for step in steps)
    pull = scaling.recentring(
        state.x.flat + primal_step * move.x,
        state.dual.z.flat + dual_step * move.z.flat,
        max(target, (1 - min(primal_step, dual_step)) * state.mu / 2),
    )
    extra = newton.direction(pull, 0 * state.residual, 0.0, goal)
    best = None
    for weight in (1.0, 0.5):
        y = move.y + weight * extra.y
        z = state.model.combine(-y, move.shift)
        trial = Direction(move.x + weight * extra.x, y, move.shift, z, move.error + extra.error)
        if math.prod(longer := _steps(state, trial, fraction)) > 1.02 * math.prod(steps):
            best, steps = trial, longer
    return (best, steps) if best else None


def _steps(state: _State, move: Direction, fraction: float) -> tuple[float, float]:
    return (
        fraction * state.x.step(move.x, 1 / fraction, 0.005),
        fraction * state.dual.z.step(move.z, 1 / fraction, 0.005),
    )


def _advance(state: _State, move: Direction, primal_step: float, dual_step: float) -> _State:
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
