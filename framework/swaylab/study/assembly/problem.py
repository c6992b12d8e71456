"""Puts the parts together into a problem."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from swaylab.gains.sample import Sample
from swaylab.model.network import Network
from swaylab.model.world import World
from swaylab.plugin.interfaces import Dynamics
from swaylab.plugin.options import kind_option
from swaylab.plugin.registry import installed
from swaylab.problem import Problem, usable
from swaylab.study import record
from swaylab.study.assembly.edits import of_each_voter
from swaylab.study.assembly.electorate import electorate
from swaylab.study.assembly.knowledge import Beliefs
from swaylab.study.assembly.laws import PluginLaws
from swaylab.study.checks import Checks
from swaylab.study.holdout import MOST
from swaylab.study.planning import refuse_unsuited
from swaylab.study.session import Session
from swaylab.support.arrays import frozen
from swaylab.support.errors import SwaylabError

_USUAL = 1024  # scenarios in the sample


class Built(NamedTuple):
    problem: Problem
    facts: dict[str, Any]
    """The stored fields that describe the race: `network`, `election`, `lever` and `rival`."""


def build(session: Session) -> Built:
    """Load everything, and refuse parts that do not go together."""
    settings, context = session.settings, session.shared
    for fault in installed().problems:
        context.note(fault)
    laws, (voters, ballots, scores) = PluginLaws(session), electorate(session)
    campaign, network = voters.campaign, voters.campaign.network
    for name in settings["show_attributes"]:
        network.texts(name, "show_attributes", needed=False)  # a typo should not wait for the end
    if not len(moves := laws.moves(campaign)):
        lever, plural = settings.name("lever"), record.plural(settings)
        raise SwaylabError(f"lever={lever} has no {plural} to offer in this network.")
    chosen = settings["rival"].choose(laws.rival(campaign), session.context("rival"))
    rivals = frozen(Checks(settings, "rival").among(chosen, network.voters, "voters"), np.int32)
    if ballots.ratings is not None and not isinstance(settings["diffusion"], Dynamics):
        ballots = replace(ballots, ratings=None)  # nothing else reads them
    detailed, chance = (
        ballots if ballots.detailed else None,
        of_each_voter(session, campaign, "chance"),
    )
    del ballots  # on a large network, their ids take much memory
    election = laws.attacked(voters, chance, moves, bool(len(rivals)))
    weights = settings["weights"].assign(network, session.context("weights"))
    weights = Checks(settings, "weights").weights(weights, network)
    world = World(
        laws=laws,
        election=election,
        detailed=detailed,
        chance=chance,
        weights=weights,
        spread=laws.spread(network, weights),
        moves=moves,
        steps=_steps(session, network),
        rivals=rivals,
        warns=settings["defense"].spreads,
    ).checked()
    problem = _problem(session, world)
    refuse_unsuited(session, problem)
    if world.fixed_baseline and election.before.success[0]:
        context.note(f"The attacker already succeeds without any {record.plural(settings)}.")
    if not world.election.persuadable.any():
        context.note("Nobody is persuadable: the attack changes no ballot's part in the count.")
    rival = laws.rival(campaign) if len(rivals) else None
    return Built(problem, record.facts(session, world, scores, rival))


def _problem(session: Session, world: World) -> Problem:
    settings, context = session.settings, session.context("network")
    budget, objective = settings.values.get("budget", 0), settings["objective"]
    for key in ("budget", "max_budget"):
        if (settings.values.get(key) or 0) % 1 and not world.moves.priced:
            raise SwaylabError(
                f"{key} must be a whole number, not {settings[key]!r}, unless moves have costs."
            )
    if budget > (most := usable(world, budget)):
        what = "voters" if world.moves.are_seeds else record.plural(settings)
        offered = f"the {len(world.eligible):,} {what} on offer"
        cost = f"the cost of all {offered}, {most:g}" if world.moves.priced else offered
        context.note(f"The budget of {budget:,} exceeds {cost}.")
    count, width = settings["scenarios"] or _USUAL, 8 * (12 + 2 * world.election.count.candidates)
    fresh = settings["holdout"] or MOST
    context.reserve(width * fresh, "The outcomes of the holdout", "Lower holdout.")
    context.reserve(width * count, "The outcomes of the sample", "Lower scenarios.")
    sample, validation = (
        Sample(world, objective, session.stream(name), count, context)
        for name in ("sample", "validation")
    )
    problem = Problem(
        world=world,
        objective=objective,
        budget=most,
        sample=sample,
        validation=validation,
        sample_given=bool(settings["scenarios"]),
        knowledge=Beliefs(session),
    )
    # Large networks average over more voters, and so need fewer scenarios. The size is the one
    # that the attacker believes in, or the sample would tell it of the rest.
    usual = int(np.clip(2**30 // problem.believed().world.size // 64 * 64, 128, _USUAL))
    return problem.changed(scenarios=settings["scenarios"] or usual)


def _steps(session: Session, network: Network) -> int | None:
    if isinstance(session.settings["diffusion"], Dynamics):  # its steps are rounds, not a deadline
        return None
    steps: int | None = kind_option(session.settings["diffusion"], "steps")
    if steps is not None and steps < 0:
        raise SwaylabError(f"diffusion.steps must be 0 or more, or null, not {steps}.")
    return None if steps is None or steps >= network.voters else steps  # no path is that long
