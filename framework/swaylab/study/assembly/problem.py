"""Puts the parts together into a problem."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from swaylab.config.keys import defaults
from swaylab.election.turnout import Turnout
from swaylab.influence.sample import Sample
from swaylab.model.worlds import Worlds
from swaylab.plugin.interfaces import Dynamics
from swaylab.plugin.registry import installed
from swaylab.problem import Problem, usable
from swaylab.study import record
from swaylab.study.assembly import timing
from swaylab.study.assembly.electorate import electorate
from swaylab.study.assembly.knowledge import Beliefs
from swaylab.study.holdout import MOST
from swaylab.study.planning import refuse_unsuited, reply
from swaylab.study.session import Session
from swaylab.support.arrays import frozen
from swaylab.support.errors import SwaylabError
from swaylab.world import follows
from swaylab.world.attacks import of_each_voter, rival_of
from swaylab.world.checks import Checks
from swaylab.world.refusals import checked
from swaylab.world.world import World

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
    if settings.name("evidence") != defaults()[0]["evidence"]:
        context.note("evidence has no effect outside swaylab fit.")
    voters, ballots, scores = electorate(session)
    campaign, network = voters.campaign, voters.campaign.network
    for name in settings["show_attributes"]:
        network.texts(name, "show_attributes", needed=False)  # a typo should not wait for the end
    if not len(moves := follows.offered(session, campaign)):
        lever, plural = settings.name("lever"), record.plural(settings)
        raise SwaylabError(f"lever={lever} has no {plural} to offer in this network.")
    chosen = settings["rival"].choose(rival_of(session, campaign), session.context("rival"))
    rivals = frozen(Checks(settings, "rival").among(chosen, network.voters, "voters"), np.int32)
    talks = isinstance(settings["diffusion"], Dynamics)
    if ballots.ratings is not None and not talks:
        ballots = replace(ballots, ratings=None)  # nothing else reads them
    detailed = ballots if ballots.detailed else None
    del ballots  # on a large network, their ids take much memory
    chance = of_each_voter(session, campaign, "chance")
    if worlds := settings["uncertainty"].worlds(campaign, session.context("uncertainty")):
        Checks(settings, "uncertainty").typed(worlds, Worlds)
        with Checks(settings, "uncertainty").blamed():
            Turnout.of(worlds, campaign)
    election = follows.attacked(session, voters, chance, moves, bool(len(rivals)), talks, worlds)
    weights = settings["weights"].assign(network, session.context("weights"))
    world = World(
        parts=session,
        campaign=campaign,
        detailed=detailed,
        chance=chance,
        unscaled=Checks(settings, "weights").weights(weights, network),
        **timing.of(session, campaign, moves, talks=talks),
        worlds=worlds,
        rivals=rivals,
        warns=settings["defense"].spreads,
    ).knowing(offered=moves, election=election)
    problem = _problem(session, checked(world))
    world, election = problem.world, problem.election
    refuse_unsuited(session, problem)
    if world.fixed_baseline and election.before.success[0]:
        context.note(f"The attacker already succeeds without any {record.plural(settings)}.")
    if not world.election.persuadable.any():
        context.note("Nobody is persuadable: the attack changes no ballot's part in the count.")
    if world.spread_law and not world.moves.over_ties.any() and problem.ignores_weights:
        context.note("The diffusion ignores the weights, so an uncertain spread has no effect.")
    rival = rival_of(session, campaign) if len(rivals) else None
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
        planner=partial(reply, session),
    )
    if react := settings["reaction"].prepare(problem, session.context("reaction")):
        Checks(settings, "reaction").expect(callable(react), "a function, or None")
        problem = problem.changed(reactions=[react])
    # Large networks average over more voters, and so need fewer scenarios. The size is the one
    # that the attacker believes in, or the sample would tell it of the rest.
    usual = int(np.clip(2**30 // problem.believed().world.size // 64 * 64, 128, _USUAL))
    return problem.changed(scenarios=settings["scenarios"] or usual)
