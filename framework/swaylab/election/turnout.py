"""Turnout that differs from world to world, by a voter's group and first choice."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swaylab.model.campaign import Campaign
from swaylab.model.worlds import Factors, Worlds
from swaylab.support.arrays import Array
from swaylab.support.errors import PluginFault, Unsuited


@dataclass(frozen=True, eq=False)
class Turnout:
    """A cohort is the ballots of one group with one first choice before any campaign, or none."""

    worlds: Worlds
    groups: Array
    """int[voters]."""
    width: int
    """The cohorts of each group."""

    @classmethod
    def of(cls, worlds: Worlds | None, campaign: Campaign) -> Turnout | None:
        """None unless turnout varies."""
        if worlds is None or (turnout := worlds.pilot.turnout) is None:
            return None
        if campaign.approvals:
            raise Unsuited("turnout goes by first choices, and these ballots are sets of approvals")
        voters, candidates = campaign.network.voters, len(campaign.candidates)
        groups = np.zeros(voters, np.int64) if worlds.groups is None else np.asarray(worlds.groups)
        if groups.shape != (voters,) or groups.dtype.kind not in "iu" or groups.min() < 0:
            raise PluginFault("The `groups` of a law of worlds are a number from 0 for each voter.")
        if turnout.shape[2] != candidates:
            raise PluginFault(
                f"A law of worlds must draw a turnout for each of {candidates} candidates."
            )
        return cls(worlds, groups.astype(np.int64), candidates + 1)

    @property
    def count(self) -> int:
        """The number of cohorts."""
        return self.worlds.count * self.width

    def cohorts(self, voters: Array, firsts: Array) -> Array:
        """The cohort of each of these voters' ballots, given its first choice or -1."""
        return np.asarray(self.groups[voters] * self.width + firsts + 1)

    def factors(self, keys: Array) -> Array:
        """float[64 * keys, cohorts]."""
        return _by_cohort(self.worlds.of(keys))

    @cached_property
    def mean(self) -> Array:
        """float[cohorts], roughly."""
        return np.asarray(_by_cohort(self.worlds.pilot).mean(axis=0))

    def renumbered(self, order: Array) -> Turnout:
        """Where voter v is our `order[v]`."""
        return replace(self, groups=self.groups[order])


def _by_cohort(factors: Factors) -> Array:
    none = np.ones((*factors.turnout.shape[:2], 1))
    return np.concatenate([none, factors.turnout], axis=2).reshape(len(none), -1)
