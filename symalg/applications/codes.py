"""Upper bounds on A_q(n, d), the most words of length n at distance d or more from each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.algebra.hamming import HammingAlgebra, TerwilligerAlgebra, krawtchouk
from symalg.algebra.words import checked_words, whole_number
from symalg.applications.base import Application, Bound, integer_bound
from symalg.problems.expressions import Expression, LinearConstraint, Variable
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint
from symalg.problems.solution import Errors, Solution, Status

BOUNDS = ("delsarte", "schrijver", "laurent")


@dataclass(frozen=True, eq=False, repr=False)
class CodeBound(Bound):
    """The value is an upper bound on A_q(n, d).

    Attributes
    ----------
    integer_bound
        The bound rounded down, with room for its errors; None unless optimal.
    delsarte
        Delsarte's bound for the same parameters, exactly; None if time ran out.
    distribution
        At the optimum, the mean number of words at each distance from a word; None unless optimal.
    """

    integer_bound: int | None
    delsarte: Fraction | None
    distribution: np.ndarray | None


class Codes:
    """The codes with given parameters.

    A binary code of even distance may be taken to have even weights only. One of odd distance is
    such a code without its parity bit, so its distances 2k - 1 and 2k are alike.
    """

    def __init__(self, length: int, distance: int, alphabet: int = 2) -> None:
        self.length, self.alphabet = checked_words(length, alphabet)
        self.distance = whole_number("the distance", distance, 1)
        even = self.alphabet == 2 and self.distance % 2 == 0
        weights = np.arange(self.length + 1)
        #: The weights of the words that a code is drawn from, and the number of these words.
        self.reached = weights % 2 == 0 if even else weights >= 0
        self.words = self.alphabet**self.length // (2 if even else 1)
        #: The distances that two words of a code can have, 0 included.
        self.allowed = self.reached & ((weights == 0) | (weights >= self.distance))
        self.distances = np.flatnonzero(self.allowed)

    def linear_program(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return c, A and b: Delsarte's bound is 1 + max c·a over Aa ≤ b and a ≥ 0."""
        values = krawtchouk(self.length, self.alphabet)[1:, self.distances]
        return np.ones(len(self.distances) - 1, dtype=np.int64), -values[:, 1:], values[:, 0]

    def __str__(self) -> str:
        return f"A{f'_{self.alphabet}' * (self.alphabet > 2)}({self.length}, {self.distance})"


@dataclass(frozen=True)
class LinearOptimum:
    """Delsarte's bound, with the optimal point and multipliers of `Codes.linear_program`."""

    value: Fraction
    point: np.ndarray
    multipliers: np.ndarray
    pivots: int


class CodeProgram(Application):
    """A program whose variables are the shares of the pairs or triples of words that a code holds.

    Each variable is measured in a power of two that it cannot exceed in a code of ``size`` words.
    With about the bound as ``size``, a small dual error then means a small error in the value.
    """

    #: The mean number of words at each distance from a word, up to a factor. Set by `state`.
    _counts: Expression

    def __init__(self, codes: Codes, size: int, linear: LinearOptimum | None = None) -> None:
        self.codes, self.size, self.linear = codes, size, linear

    def read(self, solution: Solution) -> CodeBound:
        delsarte = None if self.linear is None else self.linear.value
        if solution.status != Status.OPTIMAL:
            return CodeBound(solution, None, delsarte, None)
        whole = integer_bound(solution)
        if whole is not None and delsarte is not None:
            whole = min(whole, math.floor(delsarte))
        counts = np.maximum(solution[self._counts], 0)
        return CodeBound(solution, whole, delsarte, counts / counts[0])


class Delsarte(CodeProgram):
    """Maximise the row sum of a doubly nonnegative matrix of the Hamming algebra."""

    certificate_kind = "delsarte"

    def state(self, symmetry: bool) -> InvariantProblem:
        algebra = HammingAlgebra(self.codes.length, self.codes.alphabet)
        spheres, used = algebra.squared_norms // algebra.order, self.codes.distances
        self._units = _powers_of_two([_halvings(self.size, sphere) for sphere in spheres[used]])
        x = _spread(self._units, used, algebra.dimension)
        self._counts = spheres * x
        return InvariantProblem(
            maximize=self._counts.sum(), constraints=[x[0] == 1, x.as_matrix(algebra) >> 0]
        )

    def known_solution(self, problem: Any, tolerance: float) -> Solution | None:
        if self.linear is None:
            return None
        algebra, value = problem.matrices[0].matrix.algebra, self.linear.value
        values = krawtchouk(algebra.length, algebra.alphabet)
        spheres = values[:, 0]
        u = np.append(1, self.linear.point) / spheres[self.codes.distances] / self._units
        # The multiplier of the matrix is Σ y_j E_j, and entry k of E_j is K_j(k) over the order.
        z = self.linear.multipliers @ values[1:] / Fraction(algebra.order)
        above = float(value) if float(value) >= value else math.nextafter(value, math.inf)
        point = InvariantPoint(
            u.astype(float), np.array([above]), [algebra.symmetric.coordinates(z)], ()
        )
        return Solution(
            *(Status.OPTIMAL, float(value), above, Errors(0.0, 0.0, 0.0), tolerance),
            *(problem, point, math.ulp(above)),
            method="simplex",
            iterations=self.linear.pivots,
        )


