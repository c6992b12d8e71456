from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from swaylab import Array, Rule


@dataclass(frozen=True)
class InstantRunoff(Rule):
    """The candidate with the fewest first places drops out, until one is left.

    A ballot with nobody left on it is set aside. It has no margin, so POV only.
    """

    has_scores = False

    def tally(self, rankings: Array) -> Any:
        from scipy import sparse

        # Transfers depend on whole ballots, so the tally counts each distinct one.
        return sparse.diags_array((rankings[:, 0] >= 0).astype(float))

    def winners(self, tallies: Array, rankings: Array) -> Array:
        def weakest(left: Array, votes: Array) -> Array:
            tied = votes == votes.min(axis=1, keepdims=True)
            # Those without a vote pass none on, so all orders of dropping them end alike.
            unloved = (votes.min(axis=1) == 0) & (votes.max(axis=1) > 0)
            tied[unloved] = np.arange(len(left)) == votes[unloved].argmin(axis=1)[:, None]
            return np.asarray(tied & votes.any(axis=1, keepdims=True))

        winners = np.zeros((len(tallies), rankings.shape[1]), bool)
        for left, elections, votes in _rounds(tallies, rankings, weakest):
            over = elections if len(left) == 1 else elections[~votes.any(axis=1)]
            winners[np.ix_(over, left)] = True
        return winners

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        # Spare the target, and see how close it comes to being the one who drops out.
        def weakest_rival(left: Array, votes: Array) -> Array:
            weakest = np.where(left == target, np.inf, votes).argmin(axis=1)
            return np.asarray(np.arange(len(left)) == weakest[:, None])

        slack = np.full(len(tallies), np.inf)
        for left, elections, votes in _rounds(tallies, rankings, weakest_rival):
            if len(left) > 1:
                lead = votes[:, left == target][:, 0] - votes[:, left != target].min(axis=1)
                slack[elections] = np.minimum(slack[elections], lead)
        return slack


def _rounds(
    tallies: Array, rankings: Array, drop: Callable[[Array, Array], Array]
) -> Iterator[tuple[Array, Array, Array]]:
    """Each set of candidates left, the elections that can get there, and their votes.

    `drop` marks who may go next. Elections that reach the same set are counted together.
    """
    fields = {tuple(range(rankings.shape[1])): [np.arange(len(tallies))]}
    while fields:
        smaller = defaultdict(list)
        for field, arrivals in fields.items():
            left, elections = np.array(field), np.unique(np.concatenate(arrivals))
            standing = np.zeros(rankings.shape[1] + 1, bool)
            standing[left] = True
            choice = rankings[np.arange(len(rankings)), standing[rankings].argmax(axis=1)]
            votes = tallies[elections] @ (choice[:, None] == left).astype(float)
            yield left, elections, votes
            if len(field) > 1:
                dropped = drop(left, votes)
                for index in np.flatnonzero(dropped.any(axis=0)):
                    smaller[field[:index] + field[index + 1 :]].append(elections[dropped[:, index]])
        fields = smaller
