"""Gains from reverse sets: for races against the clock, and where stored scenarios are too few."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.baselines import out_degrees, ranked

_WORK = 4e4  # looks at arcs, for each scenario that the sets stand in for
MOST_ENTRIES = 1.5e8  # about 2 GB, with their index


class Reverse:
    """A growing sample of reverse sets. Calling it gives an empty plan to grow on a worth."""

    def __init__(self, problem: Problem, context: Context) -> None:
        election, costs = problem.election, problem.moves.costs[problem.eligible]
        self._problem, self._context, self._message = problem, context, problem.stage.message or 0
        self._others = problem.stage.chances(np.zeros(0, int), problem.sample.keys[:4])
        # Every voter whom the plan can move matters, whatever a later worth makes of that.
        self._importance = election.worth(election.sides, self._message)[1].clip(0)
        self.sets: Any = problem.reverse_sets(self._importance, context.rng)
        # A pilot is too small to tell good moves from fair ones, so offer it only likely ones.
        likely = ranked(problem, out_degrees(problem))
        likely = likely[problem.moves.costs[likely] <= np.median(costs)] if len(costs) else likely
        self._sentinels = self.sets.pick_sentinels(problem.most // 3, likely[: problem.most])
        self.sets.grow(256)

    def like(self, scenarios: int) -> Reverse:
        """Grow to the precision of that many whole scenarios, as far as that is cheap."""
        wanted = min(scenarios * int(np.count_nonzero(self._importance)), 2**20)
        while self.sets.count < wanted and self.double(_WORK * min(scenarios, 1024), wanted):
            pass
        return self

    def double(self, work: float, most: float = math.inf) -> bool:
        """Draw as many sets again, within that much work in all. False if there is no room."""
        sets = self.sets
        room = min(work / (sets.work + 1), MOST_ENTRIES / (sets.entries + sets.count)) * sets.count
        more = int(min(room, most, 2 * sets.count)) - sets.count
        if more < sets.count // 8:
            return False
        self._context.progress(f"Sampling {sets.count + more:,} reverse-reachable sets")
        sets.grow(more)
        return True

    def weights(self, worth: Array) -> Array:
        """float[sets]: what covering each adds to the estimate of that worth."""
        return np.asarray(self.sets.weights(self._by_voter(worth)))

    def __call__(self, worth: Array, among: Array | None = None, per_cost: bool = True) -> _Gains:
        cover = self.sets.coverage(self._by_voter(worth))
        return _Gains(self._problem, cover, among, per_cost, self._sentinels.tolist())

    def _by_voter(self, worth: Array) -> Array:
        return self._problem.election.worth(worth, self._message, self._others)


class _Gains:
    work, cut_short = 0, False

    def __init__(
        self, problem: Problem, cover: Any, among: Array | None, per_cost: bool, first: list[int]
    ) -> None:
        offered = problem.eligible if among is None else np.intersect1d(problem.eligible, among)
        self._cover, self._moves = cover, offered[cover.gains[offered] != 0].astype(int)
        self._costs = problem.moves.costs[self._moves]
        self._scale = 1 / self._costs if per_cost else np.ones(len(self._moves))
        # Sets were cut short at these, so only plans that hold them are valued in full.
        self._first = [move for move in first if per_cost and cover.gains[move] > 0]

    @property
    def totals(self) -> Array:
        return np.array([self._cover.total])

    def best(self, room: float = math.inf) -> int | None:
        due = np.isin(self._moves, self._first) & (self._costs <= room) if self._first else False
        rates = self._rates() * (self._costs <= room)
        if (rates * due > 0).any():
            rates *= due
        return int(self._moves[rates.argmax()]) if (rates > 0).any() else None

    def add(self, move: int) -> None:
        self._cover.add(move)
        self._first = [other for other in self._first if other != move]

    def rate(self, move: int) -> float:
        return float(self._rates()[np.searchsorted(self._moves, move)])

    def leaders(self, count: int) -> Array:
        rates = self._rates()
        return np.asarray(
            self._moves[np.argsort(-rates, kind="stable")[: min(count, (rates > 0).sum())]]
        )

    def _rates(self) -> Array:
        return np.asarray(self._cover.gains[self._moves] * self._scale)
