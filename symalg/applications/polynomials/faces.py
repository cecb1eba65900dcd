"""Finding the rational subspace that holds the range of every Gram matrix of a polynomial.

A real zero at infinity, as in (x - y)² + 1 or Rosenbrock's function, makes them all singular.
Solvers then lose accuracy, and rounding leaves the cone.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
import scipy.linalg
from flint import fmpq_mat

from symalg.applications.polynomials.gram import GramProgram
from symalg.applications.polynomials.rationals import rational
from symalg.problems.solution import Solution

Solve = Callable[..., Solution]

# The solver is asked for all the accuracy that it has.
_TOLERANCE = 1e-11
# A margin above this share of the largest eigenvalue shows an interior point.
_INTERIOR = 1e-8
# A kernel may end wherever the next eigenvalue is this many times larger.
_GAP = 20.0
_ROUNDINGS = (1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 4e-2)
_MOST_FACES = 8


def central_blocks(program: GramProgram, t: float, solve: Solve) -> list[np.ndarray] | None:
    """Return the blocks for p - t whose least eigenvalue is largest."""
    solution = solve(program.margin_problem(t), tolerance=_TOLERANCE)
    if solution.primal is None:
        return None
    return [x + solution.primal * np.eye(len(x)) for x in solution.X[:-1]]


def on_least_face(program: GramProgram, value: float, solve: Solve) -> GramProgram:
    """Restrict the program until it has an interior point, or no simple face is found.

    The face is the same for every t below the optimum, and is clearest far below ``value``.
    """
    t = value - np.linalg.norm(program.rhs(value)) / np.linalg.norm(program.ones)
    for _ in range(_MOST_FACES):
        blocks = central_blocks(program, t, solve)
        if blocks is None:
            break
        spectrum = np.concatenate([np.linalg.eigvalsh(block) for block in blocks])
        if spectrum.min() > _INTERIOR * spectrum.max():
            break
        smaller = next(filter(None, map(program.restricted, _ranges(program, blocks))), None)
        if smaller is None:
            break
        program = smaller
    return program


def _ranges(program: GramProgram, blocks: list[np.ndarray]) -> Iterator[fmpq_mat]:
    """Yield guesses of the range of the Gram matrix, the most cautious roundings first."""
    values, vectors = np.linalg.eigh(program.matrix(blocks))
    values = np.maximum(values / values[-1], max(abs(values[0] / values[-1]), _TOLERANCE))
    known = 0 if program.face is None else len(values) - program.face.nrows()
    cuts = [k for k in range(len(values) - 1, known, -1) if values[k] > _GAP * values[k - 1]]
    # The coefficients are simple numbers in the user's own units.
    sizes = np.exp2(program.monomials @ program.units)
    for tolerance in _ROUNDINGS:
        for cut in cuts:
            if values[cut - 1] < tolerance:
                yield _rounded_span(vectors[:, cut:].T, sizes, tolerance)


def _rounded_span(rows: np.ndarray, sizes: np.ndarray, tolerance: float) -> fmpq_mat:
    """Return the rows in a reduced echelon form, with each entry made a simple fraction."""
    pivots = scipy.linalg.qr(rows, mode="r", pivoting=True)[1][: len(rows)]
    reduced = np.linalg.solve(rows[:, pivots], rows)
    face = fmpq_mat(*reduced.shape)
    for i, j in np.argwhere(abs(reduced) > tolerance).tolist():
        entry, unit = Fraction(reduced[i, j]), Fraction(sizes[j] / sizes[pivots[i]])
        ends = sorted(abs(entry + side * Fraction(tolerance)) / unit for side in (-1, 1))
        face[i, j] = rational(_simplest(*ends) * unit * (1 if entry > 0 else -1))
    return face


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
