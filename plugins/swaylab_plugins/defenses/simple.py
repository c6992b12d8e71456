"""Defenses that ignore the attacker."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Defense, Problem
from swaylab_plugins.solvers.baselines import out_degrees, top


@dataclass(frozen=True)
class NoDefense(Defense):
    """Nobody is protected, whatever the `budget`."""

    def protect(self, problem: Problem, context: Context) -> Array:
        if self.budget not in (0, NoDefense().budget):
            context.note("defense.budget has no effect under defense=none.")
        return np.zeros(0, int)


@dataclass(frozen=True)
class Random(Defense):
    """Protects `budget` voters drawn uniformly at random."""

    def protect(self, problem: Problem, context: Context) -> Array:
        return context.rng.permutation(problem.eligible.copy())[: self.budget]


@dataclass(frozen=True)
class Degree(Defense):
    """Protects the `budget` voters with the most outgoing arcs."""

    def protect(self, problem: Problem, context: Context) -> Array:
        return top(problem, out_degrees(problem), self.budget)
