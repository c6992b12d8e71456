"""One attack: plan it, and score it on scenarios that no solver saw."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from swaylab.model.estimates import Estimate, mean_of, mov_of
from swaylab.model.outcomes import Outcomes, joined
from swaylab.model.scenarios import Scenarios
from swaylab.problem import Plan, Problem
from swaylab.study import holdout, record
from swaylab.study.planning import carried_out, solve
from swaylab.study.session import Session


@dataclass(frozen=True, eq=False)
class ScoredAttack:
    """A plan, and its `outcomes` on the scenarios `fresh`. Ctrl-C may have `cut` those short."""

    problem: Problem
    plan: Plan
    fresh: Scenarios
    outcomes: Outcomes
    cut: bool
    risk: float = 0.0
    """If scoring stopped early, the chance of a collapse that it may have missed."""
    believed: ScoredAttack | None = None
    """The same plan in the world that the attacker believes in, if that is another."""

    @property
    def interrupted(self) -> bool:
        return self.cut or self.plan.status == "interrupted"

    @property
    def value(self) -> Estimate:
        """The objective."""
        if self.problem.objective.measure == "success":
            return self.fresh.share_of(self.outcomes.success)
        return self._guarded(mean_of(self.problem.values(self.outcomes)))

    @property
    def tight(self) -> bool:
        """Whether more scenarios would tell nobody anything."""
        return holdout.tight(self.value, chance=self.problem.objective.measure == "success")

    def scored(self) -> dict[str, Any]:
        """The plan and its estimates, as they are stored."""
        believed = self.believed and self.believed._mov_and_pov()
        estimates = self._mov_and_pov() | {"value": self.value, "believed": believed}
        return record.plan(self.problem, self.plan.seeds) | estimates

    def _mov_and_pov(self) -> dict[str, Any]:
        mov = mov_of(self.outcomes.gain)
        return {
            "mov": mov and self._guarded(mov),
            "pov": self.fresh.share_of(self.outcomes.success),
        }

    def extended(self, count: int) -> ScoredAttack:
        """This attack, scored on `count` scenarios if that is more."""
        if count <= self.fresh.count:
            return self
        longer = _scored(self.problem, self.plan, self.fresh.resized(count), [self.outcomes])
        return replace(longer, risk=self.risk, believed=self.believed)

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
        return {"margin": mov_of(margins), "pov": self.fresh.share_of(margins > 0)}

    def _guarded(self, estimate: Estimate) -> Estimate:
        return holdout.allowing(estimate, -self.risk * estimate.mean)


def scored_attack(session: Session, problem: Problem, least: int = 0) -> ScoredAttack:
    """Plan the attack, and score it on `least` scenarios or more."""
    believed = problem.believed()
    with session.shared.timing("solve"):
        # On a copy, so that the live graphs which the solver draws are freed when it is done.
        plan = solve(session, believed.on(believed.world))
    if believed is problem:
        return _measured(session, problem, plan, least)
    moves = carried_out(session, problem, plan.seeds)
    attack = _measured(session, problem, replace(plan, seeds=moves), least)
    if attack.cut:
        expected = _scored(believed, plan, session.holdout(believed).first(64), [])
    else:
        expected = _measured(session, believed, plan, 0)
    return replace(attack, believed=expected, cut=attack.cut or expected.cut)


def _measured(session: Session, problem: Problem, plan: Plan, least: int) -> ScoredAttack:
    context, given = session.shared, session.settings["holdout"]
    fresh, blocks = session.holdout(problem), list[Outcomes]()
    looks = [given] if given else holdout.looks(problem.world.size)
    if problem.world.dynamics and not given:
        looks = [max(holdout.most(fresh), least)]
    collapse = None if problem.objective.measure == "gain" else 1.0
    for count in (count for count in looks if count >= least):
        tried = _scored(problem, plan, fresh.resized(count), blocks)
        if tried.cut or count == looks[-1]:
            break
        if tried.tight:
            try:
                with context.timing("evaluate"):
                    collapse = collapse or holdout.collapse(fresh, plan.seeds, tried.value.mean)
            except KeyboardInterrupt:
                return replace(tried, cut=True)
            if (tried := replace(tried, risk=min(collapse, holdout.UNSEEN / count))).tight:
                break
    return tried


def _scored(problem: Problem, plan: Plan, fresh: Scenarios, blocks: list[Outcomes]) -> ScoredAttack:
    """Add to `blocks`, which hold whole batches from the start of `fresh`, those that they lack."""
    done, cut = sum(len(block.success) for block in blocks) // 64, False
    with fresh.context.timing("evaluate"):
        try:
            label = "Scoring the plan on fresh scenarios"
            for block in fresh.blocks([plan.seeds], label=label, skip=done):
                blocks.append(block)
        except KeyboardInterrupt:
            blocks, cut = blocks or [fresh.first(64).outcomes(plan.seeds)], True
    outcomes = joined(blocks)[: fresh.count]
    return ScoredAttack(problem, plan, fresh.first(len(outcomes.success)), outcomes, cut)
