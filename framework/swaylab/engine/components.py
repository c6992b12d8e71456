"""Looks at live graphs one scenario at a time: their components, and who reaches whom.

The largest strongly connected component of a scenario is its hub. Everyone `above` it (who
reaches it) reaches everyone `below` it, so that part is counted once (Ohsaka et al., AAAI 2014).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from swaylab.engine.bits import NONE, ONE, lowest, prefetch
from swaylab.engine.jit import inner, kernel
from swaylab.support.arrays import Array

_BELOW, _ABOVE = 1, 2
# A voter's row in `_survey`: its component's name and, under that name, bounds on all that the
# component reaches and on the part not below the hub, and the last parent to have added them.
_NAME, _WHOLE, _BESIDE, _ADDED = range(4)


@inner
def _by_lane(masks: Array) -> Array:
    """uint64[64, arcs / 64]: for each lane, a bit for each arc."""
    rows = np.zeros((64, len(masks) // 64 + 1), np.uint64)
    for arc in range(len(masks)):
        word, bit = masks[arc], ONE << np.uint64(arc & 63)
        while word != NONE:
            rows[lowest(word), arc >> 6] |= bit
            word &= word - ONE
    return rows


@inner
def _live_graph(row: Array, tails: Array, heads: Array, starts: Array, targets: Array) -> None:
    """Fill `starts` and `targets` with the adjacency lists of one lane's live arcs."""
    live = total = 0
    for block in range(len(row)):
        word = row[block]
        while word != NONE:
            targets[live] = 64 * block + lowest(word)
            live += 1
            word &= word - ONE
    starts.fill(0)
    for index in range(live):
        arc, coming = targets[index], targets[min(index + 32, live - 1)]
        prefetch(tails, coming)
        prefetch(heads, coming)
        targets[index] = heads[arc]
        starts[tails[arc] + 1] += 1
    for voter in range(len(starts)):
        total += starts[voter]
        starts[voter] = total


class _Space(NamedTuple):
    """What `_survey` works in, for one lane after another."""

    starts: Array
    targets: Array
    label: Array
    """0 for a voter not yet met, then its turn, and at last voters + 1 + its component's name."""
    order: Array
    path: Array
    """The search's voters by depth, as are their next arcs in `cursor` and their `low` turns."""
    cursor: Array
    low: Array
    stack: Array
    marks: Array
    sums: Array


@inner
def _components(space: _Space) -> tuple[int, int]:
    """Tarjan's algorithm over the voters with a live arc: how many are in `order`, and the hub.

    A component is named after one of its voters. `order` lists them together, sinks first.
    """
    starts, targets, label, order, path, cursor, low, stack, marks, _ = space
    voters, clock, done, height, hub, largest = len(marks), 0, 0, 0, -1, 1
    for voter in range(voters):
        label[voter] = (starts[voter] == starts[voter + 1]) * (voters + 1 + voter)
    for root in range(voters):
        coming = targets[min(starts[root] + 8, starts[voters])]
        prefetch(label, coming)
        prefetch(starts, coming)
        depth, path[0] = 0 if label[root] == 0 else -1, root
        while depth >= 0:
            voter = path[depth]
            arc, end, least = cursor[depth], starts[voter + 1], low[depth]
            if label[voter] == 0:
                clock += 1
                label[voter] = least = clock
                arc, stack[height] = starts[voter], voter
                height += 1
                for other in range(arc, end):
                    prefetch(label, targets[other])
                    prefetch(starts, targets[other])
            while arc < end and label[targets[arc]] != 0:
                least = min(least, label[targets[arc]])
                arc += 1
            if arc < end:
                cursor[depth], low[depth] = arc + 1, least
                depth += 1
                path[depth] = targets[arc]
                continue
            depth -= 1
            if least < label[voter]:
                low[depth] = min(low[depth], least)
                continue
            member, first = -1, done
            while member != voter:
                height -= 1
                member = stack[height]
                label[member], order[done] = voters + 1 + voter, member
                done += 1
            if done - first > largest:
                hub, largest = voter, done - first
    return done, hub


