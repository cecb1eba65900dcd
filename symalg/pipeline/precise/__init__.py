"""Solving in extended precision. Only the tests here are loaded unless it is used."""

from typing import Any

from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.tolerances import DOUBLE
from symalg.pipeline.options import Options
from symalg.problems.solution import Solution, Status

#: Double precision is not tried for a smaller tolerance, and is not relied on for the second.
BEYOND_DOUBLE, RELIABLE = 1e-14, 1e-9
_HOPELESS = 1e3


def needs_bits(problem: Any, options: Options) -> bool:
    """Tell whether the problem is solved in extended precision from the start."""
    wanted = asks_for_bits(options) or _cancels_too_much(problem, options)
    return wanted and (options.precision != "auto" or not inexact_part(problem))


def _cancels_too_much(problem: Any, options: Options) -> bool:
    """Tell whether rounding the data alone would cause errors far above the tolerance."""
    rounding = getattr(problem, "cancellation", 0) * DOUBLE.epsilon
    automatic = options.precision == "auto" and options.method == Options.method
    return automatic and rounding > _HOPELESS * options.tolerance


def asks_for_bits(options: Options) -> bool:
    """Tell whether the options ask for more than double precision."""
    if options.precision != "auto":
        return options.precision not in ("double", DOUBLE_BITS)
    return options.tolerance < BEYOND_DOUBLE and options.method == Options.method


def may_help(solution: Solution, options: Options) -> bool:
    """Tell whether double precision has ended without a status, or with a doubt about its value."""
    if options.precision != "auto" or solution.point is None:
        return False
    doubts = set(solution.doubts) - set(options.loosened().doubts)
    return solution.status == Status.INACCURATE or (
        solution.status == Status.OPTIMAL and bool(doubts)
    )


def inexact_part(problem: Any) -> str | None:
    """Name what is known in double precision only, if anything is."""
    if not all(item.matrix.algebra.exact for item in getattr(problem, "matrices", ())):
        return "an algebra"
    return "the data" if getattr(problem, "rounded", True) else None
