"""Which methods to run on a problem, and in which order."""

from dataclasses import replace

import numpy as np

from symalg.linalg.costs import DENSE
from symalg.solver.interior.feasibility import Projection
from symalg.solver.interior.orthogonal import orthogonal_operations
from symalg.solver.interior.primal_dual import Attempt
from symalg.solver.interior.scaling import HKM, NT
from symalg.solver.model.standard import Model
from symalg.solver.schur.matrix import Schur

# An orthogonal factorisation of so many multiplications takes no time, or about ten seconds.
_NEGLIGIBLE, _BEARABLE = 0.015 / DENSE, 9 / DENSE
# While another method is left to try, it may cost so many ordinary iterations.
_ITERATIONS = 15
# Where nothing cheaper gets the last digits, it may cost about as many as a whole attempt.
_LAST_RESORT = 60
# The last attempt starts this much further out, in case the solution is that large.
_FAR = 1e4


def plan_attempts(
    only: Attempt | None, model: Model, schur: Schur, projection: Projection | None
) -> list[Attempt]:
    """Return the runs to make until one succeeds. The ``only`` one has no fallback."""
    iteration, orthogonal = schur.operations + schur.other_operations, orthogonal_operations(model)
    cheap = orthogonal <= max(_NEGLIGIBLE, _ITERATIONS * iteration)
    bearable = cheap or orthogonal <= _BEARABLE
    if only:
        return [replace(only, orthogonal=bearable)]
    reserve = orthogonal <= _LAST_RESORT * iteration
    primal_dual = Attempt(NT if schur.dominates else HKM, orthogonal=cheap, reserve=reserve)
    attempts = [primal_dual, Attempt(None)]
    if _suits_dual_scaling(model, schur, projection):
        attempts.reverse()
    return attempts + [Attempt(NT, _FAR, orthogonal=True)] * bearable


def _suits_dual_scaling(model: Model, schur: Schur, projection: Projection | None) -> bool:
    """Tell whether the work lies in large blocks with a sparse slack, and the start is easy.

    Dual scaling then saves the dense products with X, which outweighs its further iterations.
    """
    sparse = sum(float(stack.order) ** 3 for stack in model.layout.stacks if stack.elimination)
    whole = np.sum(model.layout.orders.astype(float) ** 3)
    return bool(projection and 2 * sparse > whole and schur.operations < schur.other_operations)
