import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import symalg
from symalg import certify, code_bound, verify
from symalg.applications.codes.programs import BOUNDS
from tests.lexicodes import lexicode_size
from tests.outside import csdp_optimum
from tests.program import program
from tests.published import by_name

PUBLISHED = by_name("codes.toml")["bounds"]


@pytest.mark.parametrize("row", PUBLISHED, ids="{0[bound]}-{0[q]}-{0[n]}-{0[d]}".format)
def test_published_bounds_are_reproduced_and_proven(row):
    bound = code_bound(row["n"], row["d"], alphabet=row["q"], bound=row["bound"])
    assert bound.status == "optimal"
    assert bound.value == pytest.approx(row["value"], rel=1e-6)
    assert bound.integer_bound == row.get("printed", int(row["value"]))
    proof = symalg.verify(symalg.certify(bound))
    assert proof.bound == pytest.approx(row["value"], rel=1e-6)
    assert f"≤ {bound.integer_bound}," in proof.claim


@pytest.mark.parametrize(
    ("n", "d", "q", "value"),
    [
        (19, 6, 2, Fraction(34816, 27)),
        (24, 8, 2, 4096),
        (6, 3, 3, Fraction(243, 5)),
        (8, 4, 4, Fraction(3072, 5)),
        (11, 5, 3, 729),
        (63, 3, 2, 2**57),
        (5, 9, 2, 1),
    ],
)
def test_delsarte_is_exact(n, d, q, value):
    bound = code_bound(n, d, alphabet=q, bound="delsarte")
    assert (bound.status, bound.delsarte, bound.integer_bound) == ("optimal", value, int(value))
    assert value <= bound.value <= math.nextafter(value, math.inf)


def test_delsarte_finds_the_weights_of_the_golay_code():
    distribution = code_bound(24, 8, bound="delsarte").distribution
    assert distribution[::4] == pytest.approx([1, 0, 759, 2576, 759, 0, 1])


@pytest.mark.parametrize(("n", "d"), [(7, 3), (8, 3), (9, 4), (10, 4), (10, 6)])
def test_delsarte_is_theta_prime_of_the_hamming_graph(n, d):
    theta = symalg.lovasz_theta(f"hamming:{n},{d}", prime=True)
    assert code_bound(n, d, bound="delsarte").value == pytest.approx(theta.value, rel=1e-6)


def test_the_exact_multipliers_fit_the_stated_program():
    solution = code_bound(9, 4, alphabet=3, bound="delsarte").solution
    point = solution.point
    assert (solution.problem.form.reduced_costs(point.y, point.z, None) > -1e-9).all()
    assert min(symalg.decompose(solution.Z.algebra).images(solution.Z)) > -1e-12


@example(16, 11)
@given(st.integers(1, 16), st.integers(1, 17))
def test_the_bounds_are_in_order_and_above_the_lexicode(n, d):
    bounds = [code_bound(n, d, bound=name) for name in BOUNDS]
    assert {bound.status for bound in bounds} == {"optimal"}
    delsarte, schrijver, laurent = (bound.value for bound in bounds)
    assert laurent <= schrijver * (1 + 1e-6) and schrijver <= delsarte * (1 + 1e-6)
    assert min(min(bound.value, bound.integer_bound) for bound in bounds) >= lexicode_size(n, d)


@pytest.mark.parametrize("name", BOUNDS)
def test_a_parity_bit_changes_nothing(name):
    odd, even = code_bound(18, 5, bound=name), code_bound(19, 6, bound=name)
    assert odd.value == pytest.approx(even.value, rel=3e-7)


@pytest.mark.parametrize("name", BOUNDS[1:])
@pytest.mark.parametrize(
    ("n", "d", "q", "size"),
    [(32, 2, 2, 2**31), (32, 4, 2, 2**26), (32, 16, 2, 64), (12, 6, 3, 729), (6, 4, 64, 64**3)],
)
def test_bounds_that_a_code_attains(name, n, d, q, size):
    bound = code_bound(n, d, alphabet=q, bound=name)
    assert bound.status == "optimal" and bound.integer_bound == size
    assert bound.value == pytest.approx(size, rel=3e-7)


@pytest.mark.parametrize("name", BOUNDS)
@pytest.mark.parametrize(
    "options",
    [{"reduce": "none"}, {"reduce": "regular"}, {"method": "dual-scaling"}, {"presolve": False}],
    ids=str,
)
def test_every_route_gives_the_same_value(name, options):
    other = code_bound(5, 3, bound=name, **options)
    assert other.status == "optimal"
    assert other.value == pytest.approx(code_bound(5, 3, bound=name).value, rel=1e-6)


