"""One attack: plan it, and score it on scenarios that no solver saw."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import Estimate, mean_of, mov_of
from swaylab.model.games import Game
from swaylab.model.outcomes import Outcomes, joined
from swaylab.problem import Plan, Problem
from swaylab.study import holdout, record
from swaylab.study.planning import carried_out, rivalry, solve
from swaylab.study.run import rare_cascades
from swaylab.study.session import Session
from swaylab.support.arrays import Array

Measure: TypeAlias = Callable[[Outcomes], Array]


@dataclass(frozen=True, eq=False)
class ScoredAttack:
    """A plan, and its `outcomes` on the scenarios `fresh`. Ctrl-C may have `cut` those short."""

    problem: Problem
    plan: Plan
    fresh: Scenarios
    outcomes: Outcomes
    cut: bool
    shortened: bool = False
    """Whether the holdout is the default one, and may be shorter than `holdout.MOST`."""
    rare: float = 0.0
    """The chance of a large cascade of a kind that the holdout did not see."""
    believed: ScoredAttack | None = None
    """The same plan in the world that the attacker believes in, if that is another."""
    game: Game | None = None
    """If set, the `outcomes` are those of the attacker's mix, and `plan` is its likeliest."""

    @property
    def interrupted(self) -> bool:
        return self.cut or self.plan.status == "interrupted"

    @property
    def value(self) -> Estimate:
        """The objective."""
        if self.problem.objective.measure == "success":
            return self.fresh.share_of(self.outcomes.success)
        return self.mean(self.problem.values)

    @property
    def tight(self) -> bool:
        """Whether more scenarios would tell nobody anything."""
        chance = self.problem.objective.measure == "success"
        plain = self.value if chance else mean_of(self.problem.values(self.outcomes))
        return holdout.tight(plain, chance=chance)

    def mean(self, measure: Measure) -> Estimate:
        """The measure's mean, with an interval that allows for what the holdout may have missed."""
        return holdout.allowing(mean_of(measure(self.outcomes)), *self.unseen(measure))

    def unseen(self, measure: Measure) -> list[float]:
        """How far a collapse, or a rare cascade, could move that mean."""
        usual = measure(self.outcomes).mean()
        return [float(chance * (measure(ends).mean() - usual)) for chance, ends in self._extremes]

    @cached_property
    def _extremes(self) -> list[tuple[float, Outcomes]]:
        """Each event that the holdout may have missed: its chance, and how the election ends."""
        fresh, election, found = self.fresh, self.problem.election, []
        if (self.shortened or self.cut) and fresh.random and fresh.count < holdout.MOST:
            found.append(
                (
                    holdout.UNSEEN / fresh.count,
                    fresh.of_plan(fresh.first(64).outcomes(()), self.plan.seeds),
                )
            )
        worlds = self.problem.world.worlds
        for rare in worlds.beyond(fresh.keys) if worlds and not self.cut else ():
            there = fresh.on(self.problem.changed(worlds=rare).world, count=64)
            found.append((holdout.UNSEEN / fresh.count, there.outcomes(self.plan.seeds)))
        if self.rare:
            ends = election.outcomes(election.counts(self.problem.world.unprotected))
            start = (self.outcomes.margin - self.outcomes.gain).mean()
            ends = replace(ends, gain=ends.margin - start, reached=np.array([election.votes.size]))
            found.append((self.rare, fresh.of_plan(ends, self.plan.seeds)))
        return found

    def scored(self) -> dict[str, Any]:
        """The plan and its estimates, as they are stored."""
        estimates = self._mov_and_pov() | {"value": self.value, "margin": self._of_scores("margin")}
        believed = self.believed and self.believed._mov_and_pov()
        return record.plan(self.problem, self.plan.seeds) | estimates | {"believed": believed}

    def _mov_and_pov(self) -> dict[str, Any]:
        return {"mov": self._of_scores("gain"), "pov": self.fresh.share_of(self.outcomes.success)}

    def _of_scores(self, name: str) -> Estimate | None:
        return self.mean(attrgetter(name)) if self.problem.election.count.has_scores else None

    def extended(self, count: int) -> ScoredAttack:
        """This attack, scored on `count` scenarios if that is more."""
        if count <= self.fresh.count:
            return self
        longer = _scored(
            self.problem, self.plan, self.fresh.resized(count), [self.outcomes], self.game
        )
        return replace(self, fresh=longer.fresh, outcomes=longer.outcomes, cut=longer.cut)

    def baseline(self, fresh: Scenarios) -> dict[str, Estimate | None]:
        """How the empty plan fares. Where that never varies, the intervals have no width."""
        if self.problem.world.fixed_baseline:
            before = self.problem.election.before
            margin, pov = (Estimate(*[float(x[0])] * 3) for x in (before.margin, before.success))
            return {
                "margin": margin if self.problem.election.count.has_scores else None,
                "pov": pov,
            }
        if not self.problem.election.count.has_scores:
            return {"margin": None, "pov": self.fresh.share_of(fresh.outcomes(()).success)}
        margins = self.outcomes.margin - self.outcomes.gain
        wins = fresh.outcomes(()).success if self.problem.election.draws.settled else margins > 0
        worlds = self.problem.world.worlds
        return {
            "margin": self.mean(lambda x: x.margin - x.gain) if worlds else mov_of(margins),
            "pov": self.fresh.share_of(wins),
        }


