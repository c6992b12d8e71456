"""Scores an audit's plans again, as if the ballots came from a poll that may be wrong."""

from __future__ import annotations

from typing import Any

from swaylab.model.estimates import mov_of
from swaylab.plugin.registry import make
from swaylab.study.audit.tipping import Tipping
from swaylab.study.session import Session
from swaylab.support.errors import Unsuited

_WORK, _MOST = 4e8, 4096  # for all plans together; scenarios for each


def rescored(session: Session, race: Tipping) -> dict[str, Any] | None:
    """The stored field `polls`. None if it is not wanted, or the run has a law of its own."""
    size, problem = session.settings["polls"], race.problem
    if not size or problem.world.worlds:
        return None
    session.shared.progress("Scoring the plans under a polling error")
    law = make("uncertainty", "ranges", polls=size)
    try:
        problem = problem.changed(
            worlds=law.worlds(problem.world.campaign, session.context("polls"))
        )
    except Unsuited as error:
        session.shared.note(f"Left out: a polling error, as {error}.")
        return None
    fresh, plans = session.holdout(problem), race.plans
    affordable = min(max(int(_WORK / fresh.work / len(plans)) // 64, 4) * 64, _MOST)
    fresh = fresh.resized(session.settings["holdout"] or affordable)
    curve = []
    for budget, plan in plans.items():
        ends = fresh.outcomes(plan)
        curve.append(
            {"budget": budget, "pov": fresh.share_of(ends.success), "mov": mov_of(ends.gain)}
        )
    return {"size": size, "curve": curve}
