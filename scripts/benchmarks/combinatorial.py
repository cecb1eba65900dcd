"""Time the bounds for assignments and cuts, beside CSDP and DSDP."""

import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import median

from scripts.common.cases import published
from scripts.common.claims import SHARED, THREADS, Claims, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import run_peer

QAPLIB = SHARED / "data/qaplib"


def doubly_nonnegative(claims: Claims, folder: Path) -> None:
    for name, row in published("qap").items():
        if name.startswith("esc") or name == "tai256c":
            run = symalg("qap", QAPLIB / f"{name}.dat")
            claims.value(name, run, row.get("value", run.answer["value"]), 2e-5)
            claims.at_most(f"{name}, time", run.seconds, 10 if "printed" in row else 60, " s")
            if name == "tai256c":
                claims.at_most("tai256c, memory", run.gigabytes, 2, " GB")
    symalg("qap", QAPLIB / "esc64a.dat", "--certificate", path := folder / "proof.json")
    checked = symalg("verify", path, "--against", QAPLIB / "esc64a.dat").answer
    proven = checked["valid"] and math.ceil(Fraction(checked["bound"])) == 98
    claims.holds("esc64a, a proof of 98", proven, checked["claim"])


def gangster(claims: Claims, folder: Path) -> None:
    command = "qap", QAPLIB / "nug12.dat", "--relaxation", "gangster"
    claims.value("nug12", symalg(*command), 529.319, 2e-5)
    symalg(*command, "--export", path := folder / "nug12.dat-s")
    _beside(claims, "nug12", command, "csdp", path)


def maxcut(claims: Claims, folder: Path) -> None:
    command = "maxcut", SHARED / "data/graphs/G11.txt"
    claims.value("G11", symalg(*command), 629.1648, 1e-7)
    _beside(claims, "G11", command, "dsdp", SHARED / "data/sdplib/maxG11.dat-s")


def _beside(claims: Claims, name: str, command: tuple, peer: str, path: Path) -> None:
    """Hold all our stages against the peer's solve. Starting and loading are not counted."""
    # Taking turns spreads the machine's slow spells over both.
    turns = [(symalg(*command), run_peer(peer, path, 1e-7, THREADS)) for _ in range(5)]
    ours, theirs = zip(*turns, strict=True)
    clocks = [run.answer["seconds"] for run in ours]
    stages = median(sum(clock.values()) - clock["total"] - clock.get("load", 0) for clock in clocks)
    target = median(result.solve_seconds for result in theirs)
    claims.at_most(f"{name}, from reading to rounding, beside {peer}", stages, target, " s")
    wholes = median(run.seconds for run in ours), median(run.wall_seconds for run in theirs)
    print("       the whole processes took {:.2f} s and {:.2f} s".format(*wholes))


def rows(folder: Path) -> Iterator[Row]:
    for name in "esc64a", "esc128", "tai256c":
        yield process("qap", QAPLIB / f"{name}.dat", quick=name == "esc64a")
    yield process("qap", QAPLIB / "nug12.dat", "--relaxation", "gangster")
    yield process("maxcut", SHARED / "data/graphs/G11.txt", quick=True)


if __name__ == "__main__":
    run_parts(__doc__, [doubly_nonnegative, gangster, maxcut])
