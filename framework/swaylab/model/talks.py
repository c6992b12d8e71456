"""Runs opinion dynamics for plans and scenarios, and counts the ballots that they end with."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from swaylab.model.ballots import Ballots, completed
from swaylab.model.cascades import Job
from swaylab.model.counting import SeatCount
from swaylab.model.dynamics import Start, Talking
from swaylab.model.opening import Opening
from swaylab.model.outcomes import Outcomes, joined
from swaylab.model.recount import Table
from swaylab.model.ties import Ties
from swaylab.model.world import Reached, World
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import PluginFault, SwaylabError

Kept = TypeVar("Kept")
_EMPTY, _LANES = frozen((), np.int32), frozen(range(64), int)
_KEPT = 2**28  # bytes of draws and ballots that every plan shares
_OPINIONS = 2**24  # heard and held: the most that a process without chance gets at once
_CALL = 3e5  # the work that one run takes in Python


class Ends(NamedTuple):
    """Each voter's final ballot, int[voters, lanes], as a row of the table."""

    table: Table
    ballots: Array
    changed: Array
    """uint64[voters], if asked for: where their part in the count is not the empty plan's."""


class Run(NamedTuple):
    """One run of the dynamics, and the lane of its `ends` for each scenario that it stands for."""

    world: World
    key: np.uint64
    ends: Ends
    lanes: Array


