"""Searches backwards from a voter, in a scenario of its own, for the moves that would take them.

A scenario is a 64-bit key, and its draw number n is word n of the SplitMix64 sequence that starts
at the key. Numbers belong to arcs, coins and links, so no draw depends on the order of the search.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

_at = np.uint64  # an unsigned index needs no check for counting from the end
_STEP = np.uint64(0x9E3779B97F4A7C15)

# How the arcs into a voter are drawn.
_SKIP = 0  # one probability: a geometric draw skips to the next live arc (Guo et al., SIGMOD 2020)
_THIN = 1  # several: skip at the greatest, and keep an arc in proportion to its own
_PICK = 2  # disjoint intervals of one coin: look the coin up
_EACH = 3  # coins shared in any other way: test every arc

# A voter's marks.
WARNER, RIVAL, SOURCE, ELIGIBLE, SENTINEL, SEEN = (1 << bit for bit in range(6))


class Backwards(NamedTuple):
    """The arcs into voter v, offsets[v] to offsets[v + 1], and their law."""

    offsets: Array
    tails: Array
    ways: Array
    """uint8[voters]: how to draw them."""
    scales: Array
    """float[voters]: turns the logarithm of a uniform draw into a skip."""
    coins: Array
    """Empty unless coins are shared, and so is `low`."""
    low: Array
    high: Array
    """For a thinned arc, the chance of being kept. Empty if no voter needs it."""


class Offers(NamedTuple):
    """The links into voter v, offsets[v] to offsets[v + 1]. All empty where move v seeds v."""

    offsets: Array
    moves: Array
    steps: Array
    chances: Array
    sentinel: Array
    """bool[moves]."""


class Rules(NamedTuple):
    """When a search ends."""

    steps: int
    decided: bool
    """Whether a sentinel ends it at once: no other campaign can come first."""
    halt: int
    """The marks that make the rest of a level irrelevant."""
    longest: int
    """A search that visits more voters counts as having met the move `first`."""
    first: int


class Sets(NamedTuple):
    """Set i holds members[ends[i]:ends[i + 1]]."""

    ends: Array
    members: Array
    rivalled: Array
    """bool[sets]: the rival takes the root unless a move does."""


class _Scratch(NamedTuple):
    marks: Array
    queue: Array
    offered: Array
    """The moves that a search has met through links."""
    arrival: Array
    """int[moves]: the step at which each gets to the root, or -1."""


NO_OFFERS = Offers(*(np.zeros(0, kind) for kind in (np.int64, np.int32, np.int32, float, bool)))


def turned(
    offsets: Array, heads: Array, coins: Array | None, low: Array | None, high: Array | float
) -> Backwards:
    """Turn round arcs that are sorted by tail. One is live if its coin lies in [low, high)."""
    from scipy import sparse

    voters, none = len(offsets) - 1, np.zeros(0)
    alike = coins is None and low is None and np.ndim(high) == 0
    order = np.ones(len(heads), bool) if alike else np.arange(len(heads))
    table = sparse.csr_array((order, heads, offsets), shape=(voters, voters)).tocsc()
    starts, tails = table.indptr.astype(np.int64), table.indices.astype(np.uint32)
    degrees, ways = np.diff(starts), np.full(voters, _SKIP, np.uint8)
    top, kept = np.zeros(voters), none
    if alike:
        top[:] = high
    else:
        high = np.broadcast_to(high, len(heads))[table.data]
        low = np.zeros(len(heads)) if low is None else low[table.data]
        owners = np.repeat(np.arange(voters, dtype=np.int32), degrees)
        if coins is not None:
            coins = coins[table.data].astype(np.int64)
            loose = (coins[1:] != coins[:-1]) | (low[1:] < high[:-1]) | (high[1:] < low[1:])
            ways[:] = _PICK
            ways[owners[1:][loose & (owners[1:] == owners[:-1])]] = _EACH
            return Backwards(starts, tails, ways, top, coins, low, high)
        chances = np.maximum(high - low, 0)
        top[degrees > 0] = np.maximum.reduceat(chances, starts[:-1][degrees > 0])
        if (lower := chances < top[owners]).any():
            ways[owners[lower]] = _THIN
            kept = np.divide(chances, top[owners], out=np.ones(len(heads)), where=lower)
    with np.errstate(divide="ignore"):
        scales = -1 / np.abs(np.log1p(-top))
    return Backwards(starts, tails, ways, scales, np.zeros(0, np.int64), none, kept)


@kernel
def _uniform(key: Any, number: int) -> Any:
    state = key + np.uint64(number) * _STEP
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(state >> np.uint64(12)) + 0.5) * 2.0**-52


def search(
    arcs: Backwards, offers: Offers, marks: Array, rules: Rules, roots: Array, keys: Array
) -> tuple[Sets, int]:
    """The set of each root, and the arcs and voters looked at. `marks` is uint8[voters]."""
    scratch = _Scratch(
        marks=marks.copy(),
        queue=np.empty(len(marks) + 1, np.uint32),
        offered=np.empty(len(offers.sentinel), np.int32),
        arrival=np.full(len(offers.sentinel), -1),
    )
    members = np.empty(len(marks) + len(offers.sentinel) + 8 * len(roots), np.int32)
    sets = Sets(np.zeros(len(roots) + 1, np.int64), members, np.zeros(len(roots), bool))
    done = work = 0
    while True:
        done, looks = _search(arcs, offers, rules, roots, keys, done, scratch, sets)
        work += looks
        if done == len(roots):
            return sets._replace(members=sets.members[: sets.ends[-1]].copy()), work
        sets = sets._replace(members=np.tile(sets.members, 2))


@kernel
def _search(
    arcs: Backwards,
    offers: Offers,
    rules: Rules,
    roots: Array,
    keys: Array,
    done: int,
    scratch: _Scratch,
    sets: Sets,
) -> tuple[int, int]:
    """Go on from set number `done` until `sets` may run out of room. Returns (done, work).

    A search goes level by level, and ends at the first that holds any campaign's own voter.
    """
    offsets, tails, ways, scales, coins, low, high = arcs
    link_offsets, link_moves, link_steps, link_chances, sentinel = offers
    marks, queue, offered, arrival = scratch
    ends, members, rivalled = sets
    linked, size, work = len(link_offsets) > 0, ends[done], 0
    timeless = rules.decided and rules.steps >= len(marks) and not linked  # one long level will do
    for index in range(done, len(roots)):
        if size + len(marks) + len(offered) > len(members):
            return index, work
        key, root = keys[index], roots[index]
        ends[index + 1] = size
        if marks[root] & SEEN:
            continue
        queue[0], met = root, np.int64(marks[root])
        marks[root] |= SEEN
        first, last, depth, found, cut = 0, 1, 0, 0, -1
        while first < last and not met & (WARNER | RIVAL | SOURCE):
            level = last
            for place in range(first, level if linked else first):
                voter = queue[place]
                for link in range(link_offsets[voter], link_offsets[voter + 1]):
                    move, step = link_moves[link], depth + link_steps[link]
                    if step <= rules.steps and _uniform(key, ~link) < link_chances[link]:
                        if arrival[move] < 0:
                            offered[found], arrival[move] = move, step
                            found += 1
                        arrival[move] = min(arrival[move], step)
                        met |= SENTINEL * sentinel[move]
                    work += 1
            if last > rules.longest:
                cut = rules.first
            if depth == rules.steps or cut >= 0 or (rules.decided and met & SENTINEL):
                first = last
                break
            while first < level:
                head = queue[_at(first)]
                arc, end, way = offsets[head], offsets[_at(head + 1)], ways[head]
                if way == _PICK and arc < end:
                    coin, top = _uniform(key, coins[arc]), end - 1
                    while arc < top:
                        middle = (arc + top) >> 1
                        arc, top = (middle + 1, top) if high[middle] <= coin else (arc, middle)
                    end = arc + 1
                while arc < end:
                    work += 1
                    if way <= _THIN:
                        draw = _uniform(key, 2 * arc)
                        # -log(x) is at least 2 (1 - x) / (1 + x), which spares half the logarithms.
                        if 2 * (draw - 1) * scales[head] >= (1 + draw) * (end - arc):
                            break
                        skip = math.log(draw) * scales[head]
                        if skip >= end - arc:
                            break
                        arc += int(skip)
                        live = way == _SKIP or _uniform(key, 2 * arc + 1) < high[arc]
                    else:
                        live = low[arc] <= _uniform(key, coins[arc]) < high[arc]
                    if live:
                        tail = tails[_at(arc)]
                        mark = marks[tail]
                        queue[_at(last)], marks[tail] = tail, mark | SEEN
                        last += not mark & SEEN
                        met |= mark
                    arc += 1
                if met & rules.halt or last > rules.longest:
                    break
                first, level = first + 1, last if timeless else level
            first, depth = level, depth + 1
        # The voters before `first` are nearer than any other campaign.
        start, raced = size, met & (WARNER | RIVAL)
        for place in range(last):
            voter = queue[_at(place)]
            marks[voter] ^= SEEN
            if place < first and marks[voter] & ELIGIBLE:
                members[_at(size)] = voter
                size += 1
                if marks[voter] & SENTINEL and cut < 0:
                    cut = voter
        for place in range(found):
            move = offered[place]
            if arrival[move] < depth or not raced:
                members[size] = move
                size += 1
                if sentinel[move] and cut < 0:
                    cut = move
            arrival[move] = -1
        if met & SOURCE and not raced:
            size = start
        elif cut >= 0:
            members[start], size = cut, start + 1
        ends[index + 1], rivalled[index] = size, raced == RIVAL
        work += last
    return len(roots), work


@kernel
def credit(ends: Array, members: Array, weights: Array, gains: Array) -> None:
    """Add each set's weight to the gains of its moves."""
    for index in range(len(weights)):
        for entry in range(_at(ends[index]), _at(ends[index + 1])):
            gains[_at(members[entry])] += weights[index]


@kernel
def cover(ends: Array, members: Array, which: Array, weights: Array, gains: Array) -> None:
    """Take the weight of the sets `which` out of `weights` and `gains`."""
    for index in which:
        weight, weights[index] = weights[index], 0.0
        for entry in range(_at(ends[index]), _at(ends[index + 1] if weight else 0)):
            gains[_at(members[entry])] -= weight
