"""Graphs, tables and matrices that are in memory, given to `swaylab.run` in place of a name."""

from __future__ import annotations

import sys
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from swaylab import Context, Network, NetworkSource, SwaylabError
from swaylab_plugins.files.frames import is_frame
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.text import as_text
from swaylab_plugins.networks.file import finish, parse
from swaylab_plugins.networks.formats.matrix import from_array
from swaylab_plugins.networks.listing import Listing, by_name


def adapt(value: object) -> GivenGraph | None:
    if isinstance(value, np.ndarray) or hasattr(value, "tocsr"):
        return GivenGraph(graph=Matrix(value))
    graph = isinstance(value, Network) or _is(value, "igraph") or _is(value, "networkx")
    return GivenGraph(graph=value) if graph or is_frame(value) else None


def _is(value: object, library: str) -> bool:
    # Whoever holds such a graph has imported its library, so it is never imported here.
    return isinstance(value, getattr(sys.modules.get(library), "Graph", ()))


@dataclass(frozen=True, eq=False)
class Matrix:
    """Keeps an array's entries out of a result's config."""

    entries: Any


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenGraph(NetworkOptions, NetworkSource):
    """A `swaylab.Network`, a graph, a table or a matrix, with the options of a file."""

    graph: Any
    nodes: Any = None  # a path, or a table

    def inputs(self) -> list[Path]:
        return [Path(self.nodes)] if isinstance(self.nodes, str | Path) else []

    def load(self, context: Context) -> Network:
        given = self.graph.entries if isinstance(self.graph, Matrix) else self.graph
        if isinstance(given, Network):
            chosen = (f.name for f in fields(self) if getattr(self, f.name) is not f.default)
            self.refuse_unused("a swaylab.Network", *(name for name in chosen if name != "graph"))
            return given
        if is_frame(given) or (isinstance(given, np.ndarray) and self._lists_rows(given)):
            return parse(given, self, context)
        name = "The matrix" if isinstance(self.graph, Matrix) else "The graph"
        other = () if self.format == "matrix" else ("format",)
        self.refuse_unused(name.lower(), "header", "title", "skip", "columns", *other)
        self.refuse_unused(name.lower(), "group", "fill_down", "links")
        if isinstance(self.graph, Matrix):
            listing = from_array(given, 0, name, self, context)
        else:
            listing = (_from_igraph if _is(given, "igraph") else _from_networkx)(given)
        return finish(listing, name, self, context)

    def _lists_rows(self, array: Any) -> bool:
        """Whether an array is a table such as an edge list, and no matrix."""
        if array.ndim != 2 or self.format:
            return array.ndim == 2 and self.format != "matrix"
        return bool(len(array) != array.shape[1] in (2, 3) or self.columns)


def _from_igraph(graph: Any) -> Listing:
    """Voters go by the attribute `name`, or by the `id` read from a file, or by their index."""
    nodes = [node.attributes() for node in graph.vs]
    source = next((name for name in ("name", "id") if name in graph.vs.attributes()), None)
    names = graph.vs[source] if source else range(graph.vcount())
    ids = list(map(as_text, names))  # igraph holds the whole numbers of a file as floats
    if "" in ids:
        raise SwaylabError(f"Vertex {ids.index('')} of the graph has no {source}, as others have.")
    edges = [edge.attributes() for edge in graph.es] if graph.es.attributes() else []
    return _listing(graph, ids, graph.get_edgelist(), nodes, edges)


def _from_networkx(graph: Any) -> Listing:
    position = {node: at for at, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = [(position[tail], position[head]) for tail, head, _ in edges]
    nodes = [values for _, values in graph.nodes(data=True)]
    return _listing(graph, list(map(str, graph)), ends, nodes, [dict(e[2]) for e in edges])


def _listing(graph: Any, ids: list[str], pairs: Any, nodes: list[Any], edges: list[Any]) -> Listing:
    ends = np.array(pairs, np.int32).reshape(-1, 2)

    def where(edge: int) -> str:
        return f"The graph's edge ({ids[ends[edge, 0]]}, {ids[ends[edge, 1]]})"

    return Listing(ids, ends, where, int(graph.is_directed()), by_name(nodes), by_name(edges))
