"""Well-conditioned sample points and bases for the kissing identities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg

from symalg.errors import NumericalError
from symalg.linalg.costs import DENSE
from symalg.linalg.rank import spanning_rows
from symalg.linalg.wide import FLOAT_BITS, Wide
from symalg.polynomials.spherical import (
    elementary,
    invariant_exponents,
    triple_multipliers,
)
from symalg.runtime.progress import expect

# Coordinates have this many binary places, so their symmetric functions are exact as floats.
_PLACES = 16
# A basis counts as orthonormal at this condition number. Each pass gains about 14 digits.
_CONDITION, _BITS_PER_PASS, _PASSES = 10.0, 56, (4, 12, 40)
# The masses follow this power of the sphere's own density. A tight code has more pairs in the
# tails than random points have; of the powers 0, 1/4, 1/2 and 1, this one solved the most cases.
_FLATTENING = 0.5
# Monomials serve as a basis up to this degree. Above it, so many products stand for each.
_MONOMIALS, _SPARE = 4, 1.25


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Points, one in each row, with ``masses`` that add up to 1."""

    points: np.ndarray
    masses: np.ndarray


def pair_points(dimension: int, degree: int, cosine: Fraction, floor: float) -> Quadrature:
    """Return inner products in [-1, cosine] that determine a polynomial of ``degree``.

    No mass is below ``floor`` times the largest, since a code may have a pair anywhere.
    """
    u = _rounded(_chebyshev(-1, float(cosine), 8 * degree + 8))
    u = np.unique(u[u <= float(cosine)])
    density = (1 - u**2) ** (_FLATTENING * max(dimension - 3, 0) / 2) + floor
    return _fekete(u[:, None], density, degree)


