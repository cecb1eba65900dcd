"""An invariant problem with its numbers as they were stated, in the coordinates of its floats.

The rounded norms of the basis count as exact scales. So a variable is its coordinate over its
entry of ``problem.norms``, and a class has its coordinate over its entry of ``symmetric.norms``.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.algebra.numbers import fractions
from symalg.linalg.exact.rationals import as_fractions, fraction, quick
from symalg.problems.invariant import InvariantProblem, with_objective
from symalg.problems.linear_form import InvariantPoint, LinearForm
from symalg.problems.modelling.expressions import Expression
from symalg.problems.precise.numbers import norm, quick_map
from symalg.problems.rational_map import Map
from symalg.problems.solution import Precise, Residuals


def coordinates(algebra: Algebra, coefficients: np.ndarray) -> np.ndarray:
    """Return the coordinates of a symmetric element, in fractions."""
    return fractions(coefficients[algebra.symmetric.leaders]) * fractions(algebra.symmetric.norms)


def class_weights(algebra: Algebra) -> np.ndarray:
    """Return each coordinate's weight in the trace inner product: 1, but for rounding."""
    part = algebra.symmetric
    k, j, _ = sp.find(part.incidence)
    squares = numbers.sums(j, numbers.rationals(algebra.squared_norms)[k], len(part))
    return as_fractions(quick(squares) / quick(part.norms) ** 2)


@dataclass(frozen=True, eq=False)
class ExactForm:
    """The numbers of a `LinearForm` in fractions. Each affine function is a map and a constant.

    ``rows`` gives what each linear constraint exceeds its bound by.
    """

    objective: np.ndarray
    offset: Fraction
    rows: tuple[Map, np.ndarray]
    matrices: list[tuple[Map, np.ndarray]]
    weights: list[np.ndarray]

    @classmethod
    def of(cls, problem: InvariantProblem) -> "ExactForm":
        if problem.form not in _known:
            _known[problem.form] = cls._stated(problem)
        return _known[problem.form]

    @classmethod
    def _stated(cls, problem: InvariantProblem) -> "ExactForm":
        count, units = len(problem.norms), 1 / fractions(problem.norms)

        def exact(expression: Expression, factors: Any = None) -> tuple[Map, np.ndarray]:
            rows, columns, values = expression.triplets(problem.offsets)
            values, constant = fractions(values) * units[columns], fractions(expression.constant)
            if factors is not None:
                values, constant = values * factors[rows], constant * factors
            return Map.of_fractions(rows, columns, values, (len(expression), count)), constant

        matrices, weights = [], []
        for item in problem.matrices:
            algebra, x = item.matrix.algebra, item.matrix.coefficients
            twice = x + x[algebra.transposed] * algebra.transpose_signs
            part = algebra.symmetric
            matrices.append(exact(twice[part.leaders], fractions(part.norms) / 2))
            weights.append(class_weights(algebra))
        parts = [exact(item.expression) for item in problem.linear]
        constants = np.concatenate([np.zeros(0, object), *(constant for _, constant in parts)])
        cost, offset = exact(problem.objective)
        objective = fractions(problem.form.objective if problem.tilted else cost.dense()[0])
        rows = Map.stacked([linear for linear, _ in parts], count), constants
        return cls(objective, offset[0], rows, matrices, weights)

    @cached_property
    def _quick(self) -> list[tuple[Map, np.ndarray]]:
        return [(quick_map(m), quick(constant)) for m, constant in [self.rows, *self.matrices]]

    def reduced_costs(self, sign: int, y: np.ndarray, z: Any) -> np.ndarray:
        """Return `LinearForm.reduced_costs`, without rounding."""
        (rows, _), *matrices = self._quick
        costs = sign * (rows.T.apply(quick(y)) - quick(self.objective))
        for (linear, _), weight, own in zip(matrices, self.weights, z, strict=True):
            costs -= linear.T.apply(quick(own) * quick(weight))
        return costs

    def residuals(self, form: LinearForm, point: InvariantPoint) -> Residuals:
        """Measure a point that is no ray, on the scales of the floats' ``form``."""
        (rows, constant), *matrices = self._quick
        u, y, scale, sign = quick(point.u), quick(point.y), form.row_scale, form.sign
        primal_objective = quick(self.objective) @ u + quick([self.offset])[0]
        dual_objective = quick([self.offset])[0] - constant @ y
        excess = (rows.apply(u) + constant).astype(float)
        costs = self.reduced_costs(sign, y, point.z).astype(float)
        u_floats, y_floats = u.astype(float), y.astype(float)
        misses = np.where(form.inequality, np.maximum(excess, 0), abs(excess))
        negative = np.maximum(-u_floats, 0) * form.nonnegative
        unmet = np.where(form.nonnegative, np.maximum(-costs, 0), abs(costs))
        wrong_sign = np.maximum(-sign * y_floats, 0) * form.inequality
        primal = [norm(misses / scale), norm(negative)]
        dual = [norm(unmet), norm(wrong_sign * scale)]
        overshoot = unmet @ abs(u_floats) + wrong_sign @ abs(excess)
        worth = misses @ abs(y_floats) + negative @ abs(costs)
        rhs_norms, dual_norms = [norm(form.rhs / scale)], [norm(y_floats * scale)]
        for k, (matrix, (linear, constant)) in enumerate(zip(form.matrices, matrices, strict=True)):
            value, z, algebra = linear.apply(u) + constant, quick(point.z[k]), matrix.algebra
            dual_objective += sign * (constant @ (z * quick(self.weights[k])))
            outside = point.exact_spectra[k].primal_violation(value)
            indefinite = point.exact_spectra[k].dual_violation(z)
            identity = algebra.symmetric.coordinates(algebra.identity.coefficients)
            primal.append(outside / matrix.scale)
            dual.append(indefinite * matrix.scale)
            overshoot += indefinite * abs(value.astype(float) @ identity)
            # On a face Z need not be semidefinite, and its trace does not tell its size.
            worth += outside * max(abs(z.astype(float) @ identity), norm(z.astype(float)))
            dual_norms.append(norm(z.astype(float)) * matrix.scale)
            rhs_norms.append(norm(matrix.constant) / matrix.scale)
        objective_norm, rhs_norm = norm(form.objective), norm(rhs_norms)
        room = max((matrix.algebra.order for matrix in form.matrices), default=1) ** 0.5
        objectives = fraction(primal_objective), fraction(dual_objective)
        return Residuals(
            primal_objective=float(primal_objective),
            dual_objective=float(dual_objective),
            primal=max(primal),
            dual=max(dual),
            complementarity=0.0,  # It differs from the gap by no more than the worth.
            objective_norm=objective_norm,
            rhs_norm=rhs_norm,
            overshoot=float(overshoot),
            primal_size=norm(u_floats) / room / (rhs_norm or 1.0),
            dual_size=norm(dual_norms) / room / (objective_norm or 1.0),
            precise=Precise(point, *objectives, float(worth + overshoot)),
        )


_known: "WeakKeyDictionary[LinearForm, ExactForm]" = WeakKeyDictionary()


def tilted_form(problem: InvariantProblem, change: np.ndarray) -> InvariantProblem:
    """Return a copy with ``change`` added to its objective, however small that is."""
    exact, changed = ExactForm.of(problem), with_objective(problem, problem.form.objective + change)
    _known[changed.form] = replace(exact, objective=exact.objective + fractions(change))
    return changed
