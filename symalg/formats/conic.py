"""The inequality form that modelling layers hand over, stated as a `Problem` and read back.

The form is: minimise c·x + offset such that s = G x + h lies in a product of cones. Its dual
variable z satisfies Gᵀz = c and lies in the dual cone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from symalg.errors import InputError
from symalg.problems.cone import Block, Entries, Kind
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point, Problem, dense

# A longer second-order cone becomes several arrow matrices, which cost far less than one.
_ARROW = 16
# The primal statement shows symmetry and low rank best, so it may have a few more constraints.
_PRIMAL_BONUS = 1.1


@dataclass(frozen=True)
class Cones:
    """The rows of s, in this order: zeros, nonnegatives, second-order cones, matrices.

    A second-order cone is (t, u) with ‖u‖ ≤ t. Each of the ``semidefinite`` pairs (n, count)
    stands for an array of shape (count, n, n) in Fortran order, whose matrices have semidefinite
    symmetric parts.
    """

    zero: int = 0
    nonnegative: int = 0
    second_order: Sequence[int] = ()
    semidefinite: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True, eq=False)
class Statement:
    """A ``problem``, and the function that turns its points and rays into (x, z)."""

    problem: Problem
    recover: Callable[[Point], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class _Inequalities:
    """The form with s as ``entries`` of symalg's blocks. A free block stands for zeros."""

    blocks: tuple[Block, ...]
    entries: Entries
    matrix: sp.csr_array
    constant: np.ndarray
    cost: np.ndarray
    offset: float

    def are(self, kind: Kind) -> np.ndarray:
        return np.array([b.kind == kind for b in self.blocks], dtype=bool)[self.entries.block]


def state_conic(
    cost: np.ndarray, offset: float, matrix: sp.sparray, constant: np.ndarray, cones: Cones
) -> Statement:
    """State the form with X as s or with y as x, whichever gives the smaller Schur matrix.

    Raises
    ------
    InputError
        If a number is not finite, other than in an inequality that always holds.
    """
    matrix = sp.csr_array(matrix, dtype=float, copy=True)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    linear = np.arange(cones.zero, cones.zero + cones.nonnegative)
    bounded = np.delete(constant, linear[constant[linear] == np.inf])
    if not all(np.isfinite(part).all() for part in (cost, offset, matrix.data, bounded)):
        raise InputError("the model's data holds NaN or infinity")
    equalities = _distinct(matrix, constant, np.arange(cones.zero))
    inequalities = _distinct(matrix, constant, _binding(matrix, constant, cones.zero, linear))
    blocks, entries, table = _lay_out(cones, equalities, inequalities, matrix)
    from_s, from_extra = table[:, : len(constant)], table[:, len(constant) :]
    form = _Inequalities(
        blocks,
        entries,
        sp.hstack([from_s @ matrix, from_extra], format="csr"),
        from_s @ constant,
        np.pad(cost, (0, from_extra.shape[1])),
        float(offset),
    )
    defining = _defining_rows(form)
    if len(entries) - np.count_nonzero(defining >= 0) <= _PRIMAL_BONUS * len(form.cost):
        inner = _primal_statement(form, defining)
    else:
        inner = _dual_statement(form)

    def recover(point: Point) -> tuple[np.ndarray, np.ndarray]:
        x, z = inner.recover(point)
        return x[: len(cost)], from_s.T @ (entries.weight * z)

    return replace(inner, recover=recover)


def _binding(matrix: sp.csr_array, constant: np.ndarray, zero: int, rows: np.ndarray) -> np.ndarray:
    """Leave out the inequalities that hold by themselves, or because their variables are fixed.

    X ≥ 0 beside X_ij = 0 would otherwise leave no interior point.
    """
    (single,) = np.nonzero(np.diff(matrix.indptr[: zero + 1]) == 1)
    fixed, first = np.full(matrix.shape[1], np.nan), matrix.indptr[single]
    fixed[matrix.indices[first]] = -constant[single] / matrix.data[first]
    return rows[~(matrix[rows] @ fixed + constant[rows] >= 0) & (constant[rows] < np.inf)]


