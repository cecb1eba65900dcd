"""Time Young's route: α_10 to α_12 with their proofs, large decompositions, and Dask.

The part ``thirteen`` may take an hour and 12 GB. It and ``kept_proofs`` run only if they are named.
"""

import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np

from scripts.common.claims import SHARED, THREADS, Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import measure
from symalg import centralizer, crossing_bound, decompose, group
from symalg.reduction.young.sweep import Sweep
from symalg.runtime.executors import using_executor

DATA = Path(__file__).parents[2] / "data"
KNOWN = tomllib.loads((DATA / "crossing.toml").read_text("utf-8"))


def proven(claims: Claims, r: int, proof: Path, *options: object) -> Run:
    run = symalg("crossing", r, "--certificate", proof, *options)
    stages = ", ".join(f"{name} {s:.1f} s" for name, s in run.answer["seconds"].items() if s > 0.05)
    print(f"       crossing {r}: {stages}, {run.gigabytes:.2f} GB")
    claims.value(f"crossing {r}", run, KNOWN[str(r)]["value"], 2e-8)
    loss = abs(run.answer["primal"] - Fraction(run.answer["certified"]))
    claims.at_most(f"crossing {r}, from the proof to the primal value", loss, 1e-6)
    return run


def verified(claims: Claims, r: int, proof: Path) -> Run:
    run = symalg("verify", proof)
    claims.holds(f"proof for R = {r}", run.answer["valid"], run.answer["claim"])
    return run


def ten_to_twelve(claims: Claims, folder: Path) -> None:
    for r, seconds, gigabytes in (10, 8, 1), (11, 20, 1), (12, 120, 2):
        run = proven(claims, r, proof := folder / "proof.json")
        claims.at_most(f"crossing {r} with a proof, time", run.seconds, seconds, " s")
        claims.at_most(f"crossing {r} with a proof, memory", run.gigabytes, gigabytes, " GB")
        claims.at_most(f"verify for R = {r}", verified(claims, r, proof).seconds, seconds, " s")
        if r == 11:
            peer = measure([sys.executable, SHARED / "yardsticks/crossing_young.py", r], THREADS)
            print(f"       the yardstick takes {peer.wall_seconds:.1f} s, without a proof")
            claims.at_most("share of the yardstick's time", run.seconds / peer.wall_seconds, 0.5)


def thirteen(claims: Claims, folder: Path) -> None:
    started, work = time.perf_counter(), folder / "work"
    command = [sys.executable, "-m", "symalg", "crossing", "13", "--quiet", "--workdir", work]
    with subprocess.Popen(command) as first:
        while first.poll() is None and not any(work.glob("rounds-*.npz")):
            time.sleep(1)
        time.sleep(60)
        claims.holds("the first run is killed in its rounds", first.poll() is None)
        first.kill()
    run = proven(claims, 13, folder / "proof.json", "--workdir", work)
    claims.at_most("crossing 13, both runs", time.perf_counter() - started, 7200, " s")
    claims.at_most("crossing 13, memory of the second", run.gigabytes, 12, " GB")


def kept_proofs(claims: Claims, folder: Path) -> None:
    for proof in sorted(DATA.glob("crossing-*.json")):
        run = verified(claims, int(proof.stem.split("-")[1]), proof)
        print(f"       {run.seconds:.1f} s, {run.gigabytes:.2f} GB")


def decompositions(claims: Claims, folder: Path) -> None:
    rotation, reflection = [*range(1, 10), 0], [*range(9, -1, -1)]
    cases = {
        "the regular action of S_9": (9, []),
        "S_10 on the cosets of C_10": (10, [rotation]),
        "S_10 on the cosets of D_10": (10, [rotation, reflection]),
    }
    random = np.random.default_rng(1)
    for name, (n, subgroup) in cases.items():
        started = time.perf_counter()
        algebra = centralizer(group(f"symmetric:{n}").on_cosets(subgroup))
        found = decompose(algebra)
        claims.at_most(
            f"{name}, d = {algebra.dimension:,}", time.perf_counter() - started, 30, " s"
        )
        # With a few orbitals in one factor, the whole product takes a few rows for each point.
        x, y = random.standard_normal(algebra.dimension), np.zeros(algebra.dimension)
        chosen = random.choice(algebra.dimension, 5, replace=False)
        y[chosen] = random.standard_normal(5)
        weights = y[algebra.rows(np.array([0]))[0]]
        (points,) = np.nonzero(weights)
        product = sum(
            weights[z] * x[algebra.rows(np.array([z]))[0, algebra.second]] for z in points
        )
        triples = zip(*map(found.images, (y, x, product)), strict=True)
        error = max(abs(a @ b - c).max() / abs(c).max() for a, b, c in triples)
        claims.at_most(f"{name}, error of a random product", error, 1e-9)


def two_workers(claims: Claims, folder: Path) -> None:
    from distributed import Client, LocalCluster

    def sweep(spectrum) -> np.ndarray:
        own = Sweep(decomposition := spectrum.decomposition)
        own.move(spectrum.support, spectrum.primal * decomposition.gains[spectrum.support])
        list(own.examine(np.arange(len(own.least))))
        return own.least * decomposition.algebra.order

    small, large = (crossing_bound(r).solution.point.spectra[0] for r in (10, 12))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    seconds, values = [], []
    for workers in (1, 2) * 3:  # Taking turns spreads the machine's slow spells over both.
        with (
            LocalCluster(n_workers=workers, **options) as cluster,
            Client(cluster) as client,
            using_executor(client),
        ):
            client.run(sweep, small)  # The workers load the kernels here, off the clock.
            started = time.perf_counter()
            values.append(sweep(large))
            seconds.append(time.perf_counter() - started)
    one, two = np.median(np.reshape(seconds, (-1, 2)), axis=0)
    print(f"       {one:.1f} s and {two:.1f} s, the medians of {np.round(seconds, 1)}")
    claims.at_least("a sweep for R = 12, two workers against one", one / two, 1.7)
    claims.at_most("their eigenvalues differ by", np.ptp(values, axis=0).max(), 1e-10)
    claims.at_least("the least eigenvalue of all blocks", np.min(values), -1e-7)


def rows(folder: Path) -> Iterator[Row]:
    yield process("crossing", 10, "--certificate", "proof.json")
    yield process("verify", "proof.json")


if __name__ == "__main__":
    run_parts(__doc__, [ten_to_twelve, decompositions, two_workers], long=[kept_proofs, thirteen])
