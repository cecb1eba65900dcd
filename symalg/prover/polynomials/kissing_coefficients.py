"""A kissing program in its coefficients, for more digits than rounded sample points can give."""

from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from flint import fmpz_mat

from symalg.checker.optimum import program_of
from symalg.checker.record import Record
from symalg.errors import CertificateError
from symalg.linalg.wide import Wide
from symalg.linalg.wide.cholesky import Cholesky
from symalg.polynomials.spherical import IRREDUCIBLE, KissingProgram, invariant_exponents
from symalg.problems.problem import Problem, dense
from symalg.problems.solution import Solution
from symalg.prover.certificate import NAME, checking
from symalg.prover.optimum.posing import InBlocks
from symalg.prover.polynomials.kissing import identity_witness
from symalg.prover.polynomials.kissing_limits import Moments, own_claim
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import expect

# What the statement takes for each pair of a constraint and an entry of a Gram matrix.
_BYTES, _SECONDS = 25, 7e-7


class ExactKissing:
    """The checker's own statement: a Gram matrix for each unknown, in the basis of monomials."""

    def __init__(self, program: KissingProgram) -> None:
        self.program, self.unknowns = program, program.unknowns(IRREDUCIBLE)

    def problem(self) -> Problem:
        program, degree = self.program, self.program.total_degree
        count = degree + 1 + program.has_triples * len(invariant_exponents(degree))
        pairs = count * sum(program.order(unknown) ** 2 for unknown in self.unknowns)
        require_memory(_BYTES * pairs, f"the exact program of degree {program.degree}")
        expect(_SECONDS * pairs)
        with checking():
            return InBlocks(program_of(own_claim(program), Record({}, NAME))).problem

    def functionals(self, y: np.ndarray) -> tuple[Moments, Moments]:
        """Return the moments of the pairs and of the triples, if y weighs the constraints."""
        powers = range(self.program.total_degree, -1, -1)
        pairs = [(k, 0, 0) for k in reversed(powers)]
        falling = combinations_with_replacement(powers, 3) if self.program.has_triples else ()
        triples = sorted(m for m in falling if sum(m) <= self.program.total_degree)
        values = [Fraction(*value.as_integer_ratio()) for value in y.tolist()]
        return (
            dict(zip(pairs, values[: len(pairs)], strict=True)),
            dict(zip(triples, values[len(pairs) :], strict=True)),
        )

    def witness(self, solution: Solution, solve: Any) -> dict[str, Any]:
        """Return the Cholesky factors of the solution. The checker allows for their defects."""
        if solution.precise is None:
            raise CertificateError("the solution is too far from meeting the polynomial identities")
        point, factors = solution.precise.point, {}
        for unknown, block in zip(self.unknowns, point.x, strict=True):
            lower = Cholesky(Wide.of(dense(block), point.bits)).lower
            factors[unknown] = fmpz_mat(lower.T.integers(point.bits).tolist())
        return identity_witness(factors, point.bits)
