"""Plans that ignore the election. A move ranks as the voters that it touches do, added up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Plan, Problem, Solver


def top(problem: Problem, merit: Array, count: int) -> Array:
    """The unprotected voters of highest merit; among equals, the first."""
    voters = problem.world.unprotected
    return voters[np.argsort(-merit[voters], kind="stable")[:count]]


@dataclass(frozen=True)
class Degree(Solver):
    """The voters with the most outgoing arcs, or the ties between them, as far as they fit."""

    any_lever = True

    def solve(self, problem: Problem, context: Context) -> Plan:
        return Plan(problem.fitted(problem.world.by_degree()))


@dataclass(frozen=True)
class PageRank(Solver):
    """The voters of highest PageRank (damping 0.85) with the arcs reversed: sources, not sinks."""

    any_lever = True

    def solve(self, problem: Problem, context: Context) -> Plan:
        import igraph

        network = problem.network
        arcs = np.column_stack([network.heads, network.tails])
        arcs = arcs[~np.isin(arcs, problem.protected).any(axis=1)]
        ranks = np.array(igraph.Graph(network.voters, arcs, directed=True).pagerank())
        # igraph's own threads leave noise in the last digits, which must not break ties.
        return Plan(problem.fitted(problem.world.ranked((ranks * network.voters).round(7))))


@dataclass(frozen=True)
class Random(Solver):
    """Moves drawn uniformly at random, as far as they fit."""

    any_lever = True

    def solve(self, problem: Problem, context: Context) -> Plan:
        # An order of all moves, so that a defense changes the plan only by those that it bars.
        return Plan(problem.fitted(context.rng.permutation(len(problem.moves))))
