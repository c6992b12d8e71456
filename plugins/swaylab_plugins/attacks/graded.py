from __future__ import annotations

from dataclasses import dataclass

from swaylab import Array, Attack, Campaign, Context, Lottery, SwaylabError
from swaylab_plugins.attacks.shift import shifted_votes, stepped


@dataclass(frozen=True)
class Graded(Attack):
    """The target moves at least j places with probability `alpha` / j, as far as the ballot goes.

    In the spirit of Corò, Cruciani, D'Angelo and Ponziani, IJCAI 2019.
    """

    alpha: float = 0.5
    anonymous = takes_approvals = True

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= 1:
            raise SwaylabError(f"attack.alpha must lie between 0 and 1, not {self.alpha:g}.")

    def assumption(self) -> str:
        return (
            "To yield is to move the target at least j places on the ballot, with a chance of "
            f"{self.alpha:g} / j."
        )

    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Lottery:
        if campaign.single_votes and not campaign.constructive:  # one place down loses the vote
            return Lottery((self.alpha, shifted_votes(rankings, campaign, 1, context)))
        outcomes, furthest = list[tuple[float, Array | Lottery]](), rankings.shape[1] - 1
        context.reserve(40 * rankings.size * furthest, "attack=graded", "Use fewer candidates.")
        for places in range(1, furthest + 1):
            further = self.alpha / (places + 1) if places < furthest else 0
            chance = self.alpha / places - further
            if campaign.single_votes:
                outcomes.append((chance, shifted_votes(rankings, campaign, places, context)))
            else:
                outcomes.append((chance, rankings := stepped(rankings, campaign)))
        return Lottery(*outcomes)
