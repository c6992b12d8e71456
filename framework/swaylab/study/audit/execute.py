"""An audit: what budget tips this race, how sure that is, and what a defense changes."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from swaylab.config.settings import Settings
from swaylab.model.games import Game
from swaylab.model.outcomes import Outcomes
from swaylab.plugin.interfaces import Objective, Solver
from swaylab.plugin.registry import make
from swaylab.problem import Problem
from swaylab.store.audit import StoredAudit
from swaylab.store.stored import Record
from swaylab.study import record, rounds, timeline
from swaylab.study.assembly.problem import build
from swaylab.study.audit import polls, spread, variants
from swaylab.study.audit.findings import findings
from swaylab.study.audit.tipping import Tipping
from swaylab.study.certificate import certify
from swaylab.study.contributions import contributions
from swaylab.study.planning import Defended, protect, refusal, rivalry, sized
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.context import Listener
from swaylab.support.errors import SwaylabError
from swaylab.support.interrupts import watching
from swaylab.support.words import cost

_GAMES = 8  # the most that are played for one race
_POINTS = 12  # further budgets to measure for the curve
_ROUNDING = 1e-6  # costs that differ by a smaller share print alike
_UNKNOWN: dict[str, Any] = dict.fromkeys(
    ("certified", "lower_bound", "spread", "yardsticks", "polls")
)
_UNKNOWN |= {"sensitivity": (), "persuasion": ()}


@dataclass(frozen=True)
class Success(Objective):
    """The chance of success, which an audit is about whatever objective it was given."""

    constructive: bool  # type: ignore[misc]
    needs_margin = False
    measure = "success"

    def values(self, outcomes: Outcomes) -> Array:
        return outcomes.success


def execute(settings: Settings, listener: Listener | None) -> StoredAudit:
    """The audit itself; it writes nothing."""
    level = settings["level"]
    if not 0 < level <= 1:
        raise SwaylabError(f"level must be above 0 and at most 1, not {level:g}.")
    for key in ("sensitivity", "persuasion"):
        if any(factor < 0 for factor in settings[key]):
            raise SwaylabError(f"Each of {key} must be 0 or more.")
    if (settings["polls"] or 0) > 1:
        raise SwaylabError("polls is a share of the votes, such as 0.05 for five points.")
    started, session, inputs = time.perf_counter(), Session(settings, listener), settings.inputs()
    prover = _prover(settings)
    loaded, facts = build(session)
    if settings["objective"].measure is None:
        session.shared.note(
            f"An audit is about the chance of success, so it takes only the direction from "
            f"objective={settings.name('objective')}. To see that objective's value, sweep the "
            "budget of a run."
        )
    loading = time.perf_counter() - started
    chances = loaded.on(loaded.world, Success(loaded.election.constructive))
    # A solver that only plans for the margin still finds attacks, so let it.
    problem = loaded if refusal(settings["solver"], chances.believed()) else chances
    preferred = sized(session, problem).sample.count
    problem = problem.changed(scenarios=min(preferred, problem.sample.count))
    cases, finished = _Cases([Tipping(session, problem, "Auditing")]), False
    with suppress(KeyboardInterrupt), watching() as pressed:
        for _ in _steps(session, cases, prover):
            if pressed.is_set():  # a plugin may have caught it
                raise KeyboardInterrupt
        finished = True
    for race, rows in cases.rows.items():
        for variant, tipping, notes in rows:
            _store(session, cases.more[race], variant, {"notes": notes} | tipping.report())
    *without, finding = (race.report() | _UNKNOWN | cases.more[race] for race in cases.races)
    defense = None
    if without:
        defense = cases.defense | {"without": without[0]}
    elif not finished and settings["defense"].protects_anybody:
        session.notes.append("The audit was interrupted before the defense, so it is without it.")
    last, course, added = cases.races[-1], dict[str, Any](), None
    if finished:
        plan = () if last.found is None else last.plan
        course = {"talk": rounds.by_round(last.fresh, plan)}
        course |= timeline.of(last.fresh, plan) if len(plan) else {}
        shown = settings["show_attributes"]
        added = contributions(last.fresh, last.plan, shown) if last.found else None
    if last in cases.games:
        game, budget = cases.games[last]
        course["game"] = Record(record.game(last.problem, game) | {"budget": budget})
    audit = StoredAudit(
        **course,
        level=level,
        **finding,
        contributions=tuple(map(Record, added)) if added else None,
        defense=Record(defense) if defense else None,
        findings=(),
        conditions=_conditions(last.problem),
        interrupted=not finished,
        seconds=Record({"load": loading, "solve": time.perf_counter() - started - loading}),
        **record.with_rival(facts, last.problem.world),
        **record.provenance(session, inputs),
    )
    return replace(audit, findings=tuple(findings(audit)))


def _conditions(problem: Problem) -> Record:
    world = problem.world
    # Only here is reaching everyone one definite event, and one that may be bought.
    reachable = problem.election.edits.single and world.fixed_baseline and world.moves.allowed.all()
    facts = {
        "partial_knowledge": problem.believed() is not problem,
        "any_move": len(world.eligible),
        "fixed_baseline": world.fixed_baseline,
        "everyone_reachable": reachable,
    }
    return Record({name: bool(holds) for name, holds in facts.items()})


@dataclass
class _Cases:
    """What is known so far. `races` has the race as it is, and then with any defense."""

    races: list[Tipping]
    more: dict[Tipping, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    rows: dict[Tipping, list[variants.Row]] = field(default_factory=lambda: defaultdict(list))
    defense: dict[str, Any] = field(default_factory=dict)
    games: dict[Tipping, tuple[Game, float]] = field(default_factory=dict)
    """The game whose mix a race is against, and the attacker's budget in it."""


