"""The decorator for compiled kernels."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

from symalg.runtime.progress import stage

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile ``function`` at its first call, and keep the machine code on disk.

    Kernels release the interpreter lock, so `symalg.runtime.threads` can run them side by side.
    They do not check array bounds: the caller validates what comes from outside.
    """
    dispatcher: Any = numba.njit(nogil=True)(function)
    # This fails if neither the package's folder nor the user's cache can be written.
    with suppress(RuntimeError):
        dispatcher.enable_caching()
        if hasattr(caching.FunctionCache, "_load_overload"):
            dispatcher._cache.__class__ = _QuickCache
    return cast(Function, dispatcher)


class _QuickCache(caching.FunctionCache):
    """Loads machine code without first setting up the compiler, which takes a third of a second.

    Code on arrays and numbers links against numba's memory manager and nothing else of that.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with stage("load"), self._guard_against_spurious_io_errors():
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)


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
