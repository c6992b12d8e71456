"""Every ballot that a voter may come to hold, and the chances of getting from one to the next.

Edits come in layers: a voter's own uncertainty first, then one for each message. In a layer that
reaches them, a voter flips one coin, which picks at most one of the edits of the ballot they hold.
A `node` is a voter together with a ballot. Node v is voter v with their likeliest one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swaylab.support.arrays import Array, distinct_rows
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True, init=False)
class Lottery:
    """What reached voters do, where that is left to chance: `Lottery((chance, rankings), …)`.

    Each `chance` is one number or float[voters], and each `rankings` int[voters, candidates]. With
    what is left of 1, a voter keeps their ballot. It is drawn afresh in every scenario.
    """

    outcomes: tuple[tuple[ArrayLike, Array], ...]

    def __init__(self, *outcomes: tuple[ArrayLike, Array]) -> None:
        for pair in outcomes:
            if not isinstance(pair, tuple | list) or len(pair) != 2 or isinstance(pair[1], tuple):
                raise SwaylabError("Write a lottery as Lottery((chance, rankings), …).")
        object.__setattr__(self, "outcomes", outcomes)


class Layer(NamedTuple):
    """Edit i takes node `sources[i]` to `targets[i]` if its voter's coin lies in [low, high).

    `before` and `after` are rows of `Edits.rankings`. `targets` is empty if no layer builds on it.
    """

    voters: Array
    sources: Array
    targets: Array
    before: Array
    after: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Edits:
    """The distinct `rankings`, each node's voter and ballot, and the layers so far."""

    rankings: Array
    voters: int
    owners: Array
    ballots: Array
    layers: tuple[Layer, ...] = ()

    @classmethod
    def none(cls, rankings: Array) -> Edits:
        """Voters with these ballots, int[voters, candidates], before anything happens."""
        distinct, ballots = distinct_rows(rankings)
        owners = np.arange(len(rankings), dtype=np.int32)
        return cls(distinct, len(rankings), owners, ballots.astype(np.int32))

    def then(self, edit: Callable[[Array], Lottery], *, last: bool = False) -> Edits:
        """With one more layer. `edit` is asked about one possible ballot of each voter at a time.

        No later layer meets the ballots that a `last` one leaves.
        """
        parts = [part for nodes in self._turns() for part in self._edited(nodes, edit)]
        sources, new, low, high = map(_joined, zip(*parts, strict=True))
        rankings, row = distinct_rows(np.concatenate([self.rankings, new]))
        row = row.astype(np.int32)
        renamed, after = row[: len(self.rankings)], row[len(self.rankings) :]
        layers = [x._replace(before=renamed[x.before], after=renamed[x.after]) for x in self.layers]
        owners, ballots, voters = self.owners, renamed[self.ballots], self.owners[sources]
        layer = Layer(voters, sources, sources[:0], ballots[sources], after, low, high)
        if not last:
            owners, ballots = np.append(owners, voters), np.append(ballots, after)
            codes = owners.astype(np.int64) * len(rankings) + ballots
            _, first, same = np.unique(codes, return_index=True, return_inverse=True)
            kept = np.sort(first)  # old nodes come first, and so keep their numbers
            targets = np.searchsorted(kept, first[same[len(self.owners) :]]).astype(np.int32)
            owners, ballots, layer = owners[kept], ballots[kept], layer._replace(targets=targets)
        return replace(
            self, rankings=rankings, owners=owners, ballots=ballots, layers=(*layers, layer)
        )

    def _turns(self) -> Iterator[Array]:
        """All nodes, in as few sets as can be without a voter twice in one."""
        yield self.owners[: self.voters]
        left = np.arange(self.voters, len(self.owners), dtype=np.int32)
        while len(left):
            first = np.unique(self.owners[left], return_index=True)[1]
            yield left[first]
            left = np.delete(left, first)

    def _edited(
        self, nodes: Array, edit: Callable[[Array], Lottery]
    ) -> Iterator[tuple[Array, Array, Array, Array]]:
        voters, held = self.owners[nodes], np.array(self.ballots[: self.voters])
        held[voters] = self.ballots[nodes]
        before = self.rankings[held]
        before.flags.writeable = False
        yield nodes[:0], before[:0], np.zeros(0), np.zeros(0)
        low = np.zeros(())
        for chance, after in edit(before).outcomes:
            high = np.minimum(low + np.asarray(chance), 1)
            edited = nodes[((after != before).any(axis=1) & (high > low))[voters]]
            who = self.owners[edited]
            yield edited, after[who], _of(low, who), _of(high, who)
            low = high


def _of(values: Array, voters: Array) -> Array:
    return values[voters] if values.ndim else np.broadcast_to(values, voters.shape)


def _joined(parts: Iterable[Array]) -> Array:
    """A lone part stays as it is, since a broadcast one takes no memory."""
    every = list(parts)
    full = [part for part in every if len(part)]
    return full[0] if len(full) == 1 else np.concatenate(every)
