"""Time ϑ′ of the Erdős–Rényi graph ER(11), written naively in CVXPY, with symalg, SCS and Clarabel.

Each solver runs in its own process at the tolerance 1e-7. The time is that of CVXPY's ``solve``,
with its compilation of the model. A small model is solved first, so that no import is counted.
Loading the compiled kernels is, since symalg does without them on the small model.
"""

import inspect
import json
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import cvxpy as cp
import numpy as np

import symalg.cvxpy
from scripts.common.claims import THREADS, Claims, run_parts
from scripts.common.comparison import Row, statement
from scripts.common.peers import measure
from scripts.common.written_out import polarity_graph

VALUE = 31.087704
# A peer that is stopped has taken at least that long.
PATIENCE = 30
TOLERANCE = 1e-7
SOLVERS = {
    "symalg": {"solver": symalg.cvxpy.Solver(tolerance=TOLERANCE)},
    "scs": {"solver": cp.SCS, "eps_abs": TOLERANCE, "eps_rel": TOLERANCE},
    "clarabel": {"solver": cp.CLARABEL, "tol_feas": TOLERANCE, "tol_gap_rel": TOLERANCE},
}


def theta_prime(edges: np.ndarray) -> cp.Problem:
    """Return the model for the graph with this adjacency matrix."""
    rows, columns = np.nonzero(np.triu(edges))
    X = cp.Variable(edges.shape, symmetric=True)
    constraints = [X >> 0, X >= 0, cp.trace(X) == 1, X[rows, columns] == 0]
    return cp.Problem(cp.Maximize(cp.sum(X)), constraints)


def work(name: str) -> None:
    theta_prime(polarity_graph(5)).solve(**SOLVERS[name])
    model = theta_prime(polarity_graph(11))
    started = time.perf_counter()
    model.solve(**SOLVERS[name])
    seconds = time.perf_counter() - started
    violation = max(float(np.max(c.violation())) for c in model.constraints)
    print(json.dumps([seconds, model.value, violation]))


def seconds(claims: Claims, name: str) -> float:
    done = measure([sys.executable, "-m", __spec__.name, "--work", name], THREADS, PATIENCE)
    if done.code is None and name != "symalg":
        print(f"       {name} was stopped after {PATIENCE} s")
        return PATIENCE / 2  # The start and the small model take far less than the other half.
    if done.code != 0:
        sys.exit(f"{name} failed:\n{done.errors}")
    taken, value, violation = json.loads(done.output)
    figures = f"{value:.7f} in {taken:.2f} s, violation {violation:.0e}"
    claims.holds(name, math.isclose(value, VALUE, rel_tol=1e-6), figures)
    return taken


def erdos_renyi(claims: Claims, folder: Path) -> None:
    ours = seconds(claims, "symalg")
    claims.at_least("ahead of SCS", seconds(claims, "scs") / ours, 1)
    claims.at_least("ahead of Clarabel", seconds(claims, "clarabel") / ours, 10)


def rows(folder: Path) -> Iterator[Row]:
    np.save(path := folder / "graph.npy", polarity_graph(11))
    setup = f"""
import cvxpy as cp, numpy as np
{inspect.getsource(theta_prime)}
model = theta_prime(np.load({str(path)!r}))
"""
    # Versions differ in when they load what, so the import is timed too.
    timed = "import symalg.cvxpy; model.solve(solver=symalg.cvxpy.Solver())"
    yield statement("ϑ′(ER(11)), with the import", setup, timed, quick=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--work"]:
        work(sys.argv[2])
    else:
        run_parts(__doc__, [erdos_renyi])
