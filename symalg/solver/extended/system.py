"""The linear system of a step: M Δy + B Δf = h and Bᵀ Δy = g, for the Schur matrix M."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from symalg.linalg.wide import Wide
from symalg.linalg.wide.cholesky import Cholesky
from symalg.linalg.wide.congruence import congruence_sum
from symalg.linalg.wide.sparse import LOOP_COST
from symalg.solver.extended.blocks import BlockData, MatrixData
from symalg.solver.extended.cones import shifted
from symalg.solver.extended.model import Model, norm

# The middle factors of the congruences in one sum have at most so many entries.
_GROUP = 1 << 22


class Redundant(NamedTuple):
    """Masks of the constraints, and of the free variables, that depend on earlier ones."""

    rows: np.ndarray
    free: np.ndarray


class System:
    """The factors of M + ``weight`` B Bᵀ, which unlike M is definite, and of its Schur complement.

    ``pairs`` holds X and Z⁻¹ for each cone. What is ``redundant`` does not move.
    """

    def __init__(
        self,
        model: Model,
        pairs: Sequence[tuple[Wide, Wide]],
        weight: Wide,
        redundant: Redundant | None = None,
    ) -> None:
        self._free, self._weight, bits, count = model.free, weight, weight.bits, len(model.rhs)
        ones = Wide.of(np.ones(len(model.free.objective)), bits)
        cones = dict(zip([*model.cones, model.free], [*pairs, (ones, weight)], strict=True))
        matrix = _schur_matrix(cones, count, bits)
        self._factor = Cholesky(matrix, redundant and redundant.rows)
        columns = Wide.zeros((count, len(ones)), bits)
        columns[model.free.touching] = model.free.matrix.dense
        self._columns = self._factor.forward(columns) if len(ones) else columns
        self._complement = Cholesky(self._columns.T @ self._columns, redundant and redundant.free)
        pivots = self._factor.pivots, self._complement.pivots
        self.left_out = Redundant(*map(np.isinf, pivots))
        kept = (
            [p[~mask] for p, mask in zip(pivots, redundant, strict=True)] if redundant else pivots
        )
        #: The bits that the factorisations lose to cancellation; infinite if one broke down.
        self.loss = -float(np.concatenate(kept).min(initial=0))

    @classmethod
    def at_identity(cls, model: Model, bits: int) -> "System":
        """Return the system at X = Z = I, which is singular only as far as the data is."""
        one = Wide.of(1.0, bits)
        units = [shifted(Wide.zeros(cone.objective.shape, bits), one) for cone in model.cones]
        return cls(model, [(unit, unit) for unit in units], one)

    def solve(self, h: Wide, g: Wide) -> tuple[Wide, Wide]:
        """Return Δy and Δf."""
        if not len(g):
            return self._factor.solve(h[:, None])[:, 0], g
        h = h.copy()
        h[self._free.touching] += self._free.values(g * self._weight)
        image = self._factor.forward(h[:, None])
        free = self._complement.solve(self._columns.T @ image - g[:, None])
        return self._factor.backward(image - self._columns @ free)[:, 0], free[:, 0]


def _schur_matrix(pairs: dict[BlockData, tuple[Wide, Wide]], count: int, bits: int) -> Wide:
    """Return a matrix whose lower triangle holds the sum of the cones' shares."""
    matrix, empty, alone = Wide.zeros((count, count), bits), True, dict(pairs)
    for group in _groups(pairs, count):
        share = congruence_sum([cone.congruence(*alone.pop(cone)) for cone in group], count, bits)
        matrix, empty = share if empty else matrix + share, False
    for cone, pair in alone.items():
        if len(cone.touching):
            at = np.ix_(cone.touching, cone.touching) if len(cone.touching) < count else ()
            matrix[at] = cone.schur(*pair) if empty else matrix[at] + cone.schur(*pair)
            empty = False
    return matrix


def _groups(cones: Iterable[BlockData], count: int) -> list[list[MatrixData]]:
    """Return the blocks whose shares are cheaper as congruences, in groups that fit in memory."""
    groups: list[list[MatrixData]] = []
    room = 0
    for cone in cones:
        if isinstance(cone, MatrixData) and cone.places**2 <= _GROUP and cone.saving > 0:
            if cone.places**2 > room:
                groups.append([])
                room = _GROUP
            groups[-1].append(cone)
            room -= cone.places**2
    # The sum is rounded, and added to the rest, in all its places.
    return [own for own in groups if sum(c.saving for c in own) > 4 * LOOP_COST * count**2]


def contradiction(model: Model, system: System, bits: int) -> tuple[Wide, Wide]:
    """Return (y, f) with A*y = 0, Bᵀy = 0 and B f = 0; both are 0 if the equations are consistent.

    Otherwise b·y > 0 or c·f < 0. ``system`` is that at the identity.
    """

    def image(y: Wide, f: Wide) -> tuple[Wide, Wide]:
        *blocks, free = (cone.combination(y[cone.touching]) for cone in (*model.cones, model.free))
        return model.values(blocks, bits, f), free

    def beyond_noise(rest: Wide, left_out: np.ndarray, size: float) -> Wide:
        return rest * (left_out & (abs(rest.floats()) > 2.0 ** -min(bits / 2, 1000) * size)).astype(
            float
        )

    # What a solution leaves of b and c lies in the places that were left out.
    b, c = model.rhs.rounded(bits), model.free.objective.rounded(bits)
    of_b, of_c = image(*system.solve(b, c))
    y = beyond_noise(b - of_b, system.left_out.rows, norm(b))
    f = beyond_noise(of_c - c, system.left_out.free, norm(c))
    of_y, of_f = system.solve(*image(y, f))
    # A half that starts at 0 would otherwise hold the rounding of the other.
    return (y - of_y) * float(y.signs().any()), (f - of_f) * float(f.signs().any())
