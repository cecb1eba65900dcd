"""Projecting blocks on the semidefinite cone, exactly or to first order around the last time."""

import numpy as np

from symalg.linalg.svec import svec_index, svec_weights
from symalg.solver.admm.face import face_of

#: From this order on a block is projected alone, and its projection may be linearised.
LARGE_ORDER = 40


class Stack:
    """Blocks of one order, whose svecs are the rows of ``places``."""

    def __init__(self, order: int, places: np.ndarray) -> None:
        self.order, self.places = order, places
        rows, columns = np.triu_indices(order)
        self._upper, self._weights = rows * order + columns, svec_weights(rows, columns)
        self._square = svec_index(np.arange(order)[:, None], np.arange(order), order)

    def matrices(self, svec: np.ndarray, dtype: type = float) -> np.ndarray:
        return (svec / self._weights).astype(dtype, copy=False).take(self._square, axis=-1)

    def svec(self, matrices: np.ndarray) -> np.ndarray:
        flat = matrices.reshape(*matrices.shape[:-2], -1)
        return flat.take(self._upper, axis=-1) * self._weights

    def project(self, w: np.ndarray, out: np.ndarray, exact: bool) -> None:
        values, vectors = np.linalg.eigh(self.matrices(w[self.places]))
        out[self.places] = self.svec(vectors * np.maximum(values, 0)[:, None] @ vectors.mT)

    def least(self, w: np.ndarray) -> np.ndarray:
        """Return the least eigenvalue of each block, on its face."""
        return np.linalg.eigvalsh(self.matrices(w[self.places]))[:, 0]

    def restrict(self, w: np.ndarray) -> None:
        """Remove from ``w`` what lies off the face."""


class LargeBlock(Stack):
    """One block, on the ``face`` with these columns if given. It keeps its last eigenvectors.

    Near that point the projection is its derivative there (Daleckii and Krein). This takes four
    products with the vectors of the rarer sign, and so is cheap where the rank is low or high.
    They act on the change alone, so single precision loses none of the point's digits.
    """

    def __init__(self, order: int, start: int, face: np.ndarray | None = None) -> None:
        super().__init__(order, np.zeros(0))
        self.face = None if face is None else face_of(face)
        self._span = slice(start, start + len(self._upper))

    def project(self, w: np.ndarray, out: np.ndarray, exact: bool) -> None:
        out[self._span] = (self._exactly if exact else self._to_first_order)(w[self._span])

    def least(self, w: np.ndarray) -> np.ndarray:
        return np.array([np.linalg.eigvalsh(self._on_face(w[self._span])).min(initial=np.inf)])

    def restrict(self, w: np.ndarray) -> None:
        if self.face is not None:
            half = self.face.lifted(self._on_face(w[self._span]))
            w[self._span] = self.svec(self.face.lifted(half.T))

    def _on_face(self, svec: np.ndarray) -> np.ndarray:
        matrix = self.matrices(svec)
        return matrix if self.face is None else self.face.compressed(matrix)

    def _exactly(self, w: np.ndarray) -> np.ndarray:
        values, vectors = np.linalg.eigh(self._on_face(w))
        vectors = vectors if self.face is None else self.face.lifted(vectors)
        zero = int(np.searchsorted(values, 0.0, side="right"))
        self._by_negative = self.face is None and 2 * zero < len(values)
        rare = slice(zero) if self._by_negative else slice(zero, None)
        root = vectors[:, rare] * np.sqrt(abs(values[rare]))
        part = self.svec(root @ root.T)
        self._point, self._image = w.copy(), w + part if self._by_negative else part
        sizes = abs(values) + np.finfo(float).tiny
        slopes = sizes[rare] / np.add.outer(sizes, sizes[rare])
        slopes[rare] = 0.5  # The transpose adds the other half.
        self._slopes, self._vectors = slopes.astype(np.float32), vectors.astype(np.float32)
        self._rare = np.ascontiguousarray(self._vectors[:, rare])
        return self._image

    def _to_first_order(self, w: np.ndarray) -> np.ndarray:
        change = w - self._point
        size = float(np.linalg.norm(change)) or 1.0  # Single precision has a narrow range.
        turned = self._vectors.T @ (self.matrices(change / size, np.float32) @ self._rare)
        half = self._vectors @ (turned * self._slopes) @ self._rare.T
        part = self.svec(half + half.T) * size
        return self._image + (change - part if self._by_negative else part)
