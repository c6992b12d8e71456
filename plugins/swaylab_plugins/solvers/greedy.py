"""Algorithm 1 of Wilder and Vorobeychik."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from swaylab import Context, Plan, Problem, Solver
from swaylab_plugins.solvers.simulated import SimulatedGains, small_sample


class Gains(Protocol):
    """A set function h, and the set S that is being grown."""

    def best(self) -> int | None:
        """The voter v with the largest h(S + v) - h(S), or None if that is 0 for all."""

    def add(self, voter: int) -> None: ...


def greedy(h: Gains, budget: int) -> Iterator[int]:
    """The seeds, in the order in which they are picked."""
    for _ in range(budget):
        voter = h.best()
        if voter is None:
            return
        h.add(voter)
        yield voter


def persuaded(problem: Problem) -> Gains:
    """The paper's h: the expected number of persuadable voters reached."""
    if problem.live_arcs:
        return problem.sample.live.coverage()
    return SimulatedGains(problem, lambda outcomes: float(outcomes.persuaded.sum()))


@dataclass(frozen=True)
class Greedy(Solver):
    """The paper's Algorithm 1: keep adding the voter who reaches the most persuadable voters.

    It ignores which rival loses the vote, and plans the same for MOV and POV.
    """

    def scenarios(self, problem: Problem, context: Context) -> int:
        return problem.sample.count if problem.live_arcs else small_sample(problem)

    def solve(self, problem: Problem, context: Context) -> Plan:
        seeds = []
        for voter in greedy(persuaded(problem), problem.budget):
            seeds.append(voter)
            context.progress("Choosing seeds", len(seeds) / problem.budget)
        return Plan(seeds)
