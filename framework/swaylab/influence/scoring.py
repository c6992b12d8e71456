"""What each kind of diffusion offers: a way to score plans, and its own estimators of gains."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from swaylab.influence.gains import Gains, Query
from swaylab.model.outcomes import Outcomes
from swaylab.support.arrays import Array
from swaylab.world.world import World


class Trial(NamedTuple):
    """A plan in the scenarios of some keys. Their worlds differ only in `World.others`."""

    world: World
    plan: Array
    keys: Array


class Reached(NamedTuple):
    """Who takes each campaign: an array over the voters, or None for one that does not run."""

    warning: Array | None
    rival: Array | None
    messages: list[Array]

    @classmethod
    def joined(cls, parts: Sequence[Reached]) -> Reached:
        """The batches of these, one after the other."""
        if len(parts) == 1:
            return parts[0]

        def stacked(column: Sequence[Array | None]) -> Any:
            known = [words for words in column if words is not None]
            return (
                np.concatenate([0 * known[0] if x is None else x for x in column])
                if known
                else None
            )

        columns = zip(*((*part[:2], *part.messages) for part in parts), strict=True)
        warning, rival, *messages = map(stacked, columns)
        return cls(warning, rival, messages)


class Scoring(Protocol):
    """Plays plans through the loop, and counts. Answers have a row for each scenario."""

    @property
    def least_work(self) -> float:
        """See `Scenarios.least_work`."""

    @property
    def random(self) -> bool:
        """See `Scenarios.random`."""

    @property
    def work(self) -> float:
        """See `Scenarios.work`."""

    def batches(self, each: int) -> int:
        """How many are best scored at once, where a plan has `each`."""

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes: ...

    def counts(self, trials: Sequence[Trial]) -> Array: ...

    def seats(self, trial: Trial) -> Array: ...

    def reached(self, trial: Trial) -> Reached:
        """uint64[keys, voters] for each campaign."""

    def frames(self, trial: Trial, stops: Sequence[int]) -> Iterator[Reached]:
        """As `reached`, after these steps and at the end. Each is good until the next is asked for.

        There are none unless a message travels step by step. The trial has one key.
        """

    def standings(self, trial: Trial, stops: Sequence[int]) -> Iterator[Array]:
        """float[64, candidates]: the scores after these rounds, and after the last.

        There are none unless voters talk. The trial has one key.
        """

    def gains(self, sample: Any, query: Query, room: float) -> Gains:
        """The fastest estimator that can answer. `room` is the budget."""
