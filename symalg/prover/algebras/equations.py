"""Moving a point on to linear equations: first in floating point, and then exactly."""

from fractions import Fraction

import numpy as np
import scipy.linalg

from symalg.algebra import numbers
from symalg.algebra.ratios import Ratios
from symalg.linalg.exact.dyadic import nearest
from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.farkas.repair import projected
from symalg.problems.rational_map import Map
from symalg.runtime.memory import require_memory


class Equations:
    """The equations ``rows`` (u, 1) = 0, for a point that is given as the floats u·``norms``.

    A variable with an equation of its own takes its value from that. The others share what the
    remaining equations ask, in proportion to their ``freedom``.
    """

    def __init__(self, rows: Map, norms: np.ndarray, freedom: np.ndarray) -> None:
        self._rows, self._norms, count = rows, norms, len(norms)
        linear = rows.columns < count
        lengths = np.bincount(rows.rows[linear], minlength=rows.shape[0])
        constants = np.zeros(rows.shape[0], dtype=object)
        constants[rows.rows[~linear]] = rows.integers[~linear]
        (single,) = np.nonzero(linear & (lengths[rows.rows] == 1))
        self._fixed, first = np.unique(rows.columns[single], return_index=True)
        single = single[first]
        values = constants[rows.rows[single]] * Fraction(-1) / rows.integers[single].astype(object)

        # The variables that are not fixed, and a last one for the constants, give all of them.
        self._free = np.setdiff1d(np.arange(count), self._fixed)
        width = len(self._free) + 1
        self._expand = Map.of(
            np.r_[self._free, count, self._fixed],
            np.r_[np.arange(width), np.full(len(single), width - 1)],
            np.r_[np.ones(width, dtype=object), values],
            (count + 1, width),
        )
        core = rows @ self._expand
        self._core = core[np.unique(core.rows)]
        require_memory(100 * self._core.shape[0] * width, "solving the equations exactly")
        self._steps = (freedom / norms)[self._free]

    def nearest(self, point: np.ndarray) -> np.ndarray:
        """Return the solution by least squares."""
        free, rows = np.append((point / self._norms)[self._free], 1.0), self._core.floats()
        moves = rows[:, :-1].toarray() * self._steps
        sizes = np.linalg.norm(moves, axis=1)
        if (used := sizes > 0).any():
            moves, misses = moves[used] / sizes[used, None], (rows @ free)[used] / sizes[used]
            step = scipy.linalg.lstsq(moves, misses, DOUBLE.rank, lapack_driver="gelsy")[0]
            free[:-1] -= self._steps * step
        return (self._expand.floats() @ free)[:-1] * self._norms

    def exactly(self, point: np.ndarray, bits: int = DOUBLE_BITS) -> np.ndarray | None:
        """Return (u, 1) in fractions, near a point that nearly solves them; or None."""
        norms = numbers.fractions(self._norms) if point.dtype == object else self._norms
        values = np.append((point / norms)[self._free], 1)
        if point.dtype == object:  # Quotients by the norms would have a huge common denominator.
            values = np.array([nearest(value, bits) for value in values[:-1]] + [1], dtype=object)
        start = Ratios.of(values).integers
        moved = projected(start, self._core, np.append(self._steps, 0.0))
        if not moved[-1] or self._core.apply(moved).any():
            return None
        return (self._expand @ moved) / moved[-1]
