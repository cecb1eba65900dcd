"""A matrix of an algebra, held as its coefficients."""

from dataclasses import dataclass
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from symalg.algebra import numbers
from symalg.errors import InputError

if TYPE_CHECKING:
    from symalg.algebra.base import Algebra


@dataclass(frozen=True, eq=False)
class Element:
    """The matrix Σ coefficients[k] B_k, where B_k is the basis of ``algebra``.

    Elements add, scale, multiply (``@``) and transpose (``.T``) like matrices, exactly if the
    coefficients are integers or fractions. Only `toarray` builds the n × n matrix.
    """

    algebra: "Algebra"
    coefficients: np.ndarray

    # NumPy scalars must defer to our operators, and not expand the matrix.
    __array_ufunc__ = None

    @property
    def T(self) -> "Element":
        return Element(self.algebra, self.algebra.transpose(self.coefficients))

    def trace(self) -> Any:
        """Return the trace of the n × n matrix."""
        return self.dot(self.algebra.identity)

    def dot(self, other: Any) -> Any:
        """Return the trace inner product tr(selfᵀ other)."""
        if not isinstance(other, Element):
            return other.dot(self) if hasattr(other, "algebra") else self.dot(self._like(other))
        weighted = numbers.times(self.coefficients, self.algebra.squared_norms)
        return numbers.total(numbers.times(weighted, self._like(other).coefficients))

    def minimal_polynomial(self) -> Any:
        """Return the monic polynomial of least degree that vanishes here, as a SymPy ``Poly``."""
        from symalg.algebra.exact import structure

        return structure.minimal_polynomial(self)

    def toarray(self) -> np.ndarray:
        """Return the n × n matrix."""
        return self.algebra.matrix(self.coefficients)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.toarray(), dtype=dtype)

    def __add__(self, other: Any) -> "Element":
        if isinstance(other, Number) and other == 0:
            return self
        if not isinstance(other, Element):
            return NotImplemented
        return Element(self.algebra, numbers.add(self.coefficients, self._like(other).coefficients))

    __radd__ = __add__

    def __neg__(self) -> "Element":
        return Element(self.algebra, -self.coefficients)

    def __sub__(self, other: Any) -> "Element":
        return self + -other

    def __mul__(self, factor: Any) -> "Element":
        if not isinstance(factor, Number):
            return NotImplemented
        return Element(self.algebra, numbers.times(self.coefficients, numbers.number_array(factor)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Element":
        return self * numbers.reciprocal(divisor).item()

    def __matmul__(self, other: Any) -> "Element":
        if not isinstance(other, Element):
            return NotImplemented
        product = self.algebra.multiply(self.coefficients, self._like(other).coefficients)
        return Element(self.algebra, product)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Element):
            return NotImplemented
        return other.algebra is self.algebra and np.array_equal(
            self.coefficients, other.coefficients
        )

    def __repr__(self) -> str:
        return f"Element({np.array2string(self.coefficients, precision=6, threshold=12)})"

    def _like(self, other: Any) -> "Element":
        if isinstance(other, Element) and other.algebra is not self.algebra:
            raise InputError("the two elements belong to different algebras")
        return self.algebra.element(other)
