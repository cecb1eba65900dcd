"""Reading polynomials in letters that need not commute, and constraints on them."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from flint import fmpq

from symalg.errors import InputError, TooLargeError
from symalg.linalg.exact.rationals import fraction
from symalg.polynomials.hierarchy.words import Terms, Words, degree, scaled, words_of
from symalg.polynomials.polynomial import Polynomial
from symalg.polynomials.reading import Notation, in_order, read_polynomial, symbols_of

_MOST_PRODUCTS = 300_000
_RELATION = re.compile("[<>=!≤≥≠]+")
#: The sign of the left side in what is nonnegative; 0 for an equality.
_SIGNS = {">=": 1, "≥": 1, "<=": -1, "≤": -1, "==": 0, "=": 0}


@dataclass(frozen=True, eq=False)
class InWords:
    """A polynomial in ``words``. It and its ring answer as FLINT's do, and so share a parser."""

    words: Words
    terms: Terms

    def context(self) -> "InWords":
        return self

    def nvars(self) -> int:
        return len(self.words.parties)

    def gens(self) -> list["InWords"]:
        return [InWords(self.words, {(letter,): fmpq(1)}) for letter in range(self.nvars())]

    def constant(self, value: Any) -> "InWords":
        return InWords(self.words, {(): fmpq(value)} if value else {})

    def coeffs(self) -> list[fmpq]:
        return list(self.terms.values())

    def total_degree(self) -> int:
        return degree(self.terms)

    def degrees(self) -> list[int]:
        return [self.total_degree()] * self.nvars()

    def is_constant(self) -> bool:
        return not any(self.terms)

    def is_zero(self) -> bool:
        return not self.terms

    def leading_coefficient(self) -> fmpq:
        return self.terms[max(self.terms)] if self.terms else fmpq(0)

    def __len__(self) -> int:
        return len(self.terms)

    def __add__(self, other: "InWords") -> "InWords":
        return InWords(self.words, self.words.sum([*self.terms.items(), *other.terms.items()]))

    def __mul__(self, other: "InWords") -> "InWords":
        if len(self) * len(other) > _MOST_PRODUCTS:
            raise TooLargeError("multiplying the polynomial out would give too many terms")
        return InWords(self.words, self.words.product(self.terms, other.terms))

    def __rmul__(self, number: int) -> "InWords":
        return self * self.constant(number)

    def __neg__(self) -> "InWords":
        return -1 * self


def notation_of(words_for: Callable[[Sequence[str]], Words], **rest: Any) -> Notation:
    """Return the notation in which some names are the letters of ``words_for(names)``."""
    return Notation(ring=lambda names: InWords(words_for(names), {}), commuting=False, **rest)


def terms_of(polynomial: Polynomial, names: Sequence[str] | None = None) -> Terms:
    """Return a polynomial's words. Its letters are numbered as in ``names``, if those are given."""
    letters = [(names or polynomial.names).index(name) for name in polynomial.names]
    own: Any = polynomial.terms
    listed = own.terms if isinstance(own, InWords) else words_of(polynomial.exponents)
    words = [tuple(letters[x] for x in word) for word in listed]
    return scaled(dict(zip(words, map(fraction, own.coeffs()), strict=True)), 1)


class Constrained(NamedTuple):
    """A polynomial and its constraints g ≥ 0 and h = 0, over the letters of them all."""

    names: tuple[str, ...]
    operators: frozenset[str]
    words: Words
    objective: Terms
    inequalities: list[Terms]
    equalities: list[Terms]
    #: Whether irrational coefficients were replaced.
    rounded: bool


