"""The polynomial identities that bound a spherical code, in exact arithmetic.

The bounds are those of Delsarte, Goethals and Seidel, and of Bachoc and Vallentin. Each unknown
is a positive semidefinite matrix, and the *defects* are the left sides of the two identities.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import permutations, product
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mat

from symalg.algebra.words import whole_number
from symalg.errors import InputError, TooLargeError
from symalg.linalg.exact.rationals import fraction

RING = fmpq_mpoly_ctx.get(("u", "v", "t"))
U, V, T = RING.gens()
ONE = RING.constant(1)
# Past these degrees no machine finishes the solve, and a checker could be kept busy for ever.
HIGHEST_DEGREE = {"lp": 200, "three-point": 30}
_HIGHEST_DIMENSION = 1000
#: The largest inner product of two kissing points.
KISSING = Fraction(1, 2)

#: Every polynomial in u, v, t is a combination of the ``regular`` generators with symmetric
#: coefficients. The other three modules hold the irreducible representations of S_3.
MODULES = {
    "symmetric": [ONE],
    "alternating": [(U - V) * (V - T) * (T - U)],
    "standard": [U - V, (U - V) * T],
    "regular": [U**i * V**j for i in range(3) for j in range(2)],
}
IRREDUCIBLE = ("symmetric", "alternating", "standard")


def elementary(u: Any, v: Any, t: Any) -> tuple[Any, Any, Any]:
    """Return the elementary symmetric functions."""
    return u + v + t, u * v + v * t + t * u, u * v * t


def interval_multipliers(u: Any, cosine: Fraction) -> list[Any]:
    """Return polynomials that are nonnegative on [-1, cosine]."""
    below = (cosine.numerator - cosine.denominator * u) / cosine.denominator
    return [u**0, (1 + u) * below, 1 + u, below]


def triple_multipliers(products: Any, cosine: Fraction) -> list[Any]:
    """Return polynomials that are nonnegative at the inner products of three points of a code."""
    u, v, t = products
    inside = elementary(*(interval_multipliers(x, cosine)[1] for x in (u, v, t)))
    return [u**0, *inside, 1 + 2 * u * v * t - u**2 - v**2 - t**2]


def gegenbauer(dimension: int, degree: int, x: Any, squared_radius: Any = 1) -> list[Any]:
    """Return P_0, ..., P_degree of a sphere in R^dimension, with P_k(1) = 1, made homogeneous.

    Examples
    --------
    >>> gegenbauer(3, 2, U)
    [1, u, 3/2*u^2 - 1/2]
    """
    values = [x**0, x]
    for k in range(1, degree):
        step = (2 * k + dimension - 2) * x * values[k] - k * squared_radius * values[k - 1]
        values.append(step / (k + dimension - 2))
    return values[: degree + 1]


def invariant_exponents(degree: int) -> list[tuple[int, int, int]]:
    """Return the monomials in the `elementary` functions up to ``degree``, by rising degree."""
    return [
        (total - 2 * b - 3 * c, b, c)
        for total in range(degree + 1)
        for c in range(total // 3 + 1)
        for b in range((total - 3 * c) // 2 + 1)
    ]


class Unknown(NamedTuple):
    """One positive semidefinite matrix.

    ``role`` is ``pair`` for a_k, ``count`` for B, ``zonal`` for F_k, ``interval`` for σ_k, or the
    name of a module for a part of τ_k. ``number`` is k.
    """

    role: str
    number: int


@dataclass(frozen=True)
class KissingProgram:
    """The bound ``lp`` or ``three-point`` of some degree, for the sphere in R^dimension.

    No two points of a code have an inner product above ``cosine``.
    """

    dimension: int
    bound: str
    degree: int
    cosine: Fraction = KISSING

    def __post_init__(self) -> None:
        check_dimension(self.dimension)
        if not isinstance(self.bound, str) or self.bound not in HIGHEST_DEGREE:
            raise InputError(f"the bound must be lp or three-point, not {self.bound!r}")
        _check_range("degree", self.degree, 1, HIGHEST_DEGREE[self.bound])
        if self.has_triples and self.cosine <= -KISSING:
            raise InputError(
                "at a cosine of -1/2 or less the triples say nothing; the bound lp is sharp there"
            )

    @property
    def data(self) -> dict[str, Any]:
        """The keys by which a certificate names the program."""
        keys = {"dimension": self.dimension, "bound": self.bound, "degree": self.degree}
        return keys if self.cosine == KISSING else keys | {"cosine": str(self.cosine)}

    @property
    def has_triples(self) -> bool:
        return self.bound == "three-point"

    @property
    def total_degree(self) -> int:
        """The degree of the identities."""
        return self.degree * (1 + self.has_triples)

    def unknowns(self, modules: Iterable[str] = MODULES) -> list[Unknown]:
        """Return the matrices of the program, with the sums of squares split by ``modules``."""
        found = [Unknown("pair", k) for k in range(1, self.total_degree + 1)]
        found += [Unknown("interval", k + 2 * (self.total_degree % 2)) for k in range(2)]
        if self.has_triples:
            found += [Unknown("count", 0), *(Unknown("zonal", k) for k in range(len(self._zonal)))]
            found += [Unknown(module, k) for k in range(5) for module in modules]
        return [unknown for unknown in found if self.order(unknown)]

    def order(self, unknown: Unknown) -> int:
        """Return the order of a matrix."""
        role, k = unknown
        if role in MODULES:
            return sum(map(len, self.exponents(unknown)))
        if role == "interval":
            return (
                self.total_degree - int(interval_multipliers(U, self.cosine)[k].total_degree())
            ) // 2 + 1
        return {"pair": 1, "count": 2, "zonal": self.degree - k + 1}[role]

    def exponents(self, unknown: Unknown) -> list[list[tuple[int, int, int]]]:
        """Return the monomials by which each generator of a module is multiplied."""
        degree = self.degree - (0, 1, 2, 3, 2)[unknown.number]
        return [invariant_exponents(degree - int(g.total_degree())) for g in MODULES[unknown.role]]

    def evaluate(
        self, factors: Mapping[Unknown, fmpz_mat], bits: int
    ) -> tuple[Fraction, fmpq_mpoly, fmpq_mpoly]:
        """Return the objective and the two defects, if each matrix is RᵀR / 4^bits.

        The rows of its factor R are coefficients: of 1, u, u², ... for ``zonal`` and
        ``interval``, and of the `exponents`, generator by generator, for a module.
        """
        objective, pairs, triples, kernel = (0 * ONE for _ in range(4))
        for unknown, factor in factors.items():
            (role, k), gram = unknown, (factor.transpose() * factor).tolist()
            places = list(product(range(len(gram)), repeat=2))
            if role == "pair":
                objective += gram[0][0]
                pairs += gram[0][0] * self._gegenbauer[k]
            elif role == "count":
                objective += gram[0][0]
                pairs += 2 * gram[0][1] + gram[1][1]
                triples += gram[1][1]
            elif role == "zonal":
                kernel += _polynomial(((i, j, 0), gram[i][j]) for i, j in places) * self._zonal[k]
            elif role == "interval":
                squares = _polynomial(((i + j, 0, 0), gram[i][j]) for i, j in places)
                pairs += squares * interval_multipliers(U, self.cosine)[k]
            else:
                triples += (
                    self._squares(unknown, gram) * triple_multipliers((U, V, T), self.cosine)[k]
                )
        kernel, unit = _averaged(kernel), 4**bits
        objective += kernel(1, 1, 1)
        pairs += 3 * kernel.compose(U, U, ONE)
        return 1 + fraction(objective(0, 0, 0) / unit), 1 + pairs / unit, (triples + kernel) / unit

    @cached_property
    def _gegenbauer(self) -> list[fmpq_mpoly]:
        return gegenbauer(self.dimension, self.total_degree, U)

    @cached_property
    def _zonal(self) -> list[fmpq_mpoly]:
        return self.zonal(U, V, T)

    def zonal(self, u: Any, v: Any, t: Any) -> list[Any]:
        """Return the polynomials Q_k. On a circle, where a point has two neighbours, k ≤ 1."""
        degree = self.degree if self.dimension > 2 else 1
        return gegenbauer(self.dimension - 1, degree, t - u * v, (1 - u**2) * (1 - v**2))

    def _squares(self, unknown: Unknown, gram: list[list[Any]]) -> fmpq_mpoly:
        """Return the sum of squares with this Gram matrix, averaged over the permutations."""
        generators, total = MODULES[unknown.role], 0 * ONE
        places = iter(range(len(gram)))
        columns = [[(next(places), e) for e in group] for group in self.exponents(unknown)]
        for a, b in product(range(len(generators)), repeat=2):
            if a <= b:
                invariant = _polynomial(
                    ((e[0] + f[0], e[1] + f[1], e[2] + f[2]), gram[i][j])
                    for (i, e), (j, f) in product(columns[a], columns[b])
                )
                weight = (1 + (a < b)) * _averaged(generators[a] * generators[b])
                total += weight * invariant.compose(*elementary(U, V, T))
        return total


def size_bound(objective: Fraction, pairs: fmpq_mpoly, triples: fmpq_mpoly, size: int) -> Fraction:
    """Return a number that ``size`` cannot exceed, if a code has so many points.

    The first defect is met once for each other point, and the second for each ordered pair of
    them. Neither exceeds the sum of its absolute coefficients, as inner products lie in [-1, 1].
    """
    first, second = (fraction(sum(map(abs, p.coeffs()), fmpq())) for p in (pairs, triples))
    return objective + (size - 1) * first + (size - 1) * (size - 2) * second


def check_dimension(dimension: Any) -> None:
    """Raise unless there is a kissing program in this dimension."""
    _check_range("dimension", dimension, 2, _HIGHEST_DIMENSION)


def _check_range(name: str, value: Any, least: int, most: int) -> None:
    if whole_number(f"the {name}", value, least) > most:
        raise TooLargeError(f"the {name} can be at most {most}")


def _polynomial(terms: Iterable[tuple[tuple[int, int, int], Any]]) -> fmpq_mpoly:
    sums: dict[tuple[int, ...], Any] = {}
    for exponents, coefficient in terms:
        sums[exponents] = sums.get(exponents, 0) + coefficient
    return RING.from_dict(sums)


def _averaged(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    return sum((polynomial.compose(*order) for order in permutations((U, V, T))), 0 * ONE) / 6
