"""A `Problem` with signed permutations, as an `InvariantProblem` in fractions.

Constraints that agree on the invariant matrices become one, and share its multiplier equally. That
is right if the objective and each such sum of constraints are invariant, which is checked exactly.
"""

import logging
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.errors import NotInvariantError, TooLargeError
from symalg.groups.action import Action
from symalg.linalg.exact.rationals import as_fractions, fraction, quick
from symalg.linalg.svec import svec_length
from symalg.problems.invariant import InvariantProblem
from symalg.problems.modelling.expressions import Expression
from symalg.problems.modelling.variables import MatrixVariable, Variable
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.problem import Point, Problem
from symalg.problems.rational_map import Map
from symalg.reduction.base import Reduction
from symalg.reduction.invariant import BlockReducer
from symalg.reduction.precise.invariant import exact_reduction
from symalg.reduction.presolve.regrouping import FREE, Coordinates
from symalg.reduction.symmetry.automorphisms import automorphisms
from symalg.reduction.symmetry.budget import Abandoned, Budget
from symalg.reduction.symmetry.flat import MATRIX, Flat
from symalg.reduction.symmetry.invariance import fixed_pattern
from symalg.reduction.symmetry.subspace import Pattern

log = logging.getLogger(__name__)

# Refined blocks are dense, so a group that was not given must leave at most this share of entries.
_WORTHWHILE = 0.25


def by_permutations(
    problem: Problem, given: tuple[Action, np.ndarray] | None, route: str, bits: int, seed: int
) -> Reduction | None:
    """Reduce real blocks by the ``given`` action on some rows, or else by the one that is found."""
    table = ExactTable.of(problem.data)
    flat, random = Flat(table.data(), Budget(np.inf)), np.random.default_rng(seed)
    (rows,) = np.nonzero(flat.kind == MATRIX)
    if given:
        action, pattern = given[0], fixed_pattern(flat, *given, random)
    else:
        try:
            if not (len(rows) and len((action := automorphisms(flat, seed)).generators)):
                return None
            pattern = fixed_pattern(flat, action, rows, random)
        except (Abandoned, NotInvariantError, TooLargeError) as reason:
            log.debug("no symmetry: %s", reason)
            return None
    say, entries = (
        log.warning if given else log.debug,
        svec_length(np.array([b.size for b in table.blocks if b.is_matrix], int)).sum(),
    )
    if pattern.algebra is None:
        say("the group is not used: in extended precision it must permute rows, up to signs")
    elif not given and pattern.algebra.symmetric_dimension > _WORTHWHILE * entries:
        say("the group is too small to pay")
    elif not (restated := _Restated(table, flat, pattern)).is_invariant(random):
        say("the group is not used: it does not permute the constraints exactly")
    else:
        inner = exact_reduction(BlockReducer.of(restated.problem, route, seed), route, bits)

        def lift(point: Point) -> Point:
            return restated.lift(inner.lift_point(point))

        return replace(inner, original=problem, lift_point=lift)
    return None


