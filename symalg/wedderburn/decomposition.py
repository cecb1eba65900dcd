"""An algebra's isomorphism with its simple components."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra.base import Algebra
from symalg.algebra.element import Element
from symalg.errors import InputError
from symalg.wedderburn.components import Component, describe_components


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(ABC):
    """The Wedderburn decomposition of an algebra over the reals.

    Attributes
    ----------
    blocks
        The simple components, each with its ``size``, ``multiplicity`` and ``type``.
    """

    algebra: Algebra
    blocks: tuple[Component, ...]

    def images(self, element: Any) -> list[np.ndarray]:
        """Return an element's matrix in each block.

        The map keeps products and transposes. All matrices are real: a complex entry is written
        as a 2 × 2 matrix, and a quaternion as a 4 × 4 one.
        """
        return self._images(self.algebra.element(element).coefficients.astype(float))

    def element(self, images: Sequence[Any]) -> Element:
        """Return the element whose `images` are nearest to the given matrices."""
        matrices = [np.asarray(image, dtype=float) for image in images]
        shapes = [(block.real_order,) * 2 for block in self.blocks]
        if [matrix.shape for matrix in matrices] != shapes:
            raise InputError(f"the images must have the shapes {shapes}")
        return Element(self.algebra, self._coefficients(matrices))

    @property
    def symmetric_orders(self) -> list[int]:
        """The order of each block for symmetric elements, where a block of size 1 is a number."""
        return [block.real_order if block.size > 1 else 1 for block in self.blocks]

    @property
    @abstractmethod
    def symmetric_transform(self) -> Any:
        """The isometry from the symmetric part's coordinates to the blocks, dense or sparse.

        Its rows are the upper triangles of blocks of the `symmetric_orders`, row by row, with
        the factor √2 off the diagonal. Each block is scaled so that it carries its copies' norm.
        """

    @abstractmethod
    def _images(self, coefficients: np.ndarray) -> list[np.ndarray]: ...

    @abstractmethod
    def _coefficients(self, images: list[np.ndarray]) -> np.ndarray: ...

    def __repr__(self) -> str:
        return f"Decomposition(blocks {describe_components(self.blocks)})"


@dataclass(frozen=True, eq=False, repr=False)
class UnitDecomposition(Decomposition):
    """A decomposition given by all its matrix units.

    ``units`` is orthogonal, dense or sparse. Its rows are the matrix units scaled to norm 1, in
    the algebra's orthonormal basis, ordered by block, row, column and unit of the field.
    """

    units: Any

    @cached_property
    def _offsets(self) -> np.ndarray:
        return np.cumsum([0] + [block.dimension for block in self.blocks])

    def _images(self, coefficients: np.ndarray) -> list[np.ndarray]:
        values = np.split(self.units @ (coefficients * self.algebra.norms), self._offsets[1:-1])
        return [b.image(part) / _unit_norm(b) for b, part in zip(self.blocks, values, strict=True)]

    def _coefficients(self, images: list[np.ndarray]) -> np.ndarray:
        values = [b.entries(m) * _unit_norm(b) for b, m in zip(self.blocks, images, strict=True)]
        return self.units.T @ np.concatenate(values) / self.algebra.norms

    @cached_property
    def symmetric_transform(self) -> Any:
        sources, factors = [], []
        for block, order, offset in zip(
            self.blocks, self.symmetric_orders, self._offsets, strict=False
        ):
            width, units = block.type.width, block.type.units
            rows, columns = np.triu_indices(order)
            (i, a), (j, b) = np.divmod(rows, width), np.divmod(columns, width)
            unit = abs(units).argmax(axis=0)[a, b]
            sources.append(offset + (i * block.size + j) * width + unit)
            factor = units[unit, a, b] * np.where(rows == columns, 1, np.sqrt(2))
            factors.append(factor / np.sqrt(order / block.size))
        chosen = self.units[np.concatenate(sources)]
        return sp.diags_array(np.concatenate(factors)) @ (chosen @ self.algebra.symmetric_basis)


def _unit_norm(block: Component) -> float:
    return np.sqrt(float(block.multiplicity * block.type.width))