class Triples:
    """The kinds of triples of words that a code can hold, numbered from 0 for three equal words.

    Attributes
    ----------
    kind
        The kind of (0, u, v) for the pairs (u, v) of each basis matrix; ``count`` if forbidden.
    pair
        The kind of (0, 0, u) for each weight of u, likewise.
    """

    def __init__(self, codes: Codes) -> None:
        self.codes = codes
        self.algebra = algebra = TerwilligerAlgebra(codes.length, codes.alphabet)
        self.first, self.second, shared, equal = algebra.labels.T
        self.sides = np.column_stack([self.first, self.second, algebra.distances])
        self.allowed = codes.allowed[self.sides].all(axis=1)
        alike = self.sides + self.sides % 2 if codes.alphabet == 2 else self.sides
        keys = np.column_stack([np.sort(alike, axis=1), shared - equal])
        kinds, index = np.unique(keys[self.allowed], axis=0, return_inverse=True)
        self.count = len(kinds)
        self.kind = np.full(algebra.dimension, self.count)
        self.kind[self.allowed] = index.ravel()
        self.pair = self.kind[self.second == 0]

    def units(self, size: int) -> np.ndarray:
        """Return for each kind a power of two above the share that ``size`` words can hold."""
        sizes, slots = self.algebra.squared_norms, self.count + 1
        spheres = numbers.sums(self.pair, sizes[self.second == 0], slots)
        halvings = np.array([_halvings(size**2, n) for n in numbers.sums(self.kind, sizes, slots)])
        halvings = np.maximum(halvings, [_halvings(size, sphere) for sphere in spheres])
        # A triple is no more likely than any of its pairs.
        np.maximum.at(halvings, self.kind, halvings[self.pair[self.sides]].max(axis=1))
        return _powers_of_two(halvings[:-1])

    def inequalities(self, x: Expression) -> list[LinearConstraint]:
        """Return Schrijver's linear inequalities, each once. The second kind is for two letters."""
        rows = np.column_stack([self.kind, self.pair[self.first], self.pair[self.second]])
        triple, one = np.unique(rows[self.allowed & (rows[:, 0] != rows[:, 1]), :2], axis=0).T
        found = [x[triple] <= x[one]]
        if self.algebra.alphabet == 2:
            distinct = (self.sides > 0).all(axis=1) & (self.first <= self.second)
            possible = (rows[:, 1:] < self.count).all(axis=1)
            triple, one, other = np.unique(rows[distinct & possible], axis=0).T
            found.append(x[one] + x[other] <= x[0] + x[triple])
        return found


class ThreePoint(CodeProgram):
    """Schrijver's bound, that of Gijswijt, Schrijver and Tanaka, or Laurent's strengthening.

    Move a code by a random isometry. Entry (u, v) of the first matrix is the chance that it holds
    0, u and v, and of the second that it holds u and v but not 0. Schrijver divides both by the
    chance x_0 that it holds 0. Laurent keeps x_0 as a variable, and borders the second matrix.
    """

    certificate_kind = "code"

    def __init__(
        self,
        triples: Triples,
        size: int,
        linear: LinearOptimum | None = None,
        laurent: bool = False,
    ) -> None:
        super().__init__(triples.codes, size, linear)
        self._triples, self.laurent = triples, laurent

    def state(self, symmetry: bool) -> InvariantProblem:
        triples, algebra = self._triples, self._triples.algebra
        x = _spread(triples.units(self.size), np.arange(triples.count), triples.count + 1)
        reached = self.codes.reached[triples.sides].all(axis=1)
        with_zero = x[triples.kind]
        without = x[np.where(reached, triples.pair[algebra.distances], triples.count)] - with_zero
        self._counts = algebra.squared_norms[triples.second == 0] * x[triples.pair]
        if self.laurent:
            without += self._border(x[0], with_zero, reached)
            # The matrices imply this row, but so faintly that x_0 alone would pass for a ray.
            objective, first = self.size * x[0], x[0] <= 2
        else:
            objective, first = self._counts.sum(), x[0] == 1
        matrices = [entries.as_matrix(algebra) >> 0 for entries in (with_zero, without)]
        return InvariantProblem(
            maximize=objective, constraints=[first, *triples.inequalities(x), *matrices]
        )

    def _border(
        self, density: Expression, with_zero: Expression, reached: np.ndarray
    ) -> Expression:
        """Return Laurent's border, in the second matrix's row of the word 0, which is empty."""
        first, second = self._triples.first, self._triples.second
        whole = Fraction(self.codes.words, self.size)
        # This brings the corner to about ``size``, the largest eigenvalue of the rest.
        scale = Fraction(2) ** (self.size.bit_length() - self.codes.words.bit_length() // 2)
        edge, corner = reached & (first * second == 0), first + second == 0
        return scale * ((density - with_zero) * edge + scale * (whole - density) * corner)


def _halvings(few: int, many: int) -> int:
    """Return the largest k ≥ 0 with few/many ≤ 2^-k, or 0."""
    return max((int(many) // few).bit_length() - 1, 0)


def _powers_of_two(halvings: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.array([Fraction(1, 2 ** int(k)) for k in halvings], dtype=object)


def _spread(units: np.ndarray, places: np.ndarray, size: int) -> Expression:
    """Return a vector with a new nonnegative variable, times its unit, in each of the places."""
    variable = Variable(len(units), nonnegative=True)
    return variable.combine(places, np.arange(len(units)), units, size)
