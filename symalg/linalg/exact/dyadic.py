"""The size of a fraction in bits, and its rounding to a multiple of a power of two."""

from fractions import Fraction


def binary_exponent(value: Fraction) -> int:
    """Return an e with 2^(e-1) < |value| < 2^(e+1), also far beyond the range of floats.

    Examples
    --------
    >>> binary_exponent(Fraction(1, 8)), binary_exponent(Fraction(10**400))
    (-3, 1328)
    """
    return value.numerator.bit_length() - value.denominator.bit_length()


def nearest(value: Fraction, bits: int) -> Fraction:
    """Return the nearest number with this many significant bits."""
    unit = Fraction(2) ** binary_exponent(value)
    unit /= 2 ** (bits - (abs(value) >= unit))
    return round(value / unit) * unit
