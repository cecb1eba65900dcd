"""Plain edge lists: two vertices a line, numbered or named, and perhaps a weight."""

import logging
import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice

import numpy as np

from symalg.formats import columns, edges, numbers
from symalg.formats.gset import headed_graph, parse_gset
from symalg.formats.text import COMMENTS, MOST_TITLE_LINES, SEPARATORS, Line, Text, shown
from symalg.groups.graph import ListedGraph

log = logging.getLogger(__name__)

_PUNCTUATION = SEPARATORS + b'"()[]'
_COLUMN_NAME = re.compile(
    rb"(source|target|src|dst|dest|destination|from|to|head|tail|start|end|[uvij]"
    rb"|(node|vertex|id)[ _]?[12ab]?|[uv][12])([ _]?(node|vertex))?([ _]?id)?",
    re.IGNORECASE,
)
_SOURCES, _TARGETS = {b"source", b"src", b"from"}, {b"target", b"dst", b"to"}
_LIST_OF_PAIRS = re.compile(
    rb"\s*+[\[{](?:\s*+[\[({]\s*+\d{1,15}+\s*+,\s*+\d{1,15}+\s*+[\])}]\s*+,?)++\s*+[\]}][\s;]*+"
)
# NetworkX ends each line with the edge's attributes.
_ATTRIBUTES = re.compile(rb"\{(?:['\"].*)?\}[ \t]*$", re.MULTILINE)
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
    if is_list_of_pairs(text):
        return _numbered(_bracketed_pairs(text), base)
    text = _tidied(text)
    body = _numeric_part(text.uncommented(*COMMENTS).spaced(_PUNCTUATION), base is not None)
    if body is None:
        return _named(text, guessed=True)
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
    return _named(_tidied(text), guessed=False)


def _tidied(text: Text) -> Text:
    """Drop comments, and of an edge's attributes or columns keep only the weight."""
    text = text.uncommented_between_words()
    if found := columns.heading(text, _is_wide_heading):
        line, names = found
        chosen = [k for k, name in enumerate(names) if name in _SOURCES | _TARGETS]
        if b"weight" in names:
            chosen.append(names.index(b"weight"))
        elif len(names) == 3 and chosen == [0, 1] and _ends_in_number(text):
            chosen.append(2)
        if chosen != list(range(len(names))):
            return columns.selected(text, line, chosen)
    if b"{" not in text.data:
        return text
    default = b"1" if _WEIGHT.search(text.data) else b""
    data = text.data.replace(b"{}\n", default + b"\n")
    return replace(text, data=_ATTRIBUTES.sub(lambda m: [*_WEIGHT.findall(m[0]), default][0], data))


def is_list_of_pairs(text: Text) -> bool:
    """Return whether this is ``[(1, 2), (2, 3), ...]``, as Python and GAP print edges."""
    # Two pairs in square brackets are a matrix.
    return bool(_LIST_OF_PAIRS.fullmatch(text.data)) and text.data.count(b"[") != 3


def _bracketed_pairs(text: Text) -> edges.Pairs:
    text = text.spaced(_PUNCTUATION + b"{}")
    ends = numbers.stream(text).astype(np.int64).reshape(-1, 2)
    return edges.Pairs(text.path, ends, None, lambda row: numbers.line_of_field(text, 2 * row))


def has_edge_columns(text: Text) -> bool:
    """Return whether a line at the top names a source, a target and further columns."""
    return columns.heading(text, _is_wide_heading) is not None


def _is_wide_heading(names: list[bytes]) -> bool:
    counts = [sum(name in ends for name in names) for ends in (_SOURCES, _TARGETS)]
    return len(names) > 2 and counts == [1, 1]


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
    edge_like = [line for line in title if _is_edge(line.content.split())]
    if not required and len(edge_like) > 1 + any(map(_is_column_names, edge_like)):
        return None
    for line in edge_like:
        if any(map(numbers.is_number, line.content.split()[:2])) and not required:
            raise text.error(
                f"{shown(line.content)} may be a title, or an edge between named vertices; "
                "say which with --format edges-0, edges-1 or edges-named",
                line.number,
            )
        if not _is_column_names(line):
            log.warning("%s: line %d was skipped as a title", text.path, line.number)
    return body


