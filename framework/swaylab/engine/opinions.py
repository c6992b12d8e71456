"""Step 0 of opinion dynamics, and the count after the last round. Arrays are [voters, lanes]."""

from __future__ import annotations

from typing import Any

import numpy as np

from swaylab.engine.bits import NONE, ONE
from swaylab.engine.cascades import STEP
from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

_RUN = 16 * 64  # entries: a loop over one voter's lanes would be too short to pay
_FEW_BALLOTS = 8  # up to which a pass for each is quicker than one over the tally
_LEVEL = 1e-9  # opinions that differ by no more are equal


@kernel
def assign(voters: Array, values: Array, lanes: Array, table: Array) -> None:
    """In the lanes of each word, set the entry of table[voters, lanes] to the value."""
    for row in range(len(voters)):
        word = lanes[row]
        for lane in range(table.shape[1] if word != NONE else 0):
            if (word >> np.uint64(lane)) & ONE:
                table[voters[row], lane] = values[row]


@kernel
def rank(opinions: Array, ballots: Array, order: Array, listed: Array, rankings: Array) -> bool:
    """Sort each ballot's `order` by opinion, by insertion. False if one is NaN."""
    voters, lanes, candidates = opinions.shape
    values, sound = np.empty(candidates), True
    for voter in range(voters):
        for lane in range(lanes):
            ballot, size = ballots[voter, lane], 0
            for place in range(candidates):
                rankings[voter, lane, place] = -1
            for place in range(candidates if listed[ballot] else 0):
                candidate = order[ballot, place]
                value, at = opinions[voter, lane, candidate], size
                sound &= not np.isnan(value)
                if place < listed[ballot] or value != 0:
                    while at > 0 and value > values[at - 1] + _LEVEL:
                        values[at] = values[at - 1]
                        rankings[voter, lane, at] = rankings[voter, lane, at - 1]
                        at -= 1
                    values[at], rankings[voter, lane, at] = value, candidate
                    size += 1
    return sound


def numbered(table: Array, rankings: Array) -> tuple[Array, Array]:
    """The table with the further rows that these rankings need, and the row of each."""
    rows = rankings.reshape(-1, table.shape[1])
    numbers, room = np.empty(len(rows), np.uint32), 2 * len(table) + 512
    while True:
        longer = np.empty((room, table.shape[1]), table.dtype)
        slots = np.full(1 << (2 * room).bit_length(), -1, np.int32)
        _number(np.array(table), longer, 0, slots, np.empty(len(table), np.uint32))
        if size := _number(rows, longer, len(table), slots, numbers):
            return longer[:size], numbers.reshape(rankings.shape[:2])
        room *= 8


@kernel
def _number(rows: Array, table: Array, size: int, slots: Array, numbers: Array) -> int:
    """Look rows up by hash, and append new ones. The table's new size, or 0 if it is full."""
    last = np.uint64(len(slots) - 1)
    for row in range(len(rows)):
        code = NONE
        for place in range(rows.shape[1]):
            code = code * np.uint64(1031) + np.uint64(rows[row, place] + 1)
        slot = ((code * STEP) >> np.uint64(32)) & last
        while slots[slot] >= 0:
            same, known = True, np.uint64(slots[slot])
            for place in range(rows.shape[1]):
                same &= table[known, place] == rows[row, place]
            if same:
                break
            slot = (slot + ONE) & last
        if slots[slot] < 0:
            if size == len(table):
                return 0
            for place in range(rows.shape[1]):
                table[size, place] = rows[row, place]
            slots[slot] = size
            size += 1
        numbers[row] = slots[slot]
    return size


def tallied(ballots: Array, districts: Array, votes: Array, count: int, tally: Any) -> Array:
    """float[lanes, districts * width]: the sum of each ballot's row of a sparse tally."""
    ballots, (kinds, width) = np.array(ballots, copy=None, order="C"), tally.shape
    if count == 1 and kinds <= _FEW_BALLOTS and ballots.shape[1] == 64 and (votes == 1).all():
        return np.asarray(np.einsum("bl,bw->lw", _cast(ballots, kinds), tally.toarray()))
    sums = np.zeros((ballots.shape[1], count, width))
    rows = tally.indptr.astype(np.int64), tally.indices.astype(np.int64), tally.data
    _tally(ballots, np.array(districts), np.array(votes), *rows, sums)
    return sums.reshape(len(sums), -1)


@kernel
def _cast(ballots: Array, kinds: int) -> Array:
    """float[kinds, 64]: how many voters hold each ballot. Bytes count, as 64 add at once."""
    totals, counts, flat = np.zeros((kinds, 64)), np.empty(_RUN, np.uint8), ballots.ravel()
    for kind in range(kinds):
        wanted = ballots.dtype.type(kind)
        for first in range(0, len(flat), 255 * _RUN):
            counts.fill(0)
            for start in range(first, min(first + 255 * _RUN, len(flat)), _RUN):
                some = flat[start : start + _RUN]
                for index in range(len(some)):
                    counts[index] += np.uint8(some[index] == wanted)
            for index in range(_RUN):
                totals[kind, index % 64] += counts[index]
    return totals


@kernel
def _tally(
    ballots: Array,
    districts: Array,
    votes: Array,
    offsets: Array,
    columns: Array,
    points: Array,
    sums: Array,
) -> None:
    """Add to sums[lanes, districts, width] each ballot's row of a sparse tally, times its votes."""
    for voter in range(len(ballots)):
        district, size = np.uint64(districts[voter]), votes[voter]
        for lane in range(ballots.shape[1]):
            ballot = np.uint64(ballots[voter, lane])
            for at in range(np.uint64(offsets[ballot]), np.uint64(offsets[ballot + ONE])):
                sums[lane, district, np.uint64(columns[at])] += points[at] * size


@kernel
def differing(ballots: Array, others: Array, kinds: Array) -> Array:
    """uint64[voters]: the lanes where the two ballots differ in kind. `others` may have one."""
    words, wide = np.zeros(len(ballots), np.uint64), others.shape[1] > 1
    for voter in range(len(ballots)):
        changed = False  # most voters are not, and this loop vectorizes
        for lane in range(ballots.shape[1]):
            changed |= ballots[voter, lane] != (others[voter, lane] if wide else others[voter, 0])
        word = NONE
        for lane in range(ballots.shape[1] if changed else 0):
            differs = kinds[ballots[voter, lane]] != kinds[others[voter, lane * wide]]
            word |= np.uint64(differs) << np.uint64(lane)
        words[voter] = word
    return words
