"""Block maps in fractions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from flint import fmpq_mat

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.algebra.numbers import fractions
from symalg.algebra.semidefinite import null_eigenvalues
from symalg.errors import InexactError
from symalg.linalg.exact.rationals import as_fractions, exact_matrix, quick
from symalg.linalg.svec import BlockSvec, svec_index, svec_length
from symalg.problems.precise.numbers import negativity, norm, quick_map
from symalg.problems.rational_map import Map
from symalg.runtime.memory import require_memory
from symalg.wedderburn.block_map import BlockMap
from symalg.wedderburn.decomposition import Decomposition
from symalg.wedderburn.refined import refined_blocks

# Refined blocks have this many bits more than the solver.
_GUARD = 16
_BYTES_PER_TERM = 400


@dataclass(frozen=True, eq=False)
class RationalMap:
    """A `BlockMap` whose ``matrix`` gives the plain entries of the upper triangles, in fractions.

    It keeps semidefiniteness exactly, unless the blocks were refined: then it does so to ``bits``.
    """

    orders: tuple[int, ...]
    scales: np.ndarray
    matrix: Map
    bits: int
    off_face: Map | None = None
    #: How often each block occurs in the n × n matrices, if the blocks make up those.
    copies: tuple[int, ...] = ()

    @classmethod
    def exact(cls, algebra: Algebra, own: BlockMap, bits: int) -> "RationalMap":
        """Return the map of blocks that are known in integers."""
        return cls._of(algebra, own.orders, own.scales, own.rational(), bits)

    @classmethod
    def refined(cls, decomposition: Decomposition, bits: int) -> "RationalMap":
        """Return the blocks of any decomposition."""
        algebra, own = decomposition.algebra, decomposition.block_map
        terms = own.rational() if own.exact else refined_blocks(decomposition, bits + _GUARD)
        copies = tuple(block.multiplicity for block in own.components)
        return replace(cls._of(algebra, own.orders, own.scales, terms, bits), copies=copies)

    @classmethod
    def regular(cls, algebra: Algebra, bits: int) -> "RationalMap":
        """Return the matrix of the ⟨B_k, X B_j⟩, over the rounded norms of B_k and B_j."""
        constants, norms, d = algebra.exact_constants(), fractions(algebra.norms), algebra.dimension
        upper = constants.k <= constants.j
        i, j, k, values = (
            a[upper] for a in (constants.i, constants.j, constants.k, constants.values)
        )
        values = fractions(values) * (fractions(algebra.squared_norms) / norms)[k] / norms[j]
        return cls._of(algebra, (d,), np.ones(1), (svec_index(k, j, d), i, values), bits)

    @classmethod
    def natural(cls, algebra: Algebra, bits: int) -> "RationalMap":
        """Return the n × n matrices themselves."""
        n, d = algebra.order, algebra.dimension
        upper, places = np.triu_indices(n), np.arange(svec_length(n))
        require_memory(_BYTES_PER_TERM * n * n, f"a matrix of order {n:,} in fractions")
        terms: tuple
        if algebra.coherent:
            terms = places, algebra.matrix(np.arange(d))[upper], np.ones_like(places)
        else:
            table = np.array([algebra.matrix(unit)[upper] for unit in np.eye(d, dtype=np.int64)]).T
            terms = *np.nonzero(table), table[table != 0]
        return replace(cls._of(algebra, (n,), np.ones(1), terms, bits), copies=(1,))

    @classmethod
    def _of(
        cls, algebra: Algebra, orders: tuple[int, ...], scales: np.ndarray, terms: tuple, bits: int
    ) -> "RationalMap":
        """Build the map from the places in the blocks of each basis matrix, and their entries."""
        part, shape = algebra.symmetric, (sum(map(svec_length, orders)), algebra.dimension)
        k, j, sign = sp.find(part.incidence)
        classes = Map.of_fractions(k, j, sign / fractions(part.norms)[j], part.incidence.shape)
        rows, columns, values = terms
        return cls(orders, scales, Map.of_fractions(rows, columns, values, shape) @ classes, bits)

    @property
    def size(self) -> int:
        return self.matrix.shape[0]

    @property
    def dimension(self) -> int:
        return self.matrix.shape[1]

    @cached_property
    def kept(self) -> dict[str, Any]:
        """What others have derived from the map, and want to find again."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: v for name, v in vars(self).items() if name not in ("kept", "_quick")}

    @cached_property
    def _quick(self) -> Map:
        return quick_map(self.matrix)

    def blocks(self, coordinates: np.ndarray) -> list[np.ndarray]:
        """Return the blocks of an element, in FLINT's rationals."""
        entries = quick(self._quick.apply(quick(coordinates)))
        spans = BlockSvec(self.orders).spans
        return [entries[span][_places(p)] for p, span in zip(self.orders, spans, strict=True)]

    def adjoint(self, blocks: list[np.ndarray]) -> np.ndarray:
        """Return the inner product of these blocks with those of each coordinate."""
        upper = [
            (2 * block - np.diag(block.diagonal()))[np.triu_indices(len(block))] for block in blocks
        ]
        return quick(self._quick.T.apply(quick(np.concatenate(upper))))

    def dual_violation(self, coordinates: np.ndarray) -> float:
        pairs = zip(self.blocks(coordinates), quick(self.scales), strict=True)
        return negativity((block / scale for block, scale in pairs), self.bits)

    def primal_violation(self, coordinates: np.ndarray) -> float:
        outside: Any = [] if self.off_face is None else quick_map(self.off_face).apply(coordinates)
        return max(self.dual_violation(coordinates), norm(np.array(outside, dtype=float)))

    def on_face(self, kernel: np.ndarray, identity: np.ndarray) -> "RationalMap":
        """Restrict each block to the null space of the element with the coordinates ``kernel``."""
        images = [b / s for b, s in zip(self.blocks(kernel), quick(self.scales), strict=True)]
        size = max(float(np.linalg.norm(image.astype(float), 2)) for image in images)
        orders, inside, outside = [], [], []
        parts = self.matrix.split(BlockSvec(self.orders).spans)
        for image, gram, own in zip(images, self.blocks(identity), parts, strict=True):
            basis, nullity = _null_space_first(image, gram, size, self.bits)
            turned = _congruence(basis, len(own.rows) / max(own.shape[0], 1)) @ own
            kept = np.triu_indices(len(image))[1] < nullity
            orders.append(nullity)
            inside.append(turned[kept])
            outside.append(turned[~kept])
        on, off = (Map.stacked(maps, self.dimension) for maps in (inside, outside))
        scales = self.scales[np.flatnonzero(orders)]
        return replace(
            self,
            orders=tuple(filter(None, orders)),
            scales=scales,
            matrix=on,
            off_face=off,
            copies=(),
        )


