"""The one path from a question to its answer: state, reduce, solve, lift."""

import logging
import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

from symalg.applications.base import Application, Bound
from symalg.errors import InputError
from symalg.formats.generators import read_generators
from symalg.formats.output import check_writable
from symalg.formats.problems import write_problem
from symalg.formats.workdir import Workdir
from symalg.problems.invariant import InvariantProblem
from symalg.problems.problem import Problem
from symalg.problems.solution import Errors, Solution, Status
from symalg.reduction.base import Reduction
from symalg.reduction.chordal import chordal_conversion
from symalg.reduction.forms import Statement
from symalg.reduction.generation import generations
from symalg.reduction.hermitian import real_form
from symalg.reduction.invariant import BlockReducer
from symalg.reduction.presolve import presolve as presolved
from symalg.reduction.symmetry import Search, find_symmetry, use_symmetry
from symalg.reduction.symmetry.doubt import is_doubtful, more_credible
from symalg.reduction.undecomposed import in_coordinates
from symalg.runtime.checkpoints import using_store
from symalg.runtime.executors import using_executor
from symalg.runtime.progress import OutOfTime, Progress, Run, interruptible, run, stage
from symalg.runtime.threads import limit_threads
from symalg.solver.algebra_cone import AlgebraCone
from symalg.solver.cost import estimated_seconds
from symalg.solver.settings import METHODS, Settings
from symalg.solving import solve_on_demand, solve_reduced

log = logging.getLogger(__name__)

_ROUTES = ("auto", "blocks", "regular", "none")
# The most seconds, by estimate, for solving again without symmetry.
_SECOND_OPINION = 120


@dataclass(frozen=True)
class Options:
    """The options of `solve`, checked."""

    method: str = "auto"
    reduce: str = "auto"
    group: Any = None
    presolve: bool = True
    chordal: bool = True
    tolerance: float = 1e-7
    seed: int = 0
    threads: int | None = None
    time_limit: float | None = None
    progress: Progress | None = None
    export: str | os.PathLike[str] | None = None
    workdir: str | os.PathLike[str] | None = None
    executor: Any = None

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
    group: Any = None,
    presolve: bool = True,
    chordal: bool = True,
    tolerance: float = 1e-7,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    export: str | os.PathLike[str] | None = None,
    workdir: str | os.PathLike[str] | None = None,
    executor: Any = None,
) -> Solution:
    """Reduce and solve a problem. The result's status and errors refer to ``problem`` itself.

    Parameters
    ----------
    method
        ``"hkm"`` or ``"nt"`` for the primal-dual method, ``"dual-scaling"``, or ``"auto"``, which
        chooses and may fall back to another.
    reduce
        ``"blocks"`` for the Wedderburn blocks, ``"regular"`` for the undecomposed algebra,
        ``"none"`` for no symmetry and no chordal conversion, or ``"auto"``, which uses the symmetry
        of a `Problem` where that is estimated to pay.
    group
        Symmetry of a `Problem` to use in place of a search: a group, permutations of the rows of
        the matrix blocks, orthogonal matrices on those rows, or the path of a group file or a
        ``.npz`` file. It is checked, and refused with `NotInvariantError`.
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
    workdir
        A folder in which finished stages and the solver's iterate are saved. A later run on the
        same problem takes them up.
    executor
        A ``concurrent.futures.Executor`` or a Dask client, for the rows of the algebra's products.

    Examples
    --------
    >>> import numpy as np
    >>> solution = solve(Problem(maximize=np.ones((2, 2)), equalities=[(np.eye(2), 1)]))
    >>> print(solution.status, round(solution.value, 6))
    optimal 2.0
    """
    options = Options(
        method=method,
        reduce=reduce,
        group=group,
        presolve=presolve,
        chordal=chordal,
        tolerance=tolerance,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        progress=progress,
        export=export,
        workdir=workdir,
        executor=executor,
    )
    with running(options) as clock:
        return _solve(problem, options, clock)


