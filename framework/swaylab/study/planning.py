"""Asks the solver and the defense for their choices, and checks them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.games import Game
from swaylab.plugin.interfaces import Defense, Solver
from swaylab.plugin.registry import installed
from swaylab.problem import Plan, Problem, Status
from swaylab.study import record
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, Unsuited
from swaylab.support.words import out_of_effort
from swaylab.world.checks import Checks
from swaylab.world.world import World


def refusal(part: Solver | Defense, problem: Problem) -> str | None:
    """Why the solver or defense cannot take the problem; else None."""
    moves = problem.moves
    if not part.any_lever:
        if not moves.are_seeds:
            return "it knows only seeds, and this lever offers other moves"
        if moves.priced:
            return "it knows nothing of costs"
        if isinstance(part, Defense) and not moves.allowed.all():
            return "it takes the voters who may be seeds for those who may be protected"
    try:
        return part.refusal(problem)
    except Unsuited as error:
        return str(error)


def refuse_unsuited(session: Session, problem: Problem) -> None:
    for kind, seen in (("solver", problem.believed()), ("defense", problem)):
        if reason := refusal(session.settings[kind], seen):
            raise _refused(session, kind, seen, reason)


def able(kind: str, problem: Problem) -> list[str]:
    """The installed solvers or defenses that take the problem with their default options."""
    registry, found = installed(), []
    for name in registry.classes[kind]:
        try:
            part: Any = registry.make(kind, name, {})
            if refusal(part, problem) is None:
                found.append(name)
        except Exception:  # one that needs options, or is broken, is no way out
            continue
    return found


def sized(session: Session, problem: Problem) -> Problem:
    """The problem with the sample that the solver prefers, unless the user chose one."""
    if problem.sample_given:
        return problem
    solver, context = session.settings["solver"], session.context("solver")
    return problem.changed(scenarios=solver.scenarios(problem.believed(), context))


def carried_out(session: Session, problem: Problem, plan: ArrayLike) -> Array:
    """The true moves of a plan for what the attacker believes."""
    if not session.settings["solver"].keeps_budget:  # it is given, and is scored as it stands
        return problem.moves.matching(plan, problem.believed().moves)
    if len(moves := problem.carried_out(plan)) < np.size(plan):
        session.shared.note(
            f"Some {record.plural(session.settings)} that the attacker planned are not truly on "
            "offer, or cost more than it thought. They were left out."
        )
    return moves


def solve(session: Session, problem: Problem) -> Plan:
    """The solver's plan for the problem as given, which must be the one that it believes in."""
    plan = _asked(session, problem, quick=False)
    assert plan is not None
    return plan


def draft(session: Session, problem: Problem) -> Plan | None:
    """As `solve`, for the solver's quick plan, if it has one."""
    return _asked(session, problem, quick=True)


def reply(session: Session, problem: Problem, solver: Solver | None, quick: bool) -> Plan | None:
    """`Problem.planned`. A game asks many times, so the solver tells nothing of its progress."""
    own = replace(session, listener=None).changed(solver=solver or session.settings["solver"])
    return _asked(own, problem, quick=quick)


def _asked(session: Session, problem: Problem, *, quick: bool) -> Plan | None:
    if not len(problem.moves):
        return Plan(np.zeros(0, np.int64))
    solver, context = session.settings["solver"], session.context("solver")
    checks, plural = Checks(session.settings, "solver"), record.plural(session.settings)
    if problem.world.play and refusal(solver, problem) and (like := problem.averaged()):
        found = _asked(session, like, quick=quick)  # what it proves is about another problem
        return found and replace(
            found,
            bound=None,
            guarantee=None,
            status="heuristic" if found.status == "optimal" else found.status,
        )
    changed = session.settings["defense"].protects_anybody or problem.world.play
    if changed and (reason := refusal(solver, problem)):
        raise _refused(session, "solver", problem, reason)  # a defense can change what holds
    context.progress(f"Choosing {plural}")
    try:
        answer = (solver.draft if quick else solver.solve)(problem, context)
    except Unsuited as error:
        raise _refused(session, "solver", problem, str(error)) from None
    if quick and answer is None:
        return None
    plan: Plan = checks.typed(answer, Plan)
    what = "voters who are not protected" if problem.moves.are_seeds else "moves"
    moves = checks.among(plan.seeds, problem.eligible, f"{what}, all eligible")
    # A given plan is scored whole, whatever the budget.
    most = f"moves that cost {problem.budget:g} at most" if problem.moves.priced else None
    within = problem.room(moves) >= 0 or not solver.keeps_budget
    checks.expect(within, most or f"at most {problem.budget} {plural}")
    checks.expect(plan.status in get_args(Status), f"a status of {get_args(Status)}")
    return replace(plan, seeds=moves, exhausted=bool(plan.exhausted))


def exhausted(session: Session, subject: str) -> str:
    """The sentence that says that a solver ran out of effort."""
    return out_of_effort(subject, getattr(session.settings["solver"], "effort", None))


class Defended(NamedTuple):
    world: World
    record: dict[str, Any]
    """The stored fields `protected` and `policy`."""
    game: Game | None = None


def protect(session: Session, problem: Problem, rival_mixes: bool = False) -> Defended | None:
    """The world as the defense leaves it. None if it is no policy, and protects nobody."""
    defense, checks = session.settings["defense"], Checks(session.settings, "defense")
    context = session.context("defense")
    try:
        chosen = defense.protect(problem, context)
    except Unsuited as error:
        raise _refused(session, "defense", problem, str(error)) from None
    game, policy = chosen if isinstance(chosen, Game) else None, isinstance(chosen, Problem)
    if game and rival_mixes:
        raise SwaylabError("A defense and a rival cannot both mix: a game has two sides.")
    if policy:
        world, voters = chosen.world, chosen.protected
        for text in list(world.parts.notes):
            context.note(text)
    else:
        voters = checks.among(
            game.defender.plans[0] if game else chosen, problem.network.voters, "voters"
        )
        if defense.keeps_budget and (defense.costs(problem) != 1).any():
            voters = defense.fitted(problem, voters)  # it may know nothing of costs
        world = (
            problem.against(game.defender) if game else problem.changed(protected=voters)
        ).world
    for own in (game.defender.plans if game else [voters]) if defense.keeps_budget else ():
        checks.expect(
            len(defense.fitted(problem, own)) == len(own), f"at most {defense.budget:,} voters"
        )
    if not policy and len(voters) and len(world.rivals):
        seeds = int(np.isin(world.rivals, voters).sum())
        context.note(
            "Protected voters ignore the rival's message too, which can help the attacker."
            + f" This silences {seeds:,} of the rival's {len(world.rivals):,} seeds." * bool(seeds)
        )
    stored = {"protected": record.names(world, voters), "policy": policy}
    return Defended(world, stored, game) if policy or game or len(voters) else None


def rivalry(session: Session, problem: Problem) -> Defended | None:
    """The world against a rival who plans too. None for any other."""
    game = session.settings["rival"].play(problem, session.context("rival"))
    if game is None:
        return None
    Checks(session.settings, "rival").typed(game, Game)
    return Defended(problem.against(game.defender, "rivals").world, {}, game)


def _refused(session: Session, kind: str, problem: Problem, reason: str) -> SwaylabError:
    name = session.settings.name(kind)
    others = ", ".join(other for other in able(kind, problem) if other != name)
    return SwaylabError(
        f"{kind}={name} cannot take this problem: {reason.removesuffix('.')}. "
        f"{kind.capitalize()}s that can: {others}."
    )
