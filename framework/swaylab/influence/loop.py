"""The one loop: the order of everything within a step, under every diffusion.

Step 0 comes first, and the vote follows the last. In each step:

1. Events that change the ground take effect: protect, cut, silence, add.
2. Influence moves one step, and campaigns arrive: a warning, then the rival, then the attacker.
3. Reactions see the state, and add events for later steps.

Steps in which nothing happens run in one call. So the paper's cascade is one call of its kernel.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeAlias, TypeVar

from swaylab.model.events import EFFECTS, SIDES, Event

State = TypeVar("State")
Watcher: TypeAlias = Callable[[State, int, Sequence[Event]], Iterable[Event]]
"""Given the state after a step, that step and all events so far, it gives further events."""
_RANKS = {name: rank for names in (EFFECTS, (None, *SIDES)) for rank, name in enumerate(names)}


class Simulator(Protocol[State]):
    """Moves influence through time. It never asks where an event came from."""

    last_step: int

    def advance(self, state: State, events: Sequence[Event], until: int) -> State:
        """Run the next step with these events, and then those up to `until` without any."""

    def settled(self, state: State) -> bool:
        """Whether there is no deadline to wait for, and nothing moves without a further event."""


def play(
    simulator: Simulator[State],
    state: State,
    events: Sequence[Event],
    stops: Sequence[int] = (),
    watchers: Sequence[Watcher[State]] = (),
) -> Iterator[State]:
    """From the state before step 0, that after each of the rising `stops`, and after the last step.

    A state is good only until the next is asked for.
    """
    table, step, last = sorted(events, key=_order), 0, simulator.last_step
    for stop in (*(stop for stop in stops if stop < last), last):
        while step <= stop:
            due = [event for event in table if event.step == step]
            later = [event.step - 1 for event in table if event.step > step]
            until = step if watchers else min([stop, *later])
            state, step = simulator.advance(state, due, until), until + 1
            for watcher in watchers:
                table = sorted([*table, *watcher(state, until, table)], key=_order)
            if watchers and simulator.settled(state):  # then only an arrival can start anything
                waiting = any(event.step > until and event.arrives for event in table)
                watchers = watchers if waiting else ()
        yield state


def _order(event: Event) -> tuple[int, int, int]:
    return event.step, _RANKS[event.effect], _RANKS[event.side]
