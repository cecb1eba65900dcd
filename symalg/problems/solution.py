"""What a solve returns. `status.py` decides its status."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import Enum, StrEnum, auto
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from symalg.display.shown import Shown
from symalg.errors import InputError
from symalg.linalg.precision import DOUBLE_BITS
from symalg.linalg.summation import dot
from symalg.linalg.tolerances import DOUBLE
from symalg.problems.meaning import Meaning

if TYPE_CHECKING:
    from symalg.display.markup import Table

_NEAR = 1e-3


class Status(StrEnum):
    """What is known about the problem as its user stated it."""

    #: All three errors are within the tolerance.
    OPTIMAL = "optimal"
    #: The solver could get no further; the errors say how far it came.
    INACCURATE = "inaccurate"
    #: Time or iterations ran out.
    LIMIT = "limit"
    #: A checked ray shows that no point is feasible.
    INFEASIBLE = "infeasible"
    #: A checked ray improves the objective without end, from any feasible point.
    UNBOUNDED = "unbounded"


class Ray(Enum):
    """Which half of a point is an improving ray. The other half is zero."""

    #: X is a ray, so no y is feasible.
    PRIMAL = auto()
    #: y is a ray, so no X is feasible.
    DUAL = auto()

    @property
    def opposite(self) -> "Ray":
        return Ray.DUAL if self is Ray.PRIMAL else Ray.PRIMAL


@dataclass(frozen=True)
class Errors:
    """The relative primal infeasibility, dual infeasibility and duality gap."""

    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        """The largest of the three; infinite if one is not a number."""
        errors = (self.primal, self.dual, self.gap)
        return math.inf if any(map(math.isnan, errors)) else max(errors)

    def __repr__(self) -> str:
        return f"Errors(primal={self.primal:.1e}, dual={self.dual:.1e}, gap={self.gap:.1e})"


def norm_floor(norm: float) -> float:
    """Return what stands for the 1 in the usual 1 + norm, so that small data hides no error."""
    return min(1.0, norm) or 1.0


class Precise(NamedTuple):
    """A point in fractions with its exact objectives, and what its infeasibility may be worth."""

    point: Any
    primal: Fraction
    dual: Fraction
    worth: float = 0.0


@dataclass(frozen=True)
class Residuals:
    """The absolute figures of a point, after each constraint was divided by its norm.

    ``primal`` and ``dual`` are upper bounds: they include the rounding in their evaluation.
    """

    primal_objective: float
    dual_objective: float
    primal: float
    dual: float
    complementarity: float
    objective_norm: float
    rhs_norm: float
    #: What the dual infeasibility may be worth in the objective, at an optimum the size of X.
    overshoot: float = 0.0
    #: A bound on the rounding in the objectives and in ``complementarity``.
    rounding: float = 0.0
    #: The norms of X and of the multipliers, as multiples of what the data suggests.
    primal_size: float = 0.0
    dual_size: float = 0.0
    precise: Precise | None = None

    @property
    def value_scale(self) -> float:
        """The size against which the gap is measured."""
        floor = norm_floor(self.objective_norm) * norm_floor(self.rhs_norm)
        return floor + abs(self.primal_objective) + abs(self.dual_objective)

    @property
    def primal_worth(self) -> float:
        """What the primal infeasibility may be worth in the objective, at multipliers this size."""
        return self.primal * (self.dual_size * self.objective_norm)

    @property
    def is_near(self) -> bool:
        """Whether the errors are so small, for the point's size, that their first order counts."""
        size = max(self.primal_size, self.dual_size, 1.0)
        return size * size * self.errors().worst <= _NEAR

    def errors(self) -> Errors:
        """Return the errors of a primal-dual pair. No scaling of the data makes them small."""
        s, t = norm_floor(self.objective_norm), norm_floor(self.rhs_norm)
        gap = max(abs(self.primal_objective - self.dual_objective), abs(self.complementarity))
        if self.precise:
            gap = float(abs(self.precise.primal - self.precise.dual)) + self.precise.worth
        return Errors(
            primal=float(self.primal / (t + self.rhs_norm)),
            dual=float(self.dual / (s + self.objective_norm)),
            gap=float((gap + self.rounding) / self.value_scale),
        )

    def ray_errors(self, ray: Ray, sign: int) -> Errors:
        """Return a ray's infeasibility per unit of gain; ``sign`` is +1 when maximising.

        An error ε shows that every feasible point of the other side is 1/ε times larger than
        the data suggests.
        """
        if ray is Ray.PRIMAL:
            gain = sign * self.primal_objective
            error = self.primal * self.objective_norm / gain if gain > 0 else math.inf
            return Errors(float(error), 0.0, 0.0)
        gain = -sign * self.dual_objective
        return Errors(0.0, float(self.dual * self.rhs_norm / gain) if gain > 0 else math.inf, 0.0)


