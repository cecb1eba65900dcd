"""Ranges of parameters, and what a row may claim."""

import csv
import io
import json
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import symalg
from symalg.applications import crossing
from symalg.display.markup import Table
from symalg.formats.workdir import read_checkpoint
from symalg.runtime.executors import as_finished, using_executor
from symalg.runtime.progress import report, run
from tests.program import program


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(*arguments, code=0):
    done = program(*arguments, "--table", "csv", "--quiet")
    assert done.code == code, done.errors
    return list(csv.DictReader(io.StringIO(done.output)))


def column(rows, key):
    return [row[key] for row in rows]


def test_delsartes_bounds_are_the_published_ones_in_the_order_asked_for():
    rows = table("code", "15..16,12,16", "6,8", "--bound", "delsarte")
    found = [(row["n"], row["d"], row["integer_bound"]) for row in rows]
    assert [" ".join(row) for row in found] == [
        *("15 6 128", "15 8 16", "16 6 256", "16 8 32", "12 6 24", "12 8 4")
    ]
    assert set(column(rows, "evidence")) == {"exact"}


def test_numerical_rows_are_on_the_safe_side_of_known_optima():
    rows = table("kissing", "8,24", "--bound", "lp", "--degree", 10)
    assert column(rows, "integer_bound") == ["240", "196560"]
    assert all(Fraction(row["safe_value"]) >= int(row["integer_bound"]) for row in rows)
    three, five = table("crossing", "3,5")
    assert 0.4999 < Fraction(three["safe_value"]) <= Fraction(1, 2)
    assert 1.9472 < float(five["safe_value"]) <= 1.5 + math.sqrt(5) / 5
    assert (three["safe_ratio"], three["evidence"]) == ("0.6666", "numerical")


@pytest.mark.parametrize(
    ("command", "side"),
    [("code 8,9 4", 1), ("kissing 3,4 --bound lp --cos -1/7", 1), ("crossing 4..5", -1)],
)
def test_a_proven_row_says_no_more_than_its_certificate(command, side):
    rows = program(*command.split(), "--certificate", "a/b", "--json").json["rows"]
    assert len(set(column(rows, "certificate"))) == 2
    for row in rows:
        bound = symalg.verify(row["certificate"]).bound
        assert row["evidence"] == "proven"
        assert 0 <= side * (Fraction(row["safe_value"]) - bound) < 1e-5
        assert side < 0 or row["integer_bound"] == math.floor(bound)


def test_a_proof_of_the_other_side_proves_no_row():
    (row,) = table("code", 9, 4, "--certificate", "proofs", "--side", "lower")
    assert row["evidence"] == "numerical"
    assert "proves only" in row["note"]


def test_a_row_whose_proof_fails_is_not_proven_or_saved(monkeypatch):
    def refuse(*arguments, **options):
        raise symalg.CertificateError("no margin")

    monkeypatch.setattr("symalg.pipeline.proving.certify.certify", refuse)
    (row,) = table("crossing", 4, "--certificate", "proofs", "--workdir", "work", code=1)
    assert (row["evidence"], row["certificate"]) == ("numerical", "")
    assert "no margin" in row["note"]
    assert not list(Path("work").glob("row-*"))


def test_an_inaccurate_row_has_no_number_or_delsartes():
    hopeless = "--tolerance", "1e-20", "--method", "dual-scaling", "--precision", "double"
    (row,) = table("crossing", 5, *hopeless, code=1)
    assert (row["safe_value"], row["safe_ratio"], row["evidence"]) == ("", "", "none")
    (row,) = table("code", 9, 4, *hopeless, code=1)
    assert (row["integer_bound"], row["evidence"]) == ("25", "exact")
    assert row["status"] != "optimal"
    assert "Delsarte" in row["note"]


def test_failures_are_marked_and_the_rest_go_on(monkeypatch):
    formulate = crossing.formulate
    monkeypatch.setattr(crossing, "formulate", lambda r, s: 1 / 0 if r == 4 else formulate(r, s))
    rows = table("crossing", "2,4,40,5", code=1)
    assert column(rows, "status") == ["failed", "failed", "failed", "optimal"]
    assert "at least 3" in rows[0]["note"]
    assert column(rows, "safe_value")[:3] == ["", "", ""]
    assert column(table("crossing", "1..2", code=2), "evidence") == ["none", "none"]


