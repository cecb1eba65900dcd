"""Plain edge lists: two vertices a line, numbered or named, and perhaps a weight."""

import logging
import re
from dataclasses import replace
from itertools import islice

import numpy as np

from symalg.formats import columns, edges, numbers
from symalg.formats.gset import headed_graph, parse_gset
from symalg.formats.named_edges import are_column_names, is_edge, named_graph
from symalg.formats.text import COMMENTS, MOST_TITLE_LINES, SEPARATORS, Line, Text, shown
from symalg.groups.graph import ListedGraph

log = logging.getLogger(__name__)

_PUNCTUATION = SEPARATORS + b'"'
_BRACKETED_LINE = re.compile(rb"[(\[][\d\s,.;+-]*+[)\]][\s,;)\]]*+$")
_SOURCES = {b"source", b"src", b"from", b"node1", b"vertex1"}
_TARGETS = {b"target", b"dst", b"to", b"node2", b"vertex2"}
_LIST_OF_PAIRS = re.compile(
    rb"\s*+[\[{](?:\s*+[\[({]\s*+\d{1,15}+\s*+,\s*+\d{1,15}+\s*+[\])}]\s*+,?)++\s*+[\]}][\s;]*+"
)
# NetworkX ends each line with the edge's attributes.
_ATTRIBUTES = re.compile(rb"\{(?:['\"][^{}\n]*+)?\}[ \t]*+$", re.MULTILINE)
_WEIGHT = re.compile(rb"""['"]weight['"]: *(?:np\.\w+\()?([^\s,})]+)""")


def parse_edge_list(
    text: Text, base: int | None = None, may_have_header: bool = False
) -> ListedGraph:
    """Return the graph of an edge list, whose vertices count from ``base`` if that is given.

    Examples
    --------
    >>> parse_edge_list(Text("path", b"b,a\\na,c")).names
    ['b', 'a', 'c']
    """
    if is_list_of_pairs(text, guessed=may_have_header):
        return _numbered(_bracketed_pairs(text), base)
    text = _tidied(text)
    body = _numeric_part(text.uncommented(*COMMENTS).spaced(_PUNCTUATION), base is not None)
    if body is None:
        return named_graph(text, guessed=True)
    widths = [len(line.content.split(None, 3)) for line in islice(body.lines(), 2)]
    if may_have_header and _is_header(body, widths):
        return parse_gset(body)
    pairs = edges.listed_pairs(body)
    if may_have_header and widths == [2, 2] and _first_pair_is_header(pairs):
        rest = edges.Pairs(text.path, pairs.ends[1:], None, lambda row: pairs.line_of(row + 1))
        return headed_graph(rest, *pairs.ends[0].tolist())
    return _numbered(pairs, base)


def parse_named_edge_list(text: Text) -> ListedGraph:
    """Return the graph on just the vertices that occur, whether or not they look like numbers."""
    return named_graph(_tidied(text), guessed=False)


def parse_titled_edge_list(text: Text) -> ListedGraph:
    """Like `parse_named_edge_list`, without the first line that is not a comment."""
    text = text.uncommented_between_words()
    title = text.first()
    return parse_named_edge_list(text.part(title.end) if title else text)


def _tidied(text: Text) -> Text:
    """Drop comments and brackets, and of an edge's attributes or columns keep only the weight."""
    text = text.uncommented_between_words()
    if found := _wide_heading(text):
        return _edge_columns(text, *found)
    if _BRACKETED_LINE.match(text.last()):
        return text.spaced(b"()[]")
    if b"{" not in text.data:
        return text
    default = b"1" if _WEIGHT.search(text.data) else b""
    data = text.data.replace(b"{}\n", default + b"\n")
    return replace(text, data=_ATTRIBUTES.sub(lambda m: [*_WEIGHT.findall(m[0]), default][0], data))


def _edge_columns(text: Text, header: Line, names: list[bytes]) -> Text:
    chosen = [k for k, name in enumerate(names) if name in _SOURCES | _TARGETS]
    if b"weight" in names:
        chosen.append(names.index(b"weight"))
    elif len(names) == 3 and chosen == [0, 1] and _ends_in_number(text):
        chosen.append(2)
    if chosen == list(range(len(names))):
        return text
    if len(chosen) == 2 and (others := [n for k, n in enumerate(names) if n and k not in chosen]):
        log.warning(
            "%s: no column is called 'weight', so the edges have none; ignored: %s",
            *(text.path, ", ".join(map(shown, others[:5]))),
        )
    return columns.selected(text, header, chosen)


def is_list_of_pairs(text: Text, guessed: bool = True) -> bool:
    """Return whether this is ``[(1, 2), (2, 3), ...]``, as Python and GAP print edges."""
    # Two pairs in square brackets are a matrix, unless the user has named the format.
    return bool(_LIST_OF_PAIRS.fullmatch(text.data)) and not (
        guessed and text.data.count(b"[") == 3
    )


def _bracketed_pairs(text: Text) -> edges.Pairs:
    text = text.spaced(SEPARATORS + b"()[]{}")
    ends = numbers.stream(text).astype(np.int64).reshape(-1, 2)
    return edges.Pairs(text.path, ends, None, lambda row: numbers.line_of_field(text, 2 * row))


