"""From a Gram matrix in floating point to an exact sum of squares.

The matrix less a margin εI is factored and rounded. What the rounded squares miss is spread over
a matrix which, with the margin, is diagonally dominant, and so a sum of squares of binomials.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, combinations_with_replacement
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpz_mat

from symalg.errors import CertificateError
from symalg.linalg.exact.rationals import float_matrix, fraction, rational
from symalg.polynomials.faces import Solve, central_blocks, on_least_face
from symalg.polynomials.gram import GramProgram
from symalg.polynomials.landscape import Centred
from symalg.polynomials.newton import product_table
from symalg.polynomials.polynomial import Polynomial, total
from symalg.polynomials.reading import read_polynomial
from symalg.polynomials.sampled import polished, square_root
from symalg.problems.meaning import Meaning, with_meaning
from symalg.problems.solution import Solution, Status
from symalg.prover.margin import SHARES, finer_shares, own_error, own_uncertainty
from symalg.prover.polynomials.records import monomials_record, squares_record

#: A weight, and the polynomial to be squared.
Square = tuple[fmpq, fmpq_mpoly]

# At the default tolerance, the solver's own error is about the first of these shares.
_SHARES = SHARES[1:]
# A constant term is huge if it is this many times the other terms.
_HUGE = 1e6


def squares_witness(
    centred: Centred, program: GramProgram, solution: Solution, solve: Solve
) -> dict[str, Any]:
    """Return squares that differ from the polynomial by a constant."""
    if (found := decomposition(centred.seen.terms, program, solution, solve)) is None:
        raise CertificateError(
            "no rational sum of squares was found: every Gram matrix is singular or nearly so"
        )
    squares = [(w, centred.uncentred(q)) for w, q in found[1] if w]
    return _record(squares, written_variables(centred.given))


def written_variables(polynomial: Polynomial) -> list[int]:
    """Return the variables of a claim, in its order. Its text lacks those that cancel."""
    return [polynomial.names.index(x) for x in read_polynomial(polynomial.written()).names]


def decomposition(
    terms: fmpq_mpoly, whole: GramProgram, solution: Solution, solve: Solve, least: float = -np.inf
) -> tuple[fmpq, Iterable[Square]] | None:
    """Return a t above ``least``, and squares that add up to the polynomial ``terms`` minus t."""
    constant = terms(*[0] * terms.context().nvars())
    for program, t, blocks in _candidates(*_levelled(whole, solution, solve), solve):
        # The program knows only the difference between the constant term and t.
        bound = constant - rational(program.constant - t)
        if float(bound) < least:
            break
        if (gram := blocks()) is None:
            continue
        roots = polished(program.grams, [square_root(x) for x in gram], program.rhs(t))
        squares = _exact_squares(program, terms - bound, program.matrix([r @ r.T for r in roots]))
        if squares is not None:
            return bound, squares
    return None


def _levelled(
    program: GramProgram, solution: Solution, solve: Solve
) -> tuple[GramProgram, Solution]:
    """Solve again without a huge constant term, since margins in its scale would swamp the rest."""
    own = np.linalg.norm(program.values) / np.linalg.norm(program.ones)
    if not 0 < _HUGE * own < abs(program.constant) or solution.status == Status.LIMIT:
        return program, solution
    level = replace(program, constant=0.0)
    again = solve(with_meaning(level.problem(), Meaning(side="primal")))
    return (level, again) if again.status == Status.OPTIMAL else (program, solution)


def _candidates(
    program: GramProgram, solution: Solution, solve: Solve
) -> Iterator[tuple[GramProgram, float, Callable[[], list[np.ndarray] | None]]]:
    """Yield ways to Gram blocks for p - t: the solver's own, then ones with ever wider margins."""
    assert solution.value is not None
    yield program, solution.value, lambda: solution.X[:-1]
    scale = own_uncertainty(solution) / own_error(solution)
    # Adding εI to the blocks costs ε tr Z, and the rest of its effect can be polished away.
    trace = abs(sum(solution.y @ gram.traces() for gram in program.grams))
    for share in [*finer_shares(solution, _SHARES[0]), _SHARES[0]] if trace else []:
        loss = share * scale
        yield program, solution.value - loss, partial(_lifted, solution.X[:-1], loss / trace)
    if solution.status == Status.LIMIT:
        raise CertificateError("the solver was stopped before its Gram matrix was feasible")
    face = on_least_face(program, solution.value, solve)
    for share in *finer_shares(solution, SHARES[0]), *_SHARES:
        t = solution.value - own_uncertainty(solution) - share * scale
        yield face, t, partial(central_blocks, face, t, solve, share)


def _lifted(blocks: list[np.ndarray], margin: float) -> list[np.ndarray]:
    return [x + margin * np.eye(len(x)) for x in blocks]


