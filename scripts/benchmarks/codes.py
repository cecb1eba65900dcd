"""Time the bounds on codes and the design of a large dome."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from scripts.common.claims import THREADS, Claims, run_parts, symalg
from scripts.common.comparison import Row, process
from scripts.common.peers import installed, run_peer
from scripts.tables.codes import PUBLISHED


def published(claims: Claims, folder: Path) -> None:
    """Each published bound, as a whole process that also writes the proof."""
    for row in PUBLISHED:
        name, proof = "{bound} A_{q}({n}, {d})".format(**row), folder / "proof.json"
        options = "--alphabet", row["q"], "--bound", row["bound"], "--certificate", proof
        run = symalg("code", row["n"], row["d"], *options)
        claims.value(name, run, row["value"], 2e-5)
        proven = int(Fraction(symalg("verify", proof).answer["bound"]))
        claims.holds(f"{name}, proven", proven == int(row["value"]), f"{proven}")
        claims.at_most(f"{name}, time", run.seconds, 10, " s")


def peers(claims: Claims, folder: Path) -> None:
    """The peers on our own scaled blocks, which is the kindest form that they can get."""
    for n, d in ((25, 6), (28, 8)):
        run = symalg("code", n, d, "--export", folder / "code.dat-s")
        ours, seconds = run.answer["value"], run.answer["seconds"]["solve"]
        claims.holds(f"A({n}, {d})", run.answer["status"] == "optimal", f"{ours}, {seconds:.2f} s")
        for peer in installed():
            result = run_peer(peer, folder / "code.dat-s", threads=THREADS, time_limit=60)
            value = result.value and result.value * run.answer["export_sign"]
            print(f"       {peer}: {result.status}, {value}, {result.solve_seconds:.2f} s")


def dome(claims: Claims, folder: Path) -> None:
    run = symalg("truss", "dome:200", "--omega", "1e-4")
    whole = symalg("truss", "dome:200", "--omega", "1e-4", "--reduce", "none")
    claims.value("dome:200 against the unreduced problem", run, whole.answer["value"])
    claims.at_least("dome:200, frequency over bound", run.answer["squared_frequency"] / 1e-4, 1)
    claims.at_most(f"dome:200 (unreduced {whole.seconds:.1f} s), time", run.seconds, 10, " s")


def rows(folder: Path) -> Iterator[Row]:
    for k, row in enumerate(PUBLISHED):
        options = "--alphabet", row["q"], "--bound", row["bound"], "--certificate", "proof.json"
        yield process("code", row["n"], row["d"], *options, quick=k == 0)
    yield process("truss", "dome:200", "--omega", "1e-4", quick=True)


if __name__ == "__main__":
    run_parts(__doc__, [published, peers, dome])
