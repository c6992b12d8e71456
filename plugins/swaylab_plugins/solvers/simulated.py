"""The general path: gains found by simulating, for any diffusion, rule and objective."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from swaylab import Array, Outcomes, Problem
from swaylab_plugins.solvers.baselines import out_degrees, ranked

_POOL = 4000  # the most voters considered on a large network
_STEP = 600  # simulated batches for each step, beyond a first look at everyone


def small_sample(problem: Problem) -> int:
    """A default sample that can be simulated thousands of times."""
    size = problem.network.voters + problem.network.arcs
    return min(problem.sample.count, 256) if size > 200 else problem.sample.count


def effort(problem: Problem) -> float:
    """What simulating one plan in one scenario takes, in arcs and tally entries, roughly."""
    stage, election = problem.stage, problem.election
    spread = (problem.network.voters + problem.network.arcs) / 16 * election.edits.messages
    return spread * (1 if stage.moves.sure and not stage.timed else 6) + election.width


class SimulatedGains:
    """Grows a plan on `merit`, which need not be submodular.

    While that is cheap, every voter is tried on the whole sample. Beyond, a step tries on 64
    scenarios those who did best last time, a share of the others in turn, and the seeds'
    neighbors, whose gains may have risen; only the leaders go on to the whole sample.
    """

    def __init__(
        self,
        problem: Problem,
        merit: Callable[[Outcomes], float],
        exact: bool = False,
        among: Array | None = None,
        per_cost: bool = True,
    ) -> None:
        self.seeds: list[int] = []
        self.work, self.cut_short, self._exact = 0, False, exact
        self._problem, self._merit = problem, merit
        reach = out_degrees(problem) + problem.election.persuadable
        pool = ranked(problem, reach)
        pool = pool if among is None else pool[np.isin(pool, among)]
        self._pool = np.sort(pool if exact else pool[: max(_POOL, 2 * problem.most)])
        self._known, self._age = np.full(len(problem.moves), np.inf), np.zeros(len(problem.moves))
        self._costs = problem.moves.costs if per_cost else np.ones(len(problem.moves))

    def add(self, voter: int) -> None:
        self.seeds.append(voter)

    def best(self, room: float = math.inf) -> int | None:
        self._pool = self._pool[self._problem.moves.costs[self._pool] <= room]
        voters = self._shortlist()
        if not len(voters):
            return None
        gains = self._gains(voters, self._problem.sample.count)
        return int(voters[gains.argmax()]) if gains.max() > 0 else None

    def leaders(self, count: int) -> Array:
        """The voters who added the most when they were last tried."""
        voters = np.setdiff1d(self._pool, self.seeds)
        return np.asarray(voters[np.argsort(-self._known[voters], kind="stable")[:count]])

    def _shortlist(self) -> Array:
        """The voters worth trying as one more seed, on the whole sample."""
        voters = np.setdiff1d(self._pool, self.seeds)
        batches = -(-self._problem.sample.count // 64)
        if self._exact or len(voters) * batches <= _STEP or len(voters) <= 16:
            return voters
        self.cut_short = True
        known, share = self._known, _STEP // 5
        if np.isfinite(known[voters]).all():
            by_gain = voters[np.argsort(-known[voters], kind="stable")]
            by_age = voters[np.argsort(-self._age[voters], kind="stable")]
            near = by_gain[np.isin(by_gain, self._neighbors(self.seeds[-1:]))]
            voters = np.unique(np.concatenate([by_gain[: 2 * share], by_age[:share], near[:share]]))
        self._age += 1
        known[voters], self._age[voters] = self._gains(voters, 64), 0
        leaders = np.argsort(-known[voters], kind="stable")[: max(share // batches, 12)]
        return np.sort(voters[leaders])

    def _gains(self, voters: Array, scenarios: int) -> Array:
        plans = [self.seeds, *([*self.seeds, voter] for voter in voters.tolist())]
        merits = merits_of(self._problem, plans, self._merit, scenarios)
        return np.asarray((merits[1:] - merits[0]) / self._costs[voters])

    def _neighbors(self, plan: Sequence[int]) -> Array:
        """Moves within two arcs: those that can share an audience with these."""
        network, moves = self._problem.network, self._problem.moves
        voters = moves.seeded(np.array(plan, int))
        next_to = np.append(voters, network.heads[np.isin(network.tails, voters)])
        near = np.append(next_to, network.tails[np.isin(network.heads, next_to)])
        return np.asarray(moves.reaches.moves[np.isin(moves.reaches.items, near)])


def merits_of(
    problem: Problem,
    plans: Sequence[Sequence[int]],
    merit: Callable[[Outcomes], float],
    scenarios: int,
) -> Array:
    """float[plans], scored a few at a time so that their outcomes take little memory."""
    sample = problem.sample.first(scenarios)
    step = max(2**17 // sample.count, 1)
    chunks = (plans[start : start + step] for start in range(0, len(plans), step))
    return np.array([merit(ends) for chunk in chunks for ends in sample.compare(chunk)])
