"""An exactly feasible point near a solution: the bound that a feasible point attains.

The solution is moved towards a *centre*, a point deep inside the feasible set, just as far as its
errors demand. Then it is rounded, and projected exactly on the equations. Where the feasible set
lies in a face of the cone, the centre shows that face, and its equations join the others.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from symalg.algebra import numbers
from symalg.linalg.sparse import row_norms, unit_scales
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.farkas.algebras import affine_map, symmetric_map, times_map
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint
from symalg.problems.rational_map import Map
from symalg.prover.algebras.equations import Equations
from symalg.prover.algebras.semidefinite import (
    filling,
    null_projection,
    rounding_error,
    semidefinite_witness,
)
from symalg.prover.algebras.spectra import Blocks, Spectrum

# The relative sizes below which an eigenvalue or a slack of the centre is in turn taken for zero.
_NOISE = (1e-12, 0.0, 1e-9, 1e-6, 1e-4)
# The margins that are tried, in units of the rounding error.
_MARGINS = (4.0, 2e2, 1e5)
# A nonnegative variable below this share of the largest moves only in proportion to its size.
_SMALL = 1e-3


class Face(NamedTuple):
    """The inequalities that are ``tight``, and for each matrix an element that it annihilates."""

    tight: np.ndarray
    kernels: Sequence[np.ndarray | None]

    def key(self) -> str:
        return str([x if x is None else x.tolist() for x in (self.tight, *self.kernels)])


class FeasiblePoints:
    """The constraints of ``problem`` as exact maps of (u, 1), and the search near ``point``.

    Vectors of floats are in orthonormal coordinates, as those of a solution are.
    """

    def __init__(
        self, problem: InvariantProblem, point: InvariantPoint, blocks: list[Blocks]
    ) -> None:
        self.problem, self.u, self.blocks = problem, point.u, blocks
        form, self.width = problem.form, len(problem.norms) + 1
        self.objective = affine_map(problem, problem.objective)
        rows = Map.stacked([affine_map(problem, c.expression) for c in problem.linear], self.width)
        self.elements = [symmetric_map(problem, item) for item in problem.matrices]
        equations = [rows[~form.inequality]]
        if point.ray is not None:  # A ray meets the constraints without their constants, and gains.
            linear = Map.diagonal(np.append(np.ones(self.width - 1, dtype=np.int64), 0))
            rows, self.elements = rows @ linear, [element @ linear for element in self.elements]
            gain = Map.picking([self.width - 1], self.width, -form.objective @ point.u)
            equations = [rows[~form.inequality], self.objective @ linear + gain]
        signs = Map.picking(np.flatnonzero(form.nonnegative), self.width)
        self.inequalities = Map.stacked([rows[form.inequality] * -1, signs], self.width)
        self.stated = [
            None if item.kernel is None else numbers.rationals(item.kernel.unrounded).astype(object)
            for item in problem.matrices
        ]
        self.equations = Map.stacked([*equations, *self._annihilated(self.stated)], self.width)
        self.evident = [
            _evident_kernel(rows, form.inequality, matrix.variable, blocks)
            for matrix, blocks in zip(form.matrices, self.blocks, strict=True)
        ]

    def guessed_centre(self) -> np.ndarray:
        """Return the solution of the equations that is nearest to a multiple of the identity."""
        identity = np.zeros_like(self.u)
        for matrix, blocks in zip(self.problem.form.matrices, self.blocks, strict=True):
            if matrix.variable is not None:
                identity[matrix.variable] = blocks.coordinates(matrix.algebra.identity.coefficients)
        identity *= identity @ self.u / (identity @ identity or 1.0)
        equations = Equations(self.equations, self.problem.norms, np.ones_like(self.u))
        least, moved = equations.nearest(0 * identity), equations.nearest(identity)
        normal = identity + least - moved
        if normal @ normal <= DOUBLE.epsilon * (identity @ identity):
            return moved
        return least + (moved - least) * (normal @ least) / (normal @ normal)

    def towards(self, centre: np.ndarray) -> Iterator[tuple[Fraction, dict[str, Any]]]:
        """Yield the values and witnesses of feasible points between the solution and a centre."""
        for face in self._faces(centre):
            equations = self._equations_on(face, centre)
            near, deep = equations.nearest(self.u), equations.nearest(centre)
            kernels = list(map(_sum, self.stated, face.kernels))
            for margin in _MARGINS:
                if (share := self._share(near, deep, kernels, margin)) is None:
                    break
                mixed = near + share * (deep - near)
                mixed = np.where(self.problem.form.nonnegative, np.maximum(mixed, 0), mixed)
                if (vector := equations.exactly(mixed)) is None:
                    break
                if witness := self._witness(vector, kernels):
                    yield (self.objective @ vector)[0], witness
                    break

    def precisely_towards(
        self, centre: np.ndarray, point: InvariantPoint, error: float
    ) -> Iterator[tuple[Fraction, dict[str, Any]]]:
        """Do the same from the ``point`` in fractions, whose relative errors are ``error``."""
        from symalg.prover.precise.primal import shares

        for face in self._faces(centre):
            equations = self._equations_on(face, centre)
            near = equations.exactly(point.u, point.bits)
            if near is None or (deep := equations.exactly(equations.nearest(centre))) is None:
                continue
            kernels = list(map(_sum, self.stated, face.kernels))
            for share in shares(error):
                if witness := self._witness(vector := near + share * (deep - near), kernels, point):
                    yield (self.objective @ vector)[0], witness
                    break

    def _witness(
        self, vector: np.ndarray, kernels: Sequence[Any], precise: InvariantPoint | None = None
    ) -> dict[str, Any] | None:
        if (self.inequalities @ vector < 0).any():
            return None
        records = []
        for k, (blocks, kernel) in enumerate(zip(self.blocks, kernels, strict=True)):
            spectrum = precise and precise.exact_spectra[k]
            records.append(
                semidefinite_witness(blocks, self.elements[k] @ vector, kernel, spectrum)
            )
            if records[-1] is None:
                return None
        return {"kind": "primal_gram", "values": vector[:-1], "matrices": records}

    def _faces(self, centre: np.ndarray) -> Iterator[Face]:
        """Yield the faces on which the centre and the solution may lie, each once."""
        (slacks, size), (own, own_size) = self._slacks(centre), self._slacks(self.u)
        spectra = [
            Spectrum(blocks, self._filled(k, centre, self.stated[k]))
            for k, blocks in enumerate(self.blocks)
        ]
        if any(kernel is not None for kernel in self.evident):
            yield Face(np.zeros(len(slacks), dtype=bool), self.evident)
        seen = set()
        for noise in _NOISE:
            tight = (abs(slacks) < noise * size) & (own < noise * own_size)
            face = Face(tight, [null_projection(s, noise) if noise else None for s in spectra])
            inside = all(s.least >= -max(noise, DOUBLE.drop) * s.top for s in spectra)
            if (inside or not noise) and face.key() not in seen:
                seen.add(face.key())
                yield face

    def _equations_on(self, face: Face, centre: np.ndarray) -> Equations:
        parts = [self.equations, self.inequalities[face.tight], *self._annihilated(face.kernels)]
        room = np.maximum(self.u, 0) + np.maximum(centre, 0)
        freedom = np.minimum(room / (_SMALL * room.max(initial=0) or 1.0), 1)
        freedom[~self.problem.form.nonnegative] = 1
        return Equations(Map.stacked(parts, self.width), self.problem.norms, freedom)

    def _annihilated(self, kernels: Sequence[np.ndarray | None]) -> list[Map]:
        """Return the maps to the products F(u) K."""
        return [
            times_map(blocks.algebra, kernel) @ element
            for blocks, element, kernel in zip(self.blocks, self.elements, kernels, strict=True)
            if kernel is not None
        ]

    def _share(
        self, near: np.ndarray, deep: np.ndarray, kernels: Sequence[Any], margin: float
    ) -> float | None:
        """Return the least t that gives near + t (deep - near) a margin; None if no t will do."""
        (slacks, size), (room, _) = self._slacks(near), self._slacks(deep)
        need = margin * DOUBLE.epsilon * size
        short = (slacks < need) & (room > need)
        shares = [((need - slacks[short]) / (room - slacks)[short]).max(initial=0)]
        for k, (blocks, kernel) in enumerate(zip(self.blocks, kernels, strict=True)):
            own, other = self._filled(k, near, kernel), self._filled(k, deep, kernel)
            # The error is shared among the copies of a block.
            needs = margin * rounding_error(blocks, own) / blocks.map.scales
            shares += map(_block_share, blocks.images(own), blocks.images(other), needs)
        return float(max(shares)) if max(shares) <= 1 else None

    def _slacks(self, u: np.ndarray) -> tuple[np.ndarray, float]:
        """Return the distance from each inequality's boundary, and the size of the point."""
        rows = self.inequalities.floats()
        norms = row_norms(rows[:, :-1].multiply(1 / self.problem.norms).tocsr())
        slacks = rows @ np.append(u / self.problem.norms, 1.0) * unit_scales(norms)
        return slacks, float(abs(u).max(initial=0)) or 1.0

    def _filled(self, k: int, u: np.ndarray, kernel: np.ndarray | None) -> np.ndarray:
        """Return F_k(u), with the null space that ``kernel`` gives it filled."""
        element = self.elements[k].floats() @ np.append(u / self.problem.norms, 1.0)
        if kernel is None or not kernel.any():
            return element
        return element + numbers.floats(kernel) * float(filling(self.blocks[k], element, kernel))


