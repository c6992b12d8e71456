"""What the attacker can buy."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.network import Network
from swaylab.support.arrays import Array, frozen, ranges, voter_numbers
from swaylab.support.errors import SwaylabError

_PARTS = "reaches", "sways", "silences", "adds", "cuts"


class Items(NamedTuple):
    """Something that each move has any number of: `items[i]` belongs to move `moves[i]`."""

    moves: Array
    items: Array

    def rows(self, plan: Array) -> Array:
        """The rows that belong to these moves."""
        return self.rows_and_sizes(plan)[0]

    def rows_and_sizes(self, plan: Array) -> tuple[Array, Array]:
        """Those rows, and how many each of the moves has."""
        if not (len(self.moves) and len(plan)):  # most levers have parts of one kind only
            return np.zeros(0, np.int64), np.zeros(len(plan), np.int64)
        wanted = np.asarray(plan, self.moves.dtype)
        starts = self.moves.searchsorted(wanted)
        sizes = self.moves.searchsorted(wanted, "right") - starts
        return ranges(starts, sizes), sizes


class Moves:
    """The moves on offer, numbered from 0. A plan is a set of them.

    `labels` says how results and plan files name them: each column has a text for each move. The
    next five say what they do. Each has an entry for each move, which is one voter or tie, or a
    list of them. A tie is a pair (from, to); on an undirected network it is both of its arcs.

    - `reaches`: these voters get the message at `step`, each with the move's `chance`. Step 0
      makes them seeds. Step 1 is as over a tie from an account that holds it and has no vote.
    - `sways`: these voters take the message, as with a bribe, and start nothing. They pass on
      whatever else reaches them, and under opinion dynamics they are no zealots.
    - `adds`: these ties are added, each live with the move's `chance`.
    - `cuts`: these ties are removed.
    - `silences`: these voters still hear and vote, but pass nothing on.

    `costs`, `chance`, `allowed` and `sends` are one value for all moves, or one for each. `sends`
    is a place in `messages`, such as ["for:A", "against:B"]; without those there is one message,
    the run's own. The voters `sources` hold the first message from the start, whatever the plan.
    `at` is int[moves]: the step at which each is made, from which `step` counts. The core sets it.
    """

    def __init__(
        self,
        network: Network,
        labels: Mapping[str, Sequence[str] | Array],
        *,
        reaches: Any = None,
        sways: Any = None,
        adds: Any = None,
        cuts: Any = None,
        silences: Any = None,
        costs: ArrayLike = 1,
        chance: ArrayLike = 1,
        step: int = 0,
        allowed: ArrayLike = True,
        messages: Sequence[str] = (),
        sends: ArrayLike = 0,
        sources: ArrayLike = (),
    ) -> None:
        sizes = {len(column) for column in labels.values()}
        if len(sizes) != 1:
            raise SwaylabError("Moves need one or more columns of labels, all of one length.")
        self._origin: tuple[Moves, Array] | None = None
        self.network, self.labels, self.count = network, dict(labels), sizes.pop()
        self.messages, self.sources = tuple(messages), voter_numbers(sources, network.voters)
        self.allowed = self._each("allowed", allowed, bool)
        self.costs, self.chance = (
            self._each("costs", costs, float),
            self._each("chance", chance, float),
        )
        self.sends, self.step = self._each("sends", sends, np.int32), step
        self.at, self.latest = self._each("at", 0, np.int32), 0
        payable = (self.costs > 0) & (self.costs < np.inf)
        self._require("cost", self.costs, payable, "above 0")
        if not payable.all():  # those moves are not allowed, but solvers divide by every cost
            self.costs = frozen(np.where(payable, self.costs, 1), float)
        self._require("chance", self.chance, (self.chance >= 0) & (self.chance <= 1), "from 0 to 1")
        known = (self.sends >= 0) & (self.sends < max(len(self.messages), 1))
        self._require("message", self.sends, known, "a place in the list of messages")
        if step not in (0, 1):
            raise SwaylabError(f"The step at which moves reach voters must be 0 or 1, not {step}.")
        self.reaches = self._parts("reaches", reaches, ())
        self.sways = self._parts("sways", sways, ())
        self.silences = self._parts("silences", silences, ())
        self.adds = self._both_ways(self._parts("adds", adds, (2,)))
        ties = self._both_ways(self._parts("cuts", cuts, (2,)))
        arcs, tie = network.with_repeats(network.arc_numbers(*ties.items.T))
        self.cuts = Items(ties.moves[tie], arcs)
        if reaches is None and adds is None:
            self._require(
                "chance",
                self.chance,
                self.chance == 1,
                "1: cuts and silences are sure, as are sways",
            )

    @classmethod
    def seeds(cls, network: Network, **terms: Any) -> Moves:
        """Move v seeds voter v. The `terms` are such as `costs` and `allowed`."""
        return cls(
            network,
            {"voter": network.ids},
            reaches=np.arange(network.voters, dtype=np.int32),
            **terms,
        )

    def __len__(self) -> int:
        return self.count

    def with_chance(self, chance: ArrayLike) -> Moves:
        """The same moves, with another `chance`."""
        moves = copy.copy(self)
        moves.chance = self._each("chance", chance, float)
        for cached in ("sure", "are_seeds"):
            vars(moves).pop(cached, None)
        return moves

    def at_steps(self, steps: Sequence[int]) -> Moves:
        """Each of these moves at each of the steps, which the label `step` tells apart."""
        if "step" in self.labels:
            raise SwaylabError(
                "lever.at labels moves by `step`, and these have that label already."
            )
        moves = self._taken(np.arange(self.count).repeat(len(steps)))
        moves.at, moves.latest = frozen(np.tile(steps, self.count), np.int32), max(steps)
        moves.labels["step"] = np.tile(np.array([*map(str, steps)], object), self.count)
        return moves

    def reordered(self, order: Array, network: Network, voters: Array, arcs: Array) -> Moves:
        """The moves in which move i is our `order[i]`, in a network that is numbered otherwise.

        `voters` and `arcs` hold the new number of each of ours.
        """
        new = self._taken(order)
        new.network, new._origin = network, (self, order)
        new.sources = frozen(voters[self.sources], np.int32)
        for name in _PARTS:
            owners, items = getattr(new, name)
            numbers = arcs if name == "cuts" else voters
            setattr(new, name, Items(owners, frozen(numbers[items], items.dtype)))
        return new

    def _taken(self, order: Array) -> Moves:
        new = copy.copy(self)
        vars(new).pop("are_seeds", None)
        new.count = len(order)
        new.labels = {key: np.array(texts, object)[order] for key, texts in self.labels.items()}
        for name in ("allowed", "costs", "chance", "sends", "at"):
            setattr(new, name, frozen(getattr(self, name)[order], getattr(self, name).dtype))
        for name in _PARTS:
            rows, sizes = (parts := getattr(self, name)).rows_and_sizes(order)
            owners = np.arange(len(order), dtype=np.int32).repeat(sizes)
            setattr(new, name, Items(owners, frozen(parts.items[rows], parts.items.dtype)))
        return new

    def steps(self, effect: str, moves: Array) -> Array:
        """int[moves]: the step at which that effect of these moves happens."""
        if effect == "add" and self.network.opens is not None:  # a log has no contact in step 0
            return np.maximum(self.at[moves], 1)
        return np.asarray(self.at[moves] + self.step * (effect == "reach"))

    @property
    def over_ties(self) -> Array:
        """bool[moves]: those whose `chance` is that of crossing a tie, as an arc's weight is."""
        owners = np.append(self.adds.moves, self.reaches.moves[: None if self.step else 0])
        return np.bincount(owners, minlength=self.count) > 0

    def describe(self, plan: ArrayLike) -> list[dict[str, str]]:
        """The labels of these moves."""
        columns = self.labels.items()
        return [{key: str(column[move]) for key, column in columns} for move in np.ravel(plan)]

    def find(self, labels: Sequence[Mapping[str, str]]) -> Array:
        """The numbers of the moves with these labels, without any that are not on offer."""
        wanted = [tuple(move.get(key) for key in self.labels) for move in labels]
        offered = zip(*(map(str, column) for column in self.labels.values()), strict=True)
        known = set(wanted)
        found = {label: number for number, label in enumerate(offered) if label in known}
        return np.array([found[label] for label in wanted if label in found], np.int64)

    def matching(self, plan: ArrayLike, other: Moves) -> Array:
        """The moves that have the labels of the `other`'s plan."""
        if other._origin and self.labels is not other.labels:
            origin, order = other._origin
            return self.matching(order[np.asarray(plan, np.int64)], origin)
        if self.labels is other.labels or (self.are_seeds and other.are_seeds and not self._origin):
            return np.asarray(plan, np.int64)
        return self.find(other.describe(plan))

    def seeded(self, plan: ArrayLike) -> Array:
        """The voters whom these moves are sure to seed, each once."""
        rows = self.reaches.rows(np.ravel(plan))
        sure = rows[(self.chance[self.reaches.moves[rows]] == 1) & (self.step == 0)]
        voters = self.reaches.items[sure]
        return np.asarray(voters[np.sort(np.unique(voters, return_index=True)[1])])

    def total(self, merit: Array) -> Array:
        """float[moves]: the sum of `merit`, float[voters], over the voters that each touches."""
        tails, heads = self.network.tails[self.cuts.items], self.network.heads[self.cuts.items]
        total = np.zeros(self.count)
        for moves, voters in (
            self.reaches,
            self.sways,
            self.silences,
            *((self.adds.moves, ends) for ends in self.adds.items.T),
            *((self.cuts.moves, ends) for ends in (tails, heads)),
        ):
            total += np.bincount(moves, merit[voters], self.count)
        return total

    @cached_property
    def rewire(self) -> bool:
        """Whether any move changes the network."""
        return any(len(parts.moves) for parts in (self.adds, self.cuts, self.silences))

    @cached_property
    def sure(self) -> bool:
        """Whether the moves do no more than give messages to voters, and always do."""
        return not self.rewire and bool((self.chance == 1).all())

    @cached_property
    def are_seeds(self) -> bool:
        """Whether move v does nothing but seed voter v."""
        everyone = np.arange(self.network.voters, dtype=np.int32)
        each = self.count == len(everyone) and all(
            np.array_equal(x, everyone) for x in self.reaches
        )
        plain = self.sure and not (self.step or self.latest or len(self.sways.moves))
        return each and plain and len(self.messages) < 2

    @cached_property
    def priced(self) -> bool:
        """Whether any move costs other than 1."""
        return bool((self.costs[self.allowed] != 1).any())

    def _each(self, name: str, given: ArrayLike, dtype: type) -> Array:
        values = frozen(given, dtype)
        if values.shape not in ((), (self.count,)):
            raise SwaylabError(f"Moves need one value of `{name}`, or one for each move.")
        return np.broadcast_to(values, self.count)

    def _require(self, what: str, values: Array, holds: Array, wanted: str) -> None:
        for move in np.flatnonzero(~holds & self.allowed)[:1]:
            name = ", ".join(f"{key} '{text}'" for key, text in self.describe(move)[0].items())
            raise SwaylabError(f"The {what} of {name} is {values[move]:g}, and must be {wanted}.")

    def _parts(self, name: str, given: Any, shape: tuple[int, ...]) -> Items:
        if given is not None and len(given) != self.count:
            raise SwaylabError(f"`{name}` needs an entry for each of the {self.count:,} moves.")
        if given is None or not self.count:
            moves, items = np.zeros(0, np.int32), np.zeros(0, np.int32)
        elif isinstance(given, np.ndarray) and given.shape[1:] == shape and given.dtype != object:
            moves, items = np.arange(self.count, dtype=np.int32), given
        else:
            lists = [np.ravel(entry) for entry in given]
            if any(len(entry) and entry.dtype.kind not in "iu" for entry in lists):
                raise SwaylabError(f"`{name}` takes the numbers of voters, not ids or masks.")
            if any(len(entry) % sum(shape or (1,)) for entry in lists):
                raise SwaylabError(f"Each tie in `{name}` must be a pair of voters.")
            sizes = [len(entry) // sum(shape or (1,)) for entry in lists]
            moves = np.repeat(np.arange(self.count, dtype=np.int32), sizes)
            items = np.concatenate([np.zeros(0, np.int32), *filter(len, lists)])
        voters = voter_numbers(items, self.network.voters, f"The voters in `{name}`")
        return Items(moves, voters.reshape(-1, *shape))

    def _both_ways(self, ties: Items) -> Items:
        if self.network.directed:
            return ties
        both = np.stack([ties.items, ties.items[:, ::-1]], axis=1).reshape(-1, 2)
        return Items(np.repeat(ties.moves, 2), both)
