"""The numbers of a proven optimum in SymPy."""

import operator
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy

from symalg.algebra.exact.algebraic import real_root
from symalg.algebra.ratios import Ratios
from symalg.checker.algebras.base import Algebra
from symalg.checker.algebras.full import Full
from symalg.checker.algebras.matrices import variable
from symalg.checker.claims.blocks import Blocks
from symalg.checker.claims.invariant import Invariant
from symalg.checker.duality import Program
from symalg.checker.number_field import NumberField
from symalg.checker.record import Record
from symalg.checker.witnesses.kernels import plus_transpose
from symalg.linalg.exact.rationals import exact_matrix, fraction
from symalg.problems.problem import one_or_all


class Dual(NamedTuple):
    """The multipliers of the linear constraints, and those of the matrix inequalities."""

    y: Any
    Z: Any


class Symbolic:
    """Reads the key ``optimum`` of a certificate, and a witness over its field."""

    def __init__(self, record: Record) -> None:
        self.record, self.field = record, NumberField(record)
        (root,) = _roots(self.field.polynomial, *sorted(record.numbers("interval")))
        self._powers = [sympy.expand(root**k) for k in range(self.field.degree)]

    def optimum(self) -> Any:
        """Return it in a familiar generator, or else as a root of its own minimal polynomial."""
        c, field = self.record.numbers("coefficients"), self.field
        if not (number := self._number(c)).has(sympy.CRootOf):
            return number
        units = np.eye(field.degree, dtype=object)
        images = field.product(operator.mul, c[:, None] * np.ones_like(c), units)
        own = np.array([*map(fraction, exact_matrix(images * Fraction(1)).minpoly().coeffs())])
        ends = field.corners(c)
        return next(_roots(own, min(ends), max(ends)), number)

    def primal(self, claim: Any, program: Program, witness: Record) -> Any:
        """Return the variables, in the order and the shapes of a solution's ``X``."""
        u, start, parts = self.field.read(witness, "values", len(program.nonnegative)), 0, []
        for shape in _shapes(claim, program):
            if isinstance(shape, int):
                parts.append(self._column(u[:, start : (start := start + shape)]))
            else:
                entries, start = variable(shape, start).coefficients, start + len(shape.leaders)
                parts.append(self._matrix(shape, [entries.at(part) for part in u]))
        return one_or_all(parts)

    def dual(self, program: Program, witness: Record) -> Dual:
        """Return the multipliers, with the signs of a solution's ``y``."""
        y, slacks = self.field.read(witness, "multipliers", len(program.inequality)), []
        for matrix, record in zip(program.matrices, witness.children("matrices"), strict=True):
            z = self.field.read(record, "element", matrix.algebra.dimension)
            if matrix.kernel is not None:
                cofactor = self.field.read(record, "cofactor", matrix.algebra.dimension)
                z = z + [plus_transpose(matrix.algebra, matrix.kernel, v) for v in cofactor]
            slacks.append(self._matrix(matrix.algebra, z))
        return Dual(self._column(program.sign * y), one_or_all(slacks))

    def _matrix(self, algebra: Algebra, x: Any) -> Any:
        """Return a block as a matrix, and an element of an algebra as its coefficients."""
        column, n = self._column(np.array(x)), algebra.order
        return column.reshape(n, n) if isinstance(algebra, Full) else column

    def _column(self, x: np.ndarray) -> Any:
        return sympy.ImmutableMatrix(x.shape[1], 1, list(map(self._number, x.T)))

    def _number(self, coordinates: np.ndarray) -> Any:
        pairs = zip(coordinates, self._powers, strict=True)
        return sympy.Add(*(sympy.Rational(c) * power for c, power in pairs if c))


def _roots(polynomial: np.ndarray, low: Fraction, high: Fraction) -> Iterator[Any]:
    """Yield the root of a polynomial between two numbers, if it has just one there."""
    whole = sympy.Poly(Ratios.of(polynomial).integers[::-1].tolist(), sympy.Symbol("x"))
    ends = sympy.Rational(low), sympy.Rational(high)
    counts = {factor: factor.count_roots(*ends) for factor, _ in whole.factor_list()[1]}
    for factor, count in counts.items():
        if count == sum(counts.values()) == 1:
            index = factor.count_roots(sup=ends[1]) - 1
            yield real_root(tuple(map(int, factor.all_coeffs()[::-1])), index)


def _shapes(claim: Any, program: Program) -> list[Algebra | int]:
    """Return the algebra of each matrix variable, and the length of each vector, in order."""
    if isinstance(claim, Blocks):
        return [Full(size) if kind == "symmetric" else size for kind, size in claim.blocks]
    if isinstance(claim, Invariant):
        return [
            claim.algebras[item.whole("algebra")] if item.has("algebra") else item.whole("size")
            for item in claim.record.children("variables")
        ]
    shapes: list[Algebra | int] = []
    end = 0
    for matrix in program.matrices:
        if matrix.columns is not None:
            shapes += [int(matrix.columns[0]) - end, matrix.algebra]
            end = int(matrix.columns[-1]) + 1
    return [shape for shape in [*shapes, len(program.nonnegative) - end] if shape]
