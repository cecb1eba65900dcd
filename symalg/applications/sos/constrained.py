"""The largest t for which p - t is a sum of squares with the constraints as weights (Putinar).

The program is that of the moments, and its multipliers are the sums of squares.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from symalg.algebra.words import whole_number
from symalg.applications import hierarchies
from symalg.applications.base import Formulation, given_action
from symalg.applications.sos.orthogonal import solved_with_matrices
from symalg.applications.sos.points import attaining
from symalg.applications.sos.result import SosBound
from symalg.applications.sos.weighted import proof_of, witness_of
from symalg.errors import InputError, SymalgError
from symalg.groups.action import Action, trivial
from symalg.linalg.exact.rationals import rational
from symalg.linalg.tolerances import DOUBLE
from symalg.pipeline.again import FollowUp, Solve
from symalg.pipeline.options import Options
from symalg.pipeline.verdicts.feasibility import NO_POINT
from symalg.polynomials.hierarchy.frames import Frame
from symalg.polynomials.hierarchy.local import Landscape
from symalg.polynomials.hierarchy.matrices import (
    check_invariant,
    linked_variables,
    with_known_order,
)
from symalg.polynomials.hierarchy.minimizers import suggestions
from symalg.polynomials.hierarchy.problem import MomentProblem
from symalg.polynomials.hierarchy.reading import Constrained, read_constrained
from symalg.polynomials.hierarchy.relaxation import Relaxation
from symalg.polynomials.hierarchy.symmetry import symmetries
from symalg.polynomials.polynomial import Polynomial, ring
from symalg.polynomials.sampled import square_root
from symalg.problems.meaning import Claim, Meaning, with_meaning
from symalg.problems.solution import Solution, Status
from symalg.problems.status import cut_short, of_the_dual, withheld
from symalg.runtime.progress import OutOfTime, interruptible, stage

# The proof behind an optimal value may lose this multiple of the tolerance, or of the default one.
_PROOF_SLACK = 10
_STARTS = 8
_NO_PROOF = (
    "The errors are small, but no exact weighted sum of squares was found near the value. If the "
    "set is bounded, a constraint that puts it in a ball may help."
)


def formulate(
    polynomial: Any, subject_to: Any, order: Any, group: Any, seed: int, symmetry: bool
) -> Formulation[SosBound]:
    """State the program, to be followed by the exact check, and by other units if that fails."""
    given = read_constrained(polynomial, subject_to)
    question = MomentProblem(given.words, given.objective, -1, given.inequalities, given.equalities)
    least = question.least_order
    order = least if order is None else whole_number("the order", order, 1)
    if order < least:
        raise InputError(f"the order must be at least {least}, which is half the highest degree")
    linked = np.arange(len(given.names))
    if action := given_action({"group": group}, len(given.names)):
        action.check_degree(len(given.names), "variables")
        check_invariant(question, action, given.names)
        action, linked = with_known_order(action), linked_variables(action)
    action = action if symmetry else trivial(len(given.names))
    frame = Frame.fitted(question, linked)
    stated = Weighted(polynomial, given, question, order, frame, linked, action, seed)
    follow_up = FollowUp("for an exact argument, in other units if need be", _is_open, _checked)
    return replace(stated.formulation(), follow_ups=(follow_up,))


@dataclass(frozen=True, eq=False)
class Weighted:
    """One ``order`` of the hierarchy for a ``question``, which is stated in a ``frame``.

    Without a ``group``, the signed permutations are found that keep it in that frame.
    """

    source: Any
    given: Constrained
    question: MomentProblem
    order: int
    frame: Frame
    linked: np.ndarray
    group: Action | None
    seed: int

    @property
    def names(self) -> tuple[str, ...]:
        return self.given.names

    @property
    def lower(self) -> "Weighted | None":
        """The order before, with the same group."""
        first = self.order == self.question.least_order
        return None if first else replace(self, order=self.order - 1, group=self.action)

    @cached_property
    def framed(self) -> MomentProblem:
        return self.frame.of(self.question)

    @cached_property
    def action(self) -> Action:
        with stage("group"):
            return self.group or symmetries(self.framed, self.seed)

    @cached_property
    def relaxation(self) -> Relaxation:
        """The exact program, which only signed permutations make smaller."""
        name, (words, moments, _) = (
            f"order {self.order}",
            hierarchies.counted(self.framed, self.order),
        )
        action = self.action if self.action.is_monomial else trivial(len(self.names))
        moments = 0 if self.framed.equalities else moments
        hierarchies.check_level(name, words, moments, action.order or 1)
        return hierarchies.relaxed(name, self.framed, self.framed.words.basis(self.order), action)

    def formulation(self) -> Formulation[SosBound]:
        problem, facts = self.relaxation.problem(), hierarchies.group_facts(self.relaxation.action)
        problem.rounded = self.given.rounded
        meaning = Meaning(self.claim, facts=facts)
        if self.action.is_monomial:
            return Formulation(problem, meaning, self.read)
        # Where this returns None, the exact program is solved.
        optimum: Any = partial(solved_with_matrices, self.relaxation, self.action, self.seed)
        return Formulation(problem, meaning, self.read, optimum)

    @cached_property
    def data(self) -> dict[str, Any]:
        """The problem as a certificate states it, with names that one can hold."""
        given, plain = self.given, all(name.isidentifier() for name in self.names)
        names = list(self.names) if plain else [f"x{k}" for k in range(len(self.names))]
        operators = [x for x, own in zip(names, self.names, strict=True) if own in given.operators]
        constraints = [{"terms": hierarchies.terms_data(g)} for g in given.inequalities]
        constraints += [
            {"terms": hierarchies.terms_data(h), "equality": True}  # type: ignore[dict-item]
            for h in given.equalities
        ]
        return {
            "variables": names,
            **({"operators": operators} if operators else {}),
            "polynomial": hierarchies.terms_data(given.objective),
            "constraints": constraints,
            "order": self.order,
            "centre": list(self.frame.centre),
            "units": self.frame.units,
            **self.relaxation.group_data(),
        }

    @property
    def claim(self) -> Claim:
        if self.given.rounded:
            return Claim("putinar", refusal="a polynomial has a coefficient that is not rational")
        if odd := [name for name in self.names if not name.isidentifier()]:
            return Claim("putinar", refusal=f"a certificate cannot name a variable {odd[0]!r}")
        return Claim("putinar", self.data, prover=partial(witness_of, self))

    def read(self, solution: Solution) -> SosBound:
        # The user's problem is that of the squares: it is unbounded if no moments are feasible.
        return SosBound(exchanged(solution), self)

    def roots(self, solution: Solution) -> list[Polynomial]:
        """Return the polynomials whose squares add up to p - t; none if any has a weight."""
        if solution.value is None or len(self.framed.constraints) > 1 or self.given.operators:
            return []
        gram = solution.problem.dual_slack(solution.point)
        count, rows = len(self.names), square_root(gram.toarray()).T
        sizes, variables = np.sum(rows**2, axis=1), ring(count).gens()
        rows = rows[np.argsort(-sizes)[: np.sum(sizes > solution.uncertainty)]]
        frame = zip(variables, self.frame.centre, self.frame.units, strict=True)
        images = [(x - rational(centre)) / rational(unit) for x, centre, unit in frame]
        basis = [tuple(map(word.count, range(count))) for word in self.relaxation.matrices[0].basis]
        parts = (dict(zip(basis, map(rational, row), strict=True)) for row in rows.tolist())
        return [Polynomial(self.names, ring(count).from_dict(q).compose(*images)) for q in parts]

    def minimizers(self, solution: Solution) -> list[np.ndarray] | None:
        """Return the points that attain the value; None for operators, which have no points."""
        if not self.framed.words.commute or self.given.operators:
            return None
        moments = self.relaxation.moment_matrix(solution), self.relaxation.matrices[0].basis
        suggested = suggestions(*moments, len(self.names), np.random.default_rng(self.seed))
        found = attaining(self.framed, solution, suggested, self.action)
        return [self.frame.outside(point) for point in found]

    def other_frames(self) -> Iterator["Weighted"]:
        """Yield the problem in the units of a local minimum, and then as seen from there."""
        count, random = len(self.names), np.random.default_rng(self.seed)
        if not count or self.given.operators:
            return
        plain = replace(self.frame, powers=(0,) * count)
        points = []
        for frame in dict.fromkeys([self.frame, plain]):
            own = Landscape(frame.of(self.question))
            ends = [
                own.polished(own.descended(x)) for x in random.standard_normal((_STARTS, count))
            ]
            points += [frame.outside(x) for x in ends if own.is_feasible(x) and abs(x).max() < 1e8]
        frames = [plain]
        if points:
            best = min(points, key=Landscape(self.question).objective)
            if (size := abs(best).max()) > DOUBLE.symmetry * 2.0 ** min(self.frame.powers):
                frames.insert(0, plain.with_units(np.full(count, np.log2(size))))
            if self.group is None or not len(self.group.generators):
                centred = Frame.fitted(self.question, self.linked, best)
                frames += [centred, replace(centred, powers=plain.powers)]
        yield from (replace(self, frame=f) for f in dict.fromkeys(frames) if f != self.frame)


def _is_open(bound: SosBound, options: Options) -> bool:
    return bound.status in (Status.OPTIMAL, Status.INACCURATE)


def _checked(first: SosBound, solve: Solve) -> SosBound:
    """Try other frames if no proof is found. Where units may be to blame, the slow proof waits."""
    assert isinstance(first.question, Weighted)
    solved, plain = first.status == Status.OPTIMAL, not any(first.question.frame.powers)
    bound = _confirmed(first, solve, thorough=plain) if solved else first
    if bound.status == Status.INACCURATE:
        bound = _in_other_frames(bound, solve)
    if bound.status == Status.INACCURATE and solved and not plain:
        bound = _confirmed(first, solve, thorough=True)
    return bound


def _confirmed(bound: SosBound, solve: Solve, thorough: bool = False) -> SosBound:
    """Let the overshoot reach to a proven bound, or withhold the status.

    Small errors prove nothing on an unbounded set, where the smallest term outweighs all the rest.
    """
    solution, question = bound.solution, bound.question
    assert isinstance(question, Weighted) and solution.value is not None and solution.residuals
    allowed = _PROOF_SLACK * max(solution.tolerance, Options.tolerance)
    allowed *= solution.residuals.value_scale
    loss, deadline = np.inf, solve.options.settings.deadline
    try:
        with stage("confirmation"), interruptible(deadline), suppress(SymalgError):
            proof = proof_of(question, solution, solve, thorough)
            loss = float(solution.unrounded - proof[0])
    except OutOfTime:
        doubt = "Time ran out before exact arithmetic could confirm the result."
        return replace(bound, solution=cut_short(withheld(solution), doubt))
    if loss > allowed:
        return replace(bound, solution=withheld(solution, _NO_PROOF))
    return replace(bound, solution=replace(solution, overshoot=max(loss, 0.0)))


def _in_other_frames(first: SosBound, solve: Solve) -> SosBound:
    assert isinstance(first.question, Weighted)
    with suppress(OutOfTime), interruptible(solve.options.settings.deadline):
        for other in first.question.other_frames():
            with suppress(SymalgError):
                stated = other.formulation()
                bound = stated.read(solve(with_meaning(stated.problem, stated.meaning)))
                bound = _confirmed(bound, solve) if bound.status == Status.OPTIMAL else bound
                if bound.status not in (Status.INACCURATE, Status.LIMIT):
                    return bound
    return first


def exchanged(solution: Solution) -> Solution:
    """Return the verdict on the dual problem, with the doubts in its terms."""
    other = {"infeasible": "unbounded", "unbounded": "infeasible"}
    doubts = tuple(
        re.sub("(?<=looks )(infeasible|unbounded)", lambda word: other[word[0]], doubt)
        for doubt in solution.doubts
        if doubt != NO_POINT  # The moments' ray refutes all squares, even without a point.
    )
    return replace(of_the_dual(solution), doubts=doubts)
