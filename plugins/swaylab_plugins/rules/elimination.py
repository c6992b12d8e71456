"""The rounds of instant runoff, for many elections that differ in few ballots.

A field is a set of candidates who are left. Each field that comes up is counted once, for the
first election. Any other election only corrects that count by the ballots in which it differs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab import Array, kernel


class _Fields(NamedTuple):
    """The fields met so far. Field 0 holds everyone. The last column of a row is for nobody."""

    left: Array
    """bool[fields, candidates + 1]."""
    choice: Array
    """int16[fields, ballots]: whom each ballot counts for."""
    votes: Array
    """float[fields, candidates + 1], in the first election."""
    seen: Array
    """int[fields]: the last election that got there."""
    stack: Array
    """int[fields]: those that the election at hand has yet to count."""
    trie: Array
    """int[nodes, 2]: a branch for each candidate's being left leads to the field's number."""


def eliminate(
    tallies: Array, rankings: Array, spared: int, priority: Array | None = None
) -> tuple[Array, Array]:
    """bool[elections, candidates] who can win, and float[elections] the slack of `spared`.

    With `spared` at -1, every way of settling draws is followed, or that of the `priority`.
    Otherwise that candidate never drops out, and its slack is its least lead over the weakest rival
    of a round.
    """
    (ballots, candidates), elections = rankings.shape, len(tallies)
    order = np.full((ballots, candidates + 1), candidates, np.int16)
    np.copyto(order[:, :-1], rankings, "unsafe", where=rankings >= 0)
    cast = np.ascontiguousarray(tallies.T, float)
    claims = np.zeros((0, 0)) if priority is None else np.array(priority, float)
    room = candidates + min(8 * elections, 2**22 // ballots)
    while True:
        fields = _Fields(
            np.ones((room, candidates + 1), bool),
            np.empty((room, ballots), np.int16),
            np.zeros((room, candidates + 1)),
            np.full(room, -1),
            np.empty(room, int),
            np.zeros((room * candidates, 2), np.int32),
        )
        winners, slack = np.zeros((elections, candidates), bool), np.full(elections, np.inf)
        if not elections or _count(cast, order, spared, claims, fields, winners, slack):
            return winners, slack
        room *= 4


@kernel
def _count(
    cast: Array,
    order: Array,
    spared: int,
    priority: Array,
    fields: _Fields,
    winners: Array,
    slack: Array,
) -> bool:
    """Fill in `winners` and `slack`, from float[ballots, elections]. False if fields ran out."""
    left, choice, first_votes, seen, stack, trie = fields
    (ballots, elections), candidates = cast.shape, winners.shape[1]
    differing, sizes = np.empty((elections, ballots), np.int32), np.zeros(elections, np.int64)
    excess, votes = np.empty(ballots), np.empty(candidates + 1)
    for ballot in range(ballots):
        choice[0, ballot] = order[ballot, 0]
        first_votes[0, order[ballot, 0]] += cast[ballot, 0]
        for election in range(elections):
            if cast[ballot, election] != cast[ballot, 0]:
                differing[election, sizes[election]] = ballot
                sizes[election] += 1
    known = nodes = 1
    level = 1e-11 * max(cast[:, 0].sum(), 1.0)  # fractions of votes leave rounding errors
    for election in range(elections):
        own = differing[election, : sizes[election]]
        for index in range(len(own)):
            excess[index] = cast[own[index], election] - cast[own[index], 0]
        stack[0], waiting = 0, 1
        while waiting:
            waiting -= 1
            field = stack[waiting]
            for candidate in range(candidates + 1):
                votes[candidate] = first_votes[field, candidate]
            for index in range(len(own)):
                votes[choice[field, own[index]]] += excess[index]
            fewest, most, rivals = np.inf, -np.inf, 0
            for candidate in range(candidates):
                if left[field, candidate] and candidate != spared:
                    fewest, most = min(fewest, votes[candidate]), max(most, votes[candidate])
                    rivals += 1
            if spared >= 0:
                slack[election] = min(slack[election], votes[spared] - fewest)
            if rivals == 1 or (spared < 0 and most <= level and not len(priority)):
                for candidate in range(candidates):
                    winners[election, candidate] |= left[field, candidate]
                continue
            last = np.inf
            for out in range(candidates if len(priority) else 0):
                if left[field, out] and votes[out] <= fewest + level:
                    last = min(last, priority[election, out])
            for out in range(candidates):
                if not left[field, out] or out == spared or votes[out] > fewest + level:
                    continue
                if len(priority) and priority[election, out] > last:
                    continue
                if known == len(left):
                    return False
                node = 0
                for candidate in range(candidates):
                    branch = 1 if left[field, candidate] and candidate != out else 0
                    if trie[node, branch] == 0:
                        trie[node, branch] = nodes if candidate < candidates - 1 else known
                        nodes += candidate < candidates - 1
                    node = trie[node, branch]
                if node == known:
                    _transfer(cast, order, fields, field, out, node)
                    known += 1
                if seen[node] != election:
                    seen[node], stack[waiting] = election, node
                    waiting += 1
                # Those without a vote pass none on, so all orders of dropping them end alike.
                if spared >= 0 or fewest <= level:
                    break
    return True


@kernel
def _transfer(cast: Array, order: Array, fields: _Fields, field: int, out: int, new: int) -> None:
    """Make `new` the field without `out`, whose ballots go to their next choices."""
    left, choice, votes = fields.left[new], fields.choice[new], fields.votes[new]
    for candidate in range(len(left)):
        left[candidate] = fields.left[field, candidate] and candidate != out
        votes[candidate] = fields.votes[field, candidate]
    before = fields.choice[field]
    for ballot in range(len(choice)):
        choice[ballot] = before[ballot]
    for ballot in range(len(choice)):
        if before[ballot] == out:
            place = 1
            while not left[order[ballot, place]]:
                place += 1
            choice[ballot] = order[ballot, place]
            votes[choice[ballot]] += cast[ballot, 0]
