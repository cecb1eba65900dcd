"""Arrays of numbers that stay exact: int64, or objects (int, Fraction) where that is too small.

Floats are allowed too. What is computed from a float is a float, unless `rationals` came first.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

import numpy as np

from symalg.errors import InputError

# Below this bound a sum of two int64 values cannot overflow.
_INT_LIMIT = 2**62
_LEAST_FLOAT = float(np.finfo(float).tiny)
_MANY = 1000


def number_array(values: Any, name: str = "the data") -> np.ndarray:
    """Return finite real numbers in the narrowest type that loses nothing.

    Examples
    --------
    >>> number_array([True, 2]).dtype, number_array([Fraction(1, 3), 2**70]).dtype
    (dtype('int64'), dtype('O'))
    """
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is not an array of numbers") from None
    if array.dtype.kind == "f" and not isinstance(values, np.ndarray) and largest(array) >= 2**53:
        array = np.array(values, dtype=object)  # NumPy turns some large integers into floats.
    if array.dtype.kind in "biu" and largest(array) < _INT_LIMIT:
        return array.astype(np.int64, copy=False)
    if array.dtype.kind in "iuO" or (array.dtype.kind == "f" and array.itemsize > 8):
        plain: list[Any] = [
            v if type(v) is int else _plain(v, name) for v in array.ravel().tolist()
        ]
        if float not in (kinds := set(map(type, plain))):
            small = kinds <= {int} and max(map(abs, plain), default=0) < _INT_LIMIT
            return np.array(plain, dtype=np.int64 if small else object).reshape(array.shape)
        if not all(map(_fits_a_float, plain)):
            return rationals(np.array(plain, dtype=object).reshape(array.shape))
    elif array.dtype.kind != "f":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    array = array.astype(float, copy=False)
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity")
    return array


def _plain(value: Any, name: str) -> int | Fraction | float:
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if isinstance(value, Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
        return exact.numerator if exact.denominator == 1 else exact
    if not isinstance(value, Real | Decimal):
        wanted = "rationals or floats" if getattr(value, "is_real", False) else "real numbers"
        raise InputError(f"{name} must hold {wanted}, not {value!r}")
    try:
        ratio = (value if hasattr(value, "as_integer_ratio") else float(value)).as_integer_ratio()
    except (ValueError, OverflowError):
        raise InputError(f"{name} holds NaN or infinity") from None
    return float(value) if float(value) == value else _plain(Fraction(*ratio), name)


def _fits_a_float(value: int | Fraction | float) -> bool:
    try:
        return float(value) == value
    except OverflowError:
        return False


def are_ratios(array: np.ndarray) -> bool:
    """Return whether each entry is a rational or a finite float, and so no root or symbol."""
    if array.dtype == object:
        return all(isinstance(value, int | Fraction) for value in array.flat)
    return bool(np.isfinite(array).all())


def has_roots(array: np.ndarray) -> bool:
    """Return whether an entry is a SymPy expression."""
    return array.dtype == object and any(hasattr(value, "free_symbols") for value in array.flat)


def expanded(array: np.ndarray) -> np.ndarray:
    """Multiply out the SymPy expressions in an array."""
    values = [value.expand() if hasattr(value, "free_symbols") else value for value in array.flat]
    return np.array(values, dtype=object).reshape(array.shape)


def are_signs(array: np.ndarray) -> bool:
    """Return whether each entry is the integer 0, 1 or -1, so that no product with it rounds."""
    return array.dtype.kind == "i" and largest(array) <= 1


def rationals(array: np.ndarray) -> np.ndarray:
    """Return an array with each float as the rational that it is.

    Examples
    --------
    >>> rationals(np.array([0.25, 2.0]))
    array([Fraction(1, 4), 2], dtype=object)
    """
    if array.dtype.kind == "f":
        if largest(array) < _INT_LIMIT and not (array % 1).any():
            return array.astype(np.int64)
        # Data repeats its values, so each is converted once.
        distinct, index = np.unique(array, return_inverse=True)
        return rationals(distinct.astype(object))[index.ravel()].reshape(array.shape)
    if array.dtype != object:
        return array
    exact = [
        (int(v) if v.is_integer() else Fraction(v)) if isinstance(v, float) else v
        for v in array.ravel().tolist()
    ]
    return np.array(exact, dtype=object).reshape(array.shape)


def fractions(array: np.ndarray) -> np.ndarray:
    """Return any numbers as fractions, so that no quotient of them rounds."""
    return rationals(array).astype(object) * Fraction(1)


def floats(array: np.ndarray) -> np.ndarray:
    """Return the nearest floats, except that only zero becomes zero.

    Examples
    --------
    >>> floats(np.array([0, Fraction(-1, 10**400)]))
    array([ 0.00000000e+000, -2.22507386e-308])
    """
    if array.dtype == object and array.size > _MANY:
        # Data repeats its values, most often as the same objects.
        flat = array.ravel()
        addresses = np.fromiter(map(id, flat), np.int64, flat.size)
        _, first, index = np.unique(addresses, return_index=True, return_inverse=True)
        return _floats(flat[first])[index].reshape(array.shape)
    return _floats(array)


def _floats(array: np.ndarray) -> np.ndarray:
    try:
        rounded = array.astype(float)
    except OverflowError:
        raise InputError("a coefficient is too large for floating point") from None
    if array.dtype == object:
        lost = (rounded == 0) & (array != 0)
        rounded[lost] = np.where(array[lost] > 0, _LEAST_FLOAT, -_LEAST_FLOAT)
    return rounded


def largest(array: np.ndarray) -> Any:
    """Return the largest absolute value as a Python number, or 0 if there is none."""
    if not array.size:
        return 0
    return max(abs(value) for value in np.array([array.min(), array.max()], array.dtype).tolist())


def _common(bound: Any, *arrays: np.ndarray) -> list[np.ndarray]:
    """Convert to one type in which results up to ``bound()`` are safe."""
    kinds = {array.dtype.kind for array in arrays}
    if "f" in kinds:
        return [array.astype(float, copy=False) for array in arrays]
    if "O" in kinds or bound() >= _INT_LIMIT:
        return [array.astype(object, copy=False) for array in arrays]
    return [array.astype(np.int64, copy=False) for array in arrays]


def add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Add entrywise, without overflow."""
    a, b = _common(lambda: largest(first) + largest(second), first, second)
    return a + b


