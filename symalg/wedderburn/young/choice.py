"""When Young's route is taken, and the check of its result."""

import numpy as np

from symalg.algebra.base import Algebra
from symalg.errors import NumericalError
from symalg.linalg.costs import EIGEN, ENTRY, INDEXED
from symalg.linalg.tolerances import DOUBLE
from symalg.runtime.progress import expect
from symalg.wedderburn.draws import UnluckyDraw
from symalg.wedderburn.young.decomposition import YoungDecomposition

# Loading the kernels and building the representations take about so long.
_LEAST_SECONDS = 0.7
# The check takes four transforms. In each, a point costs five steps for each 720 cosets.
_STEPS, _COSETS_AT_ONCE = 20, 720
# So many coefficients of a random product are computed from the colours.
_SAMPLES = 8


def numerical_seconds(order: int, symmetric_dimension: int) -> float:
    """Estimate the time to decompose through an eigenproblem on the symmetric part."""
    return EIGEN * symmetric_dimension**3 / 6 + 5 * ENTRY * order * symmetric_dimension


def may_pay(order: int, symmetric_dimension: int) -> bool:
    """Tell whether an algebra is large enough to ask for the structure of its group."""
    return numerical_seconds(order, symmetric_dimension) > _LEAST_SECONDS


def by_formula(algebra: Algebra, seed: int) -> YoungDecomposition | None:
    """Return the blocks if this route applies and is the quicker one. None is formed yet."""
    n, s = algebra.order, algebra.symmetric_dimension
    if algebra.lists_group and not may_pay(n, s):
        return None
    if (pairs := algebra.coset_pairs) is None:
        return None
    if algebra.lists_group and _seconds(algebra, len(pairs.stabilizers)) > min(
        numerical_seconds(n, s), EIGEN * n**3
    ):
        return None
    found = YoungDecomposition.of(algebra, pairs, seed)
    # The sizes come from characters, and so confirm the count of the orbitals.
    sizes = [(b.dimension, b.size * b.multiplicity) for b in found.blocks]
    if tuple(map(sum, zip(*sizes, strict=True))) != (algebra.dimension, n):
        raise NumericalError("the characters do not account for the orbitals")
    return found


def _seconds(algebra: Algebra, orbits: int) -> float:
    heads = min(algebra.dimension / orbits, algebra.order / _COSETS_AT_ONCE + orbits)
    return _LEAST_SECONDS + _STEPS * INDEXED * heads * algebra.order


def checked(found: YoungDecomposition, random: np.random.Generator) -> YoungDecomposition:
    """Return the decomposition if it can be undone, and respects a random product.

    The whole product would take n·d steps, so some of its coefficients stand for it.
    """
    algebra = found.algebra
    expect(_seconds(algebra, len(found.pairs.stabilizers)))
    # Entries of this size give every block the same share of a coefficient.
    xs, ys = (
        [
            random.standard_normal((b.size,) * 2) / (b.multiplicity * b.size**1.5) ** 0.5
            for b in found.blocks
        ]
        for _ in range(2)
    )
    products = [a @ b for a, b in zip(xs, ys, strict=True)]
    x, y, z = (found.element(images).coefficients for images in (xs, ys, products))
    errors = [abs(a - b).max() / abs(b).max() for a, b in zip(found.images(x), xs, strict=True)]
    assert algebra.representatives is not None
    first, second = algebra.representatives
    transposed, size = algebra.transpose(y), abs(z).max()
    for k in random.integers(algebra.dimension, size=_SAMPLES):
        row, column = algebra.rows(np.array([first[k], second[k]]))
        errors.append(abs(x[row] @ transposed[column] - z[k]) / size)
    if not np.max(errors) <= DOUBLE.decomposition:
        raise UnluckyDraw(f"the blocks multiply with a relative error of {np.max(errors):.1e}")
    return found
