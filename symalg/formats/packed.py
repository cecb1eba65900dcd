"""Output that is gzipped if its name says so."""

import gzip
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from symalg.formats.output import atomic_output
from symalg.formats.text import FilePath


@contextmanager
def packed_output(path: FilePath) -> Iterator[Any]:
    """Open a binary stream as `atomic_output` does, through gzip for a name ending in ``.gz``."""
    with atomic_output(path, binary=True) as stream:
        if not os.fspath(path).lower().endswith(".gz"):
            yield stream
            return
        # Without a name and a date, equal contents give equal files.
        with gzip.GzipFile("", "wb", compresslevel=1, fileobj=stream, mtime=0) as packed:
            yield packed
