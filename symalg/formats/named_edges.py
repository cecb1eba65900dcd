"""Edge lists whose vertices have names, which may be quoted or hold spaces."""

import logging
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from symalg.errors import FormatError
from symalg.formats import columns, edges, numbers
from symalg.formats.text import MOST_TITLE_LINES, Text, shown
from symalg.groups.graph import ListedGraph

log = logging.getLogger(__name__)

_LONGEST_NAME = 1000
_COLUMN_NAME = re.compile(
    rb"(source|target|src|dst|dest|destination|from|to|head|tail|start|end|[uvij]"
    rb"|(node|vertex|id)[ _]?[12ab]?|[uv][12])([ _]?(node|vertex))?([ _]?id)?",
    re.IGNORECASE,
)


def is_edge(fields: list[bytes]) -> bool:
    return len(fields) == 2 or (len(fields) == 3 and numbers.is_number(fields[2]))


def are_column_names(fields: list[bytes]) -> bool:
    return len(fields) > 1 and all(map(_COLUMN_NAME.fullmatch, fields[:2]))


def named_graph(text: Text, guessed: bool) -> ListedGraph:
    """Return the graph on the names that occur. ``guessed`` says that the user named no format."""
    from symalg.formats.words import number_words  # It loads numba, which no other reader needs.

    split = columns.Splitter(text)
    text = _below_title(text, split)
    width = next((3 if len(fields) > 2 else 2 for fields in map(split, text.lines()) if fields), 2)

    def line_of(row: int) -> int:
        return next(islice(_records(text, split, width), int(row), None))[0]

    named, spelled = [], []
    for piece in text.pieces():
        fields = split.plain_rows(piece, width) or [
            field for _, row in _records(piece, split, width) for field in row
        ]
        if width == 3:
            spelled.append(b"\n".join([*fields[2::3], b""]))
            del fields[2::3]
        named.append(b"\n".join([*fields, b""]))
    (ends, places), (kinds, spellings) = (number_words(b"".join(w)) for w in (named, spelled))
    weights = []
    for kind, field in enumerate(spellings):
        try:
            weights.append(numbers.rational(text, field, None))
        except FormatError as error:
            raise text.error(error.reason, line_of(int((kinds == kind).argmax()))) from None
    exact = numbers.exact_array(weights)[kinds] if weights else None
    pairs = edges.Pairs(text.path, ends.reshape(-1, 2), exact, line_of)
    if guessed:
        _warn_of_doubts(pairs, places)
    return edges.simple_graph(*edges.in_order(pairs, [name.decode() for name in places]))


def _records(text: Text, split: columns.Splitter, width: int) -> Iterator[tuple[int, list[bytes]]]:
    """Yield the line and the fields of each edge."""
    for line in text.lines():
        if fields := split(line):
            if len(fields) != width or not all(fields):
                layout = "two vertices" + " and a weight" * (width == 3)
                raise text.error(f"expected {layout}, not {shown(line.content)}", line.number)
            yield line.number, fields


def _below_title(text: Text, split: columns.Splitter) -> Text:
    """Drop top lines that are no edges or name the columns, unless their words are vertices."""
    titles: list[int] = []
    headed = False
    for line in islice(text.lines(), MOST_TITLE_LINES):
        fields = split(line)
        recurring = [_occurs(name, text.data, line.end) for name in fields[:2]]
        naming = are_column_names(fields) and not any(recurring)
        # Short names, such as u and v, could be vertices too.
        certain = naming and all(len(name) > 1 and name.isalpha() for name in fields[:2])
        if naming and line.end < len(text.data.rstrip()):
            titles += [line.number] * (not certain)
            headed = True
        elif certain:
            raise text.error("no edge follows the names of the columns", line.number)
        elif is_edge(fields) or (len(fields) > 1 and (any if headed else all)(recurring)):
            text.report_titles(titles)
            return text.from_line(line)
        elif fields:
            titles.append(line.number)
    return text


def _occurs(name: bytes, data: bytes, start: int) -> bool:
    """Return whether a name occurs after ``start``; v3 shows that v1 is a vertex as well."""
    stem = name[:_LONGEST_NAME].rstrip(b"0123456789") or name[:_LONGEST_NAME]
    word, number = re.escape(stem), rb"\d++" * (stem != name)
    pattern = rb'%s(?<![^\s,;"]%s)%s(?![^\s,;"])' % (word, word, number)
    return bool(re.compile(pattern).search(data, start))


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
    (apart,) = np.nonzero((np.bincount(pairs.ends.ravel())[pairs.ends] == 1).all(axis=1))
    if len(pairs.ends) > 1 and apart.tolist() == [0]:
        raise pairs.error(
            f"{shown(names[0])} and {shown(names[1])} occur nowhere else, so this line may be a "
            "title or an edge; say which with --format edges-titled or edges-named",
            0,
        )
    if len(apart) > 1 and apart[0] == 0:
        log.warning(
            "%s: line %d was read as an edge, though its names occur nowhere else; if it is a "
            "title, use --format edges-titled",
            *(pairs.path, pairs.line_of(0)),
        )
