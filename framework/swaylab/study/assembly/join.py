"""Matches ballots to the voters of the network."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import repeat

import numpy as np

from swaylab.election.counting import Count
from swaylab.model.ballots import Ballots
from swaylab.model.network import Network
from swaylab.plugin.interfaces import Rule
from swaylab.support.arrays import Array, distinct_rows
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError

_DEALS = 50  # a race that one deal in ten keeps is then kept with a chance of 99%


def dealt_fairly(
    draw: Callable[[Context], Ballots], rule: Rule, network: Network, context: Context
) -> Ballots:
    """The first ballots drawn that elect whom their source elects, if they have one."""
    notes, readings, wanted = len(context.notes), len(context.readings), None
    for _ in range(_DEALS):
        ballots = draw(context)
        # A source has no districts, and so no winner under a rule that needs them.
        if ballots.source is None or rule.divide(network, np.zeros(network.voters, bool)):
            return ballots
        wanted = wanted or _winners(rule, ballots.source)
        if (found := _winners(rule, ballots)) == wanted:
            return ballots
        del context.notes[notes:], context.readings[readings:]
    assert ballots.source and ballots.source.counts is not None
    total = ballots.source.counts.sum()
    size = f"as with network.voters={total:.0f}" if total > network.voters else "in network.voters"
    raise SwaylabError(
        f"The file's ballots elect {wanted}, but dealt to {network.voters:,} voters they elect "
        f"{found}. Use a network with more voters, or with one for each ballot, {size}."
    )


def _winners(rule: Rule, ballots: Ballots) -> str:
    table, ballot = distinct_rows(ballots.whole)
    count = Count(rule.suited_to(ballots), table)
    votes = np.bincount(ballot, ballots.counts, len(table)).astype(float)
    always, ever = (part[0] for part in count.elected(np.asarray(votes[None] @ count.tally())))
    names = np.array(ballots.candidates)
    drawn = f"a draw between {' and '.join(names[ever & ~always])}" * bool((ever > always).any())
    return ", ".join(filter(None, [*names[always], drawn])) or "nobody"


def join(network: Network, ballots: Ballots, context: Context) -> tuple[Network, Array]:
    """The network with every voter in it, and int[ballots]: the voter of each ballot."""
    for node in (node for node in network.doubts if node not in (ballots.voters or ())):
        raise SwaylabError(network.doubts[node])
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
    unmatched = {_loosely(network.ids[voter]): voter for voter in silent} if outsiders else {}
    for name in (name for name in outsiders if _loosely(name) in unmatched):
        raise SwaylabError(
            f"The voter '{name}' has a ballot and no node, and the node "
            f"'{network.ids[unmatched[_loosely(name)]]}' has no ballot. Ids are compared as text, "
            "so make the two files spell them alike."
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


def _loosely(name: str) -> str:
    """Equal for 01001, 1001 and 1001.0, as a spreadsheet leaves a code, and for Ann and ANN."""
    return re.sub(r"^0+(?=.)|\.0$", "", name.casefold())
