"""What every estimator of gains answers, and the one greedy loop."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from swaylab.support.arrays import Array
from swaylab.world.world import World


class Options(TypedDict, total=False):
    """The options of `Problem.gains`, which explains them."""

    among: Array | None
    per_cost: bool
    exact: bool
    fresh: bool
    rough: bool
    cap: int | None
    need: float | None
    others: float


@dataclass(frozen=True, eq=False)
class Query:
    """A `worth` for each class of edits, with those options."""

    worth: Array
    among: Array | None = None
    per_cost: bool = True
    exact: bool = False
    fresh: bool = False
    rough: bool = False
    cap: int | None = None
    need: float | None = None
    others: float = 0.0

    def offered(self, world: World) -> Array:
        """The moves that may be suggested."""
        if self.among is None:
            return world.eligible
        wanted = np.zeros(len(world.moves), bool)
        wanted[np.asarray(self.among, np.int64)] = True
        return np.asarray(world.eligible[wanted[world.eligible]])

    def divisors(self, costs: Array) -> Array:
        """float[moves]: what each move's gain is divided by, to rank it."""
        return costs if self.per_cost else np.broadcast_to(1.0, len(costs))

    def by_voter(self, world: World, chances: list[Array | float] | None) -> Array:
        """float[2, voters], as `Election.worth`, where other messages have these chances."""
        raised = chances and [np.maximum(chance, self.others) for chance in chances]
        return world.election.worth(self.worth, world.message or 0, raised)


class Gains(ABC):
    """A plan that grows, and an estimate of what each further move would add to it.

    A move's `rate` is the worth that it adds in a scenario on average, over its cost.
    """

    costs: Array
    """float[moves]."""
    steps: tuple[float, ...] = ()
    """The rate of each move that `greedy` has added."""
    work: float = 0
    """The looks at arcs, voters and sets so far."""
    cut_short: bool = False
    """Whether a step, to keep its time in bounds, did not compare every move in full."""
    overlooked: bool = False
    """Whether a step left some moves without even a rough estimate."""

    @abstractmethod
    def add(self, move: int, /) -> None:
        """Put the move in the plan."""

    @abstractmethod
    def best(self, room: float = math.inf) -> int | None:
        """The move with the highest rate among those that cost at most `room`, if any gains."""

    @abstractmethod
    def rate(self, move: int) -> float:
        """The rate of a move that was just suggested."""

    @abstractmethod
    def leaders(self, count: int) -> Array:
        """Up to `count` moves with the highest rates, best first."""

    def greedy(self, room: float) -> Iterator[int]:
        """Add and yield the best move, for as long as one gains and fits in what is left."""
        while room > 0 and (move := self.best(room)) is not None:
            self.steps += (self.rate(move),)
            self.add(move)
            room -= self.costs[move]
            yield move


def highest(rates: Array, count: int) -> Array:
    """The places of up to `count` positive rates, highest first. Among equals, the first."""
    places = np.flatnonzero(rates > 0)
    return places[np.argsort(-rates[places], kind="stable")[:count]]
