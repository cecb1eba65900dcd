"""Check all the digits that SDPA-GMP gives for SDPLIB."""

import csv
from decimal import Decimal
from pathlib import Path

from scripts.common.claims import SHARED, Claims, run_parts, symalg

#: The files on which SDPA-GMP converges within about two minutes.
CONVERGED = (
    *("control1", "control2", "control3", "gpp100", "gpp124-1", "gpp124-2", "gpp124-4"),
    *("hinf2", "hinf3", "hinf6", "mcp100", "mcp124-1", "mcp124-2", "mcp124-3", "qap5", "qap7"),
    *("theta1", "theta2", "truss1", "truss2", "truss4", "truss5", "truss7", "arch0", "arch2"),
    "arch8",
)


def digits(claims: Claims, folder: Path) -> None:
    """Our value must round to all 17 listed digits."""
    with (SHARED / "data/sdplib/optimal-values.tsv").open() as table:
        listed = {row["name"]: row["sdpa_gmp"] for row in csv.DictReader(table, delimiter="\t")}
    for name in CONVERGED:
        run = symalg("solve", SHARED / f"data/sdplib/{name}.dat-s", "--tolerance", 1e-20)
        ours, theirs = Decimal(run.answer["decimal"] or "nan"), Decimal(listed[name])
        same = run.answer["status"] == "optimal" and (
            abs(ours - theirs) <= Decimal(10) ** (theirs.adjusted() - 16) / 2
        )
        claims.holds(name, same, f"{ours}, listed {theirs}; {run.seconds:.1f} s")


if __name__ == "__main__":
    run_parts(__doc__, [digits])
