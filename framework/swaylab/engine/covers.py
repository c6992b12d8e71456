"""Which reverse sets hold a move, and what each move would add to a cover of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

_at = np.uint64  # an unsigned index needs no check for counting from the end


class Holders(NamedTuple):
    """Of the first `known` sets, sets[starts[m]:starts[m + 1]] hold move m."""

    starts: Array
    sets: Array
    known: int


def extended(holders: Holders, ends: Array, members: Array) -> Holders:
    """The holders among all these sets. Only those that are not yet known are looked through."""
    if holders.known == len(ends) - 1:
        return holders
    starts, sets = np.zeros_like(holders.starts), np.empty(len(members), np.uint32)
    _extend(holders, ends, members, starts, sets)
    return Holders(starts, sets, len(ends) - 1)


@kernel
def _extend(old: Holders, ends: Array, members: Array, starts: Array, sets: Array) -> None:
    for entry in range(_at(len(old.sets)), _at(len(members))):
        starts[_at(members[entry] + 1)] += 1
    place = 0
    for move in range(len(starts) - 1):  # starts[move + 1] becomes the move's next free place
        for entry in range(_at(old.starts[move]), _at(old.starts[move + 1])):
            sets[_at(place)], place = old.sets[entry], place + 1
        starts[move + 1], place = place, place + starts[move + 1]
    for index in range(old.known, len(ends) - 1):
        for entry in range(_at(ends[index]), _at(ends[index + 1])):
            after = _at(members[entry] + 1)
            sets[_at(starts[after])] = index
            starts[after] += 1


@kernel
def credit(holders: Holders, weights: Array, gains: Array) -> None:
    """Set each move's gain to the weight of the sets that hold it."""
    for move in range(len(gains)):
        total = 0.0
        for entry in range(_at(holders.starts[move]), _at(holders.starts[move + 1])):
            total += weights[holders.sets[entry]]
        gains[move] = total


@kernel
def cover(ends: Array, members: Array, which: Array, weights: Array, gains: Array) -> None:
    """Take the weight of the sets `which` out of `weights` and `gains`."""
    for index in which:
        weight, weights[index] = weights[index], 0.0
        for entry in range(_at(ends[index]), _at(ends[index + 1] if weight else 0)):
            gains[_at(members[entry])] -= weight


@kernel
def distinct(ends: Array, members: Array, words: Array) -> tuple[Array, Array]:
    """Each set's number among the distinct ones, and the first set with each number.

    Sets are told apart by the sum of their moves' random 64-bit `words`.
    """
    count, found = len(ends) - 1, 0
    numbers, firsts = np.empty(count, np.int64), np.empty(count, np.int64)
    sums, slots = np.empty(count, np.uint64), np.zeros(2 * count + 1, np.int32)  # a number + 1
    for index in range(count):
        total = _at(0)
        for entry in range(_at(ends[index]), _at(ends[index + 1])):
            total += words[_at(members[entry])]
        slot = total % _at(len(slots))
        while slots[slot] and sums[slots[slot] - 1] != total:
            slot = (slot + _at(1)) % _at(len(slots))
        if not slots[slot]:
            sums[found], firsts[found], slots[slot] = total, index, found + 1
            found += 1
        numbers[index] = slots[slot] - 1
    return numbers, firsts[:found]


def of(holders: Holders, move: int) -> Array:
    """The sets that hold the move."""
    return holders.sets[holders.starts[move] : holders.starts[move + 1]]
