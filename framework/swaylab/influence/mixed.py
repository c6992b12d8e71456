"""Scores plans against a mix, of which each scenario draws one plan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from swaylab.influence.by_lane import ByLane
from swaylab.influence.gains import Gains, Query
from swaylab.influence.replies import Replies
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Scoring, Trial
from swaylab.model.outcomes import Outcomes
from swaylab.support.arrays import Array
from swaylab.world.games import met, unmixed
from swaylab.world.world import World

_MIXES = 0x3C6EF372FE94F82B  # sets these draws of a key apart from its others
_CALL = 500  # the work for a scenario that a run takes in Python


class Mixed(ByLane):
    """Where the defender plans, outcomes are from its side."""

    def __init__(self, world: World, scoring: Callable[[World], Scoring]) -> None:
        assert world.play
        self._play, self._world = world.play, unmixed(world)
        self._scoring, self._mixes = (
            scoring(self._world),
            (world.play.attacker, world.play.defender),
        )
        self._sizes = [len(mix.plans) if mix else 1 for mix in self._mixes]

    @cached_property
    def work(self) -> float:
        chances = np.outer(*(mix.chances if mix else np.ones(1) for mix in self._mixes))
        return float((1 - (1 - chances) ** 64).sum() * (self._scoring.work + _CALL))

    def batches(self, each: int) -> int:
        return self._scoring.batches(each)

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes:
        ends = super().outcomes(trials)
        if self._play.defender:
            return ends
        turned = {name: -getattr(ends, name) for name in ("margin", "gain", "guide")}
        return replace(ends, success=~ends.success, **turned)

    def gains(self, sample: Scenarios, query: Query, room: float) -> Gains:
        return Replies(sample, self._scoring, query, room)

    def _cases(self, keys: Array) -> Array:
        if self._sizes == [1, 1]:
            return np.zeros((len(keys), 64), int)
        uniform = np.stack([*map(_uniform, keys.tolist())], axis=1)
        attacks, defenses = (
            mix.drawn(own) if mix else 0 for mix, own in zip(self._mixes, uniform, strict=True)
        )
        return np.asarray(attacks * self._sizes[1] + defenses)

    def _in_case(self, case: int, trial: Trial) -> tuple[Scoring, Trial]:
        plan = np.append(trial.world.held, trial.plan).astype(np.int32)
        moves, voters = (
            mix.plans[at] if mix else plan
            for mix, at in zip(self._mixes, divmod(case, self._sizes[1]), strict=True)
        )
        world = met(self._world, self._play.role, voters, trial.world.protected)
        return self._scoring, Trial(world, moves, trial.keys)


@dataclass(frozen=True)
class Opposed:
    """The defender's objective, in outcomes that are from its side."""

    measure: str | None

    def values(self, outcomes: Outcomes) -> Array:
        return outcomes.success if self.measure == "success" else outcomes.margin


@lru_cache(2048)
def _uniform(key: int) -> Array:
    return np.random.default_rng(key ^ _MIXES).random((2, 64))
