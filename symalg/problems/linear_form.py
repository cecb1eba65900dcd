"""An invariant problem in floating point and orthonormal coordinates, and its residuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp

from symalg.algebra.base import Algebra, Element
from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.sparse import row_norms
from symalg.linalg.summation import Rounded, combination, dot, product
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.data import check_entries, check_rows
from symalg.problems.solution import Ray, Residuals, ray_gain


class Spectrum(Protocol):
    """Judges the symmetric elements of one matrix inequality, given by their coordinates."""

    def primal_violation(self, coordinates: np.ndarray) -> float:
        """Return how far an element is from being semidefinite and on the face."""

    def dual_violation(self, coordinates: np.ndarray) -> float:
        """Return how far an element is from being semidefinite, seen on the face alone."""


@dataclass(frozen=True, eq=False)
class InvariantPoint:
    """A primal-dual pair of an `InvariantProblem`, or a ray.

    ``u`` holds the variables in orthonormal coordinates, ``y`` the multipliers of the linear
    constraints, and ``z`` the coordinates of the multiplier of each matrix inequality.
    """

    u: np.ndarray
    y: np.ndarray
    z: Sequence[np.ndarray]
    spectra: Sequence[Spectrum]
    ray: Ray | None = None
    faces: bool = False
    #: For a point in fractions, the precision in which it was found, and spectra that have it.
    bits: int = DOUBLE_BITS
    exact_spectra: Sequence[Any] = ()


@dataclass(frozen=True, eq=False)
class MatrixForm:
    """The coordinates ``constant + linear @ u`` of a matrix that must be semidefinite.

    ``variable`` is the range of u that the matrix is, if it is simply a matrix variable.
    """

    algebra: Algebra
    constant: np.ndarray
    linear: sp.csr_array
    kernel: Element | None
    variable: slice | None

    @cached_property
    def scale(self) -> float:
        """The largest norm of a variable's matrix; the inequality is divided by it."""
        largest = row_norms(self.linear.T).max(initial=0)
        return float(largest or np.linalg.norm(self.constant) or 1)


