import contextlib
import itertools
import logging
import subprocess
import sys

import numpy as np
import pytest

import symalg
from symalg.errors import InputError
from tests.formats.programs.test_cbf import assert_exact_data_agrees

cp = pytest.importorskip("cvxpy")
helpers = pytest.importorskip("cvxpy.tests.solver_test_helpers")

from scripts.checks import cvxpy as check_cvxpy  # noqa: E402
from symalg.cvxpy import Solver  # noqa: E402

LINEAR = [f"test_lp_{k}" for k in range(7)]
SECOND_ORDER = [f"test_socp_{k}" for k in (0, 1, 2, "3ax0", "3ax1")]
# CVXPY 1.9.2 lacks this one.
SECOND_ORDER += ["test_socp_4"] * hasattr(helpers.StandardTestSOCPs, "test_socp_4")
SEMIDEFINITE = [name for name in vars(helpers.StandardTestSDPs) if name.startswith("test_sdp")]
STANDARD = [
    *((helpers.StandardTestLPs, name) for name in LINEAR),
    *((helpers.StandardTestSOCPs, name) for name in SECOND_ORDER),
    *((helpers.StandardTestSDPs, name) for name in SEMIDEFINITE),
]


@pytest.mark.parametrize(("suite", "name"), STANDARD, ids=[name for _, name in STANDARD])
def test_cvxpy_standard_case(suite, name):
    getattr(suite, name)(solver=Solver())


@pytest.mark.parametrize(
    ("sense", "value", "multiplier", "slack"),
    [(cp.Minimize, 2, -2, [[1, 1], [1, 1]]), (cp.Maximize, 4, 4, [[1, -1], [-1, 1]])],
)
def test_duals_have_cvxpy_signs(sense, value, multiplier, slack):
    X = cp.Variable((2, 2), symmetric=True)
    constraints = [cp.trace(X) == 1, X >> 0]
    model = cp.Problem(sense(cp.trace(np.array([[3, 1], [1, 3]]) @ X)), constraints)
    assert model.solve(solver=Solver()) == pytest.approx(value, abs=1e-6)
    assert constraints[0].dual_value == pytest.approx(multiplier, abs=1e-6)
    np.testing.assert_allclose(constraints[1].dual_value, slack, atol=1e-6)


def hermitian(random):
    X = cp.Variable((2, 2), hermitian=True)
    cost = np.array([[3, 1j], [-1j, 3]])
    return cp.Problem(cp.Minimize(cp.real(cp.trace(cost @ X))), [X >> np.eye(2)])


def least_squares(random):
    x = cp.Variable(6)
    residual = random.standard_normal((50, 6)) @ x - random.standard_normal(50)
    return cp.Problem(cp.Minimize(cp.sum_squares(residual) + 3), [x >= 0.05, cp.sum(x) == 1])


def cones_of_every_length(random):
    x = cp.Variable(40)
    lengths = (1, 2, 3, 15, 16, 17, 32, 33, 40)
    balls = [cp.SOC(cp.Constant(0.3 * k**0.4), x[:k] - 0.01 * k) for k in lengths]
    return cp.Problem(cp.Maximize(random.standard_normal(40) @ x), balls)


def matrix_inequality(random):
    x, t = cp.Variable(3), cp.Variable()
    a = [m + m.T for m in random.standard_normal((4, 5, 5))]
    pencil = a[3] + sum(x[k] * a[k] for k in range(3))
    return cp.Problem(cp.Minimize(t), [pencil << t * np.eye(5), cp.sum(x) == 1, x <= 2])


def shifted_doubly_nonnegative(random):
    X, cost = cp.Variable((5, 5), symmetric=True), random.uniform(-0.5, 1, (5, 5))
    constraints = [2 * X >> 0.1 * np.eye(5), X >= 0, cp.trace(X) == 1]
    return cp.Problem(cp.Maximize(cp.trace(cost @ X) - 7), constraints)


def unsymmetric_variable(random):
    X = cp.Variable((3, 3))
    objective = cp.Minimize(cp.sum_squares(X - random.standard_normal((3, 3))))
    return cp.Problem(objective, [X >> 0, X[0, 1] == 1])


def bounds_that_are_infinite(random):
    x = cp.Variable(3)
    return cp.Problem(cp.Maximize(x @ [1, 2, 3]), [x <= [1, np.inf, 2], cp.sum(x) == 1, x >= -4])


MODELS = [
    hermitian,
    least_squares,
    cones_of_every_length,
    matrix_inequality,
    shifted_doubly_nonnegative,
    unsymmetric_variable,
    bounds_that_are_infinite,
]


