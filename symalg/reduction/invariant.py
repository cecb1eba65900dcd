"""From an `InvariantProblem` to a block `Problem`, through a block map for each matrix."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.problems.forms import ConicProgram, Form, Pivots, Placement
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint, LinearForm
from symalg.problems.problem import Point, describe
from symalg.problems.rational_map import Map
from symalg.reduction.base import Generations, Reduction
from symalg.reduction.generation import generations
from symalg.reduction.placement import BlockPlacement
from symalg.runtime.progress import stage
from symalg.wedderburn.block_map import BlockMap
from symalg.wedderburn.decompose import decompose

if TYPE_CHECKING:
    from symalg.reduction.precise.maps import RationalMap


class BlockReducer:
    """States block problems for ``problem``, whose matrix inequalities have the block ``maps``.

    The rows of its conic ``program`` are the coordinates of each matrix, the linear constraints
    over their norms, and the signs of the variables that no equality fixes.
    """

    def __init__(
        self, problem: InvariantProblem, maps: Sequence[BlockMap], facts: dict[str, Any]
    ) -> None:
        self.problem, self.maps, self.facts, form = problem, maps, facts, problem.form
        #: Those behind the maps, where they are Wedderburn blocks.
        self.decompositions: dict[Algebra, Any] = {}
        self._starts = starts = np.cumsum([0, *(len(m.constant) for m in form.matrices)])
        self._linear = slice(starts[-1], starts[-1] + len(form.rhs))
        fixing, every = _fixing(form), np.arange(len(form.objective))
        nonnegative = np.setdiff1d(every[form.nonnegative], fixing.variables, assume_unique=True)
        self._signs = Pivots(self._linear.stop + np.arange(len(nonnegative)), nonnegative)
        equation = np.pad(~form.inequality, (starts[-1], len(nonnegative)))
        defining = None
        if all(matrix.variable is not None for matrix in form.matrices):
            entries = np.concatenate([every[:0], *(every[m.variable] for m in form.matrices)])
            rows, scalars = np.compress(~np.isin(nonnegative, entries), self._signs, axis=1)
            defining = Pivots(np.r_[np.arange(starts[-1]), rows], np.r_[entries, scalars])
        parts = [(matrix.linear, matrix.constant) for matrix in form.matrices]
        parts.append((sp.diags_array(-1 / form.row_scale) @ form.rows, form.rhs / form.row_scale))
        parts.append((sp.eye_array(len(every), format="csr")[nonnegative], 0.0 * nonnegative))
        self.program = ConicProgram(
            sign=form.sign,
            cost=form.objective,
            offset=form.offset,
            matrix=sp.vstack([linear for linear, _ in parts], format="csr"),
            constant=np.concatenate([constant for _, constant in parts]),
            equation=equation,
            weight=np.ones(len(equation)),
            placement=partial(BlockPlacement, maps, equation),
            defining=defining,
            fixing=fixing._replace(rows=starts[-1] + fixing.rows),
            exact=self.in_fractions
            if maps and all(own.exact is not None for own in maps)
            else None,
        )

    @classmethod
    def of(cls, problem: InvariantProblem, route: str = "blocks", seed: int = 0) -> "BlockReducer":
        """Find a block map for each matrix inequality.

        ``route`` is ``blocks`` for the Wedderburn blocks, ``regular`` for the regular
        *-representation, or ``none`` for the n × n matrices.
        """
        problem.form.check_range()
        found, maps, decompositions = {}, [], {}
        facts: dict[str, Any] = {}
        for algebra in dict.fromkeys(matrix.algebra for matrix in problem.form.matrices):
            own = algebra_facts(algebra)
            if route == "blocks":
                decompositions[algebra] = decomposition = decompose(algebra, seed)
                own["blocks"] = decomposition.blocks
            with stage("reduction"):
                plain = BlockMap.regular if route == "regular" else BlockMap.natural
                found[algebra] = decomposition.block_map if route == "blocks" else plain(algebra)
            # With several algebras, the largest speaks for the problem.
            facts = own if algebra.dimension > facts.get("dimension", 0) else facts
        with stage("reduction"):
            for matrix in problem.form.matrices:
                maps.append(found[matrix.algebra])
                if matrix.kernel is not None:
                    kernel = matrix.algebra.symmetric.coordinates(matrix.kernel.coefficients)
                    maps[-1] = maps[-1].on_face(kernel)
            reducer = cls(problem, maps, facts)
        reducer.decompositions = decompositions
        return reducer

    def reduction(self, form: Form | None = None) -> Reduction:
        """Return the block problem: the whole one, or that of a round of generation."""
        with stage("reduction"):
            form = form or self.program.smaller_form()
            problem = form.problem()
        step = f"blocks {describe(problem.data.blocks)}, Schur order {form.schur_order:,}"
        lift, typical = partial(self.lift, form), self.typical(form)
        return Reduction(self.problem, problem, lift, (step,), self.facts, typical=typical)

    def typical(self, form: Form) -> np.ndarray | None:
        """Return the typical points as values of y, if those are the variables of ``form``."""
        if self.problem.typical is None or not form.is_dual:
            return None
        return np.delete(self.problem.typical, form.pivots.variables, axis=1)

    def generations(self) -> Generations:
        """Return the ways to solve in rounds that are worth a try."""
        if self.problem.typical is not None:  # The optimum is then far from sparse.
            return ()
        traces = np.zeros(len(self.program.cost))
        for matrix in self.problem.form.matrices:
            identity = matrix.algebra.symmetric.coordinates(matrix.algebra.identity.coefficients)
            traces += abs(matrix.linear.T @ identity)
        ways = generations(self.program, self._signs, self._linear, traces > 0)
        return tuple((way, self.reduction) for way in ways)

    def lift(self, form: Form, point: Point) -> InvariantPoint:
        """Map a point of ``form``'s problem back; one in fractions stays in fractions."""
        u, _, z, ray = form.lift(point)
        scale = self.problem.form.row_scale
        if z.dtype == object:
            scale, z = numbers.fractions(scale), z / form.exact.program.weight
        y = self.program.sign * z[self._linear] / scale
        faces = any(own.off_face is not None for own in self.maps)
        return InvariantPoint(u, y, np.split(z, self._starts)[1:-1], self.maps, ray, faces)

    def in_fractions(self, maps: "Sequence[RationalMap] | None" = None) -> dict[str, Any]:
        """Return the program's numbers in fractions; by default, with the exact blocks."""
        from symalg.problems.precise.algebras import ExactForm
        from symalg.reduction.precise.maps import RationalMap

        problem, count, nonnegative = self.problem, len(self.program.cost), self._signs.variables
        if maps is None:
            pairs = zip(problem.matrices, self.maps, strict=True)
            maps = [RationalMap.exact(item.matrix.algebra, own, 53) for item, own in pairs]
        exact, scale = ExactForm.of(problem), -1 / numbers.fractions(problem.form.row_scale)
        rows, constant = exact.rows
        parts = [
            *exact.matrices,
            (replace(rows, integers=rows.integers * scale[rows.rows]), constant * scale),
            (Map.picking(nonnegative, count), numbers.fractions(0 * nonnegative)),
        ]
        ones = numbers.fractions(self.program.weight[self._starts[-1] :])

        def placement(rows: np.ndarray, free: int | None) -> Placement:
            placed = BlockPlacement(maps, self.program.equation, rows, free)
            return placed.exactly([own.matrix for own in maps])

        return {
            "cost": exact.objective,
            "offset": exact.offset,
            "matrix": Map.stacked([linear for linear, _ in parts], count),
            "constant": np.concatenate([constant for _, constant in parts]),
            "weight": np.concatenate([*exact.weights, ones]),
            "placement": placement,
        }


def _fixing(form: LinearForm) -> Pivots:
    """Return equalities with one variable, one for each such variable.

    A value of the wrong sign is left to the solver, which then finds the problem infeasible.
    """
    rows = form.rows
    (single,) = np.nonzero((np.diff(rows.indptr) == 1) & ~form.inequality)
    variables = rows.indices[rows.indptr[single]]
    values = form.rhs[single] / rows.data[rows.indptr[single]]
    (allowed,) = np.nonzero((values >= 0) | ~form.nonnegative[variables])
    chosen = allowed[np.unique(variables[allowed], return_index=True)[1]]
    return Pivots(single[chosen], variables[chosen])


def algebra_facts(algebra: Algebra) -> dict[str, Any]:
    """Return the sizes that the command line reports of an algebra."""
    facts: dict[str, Any] = {
        "order": algebra.order,
        "dimension": algebra.dimension,
        "symmetric_dimension": algebra.symmetric_dimension,
    }
    if order := math.prod(factor.group_order or 0 for factor in algebra.factors or [algebra]):
        facts["group_order"] = order
    return facts