def _steps(session: Session, cases: _Cases, prover: Solver | None) -> Iterator[None]:
    """Fill in the cases, the most important first. It yields where Ctrl-C could go unnoticed."""
    cases.races[0].find()
    _play(session, cases, partial(rivalry, session), given := cases.races[0].problem)
    exposed = cases.races[0]
    # The defense prepares for the attack that just tips the race.
    undefended = given.changed(budget=exposed.found or 0)
    defended = protect(session, undefended, bool(exposed.problem.world.play))
    yield
    if defended:
        problem, cases.defense = given.on(defended.world).changed(), defended.record
        cases.races.append(Tipping(session, problem, "Auditing the defense"))
        cases.races[1].find()
        if defended.game:
            cases.games[cases.races[1]] = defended.game, undefended.budget
            _play(session, cases, partial(protect, session), given)
        else:
            _play(session, cases, partial(rivalry, session), problem)
    for race in cases.races:
        race.chart(_POINTS)
    if defended and exposed.adopt(cases.races[1]):  # a luckier search must not make it look harmful
        exposed.find()
    yield from _bounded(session, cases, cases.races, prover)
    for race in reversed(cases.races):
        cases.more[race]["spread"] = spread.lone_seed(race.fresh, session.context("lone seed").rng)
        for variant in variants.variants(session, race.problem, undefended):
            cases.rows[race] += filter(None, [variant.audited(session, race.problem)])
            yield
    before = {race: race.found for race in cases.races}
    if session.settings["solver"].keeps_budget:  # a given plan is audited as it stands
        variants.pool(cases.races, [row for rows in cases.rows.values() for row in rows])
    yield from _bounded(session, cases, [x for x in before if x.found != before[x]], prover)


def _bounded(
    session: Session, cases: _Cases, races: list[Tipping], prover: Solver | None
) -> Iterator[None]:
    """What follows from the attacks found: their chances under a polling error, and the bounds."""
    for race in reversed(races):
        cases.more[race] |= {"certified": None, "lower_bound": None}
        cases.more[race]["polls"] = polls.rescored(session, race)
    for race in reversed(races):
        if most := race.limit if race.found is None and not race.impossible else race.found:
            goal = Success(race.problem.election.constructive)
            problem = race.problem.on(race.problem.world, goal).changed(budget=most)
            cases.more[race]["certified"] = certified = _certified(session, problem, race)
            if not certified or session.settings["prover"] != "auto":
                cases.more[race]["lower_bound"] = _lower_bound(session, problem, prover, race)
            yield


