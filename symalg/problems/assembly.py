"""Checking a user's matrices and assembling them into `ProblemData`."""

import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra.numbers import floats, number_array, rationals, sums
from symalg.errors import InputError
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.cone import Block, Kind
from symalg.problems.data import ExactData, Factors, ProblemData

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class LowRank:
    """The real symmetric matrix Σ weights[r] v_r v_rᵀ, where v_r are the columns of ``vectors``.

    A single vector stands for one column, and the weights default to 1.
    """

    vectors: Any
    weights: Any = None


def assemble(
    maximize: Any,
    minimize: Any,
    equalities: list[tuple[Any, Any]],
    inequalities: list[tuple[Any, Any]],
    free: set[int],
    offset: float,
) -> tuple[ProblemData, Callable[[list[np.ndarray]], Any]]:
    """Return the data, and the function that gives a list of blocks the objective's shape."""
    if (maximize is None) == (minimize is None):
        raise InputError("give exactly one of maximize= and minimize=")
    objective = minimize if maximize is None else maximize
    listed = _is_block_list(objective)
    names = ["the objective"]
    names += [f"equality {i}" for i in range(len(equalities))]
    names += [f"inequality {i}" for i in range(len(inequalities))]
    matrices, rhs = [objective], []
    for name, pair in zip(names[1:], equalities + inequalities, strict=True):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"{name} is not a pair (matrix, right-hand side)")
        matrices.append(pair[0])
        rhs.append(real_number(pair[1], f"the right-hand side of {name}"))

    count = len(objective) if listed else 1
    rows = []
    for name, matrix in zip(names, matrices, strict=True):
        parts = matrix if listed else [matrix]
        if not isinstance(parts, list | tuple) or len(parts) != count:
            raise InputError(f"{name} must be a list of {count} blocks, like the objective")
        labels = [f"block {k} of {name}" for k in range(count)] if listed else [name]
        rows.append([_checked(part, label) for part, label in zip(parts, labels, strict=True)])
    blocks = [_block(k, [row[k] for row in rows], names, k in free) for k in range(count)]
    if unknown := free - set(range(count)):
        raise InputError(f"free= names block {unknown.pop()}, but there are {count} blocks")

    sign = -1 if maximize is None else 1
    data = _collect(blocks, rows, rhs, len(inequalities), sign, real_number(offset, "the offset"))
    return data, partial(_shaped, count if listed else None)


