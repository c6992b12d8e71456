"""Reads tallies by a rule, over one electorate or in districts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from swaylab.support.arrays import Array
from swaylab.support.errors import PluginFault, SwaylabError


class Counting(Protocol):
    """What is asked of a voting rule here. `swaylab.Rule` explains it."""

    has_scores: ClassVar[bool]
    additive: ClassVar[bool]

    def tally(self, rankings: Array) -> Any: ...

    def scores(self, tallies: Array, rankings: Array) -> Array: ...

    def elected(self, tallies: Array, rankings: Array) -> Array | tuple[Array, Array]: ...

    def soft_scores(self, tallies: Array, rankings: Array) -> Array | None: ...

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array | None: ...


@dataclass(frozen=True, eq=False)
class Districts:
    """Voter v votes in district `of[v]`. Its sole winner by the rule `within` takes its `seats`.

    Or else `share(tallies, soft)` gives float[elections, districts, candidates] seats for tallies
    of [elections, districts, width]. If `soft`, it gives a smooth stand-in for them.
    `settle(tallies, priority)` gives the seats once draws are settled, as `Rule.settled` does.
    """

    names: Sequence[str]
    of: Array
    seats: Array
    within: Counting
    share: Callable[[Array, bool], Array] | None = None
    settle: Callable[[Array, Array], Array] | None = None


class Count:
    """A rule's answers on one table of distinct `rankings`, checked. Tallies are [elections, …]."""

    def __init__(self, rule: Counting, rankings: Array) -> None:
        self._rule, self.rankings, self.candidates = rule, rankings, rankings.shape[1]
        self.has_scores, self.additive = rule.has_scores, bool(rule.additive and rule.has_scores)

    def tally(self) -> Any:
        """[distinct ballots, width], dense or sparse: what each ballot adds."""
        from scipy import sparse

        tally = self._rule.tally(self.rankings)
        tally = sparse.csr_array(tally) if sparse.issparse(tally) else np.asarray(tally)
        if tally.ndim != 2 or tally.shape[0] != len(self.rankings) or not tally.shape[1]:
            raise self._fault("tally", tally.shape, f"({len(self.rankings)}, width)")
        # Differences need room and a sign; small types stay small, as tallies can be wide.
        return tally.astype(np.promote_types(tally.dtype, np.int16), copy=False)

    def scores(self, tallies: Array, priority: Array | None = None) -> Array:
        """float[elections, candidates]. Any seats are filled by that `priority` in a draw."""
        scores = self._settled(tallies, priority)
        scores = self._rule.scores(tallies, self.rankings) if scores is None else scores
        return self._checked("scores", scores, (len(tallies), self.candidates))

    def elected(self, tallies: Array, priority: Array | None = None) -> tuple[Array, Array]:
        """bool[elections, candidates]: who wins however draws are settled, and who may win.

        With a `priority`, the two are the same.
        """
        shape, seats = (len(tallies), self.candidates), 1
        if self.has_scores:
            # NumPy reduces short rows slowly.
            scores = np.asfortranarray(self.scores(tallies, priority))
            best = scores.max(axis=1, keepdims=True)
            ever = scores >= best - 1e-12 * np.abs(scores).max(axis=1, keepdims=True)
            always = ever & (ever.sum(axis=1, keepdims=True) == 1)
        else:
            found = self._settled(tallies, priority)
            found = self._rule.elected(tallies, self.rankings) if found is None else found
            pair = found if isinstance(found, tuple) else (found, found)
            always, ever = (self._checked("winners", part, shape) > 0 for part in pair)
            seats = getattr(self._rule, "seat_count", int)() or 1
        if priority is None:
            return always, ever
        claims = np.where(always, np.inf, np.where(ever, priority, -np.inf))
        won = always | (ever & (claims >= np.sort(claims, axis=1)[:, -seats, None]))
        return won, won

    def succeeds(
        self, tallies: Array, priority: Array | None, target: int, constructive: bool
    ) -> Array:
        """bool[elections]: whether the target is elected (or is not), however draws are settled."""
        own = getattr(self._rule, "succeeds", None) if priority is None else None
        if own and (found := own(tallies, self.rankings, target, constructive)) is not None:
            return self._checked("succeeds", found, (len(tallies),)) > 0
        always, ever = self.elected(tallies, priority)
        return always[:, target] if constructive else ~ever[:, target]

    def _settled(self, tallies: Array, priority: Array | None) -> Any:
        settled = getattr(self._rule, "settled", None)
        return (
            settled(tallies, self.rankings, priority) if settled and priority is not None else None
        )

    def winners(self, tallies: Array) -> Array:
        """bool[elections, candidates]: who wins under some way of settling draws."""
        return self.elected(tallies)[1]

    def soft(self, tallies: Array, target: int) -> Array | None:
        """float[elections, candidates]: a smooth stand-in for the scores, if the rule has one."""
        soft = self._rule.soft_scores(tallies, self.rankings)
        shape = len(tallies), self.candidates
        return None if soft is None else self._checked("soft_scores", soft, shape)

    def guide(self, tallies: Array, target: int) -> Array | None:
        """float[elections]: how well the target stands, if the rule says."""
        guide = self._rule.guide(tallies, self.rankings, target)
        return None if guide is None else self._checked("guide", guide, (len(tallies),))

    def steers(self, target: int) -> bool:
        """Whether the rule has a guide, or soft scores."""
        return any(x(self._one, target) is not None for x in (self.guide, self.soft))

    @cached_property
    def _one(self) -> Array:
        return np.asarray(np.ones((1, len(self.rankings))) @ self.tally(), float)

    def _checked(self, method: str, answer: Any, shape: tuple[int, ...]) -> Array:
        array = np.asarray(answer, float)
        if array.shape != shape:
            raise self._fault(method, array.shape, shape)
        if not np.isfinite(array).all():
            raise PluginFault(f"The rule {type(self._rule).__name__} gave {method} of NaN or inf.")
        return array

    def _fault(self, method: str, found: object, wanted: object) -> SwaylabError:
        name = type(self._rule).__name__
        return PluginFault(f"The rule {name} gave {method} of shape {found}, not {wanted}.")


