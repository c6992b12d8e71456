"""Messages that compete over live arcs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from swaylab.influence.cascade.simulator import Contest, MessageSimulator, Spreading, by_item
from swaylab.model.coins import Coins, shares
from swaylab.model.events import SIDES, Event
from swaylab.model.network import Network
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array
from swaylab.world.world import World

if TYPE_CHECKING:
    from swaylab.engine.contests import Entries, Log


class LiveSimulator(MessageSimulator):
    def __init__(
        self, world: World, network: Network, sharers: Coins | None, spread: LiveArcs
    ) -> None:
        super().__init__(world, network, sharers, spread)
        self._arcs = spread

    def _run(
        self, state: Spreading, contest: Contest, arrivals: Sequence[Event], until: int
    ) -> None:
        from swaylab.engine import contests

        network, first, known = self.network, state.next_step, state.memory
        removals = [event for event in state.events if event.effect in ("cut", "silence")]
        if "shares" not in known:
            known["shares"] = shares(self._sharers, state.keys)
        if known.get("removals") != len(removals):
            known["removals"] = len(removals)
            known["masks"] = masks(self._arcs, removals, state.keys, known["shares"])
        since = 0 if network.opens is None else first  # in a log, an added tie is one contact
        added = [x for x in state.events if x.effect == "add" and x.step >= since]
        ways = entries([*arrivals, *added], state.keys, known["shares"])
        ground = known["masks"], ways, state.closed, state.barred, contest.held
        fading = contests.Fading(
            self._world.memory, self.last_step, contest.coins, contest.forgotten
        )
        if network.opens is None:
            contests.contest(
                network.offsets, network.heads, *ground, contest.newest, fading, first, until
            )
        else:
            contests.replay(self._log, *ground, fading, first, until)

    @cached_property
    def _log(self) -> Log:
        from swaylab.engine.contests import Log

        network = self.network
        assert network.opens is not None
        arcs = np.argsort(network.opens, kind="stable").astype(np.int32)
        return Log(arcs, network.opens[arcs], network.tails[arcs], network.heads[arcs])


def masks(arcs: LiveArcs, events: Sequence[Event], keys: Array, sharing: Array | None) -> Array:
    """uint64[keys, arcs]: the live lanes of each arc, once these cuts and silences are made."""
    words, network = arcs.coins.masks(keys, padded=True), arcs.network
    if sharing is not None:
        words[:, : network.arcs] &= sharing.take(network.tails, axis=1)
    for event in events:
        if event.effect == "cut" and event.lanes is None:
            words[:, event.items] = 0
        elif event.effect == "cut":
            words[:, : network.arcs] &= ~by_item(event, network.arcs)
        elif event.effect == "silence":
            words[:, : network.arcs] &= ~by_item(event, network.voters)[network.tails]
    return words


def entries(events: Sequence[Event], keys: Array, sharing: Array | None) -> Entries:
    """The ways into a contest that these events give: to reach voters, and to add arcs."""
    from swaylab.engine.contests import ATTACKER, Entries

    sizes = [len(event.items) for event in events]
    rows = [(-1, SIDES.index(x.side) if x.side else ATTACKER, x.step) for x in events]
    tails, sides, steps = np.array(rows, np.int32).reshape(-1, 3).T.repeat(sizes, axis=1)
    voters, lanes = np.empty(len(tails), np.int32), np.empty((len(keys), len(tails)), np.uint64)
    end = 0
    for event, size in zip(events, sizes, strict=True):
        own, end = slice(end, end + size), end + size
        lanes[:, own] = event.words(keys)
        if event.effect == "add":
            tails[own], voters[own] = event.items.T
            if sharing is not None:
                lanes[:, own] &= sharing[:, tails[own]]
        else:
            voters[own] = event.items
    return Entries(tails, voters, sides, steps, lanes)
