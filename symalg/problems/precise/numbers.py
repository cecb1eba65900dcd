"""Maps, norms and tests of definiteness for arrays of FLINT's rationals."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from symalg.linalg.exact.rationals import quick
from symalg.problems.rational_map import Map

# Eigenvalues in double precision are good to this share of the norm.
_CLEAR = 1e-11
# The test of definiteness has this many bits more than the point.
_GUARD = 32


def quick_map(matrix: Map) -> Map:
    """Return the map whose `Map.apply` takes and gives such arrays."""
    return replace(matrix, integers=quick(matrix.integers) / matrix.denominator, denominator=1)


def norm(values: Any) -> float:
    """Return the Euclidean norm of floats whose squares may underflow."""
    return math.hypot(*np.ravel(values).tolist())


def negativity(blocks: Iterable[np.ndarray], bits: int) -> float:
    """Return a number above max(0, -λ_min) of some vectors and symmetric matrices."""
    found = 0.0
    for block in blocks:
        if block.size and (block.ndim == 1 or len(block) == 1):
            found = max(found, -float(block.min()))
        elif block.size:
            found = max(found, _negativity(block, bits + _GUARD, found))
    return found


def is_definite(block: np.ndarray, bits: int) -> bool:
    """Tell whether a vector is positive, or a matrix definite beyond the rounding of ``bits``."""
    return bool((block > 0).all()) if block.ndim == 1 else not _negativity(block, bits, math.inf)


def _negativity(matrix: np.ndarray, bits: int, known: float) -> float:
    """Find the least shift, to a factor of 4, after which there is a Cholesky factor."""
    from symalg.linalg.wide import Wide
    from symalg.linalg.wide.cholesky import Cholesky

    floats = matrix.astype(float)
    if not (top := abs(floats).max()):
        return 0.0
    size, least = top * len(matrix), top * float(np.linalg.eigvalsh(floats / top)[0])
    if abs(least) > _CLEAR * size:
        return max(0.0, _CLEAR * size - least)
    # In these units the rounding of the entries, and that in the factor, is below the margin.
    exponent, margin = math.frexp(size)[1] - bits, len(matrix) << 8
    unit = fmpq(2) ** -exponent
    whole = np.frompyfunc(lambda entry: int((entry * unit).floor()), 1, 1)(matrix)
    wide, identity = Wide.of(whole, bits), Wide.of(np.eye(len(matrix)), bits)

    def suffices(shift: int) -> bool:
        return Cholesky(wide + identity * Wide.of(np.array(shift - margin, object), bits)).definite

    if suffices(0):
        return 0.0
    if known == math.inf or (known and suffices(int(Fraction(known) / Fraction(2) ** exponent))):
        return known
    shifts = [margin << step for step in range(1, bits - 30, 2)]
    shift = shifts[bisect_left(shifts, True, hi=len(shifts) - 1, key=suffices)]
    return float(shift * Fraction(2) ** exponent)
