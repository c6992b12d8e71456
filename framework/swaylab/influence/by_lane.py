"""Scores plans where the scenarios of one batch differ in more than their coins."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from swaylab.influence.scoring import Reached, Scoring, Trial
from swaylab.model.outcomes import Outcomes
from swaylab.support.arrays import Array, packed


class ByLane(ABC):
    """A batch is run once for each case that its scenarios draw, and keeps the lanes of that case.

    That is exact for any diffusion, and up to 64 times as slow.
    """

    random = True

    @property
    @abstractmethod
    def work(self) -> float: ...

    @property
    def least_work(self) -> float:
        return self.work

    @abstractmethod
    def _cases(self, keys: Array) -> Array:
        """[keys, 64]: the case that each scenario draws, as a number."""

    @abstractmethod
    def _in_case(self, case: Any, trial: Trial) -> tuple[Scoring, Trial]:
        """What scores that case, and the trial as it is there."""

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes:
        return Outcomes(*self._picked(trials, lambda own, some: own.outcomes(some).columns))

    def counts(self, trials: Sequence[Trial]) -> Array:
        return self._picked(trials, lambda own, some: [own.counts(some)])[0]

    def seats(self, trial: Trial) -> Array:
        return self._picked([trial], lambda own, some: [own.seats(some[0])])[0]

    def reached(self, trial: Trial) -> Reached:
        keys = [trial._replace(keys=key) for key in trial.keys[:, None]]
        parts = [self._merged(one, lambda own, some: [own.reached(some)])[0] for one in keys]
        return Reached.joined(parts)

    def frames(self, trial: Trial, stops: Sequence[int]) -> Iterator[Reached]:
        return iter(self._merged(trial, lambda own, some: own.frames(some, stops)))

    def standings(self, trial: Trial, stops: Sequence[int]) -> Iterator[Array]:
        return iter(self._picked([trial], lambda own, some: [*own.standings(some[0], stops)]))

    def _runs(self, trials: Sequence[Trial]) -> Iterator[tuple[Scoring, list[Trial], Array, Array]]:
        """For each case: the batches that hold it, their numbers, and bool[those batches, 64]."""
        cases = self._cases(np.concatenate([trial.keys for trial in trials]))
        starts = np.cumsum([len(trial.keys) for trial in trials])[:-1]
        for case in np.unique(cases if np.ptp(cases) else cases[0, 0]).tolist():
            holds = (lanes := cases == case).any(axis=1)
            runs = [
                self._in_case(case, trial._replace(keys=trial.keys[own]))
                for trial, own in zip(trials, np.split(holds, starts), strict=True)
                if own.any()
            ]
            yield runs[0][0], [trial for _, trial in runs], np.flatnonzero(holds), lanes[holds]

    def _picked(
        self, trials: Sequence[Trial], score: Callable[[Scoring, list[Trial]], Any]
    ) -> list[Array]:
        """The arrays that `score` gives, with each scenario's row from the run of its case."""
        count, whole = 64 * sum(len(trial.keys) for trial in trials), list[Array]()
        for scoring, own, numbers, lanes in self._runs(trials):
            parts = score(scoring, own)
            if lanes.sum() == count:
                return list(parts)
            rows = (64 * numbers[:, None] + np.arange(64))[lanes]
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
