"""Gains where several messages are on offer. Beside the others' moves, each is a coverage."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import zip_longest

import numpy as np

from swaylab.influence.cascade.sample import LiveSample
from swaylab.influence.gains import Gains
from swaylab.support.arrays import Array

_SCENARIOS = 256  # each message stores live graphs of its own


class MessageGains(Gains):
    """Keeps one estimator a message, which `start` makes.

    What a message is worth depends on whom the others reach, so they are made again each time that
    the plan has doubled. In between, a voter is given one message at most.
    """

    def __init__(self, sample: LiveSample, start: Callable[[LiveSample], Gains]) -> None:
        self._sample, self._start = sample.first(_SCENARIOS), start
        self._moves, self.costs = sample.world.moves, sample.world.moves.costs
        self._plan, self._known, self._each = list[int](), 0, list[Gains]()

    def add(self, move: int) -> None:
        moves = self._moves
        self._plan.append(move)
        if len(self._plan) >= 2 * self._known:
            self._each = []
        if self._each:
            alike = moves.reaches.moves[np.isin(moves.reaches.items, moves.seeded([move]))]
            for other in {move, *alike.tolist()}:
                self._each[moves.sends[other]].add(other)

    def best(self, room: float = math.inf) -> int | None:
        found = [move for gains in self._current() if (move := gains.best(room)) is not None]
        self._take_stock()
        if not found and self._known < len(self._plan) and room >= self.costs.min():
            self._each = []
            return self.best(room)
        return max(found, key=self.rate, default=None)

    def rate(self, move: int) -> float:
        return self._current()[int(self._moves.sends[move])].rate(move)

    def leaders(self, count: int) -> Array:
        in_turn = zip_longest(*(gains.leaders(count) for gains in self._current()))
        self._take_stock()
        found = [move for moves in in_turn for move in moves if move is not None]
        return np.array(found[:count], int)

    def _current(self) -> list[Gains]:
        if not self._each:
            world = self._sample.world
            messages = range(world.election.edits.messages)
            self._each = [self._start(self._sample.for_message(m, self._plan)) for m in messages]
            self._known = len(self._plan)
            self.work += len(self._each) * self._sample.count * world.size
        return self._each

    def _take_stock(self) -> None:
        self.cut_short |= any(gains.cut_short for gains in self._each)
        self.overlooked |= any(gains.overlooked for gains in self._each)
