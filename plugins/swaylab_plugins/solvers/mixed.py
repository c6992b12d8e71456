"""Gains where several messages are on offer. Beside the others' moves, each is a coverage."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from swaylab import Array, Problem


class MixedGains:
    """Grows a plan on one set of gains a message, which `start` makes for a problem.

    What a message is worth depends on whom the others reach, so the gains are made again each
    time that the plan has doubled. In between, a voter is given one message at most.
    """

    work, cut_short = 0, False

    def __init__(self, problem: Problem, start: Callable[[Problem], Any]) -> None:
        self._problem = problem.changed(scenarios=min(problem.sample.count, 256))
        self._start, self._plan, self._known = start, list[int](), 0
        self._gains: list[Any] = []

    def add(self, move: int) -> None:
        moves = self._problem.moves
        self._plan.append(move)
        if self._gains and len(self._plan) >= 2 * self._known:
            self._gains = []
        alike = moves.reaches.moves[np.isin(moves.reaches.items, moves.seeded([move]))]
        for other in {move, *alike.tolist()} if self._gains else ():
            self._gains[moves.sends[other]].add(other)

    def best(self, room: float = math.inf) -> int | None:
        found = [(h, h.best(room)) for h in self._fresh()]
        rates = {move: h.rate(move) for h, move in found if move is not None}
        if not rates and self._known < len(self._plan):
            self._gains = []
            return self.best(room)
        return max(rates, key=rates.__getitem__, default=None)

    def leaders(self, count: int) -> Array:
        in_turn = zip_longest(*(h.leaders(count) for h in self._fresh()))
        return np.array(
            [move for moves in in_turn for move in moves if move is not None][:count], int
        )

    def _fresh(self) -> list[Any]:
        if not self._gains:
            held, messages = np.array(self._plan, int), range(self._problem.election.edits.messages)
            self._gains = [self._start(self._problem.holding(held, m)) for m in messages]
            self._known = len(self._plan)
        return self._gains
