"""Starts where plans can only be simulated: a like problem with live graphs proposes the moves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from swaylab import Array, LiveArcs, Problem
from swaylab_plugins.solvers.search.state import Moves, State

_SPREADS = 4
_TRIED = 6  # of a stand-in's leading moves, for each one that is taken


def with_live_graphs(problem: Problem) -> Problem:
    """The problem without its reactions, under a cascade unless it has live arcs of its own."""
    own = problem.world.spread.live and not problem.world.apart
    cascade = None if own else LiveArcs(problem.network, problem.weights)
    like = problem.changed(spread=cascade, reactions=())
    return like.averaged() or like


def with_few_spreads(problem: Problem) -> Problem:
    """Where each factor on the spread takes a run of its own, a few must stand for them all."""
    worlds = problem.world.worlds
    if not (worlds and problem.world.apart and len(np.unique(worlds.pilot.spread)) > _SPREADS):
        return problem
    return problem.changed(worlds=worlds.rounded(_SPREADS))


def plain_cascade(state: State) -> Iterator[Moves]:
    """The best plan if nobody reacted, and a message spread as a cascade does."""
    problem = state.problem
    count = max(problem.sample.count, 2048 if problem.world.size <= 50_000 else 0)
    if (like := with_live_graphs(problem)).world.play:  # it has no search quicker than this one
        worth = like.slopes()
        plan = state.filled(worth, on=like)
        state.promising += state.leaders(worth, plan[::2], problem.most, like)
    else:
        plan = tuple(state.search(like.changed(scenarios=count)).seeds)
        if problem.world.play:
            state.promising += state.leaders(like.slopes(plan), plan[::2], problem.most, like)
    state.unfitted = state.add(plan)
    yield from state.unfitted


def cut_short(state: State) -> Iterator[Moves]:
    """A reaction may leave a campaign only a few steps, and some moves may set it off.

    So plan for early deadlines and for late starts, and pass over the moves that truly do harm.
    """
    problem = state.problem
    if not problem.world.reactions or problem.world.defending is not None:
        return
    plain, at = with_live_graphs(problem), problem.moves.at[problem.eligible]
    first, last = int(at.min()), problem.world.steps
    early = [first + steps for steps in (1, 2, 3, 5) if last is None or first + steps < last]
    stories = [(last, at >= step) for step in np.unique(at)[::-1]]
    stories += [(deadline, at <= deadline) for deadline in early]
    for deadline, offered in state.within(4 * state.simulation, stories):
        on, among = plain.changed(steps=deadline), problem.eligible[offered]
        worth = on.slopes()
        plan = state.filled(worth, on=on, among=among)
        state.promising += [*plan, *state.leaders(worth, plan[::2], problem.most, on, among=among)]
        yield from (plan, _checked(state, on, worth, among))


def _checked(state: State, on: Problem, worth: Array, among: Array) -> Moves:
    """Greedy on the stand-in, but among its leading moves the true problem decides."""
    problem, plan, passed = state.problem, Moves(), set[int]()
    gains, costs = state.gains(worth, on=on, among=among), problem.moves.costs
    while not state.clock.stop() and len(passed) < 4 * _TRIED + 2 * problem.most:
        leaders = gains.leaders(len(passed) + 2 * _TRIED).tolist()
        moves = [m for m in leaders if m not in passed and costs[m] <= problem.room(plan)][:_TRIED]
        if not moves:
            break
        before, *after = state.merits([plan, *((*plan, move) for move in moves)], 64)[:, 1]
        rates = (np.array(after) - before) / costs[moves]
        passed.update(np.array(moves)[rates < 0].tolist())
        if rates.max() >= 0:
            gains.add(move := moves[rates.argmax()])
            plan += (move,)
    state.account(gains)
    return plan
