"""Step 1: plans to start from. Each generator has an idea of what a good attack looks like."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from swaylab import Array, Gains
from swaylab_plugins.solvers.greedy import papers_plan, persuaded
from swaylab_plugins.solvers.search import noise
from swaylab_plugins.solvers.search.knapsack import (
    across_candidates,
    across_districts,
    across_prices,
    far_slopes,
)
from swaylab_plugins.solvers.search.stand_ins import cut_short, plain_cascade
from swaylab_plugins.solvers.search.state import Moves, State

Plans = Iterator[Moves]
_ALIKE = 0.999  # the cosine between two worths, above which the gains are not made again


def propose(state: State) -> None:
    """The baselines come first, so that there is a plan whenever the search is stopped."""
    problem = state.problem
    state.fresh, estimated = noise.expected(state), problem.sample.has_estimator
    # Without an estimator, greedy takes longer than all the rest.
    state.floor = _papers_greedy(state) if estimated or problem.sample_given else ()
    given = (problem.world.by_degree(), *problem.starts)
    state.add(state.floor, *(problem.fitted(order) for order in given), ())
    state.context.progress("Trying other starts")
    for start in STARTS if estimated else (plain_cascade, cut_short):
        if state.clock.stop() or state.won or not problem.election.kinds:
            break
        if plans := state.add(*start(state)):
            state.ideas += state.best(plans, by_margin=True)[:1]
    state.finalists += state.best()[:2]


def drafted(state: State) -> Moves:
    """The best of greedy's plan and the given ones, cut down or filled up to the budget."""
    problem, state.fresh = state.problem, state.huge
    given = [tuple(plan) for plan in problem.starts if len(plan)]
    worth, plans = problem.slopes(given[0] if given else ()), []
    for plan in given:
        fits = problem.room(plan) >= 0
        plans.append(
            state.filled(worth, plan, rough=True)
            if fits
            else state.filled(worth, among=plan, rough=True)
        )
    plans.append(state.filled(worth, rough=True))
    if problem.world.play and len(plans) == 1:  # a game checks each reply itself
        return plans[0]
    plans.append(tuple(problem.fitted(problem.world.by_degree()).tolist()))
    margins = [ends.guide.mean() for ends in problem.validation.compare(plans)]
    return plans[int(np.argmax(margins))]


def _papers_greedy(state: State) -> Moves:
    """The plan of solver=greedy. Where the sample may be left and is too small, it is left."""
    problem, free = state.problem, state.may_leave_sample and bool(state.problem.coverage)

    def stop(gains: Gains) -> bool:
        return state.clock.interrupted or (free and gains.overlooked)

    if not state.fresh:
        plan, gains = papers_plan(problem, state.context, stop)
        state.greedy_work = gains.work * min(1024 / problem.sample.count, 1)
        state.fresh = free and (gains.overlooked or noise.fitted(problem, plan))
        if not state.fresh:
            state.account(gains)
            return tuple(plan)
    before, found = state.work, state.filled(persuaded(problem))
    # On reverse sets, finding a plan can take far less than finding its worth and scoring it.
    state.greedy_work = max(state.work - before, 256 * problem.sample.work)
    state.unfitted = state.add(found)
    return found


