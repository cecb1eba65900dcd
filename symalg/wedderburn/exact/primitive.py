"""A primitive symmetric idempotent of a rational component, over a field of small degree.

An element whose polynomial has a proper factor gives a rational idempotent p of lower rank. The
search goes on in the corner pAp. Where no element tried splits it, a symmetric one with distinct
eigenvalues generates the field, and its eigenprojection is primitive.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from flint import fmpq_mat, fmpq_poly, fmpz

from symalg.algebra.exact.algebraic import cosine_angles
from symalg.algebra.exact.real_field import RealField, height
from symalg.errors import NumericalError, TooLargeError
from symalg.linalg.exact.integers import as_flint
from symalg.wedderburn.exact.rational import RationalComponent, evaluated

# After the basis, so many small combinations are tried for a rational idempotent.
_COMBINATIONS = 400
# So many finds compete for the shortest numbers.
_RIVALS = 8
# Beyond the centre's field, the numbers grow so fast that a higher degree is of use to nobody.
_HIGHEST_EXTENSION = 12


def primitive_idempotent(
    component: RationalComponent, random: np.random.Generator
) -> tuple[RealField, fmpq_mat]:
    """Return a field, and the idempotent as a vector over it."""
    corner = _Corner(component, component.unit, random)
    while corner.rank > 1 and (smaller := corner.split()) is not None:
        corner = _Corner(component, smaller, random)
    if corner.rank * component.places == 1:
        return RealField(fmpq_poly([0, 1])), corner.unit
    if corner.rank > _HIGHEST_EXTENSION:
        raise TooLargeError(
            f"exact entries for a block of order {component.size} were found only in a number "
            f"field of degree {corner.rank * component.places}"
        )
    polynomial, powers = corner.generator()
    field, degree = RealField(polynomial), polynomial.degree()
    # The projection is h(a) / h(θ), for h(t) = f(t) / (t - θ).
    quotient = [polynomial.right_shift(t + 1) for t in range(degree)]
    scale = field.scaling(field.inverse(polynomial.derivative()))
    return field, powers * field.vector(quotient) * scale


class _Corner:
    """The elements pxp, for a rational symmetric idempotent p, which is their ``unit``."""

    def __init__(
        self, component: RationalComponent, unit: fmpq_mat, random: np.random.Generator
    ) -> None:
        self.component, self.unit, self.random = component, unit, random
        self.rank = component.rank(unit)
        #: Column k is p B_k p.
        self._spanning = component.acting(unit) * component.right(component.basis * unit)

    def split(self) -> fmpq_mat | None:
        """Return a symmetric idempotent of as low a rank as the elements tried give."""
        component = self.component
        found: list[tuple[int, int, int, fmpq_mat]] = []
        # With the centre added, a polynomial that factors over the centre factors over ℚ.
        central = component.acting(component.central) * self.unit * (component.centre_degree > 1)
        for x, is_combination in self._candidates(_COMBINATIONS):
            if is_combination and found:
                break
            polynomial, powers = self._polynomial(x + central)
            for factor, _ in polynomial.factor()[1]:
                if factor.degree() < polynomial.degree():
                    smaller = self._support(evaluated(polynomial // factor, powers))
                    length = height(fmpq_poly((component.basis * smaller).entries()))
                    found.append((component.rank(smaller), length, len(found), smaller))
            if sum(rank == 1 for rank, *_ in found) >= _RIVALS:
                break
        return min(found)[-1] if found else None

    def generator(self) -> tuple[fmpq_poly, fmpq_mat]:
        """Return the polynomial and the powers of a symmetric element of the highest degree."""
        degree = self.rank * self.component.places
        rivals = 1 if degree == self.component.places == 2 else 4 * _RIVALS
        best = None
        for cost, a in islice(self._generators(degree), rivals):
            best = min(best or (cost, a), (cost, a), key=lambda pair: pair[0])
            if not cost:
                break
        if best is None:
            raise NumericalError("no element was found that splits a component; try another seed")
        return self._polynomial(best[1])

    def _generators(self, degree: int) -> Iterator[tuple[int, fmpq_mat]]:
        """Yield algebraic integers of this degree, each with a measure of its field's numbers."""
        for x, _ in self._candidates(10 * _COMBINATIONS):
            turned = self.component.transposition * x
            a = x if x == turned else x + turned
            polynomial = self._polynomial(a)[0]
            if polynomial.degree() == degree == polynomial.factor()[1][0][0].degree():
                scale = _integral_scale(polynomial)
                integral = (polynomial(fmpq_poly([0, 1], scale)) * scale**degree).numer()
                cosines = degree > 2 and cosine_angles(tuple(map(int, integral.coeffs())))
                yield 0 if cosines else abs(int(integral.discriminant())), a * scale

    def _candidates(self, combinations: int) -> Iterator[tuple[fmpq_mat, bool]]:
        """Yield the corners of the basis matrices, and then ever larger combinations of them."""
        seen, distinct = set(), []
        for entries in self._spanning.transpose().tolist():
            if any(entries) and (key := str(entries)) not in seen:
                distinct.append(entries)
                x = fmpq_mat(len(entries), 1, entries)
                turned = self.component.transposition * x
                seen |= {str(y.entries()) for y in (x, -x, turned, -turned)} | {key}
                yield x, False
        spanning = fmpq_mat(distinct).transpose()
        for turn in range(combinations):
            weights, reach = np.zeros((len(distinct), 1), dtype=np.int64), 1 + turn // 50
            chosen = self.random.integers(len(distinct), size=2 + turn // 100)
            weights[chosen, 0] = self.random.integers(-reach, reach + 1, len(chosen))
            x = spanning * as_flint(weights)
            yield x + self.component.transposition * x * (turn % 2), True

    def _polynomial(self, x: fmpq_mat) -> tuple[fmpq_poly, fmpq_mat]:
        """Return the monic minimal polynomial of an element, and its powers below that degree."""
        component = self.component
        most = self.rank * component.places * min(component.type.width, 2)
        step, powers = component.acting(x), [self.unit]
        for _ in range(most):
            powers.append(step * powers[-1])
        rows = [power.entries() for power in powers]
        echelon, degree = fmpq_mat(rows).transpose().rref()
        polynomial = fmpq_poly([*(-echelon[t, degree] for t in range(degree)), 1])
        return polynomial, fmpq_mat(rows[:degree]).transpose()

    def _support(self, y: fmpq_mat) -> fmpq_mat:
        """Return the orthogonal projection on the range of a singular element."""
        square = self.component.acting(y) * (self.component.transposition * y)
        polynomial, powers = self._polynomial(square)
        return self.unit - evaluated(polynomial.right_shift(1) / polynomial[1], powers)


def _integral_scale(polynomial: fmpq_poly) -> int:
    """Return a small c for which c times a root of a monic polynomial is an algebraic integer."""
    scale, degree = 1, polynomial.degree()
    for power in range(1, degree + 1):
        below = (polynomial[degree - power] * scale**power).q
        factors = fmpz(below).factor_smooth(16)
        scale *= math.prod(int(prime) ** -(-int(count) // power) for prime, count in factors)
    return scale
