"""Compute the three-point bound in the convention of Mittelmann and Vallentin, beside their table.

They multiply sums of squares by p(u), p(v) and p(t), where ``symalg kissing`` has the elementary
symmetric functions of these, and they stop the a_k at the degree d. A value that is below theirs by
more than 1e-7 counts only if exact polynomials of their form prove a bound that low.
"""

import math
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import product

import numpy as np
from flint import fmpq_mpoly, fmpz_mat

import symalg
from scripts.common.cases import case_parser, published, run_cases
from symalg.polynomials.sampled import Samples
from symalg.polynomials.spherical import (
    MODULES,
    RING,
    KissingProgram,
    T,
    U,
    Unknown,
    V,
    interval_multipliers,
    size_bound,
)
from symalg.polynomials.spherical_points import Basis, orthonormal_basis
from symalg.polynomials.spherical_samples import SampledKissing
from symalg.prover.polynomials.kissing import exact_factors

AGREEMENT = 1e-7


class TheirProgram(KissingProgram):
    """The program with p(u) σ(u, v, t) + p(v) σ(v, t, u) + p(t) σ(t, u, v) for τ_1, τ_2 and τ_3.

    The matrices ``single`` 0 and 1 hold the squares in σ that are even and odd in v - t.
    """

    def unknowns(self, modules: Iterable[str] = MODULES) -> list[Unknown]:
        dropped = {Unknown(module, k) for module in MODULES for k in (1, 2, 3)}
        dropped |= {Unknown("pair", k + 1) for k in range(self.degree, self.total_degree)}
        kept = [unknown for unknown in super().unknowns(modules) if unknown not in dropped]
        return [*kept, Unknown("single", 0), Unknown("single", 1)]

    def order(self, unknown: Unknown) -> int:
        single = unknown.role == "single"
        return len(self.monomials(unknown.number)) if single else super().order(unknown)

    def monomials(self, odd: int) -> list[tuple[int, int, int]]:
        """Return the exponents of u, v + t and vt, by rising degree."""
        return [
            (total - b - 2 * c, b, c)
            for total in range(self.degree - odd)
            for c in range(total // 2 + 1)
            for b in range(total - 2 * c + 1)
        ]

    def evaluate(
        self, factors: Mapping[Unknown, fmpz_mat], bits: int
    ) -> tuple[Fraction, fmpq_mpoly, fmpq_mpoly]:
        common = {unknown: own for unknown, own in factors.items() if unknown.role != "single"}
        objective, pairs, triples = super().evaluate(common, bits)
        for odd in 0, 1:
            factor, terms = factors[Unknown("single", odd)], Counter()
            gram = (factor.transpose() * factor).entries()
            for (e, f), entry in zip(product(self.monomials(odd), repeat=2), gram, strict=True):
                terms[e[0] + f[0], e[1] + f[1], e[2] + f[2]] += entry
            squares = RING.from_dict(terms).compose(U, V + T, V * T) * (V - T) ** (2 * odd)
            term = interval_multipliers(U, self.cosine)[1] * squares / 4**bits
            triples += term + term.compose(V, T, U) + term.compose(T, U, V)
        return objective, pairs, triples


class TheirSamples(SampledKissing):
    """`TheirProgram` at the points of our own."""

    @cached_property
    def _rotations(self) -> list[np.ndarray]:
        return [np.roll(self._triples.points, -k, axis=1).ravel() for k in range(3)]

    @cached_property
    def _half_invariants(self) -> Basis:
        (u, v, t), masses = self._rotations, np.repeat(self._triples.masses, 3)
        points = np.column_stack([u, v + t, v * t])
        return orthonormal_basis(points, masses, self.program.monomials(0))

    def _basis(self, unknown: Unknown) -> Basis:
        return self._half_invariants if unknown.role == "single" else super()._basis(unknown)

    def _samples(self, unknown: Unknown) -> Samples:
        if unknown.role != "single":
            return super()._samples(unknown)
        (_, v, t), points = self._rotations, self._triples.points
        values = self._half_invariants.values[:, : self.program.order(unknown)]
        vectors = (values * (v - t)[:, None] ** unknown.number).reshape(len(points), 3, -1)
        factors = interval_multipliers(points, self.program.cosine)[1]
        return Samples(self._second, vectors, self._scales[self._second, None] * factors)


def compute(case: tuple[int, int, float]) -> tuple[str, float, float]:
    """Return the status, the value, and the proven bound if the value is below the table's."""
    dimension, degree, theirs = case
    sampled = TheirSamples(TheirProgram(dimension, "three-point", degree), symmetry=True)
    found = symalg.solve(sampled.problem(), tolerance=3e-8, reduce="none")
    if found.status != "optimal" or found.primal >= theirs * (1 - AGREEMENT):
        return str(found.status), found.primal, math.inf
    objective, *defects = sampled.program.evaluate(*exact_factors(sampled, found))
    return str(found.status), found.primal, float(size_bound(objective, *defects, int(theirs) + 1))


def main() -> int:
    rows, parser = published("kissing")["mittelmann-vallentin"], case_parser(__doc__)
    parser.add_argument("degree", type=int, choices=sorted({row[1] for row in rows}))
    parser.add_argument("dimensions", type=int, nargs="*")
    options, wrong = parser.parse_args(), 0
    cases = [(n, d, value) for n, d, value in rows if d == options.degree]
    cases = [case for case in cases if case[0] in (options.dimensions or case[:1])]
    if not cases:
        parser.error("the table has none of these dimensions")
    print(f"{'n':>3}{'published':>14}{'ours':>14}{'difference':>12}")
    for (n, _, theirs), (status, value, proven) in run_cases(compute, cases, options):
        difference = (value or math.nan) / theirs - 1
        if proven < theirs * (1 - AGREEMENT):
            remark = f"  the table is too high: {proven:.10g} is proven"
        elif status == "optimal" and abs(difference) <= AGREEMENT:
            remark = ""
        else:
            remark, wrong = f"  WRONG ({status})", wrong + 1
        print(f"{n:>3}{theirs:>14}{value or math.nan:>14.10g}{difference:>12.1e}{remark}")
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main())
