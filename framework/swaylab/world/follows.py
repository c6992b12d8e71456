"""What follows from a world's inputs. Each parameter but the first is the world's attribute."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from swaylab.election.by_tally import TallyElection
from swaylab.election.election import Election
from swaylab.election.turnout import Turnout
from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.coins import SHARING, Coins
from swaylab.model.moves import Moves
from swaylab.model.network import MOST_STEPS, Network
from swaylab.model.spread import Law, Spread
from swaylab.model.worlds import Thinning, Worlds
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError, Unsuited
from swaylab.world.attacks import edited, messages_of, rival_of
from swaylab.world.checks import Checks
from swaylab.world.electorate import Electorate, counted
from swaylab.world.parts import Parts

CUT_TO_1 = "Probabilities above 1 were cut to 1."


def ballots(parts: Parts, campaign: Campaign, detailed: Ballots | None) -> Ballots:
    """The ballots before any campaign."""
    return detailed or Ballots(campaign.candidates, campaign.rankings)


def weights(parts: Parts, network: Network, unscaled: Array, factors: Array | None) -> Array:
    """float[arcs]: how readily a message crosses each."""
    if factors is None:
        return unscaled
    effective = parts.settings["diffusion"].effective(network, unscaled)
    scaled = Checks(parts.settings, "diffusion").weights(effective, network) * factors
    if (scaled > 1).any():
        parts.shared.note(CUT_TO_1)
    return frozen(np.minimum(scaled, 1), float)


def spread(
    parts: Parts,
    network: Network,
    weights: Array,
    unscaled: Array,
    factors: Array | None,
    tie_factor: float,
    given_spread: Law | None,
    spread_law: Worlds | None,
) -> Law:
    """The law of the spread, or of the opinion dynamics."""
    checks, law = Checks(parts.settings, "diffusion"), given_spread
    if law is None:
        with checks.blamed():
            law = parts.settings["diffusion"].prepare(network, weights, parts.context("diffusion"))
    if not isinstance(law, Law):
        checks.typed(law, Spread)
    if spread_law:
        with suppress(Unsuited):  # a given law may not take the factor
            law = law.over(
                spread_law, partial(_at, parts, network, unscaled, factors, given_spread)
            )
    after = np.broadcast_to(1.0 if factors is None else factors, network.arcs)
    return law.with_ties(network, unscaled, after, tie_factor)


def _at(
    parts: Parts,
    network: Network,
    unscaled: Array,
    factors: Array | None,
    given: Law | None,
    factor: float,
) -> Law:
    """The law under one more factor on the weights."""
    if given:
        return given.on(network, np.arange(network.arcs), factor)
    quiet, raised = Parts(parts.settings), np.multiply(1 if factors is None else factors, factor)
    own = weights(quiet, network, unscaled, raised)
    return spread(quiet, network, own, unscaled, raised, 1, None, None)


def sharers(parts: Parts, network: Network, sharing: Array) -> Coins | None:
    """Each voter's coin for passing anything on, unless everybody does."""
    return (
        Coins(np.broadcast_to(sharing, network.voters), salt=SHARING)
        if (sharing < 1).any()
        else None
    )


def offered(parts: Parts, campaign: Campaign) -> Moves:
    """The moves as the lever offers them."""
    checks = Checks(parts.settings, "lever")
    with checks.blamed():
        moves: Moves = parts.settings["lever"].moves(campaign, parts.context("lever"))
    own = checks.typed(moves, Moves).network is campaign.network
    checks.expect(own, "campaign.network's moves")
    steps = sorted(parts.settings.option("lever", "at"))
    if not steps or len(set(steps)) < len(steps) or not 0 <= steps[0] <= steps[-1] <= MOST_STEPS:
        raise SwaylabError(f"lever.at must list steps from 0 to {MOST_STEPS:,}, each of them once.")
    if steps == [0]:
        return moves
    parts.shared.reserve(120 * len(moves) * len(steps), "The moves on offer", "Shorten lever.at.")
    return moves.at_steps(steps)


def moves(parts: Parts, offered: Moves, tie_factor: float, defending: Moves | None) -> Moves:
    """The moves on offer, with their `costs`."""
    if defending is not None:
        return defending
    if tie_factor == 1:
        return offered
    chance = offered.chance * np.where(offered.over_ties, tie_factor, 1)
    if (chance > 1).any():
        parts.shared.note(CUT_TO_1)
    return offered.with_chance(np.minimum(chance, 1))


def election(
    parts: Parts,
    campaign: Campaign,
    detailed: Ballots | None,
    chance: Array,
    offered: Moves,
    contested: bool,
    by_tally: bool,
    worlds: Worlds | None,
) -> Election:
    """What reaching voters does to the count."""
    voters = replace(
        counted(parts, campaign.network, ballots(parts, campaign, detailed)), campaign=campaign
    )
    return attacked(parts, voters, chance, offered, contested, by_tally, worlds)


def attacked(
    parts: Parts,
    voters: Electorate,
    chance: Array,
    moves: Moves,
    contested: bool,
    by_tally: bool,
    worlds: Worlds | None,
) -> Election:
    """The election in which the rival's message, if any, and the moves' act on these voters."""
    campaign, uncertain = voters.campaign, bool(voters.edits.layers)
    rival = rival_of(parts, campaign) if contested else None
    turnout, edits = Turnout.of(worlds, campaign), voters.edits
    if turnout and not by_tally:
        edits = edits.with_empty_first().with_origins()
    chance, thinning = Thinning.of(worlds, "persuasion", chance)
    edits = edited(parts, edits, chance, rival, messages_of(campaign, moves), whole=by_tally)
    return (TallyElection if by_tally else Election)(
        voters.rule,
        edits,
        campaign,
        uncertain=uncertain,
        contested=contested,
        draws=voters.draws,
        turnout=turnout,
        thinning=thinning,
    )
