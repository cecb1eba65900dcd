"""Time max-cut on large sparse graphs: Gset beside DSDP, a proof, and the growth on a torus."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scripts.common.claims import SHARED, THREADS, Claims, Run, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import run_peer

#: The values of feasible points, so that no bound may lie below them; and the seconds allowed.
GSET = {"G55": (11039.46, 5), "G67": (7744.43, 10), "G81": (15656.16, 40)}
TOLERANCE = 1e-5
# A peer that is stopped has taken at least that long.
PATIENCE = 40


def _path(name: str) -> Path:
    return SHARED / f"data/large/{name}.txt"


def _maxcut(path: Path, *options: object, repeats: int = 1) -> Run:
    return symalg("maxcut", path, "--tolerance", TOLERANCE, *options, repeats=repeats)


def gset(claims: Claims, folder: Path) -> None:
    for name, (value, seconds) in GSET.items():
        run = _maxcut(_path(name), repeats=3)
        claims.value(name, run, value, TOLERANCE)
        claims.holds(f"{name}, on the safe side", run.answer["value"] >= value)
        claims.at_most(f"{name}, time", run.seconds, seconds, " s")
        claims.at_most(f"{name}, memory", run.gigabytes, 1, " GB")


def beside_dsdp(claims: Claims, folder: Path) -> None:
    run = _maxcut(_path("G55"), repeats=3)
    _maxcut(_path("G55"), "--export", exported := folder / "G55.dat-s")
    theirs = run_peer("dsdp", exported, TOLERANCE, THREADS, PATIENCE)
    print(f"       {run.seconds:.2f} s; DSDP {theirs.wall_seconds:.1f} s, {theirs.status}")
    claims.at_least("G55, ahead of DSDP", theirs.wall_seconds / run.seconds, 10)


def proof(claims: Claims, folder: Path) -> None:
    proving = _maxcut(_path("G55"), "--certificate", certificate := folder / "G55.json")
    checking = symalg("verify", certificate)
    figures = f"{proving.seconds:.0f} s with the proof, {checking.seconds:.0f} s to verify"
    claims.holds("G55, proven", checking.answer["valid"], figures)


def torus(claims: Claims, folder: Path) -> None:
    small, large = _maxcut(_path("G81"), repeats=3), _maxcut(_torus(400, 500, folder))
    figures = f"{large.seconds:.1f} s, {large.gigabytes:.2f} GB"
    claims.holds("200,000 vertices", large.answer["status"] == "optimal", figures)
    claims.at_most("time, against G81", large.seconds / small.seconds, 20)
    claims.at_most("memory, against G81", large.gigabytes / small.gigabytes, 20)


def _torus(height: int, width: int, folder: Path) -> Path:
    grid = 1 + np.arange(height * width).reshape(height, width)
    ends = np.concatenate([np.roll(grid, 1, axis).ravel() for axis in (0, 1)])
    weights = np.random.default_rng(0).choice([-1, 1], len(ends))
    edges, path = np.c_[np.tile(grid.ravel(), 2), ends, weights], folder / "torus.txt"
    np.savetxt(path, edges, "%d", header=f"{grid.size} {len(ends)}", comments="")
    return path


def rows(folder: Path) -> Iterator[Row]:
    yield process("maxcut", _path("G55"), "--tolerance", TOLERANCE)


if __name__ == "__main__":
    run_parts(__doc__, [gset, beside_dsdp, proof, torus])
