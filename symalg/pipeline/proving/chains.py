"""The search for an exact argument where the solver's own ray cannot be repaired.

It is facial reduction (Borwein and Wolkowicz). Each step solves for the vector that lies deepest
in the cone of rays, and repairs it. If that gains nothing it is a link, and exposes a face.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from symalg.formats.programs.cones import Cones
from symalg.formats.programs.conic import ConicModel, state_conic
from symalg.linalg.exact.integers import null_space
from symalg.problems.farkas.irrational import Pair
from symalg.problems.farkas.repair import evident_link, repairs
from symalg.problems.farkas.side import Side
from symalg.problems.farkas.system import Argument, System, square
from symalg.problems.solution import Ray
from symalg.reduction.base import Reduction
from symalg.reduction.presolve import presolve
from symalg.reduction.presolve.editing import padded
from symalg.solver.backend import Settings
from symalg.solver.registry import backend_for

_MOST_LINKS = 60
# The null spaces have to be recognised from the digits that this leaves.
_TOLERANCE = 1e-12
# If even the deepest vector is this far outside the cone, there is none to repair.
_OUTSIDE = 1e-5


def find_argument(
    side: Side, pair: Pair | None, ray: Ray, unbounded: bool, settings: Settings
) -> Argument | None:
    """Return an exact ray of ``side``, or a chain that ends in one; ``pair`` is its `deepest`.

    A chain shows that the opposite side is infeasible. For this side to be ``unbounded`` there
    must also be no duality gap, which a strictly feasible point rules out.
    """
    chain = _facial_chain(side.rays, pair, settings)
    if not (chain and side.rays.accepts(chain)):
        return None
    argument = Argument(ray, chain)
    if len(chain) == 1 or not unbounded:
        return argument
    points = side.points
    for point in _links(points, deepest(points, settings)):
        if points.gains(point) and not any(null_space(m).size for m in points.matrices_at(point)):
            return replace(argument, interior=point)
    return None


def _facial_chain(system: System, pair: Pair | None, settings: Settings) -> tuple[np.ndarray, ...]:
    """Return links, each on the face of those before it, until one gains or none is found."""
    chain: list[np.ndarray] = []
    while len(chain) < _MOST_LINKS:
        link = None
        for found in _links(system, pair):
            if system.gains(found):
                return (*chain, found)
            link = found if link is None else link
        link = evident_link(system) if link is None else link
        if link is None:
            break
        chain.append(link)
        if system.gains(link):
            break
        system = system.on_face(link)
        pair = deepest(system, settings)
    return tuple(chain)


def _links(system: System, pair: Pair | None) -> Iterator[np.ndarray]:
    if pair:
        yield from repairs(system, pair.vector * system.floats.scales)


def deepest(system: System, settings: Settings) -> Pair | None:
    """Return the vector of trace 1 whose least eigenvalue is largest, unless that is negative."""
    _, _, equations, inequalities, matrices = system.floats
    # Rows and columns that are always zero would hold that eigenvalue at zero.
    scalars, *used = np.diff(inequalities.indptr) > 0, *map(_used_rows, matrices)
    orders = [order for rows in used if (order := int(rows.sum()))]
    kept = np.concatenate([scalars, *(np.outer(rows, rows).ravel() for rows in used)])
    cone = sp.vstack([inequalities, *matrices], format="csr")[kept]
    identity = np.concatenate([np.ones(scalars.sum()), *(np.eye(n).ravel() for n in orders)])
    if not (trace := identity @ cone).any():
        return None
    zeros = sp.vstack([sp.csr_array(trace[None]), equations])
    count = zeros.shape[0]
    depth = np.r_[np.zeros(count), -identity]
    form = ConicModel(
        np.r_[np.zeros(system.width), -1.0],
        0.0,
        sp.hstack([sp.vstack([zeros, cone]), sp.csr_array(depth[:, None])]),
        np.r_[-1.0, np.zeros(len(depth) - 1)],
        Cones(count, int(scalars.sum()), semidefinite=[(n, 1) for n in orders]),
    )
    statement = state_conic(form)
    statement.problem.rounded = True
    reduction = Reduction.identity(statement.problem).then(presolve)
    settings = Settings(_TOLERANCE, settings.deadline, settings.seed)
    point = reduction.lift_point(backend_for("nt").solve(reduction.problem, settings).point)
    x, z = statement.recover(point)
    if point.ray is not None or not (x[-1] > -_OUTSIDE and np.isfinite(np.r_[x, z]).all()):
        return None
    return Pair(x[:-1], z[1:count], padded(z[count:], kept))


def _used_rows(matrix: sp.csr_array) -> np.ndarray:
    return square(np.diff(matrix.indptr)).sum(axis=0) > 0
