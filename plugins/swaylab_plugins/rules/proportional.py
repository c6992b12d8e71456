"""Rules that share seats in proportion to first preferences."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from swaylab import Array, SwaylabError
from swaylab_plugins.named import check_share
from swaylab_plugins.rules.barred import Barring

MOST_SEATS = 10_000


@dataclass(frozen=True)
class SeatRule(Barring):
    """What the rules whose score is seats share."""

    threshold: float = field(default=0.0, kw_only=True)
    coalition: tuple[str, ...] = field(default=(), kw_only=True)
    scores_are = "seats"

    def __post_init__(self) -> None:
        check_share(self.threshold, "rule.threshold")

    def allies(self) -> tuple[str, ...]:
        return self.coalition

    def admitted(self, votes: Array, *, soft: bool = False) -> Array:
        """Whether each party has the threshold's share of float[…, parties] votes, and may stand.

        If `soft`, it is a number that passes from 0 to 1 around there.
        """
        needed = self.threshold * votes.sum(axis=-1, keepdims=True)
        allowed = np.ones(votes.shape[-1], bool)
        allowed[self.out] = False
        if not (soft and self.threshold):
            return np.asarray(allowed & (votes >= needed * (1 - 1e-12)))
        excess = votes - needed + 1e-9
        return np.asarray(allowed * (1 + excess / np.hypot(excess, needed / 100)) / 2)


@dataclass(frozen=True)
class Proportional(SeatRule):
    """By default, votes are divided by `first`, then by 1 + `stride`, 1 + 2 * `stride`, …"""

    seats: int = 10
    stride: ClassVar[int]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= self.seats <= MOST_SEATS:
            raise SwaylabError(f"rule.seats must be from 1 to {MOST_SEATS:,}, not {self.seats}.")

    @property
    def first(self) -> float:
        return 1.0

    def seat_count(self) -> int:
        return self.seats

    def tally(self, rankings: Array) -> Array:
        return np.asarray(rankings[:, :1] == np.arange(rankings.shape[1]))

    def scores(self, tallies: Array, rankings: Array) -> Array:
        return self.shared(tallies[:, None], np.array([self.seats]), 1.0)[:, 0]

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array:
        return self.shared(tallies[:, None], np.array([self.seats]), 1.0, priority=priority)[:, 0]

    def soft_scores(self, tallies: Array, rankings: Array) -> Array:
        return self.shared(tallies[:, None], np.array([self.seats]), 1.0, soft=True)[:, 0]

    def shared(
        self,
        votes: Array,
        seats: Array,
        admitted: Array | float,
        *,
        soft: bool = False,
        priority: Array | None = None,
    ) -> Array:
        """The seats for float[elections, districts, parties] votes. Only the `admitted` count.

        Seats are steps. If `soft`, these are the shares that they round, for a search to steer by.
        """
        votes = votes.clip(0)
        votes = np.ascontiguousarray(votes * admitted * self.admitted(votes, soft=soft), float)
        if soft:
            total = np.maximum(votes.sum(axis=2, keepdims=True), 1e-9)
            return np.asarray(votes * seats[:, None] / total)
        return self._rounded(votes, seats, priority)

    def _rounded(self, votes: Array, seats: Array, priority: Array | None) -> Array:
        from swaylab_plugins.rules.averages import highest

        order = np.zeros((0, 0)) if priority is None else np.array(priority, float)
        return highest(votes, seats.astype(np.int64), self.first, self.stride, order)


@dataclass(frozen=True)
class DHondt(Proportional):
    """First preferences divided by 1, 2, 3, … compete for the `seats`.

    A quotient wins a seat if it is strictly above the first that gets none, so a seat that only a
    tie-break could fill stays empty. A party with less than the share `threshold` of the votes gets
    none, and nor do the `barred`, such as a column of "Others". With a `coalition` of parties, the
    margin is their seats less all others.
    """

    stride = 1


@dataclass(frozen=True)
class SainteLague(Proportional):
    """As dhondt, with the divisors 1, 3, 5, …. `first_divisor` replaces the 1."""

    first_divisor: float = 1.0
    stride = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.first_divisor <= 3:
            raise SwaylabError(
                "rule.first_divisor must be above 0 and at most the second divisor, 3, not "
                f"{self.first_divisor:g}."
            )

    @property
    def first(self) -> float:
        return float(self.first_divisor)


@dataclass(frozen=True)
class LargestRemainder(Proportional):
    """Each party gets the whole part of its share of the `seats`, by Hare's quota.

    The largest remainders take the rest, and a seat that only a tie-break could fill stays empty.
    The other options are those of dhondt.
    """

    def _rounded(self, votes: Array, seats: Array, priority: Array | None) -> Array:
        total, level = votes.sum(axis=2, keepdims=True), 1e-14 * seats[:, None]
        shares = votes * seats[:, None] / np.where(total > 0, total, 1)
        whole = np.floor(shares + level)
        left = (seats[:, None] - whole.sum(axis=2, keepdims=True)).clip(0, votes.shape[2] - 1)
        remainders = shares - whole
        bar = np.take_along_axis(-np.sort(-remainders, axis=2), left.astype(int), axis=2)
        won = remainders > bar + level
        if priority is not None:
            drawn = (abs(remainders - bar) <= level) & (votes > 0)
            places = np.argsort(
                np.argsort(np.where(drawn, -priority[:, None], np.inf), axis=2), axis=2
            )
            won |= drawn & (places < left - won.sum(axis=2, keepdims=True))
        return np.asarray(whole + won)
