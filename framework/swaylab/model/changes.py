"""A like world: all that follows from a change is made again, and the rest is shared."""

from __future__ import annotations

from dataclasses import replace
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.ballots import Ballots
from swaylab.model.dynamics import Talk
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.spread import LiveArcs, Spread
from swaylab.model.world import World
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.errors import SwaylabError, Unsuited, unknown

_DENSITIES = 0.01, 0.1, 0.5  # of the seeds from which a simulation is tried


class Changes(TypedDict, total=False):
    """What may differ in a like world. `Problem.changed` explains each."""

    network: Network
    weights: ArrayLike
    weight_factor: ArrayLike
    spread: Spread
    ballots: Ballots
    polled: ArrayLike
    chance: ArrayLike
    rival: ArrayLike
    protected: ArrayLike


def changed(old: World, changes: Changes) -> World:
    """The world with these changes. If they plainly change nothing, it is the same object."""
    for key in changes.keys() - Changes.__annotations__.keys():
        raise unknown("change to a problem", key, Changes.__annotations__)
    world, voters, keys = old, old.network.voters, changes.keys() - {"protected"}
    if "protected" in changes:
        protected = voter_numbers(np.unique(changes["protected"]), voters)
        if not np.array_equal(protected, old.protected):
            world = replace(world, protected=protected)
    chance = _shares(changes.get("chance", old.chance), "chance", voters, "voters")
    if (chance == old.chance).all():
        keys -= {"chance"}
    if np.all(np.equal(changes.get("weight_factor", 1), 1)):
        keys -= {"weight_factor"}
    given = np.asarray(changes.get("weights", np.nan))
    if given.shape in ((), old.weights.shape) and (given == old.weights).all():
        keys -= {"weights"}
    if not keys:
        return world
    rivals = voter_numbers(np.unique(changes.get("rival", old.rivals)), voters)
    world = replace(world, laws=old.laws.anew(), rivals=rivals, chance=chance)
    if keys & {"network", "ballots", "polled", "chance", "rival"}:
        world = _recounted(world, changes)
    if keys & {"network", "weights", "weight_factor"}:
        world = _reweighted(world, old, changes)
    if "spread" in changes:
        world = replace(world, spread=changes["spread"], spread_given=True)
    return world.checked()


def ignores_weights(world: World) -> bool:
    """Whether the diffusion does just the same with small, uneven weights as with weights of 1."""
    network, rng = world.network, np.random.default_rng(0)
    if not network.arcs:
        return False
    if isinstance(world.spread, Talk):
        return world.spread.ignores_weights(world.moves, len(world.election.campaign.candidates))
    extremes = rng.uniform(1e-4, 1e-3, network.arcs), np.ones(network.arcs)
    one, other = (changed(world, {"weights": weights}).spread for weights in extremes)
    if isinstance(one, LiveArcs) and isinstance(other, LiveArcs):
        return all(map(np.array_equal, one.coins.law, other.coins.law))
    draws, keys = rng.random(network.voters), rng.integers(2**64, size=1, dtype=np.uint64)
    draws[network.out_degrees.argmax()] = 0
    for density in _DENSITIES:
        seeds = np.flatnonzero(draws < density).astype(np.int32)
        if (one.reach(seeds, seeds[:0], keys) != other.reach(seeds, seeds[:0], keys)).any():
            return False
    return True


