"""The default solver: starts, improve, choose. Shortcuts propose, and the true problem decides."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import comb

from swaylab import Clock, Context, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.greedy import Greedy
from swaylab_plugins.solvers.needs import check_limit, not_linear
from swaylab_plugins.solvers.search import improve, starts
from swaylab_plugins.solvers.search.choose import choose
from swaylab_plugins.solvers.search.stand_ins import with_few_spreads, with_live_graphs
from swaylab_plugins.solvers.search.state import Effort, State

_QUICK = 5000  # the work of a scenario, below which simulating thousands of plans is no burden
_SMALL = 50_000  # voters and arcs


@dataclass(frozen=True)
class Search(Solver):
    """Local search on the true objective, from the paper's greedy plan and many others.

    `effort` scales all of its work, and a search that ran out says so. It picks among its plans on
    `validation` further scenarios: by default as many as it takes, and with 0 on the sample itself.
    On a sample whose size you set, it never ends below greedy, up to three million voters and arcs.
    A `time_limit` in seconds or Ctrl-C gives the best plan so far; the limit lets greedy finish.
    """

    time_limit: float | None = None
    validation: int | None = None
    effort: float = 1.0
    any_lever = True

    def __post_init__(self) -> None:
        check_limit(self.time_limit)
        if self.validation is not None and self.validation < 0:
            raise SwaylabError(f"solver.validation must be 0 or more, not {self.validation}.")
        if not 0 < self.effort <= 1000:
            raise SwaylabError(
                f"solver.effort must be above 0 and at most 1,000, not {self.effort:g}."
            )

    def scenarios(self, problem: Problem, context: Context) -> int:
        # Sampling error, not the search, is what limits a plan, so buy more where it is cheap.
        problem = with_few_spreads(problem)
        sample, count = problem.sample, problem.sample.count
        if not sample.random:
            return 64
        if not sample.has_estimator and sample.work > _QUICK:
            count = Greedy().scenarios(problem, context)
        elif problem.world.size <= _SMALL and not not_linear(problem.holding((), 0)):
            count = 4096 if problem.objective.measure == "success" else 2048
        count = sample.within(Effort.ranking, count)
        return 64 * max(round(count * self.effort**0.5 / 64), 1)

    def solve(self, problem: Problem, context: Context) -> Plan:
        with Clock(self.time_limit) as clock:
            return self.plan(problem, context, clock)

    def draft(self, problem: Problem, context: Context) -> Plan | None:
        inherited = type(self).solve is not Search.solve  # a subclass may plan quite otherwise
        if inherited or _few(problem, self.effort) or not problem.election.kinds:
            return None
        problem = with_few_spreads(problem)
        if not problem.sample.has_estimator:
            problem = with_live_graphs(problem)
        with Clock(None) as clock:
            search = partial(self.plan, context=context, clock=clock)
            state = State(problem, context, clock, Effort.times(self.effort), None, search)
            return Plan(starts.drafted(state), status=clock.status)

    def plan(self, problem: Problem, context: Context, clock: Clock) -> Plan:
        """As `solve`, on the caller's clock."""
        problem = with_few_spreads(problem)
        search = partial(self.plan, context=context, clock=clock)
        state = State(problem, context, clock, Effort.times(self.effort), self.validation, search)
        if _few(problem, self.effort):
            sizes, moves = range(problem.most + 1), problem.eligible.tolist()
            plans = (plan for size in sizes for plan in combinations(moves, size))
            state.add(*(plan for plan in plans if problem.room(plan) >= 0))
            state.floor = state.best()[0]
        else:
            starts.propose(state)
            improve.improve(state)
        return Plan(choose(state), status=clock.status, exhausted=state.exhausted)


def _few(problem: Problem, effort: float) -> bool:
    """Whether trying every plan is quicker than searching."""
    moves, most = len(problem.eligible), problem.most
    if most > 10 or (moves > 20 and most):
        return False
    plans = sum(comb(moves, size) for size in range(most + 1))
    return plans * max(problem.sample.count, 2048) <= 2**21 * effort or not most
