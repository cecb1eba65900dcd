"""Check and time the search for symmetry on plain files: where there is some, and where not."""

import gzip
import io
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

from scripts.checks.solution import check
from scripts.common import written_out
from scripts.common.claims import SHARED, THREADS, Claims, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import run_peer
from symalg import read_problem, solve, write_problem
from symalg.wedderburn.components import Field

HAMMING = {"7_5_6": -128 / 3, "8_3_4": -25.6, "9_8": -224, "10_2": -102.4}
# Seconds after which a run is stopped. The search is then held against that time alone.
PATIENCE = 10


def hamming(claims: Claims, folder: Path) -> None:
    for name, value in HAMMING.items():
        path = SHARED / f"data/sedumi/hamming_{name}.mat.gz"
        for file in (path, _shuffled(path, folder / f"shuffled_{name}.mat")):
            run = symalg("solve", file)
            claims.value(file.name, run, value)
            claims.at_most(f"{file.name}, time", run.seconds, 10, " s")
            _agrees_with_csdp(claims, file, run.answer["value"], folder)


def _plain_cases() -> dict:
    """Return problems that are written out in full, each with the sizes of its blocks."""
    hidden = [(size, 1, Field.REAL) for size in (40, 30, 20, 10)]
    return {
        "er7": (written_out.theta(written_out.polarity_graph(7), prime=True), [3] + [2] * 4),
        "crossing7": (written_out.crossing(7), [3] * 6 + [2] * 4 + [1] * 8),
        "rigid": (written_out.theta(written_out.latin_square_graph(8, 0)), [1] * 3),
        "hidden": (written_out.hidden_blocks(hidden, 50, 0), [40, 30, 20, 10]),
    }


def plain_files(claims: Claims, folder: Path) -> None:
    for name, (problem, sizes) in _plain_cases().items():
        write_problem(problem, path := folder / f"{name}.dat-s")
        run = symalg("solve", path, "-o", solution := folder / "solution")
        found = [block["size"] for block in run.answer.get("blocks", ())]
        claims.holds(f"{name}, blocks", found == sizes, f"{found} in {run.seconds:.1f} s")
        claims.at_most(f"{name}, error by the separate checker", check(path, solution).worst, 1e-7)
        _agrees_with_csdp(claims, path, run.answer["value"], folder)


def given_group(claims: Claims, folder: Path) -> None:
    """Solve the NPA relaxation of I3322 of level 4, with its group of order 8 and without."""
    problem, generators = written_out.i3322(4)
    write_problem(problem, path := folder / "i3322.dat-s")
    np.savez(group := folder / "i3322.npz", generators)
    given, searched = symalg("solve", path, "--group", group), symalg("solve", path)
    claims.value("I3322 with its group", given, -5.0035015)  # An SDPA file maximises.
    claims.at_most("I3322, time with its group", given.seconds, searched.seconds, " s")


def sdplib(claims: Claims, folder: Path) -> None:
    """Compare in one process. Where no reduction is made, the difference is the search alone."""
    solve(read_problem(SHARED / "data/sdplib/arch0.dat-s"))
    for path in sorted((SHARED / "data/sdplib").glob("*.dat-s")):
        problem = read_problem(path)
        auto = solve(problem, time_limit=PATIENCE, threads=THREADS)
        total, search = auto.seconds["total"], auto.seconds["symmetry"] + auto.seconds["chordal"]
        none = total - search
        if any("symmetry" in step or "cliques" in step for step in auto.steps):
            none = solve(problem, reduce="none", threads=THREADS).seconds["total"]
        claims.at_most(f"{path.stem}, auto", total, 1.1 * none + 0.2, " s")


def _agrees_with_csdp(claims: Claims, path: Path, value: float, folder: Path) -> None:
    run = symalg("reduce", path, "-o", small := folder / "small.dat-s")
    theirs = run.answer["export_sign"] * (run_peer("csdp", small).value or math.nan)
    figures = f"{theirs} and {value}; reduced in {run.seconds:.1f} s"
    claims.holds(f"{path.name}, CSDP agrees", math.isclose(theirs, value, rel_tol=1e-6), figures)


def _shuffled(source: Path, target: Path) -> Path:
    """Permute the rows and the constraints of a SeDuMi file with one block."""
    file = scipy.io.loadmat(io.BytesIO(gzip.decompress(source.read_bytes())))
    matrix, rhs, cost = (sp.csr_array(file[name]) for name in "Abc")
    order, random = math.isqrt(matrix.shape[1]), np.random.default_rng(0)
    rows, constraints = random.permutation(order), random.permutation(matrix.shape[0])
    entries = (rows[:, None] * order + rows).ravel()
    variables = {
        "A": matrix[constraints][:, entries],
        "b": rhs.toarray().ravel()[constraints],
        "c": cost.toarray().ravel()[entries],
        "K": {"s": order},
    }
    scipy.io.savemat(target, variables)
    return target


def rows(folder: Path) -> Iterator[Row]:
    for name in HAMMING:
        yield process("solve", SHARED / f"data/sedumi/hamming_{name}.mat.gz", quick=name == "9_8")
    for name, (problem, _) in _plain_cases().items():
        write_problem(problem, path := folder / f"{name}.dat-s")
        yield process("solve", path, quick=name == "er7")


if __name__ == "__main__":
    run_parts(__doc__, [hamming, plain_files, given_group], long=[sdplib])