class Talks:
    """How plans fare under opinion dynamics. What does not depend on the plan is kept.

    A run without chance needs one lane, so up to 64 such plans share a run.
    """

    def __init__(self, world: World) -> None:
        self.opening, self._world = Opening(world), world
        self._talk, self._election = self.opening.talk, self.opening.election
        self._kept: dict[tuple[Any, ...], Any] = {}
        self._size = 0.0

    @cached_property
    def random(self) -> bool:
        """Whether anything may be left to chance."""
        world, everything = self._world, self._world.eligible
        ties = self._ties(world, everything) if len(world.moves.adds.moves) else self._talk.ties
        return not self._is_sure(ties, np.append(world.held, everything))

    @cached_property
    def work(self) -> float:
        """See `Scenarios.work`."""
        world, talk = self._world, self._talk
        rounds = 3 * talk.dynamics.slowness * talk.steps * world.size
        places = 1 if talk.dynamics.copies else self._election.count.candidates  # to be looked up
        run = rounds + 400 * world.network.voters * places + 192 * world.election.width + _CALL
        if world.moves.rewire:
            return (run / (1 if self.random else 8) + 40 * world.size + 2 * _CALL) / 64
        return run / 64 if self.random else (run / 64 + _CALL / 30) / 64

    def batches(self, each: int) -> int:
        """How many are best scored at once, where a plan has `each`."""
        if self.random:
            return max(min(int(2**18 / self.work), 64), 1)
        return each * (8 if self._world.moves.rewire else 64)

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        if not any(len(job.plan) for job in jobs):
            parts = [self._usual(job.world, key) for job in jobs for key in job.keys]
            return joined([part[_LANES % len(part.margin)] for part in parts])
        # Runs that end on the same table are counted together.
        by_table = groupby(self._runs(jobs, paired=True), lambda run: run.ends.table)
        return joined([self._outcomes(table, runs) for table, runs in by_table])

    def counts(self, jobs: Sequence[Job]) -> Array:
        classed, runs = self._election.classed, self._runs(jobs)
        return np.concatenate([classed(x.ends.ballots, x.ends.table)[x.lanes] for x in runs])

    def seats(self, job: Job) -> Array:
        *_, ends, lanes = next(self._runs([job]))
        assert isinstance(ends.table.count, SeatCount)
        return np.asarray(ends.table.count.seats(self._tallied(ends))[lanes])

    def reached(self, job: Job) -> Reached:
        """No message travels, so these are the voters whose part in the count the plan changes."""
        ends = next(self._runs([job], paired=True)).ends
        words = ends.changed if ends.ballots.shape[1] == 64 else -ends.changed  # bit 0 to all
        return Reached(None, None, [words[None]])

    def support(self, job: Job, steps: int) -> Array:
        """float[scenarios, candidates]: the scores after that many rounds."""
        runs = self._runs([job], steps=steps)
        return np.concatenate([self._support(run.ends)[run.lanes] for run in runs])

    def _support(self, ends: Ends) -> Array:
        from scipy import sparse

        if ends.table.count.has_scores:
            return ends.table.count.scores(self._tallied(ends))
        rankings = ends.table.rankings
        firsts = sparse.csr_array(rankings[:, :1] == np.arange(rankings.shape[1]), dtype=float)
        votes = self._election.tallied(ends.ballots, firsts)
        return np.asarray(votes.reshape(len(votes), -1, rankings.shape[1]).sum(axis=1))

    def _outcomes(self, table: Table, runs: Iterable[Run]) -> Outcomes:
        from swaylab.engine import lotteries

        votes = np.array(self._election.votes)
        everyone, parts, done = np.zeros(len(votes), np.int32), [], 0
        for world, key, ends, lanes in runs:
            tallies, usual = self._tallied(ends), self._usual(world, key).margin
            persuaded = lotteries.weigh(ends.changed[None], everyone, 1, votes)[: len(tallies), 0]
            parts.append((tallies, persuaded, done + lanes, usual[lanes % len(usual)]))
            done += len(tallies)
        tallies, persuaded, lanes, usual = map(np.concatenate, zip(*parts, strict=True))
        own = self._election.read(table.count, tallies, persuaded)[lanes]
        return replace(own, gain=own.margin - usual)

    def _runs(
        self, jobs: Sequence[Job], *, paired: bool = False, steps: int | None = None
    ) -> Iterator[Run]:
        """If `paired`, their ends tell who ends otherwise than under the empty plan."""

        def setting(job: Job) -> tuple[World, Ties, bool]:
            ties = self._ties(job.world, job.plan)
            sure = not self.random or (
                self._has_one_end(job.world) and self._is_sure(ties, job.plan)
            )
            return job.world, ties, sure

        def run(world: World, start: Start, key: np.uint64, lanes: Array) -> Run:
            usual = self._baseline(world, key) if paired else None
            start = start if steps is None else replace(start, steps=steps)
            return Run(world, key, self._ends(start, key, usual), lanes)

        if len(held := self._world.held):
            jobs = [job._replace(plan=np.append(held, job.plan)) for job in jobs]
        for (world, ties, sure), alike in groupby(jobs, setting):
            group = list(alike)
            for first in range(0, len(group), 64 if sure else 1):
                if sure:
                    _, plans, keys = zip(*group[first : first + 64], strict=True)
                    lanes = np.arange(len(plans)).repeat([64 * len(own) for own in keys])
                    yield run(world, self._start(world, ties, plans, keys[0][0]), keys[0][0], lanes)
                    continue
                _, plan, own = group[first]
                start, same = None, len(own) > 1 and self.opening.is_sure(plan)
                for key in own:
                    start = start if start and same else self._start(world, ties, [plan] * 64, key)
                    yield run(world, start, key, _LANES)

    def _start(self, world: World, ties: Ties, plans: Sequence[Array], key: np.uint64) -> Start:
        """A lane for each plan."""
        name = "rows", key if self._election.uncertain else 0
        rows = self._once(name, lambda: self.opening.rows(key))
        return self.opening.start(list(plans), world.protected, ties, key, rows)

    def _ends(self, start: Start, key: np.uint64, usual: Ends | None = None) -> Ends:
        """The table goes on from that of `usual`."""
        from swaylab.engine import talks

        table, draws = usual.table if usual else self._election.table, self._draws(start.ties, key)
        try:
            rankings, ballots = talked(self._talk.dynamics, start, draws, table.rankings)
        except SwaylabError as error:
            name, said = self._world.laws.diffusion, str(error).removesuffix(".")
            raise PluginFault(f"The diffusion {name} failed: {said}.") from None
        if len(rankings) > len(table.rankings):
            table = Table(self._election, rankings)
        changed = talks.differing(ballots, usual.ballots, table.kinds) if usual else _EMPTY
        return Ends(table, ballots, changed)

    def _baseline(self, world: World, key: np.uint64) -> Ends:
        """How the empty plan ends, in one lane if that is always the same."""

        def run() -> Ends:
            plans = [world.held] * (1 if self._has_one_end(world) else 64)
            ends = self._ends(self._start(world, self._ties(world, world.held), plans, key), key)
            own = self._election.read(ends.table.count, self._tallied(ends), np.zeros(len(plans)))
            self._kept["usual", *self._name(world, key)] = replace(own, gain=0 * own.margin)
            return ends

        return self._once(("baseline", *self._name(world, key)), run)

    def _usual(self, world: World, key: np.uint64) -> Outcomes:
        if (name := ("usual", *self._name(world, key))) not in self._kept:
            self._baseline(world, key)
        usual: Outcomes = self._kept[name]
        return usual

    def _name(self, world: World, key: np.uint64) -> tuple[bytes, int]:
        return world.protected.tobytes(), 0 if self._has_one_end(world) else int(key)

    def _tallied(self, ends: Ends) -> Array:
        return self._election.tallied(ends.ballots, ends.table.tally)

    def _ties(self, world: World, plan: Array) -> Ties:
        return self._talk.rewired(world.moves, plan, world.protected, world.tie_factor)

    def _has_one_end(self, world: World) -> bool:
        def find() -> bool:
            return self._is_sure(self._ties(world, world.held), world.held)

        return self._once(("sure", world.protected.tobytes()), find)

    def _is_sure(self, ties: Ties, plan: Array) -> bool:
        return self.opening.is_sure(plan) and self._draws(ties, np.uint64(0)) is None

    def _draws(self, ties: Ties, key: np.uint64) -> Any:
        def draw() -> Any:
            return self._talk.dynamics.draw(ties, np.random.default_rng(key))

        return self._once(("draws", key), draw) if ties is self._talk.ties else draw()

    def _once(self, name: tuple[Any, ...], make: Callable[[], Kept]) -> Kept:
        if name in self._kept:
            return cast(Kept, self._kept[name])
        size = _bytes(made := make())
        if self._size + size <= _KEPT or size < 1000:
            self._kept[name], self._size = made, self._size + size
        return made


