"""The status ``optimal`` is withheld where a value may be wrong, and only there."""

from dataclasses import replace

import numpy as np
import pytest

import symalg
from scripts.checks.gaps import planted
from tests.outside import shared

CORNER = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0]])


def unit(order, i, j):
    matrix = np.zeros((order, order), dtype=int)
    matrix[i, j] = matrix[j, i] = 1
    return matrix


@pytest.mark.parametrize("seed", [*range(14), 20, 37, 93, 412, 513])
def test_a_planted_gap_is_not_optimal_at_a_wrong_value(seed):
    case = planted(seed)
    solution = case.solve(precision="auto" if seed in (4, 5) else "double")
    assert not case.is_wrong(solution)
    assert solution.status in ("optimal", "infeasible") or solution.doubts


@pytest.mark.parametrize("seed", [1, 3, 45])
def test_a_weakly_infeasible_problem_without_objective_is_not_optimal(seed):
    case = planted(seed)
    assert replace(case, objective=0 * case.objective).solve("double").status != "optimal"


def test_a_weakly_infeasible_invariant_problem_without_objective_is_refuted():
    rows = [(unit(3, 0, 0), 0), (unit(3, 1, 1) + unit(3, 0, 2), 0), (unit(3, 1, 2), 2)]
    algebra = symalg.centralizer([[0, 1, 2]])
    problem = symalg.InvariantProblem(algebra, minimize=0 * unit(3, 0, 0), equalities=rows)
    assert symalg.solve(problem).status == "infeasible"


@pytest.mark.parametrize("seed", [0, 40])
def test_a_duality_gap_is_not_closed_by_rounding(seed):
    """The minimum is 3, and the dual's maximum 0."""
    equalities = [(CORNER + unit(3, 1, 1), 1), (CORNER, 1)]
    problem = symalg.Problem(minimize=3 * unit(3, 0, 0), equalities=equalities)
    solution = symalg.solve(problem, seed=seed, precision="auto" if seed else "double")
    assert solution.status == "inaccurate" and "duality gap" in solution.doubts[0]


def test_a_withheld_status_stays_withheld_when_lifted():
    case = planted(12)
    rows = list(zip(case.matrices, case.rhs, strict=True))
    reduction = symalg.reduce(symalg.Problem(minimize=case.objective, equalities=rows))
    lifted = reduction.lift(symalg.solve(reduction.problem, precision="double"))
    assert lifted.status == "inaccurate" and lifted.errors.gap > lifted.tolerance
    assert "duality gap" in lifted.doubts[0] and "second solve" in lifted.doubts[0]


@pytest.mark.parametrize("method", ["auto", "hkm", "nt"])
def test_no_interior_on_either_side_is_no_gap(method):
    """X11 = 0 is hidden in a difference, and X33 = X44 may grow without end."""
    fixed = unit(4, 1, 1) + unit(4, 2, 2) - unit(4, 3, 3)
    equalities = [(fixed + unit(4, 0, 0), 2), (fixed, 2), (unit(4, 1, 1), 2)]
    problem = symalg.Problem(minimize=unit(4, 1, 1), equalities=equalities)
    solution = symalg.solve(problem, method=method)
    assert solution.status == "optimal" and solution.value == pytest.approx(2)


@pytest.mark.parametrize("size", [1e-4, 1e-7, 1e-10])
def test_a_small_value_is_pursued(size):
    problem = symalg.Problem(
        minimize=[np.array([[size, 0], [0, 10]]) + size / 2 * unit(2, 0, 1)],
        equalities=[([np.eye(2)], 1)],
    )
    solution = symalg.solve(problem)
    assert solution.status == "optimal" and not solution.doubts
    assert solution.value == pytest.approx(size - size**2 / 40, rel=1e-5, abs=0)


def test_a_value_of_zero_is_no_doubt():
    problem = symalg.Problem(minimize=np.ones((3, 3)), equalities=[(np.eye(3), 1)])
    solution = symalg.solve(problem)
    assert (solution.status, solution.doubts) == ("optimal", ())
    assert abs(solution.value) < 1e-12 and solution.iterations < 30


def test_a_limit_is_explained():
    problem = symalg.Problem(minimize=CORNER, equalities=[(np.eye(3), 1)])
    solution = symalg.solve(problem, time_limit=0)
    assert solution.status == "limit" and "ran out" in solution.doubts[0]


@pytest.mark.parametrize(("name", "sensitive"), [("hinf1", 1), ("control1", 0), ("gpp100", 0)])
def test_a_sensitive_value_is_called_so(name, sensitive):
    problem = symalg.read_problem(shared(f"data/sdplib/{name}.dat-s"))
    solution = symalg.solve(problem, precision="double")
    assert solution.status == "optimal"
    assert ["sensitive" in doubt for doubt in solution.doubts] == [True] * sensitive
