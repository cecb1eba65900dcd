"""Connecting to a Dask cluster that the user has started."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from symalg.errors import InputError
from symalg.runtime.extras import import_extra

_CONNECT_SECONDS = 4


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """Yield a client of the scheduler at ``address``."""
    distributed = import_extra("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client
