"""What one more move would change in a race, one scenario at a time.

An added arc or seed is followed exactly. A removed arc or voter frees those whom it dominates: who
have no other way to be reached in time by their side (Xie et al., ICDE 2023). That is exact for one
campaign without a deadline, and otherwise an estimate.

A voter's `rank` is 4 * the step at which they are reached + the side that does: lower wins.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.engine.bits import NONE, ONE
from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

_NEVER = 2**62 + 3  # side 3 is nobody


class Field(NamedTuple):
    """The race as it stands. Arcs are sorted by tail, with those of closed voters never live."""

    tails: Array
    heads: Array
    masks: Array
    seeds: Array
    ranks: Array
    """Of the seeds, in rising order."""
    lanes: Array
    """In which each seed holds its campaign."""
    latest: int
    """The highest rank that is in time."""
    timed: bool
    worth: Array
    """float[4, voters]: the attacker's worth in each voter being taken by each side."""


class Offers(NamedTuple):
    """Arcs that might be added; or, where the tail is -1, seeds that would have rank `rank`."""

    tails: Array
    heads: Array
    rank: int


class Promises(NamedTuple):
    """Sums over the lanes, of the worth in removing each arc or voter and in each offer."""

    arcs: Array
    voters: Array
    offers: Array


class _Lane(NamedTuple):
    """One live graph, and its race. `order` lists who is reached, after a root at place 0."""

    starts: Array
    arcs: Array
    rank: Array
    order: Array
    place: Array
    parent: Array
    """By place, as is `via`, the arc from the parent or -1."""
    via: Array


@kernel
def _run(field: Field, bit: int, lane: _Lane) -> int:
    """Run the race. Returns the number of places taken."""
    lane.starts.fill(0)
    live = 0
    for arc in range(len(field.heads)):
        lane.arcs[live] = arc
        live += (field.masks[arc] >> np.uint64(bit)) & ONE != NONE
    for index in range(live):
        lane.starts[field.tails[lane.arcs[index]] + 1] += 1
    for voter in range(len(lane.rank)):
        lane.starts[voter + 1] += lane.starts[voter]
    lane.rank.fill(_NEVER)
    size, done, seed = 1, 1, 0
    while done < size or seed < len(field.seeds):
        onward = lane.rank[lane.order[done]] + 4 if done < size else _NEVER
        if seed < len(field.seeds) and field.ranks[seed] <= onward:
            voter, rank = field.seeds[seed], field.ranks[seed]
            held = (field.lanes[seed] >> np.uint64(bit)) & ONE != NONE
            seed += 1
            if held and lane.rank[voter] == _NEVER and rank <= field.latest:
                lane.rank[voter], lane.order[size], lane.place[voter] = rank, voter, size
                lane.parent[size], lane.via[size] = 0, -1
                size += 1
            continue
        tail = lane.order[done]
        for index in range(
            lane.starts[tail], lane.starts[tail + 1] if onward <= field.latest else 0
        ):
            voter = field.heads[lane.arcs[index]]
            if lane.rank[voter] == _NEVER:
                lane.rank[voter], lane.order[size], lane.place[voter] = onward, voter, size
                lane.parent[size], lane.via[size] = done, lane.arcs[index]
                size += 1
        done += 1
    return size


@kernel
def _removals(field: Field, lane: _Lane, size: int, sums: Promises) -> None:
    other = np.full(size, _NEVER)  # the best offer by another side
    pairs, count = np.empty((2, lane.starts[-1]), np.int32), 0
    for usable in (False, True):
        for tail in range(1, size):
            voter = lane.order[tail]
            offer = lane.rank[voter] + 4
            for index in range(
                lane.starts[voter], lane.starts[voter + 1] * (offer <= field.latest)
            ):
                head = lane.place[field.heads[lane.arcs[index]]]
                if (lane.rank[lane.order[head]] ^ offer) & 3:
                    other[head] = min(other[head], offer)
                elif usable and offer < other[head] and lane.arcs[index] != lane.via[head]:
                    pairs[0, count], pairs[1, count] = tail, head
                    count += 1
    # Lift each voter's dominator to its common ancestor with every other way in, until none moves.
    above, moved = lane.parent, True
    while moved:
        moved = False
        for pair in range(count):
            one, two = pairs[0, pair], above[pairs[1, pair]]
            while one != two:
                one, two = (above[one], two) if one > two else (one, above[two])
            moved |= one != above[pairs[1, pair]]
            above[pairs[1, pair]] = one
    for pair in range(count):
        one, head = pairs[0, pair], pairs[1, pair]
        while one > head:
            one = above[one]
        if one != head:
            lane.via[head] = -1  # a way in that does not pass the voter itself
    # Another side that takes a freed voter goes on to take all whom that voter dominates.
    freed, whole = np.zeros(size), np.zeros((size, 4))
    for at in range(size - 1, 0, -1):
        voter = lane.order[at]
        now = field.worth[lane.rank[voter] & 3, voter]
        sums.voters[voter] += freed[at]
        for side in range(4):
            whole[at, side] += field.worth[side, voter] - now
            whole[above[at], side] += whole[at, side]
        freed[at] = freed[at] - now if other[at] == _NEVER else whole[at, other[at] & 3]
        freed[above[at]] += freed[at]
        if lane.via[at] >= 0:
            sums.arcs[lane.via[at]] += freed[at]


@kernel
def _additions(field: Field, lane: _Lane, offers: Offers, sums: Promises) -> None:
    seen, queue = np.full(len(lane.rank), -1), lane.order
    ranks = np.empty(len(queue), np.int64)
    for offer in range(len(offers.heads)):
        tail, first, last = offers.tails[offer], 0, 1
        queue[0], ranks[0] = offers.heads[offer], offers.rank if tail < 0 else lane.rank[tail] + 4
        seen[queue[0]] = offer
        while first < last:
            voter, rank = queue[first], ranks[first]
            first += 1
            old = lane.rank[voter]
            if rank > field.latest or rank >= old or not (field.timed or old == _NEVER):
                continue
            sums.offers[offer] += field.worth[rank & 3, voter] - field.worth[old & 3, voter]
            for index in range(lane.starts[voter], lane.starts[voter + 1]):
                head = field.heads[lane.arcs[index]]
                if seen[head] != offer:
                    seen[head], queue[last], ranks[last] = offer, head, rank + 4
                    last += 1


def promises(field: Field, offers: Offers, lanes: int, removals: bool) -> Promises:
    """The sums over the first `lanes` lanes. Those of arcs and voters are 0 unless `removals`."""
    voters, arcs = field.worth.shape[1], len(field.heads)
    sums = Promises(np.zeros(arcs), np.zeros(voters), np.zeros(len(offers.heads)))
    starts, order, place, parent, via = np.zeros((5, voters + 1), np.int32)
    rank = np.empty(voters, np.int64)
    lane = _Lane(starts, np.empty(arcs + 1, np.int32), rank, order, place, parent, via)
    _promises(field, offers, lanes, removals, lane, sums)
    return sums


@kernel
def _promises(
    field: Field, offers: Offers, lanes: int, removals: bool, lane: _Lane, sums: Promises
) -> None:
    for bit in range(lanes):
        size = _run(field, bit, lane)
        if removals:
            _removals(field, lane, size, sums)
        _additions(field, lane, offers, sums)
