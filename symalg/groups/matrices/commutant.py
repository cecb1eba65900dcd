"""An orthogonal basis of the matrices that commute with rational generators.

The space is first cut into orthogonal invariant pieces. Maps between different pairs of pieces are
then orthogonal already, so Gram-Schmidt, which lengthens the numbers, sees few at a time.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import Any

from flint import fmpq_mat

from symalg.groups.matrices.intertwiners import intertwiners, primitive
from symalg.linalg.exact.integers import pivot_columns
from symalg.linalg.exact.rationals import trace

# A matrix with a longer squared norm is scaled down, so that floats can hold its products.
_MOST_BITS = 40


class _Piece:
    """The invariant subspace that the columns of ``span`` span, with its generators and form."""

    def __init__(self, span: fmpq_mat, gs: list[fmpq_mat], form: fmpq_mat) -> None:
        self.span, self.form = span, span.transpose() * form * span
        self.projection = self.form.solve(span.transpose() * form)
        self.gs = [self.projection * g * span for g in gs]


def orthogonal_basis(
    gs: list[fmpq_mat], form: fmpq_mat
) -> tuple[list[fmpq_mat], list[int], list[int]]:
    """Return the matrices, and for each the number and the sign of its adjoint under the form."""
    basis: list[fmpq_mat] = []
    partners: list[int] = []
    signs: list[int] = []
    inverse = form.inv()
    for target, source in combinations_with_replacement(list(_pieces(gs, form)), 2):
        for small, sign in _maps(source, target):
            x = primitive(target.span * small * source.projection)
            adjoint = inverse * x.transpose() * form
            bits = int(trace(adjoint * x).floor()).bit_length()
            scale = 2 ** (bits // 2) if bits > _MOST_BITS else 1
            new = [x / scale] if source is target else [x / scale, adjoint / scale]
            partners += reversed(range(len(basis), len(basis) + len(new)))
            signs += [sign] * len(new)
            basis += new
    return basis, partners, signs


def _pieces(gs: list[fmpq_mat], form: fmpq_mat) -> Iterator[_Piece]:
    """Yield what the orbit of each unit vector adds to those before, made orthogonal to them."""
    rows: list[list[Any]] = []
    rest = form**0
    for unit in rest.tolist():
        start = done = len(rows)
        rows = _independent([*rows, unit])
        while done < len(rows):
            fresh, done = fmpq_mat(rows[done:]), len(rows)
            rows = _independent(
                rows + [row for g in gs for row in (fresh * g.transpose()).tolist()]
            )
        if start < len(rows):
            yield (piece := _Piece(rest * fmpq_mat(rows[start:]).transpose(), gs, form))
            rest -= piece.span * piece.projection


def _independent(rows: list[list[Any]]) -> list[list[Any]]:
    return [rows[k] for k in pivot_columns(*fmpq_mat(rows).transpose().rref())]


def _maps(source: _Piece, target: _Piece) -> list[tuple[fmpq_mat, int]]:
    """Return orthogonal intertwiners. Those of one piece are their own adjoints, times the sign."""
    if not (found := intertwiners(source.gs, target.gs)):
        return []
    shape, inverse = (found[0].nrows(), found[0].ncols()), source.form.inv()
    found = [fmpq_mat(*shape, row) for row in _short_rows([x.entries() for x in found]).tolist()]

    def adjoint(x: fmpq_mat) -> fmpq_mat:
        return inverse * x.transpose() * target.form

    if source is not target:
        return [(x, 1) for x in _orthogonalised(found, adjoint)]
    own = _orthogonalised([inverse**0, *(x + adjoint(x) for x in found)], adjoint)
    skew = _orthogonalised([x - adjoint(x) for x in found], adjoint)
    return [(x, 1) for x in own] + [(x, -1) for x in skew]


def _short_rows(rows: list[list[Any]]) -> fmpq_mat:
    """Return small integer rows that span the same space as these independent ones."""
    echelon = [primitive(fmpq_mat([row])).entries() for row in fmpq_mat(rows).rref()[0].tolist()]
    return fmpq_mat(fmpq_mat(echelon).numer_denom()[0].lll())


def _orthogonalised(
    maps: list[fmpq_mat], adjoint: Callable[[fmpq_mat], fmpq_mat]
) -> list[fmpq_mat]:
    """Apply Gram-Schmidt in the form tr(X*Y), and drop the maps that depend on earlier ones."""
    count, shape = len(maps), (maps[0].nrows(), maps[0].ncols())
    flat = fmpq_mat([x.entries() for x in maps])
    gram = flat * fmpq_mat([adjoint(x).transpose().entries() for x in maps]).transpose()
    rest, found = gram**0, []
    for k in range(count):
        weights = fmpq_mat([[rest[k, j] for j in range(count)]])
        products = gram * weights.transpose()
        if square := (weights * products)[0, 0]:
            rest -= rest * products * weights / square
            found.append(fmpq_mat(*shape, (weights * flat).entries()))
    return found
