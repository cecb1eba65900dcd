"""The simplex method in integers, for small linear programs whose optimum is wanted exactly."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symalg.errors import InputError
from symalg.runtime.progress import report


class Vertex(NamedTuple):
    """An optimal point x and its multipliers y, as arrays of fractions."""

    value: Fraction
    x: np.ndarray
    y: np.ndarray
    pivots: int


def maximize(c: np.ndarray, A: np.ndarray, b: np.ndarray) -> Vertex:
    """Maximise c·x over Ax ≤ b and x ≥ 0, for integer data with b ≥ 0.

    Examples
    --------
    >>> maximize(np.array([1, 1]), np.array([[3, 1], [1, 2]]), np.array([2, 2])).value
    Fraction(6, 5)
    """
    m, n = A.shape
    # Row r says scale[r]·basic[r] + Σ table[r, k]·idle[k] = table[r, -1]; the last is for c·x.
    table = np.block([[A, b[:, None]], [-c, 0]]).astype(object)
    scale = np.ones(m + 1, dtype=object)
    idle, basic = np.arange(n), n + np.arange(m)
    pivots, stalled = 0, False
    while len(gaining := np.flatnonzero(table[-1, :-1] < 0)):
        # After a step that gained nothing, Bland's rule keeps the method from cycling.
        column = gaining[np.argmin(idle[gaining] if stalled else table[-1, gaining])]
        limits = [
            (Fraction(table[r, -1], table[r, column]), basic[r], r)
            for r in np.flatnonzero(table[:-1, column] > 0)
        ]
        if not limits:
            raise InputError("the linear program is unbounded")
        step, _, row = min(limits)
        _pivot(table, scale, int(row), column)
        idle[column], basic[row] = basic[row], idle[column]
        pivots, stalled = pivots + 1, step == 0
        report(pivots)
    values, costs = np.full((2, n + m), Fraction(0))
    values[basic] = list(map(Fraction, table[:-1, -1], scale))
    costs[idle] = table[-1, :-1] * Fraction(1, scale[-1])
    return Vertex(Fraction(table[-1, -1], scale[-1]), values[:n], costs[n:], pivots)


def _pivot(table: np.ndarray, scale: np.ndarray, row: int, column: int) -> None:
    pivot, factors, leading = table[row, column], table[:, column].copy(), table[row].copy()
    leading[column], table[:, column] = scale[row], 0
    table[:] = table * pivot - np.outer(factors, leading)
    scale *= pivot
    table[row], scale[row] = leading, pivot
    common = np.gcd(np.gcd.reduce(table, axis=1), scale)
    table //= common[:, None]
    scale //= common
