"""The voters and their ballots before any campaign, and how the race stands."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from swaylab.model.ballots import Ballots, completed
from swaylab.model.campaign import Campaign
from swaylab.model.counting import Counting, Districts, is_additive
from swaylab.model.edits import Edits, Lottery
from swaylab.model.election import Election
from swaylab.model.network import Network
from swaylab.study.assembly.join import join
from swaylab.study.checks import Checks
from swaylab.study.session import Session
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError, unknown

_DRAWS = 256  # batches of uncertain ballots, for expected scores that do not add up


@dataclass(frozen=True, eq=False)
class Electorate:
    """`campaign` is the attacker's. `edits` has a layer if ballots are uncertain, or else none."""

    campaign: Campaign
    rule: Counting | Districts
    edits: Edits


def load_ballots(session: Session) -> tuple[Network, Ballots, Array]:
    """The network with every voter in it, the ballots, and the voter of each ballot."""
    settings, context = session.settings, session.context("network")
    context.progress("Loading the network")
    network = Checks(settings, "network").typed(settings["network"].load(context), Network)
    context.progress("Loading the ballots")
    checks = Checks(settings, "preferences")
    ballots = settings["preferences"].ballots(network, session.context("preferences"))
    if checks.typed(ballots, Ballots).voters is None:
        checks.expect(len(ballots.rankings) == network.voters, "a ballot a voter")
    if settings["preferences"].invented and not settings["network"].invented:
        context.note(
            f"The ballots are invented, by preferences={settings.name('preferences')}, so the "
            "results say nothing of how this network's people vote. Set preferences to real ones."
        )
    network, voters = join(network, ballots, context)
    return network, ballots, voters


def electorate(session: Session) -> tuple[Electorate, Ballots, Array]:
    """The voters, their ballots as given, and float[candidates]: the scores to show.

    Those are expected scores, or first preferences under a rule without any.
    """
    network, ballots, owners = load_ballots(session)
    voters = counted(session, network, ballots, owners)
    if not (voters.campaign.rankings[:, 0] >= 0).any():
        raise SwaylabError("Nobody votes: every ballot is empty. Check the preferences.")
    scores, standing = _standings(session, voters.rule, voters.edits, voters.campaign, ballots)
    target = _target(session, ballots.candidates, standing)
    constructive = session.settings["objective"].constructive
    campaign = replace(voters.campaign, target=target, constructive=constructive)
    return replace(voters, campaign=campaign), ballots, scores


def counted(
    session: Session, network: Network, ballots: Ballots, owners: Array | None = None
) -> Electorate:
    """These ballots under the run's rule. The campaign has no aim yet."""
    settings, (rankings, others) = session.settings, cast(network, ballots, owners)
    rule, candidates = settings["rule"], len(ballots.candidates)
    # Pairwise counts are the widest of the usual tallies.
    distinct = min(2 * len(ballots.rankings), 3 * math.factorial(min(candidates, 20)))
    size = distinct * candidates * (32 if is_additive(rule) else 8 * candidates)
    advice = "Use fewer candidates, or another rule."
    session.context("attack").reserve(size, "Counting these ballots", advice)
    edits = Edits.none(rankings)
    if others.outcomes:
        edits = edits.then(lambda _: others)
    voting = (rankings[:, 0] >= 0) | settings["attack"].fills_empty
    rule = _districts(session, network, voting) or rule
    return Electorate(Campaign(0, True, ballots.candidates, network, rankings), rule, edits)


def cast(network: Network, ballots: Ballots, owners: Array | None = None) -> tuple[Array, Lottery]:
    """Each voter's likeliest ballot, and the chances that they cast another or stay home.

    `owners` is the voter of each ballot, if that is known already.
    """
    if ballots.voters is None and len(ballots.rankings) != network.voters:
        raise SwaylabError(f"Ballots without ids need a row for each of {network.voters:,} voters.")
    if owners is None:
        named = ballots.voters
        owners = np.arange(network.voters) if named is None else network.find(named, "the ballots")
    voters, shape = owners, (network.voters, len(ballots.candidates))
    whole = completed(ballots.rankings)
    if ballots.voters is None and ballots.chances is None:
        return whole, Lottery()

    def placed(rows: Array | slice) -> Array:
        rankings = np.full(shape, -1, np.int16)
        rankings[voters[rows]] = whole[rows]
        return frozen(rankings, np.int16)

    if ballots.chances is None:
        return placed(slice(None)), Lottery()
    left, turns = np.lexsort((-ballots.chances, whole[:, 0] < 0)), []
    while len(left):
        first = np.unique(voters[left], return_index=True)[1]
        rows, left = left[first], np.delete(left, first)
        turns.append((np.bincount(voters[rows], ballots.chances[rows], shape[0]), placed(rows)))
    (_, likeliest), *others = turns
    home = 1 - np.bincount(voters, ballots.chances, shape[0])
    others.append((home * (home > 1e-9) * (likeliest[:, 0] >= 0), np.full(shape, -1, np.int16)))
    return likeliest, Lottery(*(turn for turn in others if turn[0].any()))


def _districts(session: Session, network: Network, voting: Array) -> Districts | None:
    checks = Checks(session.settings, "rule")
    found: Districts | None = session.settings["rule"].divide(network, voting)
    if found is None:
        return None
    count = len(checks.typed(found, Districts).names)
    of, seats = np.asarray(found.of), frozen(found.seats, float)
    placed = (
        of.shape == voting.shape and of.dtype.kind in "iu" and 0 <= of.min() <= of.max() < count
    )
    checks.expect(placed, "a district's number for each voter")
    checks.expect(seats.shape == (count,) and (seats >= 0).all(), "seats for each district")
    return Districts(tuple(map(str, found.names)), frozen(of, np.int64), seats, found.within)


def _standings(
    session: Session, rule: Counting | Districts, edits: Edits, campaign: Campaign, ballots: Ballots
) -> tuple[Array, Array]:
    """The scores to show, and numbers that put the candidates in order."""
    election = Election(rule, edits, campaign, uncertain=bool(edits.layers))
    scores = election.before.scores[0]
    if not election.count.has_scores:
        scores = np.bincount(ballots.rankings[:, 0] + 1, ballots.chances, len(scores) + 1)[1:]
        tallies = election.tallies(election.expected(0.0, [])[None])
        return scores.astype(float), scores + edits.voters * election.count.winners(tallies)[0]
    if election.uncertain and not election.count.additive:
        keys = session.stream("standings").generate_state(_DRAWS, np.uint64)
        draws = (election.edits.counted([None], key)[0] for key in keys[:, None])
        scores = np.mean([election.outcomes(counts).scores for counts in draws], axis=(0, 1))
        session.context("standings").note(
            f"The scores before the attack are means over {64 * _DRAWS:,} draws of the ballots."
        )
    return scores, scores


def _target(session: Session, candidates: tuple[str, ...], standing: Array) -> int:
    name, constructive = session.settings["target"], session.settings["objective"].constructive
    if name is not None:
        if name not in candidates:
            raise unknown("target", name, candidates)
        return candidates.index(name)
    target = int(np.argsort(-standing, kind="stable")[int(constructive)])
    role = "runner-up" if constructive else "leader"
    tie = ", by the order of names in a tie" if (standing == standing[target]).sum() > 1 else ""
    text = f"No target was given, so it is the {role}, {candidates[target]}{tie}."
    session.context("attack").note(text)
    return target
