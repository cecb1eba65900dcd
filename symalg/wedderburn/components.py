"""The simple components of a real *-algebra."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from symalg.errors import NumericalError

# Left multiplication by 1, i, j and k on the quaternions, in the basis 1, i, j, k. The leading
# corners give the same for the reals and the complex numbers.
_UNITS = np.array(
    [
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
        [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]],
        [[0, 0, -1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, -1, 0, 0]],
        [[0, 0, 0, -1], [0, 0, -1, 0], [0, 1, 0, 0], [1, 0, 0, 0]],
    ],
    dtype=float,
)


class UnluckyDraw(NumericalError):
    """The random elements were not generic enough. Another draw may be."""


class Field(StrEnum):
    """What the entries of a block are."""

    REAL = "real"
    COMPLEX = "complex"
    QUATERNION = "quaternion"

    @property
    def width(self) -> int:
        """The number of real numbers in an entry."""
        return {"real": 1, "complex": 2, "quaternion": 4}[self]

    @property
    def units(self) -> np.ndarray:
        """The real matrices that stand for 1 and for the imaginary units."""
        return _UNITS[: self.width, : self.width, : self.width]


@dataclass(frozen=True)
class Component:
    """All matrices of order ``size`` over the field ``type``, repeated ``multiplicity`` times."""

    size: int
    multiplicity: int
    type: Field

    @property
    def dimension(self) -> int:
        """The real dimension, w·size²."""
        return self.type.width * self.size**2

    @property
    def real_order(self) -> int:
        """The order of one copy, written as a real matrix."""
        return self.type.width * self.size

    def over_complex_numbers(self) -> list[tuple[int, int]]:
        """Return the size and the multiplicity of each complex block into which this one splits."""
        if self.type == Field.QUATERNION:
            return [(2 * self.size, 2 * self.multiplicity)]
        return [(self.size, self.multiplicity)] * self.type.width

    def image(self, entries: np.ndarray) -> np.ndarray:
        """Return the real matrix with these entries, listed by row, column and unit."""
        image = np.einsum(
            "iju,uab->iajb", entries.reshape(self.size, self.size, -1), self.type.units
        )
        return image.reshape(self.real_order, -1)

    def entries(self, image: np.ndarray) -> np.ndarray:
        """Return the entries whose `image` is nearest to a real matrix."""
        width = self.type.width
        parts = image.reshape(self.size, width, self.size, width)
        return np.einsum("iajb,uab->iju", parts, self.type.units).ravel() / width

    def __repr__(self) -> str:
        return f"Component(size={self.size}, multiplicity={self.multiplicity}, type='{self.type}')"


def describe_components(components: Sequence[Component]) -> str:
    """Return the sizes in short, with C after a complex block and H after a quaternion one.

    Examples
    --------
    >>> describe_components([Component(2, 1, Field.COMPLEX), *[Component(1, 1, Field.REAL)] * 3])
    '2C 1^3'
    """
    counts = Counter(f"{c.size}{ {1: '', 2: 'C', 4: 'H'}[c.type.width] }" for c in components)
    return " ".join(name if count == 1 else f"{name}^{count}" for name, count in counts.items())


def usual_order(components: list[Component]) -> list[int]:
    """Return the positions that list components by falling size, then by rising multiplicity."""
    keys = [(-c.size, c.type.width, c.multiplicity) for c in components]
    return sorted(range(len(keys)), key=keys.__getitem__)


def whole_multiplicity(estimate: float) -> int:
    """Round a computed multiplicity, which must be close to a positive integer."""
    whole = round(estimate)
    if whole < 1 or abs(estimate - whole) > min(0.01, 1e-6 * whole):
        raise UnluckyDraw(f"a block has the multiplicity {estimate:.9g}")
    return whole


def unit_numbers(blocks: Sequence[Component]) -> list[tuple[Component, np.ndarray]]:
    """Pair each block with the numbers of its units, by row, column and unit of the field."""
    ends = np.cumsum([block.dimension for block in blocks])
    return [
        (block, np.arange(end - block.dimension, end).reshape(block.size, block.size, -1))
        for block, end in zip(blocks, ends, strict=True)
    ]


def facts_of(blocks: list[Component]) -> dict[str, Any]:
    """Return the sizes of the algebra with these components."""
    return {
        "order": sum(b.real_order * b.multiplicity for b in blocks),
        "dimension": sum(b.dimension for b in blocks),
        "symmetric_dimension": sum(b.size + b.real_order * (b.size - 1) // 2 for b in blocks),
        "blocks": tuple(blocks[k] for k in usual_order(blocks)),
    }
