"""What follows from a world's inputs. Each parameter but the first is the world's attribute."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab.election.by_tally import TallyElection
from swaylab.election.election import Election
from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.coins import Coins
from swaylab.model.dynamics import OpinionLaw
from swaylab.model.moves import Moves
from swaylab.model.network import MOST_STEPS, Network
from swaylab.model.spread import Law, Spread
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError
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
) -> Law:
    """The law of the spread, or of the opinion dynamics."""
    checks, law = Checks(parts.settings, "diffusion"), given_spread
    if law is None:
        with checks.blamed():
            law = parts.settings["diffusion"].prepare(network, weights, parts.context("diffusion"))
    if not isinstance(law, OpinionLaw):
        return law if isinstance(law, Law) else checks.typed(law, Spread)
    # Moves may add and cut ties before the weights are scaled down, and factors come after that.
    after = np.broadcast_to(1.0 if factors is None else factors, network.arcs)
    return replace(law, network=network, weights=unscaled, factors=after, tie_factor=tie_factor)


def sharers(parts: Parts, network: Network, sharing: Array) -> Coins | None:
    """Each voter's coin for passing anything on, unless everybody does."""
    return Coins(np.broadcast_to(sharing, network.voters)) if (sharing < 1).any() else None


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


def moves(parts: Parts, offered: Moves, tie_factor: float) -> Moves:
    """The moves on offer, with their `costs`."""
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
) -> Election:
    """What reaching voters does to the count."""
    voters = counted(parts, campaign.network, ballots(parts, campaign, detailed))
    return attacked(parts, replace(voters, campaign=campaign), chance, offered, contested, by_tally)


def attacked(
    parts: Parts, voters: Electorate, chance: Array, moves: Moves, contested: bool, by_tally: bool
) -> Election:
    """The election in which the rival's message, if any, and the moves' act on these voters."""
    campaign, uncertain = voters.campaign, bool(voters.edits.layers)
    rival = rival_of(parts, campaign) if contested else None
    edits = edited(parts, voters.edits, chance, rival, messages_of(campaign, moves), whole=by_tally)
    kind = TallyElection if by_tally else Election
    return kind(voters.rule, edits, campaign, uncertain=uncertain, contested=contested)
