"""Vertex weights: one for each vertex in order, pairs of vertex and weight, or DIMACS lines."""

import logging
import re
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from symalg.formats import columns, numbers
from symalg.formats.text import SEPARATORS, FilePath, Line, Text, read_text, reading, shown
from symalg.groups.graph import Graph

log = logging.getLogger(__name__)

_VERTEX_LINE = re.compile(rb"[nN][ \t,;]++(\d++)[ \t,;]++([^\s,;]++)[ \t,;]*+")
_ANY_VERTEX_LINE = re.compile(rb"^[ \t]*+%s$" % _VERTEX_LINE.pattern, re.MULTILINE)
_VERTEX_NAMES = (b"vertex", b"node", b"name", b"id", b"label", b"v")
_PUNCTUATION = SEPARATORS + b'"[]'

#: A line's number, and the vertex and the weight on it.
_Pair = tuple[int, bytes, bytes]


def read_weights(path: FilePath, graph: Graph) -> np.ndarray:
    """Return the exact weight of each vertex of ``graph``, as int64 or as Fractions.

    Examples
    --------
    >>> from symalg.groups.graph import ListedGraph
    >>> path = getfixture("tmp_path") / "weights.txt"
    >>> _ = path.write_text("b 0.5\\na 2\\n")
    >>> read_weights(path, ListedGraph(2, np.array([[0, 1]]), names=["a", "b"])).tolist()
    [Fraction(2, 1), Fraction(1, 2)]
    """
    with reading(path):
        text = read_text(path).uncommented_between_words().with_decimal_points()
        if _ANY_VERTEX_LINE.search(text.data):
            return _assigned(text, _dimacs_pairs(text), graph, default=Fraction(1))
        if found := columns.heading(text, lambda names: len(names) > 1 and b"weight" in names):
            text = _named_columns(text, *found)
        plain = text.spaced(_PUNCTUATION)
        if numbers.all_numbers(plain.last()):
            body = numbers.without_title(plain)
            if numbers.all_numbers(body.data) and (
                text.data.count(b"[") == 1 or not _paired(body, plain.count(), graph.order)
            ):
                return _in_order(body, graph.order)
        return _assigned(text, _pairs(text), graph)


def _named_columns(text: Text, header: Line, names: list[bytes]) -> Text:
    """Keep the columns of the vertex and the weight."""
    weight = names.index(b"weight")
    vertex = [k for k, name in enumerate(names) if name in _VERTEX_NAMES][:1]
    return columns.selected(text, header, [*(vertex or [0] * (weight > 0)), weight])


def _paired(body: Text, lines: int, order: int) -> bool:
    """Return whether the numbers are pairs. ``lines`` counts those of any title too."""
    if any(len(line.content.split(None, 2)) != 2 for line in body.lines()):
        return False
    if 2 * body.count() != order or lines >= order > 2:
        return True
    # Pairs for half of the vertices must not pass for the weights of all.
    firsts = {line.content.split()[0] for line in body.lines()}
    return len(firsts) == body.count() > 1 and all(map(bytes.isdigit, firsts))


def _in_order(text: Text, order: int) -> np.ndarray:
    values = numbers.stream(text)
    if len(values) != order:
        raise text.error(
            f"there are {len(values):,} numbers for {order:,} vertices; give one weight for each, "
            "or a vertex and its weight on each line, and write decimals with a point"
        )
    return numbers.exact(text, values)


def _dimacs_pairs(text: Text) -> list[_Pair]:
    pairs = []
    for number, content, _ in text.lines():
        if match := _VERTEX_LINE.fullmatch(content):
            pairs.append((number, match[1], match[2]))
        elif re.match(rb"[nN][ \t,;]++[\d+-]", content):
            raise text.error(f"expected 'n <vertex> <weight>', not {shown(content)}", number)
    return pairs


def _pairs(text: Text) -> list[_Pair]:
    pairs: list[_Pair] = []
    for number, content, _ in text.lines():
        content = content.rstrip(b' \t"' + SEPARATORS)
        # The weight comes last, so the name may hold anything.
        start = max(content.rfind(mark) for mark in b' \t"' + SEPARATORS) + 1
        name, weight = content[:start].strip(b' \t":' + SEPARATORS), content[start:]
        if content and (pairs or (name and numbers.is_number(weight))):
            if not name:
                raise text.error(f"expected a vertex and a weight, not {shown(content)}", number)
            pairs.append((number, name, weight))
    if not pairs:  # A list of weights, then, and this names its faulty line.
        numbers.stream(numbers.without_title(text.spaced(_PUNCTUATION)))
    return pairs


def _assigned(
    text: Text, pairs: list[_Pair], graph: Graph, default: Fraction | None = None
) -> np.ndarray:
    weights: dict[int, Fraction] = {}
    vertex_of = _lookup(graph, [name for _, name, _ in pairs], from_one=default is not None)
    for line, name, field in pairs:
        vertex, weight = vertex_of(name), numbers.rational(text, field, line)
        if vertex is None:
            raise text.error(f"the graph has no vertex {shown(name)}", line)
        if weights.setdefault(vertex, weight) != weight:
            raise text.error(f"vertex {shown(name)} is given a second weight", line)
    if missing := graph.order - len(weights):
        if default is None:
            raise text.error(f"no weight is given for {missing:,} of the {graph.order:,} vertices")
        log.warning("%s: the %d vertices without a weight get weight 1", text.path, missing)
    return numbers.exact_array([weights.get(v, Fraction(1)) for v in range(graph.order)])


def _lookup(graph: Graph, names: list[bytes], from_one: bool) -> Callable[[bytes], int | None]:
    """Return what finds a vertex: by its name, or by a count from 0 or from 1."""
    labels = graph.names
    if labels is None or isinstance(labels, range):
        base = 1 if from_one or b"0" not in map(_plain, names) else 0
        labels = range(base, base + graph.order)
    vertices = {str(label).encode(): vertex for vertex, label in enumerate(labels)}
    return lambda name: vertices.get(name, vertices.get(_plain(name)))


def _plain(name: bytes) -> bytes:
    """Return ``007`` and ``7.0`` as ``7``."""
    match = re.fullmatch(rb"(\d++)(?:\.0*+)?", name)
    return match[1].lstrip(b"0") or b"0" if match else name
