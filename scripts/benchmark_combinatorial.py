"""Time the bounds for assignments and cuts, beside CSDP and DSDP."""

import math
from fractions import Fraction
from pathlib import Path
from statistics import median

from claims import SHARED, THREADS, Claims, Run, run_parts, symalg
from discrete_tables import published
from peers import run_peer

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
    run = symalg(*command, repeats=3)
    claims.value("nug12", run, 529.319, 2e-5)
    symalg(*command, "--export", path := folder / "nug12.dat-s")
    _beside(claims, "nug12", run, "csdp", path)


def maxcut(claims: Claims, folder: Path) -> None:
    run = symalg("maxcut", SHARED / "data/graphs/G11.txt", repeats=5)
    claims.value("G11", run, 629.1648, 1e-7)
    _beside(claims, "G11", run, "dsdp", SHARED / "data/sdplib/maxG11.dat-s")


def _beside(claims: Claims, name: str, run: Run, peer: str, path: Path) -> None:
    """Hold all our stages against the peer's solve. Starting Python is shown, and not counted."""
    theirs = [run_peer(peer, path, 1e-7, THREADS) for _ in range(3)]
    stages = sum(time for stage, time in run.answer["seconds"].items() if stage != "total")
    target = median(result.solve_seconds for result in theirs)
    claims.at_most(f"{name}, from reading to rounding, beside {peer}", stages, target, " s")
    whole = median(result.wall_seconds for result in theirs)
    print(f"       the whole processes took {run.seconds:.2f} s and {whole:.2f} s")


if __name__ == "__main__":
    run_parts(__doc__, [doubly_nonnegative, gangster, maxcut])
