"""The default solver: many starts, local search on the true objective, and a fair choice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

from swaylab import Context, LiveArcs, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.baselines import by_degree
from swaylab_plugins.solvers.clock import Clock, check_limit, running
from swaylab_plugins.solvers.gains import Gauge, gauge, mixes, without_idle_deadline
from swaylab_plugins.solvers.greedy import CUT_SHORT, Persuaded, greedy
from swaylab_plugins.solvers.needs import not_linear
from swaylab_plugins.solvers.reverse import Reverse
from swaylab_plugins.solvers.search import general, linear, messages
from swaylab_plugins.solvers.search.noisy import (
    beyond_live_graphs,
    erratic,
    fits_its_sample,
    reverse_plans,
)
from swaylab_plugins.solvers.search.plans import Plans, Seeds, fittest
from swaylab_plugins.solvers.search.starts import Scout, hinted
from swaylab_plugins.solvers.simulated import small_sample


@dataclass(frozen=True)
class Search(Solver):
    """Local search on the true objective, from the paper's greedy plan and others.

    It picks among its plans on `validation` further scenarios: by default as many as it takes,
    and with 0 on the sample itself. On a sample whose size you set, it never ends below greedy.
    A `time_limit` in seconds or Ctrl-C gives the best plan so far; the limit lets greedy finish.
    """

    time_limit: float | None = None
    validation: int | None = None
    any_lever = True

    def __post_init__(self) -> None:
        check_limit(self.time_limit)
        if self.validation is not None and self.validation < 0:
            raise SwaylabError(f"solver.validation must be 0 or more, not {self.validation}.")

    def scenarios(self, problem: Problem, context: Context) -> int:
        if not isinstance(problem.stage.spread, LiveArcs):
            return small_sample(problem)
        # Sampling error, not the search, is what limits a plan, so buy more where it is cheap.
        cheap = problem.network.voters + problem.network.arcs <= 50_000
        plenty = 4096 if problem.objective.measure == "success" else 2048
        linear_part = not not_linear(problem.holding((), 0) if mixes(problem) else problem)
        return plenty if cheap and linear_part else problem.sample.count

    def solve(self, problem: Problem, context: Context) -> Plan:
        with running(self.time_limit) as clock:
            return Plan(self.plan(problem, context, clock), status=clock.status)

    def plan(self, problem: Problem, context: Context, clock: Clock) -> Seeds:
        plans: Plans | None
        if _few(problem):
            plans = Plans(problem, ())
            plans.add(*_every_plan(problem))
            plans.greedy = plans.best()[0] if problem.sample_given else ()
        else:
            problem = without_idle_deadline(problem)
            judged = problem.course and problem.most and self.validation != 0
            beyond = judged and beyond_live_graphs(problem)
            if (plans := None if beyond else self._climbed(problem, context, clock)) is None:
                found = reverse_plans(Reverse(problem, context), problem, context, clock)
                others = [tuple(by_degree(problem).tolist()), *hinted(problem)]
                context.progress("Comparing plans on fresh scenarios")
                return fittest(problem, [*found, *others], self.validation, favored=True)
        return plans.best()[0] if self.validation == 0 else plans.validated(self.validation)

    def _climbed(self, problem: Problem, context: Context, clock: Clock) -> Plans | None:
        """The plans that swaps find. None if live graphs prove too slow to be worth it."""
        stored = bool(problem.course and problem.most and not problem.stage.timed)
        free, unfitted = stored and self.validation != 0 and not problem.sample_given, []
        way: Gauge | None
        if free and erratic(problem):
            way, stored = Reverse(problem, context), False
            unfitted = reverse_plans(way, problem, context, clock)
        else:
            way = gauge(problem, context)
        paper, first = Persuaded(problem, context, way, exact=False), []
        h = paper()
        for move in greedy(h, problem):
            if free and stored and h.cut_short:
                return None
            first.append(move)
            context.progress("Starting from the greedy plan", len(first) / problem.most)
            if clock.interrupted:
                break
        plans = Plans(problem, tuple(first))
        if not problem.equal_costs:
            plans.add(paper.best_single())
        if not (problem.most and problem.election.kinds) or clock.stop():
            return plans
        if stored:
            # Part of the sample is enough to find the promising plans.
            way = gauge(problem.changed(scenarios=min(problem.sample.count, 1024)), context)
        scout = Scout(problem, way, clock, h, plans.greedy) if way else None
        if scout and mixes(problem):
            messages.improve(plans, scout, problem, context, clock, self.plan)
        elif scout and not not_linear(problem):
            linear.improve(plans, scout, problem, context, clock)
        else:
            general.improve(plans, scout, problem, context, clock)
        if free and stored and not clock.stop():
            if h.cut_short or fits_its_sample(problem, plans.greedy):
                unfitted = reverse_plans(Reverse(problem, context), problem, context, clock)
        elif h.cut_short and way:
            context.note(CUT_SHORT)
        plans.unfitted = [*unfitted, tuple(by_degree(problem).tolist())] if unfitted else []
        return plans


def _few(problem: Problem) -> bool:
    """Whether trying every plan is quicker than searching."""
    moves, most = len(problem.eligible), problem.most
    if most > 10 or moves > 20:
        return False
    plans = sum(comb(moves, size) for size in range(most + 1))
    return plans * max(problem.sample.count, 2048) <= 2**21  # a plan costs time, however few


def _every_plan(problem: Problem) -> Iterator[Seeds]:
    for size in range(problem.most + 1):
        plans = combinations(problem.eligible.tolist(), size)
        yield from (plan for plan in plans if problem.room(plan) >= 0)
