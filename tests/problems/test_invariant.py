from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import symalg
from symalg.problems.status import assess
from tests.small_groups import cyclic


@pytest.fixture
def pentagon():
    algebra = symalg.centralizer(cyclic(5))
    return algebra, algebra.element(lambda i, j: (i - j) % 5 in (1, 4))


def test_expressions_keep_exact_coefficients():
    x = symalg.Variable(3)
    expression = (np.array([[1, 2, 0], [0, 2**62, 1]]) @ (x * 4 + 1) / 3)[[1, 1, 0]]
    rows, columns, values = expression.triplets({x.terms[0].unknowns: 0})
    found = dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), values, strict=True))
    assert found[0, 1] == found[1, 1] == Fraction(2**64, 3)
    assert found[2, 0] == Fraction(4, 3)
    assert expression.constant.tolist() == [Fraction(2**62 + 1, 3)] * 2 + [1]


def test_values_and_multipliers_are_found_by_name(pentagon):
    algebra, edges = pentagon
    t, s = symalg.Variable(), symalg.Variable()
    inequality, slack = t * algebra.identity + s * edges >> algebra.all_ones, t <= 10
    solution = symalg.solve(
        symalg.InvariantProblem(minimize=2 * t + 1, constraints=[inequality, slack])
    )
    assert solution.value == pytest.approx(2 * np.sqrt(5) + 1)
    assert solution[t] == pytest.approx(np.sqrt(5))
    assert solution[inequality].trace() == pytest.approx(2)
    assert solution[slack] == pytest.approx(0, abs=1e-6)
    with pytest.raises(symalg.InputError):
        solution[symalg.Variable()]


def test_each_half_of_a_point_is_measured(pentagon):
    algebra, edges = pentagon
    equalities = [(algebra.identity, 1), (edges * 1e-9, 0)]
    problem = symalg.InvariantProblem(algebra, maximize=algebra.all_ones, equalities=equalities)
    point = symalg.solve(problem).point
    assert assess(problem, point, 1e-7).value == pytest.approx(np.sqrt(5))
    assert assess(problem, replace(point, u=point.u + 1e-3), 1e-7).errors.primal > 1e-4
    assert assess(problem, replace(point, y=point.y * 0.999), 1e-7).errors.dual > 1e-4


def test_misuse_is_refused_with_the_cause(pentagon):
    algebra, _ = pentagon
    t, X = symalg.Variable(), symalg.MatrixVariable(algebra)
    shift = algebra.element([0, 1, 0, 0, 0])
    for misuse, reason in [
        (lambda: t * t, "not linear"),
        (lambda: 0 <= t <= 1, "truth value"),
        (lambda: X + 1, "identity"),
        (lambda: X + symalg.MatrixVariable(symalg.centralizer(cyclic(5))), "different algebras"),
        (lambda: symalg.InvariantProblem(minimize=X), "dot"),
        (lambda: symalg.InvariantProblem(minimize=t, constraints=[True]), "constraint 0"),
        (
            lambda: symalg.InvariantProblem(minimize=t, constraints=[t * shift >> 0]),
            "not symmetric",
        ),
    ]:
        with pytest.raises(symalg.InputError, match=reason):
            misuse()


@pytest.mark.parametrize("factor", [1e-200, 1e200])
@pytest.mark.parametrize("options", [{}, {"reduce": "regular", "method": "dual-scaling"}])
def test_data_beyond_the_floats_is_refused_and_not_taken_for_zero(factor, options):
    algebra, t = symalg.centralizer([[1, 2, 0]]), symalg.Variable()
    unit, ones = algebra.identity, algebra.all_ones
    for problem in (
        symalg.InvariantProblem(algebra, maximize=ones * factor, equalities=[(unit, 1)]),
        symalg.InvariantProblem(algebra, maximize=ones, equalities=[(unit * factor, 1)]),
        symalg.InvariantProblem(algebra, maximize=ones, equalities=[(unit, factor)]),
        symalg.InvariantProblem(minimize=t, constraints=[t * unit * factor >> ones]),
    ):
        with pytest.raises(symalg.InputError, match="scale it nearer to 1"):
            symalg.solve(problem, **options)


def test_slips_in_the_general_form_get_advice():
    X = symalg.MatrixVariable(symalg.centralizer([[1, 2, 0]]))
    with pytest.raises(symalg.InputError, match="takes a list"):
        symalg.InvariantProblem(minimize=X.trace(), constraints=X.trace() >= 1)
    with pytest.raises(symalg.InputError, match="semidefinite order"):
        symalg.InvariantProblem(minimize=X.trace(), constraints=[X >= 0])
    with pytest.raises(symalg.InputError, match="cannot be strict"):
        symalg.InvariantProblem(minimize=X.trace(), constraints=[X.trace() > 0])


def test_a_fixed_trace_leaves_no_ray_however_large_the_order():
    algebra = symalg.hamming_algebra(64)
    close = algebra.element([int(0 < distance < 4) for distance in range(65)])
    equalities = [(algebra.identity, 1), (close, 0)]
    problem = symalg.InvariantProblem(
        algebra, maximize=algebra.all_ones, equalities=equalities, nonnegative=True
    )
    solution = symalg.solve(problem)
    # The extended Hamming code has 2^57 words.
    assert solution.status == "optimal" and solution.value == pytest.approx(2**57, rel=1e-6)


@pytest.mark.parametrize(
    "options", [{}, {"presolve": False}, {"reduce": "regular", "method": "dual-scaling"}]
)
@pytest.mark.parametrize(("trace", "status"), [(1, "unbounded"), (-1, "infeasible")])
def test_an_improving_ray_means_unbounded_only_with_a_feasible_point(trace, status, options):
    X, t = symalg.MatrixVariable(symalg.centralizer(cyclic(7))), symalg.Variable()
    problem = symalg.InvariantProblem(maximize=t, constraints=[X.trace() == trace])
    assert symalg.solve(problem, **options).status == status
