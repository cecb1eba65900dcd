"""Stopped at any time, a run on a problem with a bounded trace reports a true bound."""

import logging
import re

import networkx as nx
import numpy as np
import pytest

import symalg
from symalg import Problem
from symalg.problems.meaning import BOUND_HOLDS
from symalg.runtime.progress import OutOfTime
from tests.program import program
from tests.solver.admm.test_admm import doubly_nonnegative
from tests.solver.examples import maxcut, theta, unit

ADMM = "symalg.solver.admm.driver._MOST_ITERATIONS"
INTERIOR = "symalg.solver.interior.monitor.Monitor._out_of_time"


def bounded(seed):
    """Return two blocks and scalars, whose trace only a sum of several inequalities bounds."""
    random = np.random.default_rng(seed)

    def row():
        first, second = random.normal(size=(4, 4)), random.normal(size=(3, 3))
        return [first + first.T, second + second.T, random.normal(size=2)]

    def at_identity(a):
        return np.trace(a[0]) + np.trace(a[1]) + a[2].sum()

    noise, weights = row(), [np.diag(random.uniform(1, 9, 4)), np.eye(3), np.ones(2)]
    halves = [[w + s * n for w, n in zip(weights, noise, strict=True)] for s in (1, -1)]
    return Problem(
        **{["maximize", "minimize"][seed % 2]: row()},
        equalities=[(a, at_identity(a)) for a in (row(), row())],
        inequalities=[(a, at_identity(a) + 1) for a in halves],
    )


def with_free_variable():
    """Maximise an entry of X through a free variable that equals it."""
    tie, trace = [unit(3, 0, 1), np.array([-1.0])], [np.eye(3), None]
    return Problem(
        maximize=[unit(3, 1, 2), np.ones(1)], equalities=[(tie, 0), (trace, 1)], free=[1]
    )


def assignment():
    return symalg.qap_bound(*np.random.default_rng(1).integers(0, 9, (2, 5, 5))).problem


PROBLEMS = {
    "maximum": lambda: bounded(0),
    "minimum": lambda: bounded(1),
    "theta": lambda: theta(nx.gnp_random_graph(14, 0.4, seed=0)),
    "cut": lambda: maxcut(nx.gnp_random_graph(12, 0.4, seed=0)),
    "signs": lambda: doubly_nonnegative(7),
    "free": with_free_variable,
    "invariant": lambda: symalg.lovasz_theta(nx.gnp_random_graph(12, 0.5, 2), prime=True).problem,
    "face": assignment,
}


def check_stopped(problem, limit, counts, monkeypatch, **options):
    optimum, stopped = symalg.solve(problem, tolerance=1e-9), 0
    for count in counts:
        with monkeypatch.context() as patch:
            patch.setattr(limit, count)
            solution = symalg.solve(problem, **options)
        assert solution.status == "optimal" or BOUND_HOLDS in solution.doubts
        stopped += solution.status == "limit"
        assert problem.sign * (solution.value - optimum.primal) >= -optimum.uncertainty
    assert stopped


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_iterate_is_past_the_optimum(name, monkeypatch):
    counts = 0, 1, 2, 3, 5, 9, 17, 30, 60, 120
    check_stopped(PROBLEMS[name](), ADMM, counts, monkeypatch, method="admm", presolve=False)


def test_also_where_symmetry_turns_the_problem_into_its_dual(monkeypatch):
    problem = theta(nx.complement(nx.path_graph(12)))
    assert symalg.reduce(problem).problem.sign != problem.sign
    check_stopped(problem, ADMM, (1, 4, 20), monkeypatch, method="admm", reduce="blocks")


@pytest.mark.parametrize("name", ["minimum", "signs", "invariant", "face"])
def test_also_for_an_interior_point_method(name, monkeypatch):
    clocks = [lambda monitor, last=last: monitor.iterations >= last for last in (1, 3)]
    check_stopped(PROBLEMS[name](), INTERIOR, clocks, monkeypatch, method="hkm")


def test_no_bound_is_claimed_where_the_trace_is_not_bounded(monkeypatch):
    monkeypatch.setattr(ADMM, 1)
    cost = np.array([[1.0, 3, 0], [3, 10, 1], [0, 1, 2]])
    rows = [(unit(3, 0, 2), 5), (unit(3, 0, 0) - unit(3, 1, 1), 7)]
    solution = symalg.solve(Problem(minimize=cost, equalities=rows), method="admm", presolve=False)
    assert solution.status == "limit" and solution.errors.dual > 1e-3
    assert BOUND_HOLDS not in solution.doubts


@pytest.mark.parametrize("name", ["theta", "invariant", "face"])
def test_the_bound_of_a_stopped_run_is_proven(name, monkeypatch):
    problem = PROBLEMS[name]()
    monkeypatch.setattr(ADMM, 10)
    solution = symalg.solve(problem, method="admm")
    assert solution.status == "limit"
    loss = problem.sign * (float(symalg.certify(solution).bound) - solution.value)
    assert loss <= 1e-4 * abs(solution.value)


def test_progress_shows_bounds_that_never_get_worse(monkeypatch, caplog):
    monkeypatch.setattr("symalg.solver.admm.driver.bound_is_due", lambda seconds: True)
    monkeypatch.setattr("symalg.runtime.checkpoints._WORK_PER_CHORE", -1)
    with caplog.at_level(logging.INFO, "symalg"):
        bound = symalg.lovasz_theta(nx.gnp_random_graph(20, 0.5, seed=1), method="admm")
    shown = [float(value) for value in re.findall(r"the bound so far is (\S+)", caplog.text)]
    assert len(shown) > 2 and shown == sorted(shown, reverse=True)
    assert shown[-1] == bound.value


def test_time_may_run_out_between_any_two_steps():
    def progress(stage, done, total):
        if (stage, done) == ("solve", 3):
            raise OutOfTime

    graph = nx.gnp_random_graph(20, 0.5, seed=1)
    bound = symalg.lovasz_theta(graph, method="admm", time_limit=1000, progress=progress)
    assert bound.status == "limit" and BOUND_HOLDS in bound.doubts
    assert bound.value >= symalg.lovasz_theta(graph).value


def test_the_command_prints_the_bound_of_a_stopped_run(monkeypatch):
    monkeypatch.setattr(ADMM, 2)
    output = program("theta", "cycle:7", "--method", "admm").output
    assert "no bound" not in output
    assert 3.3176672 < float(re.search(r"program is at most (\S+)", output)[1]) < 8
