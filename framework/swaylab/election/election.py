"""What reaching voters does to the count.

An edit of a ballot adds a fixed vector to the tally. Edits with the same vector form a class, so a
scenario is no more than the number of edits made in each class.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from swaylab.election.classes import Classes
from swaylab.election.counting import Count, Counting, Districts, SeatCount, count_of
from swaylab.election.draws import Draws
from swaylab.election.edits import Edits
from swaylab.election.reduction import reduced
from swaylab.election.turnout import Turnout
from swaylab.model.campaign import Campaign
from swaylab.model.outcomes import Outcomes
from swaylab.model.worlds import Thinning
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import Unsuited

Item = TypeVar("Item")
SINGLE_VOTES = "it counts voters, and here a voter moves other than one vote"
_ASKED = 5e6  # entries of a tally
_BRANCHING = 20  # candidates, beyond which following every tie takes many counts
_WIDE = 100  # numbers a scenario, beyond which counting takes longer than comparing


@dataclass(frozen=True, eq=False)
class Leads:
    """The attacker's lead against each opponent, under an additive rule.

    With `counts` edits in each class, the leads are `base + counts @ effects`. The margin is the
    least of them in constructive control, and the greatest in destructive control.
    """

    base: Array
    """float[opponents]."""
    effects: Array
    """float[classes, opponents]."""
    tolerance: float
    """A margin no larger than this is a draw: it absorbs rounding in fractional points."""


class Election:
    """The ballots, the edits and the rule, reduced to `kinds` classes.

    The layers of `edits` are the voters' own if `uncertain`, the rival's if `contested`, and then
    one for each of the attacker's messages. `sides` is int[classes]: 1 for the attacker's edits,
    -1 for the rival's and 0 for the voters' own. `leads` is None unless the rule is additive.
    `before` is the outcome of the expected count before any campaign.
    """

    def __init__(
        self,
        rule: Counting | Districts,
        edits: Edits,
        campaign: Campaign,
        *,
        uncertain: bool = False,
        contested: bool = False,
        draws: Draws | None = None,
        turnout: Turnout | None = None,
        thinning: Thinning | None = None,
    ) -> None:
        self.draws, self.turnout = draws or Draws(len(campaign.candidates)), turnout
        self.varies = uncertain or bool(turnout) or self.draws.lot
        """Whether the count can differ between scenarios in which nobody is reached."""
        self.campaign, self.uncertain, self.contested = campaign, uncertain, contested
        self.target, self.constructive = campaign.target, campaign.constructive
        self.districts = rule if isinstance(rule, Districts) else None
        self.votes: Array = np.broadcast_to(1.0, edits.voters)
        """float[voters]: the most votes that each can cast."""
        if edits.counts is not None:
            self.votes = np.bincount(edits.owners[: edits.starting], edits.counts, edits.voters)
        self.unit = _unit(edits)
        """The votes that reaching one voter moves, roughly."""
        self.rule, self.count = rule, count_of(rule, edits.rankings, self.unit)
        messages = len(edits.layers) - uncertain - contested
        sides = [0] * uncertain + [-1] * contested + [1] * messages
        own = None if edits.origins is None else turnout
        found = reduced(self.count, self.districts, edits, sides, own)
        self._base, self._changes, kinds, self.sides, self.district_of, cohorts = found
        self.kinds = len(self.sides)
        self.edits = Classes(edits, kinds, self.kinds, messages, uncertain, cohorts, thinning)
        self.persuadable = self.edits.persuadable
        self.ballots = edits.ballots[: edits.voters]
        """int[voters]: the row of `count.rankings` that each holds before any campaign."""

        # The margin and the tolerance for draws are read off the unattacked count.
        self._start = self._tolerance = 0.0
        sizes = [x for x in (edits.counts, *(x.votes for x in edits.layers)) if x is not None]
        fractions = bool(turnout) or any((size % 1).any() for size in sizes)
        # Equal sums of fractions differ in their last digits, which must not settle a draw.
        self._digits = 11 - int(np.log10(max(self.votes.sum(), 1e-9)) // 1) if fractions else None
        self.whole = not (fractions or (np.append(self._base, self._changes.data) % 1).any())
        """Whether every tally is a whole number."""
        usual = self.expected(0.0, [0.0] * messages)[None]
        scores = self.outcomes(usual).scores
        if self.count.has_scores and not (self.whole and self.count.additive):
            self._tolerance = 1e-12 * float(np.abs(scores).max()) * (1 + 20 * fractions)
        self._start = float(self.margins(scores)[0])
        self.before = self.outcomes(usual)
        self.leads = None
        if self.count.additive:
            base, effects = self.leads_in(self._base[None])[0], self._changes.T.toarray()
            self.leads = Leads(
                frozen(base, float), frozen(self.leads_in(effects), float), self._tolerance
            )

    def renumbered(self, number: Array, campaign: Campaign) -> Self:
        """The same election where voter v has the number `number[v]`, as in that campaign."""
        new, order = copy.copy(self), np.argsort(number)
        new.campaign, new.edits = campaign, self.edits.renumbered(number)
        new.votes, new.persuadable = self.votes[order], self.persuadable[order]
        new.ballots = self.ballots[order]
        new.turnout = self.turnout and self.turnout.renumbered(order)
        if self.districts:
            of = frozen(self.districts.of[order], np.int64)
            new.rule = new.districts = replace(self.districts, of=of)
        return new

    @property
    def classes(self) -> Array:
        """int32[voters]: each voter's class, or -1. Only where a reached voter's edit is sure."""
        if self.edits.uneven:
            raise Unsuited(SINGLE_VOTES)
        if not self.edits.certain or self.edits.messages != 1:
            raise Unsuited("it needs one sure edit for each voter, and here that is a lottery")
        return self.edits.by_voter

    @property
    def can_rise(self) -> Array:
        """bool[classes]: those of which an attack can bring about more."""
        return np.asarray(self.sides > 0)

    @property
    def can_fall(self) -> Array:
        """bool[classes]: those of which it can bring about fewer, as of a rival's edits."""
        return np.asarray(self.sides < 0)

    @property
    def can_only_fall(self) -> Array:
        """bool[classes]: those of which it can bring about fewer, and never more."""
        return np.asarray(self.can_fall & ~self.can_rise)

    @property
    def movable(self) -> int:
        """The number of classes that are edits. Any after them stand for turnout."""
        return self.kinds - (len(self.edits.cohorts.votes) if self.edits.cohorts else 0)

    @property
    def width(self) -> int:
        """The numbers held for each scenario while it is counted: a measure of its cost."""
        return len(self._base) + self.kinds

    @property
    def work(self) -> int:
        """What counting one scenario takes. Whole ballots go through rounds, and draws branch."""
        candidates = self.count.candidates
        if self.count.has_scores or len(self._base) % len(self.count.rankings):
            return 3 * self.width
        branches = candidates > _BRANCHING and not self.draws.settled
        return self.width * int(candidates**2 // 4 if branches else 3 + 2 * candidates)

    @property
    def never_hurts(self) -> bool:
        """Whether no edit by the attacker lowers a lead. False unless the rule is additive."""
        leads = self.leads
        return leads is not None and bool((leads.effects[self.sides > 0] >= -leads.tolerance).all())

    def tallies(self, counts: Array) -> Array:
        """float[scenarios, width], for float[scenarios, classes] edits made."""
        return self._rounded((self._changes @ counts.T).T + self._base)

    def _rounded(self, tallies: Array) -> Array:
        return np.asarray(tallies if self._digits is None else tallies.round(self._digits))

    def by_candidate(self, among: ArrayLike | None = None) -> Array | None:
        """float[classes, candidates]: the votes that an edit gives each, or takes.

        A ballot is a vote for its first choice `among` these, as far as the rule's tally can tell
        that. By default, totals that the rule keeps stand. None if the tally is too large to ask.
        """
        from scipy import sparse
        from scipy.sparse.linalg import lsqr

        parts, candidates = (
            len(self.districts.names) if self.districts else 1,
            self.count.candidates,
        )
        width, rankings = len(self._base) // parts, self.count.rankings
        points = np.eye(candidates)
        if among is not None or width != candidates or not self.count.has_scores:
            if len(rankings) * width > _ASKED and width != len(rankings):
                return None
            tally, votes = (
                sparse.csr_array(self.count.tally(), dtype=float),
                _first_among(rankings, among),
            )
            points = np.zeros((width, candidates))
            for candidate in np.unique(votes[votes >= 0]):
                points[:, candidate] = lsqr(
                    tally, 1.0 * (votes == candidate), 0, 1e-9, 1e-9, iter_lim=30
                )[0]
        return np.asarray(self._changes.T @ np.tile(points, (parts, 1))).round(3)

    def contenders(self) -> list[int]:
        """The opponents, in the order in which they would drop out for want of first choices."""
        left, order = list(range(self.count.candidates)), []
        cast = np.bincount(self.ballots, self.votes, len(self.count.rankings))
        while len(left) > 1:
            votes = np.bincount(
                _first_among(self.count.rankings, left) + 1, cast, self.count.candidates + 1
            )[1:]
            weakest = sorted((x for x in left if x != self.target), key=votes.__getitem__)
            order += (out := weakest[: max(len(left) // 8, 1)])
            left = [x for x in left if x not in out]
        return order

    def outcomes(self, counts: Array, keys: Array | None = None) -> Outcomes:
        """The outcomes for float[scenarios, classes] edits made. `gain` counts from `before`.

        Lots are drawn only for the scenarios of some `keys`. Without those, a draw stays one.
        """
        if self.width > _WIDE and len(counts) > 1 and not self.draws.lot:
            new = np.append(True, (counts[1:] != counts[:-1]).any(axis=1))
            if not new.all():  # where little is random, scenarios repeat
                return self.outcomes(counts[new])[np.cumsum(new) - 1]
        persuaded = counts[:, : np.count_nonzero(self.sides > 0)].sum(axis=1)
        return self.read(self.count, self.tallies(counts), persuaded, keys)

    def read(
        self, count: Count, tallies: Array, persuaded: Array, keys: Array | None = None
    ) -> Outcomes:
        """The outcomes of float[scenarios, width] tallies, as that count reads them."""
        priority = self.draws.priority(len(tallies), keys)
        if count.has_scores:
            scores = count.scores(tallies, priority)
            margin = self.margins(scores)
            success, plain = margin > 0, margin
            if priority is not None and (drawn := margin == 0).any():
                success[drawn] = self._favored(scores[drawn], priority[drawn]) == self.constructive
        else:
            success = count.succeeds(tallies, priority, self.target, self.constructive)
            margin = np.full(len(tallies), np.nan)
            scores = np.full((len(tallies), count.candidates), np.nan)
            plain = success.astype(float)
        guide = count.guide(tallies, self.target)
        if guide is not None:
            guide = guide * (1 if self.constructive else -1)
        else:
            soft = count.soft(tallies, self.target)
            guide = plain if soft is None else self.margins(soft)
        gain, unwatched = margin - self._start, np.full(len(margin), np.nan)
        return Outcomes(success, margin, gain, guide, persuaded, scores, persuaded, unwatched)

    def _favored(self, scores: Array, priority: Array) -> Array:
        """bool[scenarios]: whether a draw for first place goes to the target or its coalition."""
        if allies := self.campaign.allies:
            return np.isin(priority.argmax(axis=1), allies)
        level = scores >= scores[:, self.target, None] - self._tolerance
        return np.asarray(np.where(level, priority, -np.inf).argmax(axis=1) == self.target)

    def standings(self, counts: Array, around: Array, opponent: int | None = None) -> Array:
        """float[scenarios, districts]: how well the attacker stands in each, as a smooth function.

        Without districts there is one column. It is the lead against `opponent`, if given. If not,
        opponents count as they are likely to set the margin under the counts `around`.
        """
        count, sign = self.count, 1 if self.constructive else -1
        tallies = self.tallies(counts)
        if isinstance(count, SeatCount):
            scores = count.soft_seats(tallies, self.target)
            usual = count.soft_seats(self.tallies(around), self.target).sum(axis=2)
        elif not count.has_scores or (opponent is None and count.steers(self.target)):
            guide = count.guide(tallies, self.target)
            return (self.outcomes(counts).guide if guide is None else sign * guide)[:, None]
        elif opponent is not None and tallies.shape[1] == count.candidates:
            scores, usual = tallies[:, :, None], tallies  # votes are finer than the seats they give
        else:
            scores, usual = count.scores(tallies)[:, :, None], count.scores(self.tallies(around))
        if self.campaign.allies and opponent is None:
            return np.asarray(np.einsum("scd,c->sd", scores, sign * self._camps))
        # Opponents who are level share the weight, where a hard maximum would be flat.
        usual = np.where(np.arange(count.candidates) == self.target, -np.inf, usual)
        unit = np.abs(self.leads.effects).max(initial=1e-9) * self.unit if self.leads else 2
        weights = np.exp(4 / unit * (usual - usual.max(axis=1, keepdims=True)))
        weights = (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0)
        weights = weights if opponent is None else np.eye(count.candidates)[opponent]
        return np.asarray(sign * (scores[:, self.target] - np.einsum("scd,c->sd", scores, weights)))

    def counts(self, voters: ArrayLike) -> Array:
        """float[1, classes]: the expected counts when exactly these voters are reached."""
        reached = np.zeros(len(self.persuadable))
        reached[np.asarray(voters) if np.size(voters) else []] = 1
        return self.expected(0.0, [reached] * self.edits.messages)[None]

    def expected(self, rival: Array | float, messages: Sequence[Array | float]) -> Array:
        """float[classes]: the expected counts, given each campaign's chance with each voter."""
        return self.edits.expected(self.layered(1.0, rival, messages))

    def worth(
        self, values: ArrayLike, message: int = 0, others: Sequence[Array | float] | None = None
    ) -> Array:
        """float[2, voters]: the expected worth of giving each voter the message.

        `values` is the worth of an edit of each class. Row 1 is for a voter whom the rival would
        otherwise take, and row 0 for any other. `others` has each message's chance with each voter.
        """

        def given(rival: float, own: float) -> Array:
            chances = list(others or [0.0] * self.edits.messages)
            chances = [0.0] * len(chances) if rival else chances
            chances[message] = own
            return self.total(np.asarray(values, float), rival, chances)

        taken = given(0, 1)
        free = taken if self.edits.single else taken - given(0, 0)
        return np.stack([free, taken - given(1, 0)] if self.contested else [free, free])

    def total(self, values: Array, rival: float, messages: Sequence[Array | float]) -> Array:
        """float[voters]: the expected worth of each one's edits, given each campaign's chance."""
        return self.edits.worth(values, self.layered(1.0, rival, messages))

    def layered(self, own: Item, rival: Item, messages: Sequence[Item]) -> list[Item]:
        """One of these for each layer of the edits."""
        return [own] * self.uncertain + [rival] * self.contested + list(messages)

    def leads_in(self, scores: Array) -> Array:
        """float[scenarios, opponents]: the attacker's lead against each, given the scores.

        A coalition has one opponent: all others together.
        """
        if self.campaign.allies:
            leads = scores @ self._camps[:, None]
        else:
            leads = scores[:, self.target, None] - scores[:, self._opponents]
        return np.asarray(leads if self.constructive else -leads)

    @cached_property
    def _opponents(self) -> Array:
        return np.delete(np.arange(self.count.candidates), self.target)

    @cached_property
    def _camps(self) -> Array:
        return np.where(np.isin(range(self.count.candidates), self.campaign.allies), 1.0, -1.0)

    def margins(self, scores: Array) -> Array:
        """float[scenarios]: the attacker's margin, given float[scenarios, candidates] scores."""
        leads = self.leads_in(scores)
        margin = leads.min(axis=1) if self.constructive else leads.max(axis=1)
        return np.where(np.abs(margin) <= self._tolerance, 0.0, margin)


def _unit(edits: Edits) -> float:
    if not edits.layers or (last := edits.layers[-1]).votes is None or not last.votes.any():
        return 1.0
    first = np.unique(last.blocs, return_index=True)[1]
    return float(last.votes[first].sum() / len(np.unique(last.voters)))


def _first_among(rankings: Array, among: ArrayLike | None) -> Array:
    """int[ballots]: each one's first choice among these candidates, or -1."""
    running = rankings >= 0 if among is None else np.isin(rankings, among)
    return np.where(
        running.any(axis=1), rankings[np.arange(len(rankings)), running.argmax(axis=1)], -1
    )
