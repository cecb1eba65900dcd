import math
import os
import re
import signal
import subprocess
import sys

import click
import pytest

from symalg.cli import main
from tests.outside import csdp_optimum
from tests.program import program
from tests.published import CROSSING, DATA

COMMANDS = main.program.list_commands(click.Context(main.program))
HEAVY = {"numpy", "scipy", "numba", "sympy", "networkx", "cvxpy", "matplotlib", "distributed"}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(command):
    done = program(command, "--help")
    assert done.code == 0
    assert re.search(rf"Examples?:.*\n +symalg {command} ", done.output, re.DOTALL)


def test_help_loads_no_heavy_library():
    code = "import sys; from symalg.cli.main import run; run(['--help']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "symalg.cli.commands.theta" in done.stdout
    assert not HEAVY & set(done.stdout.split())


def test_a_small_run_loads_only_numpy_and_scipy():
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from symalg.cli.main import main; main()"
    )
    words = subprocess.check_output([sys.executable, "-c", code, "crossing", "5"], text=True)
    assert "1.94721" in words
    unwanted = HEAVY - {"matplotlib"} | {"flint", "igraph", "numpy.f2py.f2py2e", "unittest"}
    assert unwanted & set(words.split()) == {"numpy", "scipy"}


def test_crossing_prints_bounds_that_are_rounded_down():
    done = program("crossing", 7)
    assert done.code == 0
    assert "cr(K_{7,s}) ≥ 2.1796 s² − 4.5 s" in done.output


def test_the_json_accounts_for_the_whole_algebra():
    answer = program("crossing", 7, "--json").json
    assert (answer["version"], answer["status"], answer["certified"]) == (1, "optimal", None)
    assert answer["dual"] == answer["value"] <= answer["primal"]
    assert max(answer["errors"].values()) <= 1e-7
    assert (answer["order"], answer["dimension"], answer["group_order"]) == (720, 78, "10080")
    assert sum(block["size"] ** 2 for block in answer["blocks"]) == 78
    assert sum(block["size"] * block["multiplicity"] for block in answer["blocks"]) == 720
    assert answer["seconds"]["solve"] < answer["seconds"]["total"]


@pytest.mark.parametrize("route", ["blocks", "regular"])
def test_csdp_solves_the_export_to_our_value(route, tmp_path):
    path = tmp_path / "seven.dat-s"
    answer = program("crossing", 7, "--reduce", route, "--export", path, "--json").json
    value = answer["export_sign"] * csdp_optimum(path)
    assert value == pytest.approx(CROSSING[7]["value"], rel=1e-6)


def test_theta_takes_a_group_and_weights_from_files(tmp_path):
    (group := tmp_path / "group").write_text("(2,5)(3,4)\n")
    (weights := tmp_path / "weights").write_text("3\n3\n3\n3\n3\n")
    answer = program("theta", "cycle:5", "--group", group, "--weights", weights, "--json").json
    assert (answer["group_order"], answer["integer_bound"]) == ("2", 6)
    assert answer["value"] == pytest.approx(3 * math.sqrt(5), rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["crossing", 14], "would need"),
        (["crossing", 2], "at least 3"),
        (["crossing", "nine"], "nine"),
        (["crossing", 5, "--tolerance", "nan"], "tolerance"),
        (["crossing", 5, "--time-limit", -1], "time"),
        (["crossing", 5, "--export", DATA / "absent" / "file"], "folder does not exist"),
        (["theta", "er:6"], "prime power"),
        (["theta", DATA / "absent.col"], "absent.col"),
        (["solve", DATA], "folder"),
        (["verify", DATA / "absent" / "proof.json"], "no such file"),
    ],
)
def test_bad_input_exits_2_with_the_cause(arguments, cause):
    done = program(*arguments, "--json")
    assert (done.code, set(done.json)) == (2, {"version", "error"})
    assert cause in done.json["error"]
    assert cause in done.errors


def test_a_certificate_that_is_read_only_is_verified(tmp_path, monkeypatch):
    program("code", 6, 4, "--bound", "delsarte", "--certificate", path := tmp_path / "proof.json")
    # File modes do not bind the superuser.
    monkeypatch.setattr(os, "access", lambda path, mode, **_: not mode & os.W_OK)
    assert program("verify", path).output.startswith("valid: A(6, 4) ≤ 4")


@pytest.mark.parametrize(
    "line",
    [
        "solve FILE -o FILE",
        "reduce FILE -o FILE",
        "theta FILE --certificate FILE",
        "truss FILE --export FILE",
        "algebra --group FILE --save FILE",
        "crossing 5 --export FILE --certificate FILE",
    ],
)
def test_no_output_replaces_an_input_or_another_output(line, tmp_path):
    (path := tmp_path / "file").write_text("precious")
    done = program(*(path if word == "FILE" else word for word in line.split()))
    assert (done.code, "would overwrite" in done.errors, path.read_text()) == (2, True, "precious")


@pytest.mark.parametrize(("r", "has_point"), [(5, True), (9, False)])
def test_a_time_limit_gives_no_bound(r, has_point):
    done = program("crossing", r, "--time-limit", 0, "--json")
    assert (done.code, done.json["status"]) == (1, "limit")
    assert (done.json["value"] is not None) == has_point
    assert "cr(" not in program("crossing", r, "--time-limit", 0).output


def test_an_interrupt_exits_130_without_a_traceback():
    # A shell's background job ignores interrupts, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    command = [sys.executable, "-m", "symalg", "crossing", "12"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline()
        process.send_signal(signal.SIGINT)
        errors = process.stderr.read()
    assert process.returncode == 130
    assert "interrupted" in errors
    assert "Traceback" not in errors
