"""The blocks of a problem's variable, and the positions in them that its data uses."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np


class Kind(StrEnum):
    """What a block of the variable is."""

    FREE = "free"
    NONNEGATIVE = "nonnegative"
    SYMMETRIC = "symmetric"
    HERMITIAN = "hermitian"


class Block(NamedTuple):
    """A vector of length ``size``, or a positive semidefinite matrix of that order."""

    kind: Kind
    size: int

    @property
    def is_matrix(self) -> bool:
        return self.kind in (Kind.SYMMETRIC, Kind.HERMITIAN)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.size,) * (1 + self.is_matrix)

    @property
    def real(self) -> "Block":
        """The block itself, or for a Hermitian one the symmetric block of twice its order."""
        return Block(Kind.SYMMETRIC, 2 * self.size) if self.kind == Kind.HERMITIAN else self


class ImplicitMatrix(Protocol):
    """A large block held as coefficients, clique blocks or a factor."""

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the entries at positions that the problem's data uses."""

    def negativity(self) -> float:
        """Return max(0, -λ_min), or a number above it."""

    def toarray(self) -> np.ndarray:
        """Return the whole matrix."""


BlockValue = np.ndarray | ImplicitMatrix


@dataclass(frozen=True, eq=False)
class Entries:
    """Distinct positions in the blocks, from 0, sorted by block, then row, then column.

    A position with ``row <= column`` stands for the real part of that entry and of its mirror
    image; in a vector block ``row == column``. Hermitian blocks alone also have positions with
    ``row > column``, which stand for the imaginary part of the entry (column, row).
    """

    block: np.ndarray
    row: np.ndarray
    column: np.ndarray

    @classmethod
    def distinct(
        cls, blocks: Sequence[Block], block: np.ndarray, row: np.ndarray, column: np.ndarray
    ) -> tuple["Entries", np.ndarray]:
        """Return the distinct positions among those given, and the index of each one given."""
        width = np.array([b.size if b.is_matrix else 0 for b in blocks], dtype=np.int64)
        size = np.array([b.size for b in blocks], dtype=np.int64)
        offset = np.concatenate([[0], np.cumsum(size * np.maximum(width, 1))])
        block, row, column = (np.asarray(a, dtype=np.int64) for a in (block, row, column))
        keys = offset[block] + row * width[block] + column
        _, first, index = np.unique(keys, return_index=True, return_inverse=True)
        return cls(block[first], row[first], column[first]), index

    def __len__(self) -> int:
        return len(self.block)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Entries":
        return Entries(self.block[chosen], self.row[chosen], self.column[chosen])

    @cached_property
    def weight(self) -> np.ndarray:
        """How often each position counts in an inner product: 1 on the diagonal, else 2."""
        return np.where(self.row == self.column, 1.0, 2.0)

    def spans(self, count: int) -> list[slice]:
        """Return the range of positions that belongs to each of ``count`` blocks."""
        bounds = np.searchsorted(self.block, np.arange(count + 1)).tolist()
        return [slice(bounds[k], bounds[k + 1]) for k in range(count)]

    def gather(self, values: Sequence[BlockValue]) -> np.ndarray:
        """Return the numbers that the blocks ``values`` hold at these positions."""
        exact = any(isinstance(value, np.ndarray) and value.dtype == object for value in values)
        gathered = np.empty(len(self), dtype=object if exact else float)
        for value, span in zip(values, self.spans(len(values)), strict=True):
            rows, columns = self.row[span], self.column[span]
            if not isinstance(value, np.ndarray):
                found = value.entries(rows, columns)
            else:
                found = value[rows] if value.ndim == 1 else value[rows, columns]
            if found.dtype.kind == "c":
                found = np.where(rows <= columns, found.real, -found.imag)
            gathered[span] = found
        return gathered