def true_worth(state: State) -> Plans:
    """Greedy on the objective's own worth, which is made again as the plan grows."""
    problem, plan = state.problem, Moves()
    pieces = np.clip(state.effort.greedy // (state.greedy_work + 1), 1, problem.most)
    gains, worth, size = None, np.zeros(problem.election.kinds), -int(-problem.most // pieces)
    while problem.room(plan) >= problem.moves.costs.min() and not state.clock.stop():
        new = problem.slopes(plan or state.floor[: problem.most // 2])
        if gains is None or new @ worth < _ALIKE * np.linalg.norm(new) * np.linalg.norm(worth):
            gains, worth = state.gains(new, plan), new
        if not (more := state.grown(gains, plan, size)[len(plan) :]):
            break
        plan += more
    state.unfitted[:0] = state.add(plan) if state.fresh else ()
    yield plan


def each_opponent(state: State) -> Plans:
    """Greedy on the lead against one opponent, the strongest first."""
    problem, election = state.problem, state.problem.election
    if election.count.has_scores and len(scores := election.before.scores[0]) > 2:
        order = [int(c) for c in np.argsort(-scores, kind="stable") if c != election.target]
        # To win, the target must beat them all. To lose, any one will do, however weak.
        vital = not election.constructive
        for opponent in state.within(state.effort.greedy * (1 + 3 * vital), order, vital=vital):
            yield state.filled(problem.slopes((), opponent), rough=True)


def together(state: State) -> Plans:
    """Ties, cuts and messages that pay only together do pay when many other moves are made too.

    The greatest prize may take more moves than the budget buys, so it then tries without those.
    """
    problem = state.problem
    if problem.coverage is None and (problem.moves.rewire or problem.election.edits.messages > 1):
        worth, chances = far_slopes(problem, ()), (0.7, 0.4, 0.9)
        left = dict.fromkeys(chances, problem.eligible)
        draws = problem.changed(scenarios=128)  # of the other moves too, however small the sample
        first = state.within(4 * state.effort.greedy, chances)
        again = state.within(state.effort.greedy, 3 * chances, vital=False)
        for chance in chain(first, again):
            plan = state.filled(worth, on=draws, others=chance, among=left[chance])
            left[chance] = np.setdiff1d(left[chance], plan)
            yield plan


def without_a_hub(state: State) -> Plans:
    """Many later seeds can between them reach an early one, which then was a waste."""
    problem = state.problem
    if state.greedy_work > state.effort.greedy:
        return
    worth = problem.slopes(state.best(by_margin=True)[0])

    def planned(among: Array) -> tuple[Moves, Array]:
        plan = state.grown(gains := state.gains(worth, among=among), ())
        return plan, problem.moves.costs[list(plan)] * gains.steps

    plan, steps = planned(among := problem.eligible)
    # Giving up an ordinary move is a matter for swaps. A hub's loss takes many to make up.
    hubs = [move for move, step in zip(plan[:10], steps, strict=False) if step > 2.5 * steps[-1]]
    most = steps.sum()
    for move in state.within(2 * state.effort.greedy, hubs, vital=False):
        plan, steps = planned(among[among != move])
        if steps.sum() > 0.995 * most:  # that near, the estimate cannot tell
            if steps.sum() > most:
                most, among = steps.sum(), among[among != move]
            yield plan


def with_a_runner_up(state: State) -> Plans:
    """A move that adds much even beside the best plan may do better still in other company."""
    problem, best = state.problem, state.best(by_margin=True)[0]
    if state.greedy_work < state.effort.greedy / 4:
        worth = problem.slopes(best)
        for move in state.leaders(worth, best, 2):
            if problem.room([move]) >= 0:
                yield state.filled(worth, (move,))


def more_scenarios(state: State) -> Plans:
    """What a tie adds is often a rare event, for which there are no reverse sets."""
    problem, times = state.problem, min(int(6 * state.effort.greedy / (state.greedy_work + 1)), 8)
    if (
        problem.moves.rewire
        and not problem.coverage
        and problem.world.live
        and state.may_leave_sample
        and times > 1
    ):
        larger = problem.changed(scenarios=times * problem.sample.count)
        state.unfitted = state.add(state.filled(problem.slopes(state.best()[0]), on=larger))
        yield from state.unfitted


def gambles(state: State) -> Plans:
    """For a chance of success, moves that often bring their share of what is lacking.

    With one share, that finds the long shot that alone can win. With many, it finds the safe bets.
    """
    problem, best = state.problem, state.best(by_margin=True)[0]
    if (
        problem.objective.measure == "gain"
        or not problem.world.live
        or problem.world.size > 30 * state.effort.size
    ):
        return
    first = problem.sample.first(64)
    lacking = {k: -np.median(first.outcomes(best[:k]).guide) for k in (0, 1, max(len(best) - 1, 0))}
    # A move that usually brings half of it stays, and spares the others a giant cascade.
    sure = int(len(best) > 2 and lacking[1] < lacking[0] / 2)
    long_shots = [(sure, 1), (max(len(best) - 1, 0), 1), (sure, 2)] if state.level[0] < 0.5 else []
    tries = dict.fromkeys([*long_shots, (sure, problem.most - sure)])
    on = state.sketch(int(np.clip(state.effort.greedy / 8 / problem.world.size, 64, 256)))
    for kept, shares in state.within(4 * state.effort.greedy, tries):
        if lacking[kept] > 0 and state.level[0] != 1:
            worth, need = problem.slopes(best[:kept]), lacking[kept] / shares
            yield state.filled(worth, best[:kept], on=on, need=need)


STARTS: tuple[Callable[[State], Plans], ...] = (
    *(true_worth, each_opponent, across_districts, across_candidates, across_prices, without_a_hub),
    *(with_a_runner_up, together, more_scenarios, gambles),
)
