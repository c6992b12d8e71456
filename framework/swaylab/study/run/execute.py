"""One run: build the election, plan the attack, and score it on scenarios that no solver saw."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from operator import attrgetter
from typing import Any

import numpy as np

from swaylab.config.settings import Settings
from swaylab.model.estimates import mean_of
from swaylab.plugin.options import plain
from swaylab.problem import Problem
from swaylab.store.result import StoredResult
from swaylab.study import holdout, record, rounds, timeline
from swaylab.study.assembly.problem import build
from swaylab.study.certificate import certify
from swaylab.study.planning import exhausted, protect, sized
from swaylab.study.run import deferred_figures, factors, figures, game
from swaylab.study.run.attack import ScoredAttack, scored_attack
from swaylab.study.session import Session
from swaylab.support.context import Listener
from swaylab.support.interrupts import watching
from swaylab.support.words import cost, number, percent

_PHASES = "load", "sample", "solve", "evaluate"


def execute(
    settings: Settings, listener: Listener | None, *, with_figures: bool, alone: bool = True
) -> StoredResult:
    """The run itself; it writes nothing.

    `with_figures` adds the data for the budget curve. Other data is made on demand; a job that is
    not `alone`, but one of many, keeps less for it.
    """
    session = Session(settings, listener, seconds=dict.fromkeys(_PHASES, 0.0))
    timing = session.shared.timing
    with timing("load"):
        inputs, (problem, facts) = settings.inputs(), build(session)
    attack = scored_attack(session, sized(session, problem))
    attack, defense, stopped = _defended(session, problem, attack)
    with timing("evaluate"):
        try:
            details = _details(session, attack, brief=attack.cut, with_figures=with_figures)
            if defense and with_figures and not (stopped or defense["policy"]):
                voters = problem.network.find(defense["protected"], "defense")
                defense["contributions"] = game.protection(session, attack, voters)
        except KeyboardInterrupt:
            details, stopped = _details(session, attack, brief=True, with_figures=False), True
    scored, certificate = attack.scored(), None
    try:
        if not stopped:
            with timing("evaluate"), watching():
                measured = scored["cost"], scored["value"].mean
                certificate = certify.certificate(session, attack.problem, *measured)
    except KeyboardInterrupt:
        stopped = True
    if stopped and settings["certify"]:
        session.notes.append("There is no certificate: the run was interrupted.")
    plan, drawn = np.asarray(attack.plan.seeds), details["figures"]
    return StoredResult(
        **scored | details | record.with_rival(facts, attack.problem.world),
        measure=problem.objective.measure,
        certificate=plain(certificate),
        guarantee=plain(_guarantee(attack)),
        defense=defense,
        interrupted=stopped,
        exhausted=attack.plan.exhausted,
        seconds=plain(session.seconds),
        **record.provenance(session, inputs),
        _make_figures=deferred_figures.maker(settings, attack.fresh, plan, drawn, alone=alone),
    )


def _guarantee(attack: ScoredAttack) -> Mapping[str, Any] | None:
    guarantee = attack.plan.guarantee
    if not (guarantee and attack.believed):
        return guarantee
    said = "This is about the world that the attacker believes in, and not the true one."
    return {**guarantee, "text": f"{guarantee.get('text', '')} {said}".strip()}


def _defended(
    session: Session, problem: Problem, exposed: ScoredAttack
) -> tuple[ScoredAttack, Any, bool]:
    """The attack to report, what the defense did to it, and whether Ctrl-C cut any of it short."""
    context, wanted = session.shared, session.settings["defense"].protects_anybody
    with suppress(KeyboardInterrupt), watching() as pressed:
        if exposed.interrupted and wanted:
            raise KeyboardInterrupt
        with context.timing("solve"):
            defended = protect(session, problem.on(problem.world), bool(exposed.game))
        # A defense that rehearses attacks may have caught it. A game keeps what it has.
        if pressed.is_set() and not (defended and defended.game):
            raise KeyboardInterrupt
        if not defended:
            return exposed, None, exposed.interrupted
        attack = exposed
        if defended.world is not problem.world:
            # The two attacks meet the same scenarios, as many as either needs.
            changed = exposed.problem.on(defended.world).changed(budget=session.settings["budget"])
            least = 0 if defended.game else exposed.fresh.count  # two mixes take long to score
            attack = scored_attack(session, changed, least, defended.game)
        exposed = exposed if attack.cut else exposed.extended(attack.fresh.count)
        paired = min(exposed.fresh.count, attack.fresh.count)
        # A defense also moves the empty plan's margin, from which a gain counts.
        judged = attrgetter("margin") if problem.objective.measure == "gain" else problem.values
        before, after = (judged(x.outcomes[:paired]) for x in (exposed, attack))
        missed = [*exposed.unseen(judged), *(-shift for shift in attack.unseen(judged))]
        missed *= attack is not exposed
        if attack is not exposed and (exposed.fresh.random or attack.fresh.random):
            chance = problem.objective.measure == "success"
            values = [problem.values(x.outcomes[:paired]) for x in (exposed, attack)]
            missed += holdout.unseen([*values, before - after], paired, chance=chance)
        if exposed.plan.exhausted:
            context.note(exhausted(session, "Without the defense, the search"))
        defense = defended.record | {
            "without": exposed.scored(),
            "reduction": holdout.allowing(mean_of(before - after), *missed),
        }
        return attack, defense, attack.interrupted or exposed.cut
    if wanted:
        context.note("The defense was interrupted, so these figures are for the race without it.")
    return exposed, None, True


def _details(
    session: Session, attack: ScoredAttack, *, brief: bool, with_figures: bool
) -> dict[str, Any]:
    """All that takes further scenarios to tell. If `brief`, it takes very few."""
    plan, planned = attack.plan, attack.believed or attack
    sample, fresh = (x.first(64) if brief else x for x in (planned.problem.sample, attack.fresh))
    on_sample = sample.value(planned.plan.seeds)
    drawn = None
    if with_figures and not brief:
        session.shared.progress("Preparing the figures")
        drawn = figures.plan(fresh, np.asarray(plan.seeds), session.settings["show_attributes"])
    details = {
        "sample": {
            "value": on_sample,
            "bound": plan.bound if sample is planned.problem.sample else None,
            "status": plan.status,
            "scenarios": sample.count,
        },
        "holdout": figures.outcomes(attack),
        "factors": factors.of(attack),
        "districts": record.districts(fresh, plan.seeds),
        "figures": drawn,
        "game": game.of(session, attack, brief=brief or attack.interrupted),
    }
    baseline = attack.baseline(fresh)
    _remark(session, attack, None if brief or attack.game else on_sample)
    if not brief:
        details["talk"] = rounds.by_round(fresh, plan.seeds, attack.outcomes)
        details |= timeline.of(fresh, plan.seeds, attack.outcomes)
    return {**plain(details), "baseline": baseline}


def _remark(session: Session, attack: ScoredAttack, on_sample: float | None) -> None:
    """Notes on how far the plan and its numbers can be trusted."""
    note, problem, plan = session.shared.note, attack.problem, attack.plan
    if plan.exhausted:
        note(exhausted(session, "The search"))
    if attack.cut:
        note(f"Scoring was interrupted after {attack.fresh.count:,} fresh scenarios.")
    elif not attack.fresh.random:
        note("Nothing is left to chance here, so every scenario ends alike.")
    elif (
        not session.settings["holdout"]
        and attack.fresh.count == holdout.most(attack.fresh) < holdout.MOST
    ):
        note(
            f"To keep the time in bounds, the plan was scored on {attack.fresh.count:,} fresh "
            f"scenarios, not {holdout.MOST:,}. The intervals allow for that. For more, set holdout."
        )
    if problem.hopeless and problem.election.kinds:
        who = "unprotected voter" if len(problem.protected) else "voter"
        note(f"Even if every {who} were reached, the attacker would fail.")
    spare = np.setdiff1d(problem.eligible, plan.seeds, assume_unique=True)
    unspent = (problem.moves.costs[spare] <= problem.room(plan.seeds)).any()
    if unspent and plan.status != "interrupted":
        spent, what = problem.cost(plan.seeds), record.plural(session.settings)
        if problem.moves.priced:
            note(f"The plan spends {cost(spent)} of the budget of {cost(problem.budget)}.")
        else:
            note(f"The plan uses {len(plan.seeds):,} of the {problem.budget:,} {what} allowed.")
    estimate = mean_of(problem.values((attack.believed or attack).outcomes))
    chance = problem.objective.measure == "success"
    scale, form = (1, percent) if chance else (abs(estimate.mean), number)
    where = " of the believed world" * bool(attack.believed)
    if on_sample is not None and on_sample > max(estimate.high, estimate.mean + 0.03 * scale):
        note(
            f"The plan scores {form(on_sample)} on its own {problem.sample.count:,} scenarios but "
            f"{form(estimate.mean)} on fresh ones{where}. Trust the fresh figure. Raising "
            "scenarios makes a plan fit its sample less."
        )
