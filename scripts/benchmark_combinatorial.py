"""Time the bounds for assignments and cuts, beside CSDP and DSDP."""

import math
from fractions import Fraction
from pathlib import Path
from statistics import median

from claims import SHARED, THREADS, Claims, run_parts, symalg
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
    theirs = run_peer("csdp", path, 1e-7, THREADS)
    claims.at_most("nug12, whole process beside CSDP's", run.seconds, theirs.wall_seconds, " s")


def maxcut(claims: Claims, folder: Path) -> None:
    run = symalg("maxcut", SHARED / "data/graphs/G11.txt", repeats=5)
    claims.value("G11", run, 629.1648, 1e-7)
    theirs = [
        run_peer("dsdp", SHARED / "data/sdplib/maxG11.dat-s", 1e-7, THREADS) for _ in range(3)
    ]
    solving = run.answer["seconds"]["solve"], median(peer.solve_seconds for peer in theirs)
    claims.at_most("G11, the solver beside DSDP's", *solving, " s")
    whole = run.seconds, median(peer.wall_seconds for peer in theirs)
    claims.at_most("G11, whole process beside DSDP's", *whole, " s")


if __name__ == "__main__":
    run_parts(__doc__, [doubly_nonnegative, gangster, maxcut])
