"""Scores plans where the spread is uncertain, under a diffusion that takes one set of weights."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import Any

import numpy as np

from swaylab.influence.gains import Gains, Query
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Reached, Scoring, Trial
from swaylab.model.outcomes import Outcomes
from swaylab.support.arrays import Array, packed
from swaylab.world.changes import changed
from swaylab.world.world import World

_KEPT, _PREPARING = 16, 3e5  # worlds; the work of making one, beyond that for its size


class Apart:
    """A batch is run once for each factor on the spread that it holds, and keeps those lanes.

    That is exact for any diffusion, and up to 64 times as slow.
    """

    random, most_work = True, 2e9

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

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes:
        return Outcomes(*self._picked(trials, lambda own, some: own.outcomes(some).columns))

    def counts(self, trials: Sequence[Trial]) -> Array:
        return self._picked(trials, lambda own, some: [own.counts(some)])[0]

    def seats(self, trial: Trial) -> Array:
        return self._picked([trial], lambda own, some: [own.seats(some[0])])[0]

    def reached(self, trial: Trial) -> Reached:
        keys = [trial._replace(keys=key) for key in trial.keys[:, None]]
        parts = [self._merged(one, lambda own, some: [own.reached(some)])[0] for one in keys]
        columns = zip(*((*part[:2], *part.messages) for part in parts), strict=True)
        warning, rival, *messages = (_stacked(column) for column in columns)
        return Reached(warning, rival, [np.asarray(words) for words in messages])

    def frames(self, trial: Trial, stops: Sequence[int]) -> Iterator[Reached]:
        return iter(self._merged(trial, lambda own, some: own.frames(some, stops)))

    def standings(self, trial: Trial, stops: Sequence[int]) -> Iterator[Array]:
        return iter(self._picked([trial], lambda own, some: [*own.standings(some[0], stops)]))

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

    def _runs(self, trials: Sequence[Trial]) -> Iterator[tuple[Scoring, list[Trial], Array, Array]]:
        """For each factor: the batches that hold it, their numbers, and bool[those batches, 64]."""
        batches = [trial._replace(keys=key) for trial in trials for key in trial.keys[:, None]]
        factors = self._worlds.of(np.concatenate([x.keys for x in batches])).spread.reshape(-1, 64)
        for factor in np.unique(factors).tolist():
            (world, scoring), lanes = self._at(factor), factors == factor
            numbers = np.flatnonzero(lanes.any(axis=1))
            own = [_in(world, batches[number]) for number in numbers]
            yield scoring, own, numbers, lanes[numbers]

    def _picked(
        self, trials: Sequence[Trial], score: Callable[[Scoring, list[Trial]], Any]
    ) -> list[Array]:
        """The arrays that `score` gives, with each scenario's row from the run of its factor."""
        count, whole = 64 * sum(len(trial.keys) for trial in trials), list[Array]()
        for scoring, own, numbers, lanes in self._runs(trials):
            parts, rows = score(scoring, own), (64 * numbers[:, None] + np.arange(64))[lanes]
            whole = whole or [np.empty((count, *x.shape[1:]), x.dtype) for x in parts]
            for array, part in zip(whole, parts, strict=True):
                array[rows] = part[lanes.ravel()]
        return whole

    def _merged(self, trial: Trial, frames: Callable[[Scoring, Trial], Any]) -> list[Reached]:
        """As `_picked`, for the words of one batch."""
        whole: list[list[Any]] = []
        for scoring, own, _, lanes in self._runs([trial]):
            for number, frame in enumerate(frames(scoring, own[0])):
                words = [
                    x if x is None else x & packed(lanes) for x in (*frame[:2], *frame.messages)
                ]
                old = whole[number] if number < len(whole) else words
                found = (
                    [x for x in pair if x is not None] for pair in zip(old, words, strict=True)
                )
                whole[number : number + 1] = [[reduce(or_, x) if x else None for x in found]]
        return [Reached(warning, rival, messages) for warning, rival, *messages in whole]


def _in(world: World, trial: Trial) -> Trial:
    protected = trial.world.protected
    own = world if protected is world.protected else replace(world, protected=protected)
    return trial._replace(world=own)


def _stacked(parts: Sequence[Array | None]) -> Array | None:
    known = [part for part in parts if part is not None]
    return np.concatenate([0 * known[0] if x is None else x for x in parts]) if known else None
