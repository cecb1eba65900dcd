"""The problem to solve for a claim's program, and its solution in the checker's terms."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.checker.algebras.full import Full
from symalg.checker.duality import Program
from symalg.errors import CertificateError
from symalg.problems.cone import Block, Kind
from symalg.problems.data import ExactData, ProblemData
from symalg.problems.invariant import InvariantProblem
from symalg.problems.problem import Problem, dense
from symalg.problems.solution import Solution
from symalg.prover.optimum.pairs import Approximation


def posed(program: Program, solved: Any) -> "InBlocks | OverAlgebras":
    """Take the problem that was ``solved`` if it holds the program's algebras.

    A program in blocks is posed anew, since its application may have solved it in other terms:
    at sample points, say.
    """
    if all(isinstance(matrix.algebra, Full) for matrix in program.matrices):
        return InBlocks(program)
    own = len(program.nonnegative), len(program.inequality), len(program.matrices)
    form = solved.form if isinstance(solved, InvariantProblem) else None
    if form and own == (len(form.objective), len(form.rhs), len(form.matrices)):
        return OverAlgebras(solved)
    raise CertificateError("the problem solved is not the checker's own statement of it")


class OverAlgebras:
    def __init__(self, problem: InvariantProblem) -> None:
        self.problem = problem

    def read(self, solution: Solution) -> Approximation:
        problem, point, z = self.problem, _point(solution), []
        for matrix, coordinates in zip(problem.form.matrices, point.z, strict=True):
            part = matrix.algebra.symmetric
            classes = numbers.fractions(coordinates) / numbers.fractions(part.norms)
            z.append(part.combination(classes))
        u, y = (
            numbers.fractions(point.u) / numbers.fractions(problem.norms),
            problem.sign * numbers.fractions(point.y),
        )
        return Approximation(u, y, z, _bits(solution))


class InBlocks:
    """The matrices are the first blocks. Then come the nonnegative variables, with a slack for
    each inequality, and the free ones."""

    def __init__(self, program: Program) -> None:
        self.program, count = program, len(program.nonnegative)
        (inequalities,) = np.nonzero(program.inequality)
        blocks = [Block(Kind.SYMMETRIC, matrix.algebra.order) for matrix in program.matrices]
        #: The block, row and column of each variable, and then of each slack.
        self.places = places = np.full((count + len(inequalities), 3), -1)
        for k, (matrix, block) in enumerate(zip(program.matrices, blocks, strict=True)):
            places[matrix.columns] = np.insert(np.triu_indices(block.size), 0, k, axis=0).T
        signed = np.pad(program.nonnegative, (0, len(inequalities)), constant_values=True)
        for kind, wanted in (Kind.NONNEGATIVE, signed), (Kind.FREE, ~signed):
            if len(own := np.flatnonzero(wanted & (places[:, 0] < 0))):
                places[own, 0], places[own, 1:] = len(blocks), np.arange(len(own))[:, None]
                blocks.append(Block(kind, len(own)))
        f, g = program.objective, program.constraints
        terms: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for i, j, value in zip(
            np.r_[f.rows, g.rows + 1, inequalities + 1].tolist(),
            np.r_[f.columns, g.columns, np.arange(count, len(places))].tolist(),
            [*f.values, *g.values, *[1] * len(inequalities)],
            strict=True,
        ):
            terms[i, j] += value
        # An entry off the diagonal stands in its matrix twice.
        self.copies = np.where(places[:, 1] == places[:, 2], 1, 2).astype(object)
        listed = places.tolist()
        entries: Any = [(i, *listed[j], c / self.copies[j]) for (i, j), c in terms.items() if c]
        exact = ExactData(entries, [-Fraction(c) for c in g.constants], Fraction(f.constants[0]))
        matrix, *at = np.array([e[:4] for e in entries], dtype=np.int64).reshape(-1, 4).T
        values, rhs = ([float(x) for x in own] for own in ([e[4] for e in entries], exact.rhs))
        data = ProblemData.from_triplets(
            *(blocks, matrix, (at[0], at[1], at[2]), np.array(values), np.array(rhs)),
            sign=program.sign,
            offset=float(exact.offset),
        )
        self.problem = Problem.from_data(data.with_exact(partial(_given, exact)))

    def read(self, solution: Solution) -> Approximation:
        program, count, point = self.program, len(self.program.nonnegative), _point(solution)
        x = [dense(block) for block in point.x]
        places = self.places[:count].tolist()
        u = numbers.fractions(
            np.array([x[k][i, j] if x[k].ndim > 1 else x[k][i] for k, i, j in places])
        )
        y = program.sign * numbers.fractions(point.y)
        costs = program.constraints.combination(y, count)
        costs -= program.objective.combination(np.array([program.sign]), count)
        entries = costs[:count] * Fraction(1) / self.copies[:count]
        z = [entries[matrix.columns][matrix.algebra.class_of] for matrix in program.matrices]
        return Approximation(u, y, z, _bits(solution))


def _point(solution: Solution) -> Any:
    assert solution.precise is not None
    return solution.precise.point


def _given(exact: ExactData) -> ExactData:
    return exact


def _bits(solution: Solution) -> int:
    return int(-math.log2(max(solution.errors.worst, solution.tolerance)))
