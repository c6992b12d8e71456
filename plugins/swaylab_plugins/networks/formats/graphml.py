"""GraphML. The nodes and edges of nested graphs, as yEd writes groups, join the outer one."""

from __future__ import annotations

from swaylab_plugins.networks.formats.markup import Element, walk
from swaylab_plugins.networks.listing import UNSAID, Listing, Records

_OWN = {"true": 1, "false": 0, "1": 1, "0": 0}
_DEFAULT = {"directed": 1, "undirected": 0}


def read(text: bytes, name: str) -> Listing:
    records = Records(name)
    titles: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def visit(element: Element, ancestors: list[Element]) -> None:
        tag, line, parent = element.tag, element.line, ancestors[-1]
        if tag == "default":
            parent.values["default"] = element.text
        elif tag == "key":
            title = titles[element.get("id")] = element.get("attr.name") or element.get("id")
            for kind, values in defaults.items():
                if element.get("for") in (kind, "all", "") and element.values.get("default"):
                    values[title] = element.values["default"]
        elif tag == "data" and element.text:
            parent.values[titles.get(element.get("key"), element.get("key"))] = element.text
        elif tag == "node" and parent.tag == "graph":
            records.node(line, element.get("id"), defaults[tag] | element.values)
        elif tag == "edge" and parent.tag == "graph":
            directed = element.direction("directed", _OWN, name)
            if directed == UNSAID:
                directed = parent.direction("edgedefault", _DEFAULT, name)
            values = defaults[tag] | element.values
            records.edge(line, element.get("source"), element.get("target"), directed, values)
        elif tag == "hyperedge":
            raise records.fault(line, "hyperedges cannot be read. List their pairs as edges.")
        elif tag == "graph" and len(ancestors) == 1:
            if "graph" in parent.values:
                raise records.fault(line, "a second graph begins. Keep one in the file.")
            parent.values["graph"] = ""

    walk(text, name, visit)
    return records.listing()
