"""Campaigns that oppose the attacker's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Campaign, Context, Game, Plugin, Problem, Rival, SwaylabError
from swaylab_plugins.games import DoubleOracle, GameOptions, why_no_game
from swaylab_plugins.named import voters_named


@dataclass(frozen=True)
class NoRival(Rival):
    """The attacker's campaign is the only one."""

    def choose(self, campaign: Campaign, context: Context) -> Array:
        if self.message is not None:
            context.note("rival.message has no effect under rival=none.")
        return np.zeros(0, int)


@dataclass(frozen=True)
class Fixed(Rival):
    """Starts its `message` at the given `seeds`, a list of voter ids.

    The message is for:NAME or against:NAME, and by default opposes the attacker's.
    """

    seeds: tuple[str, ...]

    def choose(self, campaign: Campaign, context: Context) -> Array:
        return voters_named(campaign.network, self.seeds, "rival.seeds")


@dataclass(frozen=True)
class Degree(Rival):
    """Starts its `message` at the `budget` voters with the most outgoing arcs."""

    budget: int = 3

    def __post_init__(self) -> None:
        if self.budget < 0:
            raise SwaylabError(f"rival.budget must be 0 or more, not {self.budget}.")

    def choose(self, campaign: Campaign, context: Context) -> Array:
        return np.argsort(-campaign.network.out_degrees, kind="stable")[: self.budget]


@dataclass(frozen=True)
class Equilibrium(GameOptions, Degree):
    """Plans its `budget` seeds at the same time as the attacker, and both mix their plans.

    `solver`, `gap` and `rounds` are as for defense=equilibrium.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check("rival")

    def play(self, problem: Problem, context: Context) -> Game | None:
        if reason := why_no_game(problem):
            raise SwaylabError(f"rival=equilibrium cannot take this problem: {reason}.")
        if not self.budget:
            return None
        return DoubleOracle(problem, "rivals", self.budget, 1, self).play(
            [problem.world.rivals], context
        )


PLUGINS: dict[str, type[Plugin]] = {
    "none": NoRival,
    "fixed": Fixed,
    "degree": Degree,
    "equilibrium": Equilibrium,
}
