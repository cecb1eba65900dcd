"""Algebras spanned by the colour classes of a coherent configuration, computed from its rows."""

from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

from symalg.algebra import kernels, numbers
from symalg.algebra.base import Algebra
from symalg.algebra.element import Element
from symalg.algebra.invariance import read_function, read_matrix
from symalg.runtime.memory import require_memory
from symalg.runtime.threads import in_chunks

Result = TypeVar("Result")
Pairs = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

# The rows that products need are kept if they have at most this many entries.
_KEPT_ENTRIES = 2**27


class CoherentAlgebra(Algebra):
    """The span of 0-1 matrices that colour the pairs of points, closed under products.

    For a pair (x, y) of colour k, the constant p_ij^k counts the z with colour(x, z) = i and
    colour(z, y) = j. So the colour rows of x and y give coefficient k of any product, and of the
    transposed product too: one pair for each symmetric class is enough, at n steps a pair.

    A kind gives `rows`, and for each colour its least pair, its size and its transpose.
    """

    coherent = True

    def __init__(
        self,
        order: int,
        first: np.ndarray,
        second: np.ndarray,
        sizes: np.ndarray,
        transposed: np.ndarray,
    ) -> None:
        self.order, self.dimension = order, len(first)
        self.first, self.second = first, second
        self.squared_norms = np.asarray(sizes, dtype=np.int64)
        self.transposed = np.asarray(transposed, dtype=np.int64)
        self._colour_type = np.uint16 if self.dimension <= 2**16 else np.uint32

    @abstractmethod
    def rows(self, points: np.ndarray) -> np.ndarray:
        """Return the colour of (x, z) for each x in ``points`` and all z. Called from threads."""

    def explain_difference(self, entry: Callable[[int, int], Any], pair: tuple[int, int]) -> str:
        """Say why ``entry`` should have the same value at ``pair`` as at its representative."""
        return "they have the same colour"

    @property
    def representatives(self) -> tuple[np.ndarray, np.ndarray]:
        return self.first, self.second

    @cached_property
    def identity(self) -> Element:
        return Element(self, (self.first == self.second).astype(np.int64))

    def matrix(self, x: np.ndarray) -> np.ndarray:
        require_memory(12 * self.order**2, f"a dense matrix of order {self.order:,}")
        return x[self._colours]

    def _read_entries(self, source: Any) -> np.ndarray:
        return read_function(self, source) if callable(source) else read_matrix(self, source)

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        leaders, y = self.symmetric.leaders, self.transpose(y)
        forward, backward = self.outer_entries(x, y), self.outer_entries(y, x)
        product = np.empty(self.dimension, dtype=np.result_type(forward, backward))
        product[self.transposed[leaders]] = backward
        product[leaders] = forward
        return product

    def outer_entries(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Return the coefficients of u vᵀ at the leaders of the classes; exactly, if u and v are."""
        if "f" in (u.dtype.kind, v.dtype.kind):
            return self._outer_products(u[None].astype(float), v[None].astype(float))[0]
        (u, below_u), (v, below_v) = map(numbers.over_common_denominator, (u, v))
        # A sum of n products of two limbs stays below 2^62.
        bits = (62 - self.order.bit_length()) // 2
        us, vs = numbers.limbs(u, bits), numbers.limbs(v, bits)
        s, t = np.indices((len(us), len(vs))).reshape(2, -1)
        parts = self._outer_products(us[s], vs[t])
        if len(parts) == 1 and below_u == below_v == 1:
            return parts[0]
        total = sum(
            part.astype(object) << int(bits * k) for part, k in zip(parts, s + t, strict=True)
        )
        return numbers.number_array(total * Fraction(1, below_u * below_v))

    def jordan_products(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        xs, ys = self.symmetric.coefficients(xs), self.symmetric.coefficients(ys)
        both = self._outer_products(np.vstack([xs, ys]), np.vstack([ys, xs]))
        return (both[: len(xs)] + both[len(xs) :]) * self.symmetric.norms

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        leaders = self.symmetric.leaders
        partners = self.transposed[leaders]
        backward = np.where(partners == leaders, -1, partners)
        return self._multiplication(x, self.transposed, leaders, backward, self.dimension)

    def jordan_matrix(self, a: np.ndarray) -> np.ndarray:
        part = self.symmetric
        every = np.arange(len(part))
        matrix = self._multiplication(
            part.coefficients(a), part.incidence.indices, every, every, len(part)
        )
        matrix *= part.norms[:, None]
        matrix /= part.norms
        return matrix

    def structure_constants(self) -> sp.coo_array:
        d, leaders = self.dimension, self.symmetric.leaders
        valencies = np.bincount(self.first)
        most = np.minimum(self.order, valencies[self.first] * valencies.max()).sum()
        require_memory(48 * most, f"the structure constants of an algebra of dimension {d:,}")
        by_colour = np.argsort(self._bases[0], axis=1).astype(np.uint32)
        transposed = self.transposed.astype(np.int32)

        def count(chunk: slice, pairs: Pairs) -> np.ndarray:
            out = np.empty((4, len(pairs[1]) * self.order), dtype=np.int32)
            filled = kernels.count_paths(*pairs, by_colour, np.zeros(d, dtype=np.int32), out)
            near, far, t, counts = out[:, :filled]
            k = leaders[chunk].astype(np.int32)[t]
            # The paths from y to x are those from x to y, walked backwards.
            paired = transposed[k] != k
            reverse = (far[paired], transposed[near[paired]], transposed[k[paired]], counts[paired])
            return np.hstack([(near, transposed[far], k, counts), reverse])

        i, j, k, counts = np.hstack(self._over_classes(count, steps=20))
        return sp.coo_array((counts.astype(np.int64), (i, j, k)), shape=(d, d, d))

    def _outer_products(self, us: np.ndarray, vs: np.ndarray) -> np.ndarray:
        us, vs = np.ascontiguousarray(us), np.ascontiguousarray(vs)
        out = np.empty((len(self.symmetric), len(us)), dtype=us.dtype)
        self._over_classes(lambda chunk, pairs: kernels.outer_products(*pairs, us, vs, out[chunk]))
        return out.T

    def _multiplication(
        self,
        x: np.ndarray,
        column: np.ndarray,
        forward: np.ndarray,
        backward: np.ndarray,
        size: int,
    ) -> np.ndarray:
        require_memory(8 * size**2, f"multiplication in an algebra of dimension {self.dimension:,}")
        x, column = np.array(x, dtype=float), column.astype(np.uint32)
        out = np.zeros((size, size))
        self._over_classes(
            lambda chunk, pairs: kernels.multiplication_rows(
                *pairs, x, column, forward[chunk], backward[chunk], out
            )
        )
        return out

    def _over_classes(self, task: Callable[[slice, Pairs], Result], steps: int = 1) -> list[Result]:
        """Run ``task`` on chunks of the classes, with the colour rows of their pairs."""
        (bases, base), kept = self._bases, self._kept_rows
        ends = self.second[self.symmetric.leaders]

        def run(start: int, stop: int) -> Result:
            chunk = slice(start, stop)
            if kept is None:
                rows = self.rows(ends[chunk]).astype(self._colour_type)
                row = np.arange(stop - start)
            else:
                rows, row = kept[0], kept[1][chunk]
            return task(chunk, (bases, base[chunk], rows, row))

        return in_chunks(run, len(ends), steps * self.order)

    @cached_property
    def _bases(self) -> tuple[np.ndarray, np.ndarray]:
        """The row of one point in each fibre, and which of them each class starts from."""
        points, index = np.unique(self.first[self.symmetric.leaders], return_inverse=True)
        return self._table(points), index

    @cached_property
    def _kept_rows(self) -> tuple[np.ndarray, np.ndarray] | None:
        points, index = np.unique(self.second[self.symmetric.leaders], return_inverse=True)
        if len(points) * self.order > max(_KEPT_ENTRIES, 16 * self.dimension):
            return None
        return self._table(points), index

    @cached_property
    def _colours(self) -> np.ndarray:
        return self._table(np.arange(self.order))

    def _table(self, points: np.ndarray) -> np.ndarray:
        table = np.empty((len(points), self.order), dtype=self._colour_type)

        def fill(start: int, stop: int) -> None:
            table[start:stop] = self.rows(points[start:stop])

        in_chunks(fill, len(points), 8 * self.order)
        return table
