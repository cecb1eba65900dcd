"""From the exact argument of a solution to the links of a witness ``chain``."""

from fractions import Fraction
from typing import Any

import numpy as np

from symalg.checker.duality import Program
from symalg.formats.plain.rationals import written
from symalg.linalg.exact.rationals import exact_matrix
from symalg.linalg.svec import svec_length
from symalg.problems.cone import Kind
from symalg.problems.data import ProblemData
from symalg.problems.farkas.blocks import block_side
from symalg.problems.farkas.system import Argument, System, square
from symalg.problems.problem import Point
from symalg.problems.solution import Ray
from symalg.prover.blocks.factors import exact_factor, factor_on_face


def chain_links(
    program: Program, data: ProblemData, point: Point, argument: Argument
) -> list[dict[str, Any]]:
    """Return a witness for each vector of the argument."""
    side = block_side(data, point)
    assert side is not None  # The argument is in its variables.
    links, kernels = [], None
    for vector in side.rays.accumulated(argument.chain):
        if argument.ray is Ray.DUAL:
            link, matrices = multipliers_link(program, data.sign * vector)
        else:
            link, matrices = _point_link(data, side.rays, vector)
        exact = list(map(exact_matrix, matrices))
        if kernels is None:
            found = [(exact_factor(matrix), matrix) for matrix in exact]
        else:
            found = list(map(factor_on_face, exact, kernels))
        links.append(link | {"factors": [factor for factor, _ in found]})
        kernels = [exposed for _, exposed in found]
    return links


def multipliers_link(program: Program, y: np.ndarray) -> tuple[dict[str, Any], list[np.ndarray]]:
    """Return a witness without its factors, and the matrices of Σ y_i A_i."""
    costs, matrices = program.constraints.combination(y, len(program.nonnegative)), []
    for block in program.matrices:
        half = np.zeros((block.order, block.order), dtype=object)
        half[block.rows, block.columns] = costs[block.start : block.start + len(block.rows)]
        matrices.append((half + half.T) * Fraction(1, 2))
    return {"kind": "point", "multipliers": written(y)}, matrices


def _point_link(
    data: ProblemData, system: System, x: np.ndarray
) -> tuple[dict[str, Any], list[np.ndarray]]:
    """The same for a ray X, which lists every entry of each block."""
    matrices, vectors, maps, start = [], [], iter(system.matrices), 0
    for kind, size in data.blocks:
        if kind in (Kind.SYMMETRIC, Kind.HERMITIAN):
            matrices.append(square(next(maps) @ x) / (1 + (kind == Kind.HERMITIAN)))
            start += size**2 if kind == Kind.HERMITIAN else svec_length(size)
        else:
            vectors += x[start : start + size].tolist()
            start += size
    return {"kind": "primal_point", "vectors": written(vectors)}, matrices
