"""The table of a pool: gains[batch, voter, rival, lane] and leads[batch, rival, lane].

`groups` holds the reach groups as (voter_ends, voter_groups, group_ends, group_voters, scenario,
starts, below_hub, effects). `state` is (seeds that reach each group, gains, leads).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from swaylab import Array, kernel


@kernel
def _credit(groups: Any, gains: Array, group: int, effect: Array, sign: float) -> None:
    """Add `effect` to the gains of everyone who is listed as reaching the group."""
    ends, voters, scenario = groups[2], groups[3], groups[4][group]
    for rival in range(len(effect)):
        change = np.float32(sign) * effect[rival]
        if change != 0:
            for entry in range(ends[group], ends[group + 1]):
                gains[scenario >> 6, voters[entry], rival, scenario & 63] += change


@kernel
def fill(groups: Any, gains: Array) -> None:
    """The gains when there are no seeds."""
    starts, below_hub, effects = groups[5], groups[6], groups[7]
    total = np.empty(effects.shape[1], np.float32)
    for scenario in range(len(starts) - 1):
        hub = starts[scenario]
        for rival in range(len(total)):
            total[rival] = effects[hub, rival]
        for group in range(hub + 1, starts[scenario + 1]):
            _credit(groups, gains, group, effects[group], 1.0)
            for rival in range(len(total) if below_hub[group] else 0):
                total[rival] += effects[group, rival]
        _credit(groups, gains, hub, total, 1.0)


@kernel
def toggle(groups: Any, state: Any, voter: int, sign: int) -> None:
    """Add a seed (`sign` 1) or take it out (-1)."""
    ends, own_groups, _, _, scenarios, starts, below_hub, effects = groups
    reaching, gains, leads = state
    total = np.empty(effects.shape[1], np.float32)
    for entry in range(ends[voter], ends[voter + 1]):
        group = np.int64(own_groups[entry])
        reaching[group] += sign
        if reaching[group] != (sign > 0):
            continue
        scenario = scenarios[group]
        hub = starts[scenario]
        if below_hub[group] and reaching[hub]:
            continue
        for rival in range(len(total)):
            total[rival] = effects[group, rival]
        for other in range(hub + 1, starts[scenario + 1] if group == hub else 0):
            if below_hub[other] and not reaching[other]:
                _credit(groups, gains, other, effects[other], -1.0 * sign)
                for rival in range(len(total)):
                    total[rival] += effects[other, rival]
        _credit(groups, gains, group, total, -1.0 * sign)
        if below_hub[group]:
            _credit(groups, gains, hub, total, -1.0 * sign)
        for rival in range(len(total)):
            leads[scenario >> 6, rival, scenario & 63] += sign * total[rival]


@kernel
def score(
    gains: Array, leads: Array, real: Array, least: bool, center: float, width: float
) -> Array:
    """float[pool]: what each voter adds to the summed margin, or with a `width` to a soft step.

    The margin is the `least` lead, or else the greatest. `real` is 0 in spare lanes.
    """
    batches, voters, rivals, _ = gains.shape
    added = np.zeros(voters)
    now, margin = np.zeros(64, np.float32), np.empty(64, np.float32)
    sign, middle = np.float32(1 if least else -1), np.float32(center)
    squared = np.float32(width * width)
    for b in range(batches):
        for voter in range(-1, voters):  # -1 stands for nobody, and gives `now`
            row, used = max(voter, 0), np.float32(voter >= 0)
            for lane in range(64):
                margin[lane] = sign * (leads[b, 0, lane] + used * gains[b, row, 0, lane])
            for rival in range(1, rivals):
                for lane in range(64):
                    lead = sign * (leads[b, rival, lane] + used * gains[b, row, rival, lane])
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
