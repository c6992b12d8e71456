"""The general path, for any diffusion, lever, rule and objective: every plan is simulated."""

from __future__ import annotations

from itertools import takewhile

import numpy as np

from swaylab import Array, Context, Outcomes, Problem
from swaylab_plugins.solvers.baselines import by_degree
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.gains import slopes
from swaylab_plugins.solvers.greedy import greedy
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.seats import knapsack, sparks
from swaylab_plugins.solvers.search.starts import Scout, hinted
from swaylab_plugins.solvers.simulated import SimulatedGains, effort, merits_of

_WORK = 1.5e9  # the effort that the swaps may take
_ROUNDS = 40


def improve(
    plans: Plans, scout: Scout | None, problem: Problem, context: Context, clock: Clock
) -> None:
    """Add better plans. Work is counted, not timed, so that the result repeats."""
    context.progress("Trying other starts")
    plans.add(by_degree(problem), *hinted(problem))
    if scout and scout.costly:
        others = scout.runners_up()[:32]
    elif scout:
        # The best worth depends on the plan, and the plan on the worth: average toward both.
        worth = slopes(problem, (), context)
        for step in range(1, 5 if problem.course else 2):
            plan = scout.plan(worth)
            plans.add(plan)
            worth += (slopes(problem, plan, context) - worth) / step
        if problem.election.districts and problem.course:
            start = knapsack(scout, problem, sparks(problem, plans.greedy), context, clock)
            plans.add(scout.plan(slopes(problem, start, context), start))
            worth = slopes(problem, plans.best()[0], context)
        plans.add(*(scout.plan(worth, start) for start in _sieges(problem)))
        others = scout.outsiders([worth], plans.best()[0])[:96]
    else:
        gains = SimulatedGains(problem, lambda outcomes: float(outcomes.guide.mean()))
        plans.add(takewhile(lambda _: not clock.stop(), greedy(gains, problem)))
        others = gains.leaders(96)
    others = np.unique(np.concatenate([others, *map(list, plans.best())]).astype(int))
    swap(plans, others, problem, context, clock)


def _sieges(problem: Problem) -> list[Seeds]:
    """Plans that cut the other side's seeds off. Only the last such cut pays, so greedy won't."""
    moves, network, stage = problem.moves, problem.network, problem.stage
    seeds = np.append(stage.rivals, stage.protected if stage.warns else []).astype(int)
    if not len(moves.cuts.moves) or not len(seeds):
        return []
    tails, heads = network.tails[moves.cuts.items], network.heads[moves.cuts.items]
    leaving = np.flatnonzero(np.isin(tails, seeds) & ~np.isin(heads, seeds))
    onward = stage.weights[moves.cuts.items[leaving]] * (1 + network.out_degrees[heads[leaving]])
    orders = (
        np.argsort(-onward, kind="stable"),
        np.lexsort((tails[leaving], network.out_degrees[tails[leaving]])),
    )
    plans = (dict.fromkeys(moves.cuts.moves[leaving[order]].tolist()) for order in orders)
    return list({tuple(problem.fitted(list(plan)).tolist()): None for plan in plans})


def swap(plans: Plans, others: Array, problem: Problem, context: Context, clock: Clock) -> None:
    """Exchange the moves that are missed least for those that add the most."""
    # Mixed messages come here well planned, so they get less of this.
    work, count, size = 0.0, problem.sample.count, effort(problem) * problem.election.edits.messages

    def merit(outcomes: Outcomes) -> float:
        return problem.value(outcomes) + 1e-6 * float(outcomes.guide.mean())

    def tried(options: list[Seeds], keep: int, scenarios: int) -> list[Seeds]:
        nonlocal work
        work += len(options) * min(scenarios, count) * size
        merits = merits_of(problem, options, merit, scenarios)
        return [options[index] for index in np.argsort(-merits, kind="stable")[:keep]]

    plan, breadth = plans.best()[0], 1
    for _ in range(_ROUNDS):
        if work > _WORK or breadth > 4 or clock.stop():
            break
        context.progress("Swapping moves", work / _WORK)
        fewer = tried([plan[:i] + plan[i + 1 :] for i in range(len(plan))], len(plan), 256)
        more = tried([(*plan, m) for m in others.tolist() if m not in plan], 4 * breadth, 256)
        swaps = [(*kept, added[-1]) for kept in fewer[: 3 * breadth] for added in more]
        if not problem.equal_costs:  # a dear move takes the place of those missed least
            needed = [next(iter(set(plan) - set(kept))) for kept in reversed(fewer)]
            swaps += [tuple(problem.fitted([added[-1], *needed]).tolist()) for added in more]
        options = [p for p in (plan, *fewer[: 3 * breadth], *swaps, *more) if problem.room(p) >= 0]
        better = tried([plan, *tried(options, 12, 256)], 1, count)[0]
        plan, breadth = better, 2 * breadth if better == plan else 1
        plans.add(plan)