def _distinct(
    matrix: sp.csr_array, constant: np.ndarray, rows: np.ndarray, seed: int = 0
) -> sp.csr_array:
    """Return the map that averages equal rows of s, such as (i, j) and (j, i) of X ≥ 0."""
    table = sp.hstack([matrix[rows], sp.csr_array(constant[rows, None])], format="csr")
    sums = table @ np.random.default_rng(seed).uniform(1, 2, table.shape[1])
    _, first, inverse = np.unique(sums, return_index=True, return_inverse=True)
    equal = abs(table - table[first[inverse]]).sum(axis=1) == 0
    leader = np.where(equal, first[inverse], np.arange(len(rows)))
    _, number, counts = np.unique(leader, return_inverse=True, return_counts=True)
    return sp.csr_array((1 / counts[number], (number, rows)), shape=(len(counts), len(constant)))


def _lay_out(
    cones: Cones, equalities: sp.csr_array, inequalities: sp.csr_array, matrix: sp.csr_array
) -> tuple[tuple[Block, ...], Entries, sp.csr_array]:
    """Return blocks, all their positions, and the map to those from s and some new variables."""
    blocks: list[Block] = []
    terms: list[list[np.ndarray]] = [[np.zeros(0, dtype=np.int64)] * 5]

    def add(block: Block, *term: object) -> None:
        """Append a block with the terms (row, column, source, coefficient)."""
        terms.append(list(np.broadcast_arrays(len(blocks), *term)))  # type: ignore[arg-type]
        blocks.append(block)

    for kind, part in ((Kind.FREE, equalities.tocoo()), (Kind.NONNEGATIVE, inequalities.tocoo())):
        if part.shape[0]:
            add(Block(kind, part.shape[0]), part.row, part.row, part.col, part.data)
    start, sources = cones.zero + cones.nonnegative, equalities.shape[1]
    for length in cones.second_order:
        arrows = _arrows(start, length, sources, _rotation(matrix, start, length))
        for term in arrows:
            add(Block(Kind.SYMMETRIC, int(term[1].max()) + 1), *term)
        start, sources = start + length, sources + len(arrows) - 1
    for order, count in cones.semidefinite:
        i, j = np.divmod(np.arange(order**2), order)
        for k in range(count):
            source, half = start + k + count * (i + order * j), np.where(i == j, 1.0, 0.5)
            add(Block(Kind.SYMMETRIC, order), np.minimum(i, j), np.maximum(i, j), source, half)
        start += count * order**2
    block, row, column, source, values = map(np.concatenate, zip(*terms, strict=True))
    entries, index = Entries.distinct(blocks, block, row, column)
    table = sp.csr_array((values * 1.0, (index, source)), shape=(len(entries), sources))
    table.eliminate_zeros()
    return tuple(blocks), entries, table


def _rotation(matrix: sp.csr_array, t: int, length: int) -> int:
    """Return the sign for which t ± u_1 is constant, as in a bound on a sum of squares, or 0.

    A cone of length 3 is always rotated, which gives a matrix of order 2.
    """
    if length <= 3:
        return -(length == 3)
    first, second = (slice(*matrix.indptr[k : k + 2]) for k in (t, t + 1))
    if first.stop > first.start and np.array_equal(matrix.indices[first], matrix.indices[second]):
        for sign in (1, -1):
            if np.array_equal(matrix.data[first], -sign * matrix.data[second]):
                return sign
    return 0


def _arrows(t: int, length: int, new: int, rotation: int) -> list[np.ndarray]:
    """Return the terms of matrices that are semidefinite exactly when ‖u‖ ≤ t.

    Each piece v of u gives [[w, vᵀ], [v, qI]], that is ‖v‖² ≤ qw, and the w add up to p. Here
    p = q = t. With a ``rotation`` ±1, q = t ± u_1 and p = t ∓ u_1, and u_1 is in no piece: a large
    sum of squares is then no small difference of large numbers.
    The sources of u follow ``t``, and those of the variables w start at ``new``.
    """
    p, q = ([(t, 1), *[(t + 1, sign)] * abs(sign)] for sign in (-rotation, rotation))
    u = range(t + 1 + abs(rotation), t + length)
    pieces = [u[k : k + _ARROW] for k in range(0, max(len(u), 1), _ARROW)]
    shares = range(new, new + len(pieces) - 1)
    corners = [[(w, 1)] for w in shares] + [[*p, *((w, -1) for w in shares)]]
    arrows = []
    for corner, piece in zip(corners, pieces, strict=True):
        terms = [(0, 0, *term) for term in corner]
        for j, source in enumerate(piece, start=1):
            terms += [(0, j, source, 1), *((i, j, t, 0) for i in range(1, j))]
            terms += [(j, j, *term) for term in q]
        arrows.append(np.transpose(terms))
    return arrows


