"""The search for the smallest budget at which the attacker succeeds often enough."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from swaylab.model.estimates import Estimate, mov_of
from swaylab.model.outcomes import joined
from swaylab.problem import Plan, Problem
from swaylab.study import holdout, record
from swaylab.study.planning import carried_out, draft, solve
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.words import number

_LOOKS = 1, 4, 16  # times the holdout, to settle a close call
_FIRST_WORK, _FEWEST = 1e7, 640  # for the first look, and its scenarios where those are slow
_MOST_WORK = 2**34  # scenarios times voters and arcs, beyond which a close call stays one


@dataclass(frozen=True, eq=False)
class _Trial:
    """A plan, and how it fares on fresh scenarios."""

    moves: Array
    merit: tuple[float, float]
    """The chance of success and the mean guide, on the validation scenarios."""
    pov: Estimate
    mov: Estimate | None
    close: bool
    """Whether the scenarios cannot tell on which side of the level its chance lies."""


class Tipping:
    """Tries budgets on one sample, handing each plan on as a start for the next.

    The solver's drafts narrow the budget down, and it then solves in full just below there, to
    within the share `slack`. Budgets are counted in units, of which every move costs a whole
    number. Whenever it is interrupted, `report` gives what is known so far.
    """

    def __init__(
        self,
        session: Session,
        problem: Problem,
        label: str,
        slack: float = 0,
        most_work: float = math.inf,
        settles: bool = True,
    ) -> None:
        self._looks = _LOOKS if settles else _LOOKS[:1]
        self._most_work = most_work  # moves times the work for a batch of scenarios
        self.problem, self._session, self._label = problem, session, label
        self._level: float = session.settings["level"]
        limit, costs = session.settings["max_budget"], problem.moves.costs[problem.eligible]
        self.limit = problem.changed(budget=np.inf if limit is None else limit).budget
        self._unit = _common_unit(costs) if problem.moves.priced and len(costs) else 1
        self._limit = math.floor(self.limit / self._unit + 1e-6)
        self._cheapest = self._units(costs.min()) if len(costs) else 1
        self.fresh = session.holdout(problem)
        nothing = np.zeros(0, np.int64)
        self._trials = {0: self._scored(nothing, _merit(problem, nothing))}
        self._informed = problem.believed() is problem
        self._slack = max(slack * self._informed, 0.005 * problem.moves.priced)
        self._solved = {0}  # the budgets whose trial is more than a draft
        idle = not len(costs) and problem.world.fixed_baseline and self._high is None
        self.impossible = problem.hopeless or idle
        self._exhausted = set[int]()  # the budgets at which the solver ran out of effort

    @property
    def found(self) -> float | None:
        """The cost of the cheapest attack so far that reaches the level."""
        return None if self._high is None else self._cost(self.plan)

    @property
    def plan(self) -> Array:
        """That attack."""
        assert self._high is not None
        return self._trials[self._high].moves

    @property
    def plans(self) -> dict[float, Array]:
        """The attack at each budget of the curve."""
        return {self._budget(units): trial.moves for units, trial in sorted(self._trials.items())}

    @property
    def drafted(self) -> bool:
        """Whether the finding rests on drafts alone, as full plans would pass `most_work`."""
        moves = (self._high or self._limit) / self._cheapest
        return moves * 64 * self.problem.sample.work > self._most_work and len(self._solved) == 1

    def find(self) -> None:
        """Bracket the budget and narrow the bracket: to one unit, or to 0.5% of a cost."""
        if self.impossible or self._high == 0 or self._out_of_reach():
            return
        self._narrow()
        if self.drafted:
            return
        if not self._informed:
            self._confirm()
        step = 1.0
        while self._open(low := self._low(self._solved), high := self._high):
            below = self._limit if high is None else high - int(step * (1 + self._slack * high))
            self._try(max(below, (low + (high or 0)) // 2, self._cheapest), quick=False)
            step *= 1.5  # a solver that keeps beating its drafts is asked for more
            for units in self._trials.keys() - self._solved:  # they lacked this plan as a start
                if self._chance(units) < self._level:
                    del self._trials[units]
            if self._high != high or self._slack:
                self._narrow(quick=self._informed)

    def _open(self, low: int, high: int | None) -> bool:
        """Whether a budget between a failure and a success is worth trying."""
        least = max(low + 1, self._cheapest)
        return least <= self._limit if high is None else least + int(self._slack * high) < high

    def _narrow(self, *, quick: bool = True) -> None:
        while self._open(low := self._low(self._trials), high := self._high):
            self._try(max(self._next(low, high), low + 1, self._cheapest), quick=quick)

    def _confirm(self) -> None:
        """Replace the drafts by full plans. Only the truth could say which of the two to keep."""
        near = self._high or self._limit
        self._trials = {units: self._trials[units] for units in self._solved}
        if self._open(self._low(self._solved), self._high):
            self._try(near, quick=False)
            self._narrow(quick=False)

    def _out_of_reach(self) -> bool:
        """Whether more moves never hurt, and even all of them together fail."""
        problem, limit = self.problem, self._limit
        if limit not in self._trials and problem.monotone and not problem.election.edits.certain:
            if problem.changed(budget=self.limit).room(moves := problem.eligible) < 0:
                return False
            trial = self._scored(moves, _merit(problem, moves))
            if trial.pov.mean < self._level and not trial.close:
                self._trials[limit] = trial
                self._solved.add(limit)
        return self._high is None and limit in self._solved

    def chart(self, points: int) -> None:
        """Try that many more budgets, wherever the curve has its widest gaps."""
        scale = self._high or min(self._limit, 16 * self._cheapest)
        last = min(scale + max(scale // 2, self._cheapest), self._limit)
        if points and last not in self._trials:
            self._try(last, quick=self._informed)
        for _ in range(points - 1):
            tried = sorted(budget for budget in self._trials if budget <= last)
            gaps = {
                middle: math.hypot((b - a) / last, self._chance(b) - self._chance(a))
                for a, b in pairwise(tried)
                if a < (middle := max((a + b) // 2, self._cheapest)) < b
                and (b - a) * (64 if self._chance(a) != self._chance(b) else 3) > last
            }
            if gaps:
                self._try(max(gaps, key=gaps.__getitem__), quick=self._informed)
        self.find()  # a lucky plan may have moved the bracket

    def adopt(self, other: Tipping) -> bool:
        """Try another race's attack, if the attacker knows enough to see it work.

        Says whether it is cheaper than that found here, and reaches the level.
        """
        before = self.found
        if self._informed and other.found is not None and (before is None or other.found < before):
            moves = self.problem.moves.matching(other.plan, other.problem.moves)
            moves = moves[np.isin(moves, self.problem.eligible)]
            if self._units(self.problem.cost(moves)) <= self._limit:
                merit = _merit(self.problem, moves)
                if merit[0] >= self._level - 0.25:  # far more than the sample's error
                    self._keep(self._scored(moves, merit))
        return self.found != before

    def at_least(self, bound: float) -> float:
        """A lower bound on a plan's cost, raised to one that a plan can have."""
        return self._budget(self._units(bound))

    def report(self) -> dict[str, Any]:
        """The finding, as it is stored."""
        election, high = self.problem.election, self._high
        best = None if high is None else self._trials[high]
        plan = dict.fromkeys(("seeds", "moves"))
        if best:
            plan = {key: record.plan(self.problem, best.moves)[key] for key in plan}
        close = [k for k, t in self._trials.items() if t.close and (high is None or k <= high)]
        everyone = election.outcomes(election.counts(self.problem.world.unprotected))
        return {
            "tipping_budget": self.found,
            **plan,
            "pov": best and best.pov,
            "close_calls": [] if self.impossible else sorted(map(self._budget, close)),
            "everyone_succeeds": bool(everyone.success[0]),
            "impossible": self.impossible,
            "exhausted": not self.impossible
            and any(high is None or k < high for k in self._exhausted),
            "curve": [
                {"budget": self._budget(budget), "pov": trial.pov, "mov": trial.mov}
                for budget, trial in sorted(self._trials.items())
            ],
        }

    @property
    def _high(self) -> int | None:
        return min((k for k in self._trials if self._chance(k) >= self._level), default=None)

    def _low(self, tried: Iterable[int]) -> int:
        high = self._high
        return max((budget for budget in tried if high is None or budget < high), default=0)

    def _chance(self, budget: int) -> float:
        return self._trials[budget].pov.mean

    def _next(self, low: int, high: int | None) -> int:
        """Aim where the mean margin should cross 0, but always shrink the bracket well."""
        if high is None:
            if not low:
                return min(2 * self._cheapest, self._limit)
            before = max(budget for budget in self._trials if budget < low)
            guess = round(min(1.2 * self._crossing(before, low), 8 * low))
            return min(max(guess, low + low // 4 + 1), self._limit)
        margin = max((high - low) // 8, 1)
        crossing = self._crossing(low, high)
        guess = round(crossing) if low <= crossing <= high else (low + high) // 2
        return min(max(guess, low + margin), high - margin)

    def _crossing(self, one: int, other: int) -> float:
        first, second = self._trials[one].merit[1], self._trials[other].merit[1]
        if second <= first:
            return 8.0 * other
        return one + (0.5 - first) * (other - one) / (second - first)

    def _try(self, units: int, *, quick: bool) -> None:
        budget = self._budget(units)
        self._session.shared.progress(f"{self._label}: trying a budget of {number(budget)}")
        nearest = sorted(self._trials, key=lambda tried: abs(tried - units))[:2]
        starts = [self._trials[tried].moves for tried in nearest]
        problem = self.problem.changed(budget=budget, starts=starts)
        if self._informed:
            self._trials[units] = self._best(problem, units, quick)
        else:  # to choose among plans by how they truly fare would be to know the truth
            moves = self._planned(problem.believed(), units, quick)
            moves = problem.fitted(carried_out(self._session, problem, moves))
            self._trials[units] = self._scored(moves, _merit(self.problem, moves))
        self._keep(self._trials[units])

    def _best(self, problem: Problem, units: int, quick: bool) -> _Trial:
        """The solver's plan or a cheaper one, should that be the better: more moves can hurt."""
        cheaper = (t for t in self._trials.values() if problem.room(t.moves) >= 0)
        known = max(cheaper, key=lambda t: (t.pov.mean >= self._level, t.merit))
        if known.pov.mean == 1:
            self._solved.add(units)
            return known
        merit = _merit(self.problem, moves := self._planned(problem, units, quick))
        trial = known if known.merit > merit else self._scored(moves, merit)
        return known if known.pov.mean >= self._level > trial.pov.mean else trial

    def _planned(self, problem: Problem, units: int, quick: bool) -> Array:
        session = replace(self._session, listener=None)
        drafted: Plan | None = draft(session, problem) if quick else None
        plan = drafted or solve(session, problem)
        if plan.status == "interrupted":
            raise KeyboardInterrupt
        if not drafted:
            self._solved.add(units)
        if plan.exhausted and not drafted:
            self._exhausted.add(units)
        moves = problem.fitted(plan.seeds)
        keeps_budget = self._session.settings["solver"].keeps_budget
        if not (keeps_budget and problem.moves.are_seeds and len(moves) < problem.most):
            return moves
        # A solver stops once its sample is won, yet more seeds guard against rarer scenarios.
        spare = np.setdiff1d(np.flatnonzero(problem.election.persuadable), moves)
        spare = spare[np.argsort(problem.validation.chances(moves)[spare], kind="stable")]
        return max(problem.fitted(np.append(moves, spare)), moves, key=partial(_merit, problem))

    def _keep(self, trial: _Trial) -> None:
        """A plan that reaches the level also does so at exactly its own cost."""
        cost, high = self._units(self.problem.cost(trial.moves)), self._high
        if trial.pov.mean >= self._level and (high is None or cost < high):
            self._trials[cost] = trial

    def _scored(self, moves: Array, merit: tuple[float, float]) -> _Trial:
        """Score on the holdout, and on more scenarios while the level is within three errors."""
        if not len(moves) and self.problem.world.fixed_baseline:
            chance = float(self.problem.election.before.success[0])
            mov = Estimate(0.0, 0.0, 0.0) if self.problem.election.count.has_scores else None
            return _Trial(moves, merit, Estimate(chance, chance, chance), mov, close=False)
        fresh, level, size = self.fresh, self._level, self.problem.world.size
        usual = fresh.within(_FIRST_WORK, holdout.looks(size)[0])
        first = self._session.settings["holdout"] or max(usual, min(holdout.most(fresh), _FEWEST))
        most = max(first, fresh.within(holdout.WORK, max(holdout.MOST, _MOST_WORK // size)))
        ends = fresh.resized(first).outcomes(moves)
        for count in sorted({min(first * times, most) for times in self._looks}):
            if count > first:
                done = len(ends.success) // 64
                more = fresh.resized(count).blocks([moves], skip=done)
                ends = joined([ends[: 64 * done], *more])[:count]
            pov = fresh.share_of(ends.success)
            error = math.sqrt(level * (1 - level) / count) * fresh.random
            if not (close := abs(pov.mean - level) < 3 * error):
                break
        close = close or pov.low < level <= pov.high
        mov = mov_of(ends.gain)
        if mov and fresh.random and count < holdout.MOST:
            mov = holdout.allowing(mov, -mov.mean * min(holdout.UNSEEN / count, 1))
        return _Trial(moves, merit, pov, mov, close)

    def _units(self, cost: float) -> int:
        return max(math.ceil(cost / self._unit - 1e-6), int(cost > 0))

    def _budget(self, units: int) -> float:
        return float(f"{units * self._unit:.12g}") if self.problem.moves.priced else units

    def _cost(self, moves: Array) -> float:
        return record.plan(self.problem, moves)["cost"]  # type: ignore[no-any-return]


def _merit(problem: Problem, moves: Array) -> tuple[float, float]:
    ends = problem.validation.outcomes(moves)
    return float(ends.success.mean()), float(ends.guide.mean())


def _common_unit(costs: Array) -> float:
    """The greatest number that divides all the costs, to ten digits, which a budget allows."""
    grain = 10.0 ** max(math.floor(math.log10(costs.min())) - 10, math.log10(costs.max()) // 1 - 15)
    return float(np.gcd.reduce(np.rint(costs / grain).astype(np.int64)) * grain)
