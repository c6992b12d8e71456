"""Looks at live graphs one scenario at a time: their components, and who reaches whom.

The largest strongly connected component of a scenario is its hub. Everyone `above` it (who
reaches it) reaches everyone `below` it, so that part is counted once (Ohsaka et al., AAAI 2014).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.engine.bits import NONE, ONE, lowest
from swaylab.engine.jit import kernel
from swaylab.support.arrays import Array


@kernel
def _by_lane(masks: Array) -> Array:
    """uint64[64, arcs / 64]: for each lane, a bit for each arc."""
    rows = np.zeros((64, len(masks) // 64 + 1), np.uint64)
    for arc in range(len(masks)):
        word, bit = masks[arc], ONE << np.uint64(arc & 63)
        while word != NONE:
            rows[lowest(word), arc >> 6] |= bit
            word &= word - ONE
    return rows


@kernel
def _live_graph(row: Array, tails: Array, heads: Array, starts: Array, targets: Array) -> None:
    """Fill `starts` and `targets` with the adjacency lists of one lane's live arcs."""
    starts.fill(0)
    live = 0
    for block in range(len(row)):
        word = row[block]
        while word != NONE:
            arc = 64 * block + lowest(word)
            targets[live] = heads[arc]
            starts[tails[arc] + 1] += 1
            live += 1
            word &= word - ONE
    for voter in range(1, len(starts)):
        starts[voter] += starts[voter - 1]


@kernel
def _components(starts: Array, targets: Array, component: Array, order: Array, work: Array) -> int:
    """Tarjan's algorithm over the voters with a live arc. Returns how many are in `order`.

    A component is named after one of its voters. `order` lists them together, sinks first.
    """
    number, low, cursor, path, stack = work[0], work[1], work[2], work[3], work[4]
    finished = len(component) + 1
    for voter in range(len(component)):
        component[voter] = voter
        number[voter] = finished if starts[voter] == starts[voter + 1] else 0
    clock = done = height = 0
    for root in range(len(component)):
        if number[root] != 0:
            continue
        depth, path[0] = 0, root
        while depth >= 0:
            voter = path[depth]
            if number[voter] == 0:
                clock += 1
                number[voter] = low[voter] = clock
                cursor[voter], stack[height] = starts[voter], voter
                height += 1
            arc, end, least = cursor[voter], starts[voter + 1], low[voter]
            while arc < end and number[targets[arc]] != 0:
                least = min(least, number[targets[arc]])
                arc += 1
            low[voter] = least
            if arc < end:
                cursor[voter] = arc + 1
                depth += 1
                path[depth] = targets[arc]
                continue
            depth -= 1
            if least < number[voter]:
                low[path[depth]] = min(low[path[depth]], least)
                continue
            member = -1
            while member != voter:
                height -= 1
                member = stack[height]
                component[member], number[member], order[done] = voter, finished, member
                done += 1
    return done


def survey(
    tails: Array, heads: Array, masks: Array, lanes: int, counted: Array, above: Array, below: Array
) -> Array:
    """Mark each lane's hub in `above` and `below`, both uint64[voters].

    Returns int64[voters]: an upper bound on the `counted` voters that each reaches, summed over
    the lanes. It adds up along the graph of components, so it is exact where that is a forest.
    """
    # NumPy asks for huge pages and numba does not, which matters to random access at scale.
    work, targets = np.empty((8, len(counted) + 1), np.int32), np.empty(len(heads), np.int32)
    return _survey(tails, heads, masks, lanes, counted, above, below, work, targets)


