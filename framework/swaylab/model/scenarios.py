"""A fixed set of scenarios, on which any plan can be scored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.counting import SeatCount
from swaylab.model.live import LiveGraphs
from swaylab.model.outcomes import Outcomes, joined
from swaylab.model.promises import promises
from swaylab.model.stage import Reached, Stage
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.context import Context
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
    nothing. What is drawn on demand, the live graphs above all, lives as long as this object.
    """

    def __init__(
        self,
        stage: Stage,
        objective: Goal,
        stream: np.random.SeedSequence,
        count: int,
        context: Context,
    ) -> None:
        self.stage, self.count = stage, count
        self._objective, self._stream, self.context = objective, stream, context
        self._resized: dict[int, Scenarios] = {}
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
        size = 16 * len(plans) * self.count * (6 + self.stage.election.before.scores.size)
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
        election, moves = self.stage.election, self._checked(plan)
        count = election.count
        assert isinstance(count, SeatCount)

        def batch(key: Array) -> Array:
            return count.takers(election.tallies(_counted(self.stage, moves, key)[0]))

        return np.concatenate(list(self.context.map(batch, self.keys[:, None])))[: self.count]

    def promises(self, plan: ArrayLike, values: ArrayLike, among: ArrayLike) -> Array:
        """float[among]: an estimate of the worth that each of these moves would add to the plan.

        `values` is the worth of an edit of each class. It needs live arcs, but takes any lever.
        """
        plan, among, worth = self._checked(plan), self._checked(among), np.asarray(values, float)
        return promises(self.stage, plan, worth, among, self.keys, self.context)

    def first(self, count: int) -> Scenarios:
        """Only the first `count` of these scenarios."""
        return self.resized(min(count, self.count))

    def resized(self, count: int) -> Scenarios:
        """The first `count` scenarios of the endless sequence that these begin."""
        if count != self.count and count not in self._resized:
            self._resized[count] = self.on(self.stage, count=count)
            self._resized[count]._baselines = self._baselines
        return self._resized.get(count, self)

    def on(self, stage: Stage, objective: Goal | None = None, count: int = 0) -> Scenarios:
        """The same draws, on another stage."""
        goal, count = objective or self._objective, count or self.count
        return Scenarios(stage, goal, self._stream, count, self.context)

    @cached_property
    def live(self) -> LiveGraphs:
        """The live graphs, drawn on first use. Only where the problem has a `course`."""
        return LiveGraphs(self.stage, self.keys, self.count, self.context)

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
        keys, network, election = self.keys, self.stage.network, self.stage.election
        stages = [self.stage] * len(plans) if protected is None else map(self._guarded, protected)
        jobs = list(zip(stages, map(self._checked, plans), strict=True))
        total = len(jobs) * len(keys)
        size = network.voters + network.arcs // 8 + election.edits.size + 64 * election.width
        step = max(min(2**19 // size, 64, -((skip - total) // self.context.threads)), 1)

        def block(start: int) -> Outcomes:
            parts, end = [], min(start + step, total)
            while start < end:
                job, first = divmod(start, len(keys))
                (stage, plan), own = jobs[job], keys[first : first + end - start]
                parts.append((*_counted(stage, plan, own), self._baseline(stage, own)))
                start += len(own)
            counts, persuaded, baselines = zip(*parts, strict=True)
            ends = election.outcomes(np.concatenate(counts))
            if persuaded[0] is not None:
                ends = replace(ends, persuaded=np.concatenate(persuaded))
            if baselines[0] is not None:
                ends = replace(ends, gain=ends.margin - np.concatenate(baselines))
            return ends

        # On tiny jobs, threads would only take turns at the interpreter's lock.
        tiny = (network.voters + network.arcs + 64 * election.width) * len(keys) < 2**14
        spread = map if tiny else self.context.map
        for done, outcomes in enumerate(spread(block, range(skip, total, step)), 1):
            if label:
                self.context.progress(label, min((skip + done * step) / total, 1))
            yield outcomes

    def _baseline(self, stage: Stage, keys: Array) -> Array | None:
        """The empty plan's margin in each scenario, unless it is that before any campaign."""
        if stage.settled or not stage.election.count.has_scores:
            return None
        names = [(stage.protected.tobytes(), key) for key in keys.tolist()]
        if not all(name in self._baselines for name in names):
            margins = stage.election.outcomes(_counted(stage, _EMPTY, keys)[0]).margin
            self._baselines.update(zip(names, margins.reshape(-1, 64), strict=True))
        return np.concatenate([self._baselines[name] for name in names])

    def _shares(self, plan: ArrayLike, merged: bool) -> Reached:
        moves = self._checked(plan)

        def times(batch: int) -> list[Array | None]:
            warning, rival, messages = self.stage.reach(moves, self.keys[batch : batch + 1])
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
        moves = self.stage.moves
        return voter_numbers(plan, len(moves), "Voters" if moves.are_seeds else "Moves")

    def _guarded(self, protected: ArrayLike) -> Stage:
        more = voter_numbers(protected, self.stage.network.voters)
        return replace(
            self.stage, protected=frozen(np.union1d(self.stage.protected, more), np.int32)
        )


def _counted(stage: Stage, plan: Array, keys: Array) -> tuple[Array, Array | None]:
    _, rival, messages = stage.reach(plan, keys)
    return stage.election.edits.counted(stage.election.layered(None, rival, messages), keys)
