"""Asks the attack what each message does to each ballot that a voter may hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.edits import Edits, Lottery
from swaylab.plugin.options import kind_option
from swaylab.study.checks import Checks
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError


def edited(
    session: Session,
    edits: Edits,
    chance: Array,
    rival: Campaign | None,
    messages: Sequence[Campaign],
) -> Edits:
    """`edits` with a layer for the rival, if any, and then one for each message."""
    context, attack = session.shared, session.settings["attack"]
    if messages[0].approvals and not attack.takes_approvals:
        raise SwaylabError(
            f"attack={session.settings.name('attack')} needs ballots with an order, and these are "
            "sets of approvals. Use attack=extreme, which adds or removes the target."
        )
    share = of_each_voter(session, messages[0], "share")
    # A voter takes the rival's message or the attacker's, so nothing builds on the rival's edits.
    for place, campaign in enumerate([rival, *messages]):
        if campaign:
            size = 40 * len(edits.owners) * (4 + len(campaign.candidates))
            context.reserve(size, "The ballots that voters may end with", "Offer fewer messages.")
            edit, last = partial(lottery, session, campaign, chance), place in (0, len(messages))
            at_once = attack.anonymous and len(edits.owners) > edits.voters
            edits = edits.then(edit, last=last, share=share, anonymous=at_once)
    return edits


def of_each_voter(session: Session, campaign: Campaign, option: str) -> Array:
    """The attack's `chance` or `share`: float[voters], or one number for all."""
    attack, network = session.settings["attack"], campaign.network
    given, needed = (
        kind_option(attack, option),
        (campaign.rankings[:, 0] >= 0) | attack.fills_empty,
    )
    chances = network.numbers(given, f"attack.{option}", needed)
    fit = (chances >= 0) & (chances <= 1)
    for voter in np.flatnonzero(needed & ~fit)[:1]:
        whose = f"; voter '{network.ids[voter]}' has" if given in network.attributes else ", not"
        raise SwaylabError(f"attack.{option} must lie between 0 and 1{whose} {chances[voter]:g}.")
    return (
        np.where(fit, chances, option == "share")
        if given in network.attributes
        else np.asarray(chances[0])
    )


def lottery(
    session: Session, campaign: Campaign, heeds: Array, rankings: Array, voters: Array
) -> Lottery:
    """What the message does to these voters' ballots. Each yields with their chance in `heeds`."""
    attack, checks = session.settings["attack"], Checks(session.settings, "attack")
    answer = attack.apply(rankings, campaign, session.context("attack"))
    outcomes, total = [], np.zeros(())
    for given, ballots in answer.outcomes if isinstance(answer, Lottery) else [(1.0, answer)]:
        with checks.blamed():
            after = Ballots(campaign.candidates, ballots, approvals=campaign.approvals).whole
        checks.expect(after.shape == rankings.shape, f"shape {rankings.shape}")
        checks.expect(
            attack.fills_empty or (after[rankings[:, 0] < 0] < 0).all(),
            "an empty ballot for each voter who cast none, unless it sets fills_empty = True",
        )
        chance = np.asarray(given, float)
        checks.expect(chance.shape in ((), (len(after),)), "one chance, or one for each voter")
        total = total + chance
        fit = np.broadcast_to((chance >= 0) & (total <= 1 + 1e-9), len(after))
        for voter in voters[~fit][:1]:
            wanted = "chances of 0 or more that sum to 1 at most"
            checks.expect(False, f"{wanted}, unlike those of voter '{campaign.network.ids[voter]}'")
        outcomes.append((chance * (heeds[voters] if heeds.ndim else heeds), after))
    return Lottery(*outcomes)
