"""Run symalg, CSDP, SDPA and DSDP on SDPLIB, check every written solution, and compare.

Results are appended to a file, and what it already holds is not run again, so the benchmark can
be run in pieces. The report covers the whole file. Like the peers, we stay in double precision.

With the argument ``beside_release``, the files are instead solved in turns by this checkout and by
version 0.1.0, whose package ``symalg`` is in the folder that SYMALG_RELEASE names.
"""

import argparse
import csv
import json
import math
import os
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from statistics import fmean, median

from scripts.checks.solution import check
from scripts.common.claims import THREADS, Claims
from scripts.common.comparison import ALLOWED, Row, process
from scripts.common.peers import installed, measure, run_peer

SDPLIB = Path(__file__).parents[3] / "shared" / "data" / "sdplib"
OURS = "symalg"
# These run without the peers and without a time limit, and only when they are named.
LARGEST = ("maxG55", "maxG60")
# Most peers need 20 s or more for these, which run only when they are named.
SLOW = ("thetaG51", "maxG32")
RAYS = {"infp1": "infeasible", "infd1": "unbounded"}
# The optima of these hinf files are far below the published values. Exactly feasible points of
# both sides, checked in fractions on the files' decimals, enclose each within 1e-9.
PROVEN = {"hinf4": 271.4977258537, "hinf7": 154.9047017197, "hinf8": 58.4491737446}
PROVEN |= {f"hinf{number}": 0.0 for number in (1, 10, 11, 12, 13, 14, 15)}


def _solve_command(path: Path) -> list:
    return [sys.executable, "-m", OURS, "solve", path, "--reduce", "none", "--json"]


def _solve_seconds(stages: dict[str, float]) -> float:
    """Return the time of presolve, solver, lift and the check of the errors."""
    return sum(stages.get(name, 0) for name in ("presolve", "solve", "lift"))


def shifted_mean(seconds: Iterable[float]) -> float:
    """Return the geometric mean, shifted by 1 s."""
    return math.expm1(fmean([math.log1p(each) for each in seconds] or [0]))


def run_ours(path: Path, solution: Path, options: argparse.Namespace) -> dict:
    command = _solve_command(path)
    command += ["-o", solution, "--tolerance", options.tolerance, "--threads", options.threads]
    command += ["--method", options.method, "--precision", "double"]
    limit = None if path.stem in LARGEST else options.time_limit
    done = measure(command, options.threads, limit)
    if "compiling kernels" in done.errors:
        done = measure(command, options.threads, limit)
    answer = json.loads(done.output or "{}")
    stages = answer.get("seconds", {"solve": done.wall_seconds})
    return {
        "status": answer.get("status", "time limit" if done.code is None else "failed"),
        "seconds": _solve_seconds(stages),
        "doubts": answer.get("doubts", []),
        "wall": done.wall_seconds,
        "bytes": done.peak_bytes,
    }


def run_theirs(name: str, path: Path, solution: Path, options: argparse.Namespace) -> dict:
    """Run a peer. CSDP has no clock, so it is run again without output where writing counts."""
    settings = name, path, options.tolerance, options.threads, options.time_limit
    result = run_peer(*settings, solution)
    if name == "csdp" and result.wall_seconds < 10:
        result = run_peer(*settings)
    return {
        "status": result.status,
        "seconds": result.solve_seconds,
        "wall": result.wall_seconds,
        "bytes": result.peak_bytes,
    }


def run(name: str, solver: str, options: argparse.Namespace) -> dict:
    """Return one record, with the errors that the separate checker finds."""
    path = SDPLIB / f"{name}.dat-s"
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "solution")
        if solver == OURS:
            record = run_ours(path, solution, options)
        else:
            record = run_theirs(solver, path, solution, options)
        value, error = None, math.inf
        if solution.exists() and record["status"] != "time limit":
            try:
                errors = check(path, solution)
                value, error = errors.value, errors.worst
            except ValueError as reason:
                print(f"{solver} wrote no readable solution for {name}: {reason}", file=sys.stderr)
    accurate = error <= options.tolerance
    return dict(record, file=name, solver=solver, value=value, error=error, accurate=accurate)


