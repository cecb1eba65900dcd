"""Writing numbers with the digits that mean something, and bounds on their safe side."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

_MOST_DIGITS = 8


def written(number: Decimal | None) -> str | None:
    """Write a decimal with all of its digits, and with an exponent only if it needs one."""
    return None if number is None else str(number).replace("E", "e")


def ratio(number: Fraction) -> str:
    """Write a fraction as p/q, even if q is 1."""
    return f"{number.numerator}/{number.denominator}"


def written_errors(errors: Any) -> str:
    """Write the three errors of a solution, with one digit each."""
    return f"{errors.primal:.0e} primal, {errors.dual:.0e} dual, {errors.gap:.0e} gap"


def decimal_places(value: float, uncertainty: float) -> int:
    """Return how many decimal places of ``value`` mean something; it is negative for hundreds."""
    supported = math.floor(-math.log10(uncertainty))
    return min(supported, _MOST_DIGITS - 1 - Decimal(value).adjusted()) if value else supported


def rounded(value: Fraction, places: int, direction: int) -> str:
    """Write ``value`` with so many decimal places, rounded up (+1), down (-1) or to nearest (0).

    Examples
    --------
    >>> rounded(Fraction(2179658, 10**6), 4, -1), rounded(Fraction(1201), -2, +1)
    ('2.1796', '1300')
    """
    scaled = value * Fraction(10) ** places
    whole = (
        math.ceil(scaled) if direction > 0 else math.floor(scaled) if direction else round(scaled)
    )
    number = Decimal(f"{whole}e{-places}")
    return (
        f"{number:f}" if -6 <= places <= 12 or -5 <= number.adjusted() < places else f"{number:e}"
    )


def approximate(solution: Any) -> str:
    """Write the value with the digits that the errors support."""
    assert solution.value is not None
    if not math.isfinite(solution.uncertainty):
        return f"{solution.value:.1g}"
    if solution.precise and (number := solution.decimal):
        return f"{written(number)}"
    places = decimal_places(solution.value, solution.uncertainty)
    if solution.status != "optimal":  # Show at least its leading digits.
        places = max(places, 1 - Decimal(solution.value).adjusted())
    return rounded(Fraction(solution.value), places, 0)


def outward(solution: Any) -> str:
    """Write the value as a bound: with the digits that the errors support, rounded outwards."""
    return rounded(solution.cautious, supported_places(solution), solution.direction)


def supported_places(solution: Any) -> int:
    """Return the decimal places with which a solution's value is written as a bound."""
    if solution.precise:
        return math.floor(-math.log10(2 * (solution.uncertainty + solution.overshoot)))
    return decimal_places(solution.value, solution.uncertainty)