def times(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Multiply entrywise, without overflow."""
    a, b = _common(lambda: largest(first) * largest(second), first, second)
    return a * b


def sums(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Return the sum of the values in each of ``count`` groups, without overflow."""
    (values,) = _common(lambda: largest(values) * len(values), values)
    totals = np.zeros(count, dtype=values.dtype)
    np.add.at(totals, groups, values)
    return totals


def total(values: np.ndarray) -> Any:
    """Return the sum as a Python number."""
    return sums(np.zeros(len(values), dtype=np.int64), values, 1).tolist()[0]


def reciprocal(value: Any) -> np.ndarray:
    """Return 1 / value without rounding."""
    return number_array(1 / Fraction(number_array(value, "the divisor").item()))


def over_common_denominator(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Return integers and a denominator whose quotients are exactly ``values``."""
    if values.dtype.kind == "i":
        return values, 1
    ratios = [Fraction(v) if type(v) not in (int, Fraction) else v for v in values.tolist()]
    denominator = math.lcm(*{value.denominator for value in ratios})
    integers = [int(value.numerator) * (denominator // value.denominator) for value in ratios]
    return number_array(integers), denominator


def limbs(integers: np.ndarray, bits: int) -> np.ndarray:
    """Return int64 rows r_t with |r_t| < 2^bits and Σ r_t 2^(bits·t) equal to ``integers``."""
    count = max(1, -(-int(largest(integers)).bit_length() // bits))
    sizes: np.ndarray = abs(integers)
    signs = np.where(integers < 0, -1, 1)
    digits = [(sizes >> (bits * t)) & ((1 << bits) - 1) for t in range(count)]
    return np.array(digits).astype(np.int64) * signs


def bilinear(
    products: Callable[[np.ndarray, np.ndarray], np.ndarray],
    u: np.ndarray,
    v: np.ndarray,
    terms: int,
) -> np.ndarray:
    """Apply a bilinear map, exactly unless u or v holds floats.

    ``products`` applies it to each pair of rows of two int64 or float arrays. An entry of its
    result is a sum of at most ``terms`` products of two entries.
    """
    if "f" in (u.dtype.kind, v.dtype.kind):
        return products(u[None].astype(float), v[None].astype(float))[0]
    (u, below_u), (v, below_v) = map(over_common_denominator, (u, v))
    bits = (62 - int(terms).bit_length()) // 2
    us, vs = limbs(u, bits), limbs(v, bits)
    s, t = np.indices((len(us), len(vs))).reshape(2, -1)
    parts = products(us[s], vs[t])
    if len(parts) == 1 and below_u == below_v == 1:
        return parts[0]
    whole = sum(part.astype(object) << int(bits * k) for part, k in zip(parts, s + t, strict=True))
    below = below_u * below_v
    return number_array(whole if below == 1 else whole * Fraction(1, below))


def joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Concatenate arrays; the exact ones stay exact, even beside floats."""
    joint = np.concatenate(arrays)
    if joint.dtype.kind == "f" and largest(joint) >= 2**53:
        return np.concatenate(arrays, dtype=object)
    return joint


class Buckets:
    """The positions in an array of labels, grouped by label: the core of a sparse product."""

    def __init__(self, labels: np.ndarray, count: int) -> None:
        self._order = np.argsort(labels, kind="stable")
        self._sizes = np.bincount(labels, minlength=count)
        self._starts = np.cumsum(self._sizes) - self._sizes

    def members(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each pair of an index into ``labels`` and a position that has this label."""
        sizes = self._sizes[labels]
        source = np.repeat(np.arange(len(labels)), sizes)
        offsets = self._starts[labels] - (np.cumsum(sizes) - sizes)
        return source, self._order[offsets[source] + np.arange(len(source))]
