"""Linear algebra on arrays of Python integers: definiteness, null spaces and rounding."""

from typing import Any

import numpy as np

from symalg.linalg.tolerances import DOUBLE

#: Ranks are guessed modulo this prime. The caller must check what follows from a guess.
PRIME = 2**61 - 1
# The largest order for a characteristic polynomial, and for a lattice reduction.
_SMALL_ORDER = 60


def null_space(matrix: np.ndarray) -> np.ndarray:
    """Return integer columns that span the null space of a matrix of integers."""
    basis, nullity = as_flint(matrix).nullspace()
    columns = from_flint(basis)[:, :nullity]
    return columns // np.gcd.reduce(columns, axis=0) if nullity else columns


def as_flint(matrix: np.ndarray) -> Any:
    from flint import fmpz_mat  # A run that meets no ray does without FLINT.

    return fmpz_mat(len(matrix), matrix.shape[1], matrix.ravel().tolist())


def from_flint(matrix: Any) -> np.ndarray:
    entries = np.array([int(entry) for entry in matrix.entries()], dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def is_semidefinite(matrix: np.ndarray) -> bool:
    """Tell whether a symmetric matrix is shown to be positive semidefinite.

    Examples
    --------
    >>> n = 10**20
    >>> [is_semidefinite(np.array([[1, n], [n, n * n + k]])) for k in (-1, 0, 1)]
    [False, True, True]
    """
    used = (matrix != 0).any(axis=0)
    matrix = matrix[np.ix_(used, used)]
    if not used.any():
        return True
    if (matrix.diagonal() <= 0).any():
        return False
    if (definite := _is_clearly_definite(matrix)) is not None:
        return definite
    if len(matrix) <= _SMALL_ORDER:
        # -M has no positive eigenvalue exactly if its polynomial has no negative coefficient.
        return all(c >= 0 for c in as_flint(-matrix).charpoly().coeffs())
    # The matrix is congruent to its principal part on a basis of its columns, padded with zeros.
    basis = pivot_columns(*as_flint(matrix).rref()[::2])
    return bool(_is_clearly_definite(matrix[np.ix_(basis, basis)]))


def _is_clearly_definite(matrix: np.ndarray) -> bool | None:
    """Tell a definite matrix from an indefinite one, or return None where floats cannot.

    It is definite if TᵀMT is strictly diagonally dominant, for whatever T.
    """
    bits = np.array([entry.bit_length() // 2 for entry in matrix.diagonal()], dtype=object)
    shifts = bits.max() - bits
    matrix = matrix << np.add.outer(shifts, shifts)
    values, vectors = np.linalg.eigh((matrix / abs(matrix).max()).astype(float))
    if values[0] < DOUBLE.drop:
        return False if values[0] < -DOUBLE.drop else None
    congruence = as_flint(np.rint(vectors * np.sqrt(values[0] / values) * 2.0**52).astype(np.int64))
    image = from_flint(congruence.transpose() * as_flint(matrix) * congruence)
    return bool((2 * image.diagonal() > abs(image).sum(axis=1)).all()) or None


def rational_span(basis: np.ndarray, accuracy: float) -> np.ndarray | None:
    """Return short integer columns that span nearly the same space as an orthonormal ``basis``.

    They are the first vectors of a reduced lattice in which leaving the space is costly.

    Examples
    --------
    >>> abs(rational_span(np.array([[0.6], [0.8 + 1e-7]]), 1e-6)).tolist()
    [[3], [4]]
    """
    lengths = np.linalg.norm(basis, axis=1)
    inside = lengths**2 >= 1 - max(accuracy**2, 1e-14)
    (mixed,) = np.nonzero((lengths > accuracy) & ~inside)
    missing = basis.shape[1] - np.count_nonzero(inside)
    if not 0 <= missing <= len(mixed) <= _SMALL_ORDER:
        return None
    span = np.zeros(basis.shape, dtype=object)
    span[np.flatnonzero(inside), np.arange(missing, basis.shape[1])] = 1
    if missing:
        outside = np.linalg.svd(basis[mixed])[0][:, missing:]
        lattice = np.hstack([np.eye(len(mixed)), outside / accuracy])
        reduced = from_flint(as_flint(np.rint(1024 * lattice).astype(np.int64)).lll())
        # In a lattice that holds nothing special, all vectors are about equally long.
        squares = (reduced**2).sum(axis=1)
        if missing < len(mixed) and 2 * squares[:missing].max() > squares[missing:].min():
            return None
        span[mixed, :missing] = reduced[:missing, : len(mixed)].T // 1024
    return span


def solve(matrix: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, int]:
    """Return the solution of a regular system, as integers and their denominator."""
    solution, denominator = as_flint(matrix).solve(as_flint(right[:, None])).numer_denom()
    return from_flint(solution)[:, 0], int(denominator)


def modular_pivots(residues: np.ndarray) -> np.ndarray:
    """Return the earliest columns that are independent modulo `PRIME`."""
    from flint import nmod_mat

    return pivot_columns(*nmod_mat(as_flint(residues), PRIME).rref())


def pivot_columns(echelon: Any, rank: int) -> np.ndarray:
    """Return the column of the first entry in each row of a FLINT matrix in echelon form."""
    pivots, column = [], 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        pivots.append(column)
    return np.array(pivots, dtype=np.int64)
