"""``symalg qap``."""

from typing import Any

import click

from symalg.cli.discrete import bound_lines, discrete_answer
from symalg.cli.options import solving
from symalg.cli.output import Answer


@click.command("qap")
@click.argument("file")
@click.option(
    "--relaxation",
    type=click.Choice(["dnn", "gangster"]),
    default="dnn",
    show_default=True,
    help="Doubly nonnegative, or weaker and smaller.",
)
@solving
def command(file: str, **options: Any) -> Answer:
    """Bound a quadratic assignment problem from below, and find a cheap assignment.

    FILE is in QAPLIB's format: the size, then the matrices A and B. The permutation p costs the
    sum of A[i, j] B[p(i), p(j)].

    \b
    Example:
      symalg qap data/ring-on-cube.dat
    """
    from symalg.api.qap import qap_bound

    bound = qap_bound(file, **options)
    return discrete_answer(bound, bound_lines(bound, "least cost"), "an assignment", from_one=True)
