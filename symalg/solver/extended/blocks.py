"""The data of one block in wide numbers: its constraints, and its share of the Schur matrix.

A matrix is listed by its upper triangle H, with the diagonal halved, so that it is H + Hᵀ.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from symalg.linalg.wide import Wide, kernels
from symalg.linalg.wide.congruence import Congruence
from symalg.linalg.wide.products import gathered, rows_of
from symalg.linalg.wide.sparse import LOOP_COST, Sparse
from symalg.runtime.progress import report
from symalg.runtime.threads import chunks, in_chunks
from symalg.solver.extended.cost import congruence_cost

# From so many entries in one row of a constraint, they form one term of rank 2.
_LONG_ROW = 3
# The products X A_j Z⁻¹ are formed for so many entries at a time.
_BATCH = 1 << 18
# More pairs of entries than this are not listed.
_MOST_PAIRS = 1 << 24


class Listed(NamedTuple):
    """Entries in one block. ``matrix`` is -1 for the objective, and else a constraint's number."""

    matrix: np.ndarray
    row: np.ndarray
    column: np.ndarray
    values: Wide


class LowRank(NamedTuple):
    """Constraint ``owners[r]`` holds weights[r] v vᵀ, for row r of ``vectors``."""

    owners: np.ndarray
    vectors: Wide
    weights: Wide


class BlockData(ABC):
    """The objective, and the constraints ``touching`` the block, which are counted among these."""

    objective: Wide
    touching: np.ndarray

    @abstractmethod
    def values(self, x: Wide) -> Wide:
        """Return each ⟨A_i, X⟩. X need not be symmetric."""

    @abstractmethod
    def combination(self, y: Wide) -> Wide:
        """Return Σ y_i A_i."""

    @abstractmethod
    def schur(self, x: Wide, inverse: Wide) -> Wide:
        """Return a matrix whose lower triangle holds tr(A_i X A_j Z⁻¹)."""


class VectorData(BlockData):
    """All the scalar variables of one kind."""

    def __init__(self, size: int, listed: Listed) -> None:
        cost = listed.matrix < 0
        self.objective = Wide.zeros((size,), listed.values.bits)
        self.objective[listed.row[cost]] = listed.values[cost]
        self.touching, rows = np.unique(listed.matrix[~cost], return_inverse=True)
        shape = len(self.touching), size
        self.matrix = Sparse(rows, listed.row[~cost], listed.values[~cost], shape)

    def values(self, x: Wide) -> Wide:
        return self.matrix @ x

    def combination(self, y: Wide) -> Wide:
        return self.matrix.T @ y

    def columns(self, chosen: np.ndarray) -> np.ndarray:
        """Return the coefficients of the variables in a mask, as floats."""
        return self.matrix.floats()[:, chosen].toarray()

    def schur(self, x: Wide, inverse: Wide) -> Wide:
        ratios, columns, count = x * inverse, self.matrix.T, len(self.touching)
        if self._pairs is None:
            return self.matrix @ (columns.dense * ratios[:, None]).rounded(ratios.bits)
        places, starts, left, right = self._pairs
        scaled = (columns.values * ratios[columns.rows])[:, None]
        result = Wide.zeros((count * count,), ratios.bits)
        result[places] = Wide(
            gathered(starts, left, right, columns.values.digits, scaled.digits, x.length)
        )[:, 0]
        return result.reshape(count, count)

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray] | None:
        """The pairs of entries in one column, by their place in the Schur matrix, if few."""
        columns, count = self.matrix.T, len(self.touching)
        first = columns.starts[columns.rows]
        lengths = np.arange(len(first)) - first + 1
        whole = count * (self.matrix.cost + LOOP_COST * self.matrix.shape[1])
        if lengths.sum() > min(whole / LOOP_COST, _MOST_PAIRS):
            return None
        left = np.repeat(np.arange(len(first)), lengths)
        right = np.arange(len(left)) - (np.cumsum(lengths) - lengths - first)[left]
        keys = columns.columns[left] * count + columns.columns[right]
        order = np.argsort(keys, kind="stable")
        places, starts = np.unique(keys[order], return_index=True)
        return places, np.append(starts, len(keys)), left[order], right[order]


class _Terms(NamedTuple):
    """A_i sums weights[r] (f_u f_vᵀ + f_v f_uᵀ) for r from starts[i] on, with (u, v) = ends[r].

    The f are the unit vectors ``units``, then the rows of ``lines``, then the low-rank vectors.
    """

    starts: np.ndarray
    ends: np.ndarray
    weights: Wide
    units: np.ndarray
    lines: Sparse


