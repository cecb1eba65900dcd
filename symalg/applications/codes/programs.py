"""The programs of Delsarte, Schrijver and Laurent.

Their variables are the shares of the pairs or triples of words that a code holds. Each is measured
in a power of two that it cannot exceed in a code of ``size`` words. With about the bound as
``size``, a small dual error then means a small error in the value.
"""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from symalg.algebra.hamming import HammingAlgebra, krawtchouk
from symalg.applications.base import Bound, Formulation, integer_bound
from symalg.applications.codes.thinning import CodeProblem
from symalg.applications.codes.words import Codes, Triples, halving_count, powers_of_two
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.linear_form import InvariantPoint
from symalg.problems.meaning import Claim, Meaning
from symalg.problems.modelling.expressions import Expression
from symalg.problems.modelling.variables import Variable
from symalg.problems.solution import Solution, Status
from symalg.problems.status import doubted, exactly_optimal

BOUNDS = ("delsarte", "schrijver", "laurent")
_DIGITS = 17
# Up to so many words, double precision is always worth a try.
_WORDS_IN_FLOATS = 2**40


@dataclass(frozen=True, eq=False, repr=False)
class CodeBound(Bound):
    """The value is an upper bound on A_q(n, d). If the solver fails, it is Delsarte's.

    Attributes
    ----------
    integer_bound
        The bound rounded down, with room for its errors; None if time ran out before any.
    delsarte
        Delsarte's bound for the same parameters, exactly; None if time ran out.
    distribution
        At the optimum, the mean number of words at each distance from a word; None unless optimal.
    """

    integer_bound: int | None
    delsarte: Fraction | None
    distribution: np.ndarray | None

    @property
    def value(self) -> float | None:
        if self.status == Status.OPTIMAL:
            return self.solution.value
        return None if self.delsarte is None else float_above(self.delsarte)

    @property
    def decimal(self) -> Decimal | None:
        if self.status == Status.OPTIMAL or self.delsarte is None:
            return self.solution.decimal if self.status == Status.OPTIMAL else None
        return Context(_DIGITS, ROUND_CEILING).divide(
            *map(Decimal, self.delsarte.as_integer_ratio())
        )


@dataclass(frozen=True)
class LinearOptimum:
    """Delsarte's bound, with the optimal point and multipliers of `Codes.linear_program`."""

    value: Fraction
    point: np.ndarray
    multipliers: np.ndarray
    pivots: int


def delsarte(codes: Codes, size: int, linear: LinearOptimum | None) -> Formulation[CodeBound]:
    """Maximise the row sum of a doubly nonnegative matrix of the Hamming algebra."""
    algebra = HammingAlgebra(codes.length, codes.alphabet)
    spheres, used = algebra.squared_norms // algebra.order, codes.distances
    units = powers_of_two([halving_count(size, sphere) for sphere in spheres[used]])
    x = _spread(units, used, algebra.dimension)
    counts = spheres * x
    problem = CodeProblem(counts.sum(), [x[0] == 1], [(x.as_matrix(algebra), Expression.of([1]))])
    return Formulation(
        problem,
        _meaning(linear_claim(codes, linear)),
        partial(_read, linear, counts),
        partial(_exact_optimum, linear, used, units) if linear else None,
    )


def linear_claim(codes: Codes, linear: LinearOptimum | None) -> Claim:
    data = {"length": codes.length, "distance": codes.distance, "alphabet": codes.alphabet}
    if linear is None:
        return Claim("delsarte", data, refusal="time ran out before Delsarte's bound was known")
    witness = {"kind": "krawtchouk", "multipliers": linear.multipliers}
    other, pair = partial(_distribution, linear), (linear.point, linear.multipliers)
    return Claim("delsarte", data, witness, other_prover=other, optimal_pair=pair)


def _distribution(linear: LinearOptimum, solution: Solution, solve: Any) -> dict[str, Any]:
    return {"kind": "distribution", "counts": linear.point}


def _exact_optimum(
    linear: LinearOptimum, used: np.ndarray, units: np.ndarray, problem: Any, tolerance: float
) -> Solution:
    """Return the simplex method's optimum as a solution of Delsarte's program."""
    algebra, value = problem.matrices[0].matrix.algebra, linear.value
    values = krawtchouk(algebra.length, algebra.alphabet)
    spheres = values[:, 0]
    u = np.append(1, linear.point) / spheres[used] / units
    # The multiplier of the matrix is Σ y_j E_j, and entry k of E_j is K_j(k) over the order.
    z = linear.multipliers @ values[1:] / Fraction(algebra.order)
    above = float_above(value)
    point = InvariantPoint(
        u.astype(float), np.array([above]), [algebra.symmetric.coordinates(z)], ()
    )
    solution = exactly_optimal(problem, point, float(value), above, tolerance, value)
    return replace(solution, method="simplex", iterations=linear.pivots)


