"""networkx's node-link and adjacency JSON, as GerryChain and D3 write it."""

from __future__ import annotations

import json
from typing import Any

from swaylab import Context, SwaylabError
from swaylab_plugins.files.text import as_text, plain
from swaylab_plugins.networks.formats.records import Records
from swaylab_plugins.networks.listing import UNSAID, Listing

_EDGES = ("adjacency", "links", "edges")
Entry = dict[str, Any]


def read(text: bytes, name: str, reading: str | None, context: Context) -> Listing:
    try:
        graph = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise SwaylabError(f"{name} is not valid JSON ({error}). Is it cut short?") from None
    layouts = [key for key in _EDGES if key in graph] if isinstance(graph, dict) else []
    if len(layouts) != 1:
        raise SwaylabError(
            f"{name}: a network in JSON has 'nodes' and one of 'links', 'edges' and 'adjacency', "
            "as networkx writes it. Export that, an edge list or GraphML."
        )
    if (directed := graph.get("directed")) not in (None, True, False):
        raise SwaylabError(f"{name}: 'directed' must be true or false, not {directed!r}.")
    records, nodes = Records(name, "entry"), _entries(graph.get("nodes"), "nodes", name)
    # D3's nodes may have only a name, or not even that.
    key = next((key for key in ("id", "name") if any(key in node for node in nodes)), None)
    ids = [_text(node.get(key)) if key else str(at) for at, node in enumerate(nodes)]
    for at, node in enumerate(nodes):
        records.node(at + 1, ids[at], _values(node, "id"))
    if layouts == ["adjacency"]:
        edges = _adjacent(graph["adjacency"], ids, bool(directed), name)
    else:
        links = _entries(graph[layouts[0]], layouts[0], name)
        edges = _linked(links, ids, key, reading, name, context)
    for at, tail, head, values in edges:
        records.edge(at, tail, head, UNSAID if directed is None else int(directed), values)
    return records.listing(context)


Edges = list[tuple[int, str, str, dict[str, str]]]  # the entry, the ends and the values


def _adjacent(rows: Any, ids: list[str], directed: bool, name: str) -> Edges:
    if not isinstance(rows, list) or len(rows) != len(ids):
        raise SwaylabError(f"{name}: 'adjacency' needs a list for each of the {len(ids):,} nodes.")
    edges, seen = [], set()
    for at, (tail, row) in enumerate(zip(ids, rows, strict=True), 1):
        for entry in _entries(row, "adjacency", name):
            head = _text(entry.get("id"))
            if directed or (head, tail) not in seen:  # an undirected edge is listed at both ends
                seen.add((tail, head))
                edges.append((at, tail, head, _values(entry, "id")))
    return edges


def _linked(
    links: list[Entry],
    ids: list[str],
    key: str | None,
    reading: str | None,
    name: str,
    context: Context,
) -> Edges:
    """`key` holds the nodes' ids, and `reading` is the option `links`."""
    ends = [link.get(end) for link in links for end in ("source", "target")]
    placed = [ids[end] for end in ends if type(end) is int and 0 <= end < len(ids)]
    names = [_text(end.get(key or "index") if isinstance(end, dict) else end) for end in ends]
    if reading == "positions" and len(placed) < len(ends):
        raise SwaylabError(f"{name}: not every link holds two positions. Set network.links=ids.")
    if reading != "ids" and len(placed) == len(ends) and placed != names:
        if not reading and {*names} <= {*ids}:
            raise SwaylabError(
                f"{name}: the ends of its links may be ids, or positions in 'nodes'. Set "
                "network.links=ids if networkx 2 or later wrote it, or network.links=positions if "
                "networkx 1 did, or it was made for D3 before version 4."
            )
        context.note(f"{name}: took the ends of edges for positions in 'nodes', from 0.")
        names = placed
    return [
        (at + 1, names[2 * at], names[2 * at + 1], _values(link, "source", "target"))
        for at, link in enumerate(links)
    ]


def _entries(value: object, key: str, name: str) -> list[Entry]:
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        raise SwaylabError(f"{name}: '{key}' must be a list of JSON objects, as networkx writes.")
    return value


def _values(entry: Entry, *used: str) -> dict[str, str]:
    """Nested values, such as an area's outline, are no attributes."""
    flat = (key for key, value in entry.items() if not isinstance(value, dict | list))
    return {plain(key): _text(entry[key]) for key in flat if key not in used}


def _text(value: object) -> str:
    return plain(as_text(tuple(value) if isinstance(value, list) else value)).strip()
