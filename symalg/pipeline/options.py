"""The options of a run."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from symalg.errors import InputError
from symalg.linalg.precision import DOUBLE_BITS, check_precision
from symalg.problems.problem import Problem
from symalg.runtime.checkpoints import using_store
from symalg.runtime.executors import using_executor
from symalg.runtime.output import check_writable
from symalg.runtime.progress import Progress, Run, run, time_limit
from symalg.runtime.seeds import checked_seed
from symalg.runtime.threads import limit_threads
from symalg.solver.backend import Backend, Settings, Sizes
from symalg.solver.registry import (
    DEFAULT_TOLERANCE,
    LOOSE_TOLERANCE,
    METHODS,
    OurTolerance,
    backend_for,
)

_ROUTES = ("auto", "blocks", "regular", "none")


@dataclass(frozen=True)
class Options:
    """The options of `solve`, checked."""

    method: str = "auto"
    reduce: str = "auto"
    group: Any = None
    presolve: bool = True
    chordal: bool = True
    tolerance: float = DEFAULT_TOLERANCE
    precision: str | int = "auto"
    seed: int = 0
    threads: int | None = None
    time_limit: float | None = None
    progress: Progress | bool | None = None
    export: str | os.PathLike[str] | None = None
    workdir: str | os.PathLike[str] | None = None
    executor: Any = None
    #: Internal: False leaves out the symmetry of a `Problem`, and keeps the other reductions.
    symmetry: bool = True
    #: Internal: whether ``auto`` may choose a first-order method, and `Settings.effort` for one.
    first_order: bool = True
    effort: float = math.inf
    #: Internal: the value of `time.monotonic` when the solve that is being followed up began.
    began: float = 0.0
    #: Internal: the `Trail` that a series of solves in extended precision shares.
    trail: Any = None

    def __post_init__(self) -> None:
        for name, allowed in (("method", METHODS), ("reduce", _ROUTES)):
            if (value := getattr(self, name)) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < 1):
            raise InputError(f"the tolerance must lie between 0 and 1, not {self.tolerance!r}")
        check_precision(self.precision, self.tolerance)
        if self.precision not in ("auto", "double", DOUBLE_BITS) and self.method != Options.method:
            raise InputError(f"the method {self.method} works in double precision only")
        checked_seed(self.seed)
        for name, kind, least in (("threads", Integral, 1), ("time_limit", Real, 0)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, kind) and value >= least):  # type: ignore[operator]
                noun = "whole number" if kind is Integral else "number"
                raise InputError(f"{name} must be a {noun} of at least {least}, not {value!r}")
        if self.export is not None:
            check_writable(self.export)

    @property
    def is_automatic(self) -> bool:
        """Whether the user leaves the way to solve to us."""
        return self.method == Options.method and self.reduce in ("auto", "blocks")

    @property
    def settings(self) -> Settings:
        """What a backend is told, within the run that is under way."""
        with run() as clock:
            return Settings(float(self.tolerance), clock.deadline, self.seed, effort=self.effort)

    @property
    def backend(self) -> Backend:
        """The backend for problems in blocks."""
        return backend_for(self.method)

    def loosened(self) -> "Options":
        """Return the options for a problem that only a first-order method can take."""
        ours = isinstance(self.tolerance, OurTolerance)
        return replace(self, tolerance=LOOSE_TOLERANCE) if ours else self

    @property
    def doubts(self) -> tuple[str, ...]:
        """What a result must say about the way in which it was found."""
        if self.tolerance is not LOOSE_TOLERANCE:
            return ()
        return (
            f"The tolerance is {self.tolerance:g}, since no interior-point method fits in memory. "
            "A tolerance that you give holds instead.",
        )

    def estimated_seconds(self, problem: Problem) -> float:
        """Estimate the time that the chosen backend takes on a problem as it stands."""
        return self.backend.seconds(Sizes.of(problem.data))


_current: ContextVar[Options] = ContextVar("options")


def current_options() -> Options:
    """Return the options of the run that is under way, or else the defaults."""
    return _current.get(None) or Options()


@contextmanager
def running(options: Options) -> Iterator[Run]:
    """Run the enclosed work with the options' clock, threads, executor, folder and time limit."""
    store = None
    if options.workdir is not None:
        from symalg.formats.workdir import Workdir

        store = Workdir(options.workdir)
    with (
        run(options.progress) as clock,
        limit_threads(options.threads),
        using_executor(options.executor),
        using_store(store),
        time_limit(options.time_limit),
    ):
        token = _current.set(options)
        try:
            yield clock
        finally:
            _current.reset(token)
