"""Exact values that are computed only if a problem needs them.

An exact product of floats costs ten times the rounded one or more, and most are never stated.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from symalg.algebra.ratios import Ratios

#: Each factor lengthens the numbers. Beyond so many, a product is part of a numerical iteration.
MOST_FACTORS = 64
# A longer chain of operations is carried out, so that it holds neither memory nor the stack.
_LONGEST_CHAIN = 64


class Postponed:
    """The result of ``operation`` on the operands, of which ``shown`` is the one in floats.

    Examples
    --------
    >>> tenth = Ratios.of(np.array([0.1]))
    >>> square = Postponed(Ratios.times, (tenth, tenth), np.array([0.1 * 0.1]), factors=2)
    >>> square.value.fractions()[0] == tenth.fractions()[0] ** 2 != square.floats().item()
    True
    """

    def __init__(
        self,
        operation: Callable[..., Ratios],
        operands: tuple["Exact", ...],
        shown: np.ndarray,
        factors: int,
    ) -> None:
        self._operation, self._operands, self._shown = operation, operands, shown.copy()
        self.factors = factors
        earlier = [own.chain for own in operands if isinstance(own, Postponed)]
        self.chain: int = 1 + max(earlier, default=0)
        if self.chain > _LONGEST_CHAIN:
            _ = self.value

    @cached_property
    def value(self) -> Ratios:
        value = self._operation(*map(evaluated, self._operands))
        self._operands, self.chain = (), 0
        return value

    def floats(self) -> np.ndarray:
        return self._shown


Exact = Ratios | Postponed


def evaluated(exact: Exact) -> Ratios:
    return exact.value if isinstance(exact, Postponed) else exact


def factors(exact: Exact) -> int:
    """Return the most elements that were multiplied in one term."""
    return exact.factors if isinstance(exact, Postponed) else 1
