"""The law of opinion dynamics on one network, and what a plugin is handed to run it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.ballots import places
from swaylab.model.events import Event
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.spread import Law
from swaylab.model.ties import Ties, scaled_down
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True, eq=False, kw_only=True)
class Start:
    """The voters after step 0, in up to 64 scenarios side by side: the lanes.

    Where nothing is left to chance, the lanes may hold different plans.
    """

    steps: int
    """The round to end with."""
    done: int = 0
    """To follow the race round by round, the core asks again with more `steps`. These were run."""
    memory: dict[str, Any] = field(default_factory=dict)
    """What the last call kept. With its state in here, a dynamics need not begin again."""
    ties: Ties
    """Who hears whom, once the plan's ties are added and cut."""
    table: Array
    """int[ballots, candidates]: rankings as in `Ballots`. Ballot 0 is the empty one."""
    ballots: Array
    """unsigned int[voters, lanes]: each voter's row of the table."""
    zealots: Array
    """bool[voters, lanes]: those who must not change. The protected and non-voters are too."""
    stubbornness: Array
    """float[voters], from `Dynamics.anchors`."""
    moves: Moves
    plans: Sequence[Array]
    """The numbers of the moves that are made in each lane."""
    latest: Array
    """As `ballots`, after round `done` and the moves that followed it."""
    edited: Array | None = None
    """bool[voters, lanes]: who has just yielded to such a move, if there was one. Their entries of
    `ballots` and `zealots` are then new. The `ties` may also differ from the last call's."""
    _values: tuple[Array, Array] | None = field(default=None, repr=False)

    @property
    def network(self) -> Network:
        """The voters, with their ids and attributes."""
        return self.moves.network

    def lanes(self, some: slice) -> Start:
        """The same with only these lanes."""
        if len(plans := self.plans[some]) == len(self.plans):
            return self
        names = "ballots", "zealots", "latest", *["edited"] * (self.edited is not None)
        own: Any = {k: frozen(vars(self)[k][:, some], vars(self)[k].dtype) for k in names}
        values = self._values and (self._values[0], self._values[1][:, some])
        memory = self.memory.setdefault(repr(some), {})
        return replace(self, plans=plans, memory=memory, _values=values, **own)

    def voting(self) -> Array:
        """bool[voters, lanes]. A non-voter neither changes nor is heard."""
        return np.asarray(self.ballots > 0)

    def rankings(self) -> Array:
        """int[voters, lanes, candidates]: the ballots spelled out, in a new array."""
        return self.table.take(self.ballots, axis=0)

    def opinions(self) -> Array:
        """float[voters, lanes, candidates], from 0 to 1, in a new array.

        They are the voter's ratings, dealt out in the order of their ballot. Without ratings, they
        fall in equal steps from first place to last. An unlisted candidate has 0.
        """
        place = places(self.table)
        if self._values is None:
            return np.append(np.linspace(1, 0, place.shape[1]), 0)[place].take(self.ballots, axis=0)
        values, rows = self._values
        return np.asarray(values[rows[:, :, None], place[self.ballots]])

    def ranked(self, opinions: ArrayLike) -> Array:
        """int[voters, lanes, candidates]: the ballots of voters who have come to these opinions.

        Opinions within 1e-9 keep the order of step 0, with the unlisted last. An unlisted
        candidate whose opinion is still 0 stays unlisted.
        """
        from swaylab.engine import opinions as kernels

        given = np.ascontiguousarray(opinions, float)
        if given.shape != (wanted := (*self.ballots.shape, self.table.shape[1])):
            raise SwaylabError(f"opinions must have the shape {wanted}, not {given.shape}")
        rankings = np.empty(wanted, self.table.dtype)
        order = np.argsort(places(self.table), axis=1, kind="stable").astype(rankings.dtype)
        listed = (self.table >= 0).sum(axis=1)
        if not kernels.rank(given, self.ballots, order, listed, rankings):
            raise SwaylabError("an opinion is NaN")
        return rankings


class Rounds(Protocol):
    """What is asked of a plugin here. `swaylab.Dynamics` explains it."""

    averages: ClassVar[bool]
    copies: ClassVar[bool]
    resumes: ClassVar[bool]
    slowness: ClassVar[float]

    def anchors(self, network: Network, voting: Array) -> ArrayLike: ...

    def draw(self, ties: Ties, rng: np.random.Generator) -> Any: ...

    def run(self, start: Start, draws: Any) -> Array: ...


@dataclass(frozen=True, eq=False)
class OpinionLaw(Law):
    """Voters talk for `steps` rounds. `factors` multiply the `weights` after any scaling down."""

    dynamics: Rounds
    steps: int
    zealots: bool
    network: Network
    weights: Array
    factors: Array
    tie_factor: float = 1
    """As `factors`, for added ties. Their chances include it already."""
    former: tuple[Network, Array] | None = None
    """If the voters have new numbers: the network before that, and each one's number there."""

    @property
    def submodular(self) -> bool:
        return self.dynamics.copies

    def on(self, network: Network, arcs: Array, factor: Array | float = 1) -> Law:
        return self  # `with_ties` sees to it

    def with_ties(self, network: Network, weights: Array, factors: Array, added: float) -> Law:
        return replace(self, network=network, weights=weights, factors=factors, tie_factor=added)

    def renumbered(self, old: Network, new: Network, order: Array, arcs: Array) -> Law:
        first, numbers = self.former or (old, np.arange(old.voters))
        law = replace(self, former=(first, numbers[order]))
        return law.with_ties(new, self.weights[arcs], self.factors[arcs], self.tie_factor)

    def anchors(self, voting: Array) -> ArrayLike:
        """`Dynamics.anchors`. A plugin may hold them by number, so it gets the former ones."""
        if self.former is None:
            return self.dynamics.anchors(self.network, voting)
        network, order = self.former
        given = np.asarray(self.dynamics.anchors(network, voting[np.argsort(order)]))
        return given[order] if given.ndim else given

    @cached_property
    def ties(self) -> Ties:
        """The ties where no move changes any."""
        return self._scaled(np.arange(self.network.arcs), [])

    def rewired(self, events: Sequence[Event]) -> Ties:
        """The ties as these events leave them."""
        if not any(event.effect in ("cut", "silence", "add") for event in events):
            return self.ties
        gone = np.zeros(self.network.arcs, bool)
        for event in events:
            if event.effect == "cut":
                gone[event.items] = True
            elif event.effect == "silence":
                gone[self.network.arcs_from(event.items)[0]] = True
        arcs = self.ties.numbers
        return self._scaled(arcs[~gone[arcs]], [x for x in events if x.effect == "add"])

    def _scaled(self, arcs: Array, added: Sequence[Event]) -> Ties:
        ties = Ties.of(self.network, arcs, self.weights[arcs], added)
        new = ties.numbers >= self.network.arcs
        factors = np.append(self.factors, self.tie_factor)[
            np.where(new, -1, ties.numbers.astype(int))
        ]
        weights = ties.weights / np.where(new, self.tie_factor or 1, 1)
        scale = scaled_down if self.dynamics.averages else lambda _, given: given
        weights = scale(ties.listeners, np.minimum(scale(ties.listeners, weights) * factors, 1))
        return replace(ties, weights=frozen(weights, float))
