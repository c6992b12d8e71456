"""The same world with its voters and moves numbered at random.

Solvers take the first among equal moves, and the first voters of a network are often its hubs. So
an attacker who does not know everything must not see the true order. No plugin is asked again,
since one may hold something for each voter by their number.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import partial

import numpy as np

from swaylab.model.dynamics import OpinionLaw
from swaylab.model.network import Network
from swaylab.model.spread import Law, LiveArcs, Renumbered
from swaylab.support.arrays import Array, frozen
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
    spread, renumbered = _spread(world, network, order, arcs), np.argsort(arcs)
    offered = old.reordered(move_order, network, number, renumbered)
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


def _spread(world: World, network: Network, order: Array, arcs: Array) -> Law:
    old = world.spread
    if isinstance(old, OpinionLaw):
        dynamics = copy.copy(old.dynamics)
        vars(dynamics)["anchors"] = partial(_anchors, old, order)
        weights, factors = old.weights[arcs], old.factors[arcs]
        return replace(old, dynamics=dynamics, network=network, weights=weights, factors=factors)
    if isinstance(old, LiveArcs) and old.plain and not world.reactions:
        return old.on(network, arcs)
    return Renumbered(old, world.network, order, arcs)


def _anchors(law: OpinionLaw, order: Array, network: Network, voting: Array) -> Array:
    """Asks a dynamics for its anchors in the true order."""
    given = np.asarray(law.dynamics.anchors(law.network, voting[np.argsort(order)]))
    return given[order] if given.ndim else given