def ray_gain(costs: Any, ray: Any) -> float:
    """Return the objective along a ray, rounded towards 0; it is 0 where its terms cancel."""
    gain, error = dot(costs, ray)
    cancelled = not abs(gain) > DOUBLE.drop / DOUBLE.epsilon * error
    return 0.0 if cancelled else gain - math.copysign(error, gain)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Whether a ray earns its verdict, the exact ``argument`` if there is one, and any doubts."""

    holds: bool
    argument: Any = None
    doubts: tuple[str, ...] = ()


class Program(Protocol):
    """What `Problem` and `InvariantProblem` share. Each has its own type of point."""

    meaning: Meaning

    @property
    def sign(self) -> int:
        """+1 if the objective of X is maximised, -1 if it is minimised."""

    @property
    def stated_as_dual(self) -> bool:
        """Whether the user's own problem is the one in y, as in an SDPA file."""

    def residuals(self, point: Any) -> Residuals:
        """Measure a point. For a ray, the data's constant terms count as zero."""

    def penalised(self, weight: float) -> "Program":
        """Add a cost of norm ``weight`` on the trace of X, or of Z if that is the user's side."""

    def primal_matrix(self, point: Any) -> Any:
        """Return X in the shape in which the problem was given."""

    def dual_slack(self, point: Any) -> Any:
        """Return Z in the shape in which the problem was given."""

    def look_up(self, point: Any, key: Any) -> Any:
        """Return an expression's value or a constraint's multiplier."""


