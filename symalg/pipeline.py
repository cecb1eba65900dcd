"""The one path from a question to its answer: state, reduce, solve, lift."""

import logging
import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from numbers import Integral, Real
from typing import Any

from symalg.applications.base import Application, Bound
from symalg.errors import InputError
from symalg.formats.output import check_writable
from symalg.formats.problems import write_problem
from symalg.problems.invariant import InvariantProblem
from symalg.problems.problem import Point, Problem
from symalg.problems.solution import Solution, Status, assess
from symalg.reduction.base import Reduction
from symalg.reduction.chordal import chordal_conversion
from symalg.reduction.hermitian import real_form
from symalg.reduction.invariant import BlockReducer
from symalg.reduction.presolve import presolve as presolved
from symalg.runtime.progress import Progress, Run, run, stage
from symalg.runtime.threads import limit_threads
from symalg.solver.driver import solve_problem
from symalg.solver.settings import METHODS, Settings

log = logging.getLogger(__name__)

_ROUTES = ("auto", "blocks", "regular", "none")


@dataclass(frozen=True)
class Options:
    """The options of `solve`, checked."""

    method: str = "auto"
    reduce: str = "auto"
    presolve: bool = True
    chordal: bool = True
    tolerance: float = 1e-7
    seed: int = 0
    threads: int | None = None
    time_limit: float | None = None
    progress: Progress | None = None
    export: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("method", METHODS), ("reduce", _ROUTES)):
            if (value := getattr(self, name)) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < 1):
            raise InputError(f"the tolerance must lie between 0 and 1, not {self.tolerance!r}")
        for name, kind, least in (
            ("seed", Integral, 0),
            ("threads", Integral, 1),
            ("time_limit", Real, 0),
        ):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, kind) and value >= least):  # type: ignore[operator]
                noun = "whole number" if kind is Integral else "number"
                raise InputError(f"{name} must be a {noun} of at least {least}, not {value!r}")
        if self.export is not None:
            check_writable(self.export)


def solve(
    problem: Problem | InvariantProblem,
    *,
    method: str = "auto",
    reduce: str = "auto",
    presolve: bool = True,
    chordal: bool = True,
    tolerance: float = 1e-7,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    export: str | os.PathLike[str] | None = None,
) -> Solution:
    """Reduce and solve a problem. The result's status and errors refer to ``problem`` itself.

    Parameters
    ----------
    method
        ``"hkm"`` or ``"nt"`` for the primal-dual method, ``"dual-scaling"``, or ``"auto"``, which
        chooses and may fall back to another.
    reduce
        ``"blocks"`` for the Wedderburn blocks, ``"regular"`` for the undecomposed algebra,
        ``"none"`` for no symmetry and no chordal conversion, or ``"auto"``.
    presolve, chordal
        Switch those steps off.
    tolerance
        The largest relative error that still counts as ``optimal``.
    seed
        The source of all randomness.
    threads
        The most threads to use; by default, one for each core.
    time_limit
        Seconds after which the best point so far is returned, with the status ``limit``.
    progress
        Called as ``progress(stage, done, total)``, where ``total`` may be None.
    export
        A path to which the problem that the solver gets is written, as sparse SDPA. Its optimum
        times the result's ``facts["export_sign"]`` is that of ``problem``.

    Examples
    --------
    >>> import numpy as np
    >>> solution = solve(Problem(maximize=np.ones((2, 2)), equalities=[(np.eye(2), 1)]))
    >>> print(solution.status, round(solution.value, 6))
    optimal 2.0
    """
    options = Options(
        method, reduce, presolve, chordal, tolerance, seed, threads, time_limit, progress, export
    )
    with _running(options) as clock:
        return _solve(problem, options, clock)


def reduce(
    problem: Problem | InvariantProblem,
    *,
    reduce: str = "auto",
    presolve: bool = True,
    chordal: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Reduction:
    """Return the smaller problem that `solve` would work on, with the way back.

    The options are those of `solve`.
    """
    options = Options(
        reduce=reduce,
        presolve=presolve,
        chordal=chordal,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    with _running(options):
        return _reduce(problem, options)


def answer(application: Application, **given: Any) -> Bound:
    """State an application's problem, solve it, and read the solution back."""
    options = Options(**given)
    with _running(options) as clock:
        with stage("statement"):
            problem = application.state(symmetry=options.reduce != "none")
        problem.origin = application
        bound = application.read(_solve(problem, options, clock))
        return replace(bound, solution=replace(bound.solution, seconds=clock.seconds))


@contextmanager
def _running(options: Options) -> Iterator[Run]:
    with run(options.progress) as clock, limit_threads(options.threads):
        yield clock


def _reduce(problem: Problem | InvariantProblem, options: Options) -> Reduction:
    if isinstance(problem, InvariantProblem):
        route = "blocks" if options.reduce == "auto" else options.reduce
        reduction = BlockReducer(problem, route, options.seed).reduction()
    elif isinstance(problem, Problem):
        reduction = Reduction.identity(problem).then(real_form)
    else:
        raise InputError(f"expected a Problem or an InvariantProblem, not {type(problem).__name__}")
    if options.presolve:
        with stage("presolve"):
            reduction = reduction.then(partial(presolved, tolerance=options.tolerance))
    if options.chordal and options.reduce != "none":
        with stage("chordal"):
            reduction = reduction.then(chordal_conversion)
    for step in reduction.steps:
        log.debug("%s", step)
    return reduction


def _solve(problem: Problem | InvariantProblem, options: Options, clock: Run) -> Solution:
    reduction = _reduce(problem, options)
    facts = dict(reduction.facts)
    if options.export is not None:
        with stage("export"):
            facts["export_sign"] = write_problem(reduction.problem, options.export)

    # The solver mostly returns the point that it had judged last.
    @lru_cache(maxsize=1)
    def lifted(point: Point) -> Solution:
        with stage("lift"):
            return assess(problem, reduction.lift_point(point), options.tolerance)

    remaining = math.inf if options.time_limit is None else options.time_limit
    remaining -= clock.seconds["total"]
    deadline = time.monotonic() + remaining if math.isfinite(remaining) else None
    with stage("solve"):
        settings = Settings(options.method, options.tolerance, deadline, options.seed)
        outcome = solve_problem(reduction.problem, settings, lambda p: lifted(p).errors.worst)
    solution = lifted(outcome.point)
    cut_short = outcome.limited and solution.status == Status.INACCURATE
    return replace(
        solution,
        status=Status.LIMIT if cut_short else solution.status,
        method=outcome.method,
        iterations=outcome.iterations,
        seconds=clock.seconds,
        facts=facts,
        steps=reduction.steps,
    )
