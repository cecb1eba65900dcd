"""The ``symalg`` program: its commands, and how every failure ends."""

import gc
import os
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from symalg import __version__
from symalg.cli import commands
from symalg.cli.console import install_consoles
from symalg.cli.imports import OnFirstUse
from symalg.cli.interrupt import INTERRUPTED, watch_for_interrupt
from symalg.cli.output import failure, print_json
from symalg.errors import SymalgError

# Each thread reserves about a fifth of this before any work is done.
_ADDRESS_SPACE_PER_THREAD = 400 * 10**6


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{commands.__name__}.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symalg")
def program() -> None:
    """Solve large semidefinite programs through their symmetry, and prove the bounds.

    \b
    Exit status: 0 an answer; 1 inaccurate, out of time, or no proof;
    2 bad input or a refusal; 3 infeasible or unbounded; 130 interrupted.
    """


def run(arguments: Sequence[str], own_process: bool = False) -> int:
    """Run one command, and return its exit status. A time limit may end an ``own_process``."""
    try:
        return program.main(list(arguments), "symalg", standalone_mode=False, obj=own_process) or 0
    except (click.Abort, KeyboardInterrupt):
        click.echo("symalg: interrupted", err=True)
        return INTERRUPTED
    except click.ClickException as error:
        error.show()
        message, status = error.format_message(), 2
    except (SymalgError, MemoryError) as error:
        message, status = failure(error)
        click.echo(f"symalg: {message}", err=True)
    if "--json" in arguments:
        with suppress(SymalgError, BrokenPipeError):  # Standard error has the cause already.
            print_json({"error": message})
    return status


def _fit_threads_under_cap() -> None:
    """Start fewer BLAS threads where ``ulimit -v`` leaves no room for one on every core."""
    with suppress(ImportError):
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if 0 < cap < _ADDRESS_SPACE_PER_THREAD * (os.cpu_count() or 1):
            threads = max(1, cap // _ADDRESS_SPACE_PER_THREAD)
            os.environ.setdefault("OPENBLAS_NUM_THREADS", str(threads))


def main() -> NoReturn:
    """Run the program as a process of its own."""
    install_consoles()
    # NumPy and SciPy each bring a BLAS, whose idle threads would spin against the other's.
    # They sleep after a millisecond; any sooner, and waking them slows the solver by a third.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "22")
    _fit_threads_under_cap()
    watch_for_interrupt()
    if not any(argument.startswith("--plot") for argument in sys.argv):
        # igraph spends half a second on importing matplotlib, unless it seems to be missing.
        sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]
    # SciPy imports all of NumPy, and these two parts take a tenth of a small run.
    sys.meta_path.insert(0, OnFirstUse("numpy.f2py", "numpy.testing"))
    # Importing and ending would each spend tenths of a second in collections that free nothing.
    gc.set_threshold(200_000)
    status = run(sys.argv[1:], own_process=True)
    gc.freeze()
    sys.exit(status)
