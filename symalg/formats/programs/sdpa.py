"""Reading SDPA files, sparse and dense.

A file states: minimise c·x over Σ x_i F_i - F_0 ⪰ 0. That is the dual side of the `Problem`
which maximises ⟨F_0, X⟩ over ⟨F_i, X⟩ = c_i.
"""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from symalg.errors import FormatError
from symalg.formats.plain import numbers
from symalg.formats.plain.text import COMMENTS, SEPARATORS, Text, shown
from symalg.formats.programs.sdpa_header import Header, read_header
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.data import ExactData, ProblemData
from symalg.problems.problem import Problem

_INTEGER_SECTION = re.compile(rb"\*[ \t]*INTEGERS?[ \t*]*$", re.IGNORECASE | re.MULTILINE)
_RANK_SECTION = re.compile(rb"\*[ \t]*RANK[ -]?1[ \t*]*$", re.IGNORECASE | re.MULTILINE)
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_LAYOUT = "five numbers (matrix, block, row, column, value)"
_CONVINCING_PAIRS = 10

_Index = np.ndarray | slice


class _Body(NamedTuple):
    """Entries as rows (matrix, block, row, column) from 0, with their values as floats.

    ``exact`` gives both without rounding, and so with the entries too small for a float. An entry
    that differs from its mirror image by rounding is their mean, as in an inner product.
    """

    positions: np.ndarray
    values: np.ndarray
    exact: Callable[[], tuple[np.ndarray, np.ndarray]]


def parse_sdpa(text: Text, dense: bool | None = None) -> Problem:
    """Return the problem in an SDPA text; ``dense`` is guessed if it is None.

    Examples
    --------
    >>> parse_sdpa(Text("example", b"1\\n1\\n2\\n1\\n0 1 1 2 1\\n1 1 1 1 1\\n1 1 2 2 1"))
    Problem(maximize, 1 constraint, blocks 2)
    """
    _refuse_sections(text)
    bare = text.uncommented(b'"', b"*", b"=", b"!", *COMMENTS).with_decimal_points()
    header = read_header(bare.spaced(SEPARATORS + b"{}()[]"))
    if dense is None:
        body = _either_body(
            header, braced=bare.data.rfind(b"{") >= len(bare.data) - len(header.body.data)
        )
    else:
        body = _dense_body(header) if dense else _sparse_body(header)
    _refuse_vanished(text, header, body)
    matrix, block, row, column = body.positions.T
    if (last := int(matrix.max(initial=0))) < len(header.rhs):
        text.warn(
            f"no matrix after number {last} of {len(header.rhs)} has an entry; was the file cut "
            "short?"
        )
    data = ProblemData.from_triplets(
        header.blocks, matrix, (block, row, column), body.values, header.rhs, stated_as_dual=True
    )
    return Problem.from_data(data.with_exact(partial(_exact, header, body)))


def _exact(header: Header, body: _Body) -> ExactData:
    positions, values = body.exact()
    listed = zip(*positions.T.tolist(), map(Fraction, values.tolist()), strict=True)
    rhs = numbers.exact(header.costs, header.rhs).tolist()
    return ExactData([entry for entry in listed if entry[4]], [Fraction(value) for value in rhs])


def _refuse_vanished(text: Text, header: Header, body: _Body) -> None:
    """Refuse a matrix that is not zero, but would be in floating point."""
    empty = np.bincount(body.positions[body.values != 0, 0], minlength=len(header.rhs) + 1) == 0
    if empty.any() and _may_hold_tiny(header.body.data):
        positions, values = body.exact()
        for matrix in positions[empty[positions[:, 0]] & (values != 0), 0][:1]:
            raise text.error(
                f"every entry of matrix {matrix} is too small for floating point; "
                "scale it nearer to 1"
            )


def _may_hold_tiny(data: bytes) -> bool:
    """A number below 1e-323 has an exponent of three digits, or is very long."""
    shapes = data.translate(_DIGITS_AS_ZEROS)
    return b"-000" in shapes or b"0" * 200 in shapes