@kernel
def _survey(
    tails: Array,
    heads: Array,
    masks: Array,
    lanes: int,
    counted: Array,
    above: Array,
    below: Array,
    work: Array,
    targets: Array,
) -> Array:
    voters, total = len(counted), 0
    bounds = np.empty(voters, np.int64)
    for voter in range(voters):
        total += counted[voter]
        bounds[voter] = counted[voter] * lanes
    rows = _by_lane(masks)
    starts, component, order = work[5], work[6, :voters], work[7]
    whole, beside, added = work[0], work[1], work[2]
    for lane in range(lanes):
        bit = ONE << np.uint64(lane)
        _live_graph(rows[lane], tails, heads, starts, targets)
        done = _components(starts, targets, component, order, work)
        hub, largest, size = -1, 1, 0
        for index in range(done):
            size += 1
            if component[order[index]] == order[index]:  # its namesake ends a component
                if size > largest:
                    hub, largest = order[index], size
                size = 0
        under = 0
        if hub >= 0:
            queue, first, last = work[3], 0, 1
            queue[0] = hub
            below[hub] |= bit
            while first < last:
                voter = queue[first]
                first += 1
                under += counted[voter]
                for arc in range(starts[voter], starts[voter + 1]):
                    if below[targets[arc]] & bit == NONE:
                        below[targets[arc]] |= bit
                        queue[last] = targets[arc]
                        last += 1
        # `whole` bounds all that a component reaches, `beside` the part not below the hub.
        for voter in range(voters):
            whole[voter], added[voter] = counted[voter], -1
            beside[voter] = counted[voter] if below[voter] & bit == NONE else 0
        first = all_of = rest = 0
        is_above = False
        for index in range(done):
            voter = order[index]
            name = component[voter]
            all_of += whole[voter]
            rest += beside[voter]
            for arc in range(starts[voter], starts[voter + 1] if name != hub else 0):
                child = component[targets[arc]]
                if child != name and added[child] != name:
                    added[child] = name
                    all_of += whole[child]
                    rest += beside[child]
                    is_above |= above[child] & bit != NONE
            if voter == name:
                is_above |= name == hub
                all_of = min(under + rest if is_above else all_of, total)
                whole[name], beside[name] = all_of, min(rest, total)
                for member in range(first, index + 1):
                    bounds[order[member]] += all_of - counted[order[member]]
                    above[order[member]] |= bit if is_above else NONE
                first, all_of, rest, is_above = index + 1, 0, 0, False
    return bounds


@kernel
def _grown(array: Array, size: int) -> Array:
    larger = np.empty(2 * size, np.int32)
    for index in range(len(array)):
        larger[index] = array[index]
    return larger


class Effects(NamedTuple):
    """What reaching voter v adds: for i from ends[v] to ends[v + 1], one of `classes[i]`.

    That is so in the lanes `lanes[i]`. `counted[v]` has the lanes in which it adds anything.
    """

    ends: Array
    classes: Array
    lanes: Array
    counted: Array


class Clock(NamedTuple):
    """A pool's voter has the message at step `start`, and it counts until step `deadline`.

    It must also arrive strictly before a spread from the `others`, who start at step 0.
    """

    start: int
    deadline: int
    others: Array


@kernel
def _limits(starts: Array, targets: Array, clock: Clock, limit: Array, queue: Array) -> None:
    """Fill limit[voters] with the first step at which the message would come too late."""
    limit.fill(clock.deadline + 1)
    first = last = 0
    for voter in clock.others:
        limit[voter], queue[last] = 0, voter
        last += 1
    while first < last:
        voter = queue[first]
        first += 1
        for arc in range(starts[voter], starts[voter + 1]):
            if limit[voter] + 1 < limit[targets[arc]]:
                limit[targets[arc]], queue[last] = limit[voter] + 1, targets[arc]
                last += 1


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
    clock: Clock,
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
    linked = contained = sunken = 0
    for lane in range(lanes):
        bit = ONE << np.uint64(lane)
        _live_graph(rows[lane], tails, heads, starts, targets)
        if lane == 0 or len(clock.others):
            _limits(starts, targets, clock, limit, queue)
        seen.fill(-1)
        visited = 0
        for position in range(len(pool)):
            if visited + voters > len(visits):
                visits = _grown(visits, visited + voters)
            seed = pool[position]
            skip = above[seed] & bit
            queue[0], seen[seed], arrival[0] = seed, position, clock.start
            first, last = 0, 1 if below[seed] & skip == NONE and clock.start < limit[seed] else 0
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
