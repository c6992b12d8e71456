"""The one place that chooses between the spread of messages and opinion dynamics."""

from __future__ import annotations

from functools import cached_property

from swaylab.influence.cascade.sample import LiveSample
from swaylab.influence.cascade.scoring import Cascades
from swaylab.influence.dynamics.scoring import Opinions
from swaylab.influence.scoring import Scoring


class Sample(LiveSample):
    """`count` scenarios, on which any plan can be scored and any gain estimated."""

    @cached_property
    def scoring(self) -> Scoring:
        return Opinions(self.world) if self.world.dynamics else Cascades(self.world)
