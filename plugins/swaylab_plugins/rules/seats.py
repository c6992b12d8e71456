"""Rules whose score is seats."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from swaylab import Array, Districts, Network, Rule, SwaylabError, make

_MOST = 10_000


@dataclass(frozen=True)
class ByDistrict(Rule):
    """Each district is counted by the rule `within`, and its sole winner takes its `seats`.

    `attribute` names each voter's district. `seats` is one number or a voter attribute. A tied
    district goes to nobody. `within` is a name, or has options as in {plugin:approval,k:3}.
    """

    attribute: str
    within: str | dict[str, Any] = "plurality"
    seats: str | int = 1
    scores_are = "seats"

    def __post_init__(self) -> None:
        if self.within == "districts" or self._within.scores_are == "seats":
            raise SwaylabError("rule.within must name one winner, and not share out seats.")

    @cached_property
    def _within(self) -> Rule:
        options = dict(self.within) if isinstance(self.within, dict) else {"plugin": self.within}
        name = options.pop("plugin", "plurality")
        try:
            rule: Rule = make("rule", name, **options)
        except SwaylabError as error:
            hint = "Its options go in braces, as in rule.within={plugin:approval,k:3}."
            raise SwaylabError(f"rule.within={name}: {error} {hint}") from None
        return rule

    def tally(self, rankings: Array) -> Any:
        return self._within.tally(rankings)

    def divide(self, network: Network, voting: Array) -> Districts:
        places = network.texts(self.attribute, "rule.attribute", voting)
        placed = np.flatnonzero(places != "")
        names, district = np.unique(places[placed].astype(str), return_inverse=True)
        of = np.zeros(network.voters, int)
        of[placed] = district
        return Districts(names.tolist(), of, self._seats(network, places, placed, of), self._within)

    def _seats(self, network: Network, places: Array, placed: Array, of: Array) -> Array:
        counts, ids = network.numbers(self.seats, "rule.seats", places != ""), network.ids
        whole = (counts[placed] % 1 == 0) & (counts[placed] >= 1) & (counts[placed] <= _MOST)
        for voter in placed[~whole][:1]:
            whose = f"; voter '{ids[voter]}' has" if self.seats in network.attributes else ", not"
            raise SwaylabError(
                f"rule.seats must be a whole number from 1 to {_MOST:,}{whose} {counts[voter]:g}."
            )
        first = placed[np.unique(of[placed], return_index=True)[1]]
        for voter in placed[counts[placed] != counts[first][of[placed]]][:1]:
            other = first[of[voter]]
            raise SwaylabError(
                f"The district '{places[voter]}' has two seat counts: {counts[other]:g} for voter "
                f"'{ids[other]}' and {counts[voter]:g} for voter '{ids[voter]}'."
            )
        return np.asarray(counts[first])


@dataclass(frozen=True)
class DHondt(Rule):
    """First preferences divided by 1, 2, 3, … compete for the `seats`.

    A quotient wins a seat if it is strictly above the first that gets none, so a seat that only a
    tie-break could fill stays empty.
    """

    seats: int = 10
    scores_are = "seats"

    def __post_init__(self) -> None:
        if not 1 <= self.seats <= _MOST:
            raise SwaylabError(f"rule.seats must be from 1 to {_MOST:,}, not {self.seats}.")

    def tally(self, rankings: Array) -> Array:
        return np.asarray(rankings[:, :1] == np.arange(rankings.shape[1]))

    def scores(self, tallies: Array, rankings: Array) -> Array:
        # Everyone is sure of the whole part of their quota, so only the rest is fought over.
        votes, total = tallies.clip(0), tallies.clip(0).sum(axis=1, keepdims=True)
        sure = np.floor(votes * self.seats / np.maximum(total, 1e-9) - 1e-9).clip(0)
        left = (self.seats - sure.sum(axis=1)).astype(int)
        quotients = votes[:, :, None] / (
            sure[:, :, None] + np.arange(1, min(self.seats, votes.shape[1]) + 2)
        )
        ordered = -np.sort(-quotients.reshape(len(votes), -1), axis=1)
        bar = ordered[np.arange(len(votes)), np.minimum(left, ordered.shape[1] - 1)]
        return np.asarray(sure + (quotients > bar[:, None, None]).sum(axis=2))

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        # Seats are steps, so steer by the shares that they round.
        lead = tallies[:, target] - np.delete(tallies, target, axis=1).max(axis=1)
        return np.asarray(lead * self.seats / np.maximum(tallies.sum(axis=1), 1))
