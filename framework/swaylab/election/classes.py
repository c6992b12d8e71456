"""Which edits happen in a scenario, counted by class. The edits of a class change a tally alike."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swaylab.election.edits import Edits, Layer
from swaylab.election.turnout import Turnout
from swaylab.model.coins import BALLOTS, Coins
from swaylab.model.worlds import Thinning
from swaylab.support.arrays import Array, frozen

_KEPT = 2**24  # words of the voters' own draws, which every plan shares


class Cohorts(NamedTuple):
    """Where turnout varies: each class's cohort, and the votes that the last few start with.

    Those classes are no edits. Each is a cohort's ballots as they stand, and counts their excess.
    """

    turnout: Turnout
    of: Array
    votes: Array


class Classes:
    """`kinds[layer]` is the class of each of its edits, or -1 for one that changes no count.

    The attacker's messages are the last `messages` layers. A rival's comes just before them.
    `reached` has an entry for each layer, which is None for the voters' own, the first.
    With `cohorts`, each of that layer's edits has two classes: for the ballot lost, and that
    gained.
    """

    def __init__(
        self,
        edits: Edits,
        kinds: Sequence[Array],
        count: int,
        messages: int,
        own: bool,
        cohorts: Cohorts | None = None,
        thinning: Thinning | None = None,
    ) -> None:
        """`own` says whether the voters have a layer. `thinning` is that of each one's yielding."""
        self.cohorts, self.thinning, self._first = cohorts, thinning, int(own)
        self.count, self.messages, self._voters = count, messages, edits.voters
        self.layers, self._kinds, self._nodes = edits.layers, kinds, len(edits.owners)
        self.certain = all(map(_certain, edits.layers)) and not thinning
        self.size = (
            sum(len(layer.voters) for layer in edits.layers[:-1]) + self._nodes - edits.voters
        )
        self.weighted = edits.counts is not None or any(x.votes is not None for x in edits.layers)
        """Whether an edit may move other than one vote. Counts are then of votes."""
        self.uneven = self.weighted or bool(cohorts)
        """Whether counts may be other than whole numbers of edits."""
        self.single = self.certain and len(edits.layers) == 1 and not self.uneven
        self._blocs = edits.starting
        self.split = edits.partial or edits.starting > edits.voters
        """Whether a voter's votes may come to differ among themselves."""
        self._drawn: dict[int, tuple[Array, Array]] = {}

    def renumbered(self, number: Array) -> Classes:
        """The same edits, where voter v has the number `number[v]`."""
        new = copy.copy(self)
        new.layers = tuple(layer._replace(voters=number[layer.voters]) for layer in self.layers)
        new._drawn, new.thinning = {}, self.thinning and self.thinning.among(np.argsort(number))
        for cached in ("persuadable", "by_voter", "_coins"):
            vars(new).pop(cached, None)
        return new

    @cached_property
    def persuadable(self) -> Array:
        """bool[voters]: whose part in the count the attacker's messages can change."""
        marked = np.zeros(self._voters, bool)
        for index in self._attacks:
            marked[self.layers[index].voters[self._kinds[index] >= 0]] = True
        return frozen(marked, bool)

    @cached_property
    def movable(self) -> Array | None:
        """float[blocs]: the votes of each that the attacker can move, unless that is always 1."""
        if not self.weighted:
            return None
        votes = np.zeros(self._blocs)
        for layer, kinds in ((self.layers[i], self._kinds[i]) for i in self._attacks):
            votes[layer.blocs[kinds >= 0]] = 1 if layer.votes is None else layer.votes[kinds >= 0]
        return votes

    @cached_property
    def by_voter(self) -> Array:
        """int32[voters]: the class of each voter's edit by the attacker, where that is one."""
        classes = np.full(self._voters, -1, np.int32)
        classes[self.layers[-1].voters] = self._kinds[-1]
        return frozen(classes, np.int32)

    def counted(self, reached: Sequence[Array | None], keys: Array) -> tuple[Array, Array | None]:
        """float[64 * keys, classes], given uint64[keys, voters] for each layer.

        With several messages or with cohorts, also float[64 * keys]: the votes that one or more of
        them moved.
        """
        from swaylab.engine import cascades

        if self.single and (words := reached[0]) is not None:  # a voter is then their one edit
            return cascades.count(words, self.by_voter, self.count), None
        counts, happened = self._happened(reached, keys)
        for index, words in happened.items():
            counts += _count(words, self._kinds[index], self.count, self.layers[index].votes)
        if self.cohorts:
            turnout, of, votes = self.cohorts
            factors, edits = turnout.factors(keys)[:, of], self.count - len(votes)
            counts[:, :edits] *= factors[:, :edits]
            counts[:, edits:] = votes * (factors[:, edits:] - 1)
        elif self.messages < 2:
            return counts, None
        from swaylab.engine import lotteries

        moved = np.zeros((len(keys), self._blocs), np.uint64)
        for index in self._attacks:
            lotteries.mark(self.layers[index].blocs, self._kinds[index], happened[index], moved)
        return counts, _count(moved, np.zeros(self._blocs, np.int32), 1, self.movable)[:, 0]

    def made(self, reached: Sequence[Array | None], key: Array) -> dict[int, Array]:
        """uint64[keys, edits] for each campaign's layer: the lanes in which each edit is made."""
        return self._happened(reached, key)[1]

    def drawn(self, key: Array) -> Array:
        """As `made`, for the voters' own layer."""
        held = self._start(len(key))
        return self._made(0, held[:, : self._voters].copy(), held, key)

    def coins(self, layer: int, high: Array, low: Array | None, voters: Array) -> Coins:
        """The events that these voters' coins of that layer fall in these ranges."""
        thinning = self.thinning.among(voters) if self.thinning and layer >= self._first else None
        return Coins(high, low, voters, int(BALLOTS) * (2 * layer + 1) % 2**64, thinning)

    def differences(
        self, one: Sequence[Array | None], other: Sequence[Array | None], key: Array
    ) -> tuple[Array, Array, Array, Array]:
        """(voters, classes, lanes, votes) of the edits that happen with `one` and not the `other`.

        Those that happen only with the `other` are listed too, with negative votes.
        """
        parts, olds = [], self._happened(other, key)[1]
        for index, new in self._happened(one, key)[1].items():
            layer, kinds, old = self.layers[index], self._kinds[index], olds[index]
            votes = np.ones(len(kinds), np.int32) if layer.votes is None else layer.votes
            for lanes, sign in ((new[0] & ~old[0], 1), (old[0] & ~new[0], -1)):
                used = (lanes != 0) & (kinds >= 0)
                parts.append((layer.voters[used], kinds[used], lanes[used], sign * votes[used]))
        voters, classes, lanes, votes = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(voters, kind="stable")
        return voters[order], classes[order], lanes[order], votes[order]

    def expected(self, chances: Sequence[Array | float]) -> Array:
        """float[classes], if each layer reaches each voter independently with these chances."""
        total = np.zeros(self.count + 1)
        for kinds, shares in zip(self._kinds, self.shares(chances), strict=True):
            total += np.bincount(kinds + 1, np.resize(shares, len(kinds)), self.count + 1)
        return total[1:]

    def worth(self, values: Array, chances: Sequence[Array | float]) -> Array:
        """float[voters]: the expected sum of `values`, float[classes], over each voter's edits."""
        turnout = self.cohorts.turnout.mean[self.cohorts.of] if self.cohorts else 1
        total, padded = np.zeros(self._voters), np.append(values * turnout, 0)
        for index, shares in enumerate(self.shares(chances)):
            worths = padded[self._kinds[index]]
            worths = shares * (worths if len(worths) == len(shares) else sum(np.split(worths, 2)))
            total += np.bincount(self.layers[index].voters, worths, self._voters)
        return total

    @property
    def _attacks(self) -> range:
        return range(len(self.layers) - self.messages, len(self.layers))

    @cached_property
    def _coins(self) -> list[Coins | None]:
        return [
            None
            if _certain(x) and not self.thinning
            else self.coins(index, x.high, x.low, x.voters)
            for index, x in enumerate(self.layers)
        ]

    def _happened(
        self, reached: Sequence[Array | None], keys: Array
    ) -> tuple[Array, dict[int, Array]]:
        """The counts of the voters' own layer, and where each edit of each other layer is made.

        Those are float[64 * keys, classes], and uint64[keys, edits] by layer.
        """
        if reached and reached[0] is None:
            counts, held = map(np.concatenate, zip(*map(self._own, keys.tolist()), strict=True))
        else:
            counts, held = np.zeros((64 * len(keys), self.count)), self._start(len(keys))
        layers = ((index, words) for index, words in enumerate(reached) if words is not None)
        return counts, {index: self._made(index, words, held, keys) for index, words in layers}

    def _own(self, key: int) -> tuple[Array, Array]:
        """The counts of the voters' own layer in one batch, and the ballots that it leaves."""
        if (found := self._drawn.get(key)) is None:
            held = self._start(1)
            made = self._made(0, held[:, : self._voters].copy(), held, np.array([key], np.uint64))
            halves = np.split(self._kinds[0], 1 + bool(self.cohorts))
            counts = [_count(made, kinds, self.count, self.layers[0].votes) for kinds in halves]
            found = np.sum(counts, axis=0), held
            if (len(self._drawn) + 1) * (self._nodes + 64 * self.count) <= _KEPT:
                self._drawn[key] = found
        return found

    def _start(self, batches: int) -> Array:
        """uint64[batches, nodes]: the lanes in which each node is held, before any edit."""
        held = np.zeros((batches, self._nodes), np.uint64)
        held[:, : self._blocs] = 2**64 - 1
        return held

    def _made(self, index: int, reached: Array, held: Array, keys: Array) -> Array:
        """uint64[keys, edits]: the lanes in which a layer's edits are made. `held` follows them."""
        from swaylab.engine import lotteries

        layer, coins = self.layers[index], self._coins[index]
        if coins is None:
            lanes = np.full((len(keys), len(layer.voters)), 2**64 - 1, np.uint64)
        else:
            lanes = np.ascontiguousarray(coins.masks(keys))
        lotteries.follow(layer.voters, layer.sources, layer.targets, reached, held, lanes)
        return lanes

    def shares(self, chances: Sequence[Array | float]) -> list[Array]:
        """For each layer, float[edits]: the votes that each edit moves, on average."""
        held, shares = (np.arange(self._nodes) < self._blocs).astype(float), []
        for index, (layer, chance) in enumerate(zip(self.layers, chances, strict=True)):
            if self.thinning and index >= self._first:
                chance = chance * self.thinning.mean
            reached = np.broadcast_to(chance, self._voters)[layer.voters]
            shares.append(held[layer.sources] * reached * (layer.high - layer.low))
            if len(layer.targets):
                held += np.bincount(layer.targets, shares[-1], self._nodes)
                held -= np.bincount(layer.sources, shares[-1], self._nodes)
            if layer.votes is not None:
                shares[-1] *= layer.votes
        return shares


def _count(words: Array, kinds: Array, count: int, votes: Array | None) -> Array:
    from swaylab.engine import cascades, lotteries

    if votes is None:
        return cascades.count(words, kinds, count)
    return lotteries.weigh(words, kinds, count, np.require(votes, float, ["C", "W"]))


def _certain(layer: Layer) -> bool:
    return bool((layer.high - layer.low == 1).all())
