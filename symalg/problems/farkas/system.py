"""The cone in which a ray must lie, in exact numbers, and the check of an argument.

A *ray* is a vector v of the cone with a positive gain. By Farkas's lemma it shows that the opposite
side of the problem has no feasible point. A vector of the cone with gain zero shows less: that all
such points lie on a face. The next vector then has to be semidefinite only on that face.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from symalg.linalg.exact.integers import is_semidefinite, null_space
from symalg.problems.rational_map import Map
from symalg.problems.solution import Ray


@dataclass(frozen=True, eq=False)
class Argument:
    """An exact proof: the links of a chain of facial reductions, and last a ray on their face.

    The vectors hold Python integers, in the variables of the problem's `System` for ``ray``.
    ``interior`` is a strictly feasible point, over its last entry; a chain needs one to show that
    a problem is unbounded.
    """

    ray: Ray
    chain: tuple[np.ndarray, ...]
    interior: np.ndarray | None = None


class Floats(NamedTuple):
    """A system in floating point with parts of size 1. Its variables are v / ``scales``."""

    scales: np.ndarray
    #: The factors of the rows of each part.
    weights: list[np.ndarray]
    equations: sp.csr_array
    inequalities: sp.csr_array
    matrices: list[sp.csr_array]


@dataclass(frozen=True, eq=False)
class System:
    """The vectors with zero ``equations``, nonnegative ``inequalities``, semidefinite ``matrices``.

    The last inequality is the gain. Each of ``matrices`` gives all entries of a symmetric matrix.
    """

    equations: Map
    inequalities: Map
    matrices: tuple[Map, ...]

    @property
    def width(self) -> int:
        return self.inequalities.shape[1]

    def gains(self, vector: np.ndarray) -> bool:
        return bool(self.inequalities.apply(vector)[-1] > 0)

    def is_link(self, vector: np.ndarray) -> bool:
        """Tell whether a vector lies in the cone, and either gains or exposes a smaller face."""
        margins = self.inequalities.apply(vector)
        if (margins < 0).any() or self.equations.apply(vector).any():
            return False
        matrices = self.matrices_at(vector)
        exposes = margins.any() or any(matrix.any() for matrix in matrices)
        return bool(exposes) and all(map(is_semidefinite, matrices))

    def matrices_at(self, vector: np.ndarray) -> list[np.ndarray]:
        """Return positive multiples of the matrices."""
        return [square(matrix.apply(vector)) for matrix in self.matrices]

    def on_face(self, link: np.ndarray) -> "System":
        """Return the wider cone that is left once ``link``, without gain, has exposed its face."""
        matrices = []
        for matrix, value in zip(self.matrices, self.matrices_at(link), strict=True):
            if (basis := null_space(value)).size:
                face = transposed_map(basis)
                matrices.append(face.kron(face) @ matrix)
        tight = self.inequalities[self.inequalities.apply(link) == 0]
        return System(self.equations, tight, tuple(matrices))

    def substituted(self, variables: Map) -> "System":
        """Return the system in w, where v = ``variables`` w."""
        matrices = tuple(matrix @ variables for matrix in self.matrices)
        return System(self.equations @ variables, self.inequalities @ variables, matrices)

    def accepts(self, chain: tuple[np.ndarray, ...]) -> bool:
        """Check an argument's chain from its start."""
        system = self
        for link in chain[:-1]:
            if system.gains(link) or not system.is_link(link):
                return False
            system = system.on_face(link)
        return system.is_link(chain[-1]) and system.gains(chain[-1])

    def accumulated(self, chain: tuple[np.ndarray, ...]) -> list[np.ndarray]:
        """Add to each link so much of the one before it that all its signs are right."""
        vectors = [chain[0]]
        for link in chain[1:]:
            own, earlier = (self.inequalities.apply(v).tolist() for v in (link, vectors[-1]))
            multiple = max([0, *(-(a // b) for a, b in zip(own, earlier, strict=True) if b > 0)])
            vectors.append(link + (multiple + 1) * vectors[-1])
        return vectors

    @cached_property
    def floats(self) -> Floats:
        parts = [part.floats() for part in (self.equations, self.inequalities, *self.matrices)]
        equations, inequalities, *matrices = parts
        # The gain scales apart from the rest, so it sizes only what nothing else sees.
        sizes = _sizes(sp.vstack([inequalities[:-1], *matrices]), 0)
        for part in (equations, inequalities[-1:]):
            sizes = np.where(sizes > 0, sizes, _sizes(part, 0))
        scales = _reciprocals(sizes)
        parts = [part @ sp.diags_array(scales) for part in parts]
        rows = [_sizes(part, 1) for part in parts]
        weights = [*rows[:2], *(np.full(len(sizes), sizes.max()) for sizes in rows[2:])]
        weights = list(map(_reciprocals, weights))
        equations, inequalities, *matrices = (
            sp.diags_array(weight) @ part for weight, part in zip(weights, parts, strict=True)
        )
        return Floats(scales, weights, equations, inequalities, matrices)

    def balanced(self) -> "System":
        """Return the system that `floats` approximates."""
        scaled = self.substituted(Map.diagonal(self.floats.scales))
        parts = scaled.equations, scaled.inequalities, *scaled.matrices
        equations, inequalities, *matrices = (
            Map.diagonal(w) @ part for w, part in zip(self.floats.weights, parts, strict=True)
        )
        return System(equations, inequalities, tuple(matrices))


def square(entries: np.ndarray) -> np.ndarray:
    """Return the square matrix with these entries."""
    return entries.reshape(2 * (math.isqrt(len(entries)),))


def transposed_map(columns: np.ndarray) -> Map:
    """Return the map to the inner products with these columns."""
    column, row = np.nonzero(columns)
    return Map.of(row, column, columns[column, row], (columns.shape[1], len(columns)))


def _sizes(matrix: sp.sparray, axis: int) -> np.ndarray:
    listed, sizes = sp.coo_array(matrix), np.zeros(matrix.shape[1 - axis])
    np.maximum.at(sizes, listed.coords[1 - axis], abs(listed.data))
    return sizes


def _reciprocals(sizes: np.ndarray) -> np.ndarray:
    """Return powers of two near 1 / ``sizes``."""
    return np.ldexp(1.0, 1 - np.frexp(np.where(sizes > 1e-290, sizes, 1.0))[1])
