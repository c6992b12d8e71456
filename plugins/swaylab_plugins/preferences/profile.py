"""Ballots that still leave something to chance: whose they are, or how their ties fall."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from swaylab import Array, Ballots, Context, Network
from swaylab_plugins.files import limits


@dataclass(frozen=True, eq=False)
class Profile:
    """`levels` is int[orders, candidates]: lower is better, and `candidates` is unlisted.

    Anonymous orders are sorted and have `counts`. Others have `voters`, as `Ballots` do, and
    `votes` are their `Ballots.counts`.
    """

    names: tuple[str, ...]
    levels: Array
    counts: Array | None = None
    voters: tuple[str, ...] | None = None
    chances: Array | None = None
    ratings: Array | None = None
    votes: Array | None = None
    approvals: bool = False
    seats: int | None = None

    def ballots(self, network: Network, context: Context) -> Ballots:
        size = len(self.names)
        rows = len(self.levels) if self.counts is None else network.voters
        context.reserve(32 * rows * size, "These ballots", "Use fewer voters.")
        own = slice(None) if self.counts is None else self._dealt(self.counts, rows, context)
        levels, ratings = self.levels[own], None if self.ratings is None else self.ratings[own]
        rankings = np.argsort(levels + context.rng.random(levels.shape) / 2, axis=1)
        ordered = np.take_along_axis(levels, rankings, axis=1)
        ties = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < size)
        if ties.any() and not self.approvals:
            context.note(
                f"Broke ties at random in {ties.any(axis=1).sum():,} ballot(s), of which "
                f"{ties[:, 0].sum():,} tie for first place."
            )
        return Ballots(
            self.names,
            np.where(ordered < size, rankings, -1),
            self.voters,
            self.chances,
            ratings,
            counts=self.votes,
            approvals=self.approvals,
            seats=self.seats,
            source=self._source(network.voters),
        )

    def _source(self, voters: int) -> Ballots | None:
        """The ballots as they were counted, where the voters hold them only in proportion."""
        if self.counts is None or (self.counts.sum() == voters and not (self.counts % 1).any()):
            return None
        size, ordered = len(self.names), np.sort(self.levels, axis=1)
        tied = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < size)).any(axis=1)
        # An order with ties is shared between one way of breaking them and the reverse.
        levels = np.vstack([self.levels, self.levels[tied]])
        lots = np.random.default_rng(0).random(self.levels.shape) / 2
        rankings = np.argsort(levels + np.vstack([lots, -lots[tied]]), axis=1)
        rankings[np.sort(levels, axis=1) == size] = -1
        counts = np.append(self.counts / (1 + tied), self.counts[tied] / 2)
        ballots = Ballots(self.names, rankings, counts=counts, approvals=self.approvals)
        return replace(ballots, seats=self.seats, fractional=bool((self.counts % 1).any()))

    def _dealt(self, counts: Array, voters: int, context: Context) -> Array:
        """The order that each voter gets."""
        total = float(counts.sum())
        # Evenly spaced draws from the sorted ballots: each order, and each first choice, gets
        # its share to within one voter. Rounding the shares would starve the rare orders.
        if total <= limits.BALLOTS and not (counts % 1).any():
            draws = (np.arange(voters) * int(total) + context.rng.integers(int(total))) // voters
        else:
            draws = (np.arange(voters) + context.rng.random()) * total / voters
        dealt = np.searchsorted(np.cumsum(counts)[:-1], draws, side="right")
        context.note(
            f"Dealt {total:,.15g} anonymous ballots{' in proportion' * (total != voters)} to "
            f"{voters:,} voters at random, without regard to the network."
        )
        if total != voters and not self.approvals:
            best = self.levels == self.levels.min(axis=1, keepdims=True)
            alone = best.sum(axis=1) == 1
            firsts = np.bincount(best.argmax(axis=1)[alone], counts[alone], len(self.names))
            rows = [[self.names[at], f"{firsts[at]:,.0f}"] for at in np.argsort(-firsts)[:10]]
            context.record("Before they were dealt", ["first preference", "ballots"], rows)
        return np.asarray(context.rng.permutation(dealt))
