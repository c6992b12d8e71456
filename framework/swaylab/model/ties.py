"""Who hears whom, in the form that processes and opinion dynamics need."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swaylab.model.coins import Coins
from swaylab.model.events import Event
from swaylab.model.network import Network
from swaylab.support.arrays import Array, frozen


@dataclass(frozen=True, eq=False)
class Ties:
    """Arc a leads from `speakers[a]` to `listeners[a]`, with `weights[a]`.

    The arcs are sorted by listener, so voter v hears those from `offsets[v]` to `offsets[v + 1]`.
    An added tie may repeat an arc. Each keeps its entry of `numbers` whatever is added or cut.
    """

    voters: int
    speakers: Array
    listeners: Array
    weights: Array
    numbers: Array

    @classmethod
    def of(cls, network: Network, arcs: Array, weights: Array, added: Sequence[Event]) -> Ties:
        """These arcs of the network, which have these weights, and those that events add."""
        ends = np.concatenate([np.zeros((0, 2), np.int32), *(event.items for event in added)])
        chances = (np.ones(len(x.items)) if x.chance is None else x.chance for x in added)
        numbers = np.concatenate([arcs, *(network.arcs + event.coins for event in added)])
        listeners = np.append(network.heads[arcs], ends[:, 1])
        order = np.argsort(listeners, kind="stable")
        return cls(
            network.voters,
            frozen(np.append(network.tails[arcs], ends[:, 0])[order], np.int32),
            frozen(listeners[order], np.int32),
            frozen(np.concatenate([weights, *chances])[order], float),
            frozen(numbers[order], np.uint32),
        )

    @cached_property
    def offsets(self) -> Array:
        """int64[voters + 1]."""
        return np.append(0, np.cumsum(np.bincount(self.listeners, minlength=self.voters)))

    def summed(self, values: Array) -> Array:
        """float[voters, …]: the sum of [arcs, …] over the arcs that each voter hears."""
        from scipy import sparse

        arcs, rest = len(self.speakers), values.shape[1:]
        rows = sparse.csr_array((np.ones(arcs), np.arange(arcs), self.offsets), (self.voters, arcs))
        return np.asarray(rows @ values.reshape(arcs, math.prod(rest))).reshape(self.voters, *rest)

    def live(self, key: int | np.uint64) -> Array:
        """uint64[arcs]: each bit is set with the arc's weight. A random key gives a fresh draw."""
        return np.asarray(self._coins.masks(np.array([key], np.uint64))[0])

    @cached_property
    def _coins(self) -> Coins:
        return Coins(self.weights, coins=self.numbers)


def scaled_down(listeners: Array, weights: Array) -> Array:
    """The weights, where those of one listener that sum past 1 are scaled down to 1."""
    return np.asarray(weights / np.maximum(np.bincount(listeners, weights), 1)[listeners])
