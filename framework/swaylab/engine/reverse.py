"""Searches backwards from a voter, in a scenario of its own, for the moves that would take them.

A scenario is a 64-bit key, and its draw number n is word n of the SplitMix64 sequence that starts
at the key. Numbers belong to arcs, coins and links, so no draw depends on the order of the search.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from swaylab.engine.backwards import PICK, THIN, Backwards
from swaylab.engine.bits import ALL, NONE, ONE
from swaylab.engine.jit import inner, kernel
from swaylab.support.arrays import Array

_at = np.uint64  # an unsigned index needs no check for counting from the end
_STEP, _SHARING = np.uint64(0x9E3779B97F4A7C15), np.uint64(0x589965CC75374CC3)
_THINNING, _ALL_KEPT = np.uint64(0x4B33A62ED433D4A3), np.zeros(0)

# A voter's marks. The seeds of a rival who starts after step 0 are LATE, and not RIVAL.
WARNER, RIVAL, SOURCE, ELIGIBLE, SENTINEL, CLOSED, LATE = (1 << bit for bit in range(7))


class Offers(NamedTuple):
    """The links into voter v, offsets[v] to offsets[v + 1]. All empty where move v seeds v."""

    offsets: Array
    moves: Array
    steps: Array
    chances: Array
    tails: Array
    sentinel: Array
    """bool[moves]."""
    sharing: Array
    """float[voters]: the chance of passing anything on. It is empty if all do."""


class Rules(NamedTuple):
    """When a search ends."""

    steps: int
    halt: int
    """The marks that make the rest of a level irrelevant."""
    longest: int
    """A search that finds more moves counts as having met the move `first`."""
    first: int
    delay: int = 0
    """The step at which the LATE start."""


class Sets(NamedTuple):
    """Set i holds members[ends[i]:ends[i + 1]]."""

    ends: Array
    members: Array
    rivalled: Array
    """bool[sets]: the rival takes the root unless a move does."""


class _Scratch(NamedTuple):
    """An item is a voter or a move, times 64, plus its lane."""

    seen: Array
    """uint64[voters]: the lanes that have been there."""
    queue: Array
    heads: Array
    """The items whose arcs are being drawn."""
    cursors: Array
    """The next arc of each."""
    draws: Array
    found: Array
    """The moves met, as items."""
    arrivals: Array
    """For those met through links, the step at which they get to the root."""
    taken: Array
    """uint64[moves]: the lanes that hold it, among those met through links."""
    lanes: Array
    """int[5, 64]: the members, the marks met, the move that cuts it short, the first step that is
    too late, and that of a late rival."""


NO_OFFERS = Offers(
    *(np.zeros(0, kind) for kind in (np.int64, np.int32, np.int32, float, np.int32, bool, float))
)


@inner
def uniform(key: Any, number: int) -> Any:
    state = key + np.uint64(number) * _STEP
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(state >> np.uint64(12)) + 0.5) * 2.0**-52


@inner
def shares(sharing: Array, key: Any, voter: int) -> Any:
    return not len(sharing) or voter < 0 or uniform(key ^ _SHARING, voter) < sharing[voter]


@inner
def survives(key: Any, arc: int, chance: float) -> Any:
    return uniform(key ^ _THINNING, arc) < chance


@inner
def is_live(offers: Offers, key: Any, link: int) -> Any:
    crossed = uniform(key, ~link) < offers.chances[link]
    return crossed and shares(offers.sharing, key, offers.tails[link])


def search(
    arcs: Backwards,
    offers: Offers,
    marks: Array,
    rules: Rules,
    roots: Array,
    keys: Array,
    kept: Array = _ALL_KEPT,
) -> tuple[Sets, int]:
    """The set of each root, and the arcs and voters looked at. `marks` is uint8[voters].

    Unless it is empty, `kept` has each root's chance that a live arc is not thinned away.
    """
    room = 2 * len(marks) + len(offers.moves) + 2**14  # one search always fits
    seen, taken = (np.zeros(len(each), np.uint64) for each in (marks, offers.sentinel))
    seen[marks == CLOSED] = ALL
    queue, heads, cursors, found, arrivals = (np.empty(room, np.int64) for _ in range(5))
    scratch = _Scratch(
        seen, queue, heads, cursors, np.empty(room), found, arrivals, taken, np.empty((5, 64), int)
    )
    members = np.empty(room + 8 * len(roots), np.int32)
    sets = Sets(np.zeros(len(roots) + 1, np.int64), members, np.zeros(len(roots), bool))
    done = work = 0
    while True:
        done, looks = _search(arcs, offers, marks, rules, roots, keys, kept, done, scratch, sets)
        work += looks
        if done == len(roots):
            return sets._replace(members=sets.members[: sets.ends[-1]].copy()), work
        sets = sets._replace(members=np.tile(sets.members, 2))


@kernel
def _search(
    arcs: Backwards,
    offers: Offers,
    marks: Array,
    rules: Rules,
    roots: Array,
    keys: Array,
    kept: Array,
    done: int,
    scratch: _Scratch,
    sets: Sets,
) -> tuple[int, int]:
    """Go on from set number `done` until `sets` runs out of room. Returns (done, work)."""
    ends, members, rivalled = sets
    found, taken, lanes = scratch.found, scratch.taken, scratch.lanes
    sizes, met, cuts, limits = lanes[0], lanes[1], lanes[2], lanes[3]
    width, work = 64, 0
    while done < len(roots):
        some = slice(done, done + width)
        count, looks = _walk(
            arcs, offers, marks, rules, roots[some], keys[some], kept[some], scratch
        )
        if count < 0:
            width //= 4
            continue
        for lane in range(len(roots[some]) if rules.delay else 0):
            due = lanes[4, lane]
            if due <= rules.steps and due < limits[lane] + (met[lane] & WARNER == 0):
                met[lane], limits[lane] = RIVAL, due
        if len(taken):  # keep each move once, if it comes in time
            offered, count = count, 0
            for place in range(offered):
                move, lane = found[place] >> 6, found[place] & 63
                if scratch.arrivals[place] < limits[lane] and not taken[move] & _bit(lane):
                    taken[move] |= _bit(lane)
                    found[count], count = found[place], count + 1
                    sizes[lane] += 1
                    if offers.sentinel[move] and cuts[lane] < 0:
                        cuts[lane] = move
            for place in range(count):
                taken[found[place] >> 6] = NONE
        size, batch = ends[done], len(roots[some])
        if size + count + batch > len(members):
            break
        for lane in range(batch):  # turn its size into its next place, or -1 if it is complete
            raced, start = met[lane] & (WARNER | RIVAL), -1
            if raced or not met[lane] & SOURCE:
                if cuts[lane] < 0:
                    start, size = size, size + sizes[lane]
                else:
                    members[size], size = cuts[lane], size + 1
            sizes[lane], ends[done + lane + 1], rivalled[done + lane] = start, size, raced == RIVAL
        for place in range(count):
            item = found[_at(place)]
            if sizes[item & 63] >= 0:
                members[_at(sizes[item & 63])] = item >> 6
                sizes[item & 63] += 1
        done, work = done + batch, work + looks
    return done, work


@inner
def _walk(
    arcs: Backwards,
    offers: Offers,
    marks: Array,
    rules: Rules,
    roots: Array,
    keys: Array,
    kept: Array,
    scratch: _Scratch,
) -> tuple[int, int]:
    """Up to 64 searches. Returns the moves found, or -1 if they do not fit, and the work.

    A search goes level by level, and ends at the first that holds any campaign's own voter. In a
    round, each voter of the level draws one arc. So no draw waits for another, and none branches.
    """
    offsets, tails, ways, scales, coins, low, high = arcs
    link_offsets, link_moves, link_steps, _, _, sentinel, sharing = offers
    seen, queue, heads, cursors, draws, found, arrivals, _, lanes = scratch
    sizes, met, cuts, limits, dues = lanes[0], lanes[1], lanes[2], lanes[3], lanes[4]
    for lane in range(len(roots)):
        queue[lane] = np.int64(roots[lane]) << 6 | lane
        sizes[lane], met[lane], cuts[lane], limits[lane] = 0, 0, -1, rules.steps + 1
        dues[lane] = rules.steps + 1
    first = last = drawing = count = work = 0
    top, depth, going = len(roots), -1, ALL
    # With no other campaign, no deadline and no links, one long level will do.
    timeless = rules.halt == SENTINEL and rules.steps >= len(marks) and not len(link_offsets)
    while True:
        for place in range(last, top):  # keep the voters who are new to their lane
            item = queue[_at(place)]
            voter, lane = _at(item >> 6), item & 63
            mark, new = marks[voter], not seen[voter] & _bit(lane)
            seen[voter] |= _bit(lane)
            queue[_at(last)], last = item, last + new
            sizes[lane] += new & (mark & ELIGIBLE > 0)
            if mark & ~ELIGIBLE or sizes[lane] > rules.longest:
                met[lane] |= mark
                if sizes[lane] > rules.longest:
                    cuts[lane] = rules.first
                if mark & rules.halt or sizes[lane] > rules.longest:
                    going &= ~_bit(lane)
        if first == last and not drawing:
            break
        if timeless or not drawing:
            depth += not timeless
            for place in range(first, last):
                item = queue[_at(place)]
                voter, lane = _at(item >> 6), item & 63
                mark = marks[voter]
                if met[lane] & (WARNER | RIVAL | SOURCE):  # this level is no nearer than they
                    sizes[lane] -= mark & ELIGIBLE > 0
                    limits[lane] = depth
                    continue
                if mark & LATE:
                    dues[lane] = min(dues[lane], depth + rules.delay)
                if mark & SENTINEL and cuts[lane] < 0:
                    cuts[lane] = item >> 6
                found[_at(count)], count = item, count + (mark & ELIGIBLE > 0)
                if len(link_offsets):
                    for link in range(link_offsets[voter], link_offsets[(item >> 6) + 1]):
                        step, work = depth + link_steps[link], work + 1
                        if step <= rules.steps and is_live(offers, keys[lane], link):
                            found[count] = np.int64(link_moves[link]) << 6 | lane
                            arrivals[count], count = step, min(count + 1, len(found) - 1)
                            if sentinel[link_moves[link]] and rules.halt == SENTINEL:
                                going &= ~_bit(lane)
                arc = offsets[voter]
                heads[_at(drawing)], cursors[_at(drawing)] = item, arc
                drawing += (arc < offsets[_at((item >> 6) + 1)]) & (
                    depth < min(rules.steps, dues[lane])
                )
            first = last
        if last + drawing + 8 >= len(queue) or count == len(found) - 1:
            count = -1
            break
        top, drawn, drawing = last, drawing, 0
        for place in range(drawn):
            item = heads[_at(place)]
            draws[_at(place)] = uniform(keys[item & 63], 2 * cursors[_at(place)])
        for place in range(drawn + 7 & -8):  # whole vectors
            draws[_at(place)] = _log(draws[_at(place)])
        for place in range(drawn):
            item, arc = heads[_at(place)], cursors[_at(place)]
            head, lane = item >> 6, item & 63
            if not going & _bit(lane):
                continue
            key, end, way = keys[lane], offsets[_at(head + 1)], ways[_at(head)]
            if way <= THIN:
                arc += int(min(draws[_at(place)] * scales[_at(head)], end - arc))
                live, arc = arc < end, min(arc, end - 1)
                if way == THIN:
                    live &= uniform(key, 2 * arc + 1) < high[_at(arc)]
            else:
                coin, end = uniform(key, coins[arc]), end - 1
                while way == PICK and arc < end:
                    middle = (arc + end) >> 1
                    arc, end = (middle + 1, end) if high[middle] <= coin else (arc, middle)
                live, end = low[arc] <= coin < high[arc], end + 1
            if len(kept):
                live &= survives(key, arc, kept[lane])
            if len(sharing):
                live &= shares(sharing, key, tails[_at(arc)])
            queue[_at(top)], top = np.int64(tails[_at(arc)]) << 6 | lane, top + live
            heads[_at(drawing)], cursors[_at(drawing)] = item, arc + 1
            drawing, work = drawing + (arc + 1 < end), work + 1
    for place in range(last):
        seen[_at(queue[_at(place)] >> 6)] = NONE
    return count, work + last


@inner
def _log(x: float) -> float:
    """The logarithm to 14 digits, by a series that vectorizes as the library's call does not."""
    bits = np.float64(x).view(np.int64)
    power = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a factor between √½ and √2
    rest = np.int64(bits - (power << 52)).view(np.float64)
    odd = (rest - 1) / (rest + 1)
    s = odd * odd
    tail = 1 / 9 + s * (1 / 11 + s * (1 / 13 + s * (1 / 15 + s / 17)))
    series = 1 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * tail)))
    return float(power * math.log(2) + 2 * odd * series)


@inner
def _bit(lane: int) -> Any:
    return ONE << _at(lane)