def echelon_basis(matrix: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    """Return V, which is the identity off the ``pivots``, and makes those rows of MV zero."""
    others = np.delete(np.arange(len(matrix)), pivots)
    basis = quick(np.eye(len(matrix), dtype=object)[:, others])
    if len(pivots) and len(others):
        square, rest = (
            exact_matrix(as_fractions(matrix[np.ix_(pivots, c)])) for c in (pivots, others)
        )
        basis[pivots] = -np.array(square.solve(rest).tolist(), dtype=object)
    return basis


def _null_space_first(
    image: np.ndarray, gram: np.ndarray, size: float, bits: int
) -> tuple[np.ndarray, int]:
    """Return a basis of the null space and then of the range, and the dimension of the first.

    The block is a bilinear form, in vectors whose inner products are ``gram``.
    """
    order, (values, vectors) = len(image), np.linalg.eigh(image.astype(float))
    rank = int(np.count_nonzero(~null_eigenvalues(values, size)))
    if rank == order:
        return np.eye(order, dtype=object), 0
    spanning = vectors[:, order - rank :].T
    pivots = scipy.linalg.qr(spanning, mode="r", pivoting=True)[1][:rank] if rank else np.arange(0)
    basis = echelon_basis(image, pivots)
    if numbers.largest(image @ basis * 2**bits) > quick([size])[0]:
        raise InexactError("a kernel is singular only up to rounding")
    if rank:
        normals = np.eye(order, dtype=object)[:, pivots]
        normals[np.delete(np.arange(order), pivots)] = -basis[pivots].T
        turned = fmpq_mat((gram / gram[0, 0]).tolist()).solve(fmpq_mat(normals.tolist()))
        basis = np.hstack([basis, np.array(turned.tolist(), dtype=object)])
    basis, fine = as_fractions(basis), 2 ** (bits + _GUARD)
    long = np.frompyfunc(lambda v: v.denominator > fine, 1, 1)(basis).astype(bool)
    basis[long] = fractions((2 * fine * basis[long] + 1) // 2) / fine
    return basis, order - rank


def _congruence(basis: np.ndarray, density: float) -> Map:
    """Return the map from the upper triangle of X to that of VᵀXV."""
    order, (rows, columns) = len(basis), np.nonzero(basis)
    terms = int(len(rows) ** 2 * max(density, 1))
    require_memory(_BYTES_PER_TERM * terms, f"restricting a block of order {order} to its face")
    turn = Map.of_fractions(columns, rows, basis[rows, columns], basis.shape)
    whole = Map.picking(_places(order).ravel(), svec_length(order))
    return turn.kron(turn)[np.ravel_multi_index(np.triu_indices(order), basis.shape)] @ whole


def _places(order: int) -> np.ndarray:
    """Return the place in svec of each entry of a matrix."""
    rows, columns = np.indices((order, order))
    return svec_index(rows, columns, order)
