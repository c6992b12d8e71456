"""Random networks. They are undirected, and voters are named v0, v1, …"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from swaylab import Array, Context, Network, NetworkSource, SwaylabError
from swaylab_plugins.seeded import seeded_igraph

Edges: TypeAlias = tuple[Array, Array, dict[str, list[str]]]


@dataclass(frozen=True)
class Generated(NetworkSource):
    invented = True

    voters: int = 1000
    degree: float = 8

    def __post_init__(self) -> None:
        if not 1 <= self.voters < 2**31:
            raise SwaylabError(f"network.voters must be from 1 to 2 billion, not {self.voters}.")
        if not 0 <= self.degree <= self.voters - 1:
            raise SwaylabError(
                f"network.degree must lie between 0 and {self.voters - 1}, one less than "
                f"network.voters, not {self.degree:g}."
            )

    @abstractmethod
    def edges(self, context: Context) -> Edges:
        """Each edge's two ends, and the voters' attributes."""

    def load(self, context: Context) -> Network:
        size = self.voters * (150 + 40 * self.degree)
        context.reserve(size, "This network", "Lower network.voters or network.degree.")
        tails, heads, attributes = self.edges(context)
        context.progress("Loading the network")
        ids = [f"v{voter}" for voter in range(self.voters)]
        return Network.from_edges(
            ids, tails, heads, directed=False, attributes=attributes, context=context
        )

    def _half_degree(self) -> int:
        if self.degree % 2:
            raise SwaylabError(f"This network needs an even network.degree, not {self.degree:g}.")
        return int(self.degree // 2)


@dataclass(frozen=True)
class ByIgraph(Generated):
    @abstractmethod
    def draw(self, graphs: Any) -> Any:
        """A graph from one of the generators of `igraph.Graph`."""

    def edges(self, context: Context) -> Edges:
        with seeded_igraph(context) as igraph:
            graph = self.draw(igraph.Graph)
        # `get_edgelist` would hold over 100 bytes of Python objects for each edge. And a generator,
        # unlike `map`, lets the progress line be drawn meanwhile.
        tails = np.repeat(np.arange(self.voters, dtype=np.int32), graph.degree())
        neighbors = (graph.neighbors(voter) for voter in range(self.voters))
        heads = np.fromiter(chain.from_iterable(neighbors), np.int32, len(tails))
        once = tails < heads
        return tails[once], heads[once], {name: graph.vs[name] for name in graph.vs.attributes()}


@dataclass(frozen=True)
class Communities(ByIgraph):
    """Equal groups with more ties inside than between them (a stochastic block model).

    `degree` is the mean number of neighbors, of whom the share `mixing` lie in other groups.
    The node attribute `community` holds the group.
    """

    groups: int = 5
    mixing: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= self.groups <= min(self.voters, 1000):
            raise SwaylabError(
                f"network.groups must be from 1 to {min(self.voters, 1000)}, not {self.groups}."
            )
        if not 0 <= self.mixing <= 1:
            raise SwaylabError(f"network.mixing must lie between 0 and 1, not {self.mixing}.")

    def draw(self, graphs: Any) -> Any:
        community = np.arange(self.voters) * self.groups // self.voters
        size = self.voters / self.groups
        mixing = self.mixing if self.groups > 1 else 0
        inside = self.degree * (1 - mixing) / max(size - 1, 1e-9)
        between = self.degree * mixing / max(self.voters - size, 1e-9)
        if max(inside, between) > 1:
            raise SwaylabError(
                f"Groups of {size:.0f} voters are too small for network.degree={self.degree:g}. "
                "Lower network.degree or network.groups."
            )
        chances = np.where(np.eye(self.groups, dtype=bool), inside, between)
        graph = graphs.SBM(chances.tolist(), np.bincount(community).tolist())
        graph.vs["community"] = np.array(list(map(str, range(self.groups))), object)[
            community
        ].tolist()
        return graph


@dataclass(frozen=True)
class ErdosRenyi(ByIgraph):
    """Edges placed uniformly at random, `degree` to a voter on average."""

    def draw(self, graphs: Any) -> Any:
        return graphs.Erdos_Renyi(n=self.voters, m=round(self.voters * self.degree / 2))


@dataclass(frozen=True)
class BarabasiAlbert(Generated):
    """Preferential attachment: each newcomer links to `degree` / 2 voters, so hubs form."""

    def edges(self, context: Context) -> Edges:
        from swaylab_plugins.networks.attachment import attach

        return *attach(self.voters, self._half_degree(), context), {}


@dataclass(frozen=True)
class WattsStrogatz(ByIgraph):
    """A small world: a ring of `degree` neighbors, each edge's ends moved with chance `rewire`."""

    rewire: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.rewire <= 1:
            raise SwaylabError(f"network.rewire must lie between 0 and 1, not {self.rewire}.")
        if 0 < self.rewire < 1e-12:  # igraph would never end
            raise SwaylabError(f"network.rewire must be 0, or 1e-12 or more, not {self.rewire}.")

    def draw(self, graphs: Any) -> Any:
        if self.degree == 0:
            return graphs(self.voters)
        return graphs.Watts_Strogatz(1, self.voters, self._half_degree(), self.rewire)
