"""Refining the factors of a kissing solution until the identities hold almost exactly.

The checker bounds a defect by its coefficients, which are many orders of magnitude larger than
its values on the domain. So the factors are kept exact, their defect is measured exactly, and
Newton steps in floating point remove it, a few digits at a time.
"""

import logging
import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat

from symalg.errors import CertificateError
from symalg.linalg.exact.dyadic import binary_exponent
from symalg.linalg.exact.rationals import rational
from symalg.polynomials.sampled import newton_step, polished, square_root
from symalg.polynomials.spherical import ONE, Unknown, size_bound
from symalg.polynomials.spherical_samples import SampledKissing
from symalg.problems.solution import Solution
from symalg.prover.margin import SHARES, finer_shares
from symalg.prover.polynomials.records import squares_record
from symalg.runtime.progress import report

log = logging.getLogger(__name__)

# An attempt ends after so many steps in a row that do not halve the defects.
_PATIENCE = 3


def kissing_witness(sampled: SampledKissing, solution: Solution, solve: Any) -> dict[str, Any]:
    """Return the witness that holds the `exact_factors`."""
    return identity_witness(*exact_factors(sampled, solution))


def identity_witness(factors: dict[Unknown, fmpz_mat], bits: int) -> dict[str, Any]:
    """Return the witness for factors with so many binary places."""
    sums = [_sum(unknown, factor, bits) for unknown, factor in factors.items()]
    return {"kind": "identity", "sums": sums}


def exact_factors(
    sampled: SampledKissing, solution: Solution
) -> tuple[dict[Unknown, fmpz_mat], int]:
    """Return the factors of all matrices as integers, and the binary places that they have."""
    size = max(solution.value or 1.0, 1.0)
    # Rounding is magnified by the coefficients of the basis, and by the number of triples.
    guard = 18 + sampled.cancellation + 2 * int(size).bit_length()
    for share in *finer_shares(solution, SHARES[0]), *SHARES:
        bits = guard + math.ceil(-math.log2(min(share, SHARES[0])))
        if factors := _refined(sampled, solution.X, size, share, bits):
            return factors, bits
    raise CertificateError("the solution is too far from meeting the polynomial identities")


def _refined(
    sampled: SampledKissing, blocks: list[np.ndarray], size: float, share: float, bits: int
) -> dict[Unknown, fmpz_mat] | None:
    """Return factors whose second defect is nearly a small positive constant, the cushion.

    Without one there may be no interior point: at low degrees every τ and F_k must vanish.
    """
    program, unknowns = sampled.program, sampled.unknowns
    cushion = rational(share / size) * program.has_triples
    lift = share / sum(map(len, blocks))
    rhs = sampled.sample(-ONE, cushion * ONE)
    roots = changes = polished(sampled.grams, [square_root(x, lift) for x in blocks], rhs)
    factors = {unknown: fmpz_mat(*x.shape) for unknown, x in zip(unknowns, blocks, strict=True)}
    best: Fraction | float = math.inf
    idle = steps = 0
    while idle < _PATIENCE and all(np.isfinite(change).all() for change in changes):
        report(steps := steps + 1)
        for k, unknown in enumerate(unknowns):
            factors[unknown] += sampled.coefficients(k, changes[k], bits)
        objective, pairs, triples = program.evaluate(factors, bits)
        triples -= cushion
        loss = size_bound(Fraction(0), pairs, triples, 2 * math.ceil(objective)) / objective
        log.debug("the defects cost 2^%d of the bound", binary_exponent(loss))
        if loss <= share:
            return factors
        best, idle = (loss, 0) if 2 * loss < best else (best, idle + 1)
        changes = newton_step(sampled.grams, roots, sampled.sample(pairs, triples))
        roots = [root + change for root, change in zip(roots, changes, strict=True)]
    return None


def _sum(unknown: Unknown, factor: fmpz_mat, bits: int) -> dict[str, Any]:
    squares = squares_record(Fraction(1, 4**bits), range(factor.ncols()), factor.tolist())
    return {"multiplier": f"{unknown.role} {unknown.number}", "squares": [squares]}
