"""The null projection and the square root of an algebra's element, in fixed point.

Both come from products alone, so they need no blocks, and have any number of digits.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

import numpy as np
from flint import fmpz_mat

from symalg.algebra.ratios import Ratios
from symalg.checker.algebras.base import Algebra
from symalg.checker.algebras.configuration import Configuration
from symalg.linalg.exact.dyadic import binary_exponent
from symalg.problems.rational_map import Map
from symalg.runtime.progress import report

_GUARD_BITS = 96
# Up to this dimension a table is quicker than the checker's product, whose limbs are short.
_TABULATED = 100
# An iteration that converges quadratically has done so after so many steps, or never does.
_QUADRATIC_STEPS = 24


def fixed(values: np.ndarray, bits: int) -> np.ndarray:
    """Return rationals times 2^bits, rounded down."""
    return np.array([(x.numerator << bits) // x.denominator for x in values], dtype=object)


def exponent_of(values: Any) -> int:
    """Return about the binary logarithm of the largest absolute value."""
    top = Fraction(max(map(abs, values), default=0) or 1)
    return binary_exponent(top)


def root_record(integers: np.ndarray, exponent: int, spare: int) -> dict[str, Any]:
    """Return integers·2^exponent as a witness has it, without their last ``spare`` bits."""
    spare = max(spare, 0)
    return {"integers": (integers + (1 << spare) // 2) >> spare, "exponent": exponent + spare}


class Elements:
    """Functions of the symmetric elements of an algebra, which are given by rationals."""

    def __init__(self, algebra: Algebra, bits: int) -> None:
        # A coefficient moves an eigenvalue by up to 2^spread times as much.
        self._spread = math.ceil(algebra.growth * sum(algebra.squared_norms)).bit_length()
        self.algebra, self.bits = algebra, bits + _GUARD_BITS + 2 * self._spread
        self._one, self._asked = fixed(algebra.identity, self.bits), bits

    def rough(self) -> Self:
        """Return the same with the bits that a root needs: it has only to leave a small rest."""
        return type(self)(self.algebra, self._asked // 3)

    def kernel(self, x: np.ndarray, threshold: Fraction) -> np.ndarray | None:
        """Return the projection on the eigenvalues below the threshold; None if one is near it.

        A high power of I - X/‖X‖ is nearly that projection, and E ↦ 3E² - 2E³ then converges to it.
        """
        integers = fixed(x, self.bits)
        above, least = self._norm_bits(integers), self.bits + exponent_of([threshold])
        if above <= least:
            return self.algebra.identity
        e = self._one - ((integers << self.bits) >> above)
        for _ in range(above - least):
            e = self._product(e, e)
            if self._norm_bits(e) < self.bits // 2:
                return 0 * e
        for _ in range(_QUADRATIC_STEPS):
            square = self._product(e, e)
            if (error := self._norm_bits(square - e)) > self.bits + self._spread:
                break
            e = 3 * square - 2 * self._product(square, e)
            if error < self.bits // 2:
                return e * Fraction(1, 2**self.bits)
        return None

    def rounded_product(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return self._product(fixed(x, self.bits), fixed(y, self.bits)) * Fraction(1, 2**self.bits)

    def times(self, elements: Map, factor: np.ndarray) -> Map:
        """Return the map that multiplies the image under ``elements`` by ``factor``, exactly."""
        factor, below = Ratios.of(factor)
        products = [Map.of([], [], np.zeros(0, dtype=object), elements.shape)]
        for column in np.unique(elements.columns) if factor.any() else ():
            report(len(products))
            own, x = elements.columns == column, np.zeros(len(factor), dtype=object)
            x[elements.rows[own]] = elements.integers[own]
            (rows,) = np.nonzero(image := self.algebra.integer_product(x, factor))
            products.append(Map(rows, np.full(len(rows), column), image[rows], 1, elements.shape))
        rows, columns, values = (
            np.concatenate([getattr(m, name) for m in products])
            for name in ("rows", "columns", "integers")
        )
        return Map.of(
            rows, columns, values * Fraction(1, below * elements.denominator), elements.shape
        )

    def root(self, x: np.ndarray) -> dict[str, Any] | None:
        """Return a W for which X - W Wᵀ is dominant; None unless X is positive definite.

        The iteration of Newton and Schulz gives Y = √X and Z = 1/√X. For a small t, Y - t Z then
        leaves 2t I - t² Z².
        """
        (y, exponent), z = self._normalised(x), self._one
        for _ in range(self.bits // 2):
            miss = self._one - self._product(z, y)
            if (error := self._norm_bits(miss)) > self.bits + self._spread:
                break
            y, z = y + (self._product(y, miss) >> 1), z + (self._product(miss, z) >> 1)
            shift = 2 * (self._norm_bits(z) - self.bits) + self._spread + 2
            spare = self.bits - shift - self._spread - 4
            if 2 * error - self.bits < spare - self._spread:
                return root_record(y - (z >> shift), exponent - self.bits, spare)
        return None

    def _normalised(self, x: np.ndarray) -> tuple[np.ndarray, int]:
        """Return X/4^e in fixed point, with no eigenvalue above 1, and e."""
        coarse = exponent_of(x) // 2
        integers = fixed(x * Fraction(4) ** -coarse, self.bits)
        fine = max(0, (self._norm_bits(integers) - self.bits + 1) // 2)
        return integers >> 2 * fine, coarse + fine

    def _norm_bits(self, integers: np.ndarray) -> int:
        """Return a k such that no eigenvalue exceeds 2^k."""
        algebra = self.algebra
        square = math.ceil(algebra.growth * (integers**2 @ algebra.squared_norms))
        return (square.bit_length() + 1) // 2

    def _product(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        report(0)
        algebra = self.algebra
        if isinstance(algebra, Configuration) and algebra.dimension <= _TABULATED:
            terms = fmpz_mat([np.outer(x, y).ravel().tolist()]) * _constants(algebra)
            return np.array([int(z) >> self.bits for z in terms.entries()], dtype=object)
        return algebra.integer_product(x, y) // 2**self.bits


@lru_cache(maxsize=4)
def _constants(algebra: Configuration) -> fmpz_mat:
    """Return p_ij^k at (i·d + j, k), by counting the paths between one pair of each colour."""
    d, pairs = algebra.dimension, zip(algebra.first, algebra.second, strict=True)
    paths = (
        algebra.row(x).astype(np.int64) * d + algebra.transposed[algebra.row(y)] for x, y in pairs
    )
    return fmpz_mat([np.bincount(own, minlength=d * d).tolist() for own in paths]).transpose()
