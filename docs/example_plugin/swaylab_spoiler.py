from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import swaylab


@dataclass(frozen=True)
class Spoiler(swaylab.Attack):
    """A reached voter whose first choice the attacker opposes swaps their top two choices.

    Only the share `credulity` of the voters believe the message.
    """

    credulity: float = 0.5

    def apply(
        self, rankings: swaylab.Array, campaign: swaylab.Campaign, context: swaylab.Context
    ) -> swaylab.Array:
        if not 0 <= self.credulity <= 1:
            raise swaylab.SwaylabError("attack.credulity must lie between 0 and 1.")
        believes = context.rng.random(len(rankings)) < self.credulity
        opposed = (rankings[:, 0] == campaign.target) != campaign.constructive
        swaps = believes & opposed & (rankings[:, 1] >= 0)
        edited = np.array(rankings)
        edited[swaps, 0], edited[swaps, 1] = rankings[swaps, 1], rankings[swaps, 0]
        return edited


@swaylab.hookimpl
def swaylab_register(register: Callable[[str, type[swaylab.Plugin]], None]) -> None:
    register("spoiler", Spoiler)
