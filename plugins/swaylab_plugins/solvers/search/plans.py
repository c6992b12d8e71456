"""The plans that a search has found, and the choice among them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from swaylab import Outcomes, Problem

Seeds: TypeAlias = tuple[int, ...]
_FINALISTS = 8


class Plans:
    """Distinct plans with their merit on the sample: the objective, and then the margin."""

    def __init__(self, problem: Problem, greedy: Seeds) -> None:
        self._problem, self.greedy = problem, greedy
        self._merits: dict[Seeds, tuple[float, float]] = {}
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
        """All plans, best first. Among equals, fewer seeds come first."""
        step = -1 if by_margin else 1
        return sorted(self._merits, key=lambda s: (self._merits[s][::step], -len(s)), reverse=True)

    def validated(self, problem: Problem) -> Seeds:
        """The best on the validation scenarios, of the leading plans that are not below greedy."""
        floor = self._merits[self.greedy][0]
        leading = [*self.best()[:_FINALISTS], *self.best(by_margin=True)[:2], self.greedy]
        finalists = [plan for plan in dict.fromkeys(leading) if self._merits[plan][0] >= floor]
        merits = list(map(self._merit, problem.validation.compare(finalists)))
        return finalists[merits.index(max(merits))]

    def _merit(self, outcomes: Outcomes) -> tuple[float, float]:
        return self._problem.value(outcomes), float(outcomes.guide.mean())
