from importlib import import_module

import pytest

from scripts.benchmark import NAMES
from scripts.common.claims import Claims
from scripts.common.comparison import compare, process


def checkout(folder, program):
    """Return a stand-in for a checkout, whose command states its own time."""
    (folder / "symalg").mkdir(parents=True)
    (folder / "symalg" / "__init__.py").touch()
    (folder / "symalg" / "__main__.py").write_text(program)
    return folder


def answering(seconds, status="optimal"):
    return f"""print('{{"timed": {seconds}, "status": "{status}"}}')"""


@pytest.mark.parametrize(
    ("program", "missed"),
    [
        (answering(1.09), 0),
        (answering(1.11), 1),
        (answering(0.5, "inaccurate"), 1),
        ("raise ValueError", 1),
    ],
)
def test_a_row_is_flagged_if_it_is_slower_or_worse(tmp_path, program, missed):
    ours, theirs = checkout(tmp_path / "ours", program), checkout(tmp_path / "theirs", answering(1))
    compare(claims := Claims(), [process("crossing", 5)], ours, theirs)
    assert claims.missed == missed


def test_a_row_that_the_other_checkout_lacks_is_listed(tmp_path, capsys):
    ours, theirs = checkout(tmp_path / "ours", answering(1)), checkout(tmp_path / "old", "exit(2)")
    compare(claims := Claims(), [process("crossing", 5)], ours, theirs)
    assert claims.missed == 0
    assert "crossing 5: 1.00 s; it fails in old" in capsys.readouterr().out


@pytest.mark.parametrize("name", NAMES)
def test_every_benchmark_loads_and_offers_rows(name):
    if name == "cvxpy":
        pytest.importorskip("cvxpy")
    assert callable(import_module(f"scripts.benchmarks.{name}").rows)
