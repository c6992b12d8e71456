"""Ballots that are known only through an exact poll."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab.election.counting import Count, Districts
from swaylab.model.ballots import Ballots
from swaylab.model.lottery import branches
from swaylab.model.network import Network
from swaylab.support.arrays import Array, distinct_numbers, distinct_rows, ranges
from swaylab.world.attacks import lottery, messages_of, rival_of
from swaylab.world.electorate import owners_of
from swaylab.world.world import World

_ROW = 250  # bytes for each ballot that a voter may hold, while the election is made
_VERSIONS = 2**22  # the most edited ballots that are compared


def polled(world: World, groups: Array) -> Ballots:
    """Each voter of a group draws a ballot as often as the group holds it. Group -1 keeps its own.

    Where voters hold several ballots at once, as areas do, each keeps its number of votes, and they
    are split as the group's are.
    """
    parts, network, ballots = world.parts, world.network, world.ballots
    voters, rankings, shares, ratings, sizes = _rows(network, ballots)
    hidden = groups[voters] >= 0
    table, ballot = distinct_rows(rankings[hidden])
    ballot = _stand_ins(world, table)[ballot]
    members = np.flatnonzero(groups >= 0)
    names, group = np.unique(groups[members], return_inverse=True)
    codes, pair = distinct_numbers(
        np.searchsorted(names, groups[voters[hidden]]) * len(table) + ballot
    )
    of, ballot = np.divmod(codes, max(len(table), 1))
    votes = (shares * sizes[voters])[hidden]
    held, totals = np.bincount(pair, votes), np.bincount(group, sizes[members])
    counts = np.bincount(of)[group]
    parts.shared.reserve(
        _ROW * counts.sum(),
        "The ballots that unknown voters may hold",
        "Let the attacker know more ballots, or use fewer candidates.",
    )
    rows = ranges(np.searchsorted(of, group), counts)
    # Rounded, as the order of a sum would leave a trace of who holds which ballot.
    polls = (held / np.maximum(totals[of], 1e-300)).round(13)
    if ratings is not None:  # a poll gives the mean ratings of those who hold each ballot
        sums = [np.bincount(pair, column * votes) for column in ratings[hidden].T]
        means = np.transpose(sums / np.maximum(held, 1e-300)).round(13).clip(0, 1)
        ratings = np.concatenate([ratings[~hidden], means[rows]])
    split = ballots.chances is None and len(voters) > network.voters
    voters = np.append(voters[~hidden], np.repeat(members, counts))
    shares = np.append(shares[~hidden], polls[rows])
    return replace(
        ballots,
        rankings=np.concatenate([rankings[~hidden], table[ballot[rows]]]),
        voters=tuple(np.array(network.ids, object)[voters]),
        chances=None if split else shares,
        ratings=ratings,
        counts=None if ballots.counts is None else sizes[voters] * (shares if split else 1),
    )


def _rows(network: Network, ballots: Ballots) -> tuple[Array, Array, Array, Array | None, Array]:
    """The voter, ranking, share and ratings of each ballot, the empty ones included; and the votes
    of each voter. A share is a ballot's chance, or else its part of the voter's votes.
    """
    voters, everyone = owners_of(network, ballots), np.arange(network.voters)
    sizes: Array = np.ones(network.voters)
    shares = ballots.chances
    if ballots.counts is not None and shares is None:
        sizes = np.bincount(voters, ballots.counts, network.voters)
        shares = ballots.counts / np.maximum(sizes[voters], 1e-300)
    elif ballots.counts is not None:
        sizes = np.zeros(network.voters)
        sizes[voters] = ballots.counts
    shares = np.ones(len(voters)) if shares is None else shares
    shares = np.append(shares, 1 - np.bincount(voters, shares, network.voters))
    home, rows = ((0, network.voters), (0, 0)), np.flatnonzero(shares > 1e-9)
    rankings = np.pad(ballots.whole, home, constant_values=-1)[rows]
    ratings = None if ballots.ratings is None else np.pad(ballots.ratings, home)[rows]
    return np.append(voters, everyone)[rows], rankings, shares[rows], ratings, sizes


def _stand_ins(world: World, table: Array) -> Array:
    """For each ballot, the first that adds the same to the count, whichever messages edit it.

    Under plurality, that leaves a dozen of the 120 rankings of five candidates.
    """
    from scipy import sparse

    parts, campaign, versions, chances = world.parts, world.campaign, table, []
    rule = parts.settings["rule"].suited_to(world.ballots)
    mixes = world.dynamics and not world.dynamics.copies  # then every place may matter
    if mixes or not parts.settings["attack"].anonymous or not len(table):
        return np.arange(len(table))
    for message in (rival_of(parts, campaign), *messages_of(campaign, world.moves)):
        edit = lottery(parts, message, np.ones(()), versions, np.zeros(len(versions), int))
        ends = list(branches(edit, divisible=False))
        if len(versions) * (1 + len(ends)) > _VERSIONS:
            return np.arange(len(table))
        chances += [np.broadcast_to(end.high - end.low, len(versions)) for end in ends]
        versions = np.concatenate([versions, *(end.rankings for end in ends)])
    districts: Districts | None = rule.divide(campaign.network, campaign.rankings[:, 0] >= 0)
    distinct, version = distinct_rows(versions)
    tally = Count(districts.within if districts else rule, distinct).tally()
    if not sparse.issparse(tally):
        version = distinct_rows(tally)[1][version]
    if world.election.turnout:  # it goes by first choices
        chances.append(table[:, 0])
    traits = np.concatenate([version, *chances]).reshape(-1, len(table)).T
    _, first, kind = np.unique(distinct_rows(traits)[1], return_index=True, return_inverse=True)
    return np.asarray(first[kind])
