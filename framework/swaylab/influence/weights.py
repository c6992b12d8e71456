"""Whether the weights make any difference to a diffusion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Trial
from swaylab.model.dynamics import OpinionLaw, Start
from swaylab.model.moves import Moves
from swaylab.support.arrays import Array, frozen
from swaylab.world.changes import changed
from swaylab.world.world import NOBODY, World

_DENSITIES = 0.01, 0.1, 0.5  # of the seeds from which a simulation is tried


def ignores_weights(scenarios: Scenarios) -> bool:
    """Whether the diffusion does just the same with small, uneven weights as with weights of 1."""
    world, rng = scenarios.world, np.random.default_rng(0)
    network = world.network
    if not network.arcs:
        return False
    if isinstance(world.spread, OpinionLaw):
        return _same_rounds(world.spread, world, rng)
    one, other = (changed(world, {"weights": weights}) for weights in _extremes(network.arcs, rng))
    if one.spread.live and other.spread.live:
        return all(map(np.array_equal, one.spread.live.coins.law, other.spread.live.coins.law))
    draws, keys = rng.random(network.voters), rng.integers(2**64, size=1, dtype=np.uint64)
    draws[network.out_degrees.argmax()] = 0
    both = [scenarios.on(seeds_alone(x)) for x in (one, other)]
    for density in _DENSITIES:
        seeds = np.flatnonzero(draws < density).astype(np.int32)
        one_way, other_way = (x.scoring.reached(Trial(x.world, seeds, keys)).messages for x in both)
        if not np.array_equal(one_way[0], other_way[0]):
            return False
    return True


def _same_rounds(law: OpinionLaw, world: World, rng: np.random.Generator) -> bool:
    """Whether a round from random ballots ends alike under both weights."""
    if law.dynamics.averages or not law.steps:
        return False
    network, candidates, ends = law.network, len(world.campaign.candidates), []
    orders = (np.arange(candidates) + np.arange(candidates)[:, None]) % candidates
    table = np.vstack([np.full(candidates, -1), orders]).astype(np.min_scalar_type(-candidates - 1))
    rows = rng.integers(1, len(table), (network.voters, 64), np.uint16)
    ballots = frozen(rows, np.min_scalar_type(candidates))
    for weights in _extremes(network.arcs, rng):
        start = Start(
            steps=1,
            ties=replace(law.ties, weights=frozen(weights, float)),
            table=table,
            ballots=ballots,
            latest=ballots,
            zealots=frozen(np.zeros(ballots.shape, bool), bool),
            stubbornness=np.zeros(len(ballots)),
            moves=world.moves,
            plans=[np.zeros(0, int)] * 64,
        )
        draws = law.dynamics.draw(start.ties, np.random.default_rng(0))
        ends.append(law.dynamics.run(start, draws))
    return np.array_equal(ends[0], ends[1])


def _extremes(arcs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    return rng.uniform(1e-4, 1e-3, arcs), np.ones(arcs)


def seeds_alone(world: World) -> World:
    """The world in which move v seeds voter v, and no other campaign stands in the way.

    It is for asking who is reached. Its election is still the old one.
    """
    alone = replace(world, rivals=NOBODY, warns=False, held=NOBODY, reactions=(), play=None)
    return alone.knowing(offered=Moves.seeds(world.network), election=world.election)
