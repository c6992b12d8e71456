"""The voters and their ballots before any campaign, and how the race stands."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.counting import Count, Counting, Districts
from swaylab.model.edits import Edits, Lottery
from swaylab.model.election import Election
from swaylab.model.network import Network
from swaylab.plugin.interfaces import Rule
from swaylab.study.assembly.join import dealt_fairly, join
from swaylab.study.checks import Checks
from swaylab.study.session import Session
from swaylab.support.arrays import Array, distinct_rows, frozen
from swaylab.support.context import Context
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

    def draw(own: Context) -> Ballots:
        drawn: Ballots = settings["preferences"].ballots(network, own)
        return checks.typed(drawn, Ballots)

    ballots = dealt_fairly(draw, settings["rule"], network, session.context("preferences"))
    if ballots.voters is None:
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
    if not ballots.support().any():
        raise SwaylabError("Nobody votes: every ballot is empty. Check the preferences.")
    scores, standing = _standings(session, voters.rule, voters.edits, voters.campaign, ballots)
    rule = session.settings["rule"].suited_to(ballots)
    seats = 1 if rule.has_scores else rule.seat_count() or 1  # the contest is for the last one
    allies = _allies(session, ballots.candidates)
    target = _target(session, ballots.candidates, standing, allies, seats)
    constructive = session.settings["objective"].constructive
    campaign = replace(voters.campaign, target=target, constructive=constructive, allies=allies)
    return replace(voters, campaign=campaign), ballots, scores


def counted(
    session: Session, network: Network, ballots: Ballots, owners: Array | None = None
) -> Electorate:
    """These ballots under the run's rule. The campaign has no aim yet."""
    rule, candidates = session.settings["rule"].suited_to(ballots), len(ballots.candidates)
    (rankings, others), further = cast(network, ballots, owners), _further(network, ballots, owners)
    # Pairwise counts are the widest of the usual tallies, and a sparse one is narrow.
    row = Count(rule, rankings[:1]).tally()
    kinds = (
        math.factorial(candidates) if candidates < 8 else len(distinct_rows(ballots.rankings)[0])
    )
    size = min(2 * len(ballots.rankings), 3 * kinds) * (32 * candidates + 8 * row.shape[1])
    advice = "Use fewer candidates, or another rule."
    session.shared.reserve(size, "Counting these ballots", advice)
    edits = Edits.none(rankings) if further is None else Edits.none(*further)
    if others.outcomes:
        edits = edits.then(lambda *_: others)
    voting = (rankings[:, 0] >= 0) | session.settings["attack"].fills_empty
    campaign = Campaign(0, True, ballots.candidates, network, rankings, approvals=ballots.approvals)
    return Electorate(campaign, _districts(session, rule, network, voting) or rule, edits)


def owners_of(network: Network, ballots: Ballots) -> Array:
    """The voter of each ballot."""
    if ballots.voters is not None:
        return network.find(ballots.voters, "the ballots")
    if len(ballots.rankings) != network.voters:
        raise SwaylabError(f"Ballots without ids need a row for each of {network.voters:,} voters.")
    return np.arange(network.voters)


def cast(network: Network, ballots: Ballots, owners: Array | None = None) -> tuple[Array, Lottery]:
    """Each voter's main ballot, and the chances that they cast another or stay home.

    That is their likeliest, or the one with the most votes. `owners` is the voter of each ballot,
    if that is known already.
    """
    voters = owners_of(network, ballots) if owners is None else owners
    whole, shape = ballots.whole, (network.voters, len(ballots.candidates))
    if ballots.voters is None and ballots.chances is None:
        return whole, Lottery()

    def placed(rows: Array | slice) -> Array:
        rankings = np.full(shape, -1, np.int16)
        rankings[voters[rows]] = whole[rows]
        return frozen(rankings, np.int16)

    if ballots.chances is None:
        return placed(slice(None) if ballots.counts is None else _main(ballots, voters)), Lottery()
    left, turns = np.lexsort((-ballots.chances, whole[:, 0] < 0)), []
    while len(left):
        first = np.unique(voters[left], return_index=True)[1]
        rows, left = left[first], np.delete(left, first)
        turns.append((np.bincount(voters[rows], ballots.chances[rows], shape[0]), placed(rows)))
    (_, likeliest), *others = turns
    home = 1 - np.bincount(voters, ballots.chances, shape[0])
    others.append((home * (home > 1e-9) * (likeliest[:, 0] >= 0), np.full(shape, -1, np.int16)))
    return likeliest, Lottery(*(turn for turn in others if turn[0].any()))


def _main(ballots: Ballots, voters: Array) -> Array:
    """For each voter who has one, the row of the ballot that has most of their votes."""
    assert ballots.counts is not None
    order = np.lexsort((-ballots.counts, (ballots.rankings[:, 0] < 0) | (ballots.counts == 0)))
    return np.asarray(order[np.unique(voters[order], return_index=True)[1]])


