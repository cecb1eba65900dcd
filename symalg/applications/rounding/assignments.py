"""Assignments by conditional rounding, improved by tabu search after Taillard."""

from collections.abc import Callable

import numpy as np

from symalg.runtime.compiled import kernel

#: Gives the k × k numbers Y[(i, p), (j, q)] for the pair (i, p).
Row = Callable[[int, int], np.ndarray]

_STARTS = 8
# The search weighs about so many swaps in all, which takes a few tenths of a second.
_WORK = 60_000_000
_MOVES_PER_ITEM = 200
# An entry of Y below this counts as zero.
_NEGLIGIBLE = 1e-9


def round_to_assignment(
    flow: np.ndarray, distance: np.ndarray, diagonal: np.ndarray, row: Row, seed: int
) -> np.ndarray:
    """Return a permutation p with a small Σ flow[i, j] distance[p[i], p[j]].

    The relaxation's Y is read as the chances that two pairs are both in the assignment. Its
    ``diagonal`` gives the chance of each pair alone.
    """
    k, random = len(flow), np.random.default_rng(seed)
    a, b = (np.ascontiguousarray(matrix, dtype=float) for matrix in (flow, distance))
    moves = int(np.clip(_WORK // (_STARTS * k * k), k, _MOVES_PER_ITEM * k))
    found = []
    for _ in range(_STARTS):
        places = _draw(diagonal, row, random)
        costs = a @ b[:, places].T + a.T @ b[places]
        found.append(_search(a, b, places, costs, random.integers(k // 2, k + k // 2 + 1, moves)))
    return min(found, key=lambda places: np.vdot(a, b[np.ix_(places, places)]))


def _draw(diagonal: np.ndarray, row: Row, random: np.random.Generator) -> np.ndarray:
    """Choose pair after pair, each by how well it goes with those before.

    Symmetry makes the diagonal alone nearly flat; the first choices break that symmetry.
    """
    k = len(diagonal)
    places = np.empty(k, dtype=np.int64)
    # With Gumbel's noise, the largest score is a draw by the chances.
    scores = np.log(np.maximum(diagonal, _NEGLIGIBLE)) + random.gumbel(size=(k, k))
    for _ in range(k):
        i, p = divmod(int(scores.argmax()), k)
        places[i] = p
        scores += np.log(np.maximum(row(i, p), _NEGLIGIBLE))
        scores[i] = scores[:, p] = -np.inf
    return places


@kernel
def _search(
    a: np.ndarray, b: np.ndarray, places: np.ndarray, costs: np.ndarray, tenures: np.ndarray
) -> np.ndarray:
    """Make the best allowed swap, once for each tenure, and return the best assignment met.

    ``costs[i, p]`` is what item i would pay at place p, with everything where it is now. A swap
    that takes both items back to recent places is allowed only if it gives a new best.
    """
    k = len(places)
    barred, best, behind = np.zeros((k, k), np.int64), places.copy(), 0.0
    for step, tenure in enumerate(tenures):
        least, r, s = np.inf, 0, 0
        for i in range(k):
            for j in range(i):
                p, q = places[i], places[j]
                change = costs[i, q] + costs[j, p] - costs[i, p] - costs[j, q]
                change += (a[i, i] + a[j, j] - a[i, j] - a[j, i]) * (
                    b[p, p] + b[q, q] - b[p, q] - b[q, p]
                )
                # Swaps of interchangeable items change nothing, and would stall the search.
                if change < least and change != 0:
                    recent = min(barred[i, q], barred[j, p]) > step
                    if not recent or behind + change < 0:
                        least, r, s = change, i, j
        if r == s:
            continue
        p, q = places[r], places[s]
        places[r], places[s], behind = q, p, behind + least
        barred[r, p] = barred[s, q] = step + 1 + tenure
        for i in range(k):
            out, back = a[i, r] - a[i, s], a[r, i] - a[s, i]
            if out or back:
                for t in range(k):
                    costs[i, t] += out * (b[t, q] - b[t, p]) + back * (b[q, t] - b[p, t])
        if behind < 0:
            best, behind = places.copy(), 0.0
    return best
