"""Time ϑ′ of the Erdős–Rényi graph ER(q), written naively in CVXPY, with symalg, SCS and Clarabel.

Each solver runs in its own process at the tolerance 1e-7. The time is that of CVXPY's ``solve``
less its compilation of the model, which is shown apart; a small model is solved first, so that
no import is counted.
"""

import argparse
import itertools
import json
import sys
import time

import cvxpy as cp
import numpy as np
from peers import measure

import symalg.cvxpy

TOLERANCE = 1e-7
SOLVERS = {
    "symalg": {"solver": symalg.cvxpy.Solver(tolerance=TOLERANCE)},
    "scs": {"solver": cp.SCS, "eps_abs": TOLERANCE, "eps_rel": TOLERANCE},
    "clarabel": {"solver": cp.CLARABEL, "tol_feas": TOLERANCE, "tol_gap_rel": TOLERANCE},
}


def theta_prime(q: int) -> cp.Problem:
    """Return the model for a prime q: points of the projective plane, adjacent if orthogonal."""
    triples = itertools.product(range(q), repeat=3)
    points = np.array([p for p in triples if next(filter(None, p), 0) == 1])
    rows, columns = np.nonzero(np.triu(points @ points.T % q == 0, 1))
    X = cp.Variable((len(points), len(points)), symmetric=True)
    constraints = [X >> 0, X >= 0, cp.trace(X) == 1, X[rows, columns] == 0]
    return cp.Problem(cp.Maximize(cp.sum(X)), constraints)


def run(name: str, q: int) -> dict[str, float | str]:
    theta_prime(5).solve(**SOLVERS[name])
    model = theta_prime(q)
    started = time.perf_counter()
    model.solve(**SOLVERS[name])
    seconds = time.perf_counter() - started
    return {
        "status": model.status,
        "value": model.value,
        "violation": max(float(np.max(c.violation())) for c in model.constraints),
        "compile": model.compilation_time,
        "solve": seconds - model.compilation_time,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=list(SOLVERS))
    parser.add_argument("--q", type=int, default=11, help="a prime")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.worker:
        print(json.dumps(run(arguments.solvers[0], arguments.q)))
        return
    print("solver    status          value  violation  compile s  solve s  peak MB")
    for name in arguments.solvers:
        command = [sys.executable, __file__, name, "--worker", "--q", str(arguments.q)]
        done = measure(command, arguments.threads, arguments.time_limit)
        if done.code != 0:
            reason = "time limit" if done.code is None else f"exit {done.code}"
            print(f"{name:9} no answer after {done.wall_seconds:.0f} s ({reason})")
            continue
        row = json.loads(done.output)
        print(
            f"{name:9} {row['status']:9} {row['value']:11.7f} {row['violation']:10.1e} "
            f"{row['compile']:10.2f} {row['solve']:8.2f} {done.peak_bytes / 1e6:8.0f}"
        )


if __name__ == "__main__":
    main()
