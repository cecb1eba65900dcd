"""Exact arguments that p - t is a sum of squares for no t. Each is a sentence with its proof."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
from flint import fmpq

from symalg.linalg.exact.rationals import rational
from symalg.linalg.tolerances import DOUBLE
from symalg.polynomials.faces import Solve
from symalg.polynomials.landscape import Centred
from symalg.polynomials.moments import Functional, separating_functional
from symalg.polynomials.newton import keys
from symalg.polynomials.polynomial import Curve, Polynomial, Substitution, in_units

# Completing squares may take so many products of terms, and trying curves so many terms in all.
_MOST_PRODUCTS, _MOST_TERMS = 100_000, 3_000_000
# Irrational coefficients are read to 30 digits, so a sum this much below its terms may be 0.
_NOISE = fmpq(1, 10**24)
_CURVE_POWERS = (1, 2, 3, 0, -1, 4, 5, -2)
_CURVE_FACTORS = (1.0, -1.0, 2.0, -2.0, 0.5, -0.5)


class Obstruction(str):
    """The sentence. After the ``substitutions``, p falls on a curve or is negative for a ray."""

    substitutions: tuple[Substitution, ...]
    proof: Curve | Functional

    @classmethod
    def of(
        cls, sentence: str, proof: Curve | Functional, substitutions: tuple[Substitution, ...] = ()
    ) -> "Obstruction":
        found = cls(sentence)
        found.proof, found.substitutions = proof, substitutions
        return found

    def after(self, substitutions: tuple[Substitution, ...], words: str = "{}") -> "Obstruction":
        """Return the obstruction of the polynomial that the substitutions turned into this one."""
        return self.of(words.format(self), self.proof, substitutions + self.substitutions)

    def located(self, centred: Centred) -> "Obstruction":
        """Return an obstruction of the polynomial as it is seen as one of the given polynomial."""
        if not centred.origin:
            return self
        words = f"{{}}, with the origin moved to ({', '.join(map(str, centred.origin))})"
        return self.after(centred.substitutions, words)


def odd_degree(polynomial: Polynomial) -> Obstruction | None:
    if polynomial.exponents.sum(axis=1).max(initial=0) % 2 == 0:
        return None
    return Obstruction.of("p has an odd degree", _leading_curve(polynomial))


def _leading_curve(polynomial: Polynomial) -> Curve:
    """Return a curve on which the leading term prevails, and is negative if it can be."""
    terms, leading = polynomial.terms, polynomial.exponents[0]
    base, count = int(leading.sum()) + 1, len(leading)
    factors = [fmpq(1)] * count
    if terms.leading_coefficient() > 0:
        factors[np.argmax(leading % 2)] = fmpq(-1)
    # These powers order the terms as the ring does: by degree, then lexicographically.
    return Curve(factors, [base**count + base ** (count - 1 - k) for k in range(count)])


def missing_term(polynomial: Polynomial, monomials: np.ndarray) -> Obstruction | None:
    """Look for a term that is no product of two of the ``monomials`` which squares can have."""
    missing, own = keys(polynomial.exponents), keys(monomials)
    for rows in np.array_split(own, 1 + len(own) ** 2 // 10**7):
        missing = missing[~np.isin(missing, rows[:, None] + own)]
    if not len(missing):
        return None
    term = tuple(polynomial.exponents[keys(polynomial.exponents) == missing[0]][0].tolist())
    ray = Functional(monomials, {term: Fraction(-1 if polynomial.terms[term] > 0 else 1)})
    return Obstruction.of("the Newton polytope leaves a term of p to no square", ray)


def falling_line(polynomial: Polynomial, point: np.ndarray) -> Obstruction | None:
    """Try simple lines near the one through 0 and ``point``."""
    for denominator in (1, 12, 1000) if point.any() else ():
        slopes = [Fraction(x).limit_denominator(denominator) for x in point / abs(point).max()]
        if found := _falling(polynomial, list(map(rational, slopes)), np.ones(len(point), int)):
            return found
    return None


def falling_curve(polynomial: Polynomial) -> Obstruction | None:
    """Try the curves x_i = c_i s^k_i with small c and k, such as (s², s³) for (y² - x³)² - x."""
    exponents = polynomial.exponents
    count, budget = exponents.shape[1], _MOST_TERMS // max(len(exponents), 1)
    kinds = next((k for k in (6, 2) if (k * len(_CURVE_POWERS)) ** count <= budget), None)
    if kinds is None:
        return None
    factors = np.array(list(product(_CURVE_FACTORS[:kinds], repeat=count)))
    with np.errstate(all="ignore"):
        terms = np.prod(factors[:, None] ** exponents, axis=2) * polynomial.coefficients
        for powers in map(np.array, product(_CURVE_POWERS, repeat=count)):
            degrees = exponents @ powers
            if not len(rising := np.unique(degrees[degrees > 0])[::-1]):
                continue
            gather = degrees[:, None] == rising
            sums = terms @ gather
            sums[abs(sums) <= DOUBLE.drop * (abs(terms) @ gather)] = 0
            leading = sums[np.arange(len(sums)), (sums != 0).argmax(axis=1)]
            for row in factors[leading < 0].tolist():
                if found := _falling(polynomial, list(map(rational, row)), powers):
                    return found
    return None


def _falling(polynomial: Polynomial, factors: list[fmpq], powers: np.ndarray) -> Obstruction | None:
    """Test exactly whether p is unbounded below on the curve x_i = factors[i] s^powers[i]."""
    along: dict[int, list[fmpq]] = {}
    degrees = (polynomial.exponents @ powers).tolist()
    for degree, (exponents, term) in zip(degrees, polynomial.terms.terms(), strict=True):
        for factor, k in zip(factors, exponents, strict=True):
            term *= factor**k if k else 1
        along.setdefault(degree, []).append(term)
    noise, zero = _NOISE * int(polynomial.rounded), fmpq(0)
    kept = [k for k, c in along.items() if abs(sum(c, zero)) > noise * sum(map(abs, c), zero)]
    degree = max(kept, default=0)
    if degree <= 0 or (degree % 2 == 0 and sum(along[degree]) > 0):
        return None
    curve = ", ".join(
        f"{name} = {_written(c, k)}"
        for name, c, k in zip(polynomial.names, factors, powers.tolist(), strict=True)
    )
    if sum(along[degree]) > 0:  # Then the degree is odd, and p falls for negative s.
        factors = [-c if k % 2 else c for c, k in zip(factors, powers.tolist(), strict=True)]
    return Obstruction.of(f"p is unbounded below along {curve}", Curve(factors, powers.tolist()))


def _written(factor: fmpq, power: int) -> str:
    if not factor or not power:
        return str(factor)
    return {"1": "", "-1": "-"}.get(str(factor), f"{factor}*") + "s" + f"^{power}" * (power != 1)


def completing_squares(polynomial: Polynomial) -> Iterator[tuple[Polynomial, Substitution]]:
    """Yield polynomials in ever fewer variables, with the infimum and the bound of p.

    With a number a > 0, ay² + by + c is a(y + b/2a)² + c - b²/4a. The square is 0 at y = -b/2a,
    and a sum of squares stays one there. So c - b²/4a can take its place. Each comes with the
    substitution for y that makes it from the one before.
    """
    terms, work = polynomial.terms, 0
    for y in range(len(polynomial.names)):
        slope = terms.derivative(y)
        bend = slope.derivative(y)
        if not bend.is_constant() or bend.leading_coefficient() <= 0:
            continue
        if (work := work + len(slope) ** 2 + len(terms)) > _MOST_PRODUCTS:
            return
        before, terms = terms, terms - slope**2 / (2 * bend.leading_coefficient())
        if polynomial.rounded:
            kept = {m: c for m, c in terms.terms() if abs(c) > _NOISE * abs(before[m])}
            terms = terms.context().from_dict(kept)
        lowest = terms.context().gen(y) - slope / bend.leading_coefficient()
        yield replace(polynomial, terms=terms), Substitution(y, lowest)


def falling_valley(rest: Polynomial) -> Obstruction | None:
    """Look at the leading term of what `completing_squares` has left, as -x of (y - x²)² - x.

    It is a vertex of the Newton polytope, so it prevails along some curve.
    """
    terms = rest.terms
    if terms.is_constant():
        return None
    if terms.leading_coefficient() > 0 and not any(k % 2 for k in terms.monomial(0)):
        return None
    leading = replace(rest, terms=terms.context().from_dict(dict([next(iter(terms.terms()))])))
    sentence = f"completing squares leaves the leading term {leading.written(3, '^')}"
    return Obstruction.of(sentence, _leading_curve(rest))


def separating_moments(
    polynomial: Polynomial, monomials: np.ndarray, units: np.ndarray, solve: Solve
) -> Obstruction | None:
    """Look for an exact Farkas ray: a linear L with L(1) = 0, L(p) < 0 and L(q²) ≥ 0 for all q."""
    if (ray := separating_functional(polynomial, monomials, units, solve)) is None:
        return None
    sentence = "an exact linear functional is negative on every p − t, but on no square"
    return Obstruction.of(sentence, ray, in_units(polynomial, units))
