"""The interior-point backends: on blocks, and inside the algebra."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symalg.linalg.blas import blas_threads
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point, Problem
from symalg.problems.solution import Ray
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import OutOfTime, answered, expect, interruptible, run
from symalg.solver.backend import Backend, Judge, Outcome, Settings, Sizes, own_judge
from symalg.solver.cones.algebra_cone import AlgebraCone
from symalg.solver.cones.block_cone import BlockCone
from symalg.solver.interior.cost import seconds_for_operations, seconds_for_sizes
from symalg.solver.interior.dual_scaling import run_dual_scaling
from symalg.solver.interior.feasibility import cheap_projection
from symalg.solver.interior.monitor import Monitor
from symalg.solver.interior.primal_dual import Attempt, run_primal_dual
from symalg.solver.interior.scaling import HKM
from symalg.solver.interior.strategy import plan_attempts
from symalg.solver.model.standard import Model
from symalg.solver.schur.matrix import Schur

# A method holds about so many matrices of the size of X at one time.
_COPIES = 12
# Waking threads costs more than they save on a block up to this order, and in an iteration of
# fewer multiplications than these.
_SMALL_BLOCK, _WORTH_THREADS = 256, 1e9


@dataclass(frozen=True)
class InteriorPoint(Backend):
    """Interior point on blocks, in double precision: the ``only`` attempt, or those that suit.

    Examples
    --------
    >>> problem = Problem(maximize=np.ones((2, 2)), equalities=[(np.eye(2), 1)])
    >>> round(float(InteriorPoint().solve(problem, Settings()).point.y[0]), 6)
    2.0
    """

    only: Attempt | None = None

    def seconds(self, sizes: Sizes) -> float:
        return seconds_for_sizes(sizes)

    def memory(self, sizes: Sizes) -> int:
        # A dense Schur matrix, and as much again for the data.
        entries = sum(order**2 for order in sizes.orders) + sizes.scalars
        return 8 * (2 * sizes.constraints**2 + _COPIES * entries)

    def solve(self, problem: Any, settings: Settings, judge: Judge | None = None) -> Outcome:
        nominal = (self.only or Attempt(HKM)).name
        if point := _without_iterating(problem.data):
            return Outcome(point, nominal, 0, False)
        judge = judge or own_judge(problem, settings)
        monitor = Monitor(settings, judge)
        self._require_memory(Sizes.of(problem.data))
        with blas_threads(parallel=True), np.errstate(all="ignore"):
            model = Model(problem.data, settings.seed)
            point = _without_cone(model, judge, settings.tolerance)
            point = point or self._iterate(problem, model, monitor)
        return Outcome(point, monitor.method or nominal, monitor.iterations, monitor.limited)

    def _require_memory(self, sizes: Sizes) -> None:
        # The Schur matrix may turn out sparse, so it is refused where it is made.
        purpose = f"solving with blocks of order up to {max(sizes.orders) or sizes.scalars:,}"
        require_memory(self.memory(replace(sizes, constraints=0)), purpose)

    def _iterate(self, problem: Problem, model: Model, monitor: Monitor) -> Point:
        with until_deadline(monitor):
            _run_attempts(model, monitor, self.only)
        # A method that broke down at once has shown nothing.
        return monitor.point or model.point(model.layout.identity(1.0), 0 * model.rhs)


class InsideAlgebra(InteriorPoint):
    """Dual scaling on an `AlgebraProblem`, whose scalars are coordinates in its algebras."""

    in_algebra = True

    def memory(self, sizes: Sizes) -> int:
        return 64 * (sizes.scalars + sizes.constraints) * sizes.constraints

    def _require_memory(self, sizes: Sizes) -> None:
        purpose = f"{sizes.constraints:,} constraints on {sizes.scalars:,} coordinates"
        require_memory(self.memory(sizes), purpose)

    def _iterate(self, problem: Any, model: Model, monitor: Monitor) -> Point:
        cone = AlgebraCone(model, problem.cones)
        with until_deadline(monitor):
            run_dual_scaling(cone, monitor, *cone.start(monitor.settings.start))
        return monitor.point or model.point(cone.centre, 0 * model.rhs)


@contextmanager
def until_deadline(monitor: Monitor) -> Iterator[None]:
    """Let the deadline cut an iteration short. The monitor keeps the points before it."""
    with run() as clock:
        try:
            with interruptible(monitor.settings.deadline):
                yield
        except OutOfTime:
            # A starting point is not worth the time that its errors would take.
            if not (monitor.iterations or clock.answered):
                raise
            monitor.late = monitor.limited = True
            if monitor.iterations:
                monitor.finish()
        answered()


def _run_attempts(model: Model, monitor: Monitor, only: Attempt | None) -> None:
    settings, schur, projection = monitor.settings, Schur(model), cheap_projection(model)
    order = float(model.layout.orders.max())
    for attempt in plan_attempts(only, model, schur, projection):
        # Dual scaling takes no products of blocks, only factors and inverses.
        blocks = schur.other_operations if attempt.scaling else order**3 / 2
        operations = schur.operations + blocks * (order > _SMALL_BLOCK)  # Those that threads share.
        expect(seconds_for_operations(operations))
        with blas_threads(operations > _WORTH_THREADS):
            if attempt.scaling is None:
                cone = BlockCone(model, schur)
                start = cone.start(projection, None if monitor.iterations else settings.start)
                run_dual_scaling(cone, monitor, *start)
            else:
                run_primal_dual(model, schur, projection, monitor, attempt)
        if monitor.solved or monitor.late:
            break


def _without_cone(model: Model, judge: Judge, tolerance: float) -> Point | None:
    """Return the answer if the free variables alone decide it."""
    if (ray := model.free_ray()) and judge(ray) <= tolerance:
        return ray
    if model.layout.size:
        return None
    point = model.point(np.zeros(0), 0 * model.rhs)
    if judge(point) <= tolerance or not model.rhs.any():
        return point
    ray = model.point(np.zeros(0), model.rhs, Ray.DUAL)
    return ray if judge(ray) <= tolerance else point


def _without_iterating(data: ProblemData) -> Point | None:
    """Return the ray for a constraint 0 = b, or the only point of a problem without variables."""
    impossible = (data.row_norms == 0) & (data.rhs != 0)
    if not impossible.any() and any(block.size for block in data.blocks):
        return None
    x = [np.zeros(block.shape) for block in data.blocks]
    y = np.zeros(len(data.rhs))
    y[impossible] = -data.sign / data.rhs[impossible]
    return Point(x, y, Ray.DUAL if impossible.any() else None)