def _evident_kernel(
    rows: Map, inequality: np.ndarray, variable: slice | None, blocks: Blocks
) -> np.ndarray | None:
    """Return the sum of the semidefinite A in constraints ⟨A, X⟩ = 0 or ≤ 0, for which X A = 0."""
    if variable is None:
        return None
    algebra, kernel, leaders = blocks.algebra, None, blocks.part.leaders
    norms = blocks.exact.squared_norms[leaders] * (1 + (algebra.transposed[leaders] != leaders))
    inside = (variable.start <= rows.columns) & (rows.columns < variable.stop)
    diagonal = variable.start + np.flatnonzero(algebra.identity.coefficients[leaders])
    for i in np.setdiff1d(rows.rows[np.isin(rows.columns, diagonal)], rows.rows[~inside]):
        classes = rows[[i]].dense()[0, variable].astype(object) * Fraction(1) / norms
        element = blocks.part.combination(classes)
        if not inequality[i] and element @ algebra.identity.coefficients < 0:
            element = -element
        spectrum = Spectrum(blocks, element)
        if spectrum.least >= -DOUBLE.drop * spectrum.top:
            kernel = _sum(kernel, element / numbers.largest(element))
    return kernel


def _block_share(near: np.ndarray, deep: np.ndarray, need: float) -> float:
    """Return the least t for which near + t (deep - near) has no eigenvalue below ``need``."""
    least, shift = np.linalg.eigvalsh(near)[0], need * np.eye(len(near))
    if least >= need:
        return 0.0
    try:
        ratio = min(scipy.linalg.eigh(near - shift, deep - shift, eigvals_only=True)[0], 0)
    except np.linalg.LinAlgError:
        # The centre is of no help, but exact arithmetic may see what rounding hides.
        return 0.0 if least >= -need else np.inf
    return ratio / (ratio - 1)


def _sum(first: np.ndarray | None, second: np.ndarray | None) -> np.ndarray | None:
    if first is None or second is None or not first.any():
        return first if second is None else second
    return first * Fraction(1) / numbers.largest(first) + second
