"""No false claim is accepted, and a file that is no certificate is told from a wrong proof."""

import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symalg
from symalg.checker.claims import SIGNS, kinds
from tests.checker import second_checker
from tests.checker.examples import SOURCES, example
from tests.program import program

SAMPLES = sorted((Path(__file__).parents[1] / "samples").glob("certificate-*.json"))


def rejected(certificate, reason):
    with pytest.raises(symalg.CertificateError, match=reason):
        symalg.verify(certificate)


def improved(certificate, share):
    bound = Fraction(certificate["bound"])
    return certificate | {
        "bound": str(bound - SIGNS[certificate["sense"]] * share * (1 + abs(bound)))
    }


@pytest.mark.parametrize("name", SOURCES)
def test_both_checkers_accept_a_proof_and_no_better_bound(name):
    certificate = example(name)
    assert symalg.verify(certificate).bound == Fraction(certificate["bound"])
    assert second_checker.accepts(certificate)
    better = improved(certificate, Fraction(1, 10**11))
    rejected(better, "proves only")
    assert not second_checker.accepts(better)


def test_a_weaker_bound_is_claimed_as_it_stands():
    assert "ϑ(G) ≤ 5.5, so α(G) ≤ 5," in symalg.verify(example("theta") | {"bound": "11/2"}).claim


def test_the_other_sense_is_rejected():
    rejected(example("theta") | {"sense": "lower"}, "needs a witness of the kind primal_gram")
    rejected(example("theta") | {"sense": "lower", "version": 1}, "upper bounds only")


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_kept_samples_stay_valid(path):
    assert program("verify", path).code == 0
    rejected(improved(json.loads(path.read_text()), Fraction(1, 1000)), "proves only")


def test_each_kind_of_statement_has_a_sample():
    assert {json.loads(path.read_text())["problem"]["kind"] for path in SAMPLES} == set(kinds())


@pytest.mark.parametrize("name", ["theta", "theta, no symmetry"])
def test_a_graph_that_lost_an_edge(name):
    for edge in range(len(example(name)["problem"]["graph"]["edges"])):
        certificate = example(name)
        del certificate["problem"]["graph"]["edges"][edge]
        rejected(certificate, "generator|multipliers")


def test_a_graph_that_lost_an_edge_and_its_multiplier():
    """Without an edge, the pentagon has three independent vertices."""
    certificate = symalg.certify(symalg.lovasz_theta(nx.cycle_graph(5), reduce="none")).to_dict()
    del certificate["problem"]["graph"]["edges"][0], certificate["witness"]["multipliers"][1]
    rejected(certificate, "not dual feasible")


def test_generators_that_are_no_symmetries():
    certificate = example("theta")
    certificate["problem"]["generators"].append([1, 0, *range(2, 10)])
    rejected(certificate, "sends an edge to a non-edge")
    certificate["problem"]["generators"][-1] = [0] * 10
    rejected(certificate, "not a permutation")


def test_generators_that_change_the_weights():
    certificate = example("theta, weights")
    certificate["problem"]["weights"][2] = 90
    rejected(certificate, "another weight")


def test_generators_with_too_small_a_stabiliser():
    """The rotation is transitive, but has more orbitals than the group of the witness."""
    certificate = symalg.certify(symalg.lovasz_theta("cycle:5")).to_dict()
    certificate["problem"] |= {"generators": [[1, 2, 3, 4, 0]], "group_order": 10}
    rejected(certificate, "has 3 entries, and the problem needs 5")


@pytest.mark.parametrize("huge", [2**31, 2**32, 2**62, 2**63, 2**64, -(2**64), 2**128, 10**3000])
def test_huge_entries_do_not_wrap_around(huge):
    for name, part in ("crossing", "matrices"), ("sdpa", "factors"):
        certificate = example(name)
        factor = certificate["witness"][part][0]
        integers = factor.get("root", factor)["integers"]
        integers[0] = str(int(integers[0]) + huge * 2**32)
        rejected(certificate, "not dual feasible|over 2048 bits")


