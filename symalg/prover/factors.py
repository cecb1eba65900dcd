"""The witness ``point``: a Cholesky factor of each block of the slack, as sparse as the block."""

from bisect import bisect_left
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.checker.duality import Program
from symalg.checker.record import Record
from symalg.checker.witnesses import point
from symalg.linalg.cholesky.superlu import definite_factors
from symalg.prover.certificate import NAME
from symalg.prover.repair import Repair
from symalg.prover.rounding import fractions

_BITS = 52
# Shifts are tried in steps of a factor 2, from this power of the largest entry up.
_LEAST_SHIFT = -90
# A block is factored as a sparse one from this order on, if under this share of it is used.
_SPARSE_ORDER = 100
_SPARSE_SHARE = 0.1


def point_witness(program: Program, y: np.ndarray) -> tuple[dict[str, Any], np.ndarray]:
    """Return a witness without its multipliers, and those as fractions."""
    repair, exact = pinned_multipliers(program, fractions(program.sign * y))
    slack, factors = repair.costs(exact) / 2, []
    for order, start, rows, columns in program.matrices:
        half = sp.csr_array((slack[start : start + len(rows)], (rows, columns)), (order, order))
        factors.append(_factor(half + half.T))
    return {"kind": "point", "factors": factors}, exact


def pinned_multipliers(program: Program, y: np.ndarray) -> tuple[Repair, np.ndarray]:
    """Return the Lagrangian before any factor, and ``y`` with no cost on free variables."""
    zeros = [zero_factor(block.order) for block in program.matrices]
    repair = Repair(point.lagrangian(program, Record({"factors": zeros}, NAME)))
    return repair, repair.pin(y) if program.limit is None else y


def zero_factor(order: int) -> dict[str, Any]:
    """Return the record of the factor without entries."""
    return {"exponents": [0] * order, "positions": [], "integers": []}


def _factor(slack: sp.csr_array) -> dict[str, Any]:
    """Factor the slack; if it is not definite, then the least shift of it that is."""
    (used,) = np.nonzero(abs(slack).sum(axis=1))
    if not len(used):
        return zero_factor(slack.shape[0])
    exponents = np.zeros(slack.shape[0], dtype=np.int64)
    part, identity = slack[used][:, used], sp.eye_array(len(used))
    top = abs(part).sum(axis=1).max()
    shifts = [0.0, *np.ldexp(top, np.arange(_LEAST_SHIFT, 2))]

    @cache
    def attempt(shift: float) -> Any:
        return _scaled_cholesky(sp.csr_array(part + shift * identity))

    found = attempt(0.0) or attempt(
        shifts[bisect_left(shifts, True, key=lambda s: bool(attempt(s)))]
    )
    exponents[used], factor = found[0] - _BITS, found[1]
    integers = np.rint(np.ldexp(factor.data, _BITS)).astype(np.int64)
    positions = np.column_stack([used[factor.row], factor.col])[integers != 0]
    return {
        "exponents": exponents.tolist(),
        "positions": positions.tolist(),
        "integers": integers[integers != 0].tolist(),
    }


def _scaled_cholesky(matrix: sp.csr_array) -> tuple[np.ndarray, sp.coo_array] | None:
    """Return exponents e and L with matrix ≈ D L Lᵀ D for D = diag(2^e), or None.

    A little of the diagonal is left over, so that it dominates what rounding leaves.
    """
    n, diagonal = matrix.shape[0], matrix.diagonal()
    if not (diagonal > 0).all():
        return None
    exponents = (np.frexp(diagonal)[1].astype(np.int64) + 1) // 2
    scales = sp.diags_array(np.ldexp(1.0, -exponents))
    scaled = scales @ matrix @ scales - (2 * n + 8) * 2.0**-_BITS * sp.eye_array(n)
    if n < _SPARSE_ORDER or matrix.nnz > _SPARSE_SHARE * n * n:
        try:
            return exponents, sp.coo_array(np.linalg.cholesky(scaled.toarray()))
        except np.linalg.LinAlgError:
            return None
    if (lu := definite_factors(scaled)) is None:
        return None
    factor = sp.csr_array(lu.L @ sp.diags_array(np.sqrt(lu.U.diagonal())))
    return exponents, factor[lu.perm_r].tocoo()
