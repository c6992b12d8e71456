"""The numbers behind a run's figures, so that a report needs nothing but result.json."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from swaylab.model.estimates import mean_of, mov_of, share_of
from swaylab.model.outcomes import Outcomes
from swaylab.model.problem import Problem
from swaylab.study.session import Session
from swaylab.support.arrays import Array

_MAP_VOTERS, _MAP_EDGES, _MARGINS = 2000, 6000, 400


def outcomes(problem: Problem, fresh: Outcomes) -> dict[str, Any]:
    """The holdout in brief: mean scores after the attack, and how often each margin came up."""
    brief = {"scenarios": len(fresh.success), "persuaded": asdict(mean_of(fresh.persuaded))}
    if np.isnan(fresh.margin[0]):
        return brief | {"scores": None, "margins": None}
    values, counts = np.unique(fresh.margin, return_counts=True)
    if len(values) > _MARGINS:
        # Rounding up keeps every margin on its side of the winning line.
        width = 2.0 ** np.ceil(np.log2(np.ptp(values) / _MARGINS))
        values, counts = np.unique(np.ceil(fresh.margin / width) * width, return_counts=True)
    scores = dict(zip(problem.election.campaign.candidates, fresh.scores.mean(axis=0), strict=True))
    return brief | {"scores": scores, "margins": {"values": values, "counts": counts}}


def plan(scene: Session, problem: Problem, seeds: Array) -> dict[str, Any]:
    """The value of the plan's first k seeds, and a map of whom it reaches."""
    network, context = problem.network, scene.context("figures")
    context.progress("Preparing the figures")
    affordable = int(np.clip(2**28 // (network.voters + network.arcs), 64, 2048))
    fresh = scene.holdout(problem).first(affordable)
    sizes = np.unique(np.linspace(0, len(seeds), 11).round().astype(int))
    curve = [
        {
            "seeds": size,
            "mov": asdict(mov) if (mov := mov_of(ends.gain)) else None,
            "pov": asdict(share_of(ends.success)),
        }
        for size, ends in zip(sizes, fresh.compare([seeds[:size] for size in sizes]), strict=True)
    ]
    chances = fresh.chances(seeds)
    shown = _neighborhood(
        problem, np.append(problem.moves.seeded(seeds), problem.protected), context.rng
    )
    position = np.full(network.voters, -1)
    position[shown] = np.arange(len(shown))
    ends = np.stack([position[network.tails], position[network.heads]], axis=1)
    edges = np.unique(np.sort(ends[(ends >= 0).all(axis=1)], axis=1), axis=0)
    edges = edges[np.sort(context.rng.permutation(len(edges))[:_MAP_EDGES])]
    return {
        "scenarios": fresh.count,
        "curve": curve,
        "map": {
            "ids": [network.ids[voter] for voter in shown],
            "chances": chances[shown].round(3),
            "tails": edges[:, 0],
            "heads": edges[:, 1],
        },
    }


def _neighborhood(problem: Problem, center: Array, rng: np.random.Generator) -> Array:
    """Every voter of a small network; of a large one, a random ball around the center."""
    network = problem.network
    if network.voters <= _MAP_VOTERS:
        return np.arange(network.voters)
    inside = np.zeros(network.voters, bool)
    inside[center[:_MAP_VOTERS].astype(int)] = True
    while (room := _MAP_VOTERS - int(inside.sum())) > 0:
        rim = np.unique(network.heads[inside[network.tails] & ~inside[network.heads]])
        choices = rim if len(rim) else np.flatnonzero(~inside)
        inside[rng.permutation(choices)[: min(room, _MAP_VOTERS // 4)]] = True
    return np.flatnonzero(inside)
