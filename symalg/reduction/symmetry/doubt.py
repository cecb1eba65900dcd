"""Whether a lifted solution may owe its value to data that was only nearly symmetric."""

import math

import numpy as np

from symalg.problems.problem import Problem
from symalg.problems.solution import Solution, Status

# A solver's own residuals move the value by a few times the tolerance.
_SUSPICIOUS = 30


def is_doubtful(solution: Solution) -> bool:
    """Say whether it failed, or its residuals could move the value by far more than the tolerance.

    Errors are relative to the norms of the data. Beside a bound of 10¹², right-hand sides 1 and 4
    are as good as equal, and a point with their mean has no error to speak of.
    """
    problem, point = solution.problem, solution.point
    if solution.status != Status.OPTIMAL:
        return solution.status == Status.INACCURATE
    assert isinstance(problem, Problem)
    data, residuals = problem.data, problem.residuals(point)
    entries = data.entries.gather(point.x) * data.entries.weight
    misses = data.constraint_values(point.x, entries) - data.rhs
    size = math.hypot(*(np.linalg.norm(x) for x in point.x if isinstance(x, np.ndarray)))
    effect = abs(point.y) @ abs(misses) + residuals.dual * size
    return bool(effect > _SUSPICIOUS * solution.tolerance * residuals.value_scale)


def more_credible(doubtful: Solution, plain: Solution) -> Solution:
    """Choose between a doubtful solution and the one found without symmetry."""
    if plain.status not in (Status.INACCURATE, Status.LIMIT):
        return plain
    if doubtful.status != Status.OPTIMAL:
        return min(plain, doubtful, key=lambda solution: solution.errors.worst)
    assert doubtful.value is not None
    refuted = plain.value is not None and abs(plain.value - doubtful.value) > (
        _SUSPICIOUS * plain.uncertainty
    )
    return plain if refuted else doubtful
