"""``symalg verify``."""

from typing import Any

import click

from symalg.cli.certifying import about_optimum
from symalg.cli.options import answering, file_options, scheduler_option
from symalg.cli.output import Report
from symalg.errors import CertificateError


@click.command("verify")
@click.argument("certificate")
@click.option("--against", metavar="FILE", help="Also check that the proof is about this file.")
@click.option("--weights", metavar="FILE", help="For theta: also compare these vertex weights.")
@file_options
@scheduler_option
@answering
def command(certificate: str, **options: Any) -> Report:
    """Check a certificate in exact arithmetic, and print what it proves.

    \b
    Example:
      symalg theta data/clebsch.col --certificate clebsch.json
      symalg verify clebsch.json --against data/clebsch.col
    """
    from symalg.display.digits import ratio
    from symalg.verification import verify

    try:
        checked = verify(certificate, **options)
    except CertificateError as error:
        refusal = {"valid": False, "claim": None, "bound": None, "reason": str(error)}
        return Report([f"rejected: {error}"], refusal, exit_status=1)
    bound, lines = None, [f"valid: {checked.claim}"]
    exact_lines, exact_keys = about_optimum(checked)
    if checked.bound is not None:
        bound = ratio(checked.bound)
        lines += exact_lines or [f"the exact {checked.sense} bound is {bound}"]
    keys = {"valid": True, "claim": checked.claim, "bound": bound, "sense": checked.sense}
    keys |= exact_keys
    if options["against"] is None:
        return Report(lines, keys)
    from symalg.verification.discrete import is_about_complement

    complement = is_about_complement(checked.problem)
    about = f"the proof is about {'the complement of ' * complement}{options['against']}"
    if complement:
        keys["complement"] = True
    if options["weights"] is not None:
        about += f" with the weights in {options['weights']}"
        keys["weights_compared"] = True
    elif checked.problem.get("weights") is not None:
        about += " with vertex weights that were not compared; give yours with --weights"
        keys["weights_compared"] = False
    return Report([*lines, about], keys)
