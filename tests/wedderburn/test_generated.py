from functools import reduce

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import symalg
from symalg.wedderburn import decompose
from tests.planted_algebras import MIXED_300, hidden_generators, listed
from tests.small_groups import KNOWN, cyclic

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
BLOCK = st.tuples(
    st.integers(1, 4), st.integers(1, 3), st.sampled_from(["real", "complex", "quaternion"])
)


def blocks_of(*matrices, **options):
    return listed(symalg.decompose(symalg.generated_algebra(*matrices, **options)))


@given(st.lists(BLOCK, min_size=1, max_size=5), st.integers(0, 999), st.sampled_from([0, 1e-10]))
def test_planted_blocks_are_recovered(blocks, seed, noise):
    generators = hidden_generators(blocks, seed, noise)
    algebra = symalg.generated_algebra(generators, seed=seed)
    assert listed(symalg.decompose(algebra)) == sorted(blocks)
    x, y = map(algebra.element, generators[:2])
    assert np.allclose((x @ y.T).toarray(), generators[0] @ generators[1].T, atol=1e-5)


@pytest.mark.parametrize("noise", [0, 1e-10, 1e-8])
def test_a_sum_of_order_300(noise):
    assert blocks_of(hidden_generators(MIXED_300, 0, noise)) == sorted(MIXED_300)


def test_the_tolerance_decides_whether_a_faint_link_counts():
    diagonal, link = np.diag([1.0, 2, 3, 4]), np.eye(4) + 1e-5 * np.eye(4, k=2)
    assert blocks_of(diagonal, link) == [(2, 1, "real")] * 2
    assert blocks_of(diagonal, link, tolerance=1e-4) == [(1, 1, "real")] * 4


@pytest.mark.parametrize("name", KNOWN)
def test_a_group_generates_the_commutant_of_its_centralizer(name):
    generators, blocks = KNOWN[name]
    matrices = [sp.eye_array(len(g), format="csr")[np.asarray(g)] for g in generators]
    assert blocks_of(matrices) == sorted((copies, size, kind) for size, copies, kind in blocks)


def test_hermitian_matrices_are_taken_in_real_form():
    algebra = symalg.generated_algebra(X, Y, Z)
    assert (algebra.order, listed(symalg.decompose(algebra))) == (4, [(2, 1, "complex")])
    assert np.allclose((algebra.element(X) @ algebra.element(Y)), algebra.element(1j * Z))


def test_a_clifford_algebra_needs_long_products():
    def word(place, middle):
        return reduce(np.kron, [Z] * place + [middle] + [np.eye(2)] * (3 - place))

    # Eight anticommuting involutions generate the real matrices of order 16.
    assert blocks_of([word(p, m) for p in range(4) for m in (X, Y)]) == [(16, 2, "real")]


def test_scales_shifts_and_zeros_do_not_matter():
    shift = np.eye(30, k=1)
    assert blocks_of(1e200 * shift, 0 * shift) == [(30, 1, "real")]
    assert blocks_of(1e-200 * (shift + shift.T)) == [(1, 1, "real")] * 30
    assert blocks_of(0 * shift) == [(1, 30, "real")]


def test_a_matrix_outside_is_refused():
    algebra = symalg.generated_algebra(np.diag([1, 1, 2]))
    with pytest.raises(symalg.NotInvariantError, match="does not lie in the algebra"):
        algebra.element(np.diag([1, 2, 2]))


def test_a_problem_is_solved_over_a_generated_algebra():
    cost = hidden_generators([(2, 2, "quaternion"), (3, 1, "complex"), (2, 3, "real")], 0)
    algebra, symmetric = symalg.generated_algebra(cost), cost[0] + cost[0].T
    problem = symalg.InvariantProblem(algebra, maximize=symmetric, equalities=[(np.eye(28), 1)])
    assert symalg.solve(problem).value == pytest.approx(np.linalg.eigvalsh(symmetric)[-1])


@pytest.mark.parametrize(
    ("matrices", "message"),
    [
        ((), "at least one"),
        ((np.eye(2), np.eye(3)), "generator 1 has the shape"),
        (([[np.inf]],), "infinity"),
        (([["a"]],), "numbers"),
        ((np.ones((2, 3)),), "square"),
    ],
)
def test_bad_generators_are_named(matrices, message):
    with pytest.raises(symalg.InputError, match=message):
        symalg.generated_algebra(*matrices)


def dihedral(n):
    return [*cyclic(n), -np.arange(n) % n]


@pytest.mark.parametrize("generators", [*(g for g, _ in KNOWN.values()), dihedral(12)])
def test_the_visible_steps_fit_together(generators, monkeypatch):
    monkeypatch.setattr(decompose, "_JORDAN_DIMENSION", 0)
    algebra = symalg.centralizer(generators)
    found = symalg.decompose(algebra)
    x = algebra.element(np.random.default_rng(0).standard_normal(algebra.dimension))
    images, turn = found.images(x), found.orthogonal_matrix()
    copies = [np.kron(np.eye(b.multiplicity), m) for b, m in zip(found.blocks, images, strict=True)]
    assert np.allclose(turn.T @ turn, np.eye(algebra.order))
    assert np.allclose(turn.T @ x.toarray() @ turn, scipy.linalg.block_diag(*copies))

    idempotents, components = found.central_idempotents(), found.simple_components()
    assert np.allclose(sum(idempotents).coefficients, algebra.identity.coefficients)
    for e, columns in list(zip(idempotents, components, strict=True))[:5]:
        assert np.allclose(algebra.regular(e.coefficients), columns @ columns.T)
        assert np.allclose((e @ x).coefficients, (x @ e).coefficients)
    for stack, image in zip(found.basic_blocks(), images, strict=True):
        assert np.allclose(np.tensordot(x.coefficients, stack, axes=1), image)


def test_homogeneity_does_not_depend_on_the_basis():
    scheme, path = (
        symalg.generated_algebra(nx.to_numpy_array(graph))
        for graph in (nx.petersen_graph(), nx.path_graph(3))
    )
    assert (scheme.is_homogeneous, path.is_homogeneous) == (True, False)
    assert symalg.tensor_product(scheme, scheme).is_homogeneous
    assert not symalg.tensor_product(scheme, path).is_homogeneous
    for algebra in (scheme, symalg.generated_algebra([[1j]])):
        with pytest.raises(symalg.InputError, match="only a commutative scheme"):
            _ = algebra.character_table().Q
