"""Writing the numbers of a real field, and their square roots, as one would in a paper.

In order of preference the forms are: a square root, cosines of multiples of one angle, a square
root within a square root, and the powers of a ``CRootOf``.
"""

from functools import cached_property
from typing import Any

import flint
import sympy
from flint import fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from symalg.algebra.exact.algebraic import cosine_angles, real_root
from symalg.algebra.exact.real_field import RealField
from symalg.algebra.exact.scalars import as_expression

_ONE, _THETA = fmpq_poly([1]), fmpq_poly([0, 1])
# A sum of more cosines reads worse than a polynomial, unless the field has no fewer.
_MOST_COSINES = 10


class Writer:
    """Turns the numbers of a field at one place into SymPy expressions.

    Examples
    --------
    >>> Writer(RealField(fmpq_poly([1, 0, -10, 0, 1])), 3).number(fmpq_poly([0, 1]))
    sqrt(2) + sqrt(3)
    >>> Writer(RealField(fmpq_poly([-1, -2, 1, 1])), 2).number(fmpq_poly([-2, 0, 1]))
    -2*cos(3*pi/7)
    """

    def __init__(self, field: RealField, place: int) -> None:
        #: What the given field's θ is in the one that is written.
        self._theta = _THETA
        if cyclotomic := _among_cosines(field, place):
            field, self._theta = cyclotomic
            place = field.degree - 1
        self.field, self.place = field, place
        self._coefficients = tuple(map(int, field.polynomial.numer().coeffs()))
        angles = cosine_angles(self._coefficients) if field.degree > 2 else []
        self._angle = angles[place] if angles else None
        self._roots: dict[Any, Any] = {}

    def number(self, number: fmpq_poly) -> Any:
        return self._number(self._embedded(number))

    def _embedded(self, number: fmpq_poly) -> fmpq_poly:
        return number(self._theta) % self.field.polynomial

    def _number(self, number: fmpq_poly) -> Any:
        if number.degree() < 1:
            return as_expression(number[0])
        if (cosine := self._cosines.get(_direction(number))) is not None:
            return as_expression(number.leading_coefficient()) * cosine
        inverse, expressions = self._basis
        weights = (self.field.vector([number]) * inverse).entries()
        return sympy.Add(
            *(as_expression(w) * x for w, x in zip(weights, expressions, strict=True) if w)
        )

    def with_roots(self, factor: fmpq_poly, squares: list[fmpq_poly]) -> Any:
        """Return ``factor`` times the square roots of the positive ``squares``.

        Each of these keeps one form, so that products of such numbers simplify by expanding.
        """
        factor, squares = self._embedded(factor), list(map(self._embedded, squares))
        if not squares:
            return self._number(factor)
        if self._angle is not None:
            square = self.field.times(factor, factor, *squares)
            if square.degree() < 1 or _direction(square) in self._squared_cosines:
                return self._sign(factor) * self._root(square)
        roots = sympy.Mul(*map(self._root, squares))
        if factor.degree() < 1 and not roots.is_Add:
            return as_expression(factor[0]) * roots
        if any(not power.base.is_Rational for power in roots.atoms(sympy.Pow)):
            sign = self._sign(factor)
            content, positive = self._number(sign * factor).as_content_primitive()
            return sympy.Mul(sign * content, positive, roots)
        return sympy.expand(self._number(factor) * roots)

    def _root(self, square: fmpq_poly) -> Any:
        if (key := tuple(square.coeffs())) in self._roots:
            return self._roots[key]
        if square.degree() > 0 and (found := self._squared_cosines.get(_direction(square))):
            root = sympy.sqrt(as_expression(square.leading_coefficient() / found[0])) * found[1]
        else:
            root = _square_root(self._number(square), denest=self.field.degree == 2)
        self._roots[key] = root
        return root

    def _sign(self, number: fmpq_poly) -> int:
        return 1 if self.field.value(number, self.place) > 0 else -1

    @cached_property
    def _multiples(self) -> list[tuple[fmpq_poly, Any]]:
        """For θ = 2 cos α, the numbers 2 cos jα over half a period, with their angles."""
        if self._angle is None:
            return []
        numbers = [2 * _ONE, _THETA]
        while len(numbers) <= self._angle.q:
            numbers.append(self.field.times(_THETA, numbers[-1]) - numbers[-2])
        turns = [j * self._angle % 2 for j in range(len(numbers))]
        return [(x, sympy.pi * min(t, 2 - t)) for x, t in zip(numbers, turns, strict=True)]

    @cached_property
    def _cosines(self) -> dict[Any, Any]:
        """The monic multiples of single cosines."""
        return {
            _direction(number): 2 * sympy.cos(angle) / as_expression(number.leading_coefficient())
            for number, angle in self._multiples
            if number
        }

    @cached_property
    def _squared_cosines(self) -> dict[Any, tuple[Any, Any]]:
        """The numbers 2 ± 2 cos jα, with their leading coefficients and their square roots."""
        table = {}
        for number, angle in self._multiples:
            for square, function in ((2 + number, sympy.cos), (2 - number, sympy.sin)):
                if square:
                    root = 2 * function(angle / 2)
                    table[_direction(square)] = square.leading_coefficient(), root
        return table

    @cached_property
    def _basis(self) -> tuple[fmpq_mat, list[Any]]:
        """The matrix that turns the powers of θ into a basis that reads well, and that basis."""
        field = self.field
        if self._angle is not None:
            pairs = [(x, 2 * sympy.cos(angle)) for x, angle in self._multiples[: field.degree]]
        elif not (pairs := self._tower() if field.degree == 4 else []):
            root = real_root(self._coefficients, self.place)
            pairs = [(_THETA**t, root**t) for t in range(field.degree)]
        if field.degree == 2:  # With θ itself, the terms would not be collected.
            root = 2 * _THETA + self._coefficients[1]
            pairs[1] = (
                root,
                self._sign(root) * sympy.sqrt(as_expression(field.times(root, root)[0])),
            )
        return field.vector([x for x, _ in pairs]).inv(), [x for _, x in pairs]

    def _tower(self) -> list[tuple[fmpq_poly, Any]]:
        """Return a basis 1, w, δ, wδ with w² rational and δ² in ℚ(w), if the quartic has one."""
        field, (_, c, b, a, _) = self.field, self._coefficients
        for y, _ in _resolvent(field).roots()[:1]:
            # Over the quadratic subfield, θ² - sθ + q = 0.
            s = -field.times(fmpq_poly([c, 2 * (b - y), a]), field.inverse(fmpq_poly([y, a, 2])))
            w, delta = 2 * s + a or 2 * field.times(s - _THETA, _THETA) - y, 2 * _THETA - s
            inner = self._sign(w) * sympy.sqrt(as_expression(field.times(w, w)[0]))
            v, u = divmod(field.times(delta, delta), w)
            square = as_expression(u[0]) + as_expression(v[0]) * inner
            outer = self._sign(delta) * _square_root(square, denest=True)
            both = field.times(w, delta), sympy.expand(inner * outer)
            return [(_ONE, sympy.Integer(1)), (w, inner), (delta, outer), both]
        return []


