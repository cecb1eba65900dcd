"""Check the bounds on codes against each other, the known values, and models over listed words."""

import itertools
import math
from pathlib import Path
from typing import Any

from scripts.benchmarks.powers import proven
from scripts.common.cases import published
from scripts.common.claims import Claims, run_parts
from symalg import certify, code_bound
from tests import listed_codes
from tests.lexicodes import lexicode_size


def order(claims: Claims, folder: Path) -> None:
    """Lexicode ≤ Laurent ≤ Schrijver ≤ Delsarte, for every length up to 16."""
    for n in range(1, 17):
        faults = []
        for d in range(1, n + 2):
            bounds = [code_bound(n, d, bound=b) for b in ("laurent", "schrijver", "delsarte")]
            values = [bound.value for bound in bounds]
            if not (
                all(bound.status == "optimal" for bound in bounds)
                and all(a <= b * (1 + 1e-6) for a, b in itertools.pairwise(values))
                and min(values) >= lexicode_size(n, d)
            ):
                faults.append(d)
        claims.holds(f"the bounds for length {n} are in order", not faults, f"faults {faults}")


def long_codes(claims: Claims, folder: Path) -> None:
    """The value against its proof, and against the other form of the same bound."""
    for n, name in itertools.product((24, 32), ("schrijver", "laurent")):
        worst = 0.0
        for d in range(2, n + 1, 2):
            even, odd = code_bound(n, d, bound=name), code_bound(n - 1, d - 1, bound=name)
            if even.status == odd.status == "optimal":
                others = odd.value, certify(even).bound
                worst = max(worst, *(abs(other / even.value - 1) for other in others))
            else:
                worst = math.inf
        claims.at_most(f"{name} at length {n}, the largest disagreement", worst, 1e-6)


def table(claims: Claims, folder: Path) -> None:
    """Every known value of constant weight or from quadruples, with its proof."""
    for row in published("codes")["tuples"]:
        command = "code", row["n"], row["d"], "--alphabet", row["q"], "--bound", row["bound"]
        weight = ("--weight", row["weight"]) if "weight" in row else ()
        run = proven(claims, folder, (*command, *weight), int(row.get("printed") or row["value"]))
        if "value" in row:
            claims.value("  its value", run, row["value"], 2e-5)


def listed(claims: Claims, folder: Path) -> None:
    """The same programs over listed words, with numerical blocks, up to length 8."""

    def agree(name: str, pairs: list[tuple[Any, float]]) -> None:
        claims.at_most(name, max(abs(ours.value / theirs - 1) for ours, theirs in pairs), 1e-5)

    for n in range(2, 9):
        cases = [(d, w) for w in range(1, n) for d in range(2, 2 * min(w, n - w) + 1, 2)]
        for name in ("delsarte", "schrijver"):
            ours = [code_bound(n, d, weight=w, bound=name) for d, w in cases]
            theirs = [listed_codes.constant_weight_bound(n, d, w, name) for d, w in cases]
            agree(f"{name}, constant weight, length {n}", list(zip(ours, theirs, strict=True)))
    # Smaller distances are left out for time: nearly all pairs of words are then rows.
    binary = [(n, d, 2) for n in range(2, 9) for d in range(max(1, n - 4), n + 1)]
    for n, d, q in [*binary, (3, 2, 3), (4, 3, 3), (5, 4, 3), (3, 2, 4), (4, 4, 4), (3, 3, 5)]:
        bound = code_bound(n, d, alphabet=q, bound="quadruple")
        other = listed_codes.quadruple_bound(n, d, q, bound.integer_bound)
        agree(f"quadruples, A_{q}({n}, {d})", [(bound, other)])


if __name__ == "__main__":
    run_parts(__doc__, [order, long_codes, table, listed])
