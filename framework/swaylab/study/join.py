"""Matches ballots to the voters of the network."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.network import Network
from swaylab.support.arrays import Array, frozen
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError


def join(network: Network, ballots: Ballots, context: Context) -> tuple[Network, Array]:
    """The network with every voter in it, and int[voters, candidates] rankings in its order."""
    if ballots.voters is None:
        return network, ballots.rankings
    position = dict(zip(network.ids, range(network.voters), strict=True))
    rows = np.fromiter(map(position.get, ballots.voters, repeat(-1)), np.int64)
    outsiders = [ballots.voters[row] for row in np.flatnonzero(rows < 0)]
    silent = np.delete(np.arange(network.voters), rows[rows >= 0])
    nodes = ", ".join(repr(network.ids[voter]) for voter in silent[:3])
    voters = ", ".join(map(repr, outsiders[:3]))
    shared = len(rows) - len(outsiders)
    if 2 * shared < min(len(rows), network.voters):
        given = set(ballots.voters)
        alike = [k for k, v in network.attributes.items() if len(given.intersection(v)) > shared]
        hint = f" They match the nodes' '{alike[0]}': try network.ids={alike[0]}." if alike else ""
        raise SwaylabError(
            f"Only {shared:,} of the {len(rows):,} ballots belong to one of the network's "
            f"{network.voters:,} nodes. Ids only in the network: {nodes}. Ids only in the ballots: "
            f"{voters}. Ids are compared as text, so make the two files spell them alike.{hint}"
        )
    if outsiders:
        context.note(
            f"{len(outsiders):,} voter(s) have a ballot but are not in the network, such as "
            f"{voters}: they vote, and are isolated."
        )
    if len(silent):
        context.note(
            f"{len(silent):,} node(s) have no ballot, such as {nodes}: "
            "they pass messages on and do not vote."
        )
    rows[rows < 0] = network.voters + np.arange(len(outsiders))
    rankings = np.full((network.voters + len(outsiders), len(ballots.candidates)), -1, np.int16)
    rankings[rows] = ballots.rankings
    return network.with_isolated(outsiders), frozen(rankings, np.int16)
