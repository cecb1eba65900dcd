"""Second opinions on a solution whose small errors may not mean that its value is right.

They mean that it solves a nearby problem. That can mislead where the data was only nearly
symmetric, and where the problem has a duality gap or is weakly infeasible.
"""

import math
from dataclasses import replace

import numpy as np

from symalg.pipeline.again import Solve
from symalg.pipeline.options import Options
from symalg.pipeline.rays import RayTrial
from symalg.pipeline.verdicts.drift import lacks_objective
from symalg.problems.penalty import cone_diagonal, with_cost
from symalg.problems.problem import Problem
from symalg.problems.solution import Residuals, Solution, Status
from symalg.problems.status import contested, cut_short, doubted, withheld
from symalg.runtime.progress import stage
from symalg.solver.backend import Settings

# The most seconds, by estimate, for solving again without symmetry.
_SECOND_OPINION = 120
# A solver's own residuals move the value by a few times the tolerance.
_SUSPICIOUS = 30
# The tolerance to which a value is followed further.
_FINEST = 1e-12
# Multipliers of this size suggest nearly dependent constraints; a test may take so many operations.
_LARGE_Y, _CHEAP = 30, 2e6
_RESTING = (
    "The value is sensitive: the point's infeasibility is worth more than its duality gap, and "
    "could not be made smaller. The optimum may differ by more than the errors suggest."
)
# The tolerance of a penalised solve, and the shares of the value that a point of size 1 pays.
_PENALISED_TOLERANCE = 1e-8
_PENALTIES = (3e-5, 3e-6)
# A penalised solve counts if its uncertainty is within this share of the penalty that it pays, or
# of the value. Behind a chain of k faces, the first share stays near 2^-(k+1).
_OF_PENALTY, _OF_VALUE = 1e-3, 1e-7
# Values agree within this share; or their distance must fall to this share with the penalty.
_AGREEMENT, _FALL = 1e-5, 0.7
# From so many seconds on, a feasible y is sought first: this far towards a rough solution with a
# margin. Its value must be within the last share.
_DEAR, _TOWARDS, _ROUGH, _BRACKET = 1.0, 0.02, 1e-3, 1e-4


def confirmed(solution: Solution, solve: Solve) -> Solution:
    """Return the solution, with its status withheld if its value may come from a duality gap.

    Only ever larger points come near a value beyond the optimum. A small cost on the size then
    moves the value by the whole gap, or leaves a problem whose cost does not settle. On any other
    problem the value moves the less, the smaller the cost is.
    """
    problem, first = solution.problem, solution.residuals
    assert first
    if _is_bracketed(solution, solve):
        return solution
    dual, scale = problem.stated_as_dual, first.value_scale
    unit = (first.objective_norm if dual else first.rhs_norm) or 1.0
    # Without an objective the value cannot move, and only the penalty can fail to settle.
    negligible = 0.0 if lacks_objective(first, dual) else _OF_VALUE * scale
    distances: list[float] = []
    for share in _PENALTIES:
        second = solve(problem.penalised(share * scale / unit), tolerance=_PENALISED_TOLERANCE)
        if second.status == Status.INFEASIBLE:
            ray = RayTrial(problem, Settings(tolerance=solution.tolerance)).assess(second.point)
            if ray.status == Status.INFEASIBLE:
                return ray.with_record_of(second)
        if second.residuals is None or second.value is None:
            distances.append(scale)
            break
        value = _own_value(problem.residuals(second.point), dual)
        paid = abs(_own_value(second.residuals, dual) - value)
        unsettled = _uncertainty(second.residuals, dual)
        distance = abs(value - _own_value(first, dual))
        if unsettled > max(_OF_PENALTY * paid, negligible):
            distances.append(max(distance, paid, unsettled))
            break
        if distance <= max(_AGREEMENT * scale, solution.uncertainty, _FALL * sum(distances)):
            return solution
        distances.append(distance)
    solution = contested(solution, max(*distances, 2 * solution.tolerance * scale))
    return cut_short(solution) if second.status == Status.LIMIT else solution


def _is_bracketed(solution: Solution, solve: Solve) -> bool:
    """Look for a strictly feasible y whose value is near. Then there is no gap (Slater).

    One rough solve finds it, which pays where the penalised solves would be dear.
    """
    problem, residuals = solution.problem, solution.residuals
    if not (isinstance(problem, Problem) and residuals) or solution.on_face:
        return False
    if solve.options.estimated_seconds(problem) < _DEAR:
        return False
    data, diagonal = problem.data, cone_diagonal(problem.data)
    margin = _ROUGH * residuals.value_scale / (abs(diagonal.gather(solution.point.x)).sum() or 1.0)
    tilted = Problem.from_data(with_cost(data, diagonal, data.sign * margin))
    inner = solve(tilted, tolerance=_ROUGH, precision="double")
    if inner.value is None or inner.on_face:
        return False
    y = solution.point.y + _TOWARDS * (inner.point.y - solution.point.y)
    near = problem.residuals(replace(solution.point, y=y))
    distance = abs(near.dual_objective - residuals.dual_objective)
    return near.dual == 0 and distance <= _BRACKET * residuals.value_scale


