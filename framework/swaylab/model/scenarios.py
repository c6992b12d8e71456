"""A fixed set of scenarios, on which any plan can be scored."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.counting import SeatCount
from swaylab.model.outcomes import Outcomes, joined
from swaylab.model.world import Reached, World
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.context import Answer, Context, Item
from swaylab.support.errors import SwaylabError

_EMPTY = frozen((), np.int32)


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


class Scenarios:
    """`count` scenarios: draws of the spread, of who yields, and of uncertain ballots.

    A plan is a list of move numbers, which for seeds are the voters' numbers. Scoring one stores
    nothing.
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
        self._baselines: dict[tuple[bytes, int], Array] = {}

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
        return [whole[i * stride : i * stride + self.count] for i in range(len(plans))]

    def chances(self, seeds: ArrayLike) -> Array:
        """float[voters]: the share of the scenarios in which the attacker reaches each voter."""
        return self._shares(seeds, merged=True).messages[0]

    def shares(self, plan: ArrayLike) -> Reached:
        """As `chances`, for each campaign: `warning`, `rival`, and each of the `messages`."""
        return self._shares(plan, merged=False)

    def takers(self, plan: ArrayLike) -> Array:
        """int[scenarios, districts]: each district's sole winner, or -1. Only with districts."""
        election, moves = self.world.election, self._checked(plan)
        count = election.count
        assert isinstance(count, SeatCount)

        def batch(key: Array) -> Array:
            return count.takers(election.tallies(_counted(self.world, moves, key)[0]))

        return np.concatenate(list(self.context.map(batch, self.keys[:, None])))[: self.count]

    def counts(self, plan: ArrayLike) -> Array:
        """float[scenarios, classes]: the edits that are made in each, by class."""
        moves = self._checked(plan)

        def batch(key: Array) -> Array:
            return _counted(self.world, moves, key)[0]

        return np.concatenate(list(self._map(batch, self.keys[:, None])))[: self.count]

    @cached_property
    def work(self) -> float:
        """What scoring one plan in one scenario takes, in looks at arcs and tallies, roughly."""
        world, election = self.world, self.world.election
        slowness = world.spread.slowness if world.moves.sure and not world.timed else 6
        return world.size / 16 * election.edits.messages * slowness + 3 * election.width

    def first(self, count: int) -> Self:
        """Only the first `count` of these scenarios."""
        return self.resized(min(count, self.count))

    def resized(self, count: int) -> Self:
        """The first `count` scenarios of the endless sequence that these begin."""
        if count != self.count and count not in self._resized:
            self._resized[count] = self.on(self.world, count=count)
            self._resized[count]._baselines = self._baselines
        return self._resized.get(count, self)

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
        keys, network, election = self.keys, self.world.network, self.world.election
        worlds = [self.world] * len(plans) if protected is None else map(self._guarded, protected)
        jobs = list(zip(worlds, map(self._checked, plans), strict=True))
        total = len(jobs) * len(keys)
        size = network.voters + network.arcs // 8 + election.edits.size + 64 * election.width
        step = max(min(2**19 // size, 64, -((skip - total) // self.context.threads)), 1)

        def block(start: int) -> Outcomes:
            parts, end = [], min(start + step, total)
            while start < end:
                job, first = divmod(start, len(keys))
                (world, plan), own = jobs[job], keys[first : first + end - start]
                parts.append((*_counted(world, plan, own), self._baseline(world, own)))
                start += len(own)
            counts, persuaded, baselines = zip(*parts, strict=True)
            ends = election.outcomes(np.concatenate(counts))
            if persuaded[0] is not None:
                ends = replace(ends, persuaded=np.concatenate(persuaded))
            if baselines[0] is not None:
                ends = replace(ends, gain=ends.margin - np.concatenate(baselines))
            return ends

        for done, outcomes in enumerate(self._map(block, range(skip, total, step)), 1):
            if label:
                self.context.progress(label, min((skip + done * step) / total, 1))
            yield outcomes

    def _map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
        # On tiny jobs, threads would only take turns at the interpreter's lock.
        tiny = (self.world.size + 64 * self.world.election.width) * len(self.keys) < 2**14
        return map(function, items) if tiny else self.context.map(function, items)

    def _baseline(self, world: World, keys: Array) -> Array | None:
        """The empty plan's margin in each scenario, unless it is that before any campaign."""
        if world.fixed_baseline or not world.election.count.has_scores:
            return None
        names = [(world.protected.tobytes(), key) for key in keys.tolist()]
        if not all(name in self._baselines for name in names):
            margins = world.election.outcomes(_counted(world, _EMPTY, keys)[0]).margin
            self._baselines.update(zip(names, margins.reshape(-1, 64), strict=True))
        return np.concatenate([self._baselines[name] for name in names])

    def _shares(self, plan: ArrayLike, merged: bool) -> Reached:
        moves = self._checked(plan)

        def times(batch: int) -> list[Array | None]:
            warning, rival, messages = self.world.reach(moves, self.keys[batch : batch + 1])
            messages = [np.bitwise_or.reduce(messages)] if merged else messages
            real = np.uint64(2 ** min(self.count - 64 * batch, 64) - 1)
            every = warning, rival, *messages
            return [None if x is None else np.bitwise_count(x[0] & real) for x in every]

        totals: dict[int, Array] = {}
        for part in self.context.map(times, range(len(self.keys))):
            for side, counts in enumerate(part):
                if counts is not None:
                    totals.setdefault(side, np.zeros(len(counts)))[:] += counts
        shares = {side: total / self.count for side, total in totals.items()}
        return Reached(shares.pop(0, None), shares.pop(1, None), list(shares.values()))

    def _checked(self, plan: ArrayLike) -> Array:
        moves = self.world.moves
        return voter_numbers(plan, len(moves), "Voters" if moves.are_seeds else "Moves")

    def _guarded(self, protected: ArrayLike) -> World:
        more = voter_numbers(protected, self.world.network.voters)
        return replace(
            self.world, protected=frozen(np.union1d(self.world.protected, more), np.int32)
        )


def _counted(world: World, plan: Array, keys: Array) -> tuple[Array, Array | None]:
    _, rival, messages = world.reach(plan, keys)
    return world.election.edits.counted(world.election.layered(None, rival, messages), keys)
