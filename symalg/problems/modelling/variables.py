"""The variables of an `InvariantProblem`: numbers, vectors, and matrices of an algebra."""

from typing import Any

import numpy as np

from symalg.algebra.base import Algebra
from symalg.errors import InputError
from symalg.problems.modelling.expressions import Expression, MatrixExpression
from symalg.problems.modelling.terms import Term, Unknowns


class Variable(Expression):
    """A real variable, or a vector of ``size`` of them.

    Variables add, scale, index and sum like NumPy vectors, and ``matrix @ x`` works. The results
    have the same methods. Comparing one with ``==``, ``<=`` or ``>=`` gives a constraint.

    Examples
    --------
    >>> x = Variable(3, nonnegative=True)
    >>> x[0] + 2 * x[1:].sum() <= 1
    LinearConstraint(1 inequality)
    """

    def __init__(self, size: int | None = None, *, nonnegative: bool = False) -> None:
        if size is not None and not (isinstance(size, int | np.integer) and size >= 0):
            raise InputError(f"a variable's size must be a whole number, not {size!r}")
        index = np.arange(1 if size is None else size)
        unknowns = Unknowns(np.ones(len(index)), np.full(len(index), bool(nonnegative)))
        term = Term(unknowns, index, index, np.ones_like(index))
        super().__init__((term,), np.zeros_like(index), scalar=size is None)


class MatrixVariable(MatrixExpression):
    """A symmetric matrix variable in ``algebra``.

    Parameters
    ----------
    semidefinite
        Whether it is positive semidefinite.
    nonnegative
        Whether its entries are nonnegative. This needs an algebra of 0-1 matrices.
    kernel
        A positive semidefinite element whose product with the variable is zero. Stating such a
        face gives an interior to a problem that would have none.
    """

    def __init__(
        self,
        algebra: Algebra,
        *,
        semidefinite: bool = True,
        nonnegative: bool = False,
        kernel: Any = None,
    ) -> None:
        if not isinstance(algebra, Algebra):
            raise InputError(
                f"a matrix variable needs an algebra, not {type(algebra).__name__}; "
                "that of a group is symalg.centralizer(group)"
            )
        if nonnegative and not algebra.coherent:
            raise InputError("entrywise nonnegativity needs an algebra spanned by 0-1 matrices")
        if kernel is not None and not semidefinite:
            raise InputError("only a semidefinite variable can be restricted to a face")
        part = algebra.symmetric
        constrained = np.full(len(part), bool(nonnegative))
        if semidefinite:  # Its diagonal is nonnegative anyway.
            constrained &= algebra.identity.coefficients[part.leaders] == 0
        face = None if kernel is None else algebra.element(kernel)
        unknowns = Unknowns(part.norms, constrained, algebra, bool(semidefinite), face)
        super().__init__(algebra, coefficients_of(unknowns))


def coefficients_of(unknowns: Unknowns) -> Expression:
    """Return the coefficients of the matrix variable behind ``unknowns``."""
    assert unknowns.algebra is not None
    listed = unknowns.algebra.symmetric.incidence.tocoo()
    term = Term(unknowns, listed.row.astype(np.int64), listed.col.astype(np.int64), listed.data)
    return Expression((term,), np.zeros(unknowns.algebra.dimension, dtype=np.int64))
