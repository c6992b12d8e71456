"""Draws live arcs and follows cascades, 64 scenarios to a word.

Nothing random needs to be stored. A batch of 64 scenarios is a 64-bit key, and an arc is live in a
lane when its coin, a uniform 64-bit fraction, lies in [low, high). Digit d of a coin, for all lanes
at once, is word 64 * coin + d of the SplitMix64 sequence that starts at the key. So any arc can be
drawn at any time, on any thread, with the same outcome.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from swaylab.engine.bits import ALL, NONE, ONE, prefetch
from swaylab.engine.jit import inner, kernel
from swaylab.support.arrays import Array

STEP = np.uint64(0x9E3779B97F4A7C15)
_COIN = np.uint64(64 * int(STEP) % 2**64)
BLOCK = 16
_MAIL = 256  # letters delivered at once
_SOON = 24  # letters ahead, whose addresses are fetched meanwhile


class Law(NamedTuple):
    """When each arc is live. Arcs are drawn a BLOCK at a time, so these are padded to whole blocks.

    To spare memory traffic, a single block stands for all: of limits that never vary, and of
    coins that are just the arcs' numbers.
    """

    coins: Array
    """uint32[arcs]."""
    low: Array
    """uint64[arcs], or empty where it is 0 throughout."""
    high: Array
    """uint64[arcs]."""


@inner
def mix(state: Any) -> Any:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inner
def _digit(state: Any, limit: Any, place: int, lanes: Any) -> Any:
    """Compare one more digit. `lanes` is (coin below the limit, coin level with it so far)."""
    drawn = mix(state + np.uint64(place) * STEP)
    wanted = NONE - ((limit >> np.uint64(63 - place)) & ONE)
    return lanes[0] | (lanes[1] & ~drawn & wanted), lanes[1] & ~(drawn ^ wanted)


@inner
def _four(state: Any, limit: Any, place: int, lanes: Any) -> Any:
    # Written out, because a loop here keeps the loop over arcs from being vectorized.
    lanes = _digit(state, limit, place + 1, _digit(state, limit, place, lanes))
    return _digit(state, limit, place + 3, _digit(state, limit, place + 2, lanes))


@inner
def below(key: Any, coin: int, chance: float, lanes: Any) -> Any:
    """Those of the `lanes` in which that one coin is below the chance, as `draw` finds them."""
    if chance >= 1:
        return lanes
    state, limit = key + np.uint64(coin) * _COIN, np.uint64(chance * 2.0**64)
    found, place = NONE, 0
    while lanes != NONE and place < 64:
        found, lanes = _digit(state, limit, place, (found, lanes))
        place += 1
    return found


@inner
def _flip_below(
    key: Any, coins: Array, limits: Array, block: int, masks: Array, level: Array
) -> None:
    """In one block of arcs, flip the lanes whose coin is below the arc's limit.

    Each digit settles half of the lanes left, so twelve, without a branch, nearly always do.
    """
    first, unsettled = np.uint64(block * BLOCK), NONE
    coin_at = first if len(coins) > BLOCK else NONE
    limit_at = first if len(limits) > BLOCK else NONE
    key += (first - coin_at) * _COIN
    for index in range(BLOCK):
        step = np.uint64(index)
        state, limit = key + np.uint64(coins[coin_at + step]) * _COIN, limits[limit_at + step]
        lanes = _four(state, limit, 4, _four(state, limit, 0, (NONE, ALL)))
        under, left = _four(state, limit, 8, lanes)
        masks[first + step] ^= under
        level[index] = left
        unsettled |= left
    for index in range(BLOCK if unsettled != NONE else 0):
        step, left, place = np.uint64(index), level[index], 12
        while left != NONE and place < 64:
            state = key + np.uint64(coins[coin_at + step]) * _COIN
            under, left = _digit(state, limits[limit_at + step], place, (NONE, left))
            masks[first + step] ^= under
            place += 1


@kernel
def draw(keys: Array, law: Law, masks: Array) -> None:
    """Fill masks[keys, arcs] with the lanes in which each arc is live."""
    level = np.empty(BLOCK, np.uint64)
    masks.fill(0)
    for batch in range(len(keys)):
        key, row = keys[batch], masks[batch]
        for limits in (law.high, law.low):
            for block in range(len(row) // BLOCK if len(limits) else 0):
                _flip_below(key, law.coins, limits, block, row, level)


def spread(
    offsets: Array,
    heads: Array,
    law: Law,
    seeds: Array,
    protected: Array,
    keys: Array,
    masks: Array | None = None,
) -> Array:
    """uint64[batches, voters]: the lanes in which each voter is reached.

    Unless `masks` has what `draw` gives, arcs are drawn as the cascade comes to them.
    """
    # NumPy asks for huge pages and numba does not, which matters to random access at scale.
    voters = len(offsets) - 1
    result, sent = np.zeros((len(keys), voters), np.uint64), np.empty(voters, np.uint64)
    rows = np.empty((1, len(heads) + BLOCK), np.uint64) if masks is None else masks
    _spread(offsets, heads, law, seeds, protected, keys, result, rows, masks is not None, sent)
    return result


@kernel
def _spread(
    offsets: Array,
    heads: Array,
    law: Law,
    seeds: Array,
    protected: Array,
    keys: Array,
    result: Array,
    rows: Array,
    given: bool,
    sent: Array,
) -> None:
    """Wave after wave, voters pass on the lanes in which they are reached and have not `sent`."""
    coins, low, high = law
    voters = len(sent)
    drawn, level = np.empty(rows.shape[1] // BLOCK, np.uint8), np.empty(BLOCK, np.uint64)
    queue, later = np.empty(voters + 1, np.uint32), np.empty(voters + 1, np.uint32)
    to, news = np.empty(voters + _MAIL + _SOON, np.uint32), np.empty(voters + _MAIL, np.uint64)
    for batch in range(len(keys)):
        key, reached, masks = keys[batch], result[batch], rows[batch if given else 0]
        drawn.fill(given)
        sent.fill(0)
        for voter in protected:
            reached[voter] = sent[voter] = ALL
        size = 0
        for voter in seeds:
            if reached[voter] == NONE:
                reached[voter], queue[size] = ALL, voter
                size += 1
        while size:
            # After a crowd, the next wave is found by a scan: it then lies in the order of memory,
            # and each letter touches one array only.
            crowd = 48 * size > voters
            posted = queued = NONE
            for index in range(size):
                ahead = queue[min(index + 12, size - 1)]
                prefetch(offsets, ahead)
                prefetch(reached, ahead)
                prefetch(sent, ahead)
                soon = offsets[queue[min(index + 6, size - 1)]]
                prefetch(heads, soon)
                prefetch(masks, soon)
                prefetch(masks, soon + 8)
                tail = queue[index]
                first, last = offsets[tail], offsets[tail + 1]
                for block in range(first // BLOCK, (last + BLOCK - 1) // BLOCK):
                    if not drawn[block]:
                        drawn[block] = 1
                        for arc in range(BLOCK):
                            masks[np.uint64(block * BLOCK + arc)] = NONE
                        _flip_below(key, coins, high, block, masks, level)
                        if len(low):
                            _flip_below(key, coins, low, block, masks, level)
                # Which arcs carry news cannot be predicted, so neither loop has a branch: the
                # first collects the mail, and the second delivers it with many loads in flight.
                lanes, sent[tail] = reached[tail] & ~sent[tail], reached[tail]
                for arc in range(np.uint64(first), np.uint64(last)):
                    word = lanes & masks[arc]
                    to[posted], news[posted] = heads[arc], word
                    posted += np.uint64(word != NONE)
                if posted >= _MAIL or index == size - 1:
                    for letter in range(posted):
                        head, coming = to[letter], to[letter + np.uint64(_SOON)]
                        prefetch(reached, coming)
                        old, word = reached[head], news[letter]
                        reached[head] = old | word
                        if not crowd:
                            prefetch(sent, coming)
                            later[queued] = head
                            queued += np.uint64((word & ~old != NONE) & (old == sent[head]))
                    posted = NONE
            for place in range(np.uint64(voters if crowd else 0)):
                later[queued] = place
                queued += np.uint64(reached[place] != sent[place])
            queue, later, size = later, queue, np.int64(queued)  # type: ignore[assignment]
        for voter in protected:
            reached[voter] = NONE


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
def sizes(reached: Array) -> Array:
    """float[64 * batches]: the voters reached. Eight lanes share a word, with a byte each."""
    totals, sums = np.zeros(64 * len(reached)), np.empty(8, np.uint64)
    for batch in range(len(reached)):
        for first in range(0, reached.shape[1], 255):
            some = reached[batch, first : first + 255]
            for bit in range(8):
                total = NONE
                for voter in range(len(some)):
                    total += (some[voter] >> np.uint64(bit)) & np.uint64(0x0101010101010101)
                sums[bit] = total
            for lane in range(64):
                totals[64 * batch + lane] += (
                    sums[lane % 8] >> np.uint64(lane // 8 * 8)
                ) & np.uint64(255)
    return totals
