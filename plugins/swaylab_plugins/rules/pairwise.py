"""Rules that compare the candidates two at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Ballots, Rule, SwaylabError, places

_MANY, _MOST = 200, 1e8  # candidates; entries of the tally, where there are more


def pairwise_tally(rankings: Array) -> Array:
    """int8[ballots, m * m]: 1 where the ballot prefers i to j, -1 for the reverse, else 0."""
    place = places(rankings)
    prefers = np.sign(place[:, None, :] - place[:, :, None])
    return np.asarray(prefers, np.int8).reshape(len(place), -1)


def pairwise_leads(tallies: Array, rankings: Array) -> Array:
    """float[elections, m, m]: voters for i against j, less voters for j against i."""
    return tallies.reshape(len(tallies), rankings.shape[1], rankings.shape[1])


class PairwiseRule(Rule):
    """A rule whose tally has an entry for each pair of candidates."""

    def suited_to(self, ballots: Ballots) -> Rule:
        voters, candidates = ballots.rankings.shape
        if candidates > _MANY and voters * candidates**2 > _MOST:
            raise SwaylabError(
                f"This rule compares all {candidates * (candidates - 1) // 2:,} pairs of "
                f"candidates on each of {voters:,} ballots, which would take minutes and "
                f"gigabytes. Keep to {_MANY} candidates, or choose a scoring rule such as borda."
            )
        return super().suited_to(ballots)


@dataclass(frozen=True)
class Copeland(PairwiseRule):
    """A candidate scores their pairwise wins less their pairwise losses."""

    def tally(self, rankings: Array) -> Array:
        return pairwise_tally(rankings)

    def scores(self, tallies: Array, rankings: Array) -> Array:
        return np.asarray(np.sign(pairwise_leads(tallies, rankings)).sum(axis=2))

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        # The score is flat until a contest flips, so count near misses in part.
        leads = pairwise_leads(tallies, rankings)
        scale = 1 + np.abs(leads).mean(axis=(1, 2), keepdims=True) / 4
        soft = (leads / (scale + np.abs(leads))).sum(axis=2)
        return np.asarray(soft[:, target] - np.delete(soft, target, axis=1).max(axis=1))


@dataclass(frozen=True)
class Maximin(PairwiseRule):
    """A candidate scores their worst pairwise lead: voters for, less voters against."""

    def tally(self, rankings: Array) -> Array:
        return pairwise_tally(rankings)

    def scores(self, tallies: Array, rankings: Array) -> Array:
        itself = np.eye(rankings.shape[1], dtype=bool)
        return np.asarray(np.where(itself, np.inf, pairwise_leads(tallies, rankings)).min(axis=2))
