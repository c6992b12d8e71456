"""Sides that choose at once, and mix their plans at random."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.moves import Moves
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError

Role: TypeAlias = Literal["protected", "rivals"]
"""What the voters are whom the attacker's opponent chooses."""


class Mix:
    """Plans, of which each scenario draws one by its chance. They are kept likeliest first."""

    def __init__(self, plans: Iterable[ArrayLike], chances: ArrayLike = 1) -> None:
        given, weights = [frozen(plan, np.int32) for plan in plans], np.ravel(chances).astype(float)
        if len(given) != len(weights) or not (
            (weights >= 0).all() and abs(weights.sum() - 1) < 1e-6
        ):
            raise SwaylabError("A mix needs a chance for each plan, and they must sum to 1.")
        order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        self.plans, self.chances = [given[at] for at in order], frozen(weights[order], float)

    def drawn(self, uniform: Array) -> Array:
        """The place of the plan that each number from 0 to 1 draws."""
        return np.searchsorted(self.chances.cumsum()[:-1], uniform, "right")

    def marginals(self, count: int) -> Array:
        """float[count]: the chance that each move, or voter, is in the plan."""
        weights = self.chances.repeat(list(map(len, self.plans)))
        return np.minimum(np.bincount(np.concatenate(self.plans), weights, count), 1.0)


@dataclass(frozen=True, eq=False)
class Play:
    """The mixes of a world. A side that has none is the one whose plans are scored."""

    role: Role
    attacker: Mix | None = None
    defender: Mix | None = None
    offered: Moves | None = None
    """The defender's moves, if it is the one who plans."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Game:
    """The attacker's mix of moves, and its opponent's of voters. That is the `defender` here."""

    attacker: Mix
    defender: Mix
    gap: float
    """What the best replies that were found still gain against these mixes, both together."""
    in_the_open: Array | None = None
    """The voters whom the defender would choose if the attacker saw its choice."""
    exhausted: bool = False
    interrupted: bool = False
