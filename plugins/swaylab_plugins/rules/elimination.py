"""The rounds of instant runoff, for many elections at once.

A field is a set of candidates who are left. Draws lead to many fields, but scenarios that differ in
few ballots meet mostly the same ones. So each field is counted once, for all of them side by side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab import Array, SwaylabError, kernel

_TOGETHER = 128  # elections; with more, the fields of a round no longer fit in the cache
_BYTES = 2**28  # for the fields of one round


class _Field(NamedTuple):
    """Candidate number `candidates` is never dropped, and holds the exhausted ballots."""

    left: Array
    """bool[candidates + 1]."""
    code: int
    """A hash of `left`."""
    top: Array
    """int32[candidates + 1]: the first ballot of each one's pile, or -1."""
    below: Array
    """int32[ballots]: the next ballot of the same pile, or -1."""
    votes: Array
    """float[candidates + 1, elections]."""
    chances: Array
    """float[elections]: that each comes to this field."""


class _Ways(NamedTuple):
    """As `eliminate` is told them, but `priority` is float[candidates or 0, elections]."""

    spared: int
    finest: float
    priority: Array


def eliminate(
    tallies: Array,
    rankings: Array,
    *,
    spared: int = -1,
    finest: float = 0,
    priority: Array | None = None,
) -> tuple[Array, Array]:
    """float[elections, candidates], each one's chance to win; and float[elections], a slack.

    A draw goes by the `priority`, or else each way with equal chance. A count whose chance is at
    most `finest` goes on one way only. A candidate who is `spared` never drops out, and the slack
    is their least lead over the weakest rival of a round.
    """
    (ballots, candidates), elections = rankings.shape, len(tallies)
    order = np.full((ballots, candidates + 1), candidates, np.int16)
    np.copyto(order[:, :-1], rankings, "unsafe", where=rankings >= 0)
    claims = np.zeros((elections, 0)) if priority is None else priority
    codes = np.random.default_rng(0).integers(2**62, size=(candidates,))
    wins, slack = np.zeros((elections, candidates)), np.full(elections, np.inf)
    done, size = 0, _TOGETHER
    while done < elections:
        own = slice(done, done + (size := min(size, elections - done)))
        cast, ranks = (np.array(x[own].T, float, order="C") for x in (tallies, claims))
        room = max(_BYTES // (4 * ballots + 8 * candidates * size + 500), 4 * candidates)
        ways = _Ways(int(spared), float(finest), ranks)
        if _count(cast, order, ways, codes, room, wins[own], slack[own]):
            done += size
        elif not (size := size // 2):
            raise SwaylabError(
                "Under rule=instant_runoff, so many candidates are level that not every way of "
                "settling the draws can be followed. Set rule.draws=lot, or use fewer candidates."
            )
    if priority is None:
        wins[~np.any(tallies, axis=1)] = 1 / candidates  # nobody voted
    return wins, slack


@kernel
def _count(
    cast: Array, order: Array, ways: _Ways, codes: Array, room: int, wins: Array, slack: Array
) -> bool:
    """Fill in `wins` and `slack`, unless a round has more fields than there is `room` for.

    `cast` is float[ballots, elections].
    """
    (elections, candidates), spared = wins.shape, ways.spared
    fields = [_first(cast, order)]
    # Fractions of votes leave rounding errors.
    level = 1e-11 * max(fields[0].votes[:, 0].sum(), 1.0)
    fewest, drops = np.empty(elections), np.empty((candidates, elections))
    for rivals in range(candidates - (spared >= 0), 0, -1):
        following, places = fields[:0], {-1: 0}
        while fields:
            field = fields.pop()
            left, votes, chances = field.left, field.votes, field.chances
            _fewest(votes, left, chances, spared, fewest)
            for election in range(elections if spared >= 0 else 0):
                slack[election] = min(slack[election], votes[spared, election] - fewest[election])
            if rivals == 1:
                for election in range(elections):
                    for candidate in range(candidates):
                        wins[election, candidate] += chances[election] * left[candidate]
                continue
            new = [0][:0]
            for out in _dropping(field, ways, fewest, level, drops):
                code = field.code ^ codes[out]
                if code in places and not _differs(following[places[code]].left, left, out):
                    known = following[places[code]].chances
                    for election in range(elections):
                        known[election] += drops[out, election]
                else:
                    new.append(out)
            for out in new:
                code, own = field.code ^ codes[out], field if out == new[-1] else _copy(field)
                places[code] = len(following)
                following.append(_without(own, out, code, drops[out].copy(), cast, order))
            if len(following) > room:
                return False
        fields = following
    return True


@kernel
def _fewest(votes: Array, left: Array, chances: Array, spared: int, fewest: Array) -> None:
    """Fill in the votes of the weakest rival, and -inf for the elections that never get here."""
    for election in range(len(fewest)):
        fewest[election] = np.inf if chances[election] else -np.inf
    for candidate in range(len(left) - 1):
        if left[candidate] and candidate != spared:
            for election in range(len(fewest)):
                fewest[election] = min(fewest[election], votes[candidate, election])


@kernel
def _dropping(field: _Field, ways: _Ways, fewest: Array, level: float, drops: Array) -> list[int]:
    """Those who may drop out next. `drops` gets the chance of that in each election."""
    left, votes, chances, priority = field.left, field.votes, field.chances, ways.priority
    elections, weakest = len(fewest), [0][:0]
    for out in range(len(drops)):
        found = False
        for election in range(elections if left[out] and out != ways.spared else 0):
            found |= votes[out, election] <= fewest[election] + level
        if found:
            weakest.append(out)
    last, counts = np.full(elections, np.inf), np.zeros(elections)
    for out in weakest:
        for election in range(elections if len(priority) else 0):
            if votes[out, election] <= fewest[election] + level:
                last[election] = min(last[election], priority[out, election])
    for out in weakest:
        for election in range(elections):
            # Those without a vote pass none on, so all orders of dropping them end alike.
            splits = (chances[election] > ways.finest) & (fewest[election] > level)
            goes = (votes[out, election] <= fewest[election] + level) & (
                splits | (not counts[election])
            )
            if len(priority):
                goes &= priority[out, election] <= last[election]
            drops[out, election] = goes
            counts[election] += goes
    shares = np.empty(elections)
    for election in range(elections):  # however small a chance is, it must not become 0
        shares[election] = max(chances[election] / max(counts[election], 1), 1e-300)
    dropping = weakest[:0]
    for out in weakest:
        found = False
        for election in range(elections):
            found |= drops[out, election] > 0
            drops[out, election] *= shares[election]
        if found:
            dropping.append(out)
    return dropping


@kernel
def _first(cast: Array, order: Array) -> _Field:
    """The field of all candidates."""
    (ballots, elections), width = cast.shape, order.shape[1]
    top, below = np.full(width, -1, np.int32), np.empty(ballots, np.int32)
    votes = np.zeros((width, elections))
    for ballot in range(ballots):
        first, used = order[ballot, 0], False
        for election in range(elections):
            votes[first, election] += cast[ballot, election]
            used |= cast[ballot, election] != 0
        if used:
            below[ballot], top[first] = top[first], ballot
    return _Field(np.ones(width, np.bool_), 0, top, below, votes, np.ones(elections))


@kernel
def _copy(field: _Field) -> _Field:
    left, code, top, below, votes, chances = field
    return _Field(left.copy(), code, top.copy(), below.copy(), votes.copy(), chances)


@kernel
def _without(
    field: _Field, out: int, code: int, chances: Array, cast: Array, order: Array
) -> _Field:
    """The field without `out`, whose ballots go to their next choices. The old one is used up."""
    left, _, top, below, votes, _ = field
    left[out], ballot = False, top[out]
    while ballot >= 0:
        place = 1
        while not left[order[ballot, place]]:
            place += 1
        heir, following = order[ballot, place], below[ballot]
        for election in range(votes.shape[1]):
            votes[heir, election] += cast[ballot, election]
        below[ballot], top[heir], ballot = top[heir], ballot, following
    return _Field(left, code, top, below, votes, chances)


@kernel
def _differs(field: Array, left: Array, out: int) -> bool:
    """Whether the field is other than `left` without `out`, though their hashes are the same."""
    found = False
    for candidate in range(len(left)):
        found |= field[candidate] != (left[candidate] and candidate != out)
    return found