def references() -> dict[str, tuple[float, float]]:
    """Return each trustworthy optimum with the deviation that its digits allow."""
    known = {name: (value, 0.0) for name, value in PROVEN.items()}
    with (SDPLIB / "optimal-values.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["name"] in PROVEN or row["name"] in RAYS:
                continue
            if row["sdpa_gmp"] != "-":
                known[row["name"]] = float(row["sdpa_gmp"]), 0.0
            elif "wrong" not in (row["remark"] or ""):
                last_digit = 10.0 ** Decimal(row["published"]).as_tuple().exponent
                known[row["name"]] = float(row["published"]), last_digit
    return known


def is_right(value: float, optimum: float, slack: float) -> bool:
    return abs(value - optimum) <= slack + 1e-6 * (1 + abs(optimum))


def faults(table: dict[str, dict[str, dict]]) -> list[str]:
    """Return every way in which one of our runs misses its mark."""
    found, known = [], references()
    for name, row in table.items():
        ours, csdp = row.get(OURS), row.get("csdp")
        if ours is None:
            continue
        if name in RAYS and ours["status"] != RAYS[name]:
            found.append(f"{name}: {ours['status']}, and not {RAYS[name]}")
        if ours["status"] == "optimal":
            if not ours["accurate"]:
                found.append(f"{name}: optimal, but the checker finds {ours['error']:.1e}")
            value, slack = known.get(name, (ours["value"], 0))
            # No solver gets these in double precision, so ours has to say that it is in doubt.
            excused = name in PROVEN and ours.get("doubts")
            if ours["value"] is not None and not (is_right(ours["value"], value, slack) or excused):
                found.append(f"{name}: optimal at {ours['value']}, but the optimum is {value}")
        if csdp and csdp["seconds"] > 1 and ours["seconds"] > 2 * csdp["seconds"]:
            found.append(f"{name}: more than twice as slow as CSDP")
        if csdp and csdp["bytes"] and ours["bytes"] > 300e6 + 2 * csdp["bytes"]:
            found.append(f"{name}: {ours['bytes'] / 1e6:.0f} MB, CSDP {csdp['bytes'] / 1e6:.0f} MB")
    return found


def report(records: list[dict]) -> bool:
    """Print the table and the summary, and tell whether every mark is met."""
    table: dict[str, dict[str, dict]] = defaultdict(dict)
    for record in records:
        table[record["file"]][record["solver"]] = record
    solvers = list(dict.fromkeys(record["solver"] for record in records))
    print(f"{'':10}" + "".join(f"{solver + ': s, error, MB':>24}" for solver in solvers))
    for name, row in sorted(table.items()):
        cells = [_cell(row[solver]) if solver in row else " " * 24 for solver in solvers]
        print(f"{name:10}" + "".join(cells), row.get(OURS, {}).get("status", ""))

    shared = [row for row in table.values() if len(row) == len(solvers)]
    timed = [row for row in shared if _solved(row.get("csdp"))]
    counts = {s: sum(row[s]["accurate"] for row in shared) for s in solvers}
    means = {s: shifted_mean(row[s]["seconds"] for row in timed) for s in solvers}
    print(f"\n* within the tolerance, of {len(shared)} files: {counts}")
    print(f"geometric mean of the solve time, shifted by 1 s, over {len(timed)} files:")
    print(", ".join(f"{solver} {mean:.3f} s" for solver, mean in means.items()))
    found, peers = faults(table), [solver for solver in solvers if solver != OURS]
    if OURS in solvers:
        rest = median(r["wall"] - r["seconds"] for r in records if r["solver"] == OURS)
        print(f"our start-up, reading and writing, apart: median {rest:.2f} s")
        if timed:
            ratio = means[OURS] / min(means[peer] for peer in peers)
            print(f"ours over the best peer's: {ratio:.2f}")
            found += ["the mean time is above 0.8 of the best peer's"] * (ratio > 0.8)
        found += [f"{peer} is accurate more often" for peer in peers if counts[peer] > counts[OURS]]
    print("\n".join(f"MISSED {fault}" for fault in found) or "no mark is missed")
    return not found


def _cell(record: dict) -> str:
    mark = "*" if record["accurate"] else " "
    return f"{record['seconds']:10.2f} {record['error']:6.0e}{mark}{record['bytes'] / 1e6:6.0f}"


def _solved(record: dict | None) -> bool:
    return bool(record and "Success" in record["status"])


def _answer(name: str, home: Path, *options: str) -> dict:
    """Solve with the package in ``home``. A run that compiles kernels does not count."""
    command = [*_solve_command(SDPLIB / f"{name}.dat-s"), *options]
    command = ["env", "-u", "PYTHONDONTWRITEBYTECODE", f"PYTHONPATH={home}", *command]
    if "compiling kernels" in (done := measure(command, THREADS, folder=home)).errors:
        done = measure(command, THREADS, folder=home)
    if not done.output:
        sys.exit(f"{name} failed in {home}:\n{done.errors}")
    answer = json.loads(done.output)
    return answer | {"seconds": _solve_seconds(answer["seconds"])}


def _turns(name: str, release: Path) -> dict[str, dict]:
    """Return the answers of the release, of double precision, and of the default options."""
    ours = Path(__file__).parents[2]
    old, double = _answer(name, release), _answer(name, ours, "--precision", "double")
    # Without a doubt the default takes the same steps, so a second run would add only noise.
    default = _answer(name, ours) if double["doubts"] else double
    return {"release": old, "double": double, "default": default}


def beside_release(names: list[str], release: Path) -> bool:
    """Print each file's times and changes of status, and tell whether the claims are met."""
    claims, known, table = Claims(), references(), {}

    def earned(name: str, answer: dict) -> bool:
        if name in RAYS:
            return answer["status"] == RAYS[name]
        value = answer["value"]
        return answer["status"] == "optimal" and is_right(value, *known.get(name, (value, 0)))

    print(f"{'seconds':10}{'release':>9}{'double':>9}{'default':>9}")
    with tempfile.TemporaryDirectory() as folder:
        # The copy takes the bytecode and the kernels, so that the release stays as it is.
        shutil.copytree(release / OURS, Path(folder, OURS))
        for name in names:
            row = table[name] = _turns(name, Path(folder))
            line = f"{name:10}" + "".join(f"{answer['seconds']:9.2f}" for answer in row.values())
            if len({(answer["status"], earned(name, answer)) for answer in row.values()}) > 1:
                line += "  " + "; ".join(f"{a['status']} at {a['value']}" for a in row.values())
                line += f"; the optimum is {known[name][0]}" if name in known else ""
            print(line, flush=True)

    right = [name for name in names if earned(name, table[name]["release"])]
    optimal = [name for name in names if table[name]["default"]["status"] == "optimal"]
    wrong = [name for name in optimal if not earned(name, table[name]["default"])]
    claims.holds("every optimal value of the default is right", not wrong, " ".join(wrong))
    for way in ("double", "default"):
        lost = [name for name in right if not earned(name, table[name][way])]
        claims.holds(f"{way} loses no right verdict", not lost, " ".join(lost))
    for way, files, which in (
        ("double", names, "files"),
        ("default", names, "files"),
        ("default", right, "files that the release gets right"),
    ):
        new, old = (shifted_mean(table[n][w]["seconds"] for n in files) for w in (way, "release"))
        what = f"{way} on {len(files)} {which}, mean {new:.3f} s against {old:.3f} s"
        claims.at_most(what, new / old if files else 1.0, ALLOWED)
    return not claims.missed


def rows(folder: Path) -> Iterator[Row]:
    for path in sorted(SDPLIB.glob("*.dat-s")):
        if path.stem not in LARGEST:
            yield process("solve", path, "--reduce", "none", quick=path.stem == "theta3")


def main() -> int:
    left_out = LARGEST + SLOW
    names = sorted(path.stem for path in SDPLIB.glob("*.dat-s") if path.stem not in left_out)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help=f"default: all but {', '.join(left_out)}")
    parser.add_argument("--solvers", nargs="*", default=[OURS, *installed()])
    parser.add_argument("--results", type=Path, default=Path("sdplib-results.jsonl"))
    parser.add_argument("--again", action="store_true", help="repeat runs that the file holds")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--tolerance", type=float, default=1e-7)
    parser.add_argument("--time-limit", type=float, default=20)
    beside = sys.argv[1:2] == [beside_release.__name__]
    options = parser.parse_args(sys.argv[1 + beside :])
    if not options.files:
        options.files = names
        print(f"left out, as they take long: {', '.join(left_out)}")
    if missing := [name for name in options.files if not (SDPLIB / f"{name}.dat-s").exists()]:
        parser.error(f"{SDPLIB} has no {missing[0]}.dat-s")
    if beside:
        if not (release := os.environ.get("SYMALG_RELEASE")):
            parser.error("SYMALG_RELEASE names no folder")
        return 0 if beside_release(options.files, Path(release)) else 1

    lines = options.results.read_text().splitlines() if options.results.exists() else []
    records = {(r["file"], r["solver"]): r for r in map(json.loads, lines)}
    for name in options.files:
        for solver in options.solvers:
            wanted = solver == OURS or name not in LARGEST
            if wanted and (options.again or (name, solver) not in records):
                records[name, solver] = run(name, solver, options)
                with options.results.open("a") as file:
                    print(json.dumps(records[name, solver]), file=file)
    return 0 if report(list(records.values())) else 1


if __name__ == "__main__":
    sys.exit(main())
