"""The polynomial representations of GL(p), as quadratic forms in integers.

Let e_0, …, e_{p-1} be vectors, and Y the matrix of a bilinear form on them. For a shape λ, let u be
the tensor product, over its columns, of e_0 ∧ … ∧ e_{h-1}, for the column's height h. Then
uᵀ Y^⊗k u is a multiple of the product of Y's leading minors of these orders. A semistandard tableau
stands for the vector in which, from the last row up, each row's e_b is replaced in all ways by the
e_a that the tableau has there. On the polynomial, one such replacement is a derivation.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from symalg.algebra import numbers
from symalg.algebra.exact_blocks import gram_schmidt

Shape = tuple[int, ...]
#: The key of a monomial has its exponents as digits.
Polynomial = dict[int, int]


@dataclass(frozen=True, eq=False)
class Irreducible:
    """The representation of a ``shape`` with p parts, zeros included.

    Attributes
    ----------
    tableaux
        For each basis vector, how often row b holds the entry a, for the pairs b < a in order.
    contents
        How often it holds each entry.
    entries, exponents, values
        Entry (τ, σ) of the form is the sum of values[t]·Y^exponents[t] over the terms t that
        ``entries`` lists under τ·size + σ.
    squares
        The squared length of each vector, if Y is the identity.
    """

    shape: Shape
    tableaux: np.ndarray
    contents: np.ndarray
    entries: numbers.Buckets
    exponents: np.ndarray
    values: np.ndarray
    squares: np.ndarray

    def __len__(self) -> int:
        return len(self.contents)


@lru_cache(maxsize=1024)
def semistandard(shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """Return the `Irreducible.tableaux` of a shape and their contents, sorted by those."""
    filled = np.array(sorted(_fillings(shape), key=lambda table: table.sum(axis=0).tolist()[::-1]))
    return filled[:, *np.triu_indices(len(shape), 1)], filled.sum(axis=1)


@lru_cache(maxsize=4096)
def irreducible(shape: Shape, chosen: tuple[int, ...] | None = None) -> Irreducible:
    """Return the forms of the ``chosen`` tableaux; by default of all, after Gram-Schmidt."""
    p, radix = len(shape), sum(shape) + 1
    units = [[radix ** (a * p + b) for b in range(p)] for a in range(p)]
    listed, contents = (a if chosen is None else a[list(chosen)] for a in semistandard(shape))
    tableaux = list(map(tuple, listed.tolist()))

    in_rows = _lowering(_leading_minors(shape, units), units, radix)
    mirrored = [list(column) for column in zip(*units, strict=True)]
    table = [list(map(_lowering(in_rows(own), mirrored, radix), tableaux)) for own in tableaux]
    diagonal = [sum(e * units[a][a] for a, e in enumerate(row)) for row in contents.tolist()]
    if chosen is None:
        _orthogonalise(table, diagonal)
    forms = [form for row in table for form in row]
    keys = numbers.number_array(np.array([key for form in forms for key in form], dtype=object))
    digits = numbers.number_array(np.array(units, dtype=object)).ravel()
    return Irreducible(
        shape,
        listed,
        contents,
        numbers.Buckets(np.repeat(np.arange(len(forms)), [*map(len, forms)]), len(forms)),
        (keys[:, None] // digits % radix).astype(np.int16),
        numbers.number_array(np.array([v for form in forms for v in form.values()], dtype=object)),
        np.array([table[t][t][key] for t, key in enumerate(diagonal)], dtype=object),
    )


def _fillings(shape: Shape) -> Iterator[np.ndarray]:
    """Yield each tableau as a table that says at [b, a] how often row b holds a."""
    p = len(shape)
    if not any(shape):
        yield np.zeros((p, p), dtype=np.int64)
        return
    # Without its largest entries, the shape interlaces this one.
    for inner in itertools.product(*(range(b, a + 1) for a, b in itertools.pairwise(shape))):
        for smaller in _fillings(inner):
            table = np.zeros((p, p), dtype=np.int64)
            table[:-1, :-1], table[:, -1] = smaller, np.subtract(shape, (*inner, 0))
            yield table


def _leading_minors(shape: Shape, units: list[list[int]]) -> Polynomial:
    product = {0: 1}
    for height, (length, below) in enumerate(itertools.pairwise((*shape, 0)), 1):
        for _ in range(length - below):
            product = _combined(
                (
                    (-1) ** sum(a > b for a, b in itertools.combinations(order, 2)),
                    _shifted(product, sum(units[a][b] for a, b in enumerate(order))),
                )
                for order in itertools.permutations(range(height))
            )
    return product


def _shifted(polynomial: Polynomial, monomial: int) -> Polynomial:
    return {key + monomial: value for key, value in polynomial.items()}


def _combined(terms: Iterator[tuple[int, Polynomial]]) -> Polynomial:
    total: Polynomial = defaultdict(int)
    for factor, polynomial in terms:
        for key, value in polynomial.items() if factor else ():
            total[key] += factor * value
    return {key: value for key, value in total.items() if value}


def _lowering(
    start: Polynomial, units: list[list[int]], radix: int
) -> Callable[[tuple[int, ...]], Polynomial]:
    """Return the function that puts a tableau's vector in the place of u, on one side."""
    pairs = list(itertools.combinations(range(len(units)), 2))
    known = {(0,) * len(pairs): start}

    def lowered(tableau: tuple[int, ...]) -> Polynomial:
        if tableau not in known:
            last = next(k for k, count in enumerate(tableau) if count)
            before = lowered((*tableau[:last], tableau[last] - 1, *tableau[last + 1 :]))
            total: Polynomial = defaultdict(int)
            for old, new in zip(*(units[row] for row in pairs[last]), strict=True):
                for key, value in before.items():
                    if exponent := key // old % radix:
                        total[key - old + new] += exponent * value
            known[tableau] = {key: v // tableau[last] for key, v in total.items() if v}
        return known[tableau]

    return lowered


def _orthogonalise(table: list[list[Polynomial]], diagonal: list[int]) -> None:
    """``diagonal`` holds the monomial of each content that is left if Y is diagonal."""
    for key, group in itertools.groupby(range(len(table)), diagonal.__getitem__):
        if len(own := list(group)) == 1:
            continue
        gram = np.array([[table[t][s].get(key, 0) for s in own] for t in own], dtype=object)
        turn, span = gram_schmidt(gram).tolist(), slice(own[0], own[-1] + 1)
        for row in table:
            row[span] = [_combined(zip(weights, row[span], strict=True)) for weights in turn]
        columns = list(zip(*table[span], strict=True))
        table[span] = [[_combined(zip(w, own, strict=True)) for own in columns] for w in turn]
