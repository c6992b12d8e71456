from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Attack, Campaign, Context, SwaylabError, places


@dataclass(frozen=True)
class Shift(Attack):
    """The target moves `places` up (constructive) or down (destructive): the paper's attack.

    On a short ballot, a step up appends an unlisted target, and a step down removes a target
    that is listed last.
    """

    places: int = 1

    def __post_init__(self) -> None:
        if self.places < 1:
            raise SwaylabError(f"attack.places must be 1 or more, not {self.places}.")

    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Array:
        edited, target = rankings.copy(), campaign.target
        candidates = rankings.shape[1]
        for _ in range(min(self.places, candidates)):
            place, length = places(edited)[:, target], (edited >= 0).sum(axis=1)
            listed = place < length
            if campaign.constructive:
                ends = np.flatnonzero(~listed & (length > 0))
                edited[ends, length[ends]] = target
                rows, step = np.flatnonzero(listed & (place > 0)), -1
            else:
                ends = np.flatnonzero((place == length - 1) & (length < candidates))
                edited[ends, place[ends]] = -1
                rows, step = np.flatnonzero(place < length - 1), 1
            edited[rows, place[rows]] = edited[rows, place[rows] + step]
            edited[rows, place[rows] + step] = target
        return edited


@dataclass(frozen=True)
class Extreme(Attack):
    """The target moves to the top (constructive) or the bottom (destructive).

    The bottom of a short ballot is off the ballot.
    """

    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Array:
        return Shift(places=rankings.shape[1]).apply(rankings, campaign, context)
