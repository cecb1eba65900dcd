"""A user's own problem as the key ``problem`` of a certificate, with all of its data."""

from collections import defaultdict
from typing import Any

import numpy as np

from symalg.algebra.base import Algebra, Element
from symalg.algebra.coherent.base import colours_of
from symalg.checker.algebras.reading import KINDS
from symalg.errors import CertificateError
from symalg.formats.algebras.records import as_record
from symalg.formats.plain.rationals import written
from symalg.problems.cone import Kind
from symalg.problems.invariant import InvariantProblem
from symalg.problems.modelling.expressions import Expression
from symalg.problems.problem import Problem


def describe_blocks(problem: Problem) -> dict[str, Any]:
    """Return the record of a problem in blocks, with each Hermitian block in its real form."""
    blocks, exact = problem.data.blocks, problem.data.exact()
    sums: dict[tuple[int, ...], Any] = defaultdict(int)
    for matrix, k, i, j, value in exact.entries:
        # A + iB is semidefinite exactly if the real matrix [[A, -B], [B, A]] is.
        n = blocks[k].size
        if i > j:
            sums[matrix, k, j, n + i] -= value
            sums[matrix, k, i, n + j] += value
            continue
        sums[matrix, k, i, j] += value
        if blocks[k].kind == Kind.HERMITIAN:
            sums[matrix, k, n + i, n + j] += value
    positions = sorted(position for position, value in sums.items() if value)
    return {
        "kind": "blocks",
        "maximize": problem.sign > 0,
        "stated_as_dual": bool(problem.stated_as_dual),
        "blocks": [{"kind": str(b.real.kind), "size": int(b.real.size)} for b in blocks],
        "rhs": written(list(exact.rhs)),
        "offset": written(exact.offset),
        "positions": [list(map(int, position)) for position in positions],
        "values": written([sums[position] for position in positions]),
    }


def describe_invariant(problem: InvariantProblem) -> dict[str, Any]:
    """Return the record of a problem over algebras."""
    places: dict[Algebra, int] = {}

    def within(algebra: Algebra, kernel: Element | None) -> dict[str, Any]:
        face = {} if kernel is None else {"kernel": written(kernel.unrounded)}
        return {"algebra": places.setdefault(algebra, len(places)), **face}

    def affine(expression: Expression) -> dict[str, Any]:
        rows, columns, values = expression.triplets(problem.offsets)
        return {
            "constants": written(expression.constant),
            "positions": np.column_stack([rows, columns]).tolist(),
            "values": written(values),
        }

    variables = [
        {"nonnegative": np.flatnonzero(item.nonnegative).tolist()}
        | (
            {"size": len(item)}
            if item.algebra is None
            else {"semidefinite": item.semidefinite, **within(item.algebra, item.kernel)}
        )
        for item in problem.unknowns
    ]
    matrices = [
        within(item.matrix.algebra, item.kernel) | affine(item.matrix.coefficients)
        for item in problem.matrices[sum(item.semidefinite for item in problem.unknowns) :]
    ]
    return {
        "kind": "invariant",
        "maximize": problem.sign > 0,
        "algebras": [describe_algebra(algebra) for algebra in places],
        "variables": variables,
        "objective": affine(problem.objective),
        "constraints": [{"equality": c.equality} | affine(c.expression) for c in problem.linear],
        "matrices": matrices,
    }


def describe_algebra(algebra: Algebra) -> dict[str, Any]:
    """Return the record of an exact algebra."""
    if not algebra.exact:
        raise CertificateError("its algebra has no exact structure constants")
    definition = algebra.definition()
    known = definition["kind"] in KINDS
    return as_record(definition if known else colours_of(algebra), describe_algebra)
