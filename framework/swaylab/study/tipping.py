"""The search for the smallest budget at which the attacker succeeds often enough."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swaylab.model.estimates import Estimate, mov_of, share_of
from swaylab.model.problem import Problem
from swaylab.study import record
from swaylab.study.session import Session
from swaylab.study.turns import solve
from swaylab.support.arrays import Array


@dataclass(frozen=True, eq=False)
class _Trial:
    seeds: Array
    chance: float  # on the validation scenarios, as is the guide
    guide: float


class Tipping:
    """Tries budgets on one sample, handing each plan on as a start for the next."""

    def __init__(self, scene: Session, problem: Problem, label: str) -> None:
        self._scene, self._problem, self._label = scene, problem, label
        self._level: float = scene.settings["level"]
        limit = scene.settings["max_budget"]
        self.limit: int = int(problem.changed(budget=np.inf if limit is None else limit).budget)
        self._trials: dict[int, _Trial] = {}
        self._fresh: dict[_Trial, dict[str, Any]] = {}
        election = problem.election
        self._everyone = bool(
            election.outcomes(election.counts(problem.stage.unprotected)).success[0]
        )
        self.impossible = problem.hopeless

    def find(self) -> int | None:
        """Bracket and narrow on the validation scenarios, then confirm on the holdout."""
        if self._trial(0).chance >= self._level:
            return 0
        if self.impossible:
            return None
        low, high = 0, None
        while (high is None and low < self.limit) or (high is not None and high - low > 1):
            budget = self._next(low, high)
            if self._trial(budget).chance >= self._level:
                high = max(len(self._trial(budget).seeds), low + 1)
                self._trials.setdefault(high, self._trial(budget))
            else:
                low = budget
        # The two samples can disagree near the level. The larger one, the holdout, decides.
        budget, step = self.limit if high is None else high, 1
        while not self._reaches(self._trial(budget)):
            if budget == self.limit:
                return None
            budget, step = min(budget + (step + 1) // 2, self.limit), 2 * step
        while budget > 1 and self._reaches(self._trial(budget - 1)):
            budget -= 1
        trial = self._trial(budget)
        self._trials[len(trial.seeds)] = trial
        return len(trial.seeds)

    def adopt(self, seeds: Array) -> bool:
        """Take over a plan from elsewhere, if it reaches the level here."""
        trial = self._judged(seeds)
        if reaches := self._reaches(trial):
            self._trials[len(seeds)] = trial
        return reaches

    def plan(self, found: int) -> Array:
        return self._trials[found].seeds

    def report(self, found: int | None, shares: tuple[float, ...]) -> dict[str, Any]:
        """The finding, with the curve filled in at these shares of the tipping budget."""
        scale = found or min(self.limit, 16)
        for share in shares:
            self._trial(min(round(scale * share), self.limit))
        plan = None if found is None else self._trials[found]
        return {
            "tipping_budget": found,
            "seeds": None if plan is None else record.plan(self._problem, plan.seeds)["seeds"],
            "pov": None if plan is None else self._scored(plan)["pov"],
            "everyone_succeeds": self._everyone,
            "impossible": self.impossible,
            "curve": [{"budget": k, **self._scored(t)} for k, t in sorted(self._trials.items())],
        }

    def _next(self, low: int, high: int | None) -> int:
        """Aim where the mean margin should cross 0, but always shrink the bracket well."""
        if high is None:
            if not low:
                return min(2, self.limit)
            before = max(budget for budget in self._trials if budget < low)
            guess = round(1.2 * self._crossing(before, low))
            return min(max(guess, low + low // 4 + 1), 8 * low, self.limit)
        margin = max((high - low) // 8, 1)
        crossing = self._crossing(low, high)
        guess = round(crossing) if low <= crossing <= high else (low + high) // 2
        return int(np.clip(guess, low + margin, high - margin))

    def _crossing(self, one: int, other: int) -> float:
        first, second = self._trials[one].guide, self._trials[other].guide
        if second <= first:
            return 8.0 * other
        return one + (0.5 - first) * (other - one) / (second - first)

    def _trial(self, budget: int) -> _Trial:
        if budget not in self._trials:
            self._scene.context("solver").progress(f"{self._label}: trying {budget:,} seeds")
            seeds = np.zeros(0, int)
            if budget:
                nearest = sorted(self._trials, key=lambda tried: abs(tried - budget))[:2]
                starts = [self._trials[tried].seeds for tried in nearest]
                quiet = replace(self._scene, listener=None)
                plan = solve(quiet, self._problem.changed(budget=budget, starts=starts))
                if plan.status == "interrupted":
                    raise KeyboardInterrupt
                seeds = np.asarray(plan.seeds)[:budget]
            # A smaller plan is still allowed, should it be the better one.
            own = map(self._judged, [*self._filled(seeds, budget), seeds])
            allowed = [*own, *(t for t in self._trials.values() if len(t.seeds) <= budget)]
            self._trials[budget] = max(allowed, key=lambda t: (t.chance, t.guide))
        return self._trials[budget]

    def _filled(self, seeds: Array, budget: int) -> list[Array]:
        """A solver stops once its sample is won, yet more seeds guard against rarer scenarios."""
        problem = self._problem
        if len(seeds) == budget or not self._scene.settings["solver"].keeps_budget:
            return []
        if not problem.moves.are_seeds or problem.moves.priced:
            return []
        spare = np.setdiff1d(
            problem.eligible[problem.election.persuadable[problem.eligible]], seeds
        )
        least_reached = spare[np.argsort(problem.validation.chances(seeds)[spare], kind="stable")]
        return [np.append(seeds, least_reached)[:budget]]

    def _judged(self, seeds: Array) -> _Trial:
        ends = self._problem.validation.outcomes(seeds)
        return _Trial(seeds, float(ends.success.mean()), float(ends.guide.mean()))

    def _reaches(self, trial: _Trial) -> bool:
        """Whether the holdout confirms the level."""
        pov: Estimate = self._scored(trial)["pov"]
        return pov.mean >= self._level

    def _scored(self, trial: _Trial) -> dict[str, Any]:
        if trial not in self._fresh:
            ends = self._scene.holdout(self._problem).outcomes(trial.seeds)
            self._fresh[trial] = {"pov": share_of(ends.success), "mov": mov_of(ends.gain)}
        return self._fresh[trial]
