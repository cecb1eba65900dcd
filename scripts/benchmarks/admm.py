"""Time ADMM on problems without symmetry: the QAP beside a plain ADMM, ϑ and CVXPY beside SCS."""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scripts.common.claims import SHARED, THREADS, Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import measure

LARGE = SHARED / "data/large"
#: Lower bounds on the doubly nonnegative bound, the least cost, and the seconds allowed.
QAP = {"nug20": (2506.34, 2570, 20), "tai20a": (671674.9, 703482, 20), "nug30": (5949.4, 6124, 180)}
#: Published values of ϑ of the complement, to three places, and the seconds allowed.
THETA = {"brock800_1": (42.222, 60), "p_hat700-1": (15.120, 180)}
BROCK200 = SHARED / "data/graphs/brock200_1.clq"
# A peer is stopped once it has taken so many times as long as we have.
PATIENCE = 4

_SCS = """
import json, sys, cvxpy as cp, numpy as np, symalg
graph = symalg.graph(sys.argv[1]).complement()
X, (i, j) = cp.Variable((graph.order,) * 2, PSD=True), np.array(graph.edges).T
model = cp.Problem(cp.Maximize(cp.sum(X)), [cp.trace(X) == 1, X[i, j] == 0])
model.solve(solver="SCS", eps=1e-5, time_limit_secs=float(sys.argv[2]))
statistics = model.solver_stats
print(json.dumps([model.status, model.value, statistics.setup_time + statistics.solve_time]))
"""


def _qap(name: str, *options: object, repeats: int = 1) -> Run:
    return symalg("qap", LARGE / f"{name}.dat", "--tolerance", 1e-4, *options, repeats=repeats)


def _theta(name: str, *options: object) -> Run:
    return symalg("theta", "--complement", LARGE / f"{name}.clq.b", "--tolerance", 1e-5, *options)


def qap(claims: Claims, folder: Path) -> None:
    for name, (value, least_cost, seconds) in QAP.items():
        claims.value(name, run := _qap(name), value, 1e-4)
        safe = run.answer["errors"]["dual"] < 1e-12 and run.answer["value"] <= least_cost
        claims.holds(f"{name}, on the safe side", safe)
        claims.at_most(f"{name}, time", run.seconds, seconds, " s")
        claims.at_most(f"{name}, memory", run.gigabytes, 1, " GB")


def beside_yardstick(claims: Claims, folder: Path) -> None:
    """The yardstick is credited with the longest of its runs that fell short of our bound."""
    for name in ("nug20", "tai20a"):
        ours, short, iterations = _qap(name, repeats=3), 0.0, 450
        while short < PATIENCE * ours.seconds:
            command = [SHARED / "yardsticks/qap_admm.py", LARGE / f"{name}.dat", str(iterations)]
            done = measure([sys.executable, *command], THREADS)
            bound = float(done.output.split()[0])
            print(f"       {iterations} iterations: {bound:.8g} in {done.wall_seconds:.1f} s")
            if bound >= ours.answer["value"]:
                break
            short, iterations = done.wall_seconds, iterations * 11 // 10
        print(f"       ours: {ours.answer['value']:.8g} in {ours.seconds:.1f} s")
        claims.at_least(f"{name}, ahead of the yardstick", short / ours.seconds, 3)


def theta(claims: Claims, folder: Path) -> None:
    run = symalg("theta", "--complement", BROCK200, repeats=3)
    claims.value("brock200_1", run, 27.457, 2e-5)
    claims.at_most("brock200_1, tolerance", run.answer["tolerance"], 1e-7)
    claims.at_most("brock200_1, time", run.seconds, 3, " s")
    for name, (value, seconds) in THETA.items():
        claims.value(name, run := _theta(name), value, 5e-4 / value)
        claims.holds(f"{name}, on the safe side", run.answer["errors"]["dual"] < 1e-12)
        claims.at_most(f"{name}, time", run.seconds, seconds, " s")


def beside_scs(claims: Claims, folder: Path) -> None:
    """Our whole process against SCS's own time, without CVXPY's."""
    for name in THETA:
        ours = _theta(name)
        arguments = LARGE / f"{name}.clq.b", str(PATIENCE * ours.seconds)
        done = measure([sys.executable, "-c", _SCS, *arguments], THREADS)
        status, value, seconds = json.loads(done.output)
        print(f"       {ours.seconds:.1f} s; SCS {seconds:.1f} s, {status} at {value}")
        claims.at_least(f"{name}, ahead of SCS", seconds / ours.seconds, 3)


def correlation(claims: Claims, folder: Path) -> None:
    import cvxpy as cp

    from symalg.cvxpy import Solver

    def timed(solver: object) -> tuple[float, float]:
        M, X = np.random.default_rng(2).normal(size=(100, 100)), cp.Variable((100, 100), PSD=True)
        model = cp.Problem(cp.Minimize(cp.sum_squares(X - (M + M.T) / 2)), [cp.diag(X) == 1])
        started = time.perf_counter()
        model.solve(solver=solver)
        return time.perf_counter() - started, model.value

    ours, theirs = (sorted(timed(solver) for _ in range(5))[2] for solver in (Solver(), "SCS"))
    print(f"       {ours[0]:.2f} s; SCS {theirs[0]:.2f} s")
    claims.holds("the same distance", abs(ours[1] / theirs[1] - 1) < 1e-5, f"{ours[1]:.8g}")
    claims.at_most("nearest correlation matrix, against SCS", ours[0] / theirs[0], 3)


def proofs(claims: Claims, folder: Path) -> None:
    for name, solved in ("nug20", _qap), ("brock800_1", _theta):
        proving = solved(name, "--certificate", certificate := folder / f"{name}.json")
        checking = symalg("verify", certificate)
        figures = f"{proving.seconds:.0f} s with the proof, {checking.seconds:.0f} s to verify"
        claims.holds(f"{name}, proven", checking.answer["valid"], figures)


def rows(folder: Path) -> Iterator[Row]:
    yield process("theta", "--complement", BROCK200)


if __name__ == "__main__":
    run_parts(__doc__, [qap, beside_yardstick, theta, beside_scs, correlation, proofs])
