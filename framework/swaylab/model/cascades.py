"""Follows messages through the network, and counts the edits that they cause."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swaylab.model.counting import SeatCount
from swaylab.model.outcomes import Outcomes
from swaylab.model.world import Reached, World
from swaylab.support.arrays import Array, frozen

_EMPTY = frozen((), np.int32)


class Job(NamedTuple):
    """A plan in the scenarios of some keys. The worlds of jobs differ only in who is protected."""

    world: World
    plan: Array
    keys: Array


class Cascades:
    """How plans fare where a message travels. Answers have a row for each scenario of the jobs."""

    random = True

    def __init__(self, world: World) -> None:
        self._world, self._election = world, world.election
        self._baselines: dict[tuple[bytes, int], Array] = {}

    @cached_property
    def work(self) -> float:
        """See `Scenarios.work`."""
        world, election = self._world, self._election
        slowness = world.spread.slowness if world.moves.sure and not world.timed else 6
        return world.size / 16 * election.edits.messages * slowness + 3 * election.width

    def batches(self, each: int) -> int:
        """How many are best scored at once, where a plan has `each`."""
        network, election = self._world.network, self._election
        size = network.voters + network.arcs // 8 + election.edits.size + 64 * election.width
        return min(2**19 // size, 64)

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        counts, persuaded = _counted(jobs)
        ends = self._election.outcomes(counts)
        if persuaded is not None:
            ends = replace(ends, persuaded=persuaded)
        if self._world.fixed_baseline or not self._election.count.has_scores:
            return ends
        baselines = [margins for job in jobs for margins in self._baseline(job.world, job.keys)]
        return replace(ends, gain=ends.margin - np.concatenate(baselines))

    def counts(self, jobs: Sequence[Job]) -> Array:
        return _counted(jobs)[0]

    def seats(self, job: Job) -> Array:
        count = self._election.count
        assert isinstance(count, SeatCount)
        return count.seats(self._election.tallies(self.counts([job])))

    def reached(self, job: Job) -> Reached:
        return job.world.reach(job.plan, job.keys)

    def _baseline(self, world: World, keys: Array) -> list[Array]:
        """float[64] for each key: the empty plan's margins."""
        names = [(world.protected.tobytes(), key) for key in keys.tolist()]
        if not all(name in self._baselines for name in names):
            margins = world.election.outcomes(self.counts([Job(world, _EMPTY, keys)])).margin
            self._baselines.update(zip(names, margins.reshape(-1, 64), strict=True))
        return [self._baselines[name] for name in names]


def _counted(jobs: Sequence[Job]) -> tuple[Array, Array | None]:
    """As `Classes.counted`, for all the jobs at once."""
    election = jobs[0].world.election
    reached = (job.world.reach(job.plan, job.keys) for job in jobs)
    by_job = [election.layered(None, own.rival, own.messages) for own in reached]
    layers = [None if x[0] is None else np.concatenate(x) for x in zip(*by_job, strict=True)]
    return election.edits.counted(layers, np.concatenate([job.keys for job in jobs]))
