"""The scalings of the three methods: ΔX = R - sym(T ΔZ U), and M_ij = ⟨A_i, T A_j U⟩."""

import numpy as np
import scipy.linalg

from symalg.solver.blas import blend_triangles, product
from symalg.solver.constraints import Combination
from symalg.solver.factors import Factored
from symalg.solver.layout import SMALL_ORDER
from symalg.solver.model import Model


class Scaling:
    """T = U = Z⁻¹, as in dual scaling. ``left`` is T and ``right`` is U."""

    def __init__(self, model: Model, z: Factored) -> None:
        self.model, self.z = model, z
        self.left = self.right = z.inverse

    def frame(self, number: int) -> tuple[np.ndarray, np.ndarray | None]:
        """Return F and λ with U = FᵀF and T = Fᵀ diag(λ) F on a stack; None stands for ones."""
        return self.z.parts[number].inverse_root, None

    def apply(self, combination: Combination) -> np.ndarray:
        """Return sym(T ΔZ U)."""
        return combination.between(self.left, self.right)


class HKM(Scaling):
    """T = X and U = Z⁻¹: the direction of Helmberg et al., Kojima et al. and Monteiro."""

    def __init__(self, model: Model, z: Factored, x: Factored) -> None:
        super().__init__(model, z)
        self.x, self.left = x, x.flat

    def frame(self, number: int) -> tuple[np.ndarray, np.ndarray | None]:
        z = self.z.parts[number]
        values, vectors = _spectrum(z.root, self.x.parts[number].root)
        return product(vectors.mT, z.inverse_root), values

    def second_order(self, dx: np.ndarray, dz: Combination) -> np.ndarray:
        """Return Mehrotra's correction of ΔX for the predicted step."""
        return dz.between(dx, self.right)


class NT(Scaling):
    """T = U = W with W Z W = X: the direction of Nesterov and Todd.

    W = FᵀF, where F Z Fᵀ = F⁻ᵀ X F⁻¹ is diagonal (Todd, Toh and Tütüncü).
    """

    def __init__(self, model: Model, z: Factored, x: Factored) -> None:
        super().__init__(model, z)
        self.left = self.right = np.empty(model.layout.size)
        self._frames = []
        for stack, of_z, of_x in zip(model.layout.stacks, z.parts, x.parts, strict=True):
            values, vectors = _spectrum(of_z.root, of_x.root)
            diagonal = np.sqrt(values)[:, :, None]
            frame = product(vectors.mT, of_z.inverse_root) * np.sqrt(diagonal)
            dual_frame = product(vectors.mT, of_z.root.mT) / np.sqrt(diagonal)
            blend_triangles(product(frame.mT, frame, stack.of(self.left)), 0.5, 0.5)
            self._frames.append((frame, dual_frame, diagonal))

    def frame(self, number: int) -> tuple[np.ndarray, np.ndarray | None]:
        return self._frames[number][0], None

    def second_order(self, dx: np.ndarray, dz: Combination) -> np.ndarray:
        """Return Mehrotra's correction of ΔX for the predicted step."""
        out = self.model.layout.times(dx, dz.flat)
        for stack, (frame, dual, diagonal) in zip(
            self.model.layout.stacks, self._frames, strict=True
        ):
            scaled = product(product(dual, stack.of(out)), frame.mT)
            scaled *= 2 / (diagonal + diagonal.mT)
            blend_triangles(product(product(frame.mT, scaled), frame, stack.of(out)), 0.5, 0.5)
        return out


def _spectrum(z_root: np.ndarray, x_root: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenvalues and vectors of Lᵀ X L for Z = L Lᵀ. Near the path all are about μ."""
    half = product(z_root.mT, x_root)
    square = product(half, half.mT)
    if square.shape[1] == 1:
        return square[:, 0], np.ones(square.shape)
    if square.shape[1] <= SMALL_ORDER:
        values, vectors = np.linalg.eigh(square)
    else:
        found = scipy.linalg.eigh(square[0], driver="evd", check_finite=False)
        values, vectors = found[0][None], found[1][None]
    return np.maximum(values, np.finfo(float).eps * values[:, -1:]), vectors
