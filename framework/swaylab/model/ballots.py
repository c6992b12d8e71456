"""How the voters rank the candidates."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np

from swaylab.support.arrays import Array, all_distinct, frozen
from swaylab.support.errors import SwaylabError

MAX_CANDIDATES = 1000


@dataclass(frozen=True, eq=False)
class Ballots:
    """`rankings` is int[ballots, candidates]: candidate numbers, best first, then -1 for no more.

    With `voters`, row i belongs to the voter of that id. Without, to the network's voter i.
    With `chances`, float[ballots], a voter may have several rows, each cast with its chance; with
    what is left of 1, they stay home. `ratings`, float[ballots, candidates] from 0 to 1, are the
    opinions behind the rankings, with 0 for an unlisted candidate. Only opinion dynamics read them.

    With `counts`, float[ballots], each row stands for that many votes, and a voter, such as an
    area, may have several rows. If they are `approvals`, a row is a set of candidates, in no order.
    `seats` is the number to be elected, where the data says. `fractional` is whether the counts
    as first given were not whole. Ballots that were dealt to the voters have their `source`.
    """

    candidates: tuple[str, ...]
    rankings: Array
    voters: tuple[str, ...] | None = None
    chances: Array | None = None
    ratings: Array | None = None
    _: KW_ONLY
    counts: Array | None = None
    approvals: bool = False
    seats: int | None = None
    fractional: bool | None = None
    source: Ballots | None = None

    def __post_init__(self) -> None:
        names = tuple(map(str, self.candidates))
        if not 2 <= len(names) <= MAX_CANDIDATES:
            raise SwaylabError(
                f"An election needs from 2 to {MAX_CANDIDATES:,} candidates, "
                f"and this one has {len(names):,}."
            )
        if len(set(names)) < len(names):
            raise SwaylabError(f"Two candidates have the same name among {', '.join(names)}.")
        object.__setattr__(self, "candidates", names)
        object.__setattr__(self, "rankings", _checked(np.asarray(self.rankings), len(names)))
        if self.voters is not None:
            ids = tuple(map(str, self.voters))
            repeated = self.chances is None and self.counts is None and not all_distinct(ids)
            if repeated or len(ids) != len(self.rankings):
                raise SwaylabError("Ballots need one distinct voter id for each ranking.")
            object.__setattr__(self, "voters", ids)
        if self.chances is not None:
            object.__setattr__(self, "chances", self._checked_chances())
        if self.counts is not None:
            object.__setattr__(self, "counts", self._checked_counts())
        if self.fractional is None:
            parts = self.counts is not None and (self.counts % 1)[self.rankings[:, 0] >= 0].any()
            object.__setattr__(self, "fractional", bool(parts))
        if self.approvals:
            size = np.int16(len(names))
            ordered = np.sort(np.where(self.rankings < 0, size, self.rankings), axis=1)
            object.__setattr__(
                self, "rankings", frozen(np.where(ordered < size, ordered, -1), np.int16)
            )
        if self.ratings is not None:
            object.__setattr__(self, "ratings", ratings := frozen(self.ratings, float))
            if ratings.shape != self.rankings.shape or not ((ratings >= 0) & (ratings <= 1)).all():
                raise SwaylabError(
                    "Ratings need a number from 0 to 1 for each ballot and candidate."
                )

    @property
    def detailed(self) -> bool:
        """Whether the rankings do not say it all."""
        more = self.chances, self.ratings, self.counts, self.seats
        return self.approvals or any(given is not None for given in more)

    @property
    def whole(self) -> Array:
        """The rankings, where one that omits exactly one candidate ranks that one last."""
        return self.rankings if self.approvals else completed(self.rankings)

    @property
    def single_votes(self) -> bool:
        """Whether there are three or more candidates, and no ballot names more than one."""
        ranked = len(self.candidates) > 2 and not self.approvals
        return ranked and bool((self.rankings[:, 1] < 0).all())

    def support(self) -> Array:
        """float[candidates]: the expected first preferences, or the approvals."""
        listed, votes = self.rankings[:, : None if self.approvals else 1], np.ones(1)
        for factor in (self.chances, self.counts):
            votes = votes if factor is None else votes * factor
        votes = np.broadcast_to(votes[:, None], listed.shape).ravel()
        return np.bincount(listed.ravel() + 1, votes, len(self.candidates) + 1)[1:]

    def _checked_counts(self) -> Array:
        counts = frozen(np.asarray(self.counts), float)
        if counts.shape != (len(self.rankings),):
            raise SwaylabError("Ballots need one count for each ranking.")
        for row in np.flatnonzero(~((counts >= 0) & (counts < 1e15)))[:1]:
            raise SwaylabError(
                f"A ballot of voter '{self.voters[row] if self.voters else row}' has the count "
                f"{counts[row]:g}, but a count is 0 or more, and below 1e15."
            )
        return counts

    def _checked_chances(self) -> Array:
        chances = frozen(np.asarray(self.chances), float)
        if chances.shape != (len(self.rankings),):
            raise SwaylabError("Ballots need one chance for each ranking.")
        ids = self.voters or tuple(map(str, range(len(chances))))
        for row in np.flatnonzero(~((chances >= 0) & (chances <= 1)))[:1]:
            raise SwaylabError(
                f"A ballot of voter '{ids[row]}' has the chance {chances[row]:g}, but a "
                "probability lies between 0 and 1."
            )
        names = {name: number for number, name in enumerate(dict.fromkeys(ids))}
        totals = np.bincount(np.fromiter(map(names.get, ids), np.int64, len(ids)), chances)
        for over in np.flatnonzero(totals > 1 + 1e-9)[:1]:
            raise SwaylabError(
                f"The chances of the ballots of voter '{[*names][over]}' sum to "
                f"{totals[over]:.10g}, which is past 1."
            )
        return chances


def places(rankings: Array) -> Array:
    """int[ballots, candidates]: each candidate's place from 0; `candidates` where unlisted."""
    count, candidates = rankings.shape
    table = np.full((count, candidates + 1), candidates, np.int16)
    # Padding is -1, so it lands in the spare last column.
    table[np.arange(count)[:, None], rankings] = np.arange(candidates)
    return table[:, :candidates]


def completed(rankings: Array) -> Array:
    """A ballot that omits exactly one candidate ranks that one last."""
    candidates = rankings.shape[1]
    rows = np.flatnonzero((rankings[:, -1] < 0) & (rankings[:, -2] >= 0))
    if not len(rows):
        return rankings
    whole = np.array(rankings)
    whole[rows, -1] = candidates * (candidates - 1) // 2 - rankings[rows, :-1].sum(axis=1)
    return frozen(whole, np.int16)


def _checked(rankings: Array, candidates: int) -> Array:
    if rankings.ndim != 2 or rankings.shape[1] != candidates or rankings.dtype.kind not in "iu":
        raise SwaylabError(
            f"Rankings must be integers of shape (ballots, {candidates}), "
            f"not {rankings.dtype} of shape {rankings.shape}."
        )
    if rankings.size and (rankings.min() < -1 or rankings.max() >= candidates):
        raise SwaylabError(f"Rankings must hold candidates 0 to {candidates - 1}, or -1.")
    listed = rankings >= 0
    if (listed[:, 1:] > listed[:, :-1]).any():
        raise SwaylabError("A ranking lists a candidate after a gap; -1 may only pad its end.")
    if (places(rankings) < candidates).sum() < listed.sum():
        raise SwaylabError("A ranking lists a candidate twice.")
    return frozen(rankings, np.int16)
