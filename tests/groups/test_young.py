"""Young's orthogonal form, its transforms, and double cosets, against their definitions."""

import itertools
import math

import numpy as np
import pytest

import symalg
from symalg.algebra.centralizer import Centralizer
from symalg.algebra.cosets import CosetAlgebra
from symalg.groups.cyclic_orderings import CyclicOrderings, crossings_by_orbital, stabilizer
from symalg.groups.young.cosets import DoubleCosets
from symalg.groups.young.fourier import Transform
from symalg.groups.young.irreducible import irreducible
from symalg.groups.young.shapes import character, degree, shapes
from symalg.groups.young.subgroup import Subgroup
from tests.forced import young_route


def random_elements(degrees, count, random):
    starts = np.cumsum([0, *degrees])
    rows = [
        np.concatenate([s + random.permutation(n) for s, n in zip(starts, degrees, strict=False)])
        for _ in range(count)
    ]
    return np.array(rows, dtype=np.int8)


def matrices(shape, elements):
    unit = np.eye(degree(shape))
    return irreducible(shape).pairings(unit, np.asarray(elements), unit)


def test_the_characters_of_s4_are_the_known_ones():
    classes = [(1, 1, 1, 1), (2, 1, 1), (2, 2), (3, 1), (4,)]
    table = [[character(shape, (own,)) for own in classes] for shape in shapes([4])]
    assert table == [
        [1, 1, 1, 1, 1], [3, 1, -1, 0, -1], [2, 0, 2, -1, 0], [3, -1, -1, 0, 1], [1, -1, 1, 1, -1],
    ]  # fmt: skip


@pytest.mark.parametrize("degrees", [[6], [1, 2, 4], [3, 3]])
def test_each_shape_is_an_orthogonal_representation_with_its_fixed_vectors(degrees):
    g, h = random_elements(degrees, 2, np.random.default_rng(1))
    subgroup = Subgroup(degrees, [g.tolist()])
    assert sum(degree(s) ** 2 for s in shapes(degrees)) == math.prod(map(math.factorial, degrees))
    for shape in shapes(degrees):
        a, b, product = matrices(shape, [g, h, g[h]])
        assert np.allclose(a @ b, product) and np.allclose(a @ a.T, np.eye(len(a)))
        mean = matrices(shape, subgroup.elements).mean(axis=0)
        assert np.allclose(irreducible(shape).apply(subgroup.average, np.eye(len(a))), mean)
        assert np.trace(mean) == pytest.approx(subgroup.fixed_dimension(shape))


@pytest.mark.parametrize("degrees", [[4], [8], [2, 7], [5, 4]])
def test_the_transforms_agree_with_whole_matrices(degrees):
    random = np.random.default_rng(2)
    elements, weights = random_elements(degrees, 150, random), random.standard_normal(150)
    transform, chosen = Transform(degrees, elements), shapes(degrees)[1::7]
    terms = [(shape, *random.standard_normal((2, degree(shape), 3))) for shape in chosen]
    whole = [matrices(shape, elements) for shape in chosen]
    values = sum(
        np.einsum("ic,kic->k", left, m @ right)
        for (_, left, right), m in zip(terms, whole, strict=True)
    )
    assert np.allclose(transform.values(terms), values)
    sums = transform.sums(weights, [(shape, right) for shape, _, right in terms])
    for total, (_, _, right), m in zip(sums, terms, whole, strict=True):
        assert np.allclose(total, np.tensordot(weights, m, 1) @ right)


@pytest.mark.parametrize("seed", range(6))
def test_double_cosets_are_those_of_the_definition(seed):
    generators = random_elements([2, 4], 1 + seed % 2, np.random.default_rng(seed)).tolist()
    subgroup = Subgroup([2, 4], generators)
    found, members = DoubleCosets(subgroup), subgroup.elements
    group = itertools.product(itertools.permutations(range(2)), itertools.permutations(range(2, 6)))
    elements = np.array([a + b for a, b in group], dtype=np.int8)
    least = [min(tuple(a[g[b]]) for a in members for b in members) for g in elements]
    assert [tuple(g) for g in found.elements[found.colours(elements)]] == least
    assert (found.valencies * len(members)).tolist() == [least.count(g) for g in sorted(set(least))]
    assert np.array_equal(CosetAlgebra(subgroup).rows([0])[0, found.points], range(len(set(least))))


@pytest.mark.parametrize("r", [3, 4, 6, 7])
def test_the_unlisted_orderings_have_the_basis_of_the_listed_ones(r):
    orderings, algebra = CyclicOrderings(r), CosetAlgebra(stabilizer(r))
    listed, colours = Centralizer(orderings.group), np.arange(algebra.dimension)
    assert np.array_equal(algebra.matrix(colours), listed.matrix(colours))
    for name in "second", "squared_norms", "transposed":
        assert np.array_equal(getattr(algebra, name), getattr(listed, name))
    expected = orderings.crossings(listed.first, listed.second)
    assert np.array_equal(crossings_by_orbital(algebra.cosets), expected)
    assert algebra.group_order == algebra.group.order == listed.group.order
    assert sorted(algebra.group.generators.tolist()) == sorted(listed.group.generators.tolist())


def test_the_unlisted_orderings_are_listed_only_on_request(tmp_path):
    with young_route():
        solution = symalg.crossing_bound(6).solution
    algebra = solution.X.algebra
    assert type(solution.tolerance) is float and solution.facts["group_order"] == 1440
    assert isinstance(algebra, CosetAlgebra) and not {"group", "orbitals"} & set(vars(algebra))
    symalg.write_algebra(algebra, tmp_path / "saved.json")
    assert symalg.read_algebra(tmp_path / "saved.json").group.order == 1440