def _refuse_sections(text: Text) -> None:
    """Refuse the extensions that look like comments and change the problem."""
    for section, meaning in (
        (_INTEGER_SECTION, "integer variables"),
        (_RANK_SECTION, "rank-one constraints"),
    ):
        for match in section.finditer(text.data):
            if not text.data[text.data.rfind(b"\n", 0, match.start()) + 1 : match.start()].strip():
                raise text.error(
                    f"the section {shown(match[0].strip())} declares {meaning}, which are not "
                    "supported; delete it to solve the continuous relaxation",
                    text.line_at(match.start()),
                )


def _either_body(header: Header, braced: bool) -> _Body:
    """Read entries where the lines are entries, unless braces show whole matrices."""
    first = header.body.first()
    like_entries = first is None or len(first.content.split(None, 5)) == 5
    readers = (_dense_body, _sparse_body) if braced else (_sparse_body, _dense_body)
    try:
        return readers[0](header)
    except FormatError as error:
        try:
            body = readers[1](header)
        except FormatError:
            raise error from None
        # Faulty entries can pass for matrices by chance, but hardly for symmetric ones.
        if like_entries and not braced and header.mirrored_pairs < _CONVINCING_PAIRS:
            hint = "if the lines are rows of dense matrices, use --format sdpa-dense"
            raise header.body.error(f"{error.reason}; {hint}", error.line) from None
        return body


def _sparse_body(header: Header) -> _Body:
    text = header.body
    rows = numbers.table(text, 5, _LAYOUT)
    positions = numbers.integers(text, rows[:, :4], "the index") - [0, 1, 1, 1]
    values = rows[:, 4].copy()
    _check_ranges(header, positions)
    lower = positions[:, 2] > positions[:, 3]
    positions[lower, 2:] = positions[lower, :1:-1]
    kept, mirrors = _without_mirrors(text, positions, values, lower)
    positions = positions[kept]
    return _Body(
        positions, values[kept], partial(_exact_sparse, text, positions, values, kept, mirrors)
    )


def _exact_sparse(
    text: Text, positions: np.ndarray, values: np.ndarray, kept: _Index, mirrors: _Index
) -> tuple[np.ndarray, np.ndarray]:
    exact = numbers.exact(text, values, 4, 5)
    return positions, _means(exact[kept], exact[mirrors])


