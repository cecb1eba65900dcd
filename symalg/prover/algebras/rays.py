"""From the exact argument of a solution to the links of a witness ``chain``.

The argument's vectors are exact already. What is left is to show their matrices semidefinite, each
on the face that the links before it have exposed.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.errors import CertificateError
from symalg.linalg.exact.integers import null_space
from symalg.problems.farkas.algebras import invariant_side, symmetric_map
from symalg.problems.farkas.system import Argument
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint
from symalg.problems.solution import Ray
from symalg.prover.algebras.semidefinite import semidefinite_witness
from symalg.prover.algebras.spectra import Blocks


def chain_links(
    problem: InvariantProblem, point: InvariantPoint, argument: Argument, blocks: list[Blocks]
) -> list[dict[str, Any]]:
    """Return a witness for each vector of the argument."""
    side = invariant_side(problem, point)
    assert side is not None  # The argument is in its variables.
    links = []
    faces: list[Any] = [None] * len(blocks)
    for vector in side.rays.accumulated(argument.chain):
        if argument.ray is Ray.DUAL:
            link, elements = _multipliers(problem, blocks, vector)
        else:
            link, elements = _direction(problem, vector)
        shown = list(map(_on_face, blocks, elements, faces))
        for record, (more, _) in zip(link["matrices"], shown, strict=True):
            record |= more
        links.append(link)
        faces = [exposed for _, exposed in shown]
    return links


def _direction(problem: InvariantProblem, u: np.ndarray) -> tuple[dict[str, Any], list[np.ndarray]]:
    """Return the witness of a ray of the problem, and the linear parts of its matrices."""
    elements = [symmetric_map(problem, item) @ np.append(u, 0) for item in problem.matrices]
    return {"kind": "primal_gram", "values": u, "matrices": [{} for _ in elements]}, elements


def _multipliers(
    problem: InvariantProblem, blocks: list[Blocks], vector: np.ndarray
) -> tuple[dict[str, Any], list[np.ndarray]]:
    """Read a vector of the dual side, whose matrices and kernels' equations stand for 2 F(u)."""
    kernels = [len(m.matrix.coefficients) * (m.kernel is not None) for m in problem.matrices]
    sizes = [len(problem.form.rhs), *kernels, *(len(own.part) for own in blocks)]
    y, *parts = np.split(vector, np.cumsum(sizes)[:-1])
    records = []
    for own, equations, classes in zip(blocks, parts, parts[len(blocks) :], strict=False):
        records.append({"element": own.part.combination(2 * classes)})
        if len(equations):
            scaled = equations * Fraction(-1) / own.algebra.squared_norms.astype(object)
            records[-1]["cofactor"] = own.algebra.transpose(scaled)
    link = {"kind": "gram", "multipliers": y, "matrices": records}
    return link, [record["element"] for record in records]


def _on_face(
    blocks: Blocks, element: np.ndarray, earlier: np.ndarray | None
) -> tuple[dict[str, Any], np.ndarray]:
    """Show that ``element`` is P + K V + (K V)ᵀ for a semidefinite P, and return P too.

    K is the ``earlier`` link's P. The new one is K plus the element's part on the null space of K.
    """
    algebra, record = blocks.algebra, {}
    identity = algebra.identity.coefficients.astype(object)
    if earlier is not None:
        projection, inverse = _range(algebra, earlier)
        rest = element - _product(algebra, element, projection) / Fraction(2)
        record["earlier"] = _product(algebra, inverse, rest) - identity / Fraction(2)
        product = _product(algebra, earlier, record["earlier"])
        element = element - product - algebra.transpose(product)
    shown = semidefinite_witness(blocks, element) or semidefinite_witness(
        blocks, element, identity - _range(algebra, element)[0]
    )
    if shown is None:
        raise CertificateError("a matrix of the exact ray is too ill conditioned for a square root")
    return record | shown, element


def _range(algebra: Algebra, element: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the projection M S on the range of a symmetric M, and S, a polynomial in M."""
    integers, denominator = numbers.over_common_denominator(element)
    powers = [algebra.identity.coefficients.astype(object), integers.astype(object)]
    # M has no nilpotent part, so the first relation Σ c_i M^(i+1) = 0 has c_0 ≠ 0.
    while not (relation := null_space(_whole(np.column_stack(powers[1:])))).size:
        powers.append(_product(algebra, powers[-1], powers[1]))
    c = relation[:, 0]
    inverse = np.column_stack(powers)[:, :-2] @ c[1:] * Fraction(-denominator, c[0])
    return _product(algebra, element, inverse), inverse


def _product(algebra: Algebra, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return algebra.multiply(x, y).astype(object)


def _whole(matrix: np.ndarray) -> np.ndarray:
    return numbers.over_common_denominator(matrix.ravel())[0].reshape(matrix.shape)
