"""The law of opinion dynamics on one network, and what a plugin is handed to run it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.ballots import places
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.spread import Spread
from swaylab.model.ties import Ties, scaled_down
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True, eq=False, kw_only=True)
class Start:
    """The voters after step 0, in up to 64 scenarios side by side: the lanes.

    Where nothing is left to chance, the lanes may hold different plans.
    """

    steps: int
    """The rounds to run. To follow the race round by round, the core asks for fewer too."""
    ties: Ties
    """Who hears whom, once the plan's ties are added and cut."""
    table: Array
    """int[ballots, candidates]: rankings as in `Ballots`. Ballot 0 is the empty one."""
    ballots: Array
    """unsigned int[voters, lanes]: each voter's row of the table."""
    zealots: Array
    """bool[voters, lanes]: those who must not change. The protected and non-voters are too."""
    stubbornness: Array
    """float[voters], from `Dynamics.anchors`."""
    moves: Moves
    plans: Sequence[Array]
    """The numbers of the moves that are made in each lane."""
    _values: tuple[Array, Array] | None = field(default=None, repr=False)

    @property
    def network(self) -> Network:
        """The voters, with their ids and attributes."""
        return self.moves.network

    def lanes(self, some: slice) -> Start:
        """The same with only these lanes."""
        if len(plans := self.plans[some]) == len(self.plans):
            return self
        ballots, zealots = (frozen(x[:, some], x.dtype) for x in (self.ballots, self.zealots))
        values = self._values and (self._values[0], self._values[1][:, some])
        return replace(self, ballots=ballots, zealots=zealots, plans=plans, _values=values)

    def voting(self) -> Array:
        """bool[voters, lanes]. A non-voter neither changes nor is heard."""
        return np.asarray(self.ballots > 0)

    def rankings(self) -> Array:
        """int[voters, lanes, candidates]: the ballots spelled out, in a new array."""
        return self.table.take(self.ballots, axis=0)

    def opinions(self) -> Array:
        """float[voters, lanes, candidates], from 0 to 1, in a new array.

        They are the voter's ratings, dealt out in the order of their ballot. Without ratings, they
        fall in equal steps from first place to last. An unlisted candidate has 0.
        """
        place = places(self.table)
        if self._values is None:
            return np.append(np.linspace(1, 0, place.shape[1]), 0)[place].take(self.ballots, axis=0)
        values, rows = self._values
        return np.asarray(values[rows[:, :, None], place[self.ballots]])

    def ranked(self, opinions: ArrayLike) -> Array:
        """int[voters, lanes, candidates]: the ballots of voters who have come to these opinions.

        Opinions within 1e-9 keep the order of step 0, with the unlisted last. An unlisted
        candidate whose opinion is still 0 stays unlisted.
        """
        from swaylab.engine import talks

        given = np.ascontiguousarray(opinions, float)
        if given.shape != (wanted := (*self.ballots.shape, self.table.shape[1])):
            raise SwaylabError(f"opinions must have the shape {wanted}, not {given.shape}")
        rankings = np.empty(wanted, self.table.dtype)
        order = np.argsort(places(self.table), axis=1, kind="stable").astype(rankings.dtype)
        listed = (self.table >= 0).sum(axis=1)
        if not talks.rank(given, self.ballots, order, listed, rankings):
            raise SwaylabError("an opinion is NaN")
        return rankings


class Talking(Protocol):
    """What is asked of a plugin here. `swaylab.Dynamics` explains it."""

    averages: ClassVar[bool]
    copies: ClassVar[bool]
    slowness: ClassVar[float]

    def anchors(self, network: Network, voting: Array) -> ArrayLike: ...

    def draw(self, ties: Ties, rng: np.random.Generator) -> Any: ...

    def run(self, start: Start, draws: Any) -> Array: ...