class _Restated:
    """The variables are the classes of the algebra, and then the cells of the scalars."""

    def __init__(self, table: ExactTable, flat: Flat, pattern: Pattern) -> None:
        algebra: Any = pattern.algebra
        self._table, self._algebra, self._at = table, algebra, (at := Coordinates(table))
        self._in_matrix, part = flat.kind == MATRIX, algebra.symmetric
        (self._scalars,) = np.nonzero(~self._in_matrix)
        cells = pattern.cells[pattern.layout.diagonal[self._scalars]]
        _, first, self._cells = np.unique(cells, return_index=True, return_inverse=True)
        # A slack is as large as the constraint that it was written for.
        ratios = flat.unit[self._scalars] / flat.unit[self._scalars[first]][self._cells]
        self._units = quick([Fraction(ratio).limit_denominator() for ratio in ratios.tolist()])
        places = pattern.layout.index(at.row, at.column)
        signs = np.ones(len(places), int) if pattern.signs is None else pattern.signs[places]
        variables, factors = pattern.cells[places], quick(signs * table.entries.weight)
        (own,) = np.nonzero(~self._in_matrix[at.row])
        index = np.searchsorted(self._scalars, at.row[own])
        variables[own], factors[own] = len(part) + self._cells[index], self._units[index]
        self._scalar_entries = own, self._units[index]
        width = len(part) + len(first)
        classes = Map.of_fractions(np.arange(len(places)), variables, factors, (len(places), width))
        self._projected = table.matrix @ classes
        squares = abs(part.incidence).T @ algebra.squared_norms
        self._squares = np.r_[quick(squares), quick(np.bincount(self._cells))]
        self._share, leaders = self._merged()
        self._free = flat.kind[self._scalars[first]] == FREE
        self.problem = self._stated(leaders)

    def _merged(self) -> tuple[Map, np.ndarray]:
        """Return the map from the merged multipliers to all, and a constraint of each class."""
        rows, rhs = self._projected, self._table.rhs
        ends = np.searchsorted(rows.rows, np.arange(len(rhs) + 2))
        classes = defaultdict(list)
        for i, own in enumerate(map(slice, ends[1:-1], ends[2:])):
            if len(values := np.append(rows.integers[own], rhs[i])) > 1 or rhs[i]:
                key = rows.columns[own].tobytes(), tuple(map(str, values / values[0]))
                classes[key].append((i, values[0]))
        terms = [
            (i, k, members[0][1] / (scale * len(members)))
            for k, members in enumerate(classes.values())
            for i, scale in members
        ]
        i, k, shares = np.array(terms, dtype=object).reshape(-1, 3).T
        leaders = np.array([members[0][0] for members in classes.values()], dtype=np.int64)
        return Map.of_fractions(i, k, shares, (len(rhs), len(classes))), leaders

    def is_invariant(self, random: np.random.Generator) -> bool:
        """Tell whether a random slack has the same norm as its projection."""
        y = self._share.apply(quick(random.integers(2**62, size=self._share.shape[1])))
        weights = quick(np.r_[np.ones(1, object), y])
        whole, projected = (m.T.apply(weights) for m in (self._table.matrix, self._projected))
        whole[self._scalar_entries[0]] *= self._scalar_entries[1]
        square = (whole * whole) @ self._table.entries.weight.astype(int)
        return bool(square == (projected * projected / self._squares).sum())

    def _stated(self, leaders: np.ndarray) -> InvariantProblem:
        table, part, free = self._table, self._algebra.symmetric, self._free
        matrix = MatrixVariable(self._algebra)
        vectors = Variable(int(free.sum())), Variable(int((~free).sum()), nonnegative=True)
        parts = [matrix.coefficients[part.leaders], *vectors]
        places = [np.arange(len(part)), *(len(part) + np.flatnonzero(own) for own in (free, ~free))]
        self._unknowns = [(p.terms[0].unknowns, at) for p, at in zip(parts, places, strict=True)]
        u = Expression.of(np.zeros(len(part) + len(free), dtype=np.int64))
        for own, at in zip(parts, places, strict=True):
            u = u + own.combine(at, np.arange(len(at)), np.ones_like(at), len(u))
        rows = self._projected[np.r_[0, leaders + 1]]
        values = u.combine(
            rows.rows, rows.columns, as_fractions(quick(rows.integers)), len(leaders) + 1
        )
        objective = {
            "maximize" if table.sign > 0 else "minimize": values[0] + fraction(table.offset)
        }
        equations = values[1:] == as_fractions(table.rhs[leaders])
        return InvariantProblem(**objective, constraints=[equations])  # type: ignore[arg-type]

    def lift(self, point: Any) -> Point:
        """Return the point of the `Problem`."""
        part, at = self._algebra.symmetric, self._at
        given, u = (
            point.u / numbers.fractions(self.problem.norms),
            np.zeros(len(self._squares), object),
        )
        for unknowns, places in self._unknowns:
            if (start := self.problem.offsets.get(unknowns)) is not None:
                u[places] = given[start : start + len(places)]
        matrix = self._algebra.matrix(part.combination(u))
        scalars, row = np.zeros(len(at), dtype=object), np.cumsum(self._in_matrix) - 1
        scalars[self._scalars] = as_fractions(self._units) * u[len(part) + self._cells]
        x = [
            matrix[np.ix_(row[at.span(k)], row[at.span(k)])]
            if block.is_matrix
            else scalars[at.span(k)]
            for k, block in enumerate(self._table.blocks)
        ]
        y = as_fractions(quick(self._share.apply(quick(point.y))))
        return Point([*map(numbers.fractions, x)], y, point.ray, bits=point.bits)
