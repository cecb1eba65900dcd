"""What ``--certificate`` does."""

import functools
from collections.abc import Callable
from typing import Any

import click

from symalg.cli.output import Answer
from symalg.errors import SymalgError

certificate_option = click.option(
    "--certificate", metavar="FILE", help="Also prove the bound, and write the proof."
)


def certifying(body: Callable[..., Answer]) -> Callable[..., Answer]:
    """Take the option ``certificate``, and prove the bound of the answer's solution."""

    @functools.wraps(body)
    def command(certificate: str | None, **arguments: Any) -> Answer:
        answer = body(**arguments)
        if certificate is not None:
            _prove(answer, certificate, arguments)
        return answer

    return command


def _prove(answer: Answer, path: str, arguments: dict[str, Any]) -> None:
    from symalg.api.certify import certify
    from symalg.certificates.checker.certificate import ratio
    from symalg.runtime.progress import stage
    from symalg.stages.options import Options

    options = {name: arguments[name] for name in arguments.keys() & Options.__annotations__}
    try:
        certificate = certify(answer.solution, **options)
    except (SymalgError, MemoryError) as error:  # The numerical answer still stands.
        reason = str(error) if isinstance(error, SymalgError) else "the machine ran out of memory"
        answer.lines.append(f"no certificate: {reason}")
        answer.keys["certificate_error"] = reason
        answer.exit_status = answer.exit_status or 1
        return
    with stage("certificate"):
        certificate.write(path)
    answer.lines.append(f"proven in {path}: {certificate.claim}")
    answer.keys |= {"certified": ratio(certificate.bound), "claim": certificate.claim}
