"""McKay's graph6 and sparse6: one graph a line, six bits a character."""

import re
from itertools import islice, takewhile

import numpy as np

from symalg.formats.graphs import edges
from symalg.formats.graphs.edge_table import is_edge
from symalg.formats.plain.text import MOST_TITLE_LINES, Line, Text, shown
from symalg.groups.graphs.graph import ListedGraph

_LEGAL = bytes(range(63, 127))
_HEADER = rb"(?i)>>(?:graph|sparse|digraph)6<<"
_UNSUPPORTED = {b"&": "digraph6, for directed graphs,", b";": "incremental sparse6"}


def is_graph6(text: Text) -> bool:
    """Return whether the last line is one word, no number or list, and ends no list of edges."""
    text = _tidied(text)
    if not re.fullmatch(rb"[:;&?-~][^\s,;]*+", text.last()) or re.search(rb"\d\]", text.last()):
        return False
    return sum(is_edge(re.split(rb"[\s,;]+", line.content)) for line in _title(text)) < 2


def parse_graph6(text: Text, index: int | None = None) -> ListedGraph:
    """Return one graph of a file in graph6 or sparse6; ``index`` counts from 1.

    Examples
    --------
    >>> parse_graph6(Text("triangle", b"Bw")).edges.tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    text = _tidied(text)
    if (title := _title(text)) and len(title) < text.count():
        text.report_titles([line.number for line in title])
        text = text.part(title[-1].end)
    for line in islice(text.lines(), 1):
        _split(text, line)
    place = edges.chosen_graph(text.path, text.count(), index)
    # A line that is no graph would shift the count, so those before are checked too.
    for line in islice(text.lines(), place + 1):
        order, body = _split(text, line)
    groups = np.frombuffer(body, np.uint8) - 63
    if line.content.startswith(b":"):
        ends = _sparse_ends(text, order, groups)
    else:
        ends = _dense_ends(text, line, order, groups)
    return edges.simple_graph(edges.Pairs(text.path, ends), range(order))


def _tidied(text: Text) -> Text:
    text = text.without(_HEADER) if b">>" in text.data else text
    return text.uncommented_between_words().without_empty_end()


def _title(text: Text) -> list[Line]:
    """Return the top lines that hold a space or a comma, as no graph does."""
    top = islice(text.lines(), MOST_TITLE_LINES)
    return list(takewhile(lambda line: re.search(rb"[\s,]|.;", line.content), top))


def _split(text: Text, line: Line) -> tuple[int, bytes]:
    """Return a line's number of vertices and the characters that hold its edges."""
    if kind := _UNSUPPORTED.get(line.content[:1]):
        raise text.error(f"{kind} is not supported", line.number)
    sparse = line.content.startswith(b":")
    name, content = ("sparse6" if sparse else "graph6"), line.content[sparse:]
    if illegal := content.translate(None, _LEGAL)[:1]:
        raise text.error(
            f"illegal character {shown(illegal)} (byte {illegal[0]}) in {name}, which uses only "
            "the bytes 63 to 126",
            line.number,
        )
    start, stop = (2, 8) if content[:2] == b"~~" else (1, 4) if content[:1] == b"~" else (0, 1)
    if len(content) < stop:
        raise text.error(f"the {name} line ends inside the number of vertices", line.number)
    order = sum((byte - 63) << 6 * k for k, byte in enumerate(reversed(content[start:stop])))
    needed = stop + (order * (order - 1) // 2 + 5) // 6
    if not sparse and len(content) != needed:
        raise text.error(
            f"graph6 for {order:,} vertices takes {needed:,} characters, and the line has "
            f"{len(content):,}",
            line.number,
        )
    return order, content[stop:]


def _dense_ends(text: Text, line: Line, order: int, groups: np.ndarray) -> np.ndarray:
    edges.check_order(text.path, order, 6 * len(groups))
    places = edges.set_bits(text.path, groups, 6)
    if len(places) and places[-1] >= order * (order - 1) // 2:
        raise text.error("the bits that pad the graph6 line are not zero", line.number)
    column_starts = np.cumsum(np.arange(order)) - np.arange(order)
    counts = np.diff(np.searchsorted(places, column_starts), append=len(places))
    columns = np.repeat(np.arange(order), counts)
    return np.column_stack([places - column_starts[columns], columns])


def _sparse_ends(text: Text, order: int, groups: np.ndarray) -> np.ndarray:
    """Decode records (b, x): b advances the vertex v; then x > v moves v, else x is an edge."""
    width = (order - 1).bit_length() + 1
    count = 6 * len(groups) // width
    edges.check_order(text.path, order, count)
    edges.check_size(text.path, count)
    bits = np.unpackbits(groups[:, None], axis=1)[:, 2:].ravel()
    records = bits[: count * width].reshape(count, width)
    other = np.zeros(count, dtype=np.int64)
    for column in records.T[1:]:
        other = 2 * other + column
    # v ← max(v + b, x) is a running maximum once the sum of the b is taken out.
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    vertex = steps + np.maximum.accumulate(np.concatenate([[0], other - steps]))[:-1]
    listed = (other <= vertex) & (vertex < order)
    return np.column_stack([other[listed], vertex[listed]])
