"""Messages that race over live arcs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from swaylab.influence.cascade.simulator import MessageSimulator, Race, Spreading, by_item
from swaylab.model.events import SIDES, Event
from swaylab.model.network import Network
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array
from swaylab.world.world import World

if TYPE_CHECKING:
    from swaylab.engine.races import Entries


class LiveSimulator(MessageSimulator):
    def __init__(self, world: World, network: Network, spread: LiveArcs) -> None:
        super().__init__(world, network, spread)
        self._arcs = spread

    def _run(self, state: Spreading, race: Race, arrivals: Sequence[Event], until: int) -> None:
        from swaylab.engine import races

        removals = [event for event in state.events if event.effect in ("cut", "silence")]
        if state.memory.get("removals") != len(removals):
            state.memory |= {
                "removals": len(removals),
                "masks": masks(self._arcs, removals, state.keys),
            }
        added = [event for event in state.events if event.effect == "add"]
        races.race(
            self.network.offsets,
            self.network.heads,
            state.memory["masks"],
            entries([*arrivals, *added], state.keys),
            state.closed,
            state.barred,
            race.held,
            race.newest,
            state.next_step,
            until,
        )


def masks(arcs: LiveArcs, events: Sequence[Event], keys: Array) -> Array:
    """uint64[keys, arcs]: the live lanes of each arc, once these cuts and silences are made."""
    words, network = arcs.coins.masks(keys, padded=True), arcs.network
    for event in events:
        if event.effect == "cut" and event.lanes is None:
            words[:, event.items] = 0
        elif event.effect == "cut":
            words[:, : network.arcs] &= ~by_item(event, network.arcs)
        elif event.effect == "silence":
            words[:, : network.arcs] &= ~by_item(event, network.voters)[network.tails]
    return words


def entries(events: Sequence[Event], keys: Array) -> Entries:
    """The ways into a race that these events give: to reach voters, and to add arcs."""
    from swaylab.engine.races import ATTACKER, Entries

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
        else:
            voters[own] = event.items
    return Entries(tails, voters, sides, steps, lanes)