@dataclass(frozen=True, eq=False)
class Talk(Spread):
    """Voters talk for `steps` rounds. `factors` multiply the `weights` after any scaling down."""

    dynamics: Talking
    steps: int
    zealots: bool
    network: Network
    weights: Array
    factors: Array

    def reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        """No message travels, so it reaches the seeds alone."""
        words = np.zeros((len(keys), self.network.voters), np.uint64)
        words[:, seeds] = 2**64 - 1
        return words

    def changed(self, network: Network, factor: Array) -> Talk:
        """The law on a part of the arcs, and with a further factor."""
        kept: Array | slice = slice(None)
        if network is not self.network:
            kept = self.network.arc_numbers(network.tails, network.heads)
        factors = self.factors[kept] * factor
        return replace(self, network=network, weights=self.weights[kept], factors=factors)

    def ignores_weights(self, moves: Moves, candidates: int) -> bool:
        """Whether random ballots fare just the same with very small weights as with 1."""
        if self.dynamics.averages:
            return False
        rng, shape, ends = np.random.default_rng(0), (self.network.voters, 64), []
        orders = (np.arange(candidates) + np.arange(candidates)[:, None]) % candidates
        table = np.vstack([np.full(candidates, -1), orders]).astype(
            np.min_scalar_type(-candidates - 1)
        )
        ballots = frozen(
            rng.integers(1, len(table), shape, np.uint16), np.min_scalar_type(candidates)
        )
        for weights in (rng.uniform(1e-4, 1e-3, self.network.arcs), np.ones(self.network.arcs)):
            start = Start(
                steps=min(self.steps, 1),
                ties=replace(self.ties, weights=frozen(weights, float)),
                table=table,
                ballots=ballots,
                zealots=frozen(np.zeros(shape, bool), bool),
                stubbornness=np.zeros(len(ballots)),
                moves=moves,
                plans=[np.zeros(0, int)] * 64,
            )
            ends.append(
                self.dynamics.run(start, self.dynamics.draw(start.ties, np.random.default_rng(0)))
            )
        return bool(self.steps) and np.array_equal(ends[0], ends[1])

    @cached_property
    def ties(self) -> Ties:
        """The ties where no move changes any."""
        return self._sorted(np.arange(self.network.arcs), np.zeros((0, 2), np.int32), (), (), 1)

    def rewired(self, moves: Moves, plan: Array, protected: Array, factor: float) -> Ties:
        """The ties as the plan leaves them. The moves' chances include `factor` already."""
        if not (moves.rewire and len(plan)):
            return self.ties
        gone = np.zeros(self.network.arcs, bool)
        gone[moves.cuts.items[moves.cuts.rows(plan)]] = True
        for voter in moves.silenced(plan, protected):
            gone[self.network.offsets[voter] : self.network.offsets[voter + 1]] = True
        rows, arcs = np.sort(moves.adds.rows(plan)), self.ties.numbers
        if not (len(rows) or gone.any()):
            return self.ties
        weights = moves.chance[moves.adds.moves[rows]] / (factor or 1)
        return self._sorted(arcs[~gone[arcs]], moves.adds.items[rows], rows, weights, factor)

    def _sorted(
        self, arcs: Array, added: Array, rows: ArrayLike, chances: ArrayLike, factor: float
    ) -> Ties:
        network = self.network
        listeners = np.append(network.heads[arcs], added[:, 1])
        weights = np.append(self.weights[arcs], chances)
        scale = scaled_down if self.dynamics.averages else lambda _, given: given
        weights = scale(listeners, weights) * np.append(self.factors[arcs], [factor] * len(added))
        weights = scale(listeners, np.minimum(weights, 1))
        order = np.argsort(listeners, kind="stable")
        return Ties(
            network.voters,
            frozen(np.append(network.tails[arcs], added[:, 0])[order], np.int32),
            frozen(listeners[order], np.int32),
            frozen(weights[order], float),
            frozen(np.append(arcs, network.arcs + np.asarray(rows, int))[order], np.uint32),
        )
