"""What ``--certificate`` does."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import click

from symalg.cli.output import Report, failure
from symalg.display.digits import ratio
from symalg.errors import InputError, SymalgError

# A proof is far from a value if it differs by this share of the duality gap's scale, which is
# about 1 + 2 |value|, and by so many tolerances.
_FAR, _TOLERANCES = 5e-5, 10


def certificate_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command --certificate, --side and --exact."""
    side = click.option(
        "--side", type=click.Choice(["upper", "lower"]), help="Which bound --certificate proves."
    )
    file = click.option(
        "--certificate", metavar="FILE", help="Also prove the bound, and write the proof."
    )
    exact = click.option(
        "--exact", is_flag=True, help="Let --certificate prove the optimum as an algebraic number."
    )
    return file(side(exact(command)))


def check_proof_options(certificate: str | None, side: str | None, exact: bool) -> None:
    """Refuse --side and --exact without --certificate."""
    if side is not None and certificate is None:
        raise InputError("--side chooses the bound to prove, so it needs --certificate")
    if exact and certificate is None:
        raise InputError("--exact proves the optimum, so it needs --certificate")


def certifying(body: Callable[..., Report]) -> Callable[..., Report]:
    """Take the options ``certificate``, ``side`` and ``exact``, and prove what the answer says."""

    @functools.wraps(body)
    def command(certificate: str | None, side: str | None, exact: bool, **arguments: Any) -> Report:
        check_proof_options(certificate, side, exact)
        report = body(**arguments)
        if certificate is not None:
            _prove(report, certificate, side, exact, arguments)
        return report

    return command


def _prove(
    report: Report, path: str, side: str | None, exact: bool, arguments: dict[str, Any]
) -> None:
    from symalg.pipeline.options import Options
    from symalg.pipeline.proving.certify import certify
    from symalg.runtime.progress import stage

    options = {name: arguments[name] for name in arguments.keys() & Options.__annotations__}
    if exact:
        report.keys |= {"optimum": None, "enclosure": None}
    try:
        certificate = certify(report.solution, side=side, exact=exact, **options)
    except (SymalgError, MemoryError) as error:  # The numerical answer still stands.
        report.keys["certificate_error"] = failure(error)[0]
        report.exit_status = report.exit_status or 1
        return
    with stage("certificate"):
        certificate.write(path)
    report.headline = f"proven in {path}: {certificate.claim}"
    report.keys |= {"claim": certificate.claim, "sense": certificate.sense}
    if certificate.bound is not None:
        _reconcile(report, certificate.bound, certificate.sense)
        report.keys["certified"] = ratio(certificate.bound)
    if exact:
        lines, keys = about_optimum(certificate)
        report.headline, report.keys = "\n".join([report.headline, *lines]), report.keys | keys


def about_optimum(certificate: Any) -> tuple[list[str], dict[str, Any]]:
    """Return the lines and JSON keys for an exact optimum, or for the enclosure in its place."""

    if certificate.enclosure is not None:
        lower, upper = ends = list(map(ratio, certificate.enclosure))
        line = f"no exact optimum was found; the enclosure is from {lower} to {upper}"
        return [line], {"optimum": None, "enclosure": ends}
    if (optimum := certificate.optimum) is None:
        return [], {"optimum": None, "enclosure": None}
    return [f"optimum: {optimum}"], {"optimum": str(optimum), "enclosure": None}


def _reconcile(report: Report, bound: Fraction, sense: str) -> None:
    """Let the rest of the answer agree with what was proven."""
    from symalg.checker.claims import decimal

    solution = report.solution
    assert solution is not None
    if sense != ("upper" if solution.direction > 0 else "lower"):
        return  # A feasible point that is far from the optimum casts no doubt on the value.
    if solution.status == "optimal" and solution.value is not None:
        size = abs(solution.value) if solution.residuals is None else solution.residuals.value_scale
        allowed = max(_FAR, _TOLERANCES * solution.tolerance) * size
        if abs(bound - Fraction(solution.value)) > allowed:
            report.withhold(
                f"The errors are small, but the value {solution.value:.9g} is far from the proven "
                f"bound {decimal(bound, sense)}."
            )
    elif report.falls_back and math.floor(bound) < report.keys["integer_bound"]:
        # The first line gives the integer bound, which the proof has bettered.
        report.lines, report.keys["integer_bound"] = report.lines[1:], math.floor(bound)
