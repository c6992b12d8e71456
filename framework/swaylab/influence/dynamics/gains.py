"""Gains under opinion dynamics: a backward pass ranks all moves, and the leaders are tried."""

from __future__ import annotations

import math

import numpy as np

from swaylab.influence.dynamics.averaging import Averaging
from swaylab.influence.dynamics.initial import InitialBallots
from swaylab.influence.gains import Gains, Query, highest
from swaylab.influence.scenarios import Scenarios
from swaylab.support.arrays import Array

_PLAN = 8e8  # the work for the trials of a whole plan
_PASSES = 2.5e9  # and for its backward passes, which are fewer than its moves on a huge network
_DRAWS = 12  # of the other moves
_FEWEST = 8  # trials in a step; fewer would not be worth making


class OpinionGains(Gains):
    """A trial is computed where voters copy ballots, and else simulated.

    A step tries as many moves as it can afford: those that the pass ranks highest, and those that
    did best before. On a huge network the pass alone decides.
    """

    def __init__(
        self, sample: Scenarios, initial: InitialBallots, query: Query, room: float
    ) -> None:
        world = sample.world
        self._sample, self._query, self._plan = sample, query, list[int]()
        self.costs, self._pool = world.moves.costs, query.offered(world)
        self._divisors, self._model = (
            query.divisors(self.costs),
            Averaging(world, initial, query.worth),
        )
        self._rates, self._tried = np.zeros((2, len(self.costs)))
        self._computed = initial.law.dynamics.copies and not world.latest
        self._trial = self._model.work / 4 if self._computed else 64 * sample.work
        if self._computed and world.moves.rewire:  # each needs a matrix of its own
            self._trial = self._model.work + 100 * world.size + 5e5
        steps = float(
            np.clip(room / self.costs[self._pool].min(initial=np.inf), 1, len(self._pool) + 1)
        )
        self._trials = math.inf if query.exact else _PLAN / max(steps, 8) // self._trial
        if self._trials < _FEWEST:
            self._trials = 0
        if query.rough:
            self._trials = (
                0
                if initial.law.dynamics.copies
                else min(self._trials, _FEWEST if world.moves.rewire else 63)
            )
        self._stride = 1 if self._trials else math.ceil(4 * self._model.work * steps / _PASSES)
        self._due = 0

    def add(self, move: int) -> None:
        self._plan.append(move)
        self._pool, self._due = self._pool[self._pool != move], self._due - 1

    def best(self, room: float = math.inf) -> int | None:
        self._pool = self._pool[self.costs[self._pool] <= room]
        if len(self._pool) and (self._due <= 0 or not (self._rates[self._pool] > 0).any()):
            self._look()
        rates = self._rates[self._pool]
        return int(self._pool[rates.argmax()]) if rates.max(initial=0) > 0 else None

    def rate(self, move: int) -> float:
        return float(self._rates[move])

    def leaders(self, count: int) -> Array:
        """Those that were tried come first, and then those that the pass ranks highest."""
        if not len(pool := self._pool):
            return pool
        guesses = self._look()
        order = np.append(highest(self._rates[pool], count), highest(guesses, count))
        return np.asarray(pool[list(dict.fromkeys(order.tolist()))[:count]])

    def _look(self) -> Array:
        """Rate the moves on offer, and give the pass's guess for each."""
        pool, self._due = self._pool, self._stride
        if self._query.others:
            self._rates[pool] = self._beside_others(pool) / self._divisors[pool]
            return np.asarray(self._rates[pool])
        self._model.follow(np.append(self._sample.world.held, self._plan).astype(int))
        guesses = self._model.guesses(pool) / self._divisors[pool]
        self._rates[pool], self.work = (
            guesses * (not self._trials),
            self.work + 4 * self._model.work,
        )
        self.cut_short |= self._trials < len(pool)
        if self._trials < len(pool):
            # Among equals, as where a guess is 0, the best connected come first.
            degrees = (
                self._sample.world.moves.total(self._sample.world.degrees)[pool]
                if self._trials
                else guesses
            )
            known = highest(self._tried[pool], int(self._trials // 2))
            order = dict.fromkeys([*known, *np.lexsort((-degrees, -guesses))[: int(self._trials)]])
            tried = np.array(list(order)[: int(self._trials)], int)
            pool = np.sort(pool[tried])
        if len(pool):
            self._rates[pool] = self._tried[pool] = self._compared(pool, 64)
        if not self._computed and self._sample.random and self._sample.count > 64 and len(pool):
            count = self._sample.count if self._query.exact else min(self._sample.count, 256)
            most = len(pool) if self._query.exact else max(int(self._trials // 16), 2)
            leaders = pool[np.argsort(-self._rates[pool], kind="stable")[:most]]
            self._rates[pool] = 0
            self._rates[leaders] = self._compared(leaders, count)
        return np.asarray(guesses)

    def _beside_others(self, pool: Array) -> Array:
        """float[pool]: the pass's mean guess for each move, over the draws that do not make it."""
        rng, sums = np.random.default_rng(self._sample.keys[:1]), np.zeros(len(pool))
        # Each move is left out equally often.
        places = rng.permuted(np.tile(np.arange(_DRAWS), (len(pool), 1)), axis=1)
        for made in min(self._query.others * _DRAWS, _DRAWS - 2) > places.T:
            self._model.follow(
                np.concatenate([self._sample.world.held, self._plan, pool[made]]).astype(int)
            )
            sums[~made] += self._model.guesses(pool[~made])
        self.work, self.cut_short = self.work + _DRAWS * (4 * self._model.work + 2e6), True
        return np.where(sums > 1e-9, sums / _DRAWS, 0)

    def _compared(self, moves: Array, scenarios: int) -> Array:
        self.work += len(moves) * self._trial * scenarios / 64
        if self._computed and self._sample.world.moves.rewire:
            plan = np.append(self._sample.world.held, self._plan).astype(int)
            values = [self._model.value(np.append(plan, move)) for move in moves]
            gains = np.array(values) - self._model.value(plan)
        elif self._computed:
            size = int(np.clip(2**22 // self._sample.world.network.voters, 1, 32))
            parts = [moves[first : first + size] for first in range(0, len(moves), size)]
            gains = np.concatenate(list(self._sample.context.map(self._model.computed, parts)))
        else:
            plans = [self._plan, *([*self._plan, move] for move in moves.tolist())]
            totals = self._sample.first(scenarios).totals(plans, self._query.worth)
            gains = totals[1:] - totals[0]
        return np.asarray(np.where(np.abs(gains) > 1e-9, gains, 0) / self._divisors[moves])
