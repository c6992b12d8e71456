"""Plays plans under opinion dynamics, and counts the ballots that voters end with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from swaylab.election.by_tally import BallotTable
from swaylab.election.counting import SeatCount
from swaylab.influence.dynamics.gains import OpinionGains
from swaylab.influence.dynamics.simulator import OpinionSimulator, Talk
from swaylab.influence.events import events_of
from swaylab.influence.gains import Gains, Query
from swaylab.influence.loop import play
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Reached, Trial
from swaylab.model.events import Event
from swaylab.model.outcomes import Outcomes, joined
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import Unsuited
from swaylab.world.world import NOBODY, World

_LANES = frozen(range(64), int)
_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)
_CALL = 3e5  # the work that one run takes in Python


class Ends(NamedTuple):
    """Each voter's final ballot, int[voters, lanes], as a row of the table."""

    table: BallotTable
    ballots: Array
    changed: Array
    """uint64[voters], if asked for: where their part in the count is not the empty plan's."""


class Run(NamedTuple):
    """One run of the dynamics, and the lane of its `ends` for each scenario that it stands for."""

    world: World
    key: np.uint64
    ends: Ends
    lanes: Array


class Opinions:
    """The `Scoring` under opinion dynamics.

    A run without chance needs one lane, so up to 64 such plans share a run.
    """

    most_work = 6e9  # as each scenario visits every arc in every round

    def __init__(self, world: World) -> None:
        self.simulator, self._world = OpinionSimulator(world), world
        self._law, self._election = self.simulator.initial.law, self.simulator.initial.election
        self._usuals: dict[tuple[bytes, int], Outcomes] = {}

    @cached_property
    def random(self) -> bool:
        events = events_of(self._world, self._world.eligible)
        return not self.simulator.is_sure([x for x in events if x.effect not in ("cut", "silence")])

    @cached_property
    def work(self) -> float:
        world, law = self._world, self._law
        rounds = 3 * law.dynamics.slowness * law.steps * world.size
        places = 1 if law.dynamics.copies else self._election.count.candidates  # to be looked up
        run = rounds + 400 * world.network.voters * places + 192 * world.election.width + _CALL
        if world.moves.rewire:
            return (run / (1 if self.random else 8) + 40 * world.size + 2 * _CALL) / 64
        return run / 64 if self.random else (run / 64 + _CALL / 30) / 64

    def batches(self, each: int) -> int:
        if self.random:
            return max(min(int(2**18 / self.work), 64), 1)
        return each * (8 if self._world.moves.rewire else 64)

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes:
        if not any(len(trial.plan) for trial in trials):
            parts = [self._usual(trial.world, key) for trial in trials for key in trial.keys]
            return joined([part[_LANES % len(part.margin)] for part in parts])
        # Runs that end on the same table are counted together.
        by_table = groupby(self._runs(trials, paired=True), lambda run: run.ends.table)
        return joined([self._outcomes(table, runs) for table, runs in by_table])

    def counts(self, trials: Sequence[Trial]) -> Array:
        classed, runs = self._election.classed, self._runs(trials)
        return np.concatenate([classed(x.ends.ballots, x.ends.table)[x.lanes] for x in runs])

    def seats(self, trial: Trial) -> Array:
        *_, ends, lanes = next(self._runs([trial]))
        assert isinstance(ends.table.count, SeatCount)
        return np.asarray(ends.table.count.seats(self._tallied(ends))[lanes])

    def reached(self, trial: Trial) -> Reached:
        """No message travels, so these are the voters whose part in the count the plan changes."""
        ends = next(self._runs([trial], paired=True)).ends
        words = ends.changed if ends.ballots.shape[1] == 64 else -ends.changed  # bit 0 to all
        return Reached(None, None, [words[None]])

    def frames(self, trial: Trial, stops: Sequence[int]) -> Iterator[Reached]:
        return iter(())

    def standings(self, trial: Trial, stops: Sequence[int]) -> Iterator[Array]:
        """Under a rule without scores, they are first preferences."""
        from scipy import sparse

        events = events_of(trial.world, trial.plan)
        plans = [_made(trial.world, trial.plan)] * (1 if self.simulator.is_sure(events) else 64)
        for table, ballots, _ in self._played(events, plans, trial.keys[0], stops=stops):
            if table.count.has_scores:
                scores = table.count.scores(self._election.tallied(ballots, table.tally))
            else:
                candidates = np.arange(table.rankings.shape[1])
                firsts = sparse.csr_array(table.rankings[:, :1] == candidates, dtype=float)
                votes = self._election.tallied(ballots, firsts)
                scores = votes.reshape(len(votes), -1, len(candidates)).sum(axis=1)
            yield scores[_LANES % len(scores)]

    def gains(self, sample: Scenarios, query: Query, room: float) -> Gains:
        if query.cap is not None:
            raise Unsuited(self._world.why_no_coverage)
        return OpinionGains(sample, self.simulator.initial, query, room)

    def _outcomes(self, table: BallotTable, runs: Iterable[Run]) -> Outcomes:
        from swaylab.engine import cascades, lotteries

        votes, parts, done = np.array(self._election.votes), [], 0
        for world, key, ends, lanes in runs:
            tallies, usual = self._tallied(ends), self._usual(world, key).margin
            persuaded = reached = cascades.sizes(ends.changed[None])[: len(tallies)]
            if self._election.edits.weighted:
                everyone = np.zeros(len(votes), np.int32)
                persuaded = lotteries.weigh(ends.changed[None], everyone, 1, votes)[
                    : len(tallies), 0
                ]
            parts.append((tallies, persuaded, reached, done + lanes, usual[lanes % len(usual)]))
            done += len(tallies)
        tallies, persuaded, reached, lanes, usual = map(np.concatenate, zip(*parts, strict=True))
        own = self._election.read(table.count, tallies, persuaded)[lanes]
        return replace(own, gain=own.margin - usual, reached=reached[lanes])

    def _runs(self, trials: Sequence[Trial], *, paired: bool = False) -> Iterator[Run]:
        """If `paired`, their ends tell who ends otherwise than under the empty plan."""

        def sharing(trial: Trial) -> tuple[World, object] | None:
            """The same for trials without chance that can share a run; None for any other."""
            world, simulator = trial.world, self.simulator
            if self.random and not (
                self._has_one_end(world) and simulator.is_sure(events_of(world, trial.plan))
            ):
                return None
            rewires = world.moves.rewire and len(trial.plan)
            return world, object() if rewires else None

        def run(world: World, events: list[Event], plans: list[Array], key: np.uint64) -> Ends:
            usual = self._baseline(world, key) if paired else None
            return next(self._played(events, plans, key, usual))

        for shared, alike in groupby(trials, sharing):
            group = list(alike)
            for world, plan, keys in () if shared else group:
                events, plans = events_of(world, plan), [_made(world, plan)] * 64
                yield from (Run(world, key, run(world, events, plans, key), _LANES) for key in keys)
            for first in range(0, len(group) if shared else 0, 64):
                (world, *_), own, batches = zip(*group[first : first + 64], strict=True)
                bits = _BITS[: len(own)].repeat(list(map(len, own)))
                events, key = events_of(world, np.concatenate(own), bits), batches[0][0]
                lanes = np.arange(len(own)).repeat([64 * len(some) for some in batches])
                yield Run(
                    world, key, run(world, events, [_made(world, x) for x in own], key), lanes
                )

    def _played(
        self,
        events: Sequence[Event],
        plans: Sequence[Array],
        key: np.uint64,
        usual: Ends | None = None,
        stops: Sequence[int] = (),
    ) -> Iterator[Ends]:
        """The table goes on from that of `usual`."""
        from swaylab.engine.opinions import differing

        before = Talk(key, plans, usual.table if usual else self._election.table)
        for state in play(self.simulator, before, events, stops):
            assert state.ballots is not None
            changed = (
                differing(state.ballots, usual.ballots, state.table.kinds) if usual else NOBODY
            )
            yield Ends(state.table, state.ballots, changed)

    def _baseline(self, world: World, key: np.uint64) -> Ends:
        """How the empty plan ends, in one lane if that is always the same."""

        def run() -> Ends:
            plans = [world.held] * (1 if self._has_one_end(world) else 64)
            ends = next(self._played(events_of(world, NOBODY), plans, key))
            own = self._election.read(ends.table.count, self._tallied(ends), np.zeros(len(plans)))
            self._usuals[self._name(world, key)] = replace(own, gain=0 * own.margin)
            return ends

        return self.simulator.once(("baseline", *self._name(world, key)), run)

    def _usual(self, world: World, key: np.uint64) -> Outcomes:
        if (name := self._name(world, key)) not in self._usuals:
            self._baseline(world, key)
        return self._usuals[name]

    def _name(self, world: World, key: np.uint64) -> tuple[bytes, int]:
        return world.protected.tobytes(), 0 if self._has_one_end(world) else int(key)

    def _tallied(self, ends: Ends) -> Array:
        return self._election.tallied(ends.ballots, ends.table.tally)

    def _has_one_end(self, world: World) -> bool:
        name = "sure", world.protected.tobytes()
        return self.simulator.once(name, lambda: self.simulator.is_sure(events_of(world, NOBODY)))


def _made(world: World, plan: Array) -> Array:
    return np.append(world.held, plan) if len(world.held) else plan
