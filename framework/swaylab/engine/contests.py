"""Campaigns that compete over live arcs, one step at a time, 64 scenarios to a word."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.engine.bits import ALL, NONE
from swaylab.engine.cascades import below
from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array

WARNING, RIVAL, ATTACKER = range(3)  # a dead heat goes to the lowest
SIDES = 3


class Entries(NamedTuple):
    """Ways into the contest. Entry i gives `voters[i]` a campaign, in the lanes lanes[key, i].

    It is that of `sides[i]`, at step `steps[i]`. Or, where `tails[i]` is a voter and not -1, the
    entry is an added arc, which carries whatever that voter holds.
    """

    tails: Array
    voters: Array
    sides: Array
    steps: Array
    lanes: Array


class Fading(NamedTuple):
    """A voter who takes a campaign at step t still has it in mind with `memory` ** (`vote` - t)."""

    memory: float
    vote: int
    keys: Array
    """uint64[sides, keys]: those of the voters' coins."""
    forgotten: Array
    """uint64[sides, keys, voters], to be filled. It is empty if nobody forgets."""


class Log(NamedTuple):
    """Contacts in the order of their `steps`."""

    arcs: Array
    steps: Array
    tails: Array
    heads: Array


@kernel
def contest(
    offsets: Array,
    heads: Array,
    masks: Array,
    entries: Entries,
    closed: Array,
    barred: Array,
    held: Array,
    newest: Array,
    fading: Fading,
    first: int,
    until: int,
) -> None:
    """Run these steps. held[sides, keys, voters] has the lanes in which each side came first.

    masks[keys, arcs] has the live lanes of each arc. No side enters a `closed` voter, nor the lanes
    barred[sides, voters]. newest[keys, voters] has the lanes that were taken in the latest step.
    `barred` may be empty, and so may `newest` if this call runs the whole contest.
    """
    voters = len(offsets) - 1
    taken, fresh = np.empty(voters, np.uint64), np.zeros(voters, np.uint64)
    last = np.zeros((SIDES, voters), np.uint64)  # the lanes taken in the step before
    fronts, sizes = np.empty((SIDES, voters + 1), np.int32), np.zeros(SIDES, np.int64)
    to = np.empty(voters + len(entries.voters) + len(heads), np.int32)
    news = np.empty(len(to), np.uint64)
    for key in range(len(masks)):
        taken.fill(0)
        for side in range(SIDES if first else 0):
            for voter in range(voters):
                taken[voter] |= held[side, key, voter]
                last[side, voter] = held[side, key, voter] & newest[key, voter]
                fronts[side, sizes[side]] = voter
                sizes[side] += last[side, voter] != NONE
        for voter in closed:
            taken[voter] = ALL
        for step in range(first, until + 1):
            for side in range(SIDES):
                front, before, posted = fronts[side], last[side], NONE
                for entry in range(len(entries.voters)):
                    tail, word = entries.tails[entry], entries.lanes[key, entry]
                    if tail >= 0:
                        word &= held[side, key, tail] if step == first else before[tail]
                    elif entries.sides[entry] != side or entries.steps[entry] != step:
                        word = NONE
                    to[posted], news[posted] = entries.voters[entry], word
                    posted += np.uint64(word != NONE)
                # No branches: which arcs are live, and which bring news, cannot be predicted.
                for tail in front[: sizes[side]]:
                    lanes, before[tail] = before[tail], NONE
                    for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
                        word = lanes & masks[key, arc]
                        to[posted], news[posted] = heads[arc], word
                        posted += np.uint64(word != NONE)
                for letter in range(posted if len(barred) else NONE):
                    news[letter] &= ~barred[side, to[letter]]
                size = 0
                for letter in range(posted):
                    head = to[letter]
                    new, waiting = news[letter] & ~taken[head], fresh[head]
                    taken[head] |= new
                    fresh[head], front[size] = waiting | new, head
                    size += (new != NONE) & (waiting == NONE)
                for head in front[:size]:
                    held[side, key, head] |= fresh[head]
                    before[head], fresh[head] = fresh[head], NONE
                sizes[side] = size
                if len(fading.forgotten):
                    chance, coins = (
                        fading.memory ** float(fading.vote - step),
                        fading.keys[side, key],
                    )
                    for head in front[:size]:
                        kept = below(coins, head, chance, before[head])
                        fading.forgotten[side, key, head] |= before[head] & ~kept
            if sizes[WARNING] + sizes[RIVAL] + sizes[ATTACKER] == 0:
                break
        if len(newest):
            newest[key].fill(0)
        for side in range(SIDES):
            for voter in fronts[side, : sizes[side]]:
                if len(newest):
                    newest[key, voter] |= last[side, voter]
                last[side, voter] = NONE
            sizes[side] = 0


@kernel
def replay(
    log: Log,
    masks: Array,
    entries: Entries,
    closed: Array,
    barred: Array,
    held: Array,
    fading: Fading,
    first: int,
    until: int,
) -> None:
    """As `contest`, over a log. Each entry belongs to the first step. An added arc is a contact.

    Steps without a contact are skipped.
    """
    taken = np.empty(held.shape[2], np.uint64)
    to = np.empty(len(entries.voters) + len(log.arcs) + 1, np.int32)
    news = np.empty(len(to), np.uint64)
    for key in range(len(masks)):
        for voter in range(len(taken)):
            taken[voter] = held[WARNING, key, voter] | held[RIVAL, key, voter]
            taken[voter] |= held[ATTACKER, key, voter]
        for voter in closed:
            taken[voter] = ALL
        step, start = first, np.searchsorted(log.steps, first)
        while step <= until:
            end = start
            while end < len(log.steps) and log.steps[end] == step:
                end += 1
            for side in range(SIDES):
                posted = 0
                for entry in range(len(entries.voters) if step == first else 0):
                    tail, word = entries.tails[entry], entries.lanes[key, entry]
                    if tail >= 0 or entries.sides[entry] == side:
                        word &= held[side, key, tail] if tail >= 0 else ALL
                        to[posted], news[posted] = entries.voters[entry], word
                        posted += 1
                for row in range(start, end):
                    word = held[side, key, log.tails[row]]
                    if word != NONE:
                        to[posted], news[posted] = log.heads[row], word & masks[key, log.arcs[row]]
                        posted += 1
                for letter in range(posted):
                    head = to[letter]
                    new = news[letter] & ~taken[head]
                    if len(barred):
                        new &= ~barred[side, head]
                    taken[head] |= new
                    held[side, key, head] |= new
                    if new != NONE and len(fading.forgotten):
                        chance = fading.memory ** float(fading.vote - step)
                        kept = below(fading.keys[side, key], head, chance, new)
                        fading.forgotten[side, key, head] |= new & ~kept
            if end == len(log.steps):
                break
            step, start = log.steps[end], end
