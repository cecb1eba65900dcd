"""Solutions, bounds and certificates as tables. Only a certificate is called proven."""

from fractions import Fraction
from typing import Any

from symalg.checker.claims import decimal
from symalg.display.digits import approximate, outward, rounded, written_errors
from symalg.display.formulas import formula, related
from symalg.display.markup import Cell, Formula, Table, number

_NUMERICAL = "This is a numerical result. symalg.certify proves a bound."
# What the applications add to a bound, and needs no rounding to a side.
_PLAIN = {
    "delsarte": "Delsarte's bound, exactly",
    "degree": "degree",
    "classical": "classical value",
    "feasible_value": "feasible value",
    "squared_frequency": "squared frequency",
}
_SIZES = ("order", "group_order", "dimension")


def solution_table(solution: Any, title: str = "Solution", own: Any = ()) -> Table:
    """Return the value and how far to trust it, around the ``own`` rows of an application."""
    rows: list[list[Cell]] = [["status", str(solution.status)]]
    optimal = solution.status == "optimal"
    if optimal:
        rows.append(["optimum", related(_sign(solution.direction), outward(solution))])
    elif solution.value is not None:
        rows.append(["value of the best point found", related("≈", approximate(solution))])
    rows += own
    if solution.point is not None:
        rows += [
            ["errors", written_errors(solution.errors)],
            ["solver", f"{solution.method}, {solution.iterations} iterations"],
        ]
    facts = solution.facts
    rows += [[key.replace("_", " "), formula(facts[key])] for key in _SIZES if facts.get(key)]
    return Table([], rows, [*solution.doubts, *[_NUMERICAL] * optimal], title)


def bound_table(bound: Any) -> Table:
    """Return an application's result, with each of its bounds rounded to the safe side."""
    found, rows = vars(bound), []
    if found.get("integer_bound") is not None:
        # Without a problem, it is Delsarte's bound on a code.
        direction = 1 if bound.problem is None else bound.solution.direction
        rows.append(["integer bound", related(_sign(direction), str(found["integer_bound"]))])
    if found.get("ratio") is not None:
        a, b = rounded(found["quadratic"], 4, -1), f"{float(found['linear']):g}"
        crossings = Formula(f"≥ {a} s² − {b} s", rf"\ge {a}\,s^2 - {b}\,s")
        rows += [["crossing number", crossings]]
        rows += [["ratio", related("≥", rounded(found["ratio"], 4, -1))]]
    rows += [
        [name, formula(found[key])] for key, name in _PLAIN.items() if found.get(key) is not None
    ]
    return solution_table(bound.solution, type(bound).__name__, rows)


def certificate_table(certificate: Any) -> Table:
    """Return what is proven."""
    rows: list[list[Cell]] = [["proven", certificate.claim]]
    ends: dict[str, Fraction] = {}
    if certificate.enclosure is not None:
        ends = dict(zip(("lower", "upper"), certificate.enclosure, strict=True))
    elif certificate.bound is not None:
        ends = {certificate.sense: certificate.bound}
    rows += [[f"{sense} bound", number(decimal(end, sense))] for sense, end in ends.items()]
    if certificate.optimum is not None:
        rows.append(["optimum", formula(certificate.optimum)])
    return Table([], rows, title="Certificate")


def _sign(direction: int) -> str:
    return "≤" if direction > 0 else "≥"
