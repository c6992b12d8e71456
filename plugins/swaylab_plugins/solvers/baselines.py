"""Plans that ignore the election. A move ranks as the voters that it touches do, added up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Plan, Problem, Solver


def top(problem: Problem, merit: Array, count: int) -> Array:
    """The unprotected voters of highest merit; a tie goes to the lower number."""
    voters = problem.stage.unprotected
    return voters[np.argsort(-merit[voters], kind="stable")[:count]]


def ranked(problem: Problem, merit: Array) -> Array:
    """The eligible moves, by the merit of their voters; a tie goes to the lower number."""
    total = merit if problem.moves.are_seeds else problem.moves.total(merit)
    return problem.eligible[np.argsort(-total[problem.eligible], kind="stable")]


def out_degrees(problem: Problem) -> Array:
    """float[voters]: the neighbors that each voter can pass a message to."""
    network = problem.network
    if not len(problem.protected):
        return network.out_degrees.astype(float)
    return np.bincount(network.tails, ~np.isin(network.heads, problem.protected), network.voters)


def by_degree(problem: Problem) -> Array:
    return problem.fitted(ranked(problem, out_degrees(problem)))


@dataclass(frozen=True)
class Degree(Solver):
    """The voters with the most outgoing arcs, or the ties between them, as far as they fit."""

    any_lever = True

    def solve(self, problem: Problem, context: Context) -> Plan:
        return Plan(by_degree(problem))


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
        return Plan(problem.fitted(ranked(problem, (ranks * network.voters).round(7))))


@dataclass(frozen=True)
class Random(Solver):
    """Moves drawn uniformly at random, as far as they fit."""

    any_lever = True

    def solve(self, problem: Problem, context: Context) -> Plan:
        return Plan(problem.fitted(context.rng.permutation(problem.eligible.copy())))
