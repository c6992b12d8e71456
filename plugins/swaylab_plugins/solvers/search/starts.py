"""Starting plans and promising moves: greedy on a worth for each class."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.gains import Gains, Gauge
from swaylab_plugins.solvers.greedy import greedy
from swaylab_plugins.solvers.search.plans import Seeds

_COSTLY = 3e8  # arcs that the paper's greedy may take, if more runs like it are to follow


class Scout:
    """Suggests plans and moves by the gauge `way`, which may rest on a part of a large sample.

    `paper` holds the gains left after the paper's greedy `plan`. If that was `costly`, further
    runs would be too, and `runners_up` must do.
    """

    def __init__(
        self,
        problem: Problem,
        way: Gauge,
        clock: Clock,
        paper: Gains | None = None,
        plan: Seeds = (),
    ) -> None:
        self._problem, self._way, self._paper, self._clock = problem, way, paper, clock
        self.costly = paper is not None and paper.work > _COSTLY
        self._count = min(32 + 4 * problem.most, 128 + 2 * problem.most, 640)
        self._among = problem.eligible
        if len(self._among) > 4000 and paper and paper.work and not self.costly:
            alone = way(problem.election.sides.astype(float)).leaders(self._count)
            self._among = np.concatenate([plan, alone, paper.leaders(10 * self._count)]).astype(int)

    def runners_up(self) -> Array:
        return self._paper.leaders(self._count) if self._paper else np.zeros(0, int)

    def gains(self, worth: Array, without: Sequence[int] = ()) -> Gains:
        return self._way(worth, self._among[~np.isin(self._among, without)])

    def plan(self, worth: Array, start: Iterable[int] = (), without: Sequence[int] = ()) -> Seeds:
        """`start`, filled up to the budget."""
        return self._grown(worth, tuple(start), without)[1]

    def needless(self, worth: Array) -> list[int]:
        """Those of greedy's first picks that it would end better without.

        Many later seeds can between them reach an early one, and no single swap finds that saving.
        """
        network, banned = self._problem.network, list[int]()
        h, plan = self._grown(worth, (), banned)
        total, size = h.totals.sum(), (network.voters + network.arcs) * max(self._problem.most, 50)
        for move in plan[: min(10, int(2e7 // size))]:
            if (other := self._grown(worth, (), [*banned, move])[0].totals.sum()) > total:
                banned, total = [*banned, move], other
        return banned

    def outsiders(self, worths: Sequence[Array], plan: Seeds) -> Array:
        """Moves that might improve the plan, taking turns among several worths.

        A stand-in adds little beside the move that it would replace, so the first worth is also
        tried with each half of the plan out.
        """
        lists = [np.zeros(0, int)]
        views = [(worths[0], plan[::2]), (worths[0], plan[1::2]), *((w, plan) for w in worths)]
        for worth, moves in takewhile(lambda _: not self._clock.stop(), views):
            h = self.gains(worth)
            for move in moves:
                h.add(move)
            lists.append(h.leaders(self._count))
        ranks = np.concatenate([np.arange(len(found)) for found in lists])
        in_turn = dict.fromkeys(np.concatenate(lists)[np.argsort(ranks, kind="stable")].tolist())
        return np.array([move for move in in_turn if move not in plan][: self._count], int)

    def _grown(self, worth: Array, start: Seeds, without: Sequence[int]) -> tuple[Any, Seeds]:
        h = self.gains(worth, without)
        more = greedy(h, self._problem, start)
        return h, start + tuple(takewhile(lambda _: not self._clock.stop(), more))


def hinted(problem: Problem) -> list[Seeds]:
    """The problem's own starts, as far as they are allowed."""
    return [tuple(problem.fitted(start).tolist()) for start in problem.starts]