def reduce(
    problem: Problem | InvariantProblem,
    *,
    reduce: str = "auto",
    group: Any = None,
    presolve: bool = True,
    chordal: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Reduction:
    """Return a smaller problem with the same optimum, and the way back.

    The options are those of `solve`. Unlike it, this uses symmetry however little time that saves.

    Examples
    --------
    >>> import numpy as np
    >>> diagonal = [(np.diag(unit), 1) for unit in np.eye(3)]
    >>> reduction = reduce(Problem(minimize=np.ones((3, 3)) + np.eye(3), equalities=diagonal))
    >>> reduction.problem
    Problem(minimize, 1 constraint, blocks 2 nonnegative)
    >>> print(reduction.lift(solve(reduction.problem)).y.round(6))
    [1. 1. 1.]
    """
    options = Options(
        reduce=reduce,
        group=group,
        presolve=presolve,
        chordal=chordal,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    with running(options):
        return _reduce(problem, options, requested=True)


def answer(application: Application, **given: Any) -> Bound:
    """State an application's problem, solve it, and read the solution back."""
    options = Options(**given)
    with running(options) as clock:
        with stage("statement"):
            problem = application.state(symmetry=options.reduce != "none")
        problem.origin = application
        solution = _known(application, problem, options) or _solve(problem, options, clock)
        bound = application.read(solution)
        return replace(bound, solution=replace(bound.solution, seconds=clock.seconds))


def _known(
    application: Application, problem: Problem | InvariantProblem, options: Options
) -> Solution | None:
    """Return the application's exact optimum, unless the options ask for a way to solve."""
    if options.method != "auto" or options.reduce not in ("auto", "blocks"):
        return None
    solution = application.known_solution(problem, options.tolerance)
    return solution and replace(solution, facts=_exported(_reduce(problem, options), options).facts)


@contextmanager
def running(options: Options) -> Iterator[Run]:
    """Run the enclosed work with the options' clock, threads, executor and folder."""
    store = None if options.workdir is None else Workdir(options.workdir)
    with (
        run(options.progress) as clock,
        limit_threads(options.threads),
        using_executor(options.executor),
        using_store(store),
    ):
        yield clock


def _reduce(
    problem: Problem | InvariantProblem, options: Options, requested: bool = False
) -> Reduction:
    if isinstance(problem, InvariantProblem):
        return _simplified(_blocks(problem, options).reduction(), options)
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or an InvariantProblem, not {type(problem).__name__}")
    problem.data.check_range()
    return _simplified(_by_symmetry(problem, options, requested), options)


def _by_symmetry(problem: Problem, options: Options, requested: bool) -> Reduction:
    if options.reduce == "none":
        return Reduction.identity(problem).then(real_form)
    requested = requested or options.reduce != "auto"
    regular = options.reduce == "regular"
    search = Search(estimated_seconds, requested, regular, options.chordal, options.seed)
    with stage("symmetry"):
        if isinstance(options.group, str | os.PathLike):
            rows = sum(block.size for block in problem.data.blocks)
            return use_symmetry(problem, read_generators(options.group, rows), search)
        if options.group is not None:
            return use_symmetry(problem, options.group, search)
        real = Reduction.identity(problem).then(real_form)
        return real.then(partial(find_symmetry, search=search))


def _blocks(problem: InvariantProblem, options: Options) -> BlockReducer:
    if options.group is not None:
        raise InputError("an InvariantProblem has its symmetry in its algebras, and takes no group")
    route = "blocks" if options.reduce == "auto" else options.reduce
    return BlockReducer(problem, route, options.seed)


def _simplified(reduction: Reduction, options: Options) -> Reduction:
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
    deadline = None
    if options.time_limit is not None:
        deadline = time.monotonic() + options.time_limit - clock.seconds["total"]
    settings = Settings(options.method, options.tolerance, deadline, options.seed)
    try:
        if isinstance(problem, InvariantProblem):
            solution = _solve_invariant(problem, options, settings)
        else:
            solution = _solve_plain(problem, options, settings)
    except OutOfTime:
        unknown = Errors(math.inf, math.inf, math.inf)
        solution = Solution(Status.LIMIT, None, None, unknown, options.tolerance, problem, None)
    return replace(solution, seconds=clock.seconds)


def _solve_plain(problem: Problem, options: Options, settings: Settings) -> Solution:
    with interruptible(settings.deadline):
        reduction = _reduce(problem, options)
    solution = solve_reduced(_exported(reduction, options), settings)
    if "order" not in reduction.facts or estimated_seconds(problem) > _SECOND_OPINION:
        return solution
    with stage("lift"):
        if not is_doubtful(solution):
            return solution
    log.debug("the solution is in doubt; solving again without symmetry")
    reduction = _simplified(Reduction.identity(problem).then(real_form), options)
    plain = solve_reduced(_exported(reduction, options), settings)
    return plain if options.export is not None else more_credible(solution, plain)


def _solve_invariant(problem: InvariantProblem, options: Options, settings: Settings) -> Solution:
    # Without presolve the zero rows stay.
    settings = replace(settings, interior=problem.has_interior and options.presolve)
    inside = (options.reduce, options.method) == ("regular", "dual-scaling") and problem.matrices
    if inside and options.export is None and options.group is None:
        with interruptible(settings.deadline):
            stated, cones = in_coordinates(problem)
        return solve_reduced(stated, replace(settings, cone=partial(AlgebraCone, parts=cones)))
    with interruptible(settings.deadline):
        reducer = _blocks(problem, options)

    def reduction(statement: Statement | None) -> Reduction:
        return _simplified(reducer.reduction(statement), options)

    # An export is the very problem that the solver gets, so there must be just one.
    if options.export is None and options.reduce != "none":
        return solve_on_demand(
            generations(problem.form, reducer.representations), reduction, settings
        )
    return solve_reduced(_exported(reduction(None), options), settings)


def _exported(reduction: Reduction, options: Options) -> Reduction:
    if options.export is not None:
        with stage("export"):
            sign = write_problem(reduction.problem, options.export)
        reduction = replace(reduction, facts=reduction.facts | {"export_sign": sign})
    return reduction
