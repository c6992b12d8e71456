"""What a run stores of a game, and how much each protected voter matters."""

from __future__ import annotations

from dataclasses import asdict
from operator import attrgetter
from typing import Any

import numpy as np

from swaylab.model.games import Mix
from swaylab.problem import Problem
from swaylab.study import record
from swaylab.study.contributions import difference
from swaylab.study.planning import draft
from swaylab.study.run.attack import ScoredAttack, planned_attack
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.world.games import met, unmixed

_WORK, _PLANNING = 2e8, 3e7  # for scoring; for all voters' drafts, in moves times voters and arcs


def of(session: Session, attack: ScoredAttack, *, brief: bool) -> dict[str, Any] | None:
    """The stored field `game`."""
    game, problem = attack.game, attack.problem
    if not (game and problem.world.play):
        return None
    openly = None
    if game.in_the_open is not None and not brief:
        world = met(
            unmixed(problem.world), problem.world.play.role, game.in_the_open.astype(np.int32)
        )
        seen = planned_attack(session, problem.on(world).changed(budget=session.settings["budget"]))
        if not seen.interrupted:
            openly = {"value": _value(seen), "voters": record.names(world, game.in_the_open)}
    return record.game(problem, game) | {"value": _value(attack), "in_the_open": openly}


def _value(attack: ScoredAttack) -> dict[str, float]:
    chance = attack.problem.objective.measure == "success"
    return asdict(attack.value if chance else attack.mean(attrgetter("margin")))


def protection(
    session: Session, attack: ScoredAttack, voters: Array
) -> list[dict[str, Any]] | None:
    """For each of the protected, the `mov` and `pov` that the attacker would gain without them.

    It keeps its plan or takes a quick new one, whichever is better. None if that would take long.
    """
    problem, plan = attack.problem, np.asarray(attack.plan.seeds)
    count = min(int(_WORK / attack.fresh.work / (2 * len(voters) + 1)) // 64 * 64, 2048)
    if not count or len(voters) * len(plan) * problem.world.size > _PLANNING:
        return None
    fresh, rows = attack.fresh.first(count), []
    whole, quiet = fresh.outcomes(plan), Session(session.settings)
    scenarios = min(problem.sample.count, 256)
    for voter in voters.tolist():
        fewer = _without(problem, voter).changed(starts=[plan], scenarios=scenarios)
        own = plan
        if not attack.believed and session.settings["solver"].keeps_budget:
            found = draft(quiet, fewer)
            own = max(plan, np.asarray(found.seeds if found else plan), key=fewer.validation.value)
        ends = fresh.on(fewer.world).outcomes(own)
        rows.append(difference(ends, whole) | {"ties": int(problem.network.out_degrees[voter])})
    return rows


def _without(problem: Problem, voter: int) -> Problem:
    play = problem.world.play
    if not (play and play.defender and play.role == "protected"):
        return problem.changed(protected=problem.protected[problem.protected != voter])
    return problem.against(Mix((x[x != voter] for x in play.defender.plans), play.defender.chances))
