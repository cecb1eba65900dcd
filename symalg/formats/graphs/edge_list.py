"""Edge lists: two vertices a row, numbered or named, and perhaps a weight."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from symalg.errors import FormatError
from symalg.formats.graphs import edge_table, edges
from symalg.formats.graphs.gset import headed_graph, parse_gset
from symalg.formats.plain import numbers
from symalg.formats.plain.table import Table
from symalg.formats.plain.text import COMMENTS, PUNCTUATION, SEPARATORS, Text, shown
from symalg.groups.graphs.graph import ListedGraph

_BRACKETED_LINE = re.compile(rb"[(\[][\d\s,.;+-]*+[)\]][\s,;)\]]*+$")
_PAIR = re.compile(rb"[\[({]\s*+\d{1,15}\s*+,\s*+\d{1,15}\s*+[\])}]\s*+,?")
_LIST = re.compile(rb"\s*+[\[{]\s*+([\[({].*)[\]}][\s;]*+", re.DOTALL)
_PERCENT = re.compile(rb'%(?<=\d%)[ \t"]*+(?:[,;\n]|\Z)')
# NetworkX ends each line with the edge's attributes.
_ATTRIBUTES = re.compile(rb"\{(?:['\"][^{}\n]*+)?\}[ \t]*+$", re.MULTILINE)
_WEIGHT = re.compile(rb"""['"]weight['"]: *(?:np\.\w+\()?([^\s,})]+)""")


def parse_edge_list(
    text: Text, base: int | None = None, named: bool = False, may_be_gset: bool = False
) -> ListedGraph:
    """Return the graph of an edge list, whose vertices count from ``base`` if that is given.

    If they are ``named``, the graph has just those that occur, even if they look like numbers.

    Examples
    --------
    >>> parse_edge_list(Text("path", b"b,a\\na,c")).names
    ['b', 'a', 'c']
    """
    if not named and is_list_of_pairs(text, guessed=may_be_gset):
        return _numbered(_bracketed_pairs(text), base)
    numbered = False if named else None if base is None else True
    table = Table.of(_tidied(text), only_names=named)
    if header := edge_table.header(table):
        table, chosen = edge_table.headed_columns(table, *header)
    else:
        edge_table.report_default_names(text, table)
        table = edge_table.below_titles(table, numbered)
        cut = table.top[0][0].content.endswith(table.mark) and all(table.last)
        chosen = [0, 1, 2][: max(2, sum(map(bool, table.top[0][1])), len(table.last) * cut)]
        if (
            chosen[2:]
            and table.mark != b" "
            and len(table.top) > 2
            and table.counts(0)
            and table.top[0][1][0] == b"0"
        ):
            text.warn(
                "column 3 was taken for the weights; if column 1 numbers the rows, add a first "
                "line of names: id, source, target"
            )
    if not named and (words := _plain_numbers(table, chosen)):
        widths = [len(line.content.split(None, 3)) for line in islice(words.lines(), 2)]
        may_be_gset = may_be_gset and _may_count(table, words, widths)
        if may_be_gset and _is_header(words, widths):
            try:
                return parse_gset(words)
            except FormatError:
                # A row that ends in an empty cell may be a faulty edge, and is refused as one.
                if not table.top[0][0].content.endswith(table.mark):
                    raise
                may_be_gset = False
        try:
            pairs = edges.listed_pairs(words)
        except FormatError:
            pairs = _cell_pairs(table, chosen, numbered)[0]  # This names the cell at fault.
        if may_be_gset and widths == [2, 2] and _first_pair_is_header(pairs):
            rest = edges.Pairs(text.path, pairs.ends[1:], None, lambda row: pairs.line_of(row + 1))
            return headed_graph(rest, *pairs.ends[0].tolist())
        if not table.names or (pairs.weights is None) == (len(chosen) == 2):
            return _numbered(pairs, base)
    pairs, names = _cell_pairs(table, chosen, numbered)
    if names is None:
        return _numbered(pairs, base)
    if not named:
        _warn_of_doubts(pairs, names, headed=bool(table.names))
    return edges.simple_graph(*edges.in_order(pairs, [name.decode() for name in names]))


def parse_titled_edge_list(text: Text) -> ListedGraph:
    """Return the graph on the names that occur below the first line that is not a comment."""
    text = text.uncommented_between_words()
    title = text.first()
    return parse_edge_list(text.part(title.end) if title else text, named=True)


def _tidied(text: Text) -> Text:
    """Drop comments and brackets, and of an edge's attributes keep only the weight."""
    text = text.uncommented_between_words()
    if (bare := text.uncommented(*COMMENTS)).data != text.data and not _PERCENT.search(text.data):
        with suppress(FormatError):  # Among numbers, a comment needs no space before it.
            if numbers.all_numbers(numbers.without_title(bare.spaced(PUNCTUATION)).data):
                text = bare
    if _BRACKETED_LINE.match(text.last()):
        return text.spaced(b"()[]")
    if b"{" not in text.data:
        return text
    default = b"1" if _WEIGHT.search(text.data) else b""
    data = text.data.replace(b"{}\n", default + b"\n")
    return replace(text, data=_ATTRIBUTES.sub(lambda m: [*_WEIGHT.findall(m[0]), default][0], data))


