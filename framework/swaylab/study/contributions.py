"""What each move of a plan adds to it, and whom it acts on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import mean_of
from swaylab.model.outcomes import Outcomes
from swaylab.support.arrays import Array

_WORK, _MOST = 2e8, 200


def contributions(
    fresh: Scenarios, plan: Array, attributes: Sequence[str]
) -> list[dict[str, Any]] | None:
    """For each move, the `mov` and `pov` that the plan loses without it, in the same scenarios.

    A move that names a voter also has their `ties`, and these `attributes` if any. None if it would
    take long.
    """
    count = min(int(_WORK / fresh.work / (len(plan) + 1)) // 64 * 64, 2048)
    if not count or len(plan) > _MOST:
        return None
    network, fresh = fresh.world.network, fresh.first(count)
    whole, *others = fresh.compare([plan, *(np.delete(plan, at) for at in range(len(plan)))])
    columns, rows = {name: network.attributes[name] for name in attributes}, []
    names = [move.get("voter") for move in fresh.world.moves.describe(plan)]
    wanted = set(names)
    voters = {name: voter for voter, name in enumerate(network.ids) if name in wanted}
    for name, ends in zip(names, others, strict=True):
        row = difference(whole, ends)
        if (voter := voters.get(name or "")) is not None:
            row["ties"] = int(network.out_degrees[voter])
        if voter is not None and columns:
            row["attributes"] = [{"name": k, "value": v[voter]} for k, v in columns.items()]
        rows.append(row)
    return rows


def difference(more: Outcomes, less: Outcomes) -> dict[str, Any]:
    """By how much the `mov` and `pov` of the one exceed the other's, in the same scenarios."""
    margins = more.margin - less.margin
    return {
        "mov": None if np.isnan(margins[0]) else asdict(mean_of(margins)),
        "pov": float(more.success.mean() - less.success.mean()),
    }
