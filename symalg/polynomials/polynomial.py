"""Polynomials with rational coefficients, and arithmetic on them that refuses to explode."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symalg.errors import InputError, TooLargeError

# Each limit is far beyond what a solve can handle, and is reached within a second or so.
MOST_VARIABLES = 1000
HIGHEST_DEGREE = 2000
_MOST_TERMS = 300_000
_MOST_BITS = 20_000
_MOST_WORK = 200_000_000
# What passing over a term in Python costs, in multiplications of words.
_TERM_WORK = 100


@dataclass(frozen=True, eq=False)
class Polynomial:
    """A polynomial in the variables ``names``.

    ``rounded`` says that irrational coefficients were replaced, so that nothing can be proven.
    ``floor`` is a t for which it was written as t plus a sum of squares, if it was.
    """

    names: tuple[str, ...]
    terms: fmpq_mpoly
    rounded: bool = False
    floor: fmpq | None = None

    @cached_property
    def exponents(self) -> np.ndarray:
        """A row for each term."""
        powers = map(int, chain.from_iterable(self.terms.monoms()))
        return np.fromiter(powers, np.int64).reshape(len(self.terms), len(self.names))

    @cached_property
    def coefficients(self) -> np.ndarray:
        """The nearest floats."""
        return np.array([float(c) for c in self.terms.coeffs()])

    def written(self, digits: int | None = None, power: str = "**") -> str:
        """Return the polynomial as text, exactly or with coefficients of so many ``digits``."""
        pieces, numbers = [], self.coefficients.tolist() if digits else self.terms.coeffs()
        for powers, number in zip(self.exponents.tolist(), numbers, strict=True):
            monomial = _monomial(self.names, tuple(powers), power)
            size = f"{abs(number):.{digits}g}" if digits else str(abs(number))
            term = f"{size}*{monomial}" if monomial and size != "1" else monomial or size
            pieces.append(f"- {term}" if number < 0 else f"+ {term}")
        text = " ".join(pieces) or "+ 0"
        return text[2:] if text[0] == "+" else "-" + text[2:]


@lru_cache(maxsize=4096)  # The squares of one sum share their monomials.
def _monomial(names: tuple[str, ...], powers: tuple[int, ...], power: str) -> str:
    pairs = zip(names, powers, strict=True)
    return "*".join(name if k == 1 else f"{name}{power}{k}" for name, k in pairs if k)


class Substitution(NamedTuple):
    """The variable with this number is replaced by the polynomial ``image``."""

    variable: int
    image: fmpq_mpoly


class Curve(NamedTuple):
    """The points x_i = factors[i] s^powers[i], for s > 0. With the powers 0 it is one point."""

    factors: list[fmpq]
    powers: list[int]


def in_units(polynomial: Polynomial, units: np.ndarray) -> tuple[Substitution, ...]:
    """Return the substitutions that measure variable i in the unit 2^units[i]."""
    pairs = enumerate(zip(polynomial.terms.context().gens(), units.tolist(), strict=True))
    return tuple(Substitution(i, x * fmpq(2) ** unit) for i, (x, unit) in pairs if unit)


def ring(count: int) -> fmpq_mpoly_ctx:
    """Return the polynomials in ``count`` variables."""
    if count > MOST_VARIABLES:
        raise TooLargeError(f"the polynomial has {count:,} variables; the most is {MOST_VARIABLES}")
    return fmpq_mpoly_ctx.get(("x", count), "deglex")


def total(terms: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Add at least one polynomial, by halves: one by one takes quadratic time."""
    half = len(terms) // 2
    return total(terms[:half]) + total(terms[half:]) if half else terms[0]


class Arithmetic:
    """Sums, products and powers within one budget. Each is refused before it is computed."""

    def __init__(self) -> None:
        self._work = 0.0
        # By identity, and with each polynomial held so that its identity stays its own.
        self._floors: dict[int, tuple[fmpq_mpoly, fmpq]] = {}

    def floor(self, value: fmpq_mpoly) -> fmpq | None:
        """Return a t for which ``value`` was formed as t plus a sum of squares, or None."""
        if value.is_constant():
            return fmpq(value.leading_coefficient())
        return self._floors.get(id(value), (value, None))[1]

    def sum(self, terms: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
        result = total(terms)
        floors = [floor for term in terms if (floor := self.floor(term)) is not None]
        if len(floors) == len(terms):
            self._floors[id(result)] = result, sum(floors, fmpq(0))
        return result

    def product(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        degree = int(first.total_degree() + second.total_degree())
        if degree > HIGHEST_DEGREE:
            raise TooLargeError(f"the polynomial has a degree above {HIGHEST_DEGREE}")
        bits = _height(first) + _height(second)
        if bits > _MOST_BITS:
            raise TooLargeError("the polynomial has a number with thousands of digits")
        pairs = terms = len(first) * len(second)
        if pairs > _MOST_TERMS:
            used = sum(map(any, zip(first.degrees(), second.degrees(), strict=True)))
            terms = min(pairs, math.comb(used + degree, used))
        words = (1 + bits // 64) ** 1.5 + first.context().nvars() / 8
        self._work += pairs * words + terms * _TERM_WORK
        if terms > _MOST_TERMS or self._work > _MOST_WORK:
            raise TooLargeError("multiplying the polynomial out would give too many terms")
        result, a, b = first * second, self.floor(first), self.floor(second)
        if a is not None and b is not None and min(a, b) >= 0:
            self._floors[id(result)] = result, a * b
        elif first is second:
            self._floors[id(result)] = result, fmpq(0)
        return result

    def quotient(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        if not second.is_constant():
            raise InputError("a polynomial can be divided only by a number")
        if second.is_zero():
            raise InputError("there is a division by zero")
        return self.product(first, second.context().constant(1 / second.leading_coefficient()))

    def power(self, base: fmpq_mpoly, exponent: fmpq_mpoly) -> fmpq_mpoly:
        number = fmpq(exponent.leading_coefficient())
        if not exponent.is_constant() or number.denominator != 1:
            raise InputError("an exponent must be a whole number")
        if number < 0 and not base.is_constant():
            raise InputError("a variable cannot have a negative exponent")
        if abs(number) > _MOST_BITS:
            raise TooLargeError(f"an exponent is above {_MOST_BITS:,}")
        one = result = base.context().constant(1)
        for digit in f"{abs(int(number.numerator)):b}":
            result = self.product(result, result)
            if digit == "1":
                result = self.product(result, base)
        return self.quotient(one, result) if number < 0 else result


def _height(polynomial: fmpq_mpoly) -> int:
    return max((c.height_bits() for c in polynomial.coeffs()), default=0)
