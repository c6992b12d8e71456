"""How the race moves from round to round under opinion dynamics, with a plan and without."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.scenarios import Scenarios
from swaylab.model.dynamics import OpinionLaw
from swaylab.model.outcomes import Outcomes

_WORK = 1e9  # for one plan
_POINTS, _SCENARIOS = 11, 1024


def by_round(
    fresh: Scenarios, plan: ArrayLike, outcomes: Outcomes | None = None
) -> dict[str, Any] | None:
    """The stored field `talk`. With the plan's `outcomes`, its last counts are on all of those."""
    if not isinstance(law := fresh.world.spread, OpinionLaw):
        return None
    fresh.context.progress("Following the race round by round")
    rounds = np.unique(np.linspace(0, law.steps, _POINTS).round().astype(int)).tolist()
    # A picture needs far fewer scenarios than the numbers beside it.
    count = min(_WORK / fresh.work, fresh.count / 8, _SCENARIOS)
    some = fresh.first(max(int(count) // 64, 1) * 64)
    curves = some.standings([(), plan], rounds)
    ends, names = curves[:, -1], fresh.world.election.campaign.candidates
    if outcomes is not None and fresh.world.election.count.has_scores:
        ends = np.array([fresh.outcomes(()).scores.mean(axis=0), outcomes.scores.mean(axis=0)])
    sides = {
        side: {
            "scores": dict(zip(names, end.tolist(), strict=True)),
            "by_round": dict(zip(names, curve.T.tolist(), strict=True)),
        }
        for side, curve, end in zip(("without", "attacked"), curves, ends, strict=True)
    }
    return {"rounds": rounds, "scenarios": some.count, **sides}
