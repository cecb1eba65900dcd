"""The options that commands share, and the frame in which every command runs."""

import functools
import itertools
import os
from collections.abc import Callable, Sequence
from typing import Any

import click

from symalg.cli.certifying import certificate_option, certifying
from symalg.cli.output import Report, print_json
from symalg.cli.plotting import drawing
from symalg.cli.progress import reporting
from symalg.cli.tables.layout import Layout
from symalg.cli.tables.ranges import is_table
from symalg.cli.time_limit import limiting
from symalg.errors import InputError
from symalg.runtime.cluster import dask_client
from symalg.runtime.progress import Run, run
from symalg.solver.registry import DEFAULT_TOLERANCE, METHODS

Command = Callable[..., Any]

# The parameters that name files.
_OUTPUTS = ("output", "export", "certificate", "plot", "save")
_INPUTS = ("file", "source", "group", "weights", "relations", "matrices", "load")


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda c, option: option(c), reversed(options), command)


def _choice(name: str, choices: Sequence[str], text: str) -> Callable[[Command], Command]:
    return click.option(name, type=click.Choice(choices), default="auto", help=text)


def _switch_off(name: str, text: str) -> Callable[[Command], Command]:
    # click 8.3.0 to 8.3.2 read `flag_value=False, default=True` as always False.
    return click.option(
        f"--no-{name}", name, is_flag=True, callback=lambda _, __, given: not given, help=text
    )


def group_option(objects: str) -> Callable[[Command], Command]:
    """Return --group, for a group that acts on the ``objects``."""
    text = f"Symmetry of the {objects}: a group file, or a .npz file of matrices."
    return click.option("--group", metavar="FILE", help=text)


file_options = _together(
    click.option(
        "--format",
        metavar="NAME",
        help="The graph file's format, if the guess is wrong: dimacs, dimacs-binary, graph6, "
        "sparse6, edges, edges-0, edges-1, edges-named, edges-titled, gset, adjacency, "
        "matrix-market, graphml.",
    ),
    click.option("--index", type=int, metavar="K", help="Which graph of several, from 1."),
)
problem_options = _together(
    click.option(
        "--format", metavar="NAME", help="sdpa, sdpa-dense, sedumi or cbf, if the guess is wrong."
    ),
    group_option("rows"),
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="The source of all randomness.",
)
threads_option = click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="[default: all cores]"
)
plot_option = click.option(
    "--plot", metavar="FILE", help="Also draw a picture: .png, .pdf or .svg."
)
scheduler_option = click.option(
    "--scheduler",
    "executor",
    metavar="ADDRESS",
    callback=lambda context, _, address: address and context.with_resource(dask_client(address)),
    help="Spread the algebra's products, or a table's cases, over this Dask cluster.",
)
reduction_options = _together(
    _choice(
        "--reduce",
        ["auto", "blocks", "regular", "none"],
        "Wedderburn blocks, the undecomposed algebra, or no symmetry.",
    ),
    _switch_off("presolve", "Skip presolve."),
    _switch_off("chordal", "Skip chordal conversion."),
    seed_option,
    threads_option,
)
_solver_options = _together(
    _choice("--method", METHODS, "The solver."),
    reduction_options,
    click.option(
        "--tolerance",
        type=float,
        callback=lambda _, __, given: DEFAULT_TOLERANCE if given is None else given,
        help="The largest relative error that is optimal.  [default: 1e-7, or 1e-5 if no "
        "interior-point method fits in memory]",
    ),
    click.option(
        "--precision",
        default="auto",
        metavar="auto|double|BITS",
        callback=lambda _, __, word: int(word) if word.isdecimal() and len(word) < 10 else word,
        help="The solver's arithmetic. auto takes the bits that the tolerance needs, "
        "and more if there are doubts.",
    ),
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Stop with the best point so far."
    ),
    click.option("--export", metavar="FILE", help="Also write the reduced problem as sparse SDPA."),
    click.option("--workdir", metavar="DIR", help="Save each stage here, and resume from there."),
    scheduler_option,
    plot_option,
)
_table_option = click.option(
    "--table",
    type=click.Choice(["csv", "latex", "markdown"]),
    help="Print a row for each case of ranges such as 16..20 or 6,8. Then --certificate names a "
    "folder, and --time-limit holds for each case.  [default for ranges: markdown]",
)
_output_options = _together(
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
    click.option("-v", "--verbose", is_flag=True, help="Show each step and iteration."),
)


def answering(body: Callable[..., Report]) -> Command:
    """Give a command --json, --quiet and --verbose, and print the `Report` that it returns."""

    @functools.wraps(body)
    def command(as_json: bool, quiet: bool, verbose: bool, **arguments: Any) -> int:
        if not is_table(arguments):  # A table checks its folder itself.
            _check_outputs(arguments)
        with reporting(quiet, verbose) as progress, run(progress) as clock:
            report = body(**arguments)
        _show(report, clock, as_json)
        return report.exit_status

    return _output_options(command)


def _show(report: Report, clock: Run, as_json: bool) -> None:
    if as_json:
        print_json(report.keys | {"seconds": clock.seconds})
    else:
        click.echo(report.text())


def _check_outputs(arguments: dict[str, Any]) -> None:
    """Refuse an output that cannot be written, or that is an input or another output too."""
    from symalg.runtime.output import check_writable

    # Only an option names an output: `verify` reads its argument `certificate`.
    parameters = click.get_current_context().command.params
    outputs = [p.name for p in parameters if isinstance(p, click.Option) and p.name in _OUTPUTS]
    paths = {
        name: os.path.realpath(value)
        for name, value in arguments.items()
        if name in (*outputs, *_INPUTS) and isinstance(value, str)
    }
    for output, other in itertools.permutations(paths, 2):
        # A device such as /dev/null loses nothing.
        is_device = os.path.exists(paths[output]) and not os.path.isfile(paths[output])
        if output in _OUTPUTS and paths[output] == paths[other] and not is_device:
            role = f"--{other}" if other in _OUTPUTS else "an input"
            raise InputError(f"--{output} would overwrite {arguments[other]}, which is {role}")
    for name in _OUTPUTS:
        if name in paths:
            check_writable(arguments[name])


def solving(
    *keys: str, proof: bool = True, table: Layout | None = None
) -> Callable[[Callable[..., Report]], Command]:
    """Like `answering`, with the options of `symalg.solve` as keywords, and with --certificate.

    ``keys`` are those that the command adds to a solution's JSON; null if it is stopped early.
    With the layout of a ``table``, the command also takes ranges and --table.
    """

    def framed(body: Callable[..., Report]) -> Command:
        body = certifying(body) if proof else body
        single = limiting(drawing(body), keys, _show)
        command = _solver_options(answering(_tabulating(single, body, table) if table else single))
        command = certificate_option(command) if proof else command
        return _table_option(command) if table else command

    return framed


def _tabulating(single: Command, case: Command, layout: Layout) -> Command:
    @functools.wraps(single)
    def command(**arguments: Any) -> Report:
        wanted, style = is_table(arguments), arguments.pop("table")
        if not wanted:
            return single(**arguments)
        from symalg.cli.tables.running import tabulate

        return tabulate(case, layout, style or "markdown", arguments)

    return command