def test_each_case_has_its_own_time_limit(monkeypatch):
    formulate, clocks = crossing.formulate, []

    def slow(r, symmetry):
        with run() as clock:
            clocks.append(clock)
            if r == 4:
                clock.deadline = 0.0
                report(1, 2)
        return formulate(r, symmetry)

    monkeypatch.setattr(crossing, "formulate", slow)
    rows = table("crossing", "3..5", "--time-limit", 1000, code=1)
    assert column(rows, "status") == ["optimal", "limit", "optimal"]
    assert len(set(map(id, clocks))) == 3


def test_a_table_resumes_and_proves_again_what_was_lost(monkeypatch):
    options = "--workdir", "work", "--certificate", "proofs"
    first = table("crossing", "3..5", *options)
    Path(first[1]["certificate"]).write_text(Path(first[2]["certificate"]).read_text())
    formulate, solved = crossing.formulate, []
    monkeypatch.setattr(crossing, "formulate", lambda r, s: solved.append(r) or formulate(r, s))
    again = table("crossing", "3..6", *options)
    assert solved == [4, 6]
    assert [again[0], again[2]] == [first[0], first[2]]
    assert symalg.verify(again[1]["certificate"]).bound <= 1
    table("crossing", 3, *options, "--tolerance", "1e-5")
    assert solved == [4, 6, 3]


def test_the_sample_of_a_saved_row_opens():
    (path,) = (Path(__file__).parents[1] / "samples" / "workdir-table-1").glob("row-*.npz")
    with np.load(path) as archive:
        arrays = read_checkpoint(path, "row", str(archive["key"]))
    assert json.loads(str(arrays["keys"]))["integer_bound"] == 256


def test_cases_run_on_dask():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(1, threads_per_worker=1, processes=False, **options) as cluster:
        address = "--scheduler", cluster.scheduler_address
        rows = table("crossing", "2..4", "--certificate", "proofs", *address, code=1)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 3
    assert rows == table("crossing", "2..4", "--certificate", "proofs", code=1)


def test_an_executor_hands_back_errors_as_outcomes():
    with ThreadPoolExecutor(2) as executor, using_executor(executor):
        found = dict(as_finished(lambda x: 1 / x, {5: 0, 7: 4}))
    assert isinstance(found[5], ZeroDivisionError)
    assert found[7] == 0.25


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("9..8 4", "is empty"),
        ("8.. 4", "nor a range"),
        ("8,,9 4", "nor a range"),
        ("x 4", "'x' is not a valid integer."),
        ("1..99999999999 4", "at most 10,000"),
        ("1..200 1..200", "40,000"),
        ("8,9 4 --plot p.png", "single case"),
        ("8,9 4 --export p", "single case"),
        ("8,9 4 --exact", "needs --certificate"),
        ("8,9 4 --tolerance 2", "between 0 and 1"),
        ("8,9 4 --certificate taken", "it is a file"),
    ],
)
def test_what_is_wrong_in_every_row_is_refused_once(arguments, cause):
    Path("taken").touch()
    done = program("code", *arguments.split())
    assert (done.code, done.output) == (2, "")
    assert cause in done.errors


def test_users_text_stays_text():
    (row,) = table("kissing", 3, "--cos", '=HYPERLINK("x")', code=2)
    assert row["cos"] == '\'=HYPERLINK("x")'
    (row,) = table("code", 5, 3, "--bound", "delsarte", "--certificate", "@proofs")
    assert row["certificate"].startswith("'@")
    latex = program("kissing", 3, "--cos", r"\input{x}%&≥", "--table", "latex").output
    assert r"\textbackslash{}input\{x\}\%\&$\ge$" in latex
    assert r"\input" not in latex
    odd = Table(["a"], [["\t+1"], ["−1"], ["<b>|\n"]])
    assert odd.csv().splitlines()[1:3] == ["' +1", "'−1"]
    assert r"\<b\>\| " in odd.markdown()
    assert "<b>" not in odd.html()


@pytest.mark.parametrize("style", ["latex", "markdown"])
def test_each_row_of_each_style_names_its_evidence(style):
    lines = program("crossing", "2..3", "--table", style).output.splitlines()
    assert any("failed (1)" in line and "none" in line for line in lines)
    assert any("0.6666" in line and "numerical" in line for line in lines)
    assert any("not proven" in line for line in lines)
