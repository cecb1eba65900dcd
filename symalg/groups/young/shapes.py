"""Partitions, which name the irreducible representations, with their degrees and characters."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache

Partition = tuple[int, ...]
#: A partition for each factor of the group. Boxes are removed from the first factor first.
Shape = tuple[Partition, ...]


def partitions(total: int, rows: int, most: int | None = None) -> Iterator[Partition]:
    """Yield the falling sequences of ``rows`` natural numbers up to ``most`` with this sum.

    Examples
    --------
    >>> list(partitions(4, 2))
    [(4, 0), (3, 1), (2, 2)]
    """
    if not total:
        yield (0,) * rows
        return
    for first in range(min(total, most or total), -(-total // rows) - 1, -1):
        for rest in partitions(total - first, rows - 1, first):
            yield first, *rest


def shapes(degrees: Sequence[int]) -> list[Shape]:
    """Return the shapes of all irreducible representations, beginning with the trivial one."""
    factors = ([tuple(filter(None, own)) for own in partitions(n, n)] for n in degrees if n)
    return list(itertools.product(*factors))


@cache
def removals(shape: Shape) -> tuple[tuple[int, Shape], ...]:
    """Return the content of each corner of the first partition, and the shape without it."""
    first, found = (*shape[0], 0), []
    for row, length in enumerate(shape[0]):
        if length > first[row + 1]:
            rest = tuple(filter(None, (*first[:row], length - 1, *first[row + 1 :])))
            found.append((length - 1 - row, (rest, *shape[1:]) if rest else shape[1:]))
    return tuple(found)


def standard_tableaux(partition: Partition) -> int:
    """Return the dimension of the symmetric group's representation, by Frobenius's formula."""
    rows = [length for length in partition if length]
    hooks = [length + len(rows) - 1 - b for b, length in enumerate(rows)]
    differences = math.prod(a - b for a, b in itertools.combinations(hooks, 2))
    return math.factorial(sum(rows)) * differences // math.prod(map(math.factorial, hooks))


@cache
def degree(shape: Shape) -> int:
    """Return the dimension of the representation: the number of standard tableaux.

    Examples
    --------
    >>> degree(((3, 2),)), degree(((2, 1), (2, 1)))
    (5, 4)
    """
    return math.prod(map(standard_tableaux, shape))


def character(shape: Shape, cycle_types: Shape) -> int:
    """Return the trace of an element with these cycle lengths in each factor."""
    beads = (frozenset(part + k for k, part in enumerate(reversed(own))) for own in shape)
    return math.prod(map(_character, beads, cycle_types))


@cache
def _character(beads: frozenset[int], cycles: Partition) -> int:
    """The rule of Murnaghan and Nakayama: removing a rim hook moves one bead down the abacus."""
    if not cycles:
        return 1
    total = 0
    for bead in beads:
        if (target := bead - cycles[0]) >= 0 and target not in beads:
            sign = (-1) ** sum(target < other < bead for other in beads)
            total += sign * _character(beads - {bead} | {target}, cycles[1:])
    return total
