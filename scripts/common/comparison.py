"""Timing the rows of the benchmarks on two checkouts, which take turns."""

import json
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from scripts.common.claims import THREADS, Claims
from scripts.common.peers import measure

#: A row may take this many times as long as on the other checkout.
ALLOWED = 1.1
# A row that looks too slow gets further turns, since noise only ever adds time.
_TURNS, _MOST_TURNS = 3, 7
# After so many seconds one turn is enough for a row that keeps up.
_LONG = 4
# The other checkout is stopped once it has taken so many times as long, and this many seconds.
_PATIENCE, _LEAST_PATIENCE = 2, 10
_TIMED = """
import json, time, symalg
{setup}
started = time.perf_counter()
{timed}
print(json.dumps(dict(timed=time.perf_counter() - started)))
"""


@dataclass(frozen=True)
class Row:
    """Arguments for Python that use only the public interface, and print one JSON object.

    Each checkout runs its rows in order in a folder of its own, so a row may read an earlier
    one's file. The ``quick`` rows take a few seconds at most.
    """

    name: str
    arguments: tuple[Any, ...]
    quick: bool


def process(*arguments: Any, quick: bool = False) -> Row:
    """Return the row that times a whole process of ``symalg``."""
    name = " ".join(a.name if isinstance(a, Path) else str(a) for a in arguments)
    return Row(name[:70], ("-m", "symalg", *arguments, "--json"), quick)


def statement(name: str, setup: str, timed: str, quick: bool = False) -> Row:
    """Return the row that times some Python code, after the code ``setup``."""
    return Row(name, ("-c", _TIMED.format(setup=setup, timed=timed)), quick)


#: A checkout, and the folder in which its rows run.
Side = tuple[Path, str]


class _Turn(NamedTuple):
    seconds: float
    wall: float
    status: str


def compare(claims: Claims, rows: Iterable[Row], ours: Path, theirs: Path) -> None:
    """Claim for each row that our least time is within `ALLOWED` of theirs, with their status.

    A row that they do not offer, or in which they are far behind, is only listed.
    """
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        for row in rows:
            try:
                _compare_row(claims, row, (ours, first), (theirs, second))
            except _NoAnswer as error:
                claims.holds(row.name, False, str(error))


class _NoAnswer(RuntimeError):
    """A row fails or runs out of time."""


def _compare_row(claims: Claims, row: Row, ours: Side, theirs: Side) -> None:
    own, other, started = [], [], time.perf_counter()
    for turn in range(1, _MOST_TURNS + 1):
        own.append(_run(row, *ours))
        try:
            other.append(_run(row, *theirs, max(_PATIENCE * own[-1].wall, _LEAST_PATIENCE)))
        except _NoAnswer as reason:
            print(f"       {row.name}: {own[-1].seconds:.2f} s; {reason}", flush=True)
            return
        first, second = min(own), min(other)
        enough = turn >= _TURNS or time.perf_counter() - started > _LONG
        if (ratio := first.seconds / second.seconds) <= ALLOWED and enough:
            break
    figures = f"{first.seconds:.2f} s against {second.seconds:.2f} s, {ratio - 1:+.0%}"
    if first.status != second.status:
        figures += f"; {first.status} against {second.status}"
    claims.holds(row.name, ratio <= ALLOWED and first.status in (second.status, "optimal"), figures)


def _run(row: Row, checkout: Path, folder: str, limit: float | None = None) -> _Turn:
    # An installed package has its bytecode, so neither checkout may go without.
    python = ["env", "-u", "PYTHONDONTWRITEBYTECODE", f"PYTHONPATH={checkout}", sys.executable]
    done = measure([*python, *row.arguments], THREADS, limit, folder)
    if done.code is None:
        raise _NoAnswer(f"{checkout.name} was stopped after {limit:.0f} s")
    if done.code == 2 or not done.output:
        raise _NoAnswer(f"it fails in {checkout.name}: {done.errors.strip()[-100:]!r}")
    if "compiling kernels" in done.errors:
        done = measure([*python, *row.arguments], THREADS, None, folder)
    answer = json.loads(done.output)
    status = answer.get("status", answer.get("valid"))
    return _Turn(answer.get("timed", done.wall_seconds), done.wall_seconds, str(status))