class MatrixData(BlockData):
    """One symmetric block."""

    def __init__(self, order: int, listed: Listed, low_rank: LowRank | None) -> None:
        self.order, cost = order, listed.matrix < 0
        halved = listed.values * np.where(listed.row == listed.column, 0.5, 1.0)
        half = Wide.zeros((order, order), halved.bits)
        half[listed.row[cost], listed.column[cost]] = halved[cost]
        self.objective = half + half.T
        self._low_rank = low_rank = low_rank or LowRank(
            np.zeros(0, dtype=np.int64), Wide.zeros((0, order), 0), Wide.zeros((0,), 0)
        )
        self.touching = np.union1d(listed.matrix[~cost], low_rank.owners)
        self._owners = np.searchsorted(self.touching, low_rank.owners)
        keys = (listed.row * order + listed.column)[~cost]
        places, columns = np.unique(keys, return_inverse=True)
        self._at = np.divmod(places, order)
        rows, count = np.searchsorted(self.touching, listed.matrix[~cost]), len(self.touching)
        self._matrix = Sparse(rows, columns, halved[~cost], (count, len(places)))
        rank = len(self._owners)
        self._weights = Sparse(self._owners, np.arange(rank), low_rank.weights, (count, rank))

    def values(self, x: Wide) -> Wide:
        result = self._matrix @ (x[self._at] + x[self._at[::-1]])
        if len(self._owners):
            vectors = self._vectors(x.bits)
            result += self._weights @ vectors.row_dots(vectors @ x)
        return result

    def combination(self, y: Wide) -> Wide:
        half = Wide.zeros((self.order, self.order), y.bits)
        half[self._at] = self._matrix.T @ y
        if len(self._owners):
            vectors = self._vectors(y.bits)
            half += vectors.T @ (vectors * (0.5 * (self._weights.T @ y))[:, None])
        return half + half.T

    def rotated(self, axes: np.ndarray, rank: int) -> np.ndarray:
        """Return the first ``rank`` rows of each QᵀA_iQ, for Q = ``axes``, as floats."""
        count, order, listed = len(self.touching), self.order, self._matrix.floats().tocoo()
        row, column = (at[listed.col] for at in self._at)
        places = np.tile(listed.row * np.int64(order), 2) + np.r_[row, column], np.r_[column, row]
        stack = sp.csr_array((np.tile(listed.data, 2), places), shape=(count * order, order))
        images = (stack @ axes[:, :rank]).reshape(count, order, rank).mT
        if len(self._owners):
            vectors, weights = self._low_rank.vectors.floats(), self._weights.floats()
            for k, along in enumerate((vectors @ axes[:, :rank]).T):
                images[:, k] += weights @ (along[:, None] * vectors)
        return (images.reshape(count * rank, order) @ axes).reshape(count, rank, order)

    def schur(self, x: Wide, inverse: Wide) -> Wide:
        by_terms, by_products = self._costs
        if len(self._owners) or by_terms < by_products:
            return self._by_terms(x, inverse)
        return self._by_products(x, inverse)

    @property
    def places(self) -> int:
        """The number of entries that some constraint has."""
        return self._matrix.shape[1]

    @cached_property
    def saving(self) -> float:
        """The work that is saved by taking the `congruence`, and not adding up `schur`."""
        count, places, entries = len(self.touching), self.places, len(self._matrix.rows)
        if len(self._owners) or not count:
            return 0.0
        own = congruence_cost(count, places, entries)
        return min(self._costs) + 2 * LOOP_COST * count**2 - own

    def congruence(self, x: Wide, inverse: Wide) -> Congruence:
        """Return `schur` as A K Aᵀ, where K is the Schur matrix of the single entries."""
        (row, column), ones = self._at, Wide.of(np.ones(self.places), 0)
        inner = _traces(np.arange(self.places + 1), np.column_stack(self._at), ones, x, inverse)
        p, q = (matrix.diagonal().logarithms() / 2 for matrix in (x, inverse))
        sizes = np.logaddexp2(p[row] + q[column], p[column] + q[row])
        return Congruence(self.touching, self._matrix, inner, sizes)

    @cached_property
    def _costs(self) -> tuple[float, float]:
        """The work of `_by_terms` and of `_by_products`."""
        count, order, terms = len(self.touching), self.order, self._terms
        lines, basis = terms.lines.cost, len(terms.units) + terms.lines.shape[0]
        by_terms = 3 * LOOP_COST * len(terms.ends) ** 2 + 2 * lines * (order + basis)
        by_products = count * (2 * order**3 + 5 * LOOP_COST * order**2 + self._matrix.cost / 2)
        return by_terms, by_products

    def _by_products(self, x: Wide, inverse: Wide) -> Wide:
        """Form each X A_j Z⁻¹, and take its inner products with the later constraints."""
        count, order, matrix = len(self.touching), self.order, self._matrix
        result, (row, column) = Wide.zeros((count, count), x.bits), self._at
        for first, last in chunks(count, order**2, min(_BATCH, max(count // 4, 16) * order**2)):
            report(first, count)
            own = slice(matrix.starts[first], matrix.starts[last])
            which, place = matrix.rows[own] - first, matrix.columns[own]
            values = matrix.values[own].rounded(min(x.bits, matrix.values.bits + kernels.RADIX))
            values = values * np.where(row[place] == column[place], 2.0, 1.0)
            stack = Wide.zeros((order, last - first, order), values.bits)
            stack[row[place], which, column[place]] = values
            stack[column[place], which, row[place]] = values
            right = (stack.reshape(-1, order) @ inverse).reshape(order, -1)
            whole = (x @ right).reshape(order, -1, order)
            result[first:, first:last] = matrix.times(
                whole[row, :, column] + whole[column, :, row], first
            )
        return result

    def _by_terms(self, x: Wide, inverse: Wide) -> Wide:
        """Look up each pair of terms in the Gram matrices of their vectors under X and Z⁻¹."""
        p, q = (self._images(self._images(matrix).T) for matrix in (x, inverse))
        return _traces(*self._terms[:3], p, q)

    def _images(self, matrix: Wide) -> Wide:
        parts = [matrix[self._terms.units], self._terms.lines @ matrix]
        return Wide.joined([*parts, self._vectors(matrix.bits) @ matrix])

    def _vectors(self, bits: int) -> Wide:
        vectors = self._low_rank.vectors
        return vectors.rounded(min(bits, vectors.bits))

    @cached_property
    def _terms(self) -> _Terms:
        """Give each entry to the fuller of its two rows, and make each long row one term."""
        order, matrix = self.order, self._matrix
        ends = np.array(self._at)[:, matrix.columns]
        _, index, degrees = np.unique(
            (matrix.rows * order + ends).ravel(), return_inverse=True, return_counts=True
        )
        fullness = degrees[index].reshape(2, -1)
        pivot, other = np.where(fullness[0] >= fullness[1], ends, ends[::-1])
        keys = matrix.rows * order + pivot
        _, index, lengths = np.unique(keys, return_inverse=True, return_counts=True)
        long = lengths[index] >= _LONG_ROW
        heads, line = np.unique(keys[long], return_inverse=True)
        lines = Sparse(line, other[long], matrix.values[long], (len(heads), order))
        units = np.union1d(pivot, other[~long])
        further = len(units) + np.arange(len(heads) + len(self._owners))
        first = np.searchsorted(units, np.r_[pivot[~long], heads % order])
        pairs = np.column_stack(
            [
                np.r_[first, further[len(heads) :]],
                np.r_[np.searchsorted(units, other[~long]), further],
            ]
        )
        owners = np.r_[matrix.rows[~long], heads // order, self._owners]
        given = self._low_rank.weights
        halves = given.rounded(given.bits + kernels.RADIX) * 0.5
        weights = Wide.joined([matrix.values[~long], Wide.of(np.ones(len(heads)), 0), halves])
        rank = np.argsort(owners, kind="stable")
        starts = np.searchsorted(owners[rank], np.arange(len(self.touching) + 1))
        return _Terms(starts, pairs[rank], weights[rank].trimmed(), units, lines)


def _traces(starts: np.ndarray, ends: np.ndarray, weights: Wide, p: Wide, q: Wide) -> Wide:
    """Return the lower triangle of `kernels.paired_traces`."""
    count = len(starts) - 1
    result = Wide.zeros((count, count), p.bits)
    factors, *arrays = (rows_of(part.digits) for part in (weights, p, q, result))

    def fill(first: int, last: int) -> None:
        kernels.paired_traces(first, last, starts, ends, factors, len(p), *arrays)

    in_chunks(fill, count, 2 * len(ends) ** 2 / max(count, 1) * p.length**2)
    return result
