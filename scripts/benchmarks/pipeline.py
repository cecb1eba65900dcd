"""Time the way from a group to a bound, beside the peer solvers and GAP's GRAPE."""

import json
import math
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from scripts.common.claims import THREADS, Claims, run_parts, symalg
from scripts.common.comparison import Row, process, statement
from scripts.common.peers import installed, measure, run_peer
from symalg import PermutationGroup, centralizer, graph
from symalg.groups.cyclic_orderings import CyclicOrderings

ALPHA_9 = 7.7352126
GRAPE = """
LoadPackage("grape");; SetPrintFormattingStatus("*stdout*", false);;
G := Group(List({generators}, PermList));;
started := Runtime();; matrices := OrbitalDigraphColadjMats(G);; took := Runtime() - started;;
Print("[", took, ",", matrices, "]\\n"); QUIT;
"""


def crossing_nine(claims: Claims, folder: Path) -> None:
    run = symalg("crossing", 9, repeats=5)
    claims.value("crossing 9", run, ALPHA_9)
    claims.at_most("crossing 9, time", run.seconds, 3, " s")
    claims.at_most("crossing 9, memory", run.gigabytes, 1, " GB")
    symalg("crossing", 9, "--export", path := folder / "nine.dat-s")
    times = []
    for name in installed():
        peer = run_peer(name, path, 1e-7, THREADS, 35)
        print(f"       {name}: {peer.status} at {peer.value} after {peer.solve_seconds:.1f} s")
        # A peer that is stopped has taken at least that long; one that gives up sets no mark.
        if peer.status == "time limit" or math.isclose(peer.value or 0, ALPHA_9, rel_tol=1e-4):
            times.append(peer.solve_seconds)
    claims.at_least("crossing 9, ahead of the fastest peer", min(times) / run.seconds, 10)


def erdos_renyi(claims: Claims, folder: Path) -> None:
    run = symalg("theta", "er:157", "--prime", repeats=3)
    claims.value("theta er:157", run, 1834.4059)
    claims.at_most("theta er:157, time", run.seconds, 3, " s")
    for q, value in (101, 933.1400), (157, 1834.4059):
        run = symalg("theta", _shuffled_edges(q, folder), "--prime")
        claims.value(f"ER({q}) from a shuffled edge list", run, value)
    claims.at_most("ER(157) from a shuffled edge list, time", run.seconds, 12, " s")
    claims.at_most("ER(157) from a shuffled edge list, memory", run.gigabytes, 1.5, " GB")


def _shuffled_edges(q: int, folder: Path) -> Path:
    subject, random = graph(f"er:{q}"), np.random.default_rng(q)
    edges = random.permutation(random.permutation(subject.order)[subject.edges])
    np.savetxt(path := folder / "shuffled.txt", edges, "%d")
    return path


def proven_orbitals(claims: Claims, folder: Path) -> None:
    generators = graph("er:317").known_group.generators
    shuffle = np.random.default_rng(0).permutation(generators.shape[1])
    started = time.perf_counter()
    algebra = centralizer(PermutationGroup(shuffle[generators[:, np.argsort(shuffle)]]))
    claims.at_most("ER(317) from its generators, orbitals", time.perf_counter() - started, 60, " s")
    claims.holds("ER(317) has 2Q + 11 orbitals", algebra.dimension == 2 * 317 + 11)


def structure_constants(claims: Claims, folder: Path) -> None:
    generators, times = CyclicOrderings(8).group.generators, []
    for _ in range(9):
        started = time.perf_counter()
        algebra = centralizer(PermutationGroup(generators))
        constants = algebra.structure_constants()
        times.append(time.perf_counter() - started)
    (script := folder / "grape.g").write_text(GRAPE.format(generators=(generators + 1).tolist()))
    milliseconds, matrices = json.loads(measure(["gap", "-q", "-o", "8g", script]).output)
    print(f"       constants for R = 8: {median(times):.3f} s, GRAPE {milliseconds / 1000:.2f} s")
    claims.at_least("constants, ahead of GRAPE", milliseconds / 1000 / median(times), 20)
    # Both number the orbitals by their least pairs. GRAPE's A_i[j, k] is our p[k, iᵀ, j].
    ours = constants.todense().transpose(1, 2, 0)[algebra.transposed]
    claims.holds("constants equal to GRAPE's", np.array_equal(ours, matrices))


def first_run(claims: Claims, folder: Path) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    first, second = (measure([sys.executable, "-m", "symalg", "crossing", "9"]) for _ in range(2))
    del os.environ["NUMBA_CACHE_DIR"]
    claims.at_most("first run, extra time", first.wall_seconds - second.wall_seconds, 30, " s")
    claims.holds("first run says why", "compiling" in first.errors)
    done = [measure([sys.executable, "-m", "symalg", "--help"]) for _ in range(5)]
    claims.at_most("symalg --help", median(run.wall_seconds for run in done), 0.3, " s")


def rows(folder: Path) -> Iterator[Row]:
    yield process("crossing", 9, quick=True)
    yield process("theta", "er:157", "--prime")
    yield process("theta", _shuffled_edges(157, folder), "--prime")
    np.save(path := folder / "generators.npy", CyclicOrderings(8).group.generators)
    work = "symalg.centralizer(generators).structure_constants()"
    setup = f"import numpy; generators = numpy.load({str(path)!r}); {work}"
    yield statement("the constants for R = 8, ten times", setup, f"for _ in range(10): {work}")


if __name__ == "__main__":
    run_parts(
        __doc__, [crossing_nine, erdos_renyi, proven_orbitals, structure_constants, first_run]
    )
