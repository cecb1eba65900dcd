"""The steps of presolve that round nothing. The floats suggest each, and the fractions decide.

Free variables and dependent constraints are left to the solver, which tells them in its precision.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from symalg.linalg.exact.rationals import as_fractions, quick
from symalg.problems.data import ProblemData
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.problem import Point, Problem, describe
from symalg.reduction.base import Reduction
from symalg.reduction.precise.facial import on_face
from symalg.reduction.precise.steps import Step, regrouped
from symalg.reduction.presolve.blocks import split_groups
from symalg.reduction.presolve.pairs import split_variables
from symalg.reduction.presolve.regrouping import FREE, Coordinates
from symalg.reduction.presolve.scaling import slack_units, variable_units

_MOST_PASSES = 50


def presolve_exactly(
    problem: Problem, tolerance: float, typical: np.ndarray | None = None
) -> Reduction | None:
    """Simplify a problem with real blocks; None if there is nothing to do."""
    taken: list[Step] = []
    table = ExactTable.of(problem.data)
    # Factors hide their entries, and only the steps that find something multiply them out.
    data = table.data() if problem.data.factors else problem.data

    def attempt(find: Callable[[ExactTable, ProblemData], Step | None]) -> bool:
        nonlocal table, data
        if step := find(table, data):
            taken.append(step)
            table, data = step.table, step.table.data()
        return step is not None

    if typical is not None:
        attempt(partial(_rescaled, find=partial(slack_units, typical=typical)))
    facial = partial(on_face, tolerance=tolerance)
    for _ in range(_MOST_PASSES):
        if not any([attempt(_split), attempt(_joined), attempt(facial)]):
            break
    if typical is None:
        attempt(_rescaled)
    else:
        attempt(_without_unused)
    if not taken:
        return None

    def lift(point: Point) -> Point:
        point = replace(point, x=[*map(quick, point.x)], y=quick(point.y))
        for step in reversed(taken):
            point = step.lift(point)
        x = [as_fractions(np.asarray(block)) for block in point.x]
        return replace(point, x=x, y=as_fractions(point.y))

    return Reduction(problem, Problem.from_data(data), lift, tuple(step.words for step in taken))


def _split(table: ExactTable, data: ProblemData) -> Step | None:
    if (group := split_groups(data, Coordinates(data))) is None:
        return None
    smaller, lift = regrouped(table, group)
    return Step(smaller, lift, f"blocks split into {describe(smaller.blocks)}")


def _without_unused(table: ExactTable, data: ProblemData) -> Step | None:
    """Drop the rows that no data holds. Their slack is 0, which leaves the dual no interior."""
    at, used = Coordinates(table), table.matrix.columns
    unused = np.setdiff1d(np.arange(len(at)), np.r_[at.row[used], at.column[used]])
    if not 0 < len(unused) < len(at):
        return None
    smaller, lift = regrouped(table, at.without(unused))
    return Step(smaller, lift, f"unused variables removed: {len(unused)}")


def _joined(table: ExactTable, data: ProblemData) -> Step | None:
    at, floats = Coordinates(table), Coordinates(data)
    plus, minus = (floats.row[half] for half in split_variables(data, floats))
    if not len(plus):
        return None
    # A pair is opposite in the fractions too if no row sees the sum of its two columns.
    pair = np.full(len(at), -1)
    pair[plus] = pair[minus] = np.arange(len(plus))
    matrix, own = table.matrix, pair[at.row[table.matrix.columns]]
    terms = matrix.rows[own >= 0], own[own >= 0], matrix.integers[own >= 0]
    unlike = matrix.of_fractions(*terms, (matrix.shape[0], len(plus))).columns
    plus, minus = np.delete(plus, unlike), np.delete(minus, unlike)
    if not len(plus):
        return None
    group = at.without(minus)
    group[plus] = FREE
    smaller, restore = regrouped(table, group)

    def lift(point: Point) -> Point:
        point = restore(point)
        value = np.array([point.x[at.block[j]][j - at.start[at.block[j]]] for j in plus], object)
        halves = quick(np.maximum(np.r_[value, -value], 0))
        return replace(point, x=at.assign(point.x, np.r_[plus, minus], halves))

    return Step(smaller, lift, f"pairs of variables joined into free ones: {len(plus)}")


def _rescaled(
    table: ExactTable, data: ProblemData, find: Callable[..., np.ndarray | None] = variable_units
) -> Step | None:
    if not data.constraints.nnz or (found := find(data, Coordinates(data))) is None:
        return None
    at, units, matrix = Coordinates(table), quick(found), table.matrix
    factors = (units[at.row] * units[at.column])[matrix.columns]
    scaled = replace(table, matrix=replace(matrix, integers=matrix.integers * factors))

    def lift(point: Point) -> Point:
        pairs = zip(map(np.asarray, point.x), np.split(units, at.start[1:-1]), strict=True)
        return replace(point, x=[x * d * (d if x.ndim == 1 else d[:, None]) for x, d in pairs])

    return Step(scaled, lift, "variables rescaled")
