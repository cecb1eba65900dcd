"""Proof by weak duality: a dual point is rounded, and repaired until it is exactly feasible."""

import logging
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, cast

import numpy as np

from symalg.checker.duality import Program, ProgramClaim
from symalg.checker.errors import Rejected
from symalg.checker.record import Record
from symalg.checker.witnesses import gram
from symalg.checker.witnesses import point as in_blocks
from symalg.errors import CertificateError, NumericalError
from symalg.formats.plain.rationals import written
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.invariant import InvariantProblem
from symalg.problems.solution import Solution, Status
from symalg.prover.algebras.squares import gram_witness
from symalg.prover.certificate import NAME, Certificate, checking, stated
from symalg.prover.factors import point_witness
from symalg.prover.margin import narrowed, own_error, own_point, own_uncertainty, with_margin
from symalg.prover.proof import as_json, shortened
from symalg.prover.repair import Repair
from symalg.prover.rounding import fractions
from symalg.runtime.progress import OutOfTime

log = logging.getLogger(__name__)

# A proof is good enough if it loses no more than so many times the solution's own error, and at
# most this share of the value.
_ERRORS, _CLOSE = 30, 6e-7

#: A bound, and its witness.
Proof = tuple[Fraction, dict[str, Any]]


@dataclass(frozen=True, eq=False)
class DualSearch:
    """The proofs found so far near a solution. If they lose too much, a margin is tried."""

    record: dict[str, Any]
    claim: ProgramClaim
    program: Program
    solution: Solution
    stopped: bool
    proofs: tuple[Proof, ...] = ()

    @classmethod
    def of(cls, record: dict[str, Any], solution: Solution) -> "DualSearch":
        """Try the solution as it is."""
        claim, stopped = cast(ProgramClaim, stated(record)), solution.status == Status.LIMIT
        with checking():
            search = cls(record, claim, claim.program(), solution, stopped)
        if (point := own_point(solution)) is not solution.point:
            search = search._tried(point, precise=True)
            if search.proofs:
                return search
        search = search._tried(solution.point, precise=False)
        if isinstance(solution.problem, InvariantProblem) and search._loses_more(0.0):
            return search._tried(solution.point, precise=True)
        return search

    def wants(self, share: float) -> bool:
        """Tell whether a margin that costs this share of the value could give a better proof."""
        # A narrow margin may be narrowed further, and so is of use against any loss.
        allowed = 0.0 if share <= _CLOSE else 2 * share * self._scale
        return not self.stopped and self._loses_more(allowed)

    def widened(self, share: float, tolerance: float, solve: Any) -> "DualSearch":
        """Try a point whose margin costs this share of the value."""
        # A face found by presolve leaves the multipliers feasible on that face alone.
        options = {"tolerance": tolerance, **({"presolve": False} if self.solution.on_face else {})}
        try:
            point = with_margin(self.solution, share * self._scale, partial(solve, **options))
            return self if point is None else self._towards(point, share)
        except NumericalError:
            return self
        except OutOfTime:
            if not self.proofs:
                raise
            return replace(self, stopped=True)

    def best(self) -> Certificate:
        if self.proofs:
            bound, witness = min(self.proofs, key=self._loss)
            bound = shortened(bound, sense := self.claim.sense, own_error(self.solution))
            return Certificate(sense, bound, self.claim.words(bound), self.record, witness)
        if self.stopped:
            raise CertificateError("the solver was stopped before its multipliers were feasible")
        raise CertificateError(
            "no exactly feasible multipliers were found: the dual seems to have no interior point, "
            "and no constraint bounds the trace. The other side, or the exact optimum, may still "
            "have a proof"
        )

    @property
    def _scale(self) -> float:
        error = max(self.solution.errors.worst, DOUBLE.decomposition)
        error = own_error(self.solution) if self.solution.precise else error
        return max(abs(self.solution.value or 0), self.solution.uncertainty / error / 10)

    def _loss(self, proof: Proof) -> float:
        exact = self.solution.precise
        dual = exact.dual if exact else Fraction(self.solution.dual or 0)
        return self.program.sign * float(proof[0] - dual)

    def _loses_more(self, allowed: float) -> bool:
        close = min(_CLOSE, _ERRORS * own_error(self.solution)) * abs(self.solution.value or 0)
        enough = max(allowed, close, own_uncertainty(self.solution))
        return not any(self._loss(proof) <= enough for proof in self.proofs)

    def _towards(self, wide: Any, share: float) -> "DualSearch":
        """Move the solution towards a point with a margin, no further than its errors demand."""
        search = self
        for finer, point in narrowed(self.solution, wide, share):
            search = search._tried(point, precise=True)
            if not search._loses_more(2 * finer * self._scale):
                break
        return search

    def _tried(self, point: Any, precise: bool) -> "DualSearch":
        with checking():
            proof = dual_proof(self.program, self.solution.problem, point, precise)
        return self if proof is None else replace(self, proofs=(*self.proofs, proof))


def dual_proof(program: Program, solved: Any, point: Any, precise: bool) -> Proof | None:
    """Return what the multipliers of ``point`` prove, once they are exactly feasible."""
    if len(point.y) != len(program.inequality):
        raise CertificateError(
            f"the problem solved has {len(point.y):,} constraints, and the checker's own statement "
            f"of it has {len(program.inequality):,}"
        )
    if not (exact := point.y.dtype == object) and not np.isfinite(point.y).all():
        return None
    if exact:
        from symalg.prover.precise import dual
    if program.witness == "point":
        witness, y = (
            dual.point_witness(program, point) if exact else point_witness(program, point.y)
        )
        repair = Repair(in_blocks.lagrangian(program, Record(witness, NAME)))
    else:
        slacks = program.limit is None and any(
            not (item.semidefinite or item.nonnegative.all()) for item in solved.unknowns
        )
        found = (
            dual.gram_witness(solved, point, slacks)
            if exact
            else gram_witness(solved, point, slacks, precise)
        )
        if found is None:
            return None
        witness, floats = as_json(found[0]), found[1]
        repair = Repair(gram.lagrangian(program, Record(witness, NAME)))
        y = repair.pin(fractions(floats)) if program.limit is None else fractions(floats)
    y = repair.cover(y)
    try:
        return repair.lagrangian.bound(y), witness | {"multipliers": written(y)}
    except Rejected as error:
        log.debug("%s", error)
        return None
