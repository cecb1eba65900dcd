import gzip
import io
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from symalg.errors import FormatError, TooLargeError
from symalg.formats import text
from symalg.formats.problems import read_problem, write_problem
from symalg.problems.cone import Block, Kind
from tests.outside import csdp_optimum

A = np.array([[0, 1, 1, 0, 0, 1], [1, 0, 0, 3, 1, 0]])
SMALL = {"A": A, "b": [1, 2], "c": [0, 1, 1, 2, 0, 1], "K": {"f": 1, "l": 1, "q": 0, "s": 2}}


def matlab(variables, **options):
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, {k: v for k, v in variables.items() if v is not None}, **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "contents",
    [
        matlab(SMALL),
        gzip.compress(matlab(SMALL, do_compression=True, oned_as="column")),
        matlab(
            SMALL | {"A": A.T.astype(np.uint8), "note": "text", "cell": np.array([1, "a"], object)}
        ),
        matlab(SMALL | {"A": None, "At": sp.csc_array(A.T * 1.0)}),
        matlab(SMALL | {"A": A + 0j, "c": None, "C": sp.csc_array([SMALL["c"]]) * 1.0}),
        matlab({"model": SMALL}),
    ],
    ids=["plain", "packed", "transposed", "At", "C", "structure"],
)
def test_only_the_symmetric_part_of_the_data_counts(contents, saved):
    data = read_problem(saved(contents)).data
    assert (data.sign, data.stated_as_dual) == (-1, False)
    assert data.blocks == (
        Block(Kind.FREE, 1),
        Block(Kind.NONNEGATIVE, 1),
        Block(Kind.SYMMETRIC, 2),
    )
    assert data.objective.tolist() == [0, 1, 1, 1, 1]
    assert data.constraints.toarray().tolist() == [[0, 1, 1, 0, 1], [1, 0, 0, 2, 0]]
    assert data.rhs.tolist() == [1, 2]


def test_mirror_entries_are_averaged_exactly(saved):
    contents = matlab({"A": [[0, 1, 2.0**-80, 0]], "b": 1, "c": [], "K": {"s": 2}})
    exact = read_problem(saved(contents)).data.exact()
    assert exact.entries == [(1, 0, 0, 1, (1 + Fraction(1, 2**80)) / 2)]


@pytest.mark.parametrize(
    ("cone", "rows", "rhs", "cost", "optimum"),
    [
        ({"q": 4}, np.eye(4)[1:], [2, -3, 6], [1, 0, 0, 0], 7),
        ({"q": 3}, np.eye(3)[:1], [2], [0, 3, -4], -10),
        ({"q": [1, 2]}, [[1, 1, 0]], [2], [1, 0, 1], -2),
        ({"r": 4}, np.eye(4)[1:], [2, 3, 4], [1, 0, 0, 0], 6.25),
        ({"r": 4}, np.eye(4)[2:], [3, 4], [1, 2, 0, 0], 10),
        ({"r": 2}, [[1, 1]], [3], [1, -1], -3),
        (
            {"l": 1, "q": 2, "r": 3, "s": 1},
            np.eye(7)[[0, 2, 4, 5, 6]],
            [1, 2, 1, 2, 5],
            [1] * 7,
            15,
        ),
    ],
)
def test_second_order_cones_keep_their_optimum(cone, rows, rhs, cost, optimum, saved, tmp_path):
    problem = read_problem(saved(matlab({"A": rows, "b": rhs, "c": cost, "K": cone})))
    sign = write_problem(problem, tmp_path / "problem")
    assert sign * csdp_optimum(tmp_path / "problem") == pytest.approx(optimum, abs=1e-6)


def with_byte(data, position, value):
    return data[:position] + bytes([value]) + data[position + 1 :]


@pytest.mark.parametrize(
    ("contents", "reason"),
    [
        (matlab(SMALL | {"K": {"s": 3}}), "K describes 9 variables"),
        (matlab(SMALL | {"K": {"l": 2, "s": 2, "scomplex": 1}}), "complex semidefinite"),
        (matlab(SMALL | {"K": {"l": 3, "e": 1}}), "exponential"),
        (matlab(SMALL | {"K": {"s": -2}}), "K.s holds -2"),
        (matlab(SMALL | {"K": {"s": 1e12}}), "K.s holds 1000000000000"),
        (matlab(SMALL | {"K": 3}), "K is not a structure"),
        (matlab(SMALL | {"A": A * 1j}), "A is complex"),
        (matlab(SMALL | {"A": "text"}), "A is not a matrix"),
        (matlab(SMALL | {"b": [1, np.nan]}), "b holds NaN"),
        (matlab(SMALL | {"b": [1, 2, 3]}), "b has 3 entries"),
        (matlab(SMALL | {"b": None}), "this one holds 'A', 'c', 'K'"),
        (matlab({"blk": 1}), "SDPT3"),
        (b"MATLAB 7.3 MAT-file".ljust(512), "v7.3"),
        (matlab(SMALL)[:-20], "cut short"),
        (with_byte(matlab({"A": np.eye(2)}), -40, 14), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults(contents, reason, saved):
    with pytest.raises(FormatError, match=reason):
        read_problem(saved(contents))


def test_unpacking_stops_at_a_share_of_the_memory(saved, monkeypatch):
    monkeypatch.setattr(text, "memory_limit", lambda: 10**6)
    with pytest.raises(TooLargeError):
        read_problem(saved(matlab({"A": np.zeros((400, 400))}, do_compression=True)))
