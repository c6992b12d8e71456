"""The same world with its voters and moves numbered at random.

Solvers take the first among equal moves, and the first voters of a network are often its hubs. So
an attacker who does not know everything must not see the true order. No plugin is asked again,
since one may hold something for each voter by their number.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab.model.spread import Law, Renumbered
from swaylab.support.arrays import frozen
from swaylab.world.world import World


def shuffled(world: World, rng: np.random.Generator) -> World:
    """Voter v of the new world is voter `order[v]` of the old. `Moves.matching` leads back."""
    order, old = rng.permutation(world.network.voters), world.offered
    number = np.argsort(order).astype(np.int32)
    network, arcs = world.network.reordered(order)
    move_order = order if world.moves.are_seeds else rng.permutation(len(old))
    rankings = frozen(world.campaign.rankings[order], np.int16)
    campaign = replace(world.campaign, network=network, rankings=rankings)
    if (ballots := world.detailed) and ballots.voters is None:
        ballots = replace(ballots, voters=world.network.ids)
    if world.reactions:  # those know the voters by their true numbers
        spread: Law = Renumbered(world.spread, world.network, order, arcs)
    else:
        spread = world.spread.renumbered(world.network, network, order, arcs)
    offered = old.reordered(move_order, network, number, np.argsort(arcs))
    if (worlds := world.worlds) and worlds.groups is not None:
        worlds = replace(worlds, groups=worlds.groups[order])
    return replace(
        world,
        worlds=worlds,
        campaign=campaign,
        detailed=ballots,
        chance=frozen(world.chance[order], float) if world.chance.ndim else world.chance,
        sharing=frozen(world.sharing[order], float) if world.sharing.ndim else world.sharing,
        unscaled=frozen(world.unscaled[arcs], float),
        factors=None if world.factors is None else world.factors[arcs],
        # Dynamics follow any later change of the ties, so they need never be prepared again.
        given_spread=spread if world.given_spread or world.dynamics else None,
        rivals=frozen(np.sort(number[world.rivals]), np.int32),
        protected=frozen(np.sort(number[world.protected]), np.int32),
        held=frozen(np.argsort(move_order)[world.held], np.int32),
    ).knowing(
        weights=frozen(world.weights[arcs], float),
        spread=spread,
        offered=offered,
        election=world.election.renumbered(number, campaign),
    )
