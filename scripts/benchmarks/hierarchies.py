"""Time the moment hierarchies with their proofs, and I3322 beside ncpol2sdpa with CSDP."""

import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from scripts.common.claims import THREADS, Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import installed, measure, run_peer

CHSH = "A0*B0+A0*B1+A1*B0-A1*B1"
MERMIN = "A1*B0*C0+A0*B1*C0+A0*B0*C1-A1*B1*C1"
I3322 = "-A0-A1-B0-B1-A0*B0-A0*B1-A0*B2-A1*B0-A1*B1+A1*B2-A2*B0+A2*B1"
I3322_LEVELS = {1: 5.5, 2: 5.0037589, 3: 5.0035022, 4: 5.0035015, 5: 5.0035015}
MOTZKIN = "x^4*y^2+x^2*y^4-3*x^2*y^2+1"
ROBINSON = "x^6+y^6+1-x^4*y^2-x^2*y^4-x^4-y^4-x^2-y^2+3*x^2*y^2"
HEXAGONAL = "2*(x^2+y^2)^3-(x^6-15*x^4*y^2+15*x^2*y^4-y^6)-3*(x^2+y^2)"
_SUMS = {k: f"({'+'.join(f'x{i}^{k}' for i in range(20))})" for k in (1, 2, 4)}
BALL = f"{_SUMS[2]} <= 20"
# Each has its minimum at ±(1, ..., 1). The second has every term of degree 4.
QUARTICS = {f"{_SUMS[4]}-{_SUMS[1]}^2": -380, f"{_SUMS[4]}-{_SUMS[1]}^4/400": -380}

# The same relaxation, as a user of ncpol2sdpa states it. It minimises.
_NCPOL2SDPA = """
import sys
from ncpol2sdpa import SdpRelaxation, generate_operators
A, B = (generate_operators(party, 3, hermitian=True) for party in "AB")
rules = {x**2: 1 for x in A + B} | {b * a: a * b for a in A for b in B}
value = (-A[0] - A[1] - B[0] - B[1] - A[0]*B[0] - A[0]*B[1] - A[0]*B[2]
         - A[1]*B[0] - A[1]*B[1] + A[1]*B[2] - A[2]*B[0] + A[2]*B[1])
relaxation = SdpRelaxation(A + B)
relaxation.get_relaxation(4, objective=-value, substitutions=rules)
relaxation.write_to_file(sys.argv[1])
"""


def proven(claims: Claims, folder: Path, name: str, value: float, *arguments: Any) -> Run:
    """Run a command with its proof, and hold the value and the verified bound to ``value``."""
    run = symalg(*arguments, "--certificate", folder / "proof.json")
    check = symalg("verify", folder / "proof.json")
    found = [run.answer["value"], float(Fraction(check.answer["bound"]))]
    near = all(math.isclose(x, value, rel_tol=1e-6, abs_tol=1e-6) for x in found)
    figures = f"{found[1]:.9g} in {run.seconds:.2f} s, checked in {check.seconds:.2f} s"
    claims.holds(f"{name} is proven", run.answer["status"] == "optimal" and near, figures)
    return run


def i3322(claims: Claims, folder: Path, level: int) -> Run:
    name, value = f"I3322 at level {level}", I3322_LEVELS[level]
    return proven(claims, folder, name, value, "bell", I3322, "--level", level)


def bell(claims: Claims, folder: Path) -> None:
    for name, expression, optimum in ("CHSH", CHSH, "2*sqrt(2)"), ("Mermin", MERMIN, "4"):
        run = symalg("bell", expression, "--exact", "--certificate", folder / "exact.json")
        claims.holds(f"{name} is exactly {optimum}", run.answer["optimum"] == optimum)
    *_, run = (i3322(claims, folder, level) for level in range(1, 5))
    claims.holds("I3322 has a group of order 8", run.answer["group_order"] == "8")
    claims.at_most("I3322 at level 4, with its proof", run.seconds, 10, " s")


