"""Running the command line inside the test's process."""

import contextlib
import io
import json
from dataclasses import dataclass

from symalg.cli.main import run


@dataclass(frozen=True)
class Done:
    code: int
    output: str
    errors: str

    @property
    def json(self):
        return json.loads(self.output)


def program(*arguments):
    output, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        code = run([str(argument) for argument in arguments])
    return Done(code, output.getvalue(), errors.getvalue())
