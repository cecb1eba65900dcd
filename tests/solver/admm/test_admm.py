"""The first-order backend, against planted optima, published values and the interior point."""

import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import symalg
from symalg import InvariantProblem, MatrixVariable, Problem, Variable
from symalg.formats.programs.cones import Cones
from symalg.formats.programs.conic import ConicModel, state_conic
from symalg.linalg.svec import svec
from symalg.solver.admm import normal
from symalg.solver.admm.cone import RotatedCones
from symalg.solver.admm.from_blocks import FromBlocks
from symalg.solver.admm.polyhedron import Polyhedron
from symalg.solver.admm.spectral import LargeBlock
from tests.solver.examples import random_problem, solved, theta, unit


def agree(first, second, share=2e-6):
    assert (first.status, second.status) == ("optimal", "optimal")
    assert first.value == pytest.approx(second.value, rel=share, abs=share)


def doubly_nonnegative(order, seed=0, upper=None):
    """Return a problem in blocks whose matrix has trace 1 and nonnegative entries."""
    cost = np.random.default_rng(seed).normal(size=(order, order))
    entries = [unit(order, i, j) for i in range(order) for j in range(i)]
    bounds = [(-entry, 0) for entry in entries] + [(e, upper) for e in entries if upper]
    return Problem(maximize=cost + cost.T, equalities=[(np.eye(order), 1)], inequalities=bounds)


