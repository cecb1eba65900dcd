"""Solves in extended precision, against closed forms and against proofs of both sides."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from click.testing import CliRunner

import symalg
from symalg import InvariantProblem, MatrixVariable, Problem, Variable, certify, solve
from symalg.cli.main import program

FINE = {"tolerance": 1e-30}
GOLDEN = (1 + sympy.sqrt(5)) / 2
TWO = np.array([[1, 1], [1, 0]])


def odd_cycle(n):
    return n / (1 + 1 / sympy.cos(sympy.pi / n))


def assert_digits(result, expected, digits=30):
    """Every digit is right, and there are at least so many."""
    assert result.status == "optimal"
    _, figures, exponent = result.decimal.as_tuple()
    error = abs(sympy.N(sympy.Rational(str(result.decimal)) - expected, 3, maxn=1000))
    assert error <= sympy.Rational(10) ** exponent and len(figures) >= digits
    assert result.value == pytest.approx(float(expected), rel=1e-15)


def assert_enclosed(result, width=1e-27):
    lower, upper = (certify(result, side=side).bound for side in ("lower", "upper"))
    unit = Fraction(10) ** result.decimal.as_tuple().exponent
    assert lower - unit <= Fraction(result.decimal) <= upper + unit
    assert 0 <= upper - lower <= width * abs(upper)


def theta_problem(n, nonnegative=False):
    """The constraints come in different sizes."""
    unit = np.eye(n, dtype=int)

    def entry(i, j):
        return (1 + i) * (np.outer(unit[i], unit[j]) + np.outer(unit[j], unit[i]))

    edges = [(entry(i, (i + 1) % n), 0) for i in range(n)]
    signs = [(-entry(i, j), 0) for i in range(n) for j in range(i) if 1 < i - j < n - 1]
    return Problem(
        maximize=np.ones((n, n)), equalities=[(unit, 1), *edges], inequalities=signs * nonnegative
    )


PLAIN = {
    "a fraction": (Problem(maximize=TWO, equalities=[(np.eye(2), Fraction(1, 3))]), GOLDEN / 3),
    "hermitian": (
        Problem(maximize=np.array([[1, 2 + 1j], [2 - 1j, 0]]), equalities=[(np.eye(2), 1)]),
        (1 + sympy.sqrt(21)) / 2,
    ),
    "a face": (
        Problem(maximize=np.diag([0, 1, 3]), equalities=[(np.eye(3), 1), (np.ones((3, 3)), 0)]),
        (4 + sympy.sqrt(7)) / 3,
    ),
    "a split variable, and a block that falls apart": (
        Problem(
            maximize=[np.pad(TWO, (0, 1)), np.array([1, -1])],
            equalities=[([np.eye(3), None], 1), ([None, np.array([3, -3])], -1)],
        ),
        GOLDEN - sympy.Rational(1, 3),
    ),
    "units": (
        Problem(maximize=TWO * [[1, 10**9], [10**9, 0]], equalities=[(np.diag([1, 10**18]), 1)]),
        GOLDEN,
    ),
    "low rank": (
        Problem(minimize=np.diag([1, 3]), equalities=[(symalg.LowRank(np.array([[1], [1]])), 1)]),
        sympy.Rational(3, 4),
    ),
}


@pytest.mark.parametrize("name", PLAIN)
def test_plain_problems_get_all_their_digits_and_keep_them_in_proofs(name):
    problem, expected = PLAIN[name]
    assert_digits(solution := solve(problem, **FINE), expected)
    assert_enclosed(solution)


def test_the_point_keeps_its_types():
    problem = PLAIN["hermitian"][0]
    fine, plain = solve(problem, **FINE), solve(problem)
    assert type(fine.value) is float and fine.y.dtype == float and fine.X.dtype == complex
    assert np.allclose(fine.X, plain.X, atol=1e-6) and np.allclose(fine.Z, plain.Z, atol=1e-6)
    assert pickle.loads(pickle.dumps(fine)).decimal == fine.decimal


def test_a_decimal_in_a_file_is_not_rounded(tmp_path):
    (tmp_path / "p.dat-s").write_text("1\n1\n-1\n1\n0 1 1 1 0.1\n1 1 1 1 1\n")
    assert_digits(solve(symalg.read_problem(tmp_path / "p.dat-s"), **FINE), sympy.Rational(1, 10))


@pytest.mark.parametrize("options", [{"group": [[1, 2, 3, 4, 5, 6, 0]]}, {"reduce": "blocks"}])
def test_the_permutations_of_a_plain_problem_are_used(options):
    solution = solve(theta_problem(7, nonnegative=True), **FINE, **options)
    assert_digits(solution, odd_cycle(7))
    assert solution.facts["order"] == 7


def test_symmetry_that_only_the_floats_have_is_not_used():
    nearly = np.array([[1, 0], [0, 1 + Fraction(1, 10**20)]])
    problem = Problem(maximize=nearly, equalities=[(np.eye(2), 1)])
    assert_digits(solve(problem, group=[[1, 0]], **FINE), 1 + sympy.Rational(1, 10**20))


@pytest.mark.parametrize("route", ["blocks", "regular", "none"])
def test_theta_on_each_route(route):
    assert_digits(bound := symalg.lovasz_theta("cycle:7", reduce=route, **FINE), odd_cycle(7))
    assert_enclosed(bound)


def quaternions():
    """The quaternion group, acting on two copies of itself."""
    generators = np.array([[1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]])
    return np.hstack([generators, generators + 8])


@pytest.mark.parametrize(
    ("generators", "kind"), [([[1, 2, 0, 4, 5, 3]], "complex"), (quaternions(), "quaternion")]
)
def test_blocks_of_every_type_are_refined(generators, kind):
    algebra = symalg.centralizer(generators)
    assert any(b.type == kind and b.size > 1 for b in symalg.decompose(algebra).blocks)
    x = algebra.element(np.random.default_rng(0).integers(-3, 4, algebra.dimension))
    x, t = x + x.T, Variable()
    largest = max(sympy.real_roots(x.minimal_polynomial()))
    for problem in (
        InvariantProblem(algebra, maximize=x, equalities=[(algebra.identity, 1)]),
        InvariantProblem(minimize=t, constraints=[t * algebra.identity >> x]),
    ):
        assert_digits(solution := solve(problem, **FINE), largest)
        assert_enclosed(solution)


@pytest.mark.parametrize("stated", [False, True])
def test_a_kernel_is_kept_in_both_forms(stated):
    algebra = symalg.centralizer([[0, 2, 1, 4, 3]])
    cost, ones = algebra.element(np.diag([0, 1, 1, 3, 3])), algebra.all_ones
    X = MatrixVariable(algebra, semidefinite=not stated, kernel=None if stated else ones)
    on_face = [X.semidefinite(kernel=ones)] * stated
    problem = InvariantProblem(minimize=X.dot(cost), constraints=[X.trace() == 1, *on_face])
    # The least root of 1/λ + 2/(λ - 1) + 2/(λ - 3).
    assert_digits(solution := solve(problem, **FINE), (6 - sympy.sqrt(21)) / 5)
    assert_enclosed(solution)


@pytest.mark.parametrize("bound", ["delsarte", "schrijver"])
def test_a_sharp_code_bound_is_not_rounded_below_the_code(bound):
    found = symalg.code_bound(8, 4, bound=bound, **FINE)
    assert_digits(found, 16)
    assert found.integer_bound == 16


def test_sums_of_squares_are_stated_exactly():
    bound = symalg.sos_bound("x^4 - x", **FINE)
    assert_digits(bound, -3 / sympy.Integer(4) ** sympy.Rational(4, 3))
    assert 0 <= Fraction(bound.decimal) - certify(bound).bound + Fraction(1, 10**29) < 1e-27


def test_more_bits_leave_a_sum_of_squares_its_types():
    plain, fine = (symalg.sos_bound("x^4 + y^4 - 4*x*y", **options) for options in ({}, FINE))
    assert isinstance(fine.problem, symalg.Problem)
    assert fine.solution.y == pytest.approx(plain.solution.y, abs=1e-3)
    for name in "X", "Z":
        shapes = ([block.shape for block in getattr(b.solution, name)] for b in (plain, fine))
        assert next(shapes) == next(shapes)
    assert abs(certify(fine.problem, fine.solution).bound + 2) < 1e-27
    assert len(fine.minimizers) == 2 and fine.squares


def test_an_easy_problem_stays_in_double_precision():
    solution = solve(theta_problem(5))
    assert solution.precision == 53
    assert abs(solution.decimal - Decimal(5).sqrt()) <= Decimal(1).scaleb(
        solution.decimal.as_tuple().exponent
    )


def huge():
    rows = [(np.diag([1, 0]), Fraction(1, 10**12)), (np.array([[0, 1], [1, 0]]), 2)]
    return Problem(minimize=np.diag([0, 1]), equalities=rows)


def test_auto_moves_up_where_doubles_fail():
    plain = solve(huge(), precision="double")
    assert plain.precision == 53 and (plain.status != "optimal" or plain.doubts)
    assert_digits(solve(huge()), 10**12, 20)


def test_a_dear_move_is_only_named(monkeypatch):
    from symalg.pipeline.precise import moving

    monkeypatch.setattr(moving, "_PER_FRACTION", 1e4)
    solution = solve(huge())
    assert solution.precision == 53
    assert "--precision 256 takes about" in solution.doubts[-1] and "hours" in solution.doubts[-1]


def test_too_few_bits_give_fewer_digits_and_say_so():
    solution = solve(theta_problem(7), tolerance=1e-60, precision=100)
    assert solution.status == "inaccurate" and "--precision" in solution.doubts[-1]
    error = abs(sympy.N(sympy.Rational(str(solution.decimal)) - odd_cycle(7), 3))
    assert error <= 10.0 ** solution.decimal.as_tuple().exponent < 1e-12


def test_a_tiny_duality_gap_is_not_closed():
    """The minimum is 1 + 1e-9, and the dual's maximum is 1."""
    B = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0]])
    rows = [(B + np.diag([0, 1, 0]), 1), (B, 1)]
    cost = np.diag([Fraction(1, 10**9), 0, 0]) + B
    solution = solve(Problem(minimize=cost, equalities=rows), tolerance=1e-15)
    assert solution.status != "optimal" or abs(solution.decimal - Decimal("1.000000001")) < 1e-14


@pytest.mark.parametrize(
    "options",
    [
        {"precision": 20},
        {"precision": "quad"},
        {"precision": 100.5},
        {"tolerance": 1e-300},
        {"precision": 99, "method": "nt"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(symalg.InputError, match=r"precision|tolerance"):
        solve(huge(), **options)


def test_the_command_prints_every_digit():
    words = ["theta", "cycle:5", "--tolerance", "1e-40", "-q"]
    answer = json.loads(CliRunner().invoke(program, [*words, "--json"]).stdout)
    root = "2.2360679774997896964091736687312762354406"
    assert answer["decimal"].startswith(root) and answer["precision"] > 133
    assert root in CliRunner().invoke(program, words).stdout
