"""Products of matrices of wide numbers, given by their digits.

Each row of the left factor and each column of the right one is written in fixed point, and cut into
slices of one digit. BLAS multiplies such slices without rounding (Ozaki's scheme).
"""

from functools import lru_cache

import numpy as np

from symalg.linalg.wide import kernels
from symalg.linalg.wide.kernels import RADIX, ZERO
from symalg.runtime.threads import in_chunks

#: A float holds a sum of this many products of two digits exactly.
EXACT_TERMS = 1 << (55 - 2 * RADIX)
# Slices pay from this many multiplications, and if each entry takes part in this many.
_FEW, _THIN = 1500, 3
# The slices of this many entries are held at one time.
_PANEL = 1 << 19
# Inner scales that differ by more digits than this are worth a fit, of so many sweeps.
_UNEVEN, _SWEEPS = 3, 3


def rows_of(digits: np.ndarray) -> np.ndarray:
    """Return the numbers of an array as the contiguous rows that the kernels take."""
    width, flags = digits.shape[-1], digits.flags
    if not (flags.c_contiguous and flags.writeable):
        # NumPy copies whole numbers faster than their digits.
        whole = digits.size > _FEW and digits.strides[-1] == digits.itemsize
        digits = digits.view(f"V{4 * width}").copy().view(np.int32) if whole else digits.copy()
    return digits.reshape(-1, width)


def multiply_add(a: np.ndarray, b: np.ndarray, c: np.ndarray, length: int) -> np.ndarray:
    """Return a b + c, with broadcasting, to ``length`` digits."""
    shapes = {x.shape[:-1] for x in (a, b, c) if x.ndim > 1}
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    operands = [
        x if x.ndim == 1 or x.shape[:-1] == shape else np.broadcast_to(x, (*shape, x.shape[-1]))
        for x in (a, b, c)
    ]
    out = np.empty((*shape, length + 1), dtype=np.int32)
    first, second, third = map(rows_of, operands)
    kernels.multiply_add(first, second, third, rows_of(out))
    return out


def gathered(
    starts: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    length: int,
) -> np.ndarray:
    """Return the rows Σ a[left[t]] b[right[t]], with t from starts[s] to starts[s + 1]."""
    count, width = len(starts) - 1, b.shape[1]
    out = np.empty((count, width, length + 1), dtype=np.int32)
    a, b = rows_of(a), rows_of(b)

    def fill(first: int, last: int) -> None:
        part = rows_of(out[first:last])
        kernels.sparse_product(starts[first : last + 1], left, right, a, b, width, part)

    in_chunks(
        fill, count, (1 + int(starts[-1] - starts[0]) / max(count, 1)) * width * length**2 / 2
    )
    return out


def product(a: np.ndarray, b: np.ndarray, length: int) -> np.ndarray:
    """Return the product of two matrices, to ``length`` digits of its largest terms."""
    rows, inner, columns = *a.shape[:2], b.shape[1]
    if rows * inner * columns < _FEW:
        return gathered(*_small_pattern(rows, inner), a, b, length)
    if min(rows, inner, columns) < _THIN:
        return gathered(*_pattern(rows, inner), a, b, length)
    longest = max(EXACT_TERMS // length, 1)
    if inner > longest:
        half = inner // 2
        first, second = (
            product(a[:, :half], b[:half], length),
            product(a[:, half:], b[half:], length),
        )
        return multiply_add(np.array([0, 1], dtype=np.int32), first, second, length)
    if rows >= max(columns, 2 * _THIN) and rows * max(inner, columns) > _PANEL:
        return np.vstack([product(part, b, length) for part in np.array_split(a, 2)])
    if columns >= 2 * _THIN and columns * max(inner, rows) > _PANEL:
        return np.hstack([product(a, part, length) for part in np.array_split(b, 2, axis=1)])
    return _by_slices(a, b, length)


def _pattern(rows: int, inner: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return np.arange(rows + 1) * inner, np.arange(rows * inner), np.tile(np.arange(inner), rows)


_small_pattern = lru_cache(maxsize=256)(_pattern)


def _by_slices(a: np.ndarray, b: np.ndarray, length: int) -> np.ndarray:
    rows, inner, columns = *a.shape[:2], b.shape[1]
    row_units, left_units, right_units, column_units = _units(a[:, :, 0], b[:, :, 0])
    # The slices of b stand in reverse, so that one product gives all terms of a digit.
    left, right = np.zeros((rows, length * inner)), np.zeros((length * inner, columns))
    steps = 0, length * inner, inner
    used_left = kernels.cut(rows_of(a), row_units, left_units, length, steps, left.ravel())
    steps = (length - 1) * inner * columns, columns, -inner * columns
    used_right = kernels.cut(rows_of(b), right_units, column_units, length, steps, right.ravel())
    count = min(length + 1, used_left + used_right - 1) if used_left and used_right else 0
    sums = np.empty((count, rows, columns))
    for k in range(count):
        first, last = max(0, k - used_right + 1), min(k, used_left - 1) + 1
        shift = length - 1 - k
        terms = right[(first + shift) * inner : (last + shift) * inner]
        np.matmul(left[:, first * inner : last * inner], terms, out=sums[k])
    out = np.empty((rows, columns, length + 1), dtype=np.int32)
    units = np.add.outer(row_units, column_units).ravel()
    kernels.pack(sums.reshape(count, rows * columns), units, rows_of(out))
    return out


def _units(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the exponents of the rows and the columns of each factor.

    Column k of the left one is balanced against row k of the right one, so that D and D⁻¹ between
    them cost no digits. Where either is zero, the other is scaled out of sight.
    """
    left, right = left.astype(np.int64), right.T.astype(np.int64)
    first, second = left.max(axis=0), right.max(axis=0)
    unused = (first == ZERO) | (second == ZERO)

    def balanced(difference: np.ndarray) -> tuple[np.ndarray, ...]:
        balance = np.where(unused, 0, difference // 2).astype(np.int64)
        inner_left, inner_right = balance - unused * ZERO, -balance - unused * ZERO
        rows, columns = (left - inner_left).max(axis=1), (right - inner_right).max(axis=1)
        return rows, inner_left, inner_right, columns

    difference = first - second
    if unused.all() or np.ptp(difference[~unused]) <= _UNEVEN:
        return balanced(difference)
    # A zero in the largest row misleads the maxima, and a tiny entry misleads the means.
    differences = difference, 0 * first, _typical(left) - _typical(right)
    # The error of an entry is the product of the units of its row and its column.
    return min(map(balanced, differences), key=_mean_unit)


def _mean_unit(units: tuple[np.ndarray, ...]) -> float:
    outer = (side[side > ZERO // 2] for side in (units[0], units[3]))
    return sum(side.sum() / max(len(side), 1) for side in outer)


def _typical(exponents: np.ndarray) -> np.ndarray:
    """Fit each exponent of a nonzero by a number for its row plus one for its column, returned."""
    used, columns = exponents != ZERO, np.zeros(exponents.shape[1])
    for _ in range(_SWEEPS):
        rows = np.sum(exponents - columns, 1, where=used) / np.maximum(used.sum(1), 1)
        columns = np.sum(exponents - rows[:, None], 0, where=used) / np.maximum(used.sum(0), 1)
    return columns
