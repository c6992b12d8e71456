"""The voters and their ballots before any campaign."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swaylab.election.counting import Count, Counting, Districts
from swaylab.election.draws import Draws
from swaylab.election.edits import Edits
from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.lottery import Lottery
from swaylab.model.network import Network
from swaylab.support.arrays import Array, distinct_rows, frozen
from swaylab.support.errors import SwaylabError
from swaylab.world.checks import Checks
from swaylab.world.parts import Parts


@dataclass(frozen=True, eq=False)
class Electorate:
    """`campaign` is the attacker's. `edits` has a layer if ballots are uncertain, or else none."""

    campaign: Campaign
    rule: Counting | Districts
    edits: Edits
    draws: Draws


def counted(
    parts: Parts, network: Network, ballots: Ballots, owners: Array | None = None
) -> Electorate:
    """These ballots under the run's rule. The campaign has no aim yet."""
    rule, candidates = parts.settings["rule"].suited_to(ballots), len(ballots.candidates)
    (rankings, others), further = cast(network, ballots, owners), _further(network, ballots, owners)
    # Pairwise counts are the widest of the usual tallies, and a sparse one is narrow.
    row = Count(rule, rankings[:1]).tally()
    kinds = (
        math.factorial(candidates) if candidates < 8 else len(distinct_rows(ballots.rankings)[0])
    )
    size = min(2 * len(ballots.rankings), 3 * kinds) * (32 * candidates + 8 * row.shape[1])
    advice = "Use fewer candidates, or another rule."
    parts.shared.reserve(size, "Counting these ballots", advice)
    edits = Edits.none(rankings) if further is None else Edits.none(*further)
    if others.outcomes:
        edits = edits.then(lambda *_: others)
    voting = (rankings[:, 0] >= 0) | parts.settings["attack"].fills_empty
    form: dict[str, Any] = {"approvals": ballots.approvals, "single_votes": ballots.single_votes}
    campaign = Campaign(0, True, ballots.candidates, network, rankings, **form)
    draws = Draws.of(parts.settings.option("rule", "draws"), ballots.candidates)
    return Electorate(campaign, _districts(parts, rule, network, voting) or rule, edits, draws)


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
    turns = [
        (np.bincount(voters[rows], ballots.chances[rows], shape[0]), placed(rows))
        for rows in likeliest_first(ballots, voters)
    ]
    (_, likeliest), *others = turns
    home = 1 - np.bincount(voters, ballots.chances, shape[0])
    others.append((home * (home > 1e-9) * (likeliest[:, 0] >= 0), np.full(shape, -1, np.int16)))
    return likeliest, Lottery(*(turn for turn in others if turn[0].any()))


def likeliest_first(ballots: Ballots, voters: Array) -> Iterator[Array]:
    """The rows of each voter's likeliest ballot, then of their next, and so on.

    On a voter's coin the later ones lie side by side from 0, then staying home, then the likeliest.
    """
    assert ballots.chances is not None
    left = np.lexsort((-ballots.chances, ballots.rankings[:, 0] < 0))
    while len(left):
        first = np.unique(voters[left], return_index=True)[1]
        yield left[first]
        left = np.delete(left, first)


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


def _districts(parts: Parts, rule: Any, network: Network, voting: Array) -> Districts | None:
    checks = Checks(parts.settings, "rule")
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
    return replace(found, names=tuple(map(str, found.names)), of=frozen(of, np.int64), seats=seats)
