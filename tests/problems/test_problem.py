import numpy as np
import pytest
import scipy.sparse as sp
import sympy

import symalg
from symalg.linalg.spectrum import negativity
from symalg.problems.problem import Point
from symalg.problems.solution import Ray
from symalg.problems.status import assess

I2, J2 = np.eye(2), np.ones((2, 2))


def pentagon(edge_factor):
    edges = [np.zeros((5, 5)) for _ in range(5)]
    for k, edge in enumerate(edges):
        edge[k, k - 1] = edge[k - 1, k] = edge_factor
    equalities = [(np.eye(5), 1)] + [(edge, 0) for edge in edges]
    return symalg.Problem(maximize=np.ones((5, 5)), equalities=equalities)


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
def test_scaled_equations_cannot_hide_a_wrong_point(factor):
    wrong = Point([np.ones((5, 5)) / 5], np.array([5.0, 0, 0, 0, 0, 0]))
    solution = assess(pentagon(factor), wrong, 1e-7)
    assert solution.status == "inaccurate"
    assert solution.errors.primal == pytest.approx(np.sqrt(2 / 5) / (2 / np.sqrt(5)))


def test_only_a_true_ray_earns_its_status():
    problem = symalg.Problem(maximize=J2, equalities=[(I2, -1)])
    assert assess(problem, Point([0 * I2], np.ones(1), Ray.DUAL), 1e-7).status == "infeasible"
    assert assess(problem, Point([0 * I2], -np.ones(1), Ray.DUAL), 1e-7).status == "inaccurate"
    assert assess(problem, Point([I2], np.zeros(1), Ray.PRIMAL), 1e-7).status == "inaccurate"


def test_a_point_that_is_not_finite_is_never_optimal():
    problem = symalg.Problem(maximize=J2, equalities=[(I2, 1)])
    solution = assess(problem, Point([J2 * np.nan], np.array([2.0])), 1e-7)
    assert (solution.status, solution.value) == ("inaccurate", None)


def test_blocks_of_every_kind_come_back_in_their_shape():
    hermitian = np.array([[3, 1j], [-1j, 3]])
    problem = symalg.Problem(
        minimize=[hermitian, np.array([1.0]), sp.eye_array(2)],
        equalities=[([I2, None, None], 1), ([None, None, symalg.LowRank([1, 2])], 5)],
        inequalities=[([None, np.array([-1.0]), None], 4)],
        free=[1],
        offset=10,
    )
    solution = symalg.solve(problem)
    assert solution.value == pytest.approx(2 - 4 + 1 + 10, abs=1e-6)
    assert [block.shape for block in solution.X] == [(2, 2), (1,), (2, 2)]
    assert np.allclose(solution.Z[0], hermitian - 2 * I2, atol=1e-6)
    assert np.allclose(solution.y, [2, 0.2, -1], atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({}, "exactly one"),
        ({"maximize": [[1, 2], [3, 4]]}, "not symmetric"),
        ({"maximize": I2 * np.nan}, "NaN"),
        ({"maximize": I2, "equalities": [(np.eye(3), 1)]}, "one shape"),
        ({"maximize": I2, "equalities": [(I2, np.inf)]}, "finite"),
        ({"maximize": I2, "equalities": [I2]}, "not a pair"),
        ({"maximize": I2, "free": [0]}, "not a vector"),
    ],
)
def test_bad_data_is_refused_with_the_cause(arguments, reason):
    with pytest.raises(symalg.InputError, match=reason):
        symalg.Problem(**arguments)


@pytest.mark.parametrize("shift", [0.0, 1.9, 2.1])
def test_sparse_negativity_is_close_and_never_too_small(shift):
    matrix = sp.diags_array([1.0, shift, 1.0], offsets=[-1, 0, 1], shape=(200, 200))
    true = max(0, -np.linalg.eigvalsh(matrix.toarray())[0])
    assert true <= negativity([sp.csr_array(matrix)]) <= 1.011 * true


def test_a_root_is_never_rounded_in_silence(caplog):
    symalg.Problem(maximize=sympy.eye(2) / 3)
    assert not caplog.text
    symalg.Problem(maximize=sympy.eye(2) * sympy.sqrt(2))
    assert "the objective is rounded to floats" in caplog.text
    with pytest.raises(symalg.InputError, match=r"rationals or floats, not sqrt\(2\)"):
        symalg.centralizer([[1, 0]]).element([1, sympy.sqrt(2)])
