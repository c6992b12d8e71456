"""Gains on stored live graphs, evaluated lazily."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from swaylab.influence.gains import Gains, Query
from swaylab.support.arrays import Array, voter_numbers
from swaylab.support.context import Context

if TYPE_CHECKING:
    from swaylab.engine.gains import Cover, Graphs

_PARTS = 4  # of a block of moves; fixed, so that the work done does not depend on the threads
_CALL = 3e4  # the work that a step takes in Python, in arcs
_STEP = 3e7  # arcs that each further move may take to find


class LazyGains(Gains):
    """Sums over the sample, in whole numbers, of which `scale` make one of the query's worth.

    `beside` bounds each node's gain, but for hubs that it is above; it is -inf if not on offer.
    Laziness loses nothing unless some voters have a negative worth.
    """

    def __init__(
        self,
        graphs: Graphs,
        state: Cover,
        count: int,
        beside: Array,
        costs: Array,
        query: Query,
        scale: float,
        context: Context,
    ) -> None:
        from swaylab.engine import gains

        self._kernels, self._graphs, self._state, self._context = gains, graphs, state, context
        self._count, self._scale, self.costs, self._divisors = (
            count,
            scale,
            costs,
            query.divisors(costs),
        )
        self._cap = -1 if query.cap is None else int(query.cap * scale)
        self._need = float(scale * (query.need or 0))
        # The moves are the last nodes of the graphs. A gain for its cost can only shrink, so the
        # last one known bounds the next.
        self._first, self._bounds = len(beside) - len(costs), np.where(beside < 0, 0, np.inf)
        self._beside, self._hubs = beside, math.inf
        size = graphs.masks.size
        self._large = size > 2**21  # or else starting threads takes longer than a step
        self._allowance = math.inf if query.exact else 10 * _STEP + 5 * size
        self.work = 8 * state.covered.size  # for setting up
        self._tighten()

    @property
    def totals(self) -> Array:
        """int64[scenarios]: the worth reached, before any cap."""
        return self._state.totals.flatten()[: self._count]

    def add(self, voter: int) -> None:
        node = self._first + int(voter_numbers(voter, len(self.costs))[0])
        batches, parts = len(self._state.covered), self._context.threads if self._large else 1

        def part(i: int) -> None:
            first, last = i * batches // parts, (i + 1) * batches // parts
            self._kernels.add(self._graphs, self._state, node, first, last)

        list(self._context.map(part, range(parts)))
        self._bounds[node], self.work = 0, self.work + _CALL + 2 * len(self._bounds)
        self._tighten()

    def best(self, room: float = math.inf) -> int | None:
        """Among equals, the lowest number. A move that costs more than `room` is dropped for good.

        It goes down the old gains only while one of them could still win.
        """
        bounds, best, size = self._bounds, -1, 64
        stale = np.flatnonzero(bounds > 0)
        if room < math.inf:
            dear = self.costs[stale - self._first] > room
            bounds[stale[dear]], stale = 0, stale[~dear]
        self._allowance = max(self._allowance, self.work) + _STEP
        while len(stale):
            split = max(len(stale) - size, 0)
            order = np.argpartition(bounds[stale], split)
            block, stale, size = np.sort(stale[order[split:]]), stale[order[:split]], size * 32
            best, cut = self._refresh(block[np.argsort(-bounds[block], kind="stable")], best)
            if cut and bounds[best] > 0:
                self.cut_short = self.overlooked = True
                break
            known = bounds[stale]
            stale = stale[(known > bounds[best]) | ((known == bounds[best]) & (stale < best))]
        return best - self._first if best >= 0 and bounds[best] > 0 else None

    def rate(self, move: int) -> float:
        return float(self._bounds[self._first + move]) / self._count / self._scale

    def leaders(self, count: int) -> Array:
        bounds = self._bounds
        order = np.argsort(-bounds, kind="stable")[: np.count_nonzero(bounds > 0)]
        self._allowance = max(self._allowance, self.work) + _STEP
        done, floor, cut = 0, 0, False
        while done < len(order) and bounds[order[done]] >= floor and not cut:
            block = order[done : done + count + done // 2]
            cut = self._refresh(block, -2)[1]
            done += len(block)
            floor = np.sort(bounds[order[:done]])[-min(count, done)]
        fresh = np.sort(order[:done][bounds[order[:done]] > 0])
        return np.asarray(fresh[np.argsort(-bounds[fresh], kind="stable")[:count]] - self._first)

    def _tighten(self) -> None:
        """Lower all bounds once much of the hubs is reached, or every move would be tried anew."""
        if (left := np.abs(self._state.hub_left).sum()) < 0.75 * self._hubs:
            self._hubs, gains, bounds = left, self._beside.copy(), self._bounds[self._first :]
            self._kernels.through_hubs(self._graphs.above, self._state.hub_left, gains)
            np.minimum(bounds, gains[self._first :].clip(0) / self._divisors, out=bounds)

    def _refresh(self, nodes: Array, best: int) -> tuple[int, bool]:
        """The best node so far, and whether the allowance ran out."""
        many = len(nodes) * len(self._state.covered) > 2**14
        # Where all or most nodes are done, parts add little work, so threads pay sooner.
        many |= (best < -1 or self._need > 0) and len(nodes) * self._graphs.masks.size > 2**22
        parts = _PARTS if self._large or many else 1
        share = max(self._allowance - self.work, 0.0) / parts

        def part(i: int) -> Any:
            own = np.array(nodes[i::parts])
            costs, limits = self._divisors[own - self._first], (self._cap, self._need)
            return self._kernels.refresh(
                self._graphs, self._state, *limits, own, costs, self._bounds, best, share
            )

        found, work = zip(*self._context.map(part, range(parts)), strict=True)
        self.work += sum(work)
        if best >= -1:
            best = min(found, key=lambda node: (node < 0, -self._bounds[node], node))
        return best, max(work) > share
