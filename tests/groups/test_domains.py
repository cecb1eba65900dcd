"""Groups on derived objects, against brute force."""

import itertools
import math
import pickle

import numpy as np
import pytest

import symalg
from symalg.groups.structure import carriers, stabilizers, symmetric_factors

S4, D5 = symalg.group("symmetric:4"), symalg.group("dihedral:5")
TWO_ORBITS = symalg.group([[1, 2, 0, 3, 4], [0, 1, 2, 4, 3]])


def on_set(g, members):
    return frozenset(g[x] for x in members)


def on_tuple(g, entries):
    return tuple(g[x] for x in entries)


def elements(group):
    return [tuple(g.array_form) for g in group.to_sympy().elements]


@pytest.mark.parametrize(
    ("name", "degree", "order"),
    [
        *[(f"symmetric:{n}", n, math.factorial(n)) for n in (1, 2, 3, 6)],
        *[(f"alternating:{n}", n, max(math.factorial(n) // 2, 1)) for n in range(1, 8)],
        *[(f"dihedral:{n}", n, order) for n, order in [(1, 1), (2, 2), (3, 6), (8, 16)]],
        ("cyclic:1", 1, 1),
        ("cyclic:6", 6, 6),
        ("PGL:1,5", 1, 1),
        ("PGL:2,2", 3, 6),
        ("PGL:2,9", 10, 720),
        ("pgl:3,4", 21, 60480),
        ("PGL:4,2", 15, 20160),
    ],
)
def test_named_groups_have_the_orders_that_they_claim(name, degree, order):
    group = symalg.group(name)
    assert (group.degree, group.order, group.to_sympy().order()) == (degree, order, order)
    assert [group.index(point) for point in group.points] == list(range(degree))


@pytest.mark.parametrize("base", [S4, D5, TWO_ORBITS])
@pytest.mark.parametrize("k", range(5))
def test_sets_and_tuples_are_moved_point_by_point(base, k):
    sets = list(map(frozenset, itertools.combinations(range(base.degree), k)))
    tuples = list(itertools.permutations(range(base.degree), k))
    for group, points, act in [
        (base.on_sets(k), sets, on_set),
        (base.on_tuples(k), tuples, on_tuple),
    ]:
        assert group.points == points
        for g, image in zip(base.generators, group.generators, strict=True):
            assert [group.index(act(g, point)) for point in points] == image.tolist()


def test_cosets_are_those_of_brute_force():
    random, base = np.random.default_rng(0), symalg.group("symmetric:5")
    everything = elements(base)
    for count in [0, 1, 1, 1, 2, 2, 2]:
        generators = [random.permutation(5) for _ in range(count)]
        subgroup = elements(symalg.PermutationGroup(generators, 5))
        least = {g: min(on_tuple(g, h) for h in subgroup) for g in everything}
        group = base.on_cosets(generators)
        assert group.points == sorted(set(least.values()))
        assert all(group.points[group.index(g)] == least[g] for g in everything)
        for s, image in zip(base.generators.tolist(), group.generators, strict=True):
            assert [least[on_tuple(s, g)] for g in group.points] == [group.points[x] for x in image]


DERIVED = {
    "sets": lambda: S4.on_sets(2),
    "all": lambda: S4.on_sets(4),
    "tuples": lambda: S4.on_tuples(2),
    "dihedral sets": lambda: D5.on_sets(2),
    "graphs": lambda: S4.on_sets(2).on_sets(3),
    "cosets with a core": lambda: S4.on_cosets([[1, 0, 3, 2], [2, 3, 0, 1]]),
    "cosets of pairs": lambda: (pairs := S4.on_sets(2)).on_cosets(pairs.generators[1:]),
    "product": lambda: S4.on_cosets([[1, 2, 3, 0]]).direct_product(TWO_ORBITS),
    "wreath": lambda: TWO_ORBITS.wreath(3),
    "wreath of pairs": lambda: S4.on_sets(2).wreath(2),
    "wreath of a point": lambda: S4.on_sets(0).wreath(3),
    "halves": lambda: S4.on(
        [[{0, 1}, {2, 3}]], lambda g, p: sorted((on_set(g, s) for s in p), key=min)
    ),
    "places": lambda: symalg.group("PGL:3,2").on(
        [(0, 0, 0, 1, 1, 2, 2)], lambda g, w: on_tuple(w, g)
    ),
}


@pytest.mark.parametrize("name", DERIVED)
def test_order_stabilizers_and_carriers_agree_with_the_listed_group(name):
    group = pickle.loads(pickle.dumps(DERIVED[name]()))
    source, n = group.source, group.source.degree
    assert group.order == symalg.PermutationGroup(group.generators, group.degree).order
    assert [group.index(point) for point in group.points] == list(range(group.degree))
    both = symalg.PermutationGroup(np.hstack([source.generators, n + group.generators]))
    moves = {g[:n]: np.array(g[n:]) - n for g in elements(both)}
    assert len(moves) == source.order == both.order
    for (point, fixing), orbit in zip(stabilizers(group), group.orbits, strict=True):
        assert set(elements(fixing)) == {g for g, move in moves.items() if move[point] == point}
        assert (point, fixing.order) == (orbit[0], source.order // len(orbit))
        assert [moves[tuple(g)][point] for g in carriers(group, orbit)] == orbit.tolist()


def test_huge_actions_are_not_listed():
    words = symalg.group("symmetric:3").wreath(50)
    assert (words.degree, words.order) == (3**50, 6**50 * math.factorial(50))
    assert words.index(words.points[-2]) == 3**50 - 2
    orderings = symalg.group("symmetric:20").on_cosets(symalg.group("cyclic:20"))
    assert (orderings.order, stabilizers(orderings)[0][1].order) == (math.factorial(20), 20)
    assert len(symmetric_factors(orderings)) == 1
    assert symmetric_factors(words) is None
    with pytest.raises(symalg.TooLargeError, match="points"):
        words.orbits  # noqa: B018


def test_a_stabilizer_keeps_the_objects():
    pairs = S4.on_sets(2)
    fixing = pairs.stabilizer({1, 3})
    assert (fixing.order, fixing.points) == (4, pairs.points)
    assert [pairs.index({1, 3})] in [orbit.tolist() for orbit in fixing.orbits]


def test_names_serve_as_groups():
    assert symalg.centralizer("PGL:3,3").dimension == 2
    assert symalg.lovasz_theta("cycle:5", group="cyclic:5").value == pytest.approx(5**0.5)
    with pytest.raises(symalg.NotInvariantError):
        symalg.lovasz_theta("cycle:5", group="symmetric:5")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: symalg.group("symmetric:0"), "positive whole"),
        (lambda: symalg.group("PGL:2,6"), "prime power"),
        (lambda: symalg.group("mathieu:11"), "the names are"),
        (lambda: symalg.group("S8"), "the names are"),
        (lambda: symalg.group("PGL(3, 2)"), "the names are"),
        (lambda: symalg.InvariantProblem(S4, maximize=np.eye(4)), r"centralizer\(group\)"),
        (lambda: S4.on_sets(5), "from 0 to 4"),
        (lambda: S4.wreath(1.5), "whole number"),
        (lambda: S4.on_tuples(2).index((1, 1)), "twice"),
        (lambda: S4.on_sets(2).index(3), "not a set of 2"),
        (lambda: D5.on_cosets([[1, 0]]), "not in the group"),
        (lambda: D5.on_cosets([]).index([1, 0]), "not an element"),
        (lambda: S4.on([0], lambda g, x: x + 1), "longer than"),
        (lambda: S4.on([0, 1], lambda g, x: 0), "sends both"),
        (lambda: S4.on([0], lambda g, x: (x + 1) % 5), "differs from"),
    ],
)
def test_faults_are_named(call, message):
    with pytest.raises(symalg.InputError, match=message):
        call()


def test_a_fault_in_a_users_function_says_how_it_was_called():
    with pytest.raises(IndexError) as caught:
        S4.on([(3, 4)], on_tuple)
    assert "from 0 to 3" in caught.value.__notes__[0]
    with pytest.raises(TypeError) as caught:
        symalg.centralizer(S4.on_sets(2)).element(lambda a, b: len(a & b))
    assert "group.points[i]" in caught.value.__notes__[0]
