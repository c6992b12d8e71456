"""Levers that hand voters a message."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Campaign, Context, Lever, Moves, Network, SwaylabError


@dataclass(frozen=True)
class Seeds(Lever):
    """A move seeds a voter: the paper's lever.

    `cost` is one number or a voter attribute. `among` names an attribute that is true or 1 for
    those who may be seeded.
    """

    cost: str | float = 1.0
    among: str | None = None
    verb, noun = "pick", "seed"

    def __post_init__(self) -> None:
        if not isinstance(self.cost, str) and self.cost <= 0:
            raise SwaylabError(f"lever.cost must be above 0, not {self.cost:g}.")

    def assumption(self) -> str:
        return f"The attacker may seed {self._offer()}."

    def _offer(self) -> str:
        who = f"any voter marked in the attribute {self.among}" if self.among else "any voter"
        if isinstance(self.cost, str):
            return f"{who}, at the cost in their attribute {self.cost}"
        return who + f", at a cost of {self.cost:g}" * (self.cost != 1)

    def moves(self, campaign: Campaign, context: Context) -> Moves:
        costs, allowed = self.terms(campaign.network)
        return Moves.seeds(campaign.network, costs=costs, allowed=allowed)

    def terms(self, network: Network) -> tuple[Array, Array]:
        """Each voter's cost, and whether they may be approached."""
        allowed = np.broadcast_to(True, network.voters)
        if self.among is not None:
            allowed = network.marks(self.among, "lever.among")
        costs = network.numbers(self.cost, "lever.cost", allowed)
        if (costs > 1e100).any():  # or their sum might overflow
            raise SwaylabError("lever.cost must be at most 1e100.")
        return costs, allowed


@dataclass(frozen=True)
class Messages(Seeds):
    """A move gives one voter one of the `messages`, such as [for:A,against:B], at their cost.

    Messages do not block each other. A voter applies each one that reaches them, in the listed
    order, as the run's attack aimed at that candidate. By default they are for or against the
    target, as the attacker wishes, and the opposite for every other candidate.
    """

    messages: tuple[str, ...] | None = None
    verb, noun = "send", "message"

    def assumption(self) -> str:
        which = f"the messages {', '.join(self.messages)}" if self.messages else "several messages"
        return f"The attacker may send {which} to {self._offer()}."

    def moves(self, campaign: Campaign, context: Context) -> Moves:
        network, (costs, allowed) = campaign.network, self.terms(campaign.network)
        texts = [campaign.saying(text, "lever.messages").message for text in self._texts(campaign)]
        if not texts or len(set(texts)) < len(texts):
            raise SwaylabError("lever.messages must list one or more messages, each of them once.")
        size = 120 * network.voters * len(texts)
        context.reserve(size, "The moves on offer", "Offer fewer messages.")
        voters, sends = np.divmod(np.arange(network.voters * len(texts)), len(texts))
        labels = {
            "voter": np.array(network.ids, object)[voters],
            "message": np.array(texts, object)[sends],
        }
        return Moves(
            network,
            labels,
            reaches=voters,
            costs=costs[voters],
            allowed=allowed[voters],
            messages=texts,
            sends=sends,
        )

    def _texts(self, campaign: Campaign) -> tuple[str, ...]:
        if self.messages is not None:
            return self.messages
        side, target = "against" if campaign.constructive else "for", campaign.target
        others = campaign.candidates[:target] + campaign.candidates[target + 1 :]
        return campaign.message, *(f"{side}:{name}" for name in others)
