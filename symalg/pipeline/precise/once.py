"""One solve in extended precision: reduce without rounding, solve, lift, and measure exactly."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from symalg.linalg.tolerances import DOUBLE
from symalg.pipeline.options import Options
from symalg.pipeline.rays import RayTrial
from symalg.pipeline.reducing import block_reducer, exported, informed_settings, reduced
from symalg.problems.invariant import InvariantProblem
from symalg.problems.precise.algebras import ExactForm
from symalg.problems.precise.blocks import ExactTable, rounded_block
from symalg.problems.problem import Point, Problem
from symalg.problems.solution import Errors, Solution, Status
from symalg.problems.status import assess, cut_short, without_point
from symalg.reduction.base import Reduction
from symalg.reduction.precise.invariant import exact_reduction
from symalg.reduction.precise.presolve import presolve_exactly
from symalg.reduction.precise.steps import exact_real_form
from symalg.runtime.progress import OutOfTime, interruptible, stage
from symalg.solver.backend import Sizes
from symalg.solver.registry import extended_backend

# Symmetry is looked for if the solve is estimated at so many seconds.
_WORTH_A_SEARCH = 3.0

# Errors that are measured in floats get no smaller for a better point.
_NOISE = 1e-12


def solve_with_bits(problem: Any, options: Options, bits: int, goal: float) -> Solution:
    """Solve with at most so many bits, until the errors are within ``goal``.

    The status is that which the tolerance of the options gives.
    """
    if trail := options.trail:
        if trail.over:
            return without_point(problem, options.tolerance)
        trail.turn_to(problem)
    try:
        with interruptible(options.settings.deadline):
            reduction = exported(reduced_exactly(problem, options, bits, goal), options)
    except OutOfTime:
        return without_point(problem, options.tolerance)
    trial, history = RayTrial(problem, options.settings), list[Errors]()
    settings = replace(informed_settings(problem, options), tolerance=goal, bits=bits)
    settings = replace(settings, observer=lambda _, errors, __: history.append(errors))

    @lru_cache(maxsize=1)
    def lifted(point: Point) -> Solution:
        with stage("lift"):
            if stays_in_floats(problem):
                return trial.assess(reduction.lift_point(rounded(reduction.problem, point)))
            found = reduction.lift_point(replace(point, bits=bits))
            if found.ray is not None:  # A ray gets its exact test from its floats.
                return trial.assess(rounded(problem, found))
            return measured(problem, found, options.tolerance)

    def judge(point: Point) -> float:
        error = trial.error(lifted(point))
        if (
            point.ray is None
            and stays_in_floats(problem)
            and error <= max(options.tolerance, _NOISE)
        ):
            return 0.0
        return error

    with stage("solve"):
        backend = extended_backend(bits, goal, trail)
        outcome = backend.solve(reduction.problem, settings, judge)
    solution = trial.last_rays(lifted(outcome.point))
    return replace(
        cut_short(solution)
        if outcome.limited and solution.status == Status.INACCURATE
        else solution,
        method=outcome.method,
        iterations=outcome.iterations,
        facts=reduction.facts,
        steps=reduction.steps,
        history=tuple(history),
        precision=bits,
    )


def stays_in_floats(problem: Any) -> bool:
    """Tell whether the data is rounded and of low rank, as that of sampled polynomials is.

    Only the solver then needs more bits, and fractions would have to multiply the factors out.
    """
    if not isinstance(problem, Problem):
        return False
    return problem.rounded and problem.data.source is None and bool(problem.data.factors)


def reduced_exactly(problem: Any, options: Options, bits: int, goal: float) -> Reduction:
    """Apply every reduction that can do without rounding to double precision."""
    if stays_in_floats(problem):
        return reduced(problem, options)
    route = "blocks" if options.reduce == "auto" else options.reduce
    if isinstance(problem, InvariantProblem):
        reduction = exact_reduction(block_reducer(problem, options), route, bits)
    else:
        problem.data.check_range()
        reduction = Reduction.identity(problem).then(exact_real_form)
        if route != "none" and options.symmetry:
            with stage("symmetry"):
                reduction = reduction.then(
                    partial(_by_symmetry, problem, options, route, bits, goal)
                )
    if not options.presolve:
        return reduction
    with stage("presolve"):
        return reduction.then(partial(presolve_exactly, tolerance=goal, typical=reduction.typical))


def _by_symmetry(
    problem: Problem, options: Options, route: str, bits: int, goal: float, real: Problem
) -> Reduction | None:
    quick = extended_backend(bits, goal).seconds(Sizes.of(real.data)) < _WORTH_A_SEARCH
    if options.group is None and options.reduce == "auto" and quick:
        return None
    from symalg.formats.algebras.generators import read_action  # These load the kernels.
    from symalg.reduction.precise.symmetry import by_permutations
    from symalg.reduction.symmetry.generators import on_real_rows

    blocks, given = problem.data.blocks, None
    if options.group is not None:
        action = read_action(options.group, sum(block.size for block in blocks), pad=False)
        given = on_real_rows(action, blocks)
    return by_permutations(real, given, route, bits, options.seed)


def measured(problem: Any, point: Any, tolerance: float) -> Solution:
    """Assess a point in fractions, on the problem's numbers as they were given."""
    if isinstance(problem, Problem):
        table = ExactTable.of(problem.data)
        found = table.residuals(point, problem.row_scale, problem.data.objective_norm)
    else:
        found = ExactForm.of(problem).residuals(problem.form, point)
    if problem.rounded:  # A change in the data's last bits moves the value by about so much.
        primal, dual = found.primal_size * found.rhs_norm, found.dual_size * found.objective_norm
        found = replace(found, rounding=DOUBLE.epsilon * (primal * dual + found.value_scale))
    return assess(problem, rounded(problem, point), tolerance, residuals=found)


def rounded(problem: Any, point: Any) -> Any:
    """Return the nearest point in floats."""
    y = point.y.astype(float)
    if isinstance(point, Point):
        x = map(rounded_block, problem.data.blocks, map(np.asarray, point.x))
        return Point(list(x), y, point.ray)
    z = [own.astype(float) for own in point.z]
    return replace(point, u=point.u.astype(float), y=y, z=z, bits=53, exact_spectra=())
