"""Where the iteration starts: at a saved iterate, at one in double precision, or from scratch."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.linalg

from symalg.errors import InputError
from symalg.linalg.wide import Wide
from symalg.linalg.wide.cholesky import Cholesky
from symalg.problems.problem import Problem
from symalg.problems.solution import Errors
from symalg.runtime.checkpoints import Arrays, Checkpoint, digest
from symalg.solver.backend import Iterate, Settings
from symalg.solver.extended.cones import shifted, trace
from symalg.solver.extended.model import Model
from symalg.solver.extended.state import Variables
from symalg.solver.interior.driver import InteriorPoint
from symalg.solver.interior.primal_dual import Attempt
from symalg.solver.interior.scaling import HKM

log = logging.getLogger(__name__)

# Double precision goes this far, and its iterate is taken if it gets at least so far.
_DOUBLE_GOAL, _WORTH_TAKING = 1e-9, 1e-3
# An iterate is passed over unless it cuts the least error so far to this share. Where progress
# stalls, the iterates drift to the boundary.
_PROGRESS = 0.5
_CLOSING = 0.9
# Where the data's terms cancel, the last iterates are interior only for its rounded numbers. So
# beside the latest few, earlier ones are kept, whose errors are this factor apart.
_LATEST, _SPACING = 3, 10
# Double precision is left once so many steps keep its errors within this factor.
_JAMMED, _LEVEL = 3, 1.03


class _Jammed(Exception):
    """Further steps in double precision are dear, and gain nothing."""


def cold(model: Model, bits: int) -> Variables:
    """Return multiples of I of the size that the data suggests."""
    size, shift = model.rhs_norm or 1.0, 2 * model.objective_norm or 1.0
    unit = Wide.of(size, bits)
    x = [shifted(Wide.zeros(cone.objective.shape, bits), unit) for cone in model.cones]
    free, y = (Wide.zeros(part.shape, bits) for part in (model.free.objective, model.rhs))
    return Variables(x, free, y, Wide.of(shift, bits), size * shift)


def warm(problem: Problem, model: Model, settings: Settings, bits: int) -> Iterator[Variables]:
    """Yield the last sound iterates of a solve in double precision, the latest first."""
    kept: list[tuple[float, Callable[[], Iterate]]] = []
    recent: list[float] = []
    inside = False

    def observe(number: int, errors: Errors, iterate: Callable[[], Iterate] | None) -> None:
        nonlocal inside
        if settings.observer:
            settings.observer(number, errors, None)
        # A value that is tiny for its data keeps a large gap until late on the path.
        feasible = max(errors.primal, errors.dual) < _WORTH_TAKING
        if iterate and feasible and errors.worst < (_PROGRESS * kept[-1][0] if kept else _CLOSING):
            before, inside = inside, _has_definite_slack(model, iterate(), bits)
            if before and not inside:  # From here on, the iterates rest on rounded data.
                raise _Jammed
            kept.append((errors.worst, iterate))
            if len(kept) > _LATEST + 1 and kept[-_LATEST - 2][0] < _SPACING * kept[-_LATEST - 1][0]:
                del kept[-_LATEST - 1]
        recent[:] = [*recent[-_JAMMED:], errors.worst]
        if kept and len(recent) > _JAMMED and max(recent) < _LEVEL * min(recent):
            raise _Jammed

    goal = max(_DOUBLE_GOAL, 10 * settings.tolerance)
    own = replace(settings, tolerance=goal, observer=observe)
    with suppress(_Jammed):
        InteriorPoint(Attempt(HKM)).solve(problem, own, lambda point: 0.0)
    for _, iterate in reversed(kept):
        yield _widened(model, iterate(), bits)


def _dual_part(model: Model, iterate: Iterate, bits: int) -> tuple[Wide, list[Wide], float]:
    """Return y, its slacks in the exact data, and the multiple of I that Z has beyond them."""
    z, _ = model.cones_of(iterate.Z)
    y = Wide.of(-model.data.sign * iterate.y, bits)
    slacks = model.slacks(y)[:-1]
    excess = [_diagonal(given - slack.floats()) for given, slack in zip(z, slacks, strict=True)]
    shift = float(np.median(np.concatenate(excess)))
    noise = 1e-14 * float(np.median(np.concatenate([_diagonal(given) for given in z])))
    return y, slacks, shift if shift > noise else 0.0


def _has_definite_slack(model: Model, iterate: Iterate, bits: int) -> bool:
    _, slacks, shift = _dual_part(model, iterate, bits)
    return all(_is_definite(shifted(slack, Wide.of(shift, bits))) for slack in slacks)


def _is_definite(block: Wide) -> bool:
    if len(block.shape) == 1:
        return bool((block.signs() > 0).all())
    return not scipy.linalg.lapack.dpotrf(block.floats())[1] or Cholesky(block).definite


def _widened(model: Model, iterate: Iterate, bits: int) -> Variables:
    assert iterate.X is not None
    (x, free), (y, slacks, shift) = model.cones_of(iterate.X), _dual_part(model, iterate, bits)
    blocks = [Wide.of((block + block.T) / 2, bits) for block in x]
    product = sum(float(b.dot(s) + shift * trace(b)) for b, s in zip(blocks, slacks, strict=True))
    return Variables(blocks, Wide.of(free, bits), y, Wide.of(shift, bits), product / model.degree)


def _diagonal(block: np.ndarray) -> np.ndarray:
    return block if block.ndim == 1 else block.diagonal()


class Saved:
    """The latest iterate in the working folder. It serves any tolerance and any precision."""

    def __init__(self, model: Model) -> None:
        self._model, data = model, model.data
        # Any interior point is a valid start, so the key need not hold every digit of the data.
        subject: list[Any] = [data.sign, data.objective, data.rhs, data.row_norms]
        subject += data.constraints.indices, [block.size for block in data.blocks]
        self._checkpoint, self.key = Checkpoint("extended", subject), digest(subject)

    def save(self, variables: Variables) -> None:
        parts = [*variables.x, variables.free, variables.y, variables.shift]
        self._checkpoint.save(
            lambda: {
                "digits": Wide.joined([part.ravel() for part in parts]).digits,
                "kappa": np.array(variables.kappa),
            }
        )

    def load(self) -> Variables | None:
        return self._checkpoint.load(self._restore)

    def _restore(self, arrays: Arrays) -> Variables:
        model, digits = self._model, arrays["digits"]
        shapes: list[Any] = [cone.objective.shape for cone in (*model.cones, model.free)]
        shapes += [model.rhs.shape, ()]
        ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes])
        if digits.dtype != np.int32 or digits.shape[:-1] != (ends[-1],) or digits.shape[1] < 2:
            raise InputError("its iterate has the wrong shape")
        pieces = zip(np.split(digits, ends[:-1]), shapes, strict=True)
        *x, free, y, shift = (Wide(piece).reshape(*shape) for piece, shape in pieces)
        return Variables(x, free, y, shift, float(arrays["kappa"]))
