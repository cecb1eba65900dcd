"""Choosing a method of decomposition, and checking its result."""

import logging
from functools import singledispatch
from typing import Any

import numpy as np

from symalg.algebra.base import Algebra
from symalg.algebra.powers.algebra import SymmetricPower
from symalg.errors import InputError
from symalg.linalg.costs import EIGEN
from symalg.linalg.tolerances import DOUBLE
from symalg.runtime.checkpoints import Checkpoint
from symalg.runtime.executors import using_executor
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import expect, stage
from symalg.runtime.seeds import checked_seed
from symalg.wedderburn import saving
from symalg.wedderburn.components import Component, Field
from symalg.wedderburn.decomposition import Decomposition, UnitDecomposition
from symalg.wedderburn.draws import UnluckyDraw, first_lucky
from symalg.wedderburn.methods import faithful, jordan
from symalg.wedderburn.methods.powers import power_of
from symalg.wedderburn.methods.products import product_of
from symalg.wedderburn.young import choice as young

log = logging.getLogger(__name__)

_DRAWS = 8
# Above this dimension the symmetric part alone is tried first; it costs an eighth.
_JORDAN_DIMENSION = 200


def decompose(
    algebra: Algebra, seed: int = 0, *, exact: bool = False, executor: Any = None
) -> Decomposition:
    """Return the Wedderburn decomposition of ``algebra`` over the reals.

    The method is randomised. Its result is checked, and drawn again if it fails: dimensions and
    multiplicities must add up exactly, and the blocks must multiply like the algebra.
    ``executor`` is that of `solve`.

    With ``exact``, `basic_blocks` gives SymPy matrices, and `central_idempotents` exact
    coefficients. The structure constants must be rational.

    Raises
    ------
    NumericalError
        If no draw passes the check.

    Examples
    --------
    >>> from symalg.algebra.centralizer import centralizer
    >>> for block in decompose(centralizer([[1, 2, 0, 4, 5, 3]])).blocks:
    ...     print(block)
    Component(size=2, multiplicity=1, type='real')
    Component(size=2, multiplicity=1, type='complex')
    """
    if not isinstance(algebra, Algebra):
        raise InputError(f"decompose takes an algebra, not {type(algebra).__name__}")
    random = np.random.default_rng(checked_seed(seed))
    if exact:
        from symalg.wedderburn.exact.decomposition import exact_decomposition  # It loads SymPy.

        with using_executor(executor), stage("exact blocks"):
            return exact_decomposition(algebra, random)
    subject = algebra.order, algebra.squared_norms, algebra.transposed, seed

    def compute() -> Decomposition:
        with stage("decomposition"):
            return first_lucky(lambda _: draw(algebra, random), range(_DRAWS))

    with using_executor(executor):
        return Checkpoint("blocks", (*subject, *(algebra.representatives or ()))).result(
            compute,
            saving.as_arrays,
            lambda arrays: checked(saving.from_arrays(algebra, arrays), random),
        )


@singledispatch
def draw(algebra: Algebra, random: np.random.Generator) -> Decomposition:
    """Return one checked decomposition. A kind whose blocks are known registers its own."""
    n, d = algebra.order, algebra.dimension
    if exact := algebra.exact_blocks:
        shapes = zip(exact.sizes.tolist(), exact.multiplicities, strict=True)
        blocks = tuple(Component(size, copies, Field.REAL) for size, copies in shapes)
        return UnitDecomposition(algebra, blocks, exact.units)
    if isinstance(algebra, SymmetricPower):
        return power_of(algebra, _with_units(algebra.base, random), random)
    if algebra.factors:
        first, second = (_with_units(factor, random) for factor in algebra.factors)
        return checked(product_of(algebra, first, second, random), random)
    if by_formula := young.by_formula(algebra, seed=0):
        return young.checked(by_formula, random)
    if _natural_is_smaller(algebra):
        if d == n * n:
            return checked(faithful.of_all_matrices(algebra), random)
        require_memory(80 * n * n, f"decomposing matrices of order {n:,}")
        expect(EIGEN * n**3)
        return checked(faithful.from_natural(algebra, random), random)
    purpose = f"decomposing an algebra of dimension {d:,}"
    if d > _JORDAN_DIMENSION:
        require_memory(regular_bytes(s := algebra.symmetric_dimension), purpose)
        expect(young.numerical_seconds(n, s))
        try:
            return checked(jordan.from_symmetric_part(algebra, random), random)
        except jordan.NotAllReal:
            log.debug("not all blocks are real")
    require_memory(80 * d * d, purpose)
    expect(EIGEN * d**3)
    return checked(faithful.from_regular(algebra, random), random)