def _uncertainty(residuals: Residuals, dual: bool) -> float:
    """Return the absolute error, with what the infeasibility of the user's side may be worth."""
    return max(residuals.errors().worst * residuals.value_scale, _uncertainty_from(residuals, dual))


def _uncertainty_from(residuals: Residuals, dual: bool) -> float:
    return residuals.overshoot if dual else residuals.primal_worth


def _own_value(residuals: Residuals, dual: bool) -> float:
    return residuals.dual_objective if dual else residuals.primal_objective


def may_rest_on_infeasibility(solution: Solution, options: Options) -> bool:
    """Tell whether the gap has closed only because an infeasibility is worth far more than it.

    The iterates can rest there, near the optimum of a nearby problem, before they move on.
    """
    problem, found = solution.problem, solution.residuals
    if solution.status != Status.OPTIMAL or not found or solution.precise or solution.doubts:
        return False
    if not isinstance(problem, Problem) or problem.meaning.claim or options.tolerance < _FINEST:
        return False
    least = max(_SUSPICIOUS * solution.errors.gap, solution.tolerance / _SUSPICIOUS)
    suspect = _worth(solution) > least * found.value_scale
    return suspect and options.estimated_seconds(problem) < _DEAR


def followed_further(solution: Solution, solve: Solve) -> Solution:
    """Return the solution; with a doubt, unless a less infeasible point confirms its value."""
    found = solution.residuals
    assert found and solution.value is not None
    # This tolerance is often missed, which is no reason to try every other method.
    method = solution.method if solution.method in ("hkm", "nt") else solve.options.method
    finer = solve(solution.problem, tolerance=_FINEST, precision="double", method=method)
    if finer.value is not None and finer.residuals and finer.errors.worst <= solution.tolerance:
        distance = abs(finer.value - solution.value)
        if distance > _SUSPICIOUS * solution.tolerance * found.value_scale:
            return contested(solution, distance, f"Smaller errors give {finer.value:.9g}.")
        if _worth(finer) < _worth(solution) / _SUSPICIOUS:
            return solution
    return doubted(solution, _RESTING)


def _worth(solution: Solution) -> float:
    """Return by how much the infeasibilities may move the value, at a point of this size.

    Σ |y_i| |r_i| would be smaller, but misses the harm where constraints are nearly dependent.
    """
    found = solution.residuals
    assert found
    worth = max(_uncertainty_from(found, dual) for dual in (False, True))
    if found.dual_size < _LARGE_Y:
        return worth
    return max(worth, _distance_from_equations(solution) * found.objective_norm)


def _distance_from_equations(solution: Solution) -> float:
    """Return the least change of X that meets the equations, or 0 if that is dear to find.

    Where they are nearly dependent, it is far larger than their residuals.
    """
    problem, x = solution.problem, solution.point.x
    assert isinstance(problem, Problem)
    data, scale = problem.data, problem.row_scale
    count, places = data.constraints.shape
    if data.factors or not 0 < count**2 * places <= _CHEAP:
        return 0.0
    rows = data.constraints.toarray() / scale[:, None]
    misses = rows @ (data.entries.gather(x) * data.entries.weight) - data.rhs / scale
    return float(np.linalg.norm(np.linalg.lstsq(rows, misses)[0]))


def may_owe_to_symmetry(solution: Solution, options: Options) -> bool:
    """Tell whether symmetry in floating-point data gave a doubtful solution of a small problem."""
    problem = solution.problem
    if not (isinstance(problem, Problem) and "order" in solution.facts):
        return False
    with stage("lift"):
        return options.estimated_seconds(problem) <= _SECOND_OPINION and is_doubtful(solution)


def is_doubtful(solution: Solution) -> bool:
    """Say whether it failed, or its residuals could move the value by far more than the tolerance.

    Errors are relative to the norms of the data. Beside a bound of 10¹², right-hand sides 1 and 4
    are as good as equal, and a point with their mean has no error to speak of.
    """
    problem, point = solution.problem, solution.point
    if solution.status != Status.OPTIMAL:
        return solution.status == Status.INACCURATE
    assert isinstance(problem, Problem)
    data, residuals = problem.data, solution.residuals
    assert residuals
    entries = data.entries.gather(point.x) * data.entries.weight
    misses = data.constraint_values(point.x, entries).value - data.rhs
    size = math.hypot(*(np.linalg.norm(x) for x in point.x if isinstance(x, np.ndarray)))
    effect = abs(point.y) @ abs(misses) + residuals.dual * size
    return bool(effect > _SUSPICIOUS * solution.tolerance * residuals.value_scale)


def more_credible(doubtful: Solution, plain: Solution) -> Solution:
    """Choose between a doubtful solution and the one found without symmetry."""
    if plain.point is None:
        return cut_short(withheld(doubtful))
    if plain.status not in (Status.INACCURATE, Status.LIMIT):
        return plain
    if doubtful.status != Status.OPTIMAL:
        return min(plain, doubtful, key=lambda solution: solution.errors.worst)
    assert doubtful.value is not None
    refuted = plain.value is not None and abs(plain.value - doubtful.value) > (
        _SUSPICIOUS * plain.uncertainty
    )
    return plain if refuted else doubtful
