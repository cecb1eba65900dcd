"""Finding the rational subspace that holds the range of every Gram matrix of a polynomial.

A real zero at infinity, as in (x - y)² + 1 or Rosenbrock's function, makes them all singular.
Solvers then lose accuracy, and rounding leaves the cone.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from flint import fmpq_mat

from symalg.linalg.exact.rationals import rational
from symalg.linalg.rank import independent_columns
from symalg.polynomials.gram import GramProgram
from symalg.problems.solution import Solution

Solve = Callable[..., Solution]

# The solver is asked for all the accuracy that it has.
_TOLERANCE = 1e-11
# A margin above this share of the largest eigenvalue shows an interior point.
_INTERIOR = 1e-8
# A kernel may end wherever the next eigenvalue is this many times larger.
_GAP = 20.0
_ROUNDINGS = (1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 4e-2)
_MOST_FACES = 8


def central_blocks(
    program: GramProgram, t: float, solve: Solve, share: float = 1.0
) -> list[np.ndarray] | None:
    """Return the blocks for p - t whose least eigenvalue is largest.

    If t lies only a small ``share`` below the optimum, the solve must be finer than that.
    """
    solution = solve(program.margin_problem(t), tolerance=min(_TOLERANCE, share / 10))
    if solution.primal is None:
        return None
    return [x + solution.primal * np.eye(len(x)) for x in solution.X[:-1]]


def on_least_face(program: GramProgram, value: float, solve: Solve) -> GramProgram:
    """Restrict the program until it has an interior point, or no simple face is found.

    The face is the same for every t below the optimum, and is clearest far below ``value``.
    """
    t = value - np.linalg.norm(program.rhs(value)) / np.linalg.norm(program.ones)
    blocks = central_blocks(program, t, solve)
    for _ in range(_MOST_FACES):
        if blocks is None or _margin(blocks) > _INTERIOR:
            break
        for smaller in islice(filter(None, map(program.restricted, _ranges(program, blocks))), 3):
            found = central_blocks(smaller, t, solve)
            if found is not None and _margin(found) > -_INTERIOR:
                program, blocks = smaller, found
                break
        else:
            break
    return program


def _margin(blocks: list[np.ndarray]) -> float:
    spectrum = np.concatenate([np.linalg.eigvalsh(block) for block in blocks])
    return spectrum.min() / (abs(spectrum).max() or 1.0)


def _ranges(program: GramProgram, blocks: list[np.ndarray]) -> list[fmpq_mat]:
    """Return guesses of the range of the Gram matrix, first those least likely to be chance."""
    values, vectors = np.linalg.eigh(program.matrix(blocks))
    values = np.maximum(values / values[-1], max(abs(values[0] / values[-1]), _TOLERANCE))
    known = 0 if program.face is None else len(values) - program.face.nrows()
    # The coefficients are simple numbers in the user's own units.
    sizes = program.monomials @ program.units
    guesses = [
        _rounded_span(vectors[:, cut:].T, sizes, tolerance)
        for cut in range(len(values) - 1, known, -1)
        for tolerance in _ROUNDINGS
        if values[cut] > _GAP * values[cut - 1] and values[cut - 1] < tolerance
    ]
    faces = [face for _, face in sorted(guesses, key=lambda guess: guess[0])]
    return [face for k, face in enumerate(faces) if face not in faces[:k]]


def _rounded_span(rows: np.ndarray, sizes: np.ndarray, tolerance: float) -> tuple[Any, fmpq_mat]:
    """Return the rows in a reduced echelon form, with each entry made a simple fraction.

    Before them comes the chance that a random number is as close to so simple a fraction.
    """
    pivots = np.sort(independent_columns(rows))
    reduced = np.linalg.solve(rows[:, pivots], rows)
    face, width = fmpq_mat(*reduced.shape), Fraction(tolerance)
    chance = width
    for i, j in np.argwhere(abs(reduced) > tolerance).tolist():
        size, unit = Fraction(abs(reduced[i, j])), Fraction(2) ** int(sizes[j] - sizes[pivots[i]])
        simple = _simplest((size - width) / unit, (size + width) / unit)
        face[i, j] = rational(simple * unit) * int(np.sign(reduced[i, j]))
        chance = max(chance, simple.denominator**2 * width / unit)
    return chance, face


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """Return a fraction of least denominator between two positive ones.

    Examples
    --------
    >>> _simplest(Fraction("0.666"), Fraction("0.667"))
    Fraction(2, 3)
    """
    nearest = round((low + high) / 2)
    if low <= nearest <= high:
        return Fraction(nearest)
    whole = low // 1
    return whole + 1 / _simplest(1 / (high - whole), 1 / (low - whole))