def _means(values: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
    if not (unequal := values != mirrored).any():
        return values
    means = values.astype(object)
    means[unequal] = (means[unequal] + mirrored[unequal].astype(object)) * Fraction(1, 2)
    return means


def _check_ranges(header: Header, positions: np.ndarray) -> None:
    matrix, block, row, column = positions.T
    count, blocks = len(header.rhs), header.blocks

    def refuse(wrong: np.ndarray, reason: Callable[[int], str]) -> None:
        if wrong.any():
            k = int(wrong.argmax())
            raise header.body.error(reason(k), header.body.line_of_row(k))

    def entry(k: int) -> str:
        return f"entry ({row[k] + 1}, {column[k] + 1})"

    refuse(
        matrix < 0,
        lambda k: (
            f"the matrix number {matrix[k]} is negative; indicator constraints are not supported"
        ),
    )
    refuse(matrix > count, lambda k: f"matrix {matrix[k]} is not among 0 to {count}")
    refuse(
        (block < 0) | (block >= len(blocks)),
        lambda k: f"block {block[k] + 1} is not among 1 to {len(blocks)}",
    )
    size = np.array([b.size for b in blocks])[block]
    refuse(
        (np.minimum(row, column) < 0) | (np.maximum(row, column) >= size),
        lambda k: f"{entry(k)} is outside block {block[k] + 1}, whose rows are 1 to {size[k]}",
    )
    refuse(
        (row != column) & ~np.array([b.is_matrix for b in blocks])[block],
        lambda k: f"{entry(k)} is off the diagonal of the diagonal block {block[k] + 1}",
    )


def _without_mirrors(
    text: Text, positions: np.ndarray, values: np.ndarray, lower: np.ndarray
) -> tuple[_Index, _Index]:
    """Return all entries but those that repeat another, and for each its mirror image or itself."""
    # Equal positions have equal keys even if these overflow, and one sort is quicker than five.
    radix = np.uint64((positions.max(initial=0) + 1) | 1)
    keys = positions.view(np.uint64) @ radix ** np.arange(3, -1, -1, dtype=np.uint64)
    if np.diff(np.sort(keys)).all():
        return slice(None), slice(None)
    order = np.lexsort((lower, *positions.T[::-1]))
    same = (np.diff(positions[order], axis=0) == 0).all(axis=1)
    earlier, later = order[:-1][same], order[1:][same]
    twice = lower[earlier] == lower[later]
    wrong = twice | (values[earlier] != values[later])
    if wrong.any():
        k = int(np.where(wrong, np.maximum(earlier, later), len(values)).argmin())
        first, second = sorted(text.line_of_row(row) for row in (earlier[k], later[k]))
        matrix, block, row, column = positions[later[k]] + [0, 1, 1, 1]
        entry = f"entry ({row}, {column}) of block {block} of matrix {matrix}"
        if twice[k]:
            raise text.error(
                f"{entry} is given twice, first on line {first}; programs disagree on "
                "whether the second adds to the first or replaces it",
                second,
            )
        raise text.error(f"{entry} differs from its mirror image; see also line {first}", second)
    mirrors = np.arange(len(values))
    mirrors[earlier] = later
    return np.delete(np.arange(len(values)), later), np.delete(mirrors, later)


def _dense_body(header: Header) -> _Body:
    text, length, count = header.body, header.dense_length, len(header.rhs) + 1
    values = numbers.stream(text)
    if len(values) != count * length:
        raise text.error(
            f"{count:,} dense matrices with these blocks have {count * length:,} entries, "
            f"and the file has {len(values):,}"
        )
    for k, places in enumerate(_dense_places(header)):
        if header.blocks[k].is_matrix:
            _check_symmetric(text, values, places, k)
    positions, own, _ = _dense_entries(header, values != 0)
    return _Body(positions, values[own], partial(_exact_dense, header, values))


def _exact_dense(header: Header, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    exact = numbers.exact(header.body, values)
    positions, own, mirrors = _dense_entries(header, exact != 0)
    return positions, _means(exact[own], exact[mirrors])


def _dense_places(header: Header) -> Iterator[np.ndarray]:
    """Yield, for each block, where its entries in every matrix stand among all the numbers."""
    count, start = len(header.rhs) + 1, 0
    places = np.arange(count * header.dense_length).reshape(count, -1)
    for block in header.blocks:
        width = block.size ** (1 + block.is_matrix)
        yield places[:, start : start + width].reshape(count, *block.shape)
        start += width


def _dense_entries(header: Header, nonzero: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the positions in use, their places among the numbers, and those of their mirrors."""
    parts = []
    for k, places in enumerate(_dense_places(header)):
        row = column = np.arange(places.shape[1])
        own = mirrors = places
        if header.blocks[k].is_matrix:
            row, column = np.triu_indices(len(row))
            own, mirrors = places[:, row, column], places[:, column, row]
        matrix, at = np.nonzero(nonzero[own] | nonzero[mirrors])
        positions = np.column_stack([matrix, np.full_like(at, k), row[at], column[at]])
        parts.append((positions, own[matrix, at], mirrors[matrix, at]))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def _check_symmetric(text: Text, values: np.ndarray, places: np.ndarray, block: int) -> None:
    halves = values[places] / 2
    allowed = DOUBLE.equality * abs(halves).max(axis=(1, 2), keepdims=True)
    for matrix, i, j in np.argwhere(abs(halves - halves.transpose(0, 2, 1)) > allowed)[:1]:
        raise text.error(
            f"block {block + 1} of matrix {matrix} is not symmetric: entry ({i + 1}, {j + 1}) is "
            f"{values[places[matrix, i, j]]} and its mirror image {values[places[matrix, j, i]]}",
            numbers.line_of_field(text, places[matrix, j, i]),
        )
