"""Upper bounds on kissing numbers and other spherical codes, by polynomial identities."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from symalg.algebra.numbers import number_array
from symalg.applications.base import (
    Bound,
    Formulation,
    answer,
    integer_bound,
    refuse_group,
    time_limited,
)
from symalg.errors import InputError, TooLargeError
from symalg.linalg.exact.rationals import rational
from symalg.linalg.precision import MOST_BITS
from symalg.pipeline.again import FollowUp
from symalg.pipeline.options import Options
from symalg.pipeline.precise import RELIABLE, asks_for_bits
from symalg.polynomials.spherical import (
    IRREDUCIBLE,
    KISSING,
    MODULES,
    KissingProgram,
    check_dimension,
    gegenbauer,
)
from symalg.polynomials.spherical_samples import SampledKissing, least_half_degree
from symalg.problems.meaning import Claim, Meaning
from symalg.problems.problem import Problem
from symalg.problems.solution import Solution, Status
from symalg.problems.status import doubted
from symalg.prover.polynomials.kissing import kissing_witness
from symalg.prover.polynomials.kissing_limits import Statement, lower_witness, refutation_witness
from symalg.runtime.progress import OutOfTime
from symalg.wedderburn.components import Component, Field, facts_of

_DEFAULT_DEGREE = 6
# The least tolerance that the rounded data at sample points can meet.
_SAMPLED = 1e-12
# Monomials lose up to so many bits for each degree. The solver takes only those that it needs.
_BITS_PER_DEGREE = 8
_QUADRATURE = "a quadrature of this degree has all its nodes in [−1, {}]"
_COSINE = re.compile(r"[-+]?([0-9]{1,30}(/[0-9]{1,30})?|[0-9]?\.[0-9]{1,30})")
_MISSED = "There is a bound of this degree, but the solver's precision misses it."


@dataclass(frozen=True, eq=False, repr=False)
class KissingBound(Bound):
    """The value is an upper bound on the kissing number, or on the size of a spherical code.

    Attributes
    ----------
    integer_bound
        The bound rounded down; None unless the status is optimal.
    degree
        The degree that was used.
    """

    integer_bound: int | None
    degree: int


@time_limited
def kissing_bound(
    n: int,
    *,
    bound: str = "three-point",
    degree: int | None = None,
    cos: Any = KISSING,
    **options: Any,
) -> KissingBound:
    """Return an upper bound on the number of unit balls that can touch one in dimension ``n``.

    Parameters
    ----------
    n
        At least 2.
    bound
        ``"three-point"`` for the bound of Bachoc and Vallentin, or ``"lp"`` for that of Delsarte,
        Goethals and Seidel.
    degree
        A higher degree gives a better bound. The default is 6, or more in a dimension in which
        6 is too low for any bound. If the degree is too low, the status is ``infeasible``.
    cos
        The largest inner product of two points, for any code on the unit sphere: a rational
        between -1 and 1, or text such as ``"1/6"``. A float is the binary fraction that it is.
    options
        Those of `solve`.

    Examples
    --------
    >>> kissing_bound(8, bound="lp").integer_bound
    240
    >>> round(kissing_bound(3, degree=4).value, 4)
    13.2442
    >>> kissing_bound(22, bound="lp", cos=Fraction(1, 6)).integer_bound
    275
    """
    refuse_group("kissing_bound", options)
    check_dimension(n)
    cosine = _cosine(cos)
    if degree is None:
        half = least_half_degree(n, cosine)
        degree = max(_DEFAULT_DEGREE, 2 * half if bound == "lp" else half)
    KissingProgram(n, bound, degree)  # It refuses a degree that is no whole number.
    program = KissingProgram(int(n), bound, int(degree), cosine)
    given = Options(**options)
    exact = _may_take_bits(given) and given.tolerance < _SAMPLED
    if program.has_triples and not _has_linear_bound(program):
        rough = {"tolerance": _SAMPLED, "precision": "double"} if exact else {}
        first = answer(partial(formulate, program, triples_alone=True), **options | rough)
        if first.status == Status.INFEASIBLE:
            return first
    if exact:
        return _in_coefficients(program, options)
    more = FollowUp[KissingBound](
        "in the coefficients, which are exact",
        lambda first, _: first.status == Status.INACCURATE and _may_take_bits(given),
        lambda first, _: _beyond_samples(first, program, options),
    )
    return answer(lambda split: replace(formulate(program, split), follow_ups=(more,)), **options)


def _may_take_bits(options: Options) -> bool:
    automatic = options.precision == "auto" and options.method == Options.method
    return automatic or asks_for_bits(options)


def _in_coefficients(program: KissingProgram, options: dict[str, Any]) -> KissingBound:
    """Solve the program whose data is exact, in extended precision."""
    from symalg.pipeline.precise.search import bits_for, goal_for
    from symalg.prover.polynomials.kissing_coefficients import ExactKissing

    if (given := Options(**options)).precision == "auto":
        bits = 2 * bits_for(goal_for(given.tolerance)) + _BITS_PER_DEGREE * program.total_degree
        options = options | {"precision": min(bits, MOST_BITS)}
    exact = ExactKissing(program)
    return answer(lambda _: _formulation(exact.problem(), exact, exact.witness, True), **options)


def _beyond_samples(
    first: KissingBound, program: KissingProgram, options: dict[str, Any]
) -> KissingBound:
    """Go on in the coefficients if the tolerance asks for many digits; else say how to."""
    doubt = f"A tolerance below {_SAMPLED:g} solves the program with exact data, at a higher cost."
    if first.solution.tolerance < RELIABLE:
        doubt = "A solve with exact data and more bits did not settle this either."
        try:
            if (second := _in_coefficients(program, options)).status == Status.OPTIMAL:
                return second
        except (TooLargeError, OutOfTime) as error:
            doubt = f"Exact data could not be used: {str(error) or 'time ran out'}."
    return replace(first, solution=doubted(first.solution, doubt))


def _cosine(given: Any) -> Fraction:
    cosine = None
    with suppress(ZeroDivisionError):
        if not isinstance(given, str):
            number = number_array(given, "the cosine")
            cosine = None if number.ndim or number.dtype.kind == "c" else Fraction(number.item())
        elif _COSINE.fullmatch(given.strip()):
            cosine = Fraction(given)
    if cosine is None or not -1 < cosine < 1:
        raise InputError(
            f"the cosine must be a rational between -1 and 1, such as 1/6 or 0.45, not {given!r}"
        )
    if cosine.denominator > 10**30:
        raise InputError("the cosine's denominator can have at most 30 digits")
    return cosine


def formulate(
    program: KissingProgram, symmetry: bool, triples_alone: bool = False
) -> Formulation[KissingBound]:
    """Minimise the program's bound over its Gram matrices.

    ``triples_alone`` asks only for an F ≠ 0 that meets the inequality on triples: the first step
    of a facial reduction. If there is none, only the linear program remains, and the whole
    program has no Farkas certificate.
    """
    sampled = SampledKissing(program, symmetry)
    problem = sampled.triples_alone() if triples_alone else sampled.problem()
    return _formulation(problem, sampled, partial(kissing_witness, sampled), symmetry)


def _formulation(
    problem: Problem, stated: Statement, prover: Callable[..., dict[str, Any]], symmetry: bool
) -> Formulation[KissingBound]:
    program = stated.program
    exists = _has_linear_bound(program)
    claim = Claim(
        "kissing",
        program.data,
        prover=prover,
        other_prover=partial(lower_witness, stated),
        refuter=partial(refutation_witness, program),
    )
    meaning = Meaning(
        claim,
        side="primal",
        feasible=_MISSED if exists else None,
        bounded="The solver found a ray, but every bound is positive.",
        refutation=None if exists or program.has_triples else _QUADRATURE.format(program.cosine),
        facts=_facts(program, symmetry),
    )

    def read(solution: Solution) -> KissingBound:
        return KissingBound(solution, integer_bound(solution), program.degree)

    return Formulation(problem, meaning, read)


def _facts(program: KissingProgram, symmetry: bool) -> dict[str, Any]:
    """Return the sizes of the Gram matrices of the symmetric sums of squares, if any."""
    blocks = [
        Component(program.order(unknown), 1 + (unknown.role == "standard"), Field.REAL)
        for unknown in program.unknowns(IRREDUCIBLE if symmetry else ["regular"])
        if unknown.role in MODULES
    ]
    return facts_of(blocks) | {"group_order": 6 if symmetry else 1} if blocks else {}


def _has_linear_bound(program: KissingProgram) -> bool:
    """Tell whether the degree is high enough for a bound in which the triples play no part."""
    return program.total_degree >= _least_degree(program.dimension, program.cosine)


def _least_degree(dimension: int, cosine: Fraction) -> int:
    """Return the least degree of a linear programming bound: 2k - 2 or 2k - 1 (Levenshtein).

    Up to degree 2k - 3, Gauss's quadrature has no node above the cosine. Radau's, whose nodes are
    the zeros of P_k + P_(k-1), serves for degree 2k - 2 unless one of them is above it.
    """
    k = least_half_degree(dimension, cosine)
    *_, before, last = gegenbauer(dimension, k, rational(cosine))
    return 2 * k - 2 if before + last < 0 else 2 * k - 1
