"""The JSON file that describes a truss. Its entries are checked where the structure is built."""

import json
import reprlib
from collections import Counter
from typing import Any

from symalg.formats.text import FilePath, read_text

_VERSION = 1


def read_truss(path: FilePath) -> dict[str, Any]:
    """Return the file's keys, without ``version`` and ``comment``."""
    text = read_text(path)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise text.error(f"the key {reprlib.repr(key)} is given twice")
        return dict(pairs)

    def integer(digits: str) -> int | float:
        return int(digits) if len(digits) < 100 else float(digits)

    try:
        content = json.loads(
            text.data.decode(errors="replace"), object_pairs_hook=without_repeats, parse_int=integer
        )
    except json.JSONDecodeError as error:
        raise text.error(f"not JSON at column {error.colno}: {error.msg}", error.lineno) from None
    except RecursionError:
        raise text.error("the lists are nested too deeply") from None
    if not isinstance(content, dict):
        raise text.error("a truss is a JSON object with nodes, bars, supports and masses")
    if (version := content.pop("version", _VERSION)) != _VERSION:
        raise text.error(f"only version {_VERSION} is known, not {reprlib.repr(version)}")
    content.pop("comment", None)
    return content
