"""Draws live arcs and follows cascades, 64 scenarios to a word.

Nothing random is stored. A batch of 64 scenarios is a 64-bit key, and an arc is live in a lane
when its coin, a uniform 64-bit fraction, lies in [low, high). Digit d of a coin, for all lanes
at once, is word 64 * coin + d of the SplitMix64 sequence that starts at the key. So any arc can
be drawn at any time, on any thread, with the same outcome.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from swaylab.arrays import Array
from swaylab.engine.bits import ALL, NONE, ONE
from swaylab.jit import kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_TOP = np.uint64(63)


@kernel
def _mix(state: Any) -> Any:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel
def _below(key: Any, coin: Any, limit: Any, lanes: Any) -> Any:
    """Those of `lanes` whose coin is below `limit`. Each digit settles half of the rest."""
    state = key + np.uint64(coin) * np.uint64(64) * _STEP
    below = NONE
    while lanes != NONE and limit != NONE:
        # Four digits a turn: a spare digit costs less than a mispredicted branch.
        for _ in range(4):
            digits, wanted = _mix(state), NONE - (limit >> _TOP)
            below |= lanes & ~digits & wanted
            lanes &= ~(digits ^ wanted)
            limit <<= ONE
            state += _STEP
    return below


@kernel
def _live(key: Any, coin: Any, low: Any, high: Any, lanes: Any) -> Any:
    lanes = _below(key, coin, high, lanes)
    return lanes & ~_below(key, coin, low, lanes)


@kernel
def draw(key: Any, coins: Array, low: Array, high: Array, masks: Array) -> None:
    """Fill masks[arcs] with the lanes in which each arc is live."""
    for arc in range(len(coins)):
        masks[arc] = _live(key, coins[arc], low[arc], high[arc], ALL)


@kernel
def spread(
    offsets: Array,
    heads: Array,
    coins: Array,
    low: Array,
    high: Array,
    seeds: Array,
    protected: Array,
    keys: Array,
) -> Array:
    """uint64[batches, voters]: the lanes in which each voter is reached."""
    voters = len(offsets) - 1
    result = np.zeros((len(keys), voters), np.uint64)
    fresh = np.zeros(voters, np.uint64)
    queue = np.empty(voters + 1, np.int32)
    for batch in range(len(keys)):
        key, reached = keys[batch], result[batch]
        for voter in protected:
            reached[voter] = ALL
        first = last = 0
        for voter in seeds:
            if reached[voter] == NONE:
                reached[voter] = fresh[voter] = ALL
                queue[last] = voter
                last += 1
        while first != last:
            tail = queue[first]
            first = first + 1 if first < voters else 0
            lanes, fresh[tail] = fresh[tail], NONE
            for arc in range(offsets[tail], offsets[tail + 1]):
                head = heads[arc]
                open_lanes = lanes & ~reached[head]
                if open_lanes == NONE:
                    continue
                new = _live(key, coins[arc], low[arc], high[arc], open_lanes)
                if new != NONE:
                    if fresh[head] == NONE:
                        queue[last] = head
                        last = last + 1 if last < voters else 0
                    fresh[head] |= new
                    reached[head] |= new
        for voter in protected:
            reached[voter] = NONE
    return result


@kernel
def count(reached: Array, classes: Array, kinds: int) -> Array:
    """float[64 * batches, kinds]: the voters reached in each class. Class -1 is not counted."""
    counts = np.empty((64 * len(reached), kinds))
    lanes = np.empty((kinds, 64), np.uint64)
    for batch in range(len(reached)):
        lanes.fill(0)
        for voter in range(len(classes)):
            word, kind = reached[batch, voter], classes[voter]
            if word != NONE and kind >= 0:
                for lane in range(64):
                    lanes[kind, lane] += (word >> np.uint64(lane)) & ONE
        for lane in range(64):
            for kind in range(kinds):
                counts[64 * batch + lane, kind] = lanes[kind, lane]
    return counts


@kernel
def reverse_sets(
    offsets: Array,
    tails: Array,
    coins: Array,
    low: Array,
    high: Array,
    roots: Array,
    keys: Array,
    protected: Array,
    stop: Array,
) -> tuple[Array, Array]:
    """For each root, the voters who reach it in a scenario of its own: (ends, members).

    Arcs are sorted by head here. A search ends early at a voter marked in `stop`.
    """
    voters = len(offsets) - 1
    seen = np.full(voters, -1, np.int32)
    for voter in protected:
        seen[voter] = len(roots)
    members = np.empty(2 * voters + len(roots), np.int32)
    ends = np.zeros(len(roots) + 1, np.int64)
    last = 0
    for index in range(len(roots)):
        if last + voters > len(members):
            larger = np.empty(2 * len(members), np.int32)
            for item in range(last):
                larger[item] = members[item]
            members = larger
        first, root = last, roots[index]
        members[last], seen[root], stopped = root, index, stop[root]
        last += 1
        while first < last and not stopped:
            head = members[first]
            first += 1
            for arc in range(offsets[head], offsets[head + 1]):
                coin = _mix(keys[index] + np.uint64(coins[arc]) * _STEP)
                if low[arc] <= coin < high[arc] and seen[tails[arc]] < index:
                    members[last], seen[tails[arc]] = tails[arc], index
                    stopped |= stop[tails[arc]]
                    last += 1
        ends[index + 1] = last
    return ends, members[:last]
