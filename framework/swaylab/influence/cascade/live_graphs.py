"""A sample's live graphs, drawn once and shared, and the questions that solvers ask of them.

A move that is not a plain seed gets a node of its own, with an arc to each voter whom it reaches.
Every lever with a `CoverageProblem` is then the same problem as seeding.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.cascade.coverage import coverage_of, deadline, link_masks, message_chances
from swaylab.influence.cascade.lazy import LazyGains
from swaylab.influence.gains import Query
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Reached, Trial
from swaylab.model.coins import shares
from swaylab.support.arrays import Array, frozen, voter_numbers
from swaylab.support.errors import Unsuited
from swaylab.world.world import NOBODY

if TYPE_CHECKING:
    from swaylab.engine.components import Effects, Timing

_SMALLER = "Lower scenarios, or use a solver that stores no live graphs."
_GRAIN = 1024  # steps up to the greatest worth: whole sums do not depend on the threads
_ALL = np.uint64(2**64 - 1)


@dataclass(frozen=True, eq=False)
class ReachGroups:
    """The persuadable voters of each scenario, grouped by which moves of a pool reach them.

    Scenario s owns the groups `starts[s]` up to `starts[s + 1]`. The first is its hub, which may
    be empty. A group is reached if a move listed for it in `reached_by` is made, or if it is
    `below_hub` and the hub is reached.
    """

    starts: Array
    reached_by: Any
    """Sparse bool[groups, pool]."""
    sizes: Any
    """Sparse [groups, classes]: the votes that reaching it moves, less those that it holds back."""
    below_hub: Array
    """bool[groups]."""


class LiveGraphs:
    """One word an arc, and two a voter, for each 64 scenarios. Get it as `sample.live`."""

    def __init__(self, sample: Scenarios) -> None:
        world, keys, count, context = sample.world, sample.keys, sample.count, sample.context
        self._scoring = sample.scoring
        self._world, self._keys, self._count, self._context = world, keys, count, context
        self._coverage, self._message = coverage_of(world), world.message or 0
        self._lanes = np.minimum(count - 64 * np.arange(len(keys)), 64)
        network, links = world.network, self._coverage.links
        self._tails, self._heads, self._offsets = network.tails, network.heads, network.offsets
        self._first = 0 if links is None else network.voters
        self._nodes = self._first + len(world.moves)
        if links is not None:
            self._tails = np.append(network.tails, self._first + links.moves).astype(np.int32)
            self._heads = np.append(network.heads, links.voters).astype(np.int32)
            self._offsets = np.searchsorted(self._tails, np.arange(self._nodes + 1))
        for array in (self._tails, self._heads, self._offsets):
            array.flags.writeable = False  # kernels are compiled for one kind of array
        arcs, scratch = len(self._heads), 28 * len(self._heads) + 80 * self._nodes
        size = 8 * len(keys) * (arcs + 3 * self._nodes) + context.threads * scratch
        context.reserve(size, f"{count:,} live graphs of this network", _SMALLER)
        self._masks = np.empty((len(keys), arcs), np.uint64)
        self._above, self._below = np.zeros((2, len(keys), self._nodes), np.uint64)
        self._bounds = np.zeros(self._nodes, np.int64)
        with context.timing("sample"):
            self._draw()

    def beside(self, sample: Scenarios) -> LiveGraphs:
        """The same graphs, for a world that differs only in that more moves are held."""
        graphs = copy.copy(self)
        graphs._world, graphs._scoring = sample.world, sample.scoring
        graphs._coverage = coverage_of(sample.world)
        for cached in ("_before", "_others"):
            vars(graphs).pop(cached, None)
        return graphs

    def coverage(
        self,
        values: ArrayLike | None = None,
        *,
        cap: int | None = None,
        among: ArrayLike | None = None,
        exact: bool = False,
        per_cost: bool = True,
    ) -> LazyGains:
        """As `Problem.gains`, where `values` is 1 for each class by default, and never below 0."""
        worth = np.ones(self._world.election.kinds) if values is None else np.clip(values, 0, None)
        offered = None if among is None else np.asarray(among)
        return self.gains(Query(worth, offered, per_cost, exact, cap=cap))

    def gains(self, query: Query) -> LazyGains:
        """An empty plan, to be grown on these graphs."""
        from swaylab.engine import gains

        world, election = self._world, self._world.election
        if world.timed:
            raise Unsuited("it cannot take a deadline, a rival or a warning")
        if election.edits.single:
            own = np.append(query.worth, 0)[election.classes]
        else:
            own = query.by_voter(world, self._others)[0]
        whole = election.edits.single and not (query.worth % 1).any()
        scale = 1.0 if whole else _GRAIN / max(query.worth.max(initial=0), 1e-9)
        if election.edits.uneven:  # voters differ vastly in size
            scale = _GRAIN**2 / max(np.abs(own).max(), 1e-9)
        worth = np.zeros(self._nodes, np.int64)
        worth[: world.network.voters] = (scale * own).clip(-(2**30)).round()
        worth[world.protected] = 0
        beside, nodes = np.full(self._nodes, -np.inf), self._first + query.offered(world)
        beside[nodes] = self._bounds[nodes] * float(worth.max(initial=0))
        covered = np.zeros(self._below.shape, np.uint64)
        if self._before is not None:
            covered[:, : world.network.voters] = self._before.messages[self._message]
        hubs = self._below if self._before is None else self._below & ~covered
        covered[-1] |= np.uint64(2**64 - 2 ** (self._count % 64 or 64))  # spare lanes gain nothing
        totals = np.zeros((len(covered), 64), np.int64)
        state = gains.Cover(worth, covered, totals, gains.worth(hubs, worth))
        graphs = gains.Graphs(self._offsets, self._heads, self._masks, self._above, self._below)
        costs = world.moves.costs
        return LazyGains(graphs, state, self._count, beside, costs, query, scale, self._context)

    def groups(self, pool: ArrayLike, *, merge: bool = True) -> ReachGroups:
        """Which moves of `pool` reach whom. Without `merge`, each voter is a group."""
        from scipy import sparse

        from swaylab.engine import components

        world, kinds = self._world, self._world.election.kinds
        nodes = self._first + voter_numbers(pool, len(world.moves))
        no_hub = np.zeros(self._nodes, np.uint64)
        clock = self._timing(nodes - self._first)
        same = self._effects(0) if self._before is None and world.election.edits.certain else None

        def group(b: int) -> tuple[Array, Any, Any, Array]:
            above, below = (self._above[b], self._below[b]) if merge else (no_hub, no_hub)
            effects, classes, votes = same or self._effects(b)
            starts, links, content, sunk = components.reach_groups(
                self._tails,
                self._heads,
                self._masks[b],
                int(self._lanes[b]),
                above,
                below,
                nodes,
                effects,
                clock,
                merge,
            )
            below_hub = np.zeros(starts[-1], bool)
            below_hub[sunk] = True
            entries = np.ones(len(links) // 2, bool), (links[::2], links[1::2])
            reached_by = sparse.csr_array(entries, shape=(starts[-1], len(nodes)))
            at = content[::2], classes[content[1::2]]
            moved = votes[content[1::2]]
            if cohorts := world.election.edits.cohorts:
                lanes = np.repeat(np.arange(len(starts) - 1), np.diff(starts))[at[0]]
                moved = (
                    moved * cohorts.turnout.factors(self._keys[b : b + 1])[lanes, cohorts.of[at[1]]]
                )
            sizes = sparse.csr_array((moved, at), shape=(starts[-1], kinds))
            return np.diff(starts), reached_by, sizes, below_hub

        parts = [group(0)]
        size = 40 * (parts[0][1].nnz + parts[0][2].nnz) * len(self._masks)
        self._context.reserve(size, f"The reach sets of {self._count:,} scenarios", _SMALLER)
        parts += self._context.map(group, range(1, len(self._masks)))
        counts, links, sizes, below_hub = zip(*parts, strict=True)
        return ReachGroups(
            np.append(0, np.cumsum(np.concatenate(counts))),
            sparse.vstack(links, format="csr"),
            sparse.vstack(sizes, format="csr"),
            np.concatenate(below_hub),
        )

    def _timing(self, pool: Array) -> Timing:
        from swaylab.engine.components import Timing

        world, coverage = self._world, self._coverage
        starts = np.zeros(len(world.moves), np.int32)
        if (links := coverage.links) is not None:  # a move's node is one arc before its voters
            starts[links.moves] = links.steps - 1
        early, late, opens = np.append(coverage.warners, coverage.sources), coverage.rivals, NOBODY
        if not coverage.rival_at:
            early, late = np.append(early, late), NOBODY
        if (steps := world.network.opens) is not None:
            opens = np.append(steps, np.full(len(self._heads) - len(steps), -1))
        early = np.unique(early if world.timed and not world.logged else NOBODY)
        starts, early, late, opens = (
            frozen(x, np.int32) for x in (starts[pool], early, late, opens)
        )
        return Timing(starts, deadline(world), early, late, coverage.rival_at, opens)

    def _draw(self) -> None:
        from swaylab.engine import components

        world, tails, heads, arcs = self._world, self._tails, self._heads, self._world.network.arcs
        is_open, counted = np.ones(self._nodes, bool), np.zeros(self._nodes, np.int32)
        is_open[world.closed] = False
        cut = np.flatnonzero(~(is_open[tails] & is_open[heads])) if len(world.closed) else tails[:0]
        counted[: world.network.voters] = world.election.persuadable
        counted[world.protected] = 0

        def survey(b: int) -> Array | int:
            masks, lanes, key = self._masks[b], int(self._lanes[b]), self._keys[b : b + 1]
            masks[:arcs] = self._coverage.arcs.masks(key[0])
            if (sharing := shares(world.sharers, key)) is not None:
                masks[:arcs] &= sharing[0].take(tails[:arcs])
            if self._coverage.links is not None:
                masks[arcs:] = link_masks(world, *world.rows, key)[0]
            masks[cut] = 0
            if world.timed:  # to reach the hub is then not to reach all of it
                return 0
            above, below = self._above[b], self._below[b]
            return components.survey(tails, heads, masks, lanes, counted, above, below)

        for done, bounds in enumerate(self._context.map(survey, range(len(self._keys))), 1):
            self._bounds += bounds
            self._context.progress("Sampling live graphs", done / len(self._keys))

    @cached_property
    def _before(self) -> Reached | None:
        """Whom the campaigns reach under the empty plan, unless that is nobody."""
        world = self._world
        if len(world.rivals) or len(world.moves.sources) or len(world.held):
            return self._scoring.reached(Trial(world, NOBODY, self._keys))
        return None

    @cached_property
    def _others(self) -> list[Array | float] | None:
        return message_chances(self._scoring, Trial(self._world, NOBODY, self._keys))

    def _effects(self, b: int) -> tuple[Effects, Array, Array]:
        """The edits that giving each voter the message makes or prevents, in one batch.

        With them come each one's class, and its votes, which are negative if it is prevented.
        """
        from swaylab.engine.components import Effects

        election = self._world.election
        if election.edits.single and self._before is None:
            voters = np.flatnonzero(election.persuadable)
            classes, lanes = election.classes[voters], np.full(len(voters), _ALL)
            votes = np.ones(len(voters), np.int32)
        else:
            nobody = np.zeros((1, self._world.network.voters), np.uint64)
            rival, messages = nobody, [nobody] * election.edits.messages
            if (before := self._before) is not None:
                rival = nobody if before.rival is None else before.rival[b : b + 1]
                messages = [words[b : b + 1] for words in before.messages]
            given = [~nobody if m == self._message else x for m, x in enumerate(messages)]
            voters, classes, lanes, votes = election.edits.differences(
                election.layered(None, nobody, given),
                election.layered(None, rival, messages),
                self._keys[b : b + 1],
            )
        counted = np.zeros(self._nodes, np.uint64)
        np.bitwise_or.at(counted, voters, lanes)
        counted[self._world.protected] = 0
        ends = np.append(0, np.cumsum(np.bincount(voters, minlength=self._nodes)))
        numbers = np.arange(len(voters), dtype=np.int32)
        return Effects(ends, numbers, lanes, counted), classes.astype(np.int32), votes
