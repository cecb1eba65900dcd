"""What a command prints on standard output."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from symalg.display.digits import approximate, rounded, written, written_errors
from symalg.errors import NumericalError, SymalgError
from symalg.linalg.precision import DOUBLE_BITS

if TYPE_CHECKING:
    from symalg.problems.solution import Solution

_JSON_VERSION = 1
_EXIT_STATUS = {"optimal": 0, "inaccurate": 1, "limit": 1, "infeasible": 3, "unbounded": 3}
# The keys that hold only if the status is optimal.
_CONCLUSIONS = {"integer_bound", "ratio", "distribution"}


@dataclass
class Report:
    """A command's result: lines for a person, keys for a program, and the exit status."""

    lines: list[str]
    keys: dict[str, Any] = field(default_factory=dict)
    exit_status: int = 0
    solution: "Solution | None" = None
    #: Each draws one panel of ``--plot`` on a matplotlib ``SubFigure``.
    panels: list[Callable[[Any], None]] = field(default_factory=list)
    #: What a certificate proves. It stands first.
    headline: str | None = None
    #: Whether ``lines`` hold a bound that does not rest on the solution.
    falls_back: bool = False

    @classmethod
    def of(cls, solution: "Solution", lines: Sequence[str], **keys: Any) -> "Report":
        """Describe a solution. ``lines`` are the command's own conclusions."""
        return cls(list(lines), _keys(solution) | keys, _EXIT_STATUS[solution.status], solution)

    def withhold(self, doubt: str) -> None:
        """Take back the status ``optimal``, and all that was concluded from it."""
        from symalg.problems.status import withheld

        assert self.solution is not None
        self.solution = withheld(self.solution, doubt)
        self.lines, self.exit_status = [], _EXIT_STATUS[self.solution.status]
        self.keys |= _keys(self.solution) | dict.fromkeys(self.keys.keys() & _CONCLUSIONS)

    def text(self) -> str:
        """Return what a person reads: the proof, the conclusions, and how far to trust them."""
        lines = [*filter(None, [self.headline]), *self.lines]
        if self.solution is not None:
            lines += facts_as_lines(self.solution.facts)
            lines += _status_lines(self.solution, bool(self.headline) or self.falls_back)
        if "certificate_error" in self.keys:
            lines.append(f"no certificate: {self.keys['certificate_error']}")
        return "\n".join(lines)


def _keys(solution: "Solution") -> dict[str, Any]:
    return {
        "status": solution.status,
        "value": solution.value,
        "decimal": written(solution.decimal),
        "primal": solution.primal,
        "dual": solution.dual,
        "errors": asdict(solution.errors),
        "tolerance": solution.tolerance,
        "precision": solution.precision,
        "doubts": solution.doubts,
        **facts_as_keys(solution.facts),
        "method": solution.method,
        "iterations": solution.iterations,
        "on_face": solution.on_face,
        "certified": None,
    }


def failure(error: SymalgError | MemoryError) -> tuple[str, int]:
    """Return what to tell the user of an error, and the exit status that goes with it."""
    message = str(error) if isinstance(error, SymalgError) else "the machine ran out of memory"
    return message, 1 if isinstance(error, NumericalError) else 2


def print_json(keys: Mapping[str, Any]) -> None:
    """Print one JSON object. A number that is not finite becomes null."""
    click.echo(json.dumps(plain({"version": _JSON_VERSION, **keys}), allow_nan=False))


def plain(value: Any) -> Any:
    """Return a value in the types of JSON."""
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Fraction):
        return int(value) if value.denominator == 1 else float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def facts_as_keys(facts: Mapping[str, Any]) -> dict[str, Any]:
    """Return a reduction's facts in their JSON form."""
    keys = dict(facts)
    if "group_order" in keys:
        keys["group_order"] = _digits(keys["group_order"])
    if "blocks" in keys:
        keys["blocks"] = [asdict(block) for block in keys["blocks"]]
    return keys


def _digits(number: int) -> str:
    if number < 1e300:
        return str(number)
    from flint import fmpz  # Python refuses long integers, or takes quadratic time over them.

    return str(fmpz(number))


def facts_as_lines(facts: Mapping[str, Any]) -> list[str]:
    """Return a line on the symmetry that was used, if any was."""
    if "dimension" not in facts:
        return []
    parts = [f"order {facts['order']:,}", f"dimension {facts['dimension']:,}"]
    if order := facts.get("group_order"):
        spelled = f"{order:,}" if order < 1e15 else f"{Decimal(_digits(order)):.2e}"
        parts.insert(1, f"group order {spelled}")
    if "blocks" in facts:
        from symalg.wedderburn.components import describe_components

        parts.append(f"blocks {describe_components(facts['blocks'])}")
    return [", ".join(parts)]


def _status_lines(solution: "Solution", has_bound: bool) -> list[str]:
    doubts = [f"doubt: {doubt}" for doubt in solution.doubts]
    if solution.point is None:
        return ["limit: time ran out before the solver began", *doubts]
    lines = [
        f"{solution.status}: errors {written_errors(solution.errors)}, "
        f"after {solution.iterations} iterations of {solution.method}"
        + (f" with {solution.precision} bits" if solution.precision > DOUBLE_BITS else "")
    ]
    if solution.on_face:
        lines.append("the dual slack was judged on the face that holds every feasible point")
    if solution.value is not None and solution.status != "optimal":
        best = f"the best point found has the value {approximate(solution)}"
        lines.insert(0, _bound_so_far(solution) or (best if has_bound else f"no bound: {best}"))
    return lines + doubts


def _bound_so_far(solution: "Solution") -> str | None:
    from symalg.problems.meaning import BOUND_HOLDS

    if BOUND_HOLDS not in solution.doubts or solution.value is None:
        return None
    value, direction = Fraction(solution.value), solution.direction
    number = rounded(value, 6 - Decimal(solution.value).adjusted(), direction)
    return f"the optimum of the program is at {'most' if direction > 0 else 'least'} {number}"


def grounds(solution: "Solution") -> str:
    """Say what the verdict ``infeasible`` or ``unbounded`` rests on."""
    if isinstance(solution.argument, str):
        return f"since {solution.argument}"
    return f"as {'a checked ray' if solution.argument is None else 'an exact argument'} shows"
