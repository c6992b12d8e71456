"""Follows voters from ballot to ballot, 64 scenarios to a word."""

from __future__ import annotations

import numpy as np

from swaylab.engine.bits import NONE, ONE
from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array


@kernel
def follow(
    voters: Array, sources: Array, targets: Array, reached: Array, held: Array, lanes: Array
) -> None:
    """Narrow lanes[keys, edits], where each edit's coin fell right, to where the edit is made.

    That is where its voter is `reached` and holds the ballot that it starts from. Those lanes of
    held[keys, nodes] then pass to its target, all at once, so that no voter takes two in a row.
    """
    for key in range(len(lanes)):
        for edit in range(len(voters)):
            lanes[key, edit] &= held[key, sources[edit]] & reached[key, voters[edit]]
        for edit in range(len(targets)):
            held[key, sources[edit]] ^= lanes[key, edit]
            held[key, targets[edit]] ^= lanes[key, edit]


@kernel
def mark(voters: Array, kinds: Array, lanes: Array, moved: Array) -> None:
    """Add to moved[keys, voters] the lanes of the edits that have a class."""
    for key in range(len(lanes)):
        for edit in range(len(voters)):
            if kinds[edit] >= 0:
                moved[key, voters[edit]] |= lanes[key, edit]


@kernel
def weigh(lanes: Array, kinds: Array, count: int, votes: Array) -> Array:
    """float[64 * keys, count]: the votes of the edits that are made, by class. -1 has none."""
    totals, sums = np.empty((64 * len(lanes), count)), np.empty((count, 64))
    for key in range(len(lanes)):
        sums.fill(0)
        for edit in range(len(kinds)):
            word, kind, size = lanes[key, edit], kinds[edit], votes[edit]
            if word != NONE and kind >= 0:
                for lane in range(64):
                    sums[kind, lane] += size if (word >> np.uint64(lane)) & ONE else 0.0
        for lane in range(64):  # assigning a slice would take seconds to compile
            for kind in range(count):
                totals[64 * key + lane, kind] = sums[kind, lane]
    return totals
