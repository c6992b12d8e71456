"""Nodes and edges as a file lists them, on their way to a `Network`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from swaylab import Array, Context, Network, SwaylabError, unknown
from swaylab_plugins.files import limits
from swaylab_plugins.files.text import spelling
from swaylab_plugins.networks.columns import Columns, Texts, by_name

UNSAID = -1


@dataclass(frozen=True, eq=False)
class Listing:
    """`ends` is int[edges, 2], positions in `ids`.

    `directed` is what the file says of all edges or of each: 1, 0 or UNSAID.
    """

    ids: Sequence[str]
    ends: Array
    where: Callable[[int], str]
    directed: int | Array = UNSAID
    attributes: Mapping[str, Texts] = field(default_factory=dict)
    columns: Mapping[str, Texts] = field(default_factory=dict)

    def named_by(self, attribute: str, name: str) -> Listing:
        """The same nodes with a node attribute for their ids."""
        known = spelling(attribute, self.attributes)
        if known is None:
            if attribute.casefold() == "id":
                return self
            raise unknown("node attribute for network.ids:", attribute, self.attributes)
        owners: dict[str, str] = {}
        for node, value in zip(self.ids, self.attributes[known](), strict=True):
            if not value or owners.setdefault(value, node) != node:
                fault = f"the same {known} as '{owners[value]}'" if value else f"no {known}"
                raise SwaylabError(f"{name}: node '{node}' has {fault}. Leave out network.ids.")
        return replace(self, ids=list(owners))

    def network(
        self, name: str, directed: bool | None, drop_isolated: bool, context: Context
    ) -> Network:
        said = np.broadcast_to(self.directed, len(self.ends))
        if directed is None and (unsaid := int((said == UNSAID).sum())):
            which = "its edges" if unsaid == len(said) else f"{unsaid:,} of its edges"
            context.note(
                f"{name} does not say whether {which} are directed, so they were read as "
                "undirected. Set network.directed to choose."
            )
        if directed is not None and (said == (not directed)).any():
            context.note(
                f"{name} has {'un' * directed}directed edges, which were read as "
                f"{'un' * (not directed)}directed."
            )
        size = len(self.ids) * len(self.attributes) * 16
        context.reserve(size, f"The node attributes of {name}", "Export fewer of them.")
        return Network.from_edges(
            self.ids,
            self.ends[:, 0],
            self.ends[:, 1],
            directed=said == 1 if directed is None else directed,
            attributes={attribute: texts() for attribute, texts in self.attributes.items()},
            columns=Columns(self.columns, self.where),
            where=self.where,
            drop_isolated=drop_isolated,
            context=context,
        )


@dataclass
class Records:
    """Collects the nodes and edges of a format that declares each, with its line."""

    name: str
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)
    edges: list[dict[str, str]] = field(default_factory=list)
    ends: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    directed: list[int] = field(default_factory=list)

    def fault(self, line: int, text: str) -> SwaylabError:
        return SwaylabError(f"{self.name}, line {line}: {text}")

    def node(self, line: int, node: str | None, values: dict[str, str]) -> None:
        if not node:
            raise self.fault(line, "this node has no id.")
        if node in self.nodes:
            raise self.fault(line, f"the node '{node}' is listed twice. Keep one of the two.")
        self.nodes[node] = values

    def edge(
        self, line: int, tail: str | None, head: str | None, directed: int, values: dict[str, str]
    ) -> None:
        if not tail or not head:
            raise self.fault(line, "this edge lacks its source or its target.")
        self.ends += tail, head
        self.lines.append(line)
        self.directed.append(directed)
        self.edges.append(values)

    def default_weight(self, context: Context) -> None:
        """For the formats that leave out a weight of 1."""
        bare = [values for values in self.edges if "weight" not in values]
        if 0 < len(bare) < len(self.edges):
            context.note(f"{self.name}: {len(bare):,} edge(s) give no weight, which means 1.")
            for values in bare:
                values["weight"] = "1"

    def listing(self) -> Listing:
        if not self.nodes:
            raise SwaylabError(f"{self.name} has no nodes.")
        position = {node: at for at, node in enumerate(self.nodes)}
        ends = np.array([position.get(node, -1) for node in self.ends], np.int32)
        for at in np.flatnonzero(ends < 0)[:1]:
            fault = f"this edge ends at '{self.ends[at]}', which is not among the nodes."
            raise self.fault(self.lines[at // 2], fault)
        name, lines = self.name, self.lines
        return Listing(
            list(self.nodes),
            ends.reshape(-1, 2),
            lambda edge: f"{name}, line {lines[edge]}",
            np.array(self.directed, np.int8),
            by_name(list(self.nodes.values())),
            by_name(self.edges),
        )


def numbered(size: str, first: int, where: str, context: Context) -> list[str]:
    """The ids of the nodes that a file declares only by their number."""
    voters = limits.count(size, "nodes", limits.VOTERS, where)
    context.reserve(200 * voters, f"{where}: {voters:,} nodes", "Check that number.")
    return list(map(str, range(first, first + voters)))
