"""Exact feasibility (Rendl, Sotirov and Wolkowicz): evident interior points, and steps that stay.

Where the constraints barely overlap, as with a fixed diagonal, trace or entries, projecting onto
them costs next to nothing. The projection finds the start, and takes the rounding out of each step.
"""

from collections.abc import Callable

import numpy as np

from symalg.linalg.blas import blend_triangles
from symalg.linalg.cholesky.superlu import definite_factors
from symalg.linalg.tolerances import DOUBLE
from symalg.solver.cones.factors import Factored, factor
from symalg.solver.interior.scaling import HKM
from symalg.solver.model.standard import Model
from symalg.solver.schur.matrix import Schur

# The projection is used if the Gram matrix has at most so many entries for each constraint.
_OVERLAPS = 6
# The most steps of `turned_feasible`. They all use the matrix of the first.
_NEWTON_STEPS = 12


class Projection:
    """The orthogonal projection onto a model's constraints."""

    def __init__(self, model: Model, solve: Callable[[np.ndarray], np.ndarray]) -> None:
        self._model, self._solve = model, solve

    def correct(self, x: np.ndarray, target: np.ndarray) -> None:
        """Change X in place, by as little as possible, so that A(X) = ``target``."""
        self._model.combine(self._solve(target - self._model.apply(x))).add_to(x)

    @staticmethod
    def holds(residual: np.ndarray) -> bool:
        """Tell whether b - A(X) is no more than rounding."""
        return bool(np.linalg.norm(residual) <= DOUBLE.drop)

    def nearest(self, x: np.ndarray) -> np.ndarray | None:
        """Move X onto the constraints, and return it if they are then met to rounding."""
        model = self._model
        for _ in range(2):
            self.correct(x, model.rhs)
        return x if self.holds(model.rhs - model.apply(x)) else None

    def identity_multipliers(self) -> np.ndarray | None:
        """Return w with A*(w) = I, if the constraints fix the trace."""
        model = self._model
        multipliers = self._solve(model.apply(model.layout.identity(1.0)))
        error = abs(model.combine(multipliers, -1.0).flat).max()
        return multipliers if error <= DOUBLE.drop else None


def fixed_zeros(model: Model) -> np.ndarray:
    """Return the places of the entries that a constraint of their own holds at zero.

    A multiple of I meets those constraints, so they can be kept exactly even if the others cannot.
    """
    operator = model.operator
    alone = (np.diff(operator.matrix.indptr) == 1) & (model.rhs == 0)
    for factors in operator.factors.values():
        alone[factors.owners] = False
    if model.free:
        alone[model.free.columns.indices] = False
    positions = operator.matrix.indices[operator.matrix.indptr[:-1][alone]]
    positions = positions[operator.row[positions] != operator.column[positions]]
    return np.concatenate([operator.upper[positions], operator.lower[positions]])


def cheap_projection(model: Model) -> Projection | None:
    """Return the projection if the constraints are independent and nearly orthogonal."""
    count = len(model.rhs)
    sharing = np.bincount(model.operator.matrix.indices, minlength=1).astype(float)
    if (
        model.operator.factors
        or model.free
        or not count
        or sharing @ (sharing - 1) > _OVERLAPS * count
    ):
        return None
    gram = model.operator.gram()
    if gram.nnz == count:
        diagonal = gram.diagonal()
        return Projection(model, lambda residual: residual / diagonal)
    # The rows have norm 1, so a pivot is the squared distance of a row from the earlier ones.
    factors = definite_factors(gram, least=1e-6)
    return factors and Projection(model, factors.solve)


def turned_feasible(model: Model, schur: Schur, x: Factored, goal: float) -> Factored | None:
    """Return (I + S) X (I + S) with a residual within ``goal``, if a small S does that.

    A congruence cannot leave the cone, and near an optimum it changes ⟨X, Z⟩ only to second order.
    Newton's method for S has the matrix ⟨A_i, X A_j⟩, whose condition is about the square root of
    the Schur matrix's. So it still works where the steps have lost their digits.
    """
    layout, flat = model.layout, x.flat
    identity = factor(model, layout.identity(1.0), is_slack=False)
    assert identity
    try:
        solve = schur.factor(HKM(model, identity, x))
    except np.linalg.LinAlgError:
        return None
    residual = model.rhs - model.apply(flat)
    for _ in range(_NEWTON_STEPS):
        turn = model.combine(solve(residual) / 2, 1.0).flat
        flat = layout.times(layout.times(turn, flat), turn)
        for stack in layout.stacks:
            blend_triangles(stack.of(flat), 0.5, 0.5)
        residual = model.rhs - model.apply(flat)
        if np.linalg.norm(residual) <= goal:
            return factor(model, flat, is_slack=False)
    return None
