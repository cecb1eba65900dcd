"""The largest t for which a polynomial minus t is a sum of squares."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq_mpoly

from symalg.applications.base import Application, Bound
from symalg.applications.polynomials import landscape
from symalg.applications.polynomials.gram import GramProgram, gram_program
from symalg.applications.polynomials.newton import keys, square_monomials
from symalg.applications.polynomials.polynomial import Polynomial
from symalg.applications.polynomials.rationals import fraction, rational
from symalg.applications.polynomials.reading import read_polynomial, symbols_of
from symalg.applications.polynomials.sampled import GramSolution, square_root
from symalg.applications.polynomials.symmetry import SignedGroup, signed_symmetries
from symalg.problems.problem import Problem
from symalg.problems.solution import Solution, Status
from symalg.runtime.progress import stage

# Squares and coefficients that matter less than the errors are dropped, within these shares of
# the largest square.
_DUST = 1e-13, 1e-7
_HUGE = Fraction(10**300)


@dataclass(frozen=True, eq=False, repr=False)
class SosBound(Bound):
    """The value is the largest t for which the polynomial minus t is a sum of squares."""

    @cached_property
    def squares(self) -> tuple[Any, ...]:
        """SymPy polynomials q with p - value = Σ q², up to the errors; none without a value."""
        import sympy

        application = self.problem.origin
        given = (
            symbols_of(application.source) if isinstance(application.source, sympy.Basic) else {}
        )
        symbols = [given.get(name) or sympy.Symbol(name) for name in application.polynomial.names]
        return tuple(
            sympy.Add(
                *(
                    sympy.Mul(sympy.Float(c), *(x**k for x, k in zip(symbols, powers, strict=True)))
                    for powers, c in zip(root.exponents.tolist(), root.coefficients, strict=True)
                )
            )
            for root in application.roots(self.solution)
        )


class SumOfSquares(Application):
    """Maximise t over the Gram matrices of p - t.

    The work is done on ``centred``, which is p seen from another origin if that helps.
    ``program`` is None until stated, and stays so if the answer is plain without it.
    """

    certificate_kind = "sos"

    def __init__(self, source: Any, seed: int = 0) -> None:
        self.source, self.seed = source, seed
        self.polynomial = self.centred = read_polynomial(source)
        self.program: GramProgram | None = None
        self._origin = landscape.centre(self.polynomial)
        if self._origin:
            terms = landscape.shifted(self.polynomial.terms, self._origin)
            self.centred = replace(self.polynomial, terms=terms)

    def state(self, symmetry: bool) -> Problem:
        self.program = self.program or self._program(symmetry)
        if self.program is None:
            # No Gram matrix reaches some coefficient, and the equation for it reads 0 = 1.
            return Problem(maximize=-np.ones((1, 1)), equalities=[(np.zeros((1, 1)), 1)])
        return self.program.problem()

    def _program(self, symmetry: bool) -> GramProgram | None:
        polynomial, random = self.centred, np.random.default_rng(self.seed)
        if polynomial.exponents.sum(axis=1).max(initial=0) % 2:
            return None
        monomials = square_monomials(polynomial.exponents)
        missing, own = keys(polynomial.exponents), keys(monomials)
        for rows in np.array_split(own, 1 + len(own) ** 2 // 10**7):
            missing = missing[~np.isin(missing, rows[:, None] + own)]
        if len(missing):
            return None
        self._valley = landscape.lowest_point(polynomial, random)
        if landscape.falls_along_a_line(polynomial, self._valley.point):
            return None
        if landscape.falls_along_a_valley(polynomial):
            return None
        group = SignedGroup.trivial(len(polynomial.names))
        if symmetry:
            with stage("group"):
                group = signed_symmetries(polynomial, self.seed)
        reach, orbits = np.zeros(len(polynomial.names)), group.orbit_labels
        np.maximum.at(reach, orbits, self._valley.reach)
        units = landscape.units(polynomial, reach[orbits])
        return gram_program(polynomial, monomials, units, group, random)

    def read(self, solution: Solution) -> SosBound:
        solution = GramSolution.of(solution, self.program.facts if self.program else {})
        if solution.value is None:
            return SosBound(solution)
        # Small errors can hide a value that is too high, where the minimum lies far out.
        excess = self.excess(solution.value)
        if excess > solution.uncertainty:
            gap = max(solution.errors.worst, 1e-9) * excess / solution.uncertainty
            failed = solution.status == Status.OPTIMAL and gap > solution.tolerance
            solution = replace(
                solution,
                status=Status.INACCURATE if failed else solution.status,
                errors=replace(solution.errors, gap=gap),
                uncertainty=excess,
            )
        return SosBound(solution)

    def excess(self, value: float) -> float:
        """Return how far ``value`` is above the least value of p that a local search found."""
        return float(min(Fraction(value) - fraction(self._valley.value), _HUGE))

    def roots(self, solution: Solution) -> list[Polynomial]:
        """Return the polynomials whose squares add up to p - t, the largest first."""
        if self.program is None or solution.value is None:
            return []
        pairs = zip(self.program.frames, solution.X, strict=False)
        rows = np.vstack([copy.T for frames, x in pairs for copy in frames @ square_root(x)])
        sizes = np.sum(rows**2, axis=1)
        least, most = (share * sizes.max() for share in _DUST)
        dust = np.clip(solution.uncertainty, least, most)
        rows = rows[np.argsort(-sizes, kind="stable")[: np.sum(sizes > dust)]]
        rows[abs(rows) * np.sqrt(sizes.max()) < dust] = 0
        roots = [self.uncentred(self.program.polynomial(map(rational, r))) for r in rows.tolist()]
        signed = [-q if q.leading_coefficient() < 0 else q for q in roots]
        return [Polynomial(self.polynomial.names, q) for q in signed]

    def uncentred(self, terms: fmpq_mpoly) -> fmpq_mpoly:
        """Return a polynomial as seen from the user's origin."""
        return landscape.shifted(terms, [-c for c in self._origin]) if self._origin else terms
