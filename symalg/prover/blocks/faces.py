"""Faces of the cone of X with rational bases, on which a problem without interior has one."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.checker.blocks import Block, numbered
from symalg.checker.duality import Program
from symalg.checker.record import over_common_denominator
from symalg.linalg.exact.integers import null_space, rational_span
from symalg.linalg.rank import independent_columns
from symalg.problems.rational_map import Map

# The relative sizes below which an eigenvalue is in turn taken for zero.
_NOISE = (1e-12, 1e-9, 1e-7, 1e-5, 1e-3)

#: The real matrices of X, and last the entries of all its vectors.
Parts = Sequence[np.ndarray]


class Face:
    """The X whose matrices are V Y Vᵀ, and whose vectors are zero unless ``kept``.

    A basis V of None is the identity. The coordinates are entries of the Y, and then the kept
    scalars. ``lift`` maps them to the variables of the program.
    """

    def __init__(self, program: Program, bases: Sequence[Any], kept: np.ndarray) -> None:
        self.bases, self.kept, count = bases, kept, len(program.nonnegative)
        self.positions, lifts = [], []
        for block, basis in zip(program.matrices, bases, strict=True):
            positions, entries = _entries(block, basis)
            self.positions.append(positions)
            lifts.append(entries.T @ Map.picking(block.start + np.arange(len(block.rows)), count))
        scalars = scalar_variables(program)[kept]
        self.signed = program.nonnegative[scalars]
        self.lift = Map.stacked([*lifts, Map.picking(scalars, count)], count).T

    def restricted(self, x: Parts) -> list[np.ndarray]:
        """Return the Y and the scalars of the point of the face's span that is nearest to X."""
        inverses = [None if v is None else np.linalg.pinv(v.astype(float)) for v in self.bases]
        pairs = zip(inverses, x[:-1], strict=True)
        return [*(m if v is None else v @ m @ v.T for v, m in pairs), x[-1][self.kept]]

    def coordinates(self, y: Parts) -> np.ndarray:
        entries = [matrix[at] for matrix, at in zip(y[:-1], self.positions, strict=True)]
        return np.concatenate([*entries, y[-1]])

    def with_coordinates(self, y: Parts, coordinates: np.ndarray) -> list[np.ndarray]:
        """Return a copy of ``y`` with these coordinates."""
        ends = np.cumsum([len(rows) for rows, _ in self.positions], dtype=int)
        *entries, scalars = np.split(coordinates, ends)
        matrices = [matrix.copy() for matrix in y[:-1]]
        for matrix, (i, j), values in zip(matrices, self.positions, entries, strict=True):
            matrix[i, j] = matrix[j, i] = values
        return [*matrices, scalars]


def scalar_variables(program: Program) -> np.ndarray:
    """Return the variables that are no entry of a matrix."""
    scalar = np.ones(len(program.nonnegative), dtype=bool)
    for block in program.matrices:
        scalar[block.start : block.start + len(block.rows)] = False
    return np.flatnonzero(scalar)


def faces(program: Program, x: Parts) -> Iterator[Face]:
    """Yield the whole cone, and then each face on which X may lie but for noise."""
    signed = program.nonnegative[scalar_variables(program)]
    whole: list[Any] = [None] * len(program.matrices)
    yield Face(program, whole, np.ones(len(signed), dtype=bool))
    spectra = [np.linalg.eigh(matrix) for matrix in x[:-1]]
    top = max(abs(part).max(initial=0) for part in x) or 1.0
    seen = {str([whole, [True] * len(signed)])}
    for noise, floor in [(noise, top) for noise in _NOISE] + [(1e-7, 1.0)]:
        kept = ~signed | (x[-1] > noise * floor)
        # Eigenvectors are often known only to the square root of the eigenvalues' accuracy.
        for accuracy in (noise, noise**0.5):
            bases = [_basis(v[:, values <= noise * floor], accuracy) for values, v in spectra]
            key = str([[v if v is None else v.tolist() for v in bases], kept.tolist()])
            if key not in seen:
                seen.add(key)
                yield Face(program, bases, kept)


def _basis(null: np.ndarray, accuracy: float) -> np.ndarray | None:
    """Return integer columns for the complement of a space that is recognised as rational."""
    if not null.size:
        return None
    span = rational_span(null, accuracy)
    if span is None:
        echelon = null @ np.linalg.inv(null[independent_columns(null.T)])
        values, index = np.unique(echelon.round(12), return_inverse=True)
        simple = [Fraction(v).limit_denominator(int(accuracy**-0.25)) for v in values.tolist()]
        if abs(np.array(simple, dtype=float) - values).max() > 100 * accuracy:
            return None
        span = over_common_denominator(np.array(simple))[0][index].reshape(null.shape)
    return null_space(span.T)


def _entries(block: Block, basis: np.ndarray | None) -> tuple[tuple[np.ndarray, ...], Map]:
    """Return the positions of Y that count, the diagonal first, and the map to those of X."""
    count = len(block.rows)
    if basis is None:
        return (block.rows, block.columns), Map.picking(np.arange(count), count)
    rank, used = basis.shape[1], [np.flatnonzero(row) for row in basis]
    diagonal = np.arange(rank)
    terms = [(0 * diagonal, diagonal, diagonal, np.zeros(rank, dtype=object))]
    for t, (i, j) in enumerate(zip(block.rows, block.columns, strict=True)):
        a, b = np.repeat(used[i], len(used[j])), np.tile(used[j], len(used[i]))
        terms.append((np.full(len(a), t), a, b, basis[i, a] * basis[j, b]))
    entries, a, b, values = map(np.concatenate, zip(*terms, strict=True))
    rows, columns, places = numbered(max(rank, 1), np.minimum(a, b), np.maximum(a, b))
    return (rows, columns), Map.of(entries, places, values, (count, len(rows)))
