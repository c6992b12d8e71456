"""How the outcome varies with each uncertain factor, read off the holdout."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from swaylab.model.estimates import mean_of, share_of
from swaylab.study.run.attack import ScoredAttack
from swaylab.support.arrays import Array

_BINS, _FEWEST, _MOST_FACTORS = 10, 20, 12  # scenarios in a bin


def of(attack: ScoredAttack) -> list[dict[str, Any]] | None:
    """The stored field `factors`, the one that matters most first.

    A factor's `share` is that of the objective's variance which knowing it alone would remove.
    """
    if not attack.problem.world.worlds or attack.fresh.count < 2 * _FEWEST:
        return None
    values, success = attack.problem.values(attack.outcomes), attack.outcomes.success
    found: list[dict[str, Any]] = []
    for name, factor in _factors(attack):
        if len(bins := _bins(factor)) > 1:
            points = [
                {
                    "factor": float(factor[rows].mean()),
                    "value": asdict(
                        share_of(success[rows])
                        if attack.problem.objective.measure == "success"
                        else mean_of(values[rows])
                    ),
                    "pov": asdict(share_of(success[rows])),
                }
                for rows in bins
            ]
            shares = {
                "share": _explained(values, bins),
                "pov_share": _explained(success * 1.0, bins),
            }
            found.append({"name": name, **shares, "curve": points})
    return sorted(found, key=lambda one: (-one["share"], -one["pov_share"]))[:_MOST_FACTORS]


def _factors(attack: ScoredAttack) -> Iterator[tuple[str, Array]]:
    """Each with its float[scenarios]. A candidate's turnout is the mean over their ballots."""
    world, fresh = attack.problem.world, attack.fresh
    assert world.worlds
    weights = np.full((world.worlds.count, len(world.campaign.candidates)), 1e-9)
    if turnout := world.election.turnout:
        firsts = world.campaign.rankings[:, 0]
        cohorts = turnout.cohorts(np.arange(len(firsts)), firsts)
        weights += np.bincount(cohorts, world.election.votes, turnout.count).reshape(
            len(weights), -1
        )[:, 1:]
    parts: dict[str, list[Array]] = {}
    for key in fresh.keys[:, None]:
        spread, persuasion, by_group = world.worlds.of(key)
        own = {"spread": spread, "persuasion": persuasion}
        if by_group is not None:
            means = (by_group * weights).sum(axis=1) / weights.sum(axis=0)
            own |= {
                f"turnout:{name}": x
                for name, x in zip(world.campaign.candidates, means.T, strict=True)
            }
        for name in (name for name in own if own[name] is not None):
            parts.setdefault(name, []).append(own[name])
    return ((name, np.concatenate(columns)[: fresh.count]) for name, columns in parts.items())


def _bins(factor: Array) -> list[Array]:
    """The scenarios of each of a few values, or else of equal ranges of rank. None has only one."""
    levels, level, counts = np.unique(factor.round(12), return_inverse=True, return_counts=True)
    if len(levels) > _BINS:
        wanted = min(len(factor) // _FEWEST, _BINS)
        level = ((np.cumsum(counts) - counts) * wanted // len(factor))[level]
    return [rows for own in np.unique(level) if len(rows := np.flatnonzero(level == own)) > 1]


def _explained(values: Array, bins: list[Array]) -> float:
    """The share of the variance that lies between the bins, less what chance alone puts there."""
    used = values[np.concatenate(bins)]
    if not np.ptp(used):
        return 0.0
    within = sum(values[rows].var() * len(rows) for rows in bins) / (len(used) - len(bins))
    return max(1 - float(within / used.var(ddof=1)), 0.0)
