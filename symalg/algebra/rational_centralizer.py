"""The matrices that commute with a group of rational matrices, exactly."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from flint import fmpq_mat

from symalg.algebra import numbers
from symalg.algebra.base import Algebra, Element
from symalg.algebra.exact.constants import Constants
from symalg.algebra.invariance import dense_entries, require_near
from symalg.errors import NotInvariantError
from symalg.groups.matrices.commutant import orthogonal_basis
from symalg.groups.matrices.group import MatrixGroup
from symalg.groups.matrices.intertwiners import intertwiners
from symalg.linalg.exact.integers import pivot_columns
from symalg.linalg.exact.rationals import (
    exact_matrix,
    float_matrix,
    fraction,
    fraction_matrix,
    trace,
)
from symalg.linalg.tolerances import DOUBLE
from symalg.runtime.memory import require_memory


class RationalCentralizer(Algebra):
    """The commutant of a `MatrixGroup` with rational entries, in the group's own coordinates.

    With the invariant form P, the transpose of X is its adjoint P⁻¹XᵀP.

    Examples
    --------
    >>> algebra = RationalCentralizer(MatrixGroup([[[0, -1], [1, -1]]]))
    >>> algebra.matrix(np.array([0, 1])).tolist(), algebra.multiply(*np.array([[0, 1]] * 2))
    ([[-1, 2], [-2, 1]], array([-3,  0]))
    """

    is_commutant = True

    def __init__(self, group: MatrixGroup) -> None:
        assert group.rational is not None
        gs, self._group, self.doubled = (
            [*map(exact_matrix, group.rational)],
            group,
            group.is_complex,
        )
        self.order = n = gs[0].nrows()
        form = gs[0] ** 0 if group.real_form is None else exact_matrix(group.real_form)
        self._basis, partners, signs = orthogonal_basis(gs, form)
        self.dimension = len(self._basis)
        self.transposed, self.transpose_signs = np.array(partners), np.array(signs)
        adjoints = [sign * self._basis[k] for k, sign in zip(partners, signs, strict=True)]
        squares = [trace(x * y) for x, y in zip(adjoints, self._basis, strict=True)]
        self.squared_norms = numbers.number_array(list(map(fraction, squares)))
        #: Row k holds the entries of B_k. The dual takes entries to the nearest coefficients.
        self._flat = fmpq_mat([x.entries() for x in self._basis])
        duals = [
            (x.transpose() / square).entries() for x, square in zip(adjoints, squares, strict=True)
        ]
        self._dual = fmpq_mat(duals).transpose()
        # For an element of the algebra, the entries at d pivots are enough. They are found
        # from another basis, whose numbers are short.
        echelon, rank = fmpq_mat([x.entries() for x in intertwiners(gs, gs)]).rref()
        assert rank == self.dimension
        self._pivots = np.transpose(np.divmod(pivot_columns(echelon, rank), n)).tolist()
        self._reading = echelon * self._dual

    @property
    def frame(self) -> np.ndarray | None:
        return self._group.frame

    @cached_property
    def identity(self) -> Element:
        return Element(self, _numbers(self._coefficients([self._basis[0] ** 0]))[0])

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if "f" in (x.dtype.kind, y.dtype.kind):
            return self._rounded_coefficients(
                self.orthonormal_matrix(x) @ self.orthonormal_matrix(y)
            )
        return _numbers(self._coefficients([self._member(x) * self._member(y)]))[0]

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        return self._rounded_coefficients(self.orthonormal_matrix(x) @ self._rounded).T.copy()

    def orthonormal_matrix(self, x: np.ndarray) -> np.ndarray:
        return np.tensordot(numbers.floats(x), self._rounded, axes=1)

    @cached_property
    def _rounded(self) -> np.ndarray:
        """The basis in the `frame`. It is rounded last, as the entries cancel on the way there."""
        frame = np.eye(self.order) if self.frame is None else self.frame
        there, back = exact_matrix(frame), exact_matrix(np.linalg.inv(frame))
        return np.array([float_matrix(there * x * back) for x in self._basis])

    def _rounded_coefficients(self, members: np.ndarray) -> np.ndarray:
        traces = np.tensordot(members, self._rounded, axes=([-1, -2], [1, 2]))
        return self.transpose(traces) / self.norms**2

    def exact_constants(self) -> Constants:
        return self._constants

    @cached_property
    def _constants(self) -> Constants:
        d = self.dimension
        require_memory(300 * d**3, f"the structure constants of an algebra of dimension {d:,}")
        rows = [_numbers(self._coefficients([x * y for y in self._basis])) for x in self._basis]
        return Constants.of(np.array(rows))

    def _structure_constants(self) -> sp.coo_array:
        return self._constants.sparse()

    def matrix(self, x: np.ndarray) -> np.ndarray:
        if x.dtype == object and not numbers.are_ratios(x):
            return (x @ _numbers(self._flat)).reshape(self.order, self.order)
        return _numbers(self._member(x), x)

    def _read_entries(self, source: Any) -> Element:
        entries = dense_entries(source, self.order)
        matrix = exact_matrix(entries)
        x = self._coefficients([matrix])
        if (x * self._flat).entries() == matrix.entries():
            return Element(self, _numbers(x)[0])
        if entries.dtype.kind != "f":
            raise NotInvariantError("the data does not commute with the group")
        nearest = float_matrix(fmpq_mat([matrix.entries()]) * self._dual)[0]
        require_near(entries, self.matrix(nearest), DOUBLE.decomposition)
        return Element(self, nearest)

    def _member(self, x: np.ndarray) -> fmpq_mat:
        entries = (exact_matrix(x[np.newaxis]) * self._flat).entries()
        return fmpq_mat(self.order, self.order, entries)

    def _at_pivots(self, members: list[fmpq_mat]) -> fmpq_mat:
        return fmpq_mat([[x[i, j] for i, j in self._pivots] for x in members])

    def _coefficients(self, members: list[fmpq_mat]) -> fmpq_mat:
        return self._at_pivots(members) * self._reading


def _numbers(matrix: fmpq_mat, *sources: np.ndarray) -> np.ndarray:
    """Return a matrix as an array: of floats, if it was computed from any."""
    if any(source.dtype.kind == "f" for source in sources):
        return float_matrix(matrix)
    return numbers.number_array(fraction_matrix(matrix))
