"""Conversions between floats, Python's rationals and those of FLINT."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat


def rational(number: Any) -> fmpq:
    """Return an integer, a float or a `Fraction` as the rational that it is."""
    return fmpq(*number.as_integer_ratio())


def fraction(number: Any) -> Fraction:
    """Return a rational of FLINT as one of Python."""
    return Fraction(int(number.numerator), int(number.denominator))


def exact_matrix(array: np.ndarray) -> fmpq_mat:
    """Return a matrix of floats or fractions without rounding."""
    rows, columns = array.shape
    return fmpq_mat(rows, columns, [rational(entry) for entry in array.ravel().tolist()])


def float_matrix(matrix: fmpq_mat) -> np.ndarray:
    """Return the nearest floats."""
    entries = [float(entry) for entry in matrix.entries()]
    return np.array(entries).reshape(matrix.nrows(), matrix.ncols())


def fixed_point(matrix: fmpq_mat, bits: int) -> fmpz_mat:
    """Return the matrix times 2^bits, rounded down."""
    numerators, denominator = matrix.numer_denom()
    entries = [(entry << bits) // denominator for entry in numerators.entries()]
    return fmpz_mat(matrix.nrows(), matrix.ncols(), entries)
