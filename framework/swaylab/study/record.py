"""Turns numbers into the names and plain data that results and audits store."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.config.settings import Settings
from swaylab.election.election import Election
from swaylab.influence.scenarios import Scenarios
from swaylab.model.campaign import Campaign
from swaylab.model.games import Game
from swaylab.plugin.interfaces import Rule
from swaylab.problem import Problem
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.words import cost
from swaylab.world.world import World


def plural(settings: Settings) -> str:
    """What the run's moves are called."""
    lever = settings["lever"]
    return str(lever.plural or f"{lever.noun}s")


def amount(settings: Settings, problem: Problem, budget: float, *, up: bool) -> str:
    """A budget in words: "12 ties", or "a cost of 2.5", which is rounded `up` or down."""
    if problem.moves.priced:
        return f"a cost of {cost(budget, up=up)}"
    return f"{int(budget):,} {settings['lever'].noun if budget == 1 else plural(settings)}"


def facts(session: Session, world: World, scores: Array, rival: Campaign | None) -> dict[str, Any]:
    """The race before any campaign, and who takes part in it."""
    settings = session.settings
    election, lever, network = world.election, settings["lever"], world.network
    campaign, has_scores = election.campaign, election.count.has_scores
    margin = election.margins(scores[None])[0] if has_scores else None
    rule = settings["rule"].suited_to(world.ballots)
    cast = float(election.votes @ (campaign.rankings[:, 0] >= 0))
    more = {
        "dynamics": bool(world.dynamics),
        "reaction": bool(world.reactions),
        "single_votes": campaign.single_votes,
        "worlds": [name for name, x in world.worlds.pilot._asdict().items() if x is not None]
        if world.worlds
        else [],
        "weighted": election.edits.weighted,
        "coalition": [campaign.candidates[ally] for ally in campaign.allies],
    }
    return {
        "network": {"voters": network.voters, "arcs": network.arcs},
        "election": {
            "target": campaign.candidates[campaign.target],
            "scores": dict(zip(campaign.candidates, scores.tolist(), strict=True)),
            "scores_are": rule.scores_are if has_scores else "first preferences",
            "direction": "constructive" if campaign.constructive else "destructive",
            "margin": None if margin is None else float(margin),
            "success": bool(election.before.success[0] if not margin else margin > 0),
            "ballots": cast if cast % 1 else int(cast),
            "persuadable": int(election.persuadable.sum()),
            "uncertain": election.uncertain,
            **_winners(session, rule, election, scores),
            **{key: value for key, value in more.items() if value},
        },
        "lever": {
            "verb": lever.verb,
            "noun": lever.noun,
            "plural": plural(settings),
            "priced": world.moves.priced,
            "sources": names(world, world.moves.sources),
        },
        "rival": rival and {"seeds": names(world, world.rivals), "message": rival.message},
    }


def _winners(session: Session, rule: Rule, election: Election, scores: Array) -> dict[str, Any]:
    """Who wins the expected count outright, who only under some ways of settling draws, and how
    many seats stay empty.
    """
    candidates, seats = np.array(election.campaign.candidates, object), rule.seat_count()
    if election.count.has_scores:
        ever = scores >= scores.max() - 1e-12 * np.abs(scores).max()
        if (priority := election.draws.fixed) is not None:
            ever &= priority == priority[ever].max()
        always = ever & (ever.sum() == 1)
        seats = election.districts.seats.sum() if election.districts else seats
        filled = scores.sum()
    else:
        none = election.expected(0.0, [0.0] * election.edits.messages)[None]
        always, ever = (
            part[0]
            for part in election.count.elected(election.tallies(none), election.draws.priority(1))
        )
        filled = always.sum()
        if seats is None and not filled and type(rule).elected is Rule.elected:
            session.shared.note(
                f"Under rule={session.settings.name('rule')}, several winners are a draw, in which "
                "an attack for one of them fails. A rule that elects several says so by elected()."
            )
    empty = (
        0 if seats is None or election.uncertain or election.draws.lot else round(seats - filled)
    )
    drawn = candidates[ever & ~always].tolist()
    return {"winners": candidates[always].tolist(), "drawn": drawn, "empty_seats": empty}


def names(world: World, voters: ArrayLike) -> list[str]:
    return [world.network.ids[voter] for voter in np.ravel(voters)]


def plan(problem: Problem, moves: ArrayLike) -> dict[str, Any]:
    """A plan's `moves`, its `cost`, and the `seeds` among them."""
    numbers = np.asarray(moves, np.int64)
    paid = problem.cost(numbers)
    return {
        "seeds": names(problem.world, problem.moves.seeded(numbers)),
        "moves": problem.moves.describe(numbers),
        "cost": float(f"{paid:.12g}") if problem.moves.priced else len(numbers),
    }


def game(problem: Problem, found: Game) -> dict[str, Any]:
    """Both mixes, and how far from an equilibrium they may be."""
    assert problem.world.play
    attacks, defenses = (
        zip(mix.chances.tolist(), mix.plans, strict=True)
        for mix in (found.attacker, found.defender)
    )
    return {
        "role": problem.world.play.role,
        "gap": float(found.gap),
        "exhausted": bool(found.exhausted),
        "interrupted": bool(found.interrupted),
        "attacker": [{"chance": p, "moves": problem.moves.describe(x)} for p, x in attacks],
        "defender": [{"chance": p, "voters": names(problem.world, x)} for p, x in defenses],
    }


def with_rival(facts: dict[str, Any], world: World) -> dict[str, Any]:
    """The `facts`, with the seeds that the rival has in the end: of a mix, its likeliest."""
    if not (world.play and world.play.defender and world.play.role == "rivals"):
        return facts
    return facts | {"rival": facts["rival"] | {"seeds": names(world, world.play.defender.plans[0])}}


def districts(fresh: Scenarios, moves: ArrayLike) -> list[dict[str, Any]] | None:
    """Each one's mean share of each district's seats, without the plan and with it, and how often
    those differ. Where the winner takes all, such a share is their chance of winning.
    """
    election = fresh.world.election
    if (parts := election.districts) is None:
        return None
    candidates = election.campaign.candidates
    sums, flips = np.zeros((2, len(parts.names), len(candidates))), np.zeros(len(parts.names))
    for pair in zip(fresh.seats(()), fresh.seats(moves), strict=True):
        sums += np.sum(pair, axis=1)
        flips += np.not_equal(*pair).any(axis=2).sum(axis=0)
    before, after = (sums / fresh.count / np.maximum(parts.seats, 1e-9)[:, None]).tolist()
    return [
        {
            "name": name,
            "seats": float(seats) if seats % 1 else int(seats),
            "before": dict(zip(candidates, old, strict=True)),
            "after": dict(zip(candidates, new, strict=True)),
            "flips": float(flipped / fresh.count),
            **({"shared": True} if parts.share else {}),
        }
        for name, seats, old, new, flipped in zip(
            parts.names, parts.seats, before, after, flips, strict=True
        )
    ]


def provenance(session: Session, inputs: dict[str, str]) -> dict[str, Any]:
    """What it takes to run this again, and the notes."""
    return {
        "notes": tuple(session.notes),
        "config": session.settings.config(),
        "inputs": inputs,
        "plugins": session.settings["plugins"],
        "versions": session.settings.versions(),
    }
