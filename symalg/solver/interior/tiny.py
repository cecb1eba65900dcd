"""The HKM method for a problem so small that calls cost more than arithmetic.

All blocks are one dense matrix, and the constraints are made orthonormal. There are no rays and no
rescues: the method answers only if it has met an interior point of each side.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dpotrs, dsyev, dtrtri

from symalg.problems.cone import Kind
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point
from symalg.solver.backend import Judge, Outcome, Settings
from symalg.solver.interior.monitor import Candidate, IterationReport, Monitor
from symalg.solver.model.standard import Units

# The most rows of all blocks together, and the most constraints.
_ORDER, _CONSTRAINTS = 32, 48
# Constraints that are nearer than this to dependent, and rows of X whose data differ in size by
# more, are left to presolve.
_CONDITION = 1e3
# The least eigenvalue of an interior point, for data of norm 1.
_MARGIN = 1e-6
_PATIENCE, _MOST_ITERATIONS = 3, 30


def is_tiny(data: ProblemData) -> bool:
    """Tell whether `solve_tiny` takes the problem, once its Hermitian blocks are made real."""
    order = sum(block.real.size for block in data.blocks)
    return order <= _ORDER and 0 < len(data.rhs) <= _CONSTRAINTS and not data.factors


@np.errstate(all="ignore")
def solve_tiny(data: ProblemData, settings: Settings, judge: Judge) -> Outcome | None:
    """Return a point that ``judge`` accepts, or None unless the problem is plainly well posed."""
    try:
        run = _Run(_Dense(data))
    except LinAlgError:
        return None
    monitor = Monitor(settings, judge)
    monitor.begin("hkm", _PATIENCE, _MOST_ITERATIONS)
    try:
        while not monitor.should_stop(run.report()):
            run.advance()
    except LinAlgError:
        monitor.finish()
    if not (monitor.solved and run.primal_interior and run.dual_interior):
        return None
    return Outcome(monitor.point, monitor.method, monitor.iterations, limited=False)


class _Dense:
    """Minimise ⟨``objective``, X⟩ with ``rows`` · vec X = ``rhs``, without the free variables."""

    def __init__(self, data: ProblemData) -> None:
        self._blocks, at, norms = data.blocks, data.entries, data.row_norms
        self._starts = np.cumsum([0, *(block.size for block in data.blocks)])
        is_free = np.concatenate([np.full(b.size, b.kind == Kind.FREE) for b in data.blocks])
        (self._free,), (cone,) = np.nonzero(is_free), np.nonzero(~is_free)
        self.order, self._cone = len(cone), np.ix_(cone, cone)
        if not (norms.all() and len(self._free) < len(norms) and self.order):
            raise LinAlgError("there is nothing to iterate on")

        objective_norm, self._rhs = data.objective_norm, data.rhs / norms
        whole = np.zeros((len(norms) + 1, len(is_free), len(is_free)))
        i, j = self._starts[at.block] + at.row, self._starts[at.block] + at.column
        whole[:, i, j] = whole[:, j, i] = np.vstack(
            [-data.sign * data.objective, data.constraints.toarray() / norms[:, None]]
        )
        sizes = np.linalg.norm(whole[1:], axis=(0, 1))
        if sizes.max() > _CONDITION * sizes[sizes > 0].min():
            raise LinAlgError("the problem is badly scaled")
        flat = whole[:, cone[:, None], cone].reshape(len(whole), -1)
        costs, self._rows = flat[0], flat[1:]

        # The multipliers are _base + _basis y, which meet the equations of the free variables.
        free = whole[:, self._free, self._free]
        self._free_inverse, null = _inverse_and_null_space(free[1:])
        self._base = free[0] @ self._free_inverse
        left, values, self.rows = np.linalg.svd(null.T @ self._rows, full_matrices=False)
        if len(values) < null.shape[1] or values[-1] * _CONDITION < 1:
            raise LinAlgError("the constraints are nearly dependent")
        self._basis, self._to_user = null @ left / values, -data.sign / norms

        costs, rhs = costs - self._base @ self._rows, self._rhs @ self._basis
        self.units = Units(
            *(_norm(rhs) or 1.0, _norm(costs) or 1.0, data.sign),
            data.offset - data.sign * float(self._rhs @ self._base),
            *(objective_norm, _norm(self._rhs)),
        )
        self.rhs = rhs / self.units.of_x
        self.objective = costs.reshape(self.order, self.order) / self.units.of_z

    def apply(self, x: np.ndarray) -> np.ndarray:
        return self.rows @ x.ravel()

    def combine(self, y: np.ndarray) -> np.ndarray:
        return (y @ self.rows).reshape(self.order, self.order)

    def point(self, x: np.ndarray, y: np.ndarray) -> Point:
        """Return an iterate in the problem's terms."""
        whole, x = np.zeros((self._starts[-1],) * 2), x * self.units.of_x
        whole[self._cone] = x
        whole[self._free, self._free] = self._free_inverse @ (self._rhs - self._rows @ x.ravel())
        squares = (whole[span, span] for span in map(slice, self._starts, self._starts[1:]))
        pairs = zip(self._blocks, squares, strict=True)
        blocks = [np.array(m if block.is_matrix else m.diagonal()) for block, m in pairs]
        return Point(blocks, self._to_user * (self._base + self._basis @ y * self.units.of_z))


