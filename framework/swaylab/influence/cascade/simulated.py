"""Gains found by simulating, for a diffusion that has no live graphs."""

from __future__ import annotations

import math

import numpy as np

from swaylab.influence.gains import Gains, Query, highest
from swaylab.influence.scenarios import Scenarios
from swaylab.support.arrays import Array

_POOL = 4000  # the most moves considered on a large network
_STEP = 600  # simulated batches for each step, beyond a first look at everyone


class SimulatedGains(Gains):
    """While that is cheap, every move is tried on the whole sample.

    Beyond, a step tries on 64 scenarios those that did best last time, a share of the others in
    turn, and the last move's neighbors, whose gains may have risen. Only the leaders go on.
    """

    def __init__(self, sample: Scenarios, query: Query) -> None:
        self._sample, self._query, self._plan = sample, query, list[int]()
        world = sample.world
        self.costs, pool = world.moves.costs, world.by_degree()
        pool = pool[np.isin(pool, query.offered(world))]
        self.overlooked = len(pool) > _POOL and not query.exact
        self._pool = np.sort(pool[:_POOL] if self.overlooked else pool)
        self._rates, self._age = np.full(len(self.costs), np.inf), np.zeros(len(self.costs))

    def add(self, move: int) -> None:
        self._plan.append(move)
        self._pool = self._pool[self._pool != move]

    def best(self, room: float = math.inf) -> int | None:
        self._pool = self._pool[self.costs[self._pool] <= room]
        if not len(moves := self._shortlist()):
            return None
        self._rates[moves] = rates = self._simulated(moves, self._sample.count)
        return int(moves[rates.argmax()]) if rates.max() > 0 else None

    def rate(self, move: int) -> float:
        return float(self._rates[move])

    def leaders(self, count: int) -> Array:
        self.best()
        return np.asarray(self._pool[highest(self._rates[self._pool], count)])

    def _shortlist(self) -> Array:
        """The moves worth trying on the whole sample."""
        moves, batches, rates = self._pool, len(self._sample.keys), self._rates
        if self._query.exact or len(moves) * batches <= _STEP or len(moves) <= 16:
            return moves
        self.cut_short, share = True, _STEP // 5
        if np.isfinite(rates[moves]).all():
            by_rate = moves[np.argsort(-rates[moves], kind="stable")]
            by_age = moves[np.argsort(-self._age[moves], kind="stable")]
            near = by_rate[np.isin(by_rate, self._neighbors())]
            moves = np.unique(np.concatenate([by_rate[: 2 * share], by_age[:share], near[:share]]))
        self._age += 1
        rates[moves], self._age[moves] = self._simulated(moves, 64), 0
        return np.sort(moves[np.argsort(-rates[moves], kind="stable")[: max(share // batches, 12)]])

    def _simulated(self, moves: Array, scenarios: int) -> Array:
        sample, query = self._sample.first(scenarios), self._query
        plans = [self._plan, *([*self._plan, move] for move in moves.tolist())]
        self.work += len(plans) * sample.count * sample.work
        totals = sample.totals(plans, query.worth)
        return np.asarray((totals[1:] - totals[0]) / query.divisors(self.costs)[moves])

    def _neighbors(self) -> Array:
        """Moves within two arcs of the last: those that can share an audience with it."""
        network, moves = self._sample.world.network, self._sample.world.moves
        voters = moves.seeded(np.array(self._plan[-1:], int))
        next_to = np.append(voters, network.heads[np.isin(network.tails, voters)])
        near = np.append(next_to, network.tails[np.isin(network.heads, next_to)])
        return np.asarray(moves.reaches.moves[np.isin(moves.reaches.items, near)])
