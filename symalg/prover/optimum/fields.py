"""Recognising approximate numbers as elements of a real number field, by lattice reduction.

Nothing here is proven. A wrong guess leads to equations without a solution, or to a witness that
the checker rejects.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from symalg.checker.number_field import NumberField
from symalg.checker.record import Record
from symalg.formats.plain.rationals import written
from symalg.linalg.exact.rationals import fraction
from symalg.prover.certificate import NAME
from symalg.runtime.progress import report

HIGHEST_DEGREE = 16
# The shares of the solver's digits that are in turn taken to be right. An eigenvector has about
# half of them, and fewer without strict complementarity.
_TRUSTED = (1.0, 0.7, 0.48, 0.33, 0.22)
# A lattice has so short a vector by chance once in about 2^this times.
_SURPRISE = 32
# A generator is known to so many bits more than the numbers that are recognised.
_SPARE_BITS = 128
# So many numbers are tried as a simpler generator.
_GENERATORS = 24


@dataclass(frozen=True)
class Field:
    """ℚ(a), for the root a of the irreducible ``polynomial`` within 2^-bits of ``root``."""

    polynomial: tuple[int, ...] = (0, 1)
    root: Fraction = Fraction(0)
    bits: int = 0

    @classmethod
    def near(cls, polynomial: Sequence[Any], guess: Fraction, bits: int) -> "Field | None":
        """Return the field of the real root that is nearest to ``guess``."""
        with flint.ctx.workprec(2 * bits):
            roots: Any = flint.fmpz_poly(list(polynomial)).complex_roots()
            real = [z.real.mid().man_exp() for z, _ in roots if z.imag.is_zero()]
        found = [Fraction(round(int(m) * Fraction(2) ** int(e + bits)), 2**bits) for m, e in real]
        root = min(found, key=lambda x: abs(x - guess), default=None)
        return None if root is None else cls(tuple(map(int, polynomial)), root, bits)

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1

    @cached_property
    def powers(self) -> np.ndarray:
        """The basis 1, a, a², …, approximately."""
        return np.array([self.root**k for k in range(self.degree)], dtype=object)

    @property
    def record(self) -> dict[str, Any]:
        radius = Fraction(1, 2**self.bits)
        interval = [self.root - radius, self.root + radius]
        return {"polynomial": written(self.polynomial), "interval": written(interval)}

    @cached_property
    def exact(self) -> NumberField:
        """The same field as the checker has it."""
        return NumberField(Record(self.record, NAME))

    def holds(self, x: Fraction, bits: int) -> bool:
        return self.numerator(x, bits) is not None

    def numerator(self, x: Fraction, bits: int, denominator: int = 1) -> flint.fmpq_poly | None:
        """Return a simple q with x = q(a)/p′(a). A likely ``denominator`` saves half of its bits.

        The coordinates of x itself would be several times longer: they hold the discriminant.
        """
        x *= sum(k * c * self.root ** (k - 1) for k, c in enumerate(self.polynomial) if k)
        for below in dict.fromkeys([denominator, 1]):
            found = relation([x * below, *self.powers], bits - below.bit_length())
            if found is not None and found[0]:
                return flint.fmpq_poly(found[1:]) / (-found[0] * below)
        return None

    def coordinates(self, numerator: flint.fmpq_poly) -> list[Fraction]:
        """Return those of q(a)/p′(a)."""
        p = flint.fmpq_poly(list(self.polynomial))
        quotient = numerator * p.derivative().xgcd(p)[1] % p
        return [fraction(quotient[k]) for k in range(self.degree)]


def recognised(
    lists: Sequence[np.ndarray], hint: Fraction, bits: int
) -> tuple[Field, list[np.ndarray]] | None:
    """Return a field that holds all numbers of the lists, and their coordinates, row by row.

    ``hint`` is a more accurate number of that field, which often generates it.
    """
    field: Field | None = Field()
    while field is not None:
        found = []
        for numbers in lists:
            if isinstance(outcome := _in_field(field, numbers, bits), Fraction):
                field = _extended(field, [hint, outcome], np.concatenate(lists), bits)
                break
            found.append(outcome)
        else:
            return field, found
    return None


def _in_field(field: Field, numbers: np.ndarray, bits: int) -> np.ndarray | Fraction:
    """Return the coordinates of the numbers, or else the first number that has none."""
    known: dict[int, list[Fraction]] = {0: [Fraction(0)] * field.degree}
    found, denominator = [], 1
    for x in numbers:
        if (key := round(x * 2 ** (bits // 2))) not in known:
            report(len(known))
            if (q := field.numerator(x, bits, denominator)) is None:
                return Fraction(x)
            known[key], denominator = field.coordinates(q), math.lcm(denominator, int(q.denom()))
        found.append(known[key])
    return np.array(found, dtype=object).reshape(-1, field.degree).T


def _extended(field: Field, numbers: list[Fraction], others: Any, bits: int) -> Field | None:
    """Return a larger field that holds one of the numbers. Any ``others`` may generate it."""
    for x in numbers:
        if field.holds(x, bits):
            continue
        degrees = range(2 * field.degree, HIGHEST_DEGREE + 1, field.degree)
        for generator in dict.fromkeys([x, x + field.root, x - 2 * field.root]):
            larger = next(filter(None, (_generated(generator, n, bits) for n in degrees)), None)
            if larger is not None and larger.holds(field.root, larger.bits):
                return _simplest(larger, others, bits)
    return None


def _generated(x: Fraction, degree: int, bits: int) -> Field | None:
    """Return ℚ(x), if it has this degree."""
    found = relation([x**k for k in range(degree + 1)], bits)
    if found is None:
        return None
    factors = flint.fmpz_poly(found).factor()[1]
    if [factor.degree() for factor, _ in factors] != [degree]:
        return None
    return Field.near(factors[0][0].coeffs(), x, 4 * bits + _SPARE_BITS)


def _simplest(field: Field, numbers: Any, bits: int) -> Field:
    """Return the same field with a familiar generator, or else with the one of least height.

    The height of the generator enters all coordinates.
    """
    for other in _familiar(field):
        if other is not None and other.holds(field.root, field.bits):
            return other
    distinct = {round(x * 2**_SURPRISE): x for x in numbers}
    few = [x for key, x in distinct.items() if key % 2**_SURPRISE][:_GENERATORS]
    rivals = [field, *filter(None, (_generated(x, field.degree, bits) for x in few))]
    rivals.sort(key=lambda other: max(map(abs, other.polynomial)))
    return next(other for other in rivals if other is field or other.holds(field.root, field.bits))


def _familiar(field: Field) -> Iterator[Field | None]:
    """Yield fields of this degree whose generator is a square root, or 2 cos(2π/n)."""
    if field.degree == 2:
        c, b, a = field.polynomial
        factors = flint.fmpz(b * b - 4 * a * c).factor_smooth(32)
        rest = math.prod(int(p) for p, power in factors if power % 2)
        yield Field.near([-rest, 0, 1], Fraction(rest), field.bits)
        return
    for n in range(2 * field.degree + 1, 14 * field.degree):  # n/φ(n) is below 7 in this range.
        if flint.fmpz(n).euler_phi() == 2 * field.degree:
            yield Field.near(flint.fmpz_poly.cos_minpoly(n).coeffs(), Fraction(2), field.bits)


def relation(numbers: Sequence[Fraction], bits: int) -> list[int] | None:
    """Return small integers that combine the numbers to nearly 0, if one such list stands out."""
    count = len(numbers)
    for share in _TRUSTED if bits > _SURPRISE else ():
        scale = 2 ** int(share * bits)
        rows = [
            [*(int(j == k) for j in range(count)), x.numerator * scale // x.denominator]
            for k, x in enumerate(numbers)
        ]
        shortest, second, *_ = flint.fmpz_mat(rows).lll().tolist()
        first_bits, second_bits = (max(map(abs, v)).bit_length() for v in (shortest, second))
        if (second_bits - first_bits - 2) * (count - 1) > _SURPRISE:
            return list(map(int, shortest[:-1]))
    return None
