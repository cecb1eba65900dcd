"""Laying packed vectors out as the blocks of a `Problem`, and reading them back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.problems.cone import Block, BlockValue, Entries, Kind
from symalg.problems.data import ProblemData
from symalg.problems.problem import Problem, dense
from symalg.reduction.representation import Representation


class Layout:
    """A cone: the blocks of each representation, then nonnegative numbers, then free ones.

    A vector lists them in that order, packed. In the `Problem`, blocks of order 1 join the
    nonnegative numbers, so a commutative algebra gives a linear program.
    """

    def __init__(self, representations: Sequence[Representation], signed: int, free: int) -> None:
        orders = np.array([order for r in representations for order in r.orders], dtype=np.int64)
        counts = np.cumsum([0] + [len(r.orders) for r in representations])
        parts = [
            (r.positions[0] + first, *r.positions[1:])
            for r, first in zip(representations, counts, strict=False)
        ]
        none = np.zeros(0, dtype=np.int64)
        old, row, column = map(np.concatenate, zip((none,) * 3, *parts, strict=True))
        large = orders > 1
        matrices, scalars = int(large.sum()), int((~large).sum())
        place = (np.cumsum(~large) - 1)[old]
        block = np.where(large[old], (np.cumsum(large) - 1)[old], matrices)
        row, column = np.where(large[old], row, place), np.where(large[old], column, place)

        blocks = [Block(Kind.SYMMETRIC, int(order)) for order in orders[large]]
        blocks += [Block(Kind.NONNEGATIVE, scalars + signed)] * (scalars + signed > 0)
        numbers = np.concatenate([scalars + np.arange(signed), np.arange(free)])
        block = np.concatenate([block, np.repeat([matrices, len(blocks)], [signed, free])])
        self.blocks = (*blocks, *[Block(Kind.FREE, free)] * (free > 0))
        self._order = np.argsort(block, kind="stable")
        self._entries = Entries(block, np.append(row, numbers), np.append(column, numbers))[
            self._order
        ]
        self._ends = np.cumsum([*(r.transform.shape[0] for r in representations), signed])

    def problem(self, objective: np.ndarray, columns: Any, rhs: np.ndarray, **rest: Any) -> Problem:
        """Return the problem whose constraints are the packed ``columns``."""
        root = np.sqrt(self._entries.weight)
        objective = objective[self._order] / root
        by_entry = sp.csr_array(columns)[self._order]
        by_entry.data /= np.repeat(root, np.diff(by_entry.indptr))
        used = (objective != 0) | (np.diff(by_entry.indptr) > 0)
        constraints = sp.csr_array((by_entry if used.all() else by_entry[used]).T)
        entries = self._entries[used]
        return Problem.from_data(
            ProblemData(self.blocks, entries, objective[used], constraints, rhs, **rest)
        )

    def read(self, x: Sequence[BlockValue]) -> list[np.ndarray]:
        """Return the packed part of each representation, the nonnegative and the free numbers."""
        packed = np.empty(len(self._order))
        gathered = self._entries.gather([dense(block) for block in x])
        packed[self._order] = gathered * np.sqrt(self._entries.weight)
        return np.split(packed, self._ends)
