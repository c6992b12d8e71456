"""Puts the parts together into a problem."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from swaylab.model.campaign import Campaign
from swaylab.model.election import Election
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.problem import Problem, usable
from swaylab.model.scenarios import Scenarios
from swaylab.model.spread import LiveArcs, Spread
from swaylab.model.stage import Stage
from swaylab.plugin.options import kind_option
from swaylab.plugin.registry import installed
from swaylab.study import record
from swaylab.study.answers import Answers
from swaylab.study.electorate import electorate
from swaylab.study.holdout import MOST
from swaylab.study.messages import edited
from swaylab.study.session import Session
from swaylab.study.turns import refuse_unsuited
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError


class Built(NamedTuple):
    problem: Problem
    facts: dict[str, Any]
    """The stored fields that describe the race: `network`, `election`, `lever` and `rival`."""


def build(session: Session) -> Built:
    """Load everything, and refuse parts that do not go together."""
    settings, context = session.settings, session.context("network")
    for fault in installed().problems:
        context.note(fault)
    voters = electorate(session)
    campaign, network = voters.campaign, voters.campaign.network
    moves, (rival, rivals) = _moves(session, campaign), _rival(session, campaign)
    messages = [campaign.saying(text, "lever.messages") for text in moves.messages] or [campaign]
    edits, uncertain = edited(session, voters.edits, rival, messages), bool(voters.edits.layers)
    election = Election(voters.rule, edits, campaign, uncertain=uncertain, contested=bool(rival))
    weights = frozen(settings["weights"].assign(network, session.context("weights")), float)
    fit = weights.shape == (network.arcs,) and ((weights >= 0) & (weights <= 1)).all()
    wanted = f"{network.arcs:,} numbers from 0 to 1, one for each arc"
    Answers(settings, "weights").expect(fit, wanted)
    stage = Stage(
        election=election,
        weights=weights,
        spread=_spread(session, network, weights),
        diffusion=settings.name("diffusion"),
        moves=moves,
        steps=_steps(session, network),
        rivals=rivals,
        warns=settings["defense"].spreads,
    )
    if not isinstance(stage.spread, LiveArcs) and (needs := list(stage.needs_live_arcs())):
        raise SwaylabError(
            f"diffusion={stage.diffusion} can only be simulated, so it cannot take "
            f"{' or '.join(needs)}. Choose a diffusion with live graphs."
        )
    problem = _problem(session, stage)
    refuse_unsuited(session, problem)
    if stage.settled and election.before.success[0]:
        context.note(f"The attacker already succeeds without any {record.plural(settings)}.")
    if not election.persuadable.any():
        context.note("Nobody is persuadable: the attack changes no ballot's part in the count.")
    return Built(problem, record.facts(settings, stage, voters.scores, rival))


def scaled(session: Session, problem: Problem, factor: float) -> tuple[Problem, list[str]]:
    """The problem with every weight multiplied, and notes on what blunted that."""
    apart = replace(session, notes=[])
    if (problem.weights * factor > 1).any():
        apart.notes.append("Probabilities above 1 were cut to 1.")
    weights = frozen(np.minimum(problem.weights * factor, 1), float)
    spread = _spread(apart, problem.network, weights)
    return problem.on(replace(problem.stage, weights=weights, spread=spread)), apart.notes


def _problem(session: Session, stage: Stage) -> Problem:
    settings, context, network = session.settings, session.context("network"), stage.network
    budget, objective = settings.values.get("budget", 0), settings["objective"]
    for key in ("budget", "max_budget"):
        if (settings.values.get(key) or 0) % 1 and not stage.moves.priced:
            raise SwaylabError(
                f"{key} must be a whole number, not {settings[key]!r}, unless moves have costs."
            )
    if budget > (most := usable(stage, budget)):
        what = "voters" if stage.moves.are_seeds else record.plural(settings)
        offered = f"the {len(stage.eligible):,} {what} on offer"
        cost = f"the cost of all {offered}, {most:g}" if stage.moves.priced else offered
        context.note(f"The budget of {budget:,} exceeds {cost}.")
    # Large networks average over more voters, and so need fewer scenarios.
    usual = int(np.clip(2**30 // (network.voters + network.arcs) // 64 * 64, 128, 1024))
    count, width = settings["scenarios"] or usual, 8 * (12 + 2 * stage.election.count.candidates)
    fresh = settings["holdout"] or MOST
    context.reserve(width * fresh, "The outcomes of the holdout", "Lower holdout.")
    context.reserve(width * count, "The outcomes of the sample", "Lower scenarios.")
    sample, validation = (
        Scenarios(stage, objective, session.stream(name), count, context)
        for name in ("sample", "validation")
    )
    return Problem(
        stage=stage,
        objective=objective,
        budget=most,
        sample=sample,
        validation=validation,
        sample_given=bool(settings["scenarios"]),
    )


def _moves(session: Session, campaign: Campaign) -> Moves:
    answers = Answers(session.settings, "lever")
    with answers.blamed():
        moves: Moves = session.settings["lever"].moves(campaign, session.context("lever"))
    answers.expect(
        answers.typed(moves, Moves).network is campaign.network, "campaign.network's moves"
    )
    if not len(moves):
        plural = record.plural(session.settings)
        raise SwaylabError(f"{answers.name} has no {plural} to offer in this network.")
    return moves


def _rival(session: Session, campaign: Campaign) -> tuple[Campaign | None, Array]:
    rival = session.settings["rival"]
    own = replace(campaign, constructive=not campaign.constructive)
    if rival.message is not None:
        own = campaign.saying(rival.message, "rival.message")
    chosen = rival.choose(own, session.context("rival"))
    seeds = Answers(session.settings, "rival").among(chosen, campaign.network.voters, "voters")
    return own if len(seeds) else None, frozen(seeds, np.int32)


def _spread(session: Session, network: Network, weights: Array) -> Spread:
    answers, diffusion = Answers(session.settings, "diffusion"), session.settings["diffusion"]
    with answers.blamed():
        spread: Spread = diffusion.prepare(network, weights, session.context("diffusion"))
    return answers.typed(spread, Spread)


def _steps(session: Session, network: Network) -> int | None:
    steps: int | None = kind_option(session.settings["diffusion"], "steps")
    if steps is not None and steps < 0:
        raise SwaylabError(f"diffusion.steps must be 0 or more, or null, not {steps}.")
    return None if steps is None or steps >= network.voters else steps  # no path is that long
