"""What all graph formats share: turning listed pairs into a simple graph, and saying how."""

import logging
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from symalg.errors import FormatError, InputError
from symalg.formats.plain import numbers
from symalg.formats.plain.text import FilePath, Text, check_declared
from symalg.groups.graphs.graph import ListedGraph
from symalg.runtime.memory import require_memory

log = logging.getLogger(__name__)

_BYTES_PER_EDGE = 100
_INTEGER_NAME = re.compile(r"0|-?[1-9][0-9]{0,99}")


@dataclass(frozen=True)
class Pairs:
    """Edges as a file lists them. ``line_of`` gives the line of a row of ``ends``."""

    path: FilePath
    ends: np.ndarray
    weights: np.ndarray | None = None
    line_of: Callable[[int], int | None] = lambda row: None

    def error(self, reason: str, row: int) -> FormatError:
        return FormatError(self.path, reason, self.line_of(int(row)))

    def warn(self, doubt: str) -> None:
        log.warning("%s: %s", self.path, doubt)

    def taken(self, rows: np.ndarray) -> "Pairs":
        """Return some of the rows, which keep their lines."""
        weights = None if self.weights is None else self.weights[rows]
        return Pairs(self.path, self.ends[rows], weights, lambda k: self.line_of(rows[k]))


def listed_pairs(text: Text) -> Pairs:
    """Read lines ``u v``, or lines ``u v weight`` if the first has three fields."""
    first = text.first()
    if first and len(first.content.split(None, 3)) == 3:
        rows = numbers.table(text, 3, f"two vertices and a weight, as on line {first.number}")
        weights = numbers.exact(text, rows[:, 2], 2, 3)
    else:
        rows, weights = numbers.table(text, 2, "two vertices"), None
    ends = numbers.integers(text, rows[:, :2], "the vertex")
    return Pairs(text.path, ends, weights, text.line_of_row)


def check_order(path: FilePath, order: int, edge_count: int) -> None:
    """Refuse a number of vertices that a graph with at most so many edges may not have."""
    if order < 1:
        raise FormatError(path, "the graph has no vertices")
    check_declared(path, order, 2 * edge_count, "vertices")


def check_size(path: FilePath, count: int) -> None:
    """Refuse a number of edges that would not fit in memory."""
    require_memory(_BYTES_PER_EDGE * count, f"{path}: listing {count:,} edges")


def set_bits(path: FilePath, groups: np.ndarray, width: int) -> np.ndarray:
    """Return where the ones are among bytes of ``width`` bits each, the highest bit first."""
    check_size(path, int(np.bitwise_count(groups).sum(dtype=np.int64)))
    (used,) = np.nonzero(groups)
    ones = np.flatnonzero(np.unpackbits(groups[used]).view(bool))
    return used[ones >> 3] * width + (ones & 7) - (8 - width)


def counted_graph(pairs: Pairs, order: int, base: int, declared: int | None = None) -> ListedGraph:
    """Return the graph whose ``order`` vertices are counted from ``base``."""
    return simple_graph(from_zero(pairs, order, base), range(base, base + order), declared)


def from_zero(pairs: Pairs, order: int, base: int) -> Pairs:
    """Check that vertices are among ``order`` numbers from ``base``, and count them from 0."""
    check_order(pairs.path, order, len(pairs.ends))
    ends = pairs.ends
    if len(ends) and (ends.min() < base or ends.max() >= base + order):
        row, column = np.argwhere((ends < base) | (ends >= base + order))[0]
        last = base + order - 1
        raise pairs.error(f"vertex {ends[row, column]} is not among {base} to {last}", row)
    return replace(pairs, ends=ends - base)


def in_order(pairs: Pairs, names: list[str]) -> tuple[Pairs, Sequence[Hashable]]:
    """Put vertices in numerical order if all their names are integers, else leave them."""
    check_order(pairs.path, len(names), len(pairs.ends))
    if not all(map(_INTEGER_NAME.fullmatch, names)):
        return pairs, names
    values = [int(name) for name in names]
    rank = np.argsort(np.argsort(np.array(values, dtype=object)))
    return replace(pairs, ends=rank[pairs.ends]), sorted(values)


