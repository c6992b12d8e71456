"""Plays plans under opinion dynamics, and counts the ballots that voters end with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from swaylab.election.by_tally import BallotTable
from swaylab.election.counting import SeatCount
from swaylab.influence.dynamics.gains import OpinionGains
from swaylab.influence.dynamics.simulator import OpinionSimulator, OpinionState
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
    keys: Array
    ends: Ends
    lanes: Array


class Opinions:
    """The `Scoring` under opinion dynamics.

    A run without chance needs one lane, so up to 64 such plans share a run.
    """

    def __init__(self, world: World) -> None:
        self.simulator, self._world = OpinionSimulator(world), world
        self._law, self._election = self.simulator.initial.law, self.simulator.initial.election
        self._random_count = bool(self._election.turnout) or self._election.draws.lot
        """Whether the same final ballots can count otherwise in two scenarios."""
        self._usuals: dict[tuple[object, int], Outcomes] = {}

    @property
    def random(self) -> bool:
        return self._random_rounds or self._random_count

    @cached_property
    def _random_rounds(self) -> bool:
        events = events_of(self._world, self._world.eligible)
        return not self.simulator.is_sure([x for x in events if x.effect not in ("cut", "silence")])

    @cached_property
    def work(self) -> float:
        world, law = self._world, self._law
        rounds = 3 * law.dynamics.slowness * law.steps * world.size
        places = 1 if law.dynamics.copies else self._election.count.candidates  # to be looked up
        run = rounds + 400 * world.network.voters * places + 64 * world.election.work + _CALL
        if self._random_rounds:
            return (run + (40 * world.size + 2 * _CALL) * world.moves.rewire) / 64
        counting = self._random_count * (_CALL / 64 + 10 * world.election.work)
        if world.moves.rewire:
            return (run / 8 + 40 * world.size + 2 * _CALL) / 64 + counting
        return (run / 64 + _CALL / 30) / 64 + counting

    @property
    def least_work(self) -> float:
        return self.work  # each scenario visits every arc in every round

    def batches(self, each: int) -> int:
        if self._random_rounds:
            return max(min(int(2**18 / self.work), 64), 1)
        each = min(each, 16) if self._random_count else each
        return each * (8 if self._world.moves.rewire else 64)

    def outcomes(self, trials: Sequence[Trial]) -> Outcomes:
        if not any(len(trial.plan) for trial in trials):
            parts = [self._usual(trial.world, key) for trial in trials for key in trial.keys]
            return joined([part[_LANES % len(part.margin)] for part in parts])
        # Runs that end on the same table are counted together.
        by_table = groupby(self._runs(trials, paired=True), lambda run: run.ends.table)
        return joined([self._outcomes(table, runs) for table, runs in by_table])

    def counts(self, trials: Sequence[Trial]) -> Array:
        election, parts = self._election, []
        for run in self._runs(trials):
            tallies, rows = self._tallied(run, election.in_classes(run.ends.table))
            parts.append(election.counts_of(tallies)[rows])
        return np.concatenate(parts)

    def seats(self, trial: Trial) -> Array:
        run = next(self._runs([trial]))
        (tallies, rows), count = self._tallied(run, run.ends.table.tally), run.ends.table.count
        assert isinstance(count, SeatCount)
        priority = self._election.draws.priority(len(tallies), run.keys)
        return np.asarray(count.seats(tallies, priority)[rows])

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
        for run in runs:
            (tallies, rows), changed = self._tallied(run, table.tally), run.ends.changed[None]
            persuaded = reached = cascades.sizes(changed)
            if self._election.edits.weighted:
                persuaded = lotteries.weigh(changed, np.zeros(len(votes), np.int32), 1, votes)[:, 0]
            keys = run.keys[: None if self._random_count else 1]
            usual = np.concatenate([self._usual(run.world, key).margin for key in keys])
            usual = np.resize(usual, len(rows))
            parts.append(
                (tallies, run.keys, done + rows, usual, persuaded[run.lanes], reached[run.lanes])
            )
            done += len(tallies)
        tallies, keys, rows, usual, persuaded, reached = map(
            np.concatenate, zip(*parts, strict=True)
        )
        own = self._election.read(table.count, tallies, np.zeros(len(tallies)), keys)[rows]
        return replace(own, gain=own.margin - usual, persuaded=persuaded, reached=reached)

    def _runs(self, trials: Sequence[Trial], *, paired: bool = False) -> Iterator[Run]:
        """If `paired`, their ends tell who ends otherwise than under the empty plan."""

        def sharing(trial: Trial) -> tuple[object, object] | None:
            """The same for trials without chance that can share a run; None for any other."""
            world, simulator = trial.world, self.simulator
            if self._random_rounds and not (
                self._has_one_end(world) and simulator.is_sure(events_of(world, trial.plan))
            ):
                return None
            rewires = world.moves.rewire and len(trial.plan)
            return world.others, object() if rewires else None

        def run(world: World, events: list[Event], plans: list[Array], key: np.uint64) -> Ends:
            usual = self._baseline(world, key) if paired else None
            return next(self._played(events, plans, key, usual))

        for shared, alike in groupby(trials, sharing):
            group = list(alike)
            for world, plan, keys in () if shared else group:
                events, plans = events_of(world, plan), [_made(world, plan)] * 64
                yield from (
                    Run(world, x, run(world, events, plans, x[0]), _LANES) for x in keys[:, None]
                )
            for first in range(0, len(group) if shared else 0, 64):
                (world, *_), own, batches = zip(*group[first : first + 64], strict=True)
                bits = _BITS[: len(own)].repeat(list(map(len, own)))
                events, key = events_of(world, np.concatenate(own), bits), batches[0][0]
                lanes = np.arange(len(own)).repeat([64 * len(some) for some in batches])
                ends = run(world, events, [_made(world, x) for x in own], key)
                yield Run(world, np.concatenate(batches), ends, lanes)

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

        before = OpinionState(key, plans, usual.table if usual else self._election.table)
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
            self._count_usual(world, key, ends)
            return ends

        name = world.others, 0 if self._has_one_end(world) else int(key)
        return self.simulator.once(("baseline", *name), run)

    def _usual(self, world: World, key: np.uint64) -> Outcomes:
        if (name := self._name(world, key)) not in self._usuals:
            ends = self._baseline(world, key)
            if name not in self._usuals:  # the rounds were those of another key
                self._count_usual(world, key, ends)
        return self._usuals[name]

    def _count_usual(self, world: World, key: np.uint64, ends: Ends) -> None:
        run = Run(world, np.array([key]), ends, _LANES % ends.ballots.shape[1])
        tallies = self._tallied(run, ends.table.tally)[0]
        own = self._election.read(ends.table.count, tallies, np.zeros(len(tallies)), run.keys)
        self._usuals[self._name(world, key)] = replace(own, gain=0 * own.margin)

    def _name(self, world: World, key: np.uint64) -> tuple[object, int]:
        alike = self._has_one_end(world) and not self._random_count
        return world.others, 0 if alike else int(key)

    def _tallied(self, run: Run, tally: Any) -> tuple[Array, Array]:
        """The run's distinct tallies, and the row of each of its scenarios."""
        election, ballots = self._election, run.ends.ballots
        if election.turnout:
            firsts = election.table.rankings[self.simulator.drawn(run.keys[0])[0], 0]
            tallies = election.turned_out(ballots, tally, firsts, run.lanes, run.keys)
        elif self._random_count:
            tallies = election.tallied(ballots, tally)[run.lanes]
        else:
            return election.tallied(ballots, tally), run.lanes
        return tallies, np.arange(len(tallies))

    def _has_one_end(self, world: World) -> bool:
        name = "sure", world.others
        return self.simulator.once(name, lambda: self.simulator.is_sure(events_of(world, NOBODY)))


def _made(world: World, plan: Array) -> Array:
    return np.append(world.held, plan) if len(world.held) else plan
