"""The blocks of a symmetric power, in the rows and columns that are asked for.

If the base has the basis B_c, then (Σ x_c B_c)^⊗k = Σ x^D B_D, over the monomials of degree k. Let
the base's blocks Y_i(x) have the orders p_i. The power has a block for each choice of shapes λ_i,
with at most p_i rows and k boxes in all. There B_D is the coefficient of x^D in the tensor product
of the representations of GL(p_i) with these shapes, at the Y_i(x). See D. Gijswijt, *Block
diagonalization for algebras associated with block codes*.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from symalg.algebra.exact_blocks import EntryTable, ExactBlocks
from symalg.algebra.numbers import number_array
from symalg.algebra.powers.monomials import (
    Factor,
    Substitution,
    Terms,
    compositions,
    multinomials,
    rank,
    times,
)
from symalg.algebra.powers.tableaux import Irreducible, Shape, irreducible, semistandard
from symalg.groups.young.shapes import partitions, standard_tableaux
from symalg.runtime.memory import require_memory


@dataclass(frozen=True, eq=False)
class PowerBlock:
    """Some rows of a block. Each of the ``rows`` names a basis vector of each factor."""

    factors: tuple[Irreducible, ...]
    rows: np.ndarray

    @classmethod
    def whole(cls, shapes: Sequence[Shape]) -> "PowerBlock":
        """Return all rows, with orthogonal vectors."""
        factors = tuple(map(irreducible, shapes))
        return cls(factors, _all_rows([len(factor) for factor in factors]))

    @classmethod
    def kept(
        cls, shapes: Sequence[Shape], keeps: Callable[[np.ndarray], np.ndarray]
    ) -> "PowerBlock":
        """Return the rows whose `contents` ``keeps`` marks, with the tableaux' own vectors."""
        contents = [semistandard(shape)[1] for shape in shapes]
        rows = _all_rows([len(own) for own in contents])
        rows = rows[keeps(np.hstack([own[k] for own, k in zip(contents, rows.T, strict=True)]))]
        if not len(rows):
            return cls((), rows)
        used, places = zip(*(np.unique(own, return_inverse=True) for own in rows.T), strict=True)
        factors = map(irreducible, shapes, (tuple(own.tolist()) for own in used))
        return cls(tuple(factors), np.column_stack(places))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def tableaux(self) -> np.ndarray:
        """For each row, the `Irreducible.tableaux` of all factors."""
        return np.hstack([f.tableaux[k] for f, k in zip(self.factors, self.rows.T, strict=True)])

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return tuple(factor.shape for factor in self.factors)

    @property
    def contents(self) -> np.ndarray:
        """For each row, the number of positions that hold each vector of the base's blocks."""
        return np.hstack(
            [f.contents[own] for f, own in zip(self.factors, self.rows.T, strict=True)]
        )

    @property
    def squares(self) -> np.ndarray:
        """The diagonal of the identity's block, if those of the base are identities."""
        return np.prod([f.squares[k] for f, k in zip(self.factors, self.rows.T, strict=True)], 0)

    def multiplicity(self, copies: Sequence[int]) -> int:
        """Return how often the block occurs, if the base's blocks occur so often."""
        boxes = [sum(shape) for shape in self.shapes]
        return multinomials(np.array([boxes]))[0] * math.prod(
            standard_tableaux(shape) * int(count) ** size
            for shape, count, size in zip(self.shapes, copies, boxes, strict=True)
        )

    def polynomials(self, upper: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each term's entry, as row·order + column, its exponents in Y and its value."""
        order = len(self)
        entries = np.flatnonzero(np.tri(order).T) if upper else np.arange(order**2)
        values = np.ones(len(entries), dtype=np.int64)
        exponents = np.zeros((len(entries), 0), dtype=np.int16)
        for factor, own in zip(self.factors, self.rows.T, strict=True):
            places = own[entries // order] * len(factor) + own[entries % order]
            old, new = factor.entries.members(places)
            entries, values = entries[old], times(values[old], factor.values[new])
            exponents = np.hstack([exponents[old], factor.exponents[new]])
        return entries, exponents, values


def _all_rows(sizes: list[int]) -> np.ndarray:
    return np.array(list(itertools.product(*map(range, sizes))), dtype=np.int64)


def shapes_of(orders: Sequence[int], power: int) -> Iterator[tuple[Shape, ...]]:
    """Yield the shapes of each block of a power, for a base with blocks of these orders."""
    for boxes in compositions(power, len(orders)).tolist():
        yield from itertools.product(*map(partitions, boxes, orders))


def block_entries(
    blocks: Sequence[PowerBlock],
    forms: np.ndarray,
    monomials: np.ndarray,
    then: Factor | None = None,
    upper: bool = False,
) -> Iterator[Terms]:
    """Yield for each block a matrix: its entries, as row·order + column, by the ``monomials``.

    ``forms`` has a row for each entry of the base's blocks, and a column for each of its basis
    matrices. Only the given monomials are formed, and ``then`` maps them to other columns. With
    ``upper``, the entries below the diagonal are left out.
    """
    if not blocks:
        return
    polynomials = [block.polynomials(upper) for block in blocks]
    exponents = np.vstack([own for _, own, _ in polynomials])
    _, first, places = np.unique(rank(exponents), return_index=True, return_inverse=True)
    expanded = Factor(Substitution(forms).expand(exponents[first], monomials, then), len(first))
    ends = np.cumsum([len(entries) for entries, _, _ in polynomials])
    for (entries, _, values), own in zip(polynomials, np.split(places, ends), strict=False):
        yield expanded.after(Terms(entries, own, values))


def exact_power(base: ExactBlocks, counts: np.ndarray) -> tuple[list[int], list[EntryTable]]:
    """Return the multiplicities and the tables of `ExactBlocks`, for the basis ``counts``.

    Rows with the same multiset of the base's row numbers stand side by side in all blocks, so
    that a table spans few basis matrices. In a Terwilliger algebra a row's number is its weight.
    """
    base, power = base.orthogonal, int(counts[0].sum())
    images = base.images(np.eye(counts.shape[1], dtype=np.int64))
    forms = number_array(images[base.rows[:, :, None] & base.rows[:, None]])
    blocks = [PowerBlock.whole(shapes) for shapes in shapes_of(base.sizes.tolist(), power)]
    blocks.sort(key=lambda block: -len(block))
    labels = np.eye(base.rows.shape[1], dtype=np.int64)[np.nonzero(base.rows)[1]]
    names = [_numbered(rank(block.contents @ labels)) for block in blocks]
    place = {name: k for k, name in enumerate(sorted({name for own in names for name in own}))}

    parts, count = [], 0
    for k, terms in enumerate(block_entries(blocks, forms, counts)):
        require_memory(150 * (count := count + len(terms.rows)), "the blocks of a symmetric power")
        own = np.array([place[name] for name in names[k]])
        entries = np.add.outer(own * len(place), own).ravel()[terms.rows]
        parts.append(terms._replace(rows=entries * len(blocks) + k))
    rows, columns, values = Terms.joined(parts)
    entries, owners = np.divmod(rows, len(blocks))
    order, tables = np.argsort(entries, kind="stable"), []
    for own in np.split(order, np.flatnonzero(np.diff(entries[order])) + 1):
        (used, i), (basis, j) = (np.unique(a[own], return_inverse=True) for a in (owners, columns))
        table = np.zeros((len(used), len(basis)), dtype=object)
        table[i, j] = values[own]
        tables.append(EntryTable(*divmod(int(entries[own[0]]), len(place)), used, basis, table))
    return [block.multiplicity(base.multiplicities) for block in blocks], tables


def _numbered(labels: np.ndarray) -> list[tuple[int, int]]:
    """Pair each label with the number of times that it came before."""
    seen: dict[int, itertools.count[int]] = {}
    return [(label, next(seen.setdefault(label, itertools.count()))) for label in labels.tolist()]