def matrix_graph(pairs: Pairs, names: Sequence[Hashable], symmetric: bool = False) -> ListedGraph:
    """Return the graph of a matrix, given its nonzero entries in one triangle or in both.

    ``symmetric`` says that each entry stands for its mirror image too.
    """
    if not symmetric:
        _check_mirrored(pairs, names)
    if pairs.weights is not None and (pairs.weights == 1).all():
        pairs = replace(pairs, weights=None)
    return simple_graph(pairs, names, repeats_expected=True)


def _check_mirrored(pairs: Pairs, names: Sequence[Hashable]) -> None:
    order, (rows, columns) = len(names), pairs.ends.T
    keys, mirrors = rows * order + columns, columns * order + rows
    if np.array_equal(np.sort(keys), np.sort(mirrors)):
        return
    if (rows >= columns).all() or (rows <= columns).all():
        pairs.warn("only one triangle of the matrix is filled; it was mirrored")
        return
    for k in np.flatnonzero(~np.isin(mirrors, keys))[:1]:
        u, v = names[rows[k]], names[columns[k]]
        raise pairs.error(
            f"the matrix is not symmetric: entry ({u}, {v}) is not zero and entry ({v}, {u}) is; "
            "directed graphs are not supported",
            k,
        )


def simple_graph(
    pairs: Pairs,
    names: Sequence[Hashable],
    declared: int | None = None,
    repeats_expected: bool = False,
) -> ListedGraph:
    """Return the graph without loops or repeats, and warn of those and of a wrong ``declared``."""
    order, (first, second) = len(names), pairs.ends.T
    keys = np.minimum(first, second).astype(np.int64, copy=False) * order
    keys += np.maximum(first, second)
    proper = first != second
    if not proper.all():
        loops = np.unique(first[~proper])
        which = "the loop at" if len(loops) == 1 else f"{len(loops):,} loops, the first at"
        pairs.warn(f"dropped {which} vertex {names[loops[0]]}")
    if pairs.weights is None:
        keys, weights = np.sort(keys[proper]), None
        keys = keys[np.diff(keys, prepend=-1) != 0]
    else:
        kept = _one_weight_each(pairs, pairs.weights, keys, np.flatnonzero(proper), names)
        keys, weights = keys[kept], pairs.weights[kept]
    if (repeats := int(proper.sum()) - len(keys)) and not repeats_expected:
        pairs.warn(f"edges listed again were counted once ({repeats} repeats)")
    if declared not in (None, len(first), len(keys)):
        pairs.warn(f"the header declares {declared} edges, and the file has {len(keys)}")
    edges = np.empty((len(keys), 2), dtype=np.int32)
    np.divmod(keys, order, out=(edges[:, 0], edges[:, 1]), casting="unsafe")
    return ListedGraph(order, edges, weights, names)


def _one_weight_each(
    pairs: Pairs, weights: np.ndarray, keys: np.ndarray, rows: np.ndarray, names: Sequence[Hashable]
) -> np.ndarray:
    """Return one of ``rows`` for each edge, sorted; its repeats must have the same weight."""
    rows = rows[np.argsort(keys[rows])]
    (again,) = np.nonzero(np.diff(keys[rows]) == 0)
    for k in again[weights[rows[again]] != weights[rows[again + 1]]][:1]:
        earlier, later = sorted(rows[k : k + 2])
        u, v = (names[end] for end in pairs.ends[later])
        raise pairs.error(
            f"the edge between {u} and {v} is given with two weights, {weights[earlier]} and "
            f"{weights[later]}",
            later,
        )
    return np.delete(rows, again + 1)


def chosen_graph(path: FilePath, count: int, index: int | None) -> int:
    """Return the place, from 0, of the graph that ``index`` picks by counting from 1."""
    if index is not None and not isinstance(index, Integral):
        raise InputError(f"the index of a graph must be a whole number, not {index!r}")
    if count == 0:
        raise FormatError(path, "the file holds no graph")
    if index is None and count > 1:
        raise FormatError(
            path, f"the file holds {count:,} graphs; choose one with --index, from 1 to {count}"
        )
    if index is not None and not 1 <= index <= count:
        held = "one graph" if count == 1 else f"{count:,} graphs"
        raise FormatError(path, f"the file holds {held}; --index counts from 1, and is {index}")
    return 0 if index is None else index - 1
