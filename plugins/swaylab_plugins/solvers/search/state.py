"""What the steps of one search share: the plans so far, and the effort that is left."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass
from itertools import islice
from typing import Any, TypeAlias, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from swaylab import Array, Clock, Context, Gains, Outcomes, Plan, Problem

Moves: TypeAlias = tuple[int, ...]
Item = TypeVar("Item")
_HUGE = 3e6  # voters and arcs, beyond which too few live graphs can be stored to be of use


@dataclass(frozen=True)
class Effort:
    """The limits of a search. Work is counted in looks at arcs, not timed, so that it repeats."""

    greedy: float = 1.5e8
    """For the greedy plans of one start, or of one round."""
    simulation: float = 1.5e9
    """For one step that scores many plans."""
    scenarios: float = 10_000
    """Such a step may always score this many if the diffusion can only be simulated."""
    ranking: float = 5e7
    """For scoring one plan that a step has proposed."""
    table: float = 3e9
    """Entries read in one run of exact swaps."""
    shortlist: float = 640
    """The most moves that swaps choose from."""
    opponents: float = 12
    """The most that exact swaps follow at once; plans are still scored against all."""
    rounds: float = 8
    size: float = 1e5
    """Voters and arcs, beyond which erratic cascades make swaps too slow to be worth it."""

    @classmethod
    def times(cls, factor: float) -> Effort:
        return cls(*(max(factor * limit, 1) for limit in astuple(cls())))


class State:
    """Distinct plans with their merit on the sample: the objective, and then the margin."""

    def __init__(
        self,
        problem: Problem,
        context: Context,
        clock: Clock,
        effort: Effort,
        validation: int | None,
        search: Callable[[Problem], Plan],
    ) -> None:
        self.problem, self.context, self.clock, self.effort = problem, context, clock, effort
        self.validation, self.search = validation, search
        self.work, self.exhausted = 0.0, False
        self.huge = bool(problem.coverage) and problem.world.size > _HUGE
        self.may_leave_sample = validation != 0 and (self.huge or not problem.sample_given)
        """A sample that the user chose, or that is to decide, is the one to do well on."""
        self.random = False
        """Whether any plan's outcome has varied from one scenario to the next."""
        self.fresh = False
        """Whether greedy plans come from reverse sets, as the sample is too small to trust."""
        self.floor: Moves = ()
        """Greedy's plan, which the result must match on a sample whose size the user set."""
        self.unfitted: list[Moves] = []
        """Plans that never saw the sample, and so look worse on it than they are. Best first."""
        self.ideas: list[Moves] = []
        """The best plan from each kind of start."""
        self.promising: list[int] = []
        """Moves that a stand-in rated highly, where no estimate of gains can find them."""
        self.finalists: list[Moves] = []
        """The best plan at the end of each step. Later ones fit the sample more."""
        self.greedy_work = 0.0
        """What one greedy plan takes."""
        affordable = max(int(effort.ranking / problem.sample.work) // 64, 1) * 64
        self.sample = problem.sample.first(affordable)
        self._accounted = WeakKeyDictionary[Gains, float]()
        self._merits: dict[Moves, tuple[float, float]] = {}
        self._known: dict[frozenset[int], Moves] = {}
        self._tried: dict[int, dict[Moves, tuple[float, float]]] = {}

    def add(self, *plans: Iterable[int]) -> list[Moves]:
        """Score these plans. Returns each as it was first proposed, whatever its order now."""
        given = (tuple(map(int, plan)) for plan in plans)
        named = [self._known.setdefault(frozenset(plan), plan) for plan in given]
        new = [plan for plan in dict.fromkeys(named) if plan not in self._merits]
        for plan, ends in zip(new, self.outcomes(new, self.sample.count), strict=True):
            self._merits[plan] = self.merit(ends)
            self.random |= bool(np.ptp(ends.guide))
        return named

    def best(self, among: Iterable[Moves] = (), *, by_margin: bool = False) -> list[Moves]:
        """These plans or else all, best first. Among equals, fewer moves come first.

        `by_margin` suits an objective that is flat in places, as POV is.
        """
        step = -1 if by_margin and self.problem.objective.measure != "gain" else 1
        return sorted(
            among or self._merits, key=lambda p: (self._merits[p][::step], -len(p)), reverse=True
        )

    @property
    def level(self) -> Array:
        """The best objective and the best margin so far."""
        return np.asarray(np.max(list(self._merits.values()), axis=0))

    @property
    def won(self) -> bool:
        """Whether a plan never fails, under a rule that has no margin left to raise."""
        problem = self.problem
        if problem.election.count.has_scores or problem.objective.measure != "success":
            return False
        return bool(self.level[0] == 1 and self.merits(self.best()[:1], 512)[0, 0] == 1)

    def merit(self, outcomes: Outcomes) -> tuple[float, float]:
        return self.problem.value(outcomes), float(outcomes.guide.mean())

    def merits(self, plans: Sequence[Moves], scenarios: int) -> Array:
        """float[plans, 2] on the first scenarios. Unlike `add`, it makes none of them a candidate.

        Swaps come upon the same plans again and again. Each is simulated once, but is work every
        time, so that a search which goes in circles still ends.
        """
        sample = self.problem.sample.first(scenarios)
        known, names = self._tried.setdefault(sample.count, {}), [tuple(sorted(x)) for x in plans]
        new = {name: plan for name, plan in zip(names, plans, strict=True) if name not in known}
        self.work += (len(plans) - len(new)) * max(sample.count, 64) * sample.work
        found = map(self.merit, self.outcomes(list(new.values()), scenarios))
        known.update(zip(new, found, strict=True))
        return np.reshape([known[name] for name in names], (-1, 2))

    def outcomes(self, plans: Sequence[Moves], scenarios: int) -> Iterator[Outcomes]:
        """On the first scenarios of the sample, a few plans at a time to spare memory."""
        sample = self.problem.sample.first(scenarios)
        self.work += len(plans) * max(sample.count, 64) * sample.work
        step = max(2**17 // sample.count, 1)
        for start in range(0, len(plans), step):
            yield from sample.compare(plans[start : start + step])

    @property
    def simulation(self) -> float:
        """The work for one step that scores many plans."""
        world, sample = self.problem.world, self.problem.sample
        least = 0 if sample.has_estimator else self.effort.scenarios * sample.work
        # A game asks for many replies, and checks each itself.
        return max(self.effort.simulation / (4 if world.play else 1), least)

    def sketch(self, scenarios: int = 1024, problem: Problem | None = None) -> Problem:
        """The problem on a part of the sample, which is enough to find promising plans."""
        problem = problem or self.problem
        return problem.changed(scenarios=min(problem.sample.count, scenarios))

    def gains(
        self, worth: Array, plan: Moves = (), on: Problem | None = None, **options: Any
    ) -> Gains:
        """Gains beside the plan, by default on the sketch."""
        problem = on or self.sketch()
        if problem.coverage and (self.fresh or problem.world.timed) and "need" not in options:
            # Reverse sets are drawn once for the whole sample, whichever part is asked about.
            problem = self.problem if problem.world is self.problem.world else problem
        return problem.gains(worth, plan, fresh=self.fresh, **options)

    def filled(self, worth: Array, start: Moves = (), **options: Any) -> Moves:
        """`start`, filled up greedily."""
        return self.grown(self.gains(worth, start, **options), start)

    def grown(self, gains: Gains, start: Moves, most: int | None = None) -> Moves:
        """`start`, beside which these are the gains, with up to `most` of greedy's next moves."""
        plan = list(start)
        for move in islice(gains.greedy(self.problem.room(start)), most):
            plan.append(move)
            if self.clock.stop():
                break
        self.account(gains)
        return tuple(plan)

    def leaders(
        self, worth: Array, plan: Moves, count: int, on: Problem | None = None, **options: Any
    ) -> list[int]:
        """The moves that would add the most to the plan."""
        gains = self.gains(worth, plan, on, **options)
        leaders: list[int] = gains.leaders(count).tolist()
        self.account(gains)
        return leaders

    def account(self, gains: Gains) -> None:
        """Count their work since they were last accounted for."""
        self.work += gains.work - self._accounted.get(gains, 0)
        self._accounted[gains] = gains.work
        self.exhausted |= gains.overlooked

    def within(self, work: float, items: Iterable[Item], *, vital: bool = True) -> Iterator[Item]:
        """The items, while the loop over them has taken less than that work.

        If any are left over that are `vital`, the search has run out of effort. Others are not
        begun where one greedy plan would take all of that work.
        """
        limit = self.work + work if vital or self.greedy_work < work else -1
        for item in items:
            if self.clock.stop():
                return
            if self.work > limit:
                self.exhausted |= vital
                return
            yield item