def survey(
    tails: Array, heads: Array, masks: Array, lanes: int, counted: Array, above: Array, below: Array
) -> Array:
    """Mark each lane's hub in `above` and `below`, both uint64[voters].

    Returns int64[voters]: an upper bound on the `counted` voters that each reaches, summed over
    the lanes. Where a voter is above the hub, those below it are left out. The bound adds up along
    the graph of components, so it is exact where that is a forest.
    """
    # NumPy asks for huge pages and numba does not, which matters to random access at scale.
    voters = len(counted)
    starts, *lists = np.empty((7, voters + 1), np.int32)
    marks, sums = np.empty(voters, np.uint8), np.empty((voters, 4), np.int32)
    space = _Space._make([starts, np.empty(len(heads) + 1, np.int32), *lists, marks, sums])
    bounds = np.zeros(voters, np.int64)
    _survey(tails, heads, masks, lanes, counted, above, below, space, bounds)
    return bounds


@kernel
def _survey(
    tails: Array,
    heads: Array,
    masks: Array,
    lanes: int,
    counted: Array,
    above: Array,
    below: Array,
    space: _Space,
    bounds: Array,
) -> None:
    starts, targets, label, order, queue, _, _, _, marks, sums = space
    rows, voters = _by_lane(masks), len(counted)
    for lane in range(lanes):
        _live_graph(rows[lane], tails, heads, starts, targets)
        done, hub = _components(space)
        marks.fill(0)
        first = last = 0
        if hub >= 0:
            queue[0], marks[hub], last = hub, _BELOW, 1
        while first < last:
            prefetch(starts, queue[min(first + 16, last - 1)])
            prefetch(targets, starts[queue[min(first + 8, last - 1)]])
            voter = queue[first]
            first += 1
            for arc in range(starts[voter], starts[voter + 1]):
                queue[last] = head = targets[arc]
                last += marks[head] == 0
                marks[head] = _BELOW
        total = whole = beside = is_above = 0
        for voter in range(voters):
            sums[voter, _NAME], sums[voter, _ADDED] = label[voter] - voters - 1, -1
            sums[voter, _WHOLE] = counted[voter]
            sums[voter, _BESIDE] = counted[voter] * (marks[voter] == 0)
            total += counted[voter]
        for index in range(done):
            far, near = order[min(index + 24, done - 1)], order[min(index + 8, done - 1)]
            prefetch(starts, far)
            prefetch(sums, 4 * far)
            prefetch(targets, starts[order[min(index + 16, done - 1)]])
            prefetch(sums, 4 * targets[starts[near]])
            voter = order[index]
            name = sums[voter, _NAME]
            whole += sums[voter, _WHOLE]
            beside += sums[voter, _BESIDE]
            for arc in range(starts[voter], starts[voter + 1] if name != hub else 0):
                child = sums[targets[arc], _NAME]
                if child != name and sums[child, _ADDED] != name:
                    sums[child, _ADDED] = name
                    whole += sums[child, _WHOLE]
                    beside += sums[child, _BESIDE]
                    is_above |= marks[child] & _ABOVE
            if voter == name:  # its namesake ends a component
                is_above |= _ABOVE * (name == hub)
                marks[name] |= is_above
                sums[name, _WHOLE] = min(beside if is_above else whole, total)
                sums[name, _BESIDE] = min(beside, total)
                whole = beside = is_above = 0
        for voter in range(voters):
            name = sums[voter, _NAME]
            above[voter] |= np.uint64(marks[name] >= _ABOVE) << np.uint64(lane)
            below[voter] |= np.uint64(marks[voter] & _BELOW) << np.uint64(lane)
            bounds[voter] += sums[name, _WHOLE]


