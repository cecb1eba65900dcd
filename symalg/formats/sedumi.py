"""SeDuMi files: minimise c·x over Ax = b, with x in the product of cones K.

x holds K.f free and K.l nonnegative entries, the second-order cones K.q, the rotated ones K.r,
and a full matrix for each order in K.s.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from symalg.errors import FormatError
from symalg.formats.matlab import parse_matlab
from symalg.formats.text import FilePath, check_declared
from symalg.problems.cone import Block, Kind
from symalg.problems.data import ExactData, ProblemData
from symalg.problems.problem import Problem
from symalg.runtime.memory import require_memory

_FIELDS = "flqrs"
_UNSUPPORTED = {
    "xcomplex": "complex variables",
    "scomplex": "complex semidefinite blocks",
    "ycomplex": "complex constraints",
    "z": "complex semidefinite blocks",
    "e": "exponential cones",
    "ep": "exponential cones",
    "ed": "exponential cones",
    "p": "power cones",
}
_BYTES_PER_ENTRY = 200


class _Cone(NamedTuple):
    field: str
    size: int

    @property
    def length(self) -> int:
        """How many entries of x it takes."""
        return self.size**2 if self.field == "s" else self.size

    @property
    def block(self) -> Block:
        kind = {"f": Kind.FREE, "l": Kind.NONNEGATIVE}.get(self.field, Kind.SYMMETRIC)
        return Block(kind, max(self.size - 1, 2) if self.field == "r" else self.size)


def parse_sedumi(path: FilePath, data: bytes) -> Problem:
    """Return the problem in a MATLAB file with the variables A (or At), b, c and K."""
    variables = _variables(path, parse_matlab(path, data))
    name = "At" if "At" in variables else "A"
    matrix = _matrix(path, variables, name)
    matrix = matrix.T if name == "At" else matrix
    cost, rhs = (_matrix(path, variables, vector) for vector in "cb")
    if "K" in variables:
        cones = _cones(path, variables["K"])
    else:
        cones = [_Cone("l", math.prod(cost.shape))]
    length = sum(cone.length for cone in cones)
    if not length:
        raise FormatError(path, "the problem has no variables")
    if 0 in matrix.shape:
        matrix = sp.coo_array((0, length))
    elif matrix.shape[1] != length:
        matrix = matrix.T
    if matrix.shape[1] != length:
        raise FormatError(
            path,
            f"K describes {length:,} variables, and {name} is {{:,}} × {{:,}}".format(
                *variables[name].shape
            ),
        )
    count = matrix.shape[0]
    rows = count + sum(cone.block.size for cone in cones)
    check_declared(path, rows, 3 * (matrix.nnz + cost.nnz + rhs.nnz), "constraints and rows")
    cost_at, cost_values = _vector(path, cost, "c", length)
    right = np.bincount(*_vector(path, rhs, "b", count), minlength=count).astype(float)
    owners = np.concatenate([np.zeros(len(cost_at), dtype=np.int64), matrix.row + 1])
    source, positions, scale = _placed(path, cones, np.concatenate([cost_at, matrix.col]))
    owners, values = owners[source], np.concatenate([cost_values, matrix.data])[source]
    blocks = [cone.block for cone in cones]
    problem = ProblemData.from_triplets(blocks, owners, positions, values * scale, right, sign=-1)
    exact = partial(_exact, (owners, *positions), values, scale, right)
    return Problem.from_data(problem.with_exact(exact))


def _variables(path: FilePath, variables: dict[str, Any]) -> dict[str, Any]:
    """Return the problem's variables, be they the file's own or the fields of one structure."""
    if "blk" in variables and "K" not in variables:
        raise FormatError(path, "this is SDPT3's format (blk, At, C, b); SeDuMi's has A, b, c, K")
    spellings = {"a": "A", "at": "At", "b": "b", "c": "c", "k": "K"}
    for scope in (variables, *(v for v in variables.values() if isinstance(v, dict))):
        found = {spellings[n.lower()]: v for n, v in scope.items() if n.lower() in spellings}
        found |= {n: v for n, v in scope.items() if n in spellings.values()}
        if ("A" in found or "At" in found) and "b" in found and "c" in found:
            return found
    names = ", ".join(map(repr, list(variables)[:10])) or "nothing"
    raise FormatError(path, f"a SeDuMi file holds A (or At), b, c and K; this one holds {names}")


def _matrix(path: FilePath, variables: dict[str, Any], name: str) -> Any:
    value = variables[name]
    if value is None or isinstance(value, dict):
        raise FormatError(path, f"{name} is not a matrix of numbers")
    if sp.issparse(value):
        at, values = value.coords, value.data
    else:
        require_memory(_BYTES_PER_ENTRY * int(np.count_nonzero(value)), f"{path}: {name}")
        at = np.nonzero(value)
        values = value[at]
    if not np.isfinite(values).all():
        raise FormatError(path, f"{name} holds NaN or infinity")
    if values.imag.any():
        raise FormatError(path, f"{name} is complex; complex data is not supported in these files")
    return sp.coo_array((values.real.astype(float), at), shape=value.shape)


def _vector(path: FilePath, matrix: Any, name: str, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the places and values of the entries, column by column. [] and 0 mean zero."""
    size = math.prod(matrix.shape)
    if size != length and (size > 1 or matrix.data.any()):
        raise FormatError(path, f"{name} has {size:,} entries, and should have {length:,}")
    used = matrix.data != 0
    return (matrix.col.astype(np.int64) * matrix.shape[0] + matrix.row)[used], matrix.data[used]