def talked(dynamics: Talking, start: Start, draws: Any, table: Array) -> tuple[Array, Array]:
    """The plugin's answer, checked, as rows of `table` or of a longer one."""
    from swaylab.engine import talks

    (voters, lanes), candidates, parts = start.ballots.shape, table.shape[1], []
    size = (voters + len(start.ties.speakers)) * candidates
    most, known = 64 if draws is not None else max(_OPINIONS // size, 1), table
    for first in range(0, lanes, most):
        part = start.lanes(slice(first, first + most))
        final, shape = np.asarray(dynamics.run(part, draws)), part.ballots.shape
        if final.dtype.kind not in "iu" or final.shape not in (shape, (*shape, candidates)):
            raise SwaylabError(
                f"it gave {final.dtype}{final.shape}, not rows of the table, int{shape}, or "
                f"rankings, int{(*shape, candidates)}"
            )
        least, beyond = (-1, candidates) if final.ndim == 3 else (0, len(start.table))
        if final.min() < least or final.max() >= beyond:
            raise SwaylabError(f"its ballots must hold numbers from {least} to {beyond - 1}")
        if final.ndim == 3:
            table, final = talks.numbered(table, np.require(final, table.dtype, ["C", "W"]))
        parts.append(final)
    ballots = np.hstack(parts) if len(parts) > 1 else parts[0]
    if len(table) > len(known):
        given = Ballots(tuple(map(str, range(candidates))), table).rankings
        if (whole := completed(given)) is not given:
            table, rows = talks.numbered(known, whole.astype(table.dtype)[:, None])
            ballots = rows[:, 0][ballots]
    if ((ballots != start.ballots) & start.zealots).any():
        raise SwaylabError("it changed a zealot, a protected voter or a non-voter")
    return table, np.require(ballots, np.min_scalar_type(len(table) - 1), ["C", "W"])


def _bytes(kept: Any) -> float:
    """Roughly. A generator has a state that a run uses up, so it is never kept."""
    if isinstance(kept, np.ndarray | np.random.Generator):
        return getattr(kept, "nbytes", np.inf)
    if isinstance(kept, Table):
        return float(3 * kept.tally.data.nbytes + 4 * kept.rankings.size)
    parts = kept.values() if isinstance(kept, dict) else getattr(kept, "__dict__", {}).values()
    return sum(map(_bytes, kept if isinstance(kept, tuple | list) else parts))
