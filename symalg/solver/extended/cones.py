"""The pair X, Z in one cone, and its frame: the coordinates in which Z is I.

There X is near μI however small μ is, so floats serve for step lengths and for corrections.
"""

from functools import cached_property

import numpy as np
import scipy.linalg

from symalg.linalg.wide import FLOAT_BITS, Wide
from symalg.linalg.wide.cholesky import Cholesky

# What floats need of a product, beyond the bits that it loses to cancellation.
_ROUGH_BITS = 24


class Imprecise(ArithmeticError):
    """Rounding has spoilt a factorisation or a step."""


class MatrixPair:
    """Definite matrices X and Z. Arrays of floats are in the frame, and X's are divided by μ."""

    def __init__(self, x: Wide, z: Wide, mu: float) -> None:
        self.x, self.z, self.mu = x, z, mu
        self._factor = factor = Cholesky(z)
        if not factor.definite or (x.diagonal().signs() <= 0).any():
            raise Imprecise
        sizes = x.diagonal().logarithms() + z.diagonal().logarithms()
        #: The bits that cancel in the product of X and Z.
        self.loss = max(float(np.logaddexp2.reduce(sizes) - np.log2(mu)), -factor.pivots.min())
        # Uneven scales cost a product further digits. A step that fails for it gets more bits.
        self._rough = min(x.bits, max(int(self.loss) + _ROUGH_BITS, x.bits // 2))
        lower = factor.lower.rounded(self._rough)
        self.centre = _symmetric((lower.T @ (x.rounded(self._rough) @ lower)).floats()) / mu
        self.identity = np.eye(len(x))
        try:
            root = np.linalg.cholesky(self.centre)
        except np.linalg.LinAlgError:
            raise Imprecise from None
        self._whitening = scipy.linalg.solve_triangular(root, self.identity, lower=True)

    @cached_property
    def inverse(self) -> Wide:
        """The inverse of Z."""
        return self._factor.inverse.T @ self._factor.inverse

    def sandwich(self, change: Wide | None) -> Wide:
        """Return X ΔZ Z⁻¹, where None stands for I."""
        return (self.x if change is None else self.x @ change) @ self.inverse

    def to_frame(self, change: Wide) -> np.ndarray:
        """Return a change of Z in the frame."""
        inverse = self._factor.inverse.rounded(self._rough)
        return _symmetric((inverse @ change.rounded(self._rough) @ inverse.T).floats())

    def from_frame(self, change: np.ndarray) -> Wide:
        """Return a change of X that is given in the frame."""
        inverse = self._factor.inverse
        return inverse.T @ (Wide.of(self.mu * change, FLOAT_BITS) @ inverse)

    @staticmethod
    def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return _symmetric(first @ second)

    def steepest(self, dx: np.ndarray, dz: np.ndarray) -> tuple[float, float]:
        """Return the reciprocals of the longest steps that X and Z can take; at most 0 if any."""
        scaled = self._whitening @ dx @ self._whitening.T
        return -np.linalg.eigvalsh(scaled)[0], -np.linalg.eigvalsh(dz)[0]

    def spectrum(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Return the eigenvalues of the product of two matrices, the second of them definite."""
        root = np.linalg.cholesky(z)
        return np.linalg.eigvalsh(root.T @ x @ root)


class VectorPair:
    """The same for positive vectors."""

    def __init__(self, x: Wide, z: Wide, mu: float) -> None:
        if (x.signs() <= 0).any() or (z.signs() <= 0).any():
            raise Imprecise
        self.x, self.z, self.mu, self.loss = x, z, mu, 0.0
        root = z.inverse_root()
        self.inverse = root * root
        self.centre, self.identity = (x * z).floats() / mu, np.ones(len(x))

    def sandwich(self, change: Wide | None) -> Wide:
        return (self.x if change is None else self.x * change) * self.inverse

    def to_frame(self, change: Wide) -> np.ndarray:
        return (change * self.inverse).floats()

    def from_frame(self, change: np.ndarray) -> Wide:
        return self.inverse * (self.mu * change)

    @staticmethod
    def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return first * second

    def steepest(self, dx: np.ndarray, dz: np.ndarray) -> tuple[float, float]:
        return -(dx / self.centre).min(), -dz.min()

    def spectrum(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        return x * z


Pair = MatrixPair | VectorPair


def shifted(block: Wide, shift: Wide) -> Wide:
    """Return the block plus ``shift`` times the identity."""
    if len(block.shape) == 1:
        return block + shift
    result, places = block.copy(), np.arange(len(block))
    result[places, places] += shift
    return result


def trace(block: Wide) -> Wide:
    return (block if len(block.shape) == 1 else block.diagonal()).sum()


def _symmetric(matrix: np.ndarray) -> np.ndarray:
    return (matrix + matrix.T) / 2
