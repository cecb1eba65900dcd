"""The program for p - t = bᵀGb, stated at sample points (Löfberg and Parrilo)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpz_mat

from symalg.errors import NumericalError
from symalg.groups.action import Action, trivial
from symalg.linalg.exact.rationals import float_matrix
from symalg.linalg.rank import pivoted_cholesky
from symalg.linalg.tolerances import DOUBLE
from symalg.polynomials.landscape import monomial_values
from symalg.polynomials.newton import product_table
from symalg.polynomials.polynomial import Polynomial, ring
from symalg.polynomials.sampled import Samples, sampled_problem
from symalg.polynomials.symmetry import by_matrices, invariant_count, on_monomials
from symalg.problems.problem import Problem
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import expect
from symalg.wedderburn.commutant import commutant
from symalg.wedderburn.components import facts_of

# Real points serve while the monomials have at most this condition number on them.
_REAL_CONDITION = 1e4
# A constraint of norm 1 whose squared distance from the others is below this depends on them.
_DEPENDENT = 1e-11
# On a face, the samples that were left out must follow from the others to this accuracy.
_CONSISTENT = 1e-8


@dataclass(frozen=True, eq=False)
class GramProgram:
    """The identity p - t = bᵀGb, for the monomials b of the variables in their ``units``.

    G is Σ F X Fᵀ over the ``frames`` F of each block X. At the sample points, ``grams`` gives the
    right side, ``values`` is p less its ``constant`` term, and ``ones`` is the polynomial 1.
    ``face`` is None, or has rows of coefficients that span the range of G.
    """

    monomials: np.ndarray
    units: np.ndarray
    constant: float
    frames: list[np.ndarray]
    grams: list[Samples]
    values: np.ndarray
    ones: np.ndarray
    facts: dict[str, Any]
    face: fmpq_mat | None = None

    def problem(self) -> Problem:
        """Maximise t."""
        return sampled_problem(self.grams, self.values, 1, self.constant, free=self.ones)

    def rhs(self, t: float) -> np.ndarray:
        """Return the samples of p - t."""
        return self.values + (self.constant - t) * self.ones

    def margin_problem(self, t: float) -> Problem:
        """Maximise the least eigenvalue λ of the blocks for a fixed t. Its X is theirs less λI."""
        traces = np.sum([gram.traces() for gram in self.grams], axis=0)
        return sampled_problem(self.grams, self.rhs(t), 1, free=traces)

    def matrix(self, blocks: list[np.ndarray]) -> np.ndarray:
        """Return G."""
        pairs = zip(self.frames, blocks, strict=True)
        return np.sum([np.hstack([*(f @ x)]) @ np.hstack([*f]).T for f, x in pairs], axis=0)

    def moment_matrix(self, slacks: list[np.ndarray]) -> np.ndarray:
        """Return L(b bᵀ), given the dual slack of each block. On a face, its part there."""
        copies = [
            (f, z / len(own)) for own, z in zip(self.frames, slacks, strict=False) for f in own
        ]
        inverse = np.linalg.pinv(np.hstack([frame for frame, _ in copies]))
        return inverse.T @ scipy.linalg.block_diag(*(z for _, z in copies)) @ inverse

    def polynomial(self, coefficients: Iterable[fmpq]) -> fmpq_mpoly:
        """Return a combination of the monomials b, with the units taken out again."""
        terms = zip(self._scaled_monomials, coefficients, strict=True)
        return ring(len(self.units)).from_dict({m: c * scale for (m, scale), c in terms if c})

    def sum_of_squares(self, rows: fmpq_mat | fmpz_mat) -> fmpq_mpoly:
        """Return the sum of the squares of the `polynomial` of each row, by their Gram matrix."""
        products, table = product_table(self.monomials)
        sums = np.zeros(len(products), dtype=object)
        np.add.at(sums, table.ravel(), np.array((rows.transpose() * rows).entries(), dtype=object))
        shifts = (np.array(products, dtype=np.int64) @ self.units).tolist()
        scales = {shift: fmpq(2) ** -shift for shift in set(shifts)}
        terms = zip(products, sums, shifts, strict=True)
        return ring(len(self.units)).from_dict({m: c * scales[k] for m, c, k in terms if c})

    @cached_property
    def _scaled_monomials(self) -> list[tuple[tuple[int, ...], fmpq]]:
        return [(tuple(m.tolist()), fmpq(2) ** -int(m @ self.units)) for m in self.monomials]

    def restricted(self, face: fmpq_mat) -> "GramProgram | None":
        """Return the program on a smaller invariant face, or None if p - t is not in its reach."""
        outside = scipy.linalg.null_space(float_matrix(face))
        frames, grams = [], []
        for frame, gram in zip(self.frames, self.grams, strict=True):
            orthonormal, triangle = np.linalg.qr(frame[0])
            _, sines, turn = np.linalg.svd(outside.T @ orthonormal)
            inside = np.linalg.solve(triangle, turn[np.count_nonzero(sines > _CONSISTENT) :].T)
            if inside.size:
                inside = np.linalg.qr(inside)[0]
                frames.append(frame @ inside)
                grams.append(gram.transformed(inside))
        return replace(self, frames=frames, grams=grams, face=face).thinned() if grams else None

    def thinned(self, count: int | None = None) -> "GramProgram | None":
        """Keep points whose constraints are far from dependent: ``count``, or as many as there are.

        Pivoted Cholesky on the constraints' inner products chooses as pivoted QR on them would.
        """
        products = self.grams[0].products()
        for gram in self.grams[1:]:
            products += gram.products()
        scale = 1 / np.sqrt(np.maximum(products.diagonal(), _DEPENDENT * products.max()))
        products *= scale
        products *= scale[:, None]
        factor, order = pivoted_cholesky(products, _DEPENDENT)
        count = count or len(factor)
        if len(factor) < count:
            return None
        sides = (np.column_stack([self.values, self.ones]) * scale[:, None])[order]
        solved = scipy.linalg.solve_triangular(factor[:count, :count], sides[:count], trans="T")
        missed = factor[:count, count:].T @ solved - sides[count:]
        if (np.linalg.norm(missed, axis=0) > _CONSISTENT * np.linalg.norm(sides, axis=0)).any():
            return None
        kept = order[:count]
        grams = [Samples(np.arange(count), g.vectors[kept], g.weights[kept]) for g in self.grams]
        return replace(self, grams=grams, values=self.values[kept], ones=self.ones[kept])


def gram_program(
    polynomial: Polynomial,
    monomials: np.ndarray,
    units: np.ndarray,
    action: Action,
    random: np.random.Generator,
) -> GramProgram:
    """Split the Gram matrix into blocks, and choose as many points as there are invariants."""
    n = len(monomials)
    purpose = f"a Gram matrix of order {n:,}"
    require_memory(n**2 * (200 if len(action.generators) else 80), purpose)
    # For other matrices than signed permutations, the samples themselves show how many are needed.
    count = invariant_count(action if action.is_monomial else trivial(len(units)), monomials)
    candidates = count + count // 2 + min(10 * count, 600) + n
    require_memory(8 * candidates * (4 * candidates + 4 * n), f"{purpose} with {count:,} points")
    expect(1.5e-10 * candidates**2 * count)  # Most of it goes to choosing the points.
    if action.is_monomial:
        moving, scales = on_monomials(action, monomials), np.ones(n)
    else:
        moving, scales = by_matrices(action, monomials)
    basis = commutant(moving, random, DOUBLE.symmetry)
    frames = [piece.frames * scales[:, None] for piece in basis.pieces]

    varying = polynomial.exponents.any(axis=1)
    exponents = np.vstack([0 * monomials[:1], polynomial.exponents[varying]])
    coefficients = np.ldexp(polynomial.coefficients[varying], exponents[1:] @ units)
    constant = float(polynomial.coefficients[~varying].sum())
    facts = facts_of(basis.components) | {"group_order": action.order}
    for draw in (_on_real_points, _on_the_torus):
        if (drawn := draw(monomials, exponents, (candidates, len(units)), random)) is None:
            continue
        parts, terms = drawn
        raw = [_samples(parts, frame) for frame in frames]
        changes = [samples.whitening() for samples in raw]
        program = GramProgram(
            monomials,
            units,
            constant,
            [frame @ change for frame, change in zip(frames, changes, strict=True)],
            [samples.transformed(change) for samples, change in zip(raw, changes, strict=True)],
            terms[:, 1:] @ coefficients,
            terms[:, 0],
            facts,
        ).thinned(count if action.is_monomial else None)
        if program:
            return program
    raise NumericalError("no well-conditioned sample points were found")


Drawn = tuple[list[np.ndarray], np.ndarray]


def _on_real_points(
    monomials: np.ndarray, terms: np.ndarray, shape: tuple[int, int], random: np.random.Generator
) -> Drawn | None:
    """Return b/‖b‖ and the terms over ‖b‖², at points spread over the whole projective space."""
    points = random.standard_normal(shape) / random.standard_normal((shape[0], 1))
    signs, logarithms = monomial_values(points, monomials)
    largest = logarithms.max(axis=1, keepdims=True)
    basis = signs * np.exp(logarithms - largest)
    norms = np.linalg.norm(basis, axis=1, keepdims=True)
    basis /= norms
    spectrum = np.linalg.eigvalsh(basis.T @ basis)
    if spectrum[0] * _REAL_CONDITION**2 < spectrum[-1]:
        return None
    signs, logarithms = monomial_values(points, terms)
    return [basis], signs * np.exp(logarithms - 2 * largest) / norms**2


def _on_the_torus(
    monomials: np.ndarray, terms: np.ndarray, shape: tuple[int, int], random: np.random.Generator
) -> Drawn | None:
    """Return the two parts of b and the real parts of the terms, at complex points of modulus 1.

    Monomials of any degree are orthogonal there. The price is rank two: Re(bᵀGb) = cᵀGc - sᵀGs.
    """
    angles = random.uniform(0, 2 * np.pi, shape)
    return [np.cos(angles @ monomials.T), np.sin(angles @ monomials.T)], np.cos(angles @ terms.T)


def _samples(parts: list[np.ndarray], frames: np.ndarray) -> Samples:
    """Return a block's vectors: one for each frame, but no more than its order."""
    vectors: list[Any] = [np.linalg.qr((p @ frames).transpose(1, 0, 2), mode="r") for p in parts]
    weights = np.repeat((-1.0) ** np.arange(len(parts)), vectors[0].shape[1])
    return Samples.of(np.arange(len(parts[0])), np.hstack(vectors), weights)
