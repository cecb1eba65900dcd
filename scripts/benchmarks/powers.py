"""Time the bounds that rest on symmetric powers."""

import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from scripts.common.claims import SHARED, THREADS, Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import measure, run_peer

# The command, its value, the whole number that it proves, and the most seconds.
THETA = (7 / (1 + 1 / math.cos(math.pi / 7))) ** 12
HEADLINES = [
    (("code", 22, 8, "--weight", 11), 680.97372, 680, 5),
    (("theta", "cycle:7", "--power", 12), THETA, int(THETA), 10),
    (("code", 20, 8, "--bound", "quadruple"), 256, 256, 60),
]


def proven(claims: Claims, folder: Path, command: tuple[Any, ...], whole: int) -> Run:
    """Run a command with its proof, and check that in another process."""
    run = symalg(*command, "--certificate", folder / "proof.json")
    check = symalg("verify", folder / "proof.json")
    bound, name = Fraction(check.answer["bound"]), " ".join(map(str, command))
    right = run.answer["status"] == "optimal" and int(bound) == run.answer["integer_bound"] == whole
    figures = f"{float(bound):.10g}, in {run.seconds:.1f} s and {run.gigabytes:.2f} GB"
    claims.holds(f"{name}, proven", right, f"{figures}; verified in {check.seconds:.1f} s")
    return run


def headlines(claims: Claims, folder: Path) -> None:
    for command, value, whole, seconds in HEADLINES:
        run, name = proven(claims, folder, command, whole), " ".join(map(str, command))
        claims.value(name, run, value)
        claims.at_most(f"{name}, time", run.seconds, seconds, " s")


def yardstick(claims: Claims, folder: Path) -> None:
    """A separate model of A(20, 8), solved by CSDP, without a proof."""
    script, path = SHARED / "yardsticks" / "quadruple_bound.py", folder / "quadruple.dat-s"
    stated = measure([sys.executable, script, 20, 8, path, 256], THREADS)
    solved = run_peer("csdp", path, threads=THREADS, time_limit=60)
    figures = f"{stated.wall_seconds:.1f} s to state, and {solved.solve_seconds:.1f} s to solve"
    print(f"       the yardstick with CSDP: {solved.status}, {solved.value}; {figures}")


def rows(folder: Path) -> Iterator[Row]:
    for command, _, _, seconds in HEADLINES:
        yield process(*command, "--certificate", "proof.json", quick=seconds <= 5)


if __name__ == "__main__":
    run_parts(__doc__, [headlines, yardstick])
