from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array
from swaylab_plugins.rules.pairwise import PairwiseRule, pairwise_leads, pairwise_tally


@dataclass(frozen=True)
class Runoff(PairwiseRule):
    """The two with the most first places meet head to head. It has no margin, so POV only."""

    has_scores = False

    def tally(self, rankings: Array) -> Array:
        firsts = rankings[:, :1] == np.arange(rankings.shape[1])
        return np.hstack([firsts, pairwise_tally(rankings)])

    def winners(self, tallies: Array, rankings: Array) -> Array:
        firsts, leads = _split(tallies, rankings)
        top = np.sort(firsts, axis=1)[:, -2:, None, None]
        one, other = firsts[:, :, None], firsts[:, None, :]
        meet = (np.minimum(one, other) == top[:, 0]) & (np.maximum(one, other) == top[:, 1])
        meet &= ~np.eye(rankings.shape[1], dtype=bool)
        return np.asarray((meet & (leads >= 0)).any(axis=2))

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array:
        (firsts, leads), rows = _split(tallies, rankings), np.arange(len(tallies))
        other, one = np.lexsort((priority, firsts), axis=1)[:, -2:].T
        lead = leads[rows, one, other]
        ahead = np.where(lead == 0, priority[rows, one] > priority[rows, other], lead > 0)
        return np.asarray(np.where(ahead, one, other)[:, None] == np.arange(rankings.shape[1]))

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        # The lesser of the target's slack in getting to the final, and in the final.
        firsts, leads = _split(tallies, rankings)
        opponents, rows = np.delete(firsts, target, axis=1), np.arange(len(firsts))
        final = np.delete(leads[:, target], target, axis=1)[rows, opponents.argmax(axis=1)]
        if opponents.shape[1] == 1:
            return np.asarray(final)
        return np.asarray(np.minimum(final, firsts[:, target] - np.sort(opponents, axis=1)[:, -2]))


def _split(tallies: Array, rankings: Array) -> tuple[Array, Array]:
    candidates = rankings.shape[1]
    return tallies[:, :candidates], pairwise_leads(tallies[:, candidates:], rankings)
