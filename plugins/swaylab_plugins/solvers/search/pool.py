"""Exact one-for-one swaps among a few hundred promising voters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.search.plans import Seeds

_NOISE = 1e-5  # of sums in single precision
_PASSES = 6  # over the seeds, for each width
_WORK = 3e9  # table entries read, for each width: it bounds the time on large budgets


class Pool:
    """Keeps what each voter of the pool would add to each lead in each scenario.

    That table is pool x rivals x scenarios, however large the network is.
    """

    def __init__(self, problem: Problem, voters: Array, rivals: Array, context: Context) -> None:
        leads, scenarios = problem.election.leads, problem.sample.count
        assert leads is not None
        self.voters, self.budget = voters, problem.budget
        self.least = problem.election.constructive
        batches = -(-scenarios // 64)
        self.shape = batches, len(voters), len(rivals), 64
        size = 4 * (1 + min(context.threads, 4)) * np.prod(self.shape, dtype=float)
        context.reserve(size, "The search", "Lower scenarios, or use solver=greedy.")

        groups = problem.sample.live.groups(voters)
        by_group, by_voter = groups.reached_by, groups.reached_by.tocsc()
        effects = groups.sizes @ leads.effects[:, rivals].astype(np.float32)
        self.groups = (
            by_voter.indptr.astype(np.int64),
            by_voter.indices.astype(np.int32, copy=False),
            by_group.indptr.astype(np.int64),
            by_group.indices.astype(np.int32, copy=False),
            np.repeat(np.arange(scenarios, dtype=np.int32), np.diff(groups.starts)),
            groups.starts,
            groups.below_hub,
            effects.astype(np.float32),
        )
        self.base = leads.base[rivals].astype(np.float32)
        self.real = (np.arange(64 * batches) < scenarios).astype(np.float32).reshape(-1, 64)
        # Victory begins above 0, so center the smoothed step between a tie and the least win.
        steps = np.abs(leads.effects[leads.effects != 0])
        self.center = float(steps.min()) / 2 if steps.size else 0.0

    def climb(self, start: Seeds, widths: Sequence[float], clock: Clock) -> list[Seeds]:
        """The plan reached at each width in turn: 0 for the margin, else a smoothed victory."""
        table = _Table(self, np.searchsorted(self.voters, start).tolist())
        found = []
        for width in widths:
            table.width, table.work = width, 0
            for _ in range(_PASSES):
                for old in table.moves(clock):
                    table.replace(old)
                if table.settled:
                    break
            found.append(tuple(self.voters[table.seeds].tolist()))
        return found


class _Table:
    """One plan, with the gains of the whole pool kept up to date. Seeds are places in the pool."""

    def __init__(self, pool: Pool, seeds: list[int]) -> None:
        from swaylab_plugins.solvers.search import kernels

        self._kernels, self._pool = kernels, pool
        self._gains = np.zeros(pool.shape, np.float32)
        self._leads = np.empty((pool.shape[0], len(pool.base), 64), np.float32)
        self._leads[:] = pool.base[:, None]
        self._state = np.zeros(len(pool.groups[-1]), np.int32), self._gains, self._leads
        kernels.fill(pool.groups, self._gains)
        self.seeds: list[int] = []
        self.width, self.work, self.settled = 0.0, 0, False
        for seed in seeds:
            self._toggle(seed)

    def moves(self, clock: Clock) -> Iterator[int | None]:
        """One pass: None for each free place, then the seeds that a swap would improve on."""

        def going() -> bool:
            return bool(self._gains.size) and self.work < _WORK and not clock.stop()

        self.settled = True
        for size in range(len(self.seeds), self._pool.budget):
            if len(self.seeds) == size and going():
                yield None
        if not self.seeds or not going():
            return
        seeds = np.array(self.seeds)
        own = self._swaps()
        kept = own[np.arange(len(seeds)), seeds]
        own[:, seeds] = 0
        better = own.max(axis=1) - kept * (1 + _NOISE)
        misses = 0
        for index in np.argsort(-better, kind="stable")[: np.count_nonzero(better > 0)]:
            # Many of these hoped for the same newcomer, so give up after a run of failures.
            if misses < 4 and going():
                yield int(seeds[index])
                misses = misses + 1 if seeds[index] in self.seeds else 0

    def replace(self, old: int | None) -> None:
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
        self.settled &= old is None or new == old

    def _scores(self) -> Array:
        self.work += self._gains.size
        return self._kernels.score(self._gains, self._leads, *self._goal())

    def _swaps(self) -> Array:
        self.work += self._gains.size * len(self.seeds) // 4
        seeds = np.array(self.seeds)
        return self._kernels.swaps(self._pool.groups, self._state, seeds, *self._goal())

    def _goal(self) -> tuple[Array, tuple[bool, float, float]]:
        return self._pool.real, (self._pool.least, self._pool.center, self.width)

    def _toggle(self, voter: int) -> None:
        ends, own = self._pool.groups[:2]
        sign = -1 if voter in self.seeds else 1
        self._kernels.toggle(
            self._pool.groups, self._state, own[ends[voter] : ends[voter + 1]], sign
        )
        if sign > 0:
            self.seeds.append(voter)
        else:
            self.seeds.remove(voter)