def _exact_squares(
    program: GramProgram, target: fmpq_mpoly, gram: np.ndarray
) -> Iterable[Square] | None:
    """Return squares that add up to ``target``, or None if the margin is too small.

    They are formed only when they are read, which a mere confirmation does not do.
    """
    if target.is_zero():
        return []
    if (face := program.face) is not None:
        inverse = np.linalg.pinv(float_matrix(face))
        gram = inverse.T @ gram @ inverse
    try:
        margin = np.linalg.eigvalsh(gram)[0] / 2
        factor = np.linalg.cholesky(gram - margin * np.eye(len(gram)))
    except np.linalg.LinAlgError:
        return None
    # Integers of one scale keep the file short.
    bits = 52 - int(np.frexp(abs(factor).max())[1])
    rows: Any = fmpz_mat(np.round(np.ldexp(factor.T, bits)).astype(np.int64).tolist())
    if face is not None:
        rows = fmpq_mat(rows) * face
    spanning: Any = np.eye(len(gram), dtype=np.int64) if face is None else face
    basis = [program.polynomial(row) for row in spanning.tolist()]
    weight, diagonal = fmpq(4) ** -bits, [rational(margin)] * len(basis)
    known = weight * program.sum_of_squares(rows) + diagonal[0] * total([f * f for f in basis])
    if (spread := _as_products(target - known, basis)) is None:
        return None
    for (i, j), c in spread.items():
        if i == j:
            diagonal[i] += c
        else:
            diagonal[i] -= (half := abs(c) / 2)
            diagonal[j] -= half
    if min(diagonal) < 0:
        return None
    pairs = ((i, j, c) for (i, j), c in spread.items() if i != j)
    return chain(
        ((weight, program.polynomial(row)) for row in rows.tolist()),
        ((abs(c) / 2, basis[i] + (basis[j] if c > 0 else -basis[j])) for i, j, c in pairs),
        zip(diagonal, basis, strict=True),
    )


def _as_products(rest: fmpq_mpoly, basis: list[fmpq_mpoly]) -> dict[Any, fmpq] | None:
    """Return c with rest = Σ c_ij f_i f_j, or None if there is none.

    A product that is a single term takes that term. Only the others need a linear system.
    """
    terms = [i for i, f in enumerate(basis) if len(f) == 1]
    single = _products_of_terms(basis, terms) if terms else {}
    others = {
        (i, j): basis[i] * basis[j]
        for i, j in combinations_with_replacement(range(len(basis)), 2)
        if len(basis[i]) > 1 or len(basis[j]) > 1
    }
    columns, pairs, found = [*others.values(), rest], list(others), {}
    if hard := sorted({m for column in columns for m in column.monoms() if m not in single}):
        reduced, rank = fmpq_mat([[column[m] for column in columns] for m in hard]).rref()
        for row in reduced.tolist()[:rank]:
            if (pivot := row.index(fmpq(1))) == len(pairs):
                return None
            found[pairs[pivot]] = row[-1]
            rest = rest - row[-1] * columns[pivot]
    met = zip(map(single.__getitem__, rest.monoms()), rest.coeffs(), strict=True)
    return found | {pair: c / scale for (pair, scale), c in met}


def _products_of_terms(basis: list[fmpq_mpoly], terms: list[int]) -> dict[Any, Any]:
    """Return, for each monomial, two of the single ``terms`` that give it, and its factor."""
    products, table = product_table(np.array([basis[i].monomial(0) for i in terms], dtype=np.int64))
    scales = {i: basis[i].coefficient(0) for i in terms}
    pairs = dict(
        zip(
            table[np.triu_indices(len(terms))].tolist(),
            combinations_with_replacement(terms, 2),
            strict=True,
        )
    )
    return {products[k]: ((i, j), scales[i] * scales[j]) for k, (i, j) in pairs.items()}


def _record(squares: list[Square], used: list[int]) -> dict[str, Any]:
    """Write the squares in the variables ``used``. Long ones of one weight share a factor."""
    places: dict[tuple[int, ...], int] = {}
    groups: dict[Any, list[Square]] = defaultdict(list)
    for k, (weight, root) in enumerate(squares):
        groups[str(weight) if len(root) > 2 else k].append((weight, root))
    listed = []
    for group in groups.values():
        roots = [root.to_dict() for _, root in group]
        monomials = list(dict.fromkeys(m for root in roots for m in root))
        scale = math.lcm(*{int(c.denominator) for root in roots for c in root.values()})
        factor = [[root.get(m, 0) * scale for m in monomials] for root in roots]
        terms = [places.setdefault(m, len(places)) for m in monomials]
        listed.append(squares_record(fraction(group[0][0]) / scale**2, terms, factor))
    sigma = {"multiplier": "1", "monomials": monomials_record(places, used), "squares": listed}
    return {"kind": "identity", "sums": [sigma]}
