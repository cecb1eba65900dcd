"""A face of the semidefinite cone: the matrices V R Vᵀ with R ⪰ 0, for orthonormal columns V."""

import numpy as np

# Up to this share of the dimensions lost, a reflection is cheaper than products with V.
_NARROW = 0.25


class Face:
    """Changes between a block's coordinates and those on the face."""

    def __init__(self, basis: np.ndarray) -> None:
        self._basis = basis

    def compressed(self, matrix: np.ndarray) -> np.ndarray:
        """Return VᵀMV."""
        return self._basis.T @ matrix @ self._basis

    def lifted(self, vectors: np.ndarray) -> np.ndarray:
        """Return V times the ``vectors``."""
        return self._basis @ vectors


class _Reflected(Face):
    """The basis is the last columns of I - 2UUᵀ, which takes the k lost directions to k axes."""

    def __init__(self, basis: np.ndarray) -> None:
        order, kept = basis.shape
        self._lost = lost = order - kept
        kernel = np.random.default_rng(0).standard_normal((order, lost))
        for _ in range(2):
            kernel = np.linalg.qr(kernel - basis @ (basis.T @ kernel))[0]
        # Turned so that its top is semidefinite, the kernel cancels nothing of the axes.
        left, _, right = np.linalg.svd(kernel[:lost])
        self._normals = np.linalg.qr(kernel @ (left @ right).T + np.eye(order, lost))[0]

    def compressed(self, matrix: np.ndarray) -> np.ndarray:
        normals, lost = self._normals, self._lost
        image = matrix @ normals
        image = 2 * (image - normals @ (normals.T @ image))
        half = normals[lost:] @ image[lost:].T
        return matrix[lost:, lost:] - half - half.T

    def lifted(self, vectors: np.ndarray) -> np.ndarray:
        whole = self._normals @ (-2 * (self._normals[self._lost :].T @ vectors))
        whole[self._lost :] += vectors
        return whole


def face_of(basis: np.ndarray) -> Face:
    """Return the face that the orthonormal columns span, in some orthonormal basis of it."""
    order, kept = basis.shape
    return _Reflected(basis) if 0 < order - kept <= _NARROW * order else Face(basis)
