"""The table of a pool: what each of its voters would add to each lead in each scenario."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from swaylab import Array, kernel


class Groups(NamedTuple):
    """The reach groups of each voter and the voters of each group, as lists with their ends."""

    voter_ends: Array
    voter_groups: Array
    ends: Array
    voters: Array
    scenarios: Array
    """Of each group."""
    starts: Array
    """The first group of each scenario: its hub."""
    below_hub: Array
    effects: Array
    """float32[groups, opponents]."""


class Counts(NamedTuple):
    reaching: Array
    """The seeds that reach each group."""
    gains: Array
    """float32[batch, voter, opponent, lane]."""
    leads: Array
    """float32[batch, opponent, lane]."""


class Goal(NamedTuple):
    """The margin is the `least` lead, or else the greatest.

    With a `width`, the goal is not the margin but a soft step in it, at `center`.
    """

    least: bool
    center: float
    width: float


@kernel
def fill(groups: Groups, gains: Array) -> None:
    """The gains when there are no seeds."""
    _, _, ends, voters, _, starts, below_hub, effects = groups
    for scenario in range(len(starts) - 1):
        b, lane, hub = scenario >> 6, scenario & 63, starts[scenario]
        for opponent in range(effects.shape[1]):
            sunk = effects[hub, opponent]
            for group in range(starts[scenario + 1] - 1, hub - 1, -1):
                effect = sunk if group == hub else effects[group, opponent]
                sunk += effect * below_hub[group]
                for entry in range(ends[group], ends[group + 1]):
                    gains[b, voters[entry], opponent, lane] += effect


@kernel
def toggle(groups: Groups, state: Counts, own_groups: Array, sign: Any) -> None:
    """Add a seed who reaches `own_groups` (`sign` 1), or take it out (-1)."""
    _, _, ends, voters, scenarios, starts, below_hub, effects = groups
    reaching, gains, leads = state
    opponents, step = effects.shape[1], np.float32(sign)
    total = np.empty(opponents, np.float32)
    for own in own_groups:
        group = np.int64(own)
        reaching[group] += sign
        if reaching[group] != (sign > 0):
            continue
        scenario = scenarios[group]
        b, lane, hub = scenario >> 6, scenario & 63, starts[scenario]
        if below_hub[group] and reaching[hub]:
            continue
        # The group changes hands, and with a hub so does all below it that nobody else reaches.
        for opponent in range(opponents):
            total[opponent] = 0
        for other in range(group, starts[scenario + 1] if group == hub else group + 1):
            if other == group or (below_hub[other] and not reaching[other]):
                for opponent in range(opponents):
                    change = step * effects[other, opponent]
                    total[opponent] += change
                    for entry in range(ends[other], ends[other + 1] if other != hub else 0):
                        gains[b, voters[entry], opponent, lane] -= change
        for opponent in range(opponents):
            leads[b, opponent, lane] += total[opponent]
            for entry in range(ends[hub], ends[hub + 1] if group == hub or below_hub[group] else 0):
                gains[b, voters[entry], opponent, lane] -= total[opponent]


@kernel
def score(gains: Array, leads: Array, real: Array, goal: Goal) -> Array:
    """float[pool]: what each voter adds to the goal, summed over the lanes that are `real`."""
    least, center, width = goal
    batches, voters, opponents, _ = gains.shape
    added = np.zeros(voters)
    now, margin = np.zeros(64, np.float32), np.empty(64, np.float32)
    sign, middle = np.float32(1 if least else -1), np.float32(center)
    squared = np.float32(width * width)
    for b in range(batches):
        for voter in range(-1, voters):  # -1 stands for nobody, and gives `now`
            row, used = max(voter, 0), np.float32(voter >= 0)
            for lane in range(64):
                margin[lane] = sign * (leads[b, 0, lane] + used * gains[b, row, 0, lane])
            for opponent in range(1, opponents):
                for lane in range(64):
                    lead = sign * (leads[b, opponent, lane] + used * gains[b, row, opponent, lane])
                    margin[lane] = lead if lead < margin[lane] else margin[lane]
            if width > 0:
                for lane in range(64):
                    ahead = margin[lane] - sign * middle
                    margin[lane] = ahead / np.sqrt(squared + ahead * ahead)
            if voter < 0:
                for lane in range(64):
                    now[lane] = margin[lane]
                continue
            total = np.float32(0)
            for lane in range(64):
                total += real[b, lane] * (margin[lane] - now[lane])
            added[voter] += sign * total
    return added


@kernel
def swaps(groups: Groups, state: Counts, seeds: Array, real: Array, goal: Goal) -> Array:
    """float[seeds, pool]: the `score` with each seed out in turn.

    A batch at a time, as one batch of the table fits the processor's cache and the whole does not.
    """
    ends, own_groups, scenarios = groups.voter_ends, groups.voter_groups, groups.scenarios
    _, gains, leads = state
    added = np.zeros((len(seeds), gains.shape[1]))
    done = np.zeros(len(seeds), np.int64)
    for b in range(len(gains)):
        for index, seed in enumerate(seeds):
            first = last = ends[seed] + done[index]
            while last < ends[seed + 1] and scenarios[own_groups[last]] >> 6 == b:
                last += 1
            done[index] += last - first
            toggle(groups, state, own_groups[first:last], np.int64(-1))
            part = score(gains[b : b + 1], leads[b : b + 1], real[b : b + 1], goal)
            for voter in range(len(part)):
                added[index, voter] += part[voter]
            toggle(groups, state, own_groups[first:last], np.int64(1))
    return added
