"""The backend in extended precision, without any reduction."""

import logging
import shutil
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import mpmath
import networkx as nx
import numpy as np
import pytest

from symalg import LowRank, Problem
from symalg.formats.workdir import Workdir
from symalg.pipeline.options import Options
from symalg.pipeline.precise import search
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.solution import Ray
from symalg.runtime.checkpoints import using_store
from symalg.solver.backend import Settings
from symalg.solver.extended import blocks, driver, path, system
from symalg.solver.registry import extended_backend
from tests.solver.examples import maxcut, random_problem, theta, unit

SAMPLE = Path(__file__).parents[1] / "samples" / "workdir-extended"


@pytest.fixture(params=["Newton", "steps alone", "from scratch"])
def route(request, monkeypatch):
    if request.param != "Newton":
        monkeypatch.setattr(path, "jump", lambda *_: None)
    if request.param == "from scratch":
        monkeypatch.setattr(driver, "warm", lambda *_: ())


def solved(problem, tolerance=1e-30, **settings):
    return extended_backend().solve(problem, Settings(tolerance, **settings))


def worst_error(problem, outcome):
    """Measure the point in fractions, which shares nothing with the backend."""
    point, data = replace(outcome.point, bits=outcome.bits + 100), problem.data
    found = ExactTable.of(data).residuals(point, problem.row_scale, data.objective_norm)
    return found.errors().worst


def value(problem, outcome):
    exact = problem.data.exact()
    return np.dot(exact.rhs, outcome.point.y) + exact.offset


@mpmath.workdps(70)
def test_closed_forms_to_sixty_digits(route):
    cosine, pentagon = mpmath.cospi(mpmath.mpf(1) / 7), (25 + 5 * mpmath.sqrt(5)) / 8
    cases = (theta, 7, 7 * cosine / (1 + cosine)), (maxcut, 5, pentagon)
    for state, order, optimum in cases:
        problem = state(nx.cycle_graph(order))
        found = value(problem, solved(problem, 1e-62))
        assert abs(mpmath.mpf(found.numerator) / found.denominator - optimum) < 1e-60


@pytest.mark.parametrize(("sign", "free"), [(1, 0), (-1, 3)])
def test_blocks_scalars_and_free_variables(route, sign, free):
    problem, optimum = random_problem(0, count=14, free=free, sign=sign)
    outcome = solved(problem)
    assert worst_error(problem, outcome) < 1e-30
    assert float(value(problem, outcome)) == pytest.approx(optimum, abs=1e-7)


def test_dense_constraints_in_a_block_of_several_panels(route):
    problem, _ = random_problem(1, orders=(18,), count=40)
    assert worst_error(problem, solved(problem, 1e-20)) < 1e-20


@pytest.mark.parametrize("room", [20**2, 30**2])
def test_the_schur_matrix_from_congruences(room, monkeypatch):
    """The blocks have 10, 10 and 21 entries, so some are summed together and some are not."""
    monkeypatch.setattr(blocks.MatrixData, "saving", 1e9)
    monkeypatch.setattr(system, "_GROUP", room)
    monkeypatch.setattr(path, "jump", lambda *_: None)
    problem, _ = random_problem(0, count=14, free=3)
    assert worst_error(problem, solved(problem)) < 1e-30


def test_spare_corrections_save_iterations(monkeypatch):
    monkeypatch.setattr(path, "jump", lambda *_: None)
    monkeypatch.setattr(driver, "warm", lambda *_: ())
    problem, _ = random_problem(0, count=14)
    plain = solved(problem, 1e-12)
    monkeypatch.setattr(path, "spare_corrections", lambda sizes: 8)
    bolder = solved(problem, 1e-12)
    assert worst_error(problem, bolder) < 1e-12 and bolder.iterations < plain.iterations


def test_factors_give_what_their_products_give(route):
    random = np.random.default_rng(0)
    parts = [LowRank(random.integers(-3, 4, (7, 2)), [1, 0.5]) for _ in range(5)]
    equalities = [(part, np.sum(part.vectors**2 * part.weights)) for part in parts]
    stated = Problem(maximize=np.ones((7, 7)), equalities=[*equalities, (np.eye(7), 7)])
    in_factors = Problem.from_data(replace(stated.data, source=None))
    assert worst_error(stated, solved(in_factors)) < 1e-30