@inner
def _grown(array: Array, size: int) -> Array:
    larger = np.empty(2 * size, np.int32)
    for index in range(len(array)):
        larger[index] = array[index]
    return larger


class Effects(NamedTuple):
    """What reaching voter v adds: for i from ends[v] to ends[v + 1], the effect `classes[i]`.

    That is so in the lanes `lanes[i]`. `counted[v]` has the lanes in which it adds anything.
    """

    ends: Array
    classes: Array
    lanes: Array
    counted: Array


class Timing(NamedTuple):
    """The pool's voters have the message at their `starts`, and it counts until step `deadline`.

    It must also arrive strictly before a spread from the `early`, who start at step 0, and from the
    `late`, who start at step `delay`. In a log, arc a is open only in step `opens[a]`, unless that
    is -1. Elsewhere `opens` is empty.
    """

    starts: Array
    deadline: int
    early: Array
    late: Array
    delay: int
    opens: Array


@inner
def _limits(starts: Array, targets: Array, clock: Timing, limit: Array, queue: Array) -> None:
    """Fill limit[voters] with the first step at which the message would come too late."""
    limit.fill(clock.deadline + 1)
    for others, start in ((clock.early, 0), (clock.late, clock.delay)):
        first = last = 0
        for voter in others:
            if start < limit[voter]:
                limit[voter], queue[last] = start, voter
                last += 1
        while first < last:
            voter = queue[first]
            first += 1
            for arc in range(starts[voter], starts[voter + 1]):
                if limit[voter] + 1 < limit[targets[arc]]:
                    limit[targets[arc]], queue[last] = limit[voter] + 1, targets[arc]
                    last += 1


@inner
def _in_log(graph: Any, seed: int, start: int, limit: Array, scratch: Any, position: int) -> int:
    """Put in `queue` whom the seed reaches over a log's live arcs, and give their number.

    A voter to whom an earlier way is found is looked at again, unless they are `waiting` anyway.
    """
    starts, targets, opens = graph
    queue, seen, arrival, ring, waiting = scratch
    queue[0], ring[0], seen[seed], arrival[seed] = seed, seed, position, start
    count, first, last = 1, 0, 1
    while first < last:
        voter = ring[first % len(ring)]
        first, waiting[voter] = first + 1, False
        for arc in range(starts[voter], starts[voter + 1]):
            head, step = targets[arc], arrival[voter] + 1 if opens[arc] < 0 else opens[arc]
            if not arrival[voter] < step < limit[head]:
                continue
            if seen[head] != position:
                seen[head], queue[count], count = position, head, count + 1
            elif step >= arrival[head]:
                continue
            arrival[head] = step
            if not waiting[head]:
                waiting[head], ring[last % len(ring)], last = True, head, last + 1
    return count


