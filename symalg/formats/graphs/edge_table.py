"""Where the edges are in a table: below which titles, and in which columns."""

import re
from dataclasses import replace

from symalg.formats.plain import numbers
from symalg.formats.plain.table import INDEX, WEIGHT, Row, Table, are_names
from symalg.formats.plain.text import PUNCTUATION, Line, Text, shown

_LONGEST_NAME = 1000
# What the two ends of an edge are called, the surest names first.
_SURE = rb"source|target|src|dst|dest|destination|from|to|(node|vertex)[ _.]?[12]"
_SHORT = rb"head|tail|start|end|[uv][12]|id[ _.]?[12ab]|(node|vertex)[ _.]?[ab]?"
_ENDS = [
    re.compile(rb"(%s)([ _.]?(node|vertex))?([ _.]?id)?" % names, re.IGNORECASE)
    for names in (_SURE, rb"[uv]", rb"[ij]", _SHORT, rb"%s|%s|[uvij]" % (_SURE, _SHORT), rb"id")
]
# Unnamed columns as pandas saves them without the index. With spaces, it is a list's usual start.
_DEFAULT_NAMES = re.compile(rb'"?0"?([,;\t])"?1"?(\1"?2"?)?(?=\n"?\d)')


def is_edge(cells: list[bytes]) -> bool:
    return len(cells) == 2 or (len(cells) == 3 and numbers.is_figure(cells[2]))


def named_ends(names: list[bytes], sure: bool = False) -> list[int]:
    """Return the two columns that are called like the ends of an edge, or none."""
    for pattern in _ENDS[: 1 if sure else None]:
        found = [k for k, name in enumerate(names) if pattern.fullmatch(name)]
        # R calls all columns V1, V2, ...
        if len(found) == 2 and (pattern is _ENDS[0] or b"v4" not in map(bytes.lower, names)):
            return found
    return []


def header(table: Table) -> Row | None:
    """Return the row that names the columns, if there is one above the first edge."""
    edges_above = 0
    for k, (line, cells) in enumerate(table.top, start=1):
        following = table.top[k][1] if k < len(table.top) else []
        if not are_names(cells):
            if numbers.mostly_numbers(b" ".join(cells)):
                return None
        elif len(cells) > 1:
            ends = named_ends(cells)
            # Words with spaces between them may as well be a title.
            aligned = len(table.last) - len(cells) in (0, 1)
            if table.mark != b" " or aligned or ends == [0, 1]:
                if len(cells) > 2 and named_ends(cells, sure=True):
                    return line, cells
                numeric = bool(following) and all(map(numbers.is_number, following[:2]))
                words = [cells[k] for k in ends] or [c for c in cells if c and not c.isdigit()][:2]
                fits = ends or _heads_columns(table, line, cells, following)
                free = edges_above == 0 or (edges_above == 1 and numeric)
                if fits and free and not any(_occurs(word, table.text, line) for word in words):
                    lone_edge = not (following or cells[2:] or named_ends(cells, sure=True))
                    return None if lone_edge else (line, cells)
        edges_above += is_edge(cells)
    return None


def report_default_names(text: Text, table: Table) -> None:
    """Warn if the file's first line is read as an edge, though it may number the columns."""
    if text.first_line > 1 or not (match := _DEFAULT_NAMES.match(text.data)):
        return
    again = rb'\n"?(0"?%s"?1|1"?%s"?0)"?$' % (match[1], match[1])
    if match[2] or not re.search(again, table.text.data, re.MULTILINE):
        names = match[1].decode().join(["source", "target", "weight"][: 3 if match[2] else 2])
        text.warn(
            f"line 1 was read as an edge, but pandas also names columns {shown(match[0])}; if it "
            f"is no edge, replace it with {names!r}, and otherwise put that line above it"
        )


def _heads_columns(table: Table, line: Line, names: list[bytes], following: list[bytes]) -> bool:
    """Return whether unknown words stand above a column of weights or of the rows' numbers."""
    if line.content.startswith(b'"') and len(following) == len(names) + 1:
        return following[0].isdigit()
    if len(names) < 3 or not 2 < len(following) <= len(names):
        return False
    if table.mark == b" ":
        return bool(INDEX.fullmatch(names[0]) or WEIGHT.fullmatch(names[-1]))
    return any(map(numbers.is_figure, following))


