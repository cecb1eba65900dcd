"""Proofs that a kissing program gives no better bound than some number, or none at all."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from symalg.checker.claims.kissing import KissingClaim
from symalg.checker.record import Record
from symalg.checker.witnesses.functional import moment_matrix
from symalg.errors import CertificateError
from symalg.polynomials.moments import Monomial
from symalg.polynomials.spherical import KissingProgram
from symalg.problems.solution import Solution
from symalg.prover.certificate import NAME, checking
from symalg.prover.margin import SHARES, narrowed, own_point, with_margin
from symalg.prover.polynomials.records import coefficients_record, semidefinite_record

Moments = dict[Monomial, Fraction]


class Statement(Protocol):
    """A program with its identities as constraints, at sample points or in their coefficients."""

    program: KissingProgram

    def functionals(self, y: np.ndarray) -> tuple[Moments, Moments]:
        """Return the moments of the pairs and of the triples, if y weighs the constraints."""


def own_claim(program: KissingProgram) -> KissingClaim:
    """Return the checker's statement, without the limit on work that guards it against files."""
    claim = KissingClaim(Record(program.data, NAME))
    claim.ring.allowance = 2**62
    return claim


def lower_witness(stated: Statement, solution: Solution, solve: Any) -> dict[str, Any]:
    """Return the functionals of the solver's multipliers."""
    for y in _multipliers(solution, solve):
        if witness := _witness(stated.program, Fraction(1), *stated.functionals(-y)):
            return witness
    raise CertificateError("no functional was found whose moment matrices are all semidefinite")


def _multipliers(solution: Solution, solve: Any) -> Iterator[Any]:
    yield own_point(solution).y
    for share in SHARES[1:-1]:
        if (point := with_margin(solution, share * abs(solution.value or 1), solve)) is not None:
            yield from (nearer.y for _, nearer in narrowed(solution, point, share))


def refutation_witness(program: KissingProgram, solution: Solution, solve: Any) -> dict[str, Any]:
    """Return the mean over the sphere, which is 0 on each P_k and 1 on the constant.

    Up to a low degree it is also a quadrature with nodes in [-1, cosine], so nonnegative on the σ.
    """
    n = program.dimension
    mean: Moments = {}
    for k in range(program.total_degree // 2 + 1):
        mean[2 * k, 0, 0] = Fraction(
            math.prod(range(1, 2 * k, 2)), math.prod(range(n, n + 2 * k, 2))
        )
    if program.has_triples:
        raise CertificateError(
            "no single functional shows that a three-point program is infeasible: it takes a chain"
        )
    if witness := _witness(program, Fraction(0), mean, {}):
        return witness
    raise CertificateError("the mean over the sphere does not show that the program is infeasible")


def _witness(
    program: KissingProgram, weight: Fraction, pairs: Moments, triples: Moments
) -> dict[str, Any] | None:
    """Factor each moment matrix, as the checker will form it."""
    functionals: list[Moments] = [{(0, 0, 0): weight}, pairs, triples]
    sums = []
    with checking():
        stated = own_claim(program).program(regular=False)
        for name, multiplier in stated.multipliers.items():
            matrix, scale = moment_matrix(stated, functionals, name, multiplier.basis or [])
            if (squares := semidefinite_record(matrix * Fraction(1, scale))) is None:
                return None
            sums.append({"multiplier": name, "squares": squares})
    records = [coefficients_record(moments, range(3)) for moments in (pairs, triples)]
    return {"kind": "functional", "functionals": records, "sums": sums}
