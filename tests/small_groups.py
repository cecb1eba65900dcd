"""Small permutation groups whose representations are known, and random ones."""

import itertools

import numpy as np
from hypothesis import strategies as st


def cyclic(n):
    return [np.roll(np.arange(n), -1)]


def regular_action(generators):
    """Return the right regular action of the group that some matrices over GF(3) generate."""
    elements = [np.eye(2, dtype=int)]
    index = {elements[0].tobytes(): 0}
    for element in elements:
        for generator in generators:
            product = element @ generator % 3
            if index.setdefault(product.tobytes(), len(elements)) == len(elements):
                elements.append(product)
    return [[index[(e @ g % 3).tobytes()] for e in elements] for g in generators]


def copies(generators, count):
    n = len(generators[0])
    return [np.concatenate([np.asarray(g) + k * n for k in range(count)]) for g in generators]


def on_ordered_pairs(k):
    pairs = list(itertools.permutations(range(k), 2))
    moves = [[1, 0, *range(2, k)], [*range(1, k), 0]]
    return [[pairs.index((g[a], g[b])) for a, b in pairs] for g in moves]


Q8 = regular_action([np.array([[0, 2], [1, 0]]), np.array([[1, 1], [1, 2]])])
SL23 = regular_action([np.array([[1, 1], [0, 1]]), np.array([[0, 2], [1, 0]])])

# Each with its blocks as (size, multiplicity, type), from the character tables.
KNOWN = {
    "trivial": ([[0, 1, 2]], [(3, 1, "real")]),
    "C7": (cyclic(7), [(1, 1, "real")] + [(1, 1, "complex")] * 3),
    "Q8": (Q8, [(1, 1, "real")] * 4 + [(1, 1, "quaternion")]),
    "Q8 three times": (copies(Q8, 3), [(3, 1, "real")] * 4 + [(3, 1, "quaternion")]),
    "SL(2,3)": (
        SL23,
        [
            (1, 1, "real"),
            (3, 3, "real"),
            (1, 1, "complex"),
            (2, 2, "complex"),
            (1, 1, "quaternion"),
        ],
    ),
    "C3 twice": (copies(cyclic(3), 2), [(2, 1, "real"), (2, 1, "complex")]),
    "S3 on four orbits": (
        [[1, 2, 0, 4, 5, 3, 6, 7, 8], [1, 0, 2, 4, 3, 5, 7, 6, 8]],
        [(4, 1, "real"), (2, 2, "real"), (1, 1, "real")],
    ),
    "S5 on pairs": (
        on_ordered_pairs(5),
        [(1, 1, "real"), (2, 4, "real"), (1, 5, "real"), (1, 6, "real")],
    ),
}


@st.composite
def generator_lists(draw):
    """Draw one or two permutations, repeated on a few copies of their points and shuffled."""
    n = draw(st.integers(1, 6))
    drawn = draw(st.lists(st.permutations(range(n)), min_size=1, max_size=2))
    generators = copies(drawn, draw(st.integers(1, 2)))
    return relabelled(generators, draw(st.permutations(range(len(generators[0])))))


def relabelled(generators, names):
    names = np.asarray(names)
    return [names[np.asarray(g)[np.argsort(names)]] for g in generators]


def symmetric_element(algebra, random):
    element = algebra.element(random.integers(-5, 6, algebra.dimension))
    return element + element.T
