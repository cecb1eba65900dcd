"""A user's generators, checked and carried over to the real form of the problem."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.errors import InputError, NotInvariantError
from symalg.groups.permutation_group import PermutationGroup
from symalg.groups.permutations import as_permutations
from symalg.problems.cone import Block, Kind
from symalg.reduction.symmetry.flat import TOLERANCE


class _Rows:
    """The rows that ``degree`` points stand for: those of the matrix blocks, or else of all.

    ``real`` lists the same rows in the real form. Among them ``first`` is the place of each point,
    and ``second`` that of its twin in a Hermitian block, or the same place again.
    """

    def __init__(self, blocks: Sequence[Block], degree: int) -> None:
        sizes = np.array([block.size for block in blocks])
        in_matrix = np.array([block.is_matrix for block in blocks])
        twice = np.array([block.kind == Kind.HERMITIAN for block in blocks])
        self.matrix_rows, total = int(sizes[in_matrix].sum()), int(sizes.sum())
        if degree > total:
            raise InputError(f"the group acts on {degree} points, and X has only {total} rows")
        counted = in_matrix | (degree > self.matrix_rows)
        self.real = np.flatnonzero(np.repeat(counted, sizes * (1 + twice)))
        sizes = sizes * counted
        self.in_matrix, extra = np.repeat(in_matrix, sizes), sizes * twice
        self.first = np.arange(sizes.sum()) + np.repeat(np.cumsum(extra) - extra, sizes)
        self.second = self.first + np.repeat(extra, sizes)


def real_generators(
    group: Any, blocks: Sequence[Block], seed: int
) -> tuple[PermutationGroup, np.ndarray] | list[np.ndarray]:
    """Return a group with the rows that it permutes, or orthogonal matrices for the matrix rows."""
    if isinstance(group, Iterable) and not isinstance(group, str | bytes):
        group = [item.toarray() if sp.issparse(item) else item for item in group]
        if any(_is_matrix(item) for item in group):
            matrices = [_orthogonal(item, number) for number, item in enumerate(group)]
            if len({len(matrix) for matrix in matrices}) > 1:
                raise InputError("the generators differ in their order")
            if not all(np.isin(matrix, (0, 1)).all() for matrix in matrices):
                return [_real_matrix(m, blocks, number) for number, m in enumerate(matrices)]
            group = [matrix.real.argmax(axis=0) for matrix in matrices]
    images = np.zeros((0, 0), dtype=np.int32) if group == [] else as_permutations(group)
    rows = _Rows(blocks, images.shape[1])
    if isinstance(group, PermutationGroup) and group.degree == len(rows.real) == len(rows.first):
        return group, rows.real
    images = as_permutations(images, len(rows.first)) if len(rows.first) else images
    doubled = rows.second > rows.first
    if (mixing := np.flatnonzero((doubled[images] != doubled).any(axis=1))).size:
        raise NotInvariantError(f"generator {mixing[0]} maps a Hermitian block to a real one")
    real = np.empty((len(images), len(rows.real)), dtype=np.int32)
    real[:, rows.first], real[:, rows.second] = rows.first[images], rows.second[images]
    return PermutationGroup(real, max(len(rows.real), 1), seed=seed), rows.real


def _is_matrix(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 2
    return isinstance(item, list | tuple) and any(np.ndim(row) for row in item[:1])


def _orthogonal(item: Any, number: int) -> np.ndarray:
    try:
        matrix = np.array(item, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(f"generator {number} is not a matrix of numbers") from None
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or not matrix.size:
        raise InputError(f"generator {number} has the shape {matrix.shape}, and must be square")
    matrix = matrix if matrix.imag.any() else matrix.real
    error = abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max()
    if not error <= TOLERANCE:
        raise InputError(f"generator {number} is not orthogonal: QᵀQ - I has an entry {error:.1e}")
    return matrix


def _real_matrix(matrix: np.ndarray, blocks: Sequence[Block], number: int) -> np.ndarray:
    given = _Rows(blocks, len(matrix))
    if len(matrix) != len(given.first) or not given.matrix_rows:
        raise InputError(
            f"generator {number} has order {len(matrix)}, and the matrix blocks have "
            f"{given.matrix_rows} rows"
        )
    matrix, rows = matrix[np.ix_(given.in_matrix, given.in_matrix)], _Rows(blocks, 0)
    real = np.zeros((len(rows.real),) * 2)
    real[np.ix_(rows.first, rows.second)], real[np.ix_(rows.second, rows.first)] = (
        -matrix.imag,
        matrix.imag,
    )
    real[np.ix_(rows.first, rows.first)] = real[np.ix_(rows.second, rows.second)] = matrix.real
    if abs(real.T @ real - np.eye(len(real))).max() > TOLERANCE:
        raise NotInvariantError(f"generator {number} does not map blocks onto blocks of their kind")
    return real
