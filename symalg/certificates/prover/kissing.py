"""Refining the factors of a kissing solution until the identities hold almost exactly.

The checker bounds a defect by its coefficients, which are many orders of magnitude larger than
its values on the domain. So the factors are kept exact, their defect is measured exactly, and
Newton steps in floating point remove it, a few digits at a time.
"""

import logging
import math
from fractions import Fraction
from typing import Any

from symalg.applications.polynomials.rationals import fixed_point
from symalg.applications.polynomials.sampled import newton_step, square_root
from symalg.applications.polynomials.spherical import size_bound
from symalg.certificates.checker.record import written
from symalg.errors import CertificateError
from symalg.problems.solution import Solution
from symalg.runtime.progress import report

log = logging.getLogger(__name__)

# The defects may cost this share of the bound.
_LOSS = Fraction(1, 10**10)
_MOST_STEPS = 25


def witness(statement: Any, solution: Solution, solve: Any) -> dict[str, Any]:
    """Return the factors of all matrices as integers, over one power of two."""
    solved: Any = solution.problem
    program, formulation = statement.kissing, solved.origin.formulation
    # Rounding is magnified by the coefficients of the basis, and by the number of triples.
    bits = 48 + 3 * program.total_degree + 2 * int(abs(solution.value or 1)).bit_length()
    roots = [square_root(x) for x in solution.X]
    factors = {
        unknown: fixed_point(formulation.coefficients(k, roots[k]), bits)
        for k, unknown in enumerate(formulation.unknowns)
    }
    for step in range(_MOST_STEPS):
        report(step)
        objective, *defects = program.evaluate(factors, bits)
        loss = size_bound(objective, *defects, size=2 * math.ceil(objective)) / objective - 1
        log.debug("the defects cost 2^%d of the bound", _logarithm(loss))
        if loss <= _LOSS:
            matrices = [
                {
                    "role": role,
                    "number": number,
                    "factor": written([list(map(int, row)) for row in factor.tolist() if any(row)]),
                }
                for (role, number), factor in factors.items()
            ]
            return {"kind": "spherical", "bits": bits, "matrices": matrices}
        changes = newton_step(formulation.grams, roots, formulation.sample(*defects))
        for k, unknown in enumerate(formulation.unknowns):
            roots[k] = roots[k] + changes[k]
            factors[unknown] += fixed_point(formulation.coefficients(k, changes[k]), bits)
    raise CertificateError("the solution is too far from meeting the polynomial identities")


def _logarithm(number: Fraction) -> int:
    return number.numerator.bit_length() - number.denominator.bit_length()
