"""The Bose-Mesner and Terwilliger algebras of the Hamming scheme, as symmetric powers."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra, Element
from symalg.algebra.exact.constants import Constants
from symalg.algebra.exact_blocks import EntryTable, ExactBlocks
from symalg.algebra.powers.algebra import SymmetricPower
from symalg.algebra.powers.monomials import FormPowers, Terms
from symalg.algebra.words import checked_words

Colouring = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Letters(Algebra):
    """The matrices on an alphabet that are constant on each colour of its pairs of letters.

    The letters from 2 on are alike. So three of them show every colour, and a fourth can stand
    for all the others. ``blocks`` holds each block's multiplicity, and the vectors that span it,
    by their row's number and their values on these four letters.
    """

    coherent = known_schurian = True

    def __init__(
        self, order: int, colouring: Colouring, blocks: list[tuple[int, dict[int, list[int]]]]
    ) -> None:
        self.order, self._colouring = order, colouring
        self._blocks = [(copies, vectors) for copies, vectors in blocks if copies]
        self._copies = np.array([1, 1, 1, order - 3][:order], dtype=object)
        self._colours = colouring(*np.indices((len(self._copies),) * 2))
        self.dimension = int(self._colours.max()) + 1
        self._pairs = np.array([np.argwhere(self._colours == c)[0] for c in range(self.dimension)])
        self.transposed = self._colours.T[*self._pairs.T]
        ones = np.ones(4, dtype=np.int64)
        self.squared_norms = numbers.number_array(self._form(ones, ones))

    def _form(self, u: Any, v: Any) -> np.ndarray:
        """Return uᵀ B_c v for each colour c."""
        u, v = (np.array(w[: self.order], dtype=object) for w in (u, v))
        terms = np.outer(u * self._copies, v * self._copies)
        form = numbers.sums(self._colours.ravel(), terms.ravel(), self.dimension)
        if self.order > 3:  # Most pairs of the other letters are pairs of two different ones.
            different = u[3] * v[3] * (self.order - 3) * (self.order - 4)
            form[self._colours[3, 3]] -= different
            form[self._colours[2, 3]] += different
        return form

    @cached_property
    def identity(self) -> Element:
        return Element(self, (self._pairs[:, 0] == self._pairs[:, 1]).astype(np.int64))

    @cached_property
    def exact_blocks(self) -> ExactBlocks:
        basis = np.arange(self.dimension)
        tables = [
            EntryTable(i, j, np.array([k]), basis, self._form(u, v)[None])
            for k, (_, vectors) in enumerate(self._blocks)
            for i, u in vectors.items()
            for j, v in vectors.items()
        ]
        copies = [copies for copies, _ in self._blocks]
        return ExactBlocks(copies, tables, self.identity.coefficients, self.squared_norms)

    def exact_constants(self) -> Constants:
        (x, y), d = self._pairs.T, self.dimension
        k, z = np.indices((d, len(self._copies))).reshape(2, -1)
        pairs = self._colours[x[k], z] * d + self._colours[z, y[k]]
        pairs, k, values = Terms(pairs, k, self._copies[z]).summed()
        return Constants(d, pairs // d, pairs % d, k, numbers.number_array(values))

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return self.exact_constants().multiply(x, y)

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        return self.exact_constants().left_matrix(x.astype(float))

    def _structure_constants(self) -> sp.coo_array:
        return self.exact_constants().sparse()

    def matrix(self, x: np.ndarray) -> np.ndarray:
        return x[self._colouring(*np.indices((self.order,) * 2))]


class WordAlgebra(SymmetricPower):
    """Matrices on the words of ``length`` letters, of which an alphabet has ``alphabet``."""

    kind: str
    letters: Callable[[int], Letters]

    def __init__(self, length: int, alphabet: int = 2) -> None:
        length, self.alphabet = checked_words(length, alphabet)
        super().__init__(type(self).letters(self.alphabet), length)

    def _bytes(self) -> int:
        """Return about the memory that the blocks take: each `EntryTable` is square."""
        return 200 * self.dimension * max(self.length, self.dimension // self.length**2)

    @cached_property
    def distances(self) -> np.ndarray:
        """The Hamming distance between the two words of a pair, for each basis matrix."""
        return self.counts @ (1 - self.base.identity.coefficients)

    def definition(self) -> dict[str, Any]:
        return {"kind": self.kind, "length": self.length, "alphabet": self.alphabet}


class HammingAlgebra(WordAlgebra):
    """B_k holds the pairs of words at distance k. Its eigenvalues are Krawtchouk's K_k(j)."""

    kind = "hamming"

    @staticmethod
    def letters(q: int) -> Letters:
        return Letters(q, _differing, [(1, {0: [1, 1, 1, 1]}), (q - 1, {0: [1, -1, 0, 0]})])


class TerwilligerAlgebra(WordAlgebra):
    """The matrices that commute with all isometries that fix the zero word.

    Attributes
    ----------
    labels
        A row (i, j, t, p) for each basis matrix: its pairs of words have the weights i and j,
        their supports share t positions, and they agree in p of these.
    """

    kind = "terwilliger"

    @staticmethod
    def letters(q: int) -> Letters:
        constant = {0: [1, 0, 0, 0], 1: [0, 1, 1, 1]}
        return Letters(q, _beside_zero, [(1, constant), (q - 2, {1: [0, 1, -1, 0]})])

    @cached_property
    def labels(self) -> np.ndarray:
        shared = self.counts[:, 3:].sum(axis=1)
        _, second, first, equal = self.counts.T[:4]
        return np.column_stack([first + shared, second + shared, shared, equal])


def _differing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a != b).astype(np.int64)


def _beside_zero(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (b > 0) + 2 * (a > 0) + ((a > 0) & (b > 0) & (a != b))


def krawtchouk(n: int, q: int) -> np.ndarray:
    """Return the integers K_k(x) at [k, x], for k and x from 0 to n.

    Examples
    --------
    >>> krawtchouk(2, 3).tolist()
    [[1, 1, 1], [4, 1, -2], [4, -2, 1]]
    """
    return FormPowers(numbers.number_array([[1, q - 1], [1, -1]]))[n].T.astype(object)


def hamming_algebra(length: int, alphabet: int = 2) -> HammingAlgebra:
    """Return the Bose-Mesner algebra of the Hamming scheme. Its blocks are known in closed form.

    The basis matrix B_k holds the pairs of words at distance k.

    Examples
    --------
    >>> cube = hamming_algebra(3).element([0, 1, 0, 0])
    >>> cube @ cube
    Element([3 0 2 0])
    """
    return HammingAlgebra(length, alphabet)


def terwilliger_algebra(length: int, alphabet: int = 2) -> TerwilligerAlgebra:
    """Return the Terwilliger algebra of the Hamming scheme. Its blocks are known in closed form.

    Row k of its ``labels`` is (i, j, t, p): the basis matrix B_k holds the pairs of words of
    weights i and j whose supports share t positions, in p of which the words agree.

    Examples
    --------
    >>> terwilliger_algebra(28)
    TerwilligerAlgebra(order=268435456, dimension=4495)
    """
    return TerwilligerAlgebra(length, alphabet)