def three_point(
    triples: Triples, size: int, linear: LinearOptimum | None = None, laurent: bool = False
) -> Formulation[CodeBound]:
    """Schrijver's bound, that of Gijswijt, Schrijver and Tanaka, or Laurent's strengthening.

    Move a code by a random isometry. Entry (u, v) of the first matrix is the chance that it holds
    0, u and v, and of the second that it holds u and v but not 0. Schrijver divides both by the
    chance x_0 that it holds 0. Laurent keeps x_0 as a variable, and borders the second matrix.
    """
    codes, algebra = triples.codes, triples.algebra
    units = triples.units(size)
    x = _spread(units, np.arange(triples.count), triples.count + 1)
    reached = codes.reached[triples.sides].all(axis=1)
    with_zero = x[triples.kind]
    without = x[np.where(reached, triples.pair[algebra.distances], triples.count)] - with_zero
    counts = algebra.squared_norms[triples.second == 0] * x[triples.pair]
    if laurent:
        without += _border(triples, size, x[0], with_zero, reached)
        # The matrices imply this row, but so faintly that x_0 alone would pass for a ray.
        objective, first = size * x[0], x[0] <= 2
    else:
        objective, first = counts.sum(), x[0] == 1
    # A random code of half of Gilbert's size gives room where x has none.
    rooms = x[triples.pair] + 0.5 / codes.ball, Expression.of(np.ones(algebra.length + 1))
    matrices = with_zero.as_matrix(algebra), without.as_matrix(algebra)
    rows = [first, *triples.inequalities(x)]
    problem = CodeProblem(objective, rows, list(zip(matrices, rooms, strict=True)))
    # The optimum is close to a random set of words, but for the distances that are forbidden.
    shares = np.array([triples.random_shares(words) for words in (size, size / 2)])
    problem.typical = shares / units.astype(float)
    if codes.alphabet**codes.length > _WORDS_IN_FLOATS:
        problem.cancellation = size
    weaker = linear_claim(codes, linear)
    data = {**weaker.data, "laurent": laurent, "delsarte": weaker.witness}
    claim = Claim("code", data, fallback=weaker if linear else None, refusal=weaker.refusal)
    return Formulation(problem, _meaning(claim), partial(_read, linear, counts))


def _border(
    triples: Triples, size: int, density: Expression, with_zero: Expression, reached: np.ndarray
) -> Expression:
    """Return Laurent's border, in the second matrix's row of the word 0, which is empty."""
    first, second = triples.first, triples.second
    whole = Fraction(triples.codes.words, size)
    # This brings the corner to about ``size``, the largest eigenvalue of the rest.
    scale = Fraction(2) ** (size.bit_length() - triples.codes.words.bit_length() // 2)
    edge, corner = reached & (first * second == 0), first + second == 0
    return scale * ((density - with_zero) * edge + scale * (whole - density) * corner)


def _read(linear: LinearOptimum | None, counts: Expression, solution: Solution) -> CodeBound:
    """``counts`` is the mean number of words at each distance from a word, up to a factor."""
    if solution.status != Status.OPTIMAL:
        return unsolved(linear, solution)
    # `integer_bound` makes its own allowance for the errors.
    plain = solution.residuals.dual_objective if solution.residuals else solution.dual
    whole = integer_bound(replace(solution, dual=plain))
    if whole is not None and linear is not None:
        whole = min(whole, math.floor(linear.value))
    found = np.maximum(solution[counts], 0)
    return CodeBound(solution, whole, None if linear is None else linear.value, found / found[0])


def unsolved(linear: LinearOptimum | None, solution: Solution) -> CodeBound:
    """Return Delsarte's bound, if it is known, in place of a solution that is not optimal."""
    if linear is None:
        return CodeBound(solution, None, None, None)
    doubt = "The solver did not reach the optimum, so the value is Delsarte's bound."
    return CodeBound(doubted(solution, doubt), math.floor(linear.value), linear.value, None)


def float_above(value: Fraction) -> float:
    return float(value) if float(value) >= value else math.nextafter(value, math.inf)


def _meaning(claim: Claim) -> Meaning:
    doubt = "The solver found a ray, but the program has an optimum."
    return Meaning(claim, allowance=_allowance, feasible=doubt, bounded=doubt)


def _allowance(solution: Any) -> float:
    """Return what the dual error can be worth, given that no variable exceeds 1.

    Where a code attains the bound, the value rounded down would otherwise be false.
    """
    if solution.precise:
        from symalg.problems.precise.algebras import ExactForm

        point = solution.precise.point
        costs = ExactForm.of(solution.problem).reduced_costs(1, point.y, point.z).astype(float)
        return float(-costs[costs < 0].sum())
    costs = solution.problem.form.reduced_costs(solution.point.y, solution.point.z, None)
    return float(solution.dual * DOUBLE.drop - costs[costs < 0].sum())


def _spread(units: np.ndarray, places: np.ndarray, size: int) -> Expression:
    """Return a vector with a new nonnegative variable, times its unit, in each of the places."""
    variable = Variable(len(units), nonnegative=True)
    return variable.combine(places, np.arange(len(units)), units, size)
