"""What every benchmark does: run the program, and hold each figure to its target."""

import argparse
import json
import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from scripts.common.peers import measure

THREADS = 2
SHARED = Path(__file__).parents[3] / "shared"


@dataclass(frozen=True)
class Run:
    """One whole process of ``symalg``, with its JSON."""

    answer: dict[str, Any]
    seconds: float
    gigabytes: float


def symalg(*arguments: Any, repeats: int = 1) -> Run:
    """Run a command on two threads, and return the run of median time.

    A run that had to compile kernels is not counted.
    """
    command = [sys.executable, "-m", "symalg", *arguments, "--json"]
    runs = []
    for _ in range(repeats):
        done = measure(command, THREADS)
        if "compiling kernels" in done.errors:
            done = measure(command, THREADS)
        if done.code == 2 or not done.output:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.errors}")
        runs.append(Run(json.loads(done.output), done.wall_seconds, done.peak_bytes / 1e9))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


class Claims:
    """Prints a line for each claim. End with ``sys.exit(claims.missed > 0)``."""

    def __init__(self) -> None:
        self.missed = 0

    def at_most(self, what: str, figure: float, target: float, unit: str = "") -> None:
        self.holds(what, figure <= target, f"{figure:.3g}{unit}, at most {target:.3g}{unit}")

    def at_least(self, what: str, figure: float, target: float, unit: str = "") -> None:
        self.holds(what, figure >= target, f"{figure:.3g}{unit}, at least {target:.3g}{unit}")

    def value(self, what: str, run: Run, expected: float, tolerance: float = 1e-6) -> None:
        """Require an optimal answer with this value, to a relative tolerance."""
        status, value = run.answer["status"], run.answer["value"]
        right = status == "optimal" and math.isclose(value, expected, rel_tol=tolerance)
        self.holds(what, right, f"{status} at {value}, expected {expected}")

    def holds(self, what: str, met: bool, figures: str = "") -> None:
        self.missed += not met
        print(f"{'met   ' if met else 'MISSED'} {what}{': ' * bool(figures)}{figures}", flush=True)


Part = Callable[[Claims, Path], None]


def run_parts(description: str | None, parts: list[Part], long: Sequence[Part] = ()) -> NoReturn:
    """Run the parts named on the command line, or all but the ``long``, each in a new folder."""
    named = {part.__name__: part for part in [*parts, *long]}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(named)}")
    chosen, claims = parser.parse_args().parts or [part.__name__ for part in parts], Claims()
    if unknown := set(chosen) - set(named):
        parser.error(f"there is no part {unknown.pop()}")
    for name in chosen:
        with tempfile.TemporaryDirectory() as folder:
            named[name](claims, Path(folder))
    sys.exit(claims.missed > 0)
