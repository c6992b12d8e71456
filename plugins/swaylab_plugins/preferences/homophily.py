from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swaylab import Array, Ballots, Context, Network, Preferences
from swaylab_plugins.files.text import pick
from swaylab_plugins.preferences.mallows import check_phi, scatter
from swaylab_plugins.preferences.names import candidate_names
from swaylab_plugins.seeded import seeded_igraph


@dataclass(frozen=True)
class Homophily(Preferences):
    """Neighbors think alike: each group of voters scatters around a ranking of its own.

    Groups are the values of the node `attribute`, or without one, the communities that the
    Leiden algorithm finds. From the largest down they favor A, B, C, … in turn, and put the
    other candidates in a random order. A voter follows the Mallows law around the group's
    ranking: at `phi` 0 exactly, at 1 not at all. A voter without a value ranks at random.
    There are 3 `candidates` unless set, but only 2 if the attribute has no third value.
    """

    invented = True

    candidates: int | None = None
    attribute: str | None = None
    phi: float = 0.5

    def __post_init__(self) -> None:
        check_phi(self.phi)

    def ballots(self, network: Network, context: Context) -> Ballots:
        values = () if self.attribute is None else pick(network.attributes, self.attribute)
        usual = 2 if values and len(set(values) - {""}) < 3 else 3
        names = candidate_names(usual if self.candidates is None else self.candidates)
        scattered = scatter(network.voters, len(names), self.phi, context)
        groups, known = self._groups(network, values, context)
        sizes = np.bincount(groups, weights=known)
        largest_first = np.argsort(-sizes, kind="stable")
        draws = context.rng.random((len(sizes), len(names)))
        draws[largest_first, np.arange(len(sizes)) % len(names)] = -1
        rankings = np.take_along_axis(np.argsort(draws, axis=1)[groups], scattered, axis=1)
        rankings[~known] = context.rng.permuted(rankings[~known], axis=1)
        source = f"values of '{self.attribute}'" if self.attribute else "communities"
        context.note(f"Preferences follow {np.count_nonzero(sizes):,} {source}.")
        if not known.all():
            context.note(f"{(~known).sum():,} voter(s) lack '{self.attribute}' and rank at random.")
        return Ballots(names, rankings)

    def _groups(
        self, network: Network, values: Sequence[str], context: Context
    ) -> tuple[Array, Array]:
        """Each voter's group, and whether they have one."""
        if not values:
            return _communities(network, context), np.ones(network.voters, bool)
        number = {value: at for at, value in enumerate(sorted(set(values)))}
        groups = np.array([number[value] for value in values])
        if len({value.casefold() for value in number}) < len(number):
            context.note(f"Values of '{self.attribute}' that differ in case are separate groups.")
        return groups, groups != number.get("", -1)


def _communities(network: Network, context: Context) -> Array:
    """int[voters]: communities of high modularity, with directions ignored."""
    context.reserve(150 * network.arcs, "Finding communities", "Set preferences.attribute.")
    context.progress("Finding communities")
    low = np.minimum(network.tails, network.heads).astype(np.int64)
    pairs = np.sort(low << 32 | np.maximum(network.tails, network.heads))
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    with seeded_igraph(context) as igraph:
        graph = igraph.Graph(network.voters, np.column_stack([pairs >> 32, pairs & 0xFFFFFFFF]))
        return np.array(graph.community_leiden("modularity", n_iterations=2).membership)
