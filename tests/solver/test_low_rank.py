"""The low-rank method, against the interior-point solver, closed forms and dense eigenvalues."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import symalg
from symalg import Problem
from symalg.linalg.cholesky.definite import DefinitenessTest
from symalg.linalg.spectrum import negativity
from symalg.linalg.updated import Updated
from symalg.pipeline import choice
from symalg.pipeline.options import Options
from symalg.problems.meaning import BOUND_HOLDS
from symalg.problems.status import assess
from symalg.solver.backend import Settings
from symalg.solver.low_rank import descent
from symalg.solver.low_rank.driver import LowRank


def symmetric(random, n, density):
    half = sp.random_array((n, n), density=density, rng=random, data_sampler=random.normal)
    return sp.csr_array(half + half.T)


def random_problem(seed):
    """Return a problem with a fixed diagonal, and further constraints that some X ≻ 0 meets."""
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 25))
    root = random.normal(size=(n, 2 * n)) * random.uniform(0.3, 2, (n, 1))
    X = root @ root.T
    scales = random.choice([-2.0, 1.0, 3.0], n)
    equalities = [
        (np.diag(c * e), c * x) for c, e, x in zip(scales, np.eye(n), X.diagonal(), strict=True)
    ]
    inequalities = []
    for _ in range(seed % 4 * (n > 4)):
        if random.random() < 0.5:
            A = dense = symmetric(random, n, 0.2).toarray()
        else:
            vector, weight = random.normal(size=(n, 1)), random.choice([-1.0, 2.0])
            A, dense = symalg.LowRank(vector, [weight]), weight * vector @ vector.T
        (equalities if random.random() < 0.5 else inequalities).append((A, np.vdot(dense, X)))
    objective = {"maximize" if seed % 2 else "minimize": symmetric(random, n, 0.4)}
    return Problem(**objective, equalities=equalities, inequalities=inequalities, offset=seed)


def weighted_graph(n, edges, seed):
    graph = nx.gnm_random_graph(n, edges, seed=seed)
    weights = np.random.default_rng(seed).choice([-1, 1, 2], edges).tolist()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_the_interior_point_method(seed):
    problem = random_problem(seed)
    ours = symalg.solve(problem, method="low-rank", tolerance=1e-6)
    assert (ours.status, ours.method) == ("optimal", "low-rank")
    assert ours.value == pytest.approx(symalg.solve(problem, method="nt").value, rel=1e-5)
    assert np.linalg.eigvalsh(ours.Z[0] if isinstance(ours.Z, list) else ours.Z)[0] >= 0


@pytest.mark.parametrize("seed", range(8))
def test_stopped_early_it_is_never_past_the_optimum(seed):
    problem = random_problem(seed)
    best = symalg.solve(problem, method="nt", tolerance=1e-9)
    for sweeps in (1, 2, 5, 21, 50):
        point = LowRank(sweeps).solve(problem, Settings(1e-9)).point
        stopped = assess(problem, point, 1e-9)
        assert stopped.errors.dual == 0
        assert problem.sign * (stopped.value - best.value) >= -best.uncertainty


def test_a_run_that_stalls_still_gives_its_bound(monkeypatch):
    graph = weighted_graph(80, 160, 2)
    monkeypatch.setattr("symalg.solver.low_rank.driver._PATIENCE", 0)
    stalled = symalg.maxcut_bound(graph, method="low-rank", tolerance=1e-9)
    assert stalled.status == "inaccurate"
    assert BOUND_HOLDS in stalled.doubts
    assert stalled.value >= symalg.maxcut_bound(graph).value


@pytest.mark.parametrize("n", [30, 31])
@pytest.mark.parametrize("bound", [symalg.maxcut_bound, symalg.partition_bound])
def test_cuts_agree_and_are_proven(bound, n):
    graph = weighted_graph(n, 70, n)
    ours, theirs = bound(graph, method="low-rank", tolerance=1e-6), bound(graph)
    assert ours.status == "optimal"
    assert ours.value == pytest.approx(theirs.value, rel=1e-5)
    assert ours.feasible_gap < 0.3 * abs(ours.value) + 10
    assert float(symalg.certify(ours).bound) == pytest.approx(theirs.value, rel=1e-5)


def test_a_named_graph_is_listed_and_gives_the_closed_form():
    bound = symalg.maxcut_bound("cycle:9", method="low-rank")
    assert bound.value == pytest.approx(4.5 * (1 + np.cos(np.pi / 9)), rel=1e-7)


def test_a_large_bisection_is_confirmed_without_a_dense_matrix(monkeypatch):
    monkeypatch.setattr(Updated, "toarray", None)
    bound = symalg.partition_bound("hamming:11,2", method="low-rank", tolerance=1e-5)
    assert bound.status == "optimal"
    assert 1024 * (1 - 1e-5) <= bound.value <= 1024


def test_the_rank_grows_when_it_is_too_small(monkeypatch):
    monkeypatch.setattr(descent, "FIRST_RANK", 2)
    graph = weighted_graph(60, 400, 0)
    ours = symalg.maxcut_bound(graph, method="low-rank", tolerance=1e-6)
    assert ours.status == "optimal"
    assert ours.value == pytest.approx(symalg.maxcut_bound(graph).value, rel=1e-5)


def test_an_impossible_constraint_gives_a_ray():
    diagonal = [(np.diag(unit), 1) for unit in np.eye(3)]
    problem = Problem(minimize=np.eye(3), equalities=[*diagonal, (np.ones((3, 3)), 10)])
    assert symalg.solve(problem, method="low-rank").status == "infeasible"


def test_other_shapes_are_refused_by_name():
    problem = Problem(maximize=np.ones((2, 2)), equalities=[(np.eye(2), 1)])
    with pytest.raises(symalg.InputError, match="no equation fixes that of row 1"):
        symalg.solve(problem, method="low-rank")
    with pytest.raises(symalg.InputError, match="low-rank"):
        symalg.crossing_bound(5, method="low-rank")


def test_auto_chooses_it_for_a_large_sparse_graph_only():
    assert symalg.maxcut_bound(weighted_graph(2500, 5000, 1)).solution.method == "low-rank"
    assert symalg.maxcut_bound(weighted_graph(50, 100, 1)).solution.method != "low-rank"


def test_a_dense_constraint_is_no_reason_to_choose_it():
    n, laplacian = 500, nx.laplacian_matrix(nx.gnm_random_graph(500, 1000, seed=0))
    diagonal = [(sp.coo_array(([1], ([i], [i])), (n, n)), 1) for i in range(n)]
    problem = Problem(minimize=laplacian, equalities=[*diagonal, (np.ones((n, n)), 0)])
    assert choice.before_reducing(problem, Options()).method == "auto"


def test_many_further_constraints_are_a_reason_against_it():
    n, laplacian = 2000, nx.laplacian_matrix(nx.cycle_graph(2000))
    diagonal = [(sp.coo_array(([1], ([i], [i])), (n, n)), 1) for i in range(n)]
    zeros = [(sp.coo_array(([1, 1], ([i, i + 2], [i + 2, i])), (n, n)), 0) for i in range(n - 2)]
    for further, method in (zeros[:5], "low-rank"), (zeros, "auto"):
        problem = Problem(maximize=laplacian, equalities=diagonal + further)
        assert choice.before_reducing(problem, Options(chordal=False)).method == method


def test_the_default_tolerance_loosens_only_if_nothing_else_fits(monkeypatch):
    graph = weighted_graph(2500, 5000, 1)
    monkeypatch.setattr(choice, "memory_limit", lambda: 10**8)
    loose, given = symalg.maxcut_bound(graph), symalg.maxcut_bound(graph, tolerance=1e-7)
    assert (loose.solution.tolerance, given.solution.tolerance) == (1e-5, 1e-7)
    assert "1e-05" in loose.doubts[0]
    assert not given.doubts


def test_a_stalled_choice_gives_way_to_the_interior_point_method(monkeypatch):
    for name in ("_QUICK", "_LEAST_GAIN", "_EFFORT"):
        monkeypatch.setattr(choice, name, 0.0)
    bound = symalg.maxcut_bound(weighted_graph(80, 160, 2), reduce="none")
    assert bound.status == "optimal"
    assert bound.solution.method != "low-rank"


@pytest.mark.parametrize("seed", range(12))
def test_definiteness_agrees_with_the_eigenvalues(seed):
    random = np.random.default_rng(seed)
    n, rank = 300, seed % 3
    sparse = symmetric(random, n, 0.004)
    # A term of low rank that lifts the least eigenvalues, and one that lowers others.
    lowest = np.linalg.eigh(sparse.toarray())[1][:, :rank]
    vectors = np.c_[lowest + 0.01 * random.normal(size=(n, rank)), random.normal(size=n) / 30]
    matrix = Updated(sparse, vectors, np.r_[np.full(rank, 50.0), -1.0 * (seed % 2)])
    least, test = np.linalg.eigvalsh(matrix.toarray())[0], DefinitenessTest(sparse)
    assert test(matrix.shifted(1e-8 - least))
    assert not test(matrix.shifted(-1e-8 - least))
    assert -least <= negativity([matrix]) <= -1.011 * least
