"""Local minima of a polynomial in commuting variables, under constraints."""

import warnings
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from symalg.linalg.exact.rationals import rational
from symalg.polynomials.hierarchy.problem import MomentProblem
from symalg.polynomials.hierarchy.words import Terms, padded
from symalg.polynomials.landscape import descend
from symalg.polynomials.polynomial import Polynomial, ring

_DESCENT_STEPS, _NEWTON_STEPS = 100, 60
# Shares of the size of a constraint's terms: within one it is met, and within the other active.
_MET, _ACTIVE = 1e-12, 1e-6
_DIFFERENCE, _DEPENDENT = 1e-6, 1e-13


class Function:
    """A polynomial in floating point."""

    def __init__(self, polynomial: Terms, count: int) -> None:
        self._letters, self._count = padded(polynomial, count).T.copy(), count
        self._coefficients = np.array([float(c) for c in polynomial.values()])

    def __call__(self, x: np.ndarray) -> float:
        return float(self._coefficients @ np.append(x, 1)[self._letters].prod(axis=0))

    def size(self, x: np.ndarray) -> float:
        """Return the scale of the rounding in the value, with no coordinate taken below 1."""
        sizes = np.maximum(abs(np.append(x, 1)), 1)
        return float(abs(self._coefficients) @ sizes[self._letters].prod(axis=0))

    def gradient(self, x: np.ndarray) -> np.ndarray:
        factors, gradient = np.append(x, 1)[self._letters[:-1]], np.zeros(self._count + 1)
        before, after = [*accumulate(factors, np.multiply, initial=self._coefficients)], 1.0
        for k in reversed(range(len(factors))):
            gradient += np.bincount(self._letters[k], before[k] * after, len(gradient))
            after = after * factors[k]
        return gradient[:-1]


class Landscape:
    """A problem's ``objective`` without its ``constant`` term, and its constraints."""

    def __init__(self, question: MomentProblem) -> None:
        count, terms = len(question.words.parties), question.objective
        self.constant = float(terms.get((), 0))
        self.objective = Function({word: c for word, c in terms.items() if word}, count)
        self._constraints = [(h, Function(g, count)) for h, g in question.constraints[1:]]
        self._terms, self._names = terms, ("x",) * count

    @cached_property
    def _polynomial(self) -> Polynomial:
        letters = range(len(self._names))
        terms = {tuple(map(word.count, letters)): rational(c) for word, c in self._terms.items()}
        return Polynomial(self._names, ring(len(letters)).from_dict(terms))

    def is_feasible(self, x: np.ndarray) -> bool:
        misses = ((abs(g(x)) if h else -g(x), g.size(x)) for h, g in self._constraints)
        return bool(np.isfinite(x).all()) and all(miss <= _MET * size for miss, size in misses)

    @np.errstate(all="ignore")  # A descent may run off to infinity.
    def descended(self, start: np.ndarray) -> np.ndarray:
        """Return where a local search ends. It need not be feasible."""
        if not self._constraints:
            return descend(self._polynomial, start)
        from scipy.optimize import minimize

        f, scale = self.objective, self.objective.size(start) or 1.0
        constraints: Any = [
            {"type": "eq" if h else "ineq", "fun": g, "jac": g.gradient}
            for h, g in self._constraints
        ]
        with warnings.catch_warnings(action="ignore"):
            return minimize(
                lambda x: f(x) / scale,
                start,
                jac=lambda x: f.gradient(x) / scale,
                method="SLSQP",
                constraints=constraints,
                options={"maxiter": _DESCENT_STEPS, "ftol": 1e-13},
            ).x

    @np.errstate(all="ignore")
    def polished(self, x: np.ndarray) -> np.ndarray:
        """Apply Newton's method to the conditions for a minimum on the active constraints."""
        active = [g for h, g in self._constraints if h or g(x) <= _ACTIVE * g.size(x)]
        f, scale, last = self.objective, self.objective.size(x) or 1.0, np.inf

        def normals(at: np.ndarray) -> np.ndarray:
            return np.array([g.gradient(at) for g in active]).reshape(len(active), len(at))

        def slope(at: np.ndarray, weights: np.ndarray) -> np.ndarray:
            return f.gradient(at) / scale - weights @ normals(at)

        for _ in range(_NEWTON_STEPS):
            if not np.isfinite(f.size(x)) or not np.isfinite(rows := normals(x)).all():
                break
            weights = np.linalg.lstsq(rows.T, f.gradient(x) / scale, _DEPENDENT)[0]
            steps = _DIFFERENCE * np.eye(len(x))
            changes = [slope(x + step, weights) - slope(x - step, weights) for step in steps]
            corner = np.zeros((len(active),) * 2)
            matrix = np.block([[np.array(changes) / (2 * _DIFFERENCE), rows.T], [rows, corner]])
            if not np.isfinite(matrix).all():
                break
            right = np.append(slope(x, weights), [g(x) for g in active])
            move = np.linalg.lstsq(matrix, right, _DEPENDENT)[0][: len(x)]
            if not 1e-16 < (length := abs(move).max()) < last:
                break
            x, last = x - move, length
        return x
