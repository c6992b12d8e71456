"""A fixed set of scenarios, on which any plan can be scored."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.scoring import Reached, Scoring, Trial
from swaylab.model.estimates import Estimate, share_of
from swaylab.model.outcomes import Outcomes, joined
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.context import Answer, Context, Item
from swaylab.support.errors import SwaylabError
from swaylab.world.world import World


class Goal(Protocol):
    """What is asked of an objective here. `swaylab.Objective` explains it."""

    @property
    def measure(self) -> str | None: ...

    def values(self, outcomes: Outcomes) -> Array: ...


def values_of(objective: Goal, outcomes: Outcomes) -> Array:
    """float[scenarios]: the objective in each, checked."""
    values = np.asarray(objective.values(outcomes), float)
    if values.shape != outcomes.success.shape or not np.isfinite(values).all():
        raise SwaylabError(
            f"The objective {type(objective).__name__} must give one finite value a "
            f"scenario, shape {outcomes.success.shape}; it gave shape {values.shape}."
        )
    return values


class Scenarios(ABC):
    """`count` scenarios: draws of the spread, of who yields, and of uncertain ballots.

    A plan is a list of move numbers, which for seeds are the voters' numbers. Scoring one stores
    no live graphs.
    """

    def __init__(
        self,
        world: World,
        objective: Goal,
        stream: np.random.SeedSequence,
        count: int,
        context: Context,
    ) -> None:
        self.world, self.count = world, count
        self._objective, self._stream, self.context = objective, stream, context
        self._resized: dict[int, Self] = {}

    @cached_property
    @abstractmethod
    def scoring(self) -> Scoring:
        """What plays a plan out. Scenarios of another count in the same world share it."""

    def outcomes(self, seeds: ArrayLike) -> Outcomes:
        """How each scenario ends under this plan."""
        return self.compare([seeds])[0]

    def value(self, seeds: ArrayLike) -> float:
        """The objective, averaged over the scenarios."""
        return float(values_of(self._objective, self.outcomes(seeds)).mean())

    def compare(
        self, plans: Sequence[ArrayLike], protected: Sequence[ArrayLike] | None = None
    ) -> list[Outcomes]:
        """The outcomes of many plans, faster than one by one.

        `protected` gives each plan further protected voters; seeds among them are lost.
        """
        size = 16 * len(plans) * self.count * (6 + self.world.election.before.scores.size)
        what = f"The outcomes of {self.count:,} scenarios"
        self.context.reserve(size, what, "Ask for fewer scenarios.")
        blocks = list(self.blocks(plans, protected))
        if not blocks:
            return []
        whole, stride = joined(blocks), 64 * len(self.keys)
        return [
            self.of_plan(whole[i * stride : i * stride + self.count], plan)
            for i, plan in enumerate(plans)
        ]

    def of_plan(self, outcomes: Outcomes, plan: ArrayLike) -> Outcomes:
        """These outcomes, with the plan that they are of and its cost."""
        world, moves = self.world, np.asarray(plan, int)
        moves = np.append(world.held, moves) if len(world.held) else moves
        cost = float(world.moves.costs[moves].sum()) if world.moves.priced else float(moves.size)
        return Outcomes(*outcomes.columns, plan=moves, cost=cost)

    def chances(self, seeds: ArrayLike) -> Array:
        """float[voters]: the share of the scenarios in which the attacker reaches each voter.

        Under opinion dynamics, it is that in which the plan changes their part in the count.
        """
        return self._shares(seeds, merged=True).messages[0]

    def shares(self, plan: ArrayLike) -> Reached:
        """As `chances`, for each campaign: `warning`, `rival`, and each of the `messages`."""
        return self._shares(plan, merged=False)

    def seats(self, plan: ArrayLike) -> Iterator[Array]:
        """float[scenarios, districts, candidates], a batch at a time. Only with districts.

        Where all scenarios are known to end alike, the first batch stands for the others.
        """
        alike = not self.random or (self.world.fixed_baseline and not np.size(plan))
        batches = self._map(self.scoring.seats, self._apart(plan)[: 1 if alike else None])
        for first, seats in zip(
            range(0, self.count, 64), cycle(batches) if alike else batches, strict=False
        ):
            yield seats[: self.count - first]

    def counts(self, plan: ArrayLike) -> Array:
        """float[scenarios, classes]: the edits that are made in each, by class."""
        return np.concatenate(list(self._blocks(self.scoring.counts, [plan])))[: self.count]

    def totals(self, plans: Sequence[ArrayLike], worth: Array) -> Array:
        """float[plans]: the mean worth of the edits that each makes, given float[classes]."""
        blocks = self._blocks(lambda trials: self.scoring.counts(trials) @ worth, plans)
        totals = np.concatenate(list(blocks)).reshape(len(plans), -1)
        return np.asarray(totals[:, : self.count].mean(axis=1))

    def frames(self, plan: ArrayLike, stops: Sequence[int]) -> Iterator[Array]:
        """uint64[voters]: whom the attacker has reached in `Scoring.frames` of the first batch."""
        for frame in self.scoring.frames(self._apart(plan)[0], stops):
            yield np.bitwise_or.reduce(frame.messages)[0]

    def progress(self, plan: ArrayLike, stops: Sequence[int]) -> Array:
        """float[frames, sides]: the mean voters whom each side holds in `Scoring.frames`."""

        def sizes(trial: Trial) -> list[list[float]]:
            frames = self.scoring.frames(trial, stops)
            sides = ((*frame[:2], np.bitwise_or.reduce(frame.messages)) for frame in frames)
            return [
                [0 if x is None else np.bitwise_count(x).sum() / 64 for x in row] for row in sides
            ]

        return np.asarray(np.mean(list(self._map(sizes, self._apart(plan))), axis=0))

    def standings(self, plans: Sequence[ArrayLike], stops: Sequence[int]) -> Array:
        """float[plans, stops, candidates]: the means of `Scoring.standings`."""
        keys = len(self.keys) if self.random else 1
        trials = [trial for plan in plans for trial in self._apart(plan)[:keys]]
        runs = self.context.map(lambda trial: [*self.scoring.standings(trial, stops)], trials)
        scores = np.reshape(list(runs), (len(plans), keys, len(stops), 64, -1)).swapaxes(1, 2)
        each = scores.reshape(len(plans), len(stops), 64 * keys, -1)
        return np.asarray(each[:, :, : self.count].mean(axis=2))

    @property
    def work(self) -> float:
        """What scoring one plan in one scenario takes, in looks at arcs and tallies, roughly."""
        return self.scoring.work

    @property
    def least_work(self) -> float:
        """The part of `work` that is done however few are reached. It limits the scenarios."""
        return self.scoring.least_work

    def within(self, work: float, most: int) -> int:
        """How many scenarios that `least_work` buys, in whole batches: from 64 to `most`."""
        return min(max(int(work / self.least_work) // 64, 1) * 64, most) if self.random else most

    @property
    def random(self) -> bool:
        """False if the scenarios are known to be all alike. Any number then cost as much as 64."""
        return self.scoring.random

    def share_of(self, successes: Array) -> Estimate:
        """The chance of an event in these scenarios. If they are all alike, it is exact."""
        return share_of(successes) if self.random else Estimate(*[float(successes[0])] * 3)

    def first(self, count: int) -> Self:
        """Only the first `count` of these scenarios."""
        return self.resized(min(count, self.count))

    def resized(self, count: int) -> Self:
        """The first `count` scenarios of the endless sequence that these begin."""
        if count != self.count and count not in self._resized:
            self._resized[count] = self.copy(count)
        return self._resized.get(count, self)

    def copy(self, count: int = 0) -> Self:
        """These scenarios without what was drawn for gains. Both go on with one `scoring`."""
        other = self.on(self.world, count=count)
        vars(other)["scoring"] = self.scoring
        return other

    def on(self, world: World, objective: Goal | None = None, count: int = 0) -> Self:
        """The same draws, in another world."""
        goal, count = objective or self._objective, count or self.count
        return type(self)(world, goal, self._stream, count, self.context)

    @cached_property
    def keys(self) -> Array:
        """uint64[batches]: each stands for 64 scenarios."""
        return self._stream.generate_state(-(-self.count // 64), np.uint64)

    def blocks(
        self,
        plans: Sequence[ArrayLike],
        protected: Sequence[ArrayLike] | None = None,
        label: str | None = None,
        skip: int = 0,
    ) -> Iterator[Outcomes]:
        """Outcomes plan after plan, in whole batches, a block of bounded size at a time.

        The first `skip` batches are left out.
        """
        return self._blocks(self.scoring.outcomes, plans, protected, label, skip)

    def _blocks(
        self,
        score: Callable[[list[Trial]], Answer],
        plans: Sequence[ArrayLike],
        protected: Sequence[ArrayLike] | None = None,
        label: str | None = None,
        skip: int = 0,
    ) -> Iterator[Answer]:
        keys = self.keys
        worlds = [self.world] * len(plans) if protected is None else map(self._guarded, protected)
        trials = list(zip(worlds, map(self._checked, plans), strict=True))
        total = len(trials) * len(keys)
        share = -((skip - total) // self.context.threads) if self.random else total
        step = max(min(self.scoring.batches(len(keys)), share), 1)

        def block(start: int) -> Answer:
            parts, end = [], min(start + step, total)
            while start < end:
                trial, first = divmod(start, len(keys))
                parts.append(Trial(*trials[trial], keys[first : first + end - start]))
                start += len(parts[-1].keys)
            return score(parts)

        for done, answer in enumerate(self._map(block, range(skip, total, step)), 1):
            if label:
                self.context.progress(label, min((skip + done * step) / total, 1))
            yield answer

    def _map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
        # On tiny trials, threads would only take turns at the interpreter's lock.
        tiny = (self.world.size + 64 * self.world.election.width) * len(self.keys) < 2**14
        return map(function, items) if tiny else self.context.map(function, items)

    def _shares(self, plan: ArrayLike, merged: bool) -> Reached:
        trials = self._apart(plan)

        def times(batch: int) -> list[Array | None]:
            warning, rival, messages = self.scoring.reached(trials[batch])
            messages = [np.bitwise_or.reduce(messages)] if merged else messages
            real = np.uint64(2 ** min(self.count - 64 * batch, 64) - 1)
            every = warning, rival, *messages
            return [None if x is None else np.bitwise_count(x[0] & real) for x in every]

        totals: dict[int, Array] = {}
        rounds = range(len(self.keys) if self.random else 1)
        for part in self.context.map(times, rounds):
            for side, counts in enumerate(part):
                if counts is not None:
                    totals.setdefault(side, np.zeros(len(counts)))[:] += counts
        shares = {side: total / min(self.count, 64 * len(rounds)) for side, total in totals.items()}
        return Reached(shares.pop(0, None), shares.pop(1, None), list(shares.values()))

    def _apart(self, plan: ArrayLike) -> list[Trial]:
        """A trial for each batch."""
        moves = self._checked(plan)
        return [Trial(self.world, moves, key) for key in self.keys[:, None]]

    def _checked(self, plan: ArrayLike) -> Array:
        moves = self.world.moves
        return voter_numbers(plan, len(moves), "Voters" if moves.are_seeds else "Moves")

    def _guarded(self, protected: ArrayLike) -> World:
        more = voter_numbers(protected, self.world.network.voters)
        return replace(
            self.world, protected=frozen(np.union1d(self.world.protected, more), np.int32)
        )
