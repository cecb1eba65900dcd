"""A square matrix in text: plain rows, a spreadsheet with labels, or a list of lists."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from symalg.errors import FormatError
from symalg.formats.plain import numbers
from symalg.formats.plain.table import Table, are_names, is_count
from symalg.formats.plain.text import COMMENTS, PUNCTUATION, Line, Text, shown

_CELLS_THAT_TELL = 20
_FIRST_LINES = 10**6
_EMPTY_END = re.compile(rb'^[ "]*+[,;\t]|[,;\t][ "]*+$', re.MULTILINE)
_INNER_LIST = re.compile(rb"\[([^\[\]]*+)\]")


@dataclass(frozen=True)
class Square:
    """The rounded ``values`` of a matrix, the ``text`` of just those, and its rows' labels.

    ``doubts`` say what was assumed.
    """

    values: np.ndarray
    text: Text
    labels: list[str] | None = None
    doubts: Sequence[str] = ()

    def reported(self) -> "Square":
        for doubt in self.doubts:
            self.text.warn(doubt)
        return self

    def exact(self) -> np.ndarray:
        return numbers.exact(self.text, self.values.ravel()).reshape(self.values.shape)

    def line_of(self, row: int, column: int) -> int | None:
        return numbers.line_of_field(self.text, int(row) * len(self.values) + int(column))


def parse_square(text: Text, blank: bytes | None = None) -> Square:
    """Return the matrix. A title, a line with the order, and labels may come with it.

    An empty cell stands for ``blank``, and is refused if that is None.

    Examples
    --------
    >>> parse_square(Text("table", b",a,b\\na,0,1\\nb,1,0")).labels
    ['a', 'b']
    """
    text = text.uncommented(*COMMENTS)
    if start := re.search(rb"\[\s*+\[", text.data):
        return _nested(text.part(start.start()))
    text = _with_empty_column(_digits_apart(text.spaced(b"[]")), blank)
    try:
        return _tabular(Table.of(text), blank)
    except FormatError:
        if b"\t" in text.data:
            with suppress(FormatError):  # Tabs may be just white space, as in "a 0<tab>1".
                return _tabular(Table.of(text.spaced(b"\t")), blank)
        raise


def _with_empty_column(text: Text, blank: bytes | None) -> Text:
    """Keep a square of cells whose first or last column is empty from passing for a smaller one."""
    lines = text.data.split(b"\n") if _EMPTY_END.search(text.data, 0, _FIRST_LINES) else []
    filled = [k for k, line in enumerate(lines) if line.strip(b" ")]
    n = len(filled)
    marks = (m for m in (b"\t", b";", b",") if all(lines[k].count(m) == n - 1 for k in filled))
    if n < 2 or (mark := next(marks, None)) is None:
        return text
    cells = np.array([[cell.strip(b' "') for cell in lines[k].split(mark)] for k in filled], object)
    given = cells != b""
    if not given.any() or not all(map(numbers.is_figure, set(cells[given]))):
        return text
    if blank is not None and not (np.triu(given).any() and np.tril(given).any()):
        for k, row in zip(filled, cells, strict=True):
            lines[k] = mark.join(cell or blank for cell in row)
        return replace(text, data=b"\n".join(lines))
    for column in 0, n - 1:
        if not given[:, column].any() and given.sum() == n * (n - 1):
            rest = np.delete(cells[1:], column, axis=1)
            # If the rest is symmetric, the first line is far likelier to be labels.
            if n == 2 or (rest != rest.T).any():
                raise text.error(
                    f"column {column + 1} of {n} is empty; if the first line holds labels instead, "
                    "delete that column",
                    text.first_line + filled[0],
                )
    return text


def _tabular(table: Table, blank: bytes | None) -> Square:
    text = table.text
    if not table.top:
        raise text.error("the file holds no matrix")
    count, width = table.text.spaced(PUNCTUATION).count(), len(table.last)
    for above, (line, cells) in enumerate(table.top, start=1):
        if labelled := _labelled(table, line, cells, count - above, blank):
            return labelled
    if count > 1 and width > 1 and table.last[0] and not numbers.is_figure(table.last[0]):
        raise text.error(
            f"the row {shown(table.text.last())} begins with a label; rows may do so only under a "
            "line with the same labels, and there is none",
            table.line_of(count - 1),
        )
    labels, doubts = None, []
    for line, cells in table.top:
        numeric = numbers.mostly_numbers(line.content, PUNCTUATION)
        counting = cells == [b"%d" % width] or (len(cells) == width and is_count(cells))
        if count == 1 or (numeric and not (counting and count > width)):
            break
        if numeric and len(cells) > 1:
            doubts = [f"line {line.number} was read as labels"]
        if len(cells) == width > 1 and not any(cell.endswith(b",") for cell in cells):
            labels = [cell.decode() for cell in cells]
        count -= 1
    body = replace(table, text=table.text.from_line(line))
    width = max(len(cells) for _, cells in [*body.top[:2], (line, body.last)] if cells)
    width = len(body.top[0][1]) if table.mark == b" " else width
    if count != width:
        _entries(body, 0, width, blank)  # A faulty row is the likelier cause.
        raise text.error(
            f"the matrix is not square: it has {count} rows of {width} numbers (a list of edges "
            "with further columns needs a first line of names: source, target, weight)"
        )
    square = _entries(body, 0, count, blank)
    labels = labels if labels and len(labels) == len(set(labels)) == count else None
    return replace(square, labels=labels, doubts=[*doubts, *square.doubts])


def _entries(
    body: Table, start: int, width: int, blank: bytes | None, chosen: Sequence[int] = ()
) -> Square:
    """Return the ``width`` numbers that each row has after ``start`` cells, or those ``chosen``."""
    order = len(chosen) or width
    if not chosen and not any(re.search(rb"[\s,;]", cell) for cell in body.sample(0) * start):
        with suppress(FormatError):  # Plain numbers are read far quicker.
            if words := body.words():
                words = words.without(rb"^[ \t]*+\S++") if start else words
                return Square(numbers.table(words, order, ""), words)
    text, lines, entries, doubts = body.text, [], [], list[str]()
    for line, cells in body.rows():
        row = cells[start:]
        # A row that just stops short may have been cut off.
        whole = text.indented(line)
        marked = body.mark != b" " and whole.count(body.mark) + 1 >= start + width
        if len(row) > width or (len(row) < width and not marked):
            raise text.error(f"expected {width} numbers, not {shown(line.content)}", line.number)
        row += [b""] * (width - len(row))
        row = [row[k] for k in chosen] or row
        if not all(row):
            if blank is None:
                column = start + row.index(b"") + 1
                raise text.error(f"the cell in column {column} is empty", line.number)
            doubts = doubts or [f"empty cells were read as 0, the first on line {line.number}"]
        lines.append(line.number)
        entries += [cell or blank or b"" for cell in row]
    distinct = list(dict.fromkeys(entries))
    values = numbers.figures(
        text, distinct, lambda k: lines[entries.index(distinct[k]) // order], doubts
    )
    plain = {cell: str(value).encode() for cell, value in zip(distinct, values, strict=True)}
    rows = [b""] * (lines[-1] if lines else 0)
    for k, number in enumerate(lines):
        rows[number - 1] = b" ".join(map(plain.__getitem__, entries[k * order : (k + 1) * order]))
    text = Text(text.path, b"\n".join(rows))
    return Square(numbers.table(text, order, f"{order} numbers"), text, doubts=doubts)


def _digits_apart(text: Text) -> Text:
    """Separate the entries of rows such as ``0110``."""
    last = text.without_empty_end().last().strip(PUNCTUATION)
    if len(last) < 2 or not last.isdigit():
        return text
    row = re.compile(rb'^[ \t"]*+(\d{%d})[ \t",;]*+$' % len(last), re.MULTILINE)
    return replace(text, data=row.sub(lambda match: match[1].replace(b"", b" "), text.data))


def _labelled(
    table: Table, header: Line, heads: list[bytes], order: int, blank: bytes | None
) -> Square | None:
    """Return the matrix if each row begins with the label that heads its column, or its number."""
    # A full first row of numbers is data, even where it equals the first column.
    full = all(map(numbers.is_figure, heads[:_CELLS_THAT_TELL]))
    if not 1 <= order <= len(heads) or (len(heads) > order and full):
        return None
    body, names, heads = table.below(header), heads, heads[-order:]
    if len(body.last) > (order + 1 if names[0] else max(order + 1, len(names))):
        return None
    first = re.compile(rb'"[^"]*"|[^%s]*' % (rb"\s" if table.mark == b" " else table.mark))
    cells = (match[0] for line in body.text.lines() if (match := first.match(line.content)))
    labels = [label for cell in cells if (label := cell.strip(b' "'))]
    same = list(map(_essence, heads)) == list(map(_essence, labels))
    if not same and order > 2 and len(labels) == order and set(labels) <= set(names[1:]):
        return _by_name(body, names, labels, blank) if not names[0] else None
    if not same:
        if len(body.last) != order + 1 or not is_count(labels) or not are_names([b"", *heads]):
            return None
        labels = heads
    if len(set(labels)) < order or not all(labels):
        return None
    square = _entries(body, 1, order, blank)
    # A symmetric matrix that has lost its first entry looks just the same.
    doubtful = all(map(numbers.is_number, labels)) and not is_count(labels)
    doubts = [f"line {header.number} was read as labels"] * doubtful
    return replace(square, labels=[s.decode() for s in labels], doubts=[*doubts, *square.doubts])


def _by_name(body: Table, names: list[bytes], labels: list[bytes], blank: bytes | None) -> Square:
    """Return the matrix whose columns are in another order than its rows, or among others."""
    places = {name: k for k, name in enumerate(names)}
    if len(set(labels)) < len(labels) or len(places) < len(names):
        raise body.text.error("a label is given twice", body.text.first_line)
    square = _entries(body, 1, len(names) - 1, blank, [places[label] - 1 for label in labels])
    others = [f"column {shown(name)} was ignored" for name in sorted(set(names[1:]) - set(labels))]
    return replace(square, labels=[s.decode() for s in labels], doubts=[*others, *square.doubts])


def _essence(label: bytes) -> bytes:
    """Return what is left of a label when R makes it a column's name: 7 is X7, and a b is a.b."""
    return re.sub(rb"^x(?=\d)|(?<!\d)[ .]", b"", label.lower())


def _nested(text: Text) -> Square:
    """Read a list of lists, whose rows may be broken over lines."""
    end = re.search(rb"\][\s,]*+\]", text.data)
    if end is None:
        raise text.error("the list of rows is never closed", text.first_line)
    if extra := re.compile(rb"[^\s;)]").search(text.data, end.end()):
        raise text.error("unexpected text after the matrix", text.line_at(extra.start()))
    text = text.part(0, end.end()).spaced()
    rows = list(_INNER_LIST.finditer(text.data))
    for k, row in enumerate(rows):
        if (width := len(row[1].split())) != len(rows):
            raise text.error(
                f"the matrix is not square: it has {len(rows)} rows, and row {k + 1} has "
                f"{width} numbers",
                text.line_at(row.start()),
            )
    text = text.spaced(b"[]")
    values = numbers.stream(text)
    if not rows or len(values) != len(rows) ** 2:
        raise text.error("expected a list of rows, each a list of numbers", text.first_line)
    return Square(values.reshape(len(rows), -1), text)
