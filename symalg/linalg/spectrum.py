"""How far a list of blocks is from being positive semidefinite."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symalg.linalg.hermitian import embed
from symalg.linalg.tolerances import DOUBLE
from symalg.linalg.updated import Updated

# Up to this order one stacked eigenvalue call beats a Cholesky test for each block.
_STACKED_ORDER = 64


def negativity(blocks: Iterable[Any]) -> float:
    """Return max(0, -λ_min) over vectors and dense, sparse or implicit matrices, rounded up.

    It is 0 only if rounding cannot hide a negative eigenvalue. A block that is not finite counts
    as infinitely negative.

    Examples
    --------
    >>> round(negativity([np.array([1.0, -0.5]), np.array([[0.0, 2.0], [2.0, 0.0]])]), 12)
    2.0
    >>> negativity([np.diag([1e16, 1e-16])]), negativity([np.full((2, 2), 1e16)]) > 1
    (0.0, True)
    """
    worst = 0.0
    stacks = defaultdict(list)
    for block in blocks:
        if sp.issparse(block) or isinstance(block, Updated):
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
        worst = max(worst, -stack.min() if len(shape) == 1 else _stack_negativity(stack))
    return float(worst)


def lowered(block: Any, margins: np.ndarray) -> Any:
    """Return a vector, or a dense or sparse matrix, with ``margins`` taken off its diagonal."""
    if block.ndim == 1:
        return block - margins
    if sp.issparse(block):
        return block - sp.diags_array(margins)
    if isinstance(block, Updated):
        return block.shifted(-margins)
    block = block.astype(np.result_type(block, float))
    block.flat[:: len(block) + 1] -= margins
    return block


def _stack_negativity(stack: np.ndarray) -> float:
    values = np.linalg.eigvalsh(stack)
    bounds = _eigenvalue_error(stack.shape[1], abs(values).max(axis=1)) - values[:, 0]
    for k in np.argsort(-bounds):
        if bounds[k] <= 0:
            break
        if not _is_surely_semidefinite(stack[k]):
            return bounds[k]
    return 0.0


def _dense_negativity(matrix: np.ndarray) -> float:
    if not np.isfinite(matrix).all():
        return np.inf
    if _is_surely_semidefinite(matrix):
        return 0.0
    least = scipy.linalg.eigvalsh(matrix, subset_by_index=(0, 0), check_finite=False)[0]
    return max(0.0, _eigenvalue_error(len(matrix), np.linalg.norm(matrix)) - least)


def _eigenvalue_error(order: int, norm: Any) -> Any:
    return DOUBLE.epsilon * np.sqrt(order) * norm


def pivot_error(matrix: Any) -> np.ndarray:
    """Return what rounding in a factorisation may add to the diagonal, in each row's units."""
    return DOUBLE.epsilon * (matrix.shape[0] + 1) * abs(matrix.diagonal())


def _is_surely_semidefinite(matrix: np.ndarray) -> bool:
    """Tell whether the matrix is definite beyond rounding, apart from rows of zeros."""
    matrix = lowered(matrix, pivot_error(matrix) - ~matrix.any(axis=1))
    (cholesky,) = scipy.linalg.get_lapack_funcs(("potrf",), (matrix,))
    return cholesky(matrix.T, clean=False, overwrite_a=True)[1] == 0


def _sparse_negativity(matrix: Any) -> float:
    """Bisect on the shift that makes the matrix definite; the result is at most 1% too large."""
    from symalg.linalg.cholesky.definite import DefinitenessTest  # It loads the kernels.

    if not isinstance(matrix, Updated):
        matrix = Updated.of(embed(matrix) if np.iscomplexobj(matrix) else matrix)
    high = 2 * matrix.norm_bound()
    if high == 0 or not np.isfinite(high):
        return 0.0 if high == 0 else np.inf
    is_definite, matrix = DefinitenessTest(matrix.sparse), matrix.shifted(-pivot_error(matrix))
    if is_definite(matrix):
        return 0.0
    low = high * DOUBLE.epsilon
    while high > 1.01 * low:
        shift = np.sqrt(low) * np.sqrt(high)
        if is_definite(matrix.shifted(shift)):
            high = shift
        else:
            low = shift
    return high
