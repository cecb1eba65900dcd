"""A cost on the size of the variable that may be far below the rounding of doubles."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from symalg.linalg.exact.rationals import quick
from symalg.problems.cone import Kind
from symalg.problems.invariant import InvariantProblem, with_objective
from symalg.problems.penalty import cone_diagonal
from symalg.problems.precise.algebras import tilted_form
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.problem import Problem


def penalised(problem: Any, weight: float) -> Any:
    """Return `Program.penalised`, with no number of the problem rounded."""
    if isinstance(problem, InvariantProblem):
        alone = with_objective(problem, 0 * problem.form.objective).penalised(weight)
        return tilted_form(problem, alone.form.objective)
    table, where = ExactTable.of(problem.data), cone_diagonal(problem.data)
    weight /= math.sqrt(len(where) or 1)
    if not table.stated_as_dual:
        return Problem.from_data(table.with_cost(where, -table.sign * weight).data())
    identity = [
        np.eye(b.size, dtype=object)
        if b.is_matrix
        else np.full(b.size, int(b.kind != Kind.FREE), object)
        for b in table.blocks
    ]
    values = table.values(identity) * quick([weight])[0]
    return Problem.from_data(
        replace(table, rhs=table.rhs + values[1:], offset=table.offset - values[0]).data()
    )
