"""Where a polynomial is low, and units and an origin in which it is well scaled."""

from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq, fmpq_mpoly

from symalg.linalg.exact.rationals import rational
from symalg.polynomials.polynomial import Polynomial, Substitution

# Random points are tried at sizes up to 2^±this, and the best few are improved.
_OCTAVES, _TRIALS, _STARTS, _STEPS = 24, 16, 5, 60
_MOST_AXES, _MOST_ROOTS, _MOST_TERMS = 30, 100, 20_000
# Stands for zero, since the terms are computed through logarithms.
_TINY = 1e-300
# A point ties with the lowest within 1/_TIE of the depth. It is left out if its terms are _SPREAD
# times larger than another's, as they may be anywhere along a curve of minima.
_TIE, _SPREAD = 10**6, 100
# Units range up to 2^±this, which balances any coefficients that are accepted.
_UNIT_BITS = 400
# A new origin must make the largest coefficient this much smaller.
_GAIN = 100


def monomial_values(points: np.ndarray, exponents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the signs and the logarithms of the monomials at points without a zero entry."""
    exponents = exponents.T.astype(float)
    return 1 - 2 * ((points < 0) @ exponents % 2), np.log(abs(points)) @ exponents


def centre(polynomial: Polynomial) -> list[fmpq] | None:
    """Return the mean of the roots on each axis, if that origin shrinks the coefficients by far.

    This undoes the cancellation in (x - 1000)^4, and keeps all symmetry.
    """
    terms, origin = polynomial.terms, []
    for i, degree in enumerate(polynomial.exponents.max(axis=0, initial=1).tolist()):
        axis = [0] * len(polynomial.names)
        top, below = (terms[(*axis[:i], k, *axis[i + 1 :])] for k in (degree, degree - 1))
        origin.append(-below / (degree * top) if top and degree > 1 else fmpq(0))
    # A term x^a splits into the product of the a_i + 1.
    growth = np.log1p(polynomial.exponents) @ np.array(list(map(bool, origin)))
    if not any(origin) or np.exp(np.minimum(growth, 50)).sum() > 1e6:
        return None
    return origin if _GAIN * _largest(shifted(terms, origin)) < _largest(terms) else None


@dataclass(frozen=True, eq=False)
class Centred:
    """A polynomial as ``given``, and as ``seen`` from the ``origin`` of `centre`, if it has one."""

    given: Polynomial
    seen: Polynomial
    origin: list[fmpq] | None

    @classmethod
    def of(cls, given: Polynomial) -> "Centred":
        origin = centre(given)
        seen = replace(given, terms=shifted(given.terms, origin)) if origin else given
        return cls(given, seen, origin)

    def uncentred(self, terms: fmpq_mpoly) -> fmpq_mpoly:
        """Return a polynomial as seen from the user's origin."""
        return shifted(terms, [-c for c in self.origin]) if self.origin else terms

    @property
    def substitutions(self) -> tuple[Substitution, ...]:
        """What makes ``seen`` of ``given``."""
        variables = self.given.terms.context().gens()
        return tuple(
            Substitution(i, variables[i] + c) for i, c in enumerate(self.origin or []) if c
        )


def shifted(terms: fmpq_mpoly, origin: list[fmpq]) -> fmpq_mpoly:
    """Return p(x + origin)."""
    return terms.compose(*(x + c for x, c in zip(terms.context().gens(), origin, strict=True)))


def _largest(terms: fmpq_mpoly) -> fmpq:
    return max(abs(c) for powers, c in terms.terms() if any(powers))


@dataclass(frozen=True, eq=False)
class Valley:
    """The lowest ``point`` that a search found, and the exact ``value`` there.

    ``reach`` bounds the size of each coordinate over the points that are about as low.
    """

    point: np.ndarray
    value: fmpq
    reach: np.ndarray


def lowest_point(polynomial: Polynomial, random: np.random.Generator) -> Valley:
    """Search from random points of many sizes, to guide the scaling and to check the bound."""
    count = len(polynomial.names)
    sizes = np.exp2(np.repeat(np.arange(-_OCTAVES, _OCTAVES + 1), _TRIALS))[:, None]
    points = sizes * random.standard_normal((len(sizes), count))
    ordinary = random.standard_normal((_STARTS, count))
    with np.errstate(all="ignore"):
        found = _descents(polynomial, _lowest(polynomial, points), ordinary)
        # A narrow valley far out is missed by chance, but a line through it has a critical point.
        (best, *_), axes = _lowest(polynomial, np.array(found)), np.eye(count, dtype=np.int64)
        lines = [(x, axes.sum(axis=0)) for x in [best, *ordinary]]
        lines += [(x, axis) for x in (best, ordinary[0]) for axis in axes[:_MOST_AXES]]
        points = np.vstack([_critical_points(polynomial, *line) for line in lines])
        outermost = points[np.argsort(-abs(points).sum(axis=1))[:_STARTS]]
        found += _descents(polynomial, _lowest(polynomial, points), outermost)
        points = np.array([x for x in found if np.isfinite(x).all()] + [np.zeros(count)])
        levels = abs(_terms(polynomial, points + _TINY)).max(axis=1, initial=0)
    values = [polynomial.terms(*map(rational, x)) for x in points.tolist()]
    least = min(values)
    floor = abs(polynomial.coefficients).max(initial=0).clip(max=1)
    depth = max(abs(values[-1] - least), rational(floor))
    low = np.array([(value - least) * _TIE <= depth for value in values])
    low &= ~(levels > _SPREAD * max(levels[low].min(), floor))
    return Valley(points[values.index(least)], least, abs(points[low]).max(axis=0))


def _descents(polynomial: Polynomial, *starts: np.ndarray) -> list[np.ndarray]:
    """Descend from the points of each kind; from fewer of them if there are many terms."""
    count = max(1, _MOST_TERMS // max(len(polynomial.terms), 1))
    return [descend(polynomial, x) for points in starts for x in points[:count]]


def _lowest(polynomial: Polynomial, points: np.ndarray) -> np.ndarray:
    heights = [_height(polynomial, part) for part in np.array_split(points, _TRIALS)]
    return points[np.argsort(np.concatenate(heights))[:_STARTS]]


def _critical_points(polynomial: Polynomial, x: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """Return x and the minima on the line on which its coordinates ``moved`` are scaled."""
    line = np.bincount(polynomial.exponents @ moved, _terms(polynomial, x[None])[0], 1)
    slope = np.trim_zeros(np.polyder(line[::-1]), "f")
    scales = np.ones(1)
    if 1 < len(slope) <= _MOST_ROOTS and np.isfinite(slope / slope[0]).all():
        roots = np.roots(slope)
        roots = roots.real[abs(roots.imag) < 1e-3 * abs(roots)]
        scales = np.append(scales, roots[np.polyval(np.polyder(slope), roots) >= 0])
    return x * scales[:, None] ** moved + _TINY


def _terms(polynomial: Polynomial, points: np.ndarray) -> np.ndarray:
    signs, logarithms = monomial_values(points, polynomial.exponents)
    return signs * np.exp(logarithms) * polynomial.coefficients * polynomial.exponents.any(axis=1)


def _height(polynomial: Polynomial, points: np.ndarray) -> np.ndarray:
    """Return the values with rounding counted against them, so that noise attracts no search."""
    terms = _terms(polynomial, points)
    heights = terms.sum(axis=1) + 1e-13 * abs(terms).sum(axis=1)
    return np.where(np.isfinite(heights), heights, np.inf)


def descend(polynomial: Polynomial, x: np.ndarray) -> np.ndarray:
    """Take Newton steps, with the Hessian made positive, each of the best of many lengths."""
    x = x + _TINY
    exponents = polynomial.exponents.astype(float)
    lengths = np.exp2(np.arange(3, -12, -1))[:, None]
    height = _height(polynomial, x[None])[0]
    for _ in range(_STEPS):
        # The derivatives are in relative changes of x, then scaled to a unit diagonal.
        terms = _terms(polynomial, x[None])[0]
        gradient = terms @ exponents
        hessian = (exponents.T * terms) @ exponents - np.diag(gradient)
        scale = 1 / np.sqrt(
            abs(terms) @ (exponents * (exponents - 1)) + 1e-9 * abs(terms) @ exponents + _TINY
        )
        hessian *= np.outer(scale, scale)
        if not np.isfinite(hessian).all():
            break
        values, vectors = np.linalg.eigh(hessian)
        step = scale * (vectors @ ((scale * gradient) @ vectors / (abs(values) + 1e-12)))
        trials = x * (1 - lengths * step) + _TINY
        heights = _height(polynomial, trials)
        if not heights.min() < height - 1e-14 * abs(height):
            break
        x, height = trials[heights.argmin()], heights.min()
    return x


def units(polynomial: Polynomial, reach: np.ndarray) -> np.ndarray:
    """Return for each variable the exponent of a power of two that serves as its unit.

    The units are at least about ``reach``, and grow together until the terms are of one size:
    that of the largest term at ``reach``, or 1 if that is more.
    """
    varying = polynomial.exponents.any(axis=1)
    exponents, sizes = polynomial.exponents[varying], np.log2(abs(polynomial.coefficients[varying]))
    least = np.round(np.log2(np.maximum(reach, 2.0**-_UNIT_BITS))).astype(np.int64)
    if not varying.any():
        return 0 * least
    matrix = exponents.astype(float)
    level = max((sizes + matrix @ least).max(), min(0, sizes.max())) + 1
    growing, found = exponents.any(axis=0), least * exponents.any(axis=0)
    for floor in range(-_UNIT_BITS, _UNIT_BITS):
        trial = np.where(growing, np.maximum(found, floor), found)
        growing &= ~(exponents[sizes + matrix @ trial > level].any(axis=0) & (trial > found))
        found = np.where(growing, trial, found)
        if not growing.any():
            break
    return found
