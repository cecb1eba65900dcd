"""Vectors and matrices that are affine in variables. Nothing rounds: a float is a rational."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from numbers import Number
from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.base import Algebra, Element
from symalg.algebra.ratios import Ratios
from symalg.errors import InputError
from symalg.problems.modelling.terms import Term, Unknowns
from symalg.runtime.pickling import Individual

# A sum below this share of its terms has lost digits, and is formed again without rounding.
_INEXACT_SHARE = 1e-2


def _sums_of_products(groups: np.ndarray, count: int, *factors: np.ndarray) -> np.ndarray:
    """Multiply vectors entrywise and sum by groups, exactly. Most constant terms are zero."""
    (used,) = np.nonzero(factors[0])
    if not len(used):
        return np.zeros(count, dtype=np.int64)
    groups, parts = groups[used], [factor[used] for factor in factors]
    only_moved = all(map(numbers.are_signs, parts[1:])) and (np.diff(groups) > 0).all()
    if not only_moved and any(part.dtype.kind == "f" for part in parts):
        return reduce(Ratios.times, map(Ratios.of, parts)).sums(groups, count).fractions()
    return numbers.sums(groups, reduce(numbers.times, parts), count)


def _exact_sums(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if not (first.any() and second.any()):
        return (first if first.any() else second).copy()
    if "f" in (first.dtype.kind, second.dtype.kind):
        return Ratios.of(first).plus(Ratios.of(second)).fractions()
    return numbers.add(first, second)


class Expression:
    """A number or a vector that is affine in the variables.

    Expressions add, scale, index and sum like NumPy vectors, and ``matrix @ expression`` works.
    Comparing one with ``==``, ``<=`` or ``>=`` gives a constraint.
    """

    # NumPy arrays must defer to our operators.
    __array_ufunc__ = None

    def __init__(self, terms: tuple[Term, ...], constant: np.ndarray, scalar: bool = False) -> None:
        self.terms, self.constant, self.scalar = terms, constant, scalar

    @classmethod
    def of(cls, value: Any) -> "Expression":
        """Return an expression as it is, and a number or a vector as a constant one."""
        if isinstance(value, Expression):
            return value
        if isinstance(value, Element) or hasattr(value, "algebra"):
            raise InputError("a matrix stands where a number is needed; use .dot() or .trace()")
        array = numbers.number_array(value, "a constant")
        if array.ndim > 1:
            raise InputError(f"a constant must be a number or a vector, not of shape {array.shape}")
        return cls((), array.reshape(-1), scalar=array.ndim == 0)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """Pass for one opaque object, so that SciPy's sparse arrays defer too."""
        wrapped = np.empty((), dtype=object)
        wrapped[()] = self
        return wrapped

    def __len__(self) -> int:
        return len(self.constant)

    def __iter__(self) -> Iterator["Expression"]:
        return (self[k] for k in range(len(self)))

    def combine(
        self, targets: np.ndarray, sources: np.ndarray, weights: np.ndarray, size: int
    ) -> "Expression":
        """Return the vector whose entry ``targets[t]`` gets weights[t] · self[sources[t]]."""
        by_source, terms = numbers.Buckets(sources, len(self)), []
        for term in self.terms:
            old, t = by_source.members(term.rows)
            terms.append(term.taken(old).times(weights[t])._replace(rows=targets[t]))
        constant = _sums_of_products(targets, size, self.constant[sources], weights)
        return Expression(tuple(terms), constant)

    def __getitem__(self, index: Any) -> "Expression":
        chosen = np.arange(len(self))[index]
        sources = chosen.reshape(-1)
        picked = self.combine(np.arange(len(sources)), sources, np.ones_like(sources), len(sources))
        return Expression(picked.terms, picked.constant, scalar=chosen.ndim == 0)

    def sum(self) -> "Expression":
        """Return the sum of the entries."""
        return self @ np.ones(len(self), dtype=np.int64)

    def weighted_sum(self, *weights: np.ndarray) -> "Expression":
        """Return the sum of the entries, each times the product of its ``weights``."""
        terms = []
        for term in self.terms:
            used = term.taken(np.flatnonzero(weights[0][term.rows]))
            scaled = reduce(Term.times, (factor[used.rows] for factor in weights), used)
            terms.append(scaled._replace(rows=np.zeros_like(used.rows)))
        constant = _sums_of_products(np.zeros(len(self), np.int64), 1, self.constant, *weights)
        return Expression(tuple(terms), constant, scalar=True)

    def as_matrix(self, algebra: Algebra) -> "MatrixExpression":
        """Return Σ self[k] B_k, where B_k is the basis of ``algebra``.

        A variable may stand in several coefficients, and in several matrices.

        Examples
        --------
        >>> from symalg import InvariantProblem, Variable, centralizer, solve
        >>> x = Variable(2)
        >>> X = x[[0, 1, 1]].as_matrix(centralizer("dihedral:5"))  # one value off the diagonal
        >>> problem = InvariantProblem(minimize=x[1], constraints=[x[0] == 1, X >> 0])
        >>> round(solve(problem).value, 5)
        -0.25
        """
        return MatrixExpression(algebra, self)

    def __rmatmul__(self, matrix: Any) -> "Expression":
        if sp.issparse(matrix) and matrix.ndim == 2:
            listed = sp.coo_array(matrix)
            rows, columns, values = listed.row, listed.col, numbers.number_array(listed.data)
        else:
            matrix = numbers.number_array(matrix.toarray() if sp.issparse(matrix) else matrix)
            if matrix.ndim not in (1, 2):
                raise InputError("the left factor of @ must be a vector or a matrix")
            rows, columns = np.nonzero(np.atleast_2d(matrix))
            values = np.atleast_2d(matrix)[rows, columns]
        if matrix.shape[-1] != len(self):
            raise InputError(f"cannot multiply shape {matrix.shape} by a vector of {len(self)}")
        product = self.combine(rows, columns, values, matrix.shape[0] if matrix.ndim == 2 else 1)
        return Expression(product.terms, product.constant, scalar=matrix.ndim == 1)

    def __matmul__(self, matrix: Any) -> "Expression":
        return self.__rmatmul__(matrix.T if sp.issparse(matrix) else np.transpose(matrix))

    def _stretched(self, size: int) -> "Expression":
        if len(self) == size:
            return self
        if not self.scalar:
            raise InputError(f"vectors of lengths {len(self)} and {size} do not match")
        return self[np.zeros(size, dtype=np.int64)]

    def _matched(self, other: Any) -> tuple["Expression", "Expression"]:
        other = Expression.of(other)
        size = len(other) if self.scalar else len(self)
        return self._stretched(size), other._stretched(size)

    def __add__(self, other: Any) -> "Expression":
        a, b = self._matched(other)
        return Expression(
            a.terms + b.terms, _exact_sums(a.constant, b.constant), a.scalar and b.scalar
        )

    __radd__ = __add__

    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, Element):
            if not self.scalar:
                raise InputError("only a single number can multiply a matrix")
            return (factor.unrounded[:, None] @ self).as_matrix(factor.algebra)
        a, b = self._matched(factor)
        if a.terms and b.terms:
            raise InputError("the product of two variables is not linear")
        a, b = (b, a) if b.terms else (a, b)
        terms = tuple(term.times(b.constant[term.rows]) for term in a.terms)
        constant = _sums_of_products(np.arange(len(a)), len(a), a.constant, b.constant)
        return Expression(terms, constant, a.scalar and b.scalar)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Expression":
        return self * numbers.reciprocal(divisor)

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: Any) -> "Expression":
        return self + -Expression.of(other)

    def __rsub__(self, other: Any) -> "Expression":
        return -self + other

    def __eq__(self, other: object) -> "LinearConstraint":  # type: ignore[override]
        return LinearConstraint(self - other, equality=True)

    def __le__(self, other: Any) -> "LinearConstraint":
        return LinearConstraint(self - other, equality=False)

    def __ge__(self, other: Any) -> "LinearConstraint":
        return LinearConstraint(other - self, equality=False)

    def __lt__(self, other: Any) -> NoReturn:
        raise InputError("a constraint cannot be strict; write <= or >=")

    __gt__ = __lt__

    def triplets(
        self, offsets: Mapping[Unknowns, int], entries: Callable[[Term], np.ndarray] = Term.exact
    ) -> tuple[np.ndarray, ...]:
        """Return rows, columns and unrounded values, given each variable's first column."""
        none = np.zeros(0, dtype=np.int64)
        parts = [(t.rows, t.columns + offsets[t.unknowns], entries(t)) for t in self.terms]
        rows, columns, values = zip((none, none, none), *parts, strict=True)
        return np.concatenate(rows), np.concatenate(columns), numbers.joined(values)

    def rounded(self, offsets: Mapping[Unknowns, int], count: int) -> sp.csr_array:
        """Return the matrix of the linear part in floats, with ``count`` columns."""
        rows, columns, values = self.triplets(offsets, Term.rounded)
        values, shape = values.astype(float), (len(self), count)
        matrix = sp.csr_array((values, (rows, columns)), shape=shape)
        if matrix.nnz < len(values):
            sizes = sp.csr_array((abs(values), (rows, columns)), shape=shape)
            cancelled = abs(matrix.data) < _INEXACT_SHARE * sizes.data
            if cancelled.any():
                place = np.unique(rows.astype(np.int64) * count + columns, return_inverse=True)[1]
                own = cancelled[place]
                exact = numbers.rationals(self.triplets(offsets)[2][own])
                sums = numbers.sums(place[own], exact, matrix.nnz)
                matrix.data[cancelled] = numbers.floats(sums[cancelled])
        matrix.eliminate_zeros()
        return matrix

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'scalar' if self.scalar else f'length {len(self)}'})"