def _cones(path: FilePath, fields: Any) -> list[_Cone]:
    if not isinstance(fields, dict):
        raise FormatError(path, "K is not a structure")
    named = {f"K.{name}": value for name, value in fields.items()}
    for name, meaning in _UNSUPPORTED.items():
        if name in fields and _matrix(path, named, f"K.{name}").data.any():
            raise FormatError(path, f"K.{name} declares {meaning}, which are not supported")
    cones = []
    for field in filter(fields.__contains__, _FIELDS):
        sizes = [size for size in _matrix(path, named, f"K.{field}").data.tolist() if size]
        least = 2 if field == "r" else 1
        if wrong := [size for size in sizes if not (size.is_integer() and least <= size < 2**31)]:
            raise FormatError(
                path, f"K.{field} holds {wrong[0]:.15g}, which is no size of that cone"
            )
        cones += [_Cone(field, int(size)) for size in sizes]
    if sum(cone.block.size for cone in cones) >= 2**31:
        raise FormatError(path, "the cones in K have more than 2^31 rows")
    return cones


def _placed(
    path: FilePath, cones: list[_Cone], variable: np.ndarray
) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """Spread coefficients of x over the blocks: return their numbers, positions and factors.

    Only the symmetric part of a matrix counts. A second-order cone is the image of the
    semidefinite matrices X under x_0 = tr X, x_i = 2 X_0i. A rotated one, 2 x_0 x_1 ≥ Σ x_i², is
    their image under x_0 = X_00, x_1 = 2 (tr X - X_00), x_(i+1) = 2 X_0i.
    """
    starts = np.cumsum([0] + [cone.length for cone in cones])
    block = np.searchsorted(starts, variable, side="right") - 1
    at = variable - starts[block]
    order = np.array([cone.block.size for cone in cones])[block]
    second_order, rotated, matrix = (
        np.array([cone.field == field for cone in cones])[block] for field in "qrs"
    )
    first, second = np.where(matrix, np.divmod(at, order), at)
    row = np.where(second_order | rotated, rotated & (at == 1), np.minimum(first, second))
    column = np.maximum(first, second) - (rotated & (at > 1))
    scale = np.where(matrix & (row != column), 0.5, np.where(rotated & (at == 1), 2.0, 1.0))
    # A coefficient of a trace runs down the diagonal from its first place.
    copies = np.where((second_order & (at == 0)) | (rotated & (at == 1)), order - row, 1)
    require_memory(_BYTES_PER_ENTRY * int(copies.sum()), f"{path}: the problem's entries")
    source = np.repeat(np.arange(len(at)), copies)
    step = np.arange(len(source)) - (np.cumsum(copies) - copies)[source]
    return source, (block[source], row[source] + step, column[source] + step), scale[source]


def _exact(
    places: tuple[np.ndarray, ...], values: np.ndarray, scale: np.ndarray, rhs: np.ndarray
) -> ExactData:
    """Return the data with mirror entries averaged without rounding."""
    sums: defaultdict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    columns = (array.tolist() for array in (*places, values, scale))
    for *place, value, factor in zip(*columns, strict=True):
        sums[tuple(place)] += Fraction(value) * Fraction(factor)
    entries = [(i, k, row, column, value) for (i, k, row, column), value in sums.items() if value]
    return ExactData(entries, [Fraction(value) for value in rhs.tolist()])
