"""Tensor products of algebras, computed in the factors."""

from functools import cached_property, reduce
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra, Element
from symalg.errors import InputError
from symalg.runtime.memory import require_memory


class TensorProduct(Algebra):
    """The span of the Kronecker products B_i ⊗ C_j, which have the index i·d₂ + j.

    The point (x, y) has the number x·n₂ + y, as in ``numpy.kron``.
    """

    def __init__(self, left: Algebra, right: Algebra) -> None:
        self.factors = left, right
        if any(getattr(factor.order, "free_symbols", None) for factor in self.factors):
            raise InputError("a factor needs numbers; give the symbols values with subs")
        self._shape = left.dimension, right.dimension
        self.order, self.dimension = left.order * right.order, left.dimension * right.dimension
        require_memory(100 * self.dimension, f"an algebra of dimension {self.dimension:,}")
        self.exact, self.coherent = left.exact and right.exact, left.coherent and right.coherent
        self.squared_norms = _outer(left.squared_norms, right.squared_norms)
        self.transposed = _paired(left.transposed, right.transposed, right.dimension)

    def kron(self, left: Any, right: Any) -> Element:
        """Return the Kronecker product of an element of each factor."""
        x, y = self.factors[0].element(left), self.factors[1].element(right)
        if self.exact and x.would_round(y.coefficients):
            return Element.rounding(self, x.ratios.outer(y.ratios))
        return Element(self, _outer(x.coefficients, y.coefficients))

    @cached_property
    def identity(self) -> Element:
        return self.kron(*(factor.identity for factor in self.factors))

    @cached_property
    def transpose_signs(self) -> np.ndarray:
        return _outer(*(factor.transpose_signs for factor in self.factors))

    @property
    def frame(self) -> np.ndarray | None:
        if all(factor.frame is None for factor in self.factors):
            return None
        return np.kron(*(np.eye(f.order) if f.frame is None else f.frame for f in self.factors))

    @property
    def is_homogeneous(self) -> bool:
        return all(factor.is_homogeneous for factor in self.factors)

    @cached_property
    def representatives(self) -> tuple[np.ndarray, np.ndarray] | None:
        left, right = (factor.representatives for factor in self.factors)
        if left is None or right is None:
            return None
        order = self.factors[1].order
        return _paired(left[0], right[0], order), _paired(left[1], right[1], order)

    @cached_property
    def is_commutative(self) -> bool:
        return all(factor.is_commutative for factor in self.factors)

    @cached_property
    def is_schurian(self) -> bool:
        return all(f.is_schurian for f in self.factors) if self.coherent else super().is_schurian

    @cached_property
    def loop_colours(self) -> np.ndarray:
        return _paired(self.factors[0].loop_colours, self.factors[1].loop_colours, self._shape[1])

    def definition(self) -> dict[str, Any]:
        return {"kind": "tensor", "factors": self.factors}

    def exact_constants(self) -> Any:
        left, right = self.factors
        return left.exact_constants().kron(right.exact_constants())

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if self.coherent and self.order < 2**40:
            return numbers.bilinear(self._products, x, y, self.order)
        (left, right), xs, ys = self.factors, x.reshape(self._shape), y.reshape(self._shape)
        basis = np.eye(left.dimension, dtype=np.int64)
        terms = (
            _outer(outer, right.multiply(xs[i], ys[j]))
            for i, j in np.ndindex(basis.shape)
            if (outer := left.multiply(basis[i], basis[j])).any()
        )
        return reduce(numbers.add, terms)

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        (d1, d2), (left, right) = self._shape, self.factors
        require_memory(24 * self.dimension**2, f"an algebra of dimension {self.dimension:,}")
        parts = np.array([right.left_matrix(part).ravel() for part in x.reshape(d1, d2)])
        i, j, k = (constants := left.structure_constants()).coords
        spread = sp.csr_array((constants.data, (_at(k, j, d1), i)), shape=(d1 * d1, d1))
        matrix = (spread @ parts).reshape(d1, d1, d2, d2)
        return matrix.transpose(0, 2, 1, 3).reshape(self.dimension, -1)

    def _structure_constants(self) -> sp.coo_array:
        return self.exact_constants().sparse()

    def matrix(self, x: np.ndarray) -> np.ndarray:
        require_memory(24 * self.order**2, f"a dense matrix of order {self.order:,}")
        left, right = self.factors
        if self.coherent:
            return x[self.rows(np.arange(self.order))]
        parts = zip(np.eye(left.dimension, dtype=np.int64), x.reshape(self._shape), strict=True)
        return reduce(np.add, (np.kron(left.matrix(u), right.matrix(part)) for u, part in parts))

    def rows(self, points: np.ndarray) -> np.ndarray:
        left, right = self.factors
        xs, ys = np.divmod(points, right.order)
        colours = _at(left.rows(xs)[:, :, None], right.rows(ys)[:, None], right.dimension)
        return colours.reshape(len(points), -1)

    def explain_difference(self, entry: Any, pair: tuple[int, int]) -> str:
        return "they have the same colours in both factors"

    @cached_property
    def _constants(self) -> list[sp.coo_array]:
        return [factor.structure_constants() for factor in self.factors]

    def _products(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        xs, ys = xs.reshape(-1, *self._shape), ys.reshape(-1, *self._shape)
        left, right = self._constants
        if self._shape[0] <= self._shape[1]:
            products = [_product(left, right, x, y) for x, y in zip(xs, ys, strict=True)]
        else:
            products = [_product(right, left, x.T, y.T).T for x, y in zip(xs, ys, strict=True)]
        return np.reshape(products, (len(xs), -1))


def _product(small: sp.coo_array, large: sp.coo_array, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Multiply Σ B_i ⊗ x_i by Σ B_j ⊗ y_j, with a sparse matrix of the large factor for each i."""
    (i, j, k), (a, b, c) = small.coords, large.coords
    product = np.zeros_like(x)
    for index in np.flatnonzero(x.any(axis=1)):
        (own,) = np.nonzero(i == index)
        used, position = np.unique(j[own], return_inverse=True)
        by_part = sp.coo_array((large.data * x[index, a], (c, b)), shape=large.shape[1:])
        by_basis = sp.coo_array((small.data[own], (k[own], position)), shape=(len(x), len(used)))
        product += by_basis.tocsr() @ (by_part @ y[used].T).reshape(-1, len(used)).T
    return product


def _outer(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return numbers.times(x[:, None], y).ravel()


def _at(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    return first.astype(np.int64) * count + second


def _paired(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    return _at(first[:, None], second, count).ravel()


def tensor_product(left: Algebra, right: Algebra) -> TensorProduct:
    """Return the algebra spanned by the Kronecker products of two algebras' matrices.

    Products and blocks are computed in the factors, so nothing has the order n₁·n₂. The result's
    method ``kron(x, y)`` gives the element x ⊗ y.

    Examples
    --------
    >>> from symalg import centralizer
    >>> triangle = centralizer([[1, 2, 0], [1, 0, 2]])
    >>> algebra = tensor_product(triangle, triangle)
    >>> x = algebra.kron(triangle.all_ones, triangle.identity)
    >>> algebra.order, x @ x
    (9, Element([3 0 3 0]))
    """
    for factor in (left, right):
        if not isinstance(factor, Algebra):
            raise InputError(f"a factor must be an algebra, not {type(factor).__name__}")
    return TensorProduct(left, right)
