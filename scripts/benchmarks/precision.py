"""Check values to 50 digits, and the bounds on codes that are beyond double precision."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import sympy

from scripts.common.claims import Claims, run_parts, symalg
from scripts.common.comparison import Row, process

_DIGITS = 50
_FINE = ("--tolerance", f"1e-{_DIGITS}")
_VALUES = {
    ("theta", "cycle:7"): 7 / (1 + 1 / sympy.cos(sympy.pi / 7)),
    ("maxcut", "cycle:5"): (25 + 5 * sympy.sqrt(5)) / 8,
    ("theta", "er:7", "--prime"): None,
    ("crossing", "7"): None,
}
_CODES = (("16", "6", "--alphabet", "8"), ("64", "12"))
_CODE_SECONDS = 600


def fifty_digits(claims: Claims, folder: Path) -> None:
    """Each value inside a verified enclosure, and against its closed form if it has one."""
    for words, closed in _VALUES.items():
        name, ends, proof = " ".join(words), [], folder / "proof.json"
        for side in ("lower", "upper"):
            answer = symalg(*words, *_FINE, "--certificate", proof, "--side", side).answer
            ends.append(Fraction(symalg("verify", proof).answer["bound"]))
        _, figures, exponent = (number := Decimal(answer["decimal"])).as_tuple()
        value, unit = Fraction(number), Fraction(10) ** int(exponent)
        claims.holds(name, answer["status"] == "optimal" and len(figures) >= _DIGITS, f"{number}")
        claims.holds(f"{name}, enclosed", ends[0] - unit <= value <= ends[1] + unit)
        claims.at_most(f"{name}, width", float((ends[1] - ends[0]) / value), 10.0**-_DIGITS)
        if closed is not None:
            miss = abs(sympy.N((closed - sympy.Rational(value)) / sympy.Rational(unit), 5))
            claims.at_most(f"{name}, against the closed form", float(miss), 1, " last places")


def long_codes(claims: Claims, folder: Path) -> None:
    """Optimal on the semidefinite program, and proven."""
    for words in _CODES:
        name, proof = f"code {' '.join(words)}", folder / "proof.json"
        run = symalg("code", *words, "--precision", 192, "--certificate", proof)
        claims.value(name, run, float(Fraction(symalg("verify", proof).answer["bound"])), 1e-7)
        claims.at_most(f"{name}, time", run.seconds, _CODE_SECONDS, " s")


def rows(folder: Path) -> Iterator[Row]:
    for k, words in enumerate(_VALUES):
        yield process(*words, *_FINE, quick=k == 0)


if __name__ == "__main__":
    run_parts(__doc__, [fifty_digits], long=[long_codes])
