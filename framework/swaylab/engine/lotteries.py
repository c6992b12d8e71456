"""Follows voters from ballot to ballot, 64 scenarios to a word."""

from __future__ import annotations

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