@pytest.mark.parametrize("seed", range(8))
def test_planted_optima_are_found(seed):
    shape = {"free": 2 * (seed % 2), "sign": 1 - 2 * (seed // 2 % 2), "complex_data": seed >= 6}
    problem, optimum = random_problem(seed, **shape)
    solution = symalg.solve(problem, method="admm", presolve=seed < 4)
    assert (solution.status, solution.method) == ("optimal", "admm")
    assert solution.value == pytest.approx(optimum, rel=2e-6, abs=2e-6)


def test_a_large_block_is_mostly_projected_to_first_order():
    problem = theta(nx.gnp_random_graph(45, 0.5, seed=1))
    agree(solved(problem, "admm")[1], solved(problem)[1])


@pytest.mark.parametrize("shift", [-8, 8])
def test_the_linearised_projection_errs_to_second_order(shift):
    random = np.random.default_rng(0)
    point, change = (svec(m + m.T) for m in random.normal(size=(2, 30, 30)))
    point += shift * svec(np.eye(30))
    block, exact, (rough, true) = LargeBlock(30, 0), LargeBlock(30, 0), np.empty((2, len(point)))
    block.project(point, true, exact=True)
    errors = []
    for step in (1e-2, 1e-3):
        block.project(point + step * change, rough, exact=False)
        exact.project(point + step * change, true, exact=True)
        errors.append(np.linalg.norm(rough - true))
    assert errors[1] < errors[0] / 50 < 1e-3


def test_the_projection_on_second_order_cones_splits_a_vector_orthogonally():
    cones = RotatedCones(np.array([1, 2, 5] * 20))
    w = np.random.default_rng(0).normal(size=cones.size)
    inside, opposite = cones.project(w, True), cones.project(-w, True)
    assert inside - opposite == pytest.approx(w)
    assert inside @ opposite == pytest.approx(0, abs=1e-12)
    assert min(cones.least(inside).min(), cones.least(opposite).min()) > -1e-12


@pytest.mark.parametrize("upper", [None, 0.05])
def test_bounds_on_entries_need_neither_rows_nor_variables(upper):
    problem = doubly_nonnegative(8, upper=upper)
    polyhedron = Polyhedron(FromBlocks(problem.data))
    assert (polyhedron.count, len(polyhedron.kept)) == (1, 36)
    agree(solved(problem, "admm")[1], solved(problem)[1])


def test_second_order_cones_are_not_expanded():
    """Minimise t over ‖Ax - b‖ ≤ t, which least squares solves too."""
    rows = np.random.default_rng(0).normal(size=(50, 4))
    matrix = sp.block_diag([[[1.0]], rows[:, :3]], format="csr")
    model = ConicModel(np.eye(4)[0], 0.0, matrix, np.r_[0, rows[:, 3]], Cones(second_order=[51]))
    problem = state_conic(model).problem
    assert [type(part) for part in FromBlocks(problem.data).cone.parts] == [RotatedCones]
    solution = solved(problem, "admm")[1]
    assert solution.status == "optimal"
    assert solution.value**2 == pytest.approx(np.linalg.lstsq(rows[:, :3], rows[:, 3])[1][0])


@pytest.mark.parametrize(
    ("count", "limits"),
    [(150, {}), (300, {}), (300, {"_SMALL": 0}), (300, {"_SMALL": 0, "_MOST_SECONDS": 0})],
)
def test_each_way_to_solve_the_normal_equations(count, limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(normal, name, value)
    random = np.random.default_rng(0)
    rows = sp.random_array((count - 1, 3 * count), density=0.004, rng=random).toarray()
    rows[:, 0] = 0.3  # A dense column, and below a dependent row.
    rows = np.r_[rows, rows[:1]]
    matrix = sp.csr_array(rows / np.linalg.norm(rows, axis=1, keepdims=True))
    solve, rhs, y = normal.normal_solver(matrix), matrix @ random.normal(size=3 * count), 0
    for _ in range(6):
        y = solve(rhs, y * np.ones(count))
    assert matrix @ (matrix.T @ y) == pytest.approx(rhs, abs=1e-8)


def test_infeasible_and_unbounded_problems_get_their_verdicts():
    corner, other = unit(2, 0, 0), unit(2, 0, 1)
    infeasible = Problem(maximize=corner, equalities=[(np.eye(2), 1), (other, 3)])
    unbounded = Problem(maximize=np.eye(2), equalities=[(other, 3)])
    for problem, verdict in (infeasible, "infeasible"), (unbounded, "unbounded"):
        solution = symalg.solve(problem, method="admm", presolve=False, reduce="none")
        assert (solution.status, solution.method) == (verdict, "admm")


@pytest.mark.parametrize("reduce", ["auto", "regular", "none"])
def test_symmetry_and_first_order_multiply(reduce):
    bound = symalg.lovasz_theta("cycle:7", prime=True, method="admm", reduce=reduce)
    assert (bound.status, bound.solution.method) == ("optimal", "admm")
    assert bound.value == pytest.approx(7 / (1 + 1 / np.cos(np.pi / 7)))


def test_a_matrix_inequality_with_free_variables_and_inequalities():
    algebra = symalg.centralizer([[1, 2, 3, 4, 0]])
    edges = algebra.element(lambda i, j: (i - j) % 5 in (1, 4))
    t, s = Variable(), Variable()
    constraints = [t * algebra.identity + s * edges >> algebra.all_ones, s <= 1]
    problem = InvariantProblem(minimize=t, constraints=constraints)
    agree(symalg.solve(problem, method="admm"), symalg.solve(problem))


def test_a_matrix_variable_with_a_kernel():
    algebra = symalg.centralizer([[1, 2, 3, 4, 5, 0]])
    X = MatrixVariable(algebra, kernel=algebra.all_ones)
    cost = algebra.element(lambda i, j: (i - j) % 6 in (1, 5))
    problem = InvariantProblem(maximize=X.dot(cost), constraints=[X.trace() == 1])
    solution = symalg.solve(problem, method="admm")
    assert (solution.status, solution.value) == ("optimal", pytest.approx(1))


@pytest.mark.parametrize("relaxation", ["dnn", "gangster"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_assignment_bounds_agree_and_are_proven(relaxation, symmetric):
    flow, distance = np.random.default_rng(3).integers(0, 9, (2, 5, 5))
    if symmetric:
        distance = abs(np.subtract.outer(range(5), range(5)))
    bound = symalg.qap_bound(flow, distance, relaxation=relaxation, method="admm")
    agree(bound, symalg.qap_bound(flow, distance, relaxation=relaxation))
    assert float(symalg.certify(bound).bound) == pytest.approx(bound.value, rel=1e-5)


def test_a_stopped_run_is_taken_up_from_its_folder(tmp_path, monkeypatch):
    problem, options = doubly_nonnegative(12), {"method": "admm", "workdir": tmp_path}
    whole = symalg.solve(problem, method="admm")
    with monkeypatch.context() as patch:
        patch.setattr("symalg.runtime.checkpoints._WORK_PER_CHORE", -1)
        patch.setattr("symalg.solver.admm.driver._MOST_ITERATIONS", whole.iterations * 3 // 4)
        assert symalg.solve(problem, **options).status == "limit"
    resumed = symalg.solve(problem, **options)
    agree(resumed, whole)
    assert resumed.iterations < whole.iterations * 3 // 4


def test_a_stored_iterate_still_opens(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "samples/workdir-admm-1", tmp_path / "work")
    problem, options = theta(nx.path_graph(7)), {"reduce": "none", "presolve": False}
    fresh = symalg.solve(problem, method="admm", **options)
    resumed = symalg.solve(problem, method="admm", workdir=tmp_path / "work", **options)
    assert resumed.value == pytest.approx(4) and resumed.iterations < fresh.iterations
