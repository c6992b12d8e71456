"""The default solver: many starts, local search on the true objective, and a fair choice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

from swaylab import Context, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.clock import Clock, check_limit, running
from swaylab_plugins.solvers.greedy import CUT_SHORT, greedy, persuaded
from swaylab_plugins.solvers.needs import not_linear
from swaylab_plugins.solvers.search import general, linear
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.starts import Scout
from swaylab_plugins.solvers.simulated import small_sample


@dataclass(frozen=True)
class Search(Solver):
    """Local search on the true objective, from the paper's greedy plan and others.

    On its sample it never ends below greedy. It picks among its plans on `validation` further
    scenarios: by default as many as the sample, and with 0 on the sample itself. A `time_limit`
    in seconds or Ctrl-C gives the best plan so far; the limit lets greedy finish first.
    """

    time_limit: float | None = None
    validation: int | None = None

    def __post_init__(self) -> None:
        check_limit(self.time_limit)
        if self.validation is not None and self.validation < 0:
            raise SwaylabError(f"solver.validation must be 0 or more, not {self.validation}.")

    def scenarios(self, problem: Problem, context: Context) -> int:
        if not_linear(problem):
            return problem.sample.count if problem.live_arcs else small_sample(problem)
        # Sampling error, not the search, is what limits a plan, so buy more where it is cheap.
        cheap = problem.network.voters + problem.network.arcs <= 50_000
        plenty = 4096 if problem.objective.measure == "success" else 2048
        return plenty if cheap else problem.sample.count

    def solve(self, problem: Problem, context: Context) -> Plan:
        with running(self.time_limit) as clock:
            return Plan(self.plan(problem, context, clock), status=clock.status)

    def plan(self, problem: Problem, context: Context, clock: Clock) -> Seeds:
        first: list[int] = []
        h = persuaded(problem)
        for voter in greedy(h, problem.budget):
            first.append(voter)
            context.progress("Starting from the greedy plan", len(first) / problem.budget)
            if clock.interrupted:
                break
        plans = Plans(problem, tuple(first))
        if _few(problem):
            plans.add(*_every_plan(problem))
        elif problem.budget and problem.election.kinds and not clock.stop():
            scout = Scout(problem, h, plans.greedy, clock) if problem.live_arcs else None
            if scout is None or not_linear(problem):
                general.improve(plans, scout, problem, context, clock)
            else:
                linear.improve(plans, scout, problem, context, clock)
        if h.cut_short and problem.live_arcs:
            context.note(CUT_SHORT + " For MOV on such a network, solver=ris can plan better.")
        if self.validation == 0:
            return plans.best()[0]
        return plans.validated(problem.changed(scenarios=self.validation))


def _few(problem: Problem) -> bool:
    """Whether trying every plan is quicker than searching."""
    voters, budget = len(problem.eligible), problem.budget
    if budget > 10 or voters > 20:
        return False
    return sum(comb(voters, size) for size in range(budget + 1)) * problem.sample.count <= 2**21


def _every_plan(problem: Problem) -> Iterator[Seeds]:
    for size in range(problem.budget + 1):
        yield from combinations(problem.eligible.tolist(), size)
