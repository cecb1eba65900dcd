"""Reading a polynomial from text or from a SymPy expression. Text is parsed, and never run."""

import re
import sys
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from numbers import Rational
from typing import Any, NamedTuple, NoReturn

from flint import fmpq, fmpq_mpoly

from symalg.errors import InputError, TooLargeError
from symalg.linalg.exact.rationals import rational
from symalg.polynomials.polynomial import Arithmetic, Polynomial, ring

_DEEPEST = 120
# The most characters in a number, and in its exponent of ten.
_LONGEST_NUMBER, _LONGEST_EXPONENT = 1000, 3
# Sums and squares of coefficients between 2^-this and 2^this stay within the range of floats.
_RANGE_BITS = 400
_IRRATIONAL_DIGITS = 30
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[-+*/^()−])|(?P<other>\S)"
)
_SPELLINGS = {"**": "^", "−": "-"}
_NOT_FINITE = ("nan", "inf", "infinity", "oo")
# Python counts these among the letters, so x² would be a new variable.
_RAISED = re.compile("[²³¹⁰-ⁿ¼-¾]")


@dataclass(frozen=True)
class Notation:
    """What the names in a polynomial stand for, and what errors call it.

    ``ring`` gives the polynomials in some names, and ``fault`` the reason why a name is wrong.
    """

    noun: str = "the polynomial"
    ring: Callable[[Sequence[str]], Any] = lambda names: ring(len(names))
    commuting: bool = True
    fault: Callable[[str], str | None] = lambda name: None


_PLAIN = Notation()


def read_polynomial(source: Any, notation: Notation = _PLAIN) -> Polynomial:
    """Return the polynomial that some text, a SymPy expression or a rational number stands for.

    Examples
    --------
    >>> read_polynomial("-(x - 0.5)^2 + y**3/4").written()
    '1/4*y**3 - x**2 + x - 1/4'
    """
    # Whoever holds an expression has imported SymPy, and nobody else should wait for it.
    sympy = sys.modules.get("sympy")
    if isinstance(source, Polynomial):
        polynomial = source
    elif isinstance(source, str):
        polynomial = _Parser(source, notation).polynomial()
    elif sympy and isinstance(source, sympy.Expr | sympy.Poly):
        polynomial = _Walker(source.as_expr(), notation).polynomial()
    elif isinstance(source, Rational):
        polynomial = Polynomial((), notation.ring(()).constant(rational(Fraction(source))))
    else:
        kind = type(source).__name__
        raise InputError(f"a polynomial is text or a SymPy expression, not {kind}")
    largest = fmpq(2) ** _RANGE_BITS
    if not all(1 / largest <= abs(c) <= largest for c in polynomial.terms.coeffs()):
        raise InputError("the sizes of the coefficients must lie between 1e-120 and 1e120")
    return polynomial


def in_order(names: set[str]) -> tuple[str, ...]:
    """Sort so that x2 comes before x10."""
    return tuple(sorted(names, key=lambda name: (name.rstrip("0123456789"), len(name), name)))


def _check_depth(depth: int) -> None:
    if depth > _DEEPEST:
        raise TooLargeError(f"the polynomial is nested more than {_DEEPEST} levels deep")


class _Token(NamedTuple):
    kind: str | None
    text: str
    place: int


