"""The seed that a user gives to a randomised method."""

from numbers import Integral
from typing import Any

from symalg.errors import InputError


def checked_seed(seed: Any) -> int:
    """Return ``seed`` as an int. None is refused too, since every run must be repeatable."""
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
    return int(seed)
