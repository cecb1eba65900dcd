"""The primal and the dual form of a conic program: the choice between them, and the lift.

Invariant problems, invariant subspaces and conic models all become a `ConicProgram`. Both forms
solve some of its rows for as many variables and substitute them, so they share one way back.
The same code runs on floats and, when the exact data is asked for, on fractions.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from symalg.linalg.sparse import drop_small
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.cone import Block, BlockValue, Entries
from symalg.problems.data import ExactData, ProblemData
from symalg.problems.problem import Point, Problem, dense
from symalg.problems.rational_map import Map
from symalg.problems.solution import Ray

_ENTRIES_AT_ONCE = 1 << 22


class Pivots(NamedTuple):
    """Rows of a program, each with the variable for which it can be solved."""

    rows: np.ndarray
    variables: np.ndarray


NO_PIVOTS = Pivots(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))


class ConicPoint(NamedTuple):
    """The variables u, the slack s and its multiplier z; or a ray."""

    u: np.ndarray
    s: np.ndarray
    z: np.ndarray
    ray: Ray | None


@dataclass(eq=False)
class Placement:
    """The linear map ``matrix`` from coordinates to the ``entries`` of a problem's blocks.

    With ``prune``, the problem does not list the entries that its data leaves unused.
    """

    blocks: tuple[Block, ...]
    entries: Entries
    matrix: Any
    prune: bool = False

    def apply(self, coordinates: Any) -> Any:
        """Map a vector or sparse columns."""
        return self.matrix @ coordinates

    def adjoint(self, x: Sequence[BlockValue]) -> np.ndarray:
        """Return the inner product of the blocks with the image of each coordinate."""
        values = self.entries.gather([dense(block) for block in x])
        values = values * self.entries.weight.astype(np.int64)
        if not isinstance(self.matrix, Map):
            return self.matrix.T @ values
        from symalg.linalg.exact.rationals import as_fractions, quick
        from symalg.problems.precise.numbers import quick_map

        return as_fractions(quick_map(self.matrix).T.apply(quick(values)))


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """Optimise cost·u + offset such that s = G u + h lies in a cone; ``sign`` is +1 to maximise.

    G is ``matrix`` and h is ``constant``. The multiplier z has Gᵀz = -sign·cost.

    Attributes
    ----------
    equation, weight
        The mask of the rows that must be zero, and each row's weight in the inner product.
    placement
        Places some rows in blocks, followed by a number of free variables; None in the dual form.
    defining
        Rows of the cone that hold one variable each; None if there is no primal form.
    fixing
        The equations that the dual form solves.
    allowance
        How much larger the Schur matrix of the primal form may be, and it still be chosen.
    row_sign
        The primal form multiplies its constraints s - G u = h by this.
    exact
        Returns the fields that hold numbers in fractions, with a `Map` for each matrix.
    """

    sign: int
    cost: np.ndarray
    offset: Any
    matrix: Any
    constant: np.ndarray
    equation: np.ndarray
    weight: np.ndarray
    placement: Callable[[np.ndarray, int | None], Placement]
    defining: Pivots | None
    fixing: Pivots = NO_PIVOTS
    allowance: float = -1
    row_sign: int = 1
    stated_as_dual: bool = False
    exact: Callable[[], dict[str, Any]] | None = None

    def smaller_form(self) -> "Form":
        """Return the form with the smaller Schur matrix."""
        dual = Form(self, is_dual=True)
        if self.defining is None:
            return dual
        primal = Form(self, is_dual=False)
        return primal if primal.schur_order - dual.schur_order <= self.allowance else dual


class Form:
    """A program after the substitution u = S t - origin, which solves the rows of its ``pivots``.

    In the primal form t is the solver's X: the slack, then the variables that no row defines. Each
    other row is a constraint. In the dual form t is the solver's y, and the multipliers are its X.
    Equations that are not solved then become free variables of X, which presolve eliminates.

    The ``spared`` rows hold one variable each. The primal form leaves them out, and the dual form
    holds them at zero.
    """

    #: The point that was lifted last.
    latest: ConicPoint

    def __init__(self, program: ConicProgram, is_dual: bool, spared: Pivots = NO_PIVOTS) -> None:
        pivots = Pivots(*map(np.append, program.fixing, spared)) if is_dual else program.defining
        assert pivots is not None
        self.program, self.is_dual, self.spared, self.pivots = program, is_dual, spared, pivots
        self._kept = np.delete(np.arange(len(program.constant)), np.r_[pivots.rows, spared.rows])
        self._rest = np.delete(np.arange(len(program.cost)), pivots.variables)
        (self._inequalities,) = np.nonzero(~program.equation[self._kept])
        #: The rows whose slack is X.
        self.rows = (
            NO_PIVOTS.rows if is_dual else np.r_[pivots.rows, self._kept[self._inequalities]]
        )
        self._weight = np.r_[program.weight[self.rows], self._ones(len(self._rest))]
        equations = len(self._kept) - len(self._inequalities)
        self.schur_order = max(len(self._rest) - equations, 0) if is_dual else len(self._kept)
        self.sign = -program.sign if is_dual else program.sign
        self.stated_as_dual = program.stated_as_dual != is_dual

    def problem(self) -> Problem:
        """Return the block problem."""
        (objective, rhs, offset), columns = self._vectors(), self._columns()
        entries, used = self.placement.entries, (objective != 0) | (np.diff(columns.indptr) > 0)
        self._listed = used | (not self.placement.prune)
        if not self._listed.all():
            entries, objective, columns = entries[used], objective[used], columns[used]
        return self._problem(entries, objective, sp.csr_array(columns.T), rhs, offset)

    def restated(self, program: ConicProgram, before: Problem) -> tuple["Form", Problem]:
        """Return the form and problem of a program with only a new cost, offset and constant.

        ``before`` is the problem of this form, whose constraints are kept.
        """
        form = copy(self)
        for name in ("_origin", "exact", "latest"):
            vars(form).pop(name, None)
        form.program = program
        objective, rhs, offset = form._vectors()
        if objective[~self._listed].any():
            return form, form.problem()
        entries, constraints = before.data.entries, before.data.constraints
        return form, form._problem(entries, objective[self._listed], constraints, rhs, offset)

    def _problem(
        self, entries: Entries, objective: np.ndarray, constraints: Any, rhs: Any, offset: Any
    ) -> Problem:
        data = ProblemData(
            *(self.placement.blocks, entries, objective, constraints, rhs),
            sign=self.sign,
            offset=float(offset),
            stated_as_dual=self.stated_as_dual,
        )
        return Problem.from_data(data.with_exact(self.exact_data) if self.program.exact else data)

    def lift(self, point: Point) -> ConicPoint:
        """Map a point or a ray of the block problem back. One in fractions is lifted exactly."""
        if point.y.dtype == object and self.program.exact:
            return self.exact.lift(point)
        program, x = self.program, self.placement.adjoint(point.x)
        z, affine = np.zeros_like(program.constant), int(point.ray is None)
        if self.is_dual:
            t, z[self._kept], ray = point.y, x, point.ray and point.ray.opposite
        else:
            t, ray = x / self._weight, point.ray
            z[self._kept] = program.sign * program.row_sign * point.y
        u = self._substitution @ t - affine * self._origin
        unmet = affine * program.sign * program.cost + program.matrix.T @ z
        z[self.pivots.rows] = self._solve(-unmet[self.pivots.variables], "T")
        s = program.matrix @ u + affine * program.constant
        s[self.rows] = t[: len(self.rows)]
        self.latest = ConicPoint(u, s, z, ray)
        return self.latest

    @cached_property
    def placement(self) -> Placement:
        """The blocks of X."""
        if self.is_dual:
            return self.program.placement(self._kept, None)
        return self.program.placement(self.rows, len(self._rest))

    @cached_property
    def exact(self) -> "Form":
        """The same form in fractions."""
        assert self.program.exact is not None
        program = replace(self.program, **self.program.exact(), exact=None)
        return Form(program, self.is_dual, self.spared)

    def _vectors(self) -> tuple[np.ndarray, np.ndarray, Any]:
        """Return C, b and the offset."""
        program, apply, origin = self.program, self.placement.apply, self._origin
        offset = program.offset - program.cost @ origin
        if self.is_dual:
            constant = _affine(program.constant, program.matrix, -origin)[self._kept]
            rhs = _affine(0, self._substitution.T, program.cost)
            return apply(constant) * program.sign, rhs, offset
        objective = apply(self._substitution.T @ program.cost / self._weight)
        rhs = program.row_sign * (program.constant - program.matrix @ origin)[self._kept]
        return objective, rhs, offset

    def _columns(self) -> Any:
        """Return the A_i as columns."""
        program, apply = self.program, self.placement.apply
        linear = program.matrix[self._kept] @ self._substitution
        if self.is_dual:
            return apply(linear) * -program.sign
        count, every = len(self._inequalities), np.arange(len(self._weight))
        own = len(self.pivots.rows) + np.arange(count)
        rows = sparse(self._inequalities, own, self._ones(count), linear.shape) + linear * -1
        scale = sparse(every, every, program.row_sign / self._weight, (len(every),) * 2)
        return apply(scale @ rows.T)

    def exact_data(self) -> ExactData:
        """Return the numbers of the block problem in fractions."""
        (objective, rhs, offset), columns = self.exact._vectors(), self.exact._columns()
        (used,) = np.nonzero(objective)
        at = self.exact.placement.entries[np.r_[used, columns.rows]]
        values = np.r_[objective[used], columns.fractions()]
        axes = np.r_[0 * used, columns.columns + 1], at.block, at.row, at.column, values
        entries = list(zip(*(axis.tolist() for axis in axes), strict=True))
        return ExactData(entries, rhs.tolist(), offset)

    @cached_property
    def _substitution(self) -> Any:
        pivots, rest, count = self.pivots, self._rest, len(self._rest)
        shape = len(self.program.cost), len(self._weight)
        matrix = sparse(rest, len(self.rows) + np.arange(count), self._ones(count), shape)
        if not self.is_dual:
            inverse = self._solve(self._ones(len(pivots.rows)))
            return matrix + sparse(pivots.variables, np.arange(len(inverse)), inverse, shape)
        if self._slopes is not None or not count:
            return matrix
        others = sp.csc_array(self.program.matrix[pivots.rows][:, rest])
        step = max(1, _ENTRIES_AT_ONCE // others.shape[0])
        chunks = (others[:, first : first + step].toarray() for first in range(0, count, step))
        solved = sp.hstack([drop_small(-self._solve(chunk)) for chunk in chunks], format="coo")
        return matrix + sparse(pivots.variables[solved.row], solved.col, solved.data, shape)

    @cached_property
    def _origin(self) -> np.ndarray:
        origin = np.zeros_like(self.program.cost)
        origin[self.pivots.variables] = self._solve(self.program.constant[self.pivots.rows])
        return origin

    def _solve(self, rhs: np.ndarray, transposed: str = "N") -> np.ndarray:
        """Solve with the square matrix of the pivots."""
        return self._factors.solve(rhs, transposed) if self._slopes is None else rhs / self._slopes

    @cached_property
    def _slopes(self) -> np.ndarray | None:
        """The pivots' coefficients, unless one of their rows holds several variables."""
        rows = self.program.matrix[self.pivots.rows]
        slopes = rows @ self._ones(rows.shape[1])
        if isinstance(rows, Map):
            return slopes
        # A row that was divided by its norm has the slope ±1, but for rounding.
        slopes = np.where(abs(abs(slopes) - 1) < DOUBLE.epsilon, np.sign(slopes), slopes)
        return slopes if rows.nnz == len(slopes) else None

    @cached_property
    def _factors(self) -> Any:
        return splu(sp.csc_array(self.program.matrix[self.pivots.rows][:, self.pivots.variables]))

    def _ones(self, count: int) -> np.ndarray:
        return np.full(count, Fraction(1) if self.program.cost.dtype == object else 1.0)

    def __getstate__(self) -> dict[str, Any]:
        return {name: v for name, v in vars(self).items() if name not in ("_factors", "exact")}


def sparse(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, shape: Any) -> Any:
    """Return a sparse matrix: a `Map` for fractions, and SciPy's for floats."""
    if values.dtype == object:
        return Map.of_fractions(rows, columns, values, shape)
    return sp.csr_array((values, (rows, columns)), shape=shape)


def _affine(constant: Any, matrix: Any, vector: np.ndarray) -> np.ndarray:
    """Return an affine function's values, with exact zeros where the terms cancel.

    A constraint that the fixed variables meet would otherwise read 0 = 1e-17, and so be false.
    """
    values = constant + matrix @ vector
    if isinstance(matrix, Map):
        return values
    sizes = abs(constant) + abs(matrix) @ abs(vector)
    return np.where(abs(values) > DOUBLE.drop * sizes, values, 0.0)
