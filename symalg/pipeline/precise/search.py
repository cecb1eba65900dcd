"""How many bits a solve gets, and second opinions on a value from a large point."""

import logging
import math
from dataclasses import replace
from typing import Any

from symalg.linalg.exact.rationals import quick
from symalg.linalg.precision import DOUBLE_BITS, MOST_BITS
from symalg.pipeline.once import solve_once
from symalg.pipeline.options import Options
from symalg.pipeline.precise.once import measured, solve_with_bits
from symalg.pipeline.reducing import require_problem
from symalg.pipeline.verdicts.drift import may_have_gap
from symalg.problems.cone import Kind
from symalg.problems.penalty import cone_diagonal, with_cost
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.precise.numbers import is_definite
from symalg.problems.precise.penalty import penalised
from symalg.problems.problem import Problem
from symalg.problems.solution import Solution, Status
from symalg.problems.status import contested, cut_short, doubted
from symalg.runtime.progress import answered
from symalg.solver.extended.trail import Trail

log = logging.getLogger(__name__)

# The solver aims this far below the tolerance, so that the value has as many digits as that asks.
_SPARE = 1e-3
# The Schur matrix loses twice the digits that the errors gain, and the data's condition some more.
_FOR_THE_DATA, _WORD = 96, 32
# A solve that ends inaccurate is repeated with twice the bits, at most so often.
_DOUBLINGS = 2
# A large point is followed until its infeasibility is smaller by this factor. It has settled if it
# then grows by less than the second. No goal is below the third, where the floats end.
_FINER, _SETTLED, _LEAST = 1e-20, 2.0, 1e-290
# The infeasibility is taken to fall at most like this power of the other errors.
_FASTEST = 3
_FOLLOWINGS = 2
_ROUGH = 1e-2
_STUCK = "The value was reached only at a large point, and a solve to smaller errors failed."
_MOVING = (
    "The value was reached only at a large point, and it still moves when the errors are made far "
    "smaller. The optimum may not be attained, and may be far from this value."
)


def bits_for(goal: float) -> int:
    """Return the precision that errors of this size usually need.

    Examples
    --------
    >>> bits_for(1e-10), bits_for(1e-33)
    (192, 320)
    """
    return min(_WORD * math.ceil((_FOR_THE_DATA - 2 * math.log2(goal)) / _WORD), MOST_BITS)


def goal_for(tolerance: float) -> float:
    return _SPARE * float(tolerance)


def solve_precisely(
    problem: Any, options: Options, goal: float | None = None, contest: bool = False
) -> Solution:
    """Solve in extended precision; with ``auto``, in as much of it as the problem needs.

    With ``contest``, a test for a duality gap has failed already, and is not repeated.
    """
    require_problem(problem)
    goal = goal or goal_for(options.tolerance)
    options = replace(options, trail=options.trail or Trail())
    first = with_enough_bits(problem, options, goal)
    options = replace(options, export=None)
    last = _confirmed(first, options, goal, contest) if _is_suspect(first, options) else first
    return replace(last, facts={**last.facts, **first.facts})


def with_enough_bits(problem: Any, options: Options, goal: float, least: int = 0) -> Solution:
    """Solve, and with ``auto`` double the bits while the solver ends short of the tolerance."""
    automatic = options.precision == "auto"
    bits = max(bits_for(goal), least) if automatic else int(options.precision)
    options = replace(options, trail=(trail := options.trail or Trail()))
    trail.more_bits = automatic and 2 * bits <= MOST_BITS
    best = solve_with_bits(problem, options, bits, goal)
    trail.more_bits = False
    answered()
    for _ in range(_DOUBLINGS * automatic):
        if best.status != Status.INACCURATE or (bits := 2 * bits) > MOST_BITS:
            break
        log.debug("solving again: with %d bits", bits)
        again = solve_with_bits(problem, replace(options, export=None), bits, goal)
        again = replace(again, facts={**best.facts, **again.facts})
        if again.status == Status.LIMIT and again.errors.worst >= best.errors.worst:
            return cut_short(best)
        if again.status == Status.INACCURATE and again.errors.worst > best.errors.worst / 10:
            break  # It is not for want of bits.
        best = again
    if best.status == Status.INACCURATE and not automatic and bits < bits_for(goal):
        return doubted(best, f"This tolerance usually needs --precision {bits_for(goal)}.")
    return best


