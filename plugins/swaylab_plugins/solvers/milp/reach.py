"""The half of the MILP that says who is reached, and the bounds that can be read off it."""

from __future__ import annotations

from fractions import Fraction
from math import gcd, lcm
from typing import Any

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.milp.model import Model


class Reach:
    """Seed variables s, and for each group of voters a variable x <= the seeds that reach it.

    Where reaching a group can lower a lead, x is also at least each of those seeds. `base` is
    float[scenarios, opponents]: the leads under the empty plan.

    Leads are in units of `unit` points. If `whole`, every lead is a whole number of them.
    """

    def __init__(self, problem: Problem, model: Model, reduce: bool) -> None:
        from scipy import sparse

        leads = problem.election.leads
        assert leads is not None
        self.scenarios, self._budget = problem.sample.count, problem.most
        start = problem.election.leads_in(problem.sample.outcomes(()).scores)
        groups = problem.sample.live.groups(problem.eligible, merge=reduce)
        base, effects = start, groups.sizes @ leads.effects
        values = (effects, start) if problem.election.edits.uneven else (leads.effects, leads.base)
        common = _common_unit(np.append(*values))
        self.unit, self.whole = common or 1.0, common is not None
        if common:
            base, effects = np.round(base / common), np.round(effects / common)
        useful = np.bincount(groups.reached_by.indices, minlength=len(problem.eligible)) > 0
        self.voters = problem.eligible[useful]
        self._members = members = groups.reached_by[:, useful].astype(float)
        self.base: Array = base
        self.effects: Array = effects
        self._scenario = np.repeat(np.arange(self.scenarios), np.diff(groups.starts))
        self._hubs, self._below = groups.starts[:-1], groups.below_hub
        self._is_hub = np.isin(np.arange(len(self._scenario)), self._hubs)
        self.with_hub: Array = self._is_hub | self._below

        self.seeds = model.variables("seed", len(self.voters), integer=True)
        # Equal costs are a count, which keeps the row free of rounding.
        self.costs = problem.moves.costs[self.voters]
        prices, limit = self.costs, problem.room(())
        if problem.equal_costs:
            prices, limit = np.ones(len(self.seeds)), problem.most
        model.at_most(np.array([limit]), (sparse.csr_array(prices[None]), self.seeds))
        # Groups with the same reach set share a variable, whatever their scenarios, and a group
        # that one voter reaches is that voter's seed variable.
        hub = self._hubs[self._scenario]
        alone = (np.diff(members.indptr) == 1) & ~self._below & reduce
        label = _labels(members, np.where(self._below, hub, -1)) if reduce else np.arange(len(hub))
        _, first, shared = np.unique(label[~alone], return_index=True, return_inverse=True)
        own = np.flatnonzero(~alone)[first]
        x = model.variables("reached", len(own))
        self.columns = np.empty(len(hub), int)
        self.columns[alone] = self.seeds[members.indices[members.indptr[:-1][alone]]]
        self.columns[~alone] = x[shared]
        through_hub = -1.0 * self._below[own], self.columns[hub[own]]
        model.at_most(np.zeros(len(own)), (1, x), (-members[own], self.seeds), through_hub)
        # Only a race against a rival has such groups, and a race has no hub.
        hurts = np.unique(self.columns[(self.effects < -leads.tolerance).any(axis=1) & ~alone])
        group, seed = members[own[np.searchsorted(x, hurts)]].nonzero()
        model.at_most(np.zeros(len(seed)), (1, self.seeds[seed]), (-1, hurts[group]))

    def term(self, worth: Array) -> tuple[Any, Array]:
        """The worth reached in each scenario, given float[groups], as a term of a row."""
        from scipy import sparse

        at = self._scenario, np.arange(len(worth))
        return sparse.coo_array((worth, at), (self.scenarios, len(worth))), self.columns

    def total(self, worth: Array) -> Array:
        """float[scenarios]: the worth of all groups."""
        return np.bincount(self._scenario, worth, self.scenarios)

    def most(self, worth: Array, budget: int | None = None) -> Array:
        """float[scenarios]: no plan reaches more worth. It may be negative for some groups."""
        good = worth.clip(0) * ~self._is_hub
        # Either the hub is reached, and with it all below, good and bad; or it is not.
        reached = self.total(worth * self.with_hub) + self._best(good * ~self._below, budget)
        return np.asarray(np.maximum(reached, self._best(good, budget)))

    def reached(self, seeds: Array) -> Array:
        """float[groups]: 1 where these voters reach the group."""
        direct = self._members @ np.isin(self.voters, seeds) > 0
        return np.asarray(direct | (self._below & direct[self._hubs][self._scenario]), float)

    def _best(self, worth: Array, budget: int | None) -> Array:
        """As if the best seeds of each scenario did not overlap."""
        singly = np.sort((self.term(worth)[0].tocsr() @ self._members).toarray(), axis=1)
        best = singly[:, ::-1][:, : self._budget if budget is None else budget].sum(axis=1)
        return np.asarray(np.minimum(best, self.total(worth)))


def _labels(members: Any, extra: Array) -> Array:
    """The same label for rows with the same members and `extra`, by a 128-bit fingerprint."""
    keys = np.random.default_rng(0).integers(2**64, size=(2, members.shape[1]), dtype=np.uint64)
    prints = [members.astype(np.uint64) @ key for key in keys]
    rows = np.column_stack([*prints, extra.astype(np.uint64)])
    return np.unique(rows.view("V24").ravel(), return_inverse=True)[1]


def _common_unit(values: Array) -> float | None:
    """The largest number of which all values are whole multiples, if there is a fair one."""
    distinct = np.unique(np.abs(values))
    fractions = [Fraction(value).limit_denominator(10_000) for value in distinct]
    if not np.allclose(np.array(fractions, float), distinct, rtol=1e-12, atol=1e-11):
        return None
    denominator = lcm(*(fraction.denominator for fraction in fractions))
    if denominator > 100_000:
        return None
    return (gcd(*(int(fraction * denominator) for fraction in fractions)) or 1) / denominator
