"""The blocks of the basis matrices over a real field, with their square roots kept apart."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from flint import fmpq_poly

from symalg.algebra.exact.real_field import RealField
from symalg.linalg.exact.rationals import rational
from symalg.wedderburn.components import Component, Field


@dataclass(frozen=True, eq=False)
class FieldMatrices:
    """The matrices of the B_k, as a list of their nonzero entries.

    For (k, a, b, u) = ``at[t]``, entry (a, b) of B_k holds the unit u of 1, i, j, k with the weight
    ``values[t]`` √(g_a g_b α_u). The g are the ``squares``, and the α the ``unit_squares``.
    """

    field: RealField
    at: np.ndarray
    values: list[fmpq_poly]
    squares: list[fmpq_poly]
    unit_squares: list[fmpq_poly]

    def combination(self, x: np.ndarray) -> np.ndarray:
        """Return the values for rational coefficients, by row, column and unit."""
        size, weights = len(self.squares), list(map(rational, x.tolist()))
        total = _zeros(size, size, len(self.unit_squares))
        for (k, a, b, u), value in zip(self.at.tolist(), self.values, strict=True):
            total[a, b, u] += value * weights[k]
        return total

    def product(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Multiply two results of `combination`."""
        total, (size, _, width) = _zeros(*x.shape), x.shape
        for p, q, b in product(range(width), range(width), range(size)):
            # The units multiply like 1, i, j, k, except that i² = -α_1 and j² = -α_2.
            sign = int(Field.QUATERNION.units[p, p ^ q, q])
            factor = sign * self.field.times(self.squares[b], self.unit_squares[p & q])
            for a, c in product(range(size), repeat=2):
                total[a, c, p ^ q] += self.field.times(x[a, b, p], y[b, c, q], factor)
        return total

    @cached_property
    def distinct(self) -> tuple[list[tuple[fmpq_poly, list[fmpq_poly]]], np.ndarray]:
        """The different weights, as a factor and numbers under roots, and which each entry has."""
        known: dict[Any, int] = {}
        weights: list[Any] = []
        labels = []
        for (_, a, b, u), value in zip(self.at.tolist(), self.values, strict=True):
            key = min(a, b), max(a, b), u, value.denom(), *value.numer().coeffs()
            labels.append(known.setdefault(key, len(known)))
            if labels[-1] == len(weights):
                roots = [self.unit_squares[bit] for bit in (1, 2) if u & bit]
                if a == b:
                    value = self.field.times(value, self.squares[a])
                else:
                    roots += [self.squares[a], self.squares[b]]
                weights.append((value, [g for g in roots if g != 1]))
        return weights, np.array(labels)


@dataclass(frozen=True, eq=False)
class ExactBlock:
    """One real block: the ``matrices`` at a ``place`` of their field."""

    component: Component
    matrices: FieldMatrices
    place: int

    def floats(self) -> np.ndarray:
        """Return the weight of each listed entry."""
        field, (weights, labels) = self.matrices.field, self.matrices.distinct
        squares = [field.times(x, x, *roots) for x, roots in weights]
        sizes = [math.sqrt(field.value(square, self.place)) for square in squares]
        return np.copysign(sizes, [field.value(x, self.place) for x, _ in weights])[labels]

    def expressions(self, dimension: int) -> list[Any]:
        """Return the real SymPy matrix of each basis matrix."""
        import sympy

        (weights, labels), writer = self.matrices.distinct, self._writer()
        written = [writer.with_roots(*weight) for weight in weights]
        kind, order = self.component.type, self.component.real_order
        units, width = kind.units, kind.width
        entries: list[dict[Any, Any]] = [{} for _ in range(dimension)]
        for (k, a, b, u), label in zip(self.matrices.at.tolist(), labels.tolist(), strict=True):
            for q in range(width):
                entry = written[label] if units[u, u ^ q, q] > 0 else -written[label]
                entries[k][a * width + (u ^ q), b * width + q] = entry
        return [sympy.ImmutableMatrix(sympy.SparseMatrix(order, order, own)) for own in entries]

    def idempotent(self, squared_norms: np.ndarray) -> list[Any]:
        """Return the coefficients of the block's identity: the traces over the squared norms."""
        matrices, traces = self.matrices, _zeros(len(squared_norms))
        for (k, a, b, u), value in zip(matrices.at.tolist(), matrices.values, strict=True):
            if (a, u) == (b, 0):
                traces[k] += matrices.field.times(value, matrices.squares[a])
        copies = self.component.multiplicity * self.component.type.width
        pairs, writer = zip(traces, squared_norms.tolist(), strict=True), self._writer()
        return [writer.number(trace * copies / rational(norm)) for trace, norm in pairs]

    def _writer(self) -> Any:
        from symalg.algebra.exact.writing import Writer

        return Writer(self.matrices.field, self.place)


def _zeros(*shape: int) -> np.ndarray:
    zeros = np.empty(shape, dtype=object)
    zeros.fill(fmpq_poly())
    return zeros
