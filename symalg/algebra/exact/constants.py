"""Structure constants as a list of their nonzero entries."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.exact.scalars import scalar_array, unequal
from symalg.errors import InputError
from symalg.runtime.memory import require_memory


@dataclass(frozen=True, eq=False)
class Constants:
    """The coefficient of B_k in B_i B_j is ``values[t]``, for i = ``i[t]`` and so on."""

    dimension: int
    i: np.ndarray
    j: np.ndarray
    k: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, source: Any) -> "Constants":
        """Read a dense or sparse d × d × d array, which may hold symbols."""
        if isinstance(source, Constants):
            return source
        name = "the array of structure constants"
        if not sp.issparse(source):
            source = scalar_array(source.tolist() if hasattr(source, "rank") else source, name)
        if len(source.shape) != 3 or len(set(source.shape)) > 1 or not source.shape[0]:
            raise InputError(f"{name} must have a shape (d, d, d), not {source.shape}")
        if sp.issparse(source):
            axes, values = source.coords, numbers.number_array(source.data, name)
        else:
            values = source[axes := np.nonzero(source != 0)]
        if values.dtype.kind == "f" and not (values % 1).any() and numbers.largest(values) < 2**53:
            values = values.astype(np.int64)
        i, j, k = (axis.astype(np.int64) for axis in axes)
        return cls(source.shape[0], i, j, k, values)

    def multiply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        terms = numbers.times(numbers.times(x[self.i], y[self.j]), self.values)
        return numbers.sums(self.k, terms, self.dimension)

    def sparse(self) -> sp.coo_array:
        """Return the d × d × d array: in floats, unless the values are machine integers."""
        values = numbers.floats(self.values) if self.values.dtype == object else self.values
        return sp.coo_array((values, (self.i, self.j, self.k)), shape=(self.dimension,) * 3)

    def kron(self, other: "Constants") -> "Constants":
        """Return the constants of the tensor product."""
        d = self.dimension * other.dimension
        count = len(self.values) * len(other.values)
        size = 100 if object in (self.values.dtype, other.values.dtype) else 48
        require_memory(size * count, f"the structure constants of an algebra of dimension {d:,}")
        axes = zip((self.i, self.j, self.k), (other.i, other.j, other.k), strict=True)
        i, j, k = ((a[:, None] * other.dimension + b).ravel() for a, b in axes)
        return Constants(d, i, j, k, numbers.times(self.values[:, None], other.values).ravel())

    def left_matrix(self, x: np.ndarray) -> np.ndarray:
        """Return the matrix of y ↦ xy, exactly."""
        return self.contracted(self.k, self.j, x[self.i])

    def contracted(self, rows: np.ndarray, columns: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """Add each constant, times its factor, to its place in a d × d matrix."""
        d = self.dimension
        terms = numbers.times(self.values, factors)
        return numbers.sums(rows * d + columns, terms, d * d).reshape(d, d)

    def place(self, i: Any, j: Any, k: Any) -> np.ndarray:
        """Return one number for each triple of indices."""
        return (i * self.dimension + j) * self.dimension + k

    def indices(self, place: int) -> list[int]:
        """Undo `place`."""
        return [int(index) for index in np.unravel_index(place, (self.dimension,) * 3)]

    @cached_property
    def regular_traces(self) -> np.ndarray:
        """The trace of the left multiplication by each basis matrix."""
        own = self.j == self.k
        return numbers.sums(self.i[own], self.values[own], self.dimension)

    def is_commutative(self) -> bool:
        i, j, k, values = self.i, self.j, self.k, self.values
        return not first_difference(self.place(i, j, k), values, self.place(j, i, k), values)


def first_difference(
    places: np.ndarray, values: np.ndarray, other_places: np.ndarray, other_values: np.ndarray
) -> tuple[int, Any, Any] | None:
    """Compare two sparse vectors, whose repeated places add up. Return a place and both values."""
    used, position = np.unique(np.concatenate([places, other_places]), return_inverse=True)
    left = numbers.sums(position[: len(places)], values, len(used))
    right = numbers.sums(position[len(places) :], other_values, len(used))
    for t in np.flatnonzero(unequal(left, right))[:1]:
        return int(used[t]), left[t], right[t]
    return None
