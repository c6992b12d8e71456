"""Step 2: local search on the true objective, in rounds, until one finds little."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, count, islice, zip_longest

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.needs import not_linear
from swaylab_plugins.solvers.search import bundles, simulated
from swaylab_plugins.solvers.search.state import Moves, State
from swaylab_plugins.solvers.search.table import Pool

_LITTLE = 0.004  # of all that has been gained so far: a round that adds less is the last
_FEW = 100  # moves, which can all be tried
_FEWEST, _MOST = 12, 96  # moves on a shortlist for simulated swaps
_REFILLS = 20  # in a round, for each round that the effort allows
_WIDTHS = 1.0, 0.4, 0.15  # of the smoothed step to victory, in standard deviations of the margin


def improve(state: State) -> None:
    problem = state.problem
    if state.won or not problem.election.kinds:
        return
    slow = 64 * (problem.most + _FEWEST) * problem.sample.least_work > state.simulation
    if slow or (state.fresh and problem.world.size > state.effort.size):
        state.exhausted = True
        return
    nothing = state.merits([()], 1024)[0]
    for turn in state.within(2 * state.simulation, count()):
        if turn >= state.effort.rounds:
            state.exhausted = True
            break
        state.context.progress("Swapping moves", turn / state.effort.rounds)
        before, leading = state.level, state.best(by_margin=True)
        # The first round gives each kind of start its chance, and plain greedy on the pool too.
        others = leading[1:2] if turn else [*leading[1:2], *state.best(state.ideas, by_margin=True)]
        swaps(state, list(dict.fromkeys([leading[0], *others]))[:4] + [()] * (not turn))
        state.finalists += state.best()[:1]
        little = _LITTLE * (state.level - nothing).clip(0)
        if widths := _widths(problem, state.best()[0]):  # a chance is noisy, but a margin is not
            little = np.array([np.inf, min(little[1], 10 * _LITTLE * widths[0])])
        if (state.level - before <= little).all():
            break


def swaps(state: State, starts: Sequence[Moves]) -> None:
    """Swap from these starts: exactly if leads add up over voters, or else by simulation."""
    problem, best = state.problem, starts[0]
    if not not_linear(problem):
        _exact(state, state.sketch(), starts, _widths(problem, best))
        return
    if not problem.sample.has_estimator:
        few = state.promising and len(problem.eligible) <= _FEW  # a stand-in may overlook some
        moves = problem.eligible.tolist() if few else sorted({*state.promising})
        simulated.swaps(state, starts, [*zip(moves)] or bundles.screened(state, best))
        return
    sends = problem.moves.sends
    shares = np.bincount(sends[list(best)])
    if not not_linear(problem.holding((), 0)):
        # Beside the others' moves, each message is the usual problem. The largest share goes last.
        for message in [m for m in np.argsort(shares, kind="stable")[-3:] if shares[m]]:
            held = tuple(move for move in best if sends[move] != message)
            own = tuple(move for move in best if sends[move] == message)
            part = state.sketch(problem=problem.holding(np.array(held, int), int(message)))
            best = _exact(state, part, [own], _widths(part, own), held)[-1]
    if problem.election.leads is None and problem.coverage:
        refills(state, 4 * state.effort.greedy, _REFILLS * state.effort.rounds)
    size = int(np.clip(state.simulation / 512 / problem.sample.least_work, _FEWEST, _MOST))
    moves = [*shortlist(state, state.sketch(), best, size), *chain(*starts)]
    singles = [*zip(dict.fromkeys(moves))]
    if problem.world.spread.submodular:
        if problem.moves.rewire and not problem.coverage:
            overfills(state)
        simulated.swaps(state, starts, singles)
    else:  # seeds, too, may pay only together
        simulated.swaps(state, starts, [*sorted(singles), *bundles.together(state, best)])
        refills(state, state.simulation, 2 * state.effort.rounds)


def refills(state: State, work: float, tries: float) -> None:
    """Drop a random part of the best plan, and fill it up on a worth that is somewhat random too.

    Where the rule has steps, the guide misses some, and it takes several moves to get over one.
    """
    problem, rng = state.problem, state.context.rng
    worth = problem.slopes(state.best()[0])
    for _ in state.within(work, range(int(tries)), vital=False):
        kept = _thinned(state.best()[0], rng)
        blurred = worth * rng.lognormal(0, 0.7, len(worth))
        state.add(state.filled(blurred, kept, on=state.sketch(256), rough=True))


def overfills(state: State) -> None:
    """Go far over the budget with moves that lack a partner, and with their partners. Then prune.

    A swap takes in one move at a time, and so never begins a chain of ties, nor gives one up.
    Later tries therefore drop a random part of the plan first.
    """
    problem, rng, size = state.problem, state.context.rng, min(state.problem.most, 32)
    for turn in state.within(state.simulation, range(int(state.effort.rounds)), vital=False):
        best = state.best(by_margin=True)[0]
        worth, kept = problem.slopes(best), _thinned(best, rng) if turn > 1 else best
        hopeful = state.leaders(worth, kept, size, others=0.2 if turn % 2 else 0.05)
        gains = state.gains(worth, (*kept, *hopeful))
        partners = tuple(islice(gains.greedy(problem.room(())), size))
        state.account(gains)
        state.add(simulated.pruned(state, (*kept, *hopeful, *partners)))


def _thinned(plan: Moves, rng: np.random.Generator) -> Moves:
    part = rng.uniform(0.1, 0.5)
    return tuple(move for move in plan if rng.random() > part)


def shortlist(state: State, problem: Problem, plan: Moves, size: int) -> list[int]:
    """Moves that might improve the plan, by its own worth and by each near opponent's, in turn.

    A stand-in adds little beside the move that it would replace, so half the plan is left out too.
    """
    worth, election = problem.slopes(plan), problem.election
    views = [(worth, plan[::2]), (worth, plan[1::2]), (worth, plan)]
    if election.leads is not None and len(near := _near(state, problem, [plan])) > 1:
        views += [(election.leads.effects[:, opponent], plan) for opponent in near]
    on = state.sketch(problem=problem)
    lists = [
        state.leaders(*view, size, on)
        for view in chain(views[:1], state.within(state.effort.greedy, views[1:], vital=False))
    ]
    in_turn = dict.fromkeys(move for moves in zip_longest(*lists) for move in moves)
    return [move for move in in_turn if move is not None and move not in plan][:size]


def _exact(
    state: State, problem: Problem, starts: Sequence[Moves], widths: list[float], held: Moves = ()
) -> list[Moves]:
    """Improve each start, among a shortlist that is made for the first.

    It climbs the margin in place of the widest step, and then the narrower ones.
    """
    stages, most = [0.0, *widths[1:]], problem.most
    size = int(min(32 + 4 * most, 128 + 2 * most, 640) * state.effort.shortlist / 640)
    others = [*shortlist(state, problem, starts[0], max(size, 1))]
    others += [move for plan in state.best(by_margin=True)[:5] for move in plan if not held]
    moves = np.intersect1d([*others, *(m for start in starts for m in start)], problem.eligible)
    if state.clock.stop():
        return state.add(held + starts[0])
    pool = Pool(problem, moves.astype(int), _near(state, problem, starts), state.context)
    climbs = state.context.map(
        lambda start: pool.climb(start, stages, state.clock, state.effort.table), starts
    )
    found = [held + plan for plans in climbs for plan in plans]
    state.exhausted |= pool.exhausted
    return state.add(*found)


def _near(state: State, problem: Problem, plans: Sequence[Moves]) -> Array:
    """The opponents who, under one of the plans, now and then come near to setting the margin."""
    election = problem.election
    assert election.leads is not None
    ends = problem.sample.first(256).compare(plans)
    scores = np.delete([own.scores for own in ends], election.target, axis=2)
    behind = np.quantile(scores.max(axis=2, keepdims=True) - scores, 0.05, axis=1).min(axis=0)
    near = behind <= max(5 * np.abs(election.leads.effects).max() * election.unit, behind.min())
    return np.argsort(behind, kind="stable")[: min(near.sum(), int(state.effort.opponents))]


def _widths(problem: Problem, plan: Moves) -> list[float]:
    if problem.objective.measure != "success" or not problem.election.count.has_scores:
        return []
    spread = float(problem.sample.first(1024).outcomes(plan).margin.std())
    return [spread * width for width in _WIDTHS if spread]
