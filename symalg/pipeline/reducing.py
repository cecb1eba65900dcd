"""The reductions that the options ask for, in their order."""

import logging
from dataclasses import replace
from functools import partial

from symalg.errors import InputError
from symalg.pipeline.options import Options
from symalg.problems.invariant import InvariantProblem
from symalg.problems.problem import Problem
from symalg.reduction.base import Reduction
from symalg.reduction.chordal import chordal_conversion
from symalg.reduction.hermitian import real_form
from symalg.reduction.invariant import BlockReducer
from symalg.reduction.presolve import presolve as presolved
from symalg.runtime.progress import stage
from symalg.solver.backend import Settings

log = logging.getLogger(__name__)


def require_problem(problem: object) -> None:
    """Refuse anything but a problem of symalg. That of CVXPY has the same name."""
    if isinstance(problem, Problem | InvariantProblem):
        return
    found = type(problem).__name__
    if type(problem).__module__.startswith("cvxpy."):
        found = "a model of CVXPY; for that, call model.solve(solver=symalg.cvxpy.Solver())"
    raise InputError(f"expected a Problem or an InvariantProblem, not {found}")


def reduced(
    problem: Problem | InvariantProblem, options: Options, requested: bool = False
) -> Reduction:
    """Apply every reduction. If it is ``requested``, symmetry is used however little it saves."""
    require_problem(problem)
    if isinstance(problem, InvariantProblem):
        return simplified(block_reducer(problem, options).reduction(), options)
    problem.data.check_range()
    if options.backend.as_stated:
        return Reduction.identity(problem)
    reduction = _by_symmetry(problem, options, requested)
    return replace(simplified(reduction, options), generations=reduction.generations)


def _by_symmetry(problem: Problem, options: Options, requested: bool) -> Reduction:
    if options.reduce == "none" or not options.symmetry:
        return Reduction.identity(problem).then(real_form)
    from symalg.reduction.symmetry import Search, find_symmetry, use_symmetry

    requested = requested or options.reduce != "auto"
    regular = options.reduce == "regular"
    search = Search(options.estimated_seconds, requested, regular, options.chordal, options.seed)
    with stage("symmetry"):
        if options.group is not None:
            from symalg.formats.algebras.generators import read_action  # It loads the kernels.

            rows = sum(block.size for block in problem.data.blocks)
            return use_symmetry(problem, read_action(options.group, rows, pad=False), search)
        real = Reduction.identity(problem).then(real_form)
        return real.then(partial(find_symmetry, search=search))


def block_reducer(problem: InvariantProblem, options: Options) -> BlockReducer:
    """Decompose the problem's algebras, or represent them as the options ask."""
    if options.group is not None:
        raise InputError("an InvariantProblem has its symmetry in its algebras, and takes no group")
    route = "blocks" if options.reduce == "auto" else options.reduce
    return BlockReducer.of(problem, route, options.seed)


def simplified(reduction: Reduction, options: Options) -> Reduction:
    """Go on with presolve and chordal conversion."""
    if options.presolve:
        with stage("presolve"):
            presolve = partial(presolved, tolerance=options.tolerance, typical=reduction.typical)
            reduction = reduction.then(presolve)
    if options.chordal and options.reduce != "none":
        with stage("chordal"):
            reduction = reduction.then(chordal_conversion)
    for step in reduction.steps:
        log.debug("%s", step)
    return reduction


def informed_settings(problem: object, options: Options) -> Settings:
    """Return the solver's settings, with what is known of the problem after presolve."""
    # Without presolve the zero rows stay, so no point is strictly feasible; and nothing is scaled.
    if not (isinstance(problem, InvariantProblem) and options.presolve):
        return options.settings
    return replace(options.settings, slater=problem.slater, magnitude=problem.magnitude)


def exported(reduction: Reduction, options: Options) -> Reduction:
    """Write the reduced problem if the options ask for it, and note its sign."""
    if options.export is not None:
        from symalg.formats.programs.files import write_problem

        with stage("export"):
            sign = write_problem(reduction.problem, options.export)
        reduction = replace(reduction, facts=reduction.facts | {"export_sign": sign})
    return reduction
