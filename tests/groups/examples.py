"""Groups to test with, and slow but plain ways to get the right answers."""

import subprocess

import numpy as np
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tests.outside import peer


def shuffled(generators, seed=0):
    """Return the same action on renumbered points."""
    generators = np.asarray(generators)
    names = np.random.default_rng(seed).permutation(generators.shape[1])
    result = np.empty_like(generators)
    result[:, names] = names[generators]
    return result


def symmetric(n):
    return np.array([np.roll(np.arange(n), 1), [1, 0, *range(2, n)]])


def wreath(inner, outer):
    """Return generators of the imprimitive wreath product."""
    inner, outer = np.asarray(inner), np.asarray(outer)
    size, count = inner.shape[1], outer.shape[1]
    within = [np.concatenate([g, np.arange(size, size * count)]) for g in inner]
    across = [(size * g[:, None] + np.arange(size)).ravel() for g in outer]
    return np.array(within + across)


def on_pairs(generators):
    generators = np.asarray(generators)
    n = generators.shape[1]
    return np.array([(n * g[:, None] + g).ravel() for g in generators])


def side_by_side(first, second):
    """Return the group that acts by both lists of generators at once."""
    return np.hstack([first, np.asarray(second) + len(first[0])])


@st.composite
def generator_lists(draw):
    """Random permutations alone nearly always generate a symmetric group, so add structure."""
    count = draw(st.integers(1, 3))

    def small(largest):
        points = range(draw(st.integers(1, largest)))
        return np.array([draw(st.permutations(points)) for _ in range(count)])

    kind = draw(st.sampled_from(["plain", "subdirect", "wreath", "pairs", "subgroup"]))
    if kind == "plain":
        generators = small(10)
    elif kind == "subdirect":
        generators = side_by_side(side_by_side(small(5), small(5)), small(6))
    elif kind == "wreath":
        generators = wreath(small(4), small(5))
    elif kind == "pairs":
        generators = on_pairs(small(6))
    else:
        factors = wreath(wreath(symmetric(2), symmetric(3)), symmetric(3))
        generators = np.tile(np.arange(factors.shape[1]), (count, 1))
        for index in draw(st.lists(st.integers(0, 6 * count - 1), min_size=12, max_size=30)):
            generators[index % count] = factors[index // count][generators[index % count]]
    return shuffled(generators, draw(st.integers(0, 99)))


def colour_matrix(generators):
    """Return the orbitals as components of a graph on all pairs, numbered by first appearance."""
    n, images = len(generators[0]), on_pairs(generators)
    pairs = np.tile(np.arange(n * n), len(images))
    graph = coo_array((np.ones(len(pairs)), (pairs, images.ravel())), shape=(n * n, n * n))
    labels = connected_components(graph, directed=False)[1]
    firsts = np.unique(labels, return_index=True)[1]
    return np.argsort(np.argsort(firsts))[labels].reshape(n, n)


def gap_orders(generator_lists):
    lines = [
        f'Print(Size(Group(List({(np.asarray(generators) + 1).tolist()}, PermList), ())), "\\n");'
        for generators in generator_lists
    ]
    done = subprocess.run(
        [peer("gap"), "-q", "-A"], input="\n".join(lines), capture_output=True, text=True
    )
    return [int(word) for word in done.stdout.replace("\\\n", "").split()]
