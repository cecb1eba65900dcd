"""Reading files: its speed beside other readers, its growth with size, and its refusals.

Each refusal is a whole run of ``symalg`` under a cap of 2 GB on its address space.
"""

import gzip
import io
import logging
import struct
import sys
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import numpy as np
import scipy.io

import symalg
from scripts.common.claims import SHARED, THREADS, Claims, run_parts
from scripts.common.comparison import Row, statement
from scripts.common.peers import measure
from symalg.formats.algebras.group_file import read_group
from symalg.formats.algebras.relations import read_relations
from symalg.formats.graphs.weights import read_weights
from symalg.formats.instances.qaplib import read_qap
from symalg.formats.instances.tsplib import read_tsp

HUGE = 10**12
RANDOM = np.random.default_rng(0)


def seconds(read: Callable[[Any], object], path: Path, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.process_time()
        read(path)
        times.append(time.process_time() - started)
    return min(times)


def lines(layout: str, rows: Iterable[Any]) -> str:
    return "".join(layout.format(*row) + "\n" for row in rows)


def edges(layout: str, count: int) -> str:
    """List the edges of a circulant graph on ``count // 10`` vertices, in a random order."""
    step, start = np.divmod(RANDOM.permutation(count), count // 10)
    return lines(layout, zip(start + 1, (start + step + 1) % (count // 10) + 1, strict=True))


def matrix(count: int) -> str:
    upper = np.triu(RANDOM.integers(2, size=(round(count**0.5),) * 2), 1)
    return "".join(" ".join(map(str, row)) + "\n" for row in (upper + upper.T).tolist())


def graph6(count: int) -> str:
    order = 12 * round(count**0.5 / 2)
    size = [126, *(63 + (order >> shift & 63) for shift in (12, 6, 0))]
    return bytes(size + RANDOM.integers(63, 127, order * (order - 1) // 12).tolist()).decode()


def graphml(count: int) -> str:
    nodes = lines('<node id="{}"/>', zip(range(1, count // 10 + 1)))
    links = edges('<edge source="{}" target="{}"/>', count)
    return f"<graphml><graph>{nodes}{links}</graph></graphml>"


def weights(path: Path) -> object:
    count = path.read_bytes().count(b"\n")
    return read_weights(path, symalg.graph(f"cycle:{count}"))


#: For each format, its reader and what writes about n edges or numbers in it.
GROWING: dict[str, tuple[Callable[[Any], object], Callable[[int], str]]] = {
    "edge list": (symalg.graph, lambda n: edges("{} {}", n)),
    "named edges": (symalg.graph, lambda n: edges("v{},v{}", n)),
    "DIMACS": (symalg.graph, lambda n: f"p edge {n // 10} {n}\n" + edges("e {} {}", n)),
    "Gset": (symalg.graph, lambda n: f"{n // 10} {n}\n" + edges("{} {} -1", n)),
    "adjacency matrix": (symalg.graph, lambda n: matrix(4 * n)),
    "graph6": (symalg.graph, lambda n: graph6(n // 4)),
    "GraphML": (symalg.graph, lambda n: graphml(n // 2)),
    "Matrix Market": (
        symalg.graph,
        lambda n: (
            f"%%MatrixMarket matrix coordinate pattern symmetric\n{n // 10} {n // 10} {n}\n"
            + edges("{} {}", n)
        ),
    ),
    "SDPA": (symalg.read_problem, lambda n: f"1\n1\n{n // 10}\n1\n" + edges("1 1 {} {} 0.25", n)),
    "group": (
        read_group,
        lambda n: lines("({},{})", RANDOM.permutation(n).reshape(-1, 2) + 1).replace("\n", ""),
    ),
    "weights": (weights, lambda n: lines("{}", zip(RANDOM.integers(99, size=n) / 4))),
    "relations": (read_relations, lambda n: matrix(4 * n)),
    "QAPLIB": (read_qap, lambda n: f"{round((4 * n) ** 0.5)}\n" + 2 * matrix(4 * n)),
    "TSPLIB": (
        read_tsp,
        lambda n: (
            f"DIMENSION: {round((4 * n) ** 0.5)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
            f"EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{matrix(4 * n)}"
        ),
    ),
}


def growth(claims: Claims, folder: Path) -> None:
    path = folder / "input"
    for name, (read, write) in GROWING.items():
        small = path.with_name("small")
        small.write_text(write(50_000))
        path.write_text(write(500_000))
        # Taking turns keeps the caches as cold for the small file as for the large one.
        turns = [[seconds(read, file, 1) for file in (small, path)] for _ in range(5)]
        times = np.median(turns, axis=0)
        rate = path.stat().st_size / 1e6 / times[1]
        claims.at_most(
            f"{name} at {rate:.0f} MB/s, ten times as large", times[1] / times[0], 15, "×"
        )


def speed(claims: Claims, folder: Path) -> None:
    path = folder / "input"
    listed = RANDOM.permutation(np.concatenate(list(symalg.graph("er:157").edge_batches())))
    path.write_text(lines("{} {}", RANDOM.permutation(listed.max() + 1)[listed].tolist()))
    claims.at_most(
        f"ER(157) as {len(listed):,} shuffled edges", seconds(symalg.graph, path), 1, " s"
    )
    peers = {"igraph": lambda p: igraph.Graph.Read_Edgelist(str(p)), "NetworkX": nx.read_edgelist}
    print(
        "      ",
        ", ".join(f"{name} {seconds(read, path, 1):.2f} s" for name, read in peers.items()),
    )
    if problems := sorted(SHARED.glob("data/sdplib/*.dat-s"), key=lambda p: p.stat().st_size):
        claims.at_most(problems[-1].name, seconds(symalg.read_problem, problems[-1]), 0.25, " s")


def endless_gzip(start: bytes, unit: bytes) -> bytes:
    """Return about 100 GB, packed."""
    return gzip.compress(start) + gzip.compress(unit * (10**7 // len(unit))) * 10**4


def matlab(**variables: Any) -> bytes:
    scipy.io.savemat(buffer := io.BytesIO(), variables)
    return buffer.getvalue()


def swelling_matlab() -> bytes:
    """Return a MATLAB file with a variable that unpacks to 10 GB."""
    packer = zlib.compressobj()
    start, more = (packer.compress(bytes(10**7)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in "12")
    packed = start + more * 1000
    return matlab() + struct.pack("=II", 15, len(packed)) + packed


def npz(order: int) -> bytes:
    """Return an archive that declares a matrix, and holds none of its entries."""
    header = {"descr": "<f8", "fortran_order": False, "shape": (order, order)}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive, archive.open("a.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, header)
    return buffer.getvalue()


def refused_files() -> list[tuple[str, str, str | bytes, str]]:
    """Return each case's name, command and file, and words that its message must hold."""
    entities = lines('<!ENTITY e{0} "' + "&e{1};" * 10 + '">', ((k + 1, k) for k in range(12)))
    market = "%%MatrixMarket matrix coordinate real general\n"
    tsp = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"
    pair = {"A": np.eye(1, 4), "b": 1.0}
    return [
        ("10^12 vertices, DIMACS", "theta", f"p edge {HUGE} 1\ne 1 2", "memory"),
        ("10^7 vertices, DIMACS", "theta", f"p edge {10**7} 1\ne 1 2", "unused"),
        ("7 × 10^10 vertices, sparse6", "maxcut", ":~~~~~~~~", "memory"),
        ("10^12 vertices, Gset", "theta", f"{HUGE} 1\n1 2 1", "memory"),
        ("10^12 rows, Matrix Market", "theta", f"{market}{HUGE} {HUGE} 1\n1 2 1", "memory"),
        ("10^12 constraints", "solve", f"{HUGE}\n1\n2\n1\n1 1 1 1 1", "room"),
        ("a block of order 10^12", "solve", f"1\n1\n{HUGE}\n1\n1 1 1 1 1", "memory"),
        ("a cone of order 10^12", "solve", matlab(**pair, c=0.0, K={"s": 1e12}), "no size"),
        ("10^12 points", "algebra --group", f"(1,{HUGE})", "memory"),
        ("10^12 rows, NumPy", "algebra --matrices", npz(HUGE), "more than the file holds"),
        ("10^12 facilities", "qap", f"{HUGE}\n0 1\n1 0", "entries"),
        ("10^12 cities", "tsp", f"DIMENSION: {HUGE}\n{tsp}", "memory"),
        ("endless gzip, graph", "theta", endless_gzip(b"p edge 2 1\n", b"e 1 2\n"), "expands"),
        ("endless gzip, SDPA", "solve", endless_gzip(b"", b"\0"), "expands"),
        ("endless MATLAB variable", "solve", swelling_matlab(), "unpacked"),
        ("NaN, SDPA", "solve", "1\n1\n2\n1\n1 1 1 1 NaN", "line 5"),
        ("infinity, SeDuMi", "solve", matlab(**pair, c=[np.inf] * 4, K={"s": 2}), "infinity"),
        ("infinity, edge weight", "theta", "1 2 1\n2 3 1e999", "line 2"),
        (
            "NaN, truss",
            "truss",
            '{"nodes": [[0, NaN]], "bars": [], "supports": [], "masses": 1}',
            "nodes[0][1]",
        ),
        ("truss nested 10^6 deep", "truss", "[" * 10**6, "nested"),
        ("certificate nested 10^6 deep", "verify", "[" * 10**6, "not a certificate"),
        ("endless gzip, certificate", "verify", endless_gzip(b"[", b"1,"), "expands"),
        ("polynomial nested 10^4 deep", "sos", "(" * 10**4 + "x" + ")" * 10**4, "nested"),
        ("XML entities", "theta", f"<!DOCTYPE g [{entities}]><graphml>&e12;</graphml>", "entities"),
        ("XML nested 10^6 deep", "theta", "<graphml>" + "<a>" * 10**6, "XML"),
        ("cycles nested 10^6 deep", "algebra --group", "(" * 10**6 + "1" + ")" * 10**6, "line 1"),
        ("lists nested 10^6 deep", "algebra --relations", "[" * 10**6 + "]" * 10**6, "line 1"),
    ]


def refusals(claims: Claims, folder: Path) -> None:
    path = folder / "input"
    capped = ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh", sys.executable, "-m", "symalg"]
    done = measure([*capped, "theta", "petersen"], THREADS)
    claims.holds("a small problem is solved under the cap", done.code == 0)
    for name, command, contents, words in refused_files():
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        argument = str(contents if command == "sos" else path)
        done = measure([*capped, *command.split(), argument], THREADS, time_limit=60)
        if done.code == 2 and words in done.errors:
            claims.at_most(f"refused: {name}", done.wall_seconds, 5, " s")
        else:
            claims.holds(f"refused: {name}", False, f"status {done.code}, {done.errors[-300:]}")


def rows(folder: Path) -> Iterator[Row]:
    for k, (name, (read, write)) in enumerate(GROWING.items()):
        if read in (symalg.graph, symalg.read_problem):
            (path := folder / f"input-{k}").write_text(write(500_000))
            work = f"symalg.{read.__name__}({str(path)!r})"
            timed = f"for _ in range(3): {work}"
            yield statement(f"{name}, three times", work, timed, name == "edge list")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    run_parts(__doc__, [speed, refusals], long=[growth])
