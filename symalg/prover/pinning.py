"""Solving exactly for the multipliers that leave no cost on free variables."""

from fractions import Fraction

import numpy as np
import scipy.sparse as sp

from symalg.checker.duality import Affine
from symalg.checker.lagrangian import Lagrangian
from symalg.linalg.rank import independent_columns
from symalg.linalg.sparse import row_norms, unit_scales
from symalg.linalg.tolerances import DOUBLE
from symalg.runtime.memory import require_memory

# The multiplier of an inequality may move if it has at least this share of the largest.
_ACTIVE = 1e-4


def pin(
    lagrangian: Lagrangian, rows: sp.csr_array, pinned: np.ndarray, y: np.ndarray
) -> np.ndarray:
    """Return multipliers near ``y`` that leave no cost on the variables ``pinned``.

    ``rows`` holds the constraints in floating point, which only choose the pivots.
    """
    norms = row_norms(rows)
    sizes = abs(y.astype(float)) * norms
    movable = ~lagrangian.program.inequality | (sizes > _ACTIVE * sizes.max(initial=0))
    scaled = sp.diags_array(movable * unit_scales(norms)) @ rows[:, pinned]
    scaled.eliminate_zeros()
    # A variable with an equation of its own is settled last, and upsets no other.
    (single,) = np.nonzero((np.diff(scaled.indptr) == 1) & ~lagrangian.program.inequality)
    single = single[np.argsort(-abs(scaled.data[scaled.indptr[single]]))]
    own, first = np.unique(scaled.indices[scaled.indptr[single]], return_index=True)
    others = np.setdiff1d(np.arange(len(pinned)), own)

    y = y.copy()
    if len(others) and (chosen := _pivots(scaled[:, others])):
        moved, columns = chosen[0], pinned[others[chosen[1]]]
        matrix = np.zeros((len(columns), len(moved)), dtype=object)
        j, i, values = _terms(lagrangian.program.constraints, moved, columns)
        np.add.at(matrix, (j, i), values)
        y[moved] -= _solved(matrix, _costs(lagrangian, y, columns))
    j, _, values = _terms(lagrangian.program.constraints, single[first], pinned[own])
    pivots = np.zeros(len(own), dtype=object)
    np.add.at(pivots, j, values)
    y[single[first]] -= _costs(lagrangian, y, pinned[own]) / pivots
    return y


def _costs(lagrangian: Lagrangian, y: np.ndarray, columns: np.ndarray) -> np.ndarray:
    _, costs, scale = lagrangian.balance(y)
    return costs[columns] * Fraction(1, scale)


def _pivots(rows: sp.csr_array) -> tuple[np.ndarray, np.ndarray] | None:
    """Return rows and columns of a largest square part that is well conditioned."""
    (used,) = np.nonzero(np.diff(rows.indptr))
    if not len(used):
        return None
    require_memory(24 * len(used) * rows.shape[1], "solving exactly for the free variables")
    dense = rows[used].toarray()
    dense /= np.maximum(abs(dense).max(axis=0), np.finfo(float).tiny)
    chosen = independent_columns(dense.T, DOUBLE.rank, relative=True)
    return used[chosen], independent_columns(dense[chosen])


def _terms(affine: Affine, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the terms in these rows and columns, as places in ``columns`` and ``rows``."""
    kept = np.isin(affine.rows, rows) & np.isin(affine.columns, columns)
    places = []
    for wanted, found in (columns, affine.columns[kept]), (rows, affine.rows[kept]):
        order = np.argsort(wanted)
        places.append(order[np.searchsorted(wanted, found, sorter=order)])
    return *places, affine.values[kept]


def _solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    from symalg.linalg.exact.rationals import exact_matrix, fraction_matrix  # Loads FLINT.

    solution = exact_matrix(matrix).solve(exact_matrix(right[:, None]))
    return fraction_matrix(solution)[:, 0]
