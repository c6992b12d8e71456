from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Attack, Campaign, Context, Lottery, SwaylabError, places


@dataclass(frozen=True)
class Shift(Attack):
    """The target moves `places` up (constructive) or down (destructive): the paper's attack.

    On a short ballot, a step up appends an unlisted target, and a step down removes a target
    that is listed last. Where every ballot is a single vote, each order of the other candidates
    is equally likely.
    """

    places: int = 1
    anonymous = takes_approvals = True

    def __post_init__(self) -> None:
        if self.places < 1:
            raise SwaylabError(f"attack.places must be 1 or more, not {self.places}.")

    def assumption(self) -> str:
        places = f"{self.places} place{'s' * (self.places > 1)}"
        return f"To yield is to move the target {places} on the ballot, as the message asks."

    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Array | Lottery:
        if campaign.single_votes:
            return shifted_votes(rankings, campaign, self.places, context)
        return shifted(rankings, campaign, self.places)


@dataclass(frozen=True)
class Extreme(Attack):
    """The target moves to the top (constructive) or the bottom (destructive).

    The bottom of a short ballot is off the ballot.
    """

    anonymous = takes_approvals = True

    def assumption(self) -> str:
        return "To yield is to put the target first or last on the ballot, as the message asks."

    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Array:
        return shifted(rankings, campaign, rankings.shape[1])


def shifted_votes(votes: Array, campaign: Campaign, steps: int, context: Context) -> Lottery:
    """Single votes, once the target has moved in a random order of the other candidates."""
    others, target = votes.shape[1] - 1, campaign.target
    context.note(
        "Each ballot names one candidate, so a shift takes the others to follow in a random order. "
        "attack=extreme needs no order."
    )

    def moved(who: Array, candidate: int) -> Array:
        edited = votes.copy()
        edited[who, 0] = candidate
        return edited

    if campaign.constructive:
        return Lottery((min(steps / others, 1), moved(votes[:, 0] >= 0, target)), by_vote=True)
    context.reserve(4 * votes.size * others, "Moving single votes", "Use fewer candidates.")
    heirs = (heir for heir in range(others + 1) if heir != target)
    return Lottery(*((1 / others, moved(votes[:, 0] == target, x)) for x in heirs), by_vote=True)


def shifted(rankings: Array, campaign: Campaign, steps: int) -> Array:
    """The ballots with the target that many places further on."""
    for _ in range(min(steps, rankings.shape[1])):
        before, rankings = rankings, stepped(rankings, campaign)
        if np.array_equal(before, rankings):
            break
    return rankings


def stepped(rankings: Array, campaign: Campaign) -> Array:
    """The ballots with the target one place further on. A set of approvals gains or loses it."""
    if campaign.approvals:
        approved = places(rankings) < rankings.shape[1]
        approved[:, campaign.target] = campaign.constructive & approved.any(axis=1)
        order = np.argsort(~approved, axis=1, kind="stable")
        return np.where(np.take_along_axis(approved, order, axis=1), order, -1)
    edited, target, candidates = rankings.copy(), campaign.target, rankings.shape[1]
    place, length = places(edited)[:, target], (edited >= 0).sum(axis=1)
    if campaign.constructive:
        ends = np.flatnonzero((place >= length) & (length > 0))
        edited[ends, length[ends]] = target
        rows, step = np.flatnonzero((place < length) & (place > 0)), -1
    else:
        ends = np.flatnonzero((place == length - 1) & (length < candidates))
        edited[ends, place[ends]] = -1
        rows, step = np.flatnonzero(place < length - 1), 1
    edited[rows, place[rows]] = edited[rows, place[rows] + step]
    edited[rows, place[rows] + step] = target
    return edited
