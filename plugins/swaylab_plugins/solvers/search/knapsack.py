"""Starts that split the budget among groups, as a knapsack: among districts, or among prices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.search.state import Moves, State

Group = TypeVar("Group")
_LAST = 4  # opponents, among whom the order of dropping out is worth changing
_UNITS = 2520  # into which the budget is divided; all numbers up to 10 divide it


def far_slopes(problem: Problem, plan: Moves) -> Array:
    """float[classes]: the most that an edit is worth on average, over any number of them."""
    if problem.election.leads is not None:
        return problem.slopes(plan)
    largest = problem.election.counts(problem.world.unprotected).max(initial=1)
    unit = problem.election.unit
    steps = unit * np.unique(np.geomspace(1, max(largest / unit, 1), 6).round())
    signs = _signs(problem)
    return np.asarray(signs * np.max([signs * problem.slopes(plan, step=x) for x in steps], axis=0))


def _signs(problem: Problem) -> Array:
    """float[classes]: -1 for a rival's edits, of which the attacker can only have fewer."""
    return np.where(problem.election.can_only_fall, -1.0, 1.0)


def across_districts(state: State) -> Iterator[Moves]:
    """A move is wasted unless its district flips, so price each, the most promising first."""
    problem, election = state.problem, state.problem.election
    if election.districts is None:
        return
    count = len(election.districts.names)
    scenarios = int(np.clip(state.effort.greedy / count / problem.world.size // 16, 1, 16)) * 64
    # A seed that reaches into every district would be counted in each. So take all or none.
    giants, signs = _giant_seeds(state, count), _signs(problem)
    among = np.setdiff1d(problem.eligible, giants) if giants else None
    for base in dict.fromkeys([giants, ()]):
        worth, promise = signs * (signs * far_slopes(problem, base)).clip(0), np.zeros(count)
        np.maximum.at(promise, election.district_of, signs * worth)
        order = np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]

        def plan(district: int, base: Moves = base, worth: Array = worth) -> Moves:
            own = worth * (election.district_of == district)
            return state.filled(own, base, on=state.sketch(scenarios), among=among, rough=True)

        for found in _packed(state, base, order, plan):
            yield state.filled(problem.slopes(found), found)


def across_candidates(state: State) -> Iterator[Moves]:
    """A few votes from or for the right opponent can decide much: who drops out, or who falls under
    a threshold. So price the votes of each, among all candidates and among the last few.
    """
    problem, election = state.problem, state.problem.election
    if election.leads or (election.districts and not election.districts.share):
        return
    opponents, usual = election.contenders(), far_slopes(problem, ())
    fields: list[list[int] | None] = [None]
    if not election.count.has_scores:
        last = [opponents[-size:] for size in range(2, min(len(opponents), _LAST + 1))]
        fields = [*last, None]
    for field in state.within(state.simulation / 2, fields * (len(opponents) > 1)):
        if (moved := election.by_candidate(field and [*field, election.target])) is None:
            return
        plans = dict[tuple[int, int], Moves]()

        def plan(story: tuple[int, int], moved: Array = moved, plans: Any = plans) -> Moves:
            plans[story] = state.filled(
                story[1] * moved[:, story[0]], on=state.sketch(256), rough=True
            )
            return Moves(plans[story])

        gains = (moved[election.can_rise], -moved[election.can_fall])
        stories = [
            (c, sign)
            for c in (field or opponents)[::-1]
            for sign in (-1, 1)
            if any((sign * own[:, c] > 0).any() for own in gains)
        ]
        found = list(
            _packed(state, (), stories[: None if election.count.has_scores else 2 * _LAST], plan)
        )
        yield from plans.values()
        for start in dict.fromkeys(found):
            yield from (state.filled(worth, start) for worth in (problem.slopes(start), usual))


def across_prices(state: State) -> Iterator[Moves]:
    """The best buys may leave much of the budget unused, where lesser ones would fill it."""
    problem = state.problem
    if problem.equal_costs:
        return
    moves = problem.eligible[problem.moves.costs[problem.eligible] <= problem.room(())]
    costs, worth = problem.moves.costs[moves], problem.slopes(state.best(by_margin=True)[0])
    # Prices within an eighth of each other form a group, unless fewer of the dearer ones fit.
    groups = 9 * np.round(6 * np.log2(costs)) + np.minimum(problem.room(()) // costs, 8)

    def plan(group: float) -> Moves:
        return state.filled(worth, on=state.sketch(256), among=moves[groups == group], rough=True)

    for found in _packed(state, (), np.unique(groups)[::-1], plan):
        yield state.filled(worth, found)


def _giant_seeds(state: State, districts: int) -> Moves:
    """Greedy's first moves, as long as they start cascades that are large in every district."""
    starts = [state.floor[:size] for size in range(min(len(state.floor), 16) + 1)]
    reached = [ends.persuaded.mean() for ends in state.outcomes(starts, 128)]
    return state.floor[
        : int(
            np.cumprod(np.diff(reached) > max(districts / 2, 2) * state.problem.election.unit).sum()
        )
    ]


def _packed(
    state: State, base: Moves, groups: Iterable[Group], plan: Callable[[Group], Moves]
) -> Iterator[Moves]:
    """`base` with the first few moves of each group's plan, as if their gains added up."""
    problem, options, gains = state.problem, list[list[Moves]](), list[Array]()
    scenarios = 192 if problem.sample.work < (2000 if problem.election.districts else 5e4) else 64

    def scored(parts: list[Moves]) -> list[tuple[float, float]]:
        """The mean margin, or the guide under a rule without any, and the mean guide."""
        outcomes = state.outcomes([base + part for part in parts], scenarios)
        return [
            (np.where(np.isnan(x.margin), x.guide, x.margin).mean(), x.guide.mean())
            for x in outcomes
        ]

    for group in state.within(state.simulation, groups):
        own = plan(group)[len(base) :]
        none, whole = scored([(), own])
        sizes, ends = list(_sizes(len(own))) if whole[0] > none[0] else [], [none]
        # Once a part gains all that the whole does, larger parts are of no use.
        while len(ends) < len(sizes) and ends[-1][0] < whole[0]:
            ends += scored([own[:size] for size in sizes[len(ends) : len(ends) + 6]])
        options.append([own[:size] for size in sizes[: len(ends)] or [0]])
        gains.append(np.array(ends) - none)
    room = problem.room(base)
    units = _UNITS if problem.moves.priced or room > _UNITS else int(room)
    for near_misses in (
        (1e-3, 0.25) if units and problem.election.leads is None else (1,) * bool(units)
    ):
        best, choices = np.zeros(units + 1), []  # by the budget spent
        for own_options, own_gains in zip(options, gains, strict=True):
            costs = [int(np.ceil(problem.cost(x) / room * units)) for x in own_options]
            table = np.full((len(costs), units + 1), -np.inf)
            for row, cost, gain in zip(table, costs, own_gains @ [1, near_misses], strict=True):
                row[cost:] = best[: max(units + 1 - cost, 0)] + gain
            best = table.max(axis=0)
            choices.append((own_options, costs, table.argmax(axis=0)))
        found, left = base, units
        for own_options, costs, choice in reversed(choices):
            found, left = found + own_options[choice[left]], left - costs[choice[left]]
        yield tuple(problem.fitted(list(dict.fromkeys(found))).tolist())


def _sizes(most: int) -> Iterator[int]:
    """From 0 to `most`: every size at first, and then ever fewer."""
    size = 0
    while size < most:
        yield size
        size += 1 + size // 12
    yield most
