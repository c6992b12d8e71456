"""A like world: the inputs that a user's changes set. The world derives all else."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.ballots import Ballots
from swaylab.model.events import React
from swaylab.model.network import Network
from swaylab.model.spread import Law
from swaylab.model.worlds import Worlds
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.errors import SwaylabError, unknown
from swaylab.world.electorate import cast
from swaylab.world.parts import Parts
from swaylab.world.poll import polled
from swaylab.world.refusals import checked
from swaylab.world.world import World


class Changes(TypedDict, total=False):
    """What may differ in a like world. `Problem.changed` explains each."""

    network: Network
    weights: ArrayLike
    weight_factor: ArrayLike
    spread: Law | None
    ballots: Ballots
    polled: ArrayLike
    chance: ArrayLike
    rival: ArrayLike
    protected: ArrayLike
    reactions: Sequence[React]
    steps: int | None
    worlds: Worlds


def changed(old: World, changes: Changes) -> World:
    """The world with these changes. If they plainly change nothing, it is the same object."""
    for key in changes.keys() - Changes.__annotations__.keys():
        raise unknown("change to a problem", key, Changes.__annotations__)
    voters, inputs = old.network.voters, _arcs(old, changes)
    for key, name in (("protected", "protected"), ("rival", "rivals")):
        numbers = voter_numbers(np.unique(changes.get(key, ())), voters)  # type: ignore[call-overload]
        if key in changes and not np.array_equal(numbers, getattr(old, name)):
            inputs[name] = numbers
    chance = _shares(changes.get("chance", old.chance), "chance", voters, "voters")
    if (chance != old.chance).any():
        inputs["chance"] = chance
    if "spread" in changes:
        inputs["given_spread"] = changes["spread"]
    if "reactions" in changes and tuple(changes["reactions"]) != old.reactions:
        inputs["reactions"] = tuple(changes["reactions"])
    if (steps := changes.get("steps")) is not None and steps != old.given_steps:
        if steps < 0:
            raise SwaylabError("steps takes a deadline of 0 or more.")
        inputs["given_steps"] = int(steps)
    if changes.get("worlds", old.worlds) is not old.worlds:
        inputs["worlds"] = changes["worlds"]
    if not (inputs or changes.keys() & {"ballots", "polled"}):
        return old
    if len(old.held) and changes.keys() & {"network", "ballots", "polled"}:
        raise SwaylabError("Change the network or the ballots before holding any moves.")
    # Unless only the protected differ, its notes are the new world's own.
    parts = old.parts if [*changes] == ["protected"] else Parts(old.parts.settings)
    world = replace(old, parts=parts, **inputs)
    if "ballots" in changes:
        world = _with_ballots(world, changes["ballots"])
    if "polled" in changes:
        groups = np.asarray(changes["polled"])
        if groups.shape != (voters,) or groups.dtype.kind not in "iu":
            raise SwaylabError(f"polled takes a whole number for each of {voters:,} voters.")
        # A poll merges ballots that count alike, which may leave only single votes.
        world = _with_ballots(world, polled(world, groups), world.campaign.single_votes)
    return checked(world)


def _with_ballots(world: World, ballots: Ballots, single_votes: bool | None = None) -> World:
    old = world.campaign
    if not isinstance(ballots, Ballots) or ballots.candidates != old.candidates:
        names = ", ".join(old.candidates)
        raise SwaylabError(f"Changed ballots must be Ballots with the candidates {names}.")
    if ballots.approvals != old.approvals:
        raise SwaylabError("Changed ballots must be approvals if, and only if, the old ones are.")
    single_votes = ballots.single_votes if single_votes is None else single_votes
    campaign = replace(old, rankings=cast(old.network, ballots)[0], single_votes=single_votes)
    return replace(world, campaign=campaign, detailed=ballots if ballots.detailed else None)


def _arcs(old: World, changes: Changes) -> dict[str, Any]:
    """The inputs that a network, weights and a factor on them set."""
    network, factor = changes.get("network", old.network), changes.get("weight_factor", 1.0)
    inputs, factor = dict[str, Any](), np.asarray(factor, float)
    if factor.shape not in ((), (network.arcs,)) or not ((factor >= 0) & (factor < np.inf)).all():
        raise SwaylabError(
            f"weight_factor must be 0 or more: one number, or one for each arc ({network.arcs:,})."
        )
    if network is not old.network:
        if network.ids != old.network.ids:
            raise SwaylabError("A changed network must have the same voters, in the same order.")
        inputs["campaign"] = replace(old.campaign, network=network)
    kept: Array | None = None
    factors, spread = old.factors, old.given_spread
    if "weights" in changes:
        weights = _shares(changes["weights"], "weights", network.arcs, "arcs")
        if inputs or spread or (weights != old.weights).any():
            factors = spread = None
            unscaled = frozen(np.broadcast_to(weights, network.arcs), float)
            inputs |= {"unscaled": unscaled, "factors": None, "given_spread": None}
    elif inputs:
        try:
            kept = network.arcs_in(old.network)
        except SwaylabError:
            raise SwaylabError("A network with new ties needs weights as well.") from None
        factors = None if factors is None else factors[kept]
        inputs |= {"unscaled": frozen(old.unscaled[kept], float), "factors": factors}
    if (factor != 1).any():
        inputs["factors"] = np.broadcast_to(
            factor * (1 if factors is None else factors), network.arcs
        )
        inputs["tie_factor"] = old.tie_factor * (1.0 if factor.ndim else float(factor))
    if inputs and spread and "spread" not in changes:
        arcs = np.arange(network.arcs) if kept is None else kept
        inputs["given_spread"] = spread.on(network, arcs, factor)
    return inputs


def _shares(given: ArrayLike, name: str, count: int, things: str) -> Array:
    values = np.asarray(given, float)
    if values.shape not in ((), (count,)) or not ((values >= 0) & (values <= 1)).all():
        raise SwaylabError(
            f"{name} takes one number from 0 to 1, or one for each of the {count:,} {things}."
        )
    return frozen(values, float)
