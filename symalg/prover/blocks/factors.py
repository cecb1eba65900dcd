"""The factors of a witness whose matrices must be met exactly, and not only from below."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mat

from symalg.checker.record import over_common_denominator
from symalg.formats.plain.rationals import written
from symalg.linalg.exact.integers import null_space
from symalg.linalg.exact.rationals import as_fractions, exact_matrix, fraction_matrix, quick
from symalg.prover.factors import zero_factor

_BITS = 60


def root(matrix: np.ndarray) -> tuple[dict[str, Any], np.ndarray] | None:
    """Return a factor W and a diagonal D with matrix ≈ W Wᵀ + D, or None if it is not definite.

    D takes half of the room that there is, so that it can dominate later corrections.
    """
    diagonal, n = matrix.diagonal(), len(matrix)
    if not ((diagonal > 0).all() and np.isfinite(matrix).all()):
        return None
    exponents = (np.frexp(diagonal)[1].astype(np.int64) + 1) // 2
    scaled = np.ldexp(matrix, -np.add.outer(exponents, exponents))
    if not (least := np.linalg.eigvalsh(scaled).min(initial=1.0)) > 0:
        return None
    room = 2.0 ** (np.frexp(least)[1] - 2)
    try:
        lower = np.linalg.cholesky(scaled - room * np.eye(n))
    except np.linalg.LinAlgError:
        return None
    integers = np.rint(np.ldexp(lower, _BITS)).astype(np.int64)
    record = {
        "exponents": (exponents - _BITS).tolist(),
        "positions": np.argwhere(integers).tolist(),
        "integers": written(integers[integers != 0]),
    }
    kept = [Fraction(room) * Fraction(4) ** e for e in exponents.tolist()]
    return record, np.array(kept, dtype=object)


def remainder(matrix: np.ndarray, record: dict[str, Any]) -> np.ndarray:
    """Return what the square of a factor's ``record`` leaves of the matrix."""
    lower = fmpz_mat(*matrix.shape)
    for (i, j), integer in zip(record["positions"], record["integers"], strict=True):
        lower[i, j] = int(integer)
    square = np.array((lower * lower.transpose()).entries(), dtype=object).reshape(matrix.shape)
    units = quick([Fraction(2) ** e for e in record["exponents"]])
    return as_fractions(quick(matrix) - square * np.outer(units, units))


def sparse_record(matrix: np.ndarray) -> dict[str, Any]:
    """Return the nonzero entries of a matrix of rationals."""
    used = matrix != 0
    return {"positions": np.argwhere(used).tolist(), "values": written(matrix[used])}


def basis_record(basis: np.ndarray) -> dict[str, Any]:
    return {"columns": basis.shape[1], **sparse_record(basis)}


def exact_factor(matrix: fmpq_mat) -> dict[str, Any]:
    """Return the factor whose P is a given semidefinite matrix.

    The matrix is V M Vᵀ, where M is its definite part on some of the rows.
    """
    echelon, rank = matrix.rref()
    basis, entries = fraction_matrix(echelon)[:rank].T, fraction_matrix(matrix)
    pivots = (basis != 0).argmax(axis=0) if rank else np.zeros(0, dtype=np.int64)
    core = entries[np.ix_(pivots, pivots)]
    record = _definite_factor(core)
    if record is None:  # Floats cannot tell it from a singular matrix.
        lower, diagonal = _eliminated(core)
        basis = fraction_matrix(exact_matrix(basis) * exact_matrix(lower))
        empty = zero_factor(rank)
        return empty | {"remainder": sparse_record(np.diag(diagonal)), "basis": basis_record(basis)}
    return record if rank == len(entries) else record | {"basis": basis_record(basis)}


def factor_on_face(matrix: fmpq_mat, kernel: fmpq_mat) -> tuple[dict[str, Any], fmpq_mat]:
    """Return the factor whose Z is a matrix that is semidefinite on a kernel's null space, and P.

    P is the kernel plus the matrix's part on that space, so it exposes all that the two do.
    """
    n = matrix.nrows()
    integers = over_common_denominator(fraction_matrix(kernel).ravel())[0].reshape(n, n)
    face, on_face = null_space(integers), fmpq_mat(n, n)
    if face.size:
        columns = exact_matrix(face)
        on_face = columns * (columns.transpose() * columns).solve(columns.transpose())
    off_face = exact_matrix(np.eye(n)) - on_face
    exposed = kernel + on_face * matrix * on_face
    rest = matrix - exposed
    cofactor = (kernel + on_face).solve(off_face * (rest - rest * off_face / 2))
    return exact_factor(exposed) | {"cofactor": sparse_record(fraction_matrix(cofactor))}, exposed


def _definite_factor(matrix: np.ndarray) -> dict[str, Any] | None:
    try:
        found = root(matrix.astype(float))
    except OverflowError:
        return None
    if found is None:
        return None
    record, rest = found[0], remainder(matrix, found[0])
    units = np.array([Fraction(2) ** e for e in record["exponents"]], dtype=object)
    scaled = rest / np.outer(units, units)
    if (2 * scaled.diagonal() < abs(scaled).sum(axis=1)).any():
        return None
    return record | {"remainder": sparse_record(np.triu(rest))}


def _eliminated(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return L and the diagonal D with matrix = L D Lᵀ, for a definite matrix of fractions."""
    rest, lower = matrix.copy(), np.zeros_like(matrix)
    for k in range(len(matrix)):
        lower[k:, k] = rest[k:, k] / (rest[k, k] or 1)
        rest[k + 1 :, k + 1 :] -= np.outer(lower[k + 1 :, k], rest[k, k + 1 :])
    return lower, rest.diagonal()
