"""The election where any voter may end with any ballot, as under opinion dynamics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.election.counting import Counting, Districts, count_of
from swaylab.election.edits import Edits
from swaylab.election.election import Election, Leads
from swaylab.model.ballots import places
from swaylab.model.campaign import Campaign
from swaylab.model.outcomes import Outcomes
from swaylab.support.arrays import Array, distinct_numbers, distinct_rows, frozen


class BallotTable:
    """Distinct `rankings`, the empty one first, and the rule's way of counting them."""

    def __init__(self, election: Election, rankings: Array) -> None:
        from scipy import sparse

        self.rankings = rankings
        self.count = count_of(election.rule, rankings.astype(np.int16), election.unit)
        tally = self.count.tally()
        self.tally = sparse.csr_array(tally, dtype=float)
        self.kinds = distinct_rows(rankings if sparse.issparse(tally) else tally + 0)[1]
        """int[ballots]: the same for those that count alike."""


class TallyElection(Election):
    """A class is one entry of the tally in one district, and a count is by how much it changes.

    Its `edits` are those of step 0. `sides` is 1 for the entries that rise when the target moves
    the attacker's way, and -1 for those that fall.
    """

    _edits_in_classes: Any = None

    def __init__(
        self, rule: Counting | Districts, edits: Edits, campaign: Campaign, **more: Any
    ) -> None:
        from scipy import sparse

        super().__init__(rule, edits.with_empty_first(), campaign, **more)
        known = self.count.rankings
        self.table = BallotTable(self, frozen(known, np.min_scalar_type(-known.shape[1] - 1)))
        self.kinds, width = len(self._base), self.table.tally.shape[1]
        self.parts = self.kinds // width
        self._edits_in_classes = self._changes
        self._changes = sparse.eye_array(self.kinds, format="csr")
        self.district_of = np.repeat(np.arange(self.parts), width)
        self.sides = np.tile(self._sides(), self.parts)
        self.persuadable = self.persuadable | (self.ballots > 0)
        if self.leads:
            self.leads = Leads(self.leads.base, self.leads_in(np.eye(width)), self.leads.tolerance)

    @property
    def never_hurts(self) -> bool:
        return False

    @property
    def can_rise(self) -> Array:
        return np.ones(self.kinds, bool)

    can_fall = can_rise

    @property
    def part_of(self) -> Array:
        """int64[voters]: each one's district."""
        return self.districts.of if self.districts else np.zeros(len(self.ballots), np.int64)

    def outcomes(self, counts: Array, keys: Array | None = None) -> Outcomes:
        """Counts do not say who was persuaded, so that is 0."""
        nobody = np.zeros(len(counts))
        return replace(super().outcomes(counts, keys), persuaded=nobody, reached=nobody)

    def expected(self, rival: Array | float, messages: Sequence[Array | float]) -> Array:
        """float[classes]: the expected counts after step 0."""
        edits = super().expected(rival, messages)
        return edits if self._edits_in_classes is None else self._edits_in_classes @ edits

    def total(self, values: Array, rival: float, messages: Sequence[Array | float]) -> Array:
        return super().total(self._edits_in_classes.T @ values, rival, messages)

    def tallied(self, ballots: Array, tally: Any) -> Array:
        """float[lanes, districts * width], for int[voters, lanes] rows of a sparse tally."""
        from swaylab.engine import opinions as kernels

        return self._rounded(kernels.tallied(ballots, self.part_of, self.votes, self.parts, tally))

    def turned_out(
        self, ballots: Array, tally: Any, firsts: Array, lanes: Array, keys: Array
    ) -> Array:
        """float[scenarios, districts * width]: `tallied` under the turnout of each key's scenarios.

        Each scenario has one of the `lanes`. `firsts` has the first choices before any campaign.
        """
        from scipy import sparse

        from swaylab.engine import opinions as kernels

        turnout, (kinds, width) = self.turnout, tally.shape
        assert turnout
        places, place = distinct_numbers(self.part_of * turnout.worlds.count + turnout.groups)
        district, group = np.divmod(places, turnout.worlds.count)
        rows = ballots + np.uint32(kinds) * (firsts + 1).astype(np.uint32)
        apart = sparse.csr_array(sparse.kron(sparse.eye_array(turnout.width), tally))
        sums = kernels.tallied(rows, place, self.votes, len(places), apart)
        sums, total = (
            sums.reshape(len(sums), len(places), -1, width),
            np.zeros((len(lanes), self.parts, width)),
        )
        starts = np.flatnonzero(np.diff(district, prepend=-1))
        for batch, key in enumerate(keys[:, None]):
            own = slice(64 * batch, 64 * batch + 64)
            factors = turnout.factors(key).reshape(64, -1, turnout.width)[:, group]
            weighed = np.einsum("spc,spcw->spw", factors, sums[lanes[own]])
            total[own, district[starts]] = np.add.reduceat(weighed, starts, axis=1)
        return self._rounded(total.reshape(len(lanes), -1))

    def counts_of(self, tallies: Array) -> Array:
        """float[scenarios, classes], for tallies by `in_classes`."""
        return np.asarray(tallies - self._base)

    def by_ballot(self, values: ArrayLike) -> Array:
        """float[districts, ballots]: the worth of each ballot, given that of each class."""
        return np.asarray(self.table.tally @ np.reshape(values, (self.parts, -1)).T).T

    def in_classes(self, table: BallotTable) -> Any:
        """The table's tally. Where a rule counts each ballot apart, a new one has no class, and
        the known one that agrees with it longest stands in. Outcomes never rest on that.
        """
        if table.tally.shape[1] == self.table.tally.shape[1]:
            return table.tally
        order, known = self._sorted
        after = np.searchsorted(_as_text(known), _as_text(table.rankings))
        near = np.clip([after - 1, after], 0, len(known) - 1)
        agreed = np.cumprod(known[near] == table.rankings, axis=2).sum(axis=2)
        return self.table.tally[order[np.choose(agreed.argmax(axis=0), near)]]

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        order = np.argsort(_as_text(self.table.rankings))
        return order, self.table.rankings[order]

    def _sides(self) -> Array:
        known = self.table.rankings
        place, ends = places(known[1:]), []
        for end in (-1, known.shape[1] + 1):
            place[:, self.target] = end
            ends.append(np.argsort(place, axis=1, kind="stable").astype(known.dtype))
        tally = self.in_classes(BallotTable(self, np.vstack([known, *ends])))
        signs = np.repeat([0, 1, -1], [len(known), len(place), len(place)])
        return np.asarray(np.sign(signs @ tally) * (1 if self.constructive else -1), np.int8)


def _as_text(rankings: Array) -> Array:
    """Each ranking as one value, which sorts as its candidates do."""
    rows = np.ascontiguousarray(rankings, ">u2")
    return rows.view(np.dtype((np.void, 2 * rows.shape[1]))).ravel()
