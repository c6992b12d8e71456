"""Plans that ignore the election."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Plan, Problem, Solver, SwaylabError, unknown


def top(problem: Problem, merit: Array, count: int) -> Array:
    """The eligible voters of highest merit; a tie goes to the lower number."""
    return problem.eligible[np.argsort(-merit[problem.eligible], kind="stable")[:count]]


def out_degrees(problem: Problem) -> Array:
    """float[voters]: the neighbors that each voter can pass a message to."""
    network = problem.network
    return np.bincount(network.tails, ~np.isin(network.heads, problem.protected), network.voters)


@dataclass(frozen=True)
class Degree(Solver):
    """The voters with the most outgoing arcs."""

    def solve(self, problem: Problem, context: Context) -> Plan:
        return Plan(top(problem, out_degrees(problem), problem.budget))


@dataclass(frozen=True)
class PageRank(Solver):
    """The voters of highest PageRank (damping 0.85) with the arcs reversed: sources, not sinks."""

    def solve(self, problem: Problem, context: Context) -> Plan:
        import igraph

        network = problem.network
        arcs = np.column_stack([network.heads, network.tails])
        arcs = arcs[~np.isin(arcs, problem.protected).any(axis=1)]
        ranks = np.array(igraph.Graph(network.voters, arcs, directed=True).pagerank())
        # igraph's own threads leave noise in the last digits, which must not break ties.
        return Plan(top(problem, (ranks * network.voters).round(7), problem.budget))


@dataclass(frozen=True)
class Random(Solver):
    """Voters drawn uniformly at random."""

    def solve(self, problem: Problem, context: Context) -> Plan:
        return Plan(context.rng.permutation(problem.eligible.copy())[: problem.budget])


@dataclass(frozen=True)
class Fixed(Solver):
    """Scores the given `seeds`, a list of voter ids, whatever the budget."""

    seeds: tuple[str, ...]
    keeps_budget = False

    def solve(self, problem: Problem, context: Context) -> Plan:
        number = {name: voter for voter, name in enumerate(problem.network.ids)}
        voters: dict[int, None] = {}
        for name in self.seeds:
            if name not in number:
                raise unknown("voter in solver.seeds", name, number)
            if number[name] in voters:
                raise SwaylabError(f"solver.seeds lists '{name}' twice.")
            voters[number[name]] = None
        seeds = np.array(list(voters), int)
        if lost := int(np.isin(seeds, problem.protected).sum()):
            context.note(f"{lost:,} of the given seeds are protected, and were left out.")
        return Plan(seeds[~np.isin(seeds, problem.protected)])
