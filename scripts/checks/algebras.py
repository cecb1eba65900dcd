"""Check exact and hidden blocks, solving inside the algebra, and matrix groups against GAP."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from scripts.benchmarks.algebra import INSIDE
from scripts.common.cases import published
from scripts.common.claims import SHARED, Claims, run_parts, symalg
from symalg import (
    MatrixGroup,
    automorphism_group,
    centralizer,
    coherent_configuration,
    decompose,
    generated_algebra,
    terwilliger_algebra,
)
from symalg.applications.algebras.gap_check import gap_program
from symalg.groups.cyclic_orderings import CyclicOrderings
from tests import matrix_groups, schemes
from tests.exact_blocks import faults
from tests.planted_algebras import MIXED_300, hidden_generators, listed

SCHEMES, GROUPS_OF_A_KIND = 60, 8


def exact_blocks(claims: Claims, folder: Path) -> None:
    """All d² products, in SymPy."""
    for name, algebra in (
        ("the Terwilliger algebra of length 6", terwilliger_algebra(6)),
        ("ER(5)", centralizer(automorphism_group("er:5"))),
        ("crossing 7", centralizer(CyclicOrderings(7).group)),
    ):
        started = time.process_time()
        found = decompose(algebra, exact=True)
        figures = f"{found}, found in {time.process_time() - started:.2f} s"
        claims.holds(f"exact blocks of {name}", not faults(algebra, found), figures)


def exact_schemes(claims: Claims, folder: Path) -> None:
    source, right = SHARED / "data" / "schemes", 0
    published = (schemes.scheme(source, name) for name in schemes.names(source))
    chosen: list[Any] = [scheme for scheme in published if not scheme.flags["commutative"]]
    for number in np.random.default_rng(0).permutation(len(chosen))[:SCHEMES]:
        algebra = coherent_configuration(chosen[number].relations)
        found = decompose(algebra, exact=True)
        parts = [list(part) for block in found.blocks for part in block.over_complex_numbers()]
        sizes = chosen[number].table[:, [0, -1]].real.astype(int).tolist()
        right += sorted(parts) == sorted(sizes) and not faults(algebra, found)
    claims.at_least("noncommutative schemes whose exact blocks are right", right, SCHEMES)


def constituents(claims: Claims, folder: Path) -> None:
    random = np.random.default_rng(0)
    for kind in matrix_groups.KINDS:
        cases, right = [matrix_groups.monomial(kind, random) for _ in range(GROUPS_OF_A_KIND)], 0
        for case, theirs in zip(
            cases, matrix_groups.gap_constituents(gap_program(), cases), strict=True
        ):
            group = MatrixGroup(matrix_groups.disguised(kind, case, random))
            found = decompose(centralizer(group))
            splits = matrix_groups.off_the_blocks(group, found) < 1e-8
            right += splits and matrix_groups.constituents(group, found) == theirs
        claims.at_least(f"{kind} groups with GAP's constituents", right, GROUPS_OF_A_KIND)


def hidden_blocks(claims: Claims, folder: Path) -> None:
    for noise in (0, 1e-10):
        found = (
            generated_algebra(hidden_generators(MIXED_300, s, noise), seed=s) for s in range(100)
        )
        right = sum(listed(decompose(algebra)) == sorted(MIXED_300) for algebra in found)
        claims.at_least(f"seeds recovered at order 300 with noise {noise:g}", right, 100)


def inside_values(claims: Claims, folder: Path) -> None:
    crossing, erdos_renyi = (published(name) for name in ("crossing", "erdos-renyi"))
    cases = [(("crossing", r), crossing[r]) for r in "78"]
    cases += [
        (("theta", f"er:{q}", "--prime"), row)
        for q, row in erdos_renyi.items()
        if 31 <= int(q) <= 157
    ]
    for arguments, row in cases:
        run = symalg(*arguments, *INSIDE)
        claims.value(f"{' '.join(arguments)} inside, {run.seconds:.1f} s", run, row["value"])


if __name__ == "__main__":
    run_parts(__doc__, [exact_blocks, exact_schemes, constituents, hidden_blocks, inside_values])
