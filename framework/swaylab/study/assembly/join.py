"""Matches ballots to the voters of the network."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.network import Network
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError


def join(network: Network, ballots: Ballots, context: Context) -> tuple[Network, Array]:
    """The network with every voter in it, and int[ballots]: the voter of each ballot."""
    if ballots.voters is None:
        return network, np.arange(network.voters)
    position = dict(zip(network.ids, range(network.voters), strict=True))
    rows = np.fromiter(map(position.get, ballots.voters, repeat(-1)), np.int64)
    strays = [ballots.voters[row] for row in np.flatnonzero(rows < 0)]
    outsiders = list(dict.fromkeys(strays))  # an uncertain voter has several ballots
    silent = np.delete(np.arange(network.voters), rows[rows >= 0])
    nodes = ", ".join(repr(network.ids[voter]) for voter in silent[:3])
    voters = ", ".join(map(repr, outsiders[:3]))
    shared = network.voters - len(silent)
    if 2 * shared < min(shared + len(outsiders), network.voters):
        given = set(ballots.voters)
        alike = [k for k, v in network.attributes.items() if len(given.intersection(v)) > shared]
        hint = f" They match the nodes' '{alike[0]}': try network.ids={alike[0]}." if alike else ""
        if network.group:
            hint = f" With network.group, the ballots need a column '{network.group}' too."
        raise SwaylabError(
            f"Only {shared:,} of the {shared + len(outsiders):,} ballots belong to one of the "
            f"network's {network.voters:,} nodes. Ids only in the network: {nodes}. Ids only in "
            f"the ballots: {voters}. "
            f"Ids are compared as text, so make the two files spell them alike.{hint}"
        )
    if outsiders:
        context.note(
            f"{len(outsiders):,} voter(s) have a ballot but are not in the network: they vote, "
            "and are isolated."
        )
    if len(silent):
        context.note(
            f"{len(silent):,} node(s) have no ballot: they pass messages on and do not vote."
        )
    added = {name: voter for voter, name in enumerate(outsiders, network.voters)}
    rows[rows < 0] = [added[name] for name in strays]
    return network.with_isolated(outsiders), rows
