"""A predictor-corrector step with the HKM direction, in the self-dual embedding.

The embedding's direction is Δ plus t times the iterate, where t is the change of τ. As the iterate
is divided by τ again, only Δ is added to it, and nothing of the size of C or b has to cancel:

    A(ΔX) + B Δf = w r,   ΔZ = -A*(Δy) - v shift I,   ΔX = R - X ΔZ Z⁻¹, made symmetric.

Here r is the primal residual, and w the share of it that the step removes. The share v of the
shift is w too, unless the dual is known to have an interior. Then it is 1, and y ends feasible.
"""

import math
from typing import NamedTuple

import numpy as np

from symalg.linalg.wide import Wide
from symalg.solver.extended.cones import Imprecise, shifted, trace
from symalg.solver.extended.model import norm
from symalg.solver.extended.state import State, Variables
from symalg.solver.extended.system import System

# The least share of μ that a step aims at. Floats in the frame resolve no smaller one.
_LEAST_CENTRING = 1e-6
# No product of X and Z falls below this share of their mean.
_NEIGHBOURHOOD = 0.3
# A step aims at this power of the share of μ that the predictor would leave.
_BOLDNESS = 1.2
# The corrections end at this number, or at a full step to a point with this centrality.
_CORRECTORS, _CENTRAL = 3, 0.8
# Spare corrections aim at this share of the last aim, once a step is so long and so central.
_BOLDER, _NEARLY_FULL, _FAIRLY_CENTRAL = 0.4, 0.95, 0.45


class _Solved(NamedTuple):
    """Δy, Δf, w and v for some R, and their change to the dual less the primal value."""

    y: Wide
    free: Wide
    share: Wide
    of_shift: Wide
    gain: float


class _Move(NamedTuple):
    """A direction. ``frames`` holds the embedding's dX and dZ for each cone, then dκ/μ and t."""

    solved: _Solved
    aims: list[Wide] | None
    z: list[Wide]
    frames: list[tuple[np.ndarray, np.ndarray]]
    kappa: float
    t: float