@pytest.mark.parametrize("name", BOUNDS)
def test_csdp_agrees_on_the_export(name, tmp_path):
    bound = code_bound(13, 6, bound=name, export=tmp_path / "code.dat-s")
    theirs = bound.solution.facts["export_sign"] * csdp_optimum(tmp_path / "code.dat-s")
    assert theirs == pytest.approx(bound.value, rel=1e-5)


@pytest.mark.parametrize(
    ("n", "d", "status"), [(48, 12, "optimal"), (56, 10, "optimal"), (64, 12, "inaccurate")]
)
def test_a_point_that_only_looks_feasible_is_not_optimal(n, d, status):
    bound = code_bound(n, d, bound="delsarte", method="hkm")
    assert bound.status == status and bound.value == pytest.approx(bound.delsarte, rel=1e-6)


def test_a_program_of_many_words_is_scaled_by_a_random_code():
    """Its terms cancel by a factor of 10⁸, so that the data alone suggests the wrong scales."""
    bound = code_bound(10, 4, alphabet=16, precision="double")
    assert bound.status == "optimal" and bound.solution.iterations < 45
    # A Reed-Solomon code attains Singleton's bound.
    assert 16**7 <= verify(certify(bound)).bound < 16**7 * (1 + 1e-6)


def test_double_precision_is_skipped_where_the_data_cancels_beyond_it(monkeypatch):
    monkeypatch.setattr("symalg.pipeline.again.solve_once", None)
    bound = code_bound(4, 2, alphabet=2**13)
    # Blocks of very different sizes would make even a tiny infeasibility count for much.
    assert bound.solution.errors.primal < 1e-50
    # The words whose letters sum to 0 attain Singleton's bound.
    assert bound.status == "optimal" and bound.value == pytest.approx(2**39, rel=1e-8)
    assert 2**39 <= verify(certify(bound)).bound < 2**39 * (1 + 1e-8)


def test_a_proof_with_more_bits_has_short_multipliers():
    """The exact multiplier of x_0 = 1 gathers the denominators of all the others."""
    bound = code_bound(20, 6, precision=128)
    assert any("unused variables removed" in step for step in bound.solution.steps)
    proof = certify(bound)
    assert max(len(str(y)) for y in proof.witness["multipliers"]) < 400


def test_a_failed_bound_falls_back_on_delsarte(tmp_path):
    """No solve in double precision meets this tolerance."""
    bound = code_bound(13, 6, tolerance=1e-18, precision="double")
    assert (bound.status, bound.value, bound.integer_bound) == ("inaccurate", 40, 40)
    assert "Delsarte" in bound.doubts[-1]
    arguments = "code", 13, 6, "--tolerance", 1e-18, "--precision", "double"
    done = program(*arguments)
    assert done.code == 1 and done.output.startswith("A(13, 6) ≤ 40, by falling back on Delsarte")
    assert "no bound" not in done.output
    # The last point is good enough for a proof of Schrijver's bound.
    proven = program(*arguments, "--certificate", tmp_path / "c.json", "--json").json
    assert proven["claim"].startswith("A(13, 6) ≤ 32") and proven["integer_bound"] == 32
    assert float(proven["decimal"]) == proven["value"] == 40


def test_delsartes_bound_is_proven_where_no_better_one_can_be():
    bound = code_bound(13, 6, tolerance=1e-18, precision="double")
    stopped = replace(bound.solution, primal=None, dual=None, point=None)
    assert verify(certify(stopped)).bound == 40


@pytest.mark.parametrize("name", BOUNDS)
def test_no_time_gives_no_bound(name):
    bound = code_bound(13, 6, bound=name, time_limit=0)
    assert (bound.status, bound.integer_bound) == ("limit", None)


def test_the_command():
    output = program("code", 19, 6, "--bound", "delsarte").output
    assert "A(19, 6) ≤ 1289\nthe bound of Delsarte is exactly 34816/27" in output
    answer = program("code", 7, 4, "--alphabet", 4, "--json").json
    assert (answer["integer_bound"], answer["delsarte"]) == (169, "896/5")
    assert sum(b["size"] * b["multiplicity"] for b in answer["blocks"]) == answer["order"] == 4**7
    assert sum(answer["distribution"]) == pytest.approx(answer["value"], rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("0 1", "length"),
        ("5 0", "distance"),
        ("5 3 --alphabet 1", "alphabet"),
        ("300 8", "memory"),
        ("1000000000 8", "words"),
        ("30 8 --reduce none", "memory"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    done = program("code", *arguments.split())
    assert done.code == 2 and cause in done.errors
