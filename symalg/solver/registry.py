"""The one place that turns the name of a method into a backend.

The command line lists `METHODS` in its help, so nothing else is imported until it is needed.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symalg.solver.backend import Backend

ADMM, LOW_RANK = "admm", "low-rank"
METHODS = ("auto", "dual-scaling", "hkm", "nt", ADMM, LOW_RANK)


class OurTolerance(float):
    """A tolerance that the user did not give."""


#: The default, and that for a problem on which no interior-point method fits in memory.
DEFAULT_TOLERANCE, LOOSE_TOLERANCE = OurTolerance(1e-7), OurTolerance(1e-5)


def backend_for(method: str, undecomposed: bool = False) -> "Backend":
    """Return the method's backend. One that works inside an algebra needs it ``undecomposed``.

    Examples
    --------
    >>> [type(backend_for(method, undecomposed=True)).__name__ for method in METHODS[:2]]
    ['InteriorPoint', 'InsideAlgebra']
    """
    if method == ADMM:
        from symalg.solver.admm.driver import Admm

        return Admm()
    if method == LOW_RANK:
        from symalg.solver.low_rank.driver import LowRank

        return LowRank()
    from symalg.solver.interior.driver import InsideAlgebra, InteriorPoint
    from symalg.solver.interior.primal_dual import Attempt
    from symalg.solver.interior.scaling import HKM, NT

    return {
        "auto": InteriorPoint(),
        "dual-scaling": (InsideAlgebra if undecomposed else InteriorPoint)(Attempt(None)),
        "hkm": InteriorPoint(Attempt(HKM)),
        "nt": InteriorPoint(Attempt(NT)),
    }[method]


def extended_backend(
    bits: int | None = None, tolerance: float = 1e-30, trail: Any = None
) -> "Backend":
    """Return the backend in extended precision. The first two arguments serve its estimates."""
    from symalg.solver.extended.driver import Extended

    return Extended(bits, tolerance, trail)
