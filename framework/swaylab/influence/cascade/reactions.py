"""Shows a reaction the state of a spread, and checks the events that it adds."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from swaylab.influence.cascade.simulator import MessageSimulator, Spreading
from swaylab.influence.loop import Watcher
from swaylab.model.events import Event, Progress, React, Side, checked
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError

_PATIENCE = 100  # steps in which it acts in vain


def watcher(react: React, simulator: MessageSimulator, key: int, number: int) -> Watcher[Spreading]:
    """The world's reaction of that number, for one run of one batch."""
    memory, rng = dict[str, Any](), np.random.default_rng([int(key), number])
    idle = itertools.count()

    def watch(state: Spreading, step: int, events: Sequence[Event]) -> Iterator[Event]:
        def words(side: Side) -> Array:
            warning, rival, messages = simulator.holders(state)
            found = {"warning": warning, "rival": rival, "attacker": reduce(or_, messages)}[side]
            return np.zeros(simulator.network.voters, np.uint64) if found is None else found[0]

        known, network = list(events), simulator.network
        if state.detected is None:
            state.detected = np.full(64, np.nan)
        seen = Progress(
            step=step,
            network=network,
            events=known,
            memory=memory,
            rng=rng,
            _words=words,
            _detected=state.detected,
        )
        added = list(react(seen) or ())
        if added and simulator.settled(state) and next(idle) > _PATIENCE:
            raise SwaylabError("A reaction goes on though nothing spreads. Set diffusion.steps.")
        for event in added:
            known.append(checked(event, seen, simulator.messages))
            if len(known[-1].items):
                yield known[-1]

    return watch
