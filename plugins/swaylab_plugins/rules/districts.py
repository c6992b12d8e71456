"""Counts each district apart, and adds up the seats."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from swaylab import Array, Ballots, Districts, Network, Rule, SwaylabError, make
from swaylab_plugins.rules.barred import Barring, Without
from swaylab_plugins.rules.proportional import MOST_SEATS, Proportional, SeatRule

_SHARING = "dhondt, sainte_lague or largest_remainder"


@dataclass(frozen=True)
class ByDistrict(SeatRule):
    """Each district is counted by the rule `within`, and its sole winner takes its `seats`.

    `attribute` names each voter's district. `seats` is one number or a voter attribute. A tied
    district goes to nobody. `within` is a name, or has options as in {plugin:approval,k:3}, or is a
    rule itself. If it is dhondt, sainte_lague or largest_remainder, it shares each district's
    seats, among the parties that have the share `threshold` of the whole country's votes;
    `first_divisor` is passed on to it. The `barred` win no seat. With a `coalition` of parties, the
    margin is their seats less all others.
    """

    attribute: str
    within: str | dict[str, Any] | Rule = "plurality"
    seats: str | int = 1
    first_divisor: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        shares = self.within != "districts" and isinstance(self._within, Proportional)
        if self.within == "districts" or (not shares and self._within.scores_are == "seats"):
            raise SwaylabError(f"rule.within must name one winner, or be {_SHARING}.")
        if self.threshold and not shares:
            raise SwaylabError(f"rule.threshold needs rule.within={_SHARING}.")
        for name in self.within if isinstance(self.within, dict) else ():
            if name in ("barred", "draws") or (shares and name in ("seats", "coalition")):
                raise SwaylabError(f"Set rule.{name}, and not {name} in rule.within.")

    @cached_property
    def _within(self) -> Rule:
        if isinstance(given := self.within, Rule):
            if self.first_divisor is not None:
                raise SwaylabError("Give first_divisor to the rule that is rule.within.")
            if isinstance(given, Barring) and given.barred is None:
                return replace(given, barred=())
            return given
        options: dict[str, Any] = dict(given) if isinstance(given, dict) else {"plugin": given}
        name = options.pop("plugin", "plurality")
        if self.first_divisor is not None:
            options["first_divisor"] = self.first_divisor
        try:
            rule: Rule = make("rule", name, **options)
        except SwaylabError as error:
            hint = "Its options go in braces, as in rule.within={plugin:approval,k:3}."
            raise SwaylabError(f"rule.within={name}: {error} {hint}") from None
        return replace(rule, barred=()) if isinstance(rule, Barring) else rule

    def suited_to(self, ballots: Ballots) -> Self:
        suited = self.barring(ballots.candidates)
        vars(suited)["_within"] = within = self._within.suited_to(ballots)
        if not isinstance(within, Proportional) and (within.seat_count() or 1) > 1:
            raise SwaylabError(f"rule.within must name one winner, or be {_SHARING}.")
        return suited

    def tally(self, rankings: Array) -> Any:
        return self._within.tally(rankings)

    def divide(self, network: Network, voting: Array) -> Districts:
        places = network.texts(self.attribute, "rule.attribute", voting)
        placed = np.flatnonzero(places != "")
        names, district = np.unique(places[placed].astype(str), return_inverse=True)
        of = np.zeros(network.voters, int)
        of[placed] = district
        seats = self._seats(network, places, placed, of)
        share = partial(self._shared, seats) if isinstance(self._within, Proportional) else None
        within: Any = Without(self._within, self.out) if self.out and not share else self._within
        settle = share and (lambda votes, priority: self._shared(seats, votes, False, priority))
        return Districts(names.tolist(), of, seats, within, share, settle or None)

    def _shared(
        self, seats: Array, votes: Array, soft: bool, priority: Array | None = None
    ) -> Array:
        assert isinstance(self._within, Proportional)
        admitted = self.admitted(votes.sum(axis=1, keepdims=True), soft=soft)
        return self._within.shared(votes, seats, admitted, soft=soft, priority=priority)

    def _seats(self, network: Network, places: Array, placed: Array, of: Array) -> Array:
        counts, ids = network.numbers(self.seats, "rule.seats", places != ""), network.ids
        whole = (counts[placed] % 1 == 0) & (counts[placed] >= 1) & (counts[placed] <= MOST_SEATS)
        for voter in placed[~whole][:1]:
            whose = f"; voter '{ids[voter]}' has" if self.seats in network.attributes else ", not"
            raise SwaylabError(
                f"rule.seats must be a whole number from 1 to {MOST_SEATS:,}{whose} "
                f"{counts[voter]:g}."
            )
        first = placed[np.unique(of[placed], return_index=True)[1]]
        for voter in placed[counts[placed] != counts[first][of[placed]]][:1]:
            other = first[of[voter]]
            raise SwaylabError(
                f"The district '{places[voter]}' has two seat counts: {counts[other]:g} for voter "
                f"'{ids[other]}' and {counts[voter]:g} for voter '{ids[voter]}'."
            )
        return np.asarray(counts[first])