def has_edge_columns(text: Text) -> bool:
    """Return whether a line at the top names a source, a target and further columns."""
    return _wide_heading(text) is not None


def _wide_heading(text: Text) -> tuple[Line, list[bytes]] | None:
    def fits(names: list[bytes]) -> bool:
        counts = [sum(name in ends for name in names) for ends in (_SOURCES, _TARGETS)]
        return len(names) > 2 and counts == [1, 1] and not any(map(numbers.is_number, names))

    return columns.heading(text, fits)


def _ends_in_number(text: Text) -> bool:
    last = Text(text.path, text.last()).spaced(_PUNCTUATION).data.split()
    return not last or numbers.is_number(last[-1])


def _numeric_part(text: Text, required: bool) -> Text | None:
    """Return the lines after any title if they hold only numbers; None if vertices have names."""
    title = []
    for line in islice(text.lines(), MOST_TITLE_LINES + 1):
        if numbers.mostly_numbers(line.content):
            break
        title.append(line)
    else:
        if required or text.first() is None:
            raise text.error("found no line with two vertex numbers")
        return None
    body = text.from_line(line)
    if not required and not _only_numbers(body):
        return None
    rows = {line.number: line.content.split() for line in title}
    titles = {number: row for number, row in rows.items() if not are_column_names(row)}
    width = len(body.last().split())
    edge_like = {n: row for n, row in titles.items() if is_edge(row) and len(row) == width}
    if not required and len(edge_like) > 1:
        return None
    for number, row in edge_like.items():
        if not required and any(map(numbers.is_number, row[:2])):
            counted = line.content.split()[1:] == [b"%d" % (body.count() - 1)]
            raise text.error(
                f"{shown(b' '.join(row))} may be a title, or an edge between named vertices; "
                f"say which with --format {'gset, ' * counted}edges-0, edges-1 or edges-named",
                number,
            )
    text.report_titles(list(titles))
    return body


def _only_numbers(text: Text) -> bool:
    """Return whether all vertices are numbers; a weight that is none is an error for later."""
    return all(
        numbers.all_numbers(b" ".join(line.content.split(None, 2)[:2]))
        for piece in text.pieces()
        if piece.data.translate(None, b"0123456789+-./ \t\n")
        and not numbers.all_numbers(piece.data)
        for line in piece.lines()
    )


def _is_header(body: Text, widths: list[int]) -> bool:
    """Return whether the first line cannot be an edge like the others."""
    fields = next(body.lines()).content.split(None, 3)
    if widths[0] == 1 or widths in ([2, 3], [3, 2]):
        return len(fields) < 3 or fields[0] == fields[1]
    if widths == [3, 3] and fields[0] == fields[1] and fields[2].isdigit():
        return fields[2] == b"%d" % (body.count() - 1)
    return False


def _first_pair_is_header(pairs: edges.Pairs) -> bool:
    """Return whether the first of lines ``a b`` counts the vertices and edges of the others."""
    (order, declared), rest = pairs.ends[0].tolist(), pairs.ends[1:]
    largest = int(rest.max())
    if order < largest + (rest.min() == 0):
        return False
    if declared != len(rest):
        # As an edge, the line would lead far beyond all other vertices.
        return order <= largest + 1 and declared > order + 1
    used = np.unique(pairs.ends)
    if order == declared or used[-1] - min(used[0], 1) >= len(used):
        return True
    raise pairs.error(
        f"'{order} {declared}' may count the vertices and edges that follow, or be an edge "
        "itself; say which with --format gset or --format edges",
        0,
    )


def _numbered(pairs: edges.Pairs, base: int | None) -> ListedGraph:
    """Decide what unused numbers mean: a few are isolated vertices, and many show labels."""
    least, largest = int(pairs.ends.min()), int(pairs.ends.max())
    if base is not None:
        return edges.counted_graph(pairs, largest + 1 - base, base)
    if least < 0:
        row = int(pairs.ends.min(axis=1).argmin())
        raise pairs.error(
            f"vertex {least} is negative; if it is a name, use --format edges-named", row
        )
    base = min(least, 1)
    order = largest + 1 - base
    if largest <= 2 * pairs.ends.size:
        (used,) = np.nonzero(np.bincount(pairs.ends.ravel()))
    else:
        used = np.unique(pairs.ends)
    if 2 * len(used) < order:
        log.warning(
            "%s: only %d of the numbers %d to %d occur, so they were taken as names; "
            "--format edges-%d makes the others isolated vertices",
            *(pairs.path, len(used), base, largest, base),
        )
        ranked = replace(pairs, ends=np.searchsorted(used, pairs.ends))
        return edges.simple_graph(ranked, used.tolist())
    if len(used) < order:
        log.warning(
            "%s: %d of the numbers %d to %d are on no edge, and were taken as isolated vertices; "
            "--format edges-named leaves them out",
            *(pairs.path, order - len(used), base, largest),
        )
    return edges.counted_graph(pairs, order, base)
