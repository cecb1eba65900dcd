"""The blocks of a rational component: the action on the left ideal of a primitive idempotent."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq_mat, fmpq_poly

from symalg.algebra.exact.real_field import RealField, height
from symalg.errors import NumericalError
from symalg.linalg.exact.rationals import rational
from symalg.wedderburn.components import Component
from symalg.wedderburn.exact.blocks import ExactBlock, FieldMatrices
from symalg.wedderburn.exact.rational import RationalComponent, column

_ONE = fmpq_poly([1])


def blocks_of(component: RationalComponent, field: RealField, e: fmpq_mat) -> list[ExactBlock]:
    """Return the real blocks, which are the same matrices at different places of the field."""
    ideal = _LeftIdeal(component, field, e)
    matrices, idempotent = ideal.matrices()
    blocks = []
    copies = ideal.trace / component.type.width
    if copies.degree() > 0 or copies[0].q != 1:
        raise NumericalError("the squared norms give a block a multiplicity that is not whole")
    shape = Component(component.size, int(copies[0]), component.type)
    for place in field.distinct_places(idempotent, component.places):
        blocks.append(ExactBlock(shape, matrices, place))
    return blocks


class _LeftIdeal:
    """An orthogonal basis of Ae: the products v u of ``vectors`` and the ``units`` of eAe.

    Each is kept with its square, the number g with vᵀv = g e. As ⟨B_k e, v⟩ = ‖B_k‖² v_k for each v
    in Ae, Gram-Schmidt on the B_k e sees what is left of all of them, and takes the simplest.
    """

    def __init__(self, component: RationalComponent, field: RealField, e: fmpq_mat) -> None:
        self.component, self.field = component, field
        self._norms = list(map(rational, component.whole.algebra.squared_norms.tolist()))
        self.trace = field.entries(component.trace * e)[0]
        self._per_trace = field.inverse(self.trace)
        full = component.basis * e
        #: Column k of matrix t is the part of B_k e with θ^t.
        self._spanning = [component.right(column(full, t)) for t in range(field.degree)]
        own = [component.basis * part for part in self._spanning]
        self._left_over = [
            field.times(fmpq_poly([part[k, k] for part in own]), self._per_trace * norm)
            for k, norm in enumerate(self._norms)
        ]
        self._found: list[tuple[fmpq_mat, list[fmpq_poly]]] = []
        self.units, self.vectors = [(e, _ONE)], [(e, _ONE)]
        self._take(e, _ONE)
        self._find_units()
        while len(self.vectors) < component.size:
            v = self._reduced(next(self._simplest()))
            self.vectors.append((v, square := self._square(v)))
            for vu, (_, other) in zip(self._with_units(v), self.units, strict=True):
                self._take(vu, field.times(square, other))
        self.vectors.sort(key=lambda pair: [not x for x in self._full(pair[0])].index(False))

    def _find_units(self) -> None:
        """Find i and j as the parts of elements of eAe that are orthogonal to all before."""
        width, e = self.component.type.width, self.units[0][0]
        while len(self.units) < min(width, 3):
            for k in self._simplest():
                unit = self._reduced(k)
                if self.component.size > 1:
                    (unit,) = self._products(e, [unit])
                if square := self._square(unit):
                    break
            self.units.append((unit, square))
            self._take(unit, square)
        if width == 4:
            (i, first), (j, second) = self.units[1:]
            self.units.append((self._products(i, [j])[0], self.field.times(first, second)))
            self._take(*self.units[-1])

    def _simplest(self) -> Iterator[int]:
        """Yield the k for which something is left of B_k e, the shortest squares first."""
        ranked = sorted((_root_height(g), k) for k, g in enumerate(self._left_over) if g)
        return (k for _, k in ranked)

    def _reduced(self, k: int) -> fmpq_mat:
        """Return B_k e without its parts along the basis so far."""
        rows = range(self.component.basis.ncols())
        v = fmpq_mat([[part[row, k] for part in self._spanning] for row in rows])
        for earlier, weights in self._found:
            if weights[k]:
                v -= earlier * self.field.scaling(weights[k])
        return v

    def _take(self, v: fmpq_mat, square: fmpq_poly) -> None:
        field, inverse = self.field, self.field.inverse(square)
        parts = zip(self._full(v * field.scaling(self._per_trace)), self._norms, strict=True)
        products = [x * norm for x, norm in parts]
        weights = [field.times(x, inverse) for x in products]
        self._found.append((v, weights))
        for k, (x, weight) in enumerate(zip(products, weights, strict=True)):
            self._left_over[k] -= field.times(x, weight)

    def _full(self, v: fmpq_mat) -> list[fmpq_poly]:
        return self.field.entries(self.component.basis * v)

    def _square(self, v: fmpq_mat) -> fmpq_poly:
        terms = (x * x * norm for x, norm in zip(self._full(v), self._norms, strict=True))
        return self.field.times(sum(terms, fmpq_poly()), self._per_trace)

    def _with_units(self, v: fmpq_mat) -> list[fmpq_mat]:
        return [v, *self._products(v, [unit for unit, _ in self.units[1:]])]

    def _products(self, x: fmpq_mat, ys: list[fmpq_mat]) -> list[fmpq_mat]:
        """Return xy for each y, by Horner's rule in θ."""
        products = [0 * y for y in ys]
        for t in reversed(range(self.field.degree if ys else 0)):
            step = self.component.acting(column(x, t))
            products = [z * self.field.shift + step * y for z, y in zip(products, ys, strict=True)]
        return products

    def matrices(self) -> tuple[FieldMatrices, list[fmpq_poly]]:
        """Read each entry off its matrix unit v u wᵀ. Return the central idempotent too."""
        field, size, turn = self.field, self.component.size, self.component.transposition
        squares, unit_squares = ([g for _, g in pairs] for pairs in (self.vectors, self.units))
        inverses, unit_inverses = ([*map(field.inverse, gs)] for gs in (squares, unit_squares))
        turned, at, values = [turn * w for w, _ in self.vectors], [], []
        idempotent = 0 * turned[0]
        for a, (v, _) in enumerate(self.vectors):
            for u, vu in enumerate(self._with_units(v) if size > 1 else [x for x, _ in self.units]):
                for b, unit in enumerate(self._products(vu, turned) if size > 1 else [vu]):
                    if (a, u) == (b, 0):
                        idempotent += unit * field.scaling(inverses[a])
                    scale = field.times(self._per_trace, inverses[a], inverses[b], unit_inverses[u])
                    for k, x in enumerate(self._full(unit * field.scaling(scale))):
                        if x:
                            at.append((k, a, b, u))
                            values.append(x * self._norms[k])
        found = FieldMatrices(field, np.array(at), values, squares, unit_squares)
        return found, self._full(idempotent)


def _root_height(square: fmpq_poly) -> tuple[int, int]:
    """Rank the square roots of numbers: rational ones first, then by the length of the number."""
    is_square = square.degree() == 0 and (square[0].p * square[0].q).is_square()
    return not is_square, height(square)
