"""The same world with its voters and moves numbered at random.

Solvers take the first among equal moves, and the first voters of a network are often its hubs. So
an attacker who does not know everything must not see the true order. No plugin is asked again,
since one may hold something for each voter by their number.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace

import numpy as np

from swaylab.model.dynamics import Talk
from swaylab.model.network import Network
from swaylab.model.recount import Recount
from swaylab.model.spread import LiveArcs, Spread
from swaylab.model.world import World
from swaylab.support.arrays import Array, frozen


def shuffled(world: World, rng: np.random.Generator) -> World:
    """Voter v of the new world is voter `order[v]` of the old. `Moves.matching` leads back."""
    order, old = rng.permutation(world.network.voters), world.moves
    number = np.argsort(order).astype(np.int32)
    network, arcs = world.network.reordered(order)
    move_order = order if old.are_seeds else rng.permutation(len(old))
    election = world.election.opening if isinstance(world.election, Recount) else world.election
    campaign = replace(
        election.campaign,
        network=network,
        rankings=frozen(election.campaign.rankings[order], np.int16),
    )
    if (ballots := world.detailed) and ballots.voters is None:
        ballots = replace(ballots, voters=world.network.ids)
    return replace(
        world,
        election=election.renumbered(number, campaign),
        detailed=ballots,
        chance=frozen(world.chance[order], float) if world.chance.ndim else world.chance,
        weights=frozen(world.weights[arcs], float),
        spread=_spread(world.spread, network, order, arcs),
        moves=old.reordered(move_order, network, number, np.argsort(arcs)),
        rivals=frozen(np.sort(number[world.rivals]), np.int32),
        protected=frozen(np.sort(number[world.protected]), np.int32),
        held=frozen(np.argsort(move_order)[world.held], np.int32),
    ).checked()


def _spread(old: Spread, network: Network, order: Array, arcs: Array) -> Spread:
    if isinstance(old, Talk):
        dynamics = copy.copy(old.dynamics)
        vars(dynamics)["anchors"] = _Anchors(old, order)
        weights, factors = old.weights[arcs], old.factors[arcs]
        return replace(old, dynamics=dynamics, network=network, weights=weights, factors=factors)
    translated = _Translated(old, order)
    if not isinstance(old, LiveArcs):
        return translated
    live = old.on(network, arcs)
    if not old.plain:
        vars(live)["reach"] = translated.reach
    return live


@dataclass(frozen=True)
class _Anchors:
    """Asks a dynamics for its anchors in the true order."""

    talk: Talk
    order: Array

    def __call__(self, network: Network, voting: Array) -> Array:
        given = self.talk.dynamics.anchors(self.talk.network, voting[np.argsort(self.order)])
        return np.asarray(given)[self.order] if np.ndim(given) else np.asarray(given)


class _Translated(Spread):
    """Asks a spread in the true order."""

    def __init__(self, spread: Spread, order: Array) -> None:
        self._spread, self._order = spread, order.astype(np.int32)
        vars(self).update(needs_seeds=spread.needs_seeds, slowness=spread.slowness)

    def reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        seeds, protected = (frozen(self._order[some], np.int32) for some in (seeds, protected))
        return self._spread.reach(seeds, protected, keys)[:, self._order]
