"""Conversions between floats, Python's rationals and those of FLINT, and pickling for FLINT."""

import copyreg
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly


def rational(number: Any) -> fmpq:
    """Return an integer, a float or a `Fraction` as the rational that it is."""
    return fmpq(*number.as_integer_ratio())


def fraction(number: Any) -> Fraction:
    """Return a rational of FLINT as one of Python."""
    return Fraction(int(number.numerator), int(number.denominator))


def quick(values: Any) -> np.ndarray:
    """Return integers, floats or fractions as FLINT's rationals, which are ten times as fast."""
    array = np.asarray(values, dtype=object)
    found = np.empty(array.size, dtype=object)
    found[:] = [v if type(v) is fmpq else fmpq(*v.as_integer_ratio()) for v in array.flat]
    return found.reshape(array.shape)


def as_fractions(values: np.ndarray) -> np.ndarray:
    """Undo `quick`."""
    return np.frompyfunc(fraction, 1, 1)(values).astype(object)


def exact_matrix(array: np.ndarray) -> fmpq_mat:
    """Return a matrix of floats or fractions without rounding."""
    rows, columns = array.shape
    return fmpq_mat(rows, columns, [rational(entry) for entry in array.ravel().tolist()])


def fraction_matrix(matrix: fmpq_mat) -> np.ndarray:
    """Undo `exact_matrix`."""
    entries = np.array(list(map(fraction, matrix.entries())), dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def float_matrix(matrix: fmpq_mat) -> np.ndarray:
    """Return the nearest floats."""
    entries = [float(entry) for entry in matrix.entries()]
    return np.array(entries).reshape(matrix.nrows(), matrix.ncols())


def trace(matrix: fmpq_mat) -> Any:
    return sum(matrix[i, i] for i in range(matrix.nrows()))


def _polynomial(names: tuple[str, ...], ordering: str, terms: dict[Any, Fraction]) -> fmpq_mpoly:
    context = fmpq_mpoly_ctx.get(names, ordering)
    return context.from_dict({powers: rational(c) for powers, c in terms.items()})


def _pickle_polynomial(polynomial: fmpq_mpoly) -> tuple[Any, ...]:
    context = polynomial.context()
    terms = {tuple(map(int, powers)): fraction(c) for powers, c in polynomial.terms()}
    return _polynomial, (context.names(), context.ordering().value, terms)


def _pickle_matrix(matrix: fmpq_mat) -> tuple[Any, ...]:
    return exact_matrix, (fraction_matrix(matrix),)


def _univariate(coefficients: list[Fraction]) -> fmpq_poly:
    return fmpq_poly(list(map(rational, coefficients)))


def _pickle_univariate(polynomial: fmpq_poly) -> tuple[Any, ...]:
    return _univariate, (list(map(fraction, polynomial.coeffs())),)


# Results hold these types, for which python-flint has no pickling of its own.
copyreg.pickle(fmpq_mpoly, _pickle_polynomial)
copyreg.pickle(fmpq_poly, _pickle_univariate)
copyreg.pickle(fmpq_mat, _pickle_matrix)
