"""Moving up from double precision, where the estimates say that it is cheap."""

import logging
import math
import time
from dataclasses import replace
from typing import Any

from symalg.errors import InexactError, NumericalError, TooLargeError
from symalg.linalg.svec import svec_length
from symalg.pipeline.options import Options
from symalg.pipeline.precise import RELIABLE, inexact_part
from symalg.pipeline.precise.once import stays_in_floats
from symalg.pipeline.precise.search import bits_for, goal_for, solve_precisely
from symalg.problems.problem import Problem
from symalg.problems.solution import Solution, Status
from symalg.problems.status import assess, doubted, overturned, withheld
from symalg.reduction.invariant import BlockReducer
from symalg.runtime.memory import memory_limit
from symalg.runtime.progress import OutOfTime, duration, within
from symalg.solver.backend import Sizes
from symalg.solver.extended.trail import Trail
from symalg.solver.registry import extended_backend

log = logging.getLogger(__name__)

# More bits are taken unasked if they cost so many seconds, or so many times the double solve.
_SECONDS, _TIMES = 10.0, 10.0
# The attempt gets the steps that fit into that time, so that the answer does not depend on the
# machine's load. An estimate is for about the first number of steps; the second is the most.
_ESTIMATED_STEPS, _MOST_STEPS = 20, 600
# The clock ends only an attempt that takes so many times as long as it was allowed.
_OVERRUN = 5
# Where double precision fails, small errors need not mean a right value; errors this small do.
_GOAL = 1e-24
# Iterates can rest at a wrong value until their infeasibility is some way below a float's.
_PAST_RESTING = 1e-20
# For each number of the data, from the statement to the last measurement.
_PER_FRACTION = 4e-5
CUT_SHORT = "An attempt with more bits was cut short; --precision {} repeats it."
_APART = (
    "With more bits the primal and the dual value stay apart, however small the infeasibility "
    "gets. The problem may have a duality gap, and its optimum may then be far from this value."
)


def moved_up(first: Solution, options: Options) -> Solution:
    """Return the solution in extended precision, or else ``first`` with what that would take."""
    problem: Any = first.problem
    inexact = inexact_part(problem)
    if inexact and (first.tolerance < RELIABLE or inexact != "the data"):
        return doubted(
            first, f"More bits cannot help: {inexact} is known in double precision only."
        )
    if inexact and first.status == Status.OPTIMAL:
        return first
    # An application knows its own problems, and checks their values in its own terms.
    goal = goal_for(options.tolerance)
    goal = goal if problem.meaning.claim or inexact else min(goal, _GOAL)
    bits, asked = bits_for(goal), options.tolerance < RELIABLE and first.status == Status.INACCURATE
    spent = time.monotonic() - options.began
    expected, fits = estimate(first, bits, goal)
    seconds, advice = allowance(expected, fits, bits, options, asked, spent)
    if not seconds:
        return doubted(first, advice)
    trail = Trail() if asked else Trail(min(_ESTIMATED_STEPS * seconds / expected, _MOST_STEPS))
    log.debug("expecting %.2g s, and allowing %.0f steps", expected, trail.steps)
    options = replace(options, trail=trail)
    try:
        with within(_OVERRUN * seconds):
            second = solve_precisely(problem, options, goal, bool(first.discrepancy))
    except (InexactError, NumericalError, TooLargeError) as reason:
        return doubted(first, f"More bits could not be used: {reason}.")
    except OutOfTime:
        return doubted(first, CUT_SHORT.format(bits))
    log.debug("%.0f steps are left", trail.steps)
    if trail.apart and second.status in (Status.INACCURATE, Status.LIMIT):
        return withheld(first, _APART)
    if trail.over and second.discrepancy and _agree(first, second):
        return doubted(first, CUT_SHORT.format(bits))  # Only its last check ran out of steps.
    return _better(first, second, bits)


