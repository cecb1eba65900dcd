"""A measure of primal infeasibility that bounds the error of a code program's value.

The trace norm is ruled by the blocks with many copies, so a point can break the others by far and
still look feasible. But dropping each word of a code with chance θ costs a share θ of the value,
and adds θ times a diagonal matrix, its *room*, to each matrix. So the least θ that makes all the
matrices semidefinite is the share of the value that the point may owe to its infeasibility.
"""

from dataclasses import replace

import numpy as np

from symalg.algebra.base import Algebra
from symalg.linalg.spectrum import negativity
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint
from symalg.problems.modelling.expressions import Expression, LinearConstraint, MatrixExpression
from symalg.problems.solution import Residuals

# This share of an entry's terms counts as room too: at the default tolerance, that is rounding.
_SLACK_SHARE = 1e-6


class CodeProblem(InvariantProblem):
    """A maximum over semidefinite matrices, each given with its room at each weight of a word."""

    slater = True
    #: The factor by which the terms of the blocks cancel, where floats may not bear it.
    cancellation = 0

    def __init__(
        self,
        objective: Expression,
        linear: list[LinearConstraint],
        matrices: list[tuple[MatrixExpression, Expression]],
    ) -> None:
        semidefinite = [matrix >> 0 for matrix, _ in matrices]
        super().__init__(maximize=objective, constraints=[*linear, *semidefinite])
        self._rooms = [self._floats(room) for _, room in matrices]
        self._least_room = min(constant.min() for _, constant in self._rooms)

    def residuals(self, point: InvariantPoint) -> Residuals:
        found = super().residuals(point)
        if point.ray is not None:
            return found
        # Thinning does not mend a negative variable, and one that is tiny can still weigh much.
        u, rows = np.maximum(point.u, 0), self.form.rows
        excess = (rows @ u - self.form.rhs) / (abs(rows) @ u + self._least_room)
        shares = [
            _thinning(matrix.algebra, matrix.constant + matrix.linear @ u, constant + linear @ u)
            for matrix, (linear, constant) in zip(self.form.matrices, self._rooms, strict=True)
        ]
        return replace(found, primal=max(found.primal, excess.max(), *shares))


def _thinning(algebra: Algebra, coordinates: np.ndarray, room: np.ndarray) -> float:
    x = algebra.symmetric.coefficients(coordinates) * algebra.norms
    exact = algebra.exact_blocks
    assert exact is not None
    values, terms = exact.unpack(exact.units @ x), exact.unpack(abs(exact.units) @ abs(x))
    scaled = []
    for block, sizes, rows in zip(values, terms, exact.rows, strict=True):
        unit = np.sqrt(room[rows] + _SLACK_SHARE * sizes.diagonal())
        scaled.append(block / np.outer(unit, unit))
    return negativity(scaled)
