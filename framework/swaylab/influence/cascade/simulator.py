"""What all simulators of messages share: who holds which campaign, and who may take one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swaylab.influence.cascade.coverage import deadline
from swaylab.influence.scoring import Reached
from swaylab.model.coins import MEMORY, Coins
from swaylab.model.events import SIDES, Event
from swaylab.model.network import Network
from swaylab.model.spread import Spread
from swaylab.support.arrays import ALL_LANES, Array, contained, frozen
from swaylab.support.errors import PluginFault, SwaylabError
from swaylab.world.world import NOBODY, World

_NONE = np.zeros((0, 0), np.uint64)
_NEVER = 2**30  # the last step where a reaction may act at any time


@dataclass
class Contest:
    """One of the attacker's messages against the other campaigns."""

    held: Array
    """uint64[sides, keys, voters]."""
    newest: Array
    """uint64[keys, voters]: the lanes that were taken in the latest step."""
    coins: Array
    """uint64[sides, keys]: the keys of the coins by which voters forget."""
    forgotten: Array
    """As `held`, for those who will have forgotten by the vote. It is empty if nobody does."""
    memory: dict[Any, Any] = field(default_factory=dict)


@dataclass
class Spreading:
    """The state of the scenarios of some keys, before the step `next_step`."""

    keys: Array
    next_step: int = 0
    events: list[Event] = field(default_factory=list)
    """Those that have happened."""
    closed: Array = field(default_factory=lambda: NOBODY)
    """The voters who take no campaign."""
    barred: Array = field(default_factory=lambda: _NONE)
    """uint64[sides, voters]: further lanes in which a voter does not take one. It may be empty."""
    sways: list[tuple[Event, Array]] = field(default_factory=list)
    """Each with uint64[voters]: the lanes in which it took effect."""
    contests: dict[int, Contest] = field(default_factory=dict)
    """By message. Messages do not block each other, so each runs a contest of its own."""
    floods: list[Array] = field(default_factory=list)
    """In place of the contests, where the spread was asked for the whole at once."""
    memory: dict[str, Any] = field(default_factory=dict)
    """What the simulator keeps for all contests."""
    detected: Array | None = None
    """float[64], as `Outcomes.detected`, where there are reactions."""


