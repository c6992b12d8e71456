"""Scenarios that a solver plans on, with what the estimators draw from them and share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from swaylab.influence.cascade.live_graphs import LiveGraphs
from swaylab.influence.cascade.reverse_sample import ReverseSample
from swaylab.influence.scenarios import Scenarios
from swaylab.support.arrays import frozen


class LiveSample(Scenarios):
    """What is drawn on demand lives as long as this object."""

    _reverse: tuple[tuple[float, bool], ReverseSample] | None = None

    @cached_property
    def live(self) -> LiveGraphs:
        """The live graphs, drawn on first use. Only where the problem has a `coverage`."""
        return LiveGraphs(self)

    def for_message(self, message: int, held: Sequence[int]) -> Self:
        """The scenarios for one message beside these further moves. Its graphs are drawn once."""
        if message not in self._by_message:
            self._by_message[message] = self.on(replace(self.world, message=message))
        alone = self._by_message[message]
        moves = frozen(np.append(self.world.held, held), np.int32)
        sample = self.on(replace(alone.world, held=moves))
        if not self.world.timed:
            vars(sample)["live"] = alone.live.beside(sample)
        return sample

    @cached_property
    def _by_message(self) -> dict[int, Self]:
        return {}

    def reverse(self, room: float, *, precise: bool) -> ReverseSample:
        """Reverse sets for plans that cost up to `room`. Only the latest are kept."""
        if not self._reverse or self._reverse[0] != (room, precise):
            self._reverse = None  # frees the old sets first
            rng = np.random.default_rng(self.keys[:1])
            self._reverse = (room, precise), ReverseSample(self, room, rng, precise=precise)
        return self._reverse[1]
