"""Algorithm 1 of Wilder and Vorobeychik."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, LiveArcs, Outcomes, Plan, Problem, Solver
from swaylab_plugins.solvers.gains import Gains, Gauge, gauge, slopes, without_idle_deadline
from swaylab_plugins.solvers.simulated import SimulatedGains, small_sample

CUT_SHORT = (
    "To keep the time in bounds, greedy steps compared only the most promising voters, so the "
    "paper's guarantees may not hold."
)


def greedy(h: Gains, problem: Problem, start: Sequence[int] = ()) -> Iterator[int]:
    """The moves that fill `start` up to the budget, in the order in which they are picked."""
    for move in start:
        h.add(move)
    room, costs = problem.room(start), problem.moves.costs
    for _ in range(problem.most - len(start)):
        best = h.best() if problem.equal_costs else h.best(room)
        if best is None:
            return
        h.add(best)
        room -= costs[best]
        yield best


class Persuaded:
    """The paper's h: the expected number of voters persuaded, and of those kept from a rival.

    Where the lever has messages of its own, an edit counts as it moves the margin.
    """

    def __init__(self, problem: Problem, context: Context, way: Gauge | None, exact: bool) -> None:
        self._problem, self._way, self._exact = problem, way, exact
        self._own_aim = problem.moves.messages in ((), (problem.election.campaign.message,))
        self.worth: Array = problem.election.sides.astype(float)
        if way and not self._own_aim:
            self.worth = slopes(problem, (), context)

    def __call__(self, among: Array | None = None, per_cost: bool = True) -> Gains:
        if self._way:
            return self._way(self.worth, among, per_cost)
        return SimulatedGains(self._problem, self.merit, self._exact, among, per_cost)

    def merit(self, outcomes: Outcomes) -> float:
        counted = self._own_aim and not self._problem.election.contested
        return float((outcomes.persuaded if counted else outcomes.guide).sum())

    def best_single(self) -> tuple[int, ...]:
        """The best move whatever its cost, and what else then fits.

        Going by gain for cost can spend a little, and then not afford the one move that matters.
        """
        affordable = np.flatnonzero(self._problem.moves.costs <= self._problem.room(()))
        move = self(affordable, per_cost=False).best()
        return () if move is None else (move, *greedy(self(), self._problem, [move]))


@dataclass(frozen=True)
class Greedy(Solver):
    """The paper's Algorithm 1: keep adding the move that reaches the most persuadable voters.

    It ignores which rival loses the vote, and plans the same for MOV and POV. With costs, it goes
    by gain for cost, and also tries starting from the best single move. Where a step would take
    very long, it compares only the most promising voters and says so, unless `exact`.
    """

    exact: bool = False
    any_lever = True

    def scenarios(self, problem: Problem, context: Context) -> int:
        live = isinstance(problem.stage.spread, LiveArcs)
        return problem.sample.count if live else small_sample(problem)

    def solve(self, problem: Problem, context: Context) -> Plan:
        problem = without_idle_deadline(problem)
        paper = Persuaded(problem, context, gauge(problem, context, self.exact), self.exact)
        plan, h = [], paper()
        for move in greedy(h, problem):
            plan.append(move)
            context.progress("Choosing greedily", len(plan) / problem.most)
        if h.cut_short:
            context.note(CUT_SHORT + " To compare all, which is slow, set solver.exact=true.")
        if problem.equal_costs:
            return Plan(plan)
        plans = plan, paper.best_single()
        by_cost, by_gain = map(paper.merit, problem.sample.compare(plans))
        return Plan(plans[by_gain > by_cost])
