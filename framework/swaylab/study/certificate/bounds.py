"""Arguments that bound, for every plan at once, what the attacker can achieve.

A plan does no better than it would together with a few `held` moves. Those can be simulated, and
what a plan adds to them is a weighted coverage. Holding the moves that start a giant cascade takes
it out of the coverage, where it would blur everything else.

A pilot sample proposes the arguments and chooses among them. Only fresh draws test them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.problem import Problem
from swaylab.support.arrays import Array

Moves: TypeAlias = tuple[int, ...]
Term: TypeAlias = Callable[[Array, Array], Array]
_WORK = 1e7  # looks at arcs, for the pilot's reverse sets


@dataclass(frozen=True)
class Cover:
    """What a plan adds to the moves `held`, where an edit of each class has these `values`."""

    values: tuple[float, ...]
    held: Moves


@dataclass(frozen=True, eq=False)
class Bound:
    """A bound: the mean of `term`, plus the best plan's `cover` over `scale`.

    `term` takes float[scenarios, opponents] leads with the held moves and without any, and never
    exceeds `ceiling`.
    """

    cover: Cover
    term: Term
    ceiling: float
    scale: float = 1


Argument: TypeAlias = list[Bound]
"""The quantity is at most the greatest of these bounds."""


class Pilot:
    """The arguments for one problem, and rough values of them up to its budget."""

    def __init__(self, problem: Problem, scenarios: Scenarios, rng: np.random.Generator) -> None:
        election = problem.election
        assert election.leads is not None
        self.problem, self._leads, self._count = problem, election.leads, scenarios.count
        self._sides, self._constructive = election.sides, election.constructive
        # What an edit adds to each lead, if the attacker makes it or keeps the rival from it.
        self._gains = np.maximum(self._leads.effects * self._sides[:, None], 0)
        self._envelope = self._gains.max(axis=1, initial=0)
        self.leads_with = cache(partial(_leads_with, scenarios))
        self._greedy = cache(self._greedy_anew)
        self._importance = self.worth(self._cover(self._envelope, ())).max(axis=0)
        self.sets = sets = problem.reverse_sets(self._importance, rng)
        # Where a further move can hurt, holding any would spoil the argument.
        most = max(problem.most // 8, 1) * problem.monotone
        self.sentinels: Moves = tuple(sets.pick_sentinels(most).tolist())
        spent, wanted = sets.work, min(max(200 * problem.network.voters, 4096), 2**18)
        sets.grow(64)
        while sets.mass and sets.count < wanted and sets.work - spent < _WORK:
            sets.grow(sets.count)
        order = self._greedy(self._cover(self._envelope, self.sentinels))[0] * problem.monotone
        sizes = [size for size in (0, 1, 2, 4, 8, 16) if size <= len(order)]
        self._holdings = [self.sentinels + order[:size] for size in sizes]
        self._mixture = self._hardest_mixture()

    def worth(self, cover: Cover) -> Array:
        """float[2, voters], for reverse sets."""
        return np.maximum(self.problem.election.worth(np.array(cover.values)), 0)

    def added(self, cover: Cover, budget: float) -> float:
        """Roughly, the most that this budget adds."""
        _, spent, gained = self._greedy(cover)
        return float(np.interp(budget, spent, gained))

    def guess(self, argument: Argument) -> Callable[[float], float]:
        """Roughly, the bound that fresh draws would give at each budget."""
        terms = []
        for part in argument:
            term = part.term(self.leads_with(part.cover.held), self.leads_with(()))
            doubt = 0.0 if self.sure(part) else (part.ceiling - term.mean()) / (4 * self._count)
            terms.append(float(term.mean() + doubt))
        pairs = list(zip(argument, terms, strict=True))
        return lambda budget: max(t + self.added(r.cover, budget) / r.scale for r, t in pairs)

    def sure(self, part: Bound) -> bool:
        """Whether its term is the same in every scenario."""
        return self.problem.world.fixed_baseline and not part.cover.held

    def margin(self) -> Iterator[Argument]:
        """For the margin of the expected scores."""
        for held in self._holdings:
            yield [self._linear(mix, held, np.zeros(len(mix))) for mix in self._mixtures]

    def lead(self) -> Iterator[Argument]:
        """For how far a plan raises that margin."""
        each, usual = np.eye(len(self._mixture)), self.leads_with(()).mean(axis=0)
        # The empty plan's margin is the least, or the greatest, of its expected leads.
        first = usual.argmin() if self._constructive else usual.argmax()
        starts = (
            each if self._constructive and not self.problem.world.fixed_baseline else each[[first]]
        )
        for held in self._holdings:
            yield [self._linear(mix, held, start) for mix in self._mixtures for start in starts]
            yield [self._linear(opponent, held, opponent) for opponent in each]

    def gain(self) -> Iterator[Argument]:
        """For MOV."""
        margin = partial(np.min if self._constructive else np.max, axis=1)
        mix, each = self._mixture, np.eye(len(self._mixture))
        for held in self._holdings:
            cover = self._cover(self._envelope, held)
            yield [Bound(cover, lambda own, none: margin(own) - margin(none), self._rise(held))]
            if self._constructive:  # the least lead is at most any average of the leads
                cover = self._cover(self._gains @ mix, held)
                ceiling = self._rise(held) + max(self._most(mix - opponent) for opponent in each)
                yield [Bound(cover, lambda own, none: own @ mix - margin(none), ceiling)]

    def success(self) -> Iterator[Argument]:
        """For POV. A scenario that the held moves leave d short is won only if the plan adds d.

        So for any t, its success is at most max(1 - d / t, 0) plus what the plan adds over t.
        """
        whole = self.problem.election.whole and not self.problem.election.draws.settled
        for held in self._holdings:
            short = whole - self.leads_with(held)
            if self._constructive:
                ways = [
                    mix[:, None]
                    for mix in (self._mixture, np.eye(short.shape[1])[short.mean(axis=0).argmax()])
                ]
            else:  # beating any opponent will do, and a far one counts for less
                far = np.maximum(short, 1e-3 * self._envelope.max(initial=1)).mean(axis=0)
                ways = [np.diag(far.min() / far)]
            for way in ways:
                cover = self._cover((self._gains @ way).max(axis=1, initial=0), held)
                needed = (short @ way).min(axis=1)
                scales = (
                    np.quantile(needed[needed > 0], np.linspace(0, 1, 21))
                    if needed.max() > 0
                    else [1]
                )
                for scale in np.unique(scales):
                    yield [Bound(cover, partial(_hinge, way, whole, scale), 1, scale)]

    @property
    def _mixtures(self) -> Array:
        return self._mixture[None] if self._constructive else np.eye(len(self._mixture))

    def _linear(self, mix: Array, held: Moves, start: Array) -> Bound:
        cover, ceiling = self._cover(self._gains @ mix, held), self._most(mix - start)
        return Bound(cover, lambda own, none: own @ mix - none @ start, ceiling + self._rise(held))

    def _cover(self, gains: Array, held: Moves) -> Cover:
        return Cover(tuple((gains * self._sides).tolist()), held)

    def _rise(self, held: Moves) -> float:
        """The most that these moves can add to any lead in one scenario."""
        each = sum(self._envelope[self._sides == side].max(initial=0) for side in (1, -1))
        return (
            float(self.problem.election.votes[self._importance > 0].sum() * each) if held else 0.0
        )

    def _most(self, mix: Array) -> float:
        """The most that this combination of the empty plan's leads can be in one scenario."""
        effects, world = self._leads.effects @ mix, self.problem.world
        sides = [] if world.fixed_baseline else [0, -1, *[1] * bool(len(world.moves.sources))]
        each = sum(effects[self._sides == side].max(initial=0) for side in sides)
        return float(self._leads.base @ mix + world.election.votes.sum() * each)

    def _greedy_anew(self, cover: Cover) -> tuple[Moves, Array, Array]:
        """Greedy's moves, and what it has spent and added after each."""
        costs = self.problem.moves.costs
        plan = self.sets.coverage(self.worth(cover), costs)
        for move in cover.held:
            plan.add(move)
        start, room = plan.total, self.problem.room(())
        steps = [(move, plan.total - start) for move in plan.greedy(room)]
        moves = tuple(move for move, _ in steps)
        spent = np.append(0, np.cumsum(costs[list(moves)]))
        return moves, spent, np.array([0, *(gained for _, gained in steps)])

    def _hardest_mixture(self) -> Array:
        """The weights on the opponents at which the best plan fares worst, by cutting planes."""
        from scipy.optimize import linprog

        usual = self.leads_with(self.sentinels).mean(axis=0)
        count, best = len(usual), math.inf
        mix = hardest = np.eye(count)[usual.argmin()]
        if count == 1 or not self._constructive:
            return np.asarray(mix)
        worths = [self.worth(self._cover(gains, ())) for gains in self._gains.T]
        before, plans = self.sets.holding(self.sentinels), []
        weights = np.column_stack([self.sets.weights(worth) for worth in worths])
        for _ in range(8 * count):
            moves = self._greedy(self._cover(self._gains @ mix, self.sentinels))[0]
            plans.append(usual + weights[self.sets.holding(moves) & ~before].sum(axis=0))
            if (value := float((plans @ mix).max())) < best:
                best, hardest = value, mix
            rows = np.column_stack([plans, -np.ones(len(plans))])
            limits = [*[(0, 1)] * count, (None, None)]
            total = [[*[1] * count, 0]]
            found = linprog(np.eye(count + 1)[-1], rows, np.zeros(len(rows)), total, [1], limits)
            if not found.success or best - found.fun <= 1e-3 * (best - usual.min()):
                break
            mix = np.maximum(found.x[:-1], 0) / np.maximum(found.x[:-1], 0).sum()
        return np.asarray(hardest)


def _leads_with(scenarios: Scenarios, moves: Moves) -> Array:
    """float[scenarios, opponents]: the attacker's leads under this plan."""
    drawn = scenarios if moves or not scenarios.world.fixed_baseline else scenarios.first(1)
    return scenarios.world.election.leads_in(drawn.outcomes(moves).scores)


def _hinge(way: Array, whole: bool, scale: float, leads: Array, _: Array) -> Array:
    return np.asarray(np.clip(1 - ((whole - leads) @ way).min(axis=1) / scale, 0, 1))
