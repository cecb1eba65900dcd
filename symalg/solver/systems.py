"""Storing and factoring a Schur matrix, dense or sparse."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack

from symalg.runtime.memory import require_memory
from symalg.solver.elimination import analyse

# Shares of the diagonal added to it until the factorisation goes through. Refinement against the
# true operator takes the error out again.
_REGULARISATIONS = (0.0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8, 1e-6, 1e-3)
# How much slower a multiplication is in the sparse factorisation than in LAPACK's.
_SPARSE_SLOWDOWN = 40
# Below the first order a dense factorisation always wins; above the second it never does.
_ALWAYS_DENSE, _NEVER_DENSE = 400, 30_000


class System(ABC):
    """A symmetric positive semidefinite matrix, of which the upper triangle is assembled."""

    #: The values, row starts and columns of the compressed rows; no starts if they are full.
    storage: tuple[np.ndarray, np.ndarray, np.ndarray]
    _level = 0

    def factor(self, assemble: Callable[[], None], diagonal: float = 0.0) -> None:
        """Factor what ``assemble`` puts here, plus ``diagonal`` I, regularised as little as can be.

        Raises `numpy.linalg.LinAlgError` if no regularisation helps.
        """
        for level in range(self._level, len(_REGULARISATIONS)):
            assemble()
            if self._factor(_REGULARISATIONS[level], diagonal):
                self._level = level if level <= 2 else level - 1
                return
        raise np.linalg.LinAlgError("the Schur matrix is not positive definite")

    @abstractmethod
    def reset(self, rows: np.ndarray) -> None:
        """Set the matrix to ``rows.T @ rows``."""

    @abstractmethod
    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        """Add the part of a submatrix that lies in the upper triangle; the indices are sorted."""

    @abstractmethod
    def _factor(self, share: float, diagonal: float) -> bool: ...

    @abstractmethod
    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """Solve with the last factorisation."""


class DenseSystem(System):
    """A full ``matrix``, factored in place by LAPACK."""

    def __init__(self, order: int) -> None:
        require_memory(8 * order**2, f"the Schur matrix of {order:,} constraints")
        self.matrix = np.zeros((order, order))
        self.storage = self.matrix.ravel(), np.zeros(0, np.int64), np.zeros(0, np.int32)

    def reset(self, rows: np.ndarray) -> None:
        if rows.size:
            blas.dsyrk(1.0, rows.T, 0.0, self.matrix.T, lower=True, overwrite_c=True)
        else:
            for top in range(0, len(self.matrix), 256):
                self.matrix[top : top + 256, top:] = 0

    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        if rows[-1] - rows[0] < len(rows) and columns[-1] - columns[0] < len(columns):
            self.matrix[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] += values
        else:
            self.matrix[np.ix_(rows, columns)] += values

    def _factor(self, share: float, diagonal: float) -> bool:
        pivots = np.einsum("ii->i", self.matrix)
        pivots += _increase(pivots, share) + diagonal
        failed = lapack.dpotrf(self.matrix.T, lower=True, clean=False, overwrite_a=True)[1]
        return not failed and bool(np.isfinite(pivots).all())

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        if not len(rhs):
            return rhs.copy()
        half = blas.dtrsv(self.matrix.T, rhs, lower=True)
        return blas.dtrsv(self.matrix.T, half, lower=True, trans=True, overwrite_x=True)


class SparseSystem(System):
    """A sparse matrix S plus PᵀP for a few dense rows P, factored by QDLDL.

    The dense rows would fill S, so they border it: [[S, Pᵀ], [P, -I]] is quasi-definite.
    """

    def __init__(self, pattern: sp.csr_array, border: int) -> None:
        pattern.sort_indices()
        self._order, count = pattern.shape[0], pattern.nnz
        require_memory(80 * (count + border * self._order), "the sparse Schur matrix")
        starts, columns = pattern.indptr.astype(np.int64), pattern.indices.astype(np.int32)
        self._values = np.zeros(count + border * (self._order + 1))
        self._values[count + border * self._order :] = -1
        self.storage = self._values[:count], starts, columns
        self._border = self._values[count : count + border * self._order].reshape(-1, self._order)

        # The library wants columns: its entry k is our entry `_source[k]`.
        numbers = np.arange(1, len(self._values) + 1)
        whole: Any = sp.csr_array((numbers[:count], pattern.indices, pattern.indptr), pattern.shape)
        if border:
            side = numbers[count:-border].reshape(border, -1).T
            corner = sp.diags_array(numbers[-border:], dtype=numbers.dtype)
            whole = sp.block_array([[whole, sp.csr_array(side)], [None, corner]])
        whole = sp.csc_array(whole)
        self._source = whole.data - 1
        self._upper = sp.csc_array((np.zeros(whole.nnz), whole.indices, whole.indptr), whole.shape)
        self._solver: Any = None

    @staticmethod
    def pays(pattern: sp.csr_array) -> bool:
        """Tell whether the factor of a matrix with this upper triangle stays sparse enough."""
        order = pattern.shape[0]
        if order > _NEVER_DENSE:
            return True
        if not sparse_is_faster(order, pattern.nnz, 0):
            return False
        counts = analyse(order, *pattern.nonzero())[2].astype(float)
        return bool(_SPARSE_SLOWDOWN * (counts @ (counts + 30)) < order**3 / 3)

    def reset(self, rows: np.ndarray) -> None:
        self.storage[0][:] = 0
        self._border[:] = rows

    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        stored, starts, known = self.storage
        for row, line in zip(rows, values, strict=True):
            upper = np.searchsorted(columns, row)
            places = np.searchsorted(known[starts[row] : starts[row + 1]], columns[upper:])
            stored[starts[row] + places] += line[upper:]

    def _factor(self, share: float, diagonal: float) -> bool:
        import qdldl

        stored, starts, _ = self.storage
        pivots = stored[starts[:-1]]
        whole = pivots + np.einsum("ki,ki->i", self._border, self._border)
        # Without pivoting, a row that only the border holds up needs a pivot of its own.
        least = _REGULARISATIONS[4] * (whole - pivots)
        stored[starts[:-1]] = np.maximum(pivots, least) + _increase(whole, share) + diagonal
        np.take(self._values, self._source, out=self._upper.data)
        try:
            if self._solver is None:
                self._solver = qdldl.Solver(self._upper, upper=True)
            else:
                self._solver.update(self._upper, upper=True)
        except (RuntimeError, ValueError):
            return False
        # The library accepts pivots of either sign, and reading them copies the factor. A wrong
        # one is tiny, and shows in the solution for a generic right side.
        probe = np.sqrt(whole + diagonal) * np.cos(np.arange(self._order) ** 2.0)
        return bool(0 < probe @ self.solve(probe) < np.inf)

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        padded = np.concatenate([rhs, np.zeros(len(self._border))])
        return self._solver.solve(padded)[: self._order]


def sparse_is_faster(order: int, entries: float, border: float) -> bool:
    """Tell whether a sparse factorisation could win, if it had no fill beyond these entries."""
    width = entries / max(order, 1) + border
    return order > _ALWAYS_DENSE and (
        order > _NEVER_DENSE or 3 * _SPARSE_SLOWDOWN * width**2 < order**2
    )


def _increase(pivots: np.ndarray, share: float) -> np.ndarray:
    """Return what to add to a diagonal. Rounding can leave an entry at or below zero."""
    lost = pivots <= 0
    if share and lost.any():
        return np.where(lost, share * pivots.max() - pivots, share * pivots)
    return share * pivots
