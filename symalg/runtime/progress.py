"""Named stages of a run: their wall times, and progress reports to a callback."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

#: Called with the stage's name, the steps done, and the steps in all (None if unknown).
Progress = Callable[[str, int, int | None], None]


class OutOfTime(Exception):
    """The deadline of `interruptible` has passed."""


@dataclass
class Run:
    """The clock of one run. A stage's time leaves out the stages nested in it."""

    callback: Progress | None = None
    started: float = field(default_factory=time.perf_counter)
    _stages: list[str] = field(default_factory=list)
    _seconds: dict[str, float] = field(default_factory=dict)
    _charged_until: float = 0.0
    _deadline: float | None = None

    @property
    def seconds(self) -> dict[str, float]:
        """The wall time of each stage so far, and the ``total``."""
        return {**self._seconds, "total": time.perf_counter() - self.started}

    def _charge(self) -> None:
        now = time.perf_counter()
        if self._stages:
            name = self._stages[-1]
            self._seconds[name] = self._seconds.get(name, 0.0) + now - self._charged_until
        self._charged_until = now


_current: ContextVar[Run | None] = ContextVar("run", default=None)


@contextmanager
def run(callback: Progress | None = None) -> Iterator[Run]:
    """Start a run, or join the one that is under way."""
    active = _current.get() or Run(callback)
    token = _current.set(active)
    try:
        yield active
    finally:
        _current.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Charge the enclosed work to the stage ``name``."""
    with run() as active:
        active._charge()
        active._stages.append(name)
        try:
            report(0)
            yield
        finally:
            active._charge()
            active._stages.pop()


@contextmanager
def interruptible(deadline: float | None) -> Iterator[None]:
    """Raise `OutOfTime` from the first report of a step done after this `time.monotonic`."""
    with run() as active:
        active._deadline = deadline
        try:
            yield
        finally:
            active._deadline = None


def report(done: int, total: int | None = None) -> None:
    """Tell the run's callback how far the current stage has come."""
    active = _current.get()
    if active and active.callback and active._stages:
        active.callback(active._stages[-1], done, total)
    if done and active and active._deadline is not None and time.monotonic() > active._deadline:
        raise OutOfTime
