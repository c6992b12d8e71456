"""How a campaign unfolds: whom each side has reached by each step, and when it is detected."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import mean_of
from swaylab.model.events import SIDES
from swaylab.model.outcomes import Outcomes

_WORK, _SCENARIOS = 2e7, 512
_POINTS = 41  # the most steps that are told apart


def of(fresh: Scenarios, plan: ArrayLike, outcomes: Outcomes | None = None) -> dict[str, Any]:
    """The stored fields `timeline` and `detection`, given the plan's `outcomes` if known."""
    world = fresh.world
    if not (world.timed and world.spread.stepwise):
        return {}
    last = world.given_steps if world.logged or world.memory < 1 else None
    if last is None:  # most cascades are over by then
        last = min(world.latest + _POINTS - 1, 2**62 if world.steps is None else world.steps)
    steps = np.unique(np.linspace(0, last, _POINTS).round().astype(int)).tolist()
    some = fresh.resized(64 * max(int(min(_WORK / fresh.work, fresh.count, _SCENARIOS)) // 64, 1))
    reached = some.progress(plan, steps)[: len(steps)]
    if last != world.steps:
        growing = np.flatnonzero(np.diff(reached, axis=0).any(axis=1)).max(initial=0) + 2
        reached = reached[: max(growing, np.searchsorted(steps, world.latest) + 1)]
    sides = {side: own for side, own in zip(SIDES, reached.T, strict=True) if own.any()}
    made, counts = np.unique(world.moves.at[np.asarray(plan, int)], return_counts=True)
    timeline = {
        "scenarios": some.count,
        "steps": steps[: len(reached)],
        "reached": {
            side: own.tolist() for side, own in ({"attacker": reached[:, -1]} | sides).items()
        },
        "moves": [
            {"step": a, "count": b} for a, b in zip(made.tolist(), counts.tolist(), strict=True)
        ],
    }
    if not world.reactions:
        return {"timeline": timeline}
    when = (outcomes or fresh.first(4096).outcomes(plan)).detected
    if np.isnan(when).all():
        return {"timeline": timeline}
    seen = when[np.isfinite(when)]
    detection = {
        "chance": asdict(fresh.share_of(np.isfinite(when))),
        "step": asdict(mean_of(seen)) if len(seen) > 1 else None,
        "by_step": [float((when <= step).mean()) for step in timeline["steps"]],
    }
    return {"timeline": timeline, "detection": detection}
