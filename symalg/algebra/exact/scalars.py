"""Arrays whose entries are integers, fractions, SymPy expressions, or else floats."""

from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.errors import InputError
from symalg.linalg.exact.integers import null_space
from symalg.linalg.tolerances import DOUBLE


def scalar_array(values: Any, name: str) -> np.ndarray:
    """Return `number_array`, or SymPy expressions throughout if an entry needs one."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is not an array of numbers") from None
    if array.dtype != object or not any(hasattr(v, "free_symbols") for v in array.flat):
        found = numbers.number_array(values, name)
        # One float makes the whole array approximate: it may stand for a root.
        approximate = array.dtype == object and any(isinstance(v, float) for v in array.flat)
        return numbers.floats(found) if approximate else found
    import sympy

    entries = []
    for value in array.flat:
        if not isinstance(value, sympy.Expr | Rational):
            raise InputError(f"{name} holds {value!r} among exact values")
        entry = sympy.factor(as_expression(value))
        if entry.has(sympy.Float, sympy.nan, sympy.zoo, sympy.oo, sympy.I):
            raise InputError(f"{name} holds {entry}, which is not real, finite and exact")
        entries.append(entry)
    if all(entry.is_Rational for entry in entries):
        return numbers.number_array([Fraction(e.p, e.q) for e in entries]).reshape(array.shape)
    return np.array(entries, dtype=object).reshape(array.shape)


def as_expression(value: Any) -> Any:
    """Return a rational number or an expression as a SymPy object. No text is ever parsed."""
    import sympy

    if isinstance(value, sympy.Expr):
        return value
    return sympy.Rational(int(value.numerator), int(value.denominator))


def is_rational(*arrays: np.ndarray) -> bool:
    """Return whether all entries are integers or fractions."""
    return all(
        array.dtype.kind == "i" or all(isinstance(value, Rational) for value in array.flat)
        for array in arrays
    )


def is_number(value: Any) -> bool:
    """Return whether a value is a rational or a float, and so holds no symbol or root."""
    return isinstance(value, Real)


def simplified(value: Any) -> Any:
    """Return a form of ``value`` that is 0 if the value is, for all values of its symbols."""
    if is_number(value):
        return value
    import sympy

    value = sympy.factor(sympy.expand(value))
    return value if value.is_rational_function() and value.free_symbols else sympy.simplify(value)


def unequal(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Mark the entries that differ."""
    if "f" in (left.dtype.kind, right.dtype.kind):
        size = max(numbers.largest(left), numbers.largest(right))
        return abs(left.astype(float) - right.astype(float)) > DOUBLE.decomposition * size
    marked = np.array(left != right, dtype=bool)
    if left.dtype.kind == right.dtype.kind == "i":
        return marked
    marked[marked] = [
        simplified(a - b) != 0 for a, b in zip(left[marked], right[marked], strict=True)
    ]
    return marked


def null_vectors(matrix: np.ndarray) -> list[np.ndarray]:
    """Return a basis of the null space of an exact matrix.

    Each vector ends in a 1 and then zeros, and the first vector ends earliest.
    """
    if not is_rational(matrix):
        import sympy

        found = sympy.Matrix(matrix).nullspace(simplify=simplified)
        return [scalar_array(list(vector), "a solution") for vector in found]
    integers = numbers.over_common_denominator(matrix.ravel())[0]
    basis = null_space(integers.reshape(matrix.shape)).T
    return [numbers.number_array(v * Fraction(1, v[np.flatnonzero(v)[-1]])) for v in basis]
