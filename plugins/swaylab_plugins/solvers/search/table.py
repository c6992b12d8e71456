"""Exact swaps among a few hundred promising moves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from swaylab import Array, Clock, Context, Problem
from swaylab_plugins.solvers.search.state import Moves

if TYPE_CHECKING:
    from swaylab_plugins.solvers.search.kernels import Goal

_NOISE = 1e-5  # of sums in single precision
_PASSES = 6  # over the seeds, for each width
_LINKS = 1e7  # between the moves and the groups of a race, which has no hub to spare most of them


class Pool:
    """Keeps what each move of the pool would add to each lead in each scenario.

    That table is pool x opponents x scenarios, however large the network is.
    """

    def __init__(self, problem: Problem, voters: Array, opponents: Array, context: Context) -> None:
        from swaylab_plugins.solvers.search.kernels import Groups

        self.exhausted = False
        leads, sample = problem.election.leads, problem.sample
        assert leads is not None
        if problem.world.timed and sample.count > 256:
            links = sample.first(64).live.groups(voters).reached_by.nnz
            sample = sample.first(64 * max(int(_LINKS // (links + 1)), 4))
        self.voters, self.problem, self.costs = voters, problem, problem.moves.costs[voters]
        scenarios, batches = sample.count, -(-sample.count // 64)
        self.shape = batches, len(voters), len(opponents), 64
        size = 4 * (1 + min(context.threads, 4)) * np.prod(self.shape, dtype=float)
        context.reserve(size, "The search", "Lower scenarios, or use solver=greedy.")

        groups = sample.live.groups(voters)
        by_group, by_voter = groups.reached_by, groups.reached_by.tocsc()
        effects = groups.sizes @ leads.effects[:, opponents].astype(np.float32)
        self.groups = Groups(
            voter_ends=by_voter.indptr.astype(np.int64),
            voter_groups=by_voter.indices.astype(np.int32, copy=False),
            ends=by_group.indptr.astype(np.int64),
            voters=by_group.indices.astype(np.int32, copy=False),
            scenarios=np.repeat(np.arange(scenarios, dtype=np.int32), np.diff(groups.starts)),
            starts=groups.starts,
            below_hub=groups.below_hub,
            effects=effects.astype(np.float32),
        )
        base = np.tile(leads.base, (64 * batches, 1))
        if not problem.world.fixed_baseline:
            base[:scenarios] = problem.election.leads_in(sample.outcomes(()).scores)
        self.base = base[:, opponents].reshape(batches, 64, -1).transpose(0, 2, 1)
        self.real = (np.arange(64 * batches) < scenarios).astype(np.float32).reshape(-1, 64)
        # Victory begins above 0, so center the smoothed step between a tie and the least win.
        steps = np.abs(leads.effects[leads.effects != 0])
        self.center = float(steps.min()) / 2 if steps.size else 0.0
        self.center *= not problem.election.draws.settled

    def climb(
        self, start: Moves, widths: Sequence[float], clock: Clock, work: float
    ) -> list[Moves]:
        """The plan reached at each width in turn: 0 for the margin, else a smoothed victory.

        Each may read `work` entries of the table.
        """
        table = _Table(self, np.searchsorted(self.voters, start).tolist(), clock)
        found = []
        for width in widths:
            table.width, table.left = width, work
            for _ in range(_PASSES):
                if not (table.swap() if self.problem.equal_costs else table.trade()):
                    break
            self.exhausted = self.exhausted or table.left <= 0
            found.append(tuple(self.voters[table.seeds].tolist()))
        return found


class _Table:
    """One plan, with the gains of the whole pool kept up to date. Seeds are places in the pool."""

    def __init__(self, pool: Pool, seeds: list[int], clock: Clock) -> None:
        from swaylab_plugins.solvers.search import kernels

        self._kernels, self._pool, self._clock = kernels, pool, clock
        self._state = kernels.Counts(
            reaching=np.zeros(len(pool.groups.effects), np.int32),
            gains=np.zeros(pool.shape, np.float32),
            leads=np.array(pool.base, np.float32, order="C"),
        )
        kernels.fill(pool.groups, self._state.gains)
        self.seeds: list[int] = []
        self.width, self.left = 0.0, np.inf
        for seed in seeds:
            self._toggle(seed)

    def swap(self) -> bool:
        """One pass with equal costs: fill the free places, then swap. Says if a swap was made."""
        for size in range(len(self.seeds), self._pool.problem.most):
            if len(self.seeds) == size and self._going():
                self._replace(None)
        if not self.seeds or not self._going():
            return False
        seeds, own, kept = self._swaps()
        better = own.max(axis=1) - kept * (1 + _NOISE)
        misses, changed = 0, False
        for index in np.argsort(-better, kind="stable")[: np.count_nonzero(better > 0)]:
            # Many of these hoped for the same newcomer, so give up after a run of failures.
            if misses < 4 and self._going():
                self._replace(int(seeds[index]))
                misses = misses + 1 if seeds[index] in self.seeds else 0
                changed |= not misses
        return changed

    def trade(self) -> bool:
        """One pass with unequal costs, where one move may stand for several. Says if it helped."""
        self._fill()
        if not self.seeds or not self._going():
            return False
        level, changed, misses = self._level(), False, 0
        for out, into in self._trades():
            if misses >= 12 or not self._going():
                break
            if into in self.seeds or not set(out) <= set(self.seeds):
                continue
            before = list(self.seeds)
            for move in [*out, *([] if into is None else [into])]:
                self._toggle(move)
            if self._room() >= 0:
                self._fill(out)
            if self._room() >= 0 and self._level() > level + _NOISE * abs(level):
                level, changed, misses = self._level(), True, 0
                continue
            for move in set(before) ^ set(self.seeds):
                self._toggle(move)
            self.seeds, misses = before, misses + 1
        return changed

    def _trades(self) -> Iterator[tuple[list[int], int | None]]:
        """Moves to give up and one to take, likeliest first. Spare budget is worth a going rate."""
        (seeds, own, kept), costs, room = self._swaps(), self._pool.costs, self._room()
        added = self._scores()
        added[seeds] = 0
        rate = max(float((added / costs).max()), 0.0)
        spare = room + costs[seeds, None] - costs
        hopes = np.where((spare >= 0) & (own > 0), own + rate * spare / 2, -np.inf)
        trades: list[tuple[float, list[int], int | None]] = []
        for index, seed in enumerate(seeds.tolist()):
            trades.append((hopes[index].max() - kept[index], [seed], int(hopes[index].argmax())))
            trades.append((rate * (room + costs[seed]) - kept[index], [seed], None))
        weakest = np.argsort(kept / costs[seeds], kind="stable")
        freed, lost = room + np.cumsum(costs[seeds[weakest]]), np.cumsum(kept[weakest])
        for move in np.flatnonzero((added > 0) & (costs <= freed[-1])).tolist():
            last = int(np.searchsorted(freed, costs[move]))
            trades.append((added[move] - lost[last], seeds[weakest[: last + 1]].tolist(), move))
        for hope, out, into in sorted(trades, key=lambda trade: -trade[0]):
            if hope > -np.inf:
                yield out, into

    def _fill(self, but: Sequence[int] = ()) -> None:
        """Add moves by gain for cost, while any fits."""
        costs = self._pool.costs
        while self._room() >= costs.min(initial=np.inf) and self._going():
            rates = self._scores() / costs * (costs <= self._room())
            rates[[*self.seeds, *but]] = 0
            if rates.max() <= 0:
                break
            self._toggle(int(rates.argmax()))

    def _replace(self, old: int | None) -> None:
        """Take out `old` and put in whoever adds the most, if anyone adds something."""
        if old is not None:
            self._toggle(old)
        added = self._scores()
        added[self.seeds] = -np.inf
        new: int | None = int(added.argmax()) if added.max() > 0 else None
        if old is not None and max(added.max(), 0) <= added[old] * (1 + _NOISE):
            new = old
        if new is not None:
            self._toggle(new)

    def _going(self) -> bool:
        return bool(self._state.gains.size) and self.left > 0 and not self._clock.stop()

    def _room(self) -> float:
        return self._pool.problem.room(self._pool.voters[self.seeds])

    def _level(self) -> float:
        """The goal itself, summed over the scenarios."""
        pick = np.min if self._pool.problem.election.constructive else np.max
        margin = pick(self._state.leads, axis=1).astype(float) - self._pool.center
        goal = margin / np.hypot(margin, self.width) if self.width else margin
        return float((goal * self._pool.real).sum())

    def _scores(self) -> Array:
        self.left -= self._state.gains.size
        return self._kernels.score(self._state.gains, self._state.leads, *self._goal())

    def _swaps(self) -> tuple[Array, Array, Array]:
        """The seeds, float[seeds, pool] for what a newcomer adds in their place, and their own."""
        self.left -= self._state.gains.size * len(self.seeds) // 4
        seeds = np.array(self.seeds)
        own = self._kernels.swaps(self._pool.groups, self._state, seeds, *self._goal())
        kept = own[np.arange(len(seeds)), seeds]
        own[:, seeds] = 0
        return seeds, own, kept

    def _goal(self) -> tuple[Array, Goal]:
        least = self._pool.problem.election.constructive
        return self._pool.real, self._kernels.Goal(least, self._pool.center, self.width)

    def _toggle(self, voter: int) -> None:
        groups, sign = self._pool.groups, -1 if voter in self.seeds else 1
        own = groups.voter_groups[groups.voter_ends[voter] : groups.voter_ends[voter + 1]]
        self._kernels.toggle(groups, self._state, own, sign)
        if sign > 0:
            self.seeds.append(voter)
        else:
            self.seeds.remove(voter)
