"""Starting plans and promising voters: greedy on a worth for each class, which is submodular."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import takewhile

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.greedy import Gains, greedy
from swaylab_plugins.solvers.search.plans import Seeds

_COSTLY = 3e8  # arcs that the paper's greedy may take, if more runs like it are to follow


class Scout:
    """Suggests plans and voters from the live graphs of `sketch`, a part of a large sample.

    `paper` holds the gains left after the paper's greedy `plan`. If that was `costly`, further
    runs would be too, and `runners_up` must do.
    """

    def __init__(self, problem: Problem, paper: Gains, plan: Seeds, clock: Clock) -> None:
        self.sketch = problem.changed(scenarios=min(problem.sample.count, 1024))
        self._live = self.sketch.sample.live
        self.costly, self._paper, self._clock = paper.work > _COSTLY, paper, clock
        self._count = min(32 + 4 * problem.budget, 128 + 2 * problem.budget, 640)
        self._among = problem.eligible
        if len(self._among) > 4000 and not self.costly:
            alone = self._live.coverage().leaders(self._count)
            self._among = np.concatenate([plan, alone, paper.leaders(10 * self._count)]).astype(int)

    def runners_up(self) -> Array:
        return self._paper.leaders(self._count)

    def plan(self, worth: Array, start: Iterable[int] = (), without: Sequence[int] = ()) -> Seeds:
        """`start`, filled up to the budget."""
        return self._grown(worth, tuple(start), without)[1]

    def needless(self, worth: Array) -> list[int]:
        """Those of greedy's first picks that it would end better without.

        Many later seeds can between them reach an early one, and no single swap finds that saving.
        """
        network, banned = self.sketch.network, list[int]()
        total, plan = self._grown(worth, (), banned)
        size = (network.voters + network.arcs) * max(self.sketch.budget, 50)
        for voter in plan[: min(10, int(2e7 // size))]:
            if (other := self._grown(worth, (), [*banned, voter])[0]) > total:
                banned, total = [*banned, voter], other
        return banned

    def outsiders(self, worths: Sequence[Array], plan: Seeds) -> Array:
        """Voters who might improve the plan, taking turns among several worths.

        A stand-in adds little beside the seed that it would replace, so the first worth is also
        tried with each half of the seeds out.
        """
        lists = [np.zeros(0, int)]
        views = [(worths[0], plan[::2]), (worths[0], plan[1::2]), *((w, plan) for w in worths)]
        for worth, seeds in takewhile(lambda _: not self._clock.stop(), views):
            coverage = self._live.coverage(_whole(worth), among=self._among)
            for voter in seeds:
                coverage.add(voter)
            lists.append(coverage.leaders(self._count))
        ranks = np.concatenate([np.arange(len(found)) for found in lists])
        in_turn = dict.fromkeys(np.concatenate(lists)[np.argsort(ranks, kind="stable")].tolist())
        return np.array([voter for voter in in_turn if voter not in plan][: self._count], int)

    def _grown(self, worth: Array, start: Seeds, without: Sequence[int]) -> tuple[int, Seeds]:
        among = self._among[~np.isin(self._among, without)]
        coverage = self._live.coverage(_whole(worth), among=among)
        for voter in start:
            coverage.add(voter)
        more = greedy(coverage, self.sketch.budget - len(start))
        plan = start + tuple(takewhile(lambda _: not self._clock.stop(), more))
        return int(coverage.totals.sum()), plan


def hinted(problem: Problem) -> list[Seeds]:
    """The problem's own starts, as far as they are allowed."""
    allowed = (start[~np.isin(start, problem.protected)] for start in problem.starts)
    return [tuple(start[: problem.budget].tolist()) for start in allowed]


def slopes(problem: Problem, plan: Seeds, context: Context) -> Array:
    """float[classes]: what one more voter of each class is worth, around the plan's outcome."""
    election, kinds = problem.election, problem.election.kinds
    cost = kinds * election.width
    if cost > 5e7:
        return np.ones(kinds)
    chances = problem.sample.first(128).chances(plan)[election.persuadable]
    usual = np.bincount(election.classes[election.persuadable], chances, kinds)
    # Several nearby outcomes and a long step, as the margin has corners where the lead changes.
    points = context.rng.poisson(usual, (int(np.clip(2**21 // cost, 1, 64)), kinds)).astype(float)
    step = 1 + np.sqrt(usual.sum()) / 2
    moved = []
    for some in np.array_split(np.arange(kinds), min(kinds, 1 + cost // 2**21)):
        counts = points[:, None] + step * (some[:, None] == np.arange(kinds))
        guide = election.outcomes(counts.reshape(-1, kinds)).guide
        moved.append(guide.reshape(len(points), -1).mean(axis=0))
    return np.asarray((np.concatenate(moved) - election.outcomes(points).guide.mean()) / step)


def _whole(worth: Array) -> Array:
    """Whole numbers from 0 to 1,024 in about the same proportions."""
    return np.asarray((worth.clip(0) * 1024 / max(worth.max(), 1e-9)).round())
