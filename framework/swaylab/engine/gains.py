"""What one more seed adds, on stored live graphs, 64 scenarios to a word."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from swaylab.engine.bits import NONE, ONE, lowest, popcount
from swaylab.engine.jit import inner, kernel
from swaylab.support.arrays import Array


class Graphs(NamedTuple):
    """Adjacency lists, masks[batches, arcs], and who is `above` and `below` each lane's hub."""

    offsets: Array
    heads: Array
    masks: Array
    above: Array
    below: Array


class Cover(NamedTuple):
    """What the seeds so far reach."""

    values: Array
    """int64[voters]: the worth of each."""
    covered: Array
    """uint64[batches, voters]."""
    totals: Array
    """int64[batches, 64]: the worth reached."""
    hub_left: Array
    """int64[batches, 64]: the worth below the hub that is not reached."""


@inner
def _scratch(voters: int) -> tuple[Array, Array]:
    """Words and lists of voters, each in three rows: found, waiting, and at the end of an arc."""
    return np.zeros((3, voters), np.uint64), np.empty((3, voters + 1), np.uint32)


@inner
def _search(
    offsets: Array,
    heads: Array,
    masks: Array,
    covered: Array,
    below: Array,
    skip: Any,
    seed: int,
    words: Array,
    lists: Array,
) -> int:
    """List in lists[0] whom `seed` newly reaches, with the lanes in words[0]; return how many.

    In the lanes `skip`, voters below the hub are passed over. The caller clears words[0].
    """
    voters = len(covered)
    start = ~(covered[seed] | (below[seed] & skip))
    if start == NONE:
        return 0
    words[0, seed] = words[1, seed] = start
    lists[0, 0] = lists[1, 0] = seed
    found, first, last = 1, 0, 1
    while first != last:
        tail = lists[1, first]
        first = first + 1 if first < voters else 0
        lanes, words[1, tail] = words[1, tail], NONE
        # No branches: which arcs are live, and which bring news, cannot be predicted.
        live = NONE
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            lists[2, live], words[2, live] = heads[arc], lanes & masks[arc]
            live += np.uint64(lanes & masks[arc] != NONE)
        for index in range(live):
            head = lists[2, index]
            had, waiting = words[0, head], words[1, head]
            new = words[2, index] & ~(covered[head] | had | (below[head] & skip))
            words[0, head], words[1, head] = had | new, waiting | new
            lists[0, found] = lists[1, last] = head
            found += (new != NONE) & (had == NONE)
            last += (new != NONE) & (waiting == NONE)
            last = 0 if last > voters else last
    return found


@kernel
def refresh(
    graphs: Graphs,
    state: Cover,
    cap: int,
    need: float,
    voters: Array,
    costs: Array,
    bounds: Array,
    best: int,
    allowance: float,
) -> tuple[int, int]:
    """Replace the bounds of `voters` by true gains for their `costs`: (best so far, arcs met).

    With `best` below -1, all are done. Otherwise they come highest bound first, and the work
    stops at one who cannot beat `best` (-1 for nobody yet), or once `allowance` arcs are met.
    A tie goes to the lower number. A `cap` of 0 or more limits the worth of each scenario. With
    a `need` above 0, a gain counts by how near it comes to that.
    """
    offsets, heads, masks, above, below = graphs
    values, covered, totals, hub_left = state
    words, lists = _scratch(len(values))
    gained, work = np.zeros(64, np.int64), 0
    summed = cap < 0 and need <= 0
    for place, voter in enumerate(voters):
        if best >= 0 and (bounds[voter], best) < (bounds[best], voter):
            break
        if best >= 0 and bounds[best] > 0 and work > allowance:
            break
        gain, near = 0, 0.0
        for b in range(len(masks)):
            if ~covered[b, voter] == NONE:
                continue
            skip = above[b, voter] & ~covered[b, voter]
            found = _search(
                offsets, heads, masks[b], covered[b], below[b], skip, voter, words, lists
            )
            for index in range(found):
                other = lists[0, index]
                word, words[0, other] = words[0, other], NONE
                work += 1 + offsets[other + 1] - offsets[other]
                if summed:
                    gain += values[other] * popcount(word)
                elif values[other] != 0:
                    for lane in range(64):
                        gained[lane] += values[other] * np.int64((word >> np.uint64(lane)) & ONE)
            if summed:
                while skip != NONE:
                    gain += hub_left[b, lowest(skip)]
                    skip &= skip - ONE
            else:
                for lane in range(64):
                    hub = hub_left[b, lane] * np.int64((skip >> np.uint64(lane)) & ONE)
                    if cap < 0:
                        near += need * min(max((gained[lane] + hub) / need, 0.0), 1.0) ** 4
                    else:
                        gain += min(gained[lane] + hub, max(cap - totals[b, lane], 0))
                    gained[lane] = 0
        bounds[voter] = (gain + near) / costs[place]
        if best == -1 or (best >= 0 and (bounds[voter], best) > (bounds[best], voter)):
            best = voter
    return best, work


@kernel
def add(graphs: Graphs, state: Cover, seed: int, first: int, last: int) -> None:
    """Make `seed` one of the seeds, in the batches from `first` up to `last`."""
    offsets, heads, masks, above, below = graphs
    values, covered, totals, hub_left = state
    words, lists = _scratch(len(values))
    for b in range(first, last):
        skip = above[b, seed] & ~covered[b, seed]
        found = _search(offsets, heads, masks[b], covered[b], below[b], skip, seed, words, lists)
        for index in range(found):
            voter = lists[0, index]
            word, words[0, voter] = words[0, voter], NONE
            covered[b, voter] |= word
            value, sunk = values[voter], word & below[b, voter]
            if value != 0:
                for lane in range(64):
                    totals[b, lane] += value * np.int64((word >> np.uint64(lane)) & ONE)
                    hub_left[b, lane] -= value * np.int64((sunk >> np.uint64(lane)) & ONE)
        for voter in range(len(values) if skip != NONE else 0):
            covered[b, voter] |= below[b, voter] & skip
        while skip != NONE:
            totals[b, lowest(skip)] += hub_left[b, lowest(skip)]
            hub_left[b, lowest(skip)] = 0
            skip &= skip - ONE


@kernel
def through_hubs(above: Array, hub_left: Array, gains: Array) -> None:
    """Add to float[voters] `gains` what is left below the hubs that each voter is above."""
    for b in range(len(above)):
        left = NONE
        for lane in range(64):
            left |= np.uint64(hub_left[b, lane] != 0) << np.uint64(lane)
        for voter in range(len(gains)):
            word, total = above[b, voter] & left, 0
            while word != NONE:
                total += hub_left[b, lowest(word)]
                word &= word - ONE
            gains[voter] += total


@kernel
def worth(words: Array, values: Array) -> Array:
    """int64[batches, 64]: the summed values of the voters marked in each lane."""
    totals = np.zeros((len(words), 64), np.int64)
    for b in range(len(words)):
        for voter in range(len(values)):
            word, value = words[b, voter], values[voter]
            if word != NONE and value != 0:
                for lane in range(64):
                    totals[b, lane] += value * np.int64((word >> np.uint64(lane)) & ONE)
    return totals
