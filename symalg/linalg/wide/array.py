"""The array of wide numbers, with the part of NumPy's interface that a solver needs."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.linalg.wide import kernels
from symalg.linalg.wide.kernels import RADIX, ZERO
from symalg.linalg.wide.products import gathered, multiply_add, product, rows_of

_ONE, _MINUS_ONE, _NOTHING = (np.array(x, dtype=np.int32) for x in ([0, 1], [0, -1], [ZERO, 0]))
# The digits that hold any float exactly.
_FLOAT = 4
_SHIFTS = 2.0 ** (RADIX * np.arange(_FLOAT))[:, None]
#: The precision that has so many digits.
FLOAT_BITS = RADIX * (_FLOAT - 1)


def length_for(bits: int) -> int:
    """Return the digits for so many bits. The leading one may be as small as 1."""
    return -(-bits // RADIX) + 1


class Wide:
    """An array of floating-point numbers with at least ``bits`` significant bits.

    A result has the precision of its more precise operand; floats count as exact. The exponents
    have no practical limit. ``digits`` has one more axis than the array: see `kernels`.

    Examples
    --------
    >>> third = Wide.of([Fraction(1, 3)], 200)
    >>> float(abs((3 * third - 1).floats()[0])) < 2**-200
    True
    """

    __slots__ = ("digits",)
    __array_ufunc__ = None

    def __init__(self, digits: np.ndarray) -> None:
        self.digits = digits

    @classmethod
    def of(cls, values: Any, bits: int) -> "Wide":
        """Round finite floats, integers or fractions."""
        array, length = np.asarray(values), length_for(bits)
        if array.dtype.kind == "f":
            sums, exponents = _split_floats(array.astype(float).ravel())
        else:
            sums, exponents = _split_fractions(array.ravel().tolist(), length + 1)
        digits = np.empty((*array.shape, length + 1), dtype=np.int32)
        kernels.pack(sums, exponents, rows_of(digits))
        return cls(digits)

    @classmethod
    def zeros(cls, shape: tuple[int, ...], bits: int) -> "Wide":
        digits = np.zeros((*shape, length_for(bits) + 1), dtype=np.int32)
        digits[..., 0] = ZERO
        return cls(digits)

    @classmethod
    def joined(cls, parts: Sequence["Wide"], axis: int = 0) -> "Wide":
        """Concatenate arrays."""
        bits = max(part.bits for part in parts)
        return cls(np.concatenate([part.rounded(bits).digits for part in parts], axis))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.digits.shape[:-1]

    @property
    def length(self) -> int:
        """The number of digits."""
        return self.digits.shape[-1] - 1

    @property
    def bits(self) -> int:
        return RADIX * (self.length - 1)

    def __len__(self) -> int:
        return self.shape[0]

    def rounded(self, bits: int) -> "Wide":
        """Return the numbers with another precision; a view, unless that is higher."""
        length = length_for(bits)
        if length <= self.length:
            return Wide(self.digits[..., : length + 1])
        digits = np.zeros((*self.shape, length + 1), dtype=np.int32)
        digits[..., : self.length + 1] = self.digits
        return Wide(digits)

    def trimmed(self) -> "Wide":
        """Return the same numbers without the last digits that are 0 in all of them."""
        used = np.flatnonzero(rows_of(self.digits).any(axis=0)).max(initial=1)
        return Wide(self.digits[..., : used + 1].copy())

    def copy(self) -> "Wide":
        return Wide(self.digits.copy())

    def floats(self) -> np.ndarray:
        """Return floats within an ulp or two; they may overflow or vanish."""
        mantissas = kernels.mantissas(rows_of(self.digits)).reshape(self.shape)
        with np.errstate(over="ignore"):
            return np.ldexp(mantissas, RADIX * np.maximum(self.digits[..., 0], -(1 << 20)))

    def __float__(self) -> float:
        return float(self.floats())

    def logarithms(self) -> np.ndarray:
        """Return log2 of the absolute values."""
        mantissas = kernels.mantissas(rows_of(self.digits)).reshape(self.shape)
        with np.errstate(divide="ignore"):
            return np.log2(abs(mantissas)) + float(RADIX) * self.digits[..., 0]

    def signs(self) -> np.ndarray:
        return np.sign(self.digits[..., 1])

    def fractions(self) -> np.ndarray:
        """Return the numbers exactly, as an array of `Fraction`."""
        values = [
            Fraction(n << shift) if shift >= 0 else Fraction(n, 1 << -shift)
            for n, shift in self._dyadic(0)
        ]
        return np.fromiter(values, object, len(values)).reshape(self.shape)

    def integers(self, bits: int) -> np.ndarray:
        """Return the numbers times 2^bits, rounded down to Python's integers."""
        values = [n << shift if shift >= 0 else n >> -shift for n, shift in self._dyadic(bits)]
        return np.fromiter(values, object, len(values)).reshape(self.shape)

    def _dyadic(self, bits: int) -> Iterator[tuple[int, int]]:
        """Yield each number times 2^bits, as an integer and a power of 2."""
        rows = rows_of(self.digits)
        integers = np.zeros(len(rows), dtype=object)
        for k in range(1, self.length + 1):
            integers = (integers << RADIX) + rows[:, k].astype(object)
        shifts = RADIX * (rows[:, 0].astype(np.int64) + 1 - self.length) * (rows[:, 1] != 0)
        return zip(integers.tolist(), (shifts + bits).tolist(), strict=True)

    def __getitem__(self, key: Any) -> "Wide":
        return Wide(self.digits[key])

    def __setitem__(self, key: Any, value: "Wide") -> None:
        self.digits[key] = value.rounded(self.bits).digits

    def reshape(self, *shape: int) -> "Wide":
        return Wide(self.digits.reshape(*shape, self.digits.shape[-1]))

    def ravel(self) -> "Wide":
        return self.reshape(-1)

    def transpose(self, *axes: int) -> "Wide":
        return Wide(self.digits.transpose(*axes, len(axes)))

    @property
    def T(self) -> "Wide":
        return self.transpose(*reversed(range(len(self.shape))))

    def diagonal(self) -> "Wide":
        places = np.arange(len(self))
        return self[places, places]

    def scaled(self, exponents: np.ndarray) -> "Wide":
        """Multiply by these powers of the radix, without rounding."""
        digits = self.digits.copy()
        digits[..., 0] += exponents * (digits[..., 1] != 0)
        return Wide(digits)

    def plus(self, factor: Any, other: "Wide") -> "Wide":
        """Return this array plus ``factor`` times the other, with one rounding."""
        length = max(self.length, other.length, factor.length if isinstance(factor, Wide) else 0)
        return Wide(multiply_add(self._digits_of(factor), other.digits, self.digits, length))

    def __add__(self, other: Any) -> "Wide":
        return Wide(multiply_add(_ONE, self._digits_of(other), self.digits, self._longer(other)))

    def __sub__(self, other: Any) -> "Wide":
        digits = self._digits_of(other)
        return Wide(multiply_add(_MINUS_ONE, digits, self.digits, self._longer(other)))

    def __mul__(self, other: Any) -> "Wide":
        digits = self._digits_of(other)
        return Wide(multiply_add(digits, self.digits, _NOTHING, self._longer(other)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Wide":
        digits = -self.digits
        digits[..., 0] = self.digits[..., 0]
        return Wide(digits)

    def __matmul__(self, other: "Wide") -> "Wide":
        a = self.digits[None] if len(self.shape) == 1 else self.digits
        b = other.digits[:, None] if len(other.shape) == 1 else other.digits
        if a.ndim != 3 or b.ndim != 3 or a.shape[1] != b.shape[0]:
            raise ValueError(f"cannot multiply the shapes {self.shape} and {other.shape}")
        result = Wide(product(a, b, self._longer(other)))
        return result.reshape(*self.shape[:-1], *other.shape[1:])

    def dot(self, other: "Wide") -> "Wide":
        """Return the sum of the products of all corresponding entries."""
        return self.ravel() @ other.ravel()

    def row_dots(self, other: "Wide") -> "Wide":
        """Return the inner product of each row with the same row of another matrix."""
        rows, width = self.shape
        places, column = np.arange(rows * width), other.reshape(rows * width, 1).digits
        starts = np.arange(rows + 1) * width
        return Wide(
            gathered(starts, places, places, self.digits, column, self._longer(other))[:, 0]
        )

    def sum(self) -> "Wide":
        column = self.reshape(-1, 1)
        places = np.arange(len(column))
        starts = np.array([0, len(column)])
        return Wide(gathered(starts, 0 * places, places, _ONE, column.digits, self.length)[0, 0])

    def inverse_root(self) -> "Wide":
        """Return 1/√x, or 0 where x is not positive."""
        result = Wide.zeros(self.shape, max(self.bits, FLOAT_BITS))
        kernels.inverse_roots(rows_of(self.digits), rows_of(result.digits))
        return result

    def _longer(self, other: Any) -> int:
        return max(self.length, other.length) if isinstance(other, Wide) else self.length

    def _digits_of(self, other: Any) -> np.ndarray:
        if isinstance(other, Wide):
            return other.digits
        exact = np.asarray(other).dtype.kind == "f"
        return Wide.of(other, FLOAT_BITS if exact else self.bits).digits


def _split_floats(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not np.isfinite(values).all():
        raise FloatingPointError("a wide number must be finite")
    exponents = np.frexp(values)[1].astype(np.int64) // RADIX
    sums = np.rint(np.ldexp(values, -RADIX * exponents) * _SHIFTS)
    sums[1:] -= sums[:-1] * 2.0**RADIX
    return sums, exponents


def _split_fractions(values: list[Any], count: int) -> tuple[np.ndarray, np.ndarray]:
    exponents, integers = [], np.empty(len(values), dtype=object)
    for i, value in enumerate(values):
        above, below = value.as_integer_ratio()
        exponent = (above.bit_length() - below.bit_length()) // RADIX
        shift = RADIX * (count - 1 - exponent)
        integers[i] = (above << shift) // below if shift >= 0 else above // (below << -shift)
        exponents.append(exponent)
    sums = np.empty((count, len(values)))
    for k in range(count - 1, 0, -1):
        sums[k] = integers & ((1 << RADIX) - 1)
        integers >>= RADIX
    sums[0] = integers
    return sums, np.array(exponents, dtype=np.int64)
