"""Maximum cuts. The group average of a cut's matrix is feasible, with entries in [-1, 1]."""

from fractions import Fraction
from typing import Any

from symalg.algebra.centralizer import Centralizer
from symalg.applications.cuts import Cut
from symalg.certificates.checker.discrete import bounded
from symalg.certificates.checker.graphs import describe_graph, graph_words, read_graph, same_graph
from symalg.certificates.checker.record import Record
from symalg.certificates.checker.statement import Source, Statement
from symalg.errors import CertificateError
from symalg.groups.orbitals import orbital_count_estimate
from symalg.problems.invariant import InvariantProblem
from symalg.problems.problem import Problem


class MaxcutStatement(Statement):
    sense, limit = "upper", 1
    noun = "cut"

    def __init__(self, record: Record) -> None:
        graph = read_graph(record.child("graph"))
        self.cut = Cut(graph, bisection=self.noun == "bisection")
        self.group = graph.known_group if record.flag("symmetry") else None
        if record.flag("symmetry") and self.group is None:
            raise CertificateError("only a named graph has a group that is known")
        record.require_room(orbital_count_estimate(self.group) if self.group else graph.order)

    @staticmethod
    def describe(solved: Any) -> dict[str, Any]:
        symmetry = isinstance(solved, InvariantProblem)
        return {"graph": describe_graph(solved.origin.graph), "symmetry": symmetry}

    def program(self) -> InvariantProblem | Problem:
        if self.group is None:
            return self.cut.listed_program()
        return self.cut.invariant_program(Centralizer(self.group))

    def claim(self, bound: Fraction) -> str:
        graph, weights = self.cut.graph, self.cut.weights
        where = "the complement of " * (graph.complemented is not None) + graph_words(graph)
        if weights is None:
            return f"every {self.noun} of {where} has size {bounded(bound, self.sense, [])}"
        return (
            f"with the certificate's edge weights, every {self.noun} of {where} has weight "
            f"{bounded(bound, self.sense, [weights])}"
        )

    def concerns(self, source: Source) -> bool:
        graph = self.cut.graph
        return same_graph(graph, source, weighted=graph.complemented is None)


STATEMENT = MaxcutStatement
