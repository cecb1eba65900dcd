"""Tours from the edge values of a relaxation, improved by 2-opt moves and double bridges."""

import numpy as np

_STARTS = 4
_KICKS_PER_CITY, _MOST_KICKS = 4, 200


def round_to_tour(distances: np.ndarray, edge_values: np.ndarray, seed: int) -> np.ndarray:
    """Return a short tour, as the cities in order from city 0."""
    random, lengths = np.random.default_rng(seed), distances.astype(float)
    tours = [_improved(lengths, _walk(edge_values, random), random) for _ in range(_STARTS)]
    tour = min(tours, key=lambda tour: _length(lengths, tour))
    return np.roll(tour, -int(tour.argmin()))


def _walk(edge_values: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Start anywhere, and always take the edge of largest value to a new city."""
    scores = edge_values + 1e-3 * random.random(edge_values.shape)
    tour = [int(random.integers(len(scores)))]
    while len(tour) < len(scores):
        scores[:, tour[-1]] = -np.inf
        tour.append(int(scores[tour[-1]].argmax()))
    return np.array(tour)


def _improved(lengths: np.ndarray, tour: np.ndarray, random: np.random.Generator) -> np.ndarray:
    tour, n = _two_opt(lengths, tour), len(tour)
    for _ in range(min(_KICKS_PER_CITY * n, _MOST_KICKS) if n > 3 else 0):
        a, b, c, d = np.split(tour, np.sort(random.choice(n - 1, 3, replace=False)) + 1)
        other = _two_opt(lengths, np.concatenate([c, b, d, a]))
        if _length(lengths, other) <= _length(lengths, tour):
            tour = other
    return tour


def _two_opt(lengths: np.ndarray, tour: np.ndarray) -> np.ndarray:
    """Reverse the stretch that saves most, in place, until none saves more than rounding."""
    least = 1e-12 * abs(lengths).max()
    while True:
        closed = np.append(tour, tour[0])
        between = lengths[closed[:, None], closed]
        legs = between.diagonal(1)
        savings = legs[:, None] + legs - between[:-1, :-1] - between[1:, 1:]
        np.fill_diagonal(savings, 0)
        i, j = sorted(divmod(int(savings.argmax()), len(tour)))
        if savings[i, j] <= least:
            return tour
        tour[i + 1 : j + 1] = tour[j:i:-1]


def _length(lengths: np.ndarray, tour: np.ndarray) -> float:
    return float(lengths[tour, np.roll(tour, 1)].sum())
