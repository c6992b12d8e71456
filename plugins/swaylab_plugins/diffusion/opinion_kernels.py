"""The rounds of opinion dynamics. Arrays are [voters, lanes], and a word holds 64 lanes.

Callers make the large arrays, as NumPy asks for huge pages and numba does not.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from swaylab import Array, kernel
from swaylab_plugins.diffusion.vectors import expect, gather, pick

_NONE, _ONE = np.uint64(0), np.uint64(1)
_AHEAD = 64  # voters whose coins are drawn at once
_SOON = 4  # voters ahead, whose neighbors' rows are fetched meanwhile
_SOON_ARCS = 64  # the same in arcs, where one loop over them does both
_LARGE = 2**16  # voters, beyond which waiting for memory would take most of the time


@kernel
def copy(
    offsets: Array,
    speakers: Array,
    weights: Array,
    zealots: Array,
    keys: Array,
    old: Array,
    new: Array,
) -> Array:
    """The ballots after a round of the voter model for each key, in 64 lanes.

    `old` has them now, and `new` is room to work in. The two change places in each round.

    A voter's arcs lie side by side on their coin. Each lane has its own first 15 binary digits,
    and the lanes share the next 40. So each arc is picked with just its weight, at half the cost.
    """
    ends = np.empty(len(weights), np.int64)
    for voter in range(len(old)):
        total = 0.0
        for arc in range(offsets[voter], offsets[voter + 1]):
            total += weights[arc]
            ends[arc] = min(total, 1.0) * 2.0**55
    words, zealots = np.empty(17 * _AHEAD, np.uint64), np.ascontiguousarray(zealots)
    coins = words.view(np.int16)
    for key in keys:
        for voter in range(len(old)):
            row = voter % _AHEAD
            for index in range(0 if row else len(words)):  # SplitMix64
                key += np.uint64(0x9E3779B97F4A7C15)
                word = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
                word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
                digits = 0x7FFF7FFF7FFF7FFF if index < 16 * _AHEAD else 2**40 - 1
                words[index] = (word ^ (word >> np.uint64(31))) & np.uint64(digits)
            shift = np.int64(words[16 * _AHEAD + row])
            first, last = offsets[voter], offsets[voter + 1]
            ahead = min(_SOON_ARCS, len(speakers) - last)
            pick(new, old, zealots, coins, speakers, ends, (voter, first, last, row, shift, ahead))
        old, new = new, old
    return np.asarray(old)


@kernel
def first_choices(rankings: Array, zealots: Array, firsts: Array) -> Array:
    """Mark the lanes where a voter puts a candidate first. Gives those where they may change."""
    (voters, lanes), free = zealots.shape, np.zeros(len(zealots), np.uint64)
    for voter in range(voters):
        for lane in range(lanes):
            if rankings[voter, lane, 0] >= 0:
                firsts[voter, rankings[voter, lane, 0]] |= _ONE << np.uint64(lane)
            free[voter] |= np.uint64(not zealots[voter, lane]) << np.uint64(lane)
    return free


@kernel
def follow(
    offsets: Array, speakers: Array, heard: Array, free: Array, old: Array, new: Array, ranks: Array
) -> None:
    """One round of majority dynamics, from the first choices `old` to `new`. `ranks` follow.

    Counts are kept in binary, with a word for each digit.
    """
    voters, candidates = old.shape
    count, best = np.empty(32, np.uint64), np.empty(32, np.uint64)
    leads = np.empty(candidates, np.uint64)
    for voter in range(voters):
        first, last, digits = np.uint64(offsets[voter]), np.uint64(offsets[voter + 1]), 2
        while (last - first) >> np.uint64(digits):
            digits += 1
        for digit in range(digits):
            best[digit] = _NONE
        if _LARGE < voters > voter + _SOON:
            expect(offsets, speakers, old, candidates, voter + _SOON)
        alone = _NONE
        for candidate in range(candidates if free[voter] else 0):
            ones, twos = _NONE, _NONE
            for digit in range(2, digits):
                count[digit] = _NONE
            for block in range(first, last, np.uint64(4)):
                fours = _NONE  # in four steps, a lane carries into this digit at most once
                for arc in range(block, min(block + np.uint64(4), last)):
                    word = heard[arc] & old[np.uint64(speakers[arc]), candidate]
                    carry, ones = ones & word, ones ^ word
                    fours, twos = fours | (twos & carry), twos ^ carry
                for digit in range(2, digits):
                    fours, count[digit] = count[digit] & fours, count[digit] ^ fours
            count[0], count[1], above, level = ones, twos, _NONE, ~_NONE
            for digit in range(digits - 1, -1, -1):
                above |= level & count[digit] & ~best[digit]
                level &= ~(count[digit] ^ best[digit])
                best[digit] ^= (best[digit] ^ count[digit]) & above
            leads[candidate], alone = above, (alone & ~level) | above
        left = alone & free[voter]
        for candidate in range(candidates - 1, -1, -1):
            won = leads[candidate] & left
            new[voter, candidate] = won | (old[voter, candidate] & ~(alone & free[voter]))
            left, moved = left & ~won, won & ~old[voter, candidate]
            while moved:
                lane, carried = trailing_zeros(moved), candidate
                for place in range(candidates):
                    carried, ranks[voter, lane, place] = ranks[voter, lane, place], carried
                    if carried == candidate or carried < 0:
                        break
                moved &= moved - _ONE


@kernel
def average(
    offsets: Array,
    speakers: Array,
    weights: Array,
    anchors: Array,
    voting: Array,
    steps: int,
    initial: Array,
    opinions: Array,
    rows: Array,
    zeros: tuple[int, ...],
) -> None:
    """Rounds of Friedkin and Johnsen's model, on as many columns at a time as are `zeros`.

    `rows` is room to work in: zeros[5, voters * that many].
    """
    (voters, lanes, candidates), width = opinions.shape, len(zeros)
    columns, firsts = opinions.reshape(voters, -1), initial.reshape(voters, -1)
    x, heard, own, fixed, free = rows[0], rows[1], rows[2], rows[3], rows[4]
    for first in range(0, lanes * candidates, width):
        lane_of = np.arange(first, min(first + width, lanes * candidates)) // candidates
        for voter in range(voters):
            for column in range(len(lane_of)):
                at, lane = np.uint64(voter * width + column), np.uint64(lane_of[column])
                x[at], heard[at] = columns[voter, np.uint64(first + column)], voting[voter, lane]
                fixed[at] = anchors[voter, lane] * firsts[voter, np.uint64(first + column)]
                free[at] = 1 - anchors[voter, lane]
        # A non-voter's opinions are 0, and the weight of an arc from one stays with the listener.
        for voter in range(voters):
            gather(
                own, heard, speakers, weights, (voter, offsets[voter], offsets[voter + 1]), zeros
            )
        for _ in range(steps):
            for voter in range(voters):
                if _LARGE < voters > voter + _SOON:
                    expect(offsets, speakers, x, width, voter + _SOON)
                gather(
                    heard, x, speakers, weights, (voter, offsets[voter], offsets[voter + 1]), zeros
                )
            for index in range(len(x)):
                mean = heard[index] + max(1 - own[index], 0.0) * x[index]
                x[index] = fixed[index] + free[index] * mean
        for voter in range(voters):
            for column in range(len(lane_of)):
                columns[voter, np.uint64(first + column)] = x[np.uint64(voter * width + column)]