def _inverse_and_null_space(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a left inverse, and an orthonormal basis of the vectors orthogonal to the columns."""
    if not (count := columns.shape[1]):
        return columns.T, np.eye(len(columns))
    left, values, right = np.linalg.svd(columns)
    if values[-1] * _CONDITION < 1:
        raise LinAlgError("the free variables are nearly dependent")
    return right.T / values @ left[:, :count].T, left[:, count:]


class _Direction(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    #: The longest steps of X and of Z that stay in the cone.
    reach: tuple[float, float]


class _Run:
    """The iterate. Z exceeds the slack of y by ``_shift`` times the identity."""

    def __init__(self, dense: _Dense) -> None:
        self._dense, self._identity = dense, np.eye(dense.order)
        self._stack = dense.rows.reshape(-1, dense.order, dense.order)
        self.primal_interior = self.dual_interior = False
        self._steps = 0.0, 0.0
        self._move_to(10 * self._identity, np.zeros(len(dense.rhs)), 10.0)

    def _move_to(self, x: np.ndarray, y: np.ndarray, shift: float) -> None:
        dense = self._dense
        slack = dense.objective - dense.combine(y)
        self._x, self._y, self._shift, self._z = x, y, shift, slack + shift * self._identity
        self._residual = dense.rhs - dense.apply(x)
        self._product = float(np.vdot(x, self._z))
        # The rows are orthonormal, so adding their combination makes X feasible.
        self.primal_interior = self.primal_interior or self._is_interior(
            x + dense.combine(self._residual)
        )
        self.dual_interior = self.dual_interior or self._is_interior(slack)

    def _is_interior(self, matrix: np.ndarray) -> bool:
        return not dpotrf(matrix - _MARGIN * max(_norm(matrix), 1) * self._identity)[1]

    def report(self) -> IterationReport:
        dense, units, infeasibility = self._dense, self._dense.units, _norm(self._residual)
        primal, dual = float(np.vdot(dense.objective, self._x)), float(dense.rhs @ self._y)
        errors = units.errors(primal, dual, infeasibility, self._shift, self._product)
        merits = self._product / dense.order, infeasibility, self._shift
        candidates = [Candidate(errors.worst, partial(dense.point, self._x, self._y))]
        values = units.value(primal), units.value(dual)
        return IterationReport(*values, errors, merits, self._steps, candidates, None)

    def advance(self) -> None:
        """Take a step of Mehrotra's predictor and corrector."""
        dense, x, z = self._dense, self._x, self._z
        x_root, z_root = _inverse_root(x), _inverse_root(z)
        inverse = z_root.T @ z_root
        schur = _cholesky(dense.rows @ (x @ self._stack @ inverse).reshape(len(dense.rhs), -1).T)
        unshifted, pull = -self._shift * self._identity, self._shift * (x @ inverse)

        def direction(base: np.ndarray) -> _Direction:
            dy = dpotrs(schur, self._residual - dense.apply(base + pull), lower=1)[0]
            dz = unshifted - dense.combine(dy)
            dx = base - x @ dz @ inverse
            dx = (dx + dx.T) / 2
            return _Direction(dx, dy, dz, (_reach(x_root, dx), _reach(z_root, dz)))

        guess = direction(-x)
        primal, dual = (min(step, 1.0) for step in guess.reach)
        share = float(np.vdot(x + primal * guess.x, z + dual * guess.z)) / self._product
        shorter = min(primal, dual)
        centring = min(1.0, max(share, 1e-4)) ** max(1.0, 3 * shorter**2)
        target = centring * self._product / dense.order
        move = direction((target * self._identity - guess.x @ guess.z) @ inverse - x)
        primal, dual = (min((0.9 + 0.09 * shorter) * step, 1.0) for step in move.reach)
        self._steps = primal, dual
        self._move_to(x + primal * move.x, self._y + dual * move.y, (1 - dual) * self._shift)


def _norm(values: np.ndarray) -> float:
    return math.sqrt(np.vdot(values, values))


def _cholesky(matrix: np.ndarray) -> np.ndarray:
    lower, failed = dpotrf(matrix, lower=1)
    if failed or not math.isfinite(lower[-1, -1]):
        raise LinAlgError("the iterate has reached the boundary")
    return lower


def _inverse_root(matrix: np.ndarray) -> np.ndarray:
    return dtrtri(_cholesky(matrix), lower=1)[0]


def _reach(inverse_root: np.ndarray, change: np.ndarray) -> float:
    least = float(dsyev(inverse_root @ change @ inverse_root.T, compute_v=0)[0][0])
    return -1 / least if least < 0 else math.inf
