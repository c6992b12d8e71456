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
from swaylab.engine.jit import inner, kernel
from swaylab.support.arrays import Array

_NEVER = 2**62 + 3  # side 3 is nobody


class Race(NamedTuple):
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
    need: float
    """If above 0, a gain counts by how near it comes to this."""


class Offers(NamedTuple):
    """Arcs that might be added; or, where the tail is -1, seeds that would have rank `rank`."""

    tails: Array
    heads: Array
    rank: int


class Sums(NamedTuple):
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


@inner
def _counted(gain: float, need: float) -> float:
    return need * min(max(gain / need, 0.0), 1.0) ** 4 if need > 0 else gain


@inner
def _run(race: Race, bit: int, lane: _Lane) -> int:
    """Run the race. Returns the number of places taken."""
    lane.starts.fill(0)
    live = 0
    for arc in range(len(race.heads)):
        lane.arcs[live] = arc
        live += (race.masks[arc] >> np.uint64(bit)) & ONE != NONE
    for index in range(live):
        lane.starts[race.tails[lane.arcs[index]] + 1] += 1
    for voter in range(len(lane.rank)):
        lane.starts[voter + 1] += lane.starts[voter]
    lane.rank.fill(_NEVER)
    size, done, seed = 1, 1, 0
    while done < size or seed < len(race.seeds):
        onward = lane.rank[lane.order[done]] + 4 if done < size else _NEVER
        if seed < len(race.seeds) and race.ranks[seed] <= onward:
            voter, rank = race.seeds[seed], race.ranks[seed]
            held = (race.lanes[seed] >> np.uint64(bit)) & ONE != NONE
            seed += 1
            if held and lane.rank[voter] == _NEVER and rank <= race.latest:
                lane.rank[voter], lane.order[size], lane.place[voter] = rank, voter, size
                lane.parent[size], lane.via[size] = 0, -1
                size += 1
            continue
        tail = lane.order[done]
        for index in range(
            lane.starts[tail], lane.starts[tail + 1] if onward <= race.latest else 0
        ):
            voter = race.heads[lane.arcs[index]]
            if lane.rank[voter] == _NEVER:
                lane.rank[voter], lane.order[size], lane.place[voter] = onward, voter, size
                lane.parent[size], lane.via[size] = done, lane.arcs[index]
                size += 1
        done += 1
    return size


@inner
def _removals(race: Race, lane: _Lane, size: int, sums: Sums) -> None:
    other = np.full(size, _NEVER)  # the best offer by another side
    pairs, count = np.empty((2, lane.starts[-1]), np.int32), 0
    for usable in (False, True):
        for tail in range(1, size):
            voter = lane.order[tail]
            offer = lane.rank[voter] + 4
            for index in range(lane.starts[voter], lane.starts[voter + 1] * (offer <= race.latest)):
                head = lane.place[race.heads[lane.arcs[index]]]
                if (lane.rank[lane.order[head]] ^ offer) & 3:
                    other[head] = min(other[head], offer)
                elif usable and offer < other[head] and lane.arcs[index] != lane.via[head]:
                    pairs[0, count], pairs[1, count] = tail, head
                    count += 1
    # Lift each voter's dominator to its common ancestor with every way in, until none moves.
    parent, above, moved = lane.parent[:size].copy(), lane.parent, True
    while moved:
        moved = False
        for pair in range(count):
            head = pairs[1, pair]
            for way in (pairs[0, pair], parent[head]):
                one, two = way, above[head]
                while one != two:
                    one, two = (above[one], two) if one > two else (one, above[two])
                moved |= one != above[head]
                above[head] = one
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
        now = race.worth[lane.rank[voter] & 3, voter]
        sums.voters[voter] += _counted(freed[at], race.need)
        for side in range(4):
            whole[at, side] += race.worth[side, voter] - now
            whole[above[at], side] += whole[at, side]
        freed[at] = freed[at] - now if other[at] == _NEVER else whole[at, other[at] & 3]
        freed[above[at]] += freed[at]
        if lane.via[at] >= 0:
            sums.arcs[lane.via[at]] += _counted(freed[at], race.need)


@inner
def _additions(race: Race, lane: _Lane, offers: Offers, sums: Sums, allowance: float) -> int:
    """Returns the work. It gives up once that is past the allowance."""
    seen, queue = np.full(len(lane.rank), -1), lane.order
    ranks, work = np.empty(len(queue), np.int64), 0
    for offer in range(len(offers.heads)):
        tail, first, last, gain = offers.tails[offer], 0, 1, 0.0
        queue[0], ranks[0] = offers.heads[offer], offers.rank if tail < 0 else lane.rank[tail] + 4
        seen[queue[0]] = offer
        while first < last:
            voter, rank = queue[first], ranks[first]
            first += 1
            old = lane.rank[voter]
            if rank > race.latest or rank >= old or not (race.timed or old == _NEVER):
                continue
            gain += race.worth[rank & 3, voter] - race.worth[old & 3, voter]
            for index in range(lane.starts[voter], lane.starts[voter + 1]):
                head = race.heads[lane.arcs[index]]
                if seen[head] != offer:
                    seen[head], queue[last], ranks[last] = offer, head, rank + 4
                    last += 1
            work += 2 + lane.starts[voter + 1] - lane.starts[voter]
        sums.offers[offer] += _counted(gain, race.need)
        if work > allowance:
            break
    return work


def gains(
    race: Race, offers: Offers, lanes: int, removals: bool, allowance: float
) -> tuple[Sums, int, float]:
    """The sums, the number of whole lanes that they are over, and the work that they took.

    Lanes are done while the work is within the `allowance`. The sums of arcs and voters are 0
    unless `removals`.
    """
    voters, arcs = race.worth.shape[1], len(race.heads)
    sums = Sums(np.zeros(arcs), np.zeros(voters), np.zeros(len(offers.heads)))
    starts, order, place, parent, via = np.zeros((5, voters + 1), np.int32)
    rank = np.empty(voters, np.int64)
    lane = _Lane(starts, np.empty(arcs + 1, np.int32), rank, order, place, parent, via)
    return sums, *_gains(race, offers, lanes, removals, allowance, lane, sums)


@kernel
def _gains(
    race: Race,
    offers: Offers,
    lanes: int,
    removals: bool,
    allowance: float,
    lane: _Lane,
    sums: Sums,
) -> tuple[int, float]:
    work, most = 0.0, 8 * allowance  # for one lane, which is otherwise always finished
    for bit in range(lanes):
        size = _run(race, bit, lane)
        if removals:
            _removals(race, lane, size, sums)
        own = _additions(race, lane, offers, sums, most)
        work += own
        if work > allowance:
            return bit + (own <= most), work
    return lanes, work
