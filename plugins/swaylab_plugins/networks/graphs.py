"""Graphs that are already in memory, given to `swaylab.run` in place of a name."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from swaylab import Context, Network, NetworkSource, SwaylabError
from swaylab_plugins.networks.columns import as_text, by_name
from swaylab_plugins.networks.listing import Listing


def is_graph(value: object, library: str) -> bool:
    # Whoever holds such a graph has imported its library, so it is never imported here.
    return isinstance(value, getattr(sys.modules.get(library), "Graph", ()))


@dataclass(frozen=True, eq=False)
class GivenGraph(NetworkSource):
    """A `swaylab.Network`, or an igraph or networkx graph with its attributes."""

    graph: Any

    def load(self, context: Context) -> Network:
        if isinstance(self.graph, Network):
            return self.graph
        convert = _from_igraph if is_graph(self.graph, "igraph") else _from_networkx
        return convert(self.graph).network("The graph", None, False, context)


def _from_igraph(graph: Any) -> Listing:
    """Voters go by the attribute `name`, or by the `id` read from a file, or by their index."""
    nodes = [node.attributes() for node in graph.vs]
    source = next((name for name in ("name", "id") if name in graph.vs.attributes()), None)
    names = graph.vs[source] if source else range(graph.vcount())
    # igraph holds the whole numbers of a file as floats.
    ids = [as_text(int(n) if isinstance(n, float) and n.is_integer() else n) for n in names]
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
