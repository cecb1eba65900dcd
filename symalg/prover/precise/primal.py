"""The witnesses ``primal_point`` and ``primal_gram``.

The point and a centre are both moved exactly on to the equations. So is then each point between
them, and the first one that is inside the cone is taken.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.checker.algebras.matrices import is_dominant
from symalg.linalg.exact.rationals import exact_matrix, fraction_matrix
from symalg.problems.cone import Block
from symalg.problems.precise.blocks import real_block
from symalg.prover.precise.dual import blocks_for
from symalg.prover.precise.roots import identity_like, least_eigenvalue, square_root, times

# Beyond this share of the way to the centre, a point in floats would do as well.
_FARTHEST = 1e-13


def shares(error: float) -> Iterator[Fraction]:
    """Yield the parts of the way to the centre that are tried, from none of it on."""
    yield Fraction(0)
    step, share = 4, Fraction(2) ** int(np.log2(error))
    while share < _FARTHEST:
        yield share
        share, step = share * step, step * 2


def real_parts(blocks: Sequence[Block], x: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Do what `points.real_parts` does."""
    pairs = list(zip(blocks, x, strict=True))
    matrices = [real_block(block, own) for block, own in pairs if block.is_matrix]
    orders = [block.size for block in blocks if block.is_matrix]
    halved = [m * Fraction(n, len(m)) for m, n in zip(matrices, orders, strict=True)]
    vectors = [own for block, own in pairs if not block.is_matrix]
    return [*halved, np.concatenate([np.zeros(0, dtype=object), *vectors])]


def restricted(bases: Sequence[Any], kept: np.ndarray, x: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Do what `Face.restricted` does."""
    parts = []
    for basis, matrix in zip(bases, x[:-1], strict=True):
        if basis is not None and basis.size:
            v = exact_matrix(basis)
            left = (v.transpose() * v).solve(v.transpose())
            matrix = fraction_matrix(left * exact_matrix(matrix) * left.transpose())
        parts.append(matrix if basis is None or basis.size else matrix[:0, :0])
    return [*parts, x[-1][kept]]


def root_witness(
    algebra: Algebra, checked: Any, spectrum: Any, element: np.ndarray
) -> dict[str, Any] | None:
    """Return a root whose square leaves a dominant rest of the element, if that is definite."""
    if is_dominant(checked, numbers.over_common_denominator(element)[0].astype(object)):
        return {"roots": []}
    blocks = blocks_for(algebra, spectrum)
    images = blocks.images(blocks.coordinates(element))
    if (shift := min(map(least_eigenvalue, images)) / 2) <= 0:
        return None
    roots: Any = [square_root(image - times(identity_like(image), shift)) for image in images]
    if any(root is None for root in roots):
        return None
    root = blocks.rounded(roots)
    square = algebra.multiply(root["integers"], root["integers"]).astype(object)
    rest = numbers.over_common_denominator(element - square * Fraction(4) ** root["exponent"])[0]
    return {"roots": [root]} if is_dominant(checked, rest.astype(object)) else None
