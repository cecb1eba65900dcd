"""Linear functionals that are nonnegative on squares: the dual side of a sum of squares."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from symalg.linalg.exact.dyadic import binary_exponent
from symalg.linalg.exact.rationals import fraction
from symalg.polynomials.faces import Solve
from symalg.polynomials.newton import product_table
from symalg.polynomials.polynomial import Polynomial
from symalg.problems.cone import Block, Kind
from symalg.problems.data import ProblemData
from symalg.problems.problem import Problem

Monomial = tuple[int, ...]

# The lengths of a factor's entries that are tried in turn, beyond the range of the diagonal.
_BITS = (60, 120, 240, 400)


@dataclass(frozen=True, eq=False)
class Functional:
    """A linear L with these ``moments``, and 0 for all others, for squares in the ``monomials``."""

    monomials: np.ndarray
    moments: dict[Monomial, Fraction]

    def matrix(self) -> np.ndarray:
        """Return the moment matrix L(b bᵀ) of the monomials b."""
        products, table = product_table(self.monomials)
        return np.array([self.moments.get(m, Fraction(0)) for m in products], dtype=object)[table]


def dominated_factor(matrix: np.ndarray) -> tuple[Fraction, np.ndarray] | None:
    """Return w and an integer R that leave a rational ``matrix`` - w RᵀR diagonally dominant.

    There are such if the matrix is positive definite apart from rows of zeros. Cholesky's method
    runs in fixed point, since a matrix of moments is far too ill conditioned for floats.
    """
    (used,) = np.nonzero(matrix.any(axis=0))
    part, factor = matrix[np.ix_(used, used)], np.zeros((len(used), len(matrix)), dtype=object)
    if not len(used):
        return Fraction(1), factor
    if part.diagonal().min() <= 0:
        return None
    least = Fraction(part.diagonal().min())
    for bits in _BITS:
        weight = Fraction(2) ** binary_exponent(least) / 4**bits
        if (triangle := _cholesky(part // weight)) is not None:
            factor[:, used] = triangle
            return weight, factor
    return None


def _cholesky(matrix: np.ndarray) -> np.ndarray | None:
    # Rounding leaves less than a pivot in each entry, which this much on the diagonal outweighs.
    order = len(matrix)
    shift = order * (math.isqrt(matrix.diagonal().max()) + 2)
    factor = np.zeros((order, order), dtype=object)
    for j in range(order):
        row = matrix[j, j:] - factor[:j, j] @ factor[:j, j:]
        if row[0] <= shift:
            return None
        pivot = math.isqrt(row[0] - shift)
        factor[j, j], factor[j, j + 1 :] = pivot, row[1:] // pivot
    return factor


def separating_functional(
    polynomial: Polynomial, monomials: np.ndarray, units: np.ndarray, solve: Solve
) -> Functional | None:
    """Return an exact L with L(1) = 0, L(p) < 0 and L(q²) ≥ 0, for p in its ``units``.

    The moment matrix has a zero row wherever its diagonal is 0. Its other rows are asked to be
    at least I, so that they stay definite as the floats they are.
    """
    (products, table), alive = product_table(monomials), monomials.any(axis=1)
    while (forced := alive & np.isin(table.diagonal(), table[~alive])).any():
        alive &= ~forced
    free = np.setdiff1d(table[np.ix_(alive, alive)], table[~alive])
    unknown = [products[k] for k in free]
    costs = _costs(polynomial, units, unknown)
    if not costs.any():
        return None
    # Moment number 0 stands for all that vanish.
    table = table[np.ix_(alive, alive)]
    numbers = np.where(np.isin(table, free), 1 + np.searchsorted(free, table), 0)
    y = solve(_ray_problem(numbers, (costs / abs(costs).max()).astype(float))).y
    if y is None or not np.isfinite(y).all():
        return None
    values = list(map(Fraction, y.tolist()))
    ray = Functional(monomials, dict(zip(unknown, values, strict=True)))
    return ray if costs @ values < 0 and dominated_factor(ray.matrix()) else None


def least_functional(
    polynomial: Polynomial, monomials: np.ndarray, units: np.ndarray, solve: Solve
) -> Functional | None:
    """Return the solver's L with L(1) = 1 and L(q²) ≥ 0 that is least on p, in its ``units``."""
    products, table = product_table(monomials)
    costs = _costs(polynomial, units, products[1:])
    if not costs.any():
        return None
    row, column = np.triu_indices(len(table))
    numbers = table[row, column]
    data = ProblemData.from_triplets(
        [Block(Kind.SYMMETRIC, len(table))],
        numbers,
        (0 * row, row, column),
        np.where(numbers == 0, -1.0, 1.0),
        (costs / abs(costs).max()).astype(float),
        stated_as_dual=True,
    )
    y = solve(Problem.from_data(data)).y
    if y is None or not np.isfinite(y).all():
        return None
    return Functional(monomials, dict(zip(products, map(Fraction, [1, *y.tolist()]), strict=True)))


def _costs(polynomial: Polynomial, units: np.ndarray, monomials: list[Monomial]) -> np.ndarray:
    """Return the coefficients of these monomials in p, with the variables in their units."""
    scales = (fmpq(2) ** int(units @ m) for m in monomials)
    pairs = zip(monomials, scales, strict=True)
    return np.array([fraction(polynomial.terms[m] * scale) for m, scale in pairs], dtype=object)


def _ray_problem(numbers: np.ndarray, costs: np.ndarray) -> Problem:
    """Minimise the trace of the moment matrix, if that is at least I and L(p) is at most -1."""
    row, column = np.nonzero(np.triu(numbers))
    rows, (terms,) = np.arange(len(numbers)), np.nonzero(costs)
    parts: list[Any] = [
        (0, 0, rows, rows, 1.0),
        (numbers[row, column], 0, row, column, 1.0),
        (np.append(0, terms + 1), 1, 0, 0, np.append(1, -costs[terms])),
    ]
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    matrix, block, row, column, values = map(np.concatenate, columns)
    traces = np.bincount(numbers.diagonal(), minlength=numbers.max() + 1)[1:]
    blocks = [Block(Kind.SYMMETRIC, len(numbers)), Block(Kind.NONNEGATIVE, 1)]
    return Problem.from_data(
        ProblemData.from_triplets(
            blocks, matrix, (block, row, column), values, traces, stated_as_dual=True
        )
    )
