"""Blocks for the span of a matrix's cells, which is closed under squaring.

A transform maps coefficients in the cells, each scaled to norm 1, to a packed block.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symalg.reduction.representation import without_dust
from symalg.reduction.symmetry.budget import STEP, Budget
from symalg.reduction.symmetry.rotation import generated
from symalg.wedderburn.components import Component, Field
from symalg.wedderburn.splitting import Isotypic


class CellBlock(NamedTuple):
    """A block of some ``order``. It has a ``component`` unless the algebra was not decomposed."""

    order: int
    transform: sp.csr_array
    component: Component | None


def wedderburn_blocks(
    cells: np.ndarray, budget: Budget, random: np.random.Generator
) -> list[CellBlock]:
    """Return the blocks of the *-algebra that the cells generate; together they are an isometry."""
    norms, order = np.sqrt(np.bincount(cells.ravel())), len(cells)
    if len(norms) == order * (order + 1) // 2:
        return [_natural(cells, norms)._replace(component=Component(order, 1, Field.REAL))]
    fibres = cells.diagonal()
    rotation = generated(lambda: (random.normal(size=len(norms)) / norms)[cells], fibres, budget)
    rotation = rotation.for_symmetric_matrices()
    budget.spend(STEP * sum(20 + 2 * block.size for block in rotation.components))
    return [
        CellBlock(block.real_order, _transform(piece, cells, norms), block)
        for piece, block in zip(rotation.pieces, rotation.components, strict=True)
    ]


def regular_block(cells: np.ndarray) -> CellBlock:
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
    transform = _packed(count, row, column, factor, values, count)
    return CellBlock(count, transform, None)


def _natural(cells: np.ndarray, norms: np.ndarray) -> CellBlock:
    row, column = np.triu_indices(len(cells))
    own = cells[row, column]
    transform = _packed(len(cells), row, column, own, 1 / norms[own], len(norms))
    return CellBlock(len(cells), transform, None)


def _transform(piece: Isotypic, cells: np.ndarray, norms: np.ndarray) -> sp.csr_array:
    """Read each cell's block T from BQ = QT, in as many rows as the basis Q has columns."""
    basis = piece.basis[:, 0].reshape(len(cells), -1)
    order = basis.shape[1]
    rows, inverse = _invertible_rows(basis, piece.parts.repeat(piece.field.width), cells.diagonal())
    point, column = np.nonzero(basis)
    keys, index = np.unique(cells[np.ix_(rows, point)] * order + column, return_inverse=True)
    sources = np.arange(order).repeat(len(point)), index.ravel()
    products = sp.csr_array((np.tile(basis[point, column], order), sources))
    images = (inverse @ products).tocoo()
    cell, column = np.divmod(keys[images.col], order)
    values = images.data * np.sqrt(piece.basis.shape[1]) / norms[cell]
    return without_dust(_packed(order, images.row, column, cell, values, len(norms)))


def _invertible_rows(
    basis: np.ndarray, parts: np.ndarray, fibres: np.ndarray
) -> tuple[np.ndarray, sp.csr_array]:
    """Return well-conditioned rows, and their inverse. The columns go fibre by fibre."""
    chosen, inverses = [], []
    for fibre in np.unique(parts):
        (points,) = np.nonzero(fibres == fibre)
        own = basis[np.ix_(points, parts == fibre)]
        best = scipy.linalg.lapack.dgeqp3(own.T)[1][: own.shape[1]] - 1
        chosen.append(points[best])
        inverses.append(np.linalg.inv(own[best]))
    places = np.nonzero(parts[:, None] == parts)
    values = np.concatenate([inverse.ravel() for inverse in inverses])
    return np.concatenate(chosen), sp.csr_array((values, places))


def _packed(
    order: int,
    row: np.ndarray,
    column: np.ndarray,
    cell: np.ndarray,
    values: np.ndarray,
    count: int,
) -> sp.csr_array:
    """Return the transform with these entries; those below the diagonal are left out."""
    upper = row <= column
    row, column = row[upper].astype(np.int64), column[upper]
    values = values[upper] * np.where(row == column, 1, np.sqrt(2))
    place = row * (2 * order - row - 1) // 2 + column
    return sp.csr_array((values, (place, cell[upper])), (order * (order + 1) // 2, count))
