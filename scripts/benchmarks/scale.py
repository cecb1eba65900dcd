"""Time the cases beyond the papers: a million vertices, Dask, and Ctrl-C."""

import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scripts.common.claims import Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from symalg import centralizer
from symalg.groups.cyclic_orderings import CyclicOrderings
from symalg.runtime.executors import using_executor


def stages(run: Run) -> str:
    return ", ".join(f"{name} {s:.1f} s" for name, s in run.answer["seconds"].items() if s > 0.05)


def with_proof(claims: Claims, folder: Path, arguments: str, seconds: float, size: float) -> Run:
    run = symalg(*arguments.split(), "--certificate", proof := folder / "proof.json")
    print(f"       {arguments}: {run.answer['value']}, {stages(run)}")
    claims.at_most(f"{arguments} with a proof, time", run.seconds, seconds, " s")
    claims.at_most(f"{arguments} with a proof, memory", run.gigabytes, size, " GB")
    check = symalg("verify", proof)
    claims.holds(f"{arguments}, proof", check.answer["valid"], check.answer["claim"])
    claims.at_most(f"{arguments}, checking the proof", check.seconds, 300, " s")
    return run


def million_vertices(claims: Claims, folder: Path) -> None:
    small, large = (symalg("theta", f"er:{q}", "--prime") for q in (307, 1009))
    for run in small, large:
        print(f"       order {run.answer['order']:,}: {stages(run)}, {run.gigabytes:.2f} GB")
    work = [run.answer["order"] * run.answer["dimension"] for run in (small, large)]
    claims.at_most("growth from Q = 307 to 1009", large.seconds / small.seconds, work[1] / work[0])
    claims.holds("theta er:1009 is optimal", large.answer["status"] == "optimal")
    with_proof(claims, folder, "theta er:1009 --prime", 120, 4)


def two_workers(claims: Claims, folder: Path) -> None:
    from distributed import Client, LocalCluster

    small, large = (centralizer(CyclicOrderings(r).group) for r in (9, 10))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    # Small integers take one pass over each colour row, and those of a certificate several.
    for bits in 10, 40:
        element = np.random.default_rng(0).integers(-(2**bits), 2**bits, large.dimension)
        seconds, products = [], []
        for workers in (1, 2) * 3:  # Taking turns spreads the machine's slow spells over both.
            with (
                LocalCluster(n_workers=workers, **options) as cluster,
                Client(cluster) as client,
                using_executor(client),
            ):
                # The workers import the package here, off the clock.
                client.run(small.multiply, *[small.identity.coefficients] * 2)
                started = time.perf_counter()
                products.append(large.multiply(element, large.transpose(element)))
                seconds.append(time.perf_counter() - started)
        name = f"rows of an exact product for R = 10, with {bits} bits"
        one, two = np.median(np.reshape(seconds, (-1, 2)), axis=0)
        print(f"       {name}: {one:.1f} s and {two:.1f} s, the medians of {np.round(seconds, 1)}")
        claims.at_least(f"{name}, two workers against one", one / two, 1.6)
        claims.holds("the same integers", all(np.array_equal(products[0], p) for p in products[1:]))


def interrupt(claims: Claims, folder: Path) -> None:
    # A shell's background job ignores interrupts, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for delay in 2, 15:  # In the orbitals, and in the rounds.
        command = [sys.executable, "-m", "symalg", "crossing", "12", "--quiet"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            time.sleep(delay)
            process.send_signal(signal.SIGINT)
            started = time.perf_counter()
            _, errors = process.communicate()
        claims.at_most(f"Ctrl-C after {delay} s", time.perf_counter() - started, 2, " s")
        claims.holds("exit 130, no traceback", process.returncode == 130 and "Trace" not in errors)


def rows(folder: Path) -> Iterator[Row]:
    yield process("theta", "er:307", "--prime", quick=True)
    yield process("theta", "er:1009", "--prime", "--certificate", "proof.json")
    yield process("verify", "proof.json")


if __name__ == "__main__":
    run_parts(__doc__, [million_vertices, interrupt], long=[two_workers])
