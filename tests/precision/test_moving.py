"""Moving up from double precision where the optimum is not attained, and when to give up."""

from dataclasses import replace

import numpy as np
import pytest

import symalg
from symalg.pipeline.options import Options
from symalg.pipeline.precise import moving
from symalg.problems.status import contested
from tests.outside import shared


def hinf(number):
    return symalg.read_problem(shared(f"data/sdplib/hinf{number}.dat-s"))


def test_more_bits_pass_a_value_that_only_looks_optimal():
    """Double precision rests at SDPLIB's 391.

    Exactly feasible points of both sides, checked in fractions on the file's decimals, enclose the
    optimum between 154.904701719 and 154.904701720.
    """
    solution = symalg.solve(hinf(7))
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(154.9047017195, abs=5e-10)
    assert "floats cannot hold" in solution.doubts[-1]


def test_an_attempt_that_runs_out_of_steps_leaves_no_wrong_optimum(monkeypatch):
    """The optimum is 0, and double precision calls 2.03 optimal."""
    monkeypatch.setattr(moving, "_MOST_STEPS", 10)
    assert symalg.solve(hinf(1)).status == "inaccurate"


@pytest.mark.parametrize(
    ("entries", "cost", "change", "x"),
    [
        (
            [(-24284, 12082, -24266), (-40472, 20137, -40442), (-8108, 4025, -8102)],
            (-8, 8, -14),
            [[1, 2], [-2, -3]],
            [[1, 2], [2, 5]],
        ),
        (
            [(5, -6588, -1647), (7, -13181, -3295), (-2, 6589, 1647)],
            (12, -5, -1),
            [[1, 2], [-3, -5]],
            [[5, -3], [-3, 2]],
        ),
    ],
)
def test_nearly_dependent_equations_hide_no_wrong_value(entries, cost, change, x):
    """The equations fix X. Points far from it have residuals of about 1e-10."""
    *matrices, cost = (np.array([[a, b], [b, c]]) for a, b, c in (*entries, cost))
    U = np.array(change)
    rows = [(U.T @ A @ U, int((A * x).sum())) for A in matrices]
    solution = symalg.solve(symalg.Problem(minimize=U.T @ cost @ U, equalities=rows))
    assert solution.status == "optimal"
    assert solution.value == pytest.approx((cost * x).sum(), rel=1e-6)


def test_an_attempt_ends_where_the_two_values_stay_apart():
    """The minimum is 3, and the dual's maximum 0."""
    B = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0]])
    rows = [(B + np.diag([0, 1, 0]), 1), (B, 1)]
    solution = symalg.solve(symalg.Problem(minimize=np.diag([3, 0, 0]), equalities=rows))
    assert solution.status == "inaccurate" and "stay apart" in solution.doubts[-1]


@pytest.mark.parametrize(
    ("move", "infeasibility", "status"),
    [(0, 1e-22, "optimal"), (0, 1e-17, "inaccurate"), (0.1, 1e-22, "inaccurate")],
)
def test_a_value_that_more_bits_repeat_outlives_a_check_cut_short(
    monkeypatch, move, infeasibility, status
):
    """X_11 = 0 forces X_12 = 0, and the dual optimum 1 is not attained."""
    rows = [(np.diag([1, 0]), 0), (np.diag([0, 1]), 1)]
    problem = symalg.Problem(minimize=np.array([[0, 1], [1, 1]]), equalities=rows)
    first = symalg.solve(problem, precision="double")

    def exhausted(problem, options, goal, contest):
        options.trail.steps = 0
        errors = replace(first.errors, primal=infeasibility, dual=0.0)
        moved = replace(first, primal=first.primal + move, dual=first.dual + move, errors=errors)
        return contested(moved, 1.0)

    monkeypatch.setattr(moving, "solve_precisely", exhausted)
    assert moving.moved_up(first, Options()).status == status