def flat(value):
    return np.concatenate(
        [np.ravel(part) for part in (value if isinstance(value, list) else [value])]
    )


@pytest.mark.parametrize("build", MODELS)
def test_values_and_duals_agree_with_clarabel(build):
    ours, theirs = build(np.random.default_rng(0)), build(np.random.default_rng(0))
    assert ours.solve(solver=Solver()) == pytest.approx(theirs.solve(cp.CLARABEL), rel=1e-6)
    assert ours.status == cp.OPTIMAL
    assert ours.solution.opt_val == pytest.approx(theirs.value, rel=1e-6)
    for mine, other in zip(ours.variables(), theirs.variables(), strict=True):
        np.testing.assert_allclose(mine.value, other.value, atol=2e-3)
    for mine, other in zip(ours.constraints, theirs.constraints, strict=True):
        np.testing.assert_allclose(flat(mine.dual_value), flat(other.dual_value), atol=2e-3)


def test_the_statement_with_fewer_constraints_is_solved():
    for build, as_dual, count in (
        (matrix_inequality, True, 4),
        (shifted_doubly_nonnegative, False, 16),
    ):
        model = build(np.random.default_rng(0))
        model.solve(solver=Solver())
        problem = model.solver_stats.extra_stats.problem
        assert (problem.stated_as_dual, len(problem.data.rhs)) == (as_dual, count)


@pytest.mark.parametrize("symmetric", [True, False])
def test_theta_prime_of_the_petersen_graph(symmetric):
    pairs = [set(pair) for pair in itertools.combinations(range(5), 2)]
    X = cp.Variable((10, 10), symmetric=symmetric)
    edges = [X[i, j] == 0 for i in range(10) for j in range(10) if not pairs[i] & pairs[j]]
    model = cp.Problem(cp.Maximize(cp.sum(X)), [X >> 0, X >= 0, cp.trace(X) == 1, X == X.T, *edges])
    assert model.solve(solver=Solver()) == pytest.approx(4, rel=1e-6)
    assert max(np.max(c.violation()) for c in model.constraints) < 1e-6


@pytest.mark.parametrize("extra_rows", [0, 5])
def test_an_infeasible_model_gets_a_farkas_certificate(extra_rows):
    matrix = np.vstack([np.eye(2), -np.ones((1, 2)), np.arange(2 * extra_rows).reshape(-1, 2)])
    bound = np.r_[0, 0, -1, np.ones(extra_rows)]
    model = cp.Problem(cp.Minimize(0), [matrix @ cp.Variable(2) <= bound])
    assert model.solve(solver=Solver()) == np.inf
    y = model.constraints[0].dual_value
    assert model.status == cp.INFEASIBLE
    assert bound @ y < 0
    assert max(-y.min(), abs(matrix.T @ y).max()) < 1e-7 * abs(bound @ y)


def test_fixed_variables_still_meet_their_inequalities():
    x = cp.Variable(2)
    model = cp.Problem(cp.Minimize(x[1]), [x[0] == -1, x >= 0])
    model.solve(solver=Solver())
    assert model.status == cp.INFEASIBLE


def test_unbounded_models():
    X, x = cp.Variable((2, 2), PSD=True), cp.Variable()
    for model in (
        cp.Problem(cp.Maximize(cp.trace(X)), [X[0, 1] == 1]),
        cp.Problem(cp.Maximize(x), [x * np.ones((3, 3)) + np.eye(3) >> 0]),
        cp.Problem(cp.Maximize(x)),
    ):
        assert model.solve(solver=Solver()) == np.inf
        assert model.status == cp.UNBOUNDED


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_model_unbounded_along_no_ray_is_never_optimal():
    X = cp.Variable((2, 2), PSD=True)
    model = cp.Problem(cp.Maximize(X[0, 1]), [X[0, 0] == 1])
    with contextlib.suppress(cp.SolverError):
        model.solve(solver=Solver())
    assert model.status != cp.OPTIMAL


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_duality_gap_never_yields_an_infeasible_point_called_optimal():
    x, y = cp.Variable(), cp.Variable()
    constraint = cp.bmat([[0, x, 0], [x, y, 0], [0, 0, x + 1]]) >> 0
    model = cp.Problem(cp.Minimize(x), [constraint])
    with contextlib.suppress(cp.SolverError):
        model.solve(solver=Solver())
    assert model.status != cp.OPTIMAL or constraint.violation() < 1e-6


