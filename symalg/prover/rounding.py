"""From floats to the exact numbers of a witness."""

from fractions import Fraction

import numpy as np

from symalg.algebra.numbers import number_array


def scaled_integers(values: np.ndarray, bits: int) -> tuple[np.ndarray, int]:
    """Return integers below 2^bits and an exponent e, so that values ≈ integers·2^e."""
    exponent = int(np.frexp(abs(values).max(initial=0))[1]) - bits
    # The factor keeps the largest from being rounded up to 2^bits.
    top = 2.0**bits * (1 - 2.0**-bits)
    whole = np.clip(np.rint(np.ldexp(values, -exponent)), -top, top)
    if bits < 62:
        return whole.astype(np.int64), exponent
    return number_array(np.frompyfunc(int, 1, 1)(whole)), exponent


def fractions(values: np.ndarray) -> np.ndarray:
    """Return the rationals that some floats are.

    `numbers.fractions` looks for repeats first, and is three times slower where there are none.
    """
    return np.array([Fraction(value) for value in values.tolist()], dtype=object)
