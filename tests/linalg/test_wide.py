"""Wide numbers against Python's fractions."""

from fractions import Fraction

import numpy as np
import pytest

from symalg.linalg.wide import Wide
from symalg.linalg.wide.cholesky import Cholesky
from symalg.linalg.wide.congruence import Congruence, congruence_sum
from symalg.linalg.wide.sparse import Sparse

two_to = np.frompyfunc(lambda k: Fraction(2) ** int(k), 1, 1)


def random_fractions(seed, *shape, spread=0):
    """Return fractions with endless binary digits, some zeros, and sizes within 2^±spread."""
    random = np.random.default_rng(seed)
    above = random.integers(-(10**6), 10**6, shape) * (random.random(shape) > 0.1)
    powers = random.integers(-spread, spread + 1, shape)
    return above.astype(object) * Fraction(1, 999_983) * two_to(powers)


@pytest.mark.parametrize("bits", [53, 130, 600])
def test_each_entry_keeps_its_bits(bits):
    a, b = (random_fractions(seed, 60, spread=3000) for seed in (1, 2))
    x, y, unit = Wide.of(a, bits), Wide.of(b, bits), Fraction(4, 2**bits)
    assert (abs(x.fractions() - a) <= unit * abs(a)).all()
    assert (abs((x * y).fractions() - a * b) <= unit * abs(a * b)).all()
    assert (abs((x - y).fractions() - (a - b)) <= unit * (abs(a) + abs(b))).all()
    assert not (x - x).fractions().any()
    squares = (x.inverse_root().fractions() ** 2 * a)[a > 0]
    assert (abs(squares - 1) <= 4 * unit).all()


def test_floats_pass_through_unchanged():
    values = np.array([0.0, -1.0, 0.1, 2.0**20 + 0.5, 5e-324, -1.7e308, 1 - 2.0**-53])
    assert Wide.of(values, 63).fractions().tolist() == list(map(Fraction, values))
    with pytest.raises(FloatingPointError):
        Wide.of([np.nan], 63)


@pytest.mark.parametrize("shape", [(3, 4, 2), (14, 15, 13), (3, 1100, 3), (1, 3000, 1), (4, 0, 3)])
def test_products_do_not_mind_the_units_of_rows_and_columns(shape):
    rows, inner, columns = shape
    scales = [two_to(np.arange(n) * 37 % 501) for n in shape]
    a = random_fractions(1, rows, inner) * scales[0][:, None] * scales[1]
    b = random_fractions(2, inner, columns) * scales[2] / scales[1][:, None]
    error = abs((Wide.of(a, 150) @ Wide.of(b, 150)).fractions() - a @ b)
    assert (error <= np.outer(scales[0], scales[2]) * Fraction(4 * inner, 2**150)).all()


def test_the_largest_digits_are_summed_exactly():
    digits = np.full((4, 2048, 5), -(2**20), dtype=np.int32)
    digits[..., 0], digits[..., -1] = 0, 2**20 - 1
    x = Wide(digits)
    exact = 2048 * x[0, 0].fractions().item() ** 2
    assert (abs((x @ x.T).fractions() / exact - 1) < Fraction(1, 2**x.bits)).all()


@pytest.mark.parametrize("density", [0.03, 0.9])
def test_sparse_products(density):
    a = random_fractions(1, 20, 15) * (np.random.default_rng(0).random((20, 15)) < density)
    b = random_fractions(2, 15, 9)
    error = (Sparse.of(Wide.of(a, 120)) @ Wide.of(b, 120)).fractions() - a @ b
    assert abs(error).max() < Fraction(1, 2**112)


def test_a_sum_of_congruences_does_not_mind_units():
    order, parts = 37, []
    exact, norms = np.zeros((order, order), dtype=object), np.zeros(order, dtype=object)
    for seed, rows in enumerate([np.arange(order - 1), np.arange(1, order - 1, 3), np.arange(2)]):
        units = two_to(np.arange(5) * 1001 - 37 * seed)
        a = random_fractions(seed, len(rows), 5, spread=9) * two_to(rows * 83)[:, None] / units
        root = random_fractions(seed + 5, 5, 3) * units[:, None]
        exact[np.ix_(rows, rows)] += (a @ root) @ (a @ root).T
        norms[rows] += abs(a) @ abs(root).sum(axis=1)
        inner = Wide.of(np.tril(root @ root.T), 126)
        sizes = inner.diagonal().logarithms() / 2
        parts.append(Congruence(rows, Sparse.of(Wide.of(a, 200)), inner, sizes))
    error = np.tril(abs(congruence_sum(parts, order, 126).fractions() - exact))
    assert (error <= np.outer(norms, norms) * Fraction(1, 2**124)).all()


def test_long_sums_of_congruences_pass_their_carries_on():
    digits = np.full((1, 1, 8), 2**20 - 1, dtype=np.int32)
    digits[..., :2] = 0, 1
    x, copies = Wide(digits), 2**11
    part = Congruence(np.arange(1), Sparse.of(x), x, np.zeros(1) + 0.5)
    found = congruence_sum([part] * copies, 1, x.bits).fractions()
    assert abs(found / (copies * x.fractions() ** 3) - 1) < Fraction(1, 2**x.bits)


def test_cholesky_solves_with_the_hilbert_matrix():
    hilbert = Fraction(1) / (1 + np.add.outer(*[np.arange(40).astype(object)] * 2))
    factor = Cholesky(Wide.of(hilbert, 420))
    solution = factor.solve(Wide.of(hilbert.sum(axis=1, keepdims=True), 420))
    assert factor.definite and abs(solution.fractions() - 1).max() < 1e-40
    assert abs((factor.inverse @ factor.lower - np.eye(40)).floats()).max() < 1e-60
    assert not Cholesky(Wide.of(hilbert - np.diag([Fraction(1, 10**55)] * 40), 420)).definite


def test_cholesky_leaves_dependent_rows_out():
    rows = random_fractions(3, 20, 25)
    rows[[7, 18]] = rows[2] - rows[5], rows[17] / 3
    factor = Cholesky(Wide.of(rows @ rows.T, 150))
    assert np.flatnonzero(np.isinf(factor.pivots)).tolist() == [7, 18]