class SeatCount(Count):
    """A count whose tallies hold one district after another, and whose scores are seats."""

    def __init__(self, districts: Districts, rankings: Array, unit: float = 1) -> None:
        super().__init__(districts.within, rankings)
        self._within, self._seats = Count(districts.within, rankings), districts.seats
        self.has_scores, self.additive, self._share = True, False, districts.share
        self._settle = districts.settle
        # A lead well inside the chance variation of a district's count makes a seat half won.
        sizes = np.bincount(districts.of, minlength=len(self._seats))
        self._widths = unit * (0.5 + np.sqrt(sizes) / 4)

    def seats(self, tallies: Array, priority: Array | None = None) -> Array:
        """float[elections, districts, candidates]: the seats won in each district."""
        if self._share:
            return self._shared(tallies, soft=False, priority=priority)
        priority = None if priority is None else priority.repeat(len(self._seats), axis=0)
        won = self._within.elected(self._apart(tallies), priority)[0]
        if not self._within.has_scores and (won.sum(axis=1) > 1).any():
            raise SwaylabError(
                "A district's rule must name one winner, and this one elects several."
            )
        return np.asarray(won.reshape(len(tallies), -1, self.candidates) * self._seats[:, None])

    def scores(self, tallies: Array, priority: Array | None = None) -> Array:
        """float[elections, candidates]: the seats won."""
        return np.asarray(np.einsum("edc->ec", self.seats(tallies, priority)))

    def guide(self, tallies: Array, target: int) -> None:
        return None

    def soft(self, tallies: Array, target: int) -> Array:
        return np.asarray(self.soft_seats(tallies, target).sum(axis=2))

    def soft_seats(self, tallies: Array, target: int) -> Array:
        """float[elections, candidates, districts]: seats, with near misses in part.

        Whole seats are steps, and give a search nothing to climb.
        """
        if self._share:
            return self._shared(tallies, soft=True).transpose(0, 2, 1)
        apart, shape = self._apart(tallies), (-1, len(tallies), len(self._seats))
        own, is_target = self._within.guide(apart, target), np.arange(self.candidates) == target
        if own is not None:  # such a guide speaks of the target alone
            leads = np.where(is_target, own[:, None], -own[:, None])
        elif self._within.has_scores:
            scores = np.asfortranarray(self._within.scores(apart))
            ahead = scores == (best := scores.max(axis=1, keepdims=True))
            alone = ahead & (ahead.sum(axis=1, keepdims=True) == 1)
            second = np.where(alone, -np.inf, scores).max(axis=1, keepdims=True)
            leads = scores - np.where(alone, second, best)
        else:
            return np.asarray(self.seats(tallies).transpose(0, 2, 1) - self._seats / 2)
        leads = leads.T.reshape(shape) - 0.5
        soft = leads / np.sqrt(leads**2 + self._widths**2) * (self._seats / 2)
        return np.asarray(soft).transpose(1, 0, 2)

    def _shared(self, tallies: Array, *, soft: bool, priority: Array | None = None) -> Array:
        assert self._share
        shape = len(tallies), len(self._seats)
        votes = tallies.reshape(*shape, -1)
        if self._settle and priority is not None:
            seats = self._settle(votes, priority)
        else:
            seats = self._share(votes, soft)
        return self._checked("seats", seats, (*shape, self.candidates))

    def _apart(self, tallies: Array) -> Array:
        return tallies.reshape(len(tallies) * len(self._seats), -1)


def count_of(rule: Counting | Districts, rankings: Array, unit: float) -> Count:
    """`unit` is the votes that reaching one voter moves, roughly."""
    return SeatCount(rule, rankings, unit) if isinstance(rule, Districts) else Count(rule, rankings)