def read_constrained(polynomial: Any, subject_to: Any) -> Constrained:
    """Read text or SymPy's expressions. A noncommuting symbol's name is an operator in text too.

    Examples
    --------
    >>> read_constrained("x", ["0 <= x <= y"]).inequalities
    [{(0,): 1}, {(0,): -1, (1,): 1}]
    """
    sources = constraint_list(subject_to)
    operators = operators_in([polynomial, *sources])

    def words_for(names: Sequence[str]) -> Words:
        return Words(tuple(len(names) if x in operators else k for k, x in enumerate(names)))

    notation = notation_of(words_for) if operators else Notation()
    objective, relations = read_polynomial(polynomial, notation), []
    for number, source in enumerate(sources, 1):
        own = replace(notation, noun=f"constraint {number}")
        for left, sign, right in _relations(source, own.noun):
            relations.append(
                (own.noun, read_polynomial(left, own), sign, read_polynomial(right, own))
            )
    every = [objective, *(side for _, left, _, right in relations for side in (left, right))]
    words = words_for(names := in_order({name for own in every for name in own.names}))
    inequalities, equalities = [], []
    for noun, left, sign, right in relations:
        sides = zip((left, right), (-1, 1) if sign < 0 else (1, -1), strict=True)
        g = words.sum((w, s * c) for side, s in sides for w, c in terms_of(side, names).items())
        if sign:
            inequalities.append(hermitian(g, words, noun))
        else:
            equalities.append(g)
    p = hermitian(terms_of(objective, names), words, "the polynomial")
    rounded = any(own.rounded for own in every)
    return Constrained(names, operators, words, p, inequalities, equalities, rounded)


def constraint_list(subject_to: Any) -> list[Any]:
    """Return the constraints as a list; one alone may stand for that."""
    if subject_to is None:
        return []
    is_many = hasattr(subject_to, "__iter__") and not isinstance(subject_to, str)
    return list(subject_to) if is_many else [subject_to]


def operators_in(sources: Sequence[Any]) -> frozenset[str]:
    """Return the names of SymPy's noncommuting symbols."""
    sympy, commutes = sys.modules.get("sympy"), dict[str, bool]()
    for source in sources:
        if sympy and isinstance(source, sympy.Basic):
            for name, symbol in symbols_of(source).items():
                if commutes.setdefault(name, own := bool(symbol.is_commutative)) != own:
                    raise InputError(f"two different symbols are both named {name}")
    return frozenset(name for name, own in commutes.items() if not own)


def hermitian(polynomial: Terms, words: Words, noun: str) -> Terms:
    """Return the polynomial, or raise unless it is its own adjoint."""
    if not words.is_hermitian(polynomial):
        raise InputError(
            f"{noun} is not Hermitian: a product of operators that do not commute needs its "
            "reverse beside it, with the same coefficient"
        )
    return polynomial


def _relations(source: Any, noun: str) -> list[tuple[Any, int, Any]]:
    """Return each comparison in a constraint, as its two sides with one of `_SIGNS` between."""
    if isinstance(source, str):
        return _in_text(source, noun)
    if (sympy := sys.modules.get("sympy")) and isinstance(source, sympy.Basic):
        if source in (sympy.true, sympy.false):  # SymPy has decided it already.
            return [(0 if source else -1, 1, 0)]
        if isinstance(source, sympy.And):
            return [relation for part in source.args for relation in _relations(part, noun)]
        if not source.is_Relational:  # SymPy refuses to compare operators.
            return [(source, 1, 0)]
        if source.rel_op not in _SIGNS:
            raise InputError(f"{noun} has the relation {source.rel_op}; use >=, <= or Eq")
        return [(source.lhs, _SIGNS[source.rel_op], source.rhs)]
    advice = "; write an equation of SymPy as Eq(a, b)" * isinstance(source, bool)
    raise InputError(f"{noun} is {type(source).__name__}, not text or a relation of SymPy{advice}")


def _in_text(text: str, noun: str) -> list[tuple[str, int, str]]:
    if not (marks := list(_RELATION.finditer(text))):
        raise InputError(f"cannot read {noun} at its end: expected >=, <= or ==")
    starts, ends = [0, *(m.end() for m in marks)], [*(m.start() for m in marks), len(text)]
    # Blanks keep each character at its place, which an error names.
    sides = [" " * start + text[start:end] for start, end in zip(starts, ends, strict=True)]
    for mark, left, right in zip(marks, sides, sides[1:], strict=False):
        place = f"cannot read {noun} at {mark[0][:20]!r}, character {mark.start() + 1}"
        if mark[0] not in _SIGNS:
            raise InputError(f"{place}: expected >=, <= or ==")
        if not (left.strip() and right.strip()):
            raise InputError(f"{place}: it needs a polynomial on each side")
    return [(a, _SIGNS[m[0]], b) for m, a, b in zip(marks, sides, sides[1:], strict=False)]
