"""The worth of each class of edits to the attacker, around the outcome of a plan."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.scenarios import Scenarios
from swaylab.support.arrays import Array

_ENTRIES = 2**21  # of the tallies that are counted at once
_MOST_ENTRIES = 2e8


def slopes(
    sample: Scenarios, plan: ArrayLike, opponent: int | None = None, step: float = 0
) -> Array:
    """float[classes]: the rise in the attacker's standing for each of `step` more edits."""
    election, kinds = sample.world.election, sample.world.election.kinds
    # Districts are counted apart, so one class of each can be tried at once.
    order = np.argsort(election.district_of[: election.movable], kind="stable")
    districts, turn = election.district_of[order], np.full(kinds, -1)
    turn[order] = np.arange(len(order)) - np.searchsorted(districts, districts)
    turns = int(turn.max(initial=-1)) + 1
    if not 0 < (cost := turns * election.width) <= _MOST_ENTRIES:
        return election.sides.astype(float)
    if np.size(plan) or not sample.world.fixed_baseline:
        points = sample.first(64).counts(plan)
    else:
        points = np.zeros((1, kinds))
    usual = points.mean(axis=0)
    points = points[: max(_ENTRIES // cost, 1) if (points != usual).any() else 1]
    # A step of half the count's own noise, as the margin has corners where the lead changes.
    unit, moved = election.unit, np.abs(usual[election.sides != 0]).sum() / (districts[-1] + 1)
    # The attacker can only take a rival's edits away, so a long step goes backwards for those.
    backwards = election.can_only_fall & (usual >= unit) & bool(step)
    step = step or unit + np.sqrt(unit * moved) / 2
    everyone = [1.0] * election.edits.messages
    made = np.minimum(step, np.maximum(election.expected(1.0, everyone) - usual, unit))
    made = np.where(backwards, -np.minimum(step, usual), made)
    before, rises = election.standings(points, points, opponent).mean(axis=0), np.zeros(kinds)
    for some in np.array_split(np.arange(turns), min(turns, 1 + cost // _ENTRIES)):
        counts = points[:, None] + made * (some[:, None] == turn)
        after = election.standings(counts.reshape(-1, kinds), points, opponent)
        after = after.reshape(len(points), len(some), -1).mean(axis=0) - before
        own = np.flatnonzero(np.isin(turn, some))
        rises[own] = after[turn[own] - some[0], election.district_of[own]]
    return np.asarray(np.where(np.abs(rises) > 1e-9, rises, 0) / made)
