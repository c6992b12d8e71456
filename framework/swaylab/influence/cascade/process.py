"""Runs a user's process for each campaign, and settles who takes which."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, partial

import numpy as np

from swaylab.influence.cascade.simulator import Contest, MessageSimulator, Spreading, by_item
from swaylab.model.coins import Coins, shares
from swaylab.model.events import SIDES, Event
from swaylab.model.network import Network
from swaylab.model.process import Process, Step
from swaylab.model.ties import Ties
from swaylab.support.arrays import ALL_LANES, Array, packed
from swaylab.world.world import World


class ProcessSimulator(MessageSimulator):
    def __init__(
        self,
        world: World,
        network: Network,
        sharers: Coins | None,
        process: Process,
        weights: Array,
    ) -> None:
        super().__init__(world, network, sharers)
        self._process, self._weights = process, weights
        own_deadline = world.given_steps == world.parts.settings.option("diffusion", "steps")
        more = world.moves.step or world.contested or world.latest or world.logged or sharers
        if world.moves.sure and own_deadline and world.memory == 1 and not more:
            self.whole = process.shortcut

    def _run(
        self, state: Spreading, contest: Contest, arrivals: Sequence[Event], until: int
    ) -> None:
        ties, uncut, opens = self._arcs(state.events)
        sharing = shares(self._sharers, state.keys)
        closed, barred = state.closed, state.barred
        seeds = np.zeros_like(contest.held)
        for event in arrivals:
            assert event.side
            np.bitwise_or.at(
                seeds[SIDES.index(event.side)].T, event.items, event.words(state.keys).T
            )
        for row, key in enumerate(state.keys.tolist()):
            held, live = contest.held[:, row], cache(partial(ties.live, key))
            usable = uncut if sharing is None else uncut & sharing[row, ties.speakers]
            for step in range(state.next_step, until + 1):
                open = usable if opens is None else usable * (opens == step)
                taken = before = np.bitwise_or.reduce(held)
                for side, holders in enumerate(held):
                    wanted = seeds[side, row] * np.uint64(step == state.next_step)
                    if running := np.bitwise_or.reduce(holders):
                        now = Step(step, ties, holders.copy(), open, live, self._process.packed)
                        wanted |= self._wanted(contest, (side, key), now) & running
                    wanted[closed] = 0
                    new = wanted & ~(taken | barred[side] if len(barred) else taken)
                    held[side] |= new
                    taken = taken | new
                    if len(contest.forgotten) and len(some := np.flatnonzero(new)):
                        kept = self._remembered(contest.coins[side, row, None], some, step)[0]
                        contest.forgotten[side, row, some] |= new[some] & ~kept
                if len(contest.newest):
                    contest.newest[row] = taken ^ before
                if not self._process.retries and opens is None and np.array_equal(taken, before):
                    break

    def _wanted(self, contest: Contest, name: tuple[int, int], now: Step) -> Array:
        """uint64[voters]: the process's answer for one side and key, checked."""
        process, voters = self._process, self.network.voters
        if name not in contest.memory:
            rng = np.random.default_rng(name[1])
            contest.memory[name] = process.start(now.ties, rng) if process.start else None
        answer = np.asarray(process.step(contest.memory[name], now))
        dtype, shape = ("uint64", (voters,)) if process.packed else ("bool", (voters, 64))
        if answer.dtype != dtype or answer.shape != shape:
            raise self._fault(f"its step gave {answer.dtype}{answer.shape}, not {dtype}{shape}")
        return answer if process.packed else packed(answer)

    def _arcs(self, events: Sequence[Event]) -> tuple[Ties, Array, Array | None]:
        """The arcs with those added so far; the lanes in which each is open; and a log's steps."""
        added = [event for event in events if event.effect == "add"]
        ties = self._with(added) if added else self._ties
        arcs, open = self.network.arcs, np.full(len(ties.numbers), ALL_LANES)
        old = ties.numbers < arcs
        if (opens := self.network.opens) is not None:
            opens = np.append(opens, 0).take(ties.numbers, mode="clip")
        for event in events:
            if event.effect == "cut":
                open[old] &= ~by_item(event, arcs)[ties.numbers[old]]
            elif event.effect == "silence":
                open[old] &= ~by_item(event, ties.voters)[ties.speakers[old]]
            elif event.effect == "add" and (event.lanes is not None or opens is not None):
                order = np.argsort(ties.numbers)
                own = order[np.searchsorted(ties.numbers[order], arcs + event.coins)]
                open[own] = ALL_LANES if event.lanes is None else event.lanes
                if opens is not None:
                    opens[own] = event.step
        return ties, open, opens

    @cached_property
    def _ties(self) -> Ties:
        return self._with([])

    def _with(self, added: Sequence[Event]) -> Ties:
        return Ties.of(self.network, np.arange(self.network.arcs), self._weights, added)
