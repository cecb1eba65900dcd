"""The half of the protocol `Algebra` that works on plain arrays of coefficients."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.errors import InputError
from symalg.runtime.executors import using_executor
from symalg.runtime.memory import require_memory

if TYPE_CHECKING:
    from symalg.algebra.exact.constants import Constants


@dataclass(frozen=True, eq=False)
class SymmetricPart:
    """The symmetric elements of an algebra.

    A class is a basis matrix together with its transpose; their sum (or the matrix alone, if it
    is symmetric) is the class matrix. ``leaders`` holds the first basis matrix of each class,
    ``incidence`` (d × classes) the coefficients of the class matrices, and ``norms`` their norms.
    "Coordinates" are those in the class matrices scaled to norm 1.
    """

    leaders: np.ndarray
    incidence: sp.csr_array
    norms: np.ndarray

    def __len__(self) -> int:
        return len(self.leaders)

    def coefficients(self, coordinates: np.ndarray) -> np.ndarray:
        """Return the coefficients of the element, or of each row, with these coordinates."""
        return (self.incidence @ (coordinates / self.norms).T).T

    def coordinates(self, coefficients: np.ndarray) -> np.ndarray:
        """Return the coordinates of a symmetric element, or of each row."""
        return coefficients[..., self.leaders].astype(float) * self.norms

    def combination(self, multiples: np.ndarray) -> np.ndarray:
        """Return the coefficients of a sum of multiples of the class matrices, without rounding."""
        listed = self.incidence.tocoo()
        return numbers.sums(listed.row, listed.data * multiples[listed.col], listed.shape[0])


class Arithmetic(ABC):
    """Products, transposes and norms of the coefficients in a basis B_0, ..., B_{d-1}.

    The basis is orthogonal in the trace inner product, and the transpose of each basis matrix is
    a basis matrix, up to sign.

    Attributes
    ----------
    order, dimension
        n and d.
    exact
        Whether products of integers and fractions are computed without rounding.
    coherent
        Whether the basis consists of 0-1 matrices that sum to the all-ones matrix, so that the
        coefficients are the entries.
    squared_norms
        tr(B_kᵀ B_k) for each k.
    transposed
        The index of ±B_kᵀ for each k.
    """

    order: int
    dimension: int
    exact: bool = True
    coherent: bool = False
    squared_norms: np.ndarray
    transposed: np.ndarray
    #: The steps of one product, if their number grows with n.
    product_steps: int = 0
    #: Whether the matrices are the real forms of complex ones of half the order.
    doubled: bool = False
    #: Whether it was built as the centralizer of a group of matrices.
    is_commutant: bool = False

    @abstractmethod
    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the coefficients of the product; exactly, if the algebra and both factors are."""

    @abstractmethod
    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        """Return the d × d matrix of floats that maps the coefficients of y to those of xy."""

    @abstractmethod
    def _structure_constants(self) -> sp.coo_array: ...

    def structure_constants(self, *, executor: Any = None) -> sp.coo_array:
        """Return the sparse d × d × d array p with B_i B_j = Σ_k p[i, j, k] B_k.

        ``executor`` is that of `solve`.
        """
        with using_executor(executor):
            return self._structure_constants()

    def exact_constants(self) -> "Constants":
        """Return the structure constants with nothing rounded."""
        from symalg.algebra.exact.constants import Constants

        return Constants.of(self.structure_constants())

    def matrix(self, x: np.ndarray) -> np.ndarray:
        """Return the n × n matrix with these coefficients."""
        raise InputError("this algebra is given without its n × n matrices")

    @property
    def frame(self) -> np.ndarray | None:
        """The S that turns `transpose` into the transpose of S X S⁻¹, if that is not I.

        Only the algebras of groups of matrices that are not orthogonal have one.
        """
        return None

    def orthonormal_matrix(self, x: np.ndarray) -> np.ndarray:
        """Return `matrix` in the coordinates of the `frame`."""
        if (frame := self.frame) is None:
            return self.matrix(x)
        return np.linalg.solve(frame.T, (frame @ self.matrix(x).astype(float)).T).T

    @cached_property
    def transpose_signs(self) -> np.ndarray:
        """The sign in B_kᵀ = ±B_{transposed[k]}."""
        return np.ones(self.dimension, dtype=np.int64)

    @property
    def representatives(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Arrays (rows, columns) for which X[rows[k], columns[k]] is coefficient k of any X.

        For a centralizer, this is one pair from each orbital. It is None if there are no such
        entries, or none are listed.
        """
        return None

    def rows(self, points: np.ndarray) -> np.ndarray:
        """In a coherent algebra, return the colour of (x, z) for each x in ``points`` and all z."""
        return self.matrix(np.arange(self.dimension))[points]

    def explain_difference(self, entry: Any, pair: tuple[int, int]) -> str:
        """Say why ``entry`` should have the same value at ``pair`` as at its representative."""
        return "they have the same colour"

    def central_involutions(self) -> list[np.ndarray]:
        """Return how some central basis matrices with the square I permute the basis."""
        return []

    def transpose(self, x: np.ndarray) -> np.ndarray:
        """Return the coefficients of the transpose of an element, or of each row."""
        return x[..., self.transposed] * self.transpose_signs

    def right_matrix(self, x: np.ndarray) -> np.ndarray:
        """Return the d × d matrix of floats that maps the coefficients of y to those of yx."""
        return self.transpose(self.transpose(self.left_matrix(self.transpose(x))).T).T

    @cached_property
    def norms(self) -> np.ndarray:
        """The Frobenius norms of the basis matrices."""
        return np.sqrt(numbers.floats(self.squared_norms))

    @cached_property
    def symmetric(self) -> SymmetricPart:
        """The symmetric elements."""
        index, partner, signs = np.arange(self.dimension), self.transposed, self.transpose_signs
        leaders = index[(index < partner) | ((index == partner) & (signs > 0))]
        (paired,) = np.nonzero(partner[leaders] != leaders)
        rows = np.concatenate([leaders, partner[leaders[paired]]])
        columns = np.concatenate([np.arange(len(leaders)), paired])
        values = np.concatenate([np.ones_like(leaders), signs[leaders[paired]]])
        incidence = sp.csr_array((values, (rows, columns)), shape=(self.dimension, len(leaders)))
        norms = self.norms[leaders]
        norms[paired] *= np.sqrt(2)
        return SymmetricPart(leaders, incidence, norms)

    @property
    def symmetric_basis(self) -> sp.csr_array:
        """The isometry from the symmetric part's coordinates to the orthonormal basis."""
        part = self.symmetric
        return sp.diags_array(self.norms) @ part.incidence @ sp.diags_array(1 / part.norms)

    @property
    def symmetric_dimension(self) -> int:
        """The dimension of the symmetric part."""
        own = self.transposed == np.arange(self.dimension)
        return (self.dimension + int(self.transpose_signs[own].sum())) // 2

    def regular(self, x: np.ndarray) -> np.ndarray:
        """Return x in the regular *-representation: `left_matrix` in the orthonormal basis."""
        matrix = self.left_matrix(x)
        matrix *= self.norms[:, None]
        matrix /= self.norms
        return matrix

    def jordan_products(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        """Return xy + yx for each pair of rows; all are coordinates of symmetric elements."""
        pairs = zip(self.symmetric.coefficients(xs), self.symmetric.coefficients(ys), strict=True)
        products = np.array([self.multiply(x, y) for x, y in pairs])
        return self.symmetric.coordinates(products + self.transpose(products))

    def jordan_matrix(self, a: np.ndarray) -> np.ndarray:
        """Return the symmetric matrix of x ↦ ax + xa, in coordinates of the symmetric part.

        ``a`` holds the coefficients of a symmetric element.
        """
        basis = self.symmetric_basis
        require_memory(24 * self.dimension**2, f"an algebra of dimension {self.dimension:,}")
        return 2 * (basis.T @ (self.regular(a) @ basis))

    @property
    def is_symmetric(self) -> bool:
        """Whether all matrices of the algebra are symmetric."""
        return self.symmetric_dimension == self.dimension
