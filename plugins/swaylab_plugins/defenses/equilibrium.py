from __future__ import annotations

from dataclasses import dataclass

from swaylab import Context, Defense, Game, Problem
from swaylab_plugins.defenses.best_response import in_the_open
from swaylab_plugins.games import DoubleOracle, GameOptions, why_no_game


@dataclass(frozen=True)
class Equilibrium(GameOptions, Defense):
    """Protects voters in secret, by a mix of plans that the attacker knows, but not its draw.

    A move on a protected voter is paid for, and does nothing. `solver` finds the defender's
    replies, and the run's solver the attacker's. The game ends when those gain less than the share
    `gap` of MOV, or half that of POV; or else after `rounds`.
    """

    any_lever = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check("defense")

    def refusal(self, problem: Problem) -> str | None:
        return why_no_game(problem)

    def protect(self, problem: Problem, context: Context) -> Game:
        first = in_the_open(self, problem, context)
        game = DoubleOracle(problem, "protected", self.budget, self.costs(problem), self)
        return game.play([first], context)
