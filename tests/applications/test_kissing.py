import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import eval_gegenbauer

import symalg
from scripts.tables import kissing_convention
from symalg.polynomials.spherical import KissingProgram, Unknown, gegenbauer
from symalg.polynomials.spherical_samples import SampledKissing
from tests.outside import csdp_optimum
from tests.program import program
from tests.published import KISSING


@pytest.mark.parametrize(
    ("kind", "n", "degree", "value"),
    [(kind, *row) for kind in ("lp", "three-point") for row in KISSING[kind]],
)
def test_reference_values(kind, n, degree, value):
    bound = symalg.kissing_bound(n, bound=kind, degree=degree)
    assert bound.status == "optimal"
    assert bound.value == pytest.approx(value, rel=1e-6)
    assert bound.integer_bound == math.floor(value)


@pytest.mark.parametrize(("n", "degree"), [(3, 5), (5, 9), (7, 12), (12, 11)])
def test_the_lp_agrees_with_a_fine_grid(n, degree):
    grid, orders = np.linspace(-1, 0.5, 3001)[:, None], np.arange(1, degree + 1)
    values = eval_gegenbauer(orders, n / 2 - 1, grid) / eval_gegenbauer(orders, n / 2 - 1, 1.0)
    expected = 1 + linprog(np.ones(degree), values, -np.ones(len(grid))).fun
    assert symalg.kissing_bound(n, bound="lp", degree=degree).value == pytest.approx(expected, 1e-4)


@pytest.mark.parametrize(
    "options", [{"reduce": "none"}, {"reduce": "blocks"}, {"method": "nt"}, {"presolve": False}]
)
def test_options_leave_the_value_alone(options):
    assert symalg.kissing_bound(3, degree=4, **options).value == pytest.approx(13.244184, 1e-6)


def test_symmetry_splits_the_gram_matrices():
    split, whole = (symalg.kissing_bound(3, degree=4, reduce=r).solution for r in ("auto", "none"))
    assert split.facts["order"] == whole.facts["order"]
    assert (split.facts["blocks"][0].size, whole.facts["blocks"][0].size) == (11, 35)


def test_the_value_is_the_objective_of_the_gram_matrices():
    answer = program("kissing", 8, "--degree", 3, "--tolerance", 1e-3, "--json").json
    assert answer["value"] == answer["primal"] > answer["dual"]
    assert answer["integer_bound"] == 240


def test_the_circle():
    assert symalg.kissing_bound(2, degree=3).value == pytest.approx(6, 1e-6)


def test_the_default_degree_is_six_unless_that_gives_no_bound():
    assert program("kissing", 3, "--bound", "lp", "--json").json["degree"] == 6
    assert "at most 196560\n" in program("kissing", 24, "--bound", "lp").output
    done = program("kissing", 24, "--bound", "lp", "--degree", 6)
    assert done.code == 3 and "higher degree" in done.output


@pytest.mark.parametrize(("n", "degree"), [(4, 1), (8, 2), (24, 4)])
def test_triples_do_not_make_up_for_too_low_a_degree(n, degree):
    bound = symalg.kissing_bound(n, degree=degree)
    assert (bound.status, bound.value) == ("infeasible", None) and bound.doubts


def test_a_high_dimension_is_well_scaled():
    bound = symalg.kissing_bound(48, bound="lp", degree=20)
    # A lattice has 52,416,000 shortest vectors.
    assert bound.status == "optimal" and 52_416_000 < bound.value < 9e8


def test_a_bound_that_exists_is_never_called_infeasible():
    bound = symalg.kissing_bound(300, bound="lp")
    assert bound.status == "inaccurate" and "precision misses it" in bound.doubts[0]


@pytest.mark.parametrize("n", [3, 5, 8, 9, 12, 16, 24])
def test_the_least_degree_is_that_of_a_linear_program_on_a_grid(n):
    grid = np.linspace(-1, 0.5, 400)
    values = np.array(gegenbauer(n, 7, grid))
    for degree in range(2, 8):
        found = linprog(np.ones(degree), A_ub=values[1 : degree + 1].T, b_ub=-np.ones(len(grid)))
        status = symalg.kissing_bound(n, bound="lp", degree=degree).status
        assert status == ("optimal" if found.success else "infeasible")


def test_csdp_agrees_on_the_export(tmp_path):
    bound = symalg.kissing_bound(5, degree=4, export=tmp_path / "five.dat-s")
    optimum = bound.solution.facts["export_sign"] * csdp_optimum(tmp_path / "five.dat-s")
    assert optimum == pytest.approx(bound.value, 1e-6)


def test_no_time_gives_no_value():
    assert symalg.kissing_bound(3, time_limit=0).status == "limit"


@pytest.mark.parametrize(
    "arguments", [(1,), (10**9,), (3, "--degree", 0), (3, "--degree", 10**6), (3, "--bound", "x")]
)
def test_bad_arguments(arguments):
    assert program("kissing", *arguments).code == 2


@pytest.mark.parametrize(("n", "options"), [(3.5, {}), (3, {"degree": 2.0}), (3, {"bound": []})])
def test_bad_types(n, options):
    with pytest.raises(symalg.InputError):
        symalg.kissing_bound(n, **options)


