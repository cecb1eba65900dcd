"""A problem in the one form that the solvers know.

Minimise ⟨C, X⟩ over A(X) = b and X ⪰ 0; maximise b·y over Z = C - A*(y) ⪰ 0. Each constraint, b
and C have norm 1, so no scaling of the user's data changes the iterates.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from symalg.problems.cone import Kind
from symalg.problems.data import Factors, ProblemData
from symalg.problems.problem import Point
from symalg.problems.solution import Errors, Ray, Residuals
from symalg.solver.blas import blend_triangles, product
from symalg.solver.layout import SMALL_ORDER, Layout, Stack
from symalg.solver.low_rank import detect_low_rank
from symalg.solver.sparse_cells import Pattern

# A sparse product beats BLAS while the matrix has at most this share of its entries.
_SPARSE_SHARE = 0.02


@dataclass(frozen=True)
class Units:
    """The factors that were taken out of a problem to make its model."""

    objective_norm: float
    rhs_norm: float
    sign: int
    offset: float

    @property
    def of_x(self) -> float:
        return self.rhs_norm or 1.0

    @property
    def of_z(self) -> float:
        return self.objective_norm or 1.0

    def value(self, objective: float) -> float:
        """Return the problem's objective value for the model's."""
        return self.offset - self.sign * self.of_x * self.of_z * objective

    def errors(self, figures: Residuals) -> Errors:
        """Return the problem's errors for figures of the model."""
        return Residuals(
            self.value(figures.primal_objective),
            self.value(figures.dual_objective),
            figures.primal * self.of_x,
            figures.dual * self.of_z,
            figures.complementarity * self.of_x * self.of_z,
            self.objective_norm,
            self.rhs_norm,
        ).errors()


