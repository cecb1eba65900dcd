"""The symmetric part of an algebra written as blocks, in which semidefiniteness is tested."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra.base import Algebra
from symalg.algebra.semidefinite import null_eigenvalues
from symalg.problems.spectrum import negativity
from symalg.runtime.memory import require_memory
from symalg.wedderburn.decomposition import Decomposition

# Below this share of its column's norm, an entry is rounding that has cancelled.
_DUST = 1e-13


@dataclass(frozen=True, eq=False)
class Representation:
    """A linear map under which an element is semidefinite exactly if its blocks are.

    ``transform`` maps the coordinates of a symmetric element to the packed blocks: their upper
    triangles, row by row, with the factor √2 off the diagonal. Its transpose maps semidefinite
    blocks to semidefinite elements. Block k is ``scales[k]`` times a *-homomorphism. On a face,
    ``off_face`` gives what must vanish.
    """

    orders: tuple[int, ...]
    scales: np.ndarray
    transform: Any
    off_face: Any = None

    @classmethod
    def of_blocks(cls, decomposition: Decomposition) -> "Representation":
        """Return one copy of each Wedderburn block, scaled so that the map is an isometry."""
        orders = decomposition.symmetric_orders
        copies = [
            block.multiplicity * block.real_order / order
            for block, order in zip(decomposition.blocks, orders, strict=True)
        ]
        return cls(tuple(orders), np.sqrt(copies), decomposition.symmetric_transform)

    @classmethod
    def regular(cls, algebra: Algebra) -> "Representation":
        """Return the regular *-representation, as one block of order d."""
        constants, norms = algebra.structure_constants(), algebra.norms
        upper = constants.coords[2] <= constants.coords[1]
        i, j, k = (axis[upper].astype(np.int64) for axis in constants.coords)
        values = constants.data[upper].astype(float) * norms[k] / norms[j]
        # Multiplicities average n/d; with this scale the blocks have about the element's norm.
        scale = np.sqrt(algebra.order / algebra.dimension)
        return cls._single(algebra, algebra.dimension, (k, j, i), values, scale)

    @classmethod
    def natural(cls, algebra: Algebra) -> "Representation":
        """Return the n × n matrices themselves."""
        n, d = algebra.order, algebra.dimension
        require_memory(60 * n * n * (1 if algebra.coherent else d), f"a matrix of order {n:,}")
        rows, columns = np.triu_indices(n)
        if algebra.coherent:
            index = rows, columns, algebra.matrix(np.arange(d))[rows, columns]
            return cls._single(algebra, n, index, np.ones(len(rows)), 1.0)
        entries = sp.coo_array(
            np.array([algebra.matrix(unit)[rows, columns] for unit in np.eye(d)])
        )
        index = rows[entries.col], columns[entries.col], entries.row
        return cls._single(algebra, n, index, entries.data, 1.0)

    @classmethod
    def _single(
        cls,
        algebra: Algebra,
        order: int,
        index: tuple[np.ndarray, ...],
        values: np.ndarray,
        scale: float,
    ) -> "Representation":
        """Build one block from the upper entries (row, column, k) of the image of each B_k."""
        row, column, k = index
        place = row * (2 * order - row - 1) // 2 + column
        values = values * np.where(row == column, scale, scale * np.sqrt(2))
        shape = order * (order + 1) // 2, algebra.dimension
        part = algebra.symmetric
        basis = part.incidence @ sp.diags_array(1 / part.norms)
        return cls((order,), np.array([scale]), sp.csr_array((values, (place, k)), shape) @ basis)

    @cached_property
    def positions(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The block, row and column of each packed entry."""
        triangles = [np.triu_indices(order) for order in self.orders] or [np.triu_indices(0)]
        rows, columns = map(np.concatenate, zip(*triangles, strict=True))
        return np.repeat(np.arange(len(self.orders)), np.diff(self._starts)), rows, columns

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.cumsum([0] + [order * (order + 1) // 2 for order in self.orders])

    def unpack(self, packed: np.ndarray) -> list[np.ndarray]:
        """Return the matrices behind a packed vector."""
        _, rows, columns = self.positions
        values = packed / np.where(rows == columns, 1, np.sqrt(2))
        blocks = []
        for order, own in zip(self.orders, map(slice, self._starts, self._starts[1:]), strict=True):
            block = np.empty((order, order))
            block[rows[own], columns[own]] = block[columns[own], rows[own]] = values[own]
            blocks.append(block)
        return blocks

    def images(self, coordinates: np.ndarray) -> list[np.ndarray]:
        """Return an element's blocks without their scales, so with its own eigenvalues."""
        blocks = self.unpack(self.transform @ coordinates)
        return [block / scale for block, scale in zip(blocks, self.scales, strict=True)]

    def dual_violation(self, coordinates: np.ndarray) -> float:
        return negativity(self.images(coordinates))

    def primal_violation(self, coordinates: np.ndarray) -> float:
        outside = 0 if self.off_face is None else np.linalg.norm(self.off_face @ coordinates)
        return max(self.dual_violation(coordinates), float(outside))

    def on_face(self, kernel: np.ndarray) -> "Representation":
        """Restrict each block to the null space of the element with the coordinates ``kernel``."""
        images = self.images(kernel)
        size = max(float(np.linalg.norm(image, 2)) for image in images)
        orders, inside, outside = [], [], []
        for image, own in zip(images, map(slice, self._starts, self._starts[1:]), strict=True):
            values, basis = _sparse_eigenbasis(image, _DUST * size)
            null = null_eigenvalues(values, size)
            turned = _congruence(sp.hstack([basis[:, null], basis[:, ~null]])) @ self.transform[own]
            kept = np.triu_indices(len(image))[1] < null.sum()
            orders.append(int(null.sum()))
            inside.append(without_dust(turned[kept]))
            outside.append(without_dust(turned[~kept]))
        used = np.array(orders) > 0
        return replace(
            self,
            orders=tuple(order for order in orders if order),
            scales=self.scales[used],
            transform=sp.vstack(inside, format="csr"),
            off_face=sp.vstack(outside, format="csr"),
        )


def without_dust(matrix: Any, sizes: Any = 1.0) -> sp.csr_array:
    """Return a sparse matrix without the entries that are rounding, in columns of these sizes."""
    matrix = sp.csr_array(matrix)
    limit = _DUST * (sizes[matrix.indices] if np.ndim(sizes) else sizes)
    matrix.data[abs(matrix.data) <= limit] = 0
    matrix.eliminate_zeros()
    return matrix


def _sparse_eigenbasis(matrix: np.ndarray, dust: float) -> tuple[np.ndarray, sp.csc_array]:
    """Diagonalise each connected part of a matrix on its own, so that the vectors stay sparse."""
    count, labels = sp.csgraph.connected_components(sp.csr_array(abs(matrix) > dust))
    values, vectors = np.empty(len(matrix)), np.zeros_like(matrix)
    for label in range(count):
        own = np.flatnonzero(labels == label)
        values[own], vectors[np.ix_(own, own)] = np.linalg.eigh(matrix[np.ix_(own, own)])
    return values, sp.csc_array(vectors)


def _congruence(basis: Any) -> sp.csr_array:
    """Return the matrix of X ↦ VᵀXV on packed blocks."""
    order = basis.shape[0]
    require_memory(40 * basis.nnz**2, f"restricting a block of order {order} to its face")
    rows, columns = np.triu_indices(order)
    packed = np.tile(np.arange(len(rows)), 2)
    full = np.concatenate([rows * order + columns, columns * order + rows])
    values = np.tile(np.where(rows == columns, 0.5, np.sqrt(0.5)), 2)
    unpack = sp.csr_array((values, (full, packed)), shape=(order**2, len(rows)))
    return sp.csr_array(unpack.T @ sp.kron(basis.T, basis.T, format="csr") @ unpack)
