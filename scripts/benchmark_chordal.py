"""Time chordal conversion: three SDPLIB files beside CSDP, and max-cut on long band graphs.

Every run is a process of its own. symalg's time is its own total, which leaves out only the
interpreter's start and the imports; the whole process is shown beside it. Run twice after
installing, since the first run compiles the kernels.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from peers import installed, measure, run_peer

SDPLIB = Path(__file__).parents[2] / "shared" / "data" / "sdplib"
FILES = ("maxG11", "qpG11", "thetaG11")
HALF_BANDWIDTH = 5


def write_band_max_cut(path: Path, order: int, seed: int = 0) -> None:
    """Write max ⟨L/4, X⟩ over diag X = 1, for a band graph with random weights ±1."""
    offsets = range(1, HALF_BANDWIDTH + 1)
    rows = np.concatenate([np.arange(order - k) for k in offsets])
    columns = np.concatenate([np.arange(k, order) for k in offsets])
    weights = np.random.default_rng(seed).choice([-1, 1], len(rows))
    degrees = np.bincount(rows, weights, order) + np.bincount(columns, weights, order)
    lines = [f"{order}\n1\n{order}", " ".join(["1"] * order)]
    lines += [
        f"0 1 {i + 1} {j + 1} {-w / 4}" for i, j, w in zip(rows, columns, weights, strict=True)
    ]
    lines += [f"0 1 {i} {i} {degree / 4}" for i, degree in enumerate(degrees, start=1)]
    lines += [f"{i} 1 {i} {i} 1" for i in range(1, order + 1)]
    path.write_text("\n".join(lines) + "\n")


def solve(path: Path, threads: int) -> float:
    """Print symalg's columns of a row, and return its time."""
    command = [sys.executable, "-m", "symalg", "solve", path, "--json", "--threads", str(threads)]
    done = measure(command, threads)
    result = json.loads(done.output)
    seconds = result["seconds"]["total"]
    print(
        f"{path.stem:11} {result['status']:10} {result['value']:13.6f} {seconds:8.2f} "
        f"{done.wall_seconds:9.2f} {done.peak_bytes / 1e6:8.0f}",
        end="",
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    threads = parser.parse_args().threads
    print("problem     status             value  total s process s  peak MB   CSDP s  speed-up")
    for path in (SDPLIB / f"{name}.dat-s" for name in FILES):
        if not path.exists():
            print(f"{path.stem:11} skipped: {path} is absent")
            continue
        seconds = solve(path, threads)
        if "csdp" in installed():
            theirs = run_peer("csdp", path, threads=threads).solve_seconds
            print(f" {theirs:8.2f} {theirs / seconds:9.1f}", end="")
        print()
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for order in (2_000, 20_000):
            path = Path(folder, f"band{order}.dat-s")
            write_band_max_cut(path, order)
            times.append(solve(path, threads))
            print()
    print(f"ten times the vertices took {times[1] / times[0]:.1f} times as long")


if __name__ == "__main__":
    main()