@dataclass(frozen=True, eq=False)
class Solution(Shown):
    """The result of a solve, measured on the problem that it belongs to.

    Attributes
    ----------
    status
        ``optimal`` exactly when all ``errors`` are within ``tolerance``.
    primal, dual
        The objectives of X and of y; None for a ray.
    precision
        The bits of the solver's arithmetic; 53 is double precision.
    X, y, Z
        The primal variable, the multipliers and the dual slack, or the ray that shows the
        problem infeasible or unbounded. Large matrices are expanded at first use. They are
        None if time ran out before the solver began.
    uncertainty
        An estimate, from the errors, of how far ``value`` may be from the optimum.
    overshoot
        An estimate of how far ``value`` may lie on the wrong side of the optimum because y is
        not quite feasible. With a large trace of X it can exceed ``uncertainty``.
    on_face
        Whether Z was judged only on a face of the cone that holds every feasible X.
    seconds
        The wall time of each stage, and the ``total``.
    facts, steps
        The symmetry that was used (``order``, ``dimension``, ``blocks`` and so on), and a line
        of plain words for each reduction.
    history
        The solver's own estimate of the errors at each iterate.
    doubts
        Plain sentences on why a status was withheld, or why the value needs care.
    """

    status: Status
    primal: float | None
    dual: float | None
    errors: Errors
    tolerance: float
    problem: Program
    point: Any
    uncertainty: float = math.inf
    overshoot: float = 0.0
    method: str = "none"
    iterations: int = 0
    seconds: Mapping[str, float] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    steps: tuple[str, ...] = ()
    history: tuple[Errors, ...] = ()
    doubts: tuple[str, ...] = ()
    #: Internal: the exact argument for ``infeasible`` or ``unbounded``, if there is one.
    argument: Any = None
    #: Internal: the figures behind ``errors``, for a point that is no ray.
    residuals: Residuals | None = None
    #: Internal: by how much a second solve failed to confirm the value.
    discrepancy: float = 0.0
    precision: int = DOUBLE_BITS
    #: Internal: what ``point`` and the objectives were rounded from, if they were.
    precise: Precise | None = None
    #: Internal: the solution in double precision, if more bits needed another kind of problem.
    #: Its problem, X, y and Z are the ones to hand out.
    in_floats: "Solution | None" = None

    def __post_init__(self) -> None:
        # The default tolerance has a type of its own, which is internal.
        if isinstance(self.tolerance, float):
            object.__setattr__(self, "tolerance", float(self.tolerance))

    @property
    def value(self) -> float | None:
        """The objective on the safe side: above a maximum, below a minimum.

        Where the bound comes from X, as that of a sum of squares does, it is the other side.
        """
        return self.primal if self._bound_is_primal else self.dual

    @property
    def unrounded(self) -> Fraction:
        """Internal: the value before it became a float."""
        if self.value is None:
            raise InputError("this solution has no value")
        if self.precise is None:
            return Fraction(self.value)
        return self.precise.primal if self._bound_is_primal else self.precise.dual

    @property
    def cautious(self) -> Fraction:
        """Internal: the value, moved outwards by its uncertainty."""
        return self.unrounded + self.direction * Fraction(self.uncertainty + self.overshoot)

    @property
    def decimal(self) -> Decimal | None:
        """The value with the digits that the errors support; the last may be off by one.

        It is None without a value, and where the errors say nothing about it.
        """
        error, found = self.uncertainty + self.overshoot, self.residuals
        if found and not self.precise:
            error += found.primal * found.dual_size * found.objective_norm
        sure = self.status == Status.OPTIMAL and (self.precise or not self.doubts)
        # A status that was withheld for another reason than the errors speaks against the value.
        short = self.errors.worst > self.tolerance and not self.discrepancy
        if not sure and not ((short or self.status == Status.OPTIMAL) and found and found.is_near):
            return None
        if self.value is None or not 0 < error < math.inf:
            return None
        places = math.floor(-math.log10(2 * error))
        return Decimal(f"{round(self.unrounded * Fraction(10) ** places)}e{-places}")

    @property
    def direction(self) -> int:
        """+1 if ``value`` is an upper bound, and -1 if it is a lower one."""
        return -self.problem.sign if self._bound_is_primal else self.problem.sign

    @property
    def _bound_is_primal(self) -> bool:
        return self.problem is not None and self.problem.meaning.side == "primal"

    @property
    def on_face(self) -> bool:
        return self.point is not None and bool(self.point.faces)

    @cached_property
    def X(self) -> Any:
        if self.in_floats:
            return self.in_floats.X
        return None if self.point is None else self.problem.primal_matrix(self.point)

    @property
    def y(self) -> Any:
        return None if self.point is None else (self.in_floats or self).point.y

    @cached_property
    def Z(self) -> Any:
        if self.in_floats:
            return self.in_floats.Z
        return None if self.point is None else self.problem.dual_slack(self.point)

    def __getitem__(self, key: Any) -> Any:
        """Return an expression's value, or a constraint's multiplier, in an `InvariantProblem`."""
        return None if self.point is None else self.problem.look_up(self.point, key)

    def with_record_of(self, other: "Solution") -> "Solution":
        """Return this solution with the other's record of how it was found."""
        names = ("method", "iterations", "seconds", "facts", "steps", "history", "precision")
        return replace(self, **{name: getattr(other, name) for name in names})

    # Python would otherwise iterate by indexing, and without a point it would never stop.
    __iter__ = None

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Return a matplotlib figure of the solver's errors, and of a coherent algebra's blocks.

        It is what ``--plot`` draws, and is written to a ``path`` in .png, .pdf or .svg.
        """
        from symalg.pictures.panels import solution_panels
        from symalg.pictures.sheet import Sheet

        return Sheet(path).draw(solution_panels(self))

    def _displayed(self) -> "Table":
        from symalg.display.results import solution_table

        return solution_table(self)

    def __repr__(self) -> str:
        value = "None" if self.value is None else f"{self.value:.9g}"
        return f"Solution(status='{self.status}', value={value}, errors={self.errors})"
