"""Gains against a mix: lazy greedy on a shortlist, by simulating a few plans of that mix."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from swaylab.influence.gains import Gains, Query, highest
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Scoring, Trial
from swaylab.support.arrays import Array
from swaylab.world.games import met, unmixed

_PLANS, _SHORTLIST = 8, 32  # of a mix that stand for it; moves beyond three for each in the budget
_WORK, _BATCHES = 1.5e5, 16  # for trying one move, where that is more than a batch for each plan


class Replies(Gains):
    """Against a mix of attacks that only reach voters, each move is made by its marginal chance."""

    def __init__(self, sample: Scenarios, scoring: Scoring, query: Query, room: float) -> None:
        world, play = sample.world, sample.world.play
        assert play
        self._world, self._play, self._scoring = unmixed(world), play, scoring
        self._worth = query.worth if play.defender else -query.worth
        self._plan, self.costs = world.held.tolist(), world.moves.costs
        self._divisors, self.cut_short = query.divisors(self.costs), True
        self._against = self._few(sample)
        count = np.clip(_WORK / 64 / scoring.work / len(self._against), 1, _BATCHES)
        self._keys = sample.resized(64 * int(count)).keys
        pool = query.offered(world)
        size = _SHORTLIST + 3 * int(min(room / self.costs[pool].min(initial=np.inf), len(pool)))
        self._rates = np.zeros(len(self.costs))
        few = query.exact or len(pool) <= size
        self._rates[pool if few else self._shortlist(sample, query, pool, size)] = np.inf
        self._known: dict[int | None, float] = {}

    def add(self, move: int) -> None:
        self._plan.append(move)
        self._rates[move], self._known = 0, {None: self._known[move]} if move in self._known else {}

    def best(self, room: float = math.inf) -> int | None:
        self._rates[self.costs > room] = 0
        while self._rates[move := int(self._rates.argmax())] > 0:
            if move in self._known:
                return move
            self._rate(move)
        return None

    def rate(self, move: int) -> float:
        return float(self._rates[move])

    def leaders(self, count: int) -> Array:
        for move in np.flatnonzero(self._rates > 0).tolist():
            self._rate(move)
        return highest(self._rates, count)

    def _rate(self, move: int) -> None:
        for own in {None, move} - self._known.keys():
            self._known[own] = self._total(self._plan + ([] if own is None else [own]))
        self._rates[move] = (self._known[move] - self._known[None]) / self._divisors[move]

    def _total(self, plan: list[int]) -> float:
        trials = [self._trial(np.array(plan, np.int32), other) for other in self._against]
        self.work += len(trials) * (64 * len(self._keys) * self._scoring.work + 1e5)
        return float((self._scoring.counts(trials) @ self._worth).mean())

    def _trial(self, plan: Array, other: Array) -> Trial:
        moves, voters = (plan, other) if self._play.defender else (other, plan)
        return Trial(met(self._world, self._play.role, voters), moves, self._keys)

    def _few(self, sample: Scenarios) -> list[Array]:
        """Equally likely plans that stand for the mix."""
        world, mix = self._world, self._play.defender or self._play.attacker
        assert mix
        moves = world.moves
        if len(mix.plans) == 1:
            return mix.plans
        by_chance = not any(len(x.moves) for x in (moves.sways, moves.cuts, moves.silences))
        if self._play.defender or not (by_chance and world.live):
            return [mix.plans[at] for at in mix.drawn((np.arange(_PLANS) + 0.5) / _PLANS)]
        chances = mix.marginals(len(moves))
        self._world = world.knowing(moves=moves.with_chance(moves.chance * chances))
        self._scoring = sample.on(self._world).scoring
        return [np.flatnonzero(chances).astype(np.int32)]

    def _shortlist(self, sample: Scenarios, query: Query, pool: Array, size: int) -> Array:
        world, network = self._world, self._world.network
        if self._play.defender:  # a long greedy plan against one rival, and the best single moves
            gains = self._scoring.gains(
                sample.first(256).on(world), replace(query, among=pool), size
            )
            leaders = gains.leaders(size // 2)
            found = [*leaders, *gains.greedy(size // 2 * self.costs[pool].mean())]
            self.work += gains.work
            return np.array(found, int)
        # The voters whom the attack often reaches, and who would often pass it on.
        empty = np.array(self._plan, np.int32)
        reached = [self._scoring.reached(self._trial(empty, x)).messages for x in self._against]
        chance = np.bitwise_count(np.bitwise_or.reduce(reached, axis=1)).mean(axis=(0, 1)) / 64
        onward = np.bincount(network.tails, world.weights, network.voters) + 1
        merits = [chance * onward, onward][: 1 + (world.warns or self._play.role == "rivals")]
        orders = [np.argsort(-(merit / self._divisors)[pool], kind="stable") for merit in merits]
        return np.asarray(pool[np.concatenate([order[: size // len(orders)] for order in orders])])
