"""The centralizer of a product of symmetric groups on cosets, which only products permute."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from symalg.algebra.centralizer import Centralizer
from symalg.algebra.coherent.base import CoherentAlgebra
from symalg.groups.orbitals import Orbitals
from symalg.groups.permutation_group import PermutationGroup, with_order
from symalg.groups.young.cosets import DoubleCosets
from symalg.groups.young.pairs import CosetPairs
from symalg.groups.young.subgroup import Subgroup


class CosetAlgebra(Centralizer):
    """The span of the orbitals on the cosets of ``subgroup``, numbered by their least pairs.

    Its ``group`` and ``orbitals`` list permutations of the cosets, and are built when first used.
    """

    lists_group = False

    def __init__(self, subgroup: Subgroup) -> None:
        self.cosets = own = DoubleCosets(subgroup)
        first, sizes = np.zeros(len(own.elements), dtype=np.int32), own.order * own.valencies
        CoherentAlgebra.__init__(self, own.order, first, own.points, sizes, own.transposed)

    @cached_property
    def coset_pairs(self) -> CosetPairs:
        return CosetPairs((self.cosets.subgroup,), self.cosets.elements, self.first, self.first)

    @cached_property
    def group_order(self) -> int:
        subgroup = self.cosets.subgroup
        # The action is faithful if the subgroup moves some coset freely.
        if self.cosets.valencies.max() == len(subgroup):
            return math.prod(map(math.factorial, subgroup.degrees))
        return PermutationGroup(self.cosets.permutations(), self.order).order

    @cached_property
    def group(self) -> PermutationGroup:  # type: ignore[override]
        images = self.cosets.permutations()
        return with_order(images, self.order, self.group_order, rank=self.dimension)

    @cached_property
    def orbitals(self) -> Orbitals:  # type: ignore[override]
        return Orbitals(self.group)

    def __reduce__(self) -> tuple[Any, ...]:
        return CosetAlgebra, (self.cosets.subgroup,)
