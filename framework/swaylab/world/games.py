"""Worlds in which a side mixes its plans, and those in which the draws have fallen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab.model.games import Play, Role
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.errors import Unsuited
from swaylab.world.changes import changed
from swaylab.world.refusals import checked
from swaylab.world.world import NOBODY, World


def mixed(world: World, play: Play) -> World:
    """The world with these mixes. Its own `rivals` then only show that there is a rival."""
    rivals = world.rivals
    for plan in play.attacker.plans if play.attacker else ():
        voter_numbers(plan, len(world.offered), "Moves")
    for plan in play.defender.plans if play.defender else ():
        voter_numbers(plan, world.network.voters)
    if play.role == "rivals":
        plans = play.defender.plans if play.defender else ()
        rivals = next(filter(len, [*plans, rivals, frozen([0], np.int32)]))
    return checked(replace(world, play=play, rivals=rivals))


def unmixed(world: World) -> World:
    """The world without its mixes, and without what the side that plans is held to."""
    return replace(world, play=None, held=NOBODY, message=None)


def met(world: World, role: Role, voters: Array, protected: Array | None = None) -> World:
    """The world in which the defender has chosen these voters, beside any that are `protected`."""
    protected = world.protected if protected is None else protected
    if role == "rivals":  # its election is that of a rival, even if this one has no seed
        return replace(world, protected=protected, rivals=voters).knowing(election=world.election)
    return replace(world, protected=frozen(np.union1d(protected, voters), np.int32))


def averaged(world: World) -> World | None:
    """See `Problem.averaged`."""
    play = world.play
    if not (play and play.defender and play.role == "protected") or play.attacker or world.warns:
        return None
    free = 1 - play.defender.marginals(world.network.voters)
    try:
        like = checked(replace(world, play=None, sharing=frozen(world.sharing * free, float)))
    except Unsuited:
        return None
    return changed(like, {"chance": world.chance * free})
