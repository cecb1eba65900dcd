"""The elements of a tensor power that the permutations of its positions fix."""

from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra, Element
from symalg.algebra.exact.constants import Constants
from symalg.algebra.exact_blocks import ExactBlocks
from symalg.algebra.powers.blocks import exact_power
from symalg.algebra.powers.monomials import (
    Terms,
    compositions,
    evaluated,
    monomial_count,
    multinomials,
    multiples,
    rank,
)
from symalg.algebra.words import checked_order, whole_number
from symalg.errors import InputError, TooLargeError
from symalg.runtime.memory import require_memory


class SymmetricPower(Algebra):
    """The span of the x ⊗ … ⊗ x, with ``length`` factors, for x in the algebra ``base``.

    A point is a word of the base's points, and word number w has the digits of w as its letters.

    Attributes
    ----------
    counts
        A row for each basis matrix, which is the sum of all Kronecker products that have each of
        the base's basis matrices as a factor so often. The rows are sorted from the last column.
    """

    def __init__(self, base: Algebra, length: int) -> None:
        if getattr(base.order, "free_symbols", None):
            raise InputError("the algebra needs numbers; give the symbols values with subs")
        self.base, self.length = base, length
        self.order = checked_order(length, int(base.order))
        self.dimension = monomial_count(length, base.dimension)
        require_memory(self._bytes(), f"an algebra of dimension {self.dimension:,}")
        self.exact, self.coherent = base.exact, base.coherent
        self.known_schurian = base.known_schurian
        self.counts = compositions(length, base.dimension)
        self.transposed = rank(self.counts[:, base.transposed])
        self.squared_norms = _narrow(
            numbers.times(multinomials(self.counts), evaluated(self.counts, base.squared_norms))
        )

    def _bytes(self) -> int:
        return 50 * self.dimension * (self.base.dimension + 4)

    def power(self, element: Any) -> Element:
        """Return x ⊗ … ⊗ x, for an element x of the base."""
        x = self.base.element(element)
        if self.exact and x.would_round(x.coefficients):
            exact = Element(self, _narrow(evaluated(self.counts, x.ratios.fractions())))
            return Element.rounding(self, exact.ratios)
        return Element(self, _narrow(evaluated(self.counts, x.coefficients)))

    @cached_property
    def identity(self) -> Element:
        return self.power(self.base.identity)

    @cached_property
    def transpose_signs(self) -> np.ndarray:
        return 1 - 2 * (self.counts @ (self.base.transpose_signs < 0) % 2)

    @property
    def is_homogeneous(self) -> bool:
        return self.base.is_homogeneous

    @cached_property
    def is_commutative(self) -> bool:
        return self.base.is_commutative

    @cached_property
    def is_schurian(self) -> bool:
        return self.base.is_schurian

    @cached_property
    def loop_colours(self) -> np.ndarray:
        loops = np.eye(self.base.dimension, dtype=np.int64)[self.base.loop_colours]
        return rank(self.counts @ loops)

    def definition(self) -> dict[str, Any]:
        return {"kind": "power", "base": self.base, "length": self.length}

    @cached_property
    def exact_blocks(self) -> ExactBlocks | None:
        return None if (base := self.base.exact_blocks) is None else self.blocks_from(base)

    def blocks_from(self, base: ExactBlocks) -> ExactBlocks:
        """Return the exact blocks that follow from those of the base."""
        parts = exact_power(base, self.counts)
        return ExactBlocks(*parts, self.identity.coefficients, self.squared_norms)

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if (blocks := self.exact_blocks) is None:
            return self._by_position(x, y)
        if "f" not in (x.dtype.kind, y.dtype.kind):
            return blocks.multiply(x, y)
        units, y = blocks.units, y.astype(float)
        return units.T @ (self._acting(blocks, x) @ (units @ (y * self.norms))) / self.norms

    def _acting(self, blocks: ExactBlocks, x: np.ndarray) -> sp.csr_array:
        """Return left multiplication by x in the basis of the matrix units."""
        images = blocks.unpack(blocks.units @ (x.astype(float) * self.norms))
        return sp.block_diag([sp.kron(m, sp.eye_array(len(m))) for m in images], format="csr")

    def _by_position(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Multiply in one position after another.

        After j steps, ``state`` has a row for each choice of the product's first j factors, and a
        column for each pair of what x and y can have in the other positions.
        """
        constants, d = self.base.exact_constants(), self.base.dimension
        inexact = "f" in (x.dtype.kind, y.dtype.kind, constants.values.dtype.kind)
        x, y, values = (a.astype(float if inexact else object) for a in (x, y, constants.values))
        levels = self._meeting_pairs(constants)
        first, second, width = next(levels)
        state = (x[first] * y[second])[None]
        for done, (left, right, narrower) in enumerate(levels):
            keys, up = first * width + second, multiples(self.length - done - 1, d)
            require_memory(100 * monomial_count(done + 1, d) * len(left), "a product")
            parts = [np.zeros((monomial_count(done, k + 1), len(left)), x.dtype) for k in range(d)]
            for i, j, k, value in zip(constants.i, constants.j, constants.k, values, strict=True):
                places = np.searchsorted(keys, up[left, i] * width + up[right, j])
                parts[k] += value * state[: len(parts[k]), places]
            state, first, second, width = np.vstack(parts), left, right, narrower
        return _narrow(state[:, 0])

    def _meeting_pairs(self, constants: Constants) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
        """For each falling degree, yield the pairs whose product need not be 0, and the width."""
        d = self.base.dimension
        meet = sp.coo_array(
            (np.ones(len(constants.i)), (constants.i, d + constants.j)), (2 * d,) * 2
        )
        count, labels = sp.csgraph.connected_components(meet, directed=False)
        fibres = np.eye(count, dtype=np.int64)[labels]
        for degree in range(self.length, -1, -1):
            counts = compositions(degree, d)
            left, right = rank(counts @ fibres[:d]), rank(counts @ fibres[d:])
            size = monomial_count(degree, count)
            require_memory(120 * int(np.bincount(right, minlength=size)[left].sum()), "a product")
            yield *numbers.Buckets(right, size).members(left), len(counts)

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        d = self.dimension
        require_memory(24 * d * d, f"multiplication in an algebra of dimension {d:,}")
        if (blocks := self.exact_blocks) is None:
            return numbers.floats(self.exact_constants().left_matrix(x.astype(float)))
        regular = (blocks.units.T @ self._acting(blocks, x) @ blocks.units).toarray()
        return regular * self.norms / self.norms[:, None]

    def exact_constants(self) -> Constants:
        return self._constants

    @cached_property
    def _constants(self) -> Constants:
        """Add up by how often each of the base's constants is used."""
        base, d = self.base.exact_constants(), self.dimension
        size = (300 + 20 * len(base.values)) * monomial_count(self.length, len(base.values))
        require_memory(size, f"the structure constants of an algebra of dimension {d:,}")
        often = compositions(self.length, len(base.values))
        unit = np.eye(base.dimension, dtype=np.int64)
        i, j, k = (rank(often @ unit[axis]) for axis in (base.i, base.j, base.k))
        ways = multinomials(often) // multinomials(self.counts)[k]
        terms = Terms(i * d + j, k, numbers.times(ways, evaluated(often, base.values))).summed()
        return Constants(d, terms.rows // d, terms.rows % d, terms.columns, _narrow(terms.values))

    def _structure_constants(self) -> sp.coo_array:
        if self.coherent and self.order >= 2**63:
            raise TooLargeError("the structure constants of this algebra do not fit 64 bits")
        return self.exact_constants().sparse()

    def rows(self, points: np.ndarray) -> np.ndarray:
        colours, n = np.zeros((len(points), 1), dtype=np.int64), self.base.order
        for degree in range(self.length):
            letters = self.base.rows(points // n ** (self.length - 1 - degree) % n)
            colours = multiples(degree, self.base.dimension)[colours[:, :, None], letters[:, None]]
            colours = colours.reshape(len(points), -1)
        return colours

    @property
    def frame(self) -> np.ndarray | None:
        if (base := self.base.frame) is None:
            return None
        require_memory(16 * self.order**2, f"a dense matrix of order {self.order:,}")
        return reduce(np.kron, [base] * self.length)

    def matrix(self, x: np.ndarray) -> np.ndarray:
        require_memory(24 * self.order**2, f"a dense matrix of order {self.order:,}")
        d = self.base.dimension
        if self.coherent:
            return x[self.rows(np.arange(self.order))]
        basis, stack = (
            [self.base.matrix(unit) for unit in np.eye(d, dtype=np.int64)],
            x[:, None, None],
        )
        for degree in reversed(range(self.length)):
            total = np.zeros((), dtype=np.int64)
            for own, matrix in zip(multiples(degree, d).T, basis, strict=True):
                term = numbers.times(stack[own][:, :, None, :, None], matrix[:, None])
                total = numbers.add(total, term)
            stack = total.reshape(len(total), stack.shape[1] * len(basis[0]), -1)
        return stack[0]


def _narrow(values: np.ndarray) -> np.ndarray:
    return numbers.number_array(values) if numbers.are_ratios(values) else values


def symmetric_power(algebra: Algebra, k: int) -> SymmetricPower:
    """Return the elements of an algebra's k-th tensor power that permuting the factors fixes.

    For the centralizer of a group G, this is that of the wreath product of G with S_k. Its blocks
    follow from those of ``algebra``, so nothing has the order n^k. The result's ``counts`` say how
    often each basis matrix has each of the algebra's as a factor, and ``power(x)`` is x ⊗ … ⊗ x.

    Examples
    --------
    >>> from symalg import centralizer, decompose
    >>> words = symmetric_power(centralizer([[0, 1]]), 6)
    >>> words.order, words.dimension, decompose(words)
    (64, 84, Decomposition(blocks 7 5 3 1))
    """
    if not isinstance(algebra, Algebra):
        raise InputError(f"symmetric_power takes an algebra, not {type(algebra).__name__}")
    return SymmetricPower(algebra, whole_number("the power", k, 1))
