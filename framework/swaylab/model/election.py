"""What reaching voters does to the count.

Reaching a voter adds a fixed vector to the tally. Voters with the same vector form a class, so a
scenario is no more than the number of voters reached in each class.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from swaylab.support.arrays import Array, distinct_rows, frozen
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from swaylab.plugin.interfaces import Rule


@dataclass(frozen=True, eq=False)
class Outcomes:
    """How the election ends, one entry a scenario, from the attacker's side.

    Under a rule without scores, `margin`, `gain` and `scores` are NaN.
    """

    success: Array
    margin: Array
    gain: Array
    """The margin less the margin before the attack."""
    guide: Array
    """The margin, or the rule's finer stand-in for it. Higher is better for the attacker."""
    persuaded: Array
    """The number of persuadable voters reached."""
    scores: Array
    """float[scenarios, candidates]."""

    def __getitem__(self, scenarios: slice) -> Outcomes:
        return Outcomes(*(getattr(self, field.name)[scenarios] for field in fields(self)))


def joined(parts: Sequence[Outcomes]) -> Outcomes:
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Outcomes))
    return Outcomes(*map(np.concatenate, columns))


@dataclass(frozen=True, eq=False)
class Leads:
    """The attacker's lead against each rival, under an additive rule.

    With `counts` voters reached in each class, the leads are `base + counts @ effects`. The
    margin is the least of them in constructive control, and the greatest in destructive control.
    """

    base: Array
    """float[rivals]."""
    effects: Array
    """float[classes, rivals]."""
    tie: float
    """A margin no larger than this is a tie: it absorbs rounding in fractional points."""


class Election:
    """The ballots, the attack and the rule, reduced to classes of voters.

    `classes` is int32[voters], with -1 for a voter whom the attack does not move: the others are
    `persuadable`. `leads` is None unless the rule is additive. `before` is the unattacked outcome.
    """

    def __init__(
        self, rule: Rule, before: Array, after: Array, target: int, constructive: bool
    ) -> None:
        from scipy import sparse

        self.target, self.constructive = target, constructive
        self._rule, self._candidates = rule, before.shape[1]
        self._rankings, kind = distinct_rows(np.concatenate([before, after]))
        old, new = kind[: len(before)], kind[len(before) :]
        tally = self._tally()
        moves, move = np.unique(old * len(self._rankings) + new, return_inverse=True)
        sources, targets = np.divmod(moves, len(self._rankings))
        changes = tally[targets] - tally[sources]
        if not sparse.issparse(changes):
            changes, merged = distinct_rows(changes)
            move = merged[move]
        changes = sparse.csr_array(changes, dtype=float)
        changes.eliminate_zeros()
        moved = np.diff(changes.indptr) > 0
        self._changes = changes[moved].T.tocsr()
        self._base = np.asarray(np.bincount(old, minlength=len(self._rankings)) @ tally, float)
        self.classes = frozen(np.where(moved, np.cumsum(moved) - 1, -1)[move], np.int32)
        self.persuadable = frozen(self.classes >= 0, bool)
        self.kinds = int(moved.sum())

        # The margin and the tolerance for ties are read off the unattacked count.
        self._start = self._tie = 0.0
        exact = rule.additive and not (np.append(self._base, self._changes.data) % 1).any()
        scores = self.outcomes(np.zeros((1, self.kinds))).scores
        self._tie = 1e-12 * float(np.abs(scores).max()) if rule.has_scores and not exact else 0.0
        self._start = float(self._margin(scores)[0])
        self.before = self.outcomes(np.zeros((1, self.kinds)))
        self.leads = None
        if rule.additive:
            effects = self._leads(self._changes.T.toarray())
            base = self._leads(scores)[0]
            self.leads = Leads(frozen(base, float), frozen(effects, float), self._tie)

    @property
    def width(self) -> int:
        """The numbers held for each scenario while it is counted: a measure of its cost."""
        return len(self._base) + self.kinds

    def outcomes(self, counts: Array) -> Outcomes:
        """The outcomes for float[scenarios, classes] voters reached."""
        rule, rankings, shape = self._rule, self._rankings, (len(counts), self._candidates)
        tallies = (self._changes @ counts.T).T + self._base
        if rule.has_scores:
            scores = self._checked("scores", rule.scores(tallies, rankings), shape)
            margin = self._margin(scores)
            success, plain = margin > 0, margin
        else:
            winners = self._checked("winners", rule.winners(tallies, rankings), shape) > 0
            wins = winners[:, self.target]
            success = wins & (winners.sum(axis=1) == 1) if self.constructive else ~wins
            scores, margin = np.full(shape, np.nan), np.full(len(counts), np.nan)
            plain = success.astype(float)
        guide = rule.guide(tallies, rankings, self.target)
        if guide is not None:
            guide = self._checked("guide", guide, shape[:1]) * (1 if self.constructive else -1)
        guide = plain if guide is None else guide
        return Outcomes(success, margin, margin - self._start, guide, counts.sum(axis=1), scores)

    def counts(self, voters: Array) -> Array:
        """float[1, classes]: the counts when exactly these voters are reached."""
        classes = self.classes[voters]
        return np.bincount(classes[classes >= 0], minlength=self.kinds)[None].astype(float)

    def _leads(self, scores: Array) -> Array:
        leads = scores[:, [self.target]] - np.delete(scores, self.target, axis=1)
        return np.asarray(leads if self.constructive else -leads)

    def _margin(self, scores: Array) -> Array:
        leads = self._leads(scores)
        margin = leads.min(axis=1) if self.constructive else leads.max(axis=1)
        return np.where(np.abs(margin) <= self._tie, 0.0, margin)

    def _tally(self) -> Any:
        from scipy import sparse

        tally = self._rule.tally(self._rankings)
        tally = sparse.csr_array(tally) if sparse.issparse(tally) else np.asarray(tally)
        if tally.ndim != 2 or tally.shape[0] != len(self._rankings) or not tally.shape[1]:
            raise self._fault("tally", tally.shape, f"({len(self._rankings)}, width)")
        # Differences need room and a sign; small types stay small, as tallies can be wide.
        return tally.astype(np.promote_types(tally.dtype, np.int16), copy=False)

    def _checked(self, method: str, answer: Any, shape: tuple[int, ...]) -> Array:
        array = np.asarray(answer, float)
        if array.shape != shape:
            raise self._fault(method, array.shape, shape)
        if not np.isfinite(array).all():
            raise SwaylabError(f"The rule {type(self._rule).__name__} gave {method} of NaN or inf.")
        return array

    def _fault(self, method: str, found: object, wanted: object) -> SwaylabError:
        name = type(self._rule).__name__
        return SwaylabError(f"The rule {name} gave {method} of shape {found}, not {wanted}.")
