"""Graphs by name or from a file."""

import os
from typing import Any

from symalg.formats.graphs import read_graph
from symalg.groups.conversion import as_graph
from symalg.groups.families import is_family_name, named_graph
from symalg.groups.graph import Graph
from symalg.runtime.progress import stage


def graph(source: Any, *, format: str | None = None, index: int | None = None) -> Graph:
    """Return a named graph, the graph in a file, or a networkx graph or matrix as a graph.

    Parameters
    ----------
    source
        A path, or one of ``er:Q``, ``paley:Q``, ``hamming:N,D``, ``kneser:N,K``, ``johnson:N,K``,
        ``cycle:N`` and ``petersen``. The edges of a named graph are never listed. For a file
        with such a name, write ``./petersen``.
    format
        Overrides the guess of the file's format.
    index
        Picks one graph from a file of several.

    Examples
    --------
    >>> graph("er:7").order
    57
    """
    if isinstance(source, str) and format is None and is_family_name(source):
        return named_graph(source)
    if isinstance(source, str | os.PathLike):
        with stage("read"):
            return read_graph(source, format, index)
    return as_graph(source)
