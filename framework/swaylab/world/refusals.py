"""What each kind of diffusion cannot take."""

from __future__ import annotations

from swaylab.support.errors import SwaylabError, Unsuited
from swaylab.world.world import World

_MOST_WATCHED = 10_000


def checked(world: World) -> World:
    """The world, with all that follows from it made, unless its diffusion cannot take the rest."""
    moves, election, name = world.moves, world.election, world.parts.settings.name("diffusion")
    warning = world.warns, "a warning (defense.spreads)"
    reaction = bool(world.reactions), "a reaction"
    late = world.latest, "a start after step 0 (lever.at, rival.at)"
    forgetting = world.memory < 1, "forgetting (attack.memory)"
    sharing = world.sharers, "voters who pass nothing on (diffusion.sharing)"
    refused: dict[str, list[tuple[object, str]]] = {}
    advice = ""
    if dynamics := world.dynamics:
        over_a_tie = moves.step, "moves that reach voters over a tie, at step 1"
        refused[f"Under diffusion={name} no message travels"] = [
            *(warning, reaction, over_a_tie, forgetting, sharing),
            (world.logged, "a log of contacts"),
            (world.steps is not None, "a deadline besides its rounds"),
        ]
        refused[f"Under diffusion={name} each voter holds one ranking"] = [
            (election.campaign.approvals, "approval ballots"),
            (election.edits.split, "several ballots to a node, nor attack.share"),
        ]
        if not dynamics.resumes:
            refused[f"diffusion={name} does not say that it `resumes`"] = [late]
    elif not world.spread.stepwise:
        advice = " Choose one with live arcs, or a process."
        refused[f"diffusion={name} can only be simulated as a whole"] = [
            (world.steps is not None, "a deadline (diffusion.steps)"),
            (len(world.rivals), "a rival"),
            *(warning, reaction, late, forgetting, sharing),
            (not moves.sure, "a lever that changes ties or reaches voters by chance"),
        ]
    if getattr(world.spread, "retries", False) and world.steps is None:
        raise SwaylabError(f"diffusion={name} never ends by itself. Set diffusion.steps.")
    for why, features in refused.items():
        if needs := [what for holds, what in features if holds]:
            raise Unsuited(f"{why}, so it cannot take {' or '.join(needs)}.{advice}")
    if world.memory < 1 and world.steps is None:
        raise SwaylabError(
            "attack.memory needs a deadline, since voters forget until the vote. Set "
            "diffusion.steps."
        )
    if world.reactions and (steps := world.steps or world.latest) > _MOST_WATCHED:
        raise Unsuited(
            f"a reaction looks after every step, so it cannot take {steps:,} of them. Keep to "
            f"{_MOST_WATCHED:,}, with a lower diffusion.steps or, for a log, a longer "
            "diffusion.period"
        )
    return world
