from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symalg.errors import InputError
from symalg.solver.simplex import maximize


@given(st.integers(0, 10**6), st.integers(1, 7), st.integers(1, 7))
def test_the_point_and_the_multipliers_prove_each_other_optimal(seed, m, n):
    random = np.random.default_rng(seed)
    A = np.vstack([random.integers(-3, 4, (m, n)), np.ones(n, dtype=int)])
    b, c = np.append(random.integers(0, 3, m), 9), random.integers(-3, 4, n)
    value, x, y, _ = maximize(c, A, b)
    assert (x >= 0).all() and (A @ x <= b).all() and (y >= 0).all() and (y @ A >= c).all()
    assert c @ x == value == y @ b


def test_beales_example_does_not_cycle():
    A = np.array([[25, -6000, -4, 900], [25, -4500, -1, 150], [0, 0, 1, 0]])
    assert maximize(np.array([75, -15000, 2, -600]), A, np.array([0, 0, 1])).value == Fraction(5)


def test_an_unbounded_program_is_refused():
    with pytest.raises(InputError, match="unbounded"):
        maximize(np.array([1]), np.array([[-1]]), np.array([1]))
