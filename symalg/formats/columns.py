"""Tables from spreadsheets: fields that may be quoted or hold spaces, and columns with names."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from symalg.formats.text import MOST_TITLE_LINES, SEPARATORS, Line, Text, shown

_WORD = rb'[^\s,;"]++'
_LETTER = re.compile(rb"[a-zA-Z]")


class Splitter:
    """Splits lines as the last one of a text is split: at tabs, semicolons, commas or spaces."""

    def __init__(self, text: Text) -> None:
        filled = replace(text, data=text.data.rstrip(b" \t\n" + SEPARATORS))
        unquoted = re.sub(rb'"[^"]*+"', b"", filled.last())
        # A line with just one field says nothing on the matter.
        sample = unquoted if re.search(rb"[\s,;]", unquoted) else text.data
        self._text = text
        self._mark = next((mark for mark in (b"\t", b";", b",") if mark in sample), b" ")
        self.last_width = len(self(Line(filled.line_at(len(filled.data)), filled.last(), 0)))

    def __call__(self, line: Line) -> list[bytes]:
        if b'"' in line.content:
            fields = self._unquoted(line)
        elif self._mark == b" ":
            return line.content.split()
        else:
            fields = [field.strip() for field in line.content.split(self._mark)]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def plain_rows(self, piece: Text, width: int) -> list[bytes] | None:
        """Return all fields at once if every line is just ``width`` words, which is far quicker."""
        gap = rb"[ \t]++" if self._mark == b" " else rb" *+%s *+" % self._mark
        rows = rb"(?:\s*+%s[ \t]*+(?:\n|\Z))*+\s*+" % gap.join([_WORD] * width)
        return piece.spaced().data.split() if re.fullmatch(rows, piece.data) else None

    def _unquoted(self, line: Line) -> list[bytes]:
        if line.content.count(b'"') % 2:
            raise self._text.error(
                f"a quotation mark is not closed in {shown(line.content)}", line.number
            )
        lines, mark = [line.content.decode()], self._mark.decode()
        try:
            fields = next(csv.reader(lines, delimiter=mark, skipinitialspace=True))
        except csv.Error as error:
            raise self._text.error(f"cannot split the line: {error}", line.number) from None
        return [field.encode().strip() for field in fields]


def heading(text: Text, fits: Callable[[list[bytes]], object]) -> tuple[Line, list[bytes]] | None:
    """Return the first of the top lines whose fields, in small letters, ``fits`` accepts."""
    top = [line for line in islice(text.lines(), MOST_TITLE_LINES) if _LETTER.search(line.content)]
    if not top:
        return None
    split = Splitter(text)
    for line in top:
        if line.content.count(b'"') % 2 == 0:
            names = [field.lower() for field in split(line)]
            # Words with spaces between them may as well be a title.
            aligned = len(names) == split.last_width or re.search(rb"[,;\t]", line.content)
            if aligned and fits(names):
                return line, names
    return None


def selected(text: Text, header: Line, chosen: Sequence[int]) -> Text:
    """Return the ``chosen`` columns of the lines below ``header``, with tabs between them."""
    split, body = Splitter(text), text.part(header.end)
    # Rows may begin with a number of their own, whose blank name looks like indentation.
    indented = b"\t" in text.from_line(header).data.partition(header.content)[0]
    lead = int(indented and split.last_width > len(split(header)))
    rows, previous = [], body.first_line
    for line in body.lines():
        fields = split(line)[lead:]
        if any(fields):
            if len(fields) <= max(chosen) or not all(fields[k] for k in chosen):
                raise text.error(f"a field is missing in {shown(line.content)}", line.number)
            rows.append(b"\n" * (line.number - previous) + b"\t".join(fields[k] for k in chosen))
            previous = line.number
    return replace(body, data=b"".join(rows))