def peer(claims: Claims, folder: Path) -> None:
    if not find_spec("ncpol2sdpa") or "csdp" not in installed():
        claims.holds("ncpol2sdpa and CSDP are installed", False)
        return
    ours, path = i3322(claims, folder, 4), folder / "i3322.dat-s"
    stating = measure([sys.executable, "-c", _NCPOL2SDPA, path], THREADS)
    solving = run_peer("csdp", path, 1e-7, THREADS)
    processor = stating.cpu_seconds + solving.cpu_seconds
    figures = (
        f"{solving.status} at {solving.value}; {stating.wall_seconds:.1f} s to state and "
        f"{solving.wall_seconds:.1f} s to solve, {processor:.1f} s CPU"
    )
    agrees = math.isclose(-(solving.value or 0), ours.answer["value"], rel_tol=1e-6)
    claims.holds("ncpol2sdpa with CSDP agrees", agrees, figures)
    theirs = stating.wall_seconds + solving.wall_seconds
    claims.at_least("I3322 at level 4, ahead of ncpol2sdpa with CSDP", theirs / ours.seconds, 10)


def level5(claims: Claims, folder: Path) -> None:
    claims.at_most("I3322 at level 5, with its proof", i3322(claims, folder, 5).seconds, 600, " s")


def graphs(claims: Claims, folder: Path) -> None:
    options = "--level", 2, "--prime"
    run = proven(claims, folder, "Paley(61) at level 2", 5.099850, "theta", "paley:61", *options)
    claims.at_most("Paley(61) at level 2, with its proof", run.seconds, 5, " s")
    near = [(a, b) for a in (0, 1, 6) for b in (0, 1, 6) if a or b]
    pairs = [(v, (v // 7 + a) % 7 * 7 + (v + b) % 7) for v in range(49) for a, b in near]
    edges = [f"e {u + 1} {v + 1}\n" for u, v in pairs if u < v]
    (path := folder / "square.col").write_text(f"p edge 49 {len(edges)}\n{''.join(edges)}")
    proven(claims, folder, "the strong square of C_7", 10.008575, "theta", path, *options)


def polynomials(claims: Claims, folder: Path) -> None:
    disc = "--subject-to", "x^2+y^2 <= 4"
    for name, p, order, count in ("Motzkin", MOTZKIN, 3, 4), ("Robinson", ROBINSON, 4, 8):
        run = proven(
            claims, folder, f"{name}, order {order},", 0, "sos", p, *disc, "--order", order
        )
        claims.holds(f"{name} has {count} minimisers", len(run.answer["minimizers"]) == count)
    for kind, (p, value) in zip(("sparse", "dense"), QUARTICS.items(), strict=True):
        name = f"a {kind} symmetric quartic in 20 variables on a ball"
        proven(claims, folder, name, value, "sos", p, "--subject-to", BALL)
        claims.at_most(name, symalg("sos", p, "--subject-to", BALL).seconds, 5, " s")
    sine = math.sqrt(3) / 2
    np.savez(group := folder / "dihedral.npz", [[0.5, -sine], [sine, 0.5]], [[1, 0], [0, -1]])
    for name, constraints in ("the hexagonal sextic", ()), ("the same on a disc", disc):
        run = proven(claims, folder, name, -2, "sos", HEXAGONAL, *constraints, "--group", group)
        claims.holds(f"{name} is reduced by a group of order 12", run.answer["group_order"] == "12")


def rows(folder: Path) -> Iterator[Row]:
    proof = "--certificate", "proof.json"
    yield process("bell", I3322, "--level", 4, *proof, quick=True)
    yield process("theta", "paley:61", "--level", 2, "--prime", *proof, quick=True)
    for p in QUARTICS:
        yield process("sos", p, "--subject-to", BALL)


if __name__ == "__main__":
    run_parts(__doc__, [bell, level5, graphs, polynomials], long=[peer])
