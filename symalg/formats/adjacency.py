"""Adjacency matrices, whose entries may be weights."""

from contextlib import suppress
from itertools import islice

import numpy as np

from symalg.errors import FormatError
from symalg.formats import edges, numbers
from symalg.formats.square import parse_square
from symalg.formats.text import COMMENTS, SEPARATORS, Text
from symalg.groups.graph import ListedGraph

# More lines than this cannot be a labelled matrix of order 3 under a title.
_MOST_LINES_IN_DOUBT = 16


def is_adjacency_matrix(text: Text) -> bool:
    """Return whether the rows are too long for edges, or make a better matrix than edges."""
    if b"{" in text.data:
        return False
    plain = text.uncommented(*COMMENTS).spaced(SEPARATORS + b'"[]')
    last = plain.last().split()
    if len(last) > 3 and numbers.all_numbers(b" ".join(last[2:])) and not _thousands(text):
        return True
    if len(last) == 1 and last[0].isdigit() and not last[0].strip(b"01") and len(last[0]) > 3:
        return True
    if b"[" in text.data or next(islice(plain.lines(), _MOST_LINES_IN_DOUBT, None), None) is None:
        with suppress(FormatError):
            values = parse_square(text).values
            # As edges, such rows would be nothing but loops and repeats.
            hollow = (values == values.T).all() and not values.diagonal().any()
            return bool(len(values) > 3 or hollow or (len(values) == 3 and values.max() <= 1))
    return False


def _thousands(text: Text) -> bool:
    """Return whether the last line is like ``1;2;1,500``: an edge, if a faulty one."""
    last = text.last()
    return last.count(b",") == 1 and len(last.replace(b";", b" ").split()) == 3


def parse_adjacency_matrix(text: Text) -> ListedGraph:
    """Return the graph of a symmetric or triangular matrix; zeros are not edges.

    Examples
    --------
    >>> parse_adjacency_matrix(Text("edge", b"0 1\\n1 0")).edges.tolist()
    [[0, 1]]
    """
    square = parse_square(text).reported()
    values = square.exact()
    edges.check_size(text.path, int(np.count_nonzero(values)))
    ends = np.argwhere(values)
    pairs = edges.Pairs(text.path, ends, values[*ends.T], lambda k: square.line_of(*ends[k]))
    if square.labels is None:
        return edges.matrix_graph(pairs, range(1, len(values) + 1))
    return edges.matrix_graph(*edges.in_order(pairs, square.labels))
