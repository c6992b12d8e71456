"""The one place that chooses between the spread of messages and opinion dynamics."""

from __future__ import annotations

from functools import cached_property

from swaylab.influence.apart import Apart
from swaylab.influence.cascade.sample import LiveSample
from swaylab.influence.cascade.scoring import Cascades
from swaylab.influence.dynamics.scoring import Opinions
from swaylab.influence.scoring import Scoring
from swaylab.world.world import World


class Sample(LiveSample):
    """`count` scenarios, on which any plan can be scored and any gain estimated."""

    @cached_property
    def scoring(self) -> Scoring:
        return Apart(self.world, _scoring) if self.world.apart else _scoring(self.world)


def _scoring(world: World) -> Scoring:
    return Opinions(world) if world.dynamics else Cascades(world)