def _agree(first: Solution, second: Solution) -> bool:
    if first.status != Status.OPTIMAL or first.value is None or second.value is None:
        return False
    near = abs(first.value - second.value) <= first.tolerance * (1 + abs(first.value))
    return near and max(second.errors.primal, second.errors.dual) <= _PAST_RESTING


def allowance(
    seconds: float, fits: bool, bits: int, options: Options, asked: bool, spent: float
) -> tuple[float, str]:
    """Return the time for a move with this estimate, or 0; and what to say if it is not made.

    The solve in double precision has ``spent`` so many seconds.
    """
    if not fits:
        return 0.0, f"With {bits} bits the problem would not fit in memory."
    spelled = duration(seconds) if seconds >= 60 else f"{max(seconds, 1):.0f} s"
    chosen = options.method != Options.method
    option = f"--precision {bits}{', without --method,' * chosen}"
    now, deadline = time.monotonic(), options.settings.deadline
    allowed = math.inf if asked else max(_SECONDS, _TIMES * spent)
    dear = seconds > allowed or (deadline is not None and now + seconds > deadline)
    advice = f"More bits may settle this: {option} takes about {spelled}."
    return 0.0 if chosen or dear else allowed, advice


def _better(first: Solution, second: Solution, bits: int) -> Solution:
    second = replace(second, facts={**first.facts, **second.facts})
    if second.status == Status.LIMIT and not second.discrepancy:
        return doubted(first, CUT_SHORT.format(bits))
    if second.status not in (Status.INACCURATE, Status.LIMIT):
        return _with_usable_floats(first, second)
    # An optimum that was in doubt stands no better for failing with more bits.
    if first.status == Status.OPTIMAL and second.discrepancy:
        return overturned(second)
    return doubted(first, f"A solve with {second.precision} bits did not settle this either.")


def _with_usable_floats(first: Solution, second: Solution) -> Solution:
    """Say if rounding ruins the second point's floats, and hand out the first's if optimal."""
    if second.status != Status.OPTIMAL or not second.precise:
        return second
    error = assess(first.problem, second.point, first.tolerance).errors.worst
    if error <= max(first.tolerance, first.errors.worst):
        return second
    held = f"The value is that of a point with {second.precision} bits, which floats cannot hold."
    if first.status != Status.OPTIMAL:
        return doubted(second, f"{held} Rounded, X, y and Z have errors of up to {error:.0e}.")
    return doubted(
        replace(second, point=first.point),
        f"{held} X, y and Z are those found in double precision, with the value {first.value:.9g}.",
    )


def estimate(first: Solution, bits: int, goal: float) -> tuple[float, bool]:
    """Return the seconds in extended precision, and whether the problem fits in memory."""
    problem: Any = first.problem
    if isinstance(problem, Problem):
        sizes, data = Sizes.of(problem.data), problem.data
        count = data.constraints.nnz + sum(order**2 for order in sizes.orders) / 4
        if stays_in_floats(problem):
            count = sum(order**2 for order in sizes.orders) / 4
        elif data.factors:
            count += sum(len(f.owners) * svec_length(len(f.vectors)) for f in data.factors.values())
            sizes = replace(sizes, factors=0)
    else:
        form = BlockReducer(problem, [], {}).program.smaller_form()
        orders: list[int] = []
        count = len(form.program.constant)
        for matrix, own in zip(problem.form.matrices, first.point.spectra, strict=True):
            orders += (blocks := getattr(own, "orders", [matrix.algebra.dimension]))
            entries = sum(map(svec_length, blocks))
            count += entries * (
                max(blocks, default=0) if matrix.algebra.exact_blocks else matrix.algebra.dimension
            )
        sizes = Sizes(form.schur_order, orders, scalars=len(problem.form.rhs) + len(problem.norms))
    backend = extended_backend(bits, goal)
    return backend.seconds(sizes) + _PER_FRACTION * count, backend.memory(sizes) <= memory_limit()
