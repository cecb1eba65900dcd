"""Facial reduction in fractions, with multipliers that hold on the whole cone."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from symalg.algebra import numbers
from symalg.linalg.exact.rationals import quick
from symalg.linalg.sparse import unit_scales
from symalg.problems.cone import Entries, Kind
from symalg.problems.data import ProblemData
from symalg.problems.precise.blocks import ExactTable
from symalg.problems.precise.numbers import is_definite, negativity
from symalg.problems.problem import Point
from symalg.problems.solution import Ray
from symalg.reduction.precise.maps import echelon_basis
from symalg.reduction.precise.steps import Step, regrouped
from symalg.reduction.presolve.facial import combination
from symalg.reduction.presolve.regrouping import Coordinates
from symalg.reduction.presolve.semidefinite import exposing_signs, null_basis

# The data may grow to this many times its terms, beyond a number that is small in any case.
_GROWTH, _SMALL = 4, 100_000
# The multipliers of what exposes the face rise in steps of 2^4, and stay within the floats' range.
_EXPONENTS = range(-20, 460, 4)
_DEFINITE_BITS = 128


def on_face(table: ExactTable, data: ProblemData, tolerance: float) -> Step | None:
    """Restrict X to the null space of a semidefinite S = Σ d_i A_i with d·b = 0."""
    floats = Coordinates(data)
    signs = exposing_signs(data, floats)
    if not signs.any() or table.rhs[signs != 0].any():
        return None
    direction = signs * np.exp2(np.round(np.log2(unit_scales(data.row_norms))))
    if (found := null_basis(combination(data, floats, direction).tocoo())) is None:
        return None
    at, pivots, d = Coordinates(table), found[0], quick(direction)
    exposing = dict(enumerate(table.combination(d, 0)))
    exposing = {k: exposing[k] for k in np.unique(at.block[pivots]).tolist()}
    bases = {k: _basis(s, pivots[at.block[pivots] == k] - at.start[k]) for k, s in exposing.items()}
    if len(pivots) == len(at) or any(basis is None for basis in bases.values()):
        return None
    if (restricted := _restricted(table, at, bases)) is None:
        return None
    inner, restore = regrouped(restricted, at.without(pivots))
    used = np.bincount(inner.matrix.rows, minlength=len(signs) + 1)[1:] > 0
    kept = used | (inner.rhs != 0)
    smaller = replace(inner, matrix=inner.matrix[np.r_[True, kept]], rhs=inner.rhs[kept])

    def lift(point: Point) -> Point:
        y = quick(np.zeros(len(kept), dtype=object))
        y[kept] = point.y
        x = list(map(np.asarray, restore(point).x))
        for k, v in bases.items():
            assert v is not None
            if x[k].ndim == 2:
                left, middle = fmpq_mat(v.tolist()), fmpq_mat(x[k].tolist())
                x[k] = quick((left * middle * left.transpose()).tolist())
        point = replace(point, x=x, y=y)
        if point.ray is Ray.PRIMAL:
            return point
        exponent = _weight(table, inner, exposing, point, tolerance)
        y = y + table.sign * fmpq(2) ** exponent * d
        return replace(point, y=y, bits=point.bits + max(exponent - _size(point.y), 0))

    return Step(smaller, lift, f"rows of X removed by facial reduction: {len(pivots)}")


def _basis(exposing: np.ndarray, pivots: np.ndarray) -> np.ndarray | None:
    """Return the square V of `null_basis`, if the block is semidefinite with these pivots."""
    others = np.delete(np.arange(len(exposing)), pivots)
    if exposing.ndim == 1:
        holds = (exposing[pivots] > 0).all() and not exposing[others].any()
        return exposing if holds else None
    if not is_definite(exposing[np.ix_(pivots, pivots)], _DEFINITE_BITS):
        return None
    basis = quick(np.zeros(exposing.shape, dtype=object))
    basis[:, others] = echelon_basis(exposing, pivots)
    return (
        None if any((fmpq_mat(exposing.tolist()) * fmpq_mat(basis.tolist())).entries()) else basis
    )


def _restricted(table: ExactTable, at: Coordinates, bases: dict) -> ExactTable | None:
    """Return the table with VᵀAV for each A, unless it would fill up."""
    mixed = {k: v for k, v in bases.items() if v.ndim == 2}
    (alone,) = np.nonzero(~np.isin(at.block, list(mixed)))
    parts = [(alone, alone, quick(np.ones(len(alone))))]
    for k, v in mixed.items():
        i, j = np.nonzero(v)
        parts.append((i + at.start[k], j + at.start[k], v[i, j]))
    old, new, factors = map(np.concatenate, zip(*parts, strict=True))
    rows, lengths = numbers.Buckets(old, len(at)), np.bincount(old, minlength=len(at))
    matrix = table.matrix
    i, j = at.row[matrix.columns], at.column[matrix.columns]
    if lengths[i] @ lengths[j] > _GROWTH * (2 * len(i) + lengths.max() ** 2) + _SMALL:
        return None
    source, first = rows.members(i)
    again, second = rows.members(j[source])
    source, first = source[again], first[again]
    p, q, off = new[first], new[second], (i != j)[source]
    values = matrix.integers[source] * factors[first] * factors[second] * (1 + (off & (p == q)))
    wanted, start = off | (p <= q), at.start[at.block[p]]
    entries = Entries(at.block[p], np.minimum(p, q) - start, np.maximum(p, q) - start)
    return table.with_terms(matrix.rows[source][wanted], entries[wanted], values[wanted])


def _weight(
    table: ExactTable, inner: ExactTable, exposing: dict, point: Point, tolerance: float
) -> int:
    """Return the least e for which Z + 2^e S is as nearly semidefinite as Z is on the face."""
    constant = 0 if point.ray else -table.sign
    slack, on_it = (own.combination(table.sign * point.y, constant) for own in (table, inner))
    cones = [z for z, block in zip(on_it, inner.blocks, strict=True) if block.kind != Kind.FREE]
    size = max(_size(slack[k]) for k in exposing)
    diagonals = (x if x.ndim == 1 else x.diagonal() for x in map(np.asarray, point.x))
    traces = sum(float(abs(diagonal).sum()) for diagonal in diagonals)
    allowed = 2 * negativity(cones, point.bits) + tolerance * min(2.0**size, 1) / (8 + 8 * traces)
    shift = quick([allowed])[0]

    def suffices(exponent: int) -> bool:
        for k, s in exposing.items():
            identity = np.eye(len(s), dtype=object) if s.ndim == 2 else 1
            block = slack[k] + fmpq(2) ** (size + exponent) * s + shift * identity
            if not is_definite(block, point.bits + 32 + max(exponent, 0)):
                return False
        return True

    exponents = [e for e in _EXPONENTS if e + max(size, 0) < _EXPONENTS.stop] or [0]
    return size + exponents[bisect_left(exponents, True, hi=len(exponents) - 1, key=suffices)] + 2


def _size(values: np.ndarray) -> int:
    """Return the exponent of the largest entry."""
    return math.frexp(abs(values.astype(float)).max(initial=0))[1]
