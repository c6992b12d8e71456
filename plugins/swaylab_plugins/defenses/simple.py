"""Defenses that ignore the attacker."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from swaylab import Array, Context, Defense, Problem
from swaylab_plugins.named import voters_named
from swaylab_plugins.solvers.baselines import top


@dataclass(frozen=True)
class NoDefense(Defense):
    """Nobody is protected, whatever the `budget`."""

    any_lever = True

    @property
    def protects_anybody(self) -> bool:
        return False

    def protect(self, problem: Problem, context: Context) -> Array:
        if self.budget not in (0, NoDefense().budget):
            context.note("defense.budget has no effect under defense=none.")
        if self.spreads:
            context.note("defense.spreads has no effect under defense=none.")
        return np.zeros(0, int)


@dataclass(frozen=True)
class Random(Defense):
    """Protects `budget` voters drawn uniformly at random."""

    any_lever = True

    def protect(self, problem: Problem, context: Context) -> Array:
        return self.fitted(problem, context.rng.permutation(problem.world.unprotected))


@dataclass(frozen=True)
class Degree(Defense):
    """Protects the `budget` voters with the most outgoing arcs."""

    any_lever = True

    def protect(self, problem: Problem, context: Context) -> Array:
        return self.fitted(problem, top(problem, problem.world.degrees, problem.network.voters))


@dataclass(frozen=True)
class Fixed(Defense):
    """Protects the given `voters`, a list of ids, whatever the `budget`."""

    voters: tuple[str, ...] = field(kw_only=True)
    any_lever, keeps_budget = True, False

    def refusal(self, problem: Problem) -> str | None:
        self.protect(problem, Context())  # a mistyped id should not wait for the first attack
        return None

    def protect(self, problem: Problem, context: Context) -> Array:
        return voters_named(problem.network, self.voters, "defense.voters")
