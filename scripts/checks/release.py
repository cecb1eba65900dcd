"""Check that the manual of an earlier release still holds, and that what it stores still opens.

The release runs the examples of its own manual, and writes certificates, algebras and the working
folders of killed runs. Then this checkout runs the same examples and opens those files. Each
command runs with --json: every key of the release must come back with the same type and value.
"""

import argparse
import contextlib
import doctest
import io
import json
import logging
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import symalg
from symalg.cli.main import run

# These depend on how an answer was found, so only their types are compared.
ROUTE = {"seconds", "iterations", "method", "errors", "squares"}
# Both values lie within the default tolerance of the optimum, relative to the data.
AGREEMENT = 1e-6
# A proof gives some of that up for its margin, and a point has fewer digits than its value.
LOOSER = dict.fromkeys(["certified", "bound", "claim", "distribution"], 1e-4)
NUMBER = re.compile(r"-?\d+(?:/\d+|\.\d+)?(?:e[-+]?\d+)?")
INTERNAL = re.compile(r"^from symalg\.(?!cvxpy)", re.MULTILINE)

PROVEN = [
    "theta er:7 --prime",
    "theta petersen --reduce none",
    "crossing 6",
    "code 12 4",
    "code 12 4 --bound laurent",
    "code 7 4 --alphabet 4 --bound delsarte",
    "kissing 8 --bound lp",
    "kissing 3 --degree 4",
    "sos x^4+y^4-4*x*y",
    "maxcut petersen",
    "partition data/clebsch.col",
    "qap data/ring-on-cube.dat",
    "tsp data/nine-cities.tsp",
    "solve data/pentagon.dat-s",
]
KILLED = {
    "theta": lambda **options: symalg.lovasz_theta("data/clebsch.col", **options),
    "crossing": lambda **options: symalg.crossing_bound(8, **options),
}
KILLED_AT_ITERATION = 4


def program(*words: str) -> dict[str, Any]:
    """Return a command's JSON object, with its exit status."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        code = run([*words] if "--json" in words else [*words, "--json"])
    return {"exit status": code, **json.loads(output.getvalue())}


def python(code: str, names: dict[str, Any]) -> str:
    """Run an example, and return what went wrong."""
    if not code.startswith(">>>"):
        code = f">>> exec({code!r})"
    test = doctest.DocTestParser().get_doctest(code, names, "example", None, None)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failures = io.StringIO()
    runner.run(test, out=failures.write, clear_globs=False)
    names.update(test.globs)
    return failures.getvalue()


def examples(release: Path) -> Iterator[tuple[str, Any]]:
    for page in [release / "README.md", *sorted(release.glob("docs/*.md"))]:
        names: dict[str, Any] = {}
        blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        for number, (language, code) in enumerate(blocks, start=1):
            title = f"{page.name}, block {number}"
            if language == "python" and INTERNAL.search(code):
                print(f"skipped: {title} imports internal modules", file=sys.stderr)
            elif language == "python":
                yield title, {"failures": python(code, names)}
            elif language == "sh":
                for line in code.replace("\\\n", " ").splitlines():
                    if (words := shlex.split(line, comments=True))[:1] == ["symalg"]:
                        yield f"{page.name}: {shlex.join(words)}", program(*words[1:])


def store(folder: Path) -> None:
    """Write a certificate of each application, and an algebra of each kind."""
    for number, line in enumerate(PROVEN):
        done = program(*line.split(), "--certificate", str(folder / f"proof-{number}.json"))
        assert done["certified"], line
    pentagon, petersen = symalg.centralizer([[1, 2, 3, 4, 0]]), symalg.graph("petersen")
    problem = symalg.InvariantProblem(
        pentagon, maximize=pentagon.all_ones, equalities=[(pentagon.identity, 1)]
    )
    symalg.certify(problem).write(folder / "proof-invariant.json")
    algebras = {
        "centralizer": pentagon,
        "closure": symalg.coherent_closure(petersen),
        "configuration": symalg.coherent_configuration([[0, 1], [2, 3]]),
        "generated": symalg.generated_algebra([np.array([[0, 0.5], [-0.5, 0]])]),
        "explicit": symalg.explicit_algebra([[[1, 0], [0, 1]], [[0, 1], [2, 1]]]),
        "tensor": symalg.tensor_product(pentagon, symalg.hamming_algebra(2)),
        "hamming": symalg.hamming_algebra(4, 3),
        "terwilliger": symalg.terwilliger_algebra(3),
    }
    for name, algebra in algebras.items():
        symalg.write_algebra(algebra, folder / f"algebra-{name}.json")
    symalg.write_group(symalg.automorphism_group(petersen), folder / "group.g")


def opened(folder: Path) -> Iterator[tuple[str, Any]]:
    for path in sorted(folder.glob("proof-*")):
        proof = symalg.verify(path)
        found = {"exactly": [*proof.bound.as_integer_ratio()], "sense": proof.sense}
        yield path.name, found | program("verify", str(path))
    for path in sorted(folder.glob("algebra-*")):
        algebra = symalg.read_algebra(path)
        found = {
            "constants": algebra.structure_constants().toarray().tolist(),
            "norms": np.asarray(algebra.squared_norms, dtype=float).tolist(),
            "exact": algebra.exact,
        }
        yield path.name, found | program("algebra", "--load", str(path))
    yield "group.g", {"order": symalg.read_group(folder / "group.g").order}


def be_killed(name: str, folder: Path) -> None:
    def progress(stage: str, done: int, total: int | None) -> None:
        if stage == "solve" and done >= KILLED_AT_ITERATION:
            os.kill(os.getpid(), signal.SIGKILL)

    KILLED[name](workdir=folder / name, progress=progress)


def resumed(folder: Path) -> Iterator[tuple[str, Any]]:
    """Finish each killed run in a copy of its folder, and note which files it took up."""
    logger = logging.getLogger("symalg")
    logger.setLevel(logging.INFO)
    for name, bound in KILLED.items():
        shutil.copytree(folder / name, work := f"resumed-{name}")
        saved = sorted(path.name for path in Path(work).glob("*.npz"))
        logger.addHandler(handler := logging.StreamHandler(log := io.StringIO()))
        found = bound(workdir=work)
        logger.removeHandler(handler)
        taken = [own for own in saved if re.search(rf"took .*{own}", log.getvalue())]
        assert taken, name
        yield f"killed {name}", {"taken": taken, "status": found.status, "value": found.value}


def answers(release: Path, folder: Path, name: str) -> dict[str, Any]:
    """Return what the symalg of this process says, working in a folder of the given name."""
    shutil.copytree(release / "data", folder / name / "data")
    with contextlib.chdir(folder / name):
        if name == "before":
            store(folder)
        return json.loads(json.dumps(dict([*examples(release), *opened(folder), *resumed(folder)])))


def differences(old: Any, new: Any, keys: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield where ``new`` falls short of ``old``. It may have further keys."""
    where = ".".join(keys)
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from differences(old[key], new[key], (*keys, key))
            elif keys != ("seconds",) or key == "total":
                yield f"{'.'.join((*keys, key))} is missing"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from differences(*pair, keys)
    elif type(old) is not type(new) or not (keys[0] in ROUTE or agree(old, new, keys[0])):
        yield f"{where} was {old!r}, and is {new!r}"


