"""Saving the result of a stage, so that a later run can take it up."""

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

import numpy as np

from symalg.runtime.progress import stage

Result = TypeVar("Result")
Arrays = Mapping[str, np.ndarray]


# Between two chores, the solver runs this many times as long as the last one took.
_WORK_PER_CHORE = 10


class Store(Protocol):
    """Keeps named arrays under a kind of result and the key of what they were computed from."""

    def load(self, kind: str, key: str, restore: Callable[[Arrays], Result]) -> Result | None:
        """Return ``restore(arrays)``, or None if there are none or they prove to be wrong."""

    def save(self, kind: str, key: str, arrays: Arrays) -> None: ...

    def discard(self, kind: str, key: str) -> None: ...


_store: ContextVar[Store | None] = ContextVar("store", default=None)


@contextmanager
def using_store(store: Store | None) -> Iterator[None]:
    """Save the enclosed stages in ``store``; None saves nothing."""
    token = _store.set(store)
    try:
        yield
    finally:
        _store.reset(token)


class Checkpoint:
    """The place of one result in the store in use. Without a store it does nothing.

    ``subject`` is everything that the result depends on, as arrays, numbers and strings.
    """

    def __init__(self, kind: str, subject: Iterable[Any]) -> None:
        self._store, self._kind = _store.get(), kind
        self._key = digest(subject) if self._store else ""

    def load(self, restore: Callable[[Arrays], Result]) -> Result | None:
        """Return the saved result. ``restore`` raises `SymalgError` if it finds it wrong."""
        if self._store is None:
            return None
        with stage("resume"):
            return self._store.load(self._kind, self._key, restore)

    def save(self, describe: Callable[[], Arrays | None]) -> None:
        """Save the arrays that ``describe`` returns, if it returns any."""
        if self._store is not None:
            with stage("checkpoint"):
                if (arrays := describe()) is not None:
                    self._store.save(self._kind, self._key, arrays)

    def discard(self) -> None:
        if self._store is not None:
            self._store.discard(self._kind, self._key)

    def result(
        self,
        compute: Callable[[], Result],
        describe: Callable[[Result], Arrays | None],
        restore: Callable[[Arrays], Result],
    ) -> Result:
        """Return the saved result, or else compute and save it."""
        saved = self.load(restore)
        if saved is not None:
            return saved
        computed = compute()
        self.save(lambda: describe(computed))
        return computed


class Throttle:
    """Keeps a chore, such as saving an iterate, to a small share of the solver's time."""

    def __init__(self) -> None:
        self._next = 0.0

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next

    def run(self, chore: Callable[[], object]) -> None:
        """Do the chore, if it is due."""
        if self.is_due:
            began = time.monotonic()
            chore()
            self._next = began + (1 + _WORK_PER_CHORE) * (time.monotonic() - began)


def digest(items: Iterable[Any]) -> str:
    """Return a SHA-256 that depends on the shapes and values of the items, not on integer widths.

    Examples
    --------
    >>> digest([np.int32([1, 2]), "a"]) == digest([[1, 2], "a"]) != digest([[[1], [2]], "a"])
    True
    """
    total = hashlib.sha256()
    for item in items:
        array = np.asarray(item)
        total.update(f"{list(array.shape)}".encode())
        if array.dtype.kind in "UO":
            total.update("\n".join(map(str, array.flat)).encode())
        else:
            kind = {"f": "<f8", "c": "<c16"}.get(array.dtype.kind, "<i8")
            total.update(np.ascontiguousarray(array, dtype=kind).ravel().view(np.uint8).data)
    return total.hexdigest()
