"""Upper bounds on kissing numbers and other spherical codes, by polynomial identities."""

import re
from contextlib import suppress
from dataclasses import dataclass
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
from symalg.errors import InputError
from symalg.linalg.exact.rationals import rational
from symalg.polynomials.spherical import KISSING, KissingProgram, check_dimension, gegenbauer
from symalg.polynomials.spherical_samples import SampledKissing, least_half_degree
from symalg.problems.meaning import Claim, Meaning
from symalg.problems.solution import Solution, Status
from symalg.prover.polynomials.kissing import kissing_witness
from symalg.prover.polynomials.kissing_limits import lower_witness, refutation_witness

_DEFAULT_DEGREE = 6
_QUADRATURE = "a quadrature of this degree has all its nodes in [−1, {}]"
_COSINE = re.compile(r"[-+]?([0-9]{1,30}(/[0-9]{1,30})?|[0-9]?\.[0-9]{1,30})")
_MISSED = "There is a bound of this degree, but double precision misses it."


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
    if program.has_triples and not _has_linear_bound(program):
        first = answer(partial(formulate, program, triples_alone=True), **options)
        if first.status == Status.INFEASIBLE:
            return first
    return answer(partial(formulate, program), **options)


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
    sampled, exists = SampledKissing(program, symmetry), _has_linear_bound(program)
    claim = Claim(
        "kissing",
        program.data,
        prover=partial(kissing_witness, sampled),
        other_prover=partial(lower_witness, sampled),
        refuter=partial(refutation_witness, program),
    )
    meaning = Meaning(
        claim,
        side="primal",
        feasible=_MISSED if exists else None,
        bounded="The solver found a ray, but every bound is positive.",
        refutation=None if exists or program.has_triples else _QUADRATURE.format(program.cosine),
        facts=sampled.facts(),
    )

    def read(solution: Solution) -> KissingBound:
        return KissingBound(solution, integer_bound(solution), program.degree)

    return Formulation(
        sampled.triples_alone() if triples_alone else sampled.problem(), meaning, read
    )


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
