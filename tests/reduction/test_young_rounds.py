"""Generating orbitals and eigenvectors gives the optimum of the whole block problem."""

import logging
import pickle
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import symalg
from symalg.reduction.young.generation import TwoSidedGeneration
from symalg.runtime.progress import OutOfTime
from tests.forced import young_route
from tests.published import CROSSING
from tests.wedderburn.test_young_blocks import GROUPS


def in_rounds(solution):
    return any("eigenvectors generated" in step for step in solution.steps)


@pytest.mark.parametrize("r", [3, 4, 5, 6, 7, 8, 9])
def test_both_routes_give_the_same_blocks_and_value_and_the_new_one_a_proof(r):
    old = symalg.crossing_bound(r).solution
    with young_route():
        new = symalg.crossing_bound(r).solution
    assert new.status == "optimal" and in_rounds(new) and not in_rounds(old)
    assert Counter(new.facts["blocks"]) == Counter(old.facts["blocks"])
    assert new.value == pytest.approx(old.value, rel=3e-7)
    assert abs(symalg.certify(new).bound - new.value) < 1e-6


def test_the_solution_is_optimal_for_the_whole_matrices_and_proves_both_sides():
    with young_route():
        solution = pickle.loads(pickle.dumps(symalg.crossing_bound(7).solution))
        upper = symalg.certify(solution, side="upper")
    X, Z = solution.X.toarray(), solution.Z.toarray()
    assert min(len(X) * np.linalg.eigvalsh(X)[0], np.linalg.eigvalsh(Z)[0], X.min()) > -1e-7
    assert (X.sum(), np.vdot(X, Z)) == pytest.approx((1, 0), abs=1e-6)
    assert 0 <= upper.bound - solution.value < 1e-4


@pytest.mark.parametrize("name", ["cyclic", "dihedral", "tuples", "two orbits"])
@pytest.mark.parametrize("kind", ["sum", "trace", "theta"])
def test_other_problems_have_the_optimum_of_their_whole_blocks(name, kind):
    algebra, random = symalg.centralizer(GROUPS[name]()), np.random.default_rng(3)
    unit, ones = algebra.identity, algebra.all_ones
    a, b = (algebra.element(own) for own in random.integers(-9, 10, (2, algebra.dimension)))
    edges = algebra.element(((b + b.T).coefficients > 3) * (1 - unit.coefficients))
    terms = {
        "sum": {"minimize": a + a.T + 40 * unit, "equalities": [(ones, 1)]},
        "trace": {"maximize": a + a.T, "inequalities": [(unit, 3), (ones, 20)]},
        "theta": {"maximize": ones, "equalities": [(unit, 1), (edges, 0)]},
    }
    problem = symalg.InvariantProblem(algebra, **terms[kind], nonnegative=True)
    with young_route():
        found = symalg.solve(problem)
    assert found.status == "optimal" and in_rounds(found)
    assert found.value == pytest.approx(symalg.solve(problem).value, rel=1e-6, abs=1e-6)


def test_a_users_problem_is_proven_from_the_rounds():
    algebra = symalg.centralizer(GROUPS["cyclic"]())
    cost = algebra.element(np.random.default_rng(4).integers(9, size=algebra.dimension))
    problem = symalg.InvariantProblem(
        algebra, maximize=cost + cost.T, equalities=[(algebra.identity, 1)], nonnegative=True
    )
    with young_route():
        solution = symalg.solve(problem)
        assert symalg.certify(solution).bound == pytest.approx(solution.value, rel=1e-6)


def test_more_digits_refine_the_same_blocks():
    with young_route():
        bound = symalg.crossing_bound(5, tolerance=1e-20)
    assert str(bound.decimal).startswith("1.94721359549995793")  # 3/2 + 1/√5


@pytest.mark.parametrize(("status", "bound"), [("infeasible", -1), ("unbounded", None)])
def test_a_ray_is_left_to_the_whole_blocks(status, bound):
    algebra = symalg.centralizer(GROUPS["cyclic"]())
    rows = [] if bound is None else [(algebra.identity, bound)]
    problem = symalg.InvariantProblem(
        algebra, maximize=algebra.all_ones, equalities=rows, nonnegative=True
    )
    with young_route():
        assert symalg.solve(problem).status == status


def stop_in_round(patch, number, error):
    advance = TwoSidedGeneration.advance

    def stopping(self, solver):
        if self.rounds + 1 == number:
            raise error
        return advance(self, solver)

    patch.setattr(TwoSidedGeneration, "advance", stopping)


def test_a_run_that_is_cut_short_has_a_true_bound(monkeypatch):
    stop_in_round(monkeypatch, 3, OutOfTime)
    with young_route():
        bound = symalg.crossing_bound(8)
    assert bound.status == "limit" and bound.errors.dual < 1e-12
    assert bound.value - 1e-6 < symalg.certify(bound).bound < CROSSING[8]["value"]


def test_a_killed_run_is_resumed_on_an_executor(tmp_path, caplog):
    with young_route(), ThreadPoolExecutor(2) as executor:
        whole = symalg.crossing_bound(8).solution
        with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
            stop_in_round(patch, 4, KeyboardInterrupt)
            symalg.crossing_bound(8, workdir=tmp_path)
        with caplog.at_level(logging.INFO, "symalg"):
            rest = symalg.crossing_bound(8, workdir=tmp_path, executor=executor).solution
    assert all(f"took the {kind}" in caplog.text for kind in ("cosets", "distances", "rounds"))
    assert rest.status == "optimal" and rest.iterations < whole.iterations
    assert rest.value == pytest.approx(CROSSING[8]["value"], rel=1e-7)


def test_a_run_resumes_from_the_samples_of_version_1(tmp_path, caplog):
    shutil.copytree(Path(__file__).parents[1] / "samples/workdir-young-1", tmp_path / "work")
    with young_route(), caplog.at_level(logging.INFO, "symalg"):
        bound = symalg.crossing_bound(7, workdir=tmp_path / "work")
    assert all(f"took the {kind}" in caplog.text for kind in ("cosets", "distances", "rounds"))
    assert bound.status == "optimal" and in_rounds(bound.solution)
    assert bound.value == pytest.approx(CROSSING[7]["value"], rel=1e-7)


@pytest.mark.parametrize("options", [{"tolerance": 1e-30}, {"reduce": "regular"}])
def test_what_the_rounds_cannot_give_is_refused_at_once(options):
    with pytest.raises(symalg.TooLargeError, match="R = 12"):
        symalg.crossing_bound(12, **options)
