"""Cholesky factors in extended precision, for the witnesses ``point`` and ``primal_point``."""

from fractions import Fraction
from typing import Any

import numpy as np

from symalg.checker.record import MOST_BITS
from symalg.formats.plain.rationals import written
from symalg.linalg.exact.dyadic import binary_exponent
from symalg.linalg.exact.rationals import quick
from symalg.linalg.wide import Wide
from symalg.linalg.wide.cholesky import Cholesky
from symalg.problems.precise.numbers import negativity
from symalg.prover.factors import zero_factor

# The factor is computed with this many bits more than are written.
_GUARD = 32


def factor(matrix: np.ndarray, bits: int) -> dict[str, Any] | None:
    """Return a factor W that leaves a dominant rest, or None if the matrix is not definite.

    The entries are fractions, and a row of zeros is allowed.
    """
    bits = min(bits, MOST_BITS - 2)
    (used,) = np.nonzero(matrix.astype(bool).any(axis=1))
    exponents, part = np.zeros(len(matrix), dtype=np.int64), matrix[np.ix_(used, used)]
    if not len(used):
        return zero_factor(len(matrix))
    if not (part.diagonal() > 0).all():
        return None
    own = [binary_exponent(v) // 2 + 1 for v in part.diagonal()]
    units = quick([Fraction(2) ** (bits - e) for e in own])
    # A little of the diagonal is left over, so that it dominates what rounding leaves.
    kept = (len(used) ** 2 + 8 << bits + 2) * np.eye(len(used), dtype=object)
    scaled = np.frompyfunc(lambda v: int(v.floor()), 1, 1)(quick(part) * np.outer(units, units))
    if not (found := Cholesky(Wide.of(scaled - kept, bits + _GUARD))).definite:
        return None
    integers = np.frompyfunc(round, 1, 1)(found.lower.fractions())
    rows, columns = np.nonzero(integers)
    exponents[used] = np.array(own) - bits
    return {
        "exponents": exponents.tolist(),
        "positions": np.column_stack([used[rows], columns]).tolist(),
        "integers": written(integers[rows, columns]),
    }


def shifted_factor(slack: np.ndarray, bits: int) -> dict[str, Any]:
    """Factor the slack; if it is not definite, then about the least shift of it that is."""
    if found := factor(slack, bits):
        return found
    shift = Fraction(2 * negativity([quick(slack)], bits)) + abs(slack).max() / 2 ** (bits - _GUARD)
    while not (found := factor(slack + shift * np.eye(len(slack), dtype=object), bits)):
        shift *= 16
    return found
