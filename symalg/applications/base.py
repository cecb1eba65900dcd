"""What all applications share: each states a `Formulation`, and `answer` makes it a `Bound`.

The pipeline is imported where it is used, so that checking a certificate loads no solver.
"""

import functools
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, get_type_hints

from symalg.display.shown import Shown
from symalg.errors import InputError
from symalg.problems.invariant import InvariantProblem
from symalg.problems.meaning import Meaning, with_meaning
from symalg.problems.problem import Problem
from symalg.problems.solution import Errors, Solution, Status
from symalg.runtime.progress import OutOfTime, run, stage, time_limit

if TYPE_CHECKING:
    from symalg.display.markup import Table
    from symalg.groups.action import Action
    from symalg.pipeline.again import FollowUp


@dataclass(frozen=True, eq=False, repr=False)
class Bound(Shown):
    """The result of an application.

    Attributes
    ----------
    solution
        The solution of the application's semidefinite program, ``problem``.
    """

    solution: Solution

    @property
    def value(self) -> float | None:
        """The bound as computed, not rounded; None if there is none."""
        return self.solution.value

    @property
    def decimal(self) -> Decimal | None:
        """The value with the digits that the errors support; the last may be off by one."""
        return self.solution.decimal

    @property
    def status(self) -> Status:
        return self.solution.status

    @property
    def errors(self) -> Errors:
        return self.solution.errors

    @property
    def doubts(self) -> tuple[str, ...]:
        """Plain sentences on why a status was withheld, or why the value needs care."""
        return self.solution.doubts

    @property
    def problem(self) -> Any:
        return (self.solution.in_floats or self.solution).problem

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Return a matplotlib figure of the solution, and of a truss its design.

        It is what ``--plot`` draws, and is written to a ``path`` in .png, .pdf or .svg.
        """
        from symalg.pictures.panels import solution_panels
        from symalg.pictures.sheet import Sheet

        return Sheet(path).draw(self.own_panels() + solution_panels(self.solution))

    def own_panels(self) -> list[Callable[[Any], None]]:
        """Internal: what the application draws above its solution."""
        return []

    def _displayed(self) -> "Table":
        from symalg.display.results import bound_table

        return bound_table(self)

    def __repr__(self) -> str:
        value = "None" if self.value is None else f"{self.value:.9g}"
        return f"{type(self).__name__}(status='{self.status}', value={value})"


Result = TypeVar("Result", bound=Bound)
Function = TypeVar("Function", bound=Callable[..., Bound])


@dataclass(frozen=True, eq=False)
class Formulation(Generic[Result]):
    """What an application states.

    Attributes
    ----------
    problem
        The semidefinite program, with exact data where there are any.
    meaning
        Its safe side and its claim. They stay with `Bound.problem`.
    read
        Returns a solution in the user's terms.
    optimum
        Set if the optimum is known exactly. Called with the problem and the tolerance, it
        stands in for the solver unless the options ask for a way to solve.
    follow_ups
        The application's own reasons to solve again, for the pipeline's loop.
    action
        Symmetry of a plain problem, on its rows, to use in place of a search.
    """

    problem: Problem | InvariantProblem
    meaning: Meaning
    read: Callable[[Solution], Result]
    optimum: Callable[[Any, float], Solution] | None = None
    follow_ups: "tuple[FollowUp[Result], ...]" = ()
    action: "Action | None" = None


def answer(formulate: Callable[[bool], Formulation[Result]], **options: Any) -> Result:
    """State a problem, solve it with the options of `solve`, and read the solution.

    ``formulate`` is told whether it may use symmetry.
    """
    from symalg.pipeline.again import follow_up
    from symalg.pipeline.entry import solved
    from symalg.pipeline.follow_ups import solver
    from symalg.pipeline.options import Options, running

    with running(checked := Options(**options)) as clock:
        with stage("statement"):
            stated = formulate(checked.reduce != "none" and not checked.backend.as_stated)
        problem = with_meaning(stated.problem, stated.meaning)
        checked = replace(checked, group=stated.action) if stated.action else checked
        exact = stated.optimum if checked.is_automatic else None
        bound = stated.read(solved(problem, checked, exact and exact(problem, checked.tolerance)))
        bound = follow_up(bound, stated.follow_ups, solver(checked))
        return replace(bound, solution=replace(bound.solution, seconds=clock.seconds))


def given_action(options: dict[str, Any], degree: int, rows: int = -1) -> "Action | None":
    """Take ``group`` out of the options, as an action on ``degree`` objects of the user's.

    One on as many points as the problem has ``rows`` stays, and acts on those.
    """
    if options.get("group") is None:
        return None
    from symalg.formats.algebras.generators import read_action

    action = options["group"] = read_action(options["group"], degree)
    return None if degree != action.degree == rows else options.pop("group")


def refuse_group(name: str, options: dict[str, Any]) -> None:
    """Refuse a ``group`` with generators, for an application without objects of the user's."""
    if (group := options.pop("group", None)) is not None and not (
        isinstance(group, list) and not group
    ):
        raise InputError(f"{name} takes no group: it has no objects of yours for one to act on")


def time_limited(function: Function) -> Function:
    """Hold all of an application's function to its option ``time_limit``, reading included.

    If the problem is not stated in time, the result is the `Bound` that the function's annotation
    names, with None for every attribute of its own. Within another limit, that one's owner answers.
    """

    @functools.wraps(function)
    def limited(*arguments: Any, **options: Any) -> Any:
        from symalg.pipeline.options import Options
        from symalg.problems.status import without_point

        given = options.keys() & {"time_limit", "tolerance"}
        checked = Options(**{name: options[name] for name in given})
        with run(options.get("progress")) as clock:
            if clock.deadline is not None:
                return function(*arguments, **options)
            try:
                with time_limit(checked.time_limit):
                    return function(*arguments, **options)
            except OutOfTime:
                kind = get_type_hints(function)["return"]
                empty: dict[str, Any] = {field.name: None for field in fields(kind)}
                stopped = replace(without_point(None, checked.tolerance), seconds=clock.seconds)
                return kind(**empty | {"solution": stopped})

    return cast(Function, limited)


def cautious_value(solution: Solution) -> Fraction:
    """Return the value, moved outwards by its uncertainty. Round a bound from this."""
    return solution.cautious


def integer_bound(solution: Solution) -> int | None:
    """Return what an optimal solution implies for a quantity that is an integer."""
    if solution.status != Status.OPTIMAL:
        return None
    return (math.floor if solution.direction > 0 else math.ceil)(cautious_value(solution))
