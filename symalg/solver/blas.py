"""Dense products, and the threads that they run on.

NumPy's and SciPy's wheels each bring a BLAS with its own threads, and the idle ones of one spin
against the busy ones of the other. So heavy calls go to SciPy's, and NumPy's gets one thread.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from scipy.linalg import blas
from threadpoolctl import ThreadpoolController

from symalg.runtime.compiled import kernel

# Multiplications from which a product is worth a call of its own, on several threads.
_LARGE_PRODUCT = 100**3
# The side of a tile that stays in the first-level cache together with its mirror image.
_TILE = 16


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def blas_threads(parallel: bool) -> Iterator[None]:
    """Hold NumPy's own BLAS to one thread, and every other too unless ``parallel``."""
    paths = [library.filepath for library in _libraries().lib_controllers]
    if parallel:
        paths = [path for path in paths if "numpy" in path and len(paths) > 1]
    with _libraries().select(filepath=paths).limit(limits=1):
        yield


def product(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Return ``left @ right`` for matrices or equal stacks of them; ``out`` is contiguous."""
    rows, inner, columns = *left.shape[-2:], right.shape[-1]
    if inner == 1:
        return np.multiply(left, right, out=out)
    if rows * inner * columns < _LARGE_PRODUCT:
        return np.matmul(left, right, out=out)
    if out is None:
        out = np.empty((*left.shape[:-1], columns))
    for k in np.ndindex(left.shape[:-2]):
        # BLAS reads by columns, so it is given the transposed product.
        (a, flip_a), (b, flip_b) = _by_columns(right[k].T), _by_columns(left[k].T)
        blas.dgemm(1.0, a, b, 0.0, out[k].T, flip_a, flip_b, overwrite_c=True)
    return out


def _by_columns(matrix: np.ndarray) -> tuple[np.ndarray, bool]:
    return (matrix, False) if matrix.flags.f_contiguous else (matrix.T, True)


@kernel
def blend_triangles(stack: np.ndarray, upper: float, lower: float) -> None:
    """Set each entry and its mirror image to a weighted sum of the upper and the lower one."""
    order = stack.shape[1]
    for k in range(len(stack)):
        for top in range(0, order, _TILE):
            for left in range(top, order, _TILE):
                for i in range(top, min(top + _TILE, order)):
                    for j in range(max(left, i), min(left + _TILE, order)):
                        value = upper * stack[k, i, j] + lower * stack[k, j, i]
                        stack[k, i, j] = value
                        stack[k, j, i] = value
