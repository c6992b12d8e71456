"""Asks the attack what each message does to each ballot that a voter may hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from swaylab.model.ballots import Ballots, completed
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
    context = session.context("attack")
    # A voter takes the rival's message or the attacker's, so nothing builds on the rival's edits.
    for place, campaign in enumerate([rival, *messages]):
        if campaign:
            size = 40 * len(edits.owners) * (4 + len(campaign.candidates))
            context.reserve(size, "The ballots that voters may end with", "Offer fewer messages.")
            edit = partial(lottery, session, campaign, chance)
            edits = edits.then(edit, last=place in (0, len(messages)))
    return edits


def chance_of_yielding(session: Session, campaign: Campaign) -> Array:
    """float[voters], or one number for all."""
    attack, network = session.settings["attack"], campaign.network
    given, needed = (
        kind_option(attack, "chance"),
        (campaign.rankings[:, 0] >= 0) | attack.fills_empty,
    )
    chances = network.numbers(given, "attack.chance", needed)
    fit = (chances >= 0) & (chances <= 1)
    for voter in np.flatnonzero(needed & ~fit)[:1]:
        whose = f"; voter '{network.ids[voter]}' has" if given in network.attributes else ", not"
        raise SwaylabError(f"attack.chance must lie between 0 and 1{whose} {chances[voter]:g}.")
    return np.where(fit, chances, 0) if given in network.attributes else np.asarray(chances[0])


def lottery(session: Session, campaign: Campaign, heeds: Array, rankings: Array) -> Lottery:
    """What the message does to these ballots, whose voters yield with the chance `heeds`."""
    attack, checks = session.settings["attack"], Checks(session.settings, "attack")
    answer = attack.apply(rankings, campaign, session.context("attack"))
    outcomes, total = [], np.zeros(())
    for given, ballots in answer.outcomes if isinstance(answer, Lottery) else [(1.0, answer)]:
        with checks.blamed():
            after = completed(Ballots(campaign.candidates, ballots).rankings)
        checks.expect(after.shape == rankings.shape, f"shape {rankings.shape}")
        checks.expect(
            attack.fills_empty or (after[rankings[:, 0] < 0] < 0).all(),
            "an empty ballot for each voter who cast none, unless it sets fills_empty = True",
        )
        chance = np.asarray(given, float)
        checks.expect(chance.shape in ((), (len(after),)), "one chance, or one for each voter")
        total = total + chance
        fit = np.broadcast_to((chance >= 0) & (total <= 1 + 1e-9), len(after))
        for voter in np.flatnonzero(~fit)[:1]:
            wanted = "chances of 0 or more that sum to 1 at most"
            checks.expect(False, f"{wanted}, unlike those of voter '{campaign.network.ids[voter]}'")
        outcomes.append((chance * heeds, after))
    return Lottery(*outcomes)
