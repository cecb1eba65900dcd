"""`infeasible` and `unbounded` rest on an exact argument, or say how far they reach."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

import symalg
from scripts.checks.verdicts import RAYS, is_right, stretched, with_chain, with_ray
from symalg import InvariantProblem, MatrixVariable, Problem, Variable, solve
from symalg.linalg.exact.integers import is_semidefinite
from symalg.problems.farkas import exact_side, side
from symalg.problems.problem import Point
from symalg.problems.solution import Ray
from symalg.problems.status import assess

E11, E22, SWAP = np.diag([1, 0]), np.diag([0, 1]), np.array([[0, 1], [1, 0]])
ROUNDED_RAY = (
    [[9608, -9512], [-9512, 9418]],
    ([[18416, -18024], [-18024, 17636]], 14),
    ([[-37256, 36584], [36584, -35926]], -32),
    ([[38808, -38512], [-38512, 38218]], 12),
)
NEARLY_PARALLEL = (
    [[9999600008, 9999700004], [9999700004, 9999800002]],
    ([[-39999199984, -39999399992], [-39999399992, -39999599996]], 8),
    ([[19998800032, 19999100016], [19999100016, 19999400008]], 12),
)


def minimum(cost, *rows):
    return Problem(minimize=np.array(cost), equalities=[(np.array(a), b) for a, b in rows])


def assert_exact(solution, status):
    assert (solution.status, solution.doubts) == (status, ())
    assert exact_side(solution.problem, solution.point).rays.accepts(solution.argument.chain)


@pytest.mark.parametrize("data", [ROUNDED_RAY, NEARLY_PARALLEL])
def test_a_ray_of_rounding_errors_shows_nothing(data):
    solution = solve(minimum(*data))
    assert solution.status == "optimal" or (solution.status == "inaccurate" and solution.doubts)


def test_the_solver_goes_on_after_a_false_ray():
    assert solve(minimum(E22, (E11, 1e-12), (SWAP, 2))).value == pytest.approx(1e12, rel=1e-6)
    assert solve(minimum(1e-12 * E11 - SWAP, (E22, 1))).value == pytest.approx(-1e12, rel=1e-6)


@pytest.mark.parametrize("tiny", [1e-20 / 3, 1e-60 / 7, Fraction(1, 10**400)])
def test_a_tiny_number_is_not_zero(tiny):
    assert solve(minimum(E22, (E11, tiny), (SWAP, 2))).status not in RAYS


@pytest.mark.parametrize("seed", [4, 16, 24, 28, 42, 46, 54, 100, 101])
def test_a_stretched_problem_gets_no_ray(seed):
    assert solve(stretched(seed).problem).status not in RAYS


@pytest.mark.parametrize("seed", range(24))
def test_a_planted_ray_is_found_exactly(seed):
    case = with_ray(seed)
    assert_exact(solve(case.problem), case.status)


@pytest.mark.parametrize("seed", [0, 1, 3, 6])
def test_a_planted_chain_is_found(seed):
    assert_exact(solve(with_chain(seed).problem), "infeasible")


@pytest.mark.parametrize("presolve", [True, False])
def test_a_weakly_infeasible_problem_has_a_chain(presolve):
    solution = solve(minimum(E22, (E11, 0), (SWAP, 2)), presolve=presolve)
    assert_exact(solution, "infeasible")
    link, ray = pickle.loads(pickle.dumps(solution.argument)).chain
    assert link.tolist() == [-1, 0] and ray[1] > 0


def test_a_chain_shows_unboundedness_only_with_an_interior_point():
    solution = solve(minimum(SWAP, (E11, 1)))
    assert_exact(solution, "unbounded")
    x11, x12, x22, denominator = solution.argument.interior
    assert x11 == denominator > 0 and x11 * x22 > x12**2
    # The dual is as infeasible with X11 = 0, but the minimum is 0.
    assert solve(minimum(SWAP, (E11, 0)), presolve=False).status not in RAYS


def test_the_argument_is_about_the_unrounded_numbers():
    matrix = np.array([[Fraction(1, 9), Fraction(1, 21)], [Fraction(1, 21), Fraction(1, 49)]])
    ray = Point([np.zeros((2, 2))], -np.ones(1), Ray.DUAL)
    assert_exact(assess(minimum(E11, (matrix, -1)), ray, 1e-7), "infeasible")
    matrix[1, 1] -= Fraction(1, 10**30)
    solution = assess(minimum(E11, (matrix, -1)), ray, 1e-7)
    assert solution.status == "inaccurate" and "no exact argument" in solution.doubts[0]


def test_hermitian_rays():
    twist = np.array([[0, 1j], [-1j, 0]])
    assert_exact(solve(minimum(E11, (np.eye(2), 1), (twist, 2))), "infeasible")
    assert_exact(solve(minimum(twist + np.eye(2) / 2, (E11 - E22, 1))), "unbounded")


def test_invariant_rays():
    algebra = symalg.centralizer([[1, 2, 3, 4, 5, 0]])
    one, ones, t = algebra.identity, algebra.all_ones, Variable()
    X, on_face = MatrixVariable(algebra, nonnegative=True), MatrixVariable(algebra, kernel=ones)
    for objective, constraints, status in [
        (X.trace(), [X.trace() == 1, X.dot(ones) == 7], "infeasible"),
        (X.trace(), [X.dot(ones - 5 * one) == 1], "unbounded"),
        (on_face.trace(), [on_face.dot(ones) == 1], "infeasible"),
        (on_face.trace(), [on_face.dot(ones) <= 1], "unbounded"),
        (t, [t * one >> ones, t <= 5.5], "infeasible"),
        (t, [t * ones >> one], "infeasible"),
    ]:
        assert_exact(solve(InvariantProblem(maximize=objective, constraints=constraints)), status)
    huge = [t * (ones + Fraction(1, 10**12) * one) >> one]
    assert solve(InvariantProblem(minimize=t, constraints=huge)).status not in RAYS


@pytest.mark.parametrize(("factor", "words"), [(1, "irrational face"), (np.pi / 3, "")])
def test_the_lyapunov_inequality_of_an_unstable_matrix_is_infeasible(factor, words):
    """Every ray lies on an eigenvector of B, and its eigenvalues are (1 ± √33) / 2."""
    B = np.array([[2, 2], [3, -1]]) * factor
    rows = [([B @ S + S @ B.T, S], -(B @ S + S @ B.T + S).trace()) for S in (E11, E22, SWAP)]
    solution = solve(Problem(minimize=[np.eye(2), None], equalities=rows))
    assert solution.status == "infeasible"
    assert words in "".join(solution.doubts)
    assert solution.argument or "times larger" in solution.doubts[0]


def test_a_ray_without_the_exact_test_says_how_far_it_reaches(monkeypatch):
    inexact, costly = (minimum(E11, (np.eye(2), 1), (SWAP, 2)) for _ in range(2))
    inexact.rounded = True
    monkeypatch.setattr(side, "_MOST_TERMS", 0)
    for problem, cause in (inexact, "inexact"), (costly, "cost too much"):
        solution = solve(problem)
        assert (solution.status, solution.argument) == ("infeasible", None)
        assert cause in solution.doubts[0] and "times larger" in solution.doubts[0]


@pytest.mark.parametrize("order", [3, 6, 70])
@pytest.mark.parametrize("change", [-1, 0, 1])
def test_semidefiniteness_is_decided_in_the_last_digit(order, change):
    factor = np.random.default_rng(order).integers(-9, 10, (order, order - 1)).astype(object)
    matrix = factor @ factor.T * 10**30
    matrix[0, 0] += change
    if order < 10:
        assert is_semidefinite(matrix) == sympy.Matrix(matrix).is_positive_semidefinite
    elif change <= 0:
        assert is_semidefinite(matrix) == (change == 0)
    else:
        assert is_semidefinite(matrix + 10**30 * np.eye(order, dtype=object))


def test_iterates_that_rest_at_a_nearby_optimum_are_followed_further():
    """With errors of 6e-10 the value is still wrong in its fifth digit."""
    case = stretched(460)
    assert solve(case.problem, precision="double").doubts
    solution = solve(case.problem)
    assert solution.status == "optimal" and is_right(solution, case.optimum)
