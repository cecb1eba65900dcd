"""What a solve in extended precision takes: good to a factor of about three."""

import math
from typing import Any

import numpy as np

from symalg.linalg.costs import DENSE, STEP
from symalg.linalg.wide.array import length_for
from symalg.linalg.wide.sparse import LOOP_COST
from symalg.solver.backend import Sizes
from symalg.solver.interior.cost import seconds_for_sizes

# The digits that double precision finds, and those that an iteration adds.
_WARM_DIGITS, _DIGITS_PER_STEP, _LEAST_ITERATIONS = 7, 1.5, 10
# An iteration's steps in Python, and for each block; a block's products and passes over entries.
_STEPS, _STEPS_PER_BLOCK, _PRODUCTS, _PASSES = 60, 60, 10, 30
# So many matrices of the size of X are held at one time, and of the size of the Schur matrix.
_COPIES, _SCHUR_COPIES = 24, 4
# In multiplications of a dense product: one in a vector loop, and a congruence's steps in Python.
_VECTOR_COST, _CONGRUENCE = 3, 1e5
_MOST_SPARE = 8


def typical_bits(tolerance: float) -> int:
    """Return the bits with which a degenerate problem reaches the tolerance."""
    return math.ceil(50 - 2 * math.log2(min(tolerance, 1e-7)))


def congruence_cost(count: Any, places: Any, entries: Any) -> Any:
    """Return the work of a block's Schur matrix as A K Aᵀ, where A is ``count`` × ``places``."""
    products = entries * (places + count / 2)
    return _CONGRUENCE + LOOP_COST * places * (4 * places + count) + _VECTOR_COST * products


def spare_corrections(sizes: Sizes) -> int:
    """Return the further corrections of a step that take about as long as its factorisation.

    Examples
    --------
    >>> spare_corrections(Sizes(100, [100])), spare_corrections(Sizes(2000, [30] * 60))
    (0, 8)
    """
    m, n = float(sizes.constraints), np.array(sizes.orders, float)
    passes = m**2 + _PASSES * (np.sum(n**2) + sizes.scalars)
    each = _PRODUCTS * np.sum(n**3) + LOOP_COST * passes + _CONGRUENCE * len(n)
    return min(int(m**3 / 6 / each), _MOST_SPARE)


def seconds_for(sizes: Sizes, tolerance: float, bits: int | None) -> float:
    """Estimate the time of a solve with at most so many bits.

    Examples
    --------
    >>> sizes = Sizes(500, [100], [600])
    >>> 1 < seconds_for(sizes, 1e-30, None) < seconds_for(sizes, 1e-60, None) / 3
    True
    """
    digits = length_for(min(3 * typical_bits(tolerance) // 4, bits or 1 << 30))
    iterations = (
        _LEAST_ITERATIONS + max(-math.log10(tolerance) - _WARM_DIGITS, 0) / _DIGITS_PER_STEP
    )
    m = float(sizes.constraints)
    n, count = np.broadcast_arrays(np.array(sizes.orders, float), np.array(sizes.entries, float))
    scalars = np.sum(np.minimum(count, m * sizes.scalars), where=n == 0)
    count = np.minimum(count, m * n * (n + 1) / 2)
    pieces = np.minimum(m, count)
    by_terms = 3 * LOOP_COST * np.minimum(count, pieces * n) ** 2
    inner = np.minimum(LOOP_COST * count, pieces * n**2 / 2)
    by_products = pieces * (2 * n**3 + 5 * LOOP_COST * n**2 + inner / 2)
    by_products = np.minimum(by_products, congruence_cost(pieces, n * (n + 1) / 2, count))
    terms = np.asarray(sizes.factors, float)
    by_factors = terms**2 * (LOOP_COST + 2 * n) + _PRODUCTS * terms * n**2
    schur = np.where(terms > 0, by_factors, np.minimum(by_terms, by_products)).sum()
    schur += min(LOOP_COST * scalars**2 / max(sizes.scalars, 1), m**2 * sizes.scalars)
    passes = _PASSES * (np.sum(n**2) + sizes.scalars) + 5 * m**2 + 8 * (count.sum() + scalars)
    work = schur + _PRODUCTS * np.sum(n**3) + m**3 / 4 + LOOP_COST * passes
    python = STEP * (_STEPS + _STEPS_PER_BLOCK * np.count_nonzero(n))
    each = python + 2 * DENSE * work * (digits + 1) * (digits + 2) / 2
    return float(seconds_for_sizes(sizes) + iterations * each)


def bytes_for(sizes: Sizes, bits: int) -> int:
    """Estimate the memory of a solve."""
    entries = sum(order**2 for order in sizes.orders) + sizes.scalars
    numbers = _COPIES * entries + _SCHUR_COPIES * sizes.constraints**2
    return 4 * (length_for(bits) + 1) * numbers
