"""Tiny stand-ins for problems that presolve has already decided."""

from dataclasses import dataclass, replace

import numpy as np

from symalg.problems.problem import Point, Problem
from symalg.problems.solution import Ray
from symalg.reduction.base import Reduction


@dataclass(frozen=True, eq=False, kw_only=True)
class Decided(Reduction):
    """A reduction all of whose points lift to ``ray``."""

    ray: Point


def decided_by_ray(problem: Problem, ray: Point, step: str) -> Reduction:
    """Reduce to a tiny problem with the same kind of ray; all its points lift to ``ray``."""
    if ray.ray is Ray.DUAL:
        tiny = _stand_in(problem, [0.0], [1.0], -1.0)
    else:
        tiny = _stand_in(problem, [problem.sign, 0.0], [1.0, -1.0], 0.0)
    return Decided(problem, tiny, lambda _: ray, (step,), ray=ray)


def fill_if_empty(problem: Problem) -> Reduction | None:
    """Give a problem with no variables left one that is fixed, so that it can be solved."""
    if problem.data.blocks:
        return None
    point = Point([], np.zeros(len(problem.data.rhs)))
    tiny = _stand_in(problem, [0.0], [1.0], 1.0)
    return Reduction(problem, tiny, lambda _: point, ("no variable is left",))


def _stand_in(problem: Problem, objective: list[float], row: list[float], rhs: float) -> Problem:
    old = problem.data
    data = Problem(maximize=np.array(objective), equalities=[(np.array(row), rhs)]).data
    return Problem.from_data(
        replace(data, sign=old.sign, offset=old.offset, stated_as_dual=old.stated_as_dual)
    )