def _only_numbers(text: Text) -> bool:
    letters = text.data.translate(None, b"0123456789+-./ \t\n")
    if not letters.translate(None, b"eEdD") and not re.search(rb"[eEdD](?<![\d.].)", text.data):
        return True
    return all(numbers.all_numbers(b" ".join(line.content.split()[:2])) for line in text.lines())


def _is_edge(fields: list[bytes]) -> bool:
    return len(fields) == 2 or (len(fields) == 3 and numbers.is_number(fields[2]))


def _is_column_names(line: Line) -> bool:
    return all(map(_COLUMN_NAME.fullmatch, line.content.split()[:2]))


def _is_header(body: Text, widths: list[int]) -> bool:
    """Return whether the first line cannot be an edge like the others."""
    if widths[0] == 1 or widths in ([2, 3], [3, 2]):
        fields = next(body.lines()).content.split()
        return len(fields) < 3 or fields[0] == fields[1]
    fields = next(body.lines()).content.split()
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


def _named(text: Text, guessed: bool) -> ListedGraph:
    places: dict[bytes, int] = {}
    ends, lines = array("q"), array("q")
    weights: list[Fraction] = []
    weight = cache(lambda field: numbers.rational(text, field, lines[-1]))
    for number, fields in _records(text):
        lines.append(number)
        ends.append(places.setdefault(fields[0], len(places)))
        ends.append(places.setdefault(fields[1], len(places)))
        weights += map(weight, fields[2:])
    pairs = edges.Pairs(
        text.path,
        np.array(ends, dtype=np.int64).reshape(-1, 2),
        numbers.exact_array(weights) if weights else None,
        lines.__getitem__,
    )
    if guessed:
        _warn_of_doubts(pairs, list(places))
    return edges.simple_graph(*edges.in_order(pairs, [name.decode() for name in places]))


def _records(text: Text) -> Iterator[tuple[int, list[bytes]]]:
    """Yield the line and fields of each edge, after any title and names of columns."""
    split = columns.splitter(text)
    text, width = _below_title(text, split), 0
    for line in text.lines():
        if fields := split(line):
            width = width or (3 if len(fields) > 2 else 2)
            if len(fields) != width or not all(fields):
                layout = "two vertices" + " and a weight" * (width == 3)
                raise text.error(f"expected {layout}, not {shown(line.content)}", line.number)
            yield line.number, fields


def _below_title(text: Text, split: columns.Splitter) -> Text:
    """Drop top lines that are no edges or name the columns, unless their words are vertices."""
    skipped: list[int] = []
    headed = False
    for line in islice(text.lines(), MOST_TITLE_LINES):
        fields, rest = split(line), text.data[line.end :]
        recurring = [
            re.search(rb'%s(?<![^\s,;"]%s)(?![^\s,;"])' % ((re.escape(name),) * 2), rest)
            for name in fields[:2]
        ]
        naming = len(fields) > 1 and all(map(_COLUMN_NAME.fullmatch, fields[:2]))
        if naming and not any(recurring) and rest.strip():
            headed = True
        elif not fields:
            continue
        elif _is_edge(fields) or (len(fields) > 1 and (any if headed else all)(recurring)):
            for number in skipped:
                log.warning("%s: line %d was skipped as a title", text.path, number)
            return text.from_line(line)
        else:
            skipped.append(line.number)
    return text


def _warn_of_doubts(pairs: edges.Pairs, names: list[bytes]) -> None:
    words = [k for k, name in enumerate(names) if not name.isdigit()]
    if 0 < len(words) <= len(names) / 2:
        row = int((pairs.ends == words[0]).any(axis=1).argmax())
        raise pairs.error(
            f"{shown(names[words[0]])} is no number, unlike most vertices; if it is a name, "
            "use --format edges-named",
            row,
        )
    if len({name.lower() for name in names}) < len(names):
        log.warning("%s: names that differ only in case are different vertices", pairs.path)
    if len(pairs.ends) > 1 and pairs.ends[1:].min() > 1:
        log.warning(
            "%s: line %d was read as an edge, though its names occur nowhere else; if it is a "
            "title, begin it with #",
            *(pairs.path, pairs.line_of(0)),
        )
