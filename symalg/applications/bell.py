"""Upper bounds on the quantum value of a Bell expression (Navascués, Pironio and Acín)."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symalg.algebra.words import whole_number
from symalg.applications import hierarchies
from symalg.applications.base import Bound, Formulation, answer, given_action, time_limited
from symalg.errors import InputError, NotInvariantError
from symalg.groups.action import Action, trivial
from symalg.polynomials.hierarchy.problem import MomentProblem
from symalg.polynomials.hierarchy.reading import hermitian, notation_of, terms_of
from symalg.polynomials.hierarchy.symmetry import symmetries
from symalg.polynomials.hierarchy.words import Terms, Word, Words
from symalg.polynomials.reading import read_polynomial
from symalg.problems.meaning import Claim, Meaning
from symalg.problems.solution import Solution
from symalg.problems.status import contested
from symalg.runtime.progress import stage

_LEVEL = re.compile(r"([0-9]{1,18})((?:\+[A-Z]{1,30})*)")
# The most values of deterministic strategies that are tabulated, in short integers and in long.
_MOST_VALUES, _MOST_LONG_VALUES = 2**23, 2**18
_KNOWN = "The solver found a ray, but every level has a feasible point and a finite optimum."


@dataclass(frozen=True, eq=False, repr=False)
class BellBound(Bound):
    """The value is an upper bound on the quantum value.

    Attributes
    ----------
    classical
        The exact largest value of a deterministic strategy; None if there are too many to list.
    """

    classical: int | Fraction | None


@time_limited
def bell_bound(expression: Any, *, level: int | str | None = None, **options: Any) -> BellBound:
    """Return an upper bound on the quantum value of a Bell expression, by the NPA hierarchy.

    Parameters
    ----------
    expression
        Text or a SymPy expression in ±1 observables. A capital letter is a party, and ``A0`` is
        its first observable.
    level
        A whole number, or text such as ``"1+AB"``, which adds the products of an observable of A
        and one of B. By default it is the least whole level that reaches every term.
    options
        Those of `solve`. A ``group`` permutes the observables in the order of their names, with or
        without signs. By default all such symmetry is found.

    Examples
    --------
    >>> bound = bell_bound("A0*B0 + A0*B1 + A1*B0 - A1*B1")
    >>> round(bound.value**2, 5), bound.classical
    (8.0, 2)
    """
    names, question, rounded = read_expression(expression)
    whole, extra = _read_level(question.least_order if level is None else level, names)
    group = given_action(options, len(names))
    bell = Bell(names, question, whole, extra, rounded, group, options.get("seed", 0))
    return answer(bell.formulate, **options)


def read_expression(expression: Any) -> tuple[tuple[str, ...], MomentProblem, bool]:
    """Return the observables, the problem, and whether irrational coefficients were rounded."""
    polynomial = read_polynomial(expression, _NOTATION)
    if not polynomial.names:
        raise InputError("the expression has no observable, such as A0")
    words = _words(polynomial.names)
    objective = hermitian(terms_of(polynomial), words, "the expression")
    return polynomial.names, MomentProblem(words, objective, +1), polynomial.rounded


def _words(names: Sequence[str]) -> Words:
    return Words(tuple(ord(name[0]) for name in names), "one")


def _fault(name: str) -> str | None:
    if re.fullmatch("[A-Z][0-9]+", name):
        return None
    return "an observable is a capital letter and a number, such as A0, and a product needs a *"


_NOTATION = notation_of(_words, noun="the expression", fault=_fault)


def _read_level(level: Any, names: Sequence[str]) -> tuple[int, tuple[str, ...]]:
    """Return the whole part of a level, and those of its other parts that add any words."""
    if not isinstance(level, str):
        return whole_number("the level", level, 1), ()
    if not (match := _LEVEL.fullmatch("".join(level.split()))):
        raise InputError(f"the level must be a whole number, or such as 1+AB, not {level!r}")
    if strangers := set(match[2]) - {"+", *(name[0] for name in names)}:
        raise InputError(f"the level names a party {min(strangers)}, and the expression has none")
    whole = whole_number("the level", int(match[1]), 1)
    parts = {"".join(sorted(part)) for part in match[2].split("+") if len(part) > whole}
    return whole, tuple(sorted(p for p in parts if not any(Counter(p) < Counter(q) for q in parts)))


@dataclass(frozen=True, eq=False)
class Bell:
    """The words of a level have at most ``level`` letters, or the parties of an ``extra`` part."""

    names: tuple[str, ...]
    question: MomentProblem
    level: int
    extra: tuple[str, ...] = ()
    rounded: bool = False
    group: Action | None = None
    seed: int = 0

    @cached_property
    def patterns(self) -> list[Counter[int]]:
        return [Counter(map(ord, part)) for part in self.extra]

    def formulate(self, symmetry: bool) -> Formulation[BellBound]:
        name = f"level {'+'.join([str(self.level), *self.extra])}"
        action = self._action(symmetry)
        words, moments, how = hierarchies.counted(self.question, self.level)
        if (most := max(map(self._count, self.patterns), default=0)) or self.extra:
            words, how = max(words, most), "at least "
        hierarchies.check_level(name, words, moments, action.order or 1, how)
        basis = self._basis(name)
        hierarchies.check_level(name, len(basis), moments, action.order or 1)
        relaxation = hierarchies.relaxed(name, self.question, basis, action)
        data = {
            "observables": list(self.names),
            "expression": hierarchies.terms_data(self.question.objective),
            "level": min(self.level, len(basis[-1])),
            **({"extra": list(self.extra)} if self.extra else {}),
        }
        refusal = "the expression has a coefficient that is not rational" if self.rounded else None
        claim = Claim("bell", data | relaxation.group_data(), refusal=refusal)
        facts = hierarchies.group_facts(action)
        meaning = Meaning(claim, feasible=_KNOWN, bounded=_KNOWN, facts=facts)
        return Formulation(relaxation.problem(), meaning, self.read)

    def _action(self, symmetry: bool) -> Action:
        if (group := self.group) is not None:
            group.check_degree(len(self.names), "observables")
            if not group.is_monomial:
                raise NotInvariantError("a generator must send each observable to ± another")
            self.question.check_invariant(group)
            parties = self.question.words.parties
            for number, images in enumerate(group.generators):
                onto = dict(zip(parties, (parties[x] for x in images), strict=True))
                moved = (Counter(map(onto.__getitem__, p.elements())) for p in self.patterns)
                if any(pattern not in self.patterns for pattern in moved):
                    raise NotInvariantError(f"generator {number} changes the level")
        if not symmetry:
            return trivial(len(self.names))
        with stage("group"):
            return group or symmetries(self.question, self.seed, self.patterns)

    def _count(self, pattern: Counter[int]) -> int:
        members = self.question.words.members
        own = (Words((0,) * len(members[party]), "one").counts(k) for party, k in pattern.items())
        return math.prod(map(sum, own))

    def _basis(self, name: str) -> list[Word]:
        words = self.question.words

        def wanted(word: Word) -> bool:
            parties = (words.parties[letter] for letter in word)
            return len(word) <= self.level or any(map(Counter(parties).__le__, self.patterns))

        basis = words.basis(max([self.level, *map(len, self.extra)]), wanted)
        listed = set(basis)
        for word in self.question.objective:
            if not any(map(listed.issuperset, words.cuts(word, len(basis[-1])))):
                term = "*".join(self.names[letter] for letter in word)
                least = self.question.least_order
                raise InputError(f"{name} does not reach the term {term}; level {least} does")
        return basis

    def read(self, solution: Solution) -> BellBound:
        classical = classical_value(self.question.words, self.question.objective)
        known = classical is not None and solution.value is not None
        if known and (lack := float(classical - solution.value)) > solution.uncertainty:  # type: ignore[operator]
            solution = contested(solution, lack, "The value is below the classical one.")
        return BellBound(solution, classical)


def classical_value(words: Words, expression: Terms) -> int | Fraction | None:
    """Return the largest value at outcomes ±1, or None if there are too many strategies.

    A party with at most one observable in each term answers each strategy of the others at once.

    Examples
    --------
    >>> classical_value(Words((0, 0, 1), "one"), {(0, 2): 1, (1, 2): -2, (2,): 1})
    4
    """
    terms = Words(tuple(range(len(words.parties))), "one").sum(expression.items())
    linear = [
        own for own in map(set, words.members.values()) if all(len(own & {*w}) < 2 for w in terms)
    ]
    last = max([[], *map(sorted, linear)], key=len)
    bits = {x: 1 << k for k, x in enumerate(sorted(set(range(len(words.parties))) - {*last}))}
    scale = math.lcm(*(c.denominator for c in terms.values()))
    short = sum(map(abs, terms.values())) * scale < 2**62
    if (len(last) + 1) << len(bits) > (_MOST_VALUES if short else _MOST_LONG_VALUES):
        return None
    table = np.zeros((len(last) + 1, 1 << len(bits)), dtype=np.int64 if short else object)
    for word, c in terms.items():
        row = sum(1 + last.index(x) for x in word if x not in bits)
        table[row, sum(bits.get(x, 0) for x in word)] = int(c * scale)
    for bit in bits.values():  # The Walsh-Hadamard transform.
        plus, minus = table.reshape(-1, 2, bit).swapaxes(0, 1)
        plus[:], minus[:] = plus + minus, plus - minus
    value = Fraction(int((table[0] + abs(table[1:]).sum(axis=0)).max()), scale)
    return value.numerator if value.denominator == 1 else value