def real_number(value: Any, name: str) -> Fraction:
    """Return a finite real number as the rational that it is."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if isinstance(value, complex) and value.imag == 0:
        value = value.real
    try:
        return Fraction(number_array(value).reshape(()).item())
    except ValueError:
        raise InputError(
            f"{name} must be a finite real number, rational or float, not {value!r}"
        ) from None


def _shaped(count: int | None, blocks: list[np.ndarray]) -> Any:
    return blocks[0] if count is None else blocks[:count]


def _is_block_list(value: Any) -> bool:
    """Tell a list of blocks from one matrix written as nested lists."""
    return isinstance(value, list | tuple) and any(
        not isinstance(part, list | tuple | Number) for part in value
    )


def _numbers(value: Any, name: str) -> np.ndarray:
    try:
        array = np.asarray(value)
        numbers = array.astype(complex if array.dtype.kind == "c" else float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is not an array of numbers") from None
    if array.dtype.kind in "US":
        raise InputError(f"{name} is not an array of numbers")
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} holds NaN or infinity")
    if array.dtype.kind == "c":
        return numbers
    try:
        return number_array(value, name).copy()
    except InputError:  # Such as √2 from SymPy, which only a float can hold.
        log.warning("%s is rounded to floats; a proof will be about those", name)
        return numbers


@dataclass(frozen=True)
class _Explicit:
    """The nonzero entries of one block, at positions in the terms of `Entries`.

    If these had to be summed or made symmetric, ``stated`` lists the entries as they were given.
    """

    shape: tuple[int, ...]
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    is_complex: bool = False
    stated: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None


def _checked(part: Any, name: str) -> _Explicit | LowRank | None:
    if part is None:
        return None
    if isinstance(part, LowRank):
        return _checked_factors(part, name)
    stated = None
    if sp.issparse(part) and part.ndim == 2:
        matrix, stated = _sparse(part, name)
    else:
        matrix = _numbers(part.toarray() if sp.issparse(part) else part, name)
    if matrix.ndim == 1:
        if matrix.dtype.kind == "c":
            raise InputError(f"{name} is a vector, and must be real")
        (used,) = np.nonzero(matrix)
        return _Explicit(matrix.shape, used, used, matrix[used])
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} has shape {matrix.shape}; a block is a vector or a square matrix")
    rows, columns = (np.asarray(index) for index in matrix.nonzero())
    if not len(rows):
        return _Explicit(matrix.shape, rows, columns, np.zeros(0), matrix.dtype.kind == "c", stated)
    values, mirrored = matrix[rows, columns], matrix[columns, rows].conj()
    difference = abs(values * 1.0 - mirrored * 1.0)
    if difference.max() > DOUBLE.equality * abs(values * 1.0).max():
        i, j = rows[difference.argmax()], columns[difference.argmax()]
        raise InputError(
            f"{name} is not {'Hermitian' if matrix.dtype.kind == 'c' else 'symmetric'}: "
            f"entry ({i}, {j}) is {matrix[i, j]} and entry ({j}, {i}) is {matrix[j, i]}"
        )
    if stated is None and (values != mirrored).any():
        stated = rows, columns, values
    if matrix.dtype.kind == "c":
        values = np.where(rows <= columns, values.real, -values.imag)
        return _Explicit(matrix.shape, rows, columns, values, True, stated)
    upper = rows <= columns
    return _Explicit(matrix.shape, rows[upper], columns[upper], values[upper], False, stated)


def _sparse(part: Any, name: str) -> tuple[sp.csr_array, Any]:
    """Return a sparse matrix, and its entries as given unless it holds them as they are."""
    listed = part.tocoo()
    rows, columns, values = listed.row, listed.col, _numbers(listed.data, name)
    if values.dtype != object:
        matrix = sp.csr_array((values, (rows, columns)), shape=part.shape)
        if matrix.nnz == len(values):
            return matrix, None
    if values.dtype.kind == "c":
        return matrix, (rows.copy(), columns.copy(), values)
    keys, place = np.unique(rows.astype(np.int64) * part.shape[1] + columns, return_inverse=True)
    totals = floats(sums(place, rationals(values), len(keys)))
    matrix = sp.csr_array((totals, np.divmod(keys, part.shape[1])), shape=part.shape)
    return matrix, (rows.copy(), columns.copy(), values)


def _checked_factors(part: LowRank, name: str) -> LowRank:
    vectors = _numbers(part.vectors, name)
    vectors = vectors[:, None] if vectors.ndim == 1 else vectors
    if vectors.ndim != 2:
        raise InputError(f"the vectors of {name} must be the columns of a matrix")
    weights = np.atleast_1d(_numbers(1 if part.weights is None else part.weights, name))
    if "c" in (vectors.dtype.kind, weights.dtype.kind):
        raise InputError(f"the factors of {name} must be real")
    if weights.shape not in ((1,), vectors.shape[1:]):
        raise InputError(f"{name} has {vectors.shape[1]} vectors and {weights.size} weights")
    return LowRank(vectors, np.broadcast_to(weights, vectors.shape[1:]))


def _block(k: int, parts: list[Any], names: list[str], free: bool) -> Block:
    """Return the kind and size on which all matrices agree for block ``k``."""
    shapes: dict[tuple[int, ...], str] = {}
    for part, name in zip(parts, names, strict=True):
        if part is not None:
            shape = (len(part.vectors),) * 2 if isinstance(part, LowRank) else part.shape
            shapes.setdefault(shape, name)
    if len(shapes) != 1:
        found = ", ".join(f"{shape} in {name}" for shape, name in shapes.items()) or "none"
        raise InputError(f"block {k} needs one shape, and has: {found}")
    (shape,) = shapes
    if shape[0] == 0:
        raise InputError(f"block {k} is empty")
    if len(shape) == 1:
        return Block(Kind.FREE if free else Kind.NONNEGATIVE, shape[0])
    if free:
        raise InputError(f"free= names block {k}, which is a matrix and not a vector")
    is_complex = any(isinstance(part, _Explicit) and part.is_complex for part in parts)
    return Block(Kind.HERMITIAN if is_complex else Kind.SYMMETRIC, shape[0])


def _collect(
    blocks: list[Block],
    rows: list[list[Any]],
    rhs: list[Fraction],
    slacks: int,
    sign: int,
    offset: Fraction,
) -> ProblemData:
    parts: list[tuple[int, int, _Explicit | LowRank]] = [
        (i, k, part) for i, row in enumerate(rows) for k, part in enumerate(row) if part is not None
    ]
    data = _floats(blocks, parts, rhs, sign, offset)
    if slacks:
        # A slack as large as its row keeps the errors independent of the row's scale.
        sizes = np.ldexp(1.0, np.frexp(data.row_norms[-slacks:])[1] - 1)
        for j, size in enumerate(sizes):
            slack = _Explicit((slacks,), np.array([j]), np.array([j]), np.array([size]))
            parts.append((len(rhs) - slacks + j + 1, len(blocks), slack))
        data = _floats([*blocks, Block(Kind.NONNEGATIVE, slacks)], parts, rhs, sign, offset)
    return data.with_exact(partial(_exact, parts, rhs, offset))


def _floats(
    blocks: list[Block], parts: list[Any], rhs: list[Fraction], sign: int, offset: Fraction
) -> ProblemData:
    pieces: list[Any] = [(np.zeros(0, dtype=np.int64),) * 5]
    low_rank = defaultdict(list)
    for i, k, part in parts:
        if isinstance(part, LowRank):
            vectors, weights = part.vectors.astype(float), part.weights.astype(float)
            if i and blocks[k].kind == Kind.SYMMETRIC:
                low_rank[k].append((vectors, weights, np.full(len(weights), i - 1)))
                continue
            part = _multiplied_out(vectors, weights)
        same = np.ones(len(part.rows), dtype=np.int64)
        pieces.append((same * i, same * k, part.rows, part.columns, floats(part.values)))
    matrix, block, row, column, values = map(np.concatenate, zip(*pieces, strict=True))
    factors = {
        k: Factors(*map(np.hstack, zip(*terms, strict=True))) for k, terms in low_rank.items()
    }
    return ProblemData.from_triplets(
        blocks,
        matrix,
        (block, row, column),
        values,
        floats(np.array(rhs, dtype=object)),
        sign=sign,
        offset=floats(np.array([offset])).item(),
        factors=factors,
    )


def _multiplied_out(vectors: np.ndarray, weights: np.ndarray) -> _Explicit:
    matrix = (vectors * weights) @ vectors.T
    rows, columns = np.nonzero(np.triu(matrix))
    return _Explicit(matrix.shape, rows, columns, matrix[rows, columns])


def _exact(parts: list[Any], rhs: list[Fraction], offset: Fraction) -> ExactData:
    rational = np.frompyfunc(Fraction, 1, 1)
    entries = []
    for i, k, part in parts:
        if isinstance(part, LowRank):
            part = _multiplied_out(rational(part.vectors), rational(part.weights))
        if part.stated is not None:
            entries += [(i, k, *at, value) for at, value in _hermitian_part(*part.stated).items()]
            continue
        listed = zip(part.rows.tolist(), part.columns.tolist(), part.values.tolist(), strict=True)
        entries += [(i, k, row, column, Fraction(value)) for row, column, value in listed]
    return ExactData(entries, rhs, offset)


def _hermitian_part(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> dict[tuple[int, int], Fraction]:
    """Return (A + A*)/2, which has the same inner product as A with every variable."""
    part: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
    for i, j, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
        low, high = sorted((i, j))
        part[low, high] += Fraction(value.real) / (1 + (i != j))
        if value.imag and i != j:
            part[high, low] += Fraction(value.imag) / (2 if i < j else -2)
    return {at: value for at, value in part.items() if value}
