"""Lazy greedy's bookkeeping: a seed set, and what each further voter would add to it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from swaylab.support.arrays import Array, voter_numbers
from swaylab.support.context import Context

_PARTS = 4  # of a block of voters; fixed, so that the work done does not depend on the threads
_STEP = 3e7  # arcs that each further seed may take to find


class Coverage:
    """A growing seed set and the worth that it reaches, summed over the sample: submodular.

    `work` counts the arcs looked at so far. `cut_short` says that a step ran out of them.
    """

    def __init__(
        self,
        graphs: tuple[Array, ...],
        count: int,
        worth: Array,
        bounds: Array,
        cap: int | None,
        exact: bool,
        context: Context,
    ) -> None:
        from swaylab.engine import gains

        self._kernels, self._graphs, self._context = gains, graphs, context
        self._count, self._cap = count, -1 if cap is None else int(cap)
        masks, below = graphs[2], graphs[4]
        covered = np.zeros(below.shape, np.uint64)
        covered[-1] = 2**64 - 2 ** (count % 64 or 64)  # spare lanes can gain nothing
        totals = np.zeros((len(below), 64), np.int64)
        self._state = worth, covered, totals, gains.worth(below, worth)
        self._bounds = bounds  # a gain can only shrink, so the last one known bounds the next
        self._large = masks.size > 2**21  # or else starting threads takes longer than a step
        self._allowance = math.inf if exact else 10 * _STEP + 5 * masks.size
        self.work, self.cut_short = 0, False

    @property
    def totals(self) -> Array:
        """int64[scenarios]: the worth reached, before any cap."""
        return self._state[2].flatten()[: self._count]

    def add(self, voter: int) -> None:
        """Make the voter a seed."""
        seed, batches = int(voter_numbers(voter, len(self._bounds))[0]), len(self._state[1])
        parts = self._context.threads if self._large else 1

        def part(i: int) -> None:
            first, last = i * batches // parts, (i + 1) * batches // parts
            self._kernels.add(self._graphs, self._state, seed, first, last)

        list(self._context.map(part, range(parts)))
        self._bounds[seed] = 0

    def best(self) -> int | None:
        """The voter who adds the most (the lowest number in a tie), or None if nobody adds any.

        Evaluation is lazy: it goes down the old gains only while one of them could still win.
        """
        bounds, best, size = self._bounds, -1, 64
        stale = np.flatnonzero(bounds > 0)
        self._allowance = max(self._allowance, self.work) + _STEP
        while len(stale):
            split = max(len(stale) - size, 0)
            order = np.argpartition(bounds[stale], split)
            block, stale, size = np.sort(stale[order[split:]]), stale[order[:split]], size * 32
            best, cut = self._refresh(block[np.argsort(-bounds[block], kind="stable")], best)
            if cut and bounds[best] > 0:
                self.cut_short = True
                break
            stale = stale[bounds[stale] + (stale < best) > bounds[best]]
        return best if best >= 0 and bounds[best] > 0 else None

    def leaders(self, count: int) -> Array:
        """Up to `count` voters who would add the most, best first."""
        bounds = self._bounds
        order = np.argsort(-bounds, kind="stable")[: np.count_nonzero(bounds)]
        self._allowance = max(self._allowance, self.work) + _STEP
        done, floor, cut = 0, 0, False
        while done < len(order) and bounds[order[done]] >= floor and not cut:
            block = order[done : done + count + done // 2]
            cut = self._refresh(block, -2)[1]
            done += len(block)
            floor = np.sort(bounds[order[:done]])[-min(count, done)]
        fresh = np.sort(order[:done][bounds[order[:done]] > 0])
        return fresh[np.argsort(-bounds[fresh], kind="stable")[:count]]

    def _refresh(self, voters: Array, best: int) -> tuple[int, bool]:
        """The best voter so far, and whether the allowance ran out."""
        parts = _PARTS if self._large or len(voters) * len(self._state[1]) > 2**14 else 1
        share = max(self._allowance - self.work, 0.0) / parts

        def part(i: int) -> Any:
            own = np.array(voters[i::parts])
            return self._kernels.refresh(
                self._graphs, self._state, self._cap, own, self._bounds, best, share
            )

        found, work = zip(*self._context.map(part, range(parts)), strict=True)
        self.work += sum(work)
        if best >= -1:
            best = min(found, key=lambda voter: (voter < 0, -self._bounds[voter], voter))
        return best, max(work) > share
