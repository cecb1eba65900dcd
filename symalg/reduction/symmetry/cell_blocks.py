"""Blocks for the span of a matrix's cells, which is closed under squaring.

A transform maps coefficients in the cells, each scaled to norm 1, to a packed block.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symalg.algebra.base import Algebra
from symalg.reduction.representation import without_dust
from symalg.reduction.symmetry.budget import STEP, Budget
from symalg.reduction.symmetry.rotation import generated
from symalg.reduction.symmetry.triangles import packed_index
from symalg.wedderburn.components import Component, Field
from symalg.wedderburn.decompose import decompose
from symalg.wedderburn.splitting import Isotypic

#: Arrays of rows, columns, cells and values: the entries of each cell's image in one block.
_Images = tuple[np.ndarray, ...]


class CellBlocks(NamedTuple):
    """Blocks of some ``orders``. They have ``components`` unless the algebra is undecomposed."""

    orders: list[int]
    transform: sp.csr_array
    components: list[Component]


def wedderburn_blocks(cells: np.ndarray, budget: Budget, random: np.random.Generator) -> CellBlocks:
    """Return the blocks of the *-algebra that the cells generate; the transform is an isometry."""
    norms, order = np.sqrt(np.bincount(cells.ravel())), len(cells)
    if len(norms) == order * (order + 1) // 2:
        return _natural(cells, norms)._replace(components=[Component(order, 1, Field.REAL)])
    fibres = cells.diagonal()
    rotation = generated(lambda: (random.normal(size=len(norms)) / norms)[cells], fibres, budget)
    rotation = rotation.for_symmetric_matrices()
    orders = [block.real_order for block in rotation.components]
    budget.spend(5 * STEP * sum(orders))
    images = [_images(piece, cells, norms) for piece in rotation.pieces]
    return CellBlocks(orders, _transform(orders, images, len(norms)), rotation.components)


def algebra_blocks(algebra: Algebra, random: np.random.Generator) -> CellBlocks:
    """Return the same if the cells are the classes of ``algebra``, at a cost that ignores n."""
    found = decompose(algebra, int(random.integers(2**32)))
    # A symmetric element is a real number in every block of size 1.
    blocks = [
        Component(1, b.real_order * b.multiplicity, Field.REAL) if b.size == 1 else b
        for b in found.blocks
    ]
    return CellBlocks(found.symmetric_orders, without_dust(found.symmetric_transform), blocks)


def regular_block(cells: np.ndarray) -> CellBlocks:
    """Return the matrix of y ↦ (xy + yx)/2 on the span, or x itself if that is smaller.

    Its eigenvalues are those of x and means of two, so it is semidefinite exactly when x is.
    """
    norms, order = np.sqrt(np.bincount(cells.ravel())), len(cells)
    if (count := len(norms)) >= order:
        return _natural(cells, norms)
    first, second = np.divmod(np.unique(cells, return_index=True)[1], order)
    factor, column = np.r_[cells[first], cells[second]], np.r_[cells[second], cells[first]]
    row = np.broadcast_to(np.tile(np.arange(count), 2)[:, None], factor.shape)
    values = norms[row] / (2 * norms[column] * norms[factor]) * np.sqrt(order / count)
    return CellBlocks([count], _transform([count], [(row, column, factor, values)], count), [])


def _natural(cells: np.ndarray, norms: np.ndarray) -> CellBlocks:
    row, column = np.triu_indices(len(cells))
    images = row, column, cells[row, column], 1 / norms[cells[row, column]]
    return CellBlocks([len(cells)], _transform([len(cells)], [images], len(norms)), [])


def _images(piece: Isotypic, cells: np.ndarray, norms: np.ndarray) -> _Images:
    """Read each cell's block T from BQ = QT, in as many rows as the basis Q has columns.

    Each column lies in one fibre, so the rows are chosen fibre by fibre, and T stays sparse.
    """
    basis, parts = piece.basis[:, 0].reshape(len(cells), -1), piece.parts.repeat(piece.field.width)
    (point, column), order, terms = np.nonzero(basis), len(parts), []
    weights = basis[point, column] * np.sqrt(piece.basis.shape[1])
    for fibre in np.unique(parts):
        (points,), (own,) = np.nonzero(cells.diagonal() == fibre), np.nonzero(parts == fibre)
        pivots = scipy.linalg.lapack.dgeqp3(basis[np.ix_(points, own)].T)[1]
        rows = points[pivots[: len(own)] - 1]
        keys, index = np.unique(cells[np.ix_(rows, point)] * order + column, return_inverse=True)
        products = [np.bincount(line, weights, len(keys)) for line in index.reshape(len(own), -1)]
        cell, target = np.divmod(keys, order)
        values = np.linalg.solve(basis[np.ix_(rows, own)], products) / norms[cell]
        terms.append([a.ravel() for a in np.broadcast_arrays(own[:, None], target, cell, values)])
    return tuple(map(np.concatenate, zip(*terms, strict=True)))


def _transform(orders: list[int], images: list[_Images], count: int) -> sp.csr_array:
    """Pack the images of ``count`` cells, leaving out what is below the diagonal."""
    terms, start = [], 0
    for order, (row, column, cell, values) in zip(orders, images, strict=True):
        upper = row <= column
        factors = np.where(row == column, 1, np.sqrt(2))
        places = start + packed_index(row[upper], column[upper], order)
        terms.append(((values * factors)[upper], places, cell[upper]))
        start += order * (order + 1) // 2
    values, places, cell = map(np.concatenate, zip(*terms, strict=True))
    return without_dust(sp.csr_array((values, (places, cell)), (start, count)))
