"""Functions of a symmetric element, taken block by block in floating point."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.checker.duality import Program
from symalg.linalg.precision import DOUBLE_BITS
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint
from symalg.prover.rounding import scaled_integers
from symalg.wedderburn.block_map import BlockMap
from symalg.wedderburn.decompose import decompose

_ISOMETRY_ERROR = 1e-8


class Blocks:
    """An isometry from the symmetric elements of an algebra, as coefficients, to its blocks.

    ``exact`` is the same algebra as the checker has it, for those who need the checker's tests.
    """

    def __init__(self, algebra: Algebra, known: Any = None, exact: Any = None) -> None:
        self.algebra, self.part, self.exact = algebra, algebra.symmetric, exact
        probe = np.cos(np.arange(len(self.part)))
        if not (
            type(known) is BlockMap  # That of the undecomposed route has no blocks.
            and np.allclose(known.adjoint(known.apply(probe)), probe, atol=_ISOMETRY_ERROR)
        ):
            known = decompose(algebra).block_map
        self.map: BlockMap = known

    def coordinates(self, element: np.ndarray) -> np.ndarray:
        return numbers.floats(element[self.part.leaders]) * self.part.norms

    def images(self, element: np.ndarray) -> list[np.ndarray]:
        return self.map.images(self.coordinates(element))

    def element(self, images: Sequence[np.ndarray]) -> np.ndarray:
        return self.part.coefficients(self.map.coordinates(images))

    def rounded(self, element: np.ndarray, precise: bool = True) -> dict[str, Any]:
        """Return ``integers`` and an ``exponent`` e: the element is nearly integers·2^e."""
        algebra = self.algebra
        # The coefficient of a large basis matrix is small, and needs all of its digits too.
        bits = DOUBLE_BITS + int(np.log2(algebra.norms.max() / algebra.norms.min()))
        if algebra.product_steps and not precise:
            bits = 2 * ((62 - algebra.order.bit_length()) // 2)  # Two limbs of an exact product.
        integers, exponent = scaled_integers(element, bits)
        return {"exponent": exponent, "integers": integers}


class Spectrum:
    """The eigenvalues of a symmetric element."""

    def __init__(self, blocks: Blocks, element: np.ndarray) -> None:
        self._blocks, self._pairs = blocks, [np.linalg.eigh(m) for m in blocks.images(element)]
        self.values = np.concatenate([values for values, _ in self._pairs])
        self.least, self.top = float(self.values.min()), float(abs(self.values).max())

    def function(self, f: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Return the element with the same eigenvectors, and the eigenvalues f(λ)."""
        return self._blocks.element([(v * f(values)) @ v.T for values, v in self._pairs])


def blocks_of(
    problem: InvariantProblem, point: InvariantPoint, stated: Program | None = None
) -> list[Blocks]:
    """Return the blocks for each matrix inequality: the solver's own, where they will do."""
    found: dict[Algebra, Blocks] = {}
    for k, (matrix, known) in enumerate(zip(problem.form.matrices, point.spectra, strict=True)):
        if matrix.algebra not in found:
            found[matrix.algebra] = Blocks(
                matrix.algebra, known, stated and stated.matrices[k].algebra
            )
    return [found[matrix.algebra] for matrix in problem.form.matrices]
