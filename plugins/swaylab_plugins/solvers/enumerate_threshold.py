"""Algorithm 2 of Wilder and Vorobeychik."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Context, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.greedy import CUT_SHORT
from swaylab_plugins.solvers.needs import beyond_the_paper


@dataclass(frozen=True)
class EnumerateThreshold(Solver):
    """The paper's Algorithm 2: greedy on the persuadable voters reached, capped in each scenario.

    It tries every cap from the fewest voters that could win, or `caps` of them at random, and
    keeps the plan that is best on the true objective.
    """

    caps: int | None = None

    def __post_init__(self) -> None:
        if self.caps is not None and self.caps < 1:
            raise SwaylabError(f"solver.caps must be 1 or more, or null, not {self.caps}.")

    def refusal(self, problem: Problem) -> str | None:
        return beyond_the_paper(problem)

    def solve(self, problem: Problem, context: Context) -> Plan:
        live = problem.sample.live  # the estimator that counts each scenario apart
        persuadable = int(problem.election.persuadable[problem.world.unprotected].sum())
        caps = np.arange(min(fewest_to_win(problem), persuadable), persuadable + 1)
        if self.caps is not None:
            caps = context.rng.permutation(caps)[: self.caps]

        def plan_for(cap: int | None) -> tuple[tuple[int, ...], int]:
            h = live.coverage(cap=cap)
            seeds = tuple(h.greedy(problem.room(())))
            if h.cut_short:
                context.note(CUT_SHORT)
            return seeds, int(h.totals.max())

        # A cap that the uncapped plan never passes gives that plan again.
        plain, most = plan_for(None)
        binding = np.sort(caps[caps < most])
        plans = {plain: None} if len(binding) < len(caps) else {}

        for done, (plan, _) in enumerate(context.map(plan_for, binding), 1):
            plans[plan] = None
            context.progress("Trying caps", done / len(binding))

        def merit(seeds: tuple[int, ...]) -> tuple[float, float]:
            outcomes = problem.sample.outcomes(seeds)
            return problem.value(outcomes), outcomes.guide.mean()

        return Plan(max(plans, key=merit))


def fewest_to_win(problem: Problem) -> int:
    """A number of persuaded voters below which the attacker fails. It counts voters, not margin."""
    leads = problem.election.leads
    if leads is None:
        return 1
    sizes = problem.election.counts(problem.world.unprotected)[0].astype(int)
    needed = []
    for base, effects in zip(leads.base, leads.effects.T, strict=True):
        best_first = np.sort(np.repeat(effects.clip(0), sizes))[::-1]
        needed.append(int((base + np.cumsum(best_first) <= leads.tolerance).sum()) + 1)
    return max(needed) if problem.election.constructive else min(needed)
