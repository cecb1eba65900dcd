"""Proving a bound as one call."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, cast

from symalg.errors import (
    CertificateError,
    InexactError,
    InputError,
    NumericalError,
    SymalgError,
    TooLargeError,
)
from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.tolerances import DOUBLE
from symalg.pipeline.again import FollowUp, Solve, follow_up
from symalg.pipeline.entry import solve
from symalg.pipeline.follow_ups import solver
from symalg.pipeline.options import Options, running
from symalg.pipeline.proving.models import is_model, safe_side, solved_model
from symalg.problems.solution import Solution, Status
from symalg.prover.certificate import Certificate, enclosing
from symalg.prover.duality import DualSearch
from symalg.prover.margin import SHARES, own_error
from symalg.prover.proof import certificate, described
from symalg.runtime.progress import OutOfTime, answered, interruptible, run, stage

log = logging.getLogger(__name__)

_NO_OPTIMUM = "no exact optimum was found"
# A proof gets at least so many seconds and this share of a time limit, for a solve that used it up.
_LEAST_SECONDS, _LEAST_SHARE = 1.0, 0.1
# Those of the solves with a margin, each far below the margin's share.
_TOLERANCES = (1e-9, 1e-8, 1e-7)


def certify(
    problem: Any,
    solution: Solution | None = None,
    *,
    side: str | None = None,
    exact: bool = False,
    **options: Any,
) -> Certificate:
    """Prove, in exact arithmetic, a bound that is close to a solution's value, or infeasibility.

    A float in the data counts as the rational that it is, and a decimal in a file as the rational
    that it spells. For a code bound that is not ``optimal``, Delsarte's is proven unless a better
    one can be. For an ``unbounded`` problem, the proof is that its dual is infeasible.

    Parameters
    ----------
    problem
        A `Problem`, or an `InvariantProblem` over exact algebras. The result of an application,
        or a `Solution`, may stand for both arguments. So may a problem of CVXPY: the claim is then
        in its sign, and about the conic data that CVXPY hands over.
    solution
        Its solution; by default the problem is solved here.
    side
        ``"upper"`` or ``"lower"``. By default it is the side of the solution's ``value``; for a
        problem of CVXPY, the side on which no feasible point lies.
    exact
        Prove the optimum itself, by an optimal pair over ℚ or a real number field: see the
        certificate's ``optimum``. If no small field holds one, both sides are proven instead, and
        a warning says so: see its ``enclosure``.
    options
        Those of `solve`. The problem is solved again if the solution has too little margin.

    Raises
    ------
    CertificateError
        With the reason, if no proof can be had.

    Examples
    --------
    >>> from symalg import lovasz_theta
    >>> certificate = certify(lovasz_theta("petersen"))
    >>> 4 <= certificate.bound < 4.00001
    True
    >>> certificate.claim.split(", ")[1]
    'so α(G) ≤ 4'
    >>> certify(lovasz_theta("cycle:5"), exact=True).optimum
    sqrt(5)
    """
    if side is not None and side not in ("upper", "lower"):
        raise InputError(f'side must be "upper" or "lower", not {side!r}')
    found = problem if solution is None else solution
    found = getattr(found, "solution", found)  # That of an application's result.
    with run(options.get("progress")):
        if is_model(problem):
            if solution is not None:
                raise InputError(
                    "give a model of CVXPY alone; its last solution is used if it fits"
                )
            found = solved_model(problem, options)
            side = side or safe_side(found)
        elif solution is None and not isinstance(found, Solution):
            found = solve(problem, **options)
        if not isinstance(found, Solution) or not (solution is None or _solves(found, problem)):
            raise InputError("the solution does not belong to this problem")
        if found.problem is not None and found.problem.meaning.claim:
            options["group"] = None  # It acts on the user's objects, and not on the problem's rows.
        # Nothing is exported a second time, and nothing in a proof comes from a saved stage.
        options |= {"export": None, "workdir": None}
        return _in_time(partial(_exact_proof if exact else _proof, found, side), options)


def _solves(solution: Solution, problem: Any) -> bool:
    """Tell whether the solution is of this problem or of a copy, as one from another process is."""
    if solution.problem is problem:
        return True
    if solution.in_floats and _solves(solution.in_floats, problem):
        return True
    if type(solution.problem) is not type(problem):
        return False
    own, other = (described(p, p.meaning.claim) for p in (solution.problem, problem))
    return own == other


def _in_time(proof: Callable[[Solve], Certificate], options: dict[str, Any]) -> Certificate:
    answered()
    with running(checked := Options(**options)) as clock, stage("certificate"):
        least = max(_LEAST_SECONDS, _LEAST_SHARE * (checked.time_limit or 0))
        try:
            with interruptible(clock.deadline and max(clock.deadline, time.monotonic() + least)):
                return proof(solver(checked))
        except OutOfTime:
            raise CertificateError("time ran out before a proof was found") from None


def _exact_proof(solution: Solution, side: str | None, solve: Solve) -> Certificate:
    """Return the proof of the optimum, or failing that of both sides."""
    from symalg.pipeline.precise.finer import finer_solutions
    from symalg.prover.optimum.search import exact_optimum

    if solution.problem is None or solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return _proof(solution, side, solve)
    record = described(solution.problem, solution.problem.meaning.claim)
    side, both = side or ("upper" if solution.direction > 0 else "lower"), None
    if solve.options.time_limit is not None:  # The search may leave no time for it.
        with suppress(CertificateError):
            both = _both_sides(solution, side, solve)
    try:
        return exact_optimum(record, solution, side, partial(finer_solutions, solve.options))
    except (CertificateError, InexactError, NumericalError, TooLargeError) as error:
        reason = str(error)
    except OutOfTime:
        if both is None:
            raise
        reason = "time ran out"
    try:
        both = both or _both_sides(solution, side, solve)
    except CertificateError as error:
        raise CertificateError(f"{_NO_OPTIMUM}: {reason}. Nor an enclosure: {error}") from None
    log.warning("%s: %s. Both sides are proven instead.", _NO_OPTIMUM, reason)
    return both


def _both_sides(solution: Solution, side: str, solve: Solve) -> Certificate:
    first = _proof(solution, side, solve)
    second = _proof(solution, "lower" if side == "upper" else "upper", solve)
    if first.problem != second.problem:
        raise CertificateError("only a weaker claim was proven")
    return enclosing(first, second)


def _proof(solution: Solution, side: str | None, solve: Solve) -> Certificate:
    if solution.precision == DOUBLE_BITS:  # Then so are the solves for a margin.
        solve = replace(solve, options=replace(solve.options, precision="double"))
    problem = solution.problem
    claim = None if problem is None else problem.meaning.claim
    safe = problem is None or side in (None, "upper" if solution.direction > 0 else "lower")
    decided = solution.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    if safe and (not decided or (claim and claim.fallback)):
        return _best_proof(solution, solve)
    if claim and decided and claim.refuter:
        witness = claim.refuter(solution, solve)
        return certificate(described(problem, claim), witness, infeasible="primal")
    if claim and solution.value is not None and claim.other_prover:
        return certificate(described(problem, claim), claim.other_prover(solution, solve), side)
    if solution.point is None or (solution.value is None and not decided):
        raise CertificateError("no point was found, so there is no bound to prove")
    from symalg.prover.search import attained, refuted

    return (refuted if decided else attained)(described(problem, claim), solution, solve)


def _best_proof(solution: Solution, solve: Solve) -> Certificate:
    claim = None if solution.problem is None else solution.problem.meaning.claim
    if solution.status == Status.OPTIMAL or not (claim and claim.fallback):
        return prove(solution, solve)
    with interruptible(None):  # This proof is cheap, and is all that a late run may get.
        proofs = [certificate(described(None, claim.fallback), claim.fallback.witness or {})]
    with suppress(SymalgError, OutOfTime):
        proofs.append(prove(solution, solve))
    return min(proofs, key=lambda proof: solution.direction * cast(Fraction, proof.bound))


def prove(solution: Solution, solve: Solve) -> Certificate:
    """Return a certificate for the bound of ``solution``, by its claim's own way or by duality."""
    if solution.value is None:
        decided = solution.status in (Status.INFEASIBLE, Status.UNBOUNDED)
        reason = f"the problem is {solution.status}" if decided else "no point was found"
        raise CertificateError(f"{reason}, so there is no bound to prove")
    record = described(solution.problem, claim := solution.problem.meaning.claim)
    if claim and (witness := claim.prover(solution, solve) if claim.prover else claim.witness):
        return certificate(record, witness, error=min(own_error(solution), DOUBLE.epsilon))
    margins = map(_margin, SHARES[2:], _TOLERANCES)
    return follow_up(DualSearch.of(record, solution), margins, solve).best()


def _margin(share: float, tolerance: float) -> FollowUp[DualSearch]:
    return FollowUp(
        f"with a margin that costs {share:.0e} of the value",
        lambda search, options: search.wants(share),
        lambda search, solve: search.widened(share, tolerance, solve),
    )
