"""The linear map from the coordinates of a symmetric element to its blocks, and its adjoint."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra.base import Algebra
from symalg.algebra.exact_blocks import ExactBlocks
from symalg.algebra.semidefinite import null_eigenvalues
from symalg.errors import NumericalError
from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.sparse import drop_small, row_norms
from symalg.linalg.spectrum import negativity
from symalg.linalg.svec import BlockSvec, svec, svec_index, svec_length, svec_weights
from symalg.linalg.tolerances import DOUBLE
from symalg.runtime.memory import require_memory
from symalg.wedderburn.components import Component

# An entry of a block problem is copied a few times on its way to the solver.
_BYTES_PER_ENTRY = 60

#: Arrays of rows, columns, coordinates and values: the entries of each coordinate's image.
Entries = tuple[np.ndarray, ...]


@dataclass(frozen=True, eq=False)
class BlockMap:
    """A linear map under which an element is semidefinite exactly if its blocks are.

    It maps coordinates to the svec of the blocks, and its adjoint maps semidefinite blocks to
    semidefinite elements. Block k is ``scales[k]`` times an *image*, which has the element's own
    eigenvalues.

    Attributes
    ----------
    transform
        The matrix, for the methods alone. Anything with ``shape``, ``@``, ``.T @`` and
        ``[:, columns]`` serves, so columns may be computed only when they are asked for.
    off_face
        On a face, sparse rows that give what must vanish.
    components
        Those that the blocks stand for, if the algebra is decomposed.
    exact
        The integer blocks from which the map was rounded, if there are such.
    """

    orders: tuple[int, ...]
    scales: np.ndarray
    transform: Any
    off_face: Any = None
    components: tuple[Component, ...] = ()
    exact: ExactBlocks | None = None

    @classmethod
    def isometry(
        cls, blocks: Sequence[Component], transform: Any, exact: ExactBlocks | None = None
    ) -> "BlockMap":
        """Return the map to one copy of each block, which carries the norm of all its copies."""
        own = tuple(block.for_symmetric_matrices() for block in blocks)
        scales = np.sqrt([float(block.multiplicity) for block in own])
        return cls(tuple(block.real_order for block in own), scales, transform, None, own, exact)

    @classmethod
    def joined(cls, parts: Sequence[tuple["BlockMap", np.ndarray]], dimension: int) -> "BlockMap":
        """Return the blocks of several maps, each paired with the coordinates that it reads."""
        rows = [sp.csr_array((0, dimension))]
        for own, reads in parts:
            m = drop_small(own.columns())
            rows.append(sp.csr_array((m.data, reads[m.indices], m.indptr), (own.size, dimension)))
        return cls(
            tuple(order for own, _ in parts for order in own.orders),
            np.array([scale for own, _ in parts for scale in own.scales]),
            sp.vstack(rows, format="csr"),
            components=tuple(block for own, _ in parts for block in own.components),
        )

    @classmethod
    def regular(cls, algebra: Algebra) -> "BlockMap":
        """Return the regular *-representation, as one block of order d."""
        constants, norms = algebra.structure_constants(), algebra.norms
        i, j, k = (axis.astype(np.int64) for axis in constants.coords)
        # Multiplicities average n/d; with this scale the blocks have about the element's norm.
        scale = np.sqrt(algebra.order / algebra.dimension)
        values = constants.data.astype(float) * norms[k] / norms[j]
        return _one_block(algebra, algebra.dimension, (k, j, i, scale * values), scale)

    @classmethod
    def natural(cls, algebra: Algebra) -> "BlockMap":
        """Return the n × n matrices themselves."""
        n, d = algebra.order, algebra.dimension
        require_memory(60 * n * n * (1 if algebra.coherent else d), f"a matrix of order {n:,}")
        rows, columns = np.triu_indices(n)
        if algebra.coherent:
            colours = algebra.matrix(np.arange(d))[rows, columns]
            return _one_block(algebra, n, (rows, columns, colours, np.ones(len(rows))), 1.0)
        own = sp.coo_array([algebra.orthonormal_matrix(unit)[rows, columns] for unit in np.eye(d)])
        return _one_block(algebra, n, (rows[own.col], columns[own.col], own.row, own.data), 1.0)

    @property
    def size(self) -> int:
        """The length of the blocks' svec."""
        return self.transform.shape[0]

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self.transform.shape[1]

    @property
    def density(self) -> float:
        """The share of nonzeros in the matrix; 1 unless it is sparse."""
        sparse = sp.issparse(self.transform) and self.transform.nnz
        return self.transform.nnz / (self.size * self.dimension) if sparse else 1.0

    @cached_property
    def _svec(self) -> BlockSvec:
        return BlockSvec(self.orders)

    @property
    def positions(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The block, row and column of each entry of the svec."""
        return self._svec.positions

    def columns(self, indices: Any = slice(None)) -> Any:
        """Return the svec of each of these coordinate vectors, as dense or sparse columns."""
        return self.transform[:, indices]

    def apply(self, x: Any) -> Any:
        """Return the svec for a vector, or for sparse columns without what has cancelled."""
        if not sp.issparse(x):
            return self.transform @ x
        x = sp.csr_array(x)
        used = np.flatnonzero(lengths := np.diff(x.indptr))
        columns, count = self.columns(used), self.size * x.shape[1]
        if sp.issparse(columns):
            count = min(count, int(lengths[used][sp.csr_array(columns).indices].sum()))
        require_memory(_BYTES_PER_ENTRY * count, f"a block problem with {count:,} entries")
        return drop_small(columns @ x[used], row_norms(x.T))

    def adjoint(self, blocks: np.ndarray) -> np.ndarray:
        """Return the coordinates that the adjoint gives for an svec."""
        return self.transform.T @ blocks

    def rational(self, bits: int = DOUBLE_BITS) -> tuple[np.ndarray, ...]:
        """Return the map at a precision, as arrays of places in the svec, indices k and fractions.

        A fraction is the entry, without √2, in the blocks of the basis matrix B_k. Only the
        scale of each row is rounded. That is a congruence, and so keeps semidefiniteness exactly.
        """
        if self.exact is None:  # A numerical map would need its matrix units refined here.
            raise NumericalError("these blocks are known in double precision only")
        return self.exact.rational(bits)

    def images(self, coordinates: np.ndarray) -> list[np.ndarray]:
        blocks = self._svec.smat(self.apply(coordinates))
        return [block / scale for block, scale in zip(blocks, self.scales, strict=True)]

    def coordinates(self, images: Sequence[np.ndarray]) -> np.ndarray:
        """Undo `images`, for an isometry; a stack of images in each block gives a row for each."""
        parts = [svec(image) * scale for image, scale in zip(images, self.scales, strict=True)]
        return self.adjoint(np.hstack(parts).T).T

    def dual_violation(self, coordinates: np.ndarray) -> float:
        return negativity(self.images(coordinates))

    def primal_violation(self, coordinates: np.ndarray) -> float:
        outside = 0 if self.off_face is None else np.linalg.norm(self.off_face @ coordinates)
        return max(self.dual_violation(coordinates), float(outside))

    def on_face(self, kernel: np.ndarray) -> "BlockMap":
        """Restrict each block to the null space of the element with the coordinates ``kernel``."""
        images, matrix = self.images(kernel), self.columns()
        size = max(float(np.linalg.norm(image, 2)) for image in images)
        orders, inside, outside = [], [], []
        for image, own in zip(images, self._svec.spans, strict=True):
            values, basis = _sparse_eigenbasis(image, DOUBLE.drop * size)
            null = null_eigenvalues(values, size)
            turned = _congruence(sp.hstack([basis[:, null], basis[:, ~null]])) @ matrix[own]
            kept = np.triu_indices(len(image))[1] < null.sum()
            orders.append(int(null.sum()))
            inside.append(drop_small(turned[kept]))
            outside.append(drop_small(turned[~kept]))
        on, off = (sp.vstack(rows, format="csr") for rows in (inside, outside))
        return BlockMap(tuple(filter(None, orders)), self.scales[np.flatnonzero(orders)], on, off)


def svec_columns(order: int, entries: Entries, dimension: int) -> sp.csr_array:
    """Return the matrix that maps to one block, from its ``entries`` on and above the diagonal."""
    row, column, k, values = (axis[entries[0] <= entries[1]] for axis in entries)
    places, shape = svec_index(row, column, order), (svec_length(order), dimension)
    return sp.csr_array((values * svec_weights(row, column), (places, k)), shape)


def _one_block(algebra: Algebra, order: int, entries: Entries, scale: float) -> BlockMap:
    """Build the map from the entries of the block of each B_k."""
    basis = algebra.symmetric.incidence @ sp.diags_array(1 / algebra.symmetric.norms)
    transform = svec_columns(order, entries, algebra.dimension) @ basis
    return BlockMap((order,), np.array([scale]), transform)


def _sparse_eigenbasis(matrix: np.ndarray, zero: float) -> tuple[np.ndarray, sp.csc_array]:
    """Diagonalise each connected part of a matrix on its own, so that the vectors stay sparse."""
    count, labels = sp.csgraph.connected_components(sp.csr_array(abs(matrix) > zero))
    values, vectors = np.empty(len(matrix)), np.zeros_like(matrix)
    for label in range(count):
        own = np.flatnonzero(labels == label)
        values[own], vectors[np.ix_(own, own)] = np.linalg.eigh(matrix[np.ix_(own, own)])
    return values, sp.csc_array(vectors)


def _congruence(basis: Any) -> sp.csr_array:
    """Return the matrix that maps svec(X) to svec(VᵀXV)."""
    order = basis.shape[0]
    require_memory(40 * basis.nnz**2, f"restricting a block of order {order} to its face")
    rows, columns = np.divmod(entries := np.arange(order**2), order)
    weights = 1 / svec_weights(rows, columns)
    smat = sp.csr_array((weights, (entries, svec_index(rows, columns, order))))
    return sp.csr_array(smat.T @ sp.kron(basis.T, basis.T, format="csr") @ smat)
