"""The numbers behind a run's figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import mov_of
from swaylab.study.contributions import contributions
from swaylab.study.run import network_map
from swaylab.study.run.attack import ScoredAttack
from swaylab.support.arrays import Array
from swaylab.world.world import World

_MARGINS = 400
_STEPS = 20  # of a cascade that are told apart; the last stands for all later ones
_CURVE = 3e9  # the work for a budget curve


def outcomes(attack: ScoredAttack) -> dict[str, Any]:
    """The holdout in brief: mean scores after the attack, and how often each margin came up."""
    problem, fresh, persuaded = attack.problem, attack.outcomes, attack.mean(lambda x: x.persuaded)
    brief = {"scenarios": len(fresh.success), "persuaded": asdict(persuaded)}
    if np.isnan(fresh.margin[0]):
        return brief | {"scores": None, "margins": None}
    values, counts = np.unique(fresh.margin, return_counts=True)
    if len(values) > _MARGINS:
        # Rounding up keeps every margin on its side of the winning line.
        width = 2.0 ** np.ceil(np.log2(np.ptp(values) / _MARGINS))
        values, counts = np.unique(np.ceil(fresh.margin / width) * width, return_counts=True)
    scores = dict(zip(problem.election.campaign.candidates, fresh.scores.mean(axis=0), strict=True))
    return brief | {"scores": scores, "margins": {"values": values, "counts": counts}}


def plan(
    fresh: Scenarios, moves: Array, attributes: Sequence[str], points: int = 13
) -> dict[str, Any]:
    """The value of the plan's first k moves, at that many points, and what each move adds."""
    offered, fresh = fresh.world.moves, _some(fresh)
    fresh = fresh.first(fresh.within(_CURVE / points, fresh.count))
    points = max(fresh.within(_CURVE, 64 * points) // 64, 3)
    sizes = np.unique(np.linspace(0, len(moves), points).round().astype(int))
    curve = [
        {
            "seeds": size,
            "cost": offered.costs[moves[:size]].sum(),
            "mov": asdict(mov) if (mov := mov_of(ends.gain)) else None,
            "pov": asdict(fresh.share_of(ends.success)),
        }
        for size, ends in zip(sizes, fresh.compare([moves[:size] for size in sizes]), strict=True)
    ]
    return {
        "scenarios": fresh.count,
        "curve": curve,
        "contributions": contributions(fresh, moves, attributes) if points > 3 else None,
    }


def _some(fresh: Scenarios) -> Scenarios:
    return fresh.first(int(np.clip(2**28 // fresh.world.size, 64, 2048)))


def voters(fresh: Scenarios, moves: Array, stream: np.random.SeedSequence) -> dict[str, Any]:
    """The data of the map. It tells of voters whom no plan names, so it is never stored."""
    world, campaign = fresh.world, fresh.world.election.campaign
    shown, ties = network_map.sample(
        world.network, _actors(world, moves), np.random.default_rng(stream)
    )
    warning, rival, (attack, *others) = fresh.shares(moves)
    chances = {
        "chances": fresh.chances(moves) if others else attack,
        "rival": rival,
        "warning": warning,
    }
    return {
        "ids": [world.network.ids[voter] for voter in shown],
        **{key: None if found is None else found[shown].round(3) for key, found in chances.items()},
        "tails": ties[:, 0],
        "heads": ties[:, 1],
        "choices": [(*campaign.candidates, "")[first] for first in campaign.rankings[shown, 0]],
        "attributes": network_map.attributes(world.network, shown),
        "cascade": _cascade(fresh, moves, shown),
    }


def _cascade(fresh: Scenarios, plan: Array, shown: Array) -> dict[str, Any] | None:
    """The scenario of median reach in one batch: the step at which the attacker reaches each voter
    that is shown, or -1, and how many of all voters it has reached by each step.
    """
    from swaylab.engine import cascades

    if (end := next(fresh.frames(plan, ()), None)) is None:
        return None
    sizes = cascades.sizes(end[None])
    lane, steps, reached = int(np.argsort(sizes, kind="stable")[32]), np.full(len(shown), -1), []
    for step, words in enumerate(fresh.frames(plan, range(_STEPS))):
        now = words & np.uint64(1 << lane) > 0
        steps[now[shown] & (steps < 0)] = step
        reached.append(int(now.sum()))
        if reached[-1] >= sizes[lane]:
            break
    return {"steps": steps, "reached": reached}


def _actors(world: World, plan: Array) -> Array:
    """The voters who start a campaign or are protected, and those whom the plan touches."""
    moves, network = world.moves, world.network
    *touched, cut = (
        parts.items[parts.rows(plan)].ravel()
        for parts in (moves.reaches, moves.sways, moves.silences, moves.adds, moves.cuts)
    )
    ends = network.tails[cut], network.heads[cut]
    return np.concatenate([*touched, *ends, moves.sources, world.rivals, world.protected])
