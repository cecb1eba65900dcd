"""Moving along the central path, with as many bits as each step turns out to need."""

import logging
import math
from functools import partial

import numpy as np

from symalg.linalg.wide import Wide
from symalg.linalg.wide.kernels import RADIX
from symalg.problems.solution import Ray
from symalg.solver.backend import Sizes
from symalg.solver.extended.cones import Imprecise
from symalg.solver.extended.cost import spare_corrections, typical_bits
from symalg.solver.extended.model import Model
from symalg.solver.extended.newton import jump
from symalg.solver.extended.state import State, Variables, ray_point
from symalg.solver.extended.step import Step
from symalg.solver.extended.system import Redundant, System, contradiction
from symalg.solver.interior.monitor import Candidate

log = logging.getLogger(__name__)

LEAST_BITS = 4 * RADIX
#: What a step raises if the bits, or the range of the floats, do not suffice.
BREAKDOWN = ArithmeticError, np.linalg.LinAlgError

# The bits that are kept beyond those that cancel, and the fewest that a factorisation can do with.
_GUARD, _LEAST_GUARD = 40, 16
# A step is taken again with more bits if it misses by this much, and the next has more from this.
_MISSED, _NEARLY_MISSED = 1e-2, 1e-7
# Newton's method is tried at this error, then at this share of the last, and so often in all.
_FIRST_JUMP, _JUMP_SPACING, _JUMPS = 1e-6, 1e-3, 6
# It aims at this share of the tolerance.
_SPARE = 1e-4


class Path:
    """The latest ``state``, and the ``length`` of the step that led to it.

    ``rays`` are those that the linear equations alone have, once they have been noticed.
    ``last_sound`` is the iterate at which the most bits that are allowed first fell short.
    """

    state: State

    def __init__(self, model: Model, ceiling: int, tolerance: float, slater: bool) -> None:
        self._model, self._ceiling, self._tolerance = model, ceiling, tolerance
        self._slater = slater
        self._redundant: Redundant | None = None
        self.rays: list[Candidate] = []
        self.last_sound: Variables | None = None
        self.most_bits, self._spare = LEAST_BITS, spare_corrections(Sizes.of(model.data))

    @property
    def accurate(self) -> bool:
        """Whether rounding left the last step unharmed."""
        return self._miss < _MISSED

    def begin(self, variables: Variables) -> bool:
        """Start afresh, and tell whether the variables are interior."""
        self.length, self._miss, self._loss = 0.0, 0.0, 0.0
        self._jumps, self._next_jump = 0, _FIRST_JUMP * bool(self._model.degree)
        for bits in (variables.y.bits, min(2 * variables.y.bits, self._ceiling)):
            try:
                self._enter(State(self._model, variables.rounded(bits)))
            except BREAKDOWN:
                continue
            return True
        return False

    def advance(self) -> None:
        """Jump to the end if that is possible. Else take a step, with more bits if it fails."""
        if self._jumped():
            return
        bits = math.ceil(max(self.state.loss, self._loss)) + _GUARD
        bits = max(bits, self.state.bits + RADIX * (self._miss > _NEARLY_MISSED))
        while True:
            try:
                self._step(min(bits, self._ceiling))
                return
            except Imprecise:
                if bits >= self._ceiling:
                    self._fall_short()
                    raise
            bits = max(bits, self.state.bits) + max(2 * RADIX, bits // 4)

    def _fall_short(self) -> None:
        self.last_sound = self.last_sound or self.state.variables

    def _enter(self, state: State) -> None:
        self.state, self.most_bits = state, max(self.most_bits, state.bits)

    def _jumped(self) -> bool:
        errors = self.state.errors
        if not (0 < errors.gap <= errors.worst < self._next_jump and self._jumps < _JUMPS):
            return False
        self._jumps += 1
        share = _SPARE * min(self._tolerance / errors.gap, 1.0)
        found = jump(self.state, share * self.state.mu, self._ceiling)
        self._next_jump = errors.worst * (1 if found else _JUMP_SPACING)
        if found:
            self._enter(found)
            self.length = 1.0
        return found is not None

    def _step(self, bits: int) -> None:
        if bits > self.state.bits:
            self._enter(State(self._model, self.state.variables.rounded(bits)))
            log.debug("on with %d bits", self.state.bits)
        may_fail, system = bits < self._ceiling, self._system()
        if may_fail and system.loss + _LEAST_GUARD > self.state.bits:
            raise Imprecise
        step = Step(self.state, system, self._spare, self._slater)
        new = State(self._model, step.variables)
        if not (miss := step.miss(new)) < _MISSED:
            if may_fail:
                raise Imprecise
            self._fall_short()
        self._enter(new)
        self.length, self._miss, self._loss = step.length, miss, min(system.loss, self._ceiling)

    def _system(self) -> System:
        state = self.state
        pairs = [(pair.x, pair.inverse) for pair in state.pairs]
        # A free variable is weighed as one that is far inside its cone.
        size = state.size / (self._model.degree + 1)
        weight = Wide.of(size, state.bits) * size * (1 / state.mu)
        system = System(self._model, pairs, weight, self._redundant)
        if math.isinf(system.loss) and self._redundant is None and self._has_dependence():
            return System(self._model, pairs, weight, self._redundant)
        return system

    def _has_dependence(self) -> bool:
        """Tell dependent equations from a lack of bits, and note any rays that they give."""
        model, bits = self._model, min(self._ceiling, 100 + typical_bits(self._tolerance))
        system = System.at_identity(model, bits)
        self._redundant = system.left_out
        if not any(mask.any() for mask in system.left_out):
            return False
        y, free = contradiction(model, system, bits)
        x = [Wide.zeros(cone.objective.shape, bits) for cone in model.cones]
        build = partial(ray_point, model, Variables(x, free, y, Wide.zeros((), bits), 0.0))
        gains = {
            Ray.DUAL: float(model.rhs.dot(y)),
            Ray.PRIMAL: -float(model.free.objective.dot(free)),
        }
        self.rays = [
            Candidate(0.0, partial(build, ray, g), ray) for ray, g in gains.items() if g > 0
        ]
        return True