def triple_points(dimension: int, degree: int, cosine: Fraction, floor: float) -> Quadrature:
    """Return inner products of three code points that determine a symmetric polynomial."""
    count, top = degree + 3, float(cosine)
    # The three angles add up to at most 2π, which cuts off a corner if the cosine is negative.
    low, count = (-1.0, count) if top >= 0 else (2 * top**2 - 1, 3 * count // 2)
    u, v = np.meshgrid(*[_chebyshev(low, top, count)] * 2)
    width = np.sqrt((1 - u**2) * (1 - v**2))
    t = _chebyshev((u * v - width)[..., None], np.minimum(u * v + width, top)[..., None], count)
    points = _rounded(np.stack(np.broadcast_arrays(u[..., None], v[..., None], t), axis=-1))
    points = points[(u <= v) & (u * v - width < top)].reshape(-1, 3)
    points = points[(np.array(triple_multipliers(points.T, cosine)) > 0).all(axis=0)]
    density = (
        triple_multipliers(points.T, cosine)[4] ** (_FLATTENING * max(dimension - 4, 0) / 2) + floor
    )
    return _fekete(points, density, degree)


def _chebyshev(low: np.ndarray | float, high: np.ndarray | float, count: int) -> np.ndarray:
    return low + (high - low) * np.sin(np.pi * (np.arange(count) + 0.5) / (2 * count)) ** 2


def _rounded(points: np.ndarray) -> np.ndarray:
    return np.ldexp(np.round(np.ldexp(points, _PLACES)), -_PLACES)


def _fekete(candidates: np.ndarray, density: np.ndarray, degree: int) -> Quadrature:
    """Choose the points greedily for the volume of a weighted Vandermonde matrix.

    Its rows are the symmetric polynomials up to ``degree`` in the coordinates of a point.
    """
    count = len(_exponents(candidates.shape[1], degree))
    if len(candidates) < count:
        raise NumericalError("the inner products span too short a range for this degree")
    expect(4 * DENSE * len(candidates) * count**2)
    # Centred coordinates give the same polynomials, and do not cancel on a small domain.
    centred = (candidates - candidates.mean()).T
    generators = np.array(elementary(*centred)) if len(centred) > 1 else centred
    # Any orthonormal basis leads to the same points, so this needs no seed of the user's.
    basis = _orthonormal_rows(generators, density, degree, np.random.default_rng(0))
    chosen = spanning_rows(basis.T)
    return Quadrature(candidates[chosen], density[chosen] / density[chosen].sum())


def _exponents(variables: int, degree: int) -> Sequence[Sequence[int]]:
    return invariant_exponents(degree) if variables > 1 else [(k,) for k in range(degree + 1)]


def _orthonormal_rows(
    generators: np.ndarray, weights: np.ndarray, degree: int, random: np.random.Generator
) -> np.ndarray:
    """Return orthonormal rows that span the polynomials up to ``degree``, times the weights.

    Generator i has degree i + 1. Monomials of a high degree are dependent to rounding, and
    Arnoldi's process in several variables loses most of a digit with each degree. So the rows come
    from products of random polynomials of half the degree, which lose a few digits a halving.
    """
    exponents = np.array(_exponents(len(generators), degree))
    if degree <= _MONOMIALS:
        monomials = np.prod(generators ** exponents[:, :, None], axis=1)
        return np.linalg.qr((weights * monomials).T)[0].T
    # A monomial has a divisor of one of these degrees.
    reach, count = len(generators) // 2, len(exponents)
    splits = range(degree // 2 - reach, degree // 2 + reach + 1)
    halves = {
        k: _orthonormal_rows(generators, np.sqrt(weights), k, random)
        for k in {*splits, *(degree - k for k in splits)}
    }
    products = np.ones((math.ceil(_SPARE * count) + 10, len(weights)))
    for rows, k in zip(np.array_split(products, len(splits)), splits, strict=True):
        for half in halves[k], halves[degree - k]:
            rows *= random.standard_normal((len(rows), len(half))) @ half
    squares, axes = np.linalg.eigh(products @ products.T)
    return (axes[:, -count:] / np.sqrt(abs(squares[-count:]))).T @ products


@dataclass(frozen=True, eq=False)
class Basis:
    """Polynomials, with their ``values`` at some points and their ``coefficients``.

    Each is a column. The first k of them span the first k monomials.
    """

    values: np.ndarray
    coefficients: Wide


def orthonormal_basis(
    points: np.ndarray, masses: np.ndarray, exponents: Sequence[Sequence[int]]
) -> Basis:
    """Return the span of some monomials in a basis that is nearly orthonormal at the points.

    The monomials cancel by far more digits than a float has, and each pass uses up some bits.
    """
    for passes in _PASSES:
        values = _monomial_values(points, exponents, _BITS_PER_PASS * (passes + 1))
        coefficients = Wide.of(np.eye(len(exponents)), values.bits)
        for _ in range(passes):
            rounded = values.floats()
            triangle = np.asarray(np.linalg.qr(rounded * np.sqrt(masses)[:, None], mode="r"))
            if not np.isfinite(triangle).all() or not triangle.diagonal().all():
                break
            if np.linalg.cond(triangle) <= _CONDITION:
                return Basis(rounded, coefficients)
            inverse = scipy.linalg.solve_triangular(triangle, np.eye(len(triangle)))
            change = Wide.of(inverse, FLOAT_BITS)
            values, coefficients = values @ change, coefficients @ change
    raise NumericalError("no well-conditioned basis of polynomials was found")


def _monomial_values(points: np.ndarray, exponents: Sequence[Sequence[int]], bits: int) -> Wide:
    """Return the value of each monomial, in a column, at each point."""
    values = Wide.of(np.ones((len(points), len(exponents))), bits)
    for coordinate, own in zip(points.T, np.transpose(exponents), strict=True):
        values *= powers(coordinate, int(own.max()), bits)[:, own]
    return values


def powers(x: np.ndarray, degree: int, bits: int) -> Wide:
    """Return the columns 1, x, ..., x^degree."""
    columns = [Wide.of(np.ones((len(x), 1)), bits)]
    for _ in range(degree):
        columns.append(columns[-1] * x[:, None])
    return Wide.joined(columns, axis=1)
