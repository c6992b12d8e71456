"""A sample's live graphs, drawn once and shared, and the questions that solvers ask of them."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.coverage import Coverage
from swaylab.model.election import Election
from swaylab.model.network import Network
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array, voter_numbers
from swaylab.support.context import Context

_SMALLER = "Lower scenarios, or use a solver that stores no live graphs."


@dataclass(frozen=True, eq=False)
class ReachGroups:
    """The persuadable voters of each scenario, grouped by who in a pool reaches them.

    Scenario s owns the groups `starts[s]` up to `starts[s + 1]`. The first is its hub, which may
    be empty. A group is reached if a voter listed for it in `reached_by` is a seed, or if it is
    `below_hub` and the hub is reached.
    """

    starts: Array
    reached_by: Any
    """Sparse bool[groups, pool]."""
    sizes: Any
    """Sparse int[groups, classes]."""
    below_hub: Array
    """bool[groups]."""


class LiveGraphs:
    """One word an arc, and two a voter, for each 64 scenarios. Get it as `sample.live`."""

    def __init__(
        self,
        network: Network,
        arcs: LiveArcs,
        election: Election,
        protected: Array,
        keys: Array,
        count: int,
        context: Context,
    ) -> None:
        from swaylab.engine import components

        started = time.perf_counter()
        self._network, self._election, self._context = network, election, context
        self._count, self._protected = count, protected
        self._lanes = np.minimum(count - 64 * np.arange(len(keys)), 64)
        scratch = context.threads * (28 * network.arcs + 80 * network.voters)
        size = 8 * len(keys) * (network.arcs + 3 * network.voters) + scratch
        context.reserve(size, f"{count:,} live graphs of this network", _SMALLER)
        self._masks = np.empty((len(keys), network.arcs), np.uint64)
        self._above, self._below = np.zeros((2, len(keys), network.voters), np.uint64)
        open_voter = np.ones(network.voters, bool)
        open_voter[protected] = False
        cut = np.flatnonzero(~(open_voter[network.tails] & open_voter[network.heads]))
        counted = (election.persuadable & open_voter).astype(np.int32)

        def survey(b: int) -> Array:
            masks, lanes = self._masks[b], int(self._lanes[b])
            masks[:] = arcs.masks(keys[b])
            masks[cut] = 0
            return components.survey(
                network.tails, network.heads, masks, lanes, counted, self._above[b], self._below[b]
            )

        self._bounds = np.zeros(network.voters, np.int64)
        for done, bounds in enumerate(context.map(survey, range(len(keys))), 1):
            self._bounds += bounds
            context.progress("Sampling live graphs", done / len(keys))
        self._bounds[protected] = 0
        self._seconds = time.perf_counter() - started

    def coverage(
        self,
        values: ArrayLike | None = None,
        *,
        cap: int | None = None,
        among: ArrayLike | None = None,
        exact: bool = False,
    ) -> Coverage:
        """An empty seed set, to be grown greedily on the worth of the voters that it reaches.

        `values` is a whole number of 0 or more for each class, by default 1. Worth beyond `cap` in
        a scenario does not count. Only voters `among` those given are suggested. Unless `exact`, a
        step that would take very long is cut short.
        """
        by_class = np.ones(self._election.kinds) if values is None else values
        worth = np.append(np.asarray(by_class, np.int64), 0)[self._election.classes]
        worth[self._protected] = 0
        bounds, network = self._bounds * worth.max(), self._network
        if among is not None:
            bounds[np.isin(np.arange(network.voters), among, invert=True)] = 0
        graphs = network.offsets, network.heads, self._masks, self._above, self._below
        return Coverage(graphs, self._count, worth, bounds, cap, exact, self._context)

    def groups(self, pool: ArrayLike, *, merge: bool = True) -> ReachGroups:
        """Who among the voters of `pool` reaches whom. Without `merge`, each voter is a group."""
        from scipy import sparse

        from swaylab.engine import components

        network, voters = self._network, voter_numbers(pool, self._network.voters)
        no_hub = np.zeros(network.voters, np.uint64)

        def group(b: int) -> tuple[Array, Any, Any, Array]:
            above, below = (self._above[b], self._below[b]) if merge else (no_hub, no_hub)
            starts, links, content, sunk = components.reach_groups(
                network.tails,
                network.heads,
                self._masks[b],
                int(self._lanes[b]),
                above,
                below,
                voters,
                self._election.classes,
                merge,
            )
            below_hub = np.zeros(starts[-1], bool)
            below_hub[sunk] = True

            def table(pairs: Array, columns: int, dtype: type) -> Any:
                entries: Any = np.ones(len(pairs) // 2, dtype), (pairs[::2], pairs[1::2])
                return sparse.csr_array(entries, shape=(starts[-1], columns))

            sizes = table(content, self._election.kinds, np.int32)
            return np.diff(starts), table(links, len(voters), bool), sizes, below_hub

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
