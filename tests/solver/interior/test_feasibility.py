"""Exact feasibility, after Rendl, Sotirov and Wolkowicz."""

import networkx as nx
import numpy as np
import pytest

import symalg
from symalg import Problem
from tests.reduction.planted import symmetric
from tests.solver.examples import METHODS, keeping, maxcut, solved, theta, unit

GRAPH = nx.gnp_random_graph(45, 0.3, seed=1)


def iterates(problem, method):
    seen = []
    assert solved(problem, method, 1e-9, observer=keeping(seen))[1].status == "optimal"
    assert len(seen) > 5
    return [iterate.X[0] for iterate in seen]


@pytest.mark.parametrize("method", ["hkm", "nt"])
def test_the_diagonal_of_maxcut_stays_one(method):
    for x in iterates(maxcut(GRAPH), method):
        assert np.linalg.norm(x.diagonal() - 1) < 1e-13


@pytest.mark.parametrize("method", ["hkm", "nt"])
def test_theta_keeps_its_trace_and_its_zeros(method):
    for x in iterates(theta(GRAPH), method):
        assert abs(x.trace() - 1) < 1e-13
        assert not any(x[edge] for edge in GRAPH.edges)


@pytest.mark.parametrize("method", ["hkm", "nt"])
def test_zeros_stay_exact_beside_constraints_that_start_infeasible(method):
    random, zeros = np.random.default_rng(0), [(0, 1), (2, 5), (3, 4)]
    dense = [np.eye(12), *(symmetric(random, 12) for _ in range(10))]
    equalities = [(a, a.trace()) for a in dense] + [(unit(12, *at), 0) for at in zeros]
    found = iterates(Problem(maximize=symmetric(random, 12), equalities=equalities), method)
    assert found[0].trace() != pytest.approx(12)
    assert not any(x[at] for x in found for at in zeros)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("epsilon", [1, 1e-3, 1e-6, 1e-9, 1e-13, 1e-16, 0])
def test_the_example_where_slaters_condition_fails(epsilon, method, presolve):
    first, second = np.array([[0, 1], [1, 1]]), np.array([[0, 1], [1, -1]])
    problem = Problem(
        maximize=np.array([[-1, -1], [-1, 0]]), equalities=[(first, epsilon), (second, -epsilon)]
    )
    solution = symalg.solve(problem, method=method, presolve=presolve)
    assert solution.status == "optimal"
    np.testing.assert_allclose(solution.X, np.diag([0, epsilon]), atol=1e-6 * (epsilon or 1))


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("epsilon", [1, 1e-6, 1e-13, 0])
def test_the_unstable_example(epsilon, method, presolve):
    problem = Problem(maximize=np.array([[-1, -1], [-1, 0]]), equalities=[(unit(2, 1, 1), epsilon)])
    solution = symalg.solve(problem, method=method, presolve=presolve)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(epsilon, abs=1e-6 * (epsilon or 1))


@pytest.mark.parametrize("dimension", [4, 9])
def test_steps_that_have_lost_their_digits_are_put_back_on_the_constraints(dimension, monkeypatch):
    options = {"degree": 8, "method": "nt", "tolerance": 1e-9, "precision": "double"}
    by_qr = symalg.kissing_bound(dimension, **options)
    monkeypatch.setattr("symalg.solver.interior.strategy.orthogonal_operations", lambda _: np.inf)
    without = symalg.kissing_bound(dimension, **options)
    assert (by_qr.status, without.status) == ("optimal", "optimal")
    assert without.errors.primal < 2e-11
    assert without.value == pytest.approx(by_qr.value, rel=3e-9)


def test_qr_is_held_in_reserve_for_steps_that_cannot_be_put_back(monkeypatch, caplog):
    for name, value in ("_NEGLIGIBLE", 0), ("_ITERATIONS", 0), ("_LAST_RESORT", 1e9):
        monkeypatch.setattr(f"symalg.solver.interior.strategy.{name}", value)
    monkeypatch.setattr("symalg.solver.interior.primal_dual.turned_feasible", lambda *_: None)
    with caplog.at_level("DEBUG", "symalg"):
        bound = symalg.kissing_bound(4, degree=8, tolerance=1e-10, precision="double")
    assert bound.status == "optimal"
    assert any("back, and on with NT and QR" in message for message in caplog.messages)
    assert "method dual-scaling" not in caplog.messages
