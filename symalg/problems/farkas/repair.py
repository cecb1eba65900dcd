"""From a vector of floats that nearly lies in a cone to one of integers that does."""

import math
from collections.abc import Iterator

import numpy as np
import scipy.linalg

from symalg.algebra.numbers import over_common_denominator
from symalg.linalg.exact.integers import PRIME, modular_pivots, rational_span, solve
from symalg.problems.farkas.system import System, square, transposed_map
from symalg.problems.rational_map import Map

# The sizes, relative to the vector, that are in turn taken for noise.
_NOISE = (1e-13, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1e-1)
# The most entries, written out in full, of the equations in all attempts together.
_MOST_ENTRIES = 2e6


def repairs(system: System, guess: np.ndarray) -> Iterator[np.ndarray]:
    """Yield vectors near ``guess`` that are exactly links of ``system``."""
    scales = system.floats.scales
    if not (np.isfinite(guess).all() and guess.any()):
        return
    spent = 0
    for start, equations in _attempts(system, guess / abs(guess / scales).max()):
        if spent > _MOST_ENTRIES:
            return
        spent += equations.shape[0] * system.width
        vector = projected(start, equations, scales)
        if system.is_link(vector):
            yield vector // math.gcd(*vector)


def evident_link(system: System) -> np.ndarray | None:
    """Return the sum of the links with a single entry, such as the multiplier of X11 = 0."""
    signs = np.zeros((2, system.width), dtype=bool)
    signs[:, system.equations.columns] = True
    for part in (system.inequalities, *system.matrices):
        step = 1 if part is system.inequalities else math.isqrt(part.shape[0]) + 1
        diagonal = part.rows % step == 0
        signs[(part.integers[diagonal] < 0).astype(int), part.columns[diagonal]] = True
    total = np.zeros(system.width, dtype=object)
    for column in np.flatnonzero(signs[0] != signs[1]):
        unit = np.zeros(system.width, dtype=object)
        unit[column] = 1 if signs[0, column] else -1
        if system.is_link(unit):
            total += unit
    return total if total.any() else None


def _attempts(system: System, guess: np.ndarray) -> Iterator[tuple[np.ndarray, Map]]:
    """Yield vectors, each with the equations onto which it should be projected.

    Inside the cone the floats will do as they are. On its boundary either the vector or the null
    spaces of its matrices have to be recognised as rational.
    """
    floats = system.floats
    scaled = guess / floats.scales
    start = over_common_denominator(np.rint(scaled * 2.0**53) * floats.scales)[0].astype(object)
    yield start, system.equations
    margins = floats.inequalities @ scaled
    spectra = [np.linalg.eigh(square(matrix @ scaled)) for matrix in floats.matrices]
    seen = set()
    for noise in _NOISE:
        direction = np.where(abs(scaled) > noise, guess, 0)
        line = rational_span(direction[:, None] / np.linalg.norm(direction), noise)
        if line is not None and (key := str(line.tolist())) not in seen:
            seen.add(key)
            yield line[:, 0] * (1 if line[:, 0] @ direction > 0 else -1), system.equations
        tight = np.flatnonzero(margins <= noise)
        # Eigenvectors are often known only to the square root of the eigenvalues' accuracy.
        for accuracy in (noise, math.sqrt(noise)):
            nulls = [rational_span(v[:, values <= noise], accuracy) for values, v in spectra]
            bases = [basis for basis in nulls if basis is not None]
            key = str([tight.tolist(), *(basis.tolist() for basis in bases)])
            if len(bases) == len(nulls) and key not in seen:
                seen.add(key)
                if (equations := _face_equations(system, tight, bases)) is not None:
                    yield start, equations


def _face_equations(system: System, tight: np.ndarray, bases: list[np.ndarray]) -> Map | None:
    """Return the equations with ``tight`` inequalities and null spaces, unless too many."""
    count = system.equations.shape[0] + len(tight) + sum(basis.size for basis in bases)
    if count * system.width > _MOST_ENTRIES:
        return None
    parts = [system.equations, system.inequalities[tight]]
    for matrix, basis in zip(system.matrices, bases, strict=True):
        if basis.size:
            identity = Map.picking(np.arange(len(basis)), len(basis))
            parts.append(transposed_map(basis).kron(identity) @ matrix)
    return Map.stacked(parts, system.width)


def projected(vector: np.ndarray, equations: Map, scales: np.ndarray) -> np.ndarray:
    """Return a positive multiple of a nearby vector on which the ``equations`` vanish.

    As few entries change as there are independent equations: those that move them most, in
    steps of the size ``scales``.
    """
    residual = equations.apply(vector)
    if not residual.any():
        return vector
    rows, columns = np.unique(equations.rows), np.unique(equations.columns)
    equations, residual = equations[rows].T[columns].T, residual[rows]
    floats = equations.floats().toarray() * scales[columns]
    floats /= np.maximum(abs(floats).max(axis=1, keepdims=True), np.finfo(float).tiny)
    order = scipy.linalg.qr(floats, mode="r", pivoting=True)[1]
    residues = equations.dense((equations.integers % PRIME).astype(np.int64))
    moving = order[modular_pivots(residues[:, order])]
    independent = modular_pivots(residues[:, moving].T)
    if not len(moving):
        return vector
    square = equations[independent].T[moving].T.dense()
    step, denominator = solve(square, residual[independent])
    moved = vector * denominator
    moved[columns[moving]] -= step
    return moved
