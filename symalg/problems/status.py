"""The one place where a status is decided, with the doubts that go with it.

`assess` gives a point the status that its errors earn. The other functions weigh what is known
beyond that point: that time ran out, a second solve, or an application's exact argument.
"""

import math
from dataclasses import astuple, replace
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.linalg.tolerances import DOUBLE
from symalg.problems.farkas import examine, verdict
from symalg.problems.solution import Errors, Evidence, Precise, Program, Residuals, Solution, Status

# A point is large from this multiple of what the data suggests.
_LARGE = 1e5
# A value is sensitive if it changes this many times faster than the entries of the data.
_SENSITIVE = 5e3
# In extended precision: the worth of the errors is of first order, and a chain of faces multiplies
# it. No value is trusted in its last bits, or beyond the range of the floats that hold its errors.
_SAFETY, _LOST_BITS, _FLOAT_RANGE = 4, 10, 1000
_NAMES = ("primal infeasibility", "dual infeasibility", "duality gap")

_OUT_OF_TIME = "The time or the iterations ran out."
_UNCONFIRMED = (
    "The value was reached only at a large point, and a second solve with a small cost on its size "
    "did not confirm it. The problem may have a duality gap, or be weakly infeasible, and its "
    "optimum may then be far from this value."
)


@np.errstate(all="ignore")  # The errors of a point that has overflowed are infinite, and say so.
def assess(
    problem: Program,
    point: Any,
    tolerance: float,
    evidence: Evidence | None = None,
    residuals: Residuals | None = None,
) -> Solution:
    """Measure ``point`` on ``problem`` and give it the status that it has earned.

    ``evidence`` is what the caller knows about a ray; without it, the ray is examined here.
    ``residuals`` are those of the point in fractions from which this one was rounded.
    """
    residuals = residuals or problem.residuals(point)
    if point.ray is not None:
        errors = residuals.ray_errors(point.ray, problem.sign)
        evidence = evidence or examine(problem, point, errors.worst, tolerance)
        status = Status(verdict(problem, point.ray)) if evidence.holds else Status.INACCURATE
        solution = Solution(status, None, None, errors, tolerance, problem, point)
        return replace(solution, doubts=evidence.doubts, argument=evidence.argument)
    primal, dual, uncertainty = None, None, math.inf
    errors = residuals.errors()
    if math.isfinite(residuals.primal_objective + residuals.dual_objective):
        primal, dual = float(residuals.primal_objective), float(residuals.dual_objective)
        # No value is more accurate than the decomposition behind it.
        uncertainty = float(max(errors.worst, DOUBLE.decomposition) * residuals.value_scale)
        if residuals.precise:
            least = 2.0 ** (_LOST_BITS - min(residuals.precise.point.bits, _FLOAT_RANGE))
            uncertainty = _SAFETY * max(errors.worst, least) * residuals.value_scale
    status = Status.OPTIMAL if errors.worst <= tolerance else Status.INACCURATE
    estimates = uncertainty, residuals.overshoot
    solution = Solution(status, primal, dual, errors, tolerance, problem, point, *estimates)
    excused = status == Status.OPTIMAL and problem.meaning.claim and _is_met(residuals, tolerance)
    doubts = _doubts_about(replace(residuals, dual_size=0.0) if excused else residuals, tolerance)
    return replace(solution, doubts=doubts, residuals=residuals, precise=residuals.precise)


def exactly_optimal(
    problem: Program,
    point: Any,
    primal: float,
    dual: float,
    tolerance: float,
    exact: Fraction | None = None,
) -> Solution:
    """Return an optimum that was found in exact arithmetic, and then rounded to ``point``."""
    errors = Errors(0.0, 0.0, 0.0)
    solution = Solution(
        Status.OPTIMAL, primal, dual, errors, tolerance, problem, point, math.ulp(dual)
    )
    if exact is None or tolerance >= DOUBLE.drop:
        return solution
    uncertainty = tolerance / 100 * (abs(dual) or 1.0)
    return replace(solution, precise=Precise(None, exact, exact), uncertainty=uncertainty)


def without_point(problem: Any, tolerance: float) -> Solution:
    """Return the result of a run whose time ran out first. ``problem`` is None if not stated."""
    unknown = Errors(math.inf, math.inf, math.inf)
    return cut_short(Solution(Status.INACCURATE, None, None, unknown, tolerance, problem, None))


def cut_short(solution: Solution, doubt: str = _OUT_OF_TIME) -> Solution:
    """Return as ``limit`` a solution that had earned no status when the work was stopped."""
    if solution.status != Status.INACCURATE:
        return solution
    return replace(solution, status=Status.LIMIT, doubts=(doubt, *solution.doubts))


