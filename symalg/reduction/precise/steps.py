"""Steps from one table of fractions to another: new blocks, and the real form."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symalg.linalg.exact.rationals import quick
from symalg.linalg.hermitian import embed_entries
from symalg.problems.cone import Entries, Kind
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.problem import Point, Problem
from symalg.reduction.base import Reduction
from symalg.reduction.presolve.regrouping import Coordinates, Groups


class Step(NamedTuple):
    """A simpler table, the way back for a point in FLINT's rationals, and what was done."""

    table: ExactTable
    lift: Callable[[Point], Point]
    words: str


def regrouped(table: ExactTable, group: np.ndarray) -> tuple[ExactTable, Callable[[Point], Point]]:
    """Do what `Regrouping` does."""
    at = Coordinates(table)
    groups, matrix = Groups(at, group), table.matrix
    block, place = groups.places()
    row, column = at.row[matrix.columns], at.column[matrix.columns]
    kept = (block[row] >= 0) & (block[column] >= 0)
    entries = Entries(block[row], place[row], place[column])[kept]
    moved = replace(table, blocks=groups.blocks)

    def lift(point: Point) -> Point:
        x = [quick(np.zeros(old.shape, dtype=object)) for old in table.blocks]
        for new, value in enumerate(map(np.asarray, point.x)):
            members = groups.members(new)
            for k in np.unique(at.block[members]).tolist():
                rows = members[own := at.block[members] == k] - at.start[k]
                if value.ndim == 2:
                    x[k][np.ix_(rows, rows)] = value
                else:
                    x[k][(rows,) * x[k].ndim] = value[own]
        return replace(point, x=x)

    return moved.with_terms(matrix.rows[kept], entries, matrix.integers[kept]), lift


def exact_real_form(problem: Problem) -> Reduction | None:
    """Do what `real_form` does. A Hermitian block is lifted as `ExactTable` takes it."""
    blocks = problem.data.blocks
    shifts = np.array([b.size * (b.kind == Kind.HERMITIAN) for b in blocks])
    if not shifts.any():
        return None
    table = ExactTable.of(problem.data)
    matrix, at = table.matrix, table.entries[table.matrix.columns]
    source, rows, columns, signs = embed_entries(at.row, at.column, shifts[at.block])
    values = signs * np.where(shifts[at.block], matrix.integers / 2, matrix.integers)[source]
    table = replace(table, blocks=tuple(block.real for block in blocks))
    table = table.with_terms(matrix.rows[source], Entries(at.block[source], rows, columns), values)

    def packed(x: np.ndarray, n: int) -> np.ndarray:
        real, imaginary = x[:n, :n] + x[n:, n:], x[n:, :n] - x[:n, n:]
        return np.where(np.tri(n, k=-1, dtype=bool), imaginary.T, real) / 2

    def lift(point: Point) -> Point:
        pairs = zip(map(np.asarray, point.x), shifts, strict=True)
        return replace(point, x=[packed(x, n) if n else x for x, n in pairs])

    step = f"Hermitian blocks made real: {np.count_nonzero(shifts)}"
    return Reduction(problem, Problem.from_data(table.data()), lift, (step,))
