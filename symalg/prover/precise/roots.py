"""Square roots of symmetric elements in extended precision, taken block by block."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.algebra.base import Algebra
from symalg.checker.record import MOST_BITS
from symalg.linalg.exact.rationals import as_fractions, quick
from symalg.linalg.wide import Wide
from symalg.linalg.wide.cholesky import Cholesky
from symalg.problems.precise.algebras import class_weights, coordinates
from symalg.reduction.precise.maps import RationalMap
from symalg.wedderburn.decompose import decompose

_MOST_STEPS = 40


class PreciseBlocks:
    """A representation of an algebra's symmetric elements, which are given by their coordinates."""

    def __init__(self, algebra: Algebra, known: RationalMap) -> None:
        self.algebra, self.bits = algebra, known.bits
        self._map = known if known.copies else RationalMap.refined(decompose(algebra), known.bits)
        self.identity = self.coordinates(algebra.identity.coefficients)
        # A root loses as many bits as its square's condition has.
        self._working = 2 * self.bits
        grams = map(self._wide, self._map.blocks(self.identity))
        self._turns = [Cholesky(gram).inverse for gram in grams]

    def coordinates(self, coefficients: np.ndarray) -> np.ndarray:
        return coordinates(self.algebra, coefficients)

    def images(self, coordinates: np.ndarray) -> list[Wide]:
        """Return the blocks in orthonormal bases."""
        pairs = zip(self._turns, self._map.blocks(coordinates), strict=True)
        return [turn @ self._wide(block) @ turn.T for turn, block in pairs]

    def rounded(self, images: Sequence[Wide]) -> dict[str, Any]:
        """Return the element with these images, as `Blocks.rounded` does."""
        algebra, part = self.algebra, self.algebra.symmetric
        blocks = [
            quick((turn.T @ image @ turn).fractions()) * copies
            for turn, image, copies in zip(self._turns, images, self._map.copies, strict=True)
        ]
        classes = self._map.adjoint(blocks) / quick(class_weights(algebra)) / quick(part.norms)
        top = float(abs(classes.astype(float) * part.norms).max()) / part.norms.max()
        exponent = math.frexp(top)[1] - min(self.bits, MOST_BITS // 2)
        whole = [round(value) for value in as_fractions(classes) * Fraction(2) ** -exponent]
        return {"exponent": exponent, "integers": part.combination(np.array(whole, dtype=object))}

    def _wide(self, block: np.ndarray) -> Wide:
        return Wide.of(as_fractions(block), self._working)


def identity_like(matrix: Wide) -> Wide:
    return Wide.of(np.eye(len(matrix)), matrix.bits)


def size(matrix: Wide) -> Fraction:
    """Return a power of two near the largest entry."""
    return Fraction(2) ** math.ceil(max(matrix.logarithms().max(), -10 * matrix.bits))


def times(matrix: Wide, factor: Fraction) -> Wide:
    return matrix * Wide.of(np.array(factor, dtype=object), matrix.bits)


def inverse(matrix: Wide) -> Wide | None:
    """Return the inverse of a matrix, unless it is not definite."""
    return found.inverse.T @ found.inverse if (found := Cholesky(matrix)).definite else None


def least_eigenvalue(matrix: Wide) -> Fraction:
    """Return a number below it, and within a modest factor of it unless rounding hides it."""
    one, top = identity_like(matrix), size(matrix) * len(matrix)
    if (found := inverse(matrix)) is not None:
        return 1 / (size(found) * len(matrix))
    low, high = -1, matrix.bits // 2  # The shift top/2^low makes it definite.
    while high - low > 1:
        middle = (low + high) // 2
        shifted = matrix + times(one, top / Fraction(2) ** middle)
        low, high = (middle, high) if Cholesky(shifted).definite else (low, middle)
    return -top / Fraction(2) ** low


def square_root(matrix: Wide) -> Wide | None:
    """Return the definite root, by the scaled iteration of Denman and Beavers in product form."""
    product, root, one = matrix, matrix, identity_like(matrix)
    for _ in range(_MOST_STEPS):
        if (other := inverse(product)) is None:
            return None
        miss = (product - one).logarithms().max()
        balance = (other.logarithms().max() - product.logarithms().max()) / 4
        scale = Fraction(2) ** round(balance) if miss > -2 else Fraction(1)
        product, other = times(product, scale**2), times(other, scale**-2)
        root = times(root @ (one + other), scale / 2)
        product = 0.25 * (product + other) + 0.5 * one
        if miss < -matrix.bits / 3:
            return 0.5 * (root + root.T)
    return None
