"""One attack: plan it, and score it on scenarios that no solver saw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from swaylab.model.estimates import Estimate, mean_of, mov_of, share_of
from swaylab.model.outcomes import Outcomes, joined
from swaylab.model.problem import Plan, Problem
from swaylab.model.scenarios import Scenarios
from swaylab.study import record
from swaylab.study.session import Session
from swaylab.study.turns import solve


@dataclass(frozen=True, eq=False)
class Attempt:
    """A plan, and its `outcomes` on the scenarios `fresh`. Ctrl-C may have `cut` those short."""

    problem: Problem
    plan: Plan
    fresh: Scenarios
    outcomes: Outcomes
    cut: bool

    @property
    def interrupted(self) -> bool:
        return self.cut or self.plan.status == "interrupted"

    def scored(self) -> dict[str, Any]:
        """The plan and its estimates, as they are stored."""
        pov, values = share_of(self.outcomes.success), self.problem.values(self.outcomes)
        value = pov if self.problem.objective.measure == "success" else mean_of(values)
        estimates = {"mov": mov_of(self.outcomes.gain), "pov": pov, "value": value}
        return record.plan(self.problem, self.plan.seeds) | estimates

    def baseline(self, fresh: Scenarios) -> dict[str, Estimate | None]:
        """How the empty plan fares. Where that never varies, the intervals have no width."""
        if self.problem.stage.settled:
            before = self.problem.election.before
            margin, pov = (Estimate(*[float(x[0])] * 3) for x in (before.margin, before.success))
            return {
                "margin": margin if self.problem.election.count.has_scores else None,
                "pov": pov,
            }
        ends = fresh.outcomes(())
        return {"margin": mov_of(ends.margin), "pov": share_of(ends.success)}


def attempt(session: Session, problem: Problem) -> Attempt:
    context, holdout = session.context("holdout"), session.holdout(problem)
    with context.timing("solve"):
        # On a copy, so that the live graphs which the solver draws are freed when it is done.
        plan = solve(session, problem.on(problem.stage))
    blocks, cut = [], False
    with context.timing("evaluate"):
        try:
            for block in holdout.blocks([plan.seeds], label="Scoring the plan on fresh scenarios"):
                blocks.append(block)
        except KeyboardInterrupt:
            blocks, cut = blocks or [holdout.first(64).outcomes(plan.seeds)], True
    outcomes = joined(blocks)[: holdout.count]
    return Attempt(problem, plan, holdout.first(len(outcomes.success)), outcomes, cut)