class Model:
    """The scaled data on flat vectors. Empty constraints are left out.

    Attributes
    ----------
    matrix
        Row i holds the explicit entries of A_i at the positions (``cell``, ``row``, ``column``),
        one of each mirror pair. The fullest rows come first, as the Schur formulas want.
    factors
        The low-rank data of each cell that has any.
    patterns
        The pattern of A*(y) in each large cell where that is sparse.
    """

    def __init__(self, data: ProblemData, seed: int = 0) -> None:
        generator = np.random.default_rng(seed)
        norms = data.row_norms
        data = detect_low_rank(data, generator)
        self.layout = Layout(data)
        self.probe = generator.standard_normal(self.layout.orders.max(initial=0))

        (kept,) = np.nonzero(norms)
        self._kept = kept[np.argsort(-np.diff(data.constraints.indptr)[kept], kind="stable")]
        self._norms, self._count = norms[self._kept], len(norms)
        rhs = data.rhs[self._kept] / self._norms
        objective_norm = float(np.sqrt(data.objective**2 @ data.entries.weight))
        self.units = Units(objective_norm, float(np.linalg.norm(rhs)), data.sign, data.offset)
        self.rhs = rhs / self.units.of_x
        self._place_entries(data)
        self.factors = {
            int(self.layout.first_cell[k]): self._scaled(factors)
            for k, factors in data.factors.items()
        }
        self.patterns = self._patterns()

    def _place_entries(self, data: ProblemData) -> None:
        layout = self.layout
        source, signs, cell, row, column = _positions(data, layout)
        upper, lower = layout.index(cell, row, column), layout.index(cell, column, row)
        objective = data.objective[source] * signs * (-data.sign / self.units.of_z)
        self.objective = np.zeros(layout.size)
        self.objective[upper] = self.objective[lower] = objective

        matrix = data.constraints[self._kept]
        matrix.eliminate_zeros()
        matrix.data /= np.repeat(self._norms, np.diff(matrix.indptr))
        (used,) = np.nonzero(np.bincount(matrix.indices, minlength=matrix.shape[1])[source])
        if not np.array_equal(source[used], np.arange(matrix.shape[1])):
            matrix = matrix[:, source[used]]
            matrix.data *= signs[used][matrix.indices]
        matrix.sort_indices()
        self.matrix, self._transpose = matrix, matrix.T
        self.cell, self.row, self.column = cell[used], row[used], column[used]
        self._upper, self._lower = upper[used], lower[used]
        #: With these weights a position and its mirror image together give the entry once.
        self.halves = np.where(self.row == self.column, 0.5, 1.0)

    def _scaled(self, factors: Factors) -> Factors:
        number = np.full(self._count, -1)
        number[self._kept] = np.arange(len(self._kept))
        owners = number[factors.owners]
        terms = np.argsort(owners, kind="stable")[np.count_nonzero(owners < 0) :]
        return replace(
            factors,
            vectors=np.ascontiguousarray(factors.vectors[:, terms], dtype=float),
            weights=factors.weights[terms] / self._norms[owners[terms]],
            owners=owners[terms],
        )

    def _patterns(self) -> dict[Stack, Pattern]:
        layout, patterns = self.layout, {}
        counts = np.bincount(self.cell, 2 * self.halves, len(layout.orders))
        for stack in layout.stacks:
            cell = int(np.searchsorted(layout.starts, stack.start))
            sparse = counts[cell] <= _SPARSE_SHARE * stack.order**2
            if stack.order > SMALL_ORDER and sparse and cell not in self.factors:
                here = self.cell == cell
                patterns[stack] = Pattern(stack.order, self.row[here], self.column[here])
        return patterns

    def apply(self, flat: np.ndarray) -> np.ndarray:
        """Return A(X) for the symmetric part X of ``flat``."""
        values = self.matrix @ ((flat[self._upper] + flat[self._lower]) * self.halves)
        for cell, factors in self.factors.items():
            images = product(self.layout.cell(flat, cell), factors.vectors)
            forms = np.einsum("ir,ir->r", factors.vectors, images)
            values += np.bincount(factors.owners, factors.weights * forms, len(values))
        return values

    def combine(self, y: np.ndarray, shift: float = 0.0) -> np.ndarray:
        """Return A*(y) + shift I."""
        flat = np.zeros(self.layout.size)
        flat[self._upper] = flat[self._lower] = self._transpose @ y
        for cell, factors in self.factors.items():
            weighted = factors.vectors * (factors.weights * y[factors.owners])
            total = product(weighted, factors.vectors.T)
            blend_triangles(total[None], 0.5, 0.5)
            self.layout.cell(flat, cell)[:] += total
        if shift:
            flat[self.layout.diagonal] += shift
        return flat

    def slack(self, y: np.ndarray, shift: float) -> np.ndarray:
        """Return C - A*(y) + shift I."""
        flat = self.combine(-y, shift)
        flat += self.objective
        return flat

    def times(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Return the product of two flat vectors, cell by cell."""
        out = np.empty(self.layout.size)
        for stack in self.layout.stacks:
            product(stack.of(left), stack.of(right), stack.of(out))
        return out

    def sandwich(self, left: np.ndarray, middle: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Return the symmetric part of a product whose ``middle`` came from `combine`."""
        out = np.empty(self.layout.size)
        for stack in self.layout.stacks:
            if pattern := self.patterns.get(stack):
                inner = (pattern.compress(stack.of(middle)[0]) @ stack.of(right)[0])[None]
            else:
                inner = product(stack.of(middle), stack.of(right))
            blend_triangles(product(stack.of(left), inner, stack.of(out)), 0.5, 0.5)
        return out

    def multipliers(self, y: np.ndarray) -> np.ndarray:
        """Return the problem's y for the model's."""
        multipliers = np.zeros(self._count)
        multipliers[self._kept] = y / self._norms * (-self.units.sign * self.units.of_z)
        return multipliers

    def scaled_multipliers(self, multipliers: np.ndarray) -> np.ndarray:
        """Undo `multipliers`."""
        return multipliers[self._kept] * self._norms / (-self.units.sign * self.units.of_z)

    def point(self, x: np.ndarray, y: np.ndarray, ray: Ray | None = None) -> Point:
        """Return the problem's point, or the ray along one half of it, scaled to gain 1."""
        units = self.units
        if ray is Ray.PRIMAL:
            x, y = x / abs(self.objective @ x * units.of_x * units.of_z), 0 * y
        elif ray is Ray.DUAL:
            x, y = np.zeros(self.layout.size), y / abs(self.rhs @ y * units.of_x * units.of_z)
        return Point(self.layout.split(x * units.of_x), self.multipliers(y), ray)

    def gram(self) -> sp.csr_array:
        """Return the inner products of the constraints' explicit parts."""
        return sp.csr_array((self.matrix * (2 * self.halves)) @ self._transpose)


def _positions(data: ProblemData, layout: Layout) -> tuple[np.ndarray, ...]:
    """Return, for each position in a cell: the problem's entry, its sign, the cell, row, column."""
    entries = data.entries
    is_matrix = np.array([block.is_matrix for block in data.blocks], dtype=bool)[entries.block]
    cell = layout.first_cell[entries.block] + np.where(is_matrix, 0, entries.row)
    row, column = entries.row * is_matrix, entries.column * is_matrix
    for k, plan in layout.eliminations.items():
        span = data.spans[k]
        row[span], column[span] = plan.place[row[span]], plan.place[column[span]]
    free_sizes = np.array([b.size * (b.kind == Kind.FREE) for b in data.blocks], dtype=np.int64)
    (free,) = np.nonzero(free_sizes[entries.block])
    source = np.concatenate([np.arange(len(entries)), free])
    signs = np.repeat([1.0, -1.0], [len(entries), len(free)])
    cell = np.concatenate([cell, cell[free] + free_sizes[entries.block[free]]])
    return source, signs, cell, row[source], column[source]