class Step:
    """The step from one state. ``variables`` is where it ends, and ``length`` how far it went.

    It takes up to ``spare`` further corrections, to get more from a dear factorisation. With
    ``slater``, the dual has an interior.
    """

    def __init__(self, state: State, system: System, spare: int, slater: bool) -> None:
        self._state, self._system, self._bits = state, system, state.bits
        model, variables, pairs = state.model, state.variables, state.pairs
        self._kappa, self._slater = variables.kappa / state.mu, slater
        # What the shift adds to the right-hand side and to the gain, for each unit of v.
        self._pull, self._lean = Wide.zeros(state.rhs.shape, state.bits), 0.0
        if variables.shift.signs():
            products = [pair.sandwich(None) * variables.shift for pair in pairs]
            self._pull = -model.values(products, state.bits)
            self._lean = sum(float(trace(p) * variables.shift) for p in products)
        self._lean += state.paired - state.product
        self._along_tau = self._solve(1.0, state.image * -2.0, -2 * state.paired)
        predicted = self._solve(1.0, -state.image, -state.paired)
        move = self._move(predicted, 0.0, None, [0 * p.identity for p in pairs], 0.0)
        length = min(1.0, self._longest(move))
        centring = min(max((1 - length) ** _BOLDNESS, _LEAST_CENTRING), 0.9)
        # Each further correction costs no factorisation, and ends nearer to the central path.
        best = -1.0
        for _ in range(_CORRECTORS):
            trial = self._corrected(move, centring)
            length, centrality = self._length(trial, centring)
            if (merit := centrality / (1 - length * (1 - centring))) <= best:
                break
            move, self.length, best = trial, length, merit
            if length == 1 and centrality > _CENTRAL:
                break
        if spare:
            move, self.length = self._bolder(move, centring, spare)
        self.variables = self._moved(move, self.length)

    def _bolder(self, move: _Move, centring: float, count: int) -> tuple[_Move, float]:
        """Go on correcting, and aim lower whenever the aim is met. Return the best step."""
        length, centrality = self._length(move, centring)
        best, left = (move, length), 1 - length * (1 - centring)
        least = min(centrality, _FAIRLY_CENTRAL)
        for _ in range(count):
            if length > _NEARLY_FULL and centrality > _FAIRLY_CENTRAL:
                centring = max(_BOLDER * centring, _LEAST_CENTRING)
            move = self._corrected(move, centring)
            length, centrality = self._length(move, centring)
            if length < best[1] / 2:  # The corrections diverge.
                break
            if centrality >= least and (own := 1 - length * (1 - centring)) < left:
                best, left = (move, length), own
        return best

    def _solve(self, share: float, image: Wide, paired: float) -> _Solved:
        """Solve for an R with this ``image`` under A, and this product with C - A*(y)."""
        state, of_shift = self._state, 1.0 if self._slater else share
        h = state.residual * share + self._pull * of_shift - image
        y, free = self._system.solve(h, state.free_residual * share)
        gain = (state.residual - self._pull).dot(y) - state.free_residual.dot(free)
        own = share * (state.gap - state.paired) + of_shift * self._lean - paired
        w, v = Wide.of(share, self._bits), Wide.of(of_shift, self._bits)
        return _Solved(y, free, w, v, own + float(gain))

    def _corrected(self, move: _Move, centring: float) -> _Move:
        """Aim at ``centring`` times μ, less the second-order terms of an earlier move."""
        state = self._state
        targets = [
            centring * pair.identity - pair.product(*frame)
            for pair, frame in zip(state.pairs, move.frames, strict=True)
        ]
        aims = [pair.from_frame(t) for pair, t in zip(state.pairs, targets, strict=True)]
        image = state.model.values(aims, self._bits) - state.image
        paired = sum(float(z.dot(aim)) for z, aim in zip(state.slacks, aims, strict=True))
        solved = self._solve(1 - centring, image, paired - state.paired)
        return self._move(solved, centring, aims, targets, centring - move.kappa * move.t)

    def _move(
        self,
        base: _Solved,
        centring: float,
        aims: list[Wide] | None,
        targets: list[np.ndarray],
        target: float,
    ) -> _Move:
        """Add so much of the direction along τ that the gap's equation holds."""
        state, along, kappa = self._state, self._along_tau, self._state.variables.kappa
        residual = kappa + state.gap
        t = (1 - centring) * residual - base.gain + target * state.mu - kappa
        if self._slater:  # The part of ⟨X, Z⟩ that the shift no longer holds passes to the gap.
            t -= centring * (state.product - state.paired)
        t /= along.gain + 2 * kappa - residual
        if not math.isfinite(t):
            raise Imprecise
        y, free, share, of_shift = (a.plus(t, b) for a, b in zip(base[:4], along[:4], strict=True))
        shift = -of_shift * state.variables.shift
        z = [shifted(cone.combination(-y[cone.touching]), shift) for cone in state.model.cones]
        frames = []
        for pair, change, aim in zip(state.pairs, z, targets, strict=True):
            dz = pair.to_frame(change) + t * pair.identity
            frames.append((aim - pair.centre - pair.product(pair.centre, dz), dz))
        if not all(np.isfinite(part).all() for frame in frames for part in frame):
            raise Imprecise
        solved = _Solved(y, free, share, of_shift, 0.0)
        return _Move(solved, aims, z, frames, target - self._kappa * (1 + t), t)

    def _longest(self, move: _Move) -> float:
        pairs = zip(self._state.pairs, move.frames, strict=True)
        slopes = [slope for pair, frame in pairs for slope in pair.steepest(*frame)]
        return 1 / max(*slopes, -move.kappa / self._kappa, -move.t, 1e-9)

    def _length(self, move: _Move, centring: float) -> tuple[float, float]:
        """Return a long step that ends near the central path, and the centrality there."""
        longest, least = self._longest(move), min(_NEIGHBOURHOOD, 0.7 * self._state.centrality)
        top = min(1.0, longest)
        margin = 0.0 if longest > 1 else 0.1 * max(1 - top, centring)
        while (found := self._centrality(move, top * (1 - margin))) < least and margin < 0.9:
            margin = min(max(2 * margin, 0.2 * centring), 0.9)
        return top * (1 - margin), max(found, 0.0)

    def _centrality(self, move: _Move, length: float) -> float:
        """Return the least eigenvalue of XZ after the step, over their mean."""
        spectra = [np.array([(self._kappa + length * move.kappa) * (1 + length * move.t)])]
        try:
            for pair, (dx, dz) in zip(self._state.pairs, move.frames, strict=True):
                spectra.append(
                    pair.spectrum(pair.centre + length * dx, pair.identity + length * dz)
                )
        except np.linalg.LinAlgError:
            return 0.0
        values = np.concatenate(spectra)
        return float(values.min() / abs(values.mean()))

    def _moved(self, move: _Move, length: float) -> Variables:
        state, old, tau = self._state, self._state.variables, 1 + length * move.t
        stride = length / tau
        assert move.aims is not None
        # X + stride (aim - (1 + 2t) X - X ΔZ Z⁻¹), whose factor of X must be exact.
        kept = (Wide.of(2 * move.t, self._bits) + 1.0) * -stride + 1.0
        x = []
        for pair, aim, change in zip(state.pairs, move.aims, move.z, strict=True):
            rest = aim - pair.sandwich(change)
            x.append((pair.x * kept).plus(stride / 2, rest + rest.T))
        self._left = move.solved.share * -stride + 1.0
        return Variables(
            x,
            old.free.plus(stride, move.solved.free),
            old.y.plus(stride, move.solved.y),
            old.shift * (move.solved.of_shift * -stride + 1.0),
            (old.kappa + length * move.kappa * state.mu) / tau,
            old.log_tau + math.log2(tau),
        )

    def miss(self, new: State) -> float:
        """Return what rounding has added to the residuals, against what they or μ may be."""
        old, rows = self._state, self._state.model.row_norms
        primal, free = old.residual * self._left, old.free_residual * self._left
        allowed = norm(primal.floats() / rows) + new.mu / new.multipliers
        return max(
            norm((new.residual - primal).floats() / rows) / allowed,
            norm(new.free_residual - free) / (norm(free) + new.mu / new.size),
        )
