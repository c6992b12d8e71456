"""The plans that a search has found, and the choice among them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from swaylab import Outcomes, Problem
from swaylab_plugins.solvers.simulated import effort

Seeds: TypeAlias = tuple[int, ...]
_FINALISTS = 8
_WORK = 1e9  # the effort that telling the finalists apart may take
_SURE = 2.5  # standard errors


class Plans:
    """Distinct plans with their merit on the sample: the objective, and then the margin."""

    def __init__(self, problem: Problem, greedy: Seeds) -> None:
        self._problem, self.greedy = problem, greedy
        self._merits: dict[Seeds, tuple[float, float]] = {}
        self.unfitted: list[Seeds] = []
        """Plans that never saw the sample, and so look worse on it than they are. Best first."""
        self.add(greedy)

    def add(self, *plans: Iterable[int]) -> None:
        known = set(map(frozenset, self._merits))
        new = []
        for plan in plans:
            seeds = tuple(map(int, plan))
            if frozenset(seeds) not in known:
                known.add(frozenset(seeds))
                new.append(seeds)
        for start in range(0, len(new), 32):
            some = new[start : start + 32]
            merits = map(self._merit, self._problem.sample.compare(some))
            self._merits.update(zip(some, merits, strict=True))

    def best(self, *, by_margin: bool = False) -> list[Seeds]:
        """All plans, best first. Among equals, fewer moves come first."""
        step = -1 if by_margin else 1
        return sorted(self._merits, key=lambda s: (self._merits[s][::step], -len(s)), reverse=True)

    def validated(self, scenarios: int | None) -> Seeds:
        """The best of the leading plans, on that many fresh scenarios or on as many as it takes."""
        problem, floor = self._problem, self._merits[self.greedy][0]
        leading = [*self.best()[:_FINALISTS], *self.best(by_margin=True)[:2], self.greedy]
        finalists = [plan for plan in leading if self._merits[plan][0] >= floor]
        # A sample that the user chose is the one to do well on.
        finalists = [*([] if problem.sample_given else self.unfitted), *finalists]
        return fittest(
            problem, finalists, scenarios, favored=not problem.sample_given and bool(self.unfitted)
        )

    def _merit(self, outcomes: Outcomes) -> tuple[float, float]:
        return self._problem.value(outcomes), float(outcomes.guide.mean())


def fittest(
    problem: Problem, plans: Sequence[Seeds], scenarios: int | None, favored: bool
) -> Seeds:
    """The best plan on the validation scenarios. A tie goes to the better margin.

    Unless `scenarios` fixes their number, it grows until what noise is left hardly matters. If
    that would take too long and the first plan is `favored`, it stands unless clearly beaten.
    """
    left = list({frozenset(plan): plan for plan in reversed(plans)}.values())
    left.sort(key=plans.index)
    count = scenarios or problem.validation.count
    while len(left) > 1:
        ends = problem.validation.resized(count).compare(left)
        values = np.array([problem.values(outcomes) for outcomes in ends])
        merits = [(row.mean(), end.guide.mean()) for row, end in zip(values, ends, strict=True)]
        best = merits.index(max(merits))
        behind = values[best] - values
        errors = behind.std(axis=1) / np.sqrt(count)
        close = behind.mean(axis=1) <= _SURE * errors
        fine = 0.007 if problem.objective.measure == "success" else 0.003 * abs(merits[best][0])
        if scenarios or errors[close].max() <= fine:
            return left[best]
        if 4 * count * close.sum() * effort(problem) > _WORK or count >= 2**14:
            return left[0 if favored and close[0] and left[0] == plans[0] else best]
        left, count = [plan for plan, kept in zip(left, close, strict=True) if kept], 4 * count
    return left[0]
