"""Reading a matrix or a function as an element of a coherent algebra, checking that it is one.

Floats may lie in the algebra only up to rounding. The element then holds the exact mean over each
colour, which has the same inner product as the matrix with everything in the algebra.
"""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from symalg.algebra.arithmetic import Arithmetic
from symalg.algebra.numbers import largest, number_array, rationals
from symalg.algebra.ratios import Ratios
from symalg.errors import NotInvariantError
from symalg.linalg.tolerances import DOUBLE

# A function is tried on every pair up to this order, and above it on samples of this size.
_EXHAUSTIVE_ORDER = 400
_SAMPLE = 20_000
_ENTRIES_AT_ONCE = 2**22

#: How often each colour has each value other than that of its representative.
Strays = Counter[tuple[int, Any]]
Pairs = tuple[np.ndarray, np.ndarray]


def read_entries(algebra: Arithmetic, source: Any) -> np.ndarray | Ratios:
    """Return the coefficients of a dense or sparse matrix, or of a function of (i, j)."""
    if not algebra.coherent or (least := algebra.representatives) is None:
        return _read_projection(algebra, source)
    if callable(source):
        return _read_function(algebra, least, source)
    return _read_matrix(algebra, least, source, algebra.rows)


def _read_matrix(algebra: Arithmetic, least: Pairs, matrix: Any, rows: Any) -> np.ndarray | Ratios:
    """Check every entry against that of its colour's representative."""
    if sp.issparse(matrix):
        matrix = sp.csr_array(matrix)
    coefficients = number_array(matrix[least], "the matrix")
    step = max(1, _ENTRIES_AT_ONCE // algebra.order)
    strays: Strays = Counter()
    for start in range(0, algebra.order, step):
        part = matrix[start : start + step]
        values = number_array(part.toarray(), "the matrix") if sp.issparse(part) else part
        colours = rows(np.arange(start, start + len(values), dtype=np.int32))
        wrong = _differ(values, colours, coefficients)
        if wrong.any():
            i, j = np.argwhere(wrong)[0].tolist()
            _refuse(algebra, least, lambda x, y: matrix[x, y], (start + i, j), colours[i, j])
        strays += _strays(values, colours, coefficients)
    return _mean(algebra, coefficients, strays)


def _read_function(algebra: Arithmetic, least: Pairs, entry: Any) -> np.ndarray | Ratios:
    """Evaluate a function at the representatives, and check it on further pairs.

    Checking all n² pairs would defeat the purpose for large n. There the check takes two more
    pairs of each colour, and a sample of the diagonal and of a few rows.
    """
    coefficients = _evaluate(entry, *least)
    xs, ys, colours = _pairs_to_check(algebra, *least)
    values = _evaluate(entry, xs, ys)
    (wrong,) = np.nonzero(_differ(values, colours, coefficients))
    if len(wrong):
        _refuse(algebra, least, entry, (int(xs[wrong[0]]), int(ys[wrong[0]])), colours[wrong[0]])
    if algebra.order > _EXHAUSTIVE_ORDER:
        return coefficients
    return _mean(algebra, coefficients, _strays(values, colours, coefficients))


def _strays(values: np.ndarray, colours: np.ndarray, coefficients: np.ndarray) -> Strays:
    other = values != coefficients[colours]
    return Counter(zip(colours[other].tolist(), values[other].tolist(), strict=True))


def _mean(algebra: Arithmetic, coefficients: np.ndarray, strays: Strays) -> np.ndarray | Ratios:
    if not strays:
        return coefficients
    usual, sizes = rationals(coefficients).tolist(), algebra.squared_norms.tolist()
    means = np.array(usual, dtype=object)
    for (colour, value), count in strays.items():
        means[colour] += (Fraction(value) - usual[colour]) * count / sizes[colour]
    return Ratios.of(means)


def _read_projection(algebra: Arithmetic, source: Any) -> np.ndarray | Ratios:
    """Serve any algebra that has its matrices, by d inner products."""
    entries = dense_entries(source, algebra.order)
    if algebra.coherent:  # Its coefficients are entries, and stay exact.
        colours = algebra.matrix(np.arange(algebra.dimension))
        least = np.divmod(np.unique(colours, return_index=True)[1], algebra.order)
        return _read_matrix(algebra, least, entries, colours.__getitem__)
    matrix = entries.astype(float)
    basis = (algebra.matrix(np.eye(1, algebra.dimension, k)[0]) for k in range(algebra.dimension))
    coefficients = np.array([np.vdot(b, matrix) for b in basis]) / algebra.norms**2
    require_near(matrix, algebra.matrix(coefficients), DOUBLE.decomposition)
    return coefficients


def dense_entries(source: Any, order: int) -> np.ndarray:
    """Return a dense or sparse matrix, or a function of (i, j), as an array."""
    if callable(source):
        source = _evaluate(source, *np.indices((order, order)).reshape(2, -1)).reshape(order, -1)
    return number_array(source.toarray() if sp.issparse(source) else source)


def require_near(matrix: np.ndarray, projection: np.ndarray, tolerance: float) -> None:
    """Raise unless a matrix is its projection on the algebra, within a share of its norm."""
    rest = matrix - projection
    if np.linalg.norm(rest) > tolerance * np.linalg.norm(matrix):
        place = divmod(int(abs(rest).argmax()), len(rest))
        raise NotInvariantError(
            f"the matrix does not lie in the algebra: entry {place} is {matrix[place]:.9g}, and "
            f"that of the nearest element is {projection[place]:.9g}"
        )


def _pairs_to_check(algebra: Arithmetic, first: np.ndarray, second: np.ndarray) -> Any:
    n = algebra.order
    if n <= _EXHAUSTIVE_ORDER:
        return (*np.indices((n, n)).reshape(2, -1), algebra.rows(np.arange(n)).ravel())
    random = np.random.default_rng(0)
    diagonal = random.permutation(n)[:_SAMPLE]
    (loops,) = np.nonzero(first == second)
    # The least pair of each colour begins at the least point of a fibre.
    order, row = np.argsort(bases := first[loops]), algebra.rows(bases[:1])[0]
    fibre = order[np.searchsorted(bases[order], first[algebra.transposed[row]])]
    parts = [(diagonal, diagonal, loops[fibre[diagonal]])]
    for label in np.repeat(np.arange(len(loops)), 2):
        x = random.choice(np.flatnonzero(fibre == label))
        shuffled = random.permutation(n)
        row = algebra.rows(np.array([x]))[0]
        one_of_each = shuffled[np.unique(row[shuffled], return_index=True)[1]]
        ys = np.concatenate([one_of_each, shuffled[: _SAMPLE // (2 * len(loops))]])
        parts.append((np.full(len(ys), x), ys, row[ys]))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def _evaluate(entry: Callable[[int, int], Any], xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    try:
        values = list(map(entry, xs.tolist(), ys.tolist()))
    except (AttributeError, TypeError) as error:
        error.add_note(
            "The function gets the numbers of a row and a column. The object with the number i "
            "is group.points[i]."
        )
        raise
    return number_array(values, "the function's values")


def _differ(values: np.ndarray, colours: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    expected = coefficients[colours]
    if "f" in (values.dtype.kind, coefficients.dtype.kind):
        return abs(values - expected) > DOUBLE.equality * largest(coefficients)
    return values != expected


def _refuse(
    algebra: Arithmetic, least: Pairs, entry: Any, pair: tuple[int, int], colour: int
) -> NoReturn:
    like = int(least[0][colour]), int(least[1][colour])
    raise NotInvariantError(
        f"the data is not invariant: entry {like} is {entry(*like)} and entry {pair} is "
        f"{entry(*pair)}, but {algebra.explain_difference(entry, pair)}"
    )
