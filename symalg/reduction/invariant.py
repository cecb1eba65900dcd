"""From an `InvariantProblem` to a block `Problem`, in the form with the smaller Schur matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symalg.algebra.base import Algebra
from symalg.algebra.centralizer import Centralizer
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import LinearForm
from symalg.problems.problem import describe
from symalg.reduction.base import Reduction
from symalg.reduction.forms import InequalityForm, StandardForm
from symalg.reduction.generation import LEAST_SCHUR_ORDER, Generation
from symalg.reduction.representation import Representation
from symalg.runtime.progress import stage
from symalg.wedderburn.decompose import decompose


class BlockReducer:
    """Holds a representation for each matrix inequality of ``problem``, and states block problems.

    ``route`` is ``blocks`` for the Wedderburn blocks, ``regular`` for the regular
    *-representation, or ``none`` for the n × n matrices.
    """

    def __init__(self, problem: InvariantProblem, route: str = "blocks", seed: int = 0) -> None:
        self.problem, self.form = problem, problem.form
        self.facts: dict[str, Any] = {}
        plain: dict[Algebra, Representation] = {}
        self.representations = []
        for matrix in self.form.matrices:
            algebra = matrix.algebra
            if algebra not in plain:
                plain[algebra] = self._represent(algebra, route, seed)
            representation = plain[algebra]
            if matrix.kernel is not None:
                kernel = algebra.symmetric.coordinates(matrix.kernel.coefficients)
                with stage("reduction"):
                    representation = representation.on_face(kernel)
            self.representations.append(representation)

    def _represent(self, algebra: Algebra, route: str, seed: int) -> Representation:
        facts = algebra_facts(algebra)
        if route == "blocks":
            decomposition = decompose(algebra, seed)
            facts["blocks"] = decomposition.blocks
        with stage("reduction"):
            if route == "blocks":
                representation = Representation.of_blocks(decomposition)
            elif route == "regular":
                representation = Representation.regular(algebra)
            else:
                representation = Representation.natural(algebra)
        # With several algebras, the largest speaks for the problem.
        if algebra.dimension > self.facts.get("dimension", 0):
            self.facts = facts
        return representation

    def statement(self, held: np.ndarray | None = None) -> InequalityForm | StandardForm:
        """Return the form with the smaller Schur matrix."""
        return smaller_statement(self.form, self.representations, held)

    def generation(self) -> Generation | None:
        """Return a way to take in variables on demand, if the problem is large enough for it."""
        if np.count_nonzero(self.form.nonnegative) < LEAST_SCHUR_ORDER:
            return None
        order = self.statement().schur_order
        return Generation(self.form, order) if order >= LEAST_SCHUR_ORDER else None

    def reduction(self, held: np.ndarray | None = None) -> Reduction:
        """Return the block problem. ``held`` marks nonnegative variables to be kept at zero."""
        with stage("reduction"):
            statement = self.statement(held)
            problem = statement.build()
        step = f"blocks {describe(problem.data.blocks)}, Schur order {statement.schur_order:,}"
        return Reduction(self.problem, problem, statement.lift, (step,), self.facts)


def smaller_statement(
    form: LinearForm, representations: Sequence[Representation], held: np.ndarray | None = None
) -> InequalityForm | StandardForm:
    """Return the form with the smaller Schur matrix."""
    inequality = InequalityForm(form, representations, held)
    if held is not None or any(matrix.variable is None for matrix in form.matrices):
        return inequality
    standard = StandardForm(form, representations)
    return standard if standard.schur_order < inequality.schur_order else inequality


def algebra_facts(algebra: Algebra) -> dict[str, Any]:
    """Return the sizes that the command line reports of an algebra."""
    facts: dict[str, Any] = {
        "order": algebra.order,
        "dimension": algebra.dimension,
        "symmetric_dimension": algebra.symmetric_dimension,
    }
    if isinstance(algebra, Centralizer):
        facts["group_order"] = algebra.group.order
    return facts