class _Parser:
    """Recursive descent, with Python's precedence: -x^2 is -(x^2), and 2^3^2 is 2^9."""

    def __init__(self, text: str, notation: Notation) -> None:
        self._notation = notation
        if raised := _RAISED.search(text):
            self._refuse(_Token("other", raised[0], raised.start()), "write a power as x^2")
        text = unicodedata.normalize("NFKC", text).replace("\ufeff", " ")
        tokens = [
            _Token(match.lastgroup, _SPELLINGS.get(match[0], match[0]), match.start())
            for match in _TOKEN.finditer(text)
        ]
        if not tokens:
            raise InputError(f"{notation.noun} is empty")
        self._waiting = [_Token("end", "", len(text)), *reversed(tokens)]
        self._names = in_order({token.text for token in tokens if token.kind == "name"})
        for token in tokens:
            if token.kind == "name" and (reason := notation.fault(token.text)):
                self._refuse(token, reason)
        self._ring = notation.ring(self._names)
        self._variables = dict(zip(self._names, self._ring.gens(), strict=True))
        self._arithmetic = Arithmetic()

    def polynomial(self) -> Polynomial:
        terms = self._sum(0)
        self._close("")
        return Polynomial(self._names, terms, floor=self._arithmetic.floor(terms))

    def _sum(self, depth: int) -> fmpq_mpoly:
        terms = [self._product(depth)]
        while self._waiting[-1].text in ("+", "-"):
            terms.append(self._product(depth))
        return self._arithmetic.sum(terms)

    def _product(self, depth: int) -> fmpq_mpoly:
        value = self._power(depth)
        while self._waiting[-1].text in ("*", "/"):
            token = self._waiting.pop()
            operation = self._arithmetic.product if token.text == "*" else self._arithmetic.quotient
            value = self._apply(token, operation, value, self._power(depth))
        return value

    def _power(self, depth: int) -> fmpq_mpoly:
        _check_depth(depth)
        negative = False
        while self._waiting[-1].text in ("+", "-"):
            negative ^= self._waiting.pop().text == "-"
        value = self._atom(depth)
        if self._waiting[-1].text == "^":
            token = self._waiting.pop()
            value = self._apply(token, self._arithmetic.power, value, self._power(depth + 1))
        return -value if negative else value

    def _atom(self, depth: int) -> fmpq_mpoly:
        token = self._waiting.pop()
        if token.kind == "name":
            if self._waiting[-1].text == "(":
                self._refuse(token, "a polynomial has no functions, and a product needs a *")
            if token.text.lower() in _NOT_FINITE:
                self._refuse(token, "this is not a finite number")
            return self._variables[token.text]
        if token.kind == "number":
            spelled = token.text.lower().replace("d", "e")
            exponent = spelled.partition("e")[2].lstrip("+-")
            if len(token.text) > _LONGEST_NUMBER or len(exponent) > _LONGEST_EXPONENT:
                self._refuse(token, "the number has too many digits")
            return self._ring.constant(rational(Fraction(spelled)))
        if token.text != "(":
            self._refuse(token, "expected a number, a variable or (")
        value = self._sum(depth + 1)
        self._close(")")
        return value

    def _close(self, text: str) -> None:
        token = self._waiting.pop()
        if token.kind in ("name", "number") or token.text == "(":
            self._refuse(token, "expected an operator; a product needs a *")
        if token.text != text:
            self._refuse(token, f"expected an operator or {text or 'the end'}")

    def _apply(self, token: _Token, operation: Callable[..., Any], *operands: Any) -> fmpq_mpoly:
        try:
            return operation(*operands)
        except InputError as error:
            self._refuse(token, str(error))

    def _refuse(self, token: _Token, reason: str) -> NoReturn:
        place = f"{token.text[:20]!r}, character {token.place + 1}" if token.text else "its end"
        raise InputError(f"cannot read {self._notation.noun} at {place}: {reason}") from None


class _Walker:
    """Multiplies a SymPy expression out. SymPy's own expansion has no limits."""

    def __init__(self, expression: Any, notation: Notation) -> None:
        self._expression, self._rounded = expression, False
        self.symbols = symbols_of(expression)
        for name, symbol in self.symbols.items():
            if notation.commuting and not symbol.is_commutative:
                raise InputError("the variables of the polynomial must commute")
            if reason := notation.fault(name):
                raise InputError(f"cannot read {notation.noun} at {name[:20]!r}: {reason}")
        self._ring = notation.ring(tuple(self.symbols))
        # An expression may share its parts, and be exponentially larger as a tree.
        self._known = dict(zip(self.symbols.values(), self._ring.gens(), strict=True))
        self._arithmetic = Arithmetic()

    def polynomial(self) -> Polynomial:
        terms = self._value(self._expression)
        return Polynomial(tuple(self.symbols), terms, self._rounded, self._arithmetic.floor(terms))

    def _value(self, node: Any) -> fmpq_mpoly:
        if node not in self._known:
            self._known[node] = self._expanded(node)
        return self._known[node]

    def _expanded(self, node: Any) -> fmpq_mpoly:
        if node.is_Rational:
            return self._ring.constant(fmpq(node.p, node.q))
        if node.is_Add:
            return self._arithmetic.sum([self._value(part) for part in node.args])
        if node.is_Mul:
            return reduce(self._arithmetic.product, map(self._value, node.args))
        if node.is_Pow and (node.exp.is_Integer or not node.is_number):
            return self._arithmetic.power(self._value(node.base), self._value(node.exp))
        number = node if node.is_Float or not node.is_number else node.evalf(_IRRATIONAL_DIGITS)
        if not number.is_Float:
            raise InputError(f"{str(node)[:60]} is not a real number or a polynomial")
        sign, mantissa, exponent, _ = number._mpf_
        self._rounded |= not node.is_Float
        scale = self._arithmetic.power(self._ring.constant(2), self._ring.constant(exponent))
        return (-1) ** sign * int(mantissa) * scale


def symbols_of(expression: Any) -> dict[str, Any]:
    """Return the variables of a SymPy expression by their names, in order."""
    found: dict[str, Any] = {}
    level, depth = {id(expression): expression}, 0
    while level:
        _check_depth(depth := depth + 1)
        for node in level.values():
            if node.is_symbol and found.setdefault(str(node), node) != node:
                raise InputError(f"two different symbols are both named {node}")
        level = {id(p): p for node in level.values() if not node.is_symbol for p in node.args}
    return {name: found[name] for name in in_order(set(found))}
