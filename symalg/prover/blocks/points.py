"""An exactly feasible X near a solution: the witness ``primal_point``.

The solution is projected on the equations, and moved towards a *centre* deep inside the feasible
set just as far as its errors demand. Its matrices are factored, with a little of their diagonals
kept back. That dominates the exact correction of what rounding leaves in the equations.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, takewhile
from typing import Any

import numpy as np
import scipy.linalg

from symalg.algebra import numbers
from symalg.checker.duality import Program
from symalg.checker.errors import Rejected
from symalg.checker.primal import primal_value
from symalg.checker.record import Record
from symalg.checker.witnesses import primal_point
from symalg.formats.plain.rationals import written
from symalg.linalg.hermitian import embed
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.cone import Kind
from symalg.problems.problem import Point, Problem, dense
from symalg.problems.rational_map import Map
from symalg.problems.solution import Solution
from symalg.prover.blocks.equations import SparseEquations
from symalg.prover.blocks.faces import Face, Parts, faces
from symalg.prover.blocks.factors import basis_record, remainder, root, sparse_record
from symalg.prover.certificate import NAME
from symalg.prover.margin import own_error, own_point
from symalg.prover.rounding import fractions
from symalg.runtime.memory import require_memory

log = logging.getLogger(__name__)

# The margins that are tried, in units of the rounding error of each diagonal entry.
_MARGINS = (30.0, 3e3, 3e5, 3e7)
# A variable moves in proportion to its size, plus this share of the largest.
_LEAST_STEP = 1e-4
_BYTES_PER_ENTRY = 300


def real_parts(problem: Problem, point: Point) -> list[np.ndarray]:
    """Return X as the certificate states it: with real matrices, and one vector at the end."""
    blocks, matrices, vectors = problem.data.blocks, [], [np.zeros(0)]
    size = sum(block.size**2 for block in blocks if block.is_matrix)
    require_memory(_BYTES_PER_ENTRY * size, "an exactly feasible X")
    for block, value in zip(blocks, map(dense, point.x), strict=True):
        if block.is_matrix:
            matrices.append(embed(value) / 2 if block.kind == Kind.HERMITIAN else value)
        else:
            vectors.append(value)
    return [*matrices, np.concatenate(vectors)]


def feasible_point(
    program: Program, x: Parts, centre: Parts | None = None, ray: bool = False
) -> tuple[Fraction, dict[str, Any]] | None:
    """Return the value and the witness of a feasible point or a ray near X, if one is found."""
    if not all(np.isfinite(part).all() for part in [*x, *(centre or [])]):
        return None
    middle = x if centre is None else [(a + b) / 2 for a, b in zip(x, centre, strict=True)]
    for face in faces(program, middle):
        for witness in _witnesses(program, face, x, middle, ray):
            try:
                return primal_value(program, Record(witness, NAME), ray=ray)[0], witness
            except Rejected as error:
                log.debug("%s", error)
    return None


def precise_point(
    program: Program, solution: Solution, x: Parts, centre: Parts | None
) -> tuple[Fraction, dict[str, Any]] | None:
    """Do the same near the point in fractions from which X was rounded."""
    from symalg.prover.precise import factors, primal

    problem: Any = solution.problem
    point, given = own_point(solution), program.constraints
    exact = primal.real_parts(problem.data.blocks, point.x)
    middle = x if centre is None else [(a + b) / 2 for a, b in zip(x, centre, strict=True)]

    def feasible(face: Face, equations: SparseEquations, y: Parts) -> list[np.ndarray] | None:
        step = equations.correction(given.at(face.lift @ (v := face.coordinates(y)), False))
        return None if step is None else face.with_coordinates(y, v + step)

    for face in faces(program, middle):
        equations, deep = (
            _equations(program, face, face.restricted(x), False),
            face.restricted(middle),
        )
        deep = face.with_coordinates(deep, equations.nearest(face.coordinates(deep)))
        near = feasible(face, equations, primal.restricted(face.bases, face.kept, exact))
        inner = near and feasible(face, equations, [numbers.fractions((m + m.T) / 2) for m in deep])
        if not (near and inner):
            continue
        for share in islice(primal.shares(own_error(solution)), None if centre else 1):
            *matrices, scalars = (a + share * (b - a) for a, b in zip(near, inner, strict=True))
            roots: list[Any] = [*takewhile(bool, (factors.factor(m, point.bits) for m in matrices))]
            if len(roots) < len(matrices) or (scalars[face.signed] < 0).any():
                continue
            witness = _witness(face, roots, [*map(remainder, matrices, roots), scalars])
            with suppress(Rejected):
                return primal_value(program, Record(witness, NAME))[0], witness
    return None


def _equations(program: Program, face: Face, near: Parts, ray: bool) -> SparseEquations:
    given = program.constraints
    shape = len(given.constants), len(program.nonnegative)
    rows = Map.of(given.rows, given.columns, given.values, shape) @ face.lift
    sizes = [np.sqrt(abs(np.outer(m.diagonal(), m.diagonal()))) for m in near[:-1]]
    steps = face.coordinates([*sizes, abs(near[-1])])
    steps += _LEAST_STEP * (steps.max(initial=0) or 1.0)
    return SparseEquations(rows, given.constants * (not ray), steps)


def _witnesses(
    program: Program, face: Face, x: Parts, centre: Parts, ray: bool
) -> Iterator[dict[str, Any]]:
    near, deep, given = face.restricted(x), face.restricted(centre), program.constraints
    equations = _equations(program, face, near, ray)
    near, deep = (
        face.with_coordinates(y, equations.nearest(face.coordinates(y))) for y in (near, deep)
    )
    for margin in _MARGINS:
        if (share := _share(near, deep, face.signed, margin * DOUBLE.epsilon)) > 1:
            return
        mixed = [a + share * (b - a) for a, b in zip(near, deep, strict=True)]
        roots = [found for matrix in mixed[:-1] if (found := root(matrix))]
        if len(roots) < len(mixed) - 1:
            continue
        y = [*(np.diag(diagonal) for _, diagonal in roots), fractions(mixed[-1])]
        factors = [factor for factor, _ in roots]
        u = primal_point.point(program, Record(_witness(face, factors, y), NAME))[0]
        if (step := equations.correction(given.at(u, ray))) is None:
            return
        yield _witness(face, factors, face.with_coordinates(y, face.coordinates(y) + step))


def _witness(face: Face, roots: Sequence[Any], y: Parts) -> dict[str, Any]:
    """Return the witness whose remainders and scalars are ``y``."""
    vectors, factors = np.zeros(len(face.kept), dtype=object), []
    vectors[face.kept] = y[-1]
    for factor, rest, basis in zip(roots, y[:-1], face.bases, strict=True):
        factors.append(factor | {"remainder": sparse_record(np.triu(rest))})
        if basis is not None:
            factors[-1]["basis"] = basis_record(basis)
    return {"kind": "primal_point", "factors": factors, "vectors": written(vectors)}


def _share(near: Parts, deep: Parts, signed: np.ndarray, margin: float) -> float:
    """Return the least t that gives near + t (deep - near) a margin; over 1 if there is none."""
    own, other = near[-1][signed], deep[-1][signed]
    need = margin * np.maximum(abs(own), abs(other))
    if (other < need)[short := own < need].any():
        return np.inf
    shares = [((need - own)[short] / (other - own)[short]).max(initial=0)]
    for own, other in zip(near[:-1], deep[:-1], strict=True):
        sizes = np.sqrt(np.maximum(abs(own.diagonal()), abs(other.diagonal())))
        if not sizes.all():
            return np.inf
        shift = margin * len(own) ** 0.5 * np.eye(len(own))
        own, other = (matrix / np.outer(sizes, sizes) - shift for matrix in (own, other))
        if np.linalg.eigvalsh(own).min(initial=1.0) > 0:
            continue
        try:
            ratio = min(scipy.linalg.eigh(own, other, eigvals_only=True)[0], 0)
        except np.linalg.LinAlgError:
            return np.inf
        shares.append(ratio / (ratio - 1))
    return float(max(shares))
