from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from swaylab import Array, Ballots, Context, Network, Preferences, SwaylabError
from swaylab_plugins.files.options import BallotOptions, Options
from swaylab_plugins.files.table import Column, coded, spelled_out
from swaylab_plugins.files.text import spelling
from swaylab_plugins.files.where import kept
from swaylab_plugins.guess.returns import Returns
from swaylab_plugins.networks.listing import as_written
from swaylab_plugins.preferences import layouts


@dataclass(frozen=True, kw_only=True)
class Attribute(Options, Preferences):
    """Each voter's one vote is the node attribute `name`, such as a party.

    A voter without a value, or with one of the `blank` words, casts no vote. `candidates` lists
    every candidate, and any other name is then an error. For areas, `counts` takes the place of
    `name`: an attribute for each candidate, holding their votes. The attribute `count`, such as a
    survey weight, is how many ballots a node stands for. `decimal` settles a count such as 1,300.
    Only the nodes `where` all conditions hold cast ballots.
    """

    kind = "preferences"

    name: str | None = None
    candidates: tuple[str, ...] | None = None
    counts: tuple[str, ...] | None = None
    count: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.name is None) == (self.counts is None):
            raise SwaylabError(
                "preferences=attribute needs either preferences.name, the attribute that holds "
                "each voter's vote, or preferences.counts, those that hold each candidate's votes."
            )
        if self.counts is None and self.count is None and not self.where:
            self.refuse_unused("ballots without counts", "decimal")

    def ballots(self, network: Network, context: Context) -> Ballots:
        voting = kept(_columns(network), network.voters, _node(network), self, context)
        if self.name is None:
            return self._returns(network, voting, context)
        words, codes = coded(_of(network, self.name, voting))

        def where(voter: int) -> str:
            return f"The '{self.name}' of voter '{network.ids[voter]}'"

        names, rankings = layouts.ranked(
            words, codes[:, None], self.candidates, self, where, context
        )
        if silent := np.count_nonzero(rankings[:, 0] < 0):
            context.note(f"{silent:,} voter(s) have no '{self.name}', and cast no vote.")
        guesses = replace(self, candidates=names).filled_in(self)
        context.record(f"The attribute '{self.name}'", guesses=guesses)
        return Ballots(names, rankings, counts=self._weights(network, rankings[:, 0] >= 0, context))

    def _returns(self, network: Network, voting: Array, context: Context) -> Ballots:
        titles = [spelling(name, network.attributes) or name for name in self.counts or ()]
        columns, where = [_of(network, title, voting) for title in titles], _node(network)
        names, owners = layouts.candidates_of(
            titles, self.candidates, "The node attributes", "preferences.counts", context
        )
        cells = coded(list(chain.from_iterable(zip(*columns, strict=True))))
        votes = np.zeros((network.voters, len(names)))
        votes[:, owners] = given = layouts.counts(cells, titles, self, where, whole=True)
        layouts.refuse_total_columns(given, titles, self, "counts")
        areas, parties = np.nonzero(given > 0)
        if areas.size and self.where != ():
            own, others = BallotOptions(voter="id", where=self.where), _columns(network, titles)
            entries = areas, areas, parties, given[areas, parties]
            found = Returns(*entries, network.ids, (), others, where, own)
            found.refuse_total_areas(areas, network, f"set {self.say(where=[])}")
        votes[~voting] = 0
        rows, rankings, counts = layouts.from_votes(votes, context)
        if (weights := self._weights(network, np.nansum(votes, axis=1) > 0, context)) is not None:
            counts = counts * weights[rows]
        return Ballots(names, rankings, tuple(spelled_out(list(network.ids), rows)), counts=counts)

    def _weights(self, network: Network, voting: Array, context: Context) -> Array | None:
        if self.count is None:
            return None
        # A voter who casts no ballot needs no count, whatever stands in its place.
        cells = coded(_of(network, self.count, voting))
        return layouts.weights(cells, self.count, voting, self, _node(network), context)


def _of(network: Network, attribute: str, voting: Array) -> list[str]:
    texts = zip(as_written(network, attribute), voting.tolist(), strict=True)
    return [text if votes else "" for text, votes in texts]


def _columns(network: Network, without: Sequence[str] = ()) -> dict[str, Column]:
    every = {"id": network.ids, **network.attributes}
    return {name: partial(coded, every[name]) for name in every if name not in without}


def _node(network: Network) -> layouts.Where:
    return lambda voter: f"Node '{network.ids[voter]}'"
