"""Defenses that change the world, and name nobody."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from swaylab import Context, Defense, Problem, SwaylabError
from swaylab_plugins.named import check_share, some

_NO_WEIGHTS = "it acts on the weights, which this diffusion ignores"


@dataclass(frozen=True)
class Policy(Defense):
    """A defense that protects no chosen voters."""

    any_lever, keeps_budget = True, False

    def protect(self, problem: Problem, context: Context) -> Problem:
        if self.budget != Defense.budget or self.spreads:
            context.note("defense.budget and defense.spreads have no effect under a policy.")
        return self.applied(problem, context)

    @abstractmethod
    def applied(self, problem: Problem, context: Context) -> Problem:
        """The problem under this policy."""


@dataclass(frozen=True)
class Friction(Policy):
    """Multiplies every arc's weight by `factor`, and that of any added tie."""

    factor: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        check_share(self.factor, "defense.factor")

    def assumption(self) -> str:
        return f"Friction multiplies every weight by {self.factor:g}, for every campaign."

    def refusal(self, problem: Problem) -> str | None:
        idle = not problem.moves.over_ties.any() and problem.ignores_weights
        return _NO_WEIGHTS if idle else None

    def applied(self, problem: Problem, context: Context) -> Problem:
        if problem.moves.over_ties.any() and problem.ignores_weights:
            context.note("The diffusion ignores the weights, so friction acts only on added ties.")
        return problem.changed(weight_factor=self.factor)


@dataclass(frozen=True)
class ForwardLimit(Policy):
    """Caps forwarding, on average: a voter with d > `limit` arcs has their weights times limit / d.

    Ties that the lever adds are neither counted nor slowed.
    """

    limit: float = 5.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.limit < 0:
            raise SwaylabError(f"defense.limit must be 0 or more, not {self.limit:g}.")

    def assumption(self) -> str:
        return f"A voter forwards any message over at most {self.limit:g} ties, on average."

    def refusal(self, problem: Problem) -> str | None:
        return _NO_WEIGHTS if problem.ignores_weights else None

    def applied(self, problem: Problem, context: Context) -> Problem:
        degrees = problem.network.out_degrees[problem.network.tails]
        return problem.changed(weight_factor=np.minimum(self.limit / degrees, 1))


@dataclass(frozen=True)
class Literacy(Policy):
    """Multiplies the chance of yielding by 1 - `effect`. Voters still pass messages on.

    It teaches those `among`: a share of the voters, or an attribute that is true or 1 for them.
    """

    effect: float = 0.5
    among: str | float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_share(self.effect, "defense.effect")
        check_share(self.among, "defense.among")

    def assumption(self) -> str:
        less = f"{100 * self.effect:g}%"
        return (
            f"Media literacy makes {some(self.among)} {less} less likely to yield, to any campaign."
        )

    def refusal(self, problem: Problem) -> str | None:
        problem.marked(self.among, "defense.among")  # a typo should not wait for the first attack
        return None

    def applied(self, problem: Problem, context: Context) -> Problem:
        taught = problem.marked(self.among, "defense.among")
        return problem.changed(chance=problem.world.chance * (1 - self.effect * taught))
