"""Chordal conversion: a large sparse block becomes many small ones that overlap.

A partial matrix on a chordal pattern has a semidefinite completion exactly when its blocks on the
cliques are semidefinite. So each clique gets a block, and equations tie the shared entries.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from symalg.problems.cone import Block, BlockValue, Entries, Kind
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point, Problem, dense
from symalg.reduction.base import Reduction
from symalg.reduction.chordal.completion import Completion
from symalg.reduction.chordal.merging import converted_cost, merged, whole_cost
from symalg.reduction.chordal.tree import CliqueTree, clique_tree

# Smaller or fuller blocks never gain, and are not examined.
_LEAST_ORDER, _MOST_DENSITY = 100, 0.2
# The estimate is rough and the converted problem takes more iterations, so it must win clearly.
_LEAST_GAIN = 2.0


def chordal_conversion(problem: Problem) -> Reduction | None:
    """Convert the real blocks for which that is estimated to pay; None if there are none."""
    trees = {k: tree for k, (tree, _) in _paying_trees(problem.data).items()}
    return convert(problem, trees) if trees else None


def converted_share(problem: Problem) -> float:
    """Estimate the share of the time to solve that conversion would leave."""
    data, trees = problem.data, _paying_trees(problem.data)
    cubes = [float(block.size) ** 3 * block.is_matrix for block in data.blocks]
    return 1 - sum(cubes[k] * (1 - share) for k, (_, share) in trees.items()) / (sum(cubes) or 1)


def convert(problem: Problem, trees: Mapping[int, CliqueTree]) -> Reduction:
    """Replace each block ``k`` by the cliques of ``trees[k]``, which must cover its data.

    The slack of the original is the sum of the cliques' slacks, in which the multipliers of the
    new equations cancel. X is lifted as a `Completion`.
    """
    data = problem.data
    blocks: list[Block] = []
    first = []
    for k, old in enumerate(data.blocks):
        first.append(len(blocks))
        blocks += [Block(old.kind, n) for n in trees[k].sizes.tolist()] if k in trees else [old]

    matrix, at, values = data.triplets()
    block, row, column = np.array(first)[at.block], at.row.copy(), at.column.copy()
    parts, count = [(matrix, block, row, column, values)], len(data.rhs)
    for k, tree in trees.items():
        (inside,) = np.nonzero(at.block == k)
        cliques = _assigned(tree, matrix[inside], at[inside])
        block[inside] += cliques
        row[inside], column[inside] = (tree.place(cliques, v[inside]) for v in (row, column))
        children, i, j = tree.shared_pairs
        links = count + 1 + np.arange(len(children))
        for side, value in ((children, 1.0), (tree.parent[children], -1.0)):
            position = first[k] + side, tree.place(side, i), tree.place(side, j)
            parts.append((links, *position, np.full(len(links), value)))
        count += len(links)
    matrix, block, row, column, values = map(np.concatenate, zip(*parts, strict=True))
    converted = ProblemData.from_triplets(
        blocks,
        matrix,
        (block, row, column),
        values,
        np.pad(data.rhs, (0, count - len(data.rhs))),
        sign=data.sign,
        offset=data.offset,
        factors={first[k]: factors for k, factors in data.factors.items()},
        stated_as_dual=data.stated_as_dual,
    )
    constraints = len(data.rhs)

    def lift(point: Point) -> Point:
        x: list[BlockValue] = [point.x[new] for new in first]
        for k, tree in trees.items():
            x[k] = Completion(tree, [dense(b) for b in point.x[first[k] : first[k] + len(tree)]])
        return replace(point, x=x, y=point.y[:constraints])

    steps = tuple(
        f"block of order {len(t.owner)} converted to {len(t)} cliques of at most {t.sizes.max()}"
        for t in trees.values()
    )
    return Reduction(problem, Problem.from_data(converted), lift, steps)


def _paying_trees(data: ProblemData) -> dict[int, tuple[CliqueTree, float]]:
    return {
        k: found
        for k, block in enumerate(data.blocks)
        if block.kind == Kind.SYMMETRIC and block.size >= _LEAST_ORDER and k not in data.factors
        if (found := _paying_tree(data, k)) is not None
    }


def _paying_tree(data: ProblemData, k: int) -> tuple[CliqueTree, float] | None:
    """Return a block's cliques and the share of its cost that they leave, if that is small."""
    order, span = data.blocks[k].size, data.spans[k]
    at = data.entries[span]
    if 2 * len(at) > _MOST_DENSITY * order**2:
        return None
    part = data.constraints[:, span].tocoo()
    constraints = len(np.unique(part.row))
    budget = whole_cost(order, constraints) / _LEAST_GAIN
    off = at.row != at.column
    half = sp.csr_array((np.ones(off.sum()), (at.row[off], at.column[off])), shape=(order, order))
    # A wider separator needs more equations than twice the order of the whole block.
    tree = clique_tree(half + half.T, widest=2 * math.isqrt(order))
    if whole_cost(tree.sizes.max(), 0) > budget:
        return None

    def meetings(tree: CliqueTree) -> tuple[np.ndarray, np.ndarray]:
        """Return the distinct pairs of a constraint and a clique in which it has entries."""
        cliques = _assigned(tree, part.row, at[part.col])
        return np.divmod(np.unique(part.row.astype(np.int64) * len(tree) + cliques), len(tree))

    rows, cliques = meetings(tree)
    # A constraint that meets several cliques still counts once when they have merged.
    tree = merged(tree, np.bincount(cliques, 1 / np.bincount(rows)[rows], len(tree)))
    rows, cliques = meetings(tree)
    spanning = int(np.count_nonzero(np.bincount(rows) > 1))
    load = np.bincount(cliques, minlength=len(tree))
    cost = converted_cost(tree, load, constraints, spanning)
    return (tree, cost / whole_cost(order, constraints)) if cost < budget else None


def _assigned(tree: CliqueTree, matrix: np.ndarray, at: Entries) -> np.ndarray:
    """Return the clique that takes each entry, keeping those of one matrix together if it can.

    A constraint that lies within one clique leaves the Schur matrix sparse.
    """
    home = tree.home(at.row, at.column)
    deepest = np.zeros(matrix.max(initial=0) + 1, dtype=np.int64)
    np.maximum.at(deepest, matrix, home)
    common = deepest[matrix]
    fits = (tree.place(common, at.row) >= 0) & (tree.place(common, at.column) >= 0)
    return np.where(fits, common, home)
