"""One table in four languages. Whatever is not a `Formula` stays plain text in each of them."""

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from symalg.display.spelling import readable

_LATEX = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    # In braces, since after a line break these would begin its optional argument.
    **{sign: "{" + sign + "}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_MATH = {"≤": r"$\le$", "≥": r"$\ge$", "ϑ": r"$\vartheta$", "α": r"$\alpha$"}
# LaTeX breaks no lines in a plain column, so text of more characters gets a paragraph.
_LONG = 60
_CONTROL = re.compile(r"[\x00-\x1f\x7f]+")


@dataclass(frozen=True)
class Formula:
    """Mathematics of our own making, as Unicode text and for LaTeX's math mode."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


Cell = str | Formula


def number(digits: object) -> Formula:
    """Return an integer, a fraction or a decimal, in the digits in which it is written."""
    return Formula(f"{digits}", re.sub(r"e\+?(-?)0*(\d+)$", r" \\cdot 10^{\1\2}", f"{digits}"))


@dataclass(frozen=True)
class Table:
    """Rows under a heading, which may be empty, with sentences below them.

    Examples
    --------
    >>> table = Table(["name", "x"], [["=A1 & 5%", number(-2)]])
    >>> print(table.csv())
    name,x
    '=A1 & 5%,-2
    >>> print(table.latex().splitlines()[4])
    =A1 \\& 5\\% & $-2$ \\\\
    """

    heading: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    title: str = ""

    def _to_the_right(self) -> list[bool]:
        """Tell for each column whether it holds only numbers."""
        return [
            any(column) and all(isinstance(cell, Formula) or not cell for cell in column)
            for column in zip(*self.rows, strict=True)
        ]

    def csv(self) -> str:
        stream = io.StringIO()
        rows = ([_for_spreadsheet(cell) for cell in row] for row in [self.heading, *self.rows])
        csv.writer(stream, lineterminator="\n").writerows(rows)
        return stream.getvalue().removesuffix("\n")

    def markdown(self) -> str:
        rows = [[_for_markdown(cell) for cell in row] for row in [self.heading, *self.rows]]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        shapes = list(zip(widths, self._to_the_right(), strict=True))
        rows.insert(1, ["-" * (width - 1) + "-:"[right] for width, right in shapes])
        formats = [f"{{:{'<>'[right]}{width}}}" for width, right in shapes]
        lines = [f"| {' | '.join(map(str.format, formats, row))} |" for row in rows]
        return "\n\n".join(["\n".join(lines), *map(_for_markdown, self.notes)])

    def latex(self) -> str:
        """Return a ``tabular`` that needs no package."""

        def line(row: Sequence[Cell]) -> str:
            return " & ".join(map(_for_latex, row)) + r" \\"

        sides = ["lr"[right] for right in self._to_the_right()]
        for k, column in enumerate(zip(*self.rows, strict=True)):
            if any(isinstance(cell, str) and len(cell) > _LONG for cell in column):
                sides[k] = r"p{0.6\linewidth}"
        across = rf"\multicolumn{{{len(sides)}}}{{p{{0.8\linewidth}}}}"
        return "\n".join(
            [
                rf"\begin{{tabular}}{{{''.join(sides)}}}",
                *([rf"{across}{{{_for_latex(self.title)}}} \\"] if self.title else []),
                r"\hline",
                *([line(self.heading), r"\hline"] if self.heading else []),
                *map(line, self.rows),
                r"\hline",
                *(rf"{across}{{\footnotesize {_for_latex(note)}}} \\" for note in self.notes),
                r"\end{tabular}",
            ]
        )

    def html(self) -> str:
        sides = [("left", "right")[right] for right in self._to_the_right()]

        def line(row: Sequence[Cell], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align:{side}">{html.escape(str(cell))}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        return "\n".join(
            [
                # The classes keep MathJax from reading a $ in a name as the start of a formula.
                '<div class="tex2jax_ignore mathjax_ignore">',
                *([f"<p><b>{html.escape(self.title)}</b></p>"] if self.title else []),
                "<table>",
                *([f"<thead>{line(self.heading, 'th')}</thead>"] if self.heading else []),
                "<tbody>",
                *(line(row, "td") for row in self.rows),
                "</tbody></table>",
                *(f"<p>{html.escape(note)}</p>" for note in self.notes),
                "</div>",
            ]
        )


def _for_spreadsheet(cell: Cell) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    if isinstance(cell, Formula):
        return cell.text
    text = _CONTROL.sub(" ", cell)
    # A narrow console will turn a minus sign into a hyphen.
    return "'" * readable(text, "ascii").lstrip().startswith(tuple("=+-@")) + text


def _for_markdown(cell: Cell) -> str:
    if isinstance(cell, Formula):
        return cell.text
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", _CONTROL.sub(" ", cell))


def _for_latex(cell: Cell) -> str:
    if isinstance(cell, Formula):
        return f"${cell.latex}$"
    parts = re.split(f"([{''.join(_MATH)}])", _CONTROL.sub(" ", cell))
    escapes = str.maketrans(_LATEX)
    text = "".join(_MATH.get(part) or readable(part, "ascii").translate(escapes) for part in parts)
    return re.sub("-(?=-)", "-{}", text)  # Two hyphens would become a dash.
