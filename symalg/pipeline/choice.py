"""What ``method="auto"`` stands for, by the backends' estimates."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.svec import svec_length
from symalg.pipeline.options import Options
from symalg.problems.problem import Problem
from symalg.problems.solution import Solution, Status
from symalg.reduction.base import Generations
from symalg.reduction.chordal import converted_share
from symalg.reduction.invariant import BlockReducer
from symalg.runtime.memory import memory_limit
from symalg.solver.backend import Backend, Sizes
from symalg.solver.registry import ADMM, LOW_RANK, backend_for

log = logging.getLogger(__name__)

# An interior-point method is the surer one. It is kept if it takes no more than so many seconds,
# or no more than so many times as long.
_QUICK, _LEAST_GAIN = 3.0, 3.0
# The share of its time that a first-order method may use up first.
_EFFORT = 0.5
# The same for ADMM, whose number of iterations is far less certain.
_ADMM_QUICK, _ADMM_EFFORT = 0.5, 0.25
# It is not chosen for a finer tolerance, unless nothing else fits.
_ADMM_FINEST = 1e-10
# Nor for data with more nonzeros for each entry of a block: it is mostly ill-conditioned.
_ADMM_DENSEST = 30
# The low-rank method often stalls if the further constraints exceed this share of the diagonal.
_FEW = 0.25
_MANY_CONES = 50
# Generating inequalities takes as long as solving its first round so many times.
_ROUNDS = 4
# The bytes for each nonzero of a sparse Schur matrix, with its factor.
_SPARSE_BYTES = 80

#: The step by which a solution shows that an interior-point method was left in reserve.
IN_RESERVE = "ADMM tried first, since it is estimated to be faster"
# Chordal conversion does not pay with this fill in each row and separators wider than 2√n.
_MOST_FILL = 20


def before_reducing(problem: Any, options: Options) -> Options:
    """Choose the low-rank method where it pays. A reduction would hide the fixed diagonal."""
    if not (isinstance(problem, Problem) and _is_open(options)):
        return options
    sizes, low_rank = Sizes.of(problem.data), backend_for(LOW_RANK)
    # A dense constraint may be of low rank, and then costs an interior-point method nothing.
    seconds = options.backend.seconds(replace(sizes, entries=0))
    least = _LEAST_GAIN * low_rank.seconds(sizes)
    if seconds <= max(_QUICK, least) or not low_rank.suits(problem):
        return options
    share = _chordal_share(problem, options)
    if share * seconds <= max(_QUICK, least):
        return options
    fits, order = _interior_fits(problem, options, share), max(sizes.orders)
    if fits and sizes.constraints - order > _FEW * order:
        return options
    log.debug("the method %s is estimated to be faster", LOW_RANK)
    if fits:
        return replace(options, method=LOW_RANK, effort=_EFFORT * share * seconds)
    return replace(options.loosened(), method=LOW_RANK)


def for_cones(problem: Any, options: Options) -> Options:
    """Choose ADMM at once if most blocks are second-order cones, and it would be quick.

    To search so many blocks for symmetry would take longer.
    """
    if not (isinstance(problem, Problem) and _is_open(options)):
        return options
    if (count := sum(block.is_matrix for block in problem.data.blocks)) < _MANY_CONES:
        return options
    from symalg.solver.admm.from_blocks import projected_sizes

    sizes = projected_sizes(problem.data)
    if 2 * np.count_nonzero(sizes.orders) > count:
        return options
    if backend_for(ADMM).seconds(sizes) > _QUICK:
        return options
    chosen = after_reducing(problem, options)
    return options if chosen is options else replace(chosen, symmetry=False)


def after_reducing(problem: Problem, options: Options) -> Options:
    """Choose ADMM for a problem in blocks, where that pays."""
    if not _may_choose_admm(options):
        return options
    sizes = Sizes.of(problem.data)
    # Only what is sure counts against the interior point: it has many ways to a Schur matrix.
    interior, blocks = (
        replace(sizes, entries=0, schur_entries=np.inf),
        replace(sizes, constraints=0),
    )
    if _is_quick(interior, options):
        return options
    if options.backend.memory(blocks) + _SPARSE_BYTES * sizes.schur_entries <= memory_limit():
        return options
    from symalg.solver.admm.from_blocks import projected_sizes

    return _admm_if_better(interior, projected_sizes(problem.data), 1, options)


def after_decomposing(reducer: BlockReducer, generations: Generations, options: Options) -> Options:
    """Choose ADMM for an invariant problem where that pays, before its blocks' data is formed."""
    if not _may_choose_admm(options) or options.reduce == "regular":
        return options
    paying = [generation.form for generation, _ in generations if generation.pays]
    order = (paying[0] if paying else reducer.program.smaller_form()).schur_order
    interior = Sizes(order, [n for own in reducer.maps for n in own.orders], entries=0)
    if _is_quick(interior, options):
        return options
    from symalg.solver.admm.from_algebras import MappedProblem

    mapped = MappedProblem(reducer.problem, reducer.maps)
    return _admm_if_better(interior, mapped.sizes, _ROUNDS if paying else 1, options)


