"""The simple components of an algebra over the rationals, each in a basis of its own."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from flint import fmpq_mat, fmpq_poly, fmpz_mat

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.algebra.exact.characters import separating
from symalg.algebra.exact.constants import Constants
from symalg.linalg.exact.integers import as_flint, from_flint, pivot_columns
from symalg.linalg.exact.rationals import exact_matrix, trace
from symalg.wedderburn.components import Field


class Multiplication:
    """The rows ``rows`` of the matrices of y ↦ xy, or of y ↦ yx, for rational x."""

    def __init__(self, c: Constants, below: int, rows: np.ndarray, left: bool = True) -> None:
        """The structure constants are the integers ``c`` over ``below``."""
        d, self._below = c.dimension, below
        place = np.full(d, -1)
        place[rows] = np.arange(len(rows))
        (own,) = np.nonzero(place[c.k] >= 0)
        factor, other = (c.i[own], c.j[own]) if left else (c.j[own], c.i[own])
        self._shape, at = (len(rows), d), (place[c.k[own]] * d + other, factor)
        # Both sides are cut into limbs so short that sums of d products fit in 63 bits.
        room = 62 - d.bit_length()
        self._own_bits = min(int(numbers.largest(c.values)).bit_length(), room // 2)
        self._bits = room - self._own_bits
        limbs = numbers.limbs(c.values[own], self._own_bits)
        self._limbs = [sp.csr_array((limb, at), shape=(len(rows) * d, d)) for limb in limbs]

    def __call__(self, x: fmpq_mat) -> fmpq_mat:
        integers, below = x.numer_denom()
        total = fmpz_mat(*self._shape)
        for t, limb in enumerate(numbers.limbs(from_flint(integers).ravel(), self._bits)):
            for s, constants in enumerate(self._limbs):
                part = as_flint((constants @ limb).reshape(self._shape))
                total += part * 2 ** (self._bits * t + self._own_bits * s)
        return fmpq_mat(total) / (below * self._below)


class RationalComponent:
    """A simple algebra over ℚ. Over the reals it is ``places`` blocks of one ``size`` and ``type``.

    Its elements are columns in ``basis``: their coefficients at the ``pivots``. Those of the whole
    algebra are called *full*. ``unit`` is its identity, and ``central`` generates its centre.
    """

    def __init__(self, whole: "RationalAlgebra", unit: fmpq_mat, centre_degree: int) -> None:
        self.whole, algebra = whole, whole.algebra
        projection = whole.left(unit)
        echelon, dimension = projection.transpose().rref()
        self.pivots = pivot_columns(echelon, dimension)
        self.basis = _rows(echelon, range(dimension)).transpose()
        self._left = Multiplication(whole.constants, whole.below, self.pivots)
        self.right = Multiplication(whole.constants, whole.below, self.pivots, left=False)
        self.unit = _rows(unit, self.pivots)
        self.central, self.centre_degree = self.left(whole.central) * self.unit, centre_degree
        partners = algebra.transposed[self.pivots]
        signs = diagonal(algebra.transpose_signs[self.pivots])
        self.transposition = signs * _rows(self.basis, partners)
        weights = numbers.times(algebra.identity.coefficients, algebra.squared_norms)
        self.trace = exact_matrix(weights[np.newaxis]) * self.basis
        # Symmetric matrices outnumber skew ones over the reals, and are fewer over the quaternions.
        excess = trace(self.transposition)
        self.type = Field.REAL if excess > 0 else Field.QUATERNION if excess else Field.COMPLEX
        self.places = centre_degree if excess else centre_degree // 2
        self.size = math.isqrt(dimension // (self.places * self.type.width))

    def left(self, full: fmpq_mat) -> fmpq_mat:
        """Return the matrix of y ↦ xy on the component, for any x of the whole algebra."""
        return self._left(full) * self.basis

    def acting(self, x: fmpq_mat) -> fmpq_mat:
        """Return the matrix of y ↦ xy, for an x of the component."""
        return self.left(self.basis * x)

    def rank(self, idempotent: fmpq_mat) -> int:
        """Return the rank of an idempotent in each real block."""
        share = (self.trace * idempotent)[0, 0] / (self.trace * self.unit)[0, 0]
        return int(share * self.size)


class RationalAlgebra:
    """An algebra whose structure constants are the integers ``constants`` over ``below``."""

    def __init__(self, algebra: Algebra, constants: Constants) -> None:
        self.algebra, d = algebra, algebra.dimension
        values, self.below = numbers.over_common_denominator(constants.values)
        self.constants = Constants(d, constants.i, constants.j, constants.k, values)
        self.left = Multiplication(self.constants, self.below, np.arange(d))
        unit, below = numbers.over_common_denominator(algebra.identity.coefficients)
        polynomial, powers = separating(self.constants, unit)
        self._polynomial = fmpq_poly(polynomial)
        self._powers = fmpq_mat(powers).transpose() / below
        self.central = column(self._powers, min(1, polynomial.degree() - 1))

    def components(self) -> Iterator[RationalComponent]:
        """Yield a component for each factor of the polynomial of a generic central element."""
        for factor, _ in self._polynomial.factor()[1]:
            rest = self._polynomial // factor
            unit = evaluated((rest % factor).xgcd(factor)[1] * rest, self._powers)
            yield RationalComponent(self, unit, factor.degree())


def evaluated(polynomial: fmpq_poly, powers: fmpq_mat) -> fmpq_mat:
    """Return a polynomial in the element whose powers, from the 0th on, are these columns."""
    return powers * fmpq_mat([[polynomial[t]] for t in range(powers.ncols())])


def column(matrix: fmpq_mat, index: int) -> fmpq_mat:
    return fmpq_mat([[matrix[row, index]] for row in range(matrix.nrows())])


def diagonal(values: np.ndarray) -> fmpq_mat:
    return fmpq_mat(as_flint(np.diag(values)))


def _rows(matrix: fmpq_mat, indices: Any) -> fmpq_mat:
    return fmpq_mat([[matrix[int(i), j] for j in range(matrix.ncols())] for i in indices])