def _defining_rows(form: _Inequalities) -> np.ndarray:
    """Return for each variable an entry of a cone that holds it alone, or -1.

    Entries of matrices go first, so that a matrix variable becomes a block of X.
    """
    matrix = form.matrix
    (rows,) = np.nonzero((np.diff(matrix.indptr) == 1) & ~form.are(Kind.FREE))
    sizes = np.array([b.size * b.is_matrix for b in form.blocks], dtype=np.int64)
    rows = rows[np.argsort(-sizes[form.entries.block[rows]], kind="stable")]
    variables, first = np.unique(matrix.indices[matrix.indptr[rows]], return_index=True)
    defining = np.full(matrix.shape[1], -1)
    defining[variables] = rows[first]
    return defining


def _dual_statement(form: _Inequalities) -> Statement:
    entries = form.entries
    data = ProblemData(
        form.blocks,
        entries,
        -form.constant,
        sp.csr_array(form.matrix.T),
        form.cost,
        offset=form.offset,
        stated_as_dual=True,
    )
    used = (data.objective != 0) | (np.diff(form.matrix.indptr) > 0)
    data = replace(
        data,
        entries=entries[used],
        objective=data.objective[used],
        constraints=data.constraints[:, used],
    )

    def recover(point: Point) -> tuple[np.ndarray, np.ndarray]:
        z = np.zeros(len(entries))
        z[used] = data.entries.gather(point.x)
        return point.y, z

    return Statement(Problem.from_data(data), recover)


def _primal_statement(form: _Inequalities, defining: np.ndarray) -> Statement:
    """Take X to be s, with the variables that no entry defines as a free block at its end."""
    in_cone = ~form.are(Kind.FREE)
    (cone_rows,), (free,), (defined,) = map(np.nonzero, (in_cone, defining < 0, defining >= 0))
    blocks = [block for block in form.blocks if block.kind != Kind.FREE]
    at, count = form.entries[cone_rows], np.arange(len(free))
    entries = Entries(
        np.r_[at.block - (len(form.blocks) - len(blocks)), np.full(len(free), len(blocks))],
        np.r_[at.row, count],
        np.r_[at.column, count],
    )
    blocks += [Block(Kind.FREE, len(free))] if len(free) else []

    # x = substitution @ X + shift, and s = itself @ X.
    place, rows = np.cumsum(in_cone) - 1, defining[defined]
    slopes, shift = form.matrix.data[form.matrix.indptr[rows]], np.zeros(len(form.cost))
    shift[defined] = -form.constant[rows] / slopes
    indices = np.r_[defined, free], np.r_[place[rows], len(at) + count]
    substitution = sp.csr_array(
        (np.r_[1 / slopes, np.ones(len(free))], indices), shape=(len(shift), len(entries))
    )
    itself = sp.csr_array(
        (np.ones(len(at)), (cone_rows, place[cone_rows])), shape=(len(in_cone), len(entries))
    )
    kept = np.delete(np.arange(len(in_cone)), rows)
    data = ProblemData(
        tuple(blocks),
        entries,
        substitution.T @ form.cost / entries.weight,
        sp.csr_array((form.matrix @ substitution - itself)[kept] * (1 / entries.weight)),
        -(form.matrix @ shift + form.constant)[kept],
        sign=-1,
        offset=form.offset + float(form.cost @ shift),
    )
    problem = Problem.from_data(data)

    def recover(point: Point) -> tuple[np.ndarray, np.ndarray]:
        x = substitution @ entries.gather(point.x) + (point.ray is None) * shift
        z = itself @ entries.gather([dense(block) for block in problem.slack(point)])
        z[~in_cone] = point.y[~in_cone[kept]]
        return x, z

    return Statement(problem, recover)