def test_dependent_constraints_and_free_variables(route):
    third = Fraction(1, 3)
    rows = [([np.eye(2), [1, 3]], 1), ([None, [third, 1]], 0), ([np.eye(2), [2, 6]], 1)]
    problem = Problem(maximize=[np.ones((2, 2)), [2, 6]], equalities=rows, free=[1])
    outcome = solved(problem)
    assert worst_error(problem, outcome) < 1e-30 and abs(value(problem, outcome) - 2) < 1e-29


RAYS = {
    "negative trace": ({"maximize": np.ones((2, 2)), "equalities": [(np.eye(2), -1)]}, Ray.DUAL),
    "no limit": ({"maximize": np.eye(2), "equalities": [(unit(2, 0, 1), 1)]}, Ray.PRIMAL),
    "contradiction": (
        {"maximize": np.ones((2, 2)), "equalities": [(np.eye(2), 1), (3 * np.eye(2), 4)]},
        Ray.DUAL,
    ),
    "free direction": (
        {
            "maximize": [np.eye(1), np.r_[1, 2]],
            "equalities": [([np.eye(1), np.ones(2)], 1)],
            "free": [1],
        },
        Ray.PRIMAL,
    ),
}


@pytest.mark.parametrize("name", RAYS)
def test_rays(name):
    stated, ray = RAYS[name]
    problem = Problem(**stated)
    point = solved(problem).point
    assert point.ray is ray
    floats = replace(point, x=[x.astype(float) for x in point.x], y=point.y.astype(float))
    assert problem.residuals(floats).ray_errors(ray, problem.sign).worst < 1e-14


def test_an_optimum_that_double_precision_takes_for_a_ray():
    # Each diagonal entry is at least the square of the last, so the optimum is 2^(2^6).
    blocks, equalities = 6, []
    for k in range(blocks):
        corner, chained = [None] * blocks, [None] * blocks
        corner[k], chained[k] = unit(2, 0, 0), unit(2, 0, 1)
        if k:
            chained[k - 1] = -unit(2, 1, 1)
        equalities += [(corner, 1), (chained, 2 * (k == 0))]
    problem = Problem(minimize=[None] * (blocks - 1) + [unit(2, 1, 1)], equalities=equalities)
    assert abs(value(problem, solved(problem)) / 2**64 - 1) < 1e-25


def test_too_few_bits_give_the_best_point_that_they_can():
    problem = theta(nx.cycle_graph(5))
    outcome = solved(problem, 1e-60, bits=90)
    assert outcome.bits == 90 and 1e-60 < worst_error(problem, outcome) < 1e-12


def test_a_deadline_returns_the_point_so_far(route):
    problem, seen = maxcut(nx.cycle_graph(5)), []

    def observe(*_):
        seen.append(None)
        if len(seen) == 3:
            time.sleep(max(deadline - time.monotonic(), 0))

    solved(problem)
    deadline = time.monotonic() + 1
    outcome = solved(problem, deadline=deadline, observer=observe)
    assert outcome.limited and 1e-20 < worst_error(problem, outcome) < 10


def test_a_saved_iterate_serves_a_smaller_tolerance(tmp_path, monkeypatch, caplog):
    """The sample was written by a solve of the same problem to 1e-20."""
    problem = maxcut(nx.cycle_graph(5))
    monkeypatch.setattr(driver, "warm", None)
    monkeypatch.setattr(driver, "cold", None)
    with using_store(Workdir(shutil.copytree(SAMPLE, tmp_path / "work"))):
        with caplog.at_level(logging.INFO):
            assert worst_error(problem, solved(problem, 1e-50)) < 1e-50
        assert "took the extended" in caplog.text
        assert solved(problem, 1e-50).iterations == 0


def test_more_bits_go_on_from_where_the_first_fell_short(monkeypatch, caplog):
    monkeypatch.setattr(search, "bits_for", lambda goal: 168)
    # The least x with [[x, 1], [1, t]] ⪰ 0 is not attained. Here it is in another basis.
    problem = Problem(minimize=[[4, 2], [2, 1]], equalities=[([[4, 3], [3, 2]], 2)], offset=1)
    with caplog.at_level(logging.DEBUG, "symalg"):
        solution = search.with_enough_bits(problem, Options(tolerance=1e-18), 1e-18)
    assert (solution.status, solution.precision) == ("optimal", 336)
    assert abs(solution.decimal - 1) < 1e-15
    assert "starting from scratch" not in caplog.messages
    assert caplog.messages.count("method hkm") == 1
