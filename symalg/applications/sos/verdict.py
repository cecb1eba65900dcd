"""Solving for the bound, and keeping the status only if exact arithmetic bears it out.

Small errors prove nothing here: far from 0, the smallest term outweighs all the rest.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, cast

from symalg.applications.base import Formulation, answer
from symalg.applications.sos import obstructions
from symalg.applications.sos.program import SumOfSquares, examined
from symalg.applications.sos.result import SosBound
from symalg.errors import SymalgError
from symalg.linalg.exact.rationals import fraction
from symalg.pipeline import entry
from symalg.pipeline.again import FollowUp, Solve
from symalg.pipeline.options import Options
from symalg.polynomials.faces import on_least_face
from symalg.problems.meaning import with_meaning
from symalg.problems.solution import Solution, Status
from symalg.problems.status import cut_short, doubted, refuted, withheld
from symalg.prover.polynomials.sos import decomposition
from symalg.runtime.progress import OutOfTime, interruptible, report, stage

# A solve that stalled within the first error is trusted to this multiple of its uncertainty.
_STALLED, _SLACK = 1e-4, 10
# The proof behind an optimal value may lose this multiple of the tolerance, or of the default one.
_PROOF_SLACK = 4
_LARGEST = Fraction(10**300)
_FLOATS = (
    "Each float in p counts as the rational that it is, so the verdict may be due to its rounding."
)


def formulate(
    polynomial: Any, seed: int, symmetry: bool, group: Any = None
) -> Formulation[SosBound]:
    """State the program, to be followed by a solve on its least face and by the exact check."""
    follow_ups = (
        FollowUp("on a face, since all Gram matrices may be singular", _is_stalled, _on_face),
        FollowUp("for an exact argument", lambda bound, options: True, _with_verdict),
    )
    stated = examined(polynomial, symmetry, seed, group).formulation()
    return replace(stated, follow_ups=follow_ups)


def _is_stalled(bound: SosBound, options: Options) -> bool:
    return bound.status == Status.INACCURATE and bound.value is not None


def _on_face(first: SosBound, solve: Solve) -> SosBound:
    whole = first.question
    assert isinstance(whole, SumOfSquares) and whole.program and first.value is not None
    face = on_least_face(whole.program, first.value, _Inquiry(whole, solve.options).solve)
    if face is whole.program:
        return first
    stated = replace(whole, program=face).formulation()
    second = stated.read(solve(with_meaning(stated.problem, stated.meaning)))
    return second if _has_lost_nothing(second, first, whole) else first


def _with_verdict(bound: SosBound, solve: Solve) -> SosBound:
    question, solution = bound.question, bound.solution
    assert isinstance(question, SumOfSquares)
    if question.obstruction is None and solution.status != Status.LIMIT:
        try:
            with stage("confirmation"), interruptible(solve.options.settings.deadline):
                solution = _Inquiry(question, solve.options).checked(solution)
        except OutOfTime:
            doubt = "Time ran out before exact arithmetic could confirm the result."
            solution = cut_short(withheld(solution), doubt)
    if solution.status == Status.INFEASIBLE and _has_floats(question.source):
        solution = doubted(solution, _FLOATS)
    return replace(bound, solution=solution)


def _has_floats(source: Any) -> bool:
    return hasattr(source, "atoms") and any(x.is_Float for x in source.as_expr().atoms())


@dataclass(frozen=True, eq=False)
class _Inquiry:
    """The search for an exact argument."""

    question: SumOfSquares
    options: Options

    def solve(self, problem: Any, **changes: Any) -> Solution:
        """Solve a problem of our own, for which the user's way to solve was not meant."""
        return entry.solve(problem, seed=self.options.seed, precision="double", **changes)

    def checked(self, solution: Solution) -> Solution:
        if solution.status == Status.OPTIMAL:
            solution = self._confirmed(solution)
        if solution.status == Status.OPTIMAL:
            return solution
        if argument := self._obstruction():
            return refuted(solution, argument)
        report(1)  # Past the deadline, these attempts may have failed for lack of time alone.
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            doubt = "The solver found a ray, but no exact argument shows that there is no bound."
            return withheld(solution, doubt)
        return solution

    def _confirmed(self, solution: Solution) -> Solution:
        """Return an optimal solution whose overshoot reaches to a proven bound, or withhold it."""
        assert solution.value is not None
        value = Fraction(solution.value)
        allowed = _PROOF_SLACK * max(solution.tolerance, Options.tolerance) * (1 + 2 * abs(value))
        if (proven := self._proven(solution, value - Fraction(allowed))) is None:
            return withheld(
                solution,
                "The errors are small, but no exact sum of squares was found near the value. "
                "So p may be lower than the value, far from 0.",
            )
        if abs(value - proven) > allowed:
            near = float(min(max(proven, -_LARGEST), _LARGEST))
            return withheld(solution, f"The errors are small, but the bound is {near:.9g}.")
        return replace(solution, overshoot=max(float(value - proven), 0.0))

    def _proven(self, solution: Solution, least: Fraction) -> Fraction | None:
        """Return a t for which p - t is a sum of squares: the largest, or one above ``least``."""
        rest = self.question.rest
        # Rounding the squares needs a definite Gram matrix, which the first three ways do not.
        if rest.terms.is_constant():
            return fraction(rest.terms.leading_coefficient())
        if rest.floor is not None and fraction(rest.floor) >= least:
            return fraction(rest.floor)
        if (other := self._of_the_rest) is not None and other.status == Status.OPTIMAL:
            value = Fraction(cast(float, other.value))
            if value < least or value - Fraction(other.overshoot) >= least:
                return value - Fraction(other.overshoot)
        terms, program = self.question.centred.seen.terms, self.question.program
        assert program is not None
        with suppress(SymalgError):
            if found := decomposition(terms, program, solution, self.solve, float(least)):
                return fraction(found[0])
        return None

    @cached_property
    def _of_the_rest(self) -> Solution | None:
        """The verdict on what completing squares has left, if that is another polynomial."""
        if (rest := self.question.rest) is not self.question.centred.seen:
            with suppress(SymalgError):
                seed, tolerance = self.options.seed, self.options.tolerance
                return answer(
                    partial(formulate, rest, seed),
                    seed=seed,
                    tolerance=tolerance,
                    precision="double",
                ).solution
        return None

    def _obstruction(self) -> obstructions.Obstruction | None:
        """Try the exact arguments that are too slow to try on every polynomial."""
        centred, program = self.question.centred, self.question.program
        polynomial = centred.seen
        if polynomial.floor is not None:
            return None
        if (other := self._of_the_rest) is not None and other.status != Status.INACCURATE:
            steps, words = self.question.completion, "once squares are completed, {}"
            return other.argument and other.argument.after(steps, words).located(centred)
        if found := obstructions.falling_curve(polynomial):
            return found.located(centred)
        assert program is not None
        with suppress(SymalgError):
            basis = program.monomials, program.units
            if found := obstructions.separating_moments(polynomial, *basis, self.solve):
                return found.after(centred.substitutions)
        return None


def _has_lost_nothing(on_face: SosBound, whole: SosBound, question: SumOfSquares) -> bool:
    """Tell whether the face, which is a guess, has lost nothing: a wrong one lowers the value."""
    if on_face.value is None or whole.value is None or on_face.status != Status.OPTIMAL:
        return False
    if question.excess(on_face.value) >= -_SLACK * on_face.solution.uncertainty:
        return True
    loss = whole.value - on_face.value
    return whole.errors.worst <= _STALLED and loss <= _SLACK * whole.solution.uncertainty
