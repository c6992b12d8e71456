"""Runs the rounds of opinion dynamics, for one batch at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import is_
from typing import Any, TypeVar, cast

import numpy as np

from swaylab.election.by_tally import BallotTable
from swaylab.influence.dynamics.initial import Drawn, InitialBallots
from swaylab.influence.dynamics.late import LateSeeds
from swaylab.model.ballots import Ballots, completed
from swaylab.model.dynamics import Rounds, Start
from swaylab.model.events import Event
from swaylab.model.ties import Ties
from swaylab.support.arrays import Array
from swaylab.support.errors import PluginFault, SwaylabError
from swaylab.world.world import World

Kept = TypeVar("Kept")
_TIES = "add", "cut", "silence"
_KEPT = 2**28  # bytes of draws and ballots that every plan shares
_OPINIONS = 2**24  # heard and held: the most that a process without chance gets at once


@dataclass
class OpinionState:
    """The state of one batch. `plans` has the moves of each lane, for a dynamics that asks."""

    key: np.uint64
    plans: Sequence[Array]
    table: BallotTable
    """It grows as voters come to new ballots."""
    ballots: Array | None = None
    """int[voters, lanes]: each voter's row of the table."""
    start: Start | None = None
    draws: Any = None
    events: Sequence[Event] = ()
    """Those that have happened."""


class OpinionSimulator:
    """It serves all worlds that differ only in `World.others`, and keeps what plans share."""

    def __init__(self, world: World) -> None:
        self.initial, self._world = InitialBallots(world), world
        self._law, self.last_step = self.initial.law, self.initial.law.steps
        self._late = LateSeeds(world, self.initial)
        self._kept: dict[tuple[Any, ...], Any] = {}
        self._size, self._latest = 0.0, threading.local()

    def advance(self, state: OpinionState, events: Sequence[Event], until: int) -> OpinionState:
        state.events = [*state.events, *events]
        if state.start is None:
            state.start = self._start(state, events)
            state.draws = self._draws(state.start.ties, state.key)
            return self._rounds(state, state.start, until)
        if any(event.effect in _TIES for event in events):
            state.start = replace(state.start, ties=self._law.rewired(state.events))
            state.draws = self._draws(state.start.ties, state.key)
        elif isinstance(state.draws, np.random.Generator) and not state.start.memory:
            state.draws = self._draws(state.start.ties, state.key)  # it will begin again
        if any(event.effect not in _TIES for event in events):  # seeds act after their round
            ran = self._rounds(state, state.start, events[0].step).start
            assert ran
            return self._rounds(state, self._late.applied(ran, state.events, state.key), until)
        return self._rounds(state, state.start, until)

    def _rounds(self, state: OpinionState, start: Start, until: int) -> OpinionState:
        """Run the rounds from where `start` has come to."""
        known = (
            start.table if len(start.table) > len(state.table.rankings) else state.table.rankings
        )
        start = replace(start, done=start.steps, steps=until)
        # Ties that change may become random, and lanes must be grouped alike in every call.
        whole = state.draws is not None or (self._world.moves.rewire and self._world.latest > 0)
        try:
            rankings, state.ballots = run_rounds(
                self._law.dynamics, start, state.draws, known, whole
            )
        except SwaylabError as error:
            name, said = self._world.parts.settings.name("diffusion"), str(error).removesuffix(".")
            raise PluginFault(f"The diffusion {name} failed: {said}.") from None
        if len(rankings) > len(state.table.rankings):
            state.table = BallotTable(self.initial.election, rankings)
        state.start = replace(start, table=rankings, latest=state.ballots, edited=None)
        return state

    def settled(self, state: OpinionState) -> bool:
        return False

    def ties(self, events: Sequence[Event]) -> Ties:
        """The ties as these events leave them."""
        changes = [event for event in events if event.effect in _TIES]
        changes.sort(key=id)
        return self._again("ties", changes, lambda: self._law.rewired(events))

    def is_sure(self, events: Sequence[Event]) -> bool:
        """Whether these events end alike in every scenario."""
        if not self.initial.is_sure(events):
            return False
        if any(x.step and x.effect not in _TIES for x in events) and not self._late.sure:
            return False
        steps = {0, *(event.step for event in events if event.effect in _TIES)}
        ties = (self.ties([x for x in events if x.step <= step]) for step in steps)
        return all(self._draws(own, np.uint64(0)) is None for own in ties)

    def drawn(self, key: np.uint64) -> Drawn:
        """What the voters hold before any campaign."""
        name = "drawn", key if self.initial.election.uncertain else 0
        return self.once(name, lambda: self.initial.drawn(key))

    def once(self, name: tuple[Any, ...], make: Callable[[], Kept]) -> Kept:
        """What `make` gives, kept under that name while there is room."""
        if name in self._kept:
            return cast(Kept, self._kept[name])
        size = _bytes(made := make())
        if self._size + size <= _KEPT or size < 1000:
            self._kept[name], self._size = made, self._size + size
        return made

    def _start(self, state: OpinionState, events: Sequence[Event]) -> Start:
        def make() -> Start:
            drawn = self.drawn(state.key)
            return self.initial.start(events, self.ties(events), state.key, drawn, state.plans)

        if not self.initial.is_sure(events):
            return make()
        return replace(self._again("start", [state.plans, *events], make), memory={})

    def _again(self, name: str, inputs: list[Any], make: Callable[[], Kept]) -> Kept:
        """A plan's batches come one after the other, so each thread keeps its latest answer."""
        known, made = getattr(self._latest, name, (None, None))
        if known is None or len(known) != len(inputs) or not all(map(is_, known, inputs)):
            setattr(self._latest, name, (inputs, made := make()))
        return cast(Kept, made)

    def _draws(self, ties: Ties, key: np.uint64) -> Any:
        def draw() -> Any:
            return self._law.dynamics.draw(ties, np.random.default_rng(key))

        return self.once(("draws", key), draw) if ties is self._law.ties else draw()


