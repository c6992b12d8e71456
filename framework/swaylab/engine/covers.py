"""Which reverse sets hold a move, and what each move would add to a cover of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

_at = np.uint64  # an unsigned index needs no check for counting from the end


class Holders(NamedTuple):
    """A chain through each move's entries, from its latest. Further sets only lengthen it."""

    latest: Array
    """int[moves], or -1."""
    earlier: Array
    """int[entries]: the one before it with the same move, or -1."""
    owners: Array
    """int[entries]: its set."""


def extended(holders: Holders, ends: Array, members: Array) -> Holders:
    """The holders of all these sets, given those of the first few, which stay as they are."""
    done = len(holders.owners)
    if done == len(members):
        return holders
    kind = np.int32 if max(len(members), len(ends)) < 2**31 else np.int64
    longer = Holders(holders.latest.astype(kind), *np.zeros((2, len(members)), kind))
    longer.earlier[:done], longer.owners[:done] = holders.earlier, holders.owners
    _chain(longer, ends, members, done)
    return longer


@kernel
def _chain(holders: Holders, ends: Array, members: Array, done: int) -> None:
    latest, earlier, owners = holders
    index = owners[done - 1] if done else 0
    for later in range(index, len(ends) - 1):  # of sets that start together, the last is not empty
        if done <= ends[_at(later)] < len(members):
            owners[_at(ends[_at(later)])] = later
    for entry in range(_at(done), _at(len(members))):
        move, index = _at(members[entry]), max(index, owners[entry])
        earlier[entry], latest[move], owners[entry] = latest[move], entry, index


@kernel
def mark(holders: Holders, moves: Array, held: Array) -> None:
    """Set bool[sets] where a set holds one of the moves."""
    for move in moves:
        entry = holders.latest[move]
        while entry >= 0:
            held[holders.owners[entry]], entry = True, holders.earlier[entry]


@kernel
def credit(owners: Array, members: Array, weights: Array, gains: Array) -> None:
    """Add each set's weight to the gains of its moves."""
    for entry in range(_at(len(members))):
        gains[_at(members[entry])] += weights[_at(owners[entry])]


@kernel
def cover(
    holders: Holders, ends: Array, members: Array, move: int, weights: Array, gains: Array
) -> None:
    """Take the weight of the sets that hold the move out of `weights` and `gains`."""
    entry = holders.latest[move]
    while entry >= 0:
        index, entry = holders.owners[entry], holders.earlier[entry]
        weight, weights[index] = weights[index], 0.0
        for other in range(_at(ends[index]), _at(ends[index + 1] if weight else 0)):
            gains[_at(members[other])] -= weight
