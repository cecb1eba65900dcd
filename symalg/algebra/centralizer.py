"""The matrices that commute with a permutation group."""

from functools import cached_property
from typing import Any

import numpy as np

from symalg.algebra.coherent.base import CoherentAlgebra
from symalg.groups.named import is_group_name, named_group
from symalg.groups.orbitals import Orbitals
from symalg.groups.permutation_group import PermutationGroup, as_group, order_to_report
from symalg.groups.young.pairs import CosetPairs, pairs_of


class Centralizer(CoherentAlgebra):
    """The centralizer algebra of ``group``. Its basis is the orbitals, by their least pairs."""

    group: PermutationGroup
    known_schurian = lists_group = True

    def __init__(self, group: PermutationGroup) -> None:
        self.group = group
        self.orbitals = found = Orbitals(group)
        super().__init__(group.degree, found.first, found.second, found.sizes, found.transposed)

    def rows(self, points: np.ndarray) -> np.ndarray:
        return self.orbitals.rows(points)

    def compact_rows(self, points: np.ndarray) -> np.ndarray:
        return self.orbitals.compact_rows(points)

    def signed_colours(self, xs: np.ndarray, ys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the basis matrix that holds each entry (x, y), and the entry, which is 1."""
        return self.orbitals.colours(xs, ys), np.ones(len(xs), dtype=np.int8)

    @property
    def group_order(self) -> int | None:
        return order_to_report(self.group)

    @cached_property
    def coset_pairs(self) -> CosetPairs | None:
        return pairs_of(self.group, self.first, self.second)

    def cheapest_second(self) -> np.ndarray:
        return self.orbitals.nearest

    def definition(self) -> dict[str, Any]:
        return {"kind": "centralizer", "degree": self.order, "generators": self.group.generators}

    def __reduce__(self) -> tuple[Any, ...]:
        return Centralizer, (self.group,)

    def explain_difference(self, entry: Any, pair: tuple[int, int]) -> str:
        for index, image in enumerate(self.group.generators):
            moved = int(image[pair[0]]), int(image[pair[1]])
            if entry(*moved) != entry(*pair):
                return (
                    f"the group maps one to the other (generator {index} sends {pair} to "
                    f"{moved}, where the entry is {entry(*moved)})"
                )
        return "the group maps one to the other"


def centralizer(group: Any) -> Centralizer:
    """Return the algebra of all matrices X with X[g(i), g(j)] = X[i, j] for each g in the group.

    No n × n array is built. The orbitals are proven, so the structure constants are exact.

    Parameters
    ----------
    group
        A `PermutationGroup`, lists of images, a SymPy group, or a name such as ``dihedral:5``.

    Examples
    --------
    >>> algebra = centralizer([[1, 2, 3, 4, 0], [0, 4, 3, 2, 1]])
    >>> algebra.dimension
    3
    >>> pentagon = algebra.element(lambda i, j: (i - j) % 5 in (1, 4))
    >>> pentagon @ pentagon
    Element([2 0 1])
    """
    return Centralizer(named_group(group) if is_group_name(group) else as_group(group))