@kernel
def reach_groups(
    tails: Array,
    heads: Array,
    masks: Array,
    lanes: int,
    above: Array,
    below: Array,
    pool: Array,
    effects: Effects,
    clock: Timing,
    merge: bool,
) -> tuple[Array, Array, Array, Array]:
    """Group each lane's counted voters by who in `pool` reaches them in time.

    Returns the first group of each lane, flat pairs (group, position in the pool) for who reaches
    it, flat pairs (group, class) for its voters' effects, and the groups that lie below the hub.
    A lane's first group is the hub, and those above it are not listed for the groups below it.
    Without `merge`, every voter is a group.
    """
    voters, counted = len(above), effects.counted
    limit, arrival = np.empty(voters, np.int32), np.empty(voters, np.int32)
    rows = _by_lane(masks)
    starts, targets = np.empty(voters + 1, np.int32), np.empty(len(heads), np.int32)
    seen, queue = np.empty(voters, np.int32), np.empty(voters, np.int32)
    label, ends = np.empty(voters, np.int32), np.zeros(len(pool) + 1, np.int64)
    visits, state = np.empty(voters, np.int32), np.empty(voters, np.int32)
    links, content, sunk = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64, np.int32)
    first_group = np.zeros(lanes + 1, np.int64)
    opens, ring = np.empty(len(clock.opens), np.int32), np.empty(voters, np.int32)
    scratch = queue, seen, arrival, ring, np.zeros(voters, np.bool_)
    linked = contained = sunken = 0
    for lane in range(lanes):
        bit = ONE << np.uint64(lane)
        _live_graph(rows[lane], tails, heads, starts, targets)
        if len(opens):
            _live_graph(rows[lane], tails, clock.opens, starts, opens)
        if lane == 0 or len(clock.early) or len(clock.late):
            _limits(starts, targets, clock, limit, queue)
        seen.fill(-1)
        visited = 0
        for position in range(len(pool)):
            if visited + voters > len(visits):
                visits = _grown(visits, visited + voters)
            seed = pool[position]
            skip = above[seed] & bit
            start = clock.starts[position]
            queue[0], seen[seed], arrival[0] = seed, position, start
            first, last = 0, 1 if below[seed] & skip == NONE and start < limit[seed] else 0
            if len(opens) and last:
                first = last = _in_log(
                    (starts, targets, opens), seed, start, limit, scratch, position
                )
                for voter in queue[:last]:
                    visits[visited] = voter
                    visited += counted[voter] & bit != NONE
            while first < last:
                voter, step = queue[first], arrival[first] + 1
                first += 1
                visits[visited] = voter
                visited += counted[voter] & bit != NONE
                for arc in range(starts[voter], starts[voter + 1]):
                    head = targets[arc]
                    if seen[head] != position and below[head] & skip == NONE and step < limit[head]:
                        seen[head], queue[last], arrival[last] = position, head, step
                        last += 1
            ends[position + 1] = visited

        # Partition refinement: label 0 is the hub, 1 is unreached, and each reach set splits
        # the labels that it meets.
        if 2 * (visited + 2) > len(state):
            state = _grown(state, 2 * (visited + 2))
        stamp, renamed = state[: visited + 2], state[visited + 2 :]
        stamp.fill(-1)
        for voter in range(voters):
            label[voter] = 1 if below[voter] & bit == NONE else 0
        labels = 2
        for position in range(len(pool)):
            for visit in range(ends[position], ends[position + 1]):
                old = label[visits[visit]]
                if stamp[old] != position or not merge:
                    stamp[old], renamed[old] = position, labels
                    labels += 1
                label[visits[visit]] = renamed[old]

        if contained + 2 * len(effects.classes) > len(content):
            content = _grown(content, contained + 2 * len(effects.classes))
        if sunken + labels > len(sunk):
            sunk = _grown(sunk, sunken + labels)
        if linked + 2 * (visited + len(pool)) > len(links):
            links = _grown(links, linked + 2 * (visited + len(pool)))
        renamed[:labels].fill(-1)
        renamed[0] = first_group[lane]
        groups = first_group[lane] + 1
        for voter in range(voters):
            if counted[voter] & bit != NONE and label[voter] != 1:
                if renamed[label[voter]] < 0:
                    renamed[label[voter]] = groups
                    if below[voter] & bit != NONE:
                        sunk[sunken] = groups
                        sunken += 1
                    groups += 1
                for effect in range(effects.ends[voter], effects.ends[voter + 1]):
                    if effects.lanes[effect] & bit != NONE:
                        content[contained] = renamed[label[voter]]
                        content[contained + 1] = effects.classes[effect]
                        contained += 2
        first_group[lane + 1] = groups
        stamp.fill(-1)
        for position in range(len(pool)):
            if above[pool[position]] & bit != NONE:
                links[linked], links[linked + 1] = first_group[lane], position
                linked += 2
            for visit in range(ends[position], ends[position + 1]):
                old = label[visits[visit]]
                if stamp[old] != position:
                    stamp[old] = position
                    links[linked], links[linked + 1] = renamed[old], position
                    linked += 2
    return first_group, links[:linked], content[:contained], sunk[:sunken]
