"""The bound of de Klerk, Maharry, Pasechnik, Richter and Salazar on crossing numbers of K_{r,s}."""

import math
from dataclasses import dataclass
from fractions import Fraction

from symalg.algebra.centralizer import Centralizer
from symalg.applications.base import Application, Bound, cautious_value
from symalg.errors import InputError, TooLargeError
from symalg.groups.cyclic_orderings import CyclicOrderings, orbital_count
from symalg.groups.permutation_group import PermutationGroup
from symalg.problems.invariant import InvariantProblem
from symalg.problems.solution import Solution, Status

# Beyond this the sizes themselves are too long to print.
_LARGEST_COUNTED = 30


@dataclass(frozen=True, eq=False, repr=False)
class CrossingBound(Bound):
    """The value is α_r.

    Attributes
    ----------
    quadratic, linear
        cr(K_{r,s}) ≥ quadratic·s² - linear·s for every s.
    ratio
        For m ≥ r and large s, cr(K_{m,s}) is at least ratio·m/(m - 1) times Zarankiewicz's
        number. This and ``quadratic`` allow for the errors, and are None unless optimal.
    """

    quadratic: Fraction | None
    linear: Fraction
    ratio: Fraction | None


class Crossing(Application):
    """Minimise ⟨Q, X⟩ over doubly nonnegative X with ⟨J, X⟩ = 1, on the cyclic orderings."""

    def __init__(self, r: int) -> None:
        if not hasattr(r, "__index__") or r < 3:
            raise InputError(f"R must be a whole number of at least 3, not {r!r}")
        if r > _LARGEST_COUNTED:
            raise TooLargeError(f"R = {r} needs matrices of order {r - 1}!, which no memory holds")
        self.r = int(r)
        self.order, self.dimension = math.factorial(r - 1), orbital_count(r)
        self.linear = Fraction((self.r // 2) * ((self.r - 1) // 2), 2)

    def state(self, symmetry: bool) -> InvariantProblem:
        orderings = CyclicOrderings(self.r)
        group = orderings.group if symmetry else PermutationGroup([], degree=orderings.count)
        algebra = Centralizer(group)
        crossings = algebra.element(orderings.crossings(algebra.first, algebra.second))
        return InvariantProblem(
            algebra, minimize=crossings, equalities=[(algebra.all_ones, 1)], nonnegative=True
        )

    def read(self, solution: Solution) -> CrossingBound:
        r, linear = self.r, self.linear
        if solution.status != Status.OPTIMAL:
            return CrossingBound(solution, None, linear, None)
        alpha = cautious_value(solution)
        return CrossingBound(solution, alpha / 2, linear, 8 * alpha / (r * (r - 1)))
