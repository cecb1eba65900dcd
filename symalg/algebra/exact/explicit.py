"""Algebras given by their structure constants alone."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra, Element
from symalg.algebra.exact import laws
from symalg.algebra.exact.constants import Constants
from symalg.algebra.exact.scalars import (
    as_expression,
    is_number,
    is_rational,
    null_vectors,
    scalar_array,
    simplified,
    unequal,
)
from symalg.errors import InputError


class ExplicitAlgebra(Algebra):
    """The identity, the transposes and the norms that ``constants`` imply; nothing is checked."""

    abstract = True

    def __init__(self, constants: Constants, squared_norms: np.ndarray | None = None) -> None:
        self.constants, self.dimension = c, d = constants, constants.dimension
        self._unit = unit = _best_identity(c)
        # The product of two basis matrices has a trace only if one is the other's transpose.
        traces = c.contracted(c.i, c.j, unit[c.k])
        self._paired = unequal(traces, 0 * traces)
        self.transposed = np.where(self._paired.any(axis=1), self._paired.argmax(axis=1), range(d))
        pairing = traces[np.arange(d), self.transposed]
        self.transpose_signs = np.array([-1 if (p < 0) == True else 1 for p in pairing])  # noqa: E712
        if squared_norms is not None and squared_norms.shape != (d,):
            raise InputError(f"there must be {d} squared norms, not {squared_norms.shape}")
        self.squared_norms = self._usual_norms() if squared_norms is None else squared_norms
        self.exact = "f" not in (c.values.dtype.kind, self.squared_norms.dtype.kind)
        order = simplified(self.identity.dot(self.identity))
        rounding = 0 if self.exact else 1e-6
        whole = is_number(order) and abs(order - round(order)) <= rounding
        self.order = round(order) if whole else order

    @cached_property
    def identity(self) -> Element:
        return Element(self, self._unit)

    @cached_property
    def norms(self) -> np.ndarray:
        return np.sqrt(_floats(self.squared_norms))

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return scalar_array(self.constants.multiply(x, y), "the product")

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        return self._rounded.left_matrix(_floats(x))

    def _structure_constants(self) -> sp.coo_array:
        c = self.constants if self.constants.values.dtype.kind == "i" else self._rounded
        return c.sparse()

    def subs(self, values: dict[Any, Any]) -> "ExplicitAlgebra":
        """Return the member of a family in which symbols have these values."""
        constants = replace(self.constants, values=_substituted(self.constants.values, values))
        return explicit_algebra(constants, _substituted(self.squared_norms, values))

    def exact_constants(self) -> Constants:
        return self.constants

    @cached_property
    def is_commutative(self) -> bool:
        return self.constants.is_commutative()

    @cached_property
    def valencies(self) -> np.ndarray:
        c, own = self.constants, self._closed_paths()
        return scalar_array(numbers.sums(c.i[own], c.values[own], c.dimension), "a valency")

    def faults(self) -> dict[str, str | None]:
        """Check each law; return a witness or None for each."""
        found = laws.faults(self, self._unit, self.constants)
        for b in np.flatnonzero(self._paired.sum(axis=1) != 1)[:1]:
            count = self._paired[b].sum()
            witness = f"B{b} has {count} products with a trace, so no basis matrix is its transpose"
            found["involution"] = witness
        return found

    def _closed_paths(self) -> np.ndarray:
        """Return the places of the constants that give B_i B_iᵀ its part in the identity."""
        c = self.constants
        return np.flatnonzero((c.j == self.transposed[c.i]) & (self._unit[c.k] != 0))

    @cached_property
    def _rounded(self) -> Constants:
        return replace(self.constants, values=_floats(self.constants.values))

    def _usual_norms(self) -> np.ndarray:
        """Those of a coherent configuration: a valency, times the sum of those inside its fibre."""
        c, d, own = self.constants, self.dimension, self._closed_paths()
        i, fibre = c.i[own], np.zeros(d, dtype=np.int64)
        fibre[i] = c.k[own]
        valencies = numbers.sums(i, numbers.times(c.values[own], self.transpose_signs[i]), d)
        scales = [1 if u == 0 else Fraction(1) / u for u in self._unit[fibre].tolist()]
        valencies = numbers.times(valencies, scalar_array(scales, "the identity"))
        inside = fibre == fibre[self.transposed]
        sizes = numbers.sums(fibre[inside], valencies[inside], d)
        return scalar_array(numbers.times(valencies, sizes[fibre]), "the norms")


def explicit_algebra(
    constants: Any, squared_norms: Any = None, *, assuming: Any = ()
) -> ExplicitAlgebra:
    """Return the *-algebra with B_i B_j = Σ_k constants[i, j, k] B_k, after checking its laws.

    The basis must be orthogonal, and hold the transpose of each member, up to sign. The identity
    and the transposes follow from the constants. There are no n × n matrices.

    Parameters
    ----------
    constants
        A dense or sparse d × d × d array of integers, fractions, floats or SymPy expressions. With
        symbols the laws must hold identically; the method ``subs`` then gives them values.
    squared_norms
        tr(B_kᵀ B_k) for each k. They fix the order and the multiplicities. The default is right
        for intersection numbers and for the multiplication table of a group.
    assuming
        SymPy equations between the symbols. Each must be linear in one, which it eliminates.

    Raises
    ------
    InputError
        If a law fails. The message names a witness.

    Examples
    --------
    >>> explicit_algebra([[[1, 0], [0, 1]], [[0, 1], [4, 3]]])  # The complete graph on 5 vertices.
    ExplicitAlgebra(order=5, dimension=2)
    """
    algebra = unchecked_algebra(constants, squared_norms, assuming)
    for law, witness in algebra.faults().items():
        if witness:
            raise InputError(f"the structure constants fail the check of {law}: {witness}")
    return algebra


def unchecked_algebra(source: Any, squared_norms: Any, assuming: Any) -> ExplicitAlgebra:
    """Read the arguments of `explicit_algebra`."""
    constants = Constants.of(source)
    norms = None if squared_norms is None else scalar_array(squared_norms, "the list of norms")
    if values := _solved(list(assuming) if np.iterable(assuming) else [assuming]):
        constants = replace(constants, values=_substituted(constants.values, values))
        norms = None if norms is None else _substituted(norms, values)
    return ExplicitAlgebra(constants, norms)


def _best_identity(constants: Constants) -> np.ndarray:
    """Return the identity, or else the sum of the idempotent basis matrices."""
    c, d = constants, constants.dimension
    (own,) = np.nonzero((c.i == c.j) & (c.j == c.k) & (c.values == 1))
    guess = np.zeros(d, dtype=np.int64)
    guess[c.i[own]] = np.bincount(c.i[c.i == c.j], minlength=d)[c.i[own]] == 1
    if laws.identity(c, guess) is None:
        return guess
    # In a semisimple algebra, tr L(x B_b) = tr L(B_b) for all b only if x is the identity.
    form, traces = c.contracted(c.j, c.i, c.regular_traces[c.k]), c.regular_traces
    if form.dtype.kind == "f":
        unit = np.linalg.lstsq(form, traces)[0]
        return np.where(unequal(unit + abs(unit).max(), 0 * unit + abs(unit).max()), unit, 0)
    for solution in null_vectors(np.column_stack([form, -traces]))[-1:]:
        if solution[-1] != 0 and laws.identity(c, solution[:-1]) is None:
            return solution[:-1]
    return guess


def _solved(equations: list[Any]) -> dict[Any, Any]:
    """Express one symbol of each equation by the others; the last in the alphabet that will do."""
    values: dict[Any, Any] = {}
    for equation in equations:
        import sympy

        if not isinstance(equation, sympy.Eq | sympy.Expr):
            raise InputError(f"an assumption must be a SymPy equation, not {equation!r}")
        rest = equation.lhs - equation.rhs if isinstance(equation, sympy.Eq) else equation
        rest = sympy.numer(sympy.cancel(rest.subs(values)))
        if rest == 0:
            continue
        linear = [s for s in rest.free_symbols if (p := rest.as_poly(s)) and p.degree() == 1]
        if not linear:
            raise InputError(f"the assumption {rest} = 0 is linear in none of its symbols")
        slope, constant = rest.as_poly(symbol := max(linear, key=str)).all_coeffs()
        solved = {symbol: -constant / slope}
        values = {name: value.subs(solved) for name, value in values.items()} | solved
    return values


def _substituted(array: np.ndarray, values: dict[Any, Any]) -> np.ndarray:
    if array.dtype.kind == "f" or is_rational(array):
        return array
    exact = {symbol: scalar_array([value], f"{symbol}").item() for symbol, value in values.items()}
    if any(isinstance(symbol, str) for symbol in exact):
        raise InputError("give values to SymPy symbols, not to their names")
    return scalar_array([as_expression(entry).subs(exact) for entry in array], "the result")


def _floats(array: np.ndarray) -> np.ndarray:
    try:
        return numbers.floats(array)
    except TypeError:
        raise InputError("this needs numbers; give the symbols values with subs") from None
