"""Follows messages through the network, and counts the edits that they cause."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from swaylab.election.counting import SeatCount
from swaylab.influence.cascade.gains import estimator
from swaylab.influence.cascade.live import LiveSimulator
from swaylab.influence.cascade.process import ProcessSimulator
from swaylab.influence.cascade.reactions import watcher
from swaylab.influence.cascade.sample import LiveSample
from swaylab.influence.cascade.simulator import MessageSimulator, Spreading
from swaylab.influence.events import events_of
from swaylab.influence.gains import Gains, Query
from swaylab.influence.loop import play
from swaylab.influence.scoring import Reached, Trial
from swaylab.model.coins import SHARING, Coins
from swaylab.model.outcomes import Outcomes
from swaylab.model.process import Process
from swaylab.model.spread import Renumbered, Spread
from swaylab.support.arrays import Array
from swaylab.world.world import NOBODY, World


class _End(NamedTuple):
    """Who holds each campaign, who of them has not forgotten it, and `Outcomes.detected`."""

    holders: Reached
    mindful: Reached
    detected: Array | None


class Cascades:
    """The `Scoring` where a message travels."""

    random = True

    def __init__(self, world: World) -> None:
        self._world, self._election = world, world.election
        self._baselines: dict[tuple[object, int], Array] = {}
        self._renumbered = world.spread if isinstance(world.spread, Renumbered) else None

    @cached_property
    def work(self) -> float:
        world, election, whole = self._world, self._election, self._simulator.whole
        slowness = whole.slowness if whole else max(world.spread.slowness, 6)
        work = world.size / 16 * election.edits.messages * slowness + election.work
        # A reaction runs in Python, and the contest stops for it after every step.
        return work + len(world.reactions) * (world.steps or 8) * (world.network.voters / 4 + 2000)

    @property
    def least_work(self) -> float:
        return self._election.work

    def batches(self, each: int) -> int:
        network, election = self._world.network, self._election
        size = network.voters + network.arcs // 8 + election.edits.size + 64 * election.width
        return min(2**19 // size, 64)

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes:
        from swaylab.engine import cascades

        played = list(self._ends(trials))
        counts, persuaded = self._counted(played, trials)
        ends = self._election.outcomes(counts, np.concatenate([trial.keys for trial in trials]))
        sizes = [cascades.sizes(reduce(or_, end.holders.messages)) for end in played]
        known: dict[str, Any] = {"reached": np.concatenate(sizes)}
        if self._world.reactions:
            known["detected"] = np.concatenate([np.asarray(end.detected) for end in played])
        if persuaded is not None:
            known["persuaded"] = persuaded
        if not self._world.fixed_baseline and self._election.count.has_scores:
            baselines = [x for trial in trials for x in self._baseline(trial.world, trial.keys)]
            known["gain"] = ends.margin - np.concatenate(baselines)
        return replace(ends, **known)

    def counts(self, trials: Sequence[Trial]) -> Array:
        return self._counted(list(self._ends(trials)), trials)[0]

    def seats(self, trial: Trial) -> Array:
        count = self._election.count
        assert isinstance(count, SeatCount)
        tallies = self._election.tallies(self.counts([trial]))
        return count.seats(tallies, self._election.draws.priority(len(tallies), trial.keys))

    def reached(self, trial: Trial) -> Reached:
        return Reached.joined([end.holders for end in self._ends([trial])])

    def frames(self, trial: Trial, stops: Sequence[int]) -> Iterator[Reached]:
        for state in self._played(trial, stops) if self._world.spread.stepwise else ():
            yield self._numbered(self._simulator.holders(state))

    def standings(self, trial: Trial, stops: Sequence[int]) -> Iterator[Array]:
        return iter(())

    def gains(self, sample: LiveSample, query: Query, room: float) -> Gains:
        return estimator(sample, query, room)

    def _ends(self, trials: Sequence[Trial]) -> Iterator[_End]:
        simulator = self._simulator
        if self._world.reactions:  # one sees a batch at a time
            trials = [trial._replace(keys=key) for trial in trials for key in trial.keys[:, None]]
        for state in (next(self._played(trial)) for trial in trials):
            mindful = simulator.mindful(state, holders := simulator.holders(state))
            own = self._numbered(holders)
            yield _End(own, own if mindful is holders else self._numbered(mindful), state.detected)

    def _played(self, trial: Trial, stops: Sequence[int] = ()) -> Iterator[Spreading]:
        events, true = events_of(trial.world, trial.plan), self._renumbered
        if true:
            events = [
                event._replace(
                    items=(true.arcs if event.effect == "cut" else true.order)[event.items]
                )
                for event in events
            ]
        watchers = [
            watcher(react, self._simulator, trial.keys[0], number)
            for number, react in enumerate(self._world.reactions)
        ]
        return play(self._simulator, Spreading(trial.keys), events, stops, watchers)

    def _numbered(self, reached: Reached) -> Reached:
        """From the simulator's numbers of the voters to the world's."""
        if not (true := self._renumbered):
            return reached
        warning, rival = (None if x is None else x.take(true.order, 1) for x in reached[:2])
        return Reached(warning, rival, [x.take(true.order, 1) for x in reached.messages])

    @cached_property
    def _simulator(self) -> MessageSimulator:
        world, true, sharers = self._world, self._renumbered, self._world.sharers
        law, network = (true.law, true.network) if true else (world.spread, world.network)
        if true and sharers and world.sharing.ndim:
            sharers = Coins(world.sharing[np.argsort(true.order)], salt=SHARING)
        if isinstance(law, Process):
            weights = world.weights[np.argsort(true.arcs)] if true else world.weights
            return ProcessSimulator(world, network, sharers, law, weights)
        assert isinstance(law, Spread)
        if law.live:
            return LiveSimulator(world, network, sharers, law.live)
        return MessageSimulator(world, network, sharers, law)

    def _counted(self, ends: Sequence[_End], trials: Sequence[Trial]) -> tuple[Array, Array | None]:
        """`Classes.counted`, for all the trials at once."""
        election = self._election
        parts = [election.layered(None, x.mindful.rival, x.mindful.messages) for x in ends]
        if len(parts) == 1:
            return election.edits.counted(parts[0], trials[0].keys)
        layers = [None if x[0] is None else np.concatenate(x) for x in zip(*parts, strict=True)]
        return election.edits.counted(layers, np.concatenate([trial.keys for trial in trials]))

    def _baseline(self, world: World, keys: Array) -> list[Array]:
        """float[64] for each key: the empty plan's margins."""
        names = [(world.others, key) for key in keys.tolist()]
        if not all(name in self._baselines for name in names):
            margins = world.election.outcomes(
                self.counts([Trial(world, NOBODY, keys)]), keys
            ).margin
            self._baselines.update(zip(names, margins.reshape(-1, 64), strict=True))
        return [self._baselines[name] for name in names]
