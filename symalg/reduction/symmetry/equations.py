"""The equations that are left on a subspace, and their solutions."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from symalg.reduction.representation import without_dust
from symalg.reduction.symmetry.flat import TOLERANCE
from symalg.reduction.symmetry.refinement import Partition

# A row of norm 1 this close to the span of others is what near symmetry leaves of a dependent one.
_DEPENDENT = 10 * TOLERANCE
# A pivot is at least this share of the largest entry in its row.
_PIVOT_SHARE = 0.01
_PEELING_ROUNDS = 30
_MOST_DENSE_OPERATIONS = 2e9
_ENTRIES_AT_ONCE = 1 << 22


@dataclass(frozen=True, eq=False)
class Equations:
    """``rows @ u = rhs``. If there are ``pivots``, those columns form an invertible matrix."""

    rows: sp.csr_array
    rhs: np.ndarray
    pivots: np.ndarray | None

    def solutions(self) -> tuple[np.ndarray, sp.csr_array]:
        """Return u₀ and N such that the solutions are u₀ + Nt; t is the variables with no pivot."""
        assert self.pivots is not None
        count, columns = self.rows.shape[1], sp.csc_array(self.rows)
        rest = np.setdiff1d(np.arange(count), self.pivots)
        factors, base = splu(columns[:, self.pivots]), np.zeros(count)
        base[self.pivots] = factors.solve(self.rhs)
        step = max(1, _ENTRIES_AT_ONCE // len(self.rhs))
        solved = [
            without_dust(-factors.solve(columns[:, rest[first : first + step]].toarray()))
            for first in range(0, len(rest), step)
        ]
        stacked = sp.vstack([sp.hstack(solved), sp.eye_array(len(rest))], format="csr")
        return base, stacked[np.argsort(np.r_[self.pivots, rest])]


def independent(rows: sp.csr_array, rhs: np.ndarray, random: np.random.Generator) -> Equations:
    """Keep enough of the consistent equations that were projected from rows of norm 1."""
    rows = without_dust(rows)
    norms = np.sqrt(rows.power(2).sum(axis=1))
    (kept,) = np.nonzero(norms > _DEPENDENT)
    # Constraints that the symmetry permutes have become equal, up to their signs.
    partition = Partition(np.zeros(len(kept), dtype=np.int64))
    for _ in range(2):
        partition.split(abs(rows @ random.uniform(-0.1, 0.1, rows.shape[1]))[kept] / norms[kept])
    kept = np.sort(kept[np.unique(partition.cells, return_index=True)[1]])
    rows, rhs = sp.csr_array(sp.diags_array(1 / norms[kept]) @ rows[kept]), rhs[kept] / norms[kept]
    core, pivots = _peel(rows)
    if not len(core):
        return Equations(rows, rhs, pivots)
    used = np.unique(rows[core].indices)
    if len(core) * len(used) * min(len(core), len(used)) > _MOST_DENSE_OPERATIONS:
        return Equations(rows, rhs, None)
    dense = rows[core][:, used].toarray()
    chosen = _independent_columns(dense.T, _DEPENDENT)
    pivots = np.r_[pivots, used[_independent_columns(dense[chosen], 0)]]
    kept = np.setdiff1d(np.arange(len(rhs)), np.delete(core, chosen))
    return Equations(rows[kept], rhs[kept], pivots)


def _peel(rows: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Remove rows that have a column to themselves. Return the other rows, and those columns."""
    core, pivots = np.arange(rows.shape[0]), [np.zeros(0, dtype=np.int64)]
    for _ in range(_PEELING_ROUNDS):
        if not len(core):
            break
        part = abs(rows[core])
        largest, entries = part.max(axis=1).toarray(), part.tocoo()
        own = np.bincount(entries.col)[entries.col] == 1
        (usable,) = np.nonzero(own & (entries.data >= _PIVOT_SHARE * largest[entries.row]))
        if not len(usable):
            break
        usable = usable[np.argsort(-entries.data[usable], kind="stable")]
        peeled, best = np.unique(entries.row[usable], return_index=True)
        pivots.append(entries.col[usable[best]])
        core = np.delete(core, peeled)
    return core, np.concatenate(pivots)


def _independent_columns(matrix: np.ndarray, least: float) -> np.ndarray:
    triangle, order = scipy.linalg.qr(matrix, mode="r", pivoting=True, check_finite=False)
    return order[: np.count_nonzero(abs(triangle.diagonal()) > least)]
