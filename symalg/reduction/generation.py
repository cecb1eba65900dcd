"""Taking nonnegative variables into a problem only when their reduced costs ask for it.

Each nonnegative variable is an inequality of the dual problem. At the optimum for crossing numbers
about one in a hundred is positive, so the Schur matrix of those that matter is tiny.
"""

import numpy as np

from symalg.problems.linear_form import InvariantPoint, LinearForm
from symalg.problems.solution import Ray
from symalg.reduction.forms import fixed_variables

# Below this order a whole Schur matrix costs less than a few more runs of the solver.
LEAST_SCHUR_ORDER = 700
# A round takes in this many variables, or half as many as there are already.
_LEAST_BATCH = 100
# Beyond this share of the whole Schur matrix's order, the optimum is not sparse.
_LARGEST_SHARE = 0.4


class Generation:
    """Decides which variables of ``form`` are ``held`` at zero in the next round.

    The first round has those that a multiple of the identity needs, and those that promise most
    for what they use up of the linear constraints.
    """

    def __init__(self, form: LinearForm, schur_order: int) -> None:
        self.form, self._most = form, _LARGEST_SHARE * schur_order
        self.held, self._violated = form.nonnegative.copy(), 0
        for matrix in form.matrices:
            identity = matrix.algebra.symmetric.coordinates(matrix.algebra.identity.coefficients)
            self.held &= abs(matrix.linear.T @ identity) == 0
        self._fixed = fixed_variables(form)[1]
        self.held[self._fixed] = False
        usage = abs(form.rows).T @ (1 / form.row_scale)
        self._release(-form.sign * form.objective / np.maximum(usage, 1e-100))

    @property
    def pays(self) -> bool:
        """Whether the variables taken in, and those last asked for, are few among all."""
        return max(self._moving, self._violated) <= self._most

    @property
    def _moving(self) -> int:
        return int(np.count_nonzero(~self.held)) - len(self._fixed)

    def wanted(self, point: InvariantPoint) -> bool:
        """Tell whether a held variable would improve on a point, or undo a dual ray."""
        return point.ray is not Ray.PRIMAL and bool((self._costs(point)[self.held] < 0).any())

    def extend(self, point: InvariantPoint) -> None:
        """Release the variables whose reduced costs are least, be they negative or nearly so."""
        costs = self._costs(point)
        self._violated = int(np.count_nonzero(costs[self.held] < 0))
        self._release(costs, 2 * self._violated)

    def _costs(self, point: InvariantPoint) -> np.ndarray:
        return self.form.reduced_costs(point.y, point.z, point.ray)

    def _release(self, costs: np.ndarray, most: float = np.inf) -> None:
        candidates = np.flatnonzero(self.held)
        count = int(min(max(_LEAST_BATCH, self._moving // 2), max(most, _LEAST_BATCH // 4)))
        self.held[candidates[np.argsort(costs[candidates], kind="stable")[:count]]] = False
