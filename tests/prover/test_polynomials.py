import copy
import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpz_mat

import symalg
from symalg.linalg.exact.rationals import fraction
from symalg.polynomials.spherical import KissingProgram
from tests.program import program
from tests.published import SOS

QUARTIC = SOS["quartic"]["polynomial"]


@cache
def _proof(kind):
    bound = symalg.sos_bound(QUARTIC) if kind == "sos" else symalg.kissing_bound(3, degree=4)
    return symalg.certify(bound).to_dict()


def proof(kind):
    return copy.deepcopy(_proof(kind))


def rejected(certificate, reason):
    with pytest.raises(symalg.SymalgError, match=reason):
        symalg.verify(certificate)


@pytest.mark.parametrize(
    ("arguments", "whole"),
    [
        ((3,), 12),
        ((4, "--degree", 7), 24),
        ((8, "--degree", 3), 240),
        ((24, "--bound", "lp"), 196560),
        ((24, "--degree", 5), 196560),
        ((3, "--bound", "lp", "--degree", 9), 13),
        ((2, "--degree", 3), 6),
        ((4, "--degree", 4, "--reduce", "none"), 26),
    ],
)
def test_kissing_bounds_are_proven(arguments, whole, tmp_path):
    answer = program("kissing", *arguments, "--certificate", tmp_path / "k.json", "--json").json
    checked = symalg.verify(tmp_path / "k.json")
    assert math.floor(checked.bound) == whole and checked.claim.endswith(f"at most {whole}")
    assert checked.bound == pytest.approx(answer["value"], 1e-6)


@pytest.mark.parametrize("kind", ["lp", "three-point"])
def test_any_matrices_obey_the_inequality_on_the_24_cell(kind):
    """Each matrix alone adds something nonnegative to the sum that the proof rests on."""
    roots = np.array([v for v in product((-1, 0, 1), repeat=4) if np.dot(v, v) == 2])
    twice = (roots @ roots.T).tolist()
    # The group is transitive, so the first point may be fixed.
    triples = Counter(
        (twice[0][j], twice[0][k], twice[j][k]) for j, k in permutations(range(1, 24), 2)
    )
    kissing, draw = KissingProgram(4, kind, 5), random.Random(0)
    for unknown in kissing.unknowns():
        row = [draw.randint(-9, 9) for _ in range(kissing.order(unknown))]
        objective, first, second = kissing.evaluate({unknown: fmpz_mat([row])}, 1)
        total = sum(first(fmpq(u, 2), 0, 0) for u in twice[0][1:])
        total += sum(count * second(*(fmpq(u, 2) for u in key)) for key, count in triples.items())
        assert objective + fraction(total) >= 24, unknown


@pytest.mark.parametrize(
    "change", [{"dimension": 4}, {"degree": 3}, {"bound": "lp"}, {"degree": 99}]
)
def test_a_kissing_proof_is_about_one_program(change):
    certificate = proof("kissing")
    certificate["problem"].update(change)
    rejected(certificate, "do not hold|out of range|not in the program|at most")


def test_every_matrix_of_a_kissing_proof_counts():
    for k, _ in enumerate(proof("kissing")["witness"]["sums"]):
        certificate = proof("kissing")
        (squares,) = certificate["witness"]["sums"][k]["squares"]
        unit = math.isqrt(Fraction(squares["weight"]).denominator)
        squares["factor"][0] = [1000 * unit] * len(squares["terms"])
        rejected(certificate, "do not hold|proves only")


def test_damaged_kissing_witnesses():
    certificate = proof("kissing")
    matrices = certificate["witness"]["sums"]
    matrices.append(matrices[0])
    rejected(certificate, "repeated")
    half = {"weight": 1, "terms": [0], "factor": [["1/2"]]}
    matrices[:] = [{"multiplier": "pair 1", "squares": [half]}]
    rejected(certificate, "integers")
    matrices.clear()
    rejected(certificate, "do not hold")


@pytest.mark.parametrize(
    "text",
    [row["polynomial"] for row in SOS.values() if "value" in row]
    + ["5", "x^2 + y - y", "(x-0.123*y)^2 + 1", "(x+y+z)^4", "(x-1000)^4 - y + y^2"],
    ids=lambda text: text[:20],
)
def test_sympy_confirms_the_squares(text):
    bound = symalg.sos_bound(text)
    certificate = symalg.verify(symalg.certify(bound), against=text)
    assert certificate.bound == pytest.approx(bound.value, rel=1e-6, abs=1e-6)

    p = sympy.sympify(text, rational=True)
    ring, *variables = sympy.ring(sorted(p.free_symbols, key=str), sympy.QQ)
    rest, (sigma,) = ring(p), certificate.witness["sums"]
    monomials = [math.prod(map(pow, variables, powers)) for powers in sigma["monomials"]]
    for part in sigma["squares"]:
        assert Fraction(part["weight"]) > 0
        for row in part["factor"]:
            root = sum(ring(int(c)) * monomials[k] for k, c in zip(part["terms"], row, strict=True))
            rest -= ring(sympy.Rational(part["weight"])) * root**2
    assert rest.as_expr() >= certificate.bound


def test_damaged_squares():
    certificate = proof("sos")
    certificate["problem"]["polynomial"] += " + x/10^30"
    rejected(certificate, "not a constant")
    certificate = proof("sos")
    square = certificate["witness"]["sums"][0]["squares"][0]
    square["terms"][0] = square["terms"][1]
    rejected(certificate, "twice")


def test_a_negative_weight_proves_nothing():
    certificate = proof("sos") | {"bound": "0/1", "problem": {"kind": "sos", "polynomial": "-x^2"}}
    square = {"weight": -1, "terms": [0], "coefficients": [1]}
    certificate["witness"] = {"kind": "squares", "monomials": [[1]], "squares": [square]}
    rejected(certificate, "negative")
    sigma = {"multiplier": "1", "monomials": [[1]], "squares": [square | {"factor": [[1]]}]}
    certificate["witness"] = {"kind": "identity", "sums": [sigma]}
    rejected(certificate, "negative")


def test_against_a_file_with_the_polynomial(tmp_path):
    (path := tmp_path / "p.txt").write_text("z + y + x - 4*z*y*x + z**4 + y**4 + x**4\n")
    symalg.verify(proof("sos"), against=path)
    with pytest.raises(symalg.CertificateError, match="not about"):
        symalg.verify(proof("sos"), against=QUARTIC + "+1")


def test_irrational_coefficients_have_no_certificate():
    x = sympy.Symbol("x")
    with pytest.raises(symalg.CertificateError, match="not rational"):
        symalg.certify(symalg.sos_bound(x**2 + sympy.pi * x))


def test_a_far_minimum_with_a_huge_value_is_proven():
    proven = symalg.verify(symalg.certify(symalg.sos_bound("1e-12*x^2+x"))).bound
    assert -1 < proven + 25 * 10**10 <= 0
