"""The subspace that a group fixes, once the group is checked to keep the problem."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra.centralizer import Centralizer
from symalg.errors import NotInvariantError
from symalg.groups.permutation_group import PermutationGroup
from symalg.reduction.symmetry.flat import MATRIX, TOLERANCE, Flat
from symalg.reduction.symmetry.refinement import Partition
from symalg.reduction.symmetry.rotation import ROTATION_TOLERANCE, generated
from symalg.reduction.symmetry.subspace import Pattern
from symalg.reduction.symmetry.triangles import Triangles

_REASONS = {
    "objective": "it changes the objective",
    "right-hand side": "it changes the set of matrices that satisfy the constraints",
    "span": "it maps a constraint to one that the others do not imply",
}


def orbital_cells(
    flat: Flat, group: PermutationGroup, rows: np.ndarray, random: np.random.Generator
) -> Pattern:
    """Return the orbitals of a group whose points are ``rows``, among them all MATRIX rows."""
    layout = Triangles(flat.blocks)
    layout.require_memory()
    generators = [_permutation_matrix(image) for image in group.generators]
    for number, image in enumerate(group.generators):
        _check_blocks(flat, layout, rows, rows[image], number)
    in_matrix = flat.kind[rows] == MATRIX
    cells, algebra = np.zeros(len(layout), dtype=np.int64), None
    if in_matrix.any():
        point = np.cumsum(flat.kind == MATRIX) - 1
        if not in_matrix.all():
            group = PermutationGroup(point[rows[group.generators[:, in_matrix]]], in_matrix.sum())
        algebra, held = Centralizer(group), flat.kind[layout.ends[0]] == MATRIX
        colours = algebra.orbitals.colours(*point[layout.ends[:, held]])
        cells[held] = np.minimum(colours, algebra.transposed[colours])

    def draw() -> np.ndarray:
        return random.uniform(-1, 1, cells.max() + 1)[cells]

    complete = _with_scalars(flat, layout, cells, generators, rows, draw, random)
    return Pattern(layout, complete, algebra=algebra)


def commutant(flat: Flat, generators: Sequence[np.ndarray], random: np.random.Generator) -> Pattern:
    """Return what commutes with orthogonal matrices on the MATRIX rows, which become one part."""
    (rows,) = np.nonzero(flat.kind == MATRIX)
    layout = Triangles(np.where(flat.kind == MATRIX, -1, flat.blocks))
    layout.require_memory()
    part, blocks = int(layout.part[rows[0]]), Partition(flat.blocks[rows])
    for number, matrix in enumerate(generators):
        turned = (matrix * blocks.sample(random)) @ matrix.T
        first = np.unique(blocks.cells, return_index=True)[1][blocks.cells]
        if abs(turned - np.diag(turned.diagonal()[first])).max() > ROTATION_TOLERANCE:
            raise NotInvariantError(f"generator {number} does not map blocks onto blocks")

    def generator() -> np.ndarray:
        # What commutes with the projections on the blocks too is block diagonal.
        terms = (random.normal() * m + random.normal() * m.T for m in generators)
        return sum(terms, np.diag(blocks.sample(random)))

    rotation = generated(generator, np.zeros(len(rows), dtype=np.int64), flat.budget).commutant()

    def draw() -> np.ndarray:
        member = rotation.member(rotation.images(random.normal(size=(len(rows),) * 2)))
        packed = np.zeros(len(layout))
        packed[layout.span(part)] = (member + member.T)[np.triu_indices(len(rows))]
        return packed / abs(packed).max()

    cells = np.zeros(len(layout), dtype=np.int64)
    cells = _with_scalars(flat, layout, cells, generators, rows, draw, random)
    return Pattern(layout, cells, {part: rotation} if len(rows) > 1 else {})


def _permutation_matrix(image: np.ndarray) -> sp.csr_array:
    return sp.csr_array((np.ones(len(image)), (image, np.arange(len(image)))))


def _check_blocks(
    flat: Flat, layout: Triangles, rows: np.ndarray, images: np.ndarray, number: int
) -> None:
    target = np.zeros(len(layout.sizes), dtype=np.int64)
    target[layout.part[rows]] = layout.part[images]
    whole = target[layout.part[rows]] == layout.part[images]
    if not (whole & (flat.kind[rows] == flat.kind[images])).all():
        raise NotInvariantError(f"generator {number} does not map blocks onto blocks of their kind")


def _check_kept(
    matrix: sp.csr_array, generators: Sequence[Any], reason: str, random: np.random.Generator
) -> None:
    """Raise unless the generators keep ``matrix``. A random vector clears most of them quickly."""
    probe = random.uniform(1, 2, matrix.shape[0]) * random.choice([-1, 1], matrix.shape[0])
    image, largest = matrix @ probe, abs(matrix.data).max(initial=1)
    for number, generator in enumerate(generators):
        if abs(matrix @ (generator @ probe) - generator @ image).max(initial=0) <= TOLERANCE:
            continue
        change = sp.coo_array(abs(generator @ matrix @ generator.T - matrix))
        # A product with a dense matrix rounds in proportion to the largest entry.
        if change.data.max(initial=0) > 10 * TOLERANCE * (1 if sp.issparse(generator) else largest):
            i, j = sorted(int(axis[change.data.argmax()]) for axis in change.coords)
            raise NotInvariantError(
                f"generator {number} is no symmetry of the problem: {reason}, most of all at the "
                f"entry ({i}, {j}); generators and rows count from 0"
            )


def _with_scalars(
    flat: Flat,
    layout: Triangles,
    cells: np.ndarray,
    generators: Sequence[Any],
    rows: np.ndarray,
    draw: Callable[[], np.ndarray],
    random: np.random.Generator,
) -> np.ndarray:
    """Check the generators, and give the scalars the fewest cells that the constraints allow.

    ``draw`` returns a random packed matrix that the generators keep.
    """
    (scalars,) = np.nonzero(flat.kind != MATRIX)
    partition, places = Partition(-flat.kind[scalars]), layout.index(flat.row, flat.column)

    def examine(subject: str, entries: np.ndarray) -> bool:
        half = sp.csr_array((entries * flat.root**2 / 2, (flat.row, flat.column)))[rows][:, rows]
        _check_kept(half + half.T, generators, _REASONS[subject], random)
        return partition.split(entries[scalars])

    for subject, entries in flat.anchors.items():
        examine(subject, entries)
    while True:
        member = draw()[places]
        member[scalars] = partition.sample(random)
        if not examine("span", flat.project(member)):
            break
    cells = cells.copy()
    cells[layout.diagonal[scalars]] = cells.max() + 1 + partition.cells
    return cells
