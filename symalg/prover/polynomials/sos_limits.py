"""Proofs that p - t is no sum of squares: for t above a bound, or for any t."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpq

from symalg.errors import CertificateError
from symalg.linalg.exact.rationals import fraction, rational
from symalg.polynomials.faces import Solve
from symalg.polynomials.gram import GramProgram
from symalg.polynomials.landscape import Centred, Valley
from symalg.polynomials.moments import Functional, least_functional
from symalg.polynomials.polynomial import Curve, Polynomial, Substitution, in_units
from symalg.problems.solution import Solution
from symalg.prover.margin import own_uncertainty
from symalg.prover.polynomials.records import (
    coefficients_record,
    monomials_record,
    semidefinite_record,
)
from symalg.prover.polynomials.sos import written_variables

# A point serves if p exceeds the value there by no more than so many times its uncertainty.
_UNCERTAINTIES = 10
# The shares of a measure with definite moments that are mixed into the solver's functional.
_MIXTURES = (Fraction(0), *(Fraction(1, 2**k) for k in range(52, 0, -4)))


def upper_witness(
    centred: Centred, program: GramProgram, valley: Valley, solution: Solution, solve: Solve
) -> dict[str, Any]:
    """Return a point at which p is about the value, or else a functional with L(p) about that."""
    assert solution.value is not None
    point = [rational(x) for x in valley.point.tolist()]
    at_point = record(centred.given, centred.substitutions, Curve(point, [0] * len(point)))
    lowest = fraction(centred.seen.terms(*point))
    if lowest <= solution.value + _UNCERTAINTIES * own_uncertainty(solution):
        return at_point
    substitutions = in_units(centred.seen, program.units)
    finely = partial(solve, tolerance=solution.tolerance)
    found = least_functional(centred.seen, program.monomials, program.units, finely)
    for functional in _mixtures(found) if found else ():
        if _value(centred.seen, program, functional) >= lowest:
            break
        if (squares := semidefinite_record(functional.matrix())) is not None:
            steps = centred.substitutions + substitutions
            return record(centred.given, steps, functional, squares)
    return at_point


def refutation_witness(polynomial: Polynomial, solution: Solution, solve: Solve) -> dict[str, Any]:
    """Return the proof that an infeasible solution's exact argument carries."""
    argument: Any = solution.argument
    if not hasattr(argument, "proof"):
        raise CertificateError("no exact argument shows that there is no sum of squares")
    return record(polynomial, argument.substitutions, argument.proof)


def record(
    polynomial: Polynomial,
    substitutions: Sequence[Substitution],
    proof: Curve | Functional,
    squares: list[dict[str, Any]] | None = None,
) -> dict[str, Any]:
    """Return the witness ``curve`` or ``functional``. ``squares`` saves factoring once more."""
    used = written_variables(polynomial)
    steps = [
        {"variable": used.index(k)}
        | coefficients_record({m: fraction(c) for m, c in image.terms()}, used)
        for k, image in substitutions
        if k in used
    ]
    if isinstance(proof, Curve):
        factors, powers = (
            [fraction(proof.factors[i]) for i in used],
            [proof.powers[i] for i in used],
        )
        return {"kind": "curve", "substitutions": steps, "factors": factors, "powers": powers}
    squares = squares or semidefinite_record(proof.matrix())
    if squares is None:
        raise CertificateError("the moment matrix of the functional is not semidefinite")
    basis = monomials_record(proof.monomials, used)
    return {
        "kind": "functional",
        "substitutions": steps,
        "functionals": [coefficients_record(proof.moments, used)],
        "sums": [{"multiplier": "1", "monomials": basis, "squares": squares}],
    }


def _mixtures(functional: Functional) -> Iterator[Functional]:
    """Move the functional ever further towards the mean over the cube [-1, 1]^n."""
    cube = {m: math.prod(Fraction(1 - k % 2, k + 1) for k in m if k) for m in functional.moments}
    for share in _MIXTURES:
        mixed = {m: value + share * (cube[m] - value) for m, value in functional.moments.items()}
        yield Functional(functional.monomials, mixed)


def _value(polynomial: Polynomial, program: GramProgram, functional: Functional) -> Fraction:
    """Return L(p), where L takes the variables in their units."""
    total = Fraction(0)
    for monomial, c in polynomial.terms.terms():
        powers = tuple(map(int, monomial))
        scaled = fraction(c * fmpq(2) ** int(program.units @ powers))
        total += scaled * functional.moments.get(powers, 0)
    return total
