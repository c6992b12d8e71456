"""Reads the keys that say when things happen, and checks them against the deadline."""

from __future__ import annotations

from typing import Any

import numpy as np

from swaylab.model.campaign import Campaign
from swaylab.model.moves import Moves
from swaylab.model.network import MOST_STEPS
from swaylab.study.session import Session
from swaylab.support.errors import SwaylabError
from swaylab.world.attacks import fractions


def of(session: Session, campaign: Campaign, moves: Moves, *, talks: bool) -> dict[str, Any]:
    """Those inputs of a `World`. If voters `talk`, the steps are rounds, and no deadline."""
    option, network = session.settings.option, campaign.network
    steps, rival_at = option("diffusion", "steps"), option("rival", "at")
    if steps is not None and steps < 0 and not talks:
        raise SwaylabError(f"diffusion.steps must be 0 or more, or null, not {steps}.")
    if not 0 <= rival_at <= MOST_STEPS:
        raise SwaylabError(f"rival.at must be from 0 to {MOST_STEPS:,}, not {rival_at}.")
    source = "diffusion.steps" if steps is not None else "the last step of the log"
    steps = network.last_step if steps is None else steps
    for key, step in (("lever.at", moves.latest), ("rival.at", rival_at)):
        if steps is not None and step > max(steps, 0):
            raise SwaylabError(
                f"{key} has step {step:,}, which is past the deadline: the vote follows step "
                f"{steps:,} ({source})."
            )
    if not 0 <= (memory := option("attack", "memory")) <= 1:
        raise SwaylabError(f"attack.memory must lie between 0 and 1, not {memory:g}.")
    if network.clock and network.opens is None:
        session.shared.note(
            f"The network seems to be a log of contacts, with times in the column {network.clock}. "
            "They were ignored, so influence may travel back in time. diffusion=contacts keeps "
            "their order."
        )
    everyone = np.ones(network.voters, bool)
    return {
        "given_steps": None if talks else steps and min(steps, 4 * MOST_STEPS - 1),
        "sharing": fractions(
            network, option("diffusion", "sharing"), "diffusion.sharing", everyone, 1
        ),
        "memory": memory,
        "rival_at": rival_at,
    }
