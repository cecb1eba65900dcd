"""The arrays behind a `Problem`, as reductions, solvers and file formats see them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from symalg.errors import InputError
from symalg.linalg.exact.dyadic import nearest
from symalg.linalg.summation import Rounded, product
from symalg.linalg.tolerances import DOUBLE
from symalg.linalg.updated import Updated
from symalg.problems.cone import Block, BlockValue, Entries
from symalg.problems.gram import Gram
from symalg.runtime.memory import require_memory

# Beyond this factor from 1 squares overflow or vanish, and a constraint would pass for empty.
_RANGE = 1e140
# Up to so many terms of low rank are kept apart from a sparse slack.
_FEW_TERMS = 100


@dataclass(frozen=True, eq=False)
class Factors:
    """The low-rank data of one real block: constraint ``owners[r]`` holds weights[r] v_r v_rᵀ.

    The v_r are the columns of ``vectors``. A constraint with factors in a block has no
    explicit entries there.
    """

    vectors: np.ndarray
    weights: np.ndarray
    owners: np.ndarray

    @property
    def errors(self) -> "Factors":
        """The sizes of the terms, times the share of them that a product typically loses."""
        share = DOUBLE.epsilon * max(self.vectors.shape) ** 0.5
        return Factors(abs(self.vectors), share * abs(self.weights), self.owners)

    def values(self, matrix: np.ndarray, count: int) -> np.ndarray:
        """Return the inner product of ``matrix`` with each of ``count`` constraints."""
        forms = np.einsum("ir,ir->r", self.vectors, matrix @ self.vectors)
        return np.bincount(self.owners, self.weights * forms, count)

    def combination(self, y: np.ndarray) -> np.ndarray:
        """Return Σ y_i A_i."""
        return (self.vectors * (self.weights * y[self.owners])) @ self.vectors.T

    def added_to(self, matrix: Any, y: np.ndarray) -> Any:
        """Return ``matrix`` + Σ y_i A_i. A sparse matrix is not filled in for a few terms."""
        if sp.issparse(matrix) and len(self.owners) <= _FEW_TERMS:
            return Updated(matrix, self.vectors, self.weights * y[self.owners])
        return matrix + self.combination(y)

    def measured(self, block: BlockValue, count: int) -> Rounded:
        """Return `values` for any kind of block, with their errors."""
        if not isinstance(block, Gram):
            matrix = block if isinstance(block, np.ndarray) else block.toarray()
            return Rounded(self.values(matrix, count), self.errors.values(abs(matrix), count))
        forms = block.forms(self.vectors)
        return Rounded(
            np.bincount(self.owners, self.weights * forms.value, count),
            np.bincount(self.owners, abs(self.weights) * forms.error, count),
        )

    def squared_norms(self, count: int) -> np.ndarray:
        """Return ‖A_i‖² for each of ``count`` constraints."""
        norms = np.zeros(count)
        for owner, vectors, weights in self.by_owner():
            norms[owner] = weights @ (vectors.T @ vectors) ** 2 @ weights
        return np.maximum(norms, 0)

    def by_owner(self) -> list[tuple[int, np.ndarray, np.ndarray]]:
        """Return each constraint that has factors, with its vectors and weights."""
        order = np.argsort(self.owners, kind="stable")
        owners, starts = np.unique(self.owners[order], return_index=True)
        groups = np.split(order, starts[1:]) if len(order) else []
        return [
            (int(owner), self.vectors[:, group], self.weights[group])
            for owner, group in zip(owners, groups, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class ExactData:
    """A problem's numbers as its source spelled them, without rounding.

    Each entry is (matrix, block, row, column, value), from 0 and with ``row <= column``;
    matrix 0 is the objective and matrix i + 1 is constraint i.
    """

    entries: Sequence[tuple[int, int, int, int, Fraction]]
    rhs: Sequence[Fraction]
    offset: Fraction = Fraction(0)

    def rounded(self, bits: int) -> "ExactData":
        """Return the nearest numbers with this many significant bits."""
        entries = [(*entry[:4], nearest(entry[4], bits)) for entry in self.entries]
        rhs = [nearest(value, bits) for value in self.rhs]
        return ExactData(entries, rhs, nearest(self.offset, bits))


class Source(NamedTuple):
    """Gives the unrounded numbers of a `ProblemData`, whose ``fields`` were rounded from them."""

    exact: Callable[[], ExactData]
    fields: dict[str, Any]


@dataclass(frozen=True, eq=False)
class ProblemData:
    """Optimise ⟨C, X⟩ + offset over ⟨A_i, X⟩ = b_i, with X in the cone of ``blocks``.

    ``objective`` and row i of ``constraints`` hold the plain matrix entries of C and A_i at the
    positions ``entries``, so ⟨C, X⟩ = objective · (entries.weight * entries.gather(X)).
    ``sign`` is +1 to maximise and -1 to minimise, and Z = sign (Σ y_i A_i - C).
    """

    blocks: tuple[Block, ...]
    entries: Entries
    objective: np.ndarray
    constraints: sp.csr_array
    rhs: np.ndarray
    sign: int = 1
    offset: float = 0.0
    factors: Mapping[int, Factors] = field(default_factory=dict)
    stated_as_dual: bool = False
    source: Source | None = None

    def __post_init__(self) -> None:
        """After `replace`, the source speaks only for the fields that are still its own."""
        if self.source is None:
            return
        own = {
            name: value
            for name, value in self.source.fields.items()
            if value is getattr(self, name) or (name == "offset" and value == self.offset)
        }
        if not {"blocks", "entries"} <= own.keys():
            own = {name: own[name] for name in own.keys() & {"rhs", "offset"}}
        alive = own.keys() & {"objective", "constraints", "rhs"}
        object.__setattr__(self, "source", self.source._replace(fields=own) if alive else None)

    @classmethod
    def from_triplets(
        cls,
        blocks: Sequence[Block],
        matrix: np.ndarray,
        positions: tuple[np.ndarray, np.ndarray, np.ndarray],
        values: np.ndarray,
        rhs: np.ndarray,
        **rest: Any,
    ) -> "ProblemData":
        """Build the data from entries at (block, row, column) ``positions``; repeats add up.

        ``matrix`` is 0 for the objective and i + 1 for constraint i.
        """
        entries, index = Entries.distinct(blocks, *positions)
        shape = (len(rhs) + 1, len(entries))
        stacked = sp.csr_array((values, (matrix, index)), shape=shape, dtype=float)
        stacked.eliminate_zeros()
        objective = stacked[:1].toarray()[0]
        return cls(tuple(blocks), entries, objective, stacked[1:], np.asarray(rhs, float), **rest)

    def with_exact(self, exact: Callable[[], ExactData]) -> "ProblemData":
        """Return a copy that knows where its unrounded numbers are."""
        names = "blocks", "entries", "objective", "constraints", "factors", "rhs", "offset"
        return replace(self, source=Source(exact, {name: getattr(self, name) for name in names}))

    def exact(self) -> ExactData:
        """Return the numbers as their source gives them; where there is none, the floats."""
        own = self.source.fields.keys() if self.source else set()
        given = self.source.exact() if self.source else ExactData([], [])
        # Whether the source speaks for the objective, and for the constraints.
        known = "objective" in own, {"constraints", "factors"} <= own
        entries = [entry for entry in given.entries if known[bool(entry[0])]]
        if not all(known):
            matrix, at, values = self.expanded().triplets()
            rest = ~np.where(matrix, known[1], known[0])
            places = (axis[rest].tolist() for axis in (matrix, at.block, at.row, at.column))
            entries += zip(*places, map(Fraction, values[rest].tolist()), strict=True)
        rhs = given.rhs if "rhs" in own else list(map(Fraction, self.rhs.tolist()))
        return ExactData(entries, rhs, given.offset if "offset" in own else Fraction(self.offset))

    def check_range(self) -> None:
        """Refuse an objective, right-hand side or constraint whose norm is beyond the floats."""
        check_entries(self.objective, "the objective")
        check_entries(self.rhs, "b")
        check_rows(self.constraints, "constraint")

    def stacked(self) -> sp.csr_array:
        """Return the objective as row 0, above the constraints."""
        return sp.vstack([sp.csr_array(self.objective[None]), self.constraints], format="csr")

    def triplets(self) -> tuple[np.ndarray, Entries, np.ndarray]:
        """Return the explicit nonzero entries, in the terms of `from_triplets`."""
        stacked = self.stacked().tocoo()
        return stacked.row, self.entries[stacked.col], stacked.data

    @property
    def objective_norm(self) -> float:
        """The Frobenius norm of the objective."""
        return float(np.sqrt(self.objective**2 @ self.entries.weight))

    @cached_property
    def spans(self) -> list[slice]:
        """The range of ``entries`` that belongs to each block."""
        return self.entries.spans(len(self.blocks))

    @cached_property
    def row_norms(self) -> np.ndarray:
        """The Frobenius norm of each constraint."""
        squares = self.constraints.power(2) @ self.entries.weight
        for factors in self.factors.values():
            squares += factors.squared_norms(len(self.rhs))
        return np.sqrt(squares)

    def constraint_values(self, x: Sequence[BlockValue], weighted: np.ndarray) -> Rounded:
        """Return each ⟨A_i, X⟩, given X's blocks and its weighted values at ``entries``."""
        values, errors = product(self.constraints, weighted)
        for k, factors in self.factors.items():
            part = factors.measured(x[k], len(self.rhs))
            values += part.value
            errors += part.error
        return Rounded(values, errors)

    def expanded(self) -> "ProblemData":
        """Return the same problem with its low-rank data multiplied out."""
        if not self.factors:
            return self
        count = sum(len(set(f.owners)) * len(f.vectors) ** 2 for f in self.factors.values())
        require_memory(50 * count, "multiplying out the low-rank constraints")
        matrix, at, values = self.triplets()
        parts = [(matrix, at.block, at.row, at.column, values)]
        for k, factors in self.factors.items():
            for owner, vectors, weights in factors.by_owner():
                upper = sp.coo_array(np.triu((vectors * weights) @ vectors.T))
                same = np.ones(upper.nnz, dtype=np.int64)
                parts.append((same * (owner + 1), same * k, upper.row, upper.col, upper.data))
        matrix, block, row, column, values = map(np.concatenate, zip(*parts, strict=True))
        data = self.from_triplets(self.blocks, matrix, (block, row, column), values, self.rhs)
        data = replace(data, sign=self.sign, offset=self.offset, stated_as_dual=self.stated_as_dual)
        return data.with_exact(self.exact) if self.source else data


def check_entries(values: np.ndarray, name: str) -> None:
    """Refuse a vector whose norm is beyond the floats."""
    if _out_of_range(size := abs(values).max(initial=0)):
        raise InputError(f"the largest entry of {name} is {size:.1e}; scale it nearer to 1")


def check_rows(matrix: sp.csr_array, name: str) -> None:
    """Refuse a row whose norm is beyond the floats. The message counts rows from 1."""
    (rows,) = np.nonzero(np.diff(matrix.indptr))
    sizes = np.maximum.reduceat(abs(matrix.data), matrix.indptr[rows])
    for k in np.flatnonzero(_out_of_range(sizes)):
        check_entries(sizes[k], f"{name} {rows[k] + 1}")


def _out_of_range(sizes: Any) -> Any:
    return (sizes > _RANGE) | ((sizes > 0) & (sizes < 1 / _RANGE))
