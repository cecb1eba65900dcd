"""A problem in blocks, with its numbers as the source gave them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from symalg.algebra import numbers
from symalg.linalg.exact.rationals import as_fractions, fraction, quick
from symalg.problems.cone import Block, Entries, Kind
from symalg.problems.data import ExactData, ProblemData
from symalg.problems.precise.numbers import negativity, norm
from symalg.problems.rational_map import Map
from symalg.problems.solution import Precise, Residuals


@dataclass(frozen=True, eq=False)
class ExactTable:
    """The objective as row 0 of a ``matrix``, above the constraints, with a column for each entry.

    A Hermitian block of a point is one real array, numbered as `Entries` does.
    """

    blocks: tuple[Block, ...]
    entries: Entries
    matrix: Map
    rhs: np.ndarray
    offset: Any
    sign: int
    stated_as_dual: bool

    @classmethod
    def of(cls, data: ProblemData) -> "ExactTable":
        if data not in _known:
            _known[data] = cls.listed(data.blocks, data.exact(), data.sign, data.stated_as_dual)
        return _known[data]

    @classmethod
    def listed(
        cls, blocks: Sequence[Block], exact: ExactData, sign: int, stated_as_dual: bool
    ) -> "ExactTable":
        *axes, values = zip(*exact.entries, strict=True) if exact.entries else [()] * 5
        rows, *positions = (np.array(axis, dtype=np.int64) for axis in axes)
        entries, columns = Entries.distinct(blocks, *positions)
        shape = len(exact.rhs) + 1, len(entries)
        matrix = Map.of_fractions(rows, columns, quick(values), shape)
        rhs, offset = quick(exact.rhs), quick([exact.offset])[0]
        return cls(tuple(blocks), entries, matrix, rhs, offset, sign, stated_as_dual)

    def exact(self) -> ExactData:
        at = self.entries[self.matrix.columns]
        axes = self.matrix.rows, at.block, at.row, at.column, as_fractions(self.matrix.integers)
        entries = list(zip(*(axis.tolist() for axis in axes), strict=True))
        return ExactData(entries, as_fractions(self.rhs).tolist(), fraction(self.offset))

    def data(self) -> ProblemData:
        """Return the nearest floats, which know where they came from."""
        at = self.entries[self.matrix.columns]
        data = ProblemData.from_triplets(
            self.blocks,
            self.matrix.rows,
            (at.block, at.row, at.column),
            numbers.floats(self.matrix.integers),
            numbers.floats(self.rhs),
            sign=self.sign,
            offset=float(self.offset),
            stated_as_dual=self.stated_as_dual,
        )
        _known[data := data.with_exact(self.exact)] = self
        return data

    def with_terms(self, rows: np.ndarray, at: Entries, values: np.ndarray) -> "ExactTable":
        """Return the table with these terms in place of its own; repeats add up."""
        entries, columns = Entries.distinct(self.blocks, at.block, at.row, at.column)
        shape = len(self.rhs) + 1, len(entries)
        return replace(self, entries=entries, matrix=Map.of_fractions(rows, columns, values, shape))

    def with_cost(self, where: Entries, cost: float) -> "ExactTable":
        """Return the table with ``cost`` added to its objective at the positions ``where``."""
        matrix, at = self.matrix, self.entries[self.matrix.columns]
        both = Entries(
            np.r_[at.block, where.block], np.r_[at.row, where.row], np.r_[at.column, where.column]
        )
        values = np.r_[matrix.integers, quick(np.full(len(where), cost))]
        return self.with_terms(np.r_[matrix.rows, 0 * where.row], both, values)

    def values(self, x: Sequence[np.ndarray]) -> np.ndarray:
        """Return ⟨C, X⟩, and then each ⟨A_i, X⟩."""
        return self.matrix.apply(quick(self.entries.gather(x)) * self.entries.weight.astype(int))

    def combination(self, y: np.ndarray, constant: int) -> list[np.ndarray]:
        """Return the blocks of Σ y_i A_i + constant·C, with Hermitian ones in their real form."""
        values = self.matrix.T.apply(quick(np.r_[np.array([constant], object), y]))
        found = []
        for block, span in zip(self.blocks, self.entries.spans(len(self.blocks)), strict=True):
            at, own = self.entries[span], np.zeros(block.shape, dtype=object)
            own[(at.row, at.column)[: own.ndim]] = values[span]
            found.append(real_block(block, quick(own)))
        return found

    def slack(self, y: np.ndarray) -> list[np.ndarray]:
        return self.combination(self.sign * y, -self.sign)

    def residuals(self, point: Any, scale: np.ndarray, objective_norm: float) -> Residuals:
        """Measure a point that is no ray; ``scale`` holds the norms of the constraints."""
        y, values = quick(point.y), self.values(point.x)
        primal, dual = values[0] + self.offset, self.rhs @ y + self.offset
        misses, multipliers = (values[1:] - self.rhs).astype(float), y.astype(float)
        slack = self.slack(y)
        outside, indefinite, unmet, trace, overshoot, worth, order = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0
        for block, x, z in zip(self.blocks, point.x, slack, strict=True):
            x = real_block(block, quick(x))
            if block.kind == Kind.FREE:
                unmet = math.hypot(unmet, norm(z.astype(float)))
                overshoot += float(abs(z) @ abs(x))
                continue
            (own, own_worth), (other, other_worth) = (
                _below(x, z, point.bits),
                _below(z, x, point.bits),
            )
            outside, indefinite = max(outside, own), max(indefinite, other)
            worth, overshoot = worth + own_worth, overshoot + other_worth
            trace, order = trace + _trace(x), order + len(x)
        rhs_norm = norm(self.rhs.astype(float) / scale)
        worth += overshoot + float(abs(misses) @ abs(multipliers))
        return Residuals(
            primal_objective=float(primal),
            dual_objective=float(dual),
            primal=max(norm(misses / scale), outside),
            dual=max(unmet, indefinite),
            complementarity=float(self.sign * (values[1:] @ y - values[0])),
            objective_norm=objective_norm,
            rhs_norm=rhs_norm,
            overshoot=overshoot,
            primal_size=trace / math.sqrt(order or 1) / (rhs_norm or 1.0),
            dual_size=norm(multipliers * scale) / (objective_norm or 1.0),
            precise=Precise(point, fraction(primal), fraction(dual), worth),
        )


_known: "WeakKeyDictionary[ProblemData, ExactTable]" = WeakKeyDictionary()


def _below(block: np.ndarray, partner: np.ndarray, bits: int) -> tuple[float, float]:
    """Return how far a block is outside its cone, and what that may be worth beside the other."""
    outside = negativity([block], bits)
    if block.ndim == 1:
        return outside, float(np.maximum(-block.astype(float), 0) @ abs(partner.astype(float)))
    return outside, outside * _trace(partner)


def _trace(block: np.ndarray) -> float:
    return float(abs((block if block.ndim == 1 else block.diagonal()).astype(float)).sum())


def real_block(block: Block, packed: np.ndarray) -> np.ndarray:
    """Return the whole real matrix that the upper triangle, and a Hermitian lower one, give."""
    if not block.is_matrix:
        return packed
    upper = np.triu(np.ones(block.shape, dtype=bool))
    real = np.where(upper, packed, packed.T)
    if block.kind != Kind.HERMITIAN:
        return real
    lower = np.where(upper, 0 * packed, packed)
    return np.block([[real, lower - lower.T], [lower.T - lower, real]])


def rounded_block(block: Block, packed: np.ndarray) -> np.ndarray:
    """Return the floats of a block of a point; complex ones, if it is Hermitian."""
    floats = packed.astype(float)
    if block.kind != Kind.HERMITIAN:
        return floats
    above = np.triu(floats, 1) + 1j * np.tril(floats, -1).T
    return above + above.conj().T + np.diag(floats.diagonal())
