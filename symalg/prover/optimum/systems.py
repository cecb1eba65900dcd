"""Solving linear equations over a number field exactly, near a point that almost solves them.

The rank profile modulo a prime says which variables are free. Those are rounded, and the others
follow from one square system over the rationals.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import flint
import numpy as np

from symalg.linalg.exact.integers import pivot_columns
from symalg.linalg.exact.rationals import fraction_matrix
from symalg.problems.rational_map import Map
from symalg.prover.optimum.fields import Field
from symalg.runtime.memory import require_memory

_FIRST_PRIME = 2**29


class _Terms(NamedTuple):
    """Equation ``rows[t]`` has the term integers[t]·a^powers[t]·x[columns[t]]."""

    rows: np.ndarray
    columns: np.ndarray
    powers: np.ndarray
    integers: np.ndarray

    def where(self, kept: np.ndarray) -> "_Terms":
        return _Terms(*(part[kept] for part in self))


def solutions(
    equations: Sequence[Sequence[Map]], field: Field, starts: np.ndarray
) -> list[np.ndarray]:
    """Return for each row of ``starts`` a solution that keeps its free variables; or none at all.

    A group of equations is Σ a^k maps[k] (x, 1) = 0, and a start is a rational (x, 1). A variable
    is the more likely to be free, the later it comes.
    """
    terms, zero = _without_zeros(_gathered(equations), starts.shape[1])
    found = np.zeros((len(starts), field.degree, starts.shape[1]), dtype=object)
    found[:, 0] = np.where(zero, 0, starts)
    rows, pivots = _profile(terms, field)
    if zero[-1] or starts.shape[1] - 1 in pivots:
        return []
    if len(pivots):
        terms = terms.where(np.isin(terms.rows, rows))
        terms = terms._replace(rows=np.searchsorted(rows, terms.rows))
        found[:, :, pivots] = _solved(terms, pivots, field, found[:, 0])
    return list(found)


def _gathered(equations: Sequence[Sequence[Map]]) -> _Terms:
    parts, start = [], 0
    for maps in equations:
        common = math.lcm(*(m.denominator for m in maps))
        for k, m in enumerate(maps):
            integers = m.integers.astype(object) * (common // m.denominator)
            parts.append((m.rows + start, m.columns, np.full(len(m.rows), k), integers))
        start += maps[0].shape[0]
    terms, contents = _Terms(*map(np.concatenate, zip(*parts, strict=True))), [0] * start
    for row, value in zip(terms.rows.tolist(), terms.integers, strict=True):
        contents[row] = math.gcd(contents[row], value)
    return terms._replace(integers=terms.integers // np.array(contents, dtype=object)[terms.rows])


def _without_zeros(terms: _Terms, width: int) -> tuple[_Terms, np.ndarray]:
    """Take out each variable that is alone in an equation, and mark it as zero."""
    zero = np.zeros(width, dtype=bool)
    while True:
        rows, columns = np.divmod(np.unique(terms.rows * width + terms.columns), width)
        if not len(alone := columns[np.bincount(rows)[rows] == 1]):
            return terms, zero
        zero[alone] = True
        terms = terms.where(~zero[terms.columns])


def _profile(terms: _Terms, field: Field) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and the first columns of a largest regular submatrix."""
    prime, root = _prime_with_root(field)
    images = np.array([pow(root, k, prime) for k in range(field.degree)])
    values = (terms.integers % prime).astype(np.int64) * images[terms.powers] % prime
    columns = _independent(terms.rows, terms.columns, values, prime)
    kept = np.isin(terms.columns, columns)
    return _independent(terms.columns[kept], terms.rows[kept], values[kept], prime), columns


def _prime_with_root(field: Field) -> tuple[int, int]:
    number = _FIRST_PRIME
    while True:
        number += 1
        if flint.fmpz(number).is_prime() and field.polynomial[-1] % number:
            for root, _ in flint.nmod_poly(list(field.polynomial), number).roots():
                return number, int(root)


def _independent(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, prime: int
) -> np.ndarray:
    """Return the columns that do not depend on those before them."""
    (used, i), (names, j) = (np.unique(axis, return_inverse=True) for axis in (rows, columns))
    require_memory(24 * len(used) * len(names), "solving the equations of the optimum exactly")
    matrix = flint.nmod_mat(len(used), len(names), prime)
    for row, column, value in zip(i.tolist(), j.tolist(), values.tolist(), strict=True):
        matrix[row, column] += value
    return names[pivot_columns(*matrix.rref())]


def _solved(terms: _Terms, pivots: np.ndarray, field: Field, starts: np.ndarray) -> np.ndarray:
    """Return the pivots' values by start, power of a, and pivot."""
    n, count, table = field.degree, len(pivots), _power_table(field)
    require_memory(40 * (n * count) ** 2, "solving the equations of the optimum exactly")
    is_pivot = np.isin(terms.columns, pivots)
    own, given = terms.where(is_pivot), terms.where(~is_pivot)
    matrix, places = flint.fmpz_mat(n * count, n * count), np.searchsorted(pivots, own.columns)
    for power, part in np.ndindex(n, n):
        values = own.integers * table[own.powers + power, part]
        (used,) = np.nonzero(values)
        i, j = (part * count + own.rows[used]).tolist(), (power * count + places[used]).tolist()
        for row, column, value in zip(i, j, values[used], strict=True):
            matrix[row, column] += value
    below = math.lcm(*(x.denominator for x in starts.flat))
    whole = np.frompyfunc(int, 1, 1)(starts.T * below)
    rhs = np.zeros((n * count, len(starts)), dtype=object)
    products = (given.integers * table[0, 0])[:, None] * whole[given.columns]
    np.subtract.at(rhs, given.powers * count + given.rows, products)
    solved = flint.fmpq_mat(matrix).solve(flint.fmpq_mat(rhs.tolist())) / below
    return fraction_matrix(solved).reshape(n, count, len(starts)).transpose(2, 0, 1)


def _power_table(field: Field) -> np.ndarray:
    """Return the coordinates of a^k, for k up to twice the degree, all times one integer."""
    n, (*lower, lead) = field.degree, field.polynomial
    rows = [np.array([Fraction(lead) ** n] + [0] * (n - 1), dtype=object)]
    for _ in range(2 * n - 2):
        rows.append(
            np.r_[0, rows[-1][:-1]] - np.array(lower, dtype=object) * Fraction(rows[-1][-1], lead)
        )
    return np.frompyfunc(int, 1, 1)(np.array(rows))