@dataclass(frozen=True, eq=False)
class LinearConstraint(Individual):
    """Each entry of ``expression`` is zero, or for an inequality at most zero."""

    expression: Expression
    equality: bool

    def __bool__(self) -> bool:
        raise InputError("a constraint has no truth value; write a chain like 0 <= x <= 1 as two")

    def __repr__(self) -> str:
        count, stem = len(self.expression), "equalit" if self.equality else "inequalit"
        return f"LinearConstraint({count} {stem}{'y' if count == 1 else 'ies'})"


class MatrixExpression:
    """The matrix Σ coefficients[k] B_k of ``algebra``, where the coefficients are an `Expression`.

    Such matrices add and scale. ``A >> B`` is the constraint that A - B is positive semidefinite.
    """

    __array_ufunc__ = None

    def __init__(self, algebra: Algebra, coefficients: Expression) -> None:
        if len(coefficients) != algebra.dimension:
            raise InputError(
                f"a matrix of this algebra has {algebra.dimension} coefficients, "
                f"not {len(coefficients)}"
            )
        self.algebra, self.coefficients = algebra, coefficients

    def dot(self, matrix: Any) -> Expression:
        """Return the trace inner product with a constant matrix, as `Algebra.element` takes it."""
        arrays = self.algebra.element(matrix).unrounded, self.algebra.squared_norms
        # An algebra with roots among its constants has no exact statement.
        weights = (a if numbers.are_ratios(a) else numbers.floats(a) for a in arrays)
        return self.coefficients.weighted_sum(*weights)

    def trace(self) -> Expression:
        """Return the trace of the n × n matrix."""
        return self.dot(self.algebra.identity)

    def semidefinite(self, kernel: Any = None) -> "MatrixInequality":
        """Return the constraint that the matrix is positive semidefinite.

        With a positive semidefinite element ``kernel``, the matrix is also restricted to the face
        on which its product with ``kernel`` is zero.
        """
        return MatrixInequality(self, None if kernel is None else self.algebra.element(kernel))

    def _coefficients_of(self, other: Any) -> Any:
        if isinstance(other, MatrixExpression):
            if other.algebra is not self.algebra:
                raise InputError("the two matrices belong to different algebras")
            return other.coefficients
        if isinstance(other, Number) and other == 0:
            return 0
        if isinstance(other, Number | Expression):
            raise InputError("a number stands where a matrix is needed; multiply the identity")
        return self.algebra.element(other).unrounded

    def __add__(self, other: Any) -> "MatrixExpression":
        return MatrixExpression(self.algebra, self.coefficients + self._coefficients_of(other))

    __radd__ = __add__

    def __sub__(self, other: Any) -> "MatrixExpression":
        return MatrixExpression(self.algebra, self.coefficients - self._coefficients_of(other))

    def __rsub__(self, other: Any) -> "MatrixExpression":
        return -self + other

    def __mul__(self, factor: Any) -> "MatrixExpression":
        if not isinstance(factor, Number):
            raise InputError("a matrix with variables can be multiplied by a constant number only")
        return MatrixExpression(self.algebra, self.coefficients * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "MatrixExpression":
        return MatrixExpression(self.algebra, self.coefficients / divisor)

    def __neg__(self) -> "MatrixExpression":
        return self * -1

    def __eq__(self, other: object) -> Any:
        return (self - other).coefficients == 0

    def __ge__(self, other: Any) -> NoReturn:
        raise InputError(
            "write >> or << for the semidefinite order, or compare .coefficients entry by entry"
        )

    __le__ = __ge__

    def __rshift__(self, other: Any) -> "MatrixInequality":
        return (self - other).semidefinite()

    def __lshift__(self, other: Any) -> "MatrixInequality":
        return (other - self).semidefinite()

    __rlshift__, __rrshift__ = __rshift__, __lshift__

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.algebra!r})"


@dataclass(frozen=True, eq=False)
class MatrixInequality(Individual):
    """``matrix`` is positive semidefinite, and its product with ``kernel``, if given, is zero."""

    matrix: MatrixExpression
    kernel: Element | None = None

    def __repr__(self) -> str:
        return f"MatrixInequality({self.matrix.algebra!r})"