def _with_units(algebra: Algebra, random: np.random.Generator) -> UnitDecomposition:
    found = draw(algebra, random)
    if isinstance(found, UnitDecomposition):
        return found
    require_memory(80 * algebra.dimension**2, f"a factor of dimension {algebra.dimension:,}")
    return faithful.from_regular(algebra, random)


def regular_bytes(symmetric_dimension: int) -> int:
    """Return the least memory that decomposing in the regular representation needs."""
    return 32 * symmetric_dimension**2


def _natural_is_smaller(algebra: Algebra) -> bool:
    return algebra.representatives is not None and algebra.order < algebra.dimension


def checked(decomposition: Decomposition, random: np.random.Generator) -> Decomposition:
    """Return ``decomposition``, or raise `UnluckyDraw` if it is not an isomorphism."""
    algebra, blocks = decomposition.algebra, decomposition.blocks
    if (dimension := sum(block.dimension for block in blocks)) != algebra.dimension:
        raise UnluckyDraw(f"the blocks have dimension {dimension}, not {algebra.dimension}")
    if (order := sum(block.real_order * block.multiplicity for block in blocks)) != algebra.order:
        raise UnluckyDraw(f"the blocks have order {order}, not {algebra.order}")

    # Blocks with entries of one size, so that no multiplicity hides a wrong block.
    xs, ys = ([random.standard_normal((b.real_order,) * 2) for b in blocks] for _ in range(2))
    symmetric = isinstance(decomposition, jordan.JordanDecomposition)
    if symmetric:
        xs, ys = ([m + m.T for m in matrices] for matrices in (xs, ys))
    x, y = decomposition.element(xs), decomposition.element(ys)
    xs, ys = decomposition.images(x), decomposition.images(y)
    wanted = [a @ b + b @ a if symmetric else a @ b for a, b in zip(xs, ys, strict=True)]
    found = decomposition.images(_product(algebra, x.coefficients, y.coefficients, symmetric))
    trace = sum(b.multiplicity * np.vdot(m, m) for b, m in zip(blocks, xs, strict=True))
    errors = [
        _relative_error(found, wanted),
        _relative_error(decomposition.images(x.T), [m.T for m in xs]),
        _relative_error(decomposition.images(algebra.identity), [np.eye(len(m)) for m in xs]),
        abs(x.dot(x) / trace - 1),
    ]
    if not np.max(errors) <= DOUBLE.decomposition:
        raise UnluckyDraw(f"the blocks multiply with a relative error of {np.max(errors):.1e}")
    return decomposition


def _product(algebra: Algebra, x: np.ndarray, y: np.ndarray, jordan_product: bool) -> np.ndarray:
    if jordan_product:
        part = algebra.symmetric
        pair = part.coordinates(x)[None], part.coordinates(y)[None]
        return part.coefficients(algebra.jordan_products(*pair)[0])
    # A tensor product multiplies in its factors, unless its matrices are hardly larger than x.
    if _natural_is_smaller(algebra) and (not algebra.factors or algebra.order**2 <= 4 * len(x)):
        return (algebra.matrix(x) @ algebra.matrix(y))[algebra.representatives]
    return algebra.multiply(x, y)


def _relative_error(found: list[np.ndarray], wanted: list[np.ndarray]) -> float:
    first, second = (np.concatenate([m.ravel() for m in side]) for side in (found, wanted))
    return float(np.linalg.norm(first - second) / np.linalg.norm(second))
