"""The general path, for any diffusion, rule and objective: every plan is simulated."""

from __future__ import annotations

from itertools import takewhile

import numpy as np

from swaylab import Array, Context, Outcomes, Problem
from swaylab_plugins.solvers.baselines import out_degrees, top
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.greedy import greedy
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.starts import Scout, hinted, slopes
from swaylab_plugins.solvers.simulated import SimulatedGains, merits_of

_WORK = 1.5e9  # arcs and tally entries visited by the swaps, roughly
_ROUNDS = 40


def improve(
    plans: Plans, scout: Scout | None, problem: Problem, context: Context, clock: Clock
) -> None:
    """Add better plans. Work is counted, not timed, so that the result repeats."""
    context.progress("Trying other starts")
    plans.add(top(problem, out_degrees(problem), problem.budget), *hinted(problem))
    if scout and scout.costly:
        others = scout.runners_up()[:32]
    elif scout:
        # The best worth depends on the plan, and the plan on the worth: average toward both.
        worth = slopes(problem, (), context)
        for step in range(1, 5):
            plan = scout.plan(worth)
            plans.add(plan)
            worth += (slopes(problem, plan, context) - worth) / step
        others = scout.outsiders([worth], plans.best()[0])[:96]
    else:
        gains = SimulatedGains(problem, lambda outcomes: float(outcomes.guide.mean()))
        plans.add(takewhile(lambda _: not clock.stop(), greedy(gains, problem.budget)))
        others = gains.leaders(96)
    others = np.unique(np.concatenate([others, *map(list, plans.best())]).astype(int))
    _swap(plans, others, problem, context, clock)


def _swap(plans: Plans, others: Array, problem: Problem, context: Context, clock: Clock) -> None:
    """Exchange the seeds that are missed least for the voters who add the most."""

    work, count = 0.0, problem.sample.count

    def merit(outcomes: Outcomes) -> float:
        return problem.value(outcomes) + 1e-6 * float(outcomes.guide.mean())

    def tried(options: list[Seeds], keep: int, scenarios: int) -> list[Seeds]:
        nonlocal work
        size = (problem.network.voters + problem.network.arcs) / 16 + problem.election.width
        work += len(options) * min(scenarios, count) * size
        merits = merits_of(problem, options, merit, scenarios)
        return [options[index] for index in np.argsort(-merits, kind="stable")[:keep]]

    plan, breadth = plans.best()[0], 1
    for _ in range(_ROUNDS):
        if work > _WORK or breadth > 4 or clock.stop():
            break
        context.progress("Swapping seeds", work / _WORK)
        fewer = tried([plan[:i] + plan[i + 1 :] for i in range(len(plan))], 3 * breadth, 256)
        more = tried([(*plan, v) for v in others.tolist() if v not in plan], 4 * breadth, 256)
        swaps = [(*kept, added[-1]) for kept in fewer for added in more]
        options = [plan, *fewer, *swaps, *(more if len(plan) < problem.budget else ())]
        better = tried([plan, *tried(options, 12, 256)], 1, count)[0]
        plan, breadth = better, 2 * breadth if better == plan else 1
        plans.add(plan)
