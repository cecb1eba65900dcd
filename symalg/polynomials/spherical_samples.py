"""The identities of `spherical`, stated at sample points."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement, permutations
from typing import Any

import numpy as np
from flint import fmpq_mpoly, fmpz_mat

from symalg.errors import TooLargeError
from symalg.linalg.exact.rationals import fraction, rational
from symalg.linalg.wide import FLOAT_BITS, Wide
from symalg.polynomials.sampled import (
    Samples,
    sampled_problem,
)
from symalg.polynomials.spherical import (
    IRREDUCIBLE,
    MODULES,
    KissingProgram,
    Unknown,
    elementary,
    gegenbauer,
    interval_multipliers,
    invariant_exponents,
    triple_multipliers,
)
from symalg.polynomials.spherical_points import (
    Basis,
    Quadrature,
    orthonormal_basis,
    pair_points,
    powers,
    triple_points,
)
from symalg.problems.problem import Problem
from symalg.runtime.memory import require_memory

_MOST_HALVES = 200
# A polynomial is evaluated with so many bits beyond those that cancel.
_VALUE_BITS = 100


def least_half_degree(dimension: int, cosine: Fraction) -> int:
    """Return the least k for which P_k has a zero above the cosine; degree 2k - 1 gives a bound."""
    values = gegenbauer(dimension, _MOST_HALVES, rational(cosine))
    if (half := next((k for k, value in enumerate(values) if value < 0), None)) is None:
        raise TooLargeError(f"a bound at this cosine needs a degree above {2 * _MOST_HALVES}")
    return half


class SampledKissing:
    """A kissing program in floating point, scaled so that an optimal slack is of the order of I.

    The constraints are the first identity at the pair points, then the second at the triples.
    Each is multiplied by the number of pairs or triples that a large code may have near its
    point, and the basis of each matrix is orthonormal for these numbers.
    """

    def __init__(self, program: KissingProgram, symmetry: bool) -> None:
        self.program, self.symmetry = program, symmetry
        self.unknowns = program.unknowns(IRREDUCIBLE if symmetry else ["regular"])
        n, degree = program.dimension, program.total_degree
        # The dimension of the polynomials of half the least degree: a rough guess of the bound.
        half = least_half_degree(n, program.cosine)
        self._size = float(math.comb(n + half - 1, half) + math.comb(n + half - 2, half - 1))
        self._triples = Quadrature(np.zeros((0, 3)), np.zeros(0))
        if program.has_triples:
            self._require_memory()
            self._triples = triple_points(n, degree, program.cosine, 1 / self._size)
        self._pairs = pair_points(n, degree, program.cosine, 1 / self._size)
        self._scales = np.append(self._pairs.masses, self._size * self._triples.masses)
        self._first, self._second = np.split(np.arange(len(self._scales)), [degree + 1])
        raw = [self._samples(unknown) for unknown in self.unknowns]
        self._changes = [samples.whitening() for samples in raw]
        self.grams = [s.transformed(change) for s, change in zip(raw, self._changes, strict=True)]

    def _require_memory(self) -> None:
        count = len(invariant_exponents(self.program.total_degree))
        cells = sum(self.program.order(unknown) ** 2 for unknown in self.unknowns)
        size = 8 * (30 * cells + (60 if self.symmetry else 130) * count**2)
        require_memory(size, f"the three-point bound of degree {self.program.degree}")

    def problem(self) -> Problem:
        grams = [
            Samples(g.rows, g.vectors, g.weights * np.where(g.rows < 0, self._size, 1)[:, None])
            for g in self.grams
        ]
        rhs = np.append(-self._pairs.masses, 0 * self._triples.masses)
        return sampled_problem(grams, rhs, sign=-1, offset=1.0)

    def triples_alone(self) -> Problem:
        """Return the second identity, with matrices whose traces add up to 1.

        Its constant b₂₂ ≥ 0 is left out, since the sums of squares hold all such constants.
        """
        grams, count = [], len(self._second)
        for (role, _), gram in zip(self.unknowns, self.grams, strict=True):
            if role == "zonal" or role in MODULES:
                kept, rank = gram.rows >= len(self._first), gram.vectors.shape[1]
                vectors = np.zeros((kept.sum() + 1, max(rank, gram.order), gram.order))
                weights = np.zeros(vectors.shape[:2])
                vectors[:-1, :rank], weights[:-1, :rank] = gram.vectors[kept], gram.weights[kept]
                vectors[-1, : gram.order], weights[-1] = np.eye(gram.order), 1
                rows = np.append(gram.rows[kept] - len(self._first), count)
                grams.append(Samples(rows, vectors, weights))
        return sampled_problem(grams, np.append(np.zeros(count), 1), sign=-1)

    @cached_property
    def cancellation(self) -> int:
        """The bits by which the coefficients of a square can exceed its values on the domain."""
        growth = max(self._basis(u).coefficients.logarithms().max() for u in self.unknowns)
        return max(3 * self.program.total_degree, math.ceil(2 * growth))

    def sample(self, pairs: fmpq_mpoly, triples: fmpq_mpoly) -> np.ndarray:
        """Return the share of two exact defects in each constraint."""
        on_line = np.pad(self._pairs.points, ((0, 0), (0, 2)))
        bits = _VALUE_BITS + self.cancellation
        values = _values(pairs, on_line, bits), _values(triples, self._triples.points, bits)
        return self._scales * np.concatenate(values)

    def functionals(self, y: np.ndarray) -> tuple[dict[Any, Fraction], dict[Any, Fraction]]:
        """Return the moments of the pairs and of the triples, if y weighs the constraints."""
        weights, degree = (
            [rational(x) for x in (y * self._scales).tolist()],
            self.program.total_degree,
        )
        pairs = [(rational(u),) for u in self._pairs.points[:, 0].tolist()]
        triples = [tuple(map(rational, point)) for point in self._triples.points.tolist()]
        first = _moments(weights[: len(pairs)], pairs, degree)
        second = _moments(weights[len(pairs) :], triples, degree) if triples else {}
        return {(*m, 0, 0): value for m, value in first.items()}, second

    def coefficients(self, k: int, root: np.ndarray, bits: int) -> fmpz_mat:
        """Return the columns of a factor of matrix k as rows in the terms of the exact program.

        They are multiplied by 2^bits, and rounded.
        """
        unknown, rows = self.unknowns[k], Wide.of((self._changes[k] @ root).T, FLOAT_BITS)
        if unknown.role not in ("pair", "count"):
            sizes = [len(root)]
            if unknown.role in MODULES:
                sizes = [len(group) for group in self.program.exponents(unknown)]
            basis, ends = self._basis(unknown).coefficients, np.cumsum(sizes)
            parts = zip(sizes, ends, strict=True)
            rows = Wide.joined([rows[:, end - n : end] @ basis[:n, :n].T for n, end in parts], 1)
        return fmpz_mat(rows.integers(bits).tolist())

    def _basis(self, unknown: Unknown) -> Basis:
        if unknown.role in MODULES:
            return self._invariants
        return self._univariate_with_pole if unknown == ("zonal", 0) else self._univariate

    @cached_property
    def _invariants(self) -> Basis:
        points = np.column_stack(elementary(*self._triples.points.T))
        exponents = invariant_exponents(self.program.degree)
        return orthonormal_basis(points, self._triples.masses, exponents)

    @cached_property
    def _univariate(self) -> Basis:
        return self._on_inner_products(0.0)

    @cached_property
    def _univariate_with_pole(self) -> Basis:
        """Only F_0 counts at u = 1, where the other basis is huge."""
        return self._on_inner_products(1 / self._size)

    def _on_inner_products(self, pole: float) -> Basis:
        """Return a basis with its values at 1, at the pairs, and at each entry of the triples."""
        points = np.concatenate([[1.0], self._pairs.points, self._triples.points], axis=None)
        masses = np.concatenate([[pole], self._pairs.masses, np.repeat(self._triples.masses, 3)])
        exponents = [(k,) for k in range(self.program.total_degree // 2 + 1)]
        return orthonormal_basis(points[:, None], masses, exponents)

    def _samples(self, unknown: Unknown) -> Samples:
        """Return the terms of one matrix. Those of the objective are divided by the size."""
        (role, k), u = unknown, self._pairs.points[:, 0]
        if role in MODULES:
            return self._module_samples(unknown)
        if role == "interval":
            values = self._univariate.values[1 + self._first, None, : self.program.order(unknown)]
            weights = self._pairs.masses * interval_multipliers(u, self.program.cosine)[k]
            return Samples(self._first, values, weights[:, None])
        rows = np.arange(-1, len(self._scales))
        scales = np.append(1 / self._size, self._scales)[:, None]
        if role == "pair":
            values = gegenbauer(self.program.dimension, k, np.append(1, u))[k][:, None]
            return Samples(
                rows[: len(values)], values[:, :, None] ** 0, values * scales[: len(u) + 1]
            )
        vectors, weights = self._count_terms() if role == "count" else self._zonal_terms(unknown)
        return Samples(rows, vectors, weights * scales)

    def _count_terms(self) -> tuple[np.ndarray, np.ndarray]:
        """Write B_11, 2 B_12 + B_22 and B_22 through four vectors of balanced lengths."""
        size = self._size
        vectors = np.array([[1, 0], [0, 1], [1, size], [1, -size]])
        weights = np.array([[1, 0, 0, 0], [0, 1, 0.5 / size, -0.5 / size], [0, 1, 0, 0]])
        weights = np.repeat(weights, [1, len(self._first), len(self._second)], axis=0)
        return np.tile(vectors, (len(weights), 1, 1)), weights

    def _zonal_terms(self, unknown: Unknown) -> tuple[np.ndarray, np.ndarray]:
        """Write S_k at (1, 1, 1), 3 S_k at (u, u, 1) and S_k at the triples, with rank 6."""
        pairs, u = 1 + self._first, self._pairs.points[:, 0]
        places = np.vstack(
            [
                [0, 0, 0],
                np.column_stack([pairs, pairs, 0 * pairs]),
                1 + len(u) + np.arange(self._triples.points.size).reshape(-1, 3),
            ]
        )
        points = np.concatenate([[1.0], u, self._triples.points], axis=None)[places]
        kernel = self.program.zonal(*(np.roll(points, -i, axis=1) for i in range(3)))
        weights = kernel[unknown.number] / 12
        weights[pairs] *= 3
        # A product f(u) f(v) is a difference of two squares. Where the weight is zero, f is huge.
        values = self._basis(unknown).values[places, : self.program.order(unknown)]
        others = np.roll(values, -1, axis=1)
        return np.hstack([values + others, values - others]), np.hstack([weights, -weights])

    @cached_property
    def _frames(self) -> dict[str, Any]:
        """For each module and point, a factor of the Gram matrix of the permuted generators."""
        orders, frames = [self._triples.points[:, p] for p in permutations(range(3))], {}
        for role in MODULES.keys() & {unknown.role for unknown in self.unknowns}:
            images = [[_values(g, points) for g in MODULES[role]] for points in orders]
            frames[role] = np.linalg.qr(np.transpose(images, (2, 0, 1)), mode="r")
        return frames

    def _module_samples(self, unknown: Unknown) -> Samples:
        """Return the average of the squares over the permutations, with one term per generator."""
        points, frames = self._triples.points, self._frames[unknown.role]
        sizes = map(len, self.program.exponents(unknown))
        values = self._invariants.values[:, None]
        parts = [frames[:, :, a, None] * values[:, :, :size] for a, size in enumerate(sizes)]
        factor = triple_multipliers(points.T, self.program.cosine)[unknown.number]
        weights = self._scales[self._second] * factor / 6
        return Samples.of(self._second, np.concatenate(parts, axis=2), weights[:, None])


def _values(polynomial: fmpq_mpoly, points: np.ndarray, bits: int = _VALUE_BITS) -> np.ndarray:
    """Evaluate a polynomial in three variables, whose terms may cancel by many digits."""
    degrees = [max(int(degree), 0) for degree in polynomial.degrees()]
    table = np.zeros(np.add(degrees, 1), dtype=object)
    for monomial, coefficient in polynomial.terms():
        table[tuple(map(int, monomial))] = fraction(coefficient)
    u, v, t = (powers(x, degree, bits) for x, degree in zip(points.T, degrees, strict=True))
    coefficients, total = Wide.of(table, bits), Wide.zeros((len(points),), bits)
    for k in range(len(table)):
        total += u[:, k] * (v @ coefficients[k]).row_dots(t)
    return total.floats()


def _moments(weights: list[Any], points: list[Any], degree: int) -> dict[Any, Fraction]:
    """Return the weighted sum of each falling monomial, averaged over the orders of each point."""
    count = len(points[0])
    raised = [np.array(points, dtype=object) ** k for k in range(degree + 1)]
    # Exact sums are needlessly long: these digits outlast the cancellation in a moment matrix.
    unit, found = 2 ** (100 + 8 * degree), {}
    for monomial in combinations_with_replacement(range(degree, -1, -1), count):
        if sum(monomial) <= degree:
            orders = set(permutations(monomial))
            values = sum(math.prod(raised[k][:, i] for i, k in enumerate(m)) for m in orders)
            mean = np.dot(values, weights) / len(orders)
            found[monomial] = Fraction(int((mean * unit).floor()), unit)
    return found