def run_rounds(
    dynamics: Rounds, start: Start, draws: Any, table: Array, whole: bool
) -> tuple[Array, Array]:
    """The plugin's answer, checked, as rows of `table` or of a longer one.

    Unless it is to get the lanes `whole`, it gets a few at a time where they are large.
    """
    from swaylab.engine import opinions as kernels

    (voters, lanes), candidates, parts = start.ballots.shape, table.shape[1], []
    size = (voters + len(start.ties.speakers)) * candidates
    most, known = 64 if whole else max(_OPINIONS // size, 1), table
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
            table, final = kernels.numbered(table, np.require(final, table.dtype, ["C", "W"]))
        parts.append(final)
    ballots = np.hstack(parts) if len(parts) > 1 else parts[0]
    if len(table) > len(known):
        given = Ballots(tuple(map(str, range(candidates))), table).rankings
        if (full := completed(given)) is not given:
            table, rows = kernels.numbered(known, full.astype(table.dtype)[:, None])
            ballots = rows[:, 0][ballots]
    if ((ballots != start.ballots) & start.zealots).any():
        raise SwaylabError("it changed a zealot, a protected voter or a non-voter")
    return table, np.require(ballots, np.min_scalar_type(len(table) - 1), ["C", "W"])


def _bytes(kept: Any) -> float:
    """Roughly. A generator has a state that a run uses up, so it is never kept."""
    if isinstance(kept, np.ndarray | np.random.Generator):
        return getattr(kept, "nbytes", np.inf)
    if isinstance(kept, BallotTable):
        return float(3 * kept.tally.data.nbytes + 4 * kept.rankings.size)
    parts = kept.values() if isinstance(kept, dict) else getattr(kept, "__dict__", {}).values()
    return sum(map(_bytes, kept if isinstance(kept, tuple | list) else parts))
