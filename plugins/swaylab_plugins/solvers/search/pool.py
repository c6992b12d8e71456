"""Exact one-for-one swaps among a few hundred promising voters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.search.plans import Seeds

_PASSES = 4  # over the seeds, for each width
_WORK = 3e9  # table entries read, for each width: it bounds the time on large budgets


class Pool:
    """Keeps what each voter of the pool would add to each lead in each scenario.

    That table is pool x rivals x scenarios, however large the network is.
    """

    def __init__(self, problem: Problem, voters: Array, rivals: Array, context: Context) -> None:
        leads, scenarios = problem.election.leads, problem.sample.count
        assert leads is not None
        self._voters, self._budget = voters, problem.budget
        self.complete = len(voters) == len(problem.eligible)
        self._least = problem.election.constructive
        batches = -(-scenarios // 64)
        self._shape = batches, len(voters), len(rivals), 64
        size = 4 * (1 + min(context.threads, 4)) * np.prod(self._shape, dtype=float)
        context.reserve(size, "The search", "Lower scenarios, or use solver=greedy.")

        groups = problem.sample.live.groups(voters)
        by_group, by_voter = groups.reached_by, groups.reached_by.tocsc()
        effects = groups.sizes @ leads.effects[:, rivals].astype(np.float32)
        self._groups = (
            by_voter.indptr.astype(np.int64),
            by_voter.indices.astype(np.int32, copy=False),
            by_group.indptr.astype(np.int64),
            by_group.indices.astype(np.int32, copy=False),
            np.repeat(np.arange(scenarios, dtype=np.int32), np.diff(groups.starts)),
            groups.starts,
            groups.below_hub,
            effects.astype(np.float32),
        )
        self._base = leads.base[rivals].astype(np.float32)
        self._real = (np.arange(64 * batches) < scenarios).astype(np.float32).reshape(-1, 64)
        # Victory begins above 0, so center the smoothed step between a tie and the least win.
        steps = np.abs(leads.effects[leads.effects != 0])
        self._center = float(steps.min()) / 2 if steps.size else 0.0

    def climb(self, start: Seeds, widths: Sequence[float | None], clock: Clock) -> list[Seeds]:
        """The plan reached at each width in turn: None for the margin, else a smoothed victory."""
        from swaylab_plugins.solvers.search import kernels

        gains = np.zeros(self._shape, np.float32)
        leads = np.empty((len(gains), len(self._base), 64), np.float32)
        leads[:] = self._base[:, None]
        state = np.zeros(len(self._groups[-1]), np.int32), gains, leads
        kernels.fill(self._groups, gains)
        seeds = np.searchsorted(self._voters, start).tolist()
        for seed in seeds:
            kernels.toggle(self._groups, state, seed, 1)

        def replace(old: int | None, width: float | None) -> int | None:
            """Take out `old` and put in whoever adds the most, if anyone adds something."""
            if old is not None:
                seeds.remove(old)
                kernels.toggle(self._groups, state, old, -1)
            added = kernels.score(gains, leads, self._real, self._least, self._center, width or 0.0)
            added[seeds] = -np.inf
            new = int(added.argmax())
            if old is not None and added[old] >= 0 and added[new] <= added[old] * (1 + 1e-5):
                new = old
            elif added[new] <= 0:
                return None
            seeds.append(new)
            kernels.toggle(self._groups, state, new, 1)
            return new

        found = []
        for width in widths:
            calm = 0
            for _ in range(int(min((_PASSES + 1) * self._budget, _WORK / max(gains.size, 1)))):
                if calm > len(seeds) or not len(self._voters) or clock.stop():
                    break
                if len(seeds) < self._budget and not calm and replace(None, width) is not None:
                    continue
                oldest = seeds[0] if seeds else None
                calm = calm + 1 if replace(oldest, width) == oldest else 0
            found.append(tuple(self._voters[seeds].tolist()))
        return found