def _further(
    network: Network, ballots: Ballots, owners: Array | None
) -> tuple[Array, Array, Array] | None:
    """With counts: each bloc's ballot, voter and votes. The voters' main ones come first."""
    if (counts := ballots.counts) is None:
        return None
    voters = owners_of(network, ballots) if owners is None else owners
    rankings, everyone = cast(network, ballots, voters)[0], np.arange(network.voters)
    votes: Array = np.zeros(network.voters)
    if ballots.chances is not None:
        votes[voters] = counts
        for row in np.flatnonzero(votes[voters] != counts)[:1]:
            raise SwaylabError(
                f"The possible ballots of voter '{network.ids[voters[row]]}' differ in count. "
                "With preferences.chance, a voter casts one of them, so all need the same count."
            )
        return rankings, everyone, votes
    used = np.union1d(_main(ballots, voters), np.flatnonzero(counts))
    # Rows that repeat a ballot are one bloc.
    table, ballot = distinct_rows(np.concatenate([rankings, ballots.whole[used]]))
    codes = np.append(everyone, voters[used]) * len(table) + ballot
    _, first, bloc = np.unique(codes, return_index=True, return_inverse=True)
    votes, order = np.bincount(bloc, np.append(votes, counts[used])), np.argsort(first)
    owner, kind = np.divmod(codes[first[order]], len(table))
    return table[kind], owner, votes[order]


def _districts(session: Session, rule: Rule, network: Network, voting: Array) -> Districts | None:
    checks = Checks(session.settings, "rule")
    found: Districts | None = rule.divide(network, voting)
    if found is None:
        return None
    count = len(checks.typed(found, Districts).names)
    of, seats = np.asarray(found.of), frozen(found.seats, float)
    placed = (
        of.shape == voting.shape and of.dtype.kind in "iu" and 0 <= of.min() <= of.max() < count
    )
    checks.expect(placed, "a district's number for each voter")
    checks.expect(seats.shape == (count,) and (seats >= 0).all(), "seats for each district")
    return Districts(
        tuple(map(str, found.names)), frozen(of, np.int64), seats, found.within, found.share
    )


def _standings(
    session: Session, rule: Counting | Districts, edits: Edits, campaign: Campaign, ballots: Ballots
) -> tuple[Array, Array]:
    """The scores to show, and numbers that put the candidates in order."""
    election = Election(rule, edits, campaign, uncertain=bool(edits.layers))
    scores = election.before.scores[0]
    if not election.count.has_scores:
        scores = ballots.support()
        tallies = election.tallies(election.expected(0.0, [])[None])
        return scores, scores + election.votes.sum() * election.count.winners(tallies)[0]
    if election.uncertain and not election.count.additive:
        keys = session.stream("standings").generate_state(_DRAWS, np.uint64)
        draws = (election.edits.counted([None], key)[0] for key in keys[:, None])
        scores = np.mean([election.outcomes(counts).scores for counts in draws], axis=(0, 1))
        session.shared.note(
            f"The scores before the attack are means over {64 * _DRAWS:,} draws of the ballots."
        )
    return scores, scores


def _allies(session: Session, candidates: tuple[str, ...]) -> tuple[int, ...]:
    names = dict.fromkeys(session.settings["rule"].allies())
    for name in (name for name in names if name not in candidates):
        raise unknown("party in rule.coalition", name, candidates)
    if len(names) == len(candidates):
        raise SwaylabError("rule.coalition holds every party, so it has no opponent.")
    return tuple(map(candidates.index, names))


def _target(
    session: Session,
    candidates: tuple[str, ...],
    standing: Array,
    allies: tuple[int, ...],
    seats: int,
) -> int:
    name, constructive = session.settings["target"], session.settings["objective"].constructive
    if name is not None:
        if name not in candidates:
            raise unknown("target", name, candidates)
        if allies and candidates.index(name) not in allies:
            raise SwaylabError(f"rule.coalition must include the target, {name}.")
        return candidates.index(name)
    if allies:
        target = max(allies, key=standing.__getitem__)
        text = f"No target was given, so it is the coalition's largest party, {candidates[target]}."
        session.shared.note(text)
        return target
    target = int(
        np.argsort(-standing, kind="stable")[min(seats - 1 + constructive, len(standing) - 1)]
    )
    role = "runner-up" if constructive else "leader" if seats == 1 else "weakest of those elected"
    tie = ", by the order of names in a tie" if (standing == standing[target]).sum() > 1 else ""
    text = f"No target was given, so it is the {role}, {candidates[target]}{tie}."
    session.shared.note(text)
    return target
