"""Drops events with a probability for each lane, 64 scenarios to a word."""

from __future__ import annotations

import numpy as np

from swaylab.engine.bits import ALL, NONE, ONE, lowest
from swaylab.engine.cascades import STEP, mix
from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

_BLOCK, _EAGER = 256, 10  # events; digits, which nearly always settle every lane of an event
_COIN = np.uint64(64 * int(STEP) % 2**64)


@kernel
def thin(masks: Array, keys: Array, shares: Array, coins: Array, boosts: Array) -> None:
    """Keep each bit of masks[keys, events] with the chance shares[key, lane] * boosts[event].

    `coins` numbers the events' coins, as in `cascades.draw`. `boosts` may be empty, for all 1.
    """
    digits = np.empty(64, np.uint64)
    kept, level, states = (
        np.empty(_BLOCK, np.uint64),
        np.empty(_BLOCK, np.uint64),
        np.empty(_BLOCK, np.uint64),
    )
    for batch in range(len(keys)):
        row, sure = masks[batch], NONE
        digits.fill(0)
        for lane in range(64):
            if shares[batch, lane] >= 1:
                sure |= ONE << np.uint64(lane)
                continue
            limit = np.uint64(shares[batch, lane] * 2.0**64)
            for place in range(64):
                digits[place] |= ((limit >> np.uint64(63 - place)) & ONE) << np.uint64(lane)
        for first in range(0, len(coins), _BLOCK):
            some, numbers = row[first : first + _BLOCK], coins[first : first + _BLOCK]
            for at in range(len(numbers)):
                states[at] = keys[batch] + np.uint64(numbers[at]) * _COIN
                kept[at], level[at] = some[at] & sure, some[at] & ~sure
            for place in range(_EAGER):
                wanted, offset = digits[place], np.uint64(place) * STEP
                for at in range(len(numbers)):
                    drawn = mix(states[at] + offset)
                    kept[at] |= level[at] & ~drawn & wanted
                    level[at] &= ~(drawn ^ wanted)
            for at in range(len(numbers)):
                place = _EAGER
                while level[at] != NONE and place < 64:
                    drawn = mix(states[at] + np.uint64(place) * STEP)
                    kept[at] |= level[at] & ~drawn & digits[place]
                    level[at] &= ~(drawn ^ digits[place])
                    place += 1
                if len(boosts) and boosts[first + at] > 1:
                    # A second chance makes up the difference, one lane at a time.
                    left = some[at] & ~kept[at]
                    while left != NONE:
                        lane = lowest(left)
                        share, left = shares[batch, lane], left & (left - ONE)
                        drawn = mix((states[at] ^ ALL) + np.uint64(lane) * STEP) >> np.uint64(11)
                        if drawn * 2.0**-53 * (1 - share) < share * (boosts[first + at] - 1):
                            kept[at] |= ONE << np.uint64(lane)
                some[at] = kept[at]
