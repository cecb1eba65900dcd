"""Time the solver in extended precision beside SDPA-GMP, and on two hard problems.

The peer is the package sdpa-multiprecision, of the extra ``benchmark``.
"""

import json
import statistics
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from scripts.common.claims import SHARED, THREADS, Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import measure

TOLERANCE = 1e-30
TIMED = "theta1", "control3", "mcp100", "theta2"
_PEER = """
import json, sys, time, sdpap
problem, tolerance = sdpap.importsdpa(sys.argv[1]), float(sys.argv[2])
options = dict(epsilonStar=tolerance, epsilonDash=tolerance, numThreads=int(sys.argv[3]))
options.update(maxIteration=1000, lambdaStar=1e4, mpfPrecision=200, print="no")
_, _, found, seconds, inner = sdpap.solve(*problem, options)
print()
print(json.dumps([inner["phasevalue"], found["primalObj"], seconds["sdpa"]]))
"""


def _path(name: str) -> Path:
    return SHARED / f"data/sdplib/{name}.dat-s"


def _solve(name: str, repeats: int = 1) -> Run:
    return symalg("solve", _path(name), "--tolerance", TOLERANCE, repeats=repeats)


def beside_sdpa_gmp(claims: Claims, folder: Path) -> None:
    """Compare all our stages between reading and printing with the peer's compiled solver."""
    ratios = []
    for name in TIMED:
        done = measure([sys.executable, "-c", _PEER, _path(name), TOLERANCE, THREADS], THREADS)
        if done.code:
            sys.exit(f"the peer failed:\n{done.errors[-500:]}")
        (line,) = (line for line in done.output.splitlines() if line.startswith('["'))
        phase, value, theirs = json.loads(line)
        run = _solve(name, repeats=3)
        stages = run.answer["seconds"]
        ours = stages["total"] - stages.get("read", 0) - stages.get("load", 0)
        print(f"       {name}: {ours:.2f} s, {run.seconds:.2f} s in all; SDPA-GMP {theirs:.1f} s")
        print(f"       ({phase}, with {done.cpu_seconds:.1f} s of CPU)")
        claims.value(name, run, -value, 1e-9)
        ratios.append(theirs / ours)
        claims.at_least(f"{name}, ahead of SDPA-GMP", ratios[-1], 1)
    claims.at_least("ahead in the geometric mean", statistics.geometric_mean(ratios), 10)


def trto4(claims: Claims, folder: Path) -> None:
    run = symalg("solve", SHARED / "data/large/trto4.dat-s.gz", "--precision", 160)
    claims.value(f"trto4, in {run.seconds:.0f} s", run, 12765.82)


def kissing_record(claims: Claims, folder: Path) -> None:
    options = "--degree", 17, "--certificate", folder / "eleven.json"
    proving, checking = symalg("kissing", 11, *options), symalg("verify", folder / "eleven.json")
    proven = checking.answer["valid"] and Fraction(checking.answer["bound"]) < 869
    claims.holds("the kissing number in dimension 11", proven, checking.answer["claim"])
    claims.at_most("its proof and check", proving.seconds + checking.seconds, 3600, " s")


def rows(folder: Path) -> Iterator[Row]:
    for name in TIMED:
        yield process("solve", _path(name), "--tolerance", TOLERANCE, quick=name == "theta1")


if __name__ == "__main__":
    run_parts(__doc__, [beside_sdpa_gmp], long=[trto4, kissing_record])
