"""The Lovász number ϑ and Schrijver's ϑ′: upper bounds on the stability number of a graph."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symalg.algebra.centralizer import Centralizer
from symalg.algebra.numbers import number_array, times, total
from symalg.algebra.words import whole_number
from symalg.applications.base import Formulation, answer, given_action, time_limited
from symalg.applications.discrete import (
    DiscreteBound,
    check_size,
    graph_data,
    group_data,
    vertex_names,
)
from symalg.applications.lasserre import Lasserre
from symalg.applications.rounding.graphs import can_round
from symalg.applications.rounding.stable_sets import round_to_stable_set
from symalg.applications.theta_power import ThetaPower
from symalg.errors import InputError
from symalg.formats.graphs import source as graphs
from symalg.groups.graphs.automorphisms import automorphism_group, check_automorphisms
from symalg.groups.graphs.graph import Graph
from symalg.groups.permutation_group import PermutationGroup
from symalg.linalg.exact.dyadic import binary_exponent
from symalg.problems.invariant import InvariantProblem
from symalg.problems.meaning import Claim, Meaning
from symalg.problems.modelling.variables import MatrixVariable
from symalg.problems.solution import Solution
from symalg.runtime.progress import stage

# A named graph or a complement with more edges would take longer to list than to solve.
_MOST_EDGES_TO_ROUND = 600_000


@time_limited
def lovasz_theta(
    graph: Any,
    *,
    prime: bool = False,
    complement: bool = False,
    group: Any = None,
    weights: Any = None,
    level: int = 1,
    power: int = 1,
    **options: Any,
) -> DiscreteBound:
    """Return the Lovász number ϑ, an upper bound on the (weighted) stability number.

    The result's ``feasible_solution`` is a stable set, unless the graph is too large to hold.

    Parameters
    ----------
    graph
        A networkx graph, an adjacency matrix, or a result or an argument of `graph`.
    prime
        Compute Schrijver's ϑ′, which is at most ϑ.
    complement
        Work on the complement, and so bound the clique number.
    group
        Automorphisms to use, in any form that `solve` takes. They are checked.
        By default the whole automorphism group is found.
    weights
        A nonnegative weight for each vertex, as a sequence or by the vertex's name.
    level
        From 2 on, that level of Lasserre's hierarchy, which is at most ϑ. With ``prime``, all its
        moments are nonnegative.
    power
        Take this strong power of the graph, or of its complement, without listing it. Its
        vertices are tuples.
    options
        Those of `solve`.

    Examples
    --------
    >>> round(lovasz_theta("cycle:5").value ** 2, 5)
    5.0
    """
    subject = graphs.graph(graph)
    if action := given_action({"group": group}, subject.order):
        group = action.permuting(subject.order, "vertices")
    subject = subject.complement() if complement else subject
    weights = None if weights is None else checked_weights(weights, subject)
    theta = Theta(subject, prime, weights, group, options.get("seed", 0))
    if (power := whole_number("the power", power, 1)) > 1:
        if weights is not None or level != 1:
            raise InputError("a power of a graph takes no weights, and no level above 1")
        strong = ThetaPower(subject, power, prime, theta.checked_group, theta.seed)
        return answer(strong.formulate, **options)
    if (level := whole_number("the level", level, 1)) > 1:
        lasserre = Lasserre(subject, level, prime, weights, theta.checked_group, theta.seed)
        return answer(lasserre.formulate, **options)
    return answer(theta.formulate, **options)


@dataclass(frozen=True, eq=False)
class Theta:
    """Maximise Σ √(w_i w_j) X_ij over X ⪰ 0 with trace 1 and zero on the edges; X ≥ 0 for ϑ′.

    To keep the data rational, X is scaled on both sides so that a power of two r_i takes the
    place of √w_i. The trace condition becomes Σ (r_i²/w_i) X_ii = 1.
    """

    graph: Graph
    prime: bool = False
    weights: np.ndarray | None = None
    group: PermutationGroup | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.graph.order == 0:
            raise InputError("the graph has no vertices")

    @property
    def vertex_weights(self) -> np.ndarray:
        """The weights, which are 1 if none were given."""
        return np.ones(self.graph.order, dtype=np.int64) if self.weights is None else self.weights

    def formulate(self, symmetry: bool) -> Formulation[DiscreteBound]:
        group = self.checked_group(symmetry)
        if not len(group.generators):  # Refuse before the n² pairs are listed.
            n, edges = self.graph.order, self.graph.edge_count
            name = f"ϑ{'′' * self.prime} of {n:,} vertices without symmetry"
            schur_order = min(edges + 1, math.comb(n + 1, 2) - edges - 1)
            check_size(name, schur_order, "", at_least=True, order=n)
        data = {"graph": graph_data(self.graph, weighted=False), "prime": bool(self.prime)}
        if self.weights is not None:
            data["weights"] = self.weights
        claim = Claim("theta", data | group_data(group, self.graph))
        return Formulation(self.program(group), Meaning(claim), self.read)

    def program(self, group: PermutationGroup) -> InvariantProblem:
        """Return the program over a group that preserves the edges and the weights."""
        algebra = Centralizer(group)
        X = MatrixVariable(algebra, nonnegative=self.prime)
        leaders = algebra.symmetric.leaders
        edges = leaders[self.graph.adjacent(algebra.first[leaders], algebra.second[leaders])]
        if self.weights is None:
            objective, trace = X.dot(algebra.all_ones), X.trace()
        else:
            weights = [Fraction(weight) for weight in self.weights.tolist()]
            roots = number_array(list(map(_near_root, weights)))
            objective = X.dot(times(roots[algebra.first], roots[algebra.second]))
            (loops,) = np.nonzero(algebra.first == algebra.second)
            own = [weights[point] for point in algebra.first[loops]]
            factors = number_array([_near_root(w) ** 2 / w if w else 1 for w in own])
            trace = times(factors, algebra.squared_norms[loops]) @ X.coefficients[loops]
        return InvariantProblem(
            maximize=objective, constraints=[trace == 1, X.coefficients[edges] == 0]
        )

    def checked_group(self, symmetry: bool) -> PermutationGroup:
        """Return the group to use, whose generators preserve the edges and the weights."""
        colours = None if self.weights is None else np.unique(self.weights, return_inverse=True)[1]
        if self.group is not None:
            check_automorphisms(self.graph, self.group, colours)
        if not symmetry:
            return PermutationGroup([], degree=self.graph.order)
        return automorphism_group(self.graph, colours) if self.group is None else self.group

    def read(self, solution: Solution) -> DiscreteBound:
        graph, weights, found = self.graph, self.vertex_weights, None
        if can_round(solution, graph, _MOST_EDGES_TO_ROUND):
            with stage("rounding"):
                members = round_to_stable_set(solution, graph, weights, self.seed)
            found = total(weights[members]), vertex_names(graph, members)
        return DiscreteBound.of(solution, [weights], found)


def _near_root(weight: Fraction) -> Fraction:
    """Return a power of two near the square root, or zero for zero."""
    return Fraction(2) ** ((binary_exponent(weight) + 1) // 2) if weight else weight


def checked_weights(weights: Any, graph: Graph) -> np.ndarray:
    """Return a nonnegative weight for each vertex, from a sequence or a mapping of names."""
    names = range(graph.order) if graph.names is None else graph.names
    if hasattr(weights, "keys"):
        if missing := [name for name in names if name not in weights]:
            raise InputError(f"vertex {missing[0]!r} has no weight")
        weights = [weights[name] for name in names]
    array = number_array(weights, "the weights")
    if array.shape != (graph.order,):
        raise InputError(
            f"the graph has {graph.order} vertices, but the weights have shape {array.shape}"
        )
    if (array < 0).any():
        vertex = int(np.argmax(array < 0))
        raise InputError(f"vertex {names[vertex]!r} has the negative weight {array[vertex]}")
    return array.copy()