def test_a_negative_multiplier_of_an_inequality():
    certificate = example("free variables")
    certificate["witness"]["multipliers"][0] = -1
    rejected(certificate, "negative")


def places(value):
    """Yield each container of a JSON value with each of its keys."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def change(random, certificate):
    container, key = random.choice(list(places(certificate[random.choice(["problem", "witness"])])))
    old, junk = container[key], [None, True, False, 0, -1, 10**30, 0.5, "", "1/0", [], {}, [[0]]]
    if random.random() < 0.1:
        del container[key]
    elif random.random() < 0.2 or not re.fullmatch(r"-?\d+(/[1-9]\d*)?", str(old)):
        container[key] = random.choice(junk)
    else:
        step = random.choice([-1, 1]) * random.choice(
            [1, 1, 2, Fraction(old) / 10**9, Fraction(old)]
        )
        new = Fraction(old) + step
        container[key] = int(new) if new.denominator == 1 else str(new)


@settings(max_examples=600)
@given(st.sampled_from(list(SOURCES)), st.randoms(use_true_random=True), st.booleans())
def test_a_random_change_is_refused_or_leaves_a_proof(name, random, improve):
    certificate = example(name)
    if improve:
        certificate = improved(certificate, Fraction(random.choice([-1, 1]), 10**4))
    for _ in range(random.randint(1, 2)):
        change(random, certificate)
    try:
        symalg.verify(certificate)
    except symalg.SymalgError:
        return
    assert second_checker.accepts(certificate)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
@given(random=st.randoms(use_true_random=True))
def test_no_change_of_a_witness_proves_a_false_bound(path, random):
    """Each sample is within 1e-3 of its optimum. A changed problem must at least end cleanly."""
    original = json.loads(path.read_text())
    certificate = improved(json.loads(path.read_text()), Fraction(1, 1000))
    change(random, certificate)
    try:
        symalg.verify(certificate)
    except symalg.SymalgError:
        return
    assert certificate["problem"] != original["problem"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "", "not a certificate"),
        (lambda text: "p edge 1 0\n", "not a certificate"),
        (lambda text: "[" * 10**5, "not a certificate"),
        (lambda text: '{"format": "other"}', "not a certificate"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "version 3"),
        (lambda text: text.replace('"bound"', '"bound": "1/1", "bound"'), "twice"),
        (lambda text: text.replace('"bound"', '"bound": 4.5, "other"'), "bound must be exact"),
        (lambda text: text.replace('"theta"', '"os.path"'), "problem.kind must be one of"),
        (lambda text: text.replace('"witness"', '"other"'), "witness must be a JSON object"),
    ],
)
def test_a_damaged_or_foreign_file(damage, message, tmp_path):
    (path := tmp_path / "proof.json").write_text(damage(json.dumps(example("theta"))))
    done = program("verify", path, "--json")
    assert done.code == 2 and message in done.json["error"] and "proof.json" in done.errors


@pytest.mark.parametrize(
    ("name", "declared"),
    [
        ("crossing", {"r": 11}),
        ("crossing", {"r": 10**9}),
        ("crossing", {"r": 9, "symmetry": False}),
        ("theta", {"graph": {"name": "er:1000003"}, "generators": None}),
        ("theta", {"graph": {"name": "er:701"}, "generators": None}),
        ("theta", {"graph": {"name": "cycle:1000000"}, "generators": None}),
        ("theta", {"graph": {"order": 10**15, "edges": []}, "generators": []}),
        ("theta", {"graph": {"order": 5000, "edges": []}, "generators": []}),
        ("sdpa", {"blocks": [{"kind": "symmetric", "size": 10**12}]}),
        ("face", {"algebras": [{"kind": "centralizer", "degree": 10**4, "generators": []}]}),
        ("face", {"algebras": [{"kind": "terwilliger", "length": 10**9, "alphabet": 2}]}),
        ("face", {"algebras": [{"kind": "terwilliger", "length": 60, "alphabet": 2}]}),
        ("face", {"variables": [{"size": 10**14, "nonnegative": []}]}),
    ],
)
def test_an_absurd_size_is_refused(name, declared):
    certificate = example(name)
    certificate["problem"] |= declared
    with pytest.raises(symalg.TooLargeError):
        symalg.verify(certificate)


def test_against_a_file(tmp_path):
    proof, same, other = tmp_path / "proof.json", tmp_path / "same.g6", tmp_path / "other.g6"
    assert program("theta", "cycle:7", "--complement", "--certificate", proof).code == 0
    nx.write_graph6(nx.cycle_graph(7), same)
    nx.write_graph6(nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(4)), other)
    for source in same, "cycle:7":
        assert "ω(G) ≤ 2" in program("verify", proof, "--against", source).output
    for source in other, "petersen":
        done = program("verify", proof, "--against", source, "--json")
        assert (done.code, done.json["valid"], done.json["bound"]) == (1, False, None)
    assert program("verify", proof, "--against", tmp_path / "missing.col").code == 2


@pytest.mark.parametrize("level", [1, 2])
def test_against_vertex_weights(tmp_path, level):
    proof, own, other = tmp_path / "proof.json", tmp_path / "own.txt", tmp_path / "other.txt"
    own.write_text("1 2 3 4 0.1")
    other.write_text("2 1 3 4 0.1")
    stated = "theta", "cycle:5", "--level", level, "--weights", own
    assert program(*stated, "--certificate", proof).code == 0
    check = ["verify", proof, "--against", "cycle:5"]
    assert "not compared" in program(*check).output
    assert program(*check, "--json").json["weights_compared"] is False
    assert program(*check, "--weights", own, "--json").json["weights_compared"] is True
    done = program(*check, "--weights", other)
    assert done.code == 1 and "has the weight 1 in the certificate, and not 2" in done.output
    assert program("verify", proof, "--weights", own).code == 2


def test_weights_are_compared_with_those_of_an_unweighted_proof():
    certificate = symalg.certify(symalg.lovasz_theta("cycle:5"))
    assert symalg.verify(certificate, "cycle:5", weights=[1] * 5).bound == certificate.bound
    with pytest.raises(symalg.CertificateError, match="vertex 4 has the weight 1"):
        symalg.verify(certificate, "cycle:5", weights=[1, 1, 1, 1, 2])
    with pytest.raises(symalg.InputError, match="only for theta"):
        symalg.verify(symalg.certify(symalg.maxcut_bound("cycle:5")), "cycle:5", weights=[1] * 5)


def test_against_a_complement():
    graph = symalg.graph("cycle:7").complement()
    certificate = symalg.certify(symalg.lovasz_theta(graph))
    assert symalg.verify(certificate, graph).bound == certificate.bound
    with pytest.raises(symalg.CertificateError, match="not about"):
        symalg.verify(symalg.certify(symalg.lovasz_theta("cycle:7")), graph)


def test_against_a_program_that_differs_in_its_last_digit(tmp_path):
    text, path = "1\n1\n1\n1\n0 1 1 1 0.1{}\n1 1 1 1 1\n", tmp_path / "small.dat-s"
    path.write_text(text.format(""))
    certificate = symalg.certify(symalg.read_problem(path))
    path.write_text(text.format("000"))
    assert symalg.verify(certificate, path).bound == certificate.bound
    path.write_text(text.format("0" * 30 + "1"))
    with pytest.raises(symalg.CertificateError, match="not about"):
        symalg.verify(certificate, path)


def test_checking_loads_no_solver_and_no_decomposition():
    script = (
        "import sys, symalg\nfor path in sys.argv[1:]: symalg.verify(path)\nprint(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, *SAMPLES], capture_output=True, text=True)
    assert "symalg.checker.witnesses.gram" in done.stdout, done.stderr
    for part in "solver", "reduction", "wedderburn", "applications", "groups", "algebra":
        assert f"symalg.{part}" not in done.stdout
