"""The sum-of-squares bound as one call."""

from functools import partial
from typing import Any, cast

from symalg.applications.polynomials.faces import on_least_face
from symalg.applications.polynomials.sos import SosBound, SumOfSquares
from symalg.pipeline import answer, solve
from symalg.problems.solution import Status
from symalg.runtime.progress import run

# A solve that stalled within the first error is trusted to this multiple of its uncertainty.
_STALLED, _SLACK = 1e-4, 10


def sos_bound(polynomial: Any, **options: Any) -> SosBound:
    """Return the largest t for which ``polynomial`` minus t is a sum of squares.

    It is a lower bound on the polynomial. If there is no such t, the status is ``infeasible``.

    Parameters
    ----------
    polynomial
        A SymPy expression, or text with numbers, variables, brackets and ``+ - * / ^ **``.
    options
        Those of `solve`.

    Raises
    ------
    InputError
        If ``polynomial`` is not one. The message names the place.

    Examples
    --------
    >>> bound = sos_bound("x^2 - 2*x + 3")
    >>> round(bound.value, 5), bound.squares[0].evalf(3)
    (2.0, 1.0*x - 1.0)
    """
    with run(options.get("progress")):
        application = SumOfSquares(polynomial, options.get("seed", 0))
        first = cast(SosBound, answer(application, **options))
        whole = application.program
        if first.status != Status.INACCURATE or whole is None or first.value is None:
            return first
        # The usual cause is that all Gram matrices are singular.
        shared = {key: options[key] for key in ("seed", "threads", "time_limit") if key in options}
        application.program = on_least_face(whole, first.value, partial(solve, **shared))
        if application.program is not whole:
            second = cast(SosBound, answer(application, **options))
            if _is_confirmed(second, first, application):
                return second
        application.program = whole
        return first


def _is_confirmed(on_face: SosBound, whole: SosBound, application: SumOfSquares) -> bool:
    """Tell whether the face, which is a guess, has lost nothing: a wrong one lowers the value."""
    if on_face.value is None or whole.value is None or on_face.status != Status.OPTIMAL:
        return False
    if application.excess(on_face.value) >= -_SLACK * on_face.solution.uncertainty:
        return True
    loss = whole.value - on_face.value
    return whole.errors.worst <= _STALLED and loss <= _SLACK * whole.solution.uncertainty
