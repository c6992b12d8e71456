"""What one more move would change in a contest, one scenario at a time.

An added arc or seed is followed exactly. A removed arc or voter frees those whom it dominates: who
have no other way to be reached in time by their side (Xie et al., ICDE 2023). That is exact for one
campaign without a deadline, and otherwise an estimate.

A voter's `rank` is 4 * the step at which they are reached + the side that does: lower wins.
"""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np

from swaylab.engine.bits import NONE, ONE
from swaylab.engine.contests import ATTACKER
from swaylab.engine.jit import inner, kernel
from swaylab.support.arrays import Array

_NEVER = 2**62 + 3  # side 3 is nobody


class ContestArrays(NamedTuple):
    """The contest as it stands. Arcs are sorted by tail, with those of closed voters never live."""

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
    fading: float
    """The logarithm of the share of that worth which is left after each step to the deadline."""
    need: float
    """If above 0, a gain counts by how near it comes to this."""
    windows: Array
    """int[arcs, 2]: an arc is open from the first step, and shut from the second. Or empty."""
    removals: Array
    """The steps at which removing an arc or a voter is to be valued, if any."""


class Offers(NamedTuple):
    """Arcs that might be added for `span` steps from their `steps`; seeds, where the tail is -1."""

    tails: Array
    heads: Array
    steps: Array
    span: int


class Sums(NamedTuple):
    """Sums over the lanes, of the worth in each offer, and in each removal at each of its steps."""

    arcs: Array
    voters: Array
    offers: Array


class _Lane(NamedTuple):
    """One live graph, and its contest. `order` lists who is reached, after a root at place 0."""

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
def _left(fading: float, latest: int, rank: int) -> float:
    """The share of a voter's worth that is left at the deadline."""
    steps = (latest >> 2) - (rank >> 2)
    return math.exp(fading * steps) if fading and steps > 0 else 1.0


@inner
def _within(rank: int, opens: int, shuts: int) -> int:
    """The rank that a voter of this rank passes on over an arc with that window."""
    step = max((rank >> 2) + 1, opens)
    return 4 * step + (rank & 3) if step < shuts else _NEVER


@inner
def _run_by_heap(contest: ContestArrays, bit: int, lane: _Lane) -> int:
    """As `_run`, where windows keep voters from being reached in the order they are come to."""
    arcs, size = len(contest.heads), 1
    heap = [contest.ranks[seed] << 31 | arcs + seed for seed in range(len(contest.seeds))]
    while heap:
        way = heapq.heappop(heap)
        rank, arc = way >> 31, way & 2**31 - 1
        seeded = arc >= arcs
        if seeded and (contest.lanes[arc - arcs] >> np.uint64(bit)) & ONE == NONE:
            continue
        voter = contest.seeds[arc - arcs] if seeded else contest.heads[arc]
        if lane.rank[voter] == _NEVER and rank <= contest.latest:
            lane.rank[voter], lane.order[size], lane.place[voter] = rank, voter, size
            lane.parent[size] = 0 if seeded else lane.place[contest.tails[arc]]
            lane.via[size], size = -1 if seeded else arc, size + 1
            for index in range(lane.starts[voter], lane.starts[voter + 1]):
                out = lane.arcs[index]
                onward = _within(rank, contest.windows[out, 0], contest.windows[out, 1])
                if onward <= contest.latest and lane.rank[contest.heads[out]] == _NEVER:
                    heapq.heappush(heap, onward << 31 | out)
    return size


@inner
def _run(contest: ContestArrays, bit: int, lane: _Lane) -> int:
    """Run the contest. Returns the number of places taken."""
    lane.starts.fill(0)
    live = 0
    for arc in range(len(contest.heads)):
        lane.arcs[live] = arc
        live += (contest.masks[arc] >> np.uint64(bit)) & ONE != NONE
    for index in range(live):
        lane.starts[contest.tails[lane.arcs[index]] + 1] += 1
    for voter in range(len(lane.rank)):
        lane.starts[voter + 1] += lane.starts[voter]
    lane.rank.fill(_NEVER)
    if len(contest.windows):
        return _run_by_heap(contest, bit, lane)
    size, done, seed = 1, 1, 0
    while done < size or seed < len(contest.seeds):
        onward = lane.rank[lane.order[done]] + 4 if done < size else _NEVER
        if seed < len(contest.seeds) and contest.ranks[seed] <= onward:
            voter, rank = contest.seeds[seed], contest.ranks[seed]
            held = (contest.lanes[seed] >> np.uint64(bit)) & ONE != NONE
            seed += 1
            if held and lane.rank[voter] == _NEVER and rank <= contest.latest:
                lane.rank[voter], lane.order[size], lane.place[voter] = rank, voter, size
                lane.parent[size], lane.via[size] = 0, -1
                size += 1
            continue
        tail = lane.order[done]
        for index in range(
            lane.starts[tail], lane.starts[tail + 1] if onward <= contest.latest else 0
        ):
            voter = contest.heads[lane.arcs[index]]
            if lane.rank[voter] == _NEVER:
                lane.rank[voter], lane.order[size], lane.place[voter] = onward, voter, size
                lane.parent[size], lane.via[size] = done, lane.arcs[index]
                size += 1
        done += 1
    return size


