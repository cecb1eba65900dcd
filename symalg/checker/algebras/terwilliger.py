"""The Terwilliger algebra of the Hamming scheme, with its products taken block by block.

From theory (Schrijver 2005; Gijswijt, Schrijver and Tanaka 2006): the algebra has a block for each
a and k with a + 2k ≤ n, and a = 0 if q = 2. Let e be the letter 0, f the sum of the other letters,
and w a unit vector on those with the sum 0. The block acts on the orthogonal vectors

    v_i = w^⊗a ⊗ ((e ⊗ f - f ⊗ e)/√(2q - 2))^⊗k ⊗ (the sum of the words of weight i),

for i ≤ m = n - a - 2k. It occurs C(n, a) (q - 2)^a (C(n - a, k) - C(n - a, k - 1)) times.
"""

from collections.abc import Iterator
from functools import cached_property
from math import comb, factorial, prod

import numpy as np

from ..machine import require_memory
from ..record import Record
from .base import Algebra
from .hamming import krawtchouk, read_words

_BYTES_PER_TERM = 400


class Terwilliger(Algebra):
    """Row k of ``counts`` says how many positions of the types 00, 0a, a0, aa, ab colour k has."""

    def __init__(self, n: int, q: int) -> None:
        require_memory(_BYTES_PER_TERM * dimension(n, q) * n, "the Terwilliger algebra")
        self.length, self.alphabet = n, q
        counts = [(*row, s) for s in range(n + 1 if q > 2 else 1) for row in _splits(n - s, 4)]
        self.counts, self.index = np.array(counts), {row: k for k, row in enumerate(counts)}
        sizes, transposed, loops = [], [], []
        for zero, right, left, same, other in counts:
            letters = (q - 1) ** (n - zero) * (q - 2) ** other
            sizes.append(_multinomial(zero, right, left, same, other) * letters)
            transposed.append(self.index[zero, left, right, same, other])
            loops.append(self.index[zero + right, 0, 0, left + same + other, 0])
        identity = np.where(np.arange(len(loops)) == loops, 1, 0)
        super().__init__(
            q**n, np.array(sizes, dtype=object), np.array(transposed), identity, np.array(loops)
        )

    def integer_product(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Coefficient k is ⟨XY, B_k⟩/⟨B_k, B_k⟩, and the trace is the sum over the blocks."""
        n, q, traces = self.length, self.alphabet, np.zeros(self.dimension, dtype=object)
        for (a, k), (i, j, colour, value) in self._blocks.items():
            m = n - a - 2 * k
            norms = np.array([comb(m, i) * (q - 1) ** i for i in range(m + 1)], dtype=object)
            of_x, of_y = np.zeros((2, m + 1, m + 1), dtype=object)
            # X v_j = Σ_i (v_iᵀ X v_j / v_iᵀ v_i) v_i, and the quotients are integers.
            np.add.at(of_x, (i, j), x[colour] * (value // norms[i]))
            np.add.at(of_y, (i, j), y[colour] * (value // norms[i]))
            copies = comb(n, a) * (q - 2) ** a * (comb(n - a, k) - (k and comb(n - a, k - 1)))
            np.add.at(traces, colour, copies * (of_x @ of_y)[i, j] * (value // norms[j]))
        return traces // self.squared_norms

    @cached_property
    def _blocks(self) -> dict[tuple[int, int], list[np.ndarray]]:
        n, blocks = self.length, {}
        for a in range(n + 1 if self.alphabet > 2 else 1):
            for k in range((n - a) // 2 + 1):
                *indices, values = np.array(list(self._terms(a, k)), dtype=object).T
                blocks[a, k] = [*np.array(indices, dtype=np.int64), values]
        return blocks

    def _terms(self, a: int, k: int) -> Iterator[tuple[int, int, int, int]]:
        """Yield (i, j, colour, value), where the values add up to v_iᵀ B_colour v_j.

        Give each type of position an unknown, and let y = x_aa + (q - 2) x_ab. These numbers are
        the coefficients of (x_aa - x_ab)^a (x_00 y - (q - 1) x_0a x_a0)^k times the terms of
        (x_00 + (q - 1)(x_0a + x_a0 + y))^m that come from words of the weights i and j.
        """
        q, m = self.alphabet, self.length - a - 2 * k
        # Those of (x_aa - x_ab)^a y^s, by the power of x_ab.
        shared = [krawtchouk(a + s, q - 1, a)[: None if q > 2 else 1] for s in range(m + k + 1)]
        signed = [comb(k, r) * (1 - q) ** (k - r) for r in range(k + 1)]
        for zero, right, left, both in _splits(m, 4):
            ways = _multinomial(zero, right, left, both) * (q - 1) ** (m - zero)
            for r, factor in enumerate(signed):
                for other, share in enumerate(shared[both + r]):
                    counts = zero + r, right + k - r, left + k - r, a + both + r - other, other
                    yield left + both, right + both, self.index[counts], ways * factor * share


def _splits(total: int, parts: int) -> list[tuple[int, ...]]:
    """Return all ways to write a number as an ordered sum, sorted from the last part."""
    if parts == 1:
        return [(total,)]
    return [(*rest, last) for last in range(total + 1) for rest in _splits(total - last, parts - 1)]


def _multinomial(*parts: int) -> int:
    return factorial(sum(parts)) // prod(map(factorial, parts))


def dimension(n: int, q: int) -> int:
    return comb(n + 3, 3) if q == 2 else comb(n + 4, 4)


def read(record: Record) -> Terwilliger:
    n, q = read_words(record)
    record.require_room(dimension(n, q))
    return Terwilliger(n, q)