def _plain_numbers(table: Table, chosen: list[int]) -> Text | None:
    """Return the rows as words if they are just numbered edges, which are read far quicker."""
    if chosen != list(range(max(len(table.names), len(chosen)))):
        return None
    words = table.words()
    return words if words and edge_table.has_numbered_ends(words) else None


def _cell_pairs(
    table: Table, chosen: list[int], numbered: bool | None
) -> tuple[edges.Pairs, list[bytes] | None]:
    """Return the edges in the chosen columns, and the vertices' names unless they are numbers."""
    weighted, text = len(chosen) == 3, table.text
    runs, kinds, spellings = [], [], dict[bytes, int]()
    for cells in table.columns(chosen, "two vertices" + " and a weight" * weighted):
        if weighted:
            kinds += [spellings.setdefault(cell, len(spellings)) for cell in cells[2::3]]
            del cells[2::3]
        runs.append(b"\n".join([*cells, b""]))
    weights = None
    if weighted:
        values = numbers.figures(text, list(spellings), lambda k: table.line_of(kinds.index(k)))
        weights = numbers.exact_array(values)[kinds]
    listed, names = Text(text.path, b"".join(runs)), None
    if numbered or (
        numbered is None and b" " not in listed.data and numbers.all_numbers(listed.data)
    ):
        try:
            ends = numbers.integers(listed, numbers.table(listed, 1, "a number"), "the vertex")
        except FormatError as error:
            raise text.error(error.reason, table.line_of(((error.line or 1) - 1) // 2)) from None
    else:
        from symalg.formats.plain.words import (
            number_words,  # It loads numba, as no other reader does.
        )

        ends, names = number_words(listed.data)
    return edges.Pairs(text.path, ends.reshape(-1, 2), weights, table.line_of), names


def is_list_of_pairs(text: Text, guessed: bool = True) -> bool:
    """Return whether this is ``[(1, 2), (2, 3), ...]``, as Python and GAP print edges."""
    # Two pairs in square brackets are a matrix, unless the user has named the format.
    match = _LIST.fullmatch(text.data)
    if not match or (guessed and text.data.count(b"[") == 3):
        return False
    return not _PAIR.sub(b"", match[1]).strip()


def _bracketed_pairs(text: Text) -> edges.Pairs:
    text = text.spaced(SEPARATORS + b"()[]{}")
    ends = numbers.stream(text).astype(np.int64).reshape(-1, 2)
    return edges.Pairs(text.path, ends, None, lambda row: numbers.line_of_field(text, 2 * row))


def _may_count(table: Table, words: Text, widths: list[int]) -> bool:
    """Return whether the first row may count the others. Below names, it must be no edge."""
    first = next(words.lines()).content.split()
    if not table.names:
        return all(table.top[0][1])
    no_edge = len(first) == 1 or widths == [2, 3] or first[0] == first[1]
    return no_edge and (table.mark == b" " or first[1:] == [b"%d" % (words.count() - 1)])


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
        pairs.warn(
            f"only {len(used)} of the numbers {base} to {largest} occur, so they were taken as "
            f"names; --format edges-{base} makes the others isolated vertices"
        )
        ranked = replace(pairs, ends=np.searchsorted(used, pairs.ends))
        return edges.simple_graph(ranked, used.tolist())
    if len(used) < order:
        pairs.warn(
            f"{order - len(used)} of the numbers {base} to {largest} are on no edge, and were taken"
            " as isolated vertices; --format edges-named leaves them out"
        )
    return edges.counted_graph(pairs, order, base)


def _warn_of_doubts(pairs: edges.Pairs, names: list[bytes], headed: bool) -> None:
    words = [k for k, name in enumerate(names) if not name.isdigit()]
    if 0 < len(words) <= len(names) / 2:
        row = int((pairs.ends == words[0]).any(axis=1).argmax())
        raise pairs.error(
            f"{shown(names[words[0]])} is no number, unlike most vertices; if it is a name, "
            "use --format edges-named",
            row,
        )
    if len({name.lower() for name in names}) < len(names):
        pairs.warn("names that differ only in case are different vertices")
    if headed:
        return
    (apart,) = np.nonzero((np.bincount(pairs.ends.ravel())[pairs.ends] == 1).all(axis=1))
    if len(pairs.ends) > 1 and apart.tolist() == [0]:
        raise pairs.error(
            f"{shown(names[0])} and {shown(names[1])} occur nowhere else, so this line may be a "
            "title or an edge; say which with --format edges-titled or edges-named",
            0,
        )
    if len(apart) > 1 and apart[0] == 0:
        pairs.warn(
            f"line {pairs.line_of(0)} was read as an edge, though its names occur nowhere else; if "
            "it is a title, use --format edges-titled"
        )
