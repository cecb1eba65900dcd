"""Hermitian blocks as real blocks of twice the order."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from symalg.linalg.hermitian import embed_entries, unembed
from symalg.problems.cone import BlockValue, ImplicitMatrix, Kind
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point, Problem, dense
from symalg.reduction.base import Reduction


def real_form(problem: Problem) -> Reduction | None:
    """Replace each Hermitian block X by the real block [[Re X, -Im X], [Im X, Re X]].

    The data is halved, so that inner products and multipliers stay as they were. No constraint
    has to impose the pattern: averaging a real solution into it changes no inner product.

    Examples
    --------
    >>> real_form(Problem(minimize=np.array([[3, 1j], [-1j, 3]]))).problem
    Problem(minimize, 0 constraints, blocks 4)
    """
    hermitian = {k: b.size for k, b in enumerate(problem.data.blocks) if b.kind == Kind.HERMITIAN}
    if not hermitian:
        return None

    def lift(point: Point) -> Point:
        x = [_complex(v, hermitian[k]) if k in hermitian else v for k, v in enumerate(point.x)]
        faces = {k: _complex_face(v) if k in hermitian else v for k, v in point.faces.items()}
        return replace(point, x=x, faces=faces)

    step = f"Hermitian blocks made real: {len(hermitian)}"
    return Reduction(problem, Problem.from_data(_real_data(problem.data)), lift, (step,))


def _real_data(data: ProblemData) -> ProblemData:
    shifts = np.array([b.size * (b.kind == Kind.HERMITIAN) for b in data.blocks])
    matrix, at, values = data.triplets()
    source, rows, columns, signs = embed_entries(at.row, at.column, shifts[at.block])
    return ProblemData.from_triplets(
        [block.real for block in data.blocks],
        matrix[source],
        (at.block[source], rows, columns),
        signs * np.where(shifts[at.block], values / 2, values)[source],
        data.rhs,
        sign=data.sign,
        offset=data.offset,
        factors=data.factors,
        stated_as_dual=data.stated_as_dual,
    )


def _complex(real: BlockValue, n: int) -> BlockValue:
    return unembed(real) if isinstance(real, np.ndarray) else _ImplicitHermitian(real, n)


def _complex_face(face: np.ndarray) -> np.ndarray:
    upper, lower = np.split(dense(face), 2)
    # A face of the real form is closed under multiplication by i: singular values are 0 or √2.
    return scipy.linalg.orth(upper + 1j * lower, rcond=1e-6)


@dataclass(frozen=True, eq=False)
class _ImplicitHermitian:
    """The Hermitian matrix that an implicit real form stands for."""

    real: ImplicitMatrix
    order: int

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        # Only the part that a position stands for is looked up; the other may be costly.
        source, i, j, signs = embed_entries(rows, columns, self.order)
        parts = np.bincount(source, signs * self.real.entries(i, j), len(rows)) / 2
        return np.where(rows <= columns, parts, -1j * parts)

    def negativity(self) -> float:
        return self.real.negativity()

    def toarray(self) -> np.ndarray:
        return unembed(self.real.toarray())
