"""Scores plans where the spread is uncertain, under a diffusion that takes one set of weights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from swaylab.influence.by_lane import ByLane
from swaylab.influence.gains import Gains, Query
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Scoring, Trial
from swaylab.support.arrays import Array
from swaylab.world.changes import changed
from swaylab.world.world import World

_KEPT, _PREPARING = 16, 3e5  # worlds; the work of making one, beyond that for its size


class Apart(ByLane):
    """Each factor on the spread takes a run of its own."""

    def __init__(self, world: World, scoring: Callable[[World], Scoring]) -> None:
        assert world.worlds
        self._world, self._worlds, self._scoring = world, world.worlds, scoring
        self._at = lru_cache(_KEPT)(self._made)

    @cached_property
    def work(self) -> float:
        factors = self._worlds.pilot.spread
        runs, anew = len(np.unique(factors[:64])), len(np.unique(factors)) > _KEPT
        return runs * (self._mean[1].work + anew * (40 * self._world.size + _PREPARING) / 64)

    def batches(self, each: int) -> int:
        return 1 if self.work > 2**14 else 16

    def gains(self, sample: Scenarios, query: Query, room: float) -> Gains:
        """They are those at the mean spread."""
        world, scoring = self._mean
        mean = sample.on(world)
        vars(mean)["scoring"] = scoring
        return scoring.gains(mean, query, room)

    @cached_property
    def _mean(self) -> tuple[World, Scoring]:
        return self._made(float(self._worlds.pilot.spread.mean()))

    def _made(self, factor: float) -> tuple[World, Scoring]:
        world = changed(replace(self._world, spread_known=True), {"weight_factor": factor})
        return world, self._scoring(world)

    def _cases(self, keys: Array) -> Array:
        return np.asarray(self._worlds.of(keys).spread.reshape(-1, 64))

    def _in_case(self, case: float, trial: Trial) -> tuple[Scoring, Trial]:
        (world, scoring), given = self._at(case), trial.world
        if given.others != world.others:
            world = replace(world, protected=given.protected, rivals=given.rivals)
        return scoring, trial._replace(world=world)
