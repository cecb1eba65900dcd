import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from symalg.problems.problem import Problem
from symalg.reduction.chordal import chordal_conversion
from symalg.reduction.hermitian import real_form
from symalg.reduction.presolve import presolve
from tests.reduction.planted import complementary, planted, solved, symmetric


@given(st.integers(0, 10**6), st.sampled_from([1, -1]))
def test_a_planted_optimum_is_found_beside_real_blocks(seed, sign):
    random = np.random.default_rng(seed)
    x, z = zip(complementary(random, 3), complementary(random, 4, True), strict=True)
    rows = [[np.eye(3), np.eye(4)]]
    rows += [[symmetric(random, 3), symmetric(random, 4, True)] for _ in range(6)]
    problem, value = planted(random, x, z, rows, sign)
    solution = solved(problem, real_form)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(value, abs=1e-5)


def test_the_optimum_is_the_projection_on_an_eigenvector():
    cost = symmetric(np.random.default_rng(0), 5, True)
    solution = solved(Problem(maximize=cost, equalities=[(np.eye(5), 1)]), real_form)
    top = np.linalg.eigh(cost)[1][:, -1]
    np.testing.assert_allclose(solution.X, np.outer(top, top.conj()), atol=1e-6)


def test_a_real_problem_is_left_alone():
    assert real_form(Problem(maximize=np.eye(2))) is None


def test_a_face_comes_back_as_a_complex_subspace():
    # X e = 0 leaves tr X = 1 on a line; the off-diagonal cost is far too large for any multiplier.
    e, f = np.array([1, 1j]) / 2**0.5, np.array([1, -1j]) / 2**0.5
    across = np.outer(e, f.conj())
    problem = Problem(
        maximize=across + across.conj().T,
        equalities=[(np.outer(e, e.conj()), 0), (np.eye(2), 1)],
    )
    solution = solved(problem, real_form, lambda p: presolve(p, tolerance=1e-14))
    assert (solution.status, solution.on_face) == ("optimal", True)
    face = solution.point.faces[0]
    np.testing.assert_allclose(face @ face.conj().T, np.outer(f, f.conj()), atol=1e-12)


def test_a_sparse_hermitian_block_stays_implicit():
    # On a path every phase can be matched, so the optimum is the sum of the moduli.
    order = 400
    phases = sp.diags_array(np.exp(1j * np.arange(order - 1)), offsets=1)
    units = [sp.coo_array(([1.0], ([i], [i])), shape=(order, order)) for i in range(order)]
    problem = Problem(maximize=phases + phases.conj().T, equalities=[(u, 1) for u in units])
    solution = solved(problem, real_form, presolve, chordal_conversion)
    assert not isinstance(solution.point.x[0], np.ndarray)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(2 * (order - 1), rel=1e-6)
    np.testing.assert_allclose(solution.X.diagonal(1), phases.diagonal(1), atol=1e-5)