def test_parameters_are_read_again():
    x, floor = cp.Variable(), cp.Parameter()
    model, solver = cp.Problem(cp.Minimize(x + floor), [x >= floor]), Solver()
    for floor.value in (1.0, -3.0):
        assert model.solve(solver=solver) == pytest.approx(2 * floor.value, abs=1e-6)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_options_reach_the_solver():
    model = matrix_inequality(np.random.default_rng(0))
    model.solve(solver=Solver(method="nt", tolerance=1e-4), tolerance=1e-9)
    solution = model.solver_stats.extra_stats
    assert (solution.method, solution.tolerance) == ("nt", 1e-9)
    assert model.solver_stats.num_iters == solution.iterations > 0
    model.solve(solver=Solver(), time_limit=1e-9)
    assert model.status == cp.USER_LIMIT
    with pytest.raises(InputError, match=r"no option 'eps'; it has .*tolerance"):
        model.solve(solver=Solver(), eps=1e-3)


def test_verbose_shows_the_iterations_and_restores_the_log(caplog):
    log = logging.getLogger("symalg")
    before = log.level, list(log.handlers)
    matrix_inequality(np.random.default_rng(0)).solve(solver=Solver(), verbose=True)
    assert any(record.name.startswith("symalg.solver") for record in caplog.records)
    assert (log.level, log.handlers) == before


def test_other_cones_and_integers_are_refused_by_name():
    x = cp.Variable(3)
    for model, name in (
        (cp.Problem(cp.Minimize(cp.exp(x[0]))), "exponential cone"),
        (cp.Problem(cp.Maximize(cp.log_det(cp.diag(x)))), "exponential cone"),
        (cp.Problem(cp.Minimize(x[0]), [cp.PowCone3D(x[0], x[1], x[2], 2**-0.5)]), "power cone"),
        (cp.Problem(cp.Minimize(cp.abs(cp.Variable(integer=True)))), "integer"),
    ):
        with pytest.raises(cp.SolverError, match=name):
            model.solve(solver=Solver())


@pytest.mark.parametrize("seed", range(50))
def test_the_optimality_conditions_hold(seed):
    _, status, violations = check_cvxpy.check(seed)
    assert status == cp.OPTIMAL
    assert max(violations.values()) <= check_cvxpy.TOLERANCE


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_data_rounds_to_the_floats(seed):
    model = check_cvxpy.case(seed)[1]
    model.solve(solver=Solver())
    assert_exact_data_agrees(model.solver_stats.extra_stats.problem.data)


def test_a_sparse_inequality_has_a_dual_off_its_pattern():
    t = cp.Variable()
    inequality = t * np.eye(3) >> np.array([[2, 1, 0], [1, 2, 1], [0, 1, 2]])
    cp.Problem(cp.Minimize(t), [inequality]).solve(solver=Solver())
    vector = np.array([1, 2**0.5, 1]) / 2
    np.testing.assert_allclose(inequality.dual_value, np.outer(vector, vector), atol=1e-5)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_dual_that_is_semidefinite_only_on_a_face_is_not_optimal():
    """Each equation makes a row zero once the row before it is."""
    X = cp.Variable((5, 5), symmetric=True)
    chain = [X[k, k] + X[k - 1, 4] == 0 for k in (1, 2, 3)]
    model = cp.Problem(cp.Minimize(X[3, 4]), [X >> 0, X[0, 0] == 0, *chain, X[4, 4] == 1])
    assert model.solve(solver=Solver()) == pytest.approx(0, abs=1e-6)
    assert model.status == cp.OPTIMAL_INACCURATE


def test_without_cvxpy_the_error_names_the_extra():
    code = "import sys; sys.modules['cvxpy'] = None; import symalg.cvxpy"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[cvxpy]"' in done.stderr


@pytest.mark.parametrize("scale", [1e-3, 1e5, 1e7])
@pytest.mark.parametrize("rows", [8, 40])
def test_least_squares_at_any_scale(scale, rows):
    random = np.random.default_rng(0)
    matrix, target = random.standard_normal((rows, 5)), scale * random.standard_normal(rows)
    model = cp.Problem(cp.Minimize(cp.sum_squares(matrix @ cp.Variable(5) - target)))
    assert model.solve(solver=Solver()) == pytest.approx(np.linalg.lstsq(matrix, target)[1][0])
    assert model.status == cp.OPTIMAL


def test_a_model_in_the_place_of_a_problem_gets_advice():
    model = cp.Problem(cp.Maximize(x := cp.Variable()), [x <= 1])
    for options in ({}, {"tolerance": 1e-20}):
        with pytest.raises(InputError, match=r"call model\.solve"):
            symalg.solve(model, **options)
    model.solve(solver=Solver())
    with pytest.raises(InputError, match="model of CVXPY alone"):
        symalg.certify(model, model.solver_stats.extra_stats)