def _play(
    session: Session, cases: _Cases, game_of: Callable[[Problem], Defended | None], problem: Problem
) -> None:
    """Let the last race's opponent mix anew against the budget that tips it, while that raises it.

    A mix that holds one budget below the level holds all smaller ones. So the last one serves all.
    """
    for _ in range(_GAMES):
        old = cases.races[-1]
        if old.found is None or cases.games.get(old, (None, -1))[1] >= old.found:
            return
        if not (played := game_of(problem.changed(budget=old.found))) or not played.game:
            return
        race = Tipping(session, problem.on(played.world).changed(), "Auditing the game")
        race.find()
        if race.found is not None and race.found < old.found:
            return
        cases.races[-1], cases.games[race] = race, (played.game, old.found)
        cases.defense = played.record or cases.defense
    session.shared.note(
        f"The opponent mixed anew for {_GAMES} budgets. Against a larger one it may do better "
        "still."
    )


def _store(
    session: Session, known: dict[str, Any], variant: variants.Variant, found: dict[str, Any]
) -> None:
    if variant.field != "yardsticks":
        known.setdefault(variant.field, []).append({"factor": variant.key} | found)
        return
    known.setdefault(variant.field, {})[variant.key] = found["tipping_budget"]
    for text in found["notes"] + ["The search ran out of effort."] * found["exhausted"]:
        session.shared.note(f"For {variant.label}: {text}")


def _certified(session: Session, problem: Problem, race: Tipping) -> dict[str, float] | None:
    if not certify.wanted(session, problem):
        return None
    certified = certify.certified(session, problem, session.settings["level"])
    seeds, on_average = (race.at_least(certified[key]) for key in ("seeds", "on_average"))
    seeds = _at_most_found(session, "certified least budget", seeds, race)
    everything = problem.changed(budget=math.inf).budget
    beyond = {"no_budget": seeds > everything, "no_budget_on_average": on_average > everything}
    return certified | {"seeds": seeds, "on_average": on_average} | beyond


def _at_most_found(session: Session, name: str, bound: float, race: Tipping) -> float:
    """A lower bound that the attack found does not contradict. Any smaller number is as true."""
    if race.found is not None and bound > race.found * (1 + _ROUNDING):
        session.shared.note(
            f"The {name} came out as {cost(bound)}, and was lowered to the {cost(race.found)} of "
            "the attack found. Either that attack's chance is just short of the level, or the "
            "bound was unlucky in its scenarios."
        )
    return bound if race.found is None else min(bound, race.found)


def _prover(settings: Settings) -> Solver | None:
    if not (name := "highs" if settings["prover"] == "auto" else settings["prover"]):
        return None
    prover: Solver = make("solver", name)
    if hasattr(prover, "time_limit"):
        prover = make("solver", name, time_limit=settings["proof_seconds"] or 1e-9)
    return prover


def _lower_bound(
    session: Session, problem: Problem, prover: Solver | None, race: Tipping
) -> dict[str, float] | None:
    if prover is None or (not prover.any_lever and refusal(prover, problem)):
        return None
    context = session.context("solver")
    context.progress("Proving a lower bound on a sample")
    count = min(problem.sample.count, prover.scenarios(problem, replace(context, notes=[])))
    level = session.settings["level"]
    fewest = prover.fewest_seeds(problem.changed(scenarios=count), level, context)
    if fewest is None:
        return None
    fewest = _at_most_found(session, "lower bound on one sample", fewest, race)
    return {"seeds": min(fewest, problem.budget), "scenarios": count}  # it looked no further
