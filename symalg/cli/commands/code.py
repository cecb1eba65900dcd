"""``symalg code``."""

import math
from typing import Any

import click

from symalg.cli.options import solving
from symalg.cli.output import Report
from symalg.cli.tables.layout import Column, Layout
from symalg.cli.tables.ranges import RANGE
from symalg.display.digits import outward, ratio, written

# By the bound's name, and whether there are more than two letters.
_AUTHORS = {
    ("schrijver", True): "Gijswijt, Schrijver and Tanaka",
    ("quadruple", False): "Gijswijt, Mittelmann and Schrijver",
    ("quadruple", True): "Litjens, Polak and Schrijver",
}
_TABLE = Layout(
    "code",
    {
        "length": Column("n", "n", "n"),
        "distance": Column("d", "d", "d"),
        "weight": Column("w", "w", "w"),
        "alphabet": Column("q", "q", "q", usual=2),
        "name": Column("bound", is_number=False),
    },
    (
        Column("integer_bound", "A ≤", r"A \le"),
        Column("safe_value", "<bound> ≤", r"<bound> \le"),
    ),
    "upper",
    lambda _, bound: {"integer_bound": math.floor(bound)},
)


@click.command("code")
@click.argument("length", metavar="N", type=RANGE)
@click.argument("distance", metavar="D", type=RANGE)
@click.option(
    "--alphabet",
    type=RANGE,
    default=2,
    show_default=True,
    metavar="Q",
    help="The number of letters.",
)
@click.option(
    "--bound",
    "name",
    type=click.Choice(["delsarte", "schrijver", "laurent", "quadruple"]),
    default="schrijver",
    show_default=True,
    help="The exact linear program, the one on triples, its strengthening, or that on quadruples.",
)
@click.option("--weight", type=RANGE, metavar="W", help="Take only binary words with W ones.")
@solving("integer_bound", "delsarte", "distribution", table=_TABLE)
def command(
    length: int, distance: int, alphabet: int, name: str, weight: int | None, **options: Any
) -> Report:
    """Bound the number of words of length N that differ pairwise in D or more places.

    For Q ≥ 3, schrijver is the bound of Gijswijt, Schrijver and Tanaka, and quadruple is that of
    Litjens, Polak and Schrijver.

    \b
    Example:
      symalg code 19 6
      symalg code 16..20 6,8 --table latex
    """
    from symalg.applications.codes import code_bound
    from symalg.applications.codes.words import Codes

    bound = code_bound(length, distance, alphabet=alphabet, bound=name, weight=weight, **options)
    codes, lines = str(Codes(length, distance, alphabet)), []
    if weight is not None:
        codes = f"A({length}, {distance}, {weight})"
    falls_back = bound.status != "optimal" and bound.delsarte is not None
    if falls_back:
        lines = [
            f"{codes} ≤ {bound.integer_bound}, by falling back on Delsarte's bound",
            f"the bound of Delsarte is exactly {bound.delsarte}",
        ]
    elif bound.integer_bound is not None:
        author = _AUTHORS.get((name, alphabet > 2), name.title())
        exact = bound.solution.method == "simplex"
        value = f"exactly {bound.delsarte}" if exact else f"at most {outward(bound.solution)}"
        lines = [f"{codes} ≤ {bound.integer_bound}", f"the bound of {author} is {value}"]
    report = Report.of(
        bound.solution,
        lines,
        value=bound.value,
        decimal=written(bound.decimal),
        integer_bound=bound.integer_bound,
        delsarte=bound.delsarte and ratio(bound.delsarte),
        distribution=bound.distribution,
    )
    report.falls_back = falls_back
    return report