def _is_suspect(solution: Solution, options: Options) -> bool:
    """Tell whether an optimal point is so large that small errors need not mean a right value."""
    found = solution.residuals
    if solution.status != Status.OPTIMAL or found is None or solution.problem.meaning.claim:
        return False
    return not found.is_near or may_have_gap(solution, options)


def _confirmed(first: Solution, options: Options, goal: float, contest: bool) -> Solution:
    """Follow a large point further, until its value stays. If it still grows, test for a gap.

    These solves are only checks, and so take the bits that they need.
    """
    for left in reversed(range(_FOLLOWINGS if options.precision == "auto" else 1)):
        log.debug("solving again: to smaller errors, since the point is large")
        goal = _finer_goal(first, goal)
        checking = replace(options, precision="auto", tolerance=goal / _SPARE)
        second = with_enough_bits(first.problem, checking, goal, first.precision)
        if second.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return replace(second, tolerance=first.tolerance)
        if second.precise is None or second.errors.worst > first.errors.worst * _FINER**0.25:
            return _unconfirmed(first, math.inf, second, options, _STUCK)
        if (distance := float(abs(second.unrounded - first.unrounded))) <= first.uncertainty:
            break
        if not left:
            return _unconfirmed(first, 2 * distance, second, options, _MOVING)
        second = measured(first.problem, second.precise.point, first.tolerance).with_record_of(
            second
        )
        if not _is_suspect(first := second, options):
            return first
    if _size(second) < _SETTLED * _size(first) or not may_have_gap(first, options):
        return first
    if _has_dual_interior(first.problem, options):
        return first
    if contest:
        return _unconfirmed(first, math.inf, second, options)
    log.debug("solving again: with a cost on the size of the point")
    third, distance = _with_penalty(first, options), math.inf
    if third.precise and third.status == Status.OPTIMAL:
        distance = 2 * float(abs(third.precise.dual - first.unrounded))
    return _unconfirmed(first, distance, third, options)


def _finer_goal(solution: Solution, goal: float) -> float:
    """Return the errors at which the infeasibility, which alone can mislead, is far smaller.

    Where the optimum is not attained, the gap falls like a root of it, and each digit is dear.
    """
    errors, power = solution.errors, 1.0
    if 0 < (infeasibility := max(errors.primal, errors.dual)) < errors.worst < 1:
        power = min(math.log(infeasibility) / math.log(errors.worst), _FASTEST)
    return max(min(goal * _FINER ** (1 / power), errors.worst * _FINER ** (1 / _FASTEST)), _LEAST)


def _has_dual_interior(problem: Any, options: Options) -> bool:
    """Look for a definite Σ y_i A_i, which bounds X. Then there is no duality gap (Slater)."""
    if not isinstance(problem, Problem) or any(b.kind == Kind.FREE for b in problem.data.blocks):
        return False
    data = replace(problem.data, objective=0 * problem.data.objective)
    trace = Problem.from_data(with_cost(data, cone_diagonal(data), data.sign))
    found = solve_once(
        trace, replace(options, tolerance=_ROUGH, presolve=False, group=None, precision="double")
    )
    if found.value is None:
        return False
    blocks = ExactTable.of(problem.data).combination(quick(data.sign * found.y), 0)
    return all(is_definite(block, 2 * DOUBLE_BITS) for block in blocks)


def _with_penalty(first: Solution, options: Options) -> Solution:
    """Solve with a cost on the size that is too small to move the value, unless there is a gap."""
    problem, found = first.problem, first.residuals
    assert found
    share = max(min(goal_for(first.tolerance) ** 2, _FINER), _LEAST**0.5)
    unit = (found.objective_norm if problem.stated_as_dual else found.rhs_norm) or 1.0
    checking = replace(options, precision="auto", tolerance=share**2 / _SPARE)
    return with_enough_bits(
        penalised(problem, share * found.value_scale / unit), checking, share**2
    )


def _unconfirmed(
    first: Solution, distance: float, second: Solution, options: Options, *doubt: str
) -> Solution:
    """Count the distance to the value of a second opinion as an error."""
    assert first.residuals
    if distance <= first.tolerance * (scale := first.residuals.value_scale):
        return replace(first, uncertainty=max(first.uncertainty, distance))
    first = contested(first, scale if math.isinf(distance) else distance, *doubt)
    late = second.status == Status.LIMIT and options.settings.deadline is not None
    return cut_short(first) if late else first


def _size(solution: Solution) -> float:
    """Return the size of the user's own variable."""
    assert solution.residuals
    found = solution.residuals
    return found.dual_size if solution.problem.stated_as_dual else found.primal_size
