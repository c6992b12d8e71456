"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.course import Course
from swaylab.model.election import Election, Outcomes, joined
from swaylab.model.live import LiveGraphs
from swaylab.model.network import Network
from swaylab.model.reverse import ReverseSets
from swaylab.model.spread import LiveArcs, Spread
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from swaylab.plugin.interfaces import Objective

Status = Literal["optimal", "time_limit", "interrupted", "heuristic"]


@dataclass(frozen=True, eq=False)
class Plan:
    """The seeds, as voter numbers, and what the solver can say for them."""

    seeds: Sequence[int] | Array
    _: KW_ONLY
    status: Status = "heuristic"
    bound: float | None = None
    """A proven upper bound on any plan's value on the sample."""
    guarantee: Mapping[str, Any] | None = None
    """Any other certificate: `text` says it in words, and further keys hold its numbers."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A fixed set of `count` scenarios, on which any plan can be scored. Scoring stores nothing."""

    _problem: Problem
    _stream: np.random.SeedSequence
    count: int

    def outcomes(self, seeds: ArrayLike) -> Outcomes:
        """How each scenario ends with these seeds."""
        return self.compare([seeds])[0]

    def value(self, seeds: ArrayLike) -> float:
        """The objective, averaged over the scenarios."""
        return self._problem.value(self.outcomes(seeds))

    def compare(
        self, plans: Sequence[ArrayLike], protected: Sequence[ArrayLike] | None = None
    ) -> list[Outcomes]:
        """The outcomes of many seed sets, faster than one by one.

        `protected` gives each plan further protected voters; seeds among them are lost.
        """
        size = 16 * len(plans) * self.count * (6 + self._problem.election.before.scores.size)
        what = f"The outcomes of {self.count:,} scenarios"
        self._problem._context.reserve(size, what, "Ask for fewer scenarios.")
        blocks = list(self._blocks(plans, protected))
        if not blocks:
            return []
        whole, stride = joined(blocks), 64 * len(self._keys)
        return [whole[i * stride : i * stride + self.count] for i in range(len(plans))]

    def chances(self, seeds: ArrayLike) -> Array:
        """float[voters]: the share of the scenarios in which each voter is reached."""
        voters, closed = self._checked(seeds, ())

        def times(batch: int) -> Any:
            words = self._reach(voters, closed, self._keys[batch : batch + 1])[0]
            return np.bitwise_count(words & np.uint64(2 ** min(self.count - 64 * batch, 64) - 1))

        total = np.zeros(self._problem.network.voters)
        for part in self._problem._context.map(times, range(len(self._keys))):
            total += part
        return total / self.count

    def first(self, count: int) -> Scenarios:
        """Only the first `count` of these scenarios."""
        return self if count >= self.count else replace(self, count=count)

    @property
    def live(self) -> LiveGraphs:
        """The live graphs, drawn on first use. Only for a problem with `live_arcs`."""
        problem = self._problem
        if problem.live_arcs is None:
            raise SwaylabError("This diffusion has no live graphs; it can only be simulated.")
        name = self._stream.spawn_key, self.count
        if name not in problem._drawn:
            problem._drawn[name] = LiveGraphs(
                problem.network,
                problem.live_arcs,
                problem.election,
                problem.protected,
                self._keys,
                self.count,
                problem._context,
            )
        return problem._drawn[name]

    @cached_property
    def _keys(self) -> Array:
        return self._stream.generate_state(-(-self.count // 64), np.uint64)

    def _checked(self, seeds: ArrayLike, protected: ArrayLike) -> tuple[Array, Array]:
        count, closed = self._problem.network.voters, self._problem.protected
        voters = voter_numbers(seeds, count)
        if np.size(protected):
            closed = frozen(np.union1d(closed, voter_numbers(protected, count)), np.int32)
        return frozen(voters[~np.isin(voters, closed)], np.int32) if len(closed) else voters, closed

    def _reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        problem = self._problem
        shape = len(keys), problem.network.voters
        try:
            words = np.ascontiguousarray(problem._spread.reach(seeds, protected, keys))
            if words.dtype != np.uint64 or words.shape != shape:
                raise SwaylabError(f"it gave {words.dtype}{words.shape}, not uint64{shape}")
            if len(protected) and words[:, protected].any():
                raise SwaylabError("it reached a protected voter")
        except SwaylabError as error:
            raise SwaylabError(f"The diffusion {problem._diffusion} failed: {error}.") from None
        return words

    def _blocks(
        self,
        plans: Sequence[ArrayLike],
        protected: Sequence[ArrayLike] | None = None,
        label: str | None = None,
    ) -> Iterator[Outcomes]:
        """Outcomes plan after plan, in whole batches, a block of bounded size at a time."""
        from swaylab.engine import cascades

        problem, keys = self._problem, self._keys
        election, context = problem.election, problem._context
        closed = [()] * len(plans) if protected is None else protected
        jobs = [self._checked(*pair) for pair in zip(plans, closed, strict=True)]
        total = len(jobs) * len(keys)
        size = problem.network.voters + problem.network.arcs // 8 + 64 * election.width
        step = max(min(2**19 // size, 64, -(-total // context.threads)), 1)

        def block(start: int) -> Outcomes:
            counts, end = [], min(start + step, total)
            while start < end:
                job, first = divmod(start, len(keys))
                words = self._reach(*jobs[job], keys[first : first + end - start])
                counts.append(cascades.count(words, election.classes, election.kinds))
                start += len(words)
            return election.outcomes(np.concatenate(counts))

        for done, outcomes in enumerate(context.map(block, range(0, total, step)), 1):
            if label:
                context.progress(label, min(done * step / total, 1))
            yield outcomes


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Pick at most `budget` of the `eligible` voters, to maximize the objective.

    Plan on `sample`, and choose among plans on `validation`. The holdout is out of reach.
    """

    network: Network
    weights: Array
    election: Election
    objective: Objective
    budget: int
    protected: Array
    starts: tuple[Array, ...] = ()
    """Plans that did well on a like problem, perhaps with another budget. A hint only."""
    _spread: Spread
    _diffusion: str
    _streams: tuple[np.random.SeedSequence, np.random.SeedSequence]
    _scenarios: int
    _context: Context
    _drawn: dict[object, LiveGraphs]

    @property
    def sample(self) -> Scenarios:
        return Scenarios(self, self._streams[0], self._scenarios)

    @property
    def validation(self) -> Scenarios:
        return Scenarios(self, self._streams[1], self._scenarios)

    @property
    def live_arcs(self) -> LiveArcs | None:
        """The law of the live graphs, or None if the diffusion can only be simulated."""
        return self._spread if isinstance(self._spread, LiveArcs) else None

    @cached_property
    def eligible(self) -> Array:
        """The voters who may be seeds."""
        return frozen(np.delete(np.arange(self.network.voters), self.protected), np.int64)

    def reverse_sets(self, importance: ArrayLike, rng: np.random.Generator) -> ReverseSets:
        """An empty sample of reverse sets, with roots in proportion to float[voters]."""
        if self.live_arcs is None:
            raise SwaylabError("This diffusion has no live graphs; it can only be simulated.")
        eligible = np.isin(np.arange(self.network.voters), self.protected, invert=True)
        course = Course(arcs=self.live_arcs, eligible=eligible, closed=self.protected)
        return ReverseSets(course, importance, rng, self._context)

    def values(self, outcomes: Outcomes) -> Array:
        """float[scenarios]: the objective in each."""
        values = np.asarray(self.objective.values(outcomes), float)
        if values.shape != outcomes.success.shape or not np.isfinite(values).all():
            raise SwaylabError(
                f"The objective {type(self.objective).__name__} must give one finite value a "
                f"scenario, shape {outcomes.success.shape}; it gave shape {values.shape}."
            )
        return values

    def value(self, outcomes: Outcomes) -> float:
        """The objective's mean."""
        return float(self.values(outcomes).mean())

    def changed(
        self,
        *,
        budget: int | None = None,
        scenarios: int | None = None,
        protected: ArrayLike | None = None,
        starts: Sequence[ArrayLike] | None = None,
    ) -> Problem:
        """The same election on the same random draws, with these differences."""
        closed = self.protected
        if protected is not None:
            closed = voter_numbers(np.unique(protected), self.network.voters)
        budget = self.budget if budget is None else budget
        return replace(
            self,
            budget=min(budget, self.network.voters - len(closed)),
            protected=closed,
            starts=self.starts if starts is None else tuple(frozen(s, np.int64) for s in starts),
            _scenarios=self._scenarios if scenarios is None else scenarios,
            _drawn=self._drawn if np.array_equal(closed, self.protected) else {},
        )
