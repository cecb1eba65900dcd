"""The witnesses ``point`` and ``gram``."""

from fractions import Fraction
from typing import Any, cast

import numpy as np

from symalg.algebra import numbers
from symalg.algebra.base import Algebra
from symalg.checker.duality import Program
from symalg.linalg.exact.rationals import as_fractions
from symalg.linalg.wide import Wide
from symalg.problems.invariant import InvariantProblem
from symalg.problems.linear_form import InvariantPoint
from symalg.problems.precise.algebras import ExactForm
from symalg.problems.problem import Point
from symalg.prover.factors import pinned_multipliers
from symalg.prover.precise.factors import shifted_factor
from symalg.prover.precise.roots import (
    PreciseBlocks,
    identity_like,
    inverse,
    least_eigenvalue,
    size,
    square_root,
    times,
)
from symalg.runtime.memory import require_memory
from symalg.runtime.progress import report

_BYTES_PER_ENTRY = 600


def point_witness(program: Program, point: Point) -> tuple[dict[str, Any], np.ndarray]:
    """Return a witness without its multipliers, and those."""
    entries = sum(block.order**2 for block in program.matrices)
    require_memory(entries * (_BYTES_PER_ENTRY + point.bits), "a proof in extended precision")
    repair, y = pinned_multipliers(program, program.sign * point.y)
    _, costs, scale = repair.lagrangian.balance(y)
    factors = []
    for order, start, rows, columns in program.matrices:
        half = np.zeros((order, order), dtype=object)
        half[rows, columns] = costs[start : start + len(rows)] * Fraction(1, 2 * scale)
        factors.append(shifted_factor(half + half.T, point.bits))
    return {"kind": "point", "factors": factors}, y


def gram_witness(
    problem: InvariantProblem, point: InvariantPoint, slacks: bool
) -> tuple[dict[str, Any], np.ndarray] | None:
    """Do what `squares.gram_witness` does."""
    form, exact = problem.form, ExactForm.of(problem)
    y = form.sign * point.y
    y = np.where(form.inequality, np.maximum(y, 0), y)
    left = np.where(form.nonnegative, 0, exact.reduced_costs(form.sign, form.sign * y, point.z))
    records, multipliers = [], [y]
    for k, (matrix, z) in enumerate(zip(form.matrices, point.z, strict=True)):
        algebra, is_variable = matrix.algebra, matrix.variable is not None
        blocks = blocks_for(algebra, point.exact_spectra[k])
        z = z + as_fractions(left[matrix.variable]) / exact.weights[k] if is_variable else z
        kernel = None if matrix.kernel is None else blocks.coordinates(matrix.kernel.unrounded)
        if (found := _split(blocks, z, kernel, is_variable or slacks)) is None:
            return None
        records.append(found[0])
        if slacks and not is_variable:
            norms = numbers.fractions(algebra.symmetric.norms)
            multipliers.append(found[1] * blocks.identity * exact.weights[k] * norms)
    witness = {"kind": "gram", **({"slacks": True} if slacks else {}), "matrices": records}
    return witness, np.frompyfunc(_short, 2, 1)(np.concatenate(multipliers), point.bits)


def _short(value: Fraction, bits: int) -> Fraction:
    """Round a long fraction. The multiplier of a solved equation has the digits of all others."""
    above, below = value.numerator.bit_length(), value.denominator.bit_length()
    if min(above, below) <= 4 * bits:
        return value
    unit = Fraction(2) ** (above - below - 2 * bits)
    return round(value / unit) * unit


def blocks_for(algebra: Algebra, spectrum: Any) -> PreciseBlocks:
    """Return the representation, which is found once for all attempts at a proof."""
    if "representation" not in spectrum.kept:
        spectrum.kept["representation"] = PreciseBlocks(algebra, spectrum)
    return spectrum.kept["representation"]


def _split(
    blocks: PreciseBlocks, z: np.ndarray, kernel: np.ndarray | None, shifted: bool
) -> tuple[dict[str, Any], Fraction] | None:
    """Return elements W and V, and a shift t, with Z ≈ W² + KV + VK + tI."""
    images, cofactors = blocks.images(z), []
    if kernel is not None:
        levels = blocks.images(kernel)
        ratio, top = max(map(size, images)), max(map(size, levels))
        pairs = [
            _off_face(m, k, ratio, top, blocks.bits) for m, k in zip(images, levels, strict=True)
        ]
        images, cofactors = map(list, zip(*pairs, strict=True))
    lows = list(map(least_eigenvalue, images))
    shift = min(lows) / 2 if min(lows) > 0 else 2 * min(lows)
    roots = []
    for done, (image, low) in enumerate(zip(images, lows, strict=True)):
        report(done, len(images))
        own = shift if shifted else min(2 * low, Fraction(0))
        if (root := square_root(image - times(identity_like(image), own))) is None:
            return None
        roots.append(root)
    found = {"root": roots, "cofactor": cofactors}
    return {name: blocks.rounded(own) for name, own in found.items() if own}, shift * shifted


def _off_face(
    z: Wide, kernel: Wide, largest: Fraction, top: Fraction, bits: int
) -> tuple[Wide, Wide]:
    """Return Z - KV - VK, which is Z on the kernel's null space and definite off it, and V."""
    one, kernel = identity_like(z), times(kernel, 1 / top)
    # This is the projection on the null space, but for 2^-(2/3 bits).
    on = cast(Wide, inverse(one + times(kernel, Fraction(2) ** (2 * bits // 3))))
    for _ in range(2):
        on = on @ on @ (3.0 * one - 2.0 * on)
    other = cast(Wide, inverse(kernel + on)) - on
    mixed = other @ z @ on
    cofactor = mixed + mixed.T - times(other, largest * len(z))
    cross = kernel @ cofactor
    return z - cross - cross.T, times(cofactor, 1 / top)
