"""The rational matrices X with X g = h X, for each pair of generators g and h.

Generators carry a few unit vectors to a basis, so X is fixed by the images of those few. This is
the standard basis method: it has about n unknowns for each of them, and not n².
"""

from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mat

from symalg.linalg.exact.integers import PRIME, as_flint, from_flint, modular_pivots
from symalg.runtime.memory import require_memory


def intertwiners(gs: list[fmpq_mat], hs: list[fmpq_mat]) -> list[fmpq_mat]:
    """Return a basis of them, in integers.

    Examples
    --------
    >>> turn = [fmpq_mat([[0, -1], [1, -1]])]
    >>> len(intertwiners(turn, turn)), len(intertwiners(turn, [fmpq_mat([[1, 0], [0, 1]])]))
    (2, 0)
    """
    n, m, random = gs[0].nrows(), hs[0].nrows(), np.random.default_rng(0)
    require_memory(100 * n * m * m, f"the exact centralizer of matrices of order {n:,}")
    basis, words, seeds = _spin(gs, hs)
    inverse, count = basis.inv(), seeds.max() + 1
    require_memory(100 * (count * m) ** 2, f"the exact centralizer of matrices of order {n:,}")
    # Row j holds the word that takes the image of its seed to that of basis vector j.
    stack = fmpq_mat([word.entries() for word in words])
    members = seeds == np.arange(count)[:, np.newaxis]

    def applied(vector: fmpq_mat) -> fmpq_mat:
        """Return the matrix that takes the unknowns to X times the vector."""
        weights = members * np.array((inverse * vector).entries(), dtype=object)
        parts = np.array((fmpq_mat(weights.tolist()) * stack).entries(), dtype=object)
        return fmpq_mat(np.hstack(list(parts.reshape(count, m, m))).tolist())

    equations: list[Any] = []
    while True:  # Random vectors give ever more of the equations, until the solutions are right.
        for _ in range(count + 1):
            probe = fmpq_mat(as_flint(random.integers(-9, 10, (n, 1))))
            for g, h in zip(gs, hs, strict=True):
                equations += (applied(g * probe) - h * applied(probe)).numer_denom()[0].tolist()
        solutions, nullity = fmpz_mat(equations).nullspace()
        unknowns = from_flint(solutions)[:, :nullity].reshape(count, m, nullity)
        images = [fmpq_mat(as_flint(own)) for own in unknowns]
        columns = [(word * images[seed]).entries() for word, seed in zip(words, seeds, strict=True)]
        cube = np.array(columns, dtype=object).reshape(n, m, nullity).T
        found = [primitive(fmpq_mat(own.tolist()) * inverse) for own in cube]
        if all(x * g == h * x for x in found for g, h in zip(gs, hs, strict=True)):
            return found


def primitive(matrix: fmpq_mat) -> fmpq_mat:
    """Return the positive multiple of a matrix whose entries are coprime integers."""
    integers = matrix.numer_denom()[0]
    return fmpq_mat(integers) / int(np.gcd.reduce(from_flint(integers).ravel()) or 1)


def _spin(gs: list[fmpq_mat], hs: list[fmpq_mat]) -> tuple[fmpq_mat, list[fmpq_mat], np.ndarray]:
    """Return a basis of images of unit vectors. For each, give its word in the h and its seed."""
    n = gs[0].nrows()
    identity = fmpq_mat(as_flint(np.eye(n, dtype=np.int64)))
    units = [fmpq_mat(n, 1, row) for row in identity.tolist()]
    vectors: list[fmpq_mat] = []
    words: list[fmpq_mat] = []
    seeds: list[int] = []

    def independent(candidates: list[fmpq_mat]) -> np.ndarray:
        rows = [from_flint(v.numer_denom()[0]).ravel() for v in (*vectors, *candidates)]
        return modular_pivots(np.array(rows).T % PRIME)[len(vectors) :] - len(vectors)

    while len(vectors) < n:
        done, seed = len(vectors), len(set(seeds))
        vectors.append(units[independent(units)[0]])
        words.append(hs[0] ** 0)
        while done < len(vectors) < n:
            steps = [(j, k) for j in range(done, len(vectors)) for k in range(len(gs))]
            done, moved = len(vectors), [gs[k] * vectors[j] for j, k in steps]
            for place in independent(moved):
                vectors.append(moved[place])
                words.append(hs[steps[place][1]] * words[steps[place][0]])
        seeds += [seed] * (len(vectors) - len(seeds))
    return fmpq_mat([v.entries() for v in vectors]).transpose(), words, np.array(seeds)
