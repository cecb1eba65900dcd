"""One case of a table: its answer, and what that rests on."""

import contextvars
import tempfile
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from symalg.cli.output import Report, failure, plain
from symalg.cli.tables.layout import Layout
from symalg.display.digits import outward, rounded, supported_places
from symalg.errors import SymalgError
from symalg.runtime.progress import OutOfTime, Progress, run, time_limit

_DIGITS = 8


class Row(NamedTuple):
    """A case's JSON keys, its exit status as a command of its own, and its certificate's text."""

    keys: dict[str, Any]
    exit_status: int
    proof: str | None = None


def solve_case(
    body: Callable[..., Report],
    layout: Layout,
    options: Mapping[str, Any],
    case: Mapping[str, Any],
    progress: Progress | None = None,
) -> Row:
    """Return a case's row, however it fails. It has a clock and a time limit of its own."""

    def solved() -> Row:
        # A worker may not see the user's folder, so the certificate travels with the row.
        with run(progress) as clock, tempfile.TemporaryDirectory(prefix="symalg-") as folder:
            path = Path(folder, "certificate.json")
            own = {"certificate": options["certificate"] and str(path)}
            with time_limit(options["time_limit"]):
                report = body(**{**options, **case, **own})
            keys = report.keys | _judged(report, layout, case) | {"seconds": clock.seconds}
            proof = path.read_text("utf-8") if path.exists() else None
            return Row(plain(keys), report.exit_status, proof)

    try:
        return contextvars.Context().run(solved)
    except OutOfTime:
        return _without_answer("limit", "Time ran out before the solver began.", 1)
    except Exception as error:
        return failed(error)


def failed(error: BaseException) -> Row:
    """Return the row of a case that ended in an error."""
    if isinstance(error, SymalgError | MemoryError):
        message, status = failure(error)
    else:
        message, status = f"{type(error).__name__}: {error}", 1
    row = _without_answer("failed", _sentence(message), status)
    return row._replace(keys=row.keys | {"error": message})


def _without_answer(status: str, note: str, exit_status: int) -> Row:
    keys = {"status": status, "value": None, "certified": None, "evidence": "none", "note": note}
    return Row(keys, exit_status)


def _judged(report: Report, layout: Layout, case: Mapping[str, Any]) -> dict[str, Any]:
    """Return the printed numbers. All come from the one bound that ``evidence`` describes."""
    solution, keys = report.solution, report.keys
    assert solution is not None
    optimal, notes = solution.status == "optimal", list(solution.doubts)
    if "certificate_error" in keys:
        notes.append(_sentence(f"No certificate: {keys['certificate_error']}"))
    elif keys.get("sense", layout.sense) != layout.sense:
        notes.append(_sentence(f"The certificate proves only this: {keys['claim']}"))
    elif solution.status == "infeasible":
        notes += map(_sentence, report.lines)
    delsarte: Any = keys.get("delsarte") and Fraction(keys["delsarte"])

    if keys.get("sense") == layout.sense:
        evidence, bound = "proven", Fraction(keys["certified"])
    elif report.falls_back or (optimal and solution.method == "simplex"):
        evidence, bound = "exact", delsarte
    elif optimal:
        evidence, bound = "numerical", solution.cautious
    else:
        return {"evidence": "none", "note": " ".join(notes)}
    if report.falls_back and bound < delsarte:
        notes.append("The certificate proves a better bound than Delsarte's, and the row has it.")

    found = layout.conclude(case, bound)
    if evidence == "numerical":
        value = outward(solution)
        if "integer_bound" in found:  # It may know more, such as Delsarte's bound.
            found["integer_bound"] = keys["integer_bound"]
    else:
        places = _DIGITS - 1 - Decimal(float(bound)).adjusted()
        if optimal and solution.precise and solution.uncertainty:
            places = max(places, supported_places(solution))
        whole = bound.denominator == 1
        value = rounded(bound, 0 if whole else places, 1 if layout.sense == "upper" else -1)
    return found | {"safe_value": value, "evidence": evidence, "note": " ".join(notes)}


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].removesuffix(".") + "."
