"""How far a list of blocks is from being positive semidefinite."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

# Up to this order one stacked eigenvalue call beats a Cholesky test for each block.
_STACKED_ORDER = 64


def negativity(blocks: Iterable[Any]) -> float:
    """Return max(0, -λ_min) over vectors and dense, sparse or implicit matrices.

    A block that is not finite counts as infinitely negative.

    Examples
    --------
    >>> negativity([np.array([1.0, -0.5]), np.array([[0.0, 2.0], [2.0, 0.0]])])
    2.0
    """
    worst = 0.0
    stacks = defaultdict(list)
    for block in blocks:
        if sp.issparse(block):
            worst = max(worst, _sparse_negativity(block))
        elif not isinstance(block, np.ndarray):
            worst = max(worst, np.nan_to_num(block.negativity(), nan=np.inf, posinf=np.inf))
        elif block.size:
            stacks[block.shape].append(block)
    for shape, members in stacks.items():
        if len(shape) == 2 and shape[0] > _STACKED_ORDER:
            worst = max(worst, *map(_dense_negativity, members))
            continue
        stack = np.array(members)
        if not np.isfinite(stack).all():
            return np.inf
        worst = max(worst, -(stack if len(shape) == 1 else np.linalg.eigvalsh(stack)).min())
    return float(worst)


def _dense_negativity(matrix: np.ndarray) -> float:
    if not np.isfinite(matrix).all():
        return np.inf
    try:
        scipy.linalg.cholesky(matrix, check_finite=False)
    except np.linalg.LinAlgError:
        return -scipy.linalg.eigvalsh(matrix, subset_by_index=(0, 0), check_finite=False)[0]
    return 0.0


def _sparse_negativity(matrix: sp.sparray) -> float:
    """Bisect on the shift that makes the matrix definite; the result is at most 1% too large."""
    if not np.isfinite(matrix.data).all():
        return np.inf
    high = 2 * float(abs(matrix).sum(axis=1).max())
    if high == 0 or _is_definite(matrix):
        return 0.0
    low = high * np.finfo(float).eps
    while high > 1.01 * low:
        shift = np.sqrt(low) * np.sqrt(high)
        if _is_definite(matrix + shift * sp.eye_array(matrix.shape[0])):
            high = shift
        else:
            low = shift
    return high


def _is_definite(matrix: sp.sparray) -> bool:
    try:
        factors = sp.linalg.splu(
            sp.csc_array(matrix),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        return False
    pivots = factors.U.diagonal().real
    return bool(np.array_equal(factors.perm_r, factors.perm_c) and (pivots > 0).all())