def cheapest(sizes: Sizes, options: Options) -> Backend:
    """Return the fastest backend that fits and that the options allow, or else the smallest."""
    allowed = [options.backend, *([backend_for(ADMM)] if _may_choose_admm(options) else [])]
    if fitting := [backend for backend in allowed if backend.memory(sizes) <= memory_limit()]:
        return min(fitting, key=lambda backend: backend.seconds(sizes))
    return min(allowed, key=lambda backend: backend.memory(sizes))


def _may_choose_admm(options: Options) -> bool:
    is_double = options.precision in ("auto", "double", DOUBLE_BITS)
    return options.method == Options.method and options.first_order and is_double


def _is_quick(sizes: Sizes, options: Options) -> bool:
    backend = options.backend
    return backend.seconds(sizes) <= _ADMM_QUICK and backend.memory(sizes) <= memory_limit()


def _admm_if_better(interior: Sizes, sizes: Sizes, rounds: int, options: Options) -> Options:
    admm = backend_for(ADMM)
    needed = options.backend.memory(interior)
    if needed > memory_limit():
        # If neither fits, the refusal names the smaller need.
        return replace(options.loosened(), method=ADMM) if admm.memory(sizes) < needed else options
    effort = _ADMM_EFFORT * rounds * options.backend.seconds(interior)
    suits = options.tolerance >= _ADMM_FINEST and admm.memory(sizes) <= memory_limit()
    coordinates = sum(map(svec_length, sizes.orders)) + sizes.scalars
    is_dense = np.sum(sizes.entries) > _ADMM_DENSEST * coordinates
    if not suits or is_dense or admm.seconds(sizes) > 2 * effort:
        return options
    return replace(options, method=ADMM, effort=max(effort, admm.seconds(sizes)))


def first_order_stalled(solution: Solution, options: Options) -> bool:
    """Tell whether we chose a first-order method in vain, and an interior-point one would fit."""
    if IN_RESERVE in solution.steps:
        return solution.status == Status.INACCURATE
    if (solution.method, solution.status) != (LOW_RANK, Status.INACCURATE) or not _is_open(options):
        return False
    problem: Any = solution.problem
    return _interior_fits(problem, options, _chordal_share(problem, options))


def better(first: Solution, again: Solution) -> Solution:
    """Choose between the solution of a method that stalled and that of a second attempt."""
    if again.status not in (Status.INACCURATE, Status.LIMIT):
        return again
    return min(first, again, key=lambda solution: solution.errors.worst)


def _chordal_share(problem: Problem, options: Options) -> float:
    """Estimate what chordal conversion leaves of the time, for a problem with one matrix block."""
    from symalg.linalg.cholesky.symbolic import analyse  # It loads the kernels.

    if not options.chordal or options.reduce == "none":
        return 1.0
    at, order = problem.data.entries, max(block.size for block in problem.data.blocks)
    # Planning the cliques takes longer than the low-rank method, so hopeless cases are spared it.
    counts = analyse(order, at.row, at.column).counts
    hopeless = counts.mean() > _MOST_FILL and counts.max() > 2 * order**0.5
    return 1.0 if hopeless else converted_share(problem)


def _interior_fits(problem: Problem, options: Options, chordal_share: float) -> bool:
    return chordal_share < 1 or options.backend.memory(Sizes.of(problem.data)) <= memory_limit()


def _is_open(options: Options) -> bool:
    """Tell whether nothing that the user asked for rules a first-order method out."""
    wants_reduction = options.reduce not in ("auto", "none") or options.group is not None
    return options.method == Options.method and options.first_order and not wants_reduction
