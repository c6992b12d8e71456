from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import swaylab


@dataclass(frozen=True)
class Spoiler(swaylab.Attack):
    """A reached voter whose first choice the attacker opposes swaps their top two choices.

    Each believes the message with probability `credulity`, drawn afresh in every scenario.
    """

    credulity: float = 0.5

    def __post_init__(self) -> None:
        if not 0 <= self.credulity <= 1:
            raise swaylab.SwaylabError("attack.credulity must lie between 0 and 1.")

    def apply(
        self, rankings: swaylab.Array, campaign: swaylab.Campaign, context: swaylab.Context
    ) -> swaylab.Lottery:
        opposed = (rankings[:, 0] == campaign.target) != campaign.constructive
        swaps = opposed & (rankings[:, 1] >= 0)
        edited = np.array(rankings)
        edited[swaps, 0], edited[swaps, 1] = rankings[swaps, 1], rankings[swaps, 0]
        return swaylab.Lottery((self.credulity, edited))


@dataclass(frozen=True)
class Broadcast(swaylab.Lever):
    """A move buys a channel, which reaches each member of its audience with probability `p`.

    The voter attribute `channel` says who follows which. It costs `price` for each follower.
    """

    channel: str = "community"
    p: float = 0.05
    price: float = 0.01
    verb, noun = "buy", "channel"

    def moves(self, campaign: swaylab.Campaign, context: swaylab.Context) -> swaylab.Moves:
        follows = campaign.network.texts(self.channel, "lever.channel", needed=False)
        names = sorted(set(follows) - {""})
        audiences = [np.flatnonzero(follows == name) for name in names]
        costs = [self.price * len(audience) for audience in audiences]
        return swaylab.Moves(
            campaign.network, {"channel": names}, reaches=audiences, chance=self.p, costs=costs
        )


@swaylab.hookimpl
def swaylab_register(register: Callable[[str, type[swaylab.Plugin]], None]) -> None:
    register("spoiler", Spoiler)
    register("broadcast", Broadcast)