@pytest.mark.parametrize(
    ("n", "cos", "kind", "size"),
    [
        (22, "1/6", "lp", 275),  # McLaughlin's graph
        (7, Fraction(1, 3), "lp", 56),  # Gosset's polytope
        (5, 0, "lp", 10),  # the cross-polytope
        (4, -0.25, "three-point", 5),  # the simplex
        (9, "-0.6", "lp", 8 / 3),  # Rankin's 1 - 1/cos
        (4, "1/6", "three-point", 10),  # Petersen's graph
    ],
)
def test_sharp_spherical_codes(n, cos, kind, size):
    bound = symalg.kissing_bound(n, bound=kind, cos=cos, degree=4)
    assert bound.status == "optimal" and bound.value == pytest.approx(size, rel=1e-6)
    certificate = symalg.certify(bound)
    assert 0 <= certificate.bound - Fraction(size) < 1e-5 * size
    assert f"spherical code in dimension {n} with cosine {Fraction(cos)} " in certificate.claim


def test_a_proof_does_not_hold_at_a_larger_cosine(tmp_path):
    path = tmp_path / "code.json"
    done = program("kissing", 22, "--bound", "lp", "--cos", "1/6", "--certificate", path)
    assert "with cosine 1/6 is at most 275\n" in done.output
    path.write_text(path.read_text().replace('"1/6"', '"1/5"'))
    assert program("verify", path).code == 1


@pytest.mark.parametrize("cos", ["1", "-1", "1/0", "x", "1e-999999999", "-1/2", "0.99999999"])
def test_bad_cosines(cos):
    assert program("kissing", 3, "--cos", cos).code == 2


def test_more_bits_keep_the_factors(monkeypatch):
    monkeypatch.setattr("symalg.problems.data.ProblemData.exact", None)
    bound = symalg.kissing_bound(3, degree=5, precision=160, tolerance=1e-11)
    assert (bound.status, bound.solution.method) == ("optimal", "extended")
    assert bound.value == pytest.approx(13.017581, abs=1e-6)
    assert 0 <= symalg.certify(bound).bound - Fraction(bound.solution.dual) < 1e-8


def test_the_points_of_a_high_degree_leave_the_constraints_independent():
    sampled = SampledKissing(KissingProgram(3, "three-point", 15), symmetry=True)
    count = max(gram.rows.max() for gram in sampled.grams) + 1
    products = np.zeros((count + 1, count + 1))  # The objective's row is the last.
    for gram in sampled.grams:
        products[np.ix_(gram.rows, gram.rows)] += gram.products()
    norms = np.sqrt(products.diagonal()[:count])
    assert np.linalg.eigvalsh(products[:count, :count] / np.outer(norms, norms))[0] > 1e-6


def test_degree_14_agrees_with_the_published_value():
    (value,) = [value for *case, value in KISSING["mittelmann-vallentin"] if case == [4, 14]]
    bound = symalg.kissing_bound(4, degree=14, tolerance=3e-7)
    # The two conventions differ by 1e-7 here.
    assert (bound.status, bound.value) == ("optimal", pytest.approx(value, rel=1e-6))


def test_single_factors_give_the_reference_value_and_its_proof(monkeypatch):
    class WithAllPairs(kissing_convention.TheirProgram):
        def unknowns(self, modules):
            return super().unknowns(modules) + [Unknown("pair", k) for k in range(6, 11)]

    monkeypatch.setattr(kissing_convention, "TheirProgram", WithAllPairs)
    status, *values = kissing_convention.compute((3, 5, 13))
    assert (status, values) == ("optimal", [pytest.approx(12.871098, abs=1e-6)] * 2)


@pytest.mark.parametrize(
    ("n", "kind", "degree", "cos", "optimum"),
    [
        (24, "lp", 10, "1/2", 196560),
        (3, "lp", 5, "1/5", Fraction(84, 11)),
        (8, "three-point", 3, "1/2", 240),
    ],
)
def test_a_small_tolerance_gives_its_digits(n, kind, degree, cos, optimum):
    bound = symalg.kissing_bound(n, bound=kind, degree=degree, cos=cos, tolerance=1e-40)
    assert (bound.status, bound.doubts) == ("optimal", ())
    assert abs(Fraction(bound.decimal) / optimum - 1) < 1e-39


@pytest.mark.parametrize(
    ("n", "kind", "degree"), [(3, "three-point", 4), (4, "lp", 11), (200, "lp", 44)]
)
def test_both_proofs_keep_the_digits(n, kind, degree):
    bound = symalg.kissing_bound(n, bound=kind, degree=degree, tolerance=1e-20)
    lower, upper = (symalg.certify(bound, side=side).bound for side in ("lower", "upper"))
    assert bound.status == "optimal"
    assert 0 <= upper / lower - 1 < 1e-18
    assert abs(Fraction(bound.decimal) / lower - 1) < 1e-18


def test_the_coefficients_take_over_where_the_samples_miss_the_tolerance():
    options = {"bound": "lp", "tolerance": 1e-11}
    assert symalg.kissing_bound(100, precision="double", **options).status == "inaccurate"
    bound = symalg.kissing_bound(100, **options)
    assert bound.status == "optimal"
    assert symalg.certify(bound).bound / symalg.certify(bound, side="lower").bound < 1 + 1e-10


def test_an_exact_program_that_cannot_fit_is_refused_at_once():
    with pytest.raises(symalg.TooLargeError, match="exact program of degree 30"):
        symalg.kissing_bound(4, degree=30, tolerance=1e-20)
