"""The solver on public files, with published answers and a checker that shares no code with it."""

import pytest

from scripts.checks.solution import check
from tests.outside import shared
from tests.program import program
from tests.solver.examples import METHODS

# From SDPA-GMP.
SDPLIB = {
    "arch0": 0.56651727,
    "control2": 8.3,
    "gpp100": -44.94355078,
    "mcp250-1": 317.26434034,
    "qap7": -424.81971023,
    "theta2": 32.87916902,
    "truss5": -132.63567797,
}
SMALL = {
    "cases/labelled-header.dat-s": 4,
    "cases/mirror-entry.dat-s": 2,
    "cases/empty-constraint.dat-s": 2,
    "cases/dependent-constraints.dat-s": 2,
    "data/dialects/clrs-example.dat-s": 30,
    "data/dialects/loraine-tru3.dat-s": 0.0625,
    "data/dialects/moi-example_A.dat-s": 30,
    "data/dialects/moi-example_B.sdpa": 1,
    "data/dialects/ncpol2sdpa-chsh.dat-s": (1 - 2**0.5) / 2,
    "data/dialects/sdpa-example1.dat": -41.9,
    "data/dialects/sdpa-example1.dat-s": -41.9,
    "data/dialects/sdpa-example2.dat": 32.062693,
}
RAYS = {
    "cases/ray.dat-s": "infeasible",
    "data/sdplib/infp1.dat-s": "infeasible",
    "data/sdplib/infd1.dat-s": "unbounded",
}
each_method = pytest.mark.parametrize("method", ["auto", *METHODS])
with_and_without_presolve = pytest.mark.parametrize("flags", [(), ("--no-presolve",)])


def solve(name, *flags):
    return program("solve", shared(name), "--reduce", "none", "--json", *flags)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", SDPLIB)
def test_sdplib(name, method, tmp_path):
    path = f"data/sdplib/{name}.dat-s"
    answer = solve(path, "--method", method, "-o", tmp_path / "solution").json
    assert answer["status"] == "optimal"
    assert answer["value"] == pytest.approx(SDPLIB[name], rel=1e-6)
    assert check(shared(path), tmp_path / "solution").worst <= 1e-7


@pytest.mark.parametrize("name", ["hinf2", "hinf4", "hinf6", "hinf15"])
def test_the_errors_on_ill_posed_problems_are_small_and_true(name, tmp_path):
    path = f"data/sdplib/{name}.dat-s"
    answer = solve(path, "--precision", "double", "-o", tmp_path / "solution").json
    error = check(shared(path), tmp_path / "solution").worst
    assert error < (1e-4 if name == "hinf15" else 1e-6)
    assert (answer["status"] == "optimal") == (error <= 1e-7)


@each_method
@with_and_without_presolve
@pytest.mark.parametrize("name", SMALL)
def test_small_files(name, method, flags):
    answer = solve(name, "--method", method, *flags).json
    assert answer["status"] == "optimal"
    assert answer["value"] == pytest.approx(SMALL[name], rel=1e-6, abs=1e-6)


@each_method
@pytest.mark.parametrize("name", RAYS)
def test_rays(name, method):
    done = solve(name, "--method", method)
    assert (done.code, done.json["status"]) == (3, RAYS[name])


@each_method
@with_and_without_presolve
@pytest.mark.parametrize("name", ["cases/not-attained.dat-s", "data/dialects/moi-issue_1541.dat-s"])
def test_an_optimum_that_is_not_attained(name, method, flags):
    answer = solve(name, "--method", method, *flags).json
    assert answer["status"] in ("optimal", "inaccurate")
    assert answer["value"] == pytest.approx(0, abs=1e-4)


@each_method
@with_and_without_presolve
def test_growth_along_no_ray_is_never_optimal(method, flags):
    assert solve("cases/no-ray.dat-s", "--method", method, *flags).json["status"] != "optimal"
