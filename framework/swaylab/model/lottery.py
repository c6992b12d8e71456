"""An edit of a ballot that is left to chance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError


class Branch(NamedTuple):
    """One way in which a lottery ends. Each bound is one number or float[voters], from 0 to 1.

    If the voter's coin lies in [low, high), the part [first, last) of their votes takes `rankings`.
    """

    rankings: Array
    low: Array
    high: Array
    first: Array
    last: Array


@dataclass(frozen=True, init=False)
class Lottery:
    """What reached voters do, where that is left to chance: `Lottery((chance, rankings), …)`.

    Each `chance` is one number or float[voters]. Each `rankings` is int[voters, candidates], or a
    further lottery. With what is left of 1, a voter keeps their ballot. It is drawn afresh in every
    scenario.

    A voter who stands for many votes draws once for all of them. With `by_vote`, the chances are
    instead the shares of those votes that go each way.
    """

    outcomes: tuple[tuple[ArrayLike, Array | Lottery], ...]
    by_vote: bool

    def __init__(self, *outcomes: tuple[ArrayLike, Array | Lottery], by_vote: bool = False) -> None:
        for pair in outcomes:
            if not isinstance(pair, tuple | list) or len(pair) != 2 or isinstance(pair[1], tuple):
                raise SwaylabError("Write a lottery as Lottery((chance, rankings), …).")
        object.__setattr__(self, "outcomes", outcomes)
        object.__setattr__(self, "by_vote", by_vote)


def branches(lottery: Lottery, *, divisible: bool) -> Iterator[Branch]:
    """Every way in which it ends. Unless votes are `divisible`, the coin decides by vote too."""
    whole = np.zeros(()), np.ones(())
    return _within(lottery, whole, whole, divisible)


def _within(
    outcome: Array | Lottery, coin: tuple[Array, Array], part: tuple[Array, Array], divisible: bool
) -> Iterator[Branch]:
    if not isinstance(outcome, Lottery):
        # Rounded, so that three thirds leave no sliver of a vote.
        yield Branch(outcome, *coin, np.round(part[0], 14), np.round(part[1], 14))
        return
    divides = outcome.by_vote and divisible
    start, end = part if divides else coin
    low = start
    for chance, inner in outcome.outcomes:
        high = np.minimum(low + np.asarray(chance) * (end - start), end)
        own = low, high
        yield from _within(inner, coin if divides else own, own if divides else part, divisible)
        low = high