@inner
def _removals(contest: ContestArrays, lane: _Lane, size: int, sums: Sums) -> None:
    other = np.full(size, _NEVER)  # the best offer by another side
    pairs, count = np.empty((2, lane.starts[-1]), np.int32), 0
    for usable in (False, True):
        for tail in range(1, size):
            voter = lane.order[tail]
            for index in range(lane.starts[voter], lane.starts[voter + 1]):
                arc, offer = lane.arcs[index], lane.rank[voter] + 4
                if len(contest.windows):
                    offer = _within(
                        lane.rank[voter], contest.windows[arc, 0], contest.windows[arc, 1]
                    )
                if offer > contest.latest:
                    continue
                head = lane.place[contest.heads[arc]]
                if (lane.rank[lane.order[head]] ^ offer) & 3:
                    other[head] = min(other[head], offer)
                elif usable and offer < other[head] and arc != lane.via[head]:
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
        rank = lane.rank[voter]
        left, silenced = (
            _left(contest.fading, contest.latest, rank),
            _counted(freed[at], contest.need),
        )
        now = left * contest.worth[rank & 3, voter]
        for side in range(4):
            whole[at, side] += left * contest.worth[side, voter] - now
            whole[above[at], side] += whole[at, side]
        freed[at] = freed[at] - now if other[at] == _NEVER else whole[at, other[at] & 3]
        freed[above[at]] += freed[at]
        for when in range(len(contest.removals)):
            step = contest.removals[when]
            if step <= (rank >> 2) + 1:
                sums.voters[when, voter] += silenced
            if step <= rank >> 2 and lane.via[at] >= 0:
                sums.arcs[when, lane.via[at]] += _counted(freed[at], contest.need)


@inner
def _additions(
    contest: ContestArrays, lane: _Lane, offers: Offers, sums: Sums, allowance: float
) -> int:
    """Returns the work. It gives up once that is past the allowance."""
    seen, best = np.full(len(lane.rank), -1), np.empty(len(lane.rank), np.int64)
    queue, work, fading, latest = lane.order, 0, contest.fading, contest.latest
    for offer in range(len(offers.heads)):
        tail, voter, step = offers.tails[offer], offers.heads[offer], offers.steps[offer]
        rank = (
            4 * step + ATTACKER if tail < 0 else _within(lane.rank[tail], step, step + offers.span)
        )
        old, first, last = lane.rank[voter], 0, 1
        if rank > latest or rank >= old or not (contest.timed or old == _NEVER):
            continue
        gain = contest.worth[rank & 3, voter] * _left(fading, latest, rank)
        gain -= contest.worth[old & 3, voter] * _left(fading, latest, old)
        seen[voter], best[voter], queue[0] = offer, rank, voter
        while first < last:
            voter, first = queue[first], first + 1
            for index in range(lane.starts[voter], lane.starts[voter + 1]):
                arc = lane.arcs[index]
                head, rank = contest.heads[arc], best[voter] + 4
                old = best[head] if seen[head] == offer else lane.rank[head]
                sooner = rank < old
                if len(contest.windows):
                    rank = _within(best[voter], contest.windows[arc, 0], contest.windows[arc, 1])
                    # In a log, the very contact that carried another campaign now carries this.
                    same = rank >> 2 == old >> 2 and old & 3 == lane.rank[voter] & 3 != rank & 3
                    sooner = (rank < old or (same and offers.span == 1)) and last < len(queue)
                if sooner and rank <= latest and (contest.timed or old == _NEVER):
                    gain += contest.worth[rank & 3, head] * _left(fading, latest, rank)
                    gain -= contest.worth[old & 3, head] * _left(fading, latest, old)
                    seen[head], best[head], queue[last], last = offer, rank, head, last + 1
            work += 2 + lane.starts[voter + 1] - lane.starts[voter]
        sums.offers[offer] += _counted(gain, contest.need)
        if work > allowance:
            break
    return work


def gains(
    contest: ContestArrays, offers: Offers, lanes: int, allowance: float
) -> tuple[Sums, int, float]:
    """The sums, the number of whole lanes that they are over, and the work that they took.

    Lanes are done while the work is within the `allowance`.
    """
    voters, arcs, steps = contest.worth.shape[1], len(contest.heads), len(contest.removals)
    sums = Sums(np.zeros((steps, arcs)), np.zeros((steps, voters)), np.zeros(len(offers.heads)))
    starts, order, place, parent, via = np.zeros((5, voters + 1), np.int32)
    rank = np.empty(voters, np.int64)
    lane = _Lane(starts, np.empty(arcs + 1, np.int32), rank, order, place, parent, via)
    return sums, *_gains(contest, offers, lanes, allowance, lane, sums)


@kernel
def _gains(
    contest: ContestArrays,
    offers: Offers,
    lanes: int,
    allowance: float,
    lane: _Lane,
    sums: Sums,
) -> tuple[int, float]:
    work, most = 0.0, 8 * allowance  # for one lane, which is otherwise always finished
    for bit in range(lanes):
        size = _run(contest, bit, lane)
        if len(contest.removals):
            _removals(contest, lane, size, sums)
        own = _additions(contest, lane, offers, sums, most)
        work += own
        if work > allowance:
            return bit + (own <= most), work
    return lanes, work
