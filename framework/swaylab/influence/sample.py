"""The one place that chooses between the spread of messages and opinion dynamics."""

from __future__ import annotations

from functools import cached_property

from swaylab.influence.apart import Apart
from swaylab.influence.cascade.sample import LiveSample
from swaylab.influence.cascade.scoring import Cascades
from swaylab.influence.dynamics.scoring import Opinions
from swaylab.influence.mixed import Mixed
from swaylab.influence.scoring import Scoring
from swaylab.world.world import World


class Sample(LiveSample):
    """`count` scenarios, on which any plan can be scored and any gain estimated."""

    @property
    def has_estimator(self) -> bool:
        """Whether gains can be estimated without simulating each move."""
        return bool(self.world.live or self.world.dynamics)

    @cached_property
    def scoring(self) -> Scoring:
        return Mixed(self.world, _unmixed) if self.world.play else _unmixed(self.world)


def _unmixed(world: World) -> Scoring:
    return Apart(world, _known) if world.apart else _known(world)


def _known(world: World) -> Scoring:
    return Opinions(world) if world.dynamics else Cascades(world)