def _recounted(world: World, changes: Changes) -> World:
    laws, detailed, moves = world.laws, world.detailed, world.moves
    network = changes.get("network", world.network)
    if network.ids != world.network.ids:
        raise SwaylabError("A changed network must have the same voters, in the same order.")
    campaign = replace(world.election.campaign, network=network)
    if "ballots" in changes:
        campaign, detailed = laws.campaign(campaign, changes["ballots"])
    if "polled" in changes:
        groups = np.asarray(changes["polled"])
        if groups.shape != (network.voters,) or groups.dtype.kind not in "iu":
            raise SwaylabError(
                f"polled takes a whole number for each of {network.voters:,} voters."
            )
        polled, detailed = laws.campaign(campaign, laws.poll(campaign, detailed, groups, moves))
        # A poll merges ballots that count alike, which may leave only single votes.
        campaign = replace(polled, single_votes=campaign.single_votes)
    if changes.keys() & {"network", "ballots", "polled"}:
        if len(world.held):
            raise SwaylabError("Change the network or the ballots before holding any moves.")
        moves = _scaled(laws.moves(campaign), world.tie_factor)
    election = laws.election(campaign, detailed, world.chance, moves, bool(len(world.rivals)))
    return replace(world, election=election, detailed=detailed, moves=moves)


def _reweighted(world: World, old: World, changes: Changes) -> World:
    network, factor = world.network, np.asarray(changes.get("weight_factor", 1.0), float)
    if "weights" in changes:
        weights = _shares(changes["weights"], "weights", network.arcs, "arcs")
        weights = np.broadcast_to(weights, network.arcs)
    elif network is old.network:
        weights = old.weights
    else:
        try:
            weights = old.weights[old.network.arc_numbers(network.tails, network.heads)]
        except SwaylabError:
            raise SwaylabError("A network with new ties needs weights as well.") from None
    if factor.shape not in ((), (network.arcs,)) or not ((factor >= 0) & (factor < np.inf)).all():
        raise SwaylabError(
            f"weight_factor must be 0 or more: one number, or one for each arc ({network.arcs:,})."
        )
    given, moves = weights, world.moves
    on_ties = 1.0 if factor.ndim else float(factor)
    if "weight_factor" in changes:
        weights = world.laws.effective(network, weights) * factor
        if (np.append(weights, moves.chance[moves.over_ties] * on_ties) > 1).any():
            world.laws.notes.append("Probabilities above 1 were cut to 1.")
    weights, spread = frozen(np.minimum(weights, 1), float), old.spread
    keeps = old.spread_given and not changes.keys() & {"weights", "spread"}
    if not isinstance(spread, Talk):
        spread = _kept(old, network, factor) if keeps else world.laws.spread(network, weights)
    elif "weights" in changes:
        spread = replace(
            spread, network=network, weights=given, factors=factor * np.ones(len(given))
        )
    else:  # moves may add and cut ties before the scaling, and the factor comes after it
        spread = spread.changed(network, factor)
        if spread.dynamics.averages and factor.max(initial=0) > 1 < np.bincount(
            network.heads, weights
        ).max(initial=0):
            world.laws.notes.append("Incoming weights that summed past 1 were scaled down to 1.")
    return replace(
        world,
        weights=weights,
        spread=spread,
        spread_given=keeps,
        moves=_scaled(moves, on_ties),
        tie_factor=world.tie_factor * on_ties,
    )


def _kept(old: World, network: Network, factor: Array) -> Spread:
    """A spread that was given, on a part of its arcs and with a factor on them."""
    if not (isinstance(old.spread, LiveArcs) and old.spread.plain):
        raise Unsuited(
            "a spread that was given to problem.changed can follow other ties or a factor on the "
            "weights only if it is LiveArcs"
        )
    return old.spread.on(network, old.network.arc_numbers(network.tails, network.heads), factor)


def _shares(given: ArrayLike, name: str, count: int, things: str) -> Array:
    values = np.asarray(given, float)
    if values.shape not in ((), (count,)) or not ((values >= 0) & (values <= 1)).all():
        raise SwaylabError(
            f"{name} takes one number from 0 to 1, or one for each of the {count:,} {things}."
        )
    return frozen(values, float)


def _scaled(moves: Moves, factor: float) -> Moves:
    if factor == 1:
        return moves
    return moves.with_chance(np.minimum(moves.chance * np.where(moves.over_ties, factor, 1), 1))
