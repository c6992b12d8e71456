"""What each kind of diffusion cannot take."""

from __future__ import annotations

from swaylab.support.errors import SwaylabError, Unsuited
from swaylab.world.world import World


def checked(world: World) -> World:
    """The world, with all that follows from it made, unless its diffusion cannot take the rest."""
    moves, election, name = world.moves, world.election, world.parts.settings.name("diffusion")
    warning = world.warns, "a warning (defense.spreads)"
    reaction = bool(world.reactions), "a reaction"
    refused: dict[str, list[tuple[object, str]]] = {}
    if world.dynamics:
        over_a_tie = moves.step, "moves that reach voters over a tie, at step 1"
        refused[f"Under diffusion={name} no message travels"] = [warning, reaction, over_a_tie]
        refused[f"Under diffusion={name} each voter holds one ranking"] = [
            (election.campaign.approvals, "approval ballots"),
            (election.edits.split, "several ballots to a node, nor attack.share"),
        ]
    elif not world.spread.stepwise:
        refused[f"diffusion={name} can only be simulated as a whole"] = [
            (world.steps is not None, "a deadline (diffusion.steps)"),
            (len(world.rivals), "a rival"),
            warning,
            reaction,
            (not moves.sure, "a lever that changes ties or reaches voters by chance"),
        ]
    if getattr(world.spread, "retries", False) and world.steps is None:
        raise SwaylabError(f"diffusion={name} never ends by itself. Set diffusion.steps.")
    for why, features in refused.items():
        if needs := [what for holds, what in features if holds]:
            advice = " Choose one with live arcs, or a process." * (not world.dynamics)
            raise Unsuited(f"{why}, so it cannot take {' or '.join(needs)}.{advice}")
    return world
