"""Candidates who may win no seat, as a column of all the small parties together."""

from __future__ import annotations

import copy
import re
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from swaylab import Array, Ballots, Rule, SwaylabError, setting, unknown

_OTHERS = re.compile(
    r"(all |the |remaining )?(others?|oth|misc(ellaneous)?|minor parties|rest|scatter(ing|ed)"
    r"|sonstige|übrige|uebrige|andere|andre|autres?|divers|otr[oa]s|outr[oa]s|altr[ie]|overige?"
    r"|övriga|muut|inne)\W*(part(y|ies|eien|is|idos|iti|ijen|ier)|candidat\w+|list\w*|votes)?",
    re.I,
)


@dataclass(frozen=True)
class Barring(Rule):
    """A rule that gives seats. Once suited to ballots, `out` holds the numbers of the `barred`."""

    barred: tuple[str, ...] | None = field(default=None, kw_only=True)

    @property
    def out(self) -> list[int]:
        return list(vars(self).get("_out", ()))

    def suited_to(self, ballots: Ballots) -> Self:
        super().suited_to(ballots)
        return self.barring(ballots.candidates)

    def barring(self, names: tuple[str, ...]) -> Self:
        pooled = [name for name in names if _OTHERS.fullmatch(name.replace("_", " "))]
        if self.barred is None and pooled:
            raise SwaylabError(
                f"'{pooled[0]}' may stand for several parties, none of which would win a seat. If "
                f"so, set {setting('rule.barred', pooled)}. For one party, set "
                f"{setting('rule.barred', [])}."
            )
        barred = set(self.barred or ())
        for name in barred.difference(names):
            raise unknown("party in rule.barred", name, names)
        if len(barred) == len(names):
            raise SwaylabError("rule.barred holds every party, so nobody could win a seat.")
        suited = copy.copy(self)
        vars(suited)["_out"] = sorted(map(names.index, barred))
        return suited


@dataclass(frozen=True, eq=False)
class Without:
    """A rule for one winner, who is none of the candidates `out`."""

    rule: Rule
    out: list[int]
    additive = False

    @property
    def has_scores(self) -> bool:
        return self.rule.has_scores

    def tally(self, rankings: Array) -> Any:
        return self.rule.tally(self._standing(rankings))

    def scores(self, tallies: Array, rankings: Array) -> Array:
        scores = np.array(self.rule.scores(tallies, rankings), float)
        scores[:, self.out] = scores.min(axis=1, keepdims=True) - 1
        return scores

    def elected(self, tallies: Array, rankings: Array) -> tuple[Array, Array]:
        found = self.rule.elected(tallies, self._standing(rankings))
        always, ever = found if isinstance(found, tuple) else (found, found)
        allowed = ~np.isin(np.arange(rankings.shape[1]), self.out)
        return always * allowed, ever * allowed

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array | None:
        last = np.where(np.isin(range(rankings.shape[1]), self.out), priority.min() - 1, priority)
        return (
            None if self.has_scores else self.rule.settled(tallies, self._standing(rankings), last)
        )

    def soft_scores(self, tallies: Array, rankings: Array) -> None:
        return None

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array | None:
        return (
            None if self.has_scores else self.rule.guide(tallies, self._standing(rankings), target)
        )

    def _standing(self, rankings: Array) -> Array:
        """Under a rule that eliminates, the barred go first, and their ballots move on."""
        if self.has_scores:
            return rankings
        gone = np.isin(rankings, self.out)
        order = np.argsort(gone, axis=1, kind="stable")
        return np.take_along_axis(np.where(gone, -1, rankings), order, axis=1)