@dataclass(frozen=True, eq=False)
class LinearForm:
    """Optimise c·u + offset over rows @ u = rhs (or ≤), u[nonnegative] ≥ 0 and F_k(u) ⪰ 0.

    With s = ``sign``, the dual objective is rhs·y + s Σ ⟨F_k(0), Z_k⟩ + offset. The multipliers
    of inequalities have s·y ≥ 0, and the `reduced_costs` are zero but for nonnegative variables.
    """

    sign: int
    objective: np.ndarray
    offset: float
    rows: sp.csr_array
    rhs: np.ndarray
    inequality: np.ndarray
    nonnegative: np.ndarray
    matrices: tuple[MatrixForm, ...]

    def check_range(self) -> None:
        """Refuse data whose norms are beyond the floats: they would pass for zero or infinite."""
        check_entries(self.objective, "the objective")
        check_rows(self.rows, "linear constraint")
        given = [self.rhs, *(matrix.constant for matrix in self.matrices)]
        check_entries(np.concatenate(given), "the constraints' constant terms")
        for matrix in self.matrices:
            check_entries(matrix.linear.data, "a matrix inequality")

    def reduced_costs(self, y: np.ndarray, z: Sequence[np.ndarray], ray: Ray | None) -> np.ndarray:
        """Return s (rowsᵀ y - c) - Σ F_k*(Z_k): what is left for the multipliers of u ≥ 0."""
        return self._rounded_costs(y, z, ray).value

    def _rounded_costs(self, y: np.ndarray, z: Sequence[np.ndarray], ray: Ray | None) -> Rounded:
        costs, errors = combination(self.rows, y)
        costs = self.sign * (costs - (self.objective if ray is None else 0))
        for matrix, multiplier in zip(self.matrices, z, strict=True):
            share = combination(matrix.linear, multiplier)
            errors += share.error + DOUBLE.epsilon / 2 * abs(costs)
            costs -= share.value
        return Rounded(costs, errors)

    @cached_property
    def row_scale(self) -> np.ndarray:
        """The norm of each row. An empty row takes the size of its right-hand side."""
        norms = row_norms(self.rows)
        size = np.linalg.norm(self.rhs[norms > 0] / norms[norms > 0]) or 1.0
        return np.where(norms > 0, norms, np.where(self.rhs == 0, 1.0, abs(self.rhs) / size))

    def residuals(self, point: InvariantPoint) -> Residuals:
        """Measure a point, with every matrix in its algebra's trace norm."""
        constant = 1.0 if point.ray is None else 0.0
        u, y, scale = point.u, point.y, self.row_scale
        values, row_errors = product(self.rows, u)
        excess = values - constant * self.rhs
        misses = np.where(self.inequality, excess, abs(excess)) + row_errors
        costs, cost_errors = self._rounded_costs(y, point.z, point.ray)
        absorbed = np.where(self.nonnegative, np.maximum(costs, 0), 0)
        unmet = np.maximum(np.where(self.nonnegative, -costs, abs(costs)) + cost_errors, 0)
        wrong_sign = np.minimum(self.sign * y * scale, 0)[self.inequality]
        primal: list[Any] = [
            np.linalg.norm(np.maximum(misses, 0) / scale),
            np.linalg.norm(np.minimum(u[self.nonnegative], 0)),
        ]
        if point.ray is Ray.PRIMAL:
            # Divided by its norm √n, a fixed trace would barely notice a ray of rank one.
            primal[0] *= max((matrix.algebra.order for matrix in self.matrices), default=1) ** 0.5
        dual: list[Any] = [np.linalg.norm(unmet), np.linalg.norm(wrong_sign)]
        complementarity = absorbed @ u - self.sign * (y @ (excess * self.inequality))
        overshoot = unmet @ abs(u)
        primal_objective, rounding = dot(self.objective, u)
        dual_objective, error = dot(self.rhs, y)
        rounding += error + row_errors @ abs(y) + cost_errors @ abs(u)
        rhs_norms, dual_norms = [np.linalg.norm(self.rhs / scale)], [np.linalg.norm(y * scale)]
        for matrix, z, spectrum in zip(self.matrices, point.z, point.spectra, strict=True):
            value, errors = product(matrix.linear, u)
            value += constant * matrix.constant
            # The change to blocks loses as much again as the coordinates have lost.
            lost = np.linalg.norm(errors + DOUBLE.epsilon * abs(value))
            # A ray is judged in the trace: n slightly negative eigenvalues can cancel a large one.
            copies = float(matrix.algebra.order) if point.ray is Ray.PRIMAL else 1.0
            primal.append((copies * spectrum.primal_violation(value) + lost) / matrix.scale)
            indefinite, algebra = spectrum.dual_violation(z), matrix.algebra
            dual_norms.append(np.linalg.norm(z) * matrix.scale)
            dual.append(indefinite * matrix.scale + DOUBLE.epsilon * dual_norms[-1])
            trace = value @ algebra.symmetric.coordinates(algebra.identity.coefficients)
            overshoot += indefinite * abs(trace)
            (paired, paired_error), (share, error) = dot(value, z), dot(matrix.constant, z)
            complementarity += paired
            dual_objective += self.sign * share
            rounding += paired_error + error
            rhs_norms.append(np.linalg.norm(matrix.constant) / matrix.scale)
        primal_objective, dual_objective = (
            primal_objective + self.offset,
            dual_objective + self.offset,
        )
        if point.ray is not None:
            primal_objective = ray_gain(self.objective, u)
            constants = [self.rhs, *(self.sign * matrix.constant for matrix in self.matrices)]
            dual_objective = ray_gain(np.concatenate(constants), np.concatenate([y, *point.z]))
        objective_norm = float(np.linalg.norm(self.objective))
        rhs_norm = float(np.linalg.norm(rhs_norms))
        # A matrix of rank one is this much larger than a flat one with the same trace.
        room = max((matrix.algebra.order for matrix in self.matrices), default=1) ** 0.5
        return Residuals(
            primal_objective=primal_objective,
            dual_objective=dual_objective,
            primal=float(np.max(primal)),
            dual=float(np.max(dual)),
            complementarity=complementarity,
            objective_norm=objective_norm,
            rhs_norm=rhs_norm,
            overshoot=float(overshoot),
            rounding=float(rounding),
            primal_size=float(np.linalg.norm(u)) / room / (rhs_norm or 1.0),
            dual_size=float(np.linalg.norm(dual_norms)) / room / (objective_norm or 1.0),
        )
