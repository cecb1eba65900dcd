"""The largest t for which a polynomial minus t is a sum of squares."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from symalg.applications.base import Formulation, given_action
from symalg.applications.sos import obstructions
from symalg.applications.sos.points import attaining
from symalg.applications.sos.result import SosBound
from symalg.groups.action import Action, trivial
from symalg.linalg.exact.rationals import fraction, rational
from symalg.polynomials import landscape
from symalg.polynomials.gram import GramProgram, gram_program
from symalg.polynomials.hierarchy.frames import Frame
from symalg.polynomials.hierarchy.matrices import linked_variables, with_known_order
from symalg.polynomials.hierarchy.minimizers import suggestions
from symalg.polynomials.hierarchy.problem import MomentProblem
from symalg.polynomials.hierarchy.reading import terms_of
from symalg.polynomials.hierarchy.words import Words, words_of
from symalg.polynomials.landscape import Centred, Valley
from symalg.polynomials.newton import square_monomials
from symalg.polynomials.polynomial import Polynomial, Substitution
from symalg.polynomials.reading import read_polynomial
from symalg.polynomials.sampled import square_root
from symalg.polynomials.symmetry import check_symmetries, invariant_span, signed_symmetries
from symalg.problems.meaning import Claim, Meaning
from symalg.problems.problem import Problem
from symalg.problems.solution import Solution
from symalg.problems.status import contested
from symalg.prover.polynomials.sos import squares_witness
from symalg.prover.polynomials.sos_limits import refutation_witness, upper_witness
from symalg.runtime.progress import stage

# Squares and coefficients that matter less than the errors are dropped, within these shares of
# the largest square.
_DROP_RANGE = 1e-13, 1e-7
_HUGE = Fraction(10**300)
# Below this value a search has most likely run off, and a program in its units would overflow.
_ABYSS = -(10**100)


@dataclass(frozen=True, eq=False)
class SumOfSquares:
    """Maximise t over the Gram matrices of p - t.

    ``rest`` is what the substitutions of ``completion``, which complete squares, leave of p. It
    has the same bound. There is no ``program`` if an ``obstruction`` shows that there is no t.
    """

    source: Any
    centred: Centred
    rest: Polynomial
    completion: tuple[Substitution, ...] = ()
    obstruction: obstructions.Obstruction | None = None
    valley: Valley | None = None
    program: GramProgram | None = None
    action: Action | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.centred.given.names

    def formulation(self) -> Formulation[SosBound]:
        meaning = Meaning(self._claim(), side="primal", refutation=self.obstruction)
        if self.program is None:
            # No Gram matrix fits, which the equation 0 = 1 stands for.
            empty = Problem(maximize=-np.ones((1, 1)), equalities=[(np.zeros((1, 1)), 1)])
            return Formulation(empty, meaning, self.read)
        meaning = replace(meaning, facts=self.program.facts)
        return Formulation(self.program.problem(), meaning, self.read)

    def _claim(self) -> Claim:
        polynomial = self.centred.given
        if polynomial.rounded:
            return Claim("sos", refusal="the polynomial has a coefficient that is not rational")
        if odd := [name for name in polynomial.names if not name.isidentifier()]:
            return Claim("sos", refusal=f"a certificate cannot name a variable {odd[0]!r}")
        refuter = partial(refutation_witness, polynomial)
        claim = Claim("sos", {"polynomial": polynomial}, refuter=refuter)
        if self.program is None or self.valley is None:
            return claim
        return replace(
            claim,
            prover=partial(squares_witness, self.centred, self.program),
            other_prover=partial(upper_witness, self.centred, self.program, self.valley),
        )

    def read(self, solution: Solution) -> SosBound:
        # Small errors can hide a value that is too high, where the minimum lies far out.
        if self.valley is None or solution.value is None:
            return SosBound(solution, self)
        if (excess := self.excess(solution.value)) > solution.uncertainty:
            low = float(max(fraction(self.valley.value), -_HUGE))
            doubt = f"The value is too high: p takes the value {low:.9g}."
            solution = contested(solution, excess, doubt)
        return SosBound(solution, self)

    def excess(self, value: float) -> float:
        """Return how far ``value`` is above the least value of p that a local search found."""
        assert self.valley is not None
        return float(min(Fraction(value) - fraction(self.valley.value), _HUGE))

    def roots(self, solution: Solution) -> list[Polynomial]:
        """Return the polynomials whose squares add up to p - t, the largest first."""
        if self.program is None or solution.value is None:
            return []
        pairs = zip(self.program.frames, solution.X, strict=False)
        rows = np.vstack([copy.T for frames, x in pairs for copy in frames @ square_root(x)])
        sizes = np.sum(rows**2, axis=1)
        least, most = (share * sizes.max() for share in _DROP_RANGE)
        drop = np.clip(solution.uncertainty, least, most)
        rows = rows[np.argsort(-sizes, kind="stable")[: np.sum(sizes > drop)]]
        rows[abs(rows) * np.sqrt(sizes.max()) < drop] = 0
        exact = ([c and rational(c) for c in row] for row in rows.tolist())
        roots = [self.centred.uncentred(self.program.polynomial(row)) for row in exact]
        signed = [-q if q.leading_coefficient() < 0 else q for q in roots]
        return [Polynomial(self.centred.given.names, q) for q in signed]

    def minimizers(self, solution: Solution) -> list[np.ndarray]:
        """Return the points that attain the value, from the moments and from the local search."""
        assert self.program and self.valley and self.action
        program, count, random = self.program, len(self.names), np.random.default_rng(0)
        origin = tuple(map(fraction, self.centred.origin or [])) or (Fraction(0),) * count
        frame = Frame(origin, tuple(program.units.tolist()))
        question = MomentProblem(Words.commuting(count), terms_of(self.centred.given), -1)
        moments = program.moment_matrix(solution.Z), words_of(program.monomials)
        lowest = np.ldexp(self.valley.point, -program.units)[None]
        suggested = chain([lowest], suggestions(*moments, count, random))
        found = attaining(frame.of(question), solution, suggested, self.action)
        return [frame.outside(point) for point in found]


def examined(source: Any, symmetry: bool, seed: int, group: Any = None) -> SumOfSquares:
    """Try the exact arguments that need no solver, and state the program if they all fail."""
    centred, random = Centred.of(read_polynomial(source)), np.random.default_rng(seed)
    polynomial = rest = centred.seen
    if action := given_action({"group": group}, len(polynomial.names)):
        check_symmetries(centred.given, action)
        # A complex matrix keeps no real sum of squares, so the signed permutations serve instead.
        real = action.is_monomial or not any(map(np.iscomplexobj, action.matrices))
        action = with_known_order(action) if real else None
    completion: tuple[Substitution, ...] = ()

    def refuted(obstruction: obstructions.Obstruction) -> SumOfSquares:
        return SumOfSquares(source, centred, rest, completion, obstruction)

    if found := obstructions.odd_degree(centred.given):
        return refuted(found)
    monomials = square_monomials(polynomial.exponents)
    if found := obstructions.missing_term(polynomial, monomials):
        return refuted(found.after(centred.substitutions))
    for rest, substitution in obstructions.completing_squares(polynomial):
        completion += (substitution,)
        if found := obstructions.falling_valley(rest):
            return refuted(found.after(completion).located(centred))
    valley = landscape.lowest_point(polynomial, random)
    found = obstructions.falling_line(polynomial, valley.point)
    if found is None and valley.value < _ABYSS:
        found = obstructions.falling_curve(polynomial)
    if found:
        return refuted(found.located(centred))

    if not symmetry:
        action = trivial(len(polynomial.names))
    elif action is None or not _keeps_origin(action, centred):
        with stage("group"):
            action = signed_symmetries(polynomial, seed)
    reach, orbits = np.zeros(len(polynomial.names)), linked_variables(action)
    np.maximum.at(reach, orbits, valley.reach)
    units = landscape.units(polynomial, reach[orbits])
    if not action.is_monomial:
        least = np.full(len(units), units.max())
        np.minimum.at(least, orbits, units)
        units, monomials = least[orbits], invariant_span(action, monomials)
    program = gram_program(polynomial, monomials, units, action, random)
    return SumOfSquares(source, centred, rest, completion, None, valley, program, action)


def _keeps_origin(action: Action, centred: Centred) -> bool:
    origin = np.array([*map(float, centred.origin)]) if centred.origin else np.zeros(action.degree)
    return all(np.allclose(q @ origin, origin, atol=0, rtol=1e-12) for q in action.matrices)
