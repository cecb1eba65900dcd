"""Taking nonnegative variables, or their sign constraints, into a problem only on demand.

At an optimum each such variable is zero or its constraint is idle, and often one of the two is
rare. For crossing numbers one variable in a hundred is positive; for ϑ′ of a sparse graph few
constraints bind. The Schur matrix of those that matter is then tiny.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from symalg.problems.linear_form import InvariantPoint, LinearForm
from symalg.problems.solution import Ray
from symalg.reduction.forms import (
    InequalityForm,
    StandardForm,
    Statement,
    fixed_variables,
    smaller_statement,
)
from symalg.reduction.representation import Representation

# Below this order a whole Schur matrix costs less than a few more runs of the solver.
_LEAST_SCHUR_ORDER = 700
# The first round has this many variables, and no later one is held to fewer new ones.
_BATCH = 100
# Rounds are given up beyond this share of the whole Schur matrix's order.
_LARGEST_SHARE = 0.4


class Generation(ABC):
    """Decides what is ``left_out`` of the next round: a mask over the variables of ``form``."""

    left_out: np.ndarray
    #: The rays that hold for the whole problem too.
    _final_ray: Ray

    def __init__(self, form: LinearForm, representations: Sequence[Representation]) -> None:
        self.form, self.representations = form, representations
        self._most = _LARGEST_SHARE * smaller_statement(form, representations).schur_order
        self._violated = 0

    @abstractmethod
    def statement(self) -> Statement:
        """Return the next round's problem."""

    @abstractmethod
    def _margins(self, point: InvariantPoint) -> np.ndarray:
        """Return a number for each variable, which is negative if it must not be left out."""

    @property
    def pays(self) -> bool:
        """Whether the next round, and what the last one violated, are small beside the whole."""
        return max(self.statement().schur_order, self._violated) <= self._most

    def wanted(self, point: InvariantPoint) -> bool:
        """Tell whether something that was left out would change a point or undo a ray."""
        return point.ray is not self._final_ray and (self._margins(point)[self.left_out] < 0).any()

    def extend(self, point: InvariantPoint) -> None:
        """Take in what has the least margins, be they negative or nearly so."""
        margins = self._margins(point)
        self._violated = int(np.count_nonzero(margins[self.left_out] < 0))
        most = max(_BATCH, self.statement().schur_order)
        self._take(margins, min(most, max(2 * self._violated, _BATCH // 4)))

    def _take(self, margins: np.ndarray, count: int) -> None:
        candidates = np.flatnonzero(self.left_out)
        self.left_out[candidates[np.argsort(margins[candidates], kind="stable")[:count]]] = False


class VariableGeneration(Generation):
    """Holds variables at zero until their reduced costs ask for them.

    The first round has those that a multiple of the identity needs, and those that promise most
    for what they use up of the linear constraints.
    """

    _final_ray = Ray.PRIMAL

    def __init__(self, form: LinearForm, representations: Sequence[Representation]) -> None:
        super().__init__(form, representations)
        self.left_out = form.nonnegative.copy()
        for matrix in form.matrices:
            identity = matrix.algebra.symmetric.coordinates(matrix.algebra.identity.coefficients)
            self.left_out &= abs(matrix.linear.T @ identity) == 0
        self.left_out[fixed_variables(form)[1]] = False
        usage = abs(form.rows).T @ (1 / form.row_scale)
        self._take(-form.sign * form.objective / np.maximum(usage, 1e-100), _BATCH)

    def statement(self) -> InequalityForm:
        return InequalityForm(self.form, self.representations, self.left_out)

    def _margins(self, point: InvariantPoint) -> np.ndarray:
        return self.form.reduced_costs(point.y, point.z, point.ray)


class SignGeneration(Generation):
    """Lets the entries of matrix variables take any sign until they turn out negative."""

    _final_ray = Ray.DUAL

    def __init__(self, form: LinearForm, representations: Sequence[Representation]) -> None:
        super().__init__(form, representations)
        self.left_out = np.zeros(len(form.objective), dtype=bool)
        self.left_out[StandardForm(form, representations).signed_entries] = True

    def statement(self) -> StandardForm:
        return StandardForm(self.form, self.representations, self.left_out)

    def _margins(self, point: InvariantPoint) -> np.ndarray:
        return point.u


def generations(form: LinearForm, representations: Sequence[Representation]) -> list[Generation]:
    """Return the ways that are worth a try, in order."""
    if np.count_nonzero(form.nonnegative) < _LEAST_SCHUR_ORDER:
        return []
    if smaller_statement(form, representations).schur_order < _LEAST_SCHUR_ORDER:
        return []
    ways: list[Generation] = []
    # So few variables cannot meet more equations.
    if len(InequalityForm(form, representations).equalities) < _BATCH // 2:
        ways.append(VariableGeneration(form, representations))
    if StandardForm.can_state(form):
        ways.append(SignGeneration(form, representations))
    return ways
