"""What a release has stored keeps opening. The samples are never written again."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import symalg
from symalg.checker.algebras.reading import KINDS

SAMPLES = Path(__file__).with_name("samples")
# Sides, witnesses and optional keys beyond those of each claim's own sample.
VARIANTS = sorted(SAMPLES.glob("variants-2/*.json"))
SOURCE = Path(symalg.__file__).parent


def found(pattern, paths):
    return {word for path in paths for word in re.findall(pattern, path.read_text("utf-8"))}


@pytest.mark.parametrize("path", VARIANTS, ids=lambda path: path.stem)
def test_a_certificate_opens_whole(path):
    stored = json.loads(path.read_text("utf-8"))
    assert json.loads(json.dumps(symalg.verify(path).to_dict())) == stored


def test_a_stored_cosine_is_that_of_the_claim():
    certificate = symalg.verify(SAMPLES / "variants-2/kissing-cosine.json")
    assert Fraction(certificate.problem["cosine"]) == Fraction(1, 6)
    assert 275 <= certificate.bound < 276 and "1/6" in certificate.claim


def test_a_saved_power_opens():
    algebra = symalg.read_algebra(SAMPLES / "algebra-power-1.json")
    assert (algebra.order, algebra.dimension) == (9, 6)


def test_each_kind_of_witness_and_of_algebra_has_a_sample():
    written = found(r'"kind": "(\w+)"', SOURCE.rglob("*.py"))
    assert {"gram", "curve"} < written
    assert written | set(KINDS) <= found(r'"kind": ?"(\w+)"', SAMPLES.rglob("*.json"))


def test_each_kind_of_checkpoint_has_a_sample():
    written = found(r'Checkpoint\(\s*"(\w+)"', SOURCE.rglob("*.py"))
    assert written == {path.name.partition("-")[0] for path in SAMPLES.glob("workdir-*/*.npz")}