def scored_attack(
    session: Session, problem: Problem, least: int = 0, game: Game | None = None
) -> ScoredAttack:
    """Plan the attack, unless a `game` has, and score it on `least` scenarios or more."""
    if not problem.world.play:
        with session.shared.timing("solve"):
            if answered := rivalry(session, problem):
                problem, game = problem.on(answered.world), answered.game
    if game is None:
        return planned_attack(session, problem, least)
    plan = Plan(game.attacker.plans[0], status="interrupted" if game.interrupted else "heuristic")
    return _measured(session, problem, plan, least, game)


def planned_attack(session: Session, problem: Problem, least: int = 0) -> ScoredAttack:
    """As `scored_attack`, against others who stay as they are."""
    believed = problem.believed()
    with session.shared.timing("solve"):
        # On a copy, so that the live graphs which the solver draws are freed when it is done.
        plan = solve(session, replace(believed.on(believed.world), sample=believed.sample.copy()))
    if believed is problem:
        return _with_rare_cascades(session, _measured(session, problem, plan, least))
    moves = carried_out(session, problem, plan.seeds)
    attack = _measured(session, problem, replace(plan, seeds=moves), least)
    attack = _with_rare_cascades(session, attack)
    if attack.cut:
        expected = _scored(believed, plan, session.holdout(believed).first(64), [])
    else:
        expected = _measured(session, believed, plan, 0)
    return replace(attack, believed=expected, cut=attack.cut or expected.cut)


def _measured(
    session: Session, problem: Problem, plan: Plan, least: int, game: Game | None = None
) -> ScoredAttack:
    given = session.settings["holdout"]
    fresh, blocks = session.holdout(problem), list[Outcomes]()
    most = max(holdout.most(playing(fresh, game)), least)
    looks = [given] if given else holdout.looks(problem.world.size, most)
    for count in (count for count in looks if count >= least):
        tried = _scored(problem, plan, fresh.resized(count), blocks, game)
        if tried.cut or count == looks[-1] or tried.tight:
            break
    return replace(tried, shortened=not given)


def _with_rare_cascades(session: Session, attack: ScoredAttack) -> ScoredAttack:
    if attack.cut:
        return attack
    moves, persuaded = np.asarray(attack.plan.seeds), attack.outcomes.persuaded
    try:
        with session.shared.timing("evaluate"):
            rare = rare_cascades.chance(attack.fresh, moves, persuaded, session.context("rare"))
    except KeyboardInterrupt:
        return replace(attack, cut=True)
    return replace(attack, rare=rare)


def _scored(
    problem: Problem, plan: Plan, fresh: Scenarios, blocks: list[Outcomes], game: Game | None = None
) -> ScoredAttack:
    """Add to `blocks`, which hold whole batches from the start of `fresh`, those that they lack."""
    done, cut = sum(len(block.success) for block in blocks) // 64, False
    played, moves = playing(fresh, game), () if game else plan.seeds
    with fresh.context.timing("evaluate"):
        try:
            label = "Scoring the plan on fresh scenarios"
            for block in played.blocks([moves], label=label, skip=done):
                blocks.append(block)
        except KeyboardInterrupt:
            blocks, cut = blocks or [played.first(64).outcomes(moves)], True
    outcomes = fresh.of_plan(joined(blocks)[: fresh.count], plan.seeds)
    return ScoredAttack(problem, plan, fresh.first(len(outcomes.success)), outcomes, cut, game=game)


def playing(fresh: Scenarios, game: Game | None) -> Scenarios:
    """The scenarios against a mix, with the attacker's own in place of any plan."""
    if not (game and fresh.world.play):
        return fresh
    return fresh.on(replace(fresh.world, play=replace(fresh.world.play, attacker=game.attacker)))