def _resolvent(field: RealField) -> fmpq_poly:
    """Return the cubic that has a rational root if a quartic field has a quadratic subfield."""
    d, c, b, a, _ = field.polynomial.coeffs()
    return fmpq_poly([4 * b * d - a * a * d - c * c, a * c - 4 * d, -b, 1])


def _among_cosines(field: RealField, place: int) -> tuple[RealField, fmpq_poly] | None:
    """Return the field of 2 cos(2π/n) for a small n, and θ in it, if that writes θ better."""
    degree, polynomial = field.degree, field.polynomial.numer()
    if degree < 3 or cosine_angles(tuple(map(int, polynomial.coeffs()))):
        return None
    if degree == 4 and _resolvent(field).roots():
        return None
    most, discriminant = max(degree, _MOST_COSINES), polynomial.discriminant()
    for n in map(flint.fmpz, range(7, 14 * most)):
        count, ramified = int(n.euler_phi()) // 2, all(discriminant % p == 0 for p, _ in n.factor())
        if count > most or count % degree or not ramified:
            continue
        # An integer of that field is a sum of 1 and cosines, which lattice reduction finds.
        bits = (count + 1) * (16 + polynomial.height_bits() // degree)
        with flint.ctx.workprec(2 * bits):
            cosines = [2 * flint.arb.cos_pi_fmpq(flint.fmpq(2 * j, n)) for j in range(1, count)]
            balls = [field.ball(_THETA, place), flint.arb(1), *cosines]
            scaled: list[Any] = [(x * 2**bits).mid().floor().unique_fmpz() for x in balls]
        rows = [[*(int(i == j) for j in range(count + 1)), x] for i, x in enumerate(scaled)]
        lead, constant, *weights, _ = fmpz_mat(rows).lll().tolist()[0]
        if abs(lead) != 1:
            continue
        larger, before, cosine = (
            RealField(fmpq_poly(fmpz_poly.cos_minpoly(int(n)))),
            2 * _ONE,
            _THETA,
        )
        theta = -lead * constant * _ONE
        for weight in weights:
            theta -= lead * weight * cosine
            before, cosine = cosine, _THETA * cosine - before
        if not field.polynomial(theta) % larger.polynomial:
            with flint.ctx.workprec(2 * bits):
                if larger.ball(theta, count - 1).overlaps(balls[0]):
                    return larger, theta
    return None


def _square_root(square: Any, denest: bool) -> Any:
    if square.is_Rational:
        return sympy.sqrt(square)
    content, rest = square.as_content_primitive()
    # Whatever is no square stays under the one root.
    outside, inside = sympy.sqrt(content).as_coeff_Mul()
    root = sympy.sqrt(rest * inside**2)
    if denest:
        plain = sympy.expand(sympy.sqrtdenest(root))
        if all(p.base.is_Rational and p.exp.q == 2 for p in plain.atoms(sympy.Pow)):
            root = plain
    return outside * root


def _direction(number: fmpq_poly) -> tuple[Any, ...]:
    """Return what a number shares with its rational multiples."""
    return tuple((number / number.leading_coefficient()).numer().coeffs())
