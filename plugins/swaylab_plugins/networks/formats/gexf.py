"""GEXF, Gephi's format."""

from __future__ import annotations

from swaylab import Context
from swaylab_plugins.networks.formats.markup import Element, walk
from swaylab_plugins.networks.listing import UNSAID, Listing, Records

_TYPES = {"directed": 1, "undirected": 0, "mutual": 0}


def read(text: bytes, name: str, context: Context) -> Listing:
    records = Records(name)
    titles: dict[tuple[str, str], str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def values(element: Element) -> dict[str, str]:
        own = {key: element.get(key) for key in ("label", "weight") if element.get(key)}
        return defaults[element.tag] | own | element.values

    def visit(element: Element, ancestors: list[Element]) -> None:
        tag, line, parent = element.tag, element.line, ancestors[-1]
        if tag == "default":
            parent.values["default"] = element.text
        elif tag == "attribute":
            kind, title = parent.get("class"), element.get("title") or element.get("id")
            titles[kind, element.get("id")] = title
            if kind in defaults and element.values.get("default"):
                defaults[kind][title] = element.values["default"]
        elif tag == "attvalue" and len(ancestors) > 1:
            owner, key = ancestors[-2], element.get("for") or element.get("id")
            title, value = titles.get((owner.tag, key), key), element.get("value")
            if owner.values.setdefault(title, value) != value:
                owner.values[title] = "changing over time"  # no number, so never a probability
        elif tag == "node":
            records.node(line, element.get("id"), values(element))
        elif tag == "edge":
            directed = element.direction("type", _TYPES, name)
            if directed == UNSAID and len(ancestors) > 1:
                directed = ancestors[1].direction("defaultedgetype", _TYPES, name)
            ends = element.get("source"), element.get("target")
            records.edge(line, *ends, directed, values(element))
        elif tag == "graph" and element.get("mode") == "dynamic":
            context.note(f"{name} changes over time. All of its nodes and edges were read.")

    walk(text, name, visit)
    records.default_weight(context)
    return records.listing()
