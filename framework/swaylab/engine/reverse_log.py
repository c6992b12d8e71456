"""Searches a log of contacts backwards, by the latest step at which each voter must hold it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.engine.jit import kernel
from swaylab.engine.reverse import (
    CLOSED,
    SOURCE,
    Offers,
    Rules,
    Sets,
    is_live,
    shares,
    survives,
    uniform,
)
from swaylab.support.arrays import Array


class Contacts(NamedTuple):
    """Those into voter v, offsets[v] to offsets[v + 1], by step. Each is live as in `LiveArcs`."""

    offsets: Array
    tails: Array
    steps: Array
    coins: Array
    low: Array
    high: Array


def search(
    log: Contacts,
    offers: Offers,
    marks: Array,
    rules: Rules,
    roots: Array,
    keys: Array,
    kept: Array,
) -> tuple[Sets, int]:
    """As `reverse.search`. The only other campaign is that of the attacker's own sources."""
    ends, members, work = _search(log, offers, marks, rules, roots, keys, kept)
    return Sets(ends, members, np.zeros(len(roots), bool)), work


@kernel
def _search(
    log: Contacts,
    offers: Offers,
    marks: Array,
    rules: Rules,
    roots: Array,
    keys: Array,
    kept: Array,
) -> tuple[Array, Array, int]:
    """A voter whose `latest` step rises goes on at their `cursor`, so no contact is drawn twice."""
    voters, moves = len(marks), len(offers.sentinel)
    latest, cursor = np.full(voters, -1, np.int64), np.empty(voters, np.int64)
    met, stack = np.empty(voters, np.int64), np.empty(len(log.tails) + 1, np.int64)
    ends, members = np.zeros(len(roots) + 1, np.int64), np.empty(2 * moves + 64, np.int32)
    holder, size, work = np.full(moves, -1, np.int64), 0, 0
    halts = rules.halt != SOURCE  # or a source further on might get there anyway
    for index in range(len(roots)):
        if size + moves > len(members):
            members = np.concatenate((members, members))
        key, root, cut, sourced = keys[index], roots[index], -1, False
        met[0], stack[0], latest[root], cursor[root] = root, root, rules.steps, log.offsets[root]
        count, top = 1, 1
        while top and cut < 0 and not sourced:
            top -= 1
            voter = stack[top]
            for link in range(offers.offsets[voter], offers.offsets[voter + 1]):
                move = offers.moves[link]
                in_time = offers.steps[link] <= latest[voter] and holder[move] != index
                if in_time and is_live(offers, key, link):
                    holder[move], members[size], size = index, move, size + 1
                    cut = move if offers.sentinel[move] and halts else cut
            row = cursor[voter]
            while row < log.offsets[voter + 1] and log.steps[row] <= latest[voter]:
                tail, step = log.tails[row], log.steps[row] - 1
                live = log.low[row] <= uniform(key, log.coins[row]) < log.high[row]
                live, row = live and (not len(kept) or survives(key, row, kept[index])), row + 1
                news = live and step > latest[tail] and marks[tail] != CLOSED
                if news and shares(offers.sharing, key, tail):
                    if latest[tail] < 0:
                        met[count], cursor[tail], count = tail, log.offsets[tail], count + 1
                    latest[tail], stack[top], top = step, tail, top + 1
                    sourced |= marks[tail] == SOURCE
            work, cursor[voter] = work + 1 + row - cursor[voter], row
        if sourced or cut >= 0:
            members[ends[index]], size = cut, ends[index] + (not sourced)
        ends[index + 1] = size
        for voter in met[:count]:
            latest[voter] = -1
    return ends, members[:size].copy(), work
