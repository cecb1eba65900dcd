"""Tables from spreadsheets: fields that may be quoted or hold spaces, and columns with names."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from symalg.formats.text import MOST_TITLE_LINES, SEPARATORS, Line, Text, shown

Splitter = Callable[[Line], list[bytes]]


def splitter(text: Text) -> Splitter:
    """Return what splits lines as the last one is split: at tabs, semicolons, commas or spaces."""
    last = replace(text, data=text.data.rstrip(b" \t\n" + SEPARATORS)).last()
    unquoted = re.sub(rb'"[^"]*+"', b"", last)
    # A line with just one field says nothing on the matter.
    sample = unquoted if re.search(rb"[\s,;]", unquoted) else text.data
    mark = next((m for m in (b"\t", b";", b",") if m in sample), b" ")

    def split(line: Line) -> list[bytes]:
        if b'"' in line.content:
            fields = _unquoted(text, line, mark)
        elif mark == b" ":
            return line.content.split()
        else:
            fields = [field.strip() for field in line.content.split(mark)]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    return split


def _unquoted(text: Text, line: Line, mark: bytes) -> list[bytes]:
    if line.content.count(b'"') % 2:
        raise text.error(f"a quotation mark is not closed in {shown(line.content)}", line.number)
    reader = csv.reader([line.content.decode()], delimiter=mark.decode(), skipinitialspace=True)
    try:
        return [field.encode().strip() for field in next(reader)]
    except csv.Error as error:
        raise text.error(f"cannot split the line: {error}", line.number) from None


def heading(text: Text, fits: Callable[[list[bytes]], object]) -> tuple[Line, list[bytes]] | None:
    """Return the first of the top lines whose fields, in small letters, ``fits`` accepts."""
    split = splitter(text)
    for line in islice(text.lines(), MOST_TITLE_LINES):
        if line.content.count(b'"') % 2 == 0:
            names = [field.lower() for field in split(line)]
            if fits(names):
                return line, names
    return None


def last_width(text: Text) -> int:
    """Return the number of fields on the last line."""
    end = len(text.data.rstrip())
    return len(splitter(text)(Line(text.line_at(end), text.last(), end)))


def selected(text: Text, header: Line, chosen: Sequence[int]) -> Text:
    """Return the ``chosen`` columns of the lines below ``header``, with tabs between them."""
    split, body = splitter(text), text.part(header.end)
    # Rows may begin with a number of their own, whose blank name looks like indentation.
    indented = b"\t" in text.from_line(header).data.partition(header.content)[0]
    lead = int(indented and last_width(text) > len(split(header)))
    rows, previous = [], body.first_line
    for line in body.lines():
        fields = split(line)[lead:]
        if any(fields):
            if len(fields) <= max(chosen) or not all(fields[k] for k in chosen):
                raise text.error(f"a field is missing in {shown(line.content)}", line.number)
            rows.append(b"\n" * (line.number - previous) + b"\t".join(fields[k] for k in chosen))
            previous = line.number
    return replace(body, data=b"".join(rows))
