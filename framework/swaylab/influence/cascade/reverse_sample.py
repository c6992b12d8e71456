"""How many reverse sets to plan on, and from which roots.

They heed deadlines and rivals, which stored live graphs cannot. And a set costs one small
cascade where a scenario costs the whole network, so far more of them can be afforded.
"""

from __future__ import annotations

import math

import numpy as np

from swaylab.influence.cascade.coverage import coverage_of, message_chances
from swaylab.influence.cascade.reverse_sets import ReverseGains, ReverseSets
from swaylab.influence.gains import Query
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Trial
from swaylab.influence.slopes import slopes
from swaylab.support.arrays import Array
from swaylab.world.world import NOBODY

_WORK = 4e4  # looks at arcs, for each scenario that the sets stand in for
_MOST_WORK = 8e8
_GAP = 0.015  # between a plan's worth on its own sets and on fresh ones; it loses far less


class ReverseSample:
    """Enough sets to stand in for the scenarios or, if `precise`, too many to overfit."""

    def __init__(
        self, sample: Scenarios, room: float, rng: np.random.Generator, *, precise: bool
    ) -> None:
        self._world, self._context = world, context = sample.world, sample.context
        self._chances = message_chances(sample.scoring, Trial(world, NOBODY, sample.keys[:4]))
        # Every voter whom a plan can move may come to matter. Those who matter now get half.
        shares = [
            Query(worth).by_voter(world, self._chances)[1].clip(0)
            for worth in (world.election.sides, slopes(sample, ()))
        ]
        importance = sum(share / (share.sum() or 1) for share in shares)
        self._sets = sets = ReverseSets(coverage_of(world), importance, rng, context)
        # A pilot is too small to tell good moves from fair ones, so offer it only likely ones.
        likely, costs = world.by_degree(), world.moves.costs
        likely = likely[costs[likely] <= np.median(costs[likely])] if len(likely) else likely
        most = int((np.cumsum(costs[likely]) <= room).sum())
        sets.pick_sentinels(most // 3, likely[:most])
        sets.grow(256)
        wanted = min(sample.count * int(np.count_nonzero(importance)), 2**20)
        while sets.count < wanted and self._double(_WORK * min(sample.count, 1024), wanted):
            pass
        if precise:
            self._refine(np.array([importance, importance]), room)

    def gains(self, query: Query) -> ReverseGains:
        """An empty plan, to be grown on these sets."""
        world, worth = self._world, query.by_voter(self._world, self._chances)
        return self._sets.coverage(worth, world.moves.costs, query.offered(world), query.per_cost)

    def _refine(self, worth: Array, room: float) -> None:
        """Double the sets until greedy's plan does about as well on the new ones as on its own."""
        sets, work = self._sets, min(2000 * self._world.size, _MOST_WORK)
        while True:
            plan = list(sets.coverage(worth, self._world.moves.costs).greedy(room))
            seen = len(sets.weights(worth))
            if not seen or not self._double(work):
                return
            covered = sets.weights(worth) * sets.holding(plan)
            if covered[:seen].mean() <= (1 + _GAP) * covered[seen:].mean():
                return

    def _double(self, work: float, most: float = math.inf) -> bool:
        """Draw as many sets again, within that much work in all. False if there is no room."""
        sets = self._sets
        growth = min(work / (sets.work + 1), sets.MOST_ENTRIES / (sets.entries + sets.count), 2)
        more = int(min(growth * sets.count, most)) - sets.count
        if more < sets.count // 8:
            return False
        self._context.progress(f"Sampling {sets.count + more:,} reverse-reachable sets")
        sets.grow(more)
        return True
