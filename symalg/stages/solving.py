"""Running the solver on a reduced problem: judged on the user's problem, recorded and saved."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from symalg.errors import TooLargeError
from symalg.problems.invariant import InvariantProblem, with_objective
from symalg.problems.problem import Point, Problem
from symalg.problems.solution import Program, Solution, Status, assess
from symalg.reduction.base import Reduction
from symalg.reduction.forms import Statement, smaller_statement
from symalg.reduction.generation import Generation
from symalg.reduction.hermitian import real_form
from symalg.reduction.invariant import BlockReducer
from symalg.runtime.progress import stage
from symalg.solver.cost import estimated_seconds, seconds_for_sizes
from symalg.solver.driver import solve_problem
from symalg.solver.settings import Settings
from symalg.stages.journal import Journal

log = logging.getLogger(__name__)

# Reduced costs of this accuracy are enough to choose the next variables.
_ROUGH = 1e-3
# The most seconds, by estimate, for telling an unbounded problem from one that is infeasible too.
_FEASIBILITY_SECONDS = 10


def solve_reduced(
    reduction: Reduction, settings: Settings, enough: Callable[[Any], bool] = lambda point: False
) -> Solution:
    """Solve ``reduction.problem`` until its lifted point is optimal, or is ``enough``."""

    # The solver mostly returns the point that it had judged last.
    @lru_cache(maxsize=1)
    def lifted(point: Point) -> Solution:
        with stage("lift"):
            return assess(reduction.original, reduction.lift_point(point), settings.tolerance)

    def judge(point: Point) -> float:
        return 0.0 if enough(lifted(point).point) else lifted(point).errors.worst

    journal = Journal(reduction.problem.data, settings)
    outcome = journal.finished()
    if outcome is None:
        settings = replace(settings, observer=journal.observe, start=journal.start())
        with stage("solve"):
            outcome = solve_problem(reduction.problem, settings, judge)
        journal.finish(outcome)
    solution = lifted(outcome.point)
    if solution.status == Status.UNBOUNDED:
        solution = _infeasible_too(solution.problem, settings) or solution
    cut_short = outcome.limited and solution.status == Status.INACCURATE
    return replace(
        solution,
        status=Status.LIMIT if cut_short else solution.status,
        method=outcome.method,
        iterations=outcome.iterations,
        facts=reduction.facts,
        steps=reduction.steps,
        history=tuple(journal.history),
    )


def _infeasible_too(problem: Program, settings: Settings) -> Solution | None:
    """Return the ray that shows a problem with an improving ray to have no feasible point at all.

    Without its objective the problem cannot be unbounded, and it keeps the rays of the other kind.
    """
    aimless = _without_objective(problem, settings)
    if aimless is None or estimated_seconds(aimless.problem) > _FEASIBILITY_SECONDS:
        return None
    log.debug("an improving ray was found; looking for a feasible point")
    with stage("solve"):
        plain = replace(settings, observer=None, start=None, cone=None)
        outcome = solve_problem(aimless.problem, plain)
    solution = assess(problem, aimless.lift_point(outcome.point), settings.tolerance)
    return solution if solution.status == Status.INFEASIBLE else None


def _without_objective(problem: Program, settings: Settings) -> Reduction | None:
    """Return the question of feasibility in real blocks, unless it is too large to state."""
    if isinstance(problem, Problem):
        data = problem.data
        if data.stated_as_dual:
            data = replace(data, rhs=0 * data.rhs, offset=0.0)
        else:
            data = replace(data, objective=0 * data.objective, offset=0.0)
        return Reduction.identity(Problem.from_data(data)).then(real_form)
    assert isinstance(problem, InvariantProblem)
    aimless = with_objective(problem, 0 * problem.form.objective)
    # The size of the Schur matrix does not depend on the blocks.
    if (
        seconds_for_sizes(smaller_statement(aimless.form, []).schur_order, [])
        > _FEASIBILITY_SECONDS
    ):
        return None
    try:
        return BlockReducer(aimless, seed=settings.seed).reduction()
    except TooLargeError:
        return None


def solve_on_demand(
    generations: list[Generation],
    reduce: Callable[[Statement | None], Reduction],
    settings: Settings,
) -> Solution:
    """Solve in rounds that leave out less and less; if none succeeds, solve the whole problem.

    Every round is judged on the whole problem, so the last is checked against all of it.
    """
    rounds: list[Solution] = []
    for generation in generations:
        current = replace(settings, tolerance=max(settings.tolerance, _ROUGH))
        while generation.pays:
            log.debug("round %d", len(rounds) + 1)
            last = solve_reduced(reduce(generation.statement()), current, generation.wanted)
            rounds.append(last)
            decided = last.status != Status.INACCURATE
            if last.status == Status.LIMIT or (decided and current is settings):
                return _joined(rounds, f"inequalities generated on demand, in {len(rounds)} rounds")
            if wanted := generation.wanted(last.point):
                generation.extend(last.point)
            elif current is settings:
                break
            if decided or not wanted:
                current = settings
    return _joined([*rounds, solve_reduced(reduce(None), settings)])


def _joined(rounds: list[Solution], *steps: str) -> Solution:
    return replace(
        rounds[-1],
        iterations=sum(solution.iterations for solution in rounds),
        history=tuple(errors for solution in rounds for errors in solution.history),
        steps=rounds[-1].steps + steps,
    )
