"""The signs that an optimal point may have drifted towards the value of a duality gap."""

from typing import Any

from symalg.pipeline.options import Options
from symalg.problems.solution import Residuals, Solution, Status

# Without an interior point on either side, an iterate drifts beyond these sizes: in the user's
# variable, in the other one, and in at least one of the two.
_OWN_DRIFT, _OTHER_DRIFT, _DRIFT = 100, 5, 2000
# A point is suspect from this size on, or if its size times its error is this many tolerances.
_HUGE, _LEVERAGE = 1e7, 1e4


def may_have_gap(solution: Solution, options: Options) -> bool:
    """Tell whether the user's variable is large, and the point shows no strictly feasible y."""
    problem: Any = solution.problem
    errors, residuals, dual = solution.errors, solution.residuals, problem.stated_as_dual
    # An application knows its own problems, and checks their values in its own terms.
    if solution.status != Status.OPTIMAL or residuals is None or problem.meaning.claim:
        return False
    if dual and solution.on_face:
        return True
    # Without an objective, y = 0 is feasible but not strictly, and never needs to drift.
    aimless = lacks_objective(residuals, dual)
    if errors.dual == 0 and not solution.on_face and (dual or not aimless):
        return False
    sizes = residuals.primal_size, residuals.dual_size
    (own, other), error = (sizes[::-1], errors.dual) if dual else (sizes, errors.primal)
    drifted = own >= _OWN_DRIFT and (
        aimless or solution.on_face or (other >= _OTHER_DRIFT and max(sizes) >= _DRIFT)
    )
    return drifted or own >= _HUGE or own * error >= _LEVERAGE * solution.tolerance


def lacks_objective(residuals: Residuals, dual: bool) -> bool:
    """Tell whether the user's side asks only for a feasible point."""
    return not (residuals.rhs_norm if dual else residuals.objective_norm)
