"""Asks the attack what each message does to each ballot that a voter may hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from swaylab.election.edits import Edits
from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.lottery import Lottery
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError
from swaylab.world.checks import Checks
from swaylab.world.parts import Parts


def edited(
    parts: Parts,
    edits: Edits,
    chance: Array,
    rival: Campaign | None,
    messages: Sequence[Campaign],
    *,
    whole: bool,
) -> Edits:
    """`edits` with a layer for the rival, if any, and then one for each message.

    If `whole`, a node holds one ballot, however many votes it stands for.
    """
    context, attack = parts.shared, parts.settings["attack"]
    if messages[0].approvals and not attack.takes_approvals:
        raise SwaylabError(
            f"attack={parts.settings.name('attack')} needs ballots with an order, and these are "
            "sets of approvals. Use attack=extreme, which adds or removes the target."
        )
    share = of_each_voter(parts, messages[0], "share")
    many = edits.counts is not None and not np.isin(edits.counts, (0, 1)).all()
    divisible = many and not whole
    # A voter takes the rival's message or the attacker's, so nothing builds on the rival's edits.
    for place, campaign in enumerate([rival, *messages]):
        if campaign:
            size = 40 * len(edits.owners) * (4 + len(campaign.candidates))
            context.reserve(size, "The ballots that voters may end with", "Offer fewer messages.")
            edit, last = partial(lottery, parts, campaign, chance), place in (0, len(messages))
            at_once = attack.anonymous and len(edits.owners) > edits.voters
            edits = edits.then(edit, last=last, share=share, anonymous=at_once, divisible=divisible)
    return edits


def rival_of(parts: Parts, campaign: Campaign) -> Campaign:
    """The rival's own campaign."""
    if (message := parts.settings["rival"].message) is not None:
        return campaign.saying(message, "rival.message")
    return replace(campaign, constructive=not campaign.constructive)


def messages_of(campaign: Campaign, moves: Moves) -> list[Campaign]:
    """A campaign for each message that the moves send."""
    return [campaign.saying(text, "lever.messages") for text in moves.messages] or [campaign]


def of_each_voter(parts: Parts, campaign: Campaign, option: str) -> Array:
    """The attack's `chance` or `share`: float[voters], or one number for all."""
    needed = (campaign.rankings[:, 0] >= 0) | parts.settings["attack"].fills_empty
    given = parts.settings.option("attack", option)
    return fractions(campaign.network, given, f"attack.{option}", needed, option == "share")


def fractions(network: Network, given: str | float, key: str, needed: Array, other: float) -> Array:
    """float[voters] from an attribute, or one for all. `other` fills what is not `needed`."""
    values = network.numbers(given, key, needed)
    fit, each = (values >= 0) & (values <= 1), given in network.attributes
    for voter in np.flatnonzero((needed | (not each)) & ~fit)[:1]:
        whose = f"; voter '{network.ids[voter]}' has" if each else ", not"
        raise SwaylabError(f"{key} must lie between 0 and 1{whose} {values[voter]:g}.")
    return np.where(fit, values, other) if each else np.asarray(values[0])


def lottery(
    parts: Parts, campaign: Campaign, heeds: Array, rankings: Array, voters: Array
) -> Lottery:
    """What the message does to these voters' ballots. Each yields with their chance in `heeds`."""
    attack, checks = parts.settings["attack"], Checks(parts.settings, "attack")

    def checked(answer: Array) -> Array:
        with checks.blamed():
            after = Ballots(campaign.candidates, answer, approvals=campaign.approvals).whole
        checks.expect(after.shape == rankings.shape, f"shape {rankings.shape}")
        checks.expect(
            attack.fills_empty or (after[rankings[:, 0] < 0] < 0).all(),
            "an empty ballot for each voter who cast none, unless it sets fills_empty = True",
        )
        return after

    def check_chances(chances: list[Array]) -> None:
        total = np.zeros(())
        for chance in chances:
            checks.expect(chance.shape in ((), voters.shape), "one chance, or one for each voter")
            total = total + chance
            fit = np.broadcast_to((chance >= 0) & (total <= 1 + 1e-9), len(voters))
            for name in (campaign.network.ids[voter] for voter in voters[~fit][:1]):
                wanted = "chances of 0 or more that sum to 1 at most"
                checks.expect(False, f"{wanted}, unlike those of voter '{name}'")

    answer = attack.apply(rankings, campaign, parts.context("attack"))
    whole = _nested(answer, checked, check_chances)
    return Lottery((heeds[voters] if heeds.ndim else heeds, whole))


def _nested(
    answer: Array | Lottery,
    checked: Callable[[Array], Array],
    check_chances: Callable[[list[Array]], None],
) -> Array | Lottery:
    """The answer, checked at each depth. As a closure, this would keep the ballots in a cycle."""
    if not isinstance(answer, Lottery):
        return checked(answer)
    outcomes = [
        (np.asarray(chance, float), _nested(x, checked, check_chances))
        for chance, x in answer.outcomes
    ]
    check_chances([chance for chance, _ in outcomes])
    return Lottery(*outcomes, by_vote=answer.by_vote)
