"""Time proving and checking, and see how much of each value a proof gives up."""

import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx

from scripts.common.claims import SHARED, Claims, run_parts, symalg
from scripts.common.comparison import Row, process

SDPLIB = [
    "theta1",
    "mcp100",
    "truss1",
    "control1",
    "control3",
    "arch0",
    "gpp100",
    "qap5",
    "maxG11",
    "thetaG11",
]
#: The seconds that the first release took to check each proof, on the machine of the manual.
LARGEST = {("crossing", "10"): 14.0, ("theta", "er:1009", "--prime"): 7.8}


def proof(claims: Claims, folder: Path, name: str, *arguments: Any) -> None:
    run = symalg(*arguments, "--certificate", path := folder / "proof.json")
    if run.answer["certified"] is None:
        return claims.holds(name, False, run.answer["certificate_error"])
    check, value = symalg("verify", path), run.answer["value"]
    loss = abs(Fraction(run.answer["certified"]) / value - 1)
    figures = (
        f"within {loss:.0e}, proven in {run.answer['seconds']['certificate']:.2f} s, "
        f"checked in {check.seconds:.2f} s, {math.ceil(path.stat().st_size / 1000):,} kB"
    )
    return claims.holds(name, check.answer["valid"] and loss <= 1e-6, figures)


def crossing_nine(claims: Claims, folder: Path) -> None:
    plain = symalg("crossing", 9, repeats=5)
    proving = symalg("crossing", 9, "--certificate", path := folder / "proof.json", repeats=5)
    checking = symalg("verify", path, repeats=5)
    # The difference of two runs is noisy, but cannot truly be less than the proof's own stage.
    extra = max(proving.seconds - plain.seconds, proving.answer["seconds"]["certificate"])
    claims.at_most("crossing 9, proving", extra, plain.seconds, " s")
    claims.at_most("crossing 9, checking", checking.seconds, plain.seconds, " s")


def largest(claims: Claims, folder: Path) -> None:
    """Check the two largest proofs, in at most twice the time that the first release took."""
    for arguments, released in LARGEST.items():
        symalg(*arguments, "--certificate", path := folder / "proof.json")
        checking, name = symalg("verify", path), " ".join(arguments)
        claims.holds(f"{name}, valid", checking.answer["valid"])
        claims.at_most(f"{name}, checking", checking.seconds, 2 * released, " s")


def applications(claims: Claims, folder: Path) -> None:
    for r in range(5, 10):
        proof(claims, folder, f"crossing {r}", "crossing", r)
    for q in 31, 157:
        proof(claims, folder, f"ϑ′(ER({q}))", "theta", f"er:{q}", "--prime")
    nx.write_graph6(nx.gnp_random_graph(150, 0.1, seed=0), path := folder / "random.g6")
    proof(claims, folder, "ϑ of a random graph on 150 vertices", "theta", path)


def sdplib(claims: Claims, folder: Path) -> None:
    for name in SDPLIB:
        proof(claims, folder, name, "solve", SHARED / "data" / "sdplib" / f"{name}.dat-s")


def rows(folder: Path) -> Iterator[Row]:
    cases = [("crossing", 9), ("theta", "er:157", "--prime")]
    cases += [("solve", SHARED / f"data/sdplib/{name}.dat-s") for name in SDPLIB]
    for k, arguments in enumerate(cases):
        yield process(*arguments, "--certificate", f"proof-{k}.json", quick=k == 1)
        yield process("verify", f"proof-{k}.json", quick=k == 1)


if __name__ == "__main__":
    run_parts(__doc__, [crossing_nine, applications, sdplib], long=[largest])
