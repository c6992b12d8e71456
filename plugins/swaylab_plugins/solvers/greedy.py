"""Algorithm 1 of Wilder and Vorobeychik."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from swaylab import Array, Context, Plan, Problem, Solver
from swaylab_plugins.solvers.simulated import SimulatedGains, small_sample

CUT_SHORT = (
    "To keep the time in bounds, greedy steps compared only the most promising voters, so the "
    "paper's guarantees may not hold."
)


class Gains(Protocol):
    """A set function h, and the set S that is being grown."""

    work: int
    cut_short: bool

    def best(self) -> int | None:
        """The voter v with the largest h(S + v) - h(S), or None if that is 0 for all."""

    def add(self, voter: int) -> None: ...

    def leaders(self, count: int) -> Array:
        """Voters with large gains."""


def greedy(h: Gains, budget: int) -> Iterator[int]:
    """The seeds, in the order in which they are picked."""
    for _ in range(budget):
        voter = h.best()
        if voter is None:
            return
        h.add(voter)
        yield voter


def persuaded(problem: Problem, exact: bool = False) -> Gains:
    """The paper's h: the expected number of persuadable voters reached."""
    if problem.live_arcs:
        return problem.sample.live.coverage(exact=exact)
    return SimulatedGains(problem, lambda outcomes: float(outcomes.persuaded.sum()), exact)


@dataclass(frozen=True)
class Greedy(Solver):
    """The paper's Algorithm 1: keep adding the voter who reaches the most persuadable voters.

    It ignores which rival loses the vote, and plans the same for MOV and POV. Where a step would
    take very long, it compares only the most promising voters and says so, unless `exact`.
    """

    exact: bool = False

    def scenarios(self, problem: Problem, context: Context) -> int:
        return problem.sample.count if problem.live_arcs else small_sample(problem)

    def solve(self, problem: Problem, context: Context) -> Plan:
        seeds, h = [], persuaded(problem, self.exact)
        for voter in greedy(h, problem.budget):
            seeds.append(voter)
            context.progress("Choosing seeds", len(seeds) / problem.budget)
        if h.cut_short:
            context.note(CUT_SHORT + " To compare all, which is slow, set solver.exact=true.")
        return Plan(seeds)
