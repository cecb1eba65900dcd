"""The decorator for compiled kernels."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile ``function`` at its first call, and keep the machine code on disk.

    Kernels release the interpreter lock, so `symalg.runtime.threads` can run them side by side.
    They do not check array bounds: the caller validates what comes from outside.
    """
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(nogil=True)(function))


@cache
def _explain_delay() -> None:
    log.info("compiling kernels for this machine; later runs load them from a cache")


class _CompileListener(event.Listener):
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("symalg."):
            _explain_delay()

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())
