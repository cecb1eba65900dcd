"""More bits for a polynomial without constraints.

The program at sample points has rounded data. That of the moments is exact, and so takes over.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from symalg.applications.base import Formulation, answer
from symalg.applications.sos import constrained
from symalg.applications.sos.program import SumOfSquares
from symalg.applications.sos.result import SosBound
from symalg.errors import NumericalError, TooLargeError
from symalg.pipeline.again import FollowUp
from symalg.pipeline.options import Options
from symalg.pipeline.precise import RELIABLE, asks_for_bits
from symalg.problems.solution import Solution, Status
from symalg.problems.status import doubted, withheld
from symalg.runtime.memory import memory_limit
from symalg.runtime.progress import OutOfTime, within
from symalg.solver.backend import Sizes
from symalg.solver.registry import extended_backend

# Monomials lose about so many bits for each degree, beyond those that the tolerance needs.
_BITS_PER_DEGREE = 4


def bounded(
    formulate: Callable[[bool], Formulation[SosBound]], group: Any, options: dict[str, Any]
) -> SosBound:
    """Answer in double precision, which also finds any exact argument against a bound; go on."""
    given = Options(**options)

    def followed(symmetry: bool) -> Formulation[SosBound]:
        stated = formulate(symmetry)
        began, ends = time.monotonic(), list[float]()

        def read(solution: Solution) -> SosBound:
            # Only the solve earns time for more bits, not the search for exact arguments after it.
            ends.append(time.monotonic())
            return stated.read(solution)

        more = FollowUp[SosBound](
            "for the moments, whose data is exact",
            lambda bound, _: _may_help(bound, given),
            lambda bound, _: _with_more_bits(given, group, bound, ends[0] - began),
        )
        return replace(stated, read=read, follow_ups=(*stated.follow_ups, more))

    rough = {"tolerance": max(given.tolerance, RELIABLE)} if asks_for_bits(given) else {}
    return answer(followed, **options | rough | {"precision": "double"})


def _may_help(bound: SosBound, options: Options) -> bool:
    if asks_for_bits(options):
        return bound.status in (Status.OPTIMAL, Status.INACCURATE)
    return (
        options.precision == "auto"
        and options.method == Options.method
        and bound.status == Status.INACCURATE
    )


def _with_more_bits(options: Options, group: Any, first: SosBound, spent: float) -> SosBound:
    from symalg.pipeline.precise.moving import CUT_SHORT, allowance
    from symalg.pipeline.precise.search import bits_for, goal_for

    question = first.question
    assert isinstance(question, SumOfSquares)
    polynomial, asked = question.centred.given, asks_for_bits(options)

    def kept(doubt: str) -> SosBound:
        solution = replace(first.solution, tolerance=options.tolerance)
        short = solution.errors.worst > options.tolerance
        return replace(first, solution=(withheld if short else doubted)(solution, doubt))

    if polynomial.rounded:
        return kept("More bits cannot help: a coefficient is known in double precision only.")
    count, degree = len(polynomial.names), int(polynomial.exponents.sum(axis=1).max(initial=0))
    goal, rows = goal_for(options.tolerance), math.comb(count + degree // 2, count)
    bits = (
        bits_for(goal) + _BITS_PER_DEGREE * degree
        if options.precision == "auto"
        else int(options.precision)
    )
    sizes = Sizes(math.comb(count + degree, count), [rows], [rows * rows / 2])
    backend = extended_backend(bits, goal)
    cost = backend.seconds(sizes), backend.memory(sizes) <= memory_limit()
    asked = asked or options.tolerance < RELIABLE
    seconds, advice = allowance(*cost, bits, options, asked, spent)
    if not seconds:
        return kept(advice)
    changes = {name: getattr(options, name) for name in ("reduce", "presolve", "tolerance", "seed")}
    stated = partial(constrained.formulate, question.source, [], None, group, options.seed)
    cut = CUT_SHORT.format(bits)
    try:
        with within(seconds):
            second = answer(stated, **changes, precision=bits, workdir=options.workdir)
    except (NumericalError, TooLargeError) as reason:
        return kept(f"More bits could not be used: {reason}.")
    except OutOfTime:
        return kept(cut)
    if second.status == Status.OPTIMAL:
        return replace(second, solution=_with_floats_of(first.solution, second.solution))
    if second.status == Status.LIMIT:
        return kept(cut)
    return kept(f"A solve with {bits} bits did not settle this either.")


def _with_floats_of(first: Solution, second: Solution) -> Solution:
    """Keep X a list of Gram matrices, as it is without more bits."""
    second = replace(second, in_floats=first)
    if first.status == Status.OPTIMAL:
        return second
    return doubted(second, "The value needed more bits, but X, y and Z are the inaccurate floats.")