def informed(solution: Solution) -> Solution:
    """Weigh a solution against what its problem's `Meaning` says is known."""
    known = solution.problem.meaning
    solution = replace(solution, facts={**solution.facts, **known.facts})
    if known.allowance and solution.status == Status.OPTIMAL and (found := solution.residuals):
        margin = solution.problem.sign * known.allowance(solution)
        if known.side == "primal":
            solution = replace(solution, primal=found.primal_objective - margin)
        else:
            solution = replace(solution, dual=found.dual_objective + margin)
        if solution.precise:
            solution = replace(solution, overshoot=max(solution.overshoot, abs(margin)))
    if known.refutation is not None and solution.point is not None:
        return refuted(solution, known.refutation)
    doubt = {Status.INFEASIBLE: known.feasible, Status.UNBOUNDED: known.bounded}.get(
        solution.status
    )
    return solution if doubt is None else withheld(solution, doubt)


def contested(solution: Solution, discrepancy: float, doubt: str = _UNCONFIRMED) -> Solution:
    """Count as a duality gap the amount by which a second opinion differs from the value."""
    if not discrepancy or solution.residuals is None:
        return solution
    gap = max(solution.errors.gap, discrepancy / solution.residuals.value_scale)
    fails = solution.status == Status.OPTIMAL and gap > solution.tolerance
    return replace(
        solution,
        status=Status.INACCURATE if fails else solution.status,
        errors=replace(solution.errors, gap=gap),
        uncertainty=max(solution.uncertainty, discrepancy),
        doubts=(doubt,) if fails else (doubt, *solution.doubts),
        discrepancy=discrepancy,
    )


def doubted(solution: Solution, *doubts: str) -> Solution:
    """Return the solution with more doubts."""
    return replace(solution, doubts=tuple(dict.fromkeys([*solution.doubts, *doubts])))


def withheld(solution: Solution, *doubts: str) -> Solution:
    """Return the solution as ``inaccurate``, for these reasons; a ``limit`` stays one."""
    if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        # What was said of the ray goes with its verdict.
        solution = replace(solution, doubts=(), argument=None)
    status = Status.LIMIT if solution.status == Status.LIMIT else Status.INACCURATE
    return doubted(replace(solution, status=status), *doubts)


def of_the_dual(solution: Solution) -> Solution:
    """Return the solution with the dual problem's status: a ray shows the opposite there."""
    other = {Status.INFEASIBLE: Status.UNBOUNDED, Status.UNBOUNDED: Status.INFEASIBLE}
    return replace(solution, status=other.get(solution.status, solution.status))


def overturned(solution: Solution) -> Solution:
    """Return as ``inaccurate`` a contested solution, even if time ran out, with its last doubt."""
    return replace(solution, status=Status.INACCURATE, doubts=solution.doubts[-1:])


def refuted(solution: Solution, argument: str) -> Solution:
    """Return the solution as ``infeasible``, which an application's exact ``argument`` shows."""
    found = replace(solution, status=Status.INFEASIBLE, argument=argument, doubts=())
    return replace(found, primal=None, dual=None, uncertainty=math.inf, overshoot=0.0)


def _is_met(residuals: Residuals, tolerance: float) -> bool:
    """Tell whether X is so nearly feasible that the size of y does not matter.

    An application may confine X to a face on purpose, and that equation has no finite multiplier.
    """
    return residuals.primal_worth <= tolerance * residuals.value_scale


def _doubts_about(residuals: Residuals, tolerance: float) -> tuple[str, ...]:
    """Say why a point is not optimal, or that its value is sensitive."""
    size, name = max((residuals.primal_size, "X"), (residuals.dual_size, "y"))
    large = f"{name} is {size:.0e} times larger than the data suggests"
    errors = residuals.errors()
    if errors.worst <= tolerance:
        condition = residuals.rounding / DOUBLE.epsilon / residuals.value_scale
        if (
            size < _LARGE
            or condition < _SENSITIVE
            or (residuals.precise and not residuals.rounding)
        ):
            return ()
        return (
            f"The value is sensitive: {large}. It is the optimum of a nearby problem, "
            "and that of the given one may differ by more than the errors suggest.",
        )
    if not all(error < float("inf") for error in astuple(errors)):
        return ("The solver reached no point whose errors are finite.",)
    doubts = [
        f"The {what} is {error:.1e}, above the tolerance {tolerance:g}."
        for what, error in zip(_NAMES, astuple(errors), strict=True)
        if error > tolerance
    ]
    if replace(residuals, rounding=0.0).errors().worst <= tolerance:
        what = "The rounding of the data to" if residuals.precise else "Rounding in"
        doubts.append(f"{what} double precision could hide a gap of that size.")
    if size >= _LARGE:
        doubts.append(
            f"Since {large}, the problem may be badly scaled, have no interior point, "
            "or not attain its optimum."
        )
    return tuple(doubts)
