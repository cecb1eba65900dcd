"""Sums of A K Aᵀ, for sparse matrices A and dense semidefinite matrices K.

The diagonal of K bounds all else, so the whole sum can be taken in fixed point. There a number is
Σ d_k R^-(k + 1), at most 1/4 in size, and a row of numbers is stored digit by digit. So the loops
use vector instructions, and no number is rounded before the end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import uintp

from symalg.linalg.wide import kernels
from symalg.linalg.wide.array import Wide
from symalg.linalg.wide.kernels import RADIX
from symalg.linalg.wide.products import EXACT_TERMS, rows_of
from symalg.linalg.wide.sparse import Sparse
from symalg.runtime.compiled import kernel, vector_kernel
from symalg.runtime.threads import in_chunks

# So many columns are formed at a time, which keeps their factors in the cache.
_WIDTH = 32
_R = float(1 << RADIX)


class Congruence(NamedTuple):
    """A K Aᵀ, in the increasing ``rows`` of the sum. Only the lower triangle of K is read.

    Entry (p, q) of K is at most 2^(sizes[p] + sizes[q]).
    """

    rows: np.ndarray
    outer: Sparse
    inner: Wide
    sizes: np.ndarray


class _Fixed(NamedTuple):
    """A `Congruence` in fixed point."""

    rows: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    outer: np.ndarray
    inner: np.ndarray


def congruence_sum(parts: Sequence[Congruence], order: int, bits: int) -> Wide:
    """Return a matrix whose lower triangle holds the sum."""
    result, totals = Wide.zeros((order, order), bits), np.full(order, -np.inf)
    for rows, outer, _, sizes in parts:
        terms = outer.values.logarithms() + np.ceil(sizes)[outer.columns]
        np.logaddexp2.at(totals, rows[outer.rows], terms)
    units = np.ceil(np.where(np.isfinite(totals), totals, 0)).astype(np.int64) + 2
    length = result.length
    fixed = [_in_fixed_point(part, units, length) for part in parts]
    # A unit is a power of the radix times a small factor. K was divided by 4.
    (above, factors), (beside, others) = np.divmod(units + 2, RADIX), np.divmod(units, RADIX)

    def fill(first: int, last: int) -> None:
        for start in range(first * _WIDTH, min(last * _WIDTH, order), _WIDTH):
            own = slice(start, min(start + _WIDTH, order))
            sums = _columns(fixed, own, order, length)
            panel = Wide.zeros((len(sums), sums.shape[2]), bits + RADIX)
            exponents = np.add.outer(above[start:], beside[own]).ravel() - 1
            digits = sums.transpose(1, 0, 2).reshape(length + 1, -1)
            kernels.pack(np.ascontiguousarray(digits), exponents, rows_of(panel.digits))
            result[start:, own] = panel * np.exp2(np.add.outer(factors[start:], others[own]))

    entries = sum(len(part.columns) for part in fixed)
    in_chunks(fill, -(-order // _WIDTH), entries * _WIDTH * length**2 / 16)
    return result


def _in_fixed_point(part: Congruence, units: np.ndarray, length: int) -> _Fixed:
    rows, outer, inner, sizes = part
    sizes, count = np.ceil(sizes).astype(np.int64), len(sizes)
    values = _digits(outer.values, sizes[outer.columns] - units[rows[outer.rows]], length)
    i, j = np.tril_indices(count)
    middle = np.empty((count, length, count), dtype=np.float32)
    middle[i, :, j] = middle[j, :, i] = _digits(inner[i, j], -2 - sizes[i] - sizes[j], length)
    return _Fixed(rows, outer.starts, outer.columns, values, middle)


def _digits(numbers: Wide, shifts: np.ndarray, length: int) -> np.ndarray:
    """Return the numbers times 2^shifts in fixed point."""
    out = np.empty((len(numbers), length), dtype=np.float32)
    _shift(rows_of(numbers.digits), shifts, out)
    return out


def _columns(parts: Sequence[_Fixed], own: slice, order: int, length: int) -> np.ndarray:
    """Return some columns of the sum, from the diagonal down."""
    most = max(EXACT_TERMS // length - 1, 1)
    sums = np.zeros((order - own.start, length + 1, own.stop - own.start))
    terms = np.zeros(len(sums), dtype=np.int64)
    for rows, starts, columns, outer, inner in parts:
        first, last = np.searchsorted(rows, [own.start, own.stop])
        if first == last:
            continue
        rows, starts, places = rows[first:] - own.start, starts[first:], np.arange(last - first)
        half = np.zeros((len(places), length + 1, len(inner)))
        _add_products(places, starts, columns, outer, inner, half, 0 * places, most)
        turned = np.zeros((len(inner), length, sums.shape[2]), dtype=np.float32)
        _turn(half, rows, turned)
        _add_products(rows, starts, columns, outer, turned, sums, terms, most)
    return sums


@kernel
def _shift(numbers: np.ndarray, shifts: np.ndarray, out: np.ndarray) -> None:
    length = out.shape[1]
    for i in range(len(numbers)):
        places, rest = divmod(RADIX * np.int64(numbers[i, 0]) + shifts[i], RADIX)
        carry = 0
        for k in range(length, -1, -1):
            source = k + places + 2
            value = carry
            if 1 <= source < numbers.shape[1]:
                value += np.int64(numbers[i, source]) << rest
            carry = (value + (1 << RADIX - 1)) >> RADIX
            if k < length:
                out[i, k] = value - (carry << RADIX)


@kernel
def _carry(row: np.ndarray) -> None:
    for k in range(len(row) - 1, 0, -1):
        low, high = row[k], row[k - 1]
        for j in range(len(low)):
            carry = np.rint(low[j] * (1 / _R))
            low[j] -= carry * _R
            high[j] += carry


@vector_kernel
def _add_products(
    rows: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    out: np.ndarray,
    terms: np.ndarray,
    most: int,
) -> None:
    """Add a[t] times row columns[t] of b to out[rows[s]], for t from starts[s] to starts[s + 1].

    ``terms`` counts the products in each row since its carries were passed on.
    """
    _, length, width = b.shape
    source, target = b.reshape(-1), out.reshape(-1)
    for s in range(len(rows)):
        row = rows[s]
        for t in range(starts[s], starts[s + 1]):
            if terms[row] == most:
                _carry(out[row])
                terms[row] = 0
            terms[row] += 1
            origin = uintp(columns[t] * length * width)
            for p in range(length):
                digit = np.float64(a[t, p])
                if digit != 0:
                    start = uintp((row * (length + 1) + p + 1) * width)
                    for j in range((length - p) * width):
                        target[start + uintp(j)] += digit * source[origin + uintp(j)]


@kernel
def _turn(sums: np.ndarray, places: np.ndarray, out: np.ndarray) -> None:
    """Round row s of the sums into column places[s] of ``out``."""
    for s in range(len(sums)):
        _carry(sums[s])
    for i in range(len(out)):
        for k in range(out.shape[1]):
            for s in range(len(sums)):
                out[i, k, uintp(places[s])] = sums[s, k, i]