def agree(old: Any, new: Any, key: str) -> bool:
    margin = LOOSER.get(key, AGREEMENT)
    if isinstance(old, float):
        return math.isclose(old, new, rel_tol=margin, abs_tol=margin)
    if isinstance(old, str) and key in LOOSER:
        figures = ([float(Fraction(n)) for n in NUMBER.findall(text)] for text in (old, new))
        # A claim may go on to say more.
        worded = NUMBER.sub("#", new).startswith(NUMBER.sub("#", old))
        return worded and all(agree(*pair, key) for pair in zip(*figures, strict=False))
    if key == "failures":
        return not old and not new
    return bool(old == new)


def in_release(release: Path, folder: Path, task: str) -> int:
    """Run this file with the release's symalg."""
    command = [sys.executable, "-P", __file__, str(release), "--task", task, str(folder)]
    environment = os.environ | {"PYTHONPATH": str(release)}
    return subprocess.run(command, cwd=release, env=environment).returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a checkout of the earlier release")
    parser.add_argument("--task", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    release = arguments.release.resolve()
    if not (release / "symalg").is_dir():
        parser.error(f"{release} is no checkout of symalg")
    if arguments.task:
        assert Path(symalg.__file__).is_relative_to(release)
        task, folder = arguments.task[0], Path(arguments.task[1])
        if task in KILLED:
            be_killed(task, folder)
        else:
            (folder / "answers.json").write_text(json.dumps(answers(release, folder, "before")))
        return 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for task in [*KILLED, "answers"]:
            if in_release(release, folder, task) != (-signal.SIGKILL if task in KILLED else 0):
                sys.exit(f"the release failed at '{task}'")
        before = json.loads((folder / "answers.json").read_text())
        after = answers(release, folder, "after")
    differing = 0
    for title, old in before.items():
        found = list(differences(old, after[title]))
        print(f"{'DIFFERS' if found else 'same':8}{title}", *found[:8], sep="\n          ")
        differing += bool(found)
    print(f"{len(before) - differing} of {len(before)} are the same")
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
