"""The two sides of a `Problem`, in the numbers that its user gave."""

import numpy as np

from symalg.linalg.hermitian import embed_entries
from symalg.problems.cone import Entries, Kind
from symalg.problems.data import ProblemData
from symalg.problems.farkas.side import Side, is_affordable
from symalg.problems.farkas.system import System
from symalg.problems.problem import Point, dense
from symalg.problems.rational_map import Map
from symalg.problems.solution import Ray


def block_side(data: ProblemData, point: Point) -> Side | None:
    """Return the side of the ray ``point``, or None if it is too large for exact arithmetic.

    The variables are y, or else the entries of X in the order of `Entries`.
    """
    orders = [block.real.size for block in data.blocks if block.is_matrix]
    terms = data.constraints.nnz + sum(
        len(f.vectors) * f.vectors.size for f in data.factors.values()
    )
    count, width = len(data.rhs), sum(b.size ** (1 + b.is_matrix) for b in data.blocks)
    if point.ray is Ray.DUAL:
        count, width = sum(b.size for b in data.blocks if b.kind == Kind.FREE), count
    if not is_affordable(terms, count, width, orders):
        return None

    given = data.exact()
    listed = np.array(given.entries, dtype=object).reshape(-1, 5)
    matrix, *places = listed[:, :4].astype(np.int64).T
    at, index = Entries.distinct(data.blocks, *np.hstack([places, _all_positions(data)]))
    m, size = len(given.rhs), len(at)
    table = Map.of(matrix, index[: len(listed)], listed[:, 4], (m + 1, size))
    rhs = Map.of(0, np.arange(m), np.array(given.rhs, dtype=object), (1, m))
    if point.ray is Ray.DUAL:
        slack = Map.stacked([table[1:], table[:1] * -1], size).T * data.sign
        gain = rhs @ Map.picking(np.arange(m), m + 1) * -data.sign
        return Side(_system(data, at, slack, [], gain), point.y)
    x = Map.picking(np.arange(size), size + 1)
    values = table @ Map.picking(np.arange(size), size + 1, at.weight.astype(np.int64))
    excess = values[1:] + rhs.T @ Map.picking([size], size + 1, -1)
    guess = at.gather([dense(block) for block in point.x])
    return Side(_system(data, at, x, [excess], values[:1] * data.sign), guess)


def _all_positions(data: ProblemData) -> np.ndarray:
    parts = [np.zeros((3, 0), dtype=np.int64)]
    for k, (kind, size) in enumerate(data.blocks):
        rows = columns = np.arange(size)
        if kind == Kind.SYMMETRIC:
            rows, columns = np.triu_indices(size)
        elif kind == Kind.HERMITIAN:
            rows, columns = np.divmod(np.arange(size**2), size)
        parts.append(np.array([np.full(len(rows), k), rows, columns]))
    return np.hstack(parts)


def _system(data: ProblemData, at: Entries, values: Map, equations: list[Map], gain: Map) -> System:
    """Return the system that puts ``values`` in the cone; without equations, in its dual."""
    kinds, width = np.array([b.kind for b in data.blocks], dtype=object)[at.block], values.shape[1]
    spans = at.spans(len(data.blocks))
    return System(
        equations[0] if equations else values[kinds == Kind.FREE],
        Map.stacked([values[kinds == Kind.NONNEGATIVE], gain], width),
        tuple(
            _real_matrix(at[span], block.size, block.kind == Kind.HERMITIAN) @ part
            for block, span, part in zip(data.blocks, spans, values.split(spans), strict=True)
            if block.is_matrix
        ),
    )


def _real_matrix(at: Entries, n: int, hermitian: bool) -> Map:
    """Return the map from a block's positions to its entries, or those of its embedding."""
    terms = np.array(embed_entries(at.row, at.column, n * hermitian))
    source, i, j, signs = np.hstack([terms, terms[[0, 2, 1, 3]][:, terms[1] != terms[2]]])
    order = n * (1 + hermitian)
    return Map.of(i * order + j, source, signs, (order**2, len(at)))
