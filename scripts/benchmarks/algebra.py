"""Time the coherent closure and dual scaling inside the algebra."""

import time
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np

from scripts.common.claims import THREADS, Claims, run_parts
from scripts.common.comparison import Row, process, statement
from symalg import coherent_closure, graph, lovasz_theta
from symalg.runtime.threads import limit_threads
from tests.planted_algebras import MIXED_300, hidden_generators

INSIDE = ("--reduce", "regular", "--method", "dual-scaling")


def closures(claims: Claims, folder: Path) -> None:
    """All three are matrices, so no group helps."""
    coherent_closure(nx.path_graph(4))  # Loads the kernel.
    for name, subject, dimension, seconds in (
        ("a random graph on 1,000", nx.gnp_random_graph(1000, 0.5, seed=0), 1000**2, 5),
        ("the Paley graph on 1,009", nx.Graph(graph("paley:1009").edges.tolist()), 3, 5),
        ("a path on 1,000", nx.path_graph(1000), 500_000, 30),
    ):
        matrix, started = nx.to_numpy_array(subject), time.perf_counter()
        with limit_threads(THREADS):
            found = coherent_closure(matrix).dimension
        claims.at_most(f"closure of {name}", time.perf_counter() - started, seconds, " s")
        claims.holds(f"its dimension is {dimension:,}", found == dimension)


def inside_iterations(claims: Claims, folder: Path) -> None:
    def seconds_each(length: int) -> float:
        subject = graph(f"hamming:{length},4")
        found = lovasz_theta(subject, prime=True, reduce="regular", method="dual-scaling").solution
        assert found.status == "optimal"
        return found.seconds["solve"] / found.iterations

    small, large = (min(seconds_each(length) for _ in range(3)) for length in (10, 20))
    what = (
        f"an iteration at N = 20 ({large * 1e3:.1f} ms) over one at N = 10 ({small * 1e3:.1f} ms)"
    )
    claims.at_most(what, large / small, 2)


def rows(folder: Path) -> Iterator[Row]:
    setup = "import networkx as nx; symalg.coherent_closure(nx.path_graph(4)); subject = {}"
    for name, subject in (
        ("a random graph", "nx.gnp_random_graph(1000, 0.5, seed=0)"),
        ("the Paley graph", "nx.Graph(symalg.graph('paley:1009').edges.tolist())"),
        ("a path", "nx.path_graph(1000)"),
    ):
        matrix = setup.format(f"nx.to_numpy_array({subject})")
        yield statement(f"closure of {name}", matrix, "symalg.coherent_closure(subject)")
    np.save(path := folder / "hidden.npy", hidden_generators(MIXED_300, 0, 1e-10))
    yield process("algebra", "--matrices", path, quick=True)
    yield process("algebra", "er:31", "--exact-blocks")
    yield process("crossing", 8, *INSIDE)
    yield process("theta", "er:31", "--prime", *INSIDE, quick=True)


if __name__ == "__main__":
    run_parts(__doc__, [closures, inside_iterations])