def _occurs(name: bytes, text: Text, above: Line) -> bool:
    """Return whether a name occurs below a line; v3 shows that v1 is a vertex as well."""
    stem = name[:_LONGEST_NAME].rstrip(b"0123456789") or name[:_LONGEST_NAME]
    word, number = re.escape(stem), rb"\d++" * (stem != name)
    pattern = rb'%s(?<![^\s,;"]%s)%s(?![^\s,;"])' % (word, word, number)
    return text.data.find(stem, above.end) >= 0 and bool(
        re.compile(pattern).search(text.data, above.end)
    )


def headed_columns(table: Table, line: Line, names: list[bytes]) -> tuple[Table, list[int]]:
    """Return the rows below a header, and their columns of the two ends and of any weight."""
    titles = [above.number for above, _ in table.top if above.number < line.number]
    if table.mark == b" " and len(names) > len(table.last):
        names = names[:2]  # The others have spaces in them, or no cells.
    body = table.headed(line, names)
    if not body.top:
        raise table.text.error("no edge follows the names of the columns", line.number)
    names = list(body.names)
    ends = named_ends(names)
    if not ends:
        ends = [k for k, name in enumerate(names) if name and not WEIGHT.fullmatch(name)]
        if len(ends) > 2 and INDEX.fullmatch(names[ends[0]]) and body.counts(ends[0]):
            del ends[0]
        if len(ends) < 2:
            raise table.text.error("call two of the columns 'source' and 'target'", line.number)
        if len(ends) > 2 or (names[0] and ends[0]):
            taken = f"{body.title(ends[0])} and {body.title(ends[1])} were taken for them"
            table.text.warn(f"no columns are called 'source' and 'target', so {taken}")
    elif len(names) == 2 and not body.is_numeric(0) and not named_ends(names, sure=True):
        titles.append(line.number)  # Short names, such as u and v, could be vertices too.
    table.text.report_titles(titles)
    weight = body.weight_column(ends[:2])
    return body, ends[:2] + ([] if weight is None else [weight])


def below_titles(table: Table, numbered: bool | None) -> Table:
    """Drop the top rows that are no edges. ``numbered`` is None if the user has not said."""
    titles: list[Row] = []
    if numbered is not False:
        for line, _ in table.top:
            words = Text("", line.content).spaced(PUNCTUATION).data
            if numbers.mostly_numbers(words):
                body = replace(table, text=table.text.from_line(line))
                if numbered or _are_titles(titles, body):
                    table.text.report_titles([title.number for title, _ in titles])
                    return body
                break
            titles.append((line, words.split()))
    if numbered or not table.top:
        raise table.text.error("found no line with two vertex numbers")
    for k, (line, cells) in enumerate(table.top):
        cells = list(filter(None, cells))
        if is_edge(cells) or (cells[1:] and all(_occurs(c, table.text, line) for c in cells[:2])):
            table.text.report_titles([title.number for title, _ in table.top[:k]])
            return replace(table, text=table.text.from_line(line))
    return table


def _are_titles(rows: list[Row], body: Table) -> bool:
    """Return whether rows of words are titles of numbered edges, and not edges between names."""
    if not rows:
        return True
    text = body.text.spaced(PUNCTUATION)
    width = len(text.last().split())
    edge_like = [(line, words) for line, words in rows if is_edge(words) and len(words) == width]
    if len(edge_like) > 1 or not has_numbered_ends(text):
        return False
    for line, words in edge_like:
        if any(map(numbers.is_number, words[:2])):
            counted = next(text.lines()).content.split()[1:] == [b"%d" % (text.count() - 1)]
            raise text.error(
                f"{shown(b' '.join(words))} may be a title, or an edge between named vertices; "
                f"say which with --format {'gset, ' * counted}edges-0, edges-1 or edges-named",
                line.number,
            )
    return True


def has_numbered_ends(words: Text) -> bool:
    """Return whether all lines begin with two numbers; a weight that is none is a later error."""
    return all(
        numbers.all_numbers(b" ".join(line.content.split(None, 2)[:2]))
        for piece in words.pieces()
        if piece.data.translate(None, b"0123456789+-./ \t\n")
        and not numbers.all_numbers(piece.data)
        for line in piece.lines()
    )
