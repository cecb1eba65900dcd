"""Compiled loops over colour rows.

Each takes pairs (x, y) of points as rows of two tables: ``bases[base[t]]`` holds the colours of
(x, z) for all z, and ``rows[row[t]]`` those of (y, z). Colours are unsigned, which spares the
test for a negative index.
"""

import numpy as np

from symalg.runtime.compiled import kernel


@kernel
def outer_products(
    bases: np.ndarray,
    base: np.ndarray,
    rows: np.ndarray,
    row: np.ndarray,
    us: np.ndarray,
    vs: np.ndarray,
    out: np.ndarray,
) -> None:
    """Set ``out[t, s]`` to the entry (x, y) of u vᵀ, for the elements u = us[s] and v = vs[s]."""
    half = rows.shape[1] // 2
    for t in range(len(row)):
        near, far = bases[base[t]], rows[row[t]]
        for s in range(len(us)):
            u, v = us[s], vs[s]
            # Two running sums, so that an addition need not wait for the one before.
            even = odd = u[0] * 0
            for z in range(half):
                even += u[near[2 * z]] * v[far[2 * z]]
                odd += u[near[2 * z + 1]] * v[far[2 * z + 1]]
            if len(far) % 2:
                even += u[near[-1]] * v[far[-1]]
            out[t, s] = even + odd


@kernel
def multiplication_rows(
    bases: np.ndarray,
    base: np.ndarray,
    rows: np.ndarray,
    row: np.ndarray,
    element: np.ndarray,
    column: np.ndarray,
    forward: np.ndarray,
    backward: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add rows of the left multiplication by ``element`` to ``out``.

    The row for (x, y) goes to ``out[forward[t]]``, and that for (y, x) to ``out[backward[t]]``
    unless this is negative. ``column`` maps the colour of (y, z) to the column for (z, y).
    """
    for t in range(len(row)):
        near, far = bases[base[t]], rows[row[t]]
        target = out[forward[t]]
        for z in range(len(far)):
            target[column[far[z]]] += element[near[z]]
        if backward[t] >= 0:
            target = out[backward[t]]
            for z in range(len(far)):
                target[column[near[z]]] += element[far[z]]


@kernel
def count_paths(
    bases: np.ndarray,
    base: np.ndarray,
    rows: np.ndarray,
    row: np.ndarray,
    by_colour: np.ndarray,
    counts: np.ndarray,
    out: np.ndarray,
) -> int:
    """Count the z with each pair of colours (x, z), (y, z); return the number of such pairs.

    ``by_colour`` sorts each row of ``bases``, and ``counts`` is d zeros. The columns of ``out``
    receive the two colours, t and the count.
    """
    filled = 0
    for t in range(len(row)):
        near, far, order = bases[base[t]], rows[row[t]], by_colour[base[t]]
        start = filled
        for position in range(len(order)):
            z = order[position]
            if counts[far[z]] == 0:
                out[0, filled], out[1, filled], out[2, filled] = near[z], far[z], t
                filled += 1
            counts[far[z]] += 1
            if position + 1 == len(order) or near[order[position + 1]] != near[z]:
                for entry in range(start, filled):
                    out[3, entry] = counts[out[1, entry]]
                    counts[out[1, entry]] = 0
                start = filled
    return filled
