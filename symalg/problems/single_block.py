"""A `Problem` with one matrix and many sparse constraints, built from arrays at once."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from symalg.errors import InputError
from symalg.problems.cone import Block, Kind
from symalg.problems.data import ExactData, Factors, ProblemData
from symalg.problems.problem import Problem


class Terms(NamedTuple):
    """Terms value · X[row, column] of linear functions, each in the function ``owner``.

    The objective is function 0, and constraint i is function i + 1. The arrays broadcast.
    """

    owner: np.ndarray | int
    row: np.ndarray | int
    column: np.ndarray | int
    value: np.ndarray | int
    divisor: int = 1

    def flat(self) -> list[np.ndarray]:
        """Return the owners, rows, columns and values at one length, with row ≤ column."""
        owner, row, column, value = (a.ravel() for a in np.broadcast_arrays(*self[:4]))
        return [owner, np.minimum(row, column), np.maximum(row, column), value]


def single_block_problem(
    order: int, sign: int, terms: list[Terms], rhs: np.ndarray, total: int | None = None
) -> Problem:
    """Return the problem over X ⪰ 0 whose functions are the sums of their ``terms``, unrounded.

    ``sign`` is +1 to maximise. With ``total``, a last constraint sets the sum of X's entries.

    Examples
    --------
    >>> diagonal = np.arange(2)
    >>> terms = [Terms(0, 0, 1, 1), Terms(diagonal + 1, diagonal, diagonal, 1)]
    >>> single_block_problem(2, +1, terms, np.ones(2))
    Problem(maximize, 2 constraints, blocks 2)
    """
    parts = [part.flat() for part in terms]
    owner, row, column = (np.concatenate([part[k] for part in parts]) for k in range(3))
    try:
        floats = [part[3].astype(float) / t.divisor for part, t in zip(parts, terms, strict=True)]
    except OverflowError:
        raise InputError("a coefficient is too large for floating point") from None
    factors = {}
    if total is not None:
        factors[0] = Factors(np.ones((order, 1)), np.ones(1), np.array([len(rhs)]))
        rhs = np.append(rhs, total)
    data = ProblemData.from_triplets(
        [Block(Kind.SYMMETRIC, order)],
        owner,
        (np.zeros_like(row), row, column),
        np.concatenate(floats) / np.where(row == column, 1, 2),
        rhs,
        sign=sign,
        factors=factors,
    )
    return Problem.from_data(data.with_exact(partial(_exact, order, terms, rhs, bool(factors))))


def _exact(order: int, terms: list[Terms], rhs: np.ndarray, summed: bool) -> ExactData:
    sums: dict[tuple[int, int, int], Fraction] = defaultdict(Fraction)
    for part in terms:
        for owner, row, column, value in zip(*(a.tolist() for a in part.flat()), strict=True):
            sums[owner, row, column] += Fraction(value) / (part.divisor * (1 + (row != column)))
    entries = [(owner, 0, row, column, v) for (owner, row, column), v in sums.items() if v]
    if summed:
        entries += _all_ones(order, len(rhs))
    return ExactData(entries, [Fraction(value) for value in rhs.tolist()])


def _all_ones(order: int, owner: int) -> Iterator[tuple[int, int, int, int, Fraction]]:
    one = Fraction(1)
    return ((owner, 0, i, j, one) for i, j in combinations_with_replacement(range(order), 2))
