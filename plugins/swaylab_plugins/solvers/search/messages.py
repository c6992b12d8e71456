"""Several messages, one at a time: beside the others' moves, each is the usual problem."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from swaylab import Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.gains import gauge, slopes
from swaylab_plugins.solvers.greedy import Persuaded, greedy
from swaylab_plugins.solvers.needs import not_linear
from swaylab_plugins.solvers.search import general, linear
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.starts import Scout, hinted

_SEARCHED = 3  # the most messages that get a whole search of their own, or are planned again


def improve(
    plans: Plans,
    scout: Scout,
    problem: Problem,
    context: Context,
    clock: Clock,
    search: Callable[[Problem, Context, Clock], Seeds],
) -> None:
    """Add better plans. Those of the strongest messages alone are among them."""
    context.progress("Mixing messages")
    first = slopes(problem, (), context)
    plans.add(scout.plan((first + slopes(problem, plans.greedy, context)) / 2), *hinted(problem))
    _thin(plans, scout, problem, context, clock)
    alone = [problem.holding((), m) for m in range(problem.election.edits.messages)]
    quick = [_quick(part, context) for part in alone]
    small = problem.validation.first(256).compare([(), plans.best(by_margin=True)[0], *quick])
    mixed, *singly = (ends.guide.mean() - small[0].guide.mean() for ends in small[1:])
    # A search gains much on greedy, but not without limit.
    for message in np.argsort(singly, kind="stable")[::-1][:_SEARCHED]:
        if singly[message] >= 0.7 * max(mixed, *singly):
            plans.add(search(alone[message], context, clock))
    sends, main = problem.moves.sends, int(np.argmax(singly))
    # Of many messages, thinning can drop the wrong one first. So pair the strongest with each.
    for other in np.delete(np.arange(len(alone)), main) if len(alone) > 3 else ():
        if not clock.stop():
            rest = np.flatnonzero((sends != main) & (sends != other))
            plans.add(scout.plan(first, without=rest.tolist()))
    mixtures = [plan for plan in plans.best(by_margin=True) if len(set(sends[list(plan)])) > 1]
    if mixtures and not not_linear(alone[0]):
        best = mixtures[0]
        shares = np.bincount(sends[list(best)])
        # The largest share goes last, since it has the most room to suit the others.
        for message in np.argsort(shares, kind="stable")[-min(_SEARCHED, (shares > 0).sum()) :]:
            own = tuple(move for move in best if sends[move] == message)
            held = tuple(move for move in best if sends[move] != message)
            part = problem.holding(np.array(held, int), int(message))
            found = [held + plan for plan in linear.polished(part, own, context, clock)]
            plans.add(*found)
            best = found[-1]
    # Only this moves the budget from one message to another.
    general.swap(plans, scout.runners_up()[:32], problem, context, clock)


def _thin(plans: Plans, scout: Scout, problem: Problem, context: Context, clock: Clock) -> None:
    """Drop whole messages from the best mixture, while that helps.

    One that works against the others can have many moves, so that no single swap would end it.
    """
    sends, dropped = problem.moves.sends, list[int]()
    best = plans.best(by_margin=True)[0]
    while len(dropped) < problem.election.edits.messages - 2 and best and not clock.stop():
        sent = np.unique(sends[list(best)]).tolist()
        rests = [tuple(move for move in best if sends[move] != message) for message in sent]
        ends = problem.sample.first(256).compare(rests)
        index = int(np.argmax([end.guide.mean() for end in ends]))
        dropped.append(sent[index])
        without = np.flatnonzero(np.isin(sends, dropped)).tolist()
        plans.add(scout.plan(slopes(problem, rests[index], context), without=without))
        before, best = best, plans.best(by_margin=True)[0]
        if best == before:
            break


def _quick(problem: Problem, context: Context) -> Seeds:
    small = problem.changed(scenarios=min(problem.sample.count, 128))
    return tuple(greedy(Persuaded(small, context, gauge(small, context), exact=False)(), small))