class MessageSimulator:
    """Asks the spread for the whole at once where only sure seeds act. Subclasses also step."""

    def __init__(
        self, world: World, network: Network, sharers: Coins | None, spread: Spread | None = None
    ) -> None:
        self.network, self._world, self._sharers = network, world, sharers
        open_ended = world.steps is None and world.reactions
        self.last_step = _NEVER if open_ended else deadline(world)
        self.messages = world.election.edits.messages
        sure = world.moves.sure and not (world.moves.step and world.spread_law)
        self.whole = spread if sure and not (world.timed or sharers) else None
        """What to ask where only seeds act, if anything."""

    def advance(self, state: Spreading, events: Sequence[Event], until: int) -> Spreading:
        state.events += events
        for event in events:
            if event.effect == "protect":
                self._protect(state, event)
            elif event.effect == "sway":
                self._sway(state, event)
        at_once = until == self.last_step and not state.next_step
        if at_once and self.whole and all(x.side in (None, "attacker") for x in events):
            state.floods = [self._flood(state, message) for message in range(self.messages)]
        else:
            sent = {0, *(event.message for event in events)} if at_once else range(self.messages)
            for message in sent:
                if message not in state.contests:
                    state.contests[message] = self._contest(state.keys, message, at_once=at_once)
                arrivals = [x for x in events if x.effect == "reach" and concerns(x, message)]
                self._run(state, state.contests[message], arrivals, until)
        state.next_step = until + 1
        return state

    def settled(self, state: Spreading) -> bool:
        moving = (contest.newest.any() for contest in state.contests.values())
        return self._world.steps is None and not any(moving)

    def holders(self, state: Spreading) -> Reached:
        """uint64[keys, voters] for each campaign."""
        if state.floods:
            return _swayed(state.sways, Reached(None, None, state.floods))
        held = [contest.held for contest in state.contests.values()]
        # The others keep only the voters whom they reach before every message.
        warning, rival, _ = np.bitwise_and.reduce(held) if len(held) > 1 else held[0]
        nobody, contests = np.zeros_like(rival), state.contests
        messages = [contests[m].held[-1] if m in contests else nobody for m in range(self.messages)]
        warned = any(event.side == "warning" for event in state.events)
        others = warning if warned else None, rival if self._world.contested else None
        return _swayed(state.sways, Reached(*others, messages))

    def mindful(self, state: Spreading, holders: Reached) -> Reached:
        """Those of the `holders` who have not forgotten by the vote."""
        if self._world.memory == 1:
            return holders
        kept = np.zeros((1 + self.messages, len(state.keys), self.network.voters), np.uint64)
        for message, contest in state.contests.items():
            _, rival, own = contest.held & ~contest.forgotten
            kept[0] |= rival  # it has the voter from its latest arrival in any contest
            kept[1 + message] = own
        for event, lanes in state.sways:
            if event.side != "warning":
                coins = _coins(state.keys, event.message)[SIDES.index(event.side or "attacker")]
                voters, own = (
                    np.flatnonzero(lanes),
                    (event.side == "attacker") * (1 + event.message),
                )
                kept[own][:, voters] |= lanes[voters] & self._remembered(coins, voters, event.step)
        rival = None if holders.rival is None else holders.rival & kept[0]
        return Reached(holders.warning, rival, [*(kept[1:] & holders.messages)])

    def _remembered(self, keys: Array, voters: Array, step: int) -> Array:
        """uint64[keys, voters]: where what comes to them at that step is in mind at the vote."""
        chance = self._world.memory ** float(self.last_step - step)
        return Coins(np.full(len(voters), chance), coins=voters).masks(keys)

    def _contest(self, keys: Array, message: int, *, at_once: bool) -> Contest:
        shape, forgets = (len(SIDES), len(keys), self.network.voters), self._world.memory < 1
        return Contest(
            held=np.zeros(shape, np.uint64),
            newest=np.zeros((0, 0) if at_once else shape[1:], np.uint64),
            coins=_coins(keys, message) if forgets else _NONE,
            forgotten=np.zeros(shape if forgets else (0, 0, 0), np.uint64),
        )

    def _run(
        self, state: Spreading, contest: Contest, arrivals: Sequence[Event], until: int
    ) -> None:
        """Run the contest from the next step, at which these arrive, through the step `until`."""
        raise NotImplementedError

    def _protect(self, state: Spreading, event: Event) -> None:
        if event.side is None and event.lanes is None:
            state.closed = frozen(np.append(state.closed, event.items), np.int32)
            return
        if not len(state.barred):
            state.barred = np.zeros((len(SIDES), self.network.voters), np.uint64)
        sides = SIDES if event.side is None else [event.side]
        state.barred[[*map(SIDES.index, sides)]] |= by_item(event, self.network.voters)

    def _sway(self, state: Spreading, event: Event) -> None:
        assert event.side
        lanes = by_item(event, self.network.voters)
        lanes[state.closed] = 0
        if len(state.barred):
            lanes &= ~state.barred[SIDES.index(event.side)]
        state.sways.append((event, lanes))

    def _flood(self, state: Spreading, message: int) -> Array:
        """The spread's own answer, checked."""
        assert self.whole
        told = [x.items for x in state.events if x.effect == "reach" and x.message == message]
        protected, seeds = state.closed, told[0] if told else NOBODY
        if len(told) > 1 or not self._world.moves.are_seeds:
            seeds = np.unique(np.concatenate([NOBODY, *told]))
        seeds = frozen(seeds[~contained(seeds, protected)] if len(protected) else seeds, np.int32)
        shape = len(state.keys), self.network.voters
        try:
            words = np.ascontiguousarray(self.whole.reach(seeds, protected, state.keys))
            if words.dtype != np.uint64 or words.shape != shape:
                raise SwaylabError(f"it gave {words.dtype}{words.shape}, not uint64{shape}")
            if len(protected) and words[:, protected].any():
                raise SwaylabError("it reached a protected voter")
        except SwaylabError as error:
            raise self._fault(error) from None
        return words

    def _fault(self, error: object) -> PluginFault:
        name = self._world.parts.settings.name("diffusion")
        return PluginFault(f"The diffusion {name} failed: {error}.")


def concerns(event: Event, message: int) -> bool:
    """Whether the event has a part in the contest of that message."""
    return event.side != "attacker" or event.message == message


def by_item(event: Event, count: int) -> Array:
    """uint64[count]: the lanes in which the event concerns each voter, or each arc."""
    words = np.zeros(count, np.uint64)
    np.bitwise_or.at(words, event.items, ALL_LANES if event.lanes is None else event.lanes)
    return words


def _coins(keys: Array, message: int) -> Array:
    """`Contest.coins`. The rival's are the same in every contest."""
    salts = [MEMORY * (2 * campaign + 1) % 2**64 for campaign in (0, 0, 1 + message)]
    return np.asarray(keys ^ np.array(salts, np.uint64)[:, None])


def _swayed(sways: Sequence[tuple[Event, Array]], reached: Reached) -> Reached:
    """A voter who is swayed loses any other side's campaign."""
    if not sways:
        return reached
    warning, rival = (None if words is None else words.copy() for words in reached[:2])
    messages = [words.copy() for words in reached.messages]
    for event, lanes in sways:
        for words in (warning, rival, *messages * (event.side != "attacker")):
            if words is not None:
                words &= ~lanes
        own = {"warning": warning, "rival": rival}.get(event.side or "", messages[event.message])
        if own is not None:
            own |= lanes
    return Reached(warning, rival, messages)
