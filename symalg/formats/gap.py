"""GAP's text: what it prints, and what it reads. Nothing is ever evaluated."""

import re
from dataclasses import replace

import numpy as np

from symalg.formats.text import Text

_BRACKET = re.compile(rb"[\[\]]")


def group_text(generators: np.ndarray) -> str:
    """Return the GAP expression for the group of ``generators``, which are images from 0.

    Examples
    --------
    >>> print(group_text(np.array([[1, 2, 0, 3], [1, 0, 3, 2]])))
    Group([
      (1,2,3),
      (1,2)(3,4)
    ])
    """
    lines = [f"  {cycle_text(images)}" for images in generators] or ["  ()"]
    return "Group([\n" + ",\n".join(lines) + "\n])"


def cycle_text(images: np.ndarray) -> str:
    """Return a permutation in cycle notation from 1, given its images from 0."""
    following = np.asarray(images).tolist()
    cycles = []
    for start in range(len(following)):
        cycle, point = [], start
        while following[point] != point:
            cycle.append(str(point + 1))
            following[point], point = point, following[point]
        if cycle:
            cycles.append(f"({','.join(cycle)})")
    return "".join(cycles) or "()"


def joined(text: Text) -> Text:
    """Join the lines that end in a backslash. Later lines keep their numbers."""
    if b"\\\n" not in text.data:
        return text
    lines, pending = [], []
    for line in text.data.split(b"\n"):
        pending.append(line.removesuffix(b"\\"))
        if not line.endswith(b"\\"):
            lines.append(b"".join(pending) + b"\n" * len(pending))
            pending = []
    return replace(text, data=b"".join(lines + pending))


def list_field(text: Text, name: bytes) -> Text | None:
    """Return the list that a record holds under ``name``, or None if no record has that field."""
    if b'"' in text.data:
        text = text.without(rb'"(?:[^"\\\n]|\\.)*+"')
    starts = list(re.finditer(rb"\b%s\s*+:=\s*+" % name, text.data, re.IGNORECASE))
    if not starts:
        return None
    if len(starts) > 1:
        raise text.error(
            f"the file holds {len(starts)} records with a {name.decode()}; keep one to a file",
            text.line_at(starts[1].start()),
        )
    start, depth = starts[0].end(), 0
    if text.data.startswith(b"[", start):
        for bracket in _BRACKET.finditer(text.data, start):
            depth += 1 if bracket[0] == b"[" else -1
            if depth == 0:
                return text.part(start, bracket.end())
    raise text.error(f"{name.decode()} is not a complete list", text.line_at(start))
