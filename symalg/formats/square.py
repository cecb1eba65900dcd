"""A square matrix in text: plain rows, a spreadsheet with labels, or a list of lists."""

import logging
import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import NoReturn

import numpy as np

from symalg.formats import numbers
from symalg.formats.text import COMMENTS, MOST_TITLE_LINES, SEPARATORS, Line, Text, shown

log = logging.getLogger(__name__)

_INNER_LIST = re.compile(rb"\[([^\[\]]*+)\]")


@dataclass(frozen=True)
class Square:
    """The rounded ``values`` of a matrix, the ``text`` of just those, and its rows' labels.

    ``doubtful`` is a line of numbers that was taken for the columns' labels.
    """

    values: np.ndarray
    text: Text
    labels: list[str] | None = None
    doubtful: int | None = None

    def reported(self) -> "Square":
        if self.doubtful:
            log.warning("%s: line %d was read as labels", self.text.path, self.doubtful)
        return self

    def exact(self) -> np.ndarray:
        return numbers.exact(self.text, self.values.ravel()).reshape(self.values.shape)

    def line_of(self, row: int, column: int) -> int | None:
        return numbers.line_of_field(self.text, int(row) * len(self.values) + int(column))


def parse_square(text: Text) -> Square:
    """Return the matrix. A title, a line with the order, and labels may come with it.

    Examples
    --------
    >>> parse_square(Text("table", b",a,b\\na,0,1\\nb,1,0")).labels
    ['a', 'b']
    """
    text = text.uncommented(*COMMENTS)
    if start := re.search(rb"\[\s*+\[", text.data):
        return _nested(text.part(start.start()))
    text = _digits_apart(text.spaced(SEPARATORS + b'"[]'))
    count, width = text.count(), len(text.last().split())
    if not count:
        raise text.error("the file holds no matrix")
    heading = list(islice(text.lines(), MOST_TITLE_LINES + 1))
    if 0 <= count - width < len(heading):
        header = heading[count - width]
        if labelled := _labelled(text.part(header.end), header, width - 1):
            return labelled
    if count > 1 and width > 1 and not numbers.is_number(text.last().split()[0]):
        _refuse_last_line(text)
    labels = doubtful = None
    for line in heading:
        fields = line.content.split()
        numeric = numbers.mostly_numbers(line.content)
        counting = fields in ([b"%d" % width], _counted(0, width), _counted(1, width))
        if count == 1 or (numeric and not (counting and count > width)):
            break
        if numeric and len(fields) > 1:
            doubtful = line.number
        labels = [field.decode() for field in fields] if len(fields) == width > 1 else labels
        count -= 1
    text = text.from_line(line)
    width = len(line.content.split())
    values = numbers.table(text, width, f"{width} numbers, as on line {line.number}")
    if len(values) != width:
        raise text.error(f"the matrix is not square: it has {len(values)} rows of {width} numbers")
    return Square(values, text, labels if labels and len(set(labels)) == width else None, doubtful)


def _refuse_last_line(text: Text) -> NoReturn:
    raise text.error(
        f"the row {shown(text.last())} begins with a label; rows may do so only under a line "
        "with the same labels in the same order",
        text.line_at(len(text.data.rstrip())),
    )


def _counted(base: int, count: int) -> list[bytes]:
    return [b"%d" % number for number in range(base, base + count)]


def _digits_apart(text: Text) -> Text:
    """Separate the entries of rows such as ``0110``."""
    last = text.last()
    if len(last) < 2 or not last.isdigit():
        return text
    row = re.compile(rb"^[ \t]*+(\d{%d})[ \t]*+$" % len(last), re.MULTILINE)
    return replace(text, data=row.sub(lambda match: match[1].replace(b"", b" "), text.data))


def _labelled(body: Text, header: Line, order: int) -> Square | None:
    """Return the matrix if each row begins with the label that heads its column."""
    labels = [line.content.split(None, 1)[0] for line in body.lines()]
    heads = header.content.lower().split()
    if (
        order < 1
        or heads[-order:] != [label.lower() for label in labels]
        or len(set(labels)) < order
    ):
        return None
    # A full first row of numbers is data, even where it equals the first column.
    if len(heads) > order and numbers.all_numbers(header.content):
        return None
    body = body.without(rb"^[ \t]*+\S++")
    values = numbers.table(body, order, f"a label and {order} numbers")
    # A symmetric matrix that has lost its first entry looks just the same.
    plain = labels in (_counted(0, order), _counted(1, order))
    doubtful = header.number if all(map(numbers.is_number, labels)) and not plain else None
    return Square(values, body, [label.decode() for label in labels], doubtful)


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
