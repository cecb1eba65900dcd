"""Rays on an irrational face, which no vector of fractions reaches.

The Lyapunov inequality of an unstable matrix has only such rays: they lie on its eigenvectors. The
ray s and a multiplier w that exposes its face solve linear equations and sw + ws = 0. Gauss-Newton
steps with exact residuals refine both, until a feasible point would need hundreds of digits.
Rounding of the data destroys such a face, and the refinement then stops at the data's last digit.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symalg.algebra.numbers import largest
from symalg.linalg.exact.integers import is_semidefinite
from symalg.problems.farkas.repair import projected
from symalg.problems.farkas.system import Floats, System, square
from symalg.problems.rational_map import Map

# The refinement takes singular value decompositions of this order.
_MOST_UNKNOWNS = 900
# A ray is refined to so many bits, and to so many more for each bit of the data's longest number.
_BITS, _BITS_PER_BIT = 400, 8
# The Jacobian is formed anew in the first steps; the start is then exact to rounding.
_FRESH_STEPS = 4
# What rounding leaves of a sum, relative to its terms; and by how much the gain must exceed it.
_SUM_ERROR, _LEAST_REACH = 1e-14, 1e7


class Pair(NamedTuple):
    """A vector of a `System` in the scaling of its ``floats``, and the multipliers of its parts."""

    vector: np.ndarray
    of_equations: np.ndarray
    of_cone: np.ndarray


def is_refinable(system: System) -> bool:
    """Tell whether `refine` takes no more than a few seconds."""
    rows = system.equations.shape[0] + system.inequalities.shape[0]
    return system.width + rows + sum(m.shape[0] for m in system.matrices) / 2 <= _MOST_UNKNOWNS


def refine(system: System, pair: Pair) -> tuple[str, int] | None:
    """Return how a ray near ``pair`` holds, and to how many digits of its gain; or None."""
    parts = (system.equations, system.inequalities, *system.matrices)
    longest = max(max(largest(part.integers), part.denominator).bit_length() for part in parts)
    bits, balanced = _BITS + _BITS_PER_BIT * longest, system.balanced()
    vector = _Complementarity(balanced).refined(pair, bits + 100)
    if _holds_to(bits, balanced, vector):
        how = "The ray lies on an irrational face, and was refined in exact arithmetic"
        return how, int(bits * math.log10(2))
    if any(map(_holds_rounded_floats, parts)):
        floats = (vector / (largest(vector) or 1)).astype(float)
        if digits := _digits_within_rounding(system.floats, floats):
            return "The data is inexact, and the ray holds only up to its rounding", digits
    return None


def _holds_to(bits: int, system: System, vector: np.ndarray) -> bool:
    """Tell exactly whether a vector misses the cone by at most 2^-``bits`` of its gain."""
    vector = projected(vector, system.equations, np.ones(len(vector)))
    margins = system.inequalities.apply(vector)
    slack = margins[-1] >> bits
    if slack <= 0 or (margins < -slack).any() or system.equations.apply(vector).any():
        return False
    shifts = (slack * m.denominator // system.inequalities.denominator for m in system.matrices)
    return all(
        is_semidefinite(matrix + shift * np.eye(len(matrix), dtype=object))
        for shift, matrix in zip(shifts, system.matrices_at(vector), strict=True)
    )


def _holds_rounded_floats(part: Map) -> bool:
    """Tell whether some number is no integer, and fills the digits of a float."""
    if part.denominator.bit_count() > 1:
        return False
    return any(
        n % part.denominator and 45 <= (n // (n & -n)).bit_length() <= 53 for n in part.integers
    )


def _digits_within_rounding(system: Floats, vector: np.ndarray) -> int | None:
    """Return the digits of a ray that would be exact if each term changed in its last digits.

    Each sum is held against its own terms, so a tiny number in the data never passes for zero.
    """
    vector = np.where(abs(vector) > _SUM_ERROR, vector, 0)
    parts = (system.equations, system.inequalities, *system.matrices)
    (zeros, margins, *matrices) = ((p @ vector, _SUM_ERROR * abs(p) @ abs(vector)) for p in parts)
    if (abs(zeros[0]) > zeros[1]).any() or (margins[0] < -margins[1]).any():
        return None
    for entries, errors in matrices:
        matrix, shifts = square(entries), square(errors).diagonal()
        used = shifts > 0
        roots = np.sqrt(shifts[used])
        scaled = matrix[np.ix_(used, used)] / np.outer(roots, roots)
        if matrix[~used].any() or np.linalg.eigvalsh(scaled).min(initial=0) < -len(matrix):
            return None
    reach = margins[0][-1] / _SUM_ERROR
    return int(math.log10(reach)) if reach > _LEAST_REACH else None


class _Complementarity:
    """The equations Ev = 0, Eᵀλ + Kᵀw = 0 and sw + ws = 0, where s = Kv lists the cone's parts."""

    def __init__(self, system: System) -> None:
        self._scalars = system.inequalities.shape[0]
        self._sizes = [self._scalars, *(matrix.shape[0] for matrix in system.matrices)]
        cone = Map.stacked([system.inequalities, *system.matrices], system.width)
        self._cone, self._equations = cone, system.equations
        self._adjoint = Map.stacked([system.equations, cone], system.width).T
        mirrors = [np.arange(self._scalars)]
        for start, size in zip(np.cumsum(self._sizes), self._sizes[1:], strict=False):
            mirrors.append(start + square(np.arange(size)).T.ravel())
        index = np.arange(cone.shape[0])
        #: One entry of each symmetric pair, and for each entry the number of its pair.
        self._upper, self._pairs = np.unique(
            np.minimum(index, np.concatenate(mirrors)), return_inverse=True
        )

    def refined(self, pair: Pair, bits: int) -> np.ndarray:
        """Return the vector times 2^``bits``, after as many steps as gain."""
        start = np.r_[pair.vector, pair.of_equations, pair.of_cone[self._upper]]
        point, before = _shifted(start, bits), math.inf
        for step in range(bits):
            residual = self._residual(point, bits)
            size = largest(residual).bit_length()
            if size < 30 or (step > _FRESH_STEPS and size > before - 3):
                break
            if step < _FRESH_STEPS:
                inverse = _pseudoinverse(self._jacobian((point / 2**bits).astype(float)))
            point = point - _shifted(inverse @ (residual / 2**size).astype(float), size)
            if largest(point) >> bits > 2**100:
                break
            before = size
        return self._split(point)[0]

    def _split(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        v, multipliers, packed = np.split(point, np.cumsum(self._equations.shape[::-1]))
        return v, multipliers, packed[self._pairs]

    def _parts(self, entries: np.ndarray) -> list[np.ndarray]:
        scalars, *matrices = np.split(entries, np.cumsum(self._sizes)[:-1])
        return [scalars, *map(square, matrices)]

    def _residual(self, point: np.ndarray, bits: int) -> np.ndarray:
        def image(matrix: Map, vector: np.ndarray) -> np.ndarray:
            return matrix.apply(vector) // matrix.denominator

        v, multipliers, w = self._split(point)
        products = [
            2 * a * b if a.ndim == 1 else (a @ b + b @ a).ravel()
            for a, b in zip(self._parts(image(self._cone, v)), self._parts(w), strict=True)
        ]
        adjoint = image(self._adjoint, np.r_[multipliers, w])
        return np.r_[
            image(self._equations, v), adjoint, np.concatenate(products)[self._upper] >> bits
        ]

    def _jacobian(self, point: np.ndarray) -> np.ndarray:
        def times(entries: np.ndarray) -> sp.csr_array:
            parts = self._parts(entries)
            blocks = [sp.diags_array(2 * a) if a.ndim == 1 else sp.kronsum(a, a) for a in parts]
            return sp.csr_array(sp.block_diag(blocks))[self._upper]

        v, _, w = self._split(point)
        cone, equations = self._cone.floats(), self._equations.floats()
        unpack = Map.picking(self._pairs, len(self._upper)).floats()
        blocks = [
            [equations, None, None],
            [None, equations.T, cone.T @ unpack],
            [times(w) @ cone, None, times(cone @ v) @ unpack],
        ]
        return sp.block_array(blocks).toarray()


def _pseudoinverse(matrix: np.ndarray) -> np.ndarray:
    """Invert a matrix on its singular values above the widest gap: the solutions are a manifold."""
    left, values, right = scipy.linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
    floored = np.maximum(np.r_[values, 0], 1e-14 * values[0])
    rank = int(np.argmax(floored[:-1] / floored[1:] * (values > 1e-9 * values[0]))) + 1
    return (right[:rank].T / values[:rank]) @ left[:, :rank].T


def _shifted(floats: np.ndarray, bits: int) -> np.ndarray:
    """Return the floats times 2^``bits``, as integers."""
    return np.array([int(x) << bits >> 80 for x in floats * 2.0**80], dtype=object)
