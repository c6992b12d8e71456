"""Reverse-reachable sets: a sample on which the expected worth of any plan is a weighted cover."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.cascade.coverage import CoverageProblem
from swaylab.influence.cascade.relaxation import knapsack
from swaylab.influence.gains import Gains, highest
from swaylab.support.arrays import Array, frozen
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from swaylab.engine.covers import Holders
    from swaylab.engine.reverse import Sets

_ENDLESS = 2**31
_PART = 2**22  # the work of one call of the kernel: Ctrl-C is noticed between calls
_HUGE = 48  # entries a set, on average, above which sentinels pay


class ReverseSets:
    """For each of many random voters, its root, the moves that would give them the message.

    Each set has a scenario of its own. Roots are drawn in proportion to `importance`,
    float[voters], independently from equal strata. `count` sets hold `entries` moves in all, and
    took `work` looks at arcs and voters. Sets that hold one of the `sentinels` may hold no more.
    """

    MOST_ENTRIES = 1.5e8  # about 2 GB, with their index

    def __init__(
        self,
        coverage: CoverageProblem,
        importance: ArrayLike,
        rng: np.random.Generator,
        context: Context,
    ) -> None:
        from swaylab.engine import covers, reverse

        voters, weights = coverage.arcs.network.voters, np.array(importance, float)
        if weights.shape != (voters,) or not (np.isfinite(weights) & (weights >= 0)).all():
            raise SwaylabError(
                f"Importance is a number of 0 or more for each of {voters:,} voters."
            )
        self._kernels, self._coverage, self._rng, self._context = reverse, coverage, rng, context
        self._marks, self._offers = np.zeros(voters, np.uint8), reverse.NO_OFFERS
        if np.min(coverage.sharing) < 1:
            self._offers = self._offers._replace(sharing=np.full(voters, coverage.sharing, float))
        self._marks[coverage.rivals] = reverse.LATE
        self._marks[coverage.sources] = reverse.SOURCE
        if not coverage.rival_at:
            self._marks[coverage.rivals] = reverse.RIVAL
        self._marks[coverage.closed] = reverse.CLOSED
        self._marks[coverage.warners] = reverse.WARNER
        weights[(self._marks > 0) & (self._marks != reverse.LATE)] = (
            0  # no move changes what they hear
        )
        self._importance, self._cumulative = weights, np.cumsum(weights)
        speaking = np.diff(coverage.arcs.network.offsets) > 0
        speaking |= self._marks == reverse.LATE  # a late seed may be a root
        self._campaigns = int(np.bitwise_or.reduce(self._marks[speaking])) & ~reverse.CLOSED
        if (links := coverage.links) is None:
            self._marks[coverage.eligible & (self._marks == 0)] = reverse.ELIGIBLE
        else:
            usable = np.flatnonzero(coverage.eligible[links.moves])
            order = usable[np.argsort(links.voters[usable], kind="stable")]
            self._offers = reverse.Offers(
                offsets=np.searchsorted(links.voters[order], np.arange(voters + 1)),
                moves=links.moves[order].astype(np.int32),
                steps=links.steps[order].astype(np.int32),
                chances=links.chances[order].astype(float),
                tails=links.tails[order].astype(np.int32),
                sentinel=np.zeros(len(coverage.eligible), bool),
                sharing=self._offers.sharing,
            )
        self._roots = np.zeros(0, np.int32)
        self._sets = reverse.Sets(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, bool))
        self._covers, starts = covers, np.zeros(len(coverage.eligible) + 1, np.int64)
        self._by_move = covers.Holders(starts, np.zeros(0, np.uint32), 0)
        self._picked, self._longest = np.zeros(0, np.int64), _ENDLESS
        self.sentinels = self._picked
        self.count = self.work = 0

    @property
    def entries(self) -> int:
        """The moves stored, over all sets."""
        return len(self._sets.members)

    def grow(self, count: int, until: ArrayLike | None = None) -> None:
        """Draw `count` more sets. One that meets a move of `until` stores only that move.

        Such sets value correctly the plans that hold all of `until`, and no plan too highly.
        By default, sets are cut short as `pick_sentinels` decided.
        """
        stops = self._picked if until is None else self._moves(until)
        if count < 1 or not self._cumulative[-1]:
            self.count += max(count, 0)
            return
        advice = "Ask for less precision, or use another solver."
        if count > 2**19:  # asking how much memory is free takes as long as 10,000 small sets
            self._context.reserve(64 * count, f"{count:,} more reverse sets", advice)
        roots = self._stratified(count)
        keys = self._rng.integers(2**64, size=count, dtype=np.uint64)
        kept = np.zeros(0)
        if thinning := self._coverage.arcs.coins.thinning:
            # As if all arcs stopped rising at the same factor, so such sets only estimate.
            shares = thinning.shares(thinning.worlds.pilot) * thinning.boosts.mean()
            kept = self._rng.choice(shares, count)
        search = self._searcher(stops, self._longest if until is None else _ENDLESS)
        parts, done, work, entries = [self._sets], 0, self.work, self.entries
        while done < count:
            # Go by the work so far, and distrust it while it rests on few sets.
            known = self.count + done
            step = max(min(_PART * known // (work + 1), 256 * known), 16)
            threads = self._context.threads if (count - done) * work > known * 2**17 else 1
            step = min(step, -(-(count - done) // threads))
            starts = range(done, min(done + step * threads, count), step)
            jobs = [[x[start : start + step] for x in (roots, keys, kept)] for start in starts]
            for sets, looks in self._context.map(search, jobs):
                parts.append(sets)
                done, work = done + len(sets.rivalled), work + looks
                entries += len(sets.members)
            if entries > 2**24:
                self._context.reserve(14 * entries, f"{known:,} reverse sets", advice)
        before = np.cumsum([len(part.members) for part in parts])
        later = (part.ends[1:] + held for part, held in zip(parts[1:], before, strict=False))
        self._sets = self._kernels.Sets(
            ends=np.concatenate([self._sets.ends, *later]),
            members=np.concatenate([part.members for part in parts]),
            rivalled=np.concatenate([part.rivalled for part in parts]),
        )
        self._roots = np.append(self._roots, roots)
        self.count, self.work = self.count + count, work
        self.sentinels = frozen(sorted({*self.sentinels.tolist(), *stops.tolist()}), np.int64)

    def pick_sentinels(self, most: int, among: ArrayLike | None = None) -> Array:
        """Where cascades are huge, up to `most` moves that start them, at which to cut sets short.

        Call this before `grow`, and put the moves in every plan (Guo et al., SIGMOD 2020). There
        are none where sets are small. Only moves `among` those given are picked. A search that
        grows far beyond any that missed them all in a pilot counts as meeting the first.
        """
        pilot = ReverseSets(self._coverage, self._importance, self._rng, self._context)
        allowance = min(max(2**18, 64 * len(self._marks)), 2**24)
        # One search can cover much of the network, so a large one starts with fewer.
        pilot.grow(0 if most <= 0 else 64 if len(self._marks) < 2**19 else 32)
        pilot.grow(min(allowance * pilot.count // (pilot.work + 1), 512) - pilot.count)
        self.work += pilot.work
        if pilot.entries <= _HUGE * pilot.count:
            return self._picked
        sizes = np.diff(pilot._sets.ends)
        often, large = (ReverseGains(pilot, w.astype(float)) for w in (sizes > 0, sizes))
        allowed = np.ones(len(often.gains), bool)
        if among is not None:
            allowed = np.isin(np.arange(len(allowed)), among)
        # Of seeds that are about as good, a search meets the best connected soonest.
        degrees = np.diff(self._coverage.arcs.network.offsets)
        picked, pull = list[int](), degrees * pilot.count if self._coverage.links is None else 0
        while len(picked) < most and (left := pilot.entries - large.total) > _HUGE * pilot.count:
            gains = often.gains * allowed
            move = int(np.argmax(np.where(gains >= 0.98 * gains.max(), gains + pull, -1)))
            if not allowed[move] or large.gains[move] < left / 8:
                break
            picked.append(move)
            often.add(move)
            large.add(move)
        self._picked = frozen(picked, np.int64)
        if picked and not self._campaigns and self._coverage.links is None:
            missed = sizes[~pilot.holding(picked)]
            self._longest = max(4 * int(missed.max(initial=0)), 256)
        return self._picked

    def coverage(
        self,
        worth: ArrayLike,
        costs: Array | None = None,
        among: Array | None = None,
        per_cost: bool = True,
    ) -> ReverseGains:
        """An empty plan, to be grown on the expected worth of the voters whom it takes.

        `worth` is float[2, voters]: what taking each is worth if no campaign with a message would
        otherwise take them, and if the rival would. A voter of no importance is worth nothing.
        """
        return ReverseGains(self, self.weights(worth), costs, among, per_cost)

    def weights(self, worth: ArrayLike) -> Array:
        """float[sets]: what covering each set adds to the estimate of that worth."""
        values = np.asarray(worth, float)
        if values.shape != (2, len(self._marks)) or not np.isfinite(values).all():
            raise SwaylabError(f"Worth is two rows of {len(self._marks):,} finite numbers.")
        share = self._importance * self.count / (self.mass or 1)
        values = np.divide(values, share, out=np.zeros(values.shape), where=share > 0)
        if not len(self._coverage.rivals):
            return np.asarray(values[0].take(self._roots))
        return np.asarray(values[self._sets.rivalled.view(np.uint8), self._roots])

    @property
    def mass(self) -> float:
        """The importance of all the voters whom a move might take."""
        return float(self._cumulative[-1])

    def holding(self, moves: ArrayLike) -> Array:
        """bool[sets]: which sets hold one of these moves."""
        held = np.zeros(len(self._roots), bool)
        for move in self._moves(moves).tolist():
            held[self._covers.of(self._holders(), move)] = True
        return held

    def table(self) -> Any:
        """Sparse bool[sets, moves]."""
        from scipy import sparse

        ends, members, _ = self._sets
        ends = ends.astype(np.int32) if len(members) < 2**31 else ends  # or SciPy widens members
        shape = len(self._roots), len(self._coverage.eligible)
        return sparse.csr_array((np.ones(len(members), bool), members, ends), shape=shape)

    def _stratified(self, count: int) -> Array:
        """One root from each of that many equal parts of the importance."""
        within = self._rng.random(count)
        if count < len(self._cumulative):
            points = (np.arange(count) + within) * (self.mass / count)
            points = np.minimum(points, np.nextafter(self.mass, 0))
            return np.searchsorted(self._cumulative, points, side="right").astype(np.int32)
        # With more roots than voters, it is quicker to count how many each voter gets.
        bounds = self._cumulative / self.mass * count
        whole = np.minimum(bounds.astype(np.int64), count - 1)
        passed = whole + (within[whole] < bounds - whole)
        return np.repeat(np.arange(len(bounds), dtype=np.int32), np.diff(passed, prepend=0))

    def _holders(self) -> Holders:
        self._by_move = self._covers.extended(self._by_move, self._sets.ends, self._sets.members)
        return self._by_move

    def _moves(self, given: ArrayLike) -> Array:
        moves, count = np.asarray(given).ravel(), len(self._coverage.eligible)
        if moves.size and (moves.dtype.kind not in "iu" or moves.min() < 0 or moves.max() >= count):
            raise SwaylabError(f"Moves are numbered 0 to {count - 1}.")
        return moves.astype(np.int64)

    def _searcher(self, stops: Array, longest: int) -> Callable[[list[Array]], tuple[Sets, int]]:
        reverse, coverage = self._kernels, self._coverage
        marks, offers = self._marks.copy(), self._offers
        if coverage.links is None:
            marks[stops[marks[stops] == reverse.ELIGIBLE]] |= reverse.SENTINEL
        else:
            offers = offers._replace(sentinel=np.isin(np.arange(len(coverage.eligible)), stops))
        # The lowest mark is the campaign that wins a dead heat. A late rival ends no search.
        halt = self._campaigns & -self._campaigns or reverse.SENTINEL
        rules = reverse.Rules(
            steps=_ENDLESS if coverage.steps is None else int(coverage.steps),
            halt=reverse.RIVAL if halt == reverse.LATE else halt,
            longest=longest,
            first=int(stops[0]) if len(stops) else -1,
            delay=coverage.rival_at,
        )
        if coverage.arcs.network.opens is None:
            arcs = coverage.arcs.backwards
            return lambda job: reverse.search(arcs, offers, marks, rules, *job)
        from swaylab.engine import reverse_log

        log = coverage.arcs.contacts
        return lambda job: reverse_log.search(log, offers, marks, rules, *job)


class ReverseGains(Gains):
    """A growing plan: `total` is its worth, and `gains`, float[moves], what each move would add."""

    def __init__(
        self,
        sample: ReverseSets,
        weights: Array,
        costs: Array | None = None,
        among: Array | None = None,
        per_cost: bool = True,
    ) -> None:
        # On a binary grid, sums are exact: a move that adds nothing has a gain of exactly 0.
        grid = 3.0 * 2.0 ** math.frexp(np.abs(weights).sum())[1]
        self._weights = weights + grid - grid
        self._kernels, self._sets, self._holders = sample._covers, sample._sets, sample._holders()
        self.gains, self.total = np.zeros(len(self._holders.starts) - 1), 0.0
        self._kernels.credit(self._holders, self._weights, self.gains)
        self.costs = np.broadcast_to(1.0, len(self.gains)) if costs is None else costs
        self._cheapest, self._dearest = self.costs.min(), self.costs.max()
        self._scale: Array | None = None  # where all moves count alike, a step is one argmax
        if self._cheapest < self._dearest or (among is not None and len(among) < len(self.gains)):
            offered = slice(None) if among is None else among
            self._scale = np.zeros(len(self.gains))
            self._scale[offered] = 1 / self.costs[offered] if per_cost else 1
        self._per_cost, self.work = per_cost, sample.entries / 2 + sample.count

    def add(self, move: int) -> None:
        if not 0 <= move < len(self.gains):
            raise SwaylabError(f"Moves are numbered 0 to {len(self.gains) - 1}.")
        self.total += float(self.gains[move])
        which = self._kernels.of(self._holders, move)
        self._kernels.cover(self._sets.ends, self._sets.members, which, self._weights, self.gains)

    def best(self, room: float = math.inf) -> int | None:
        if room < self._cheapest:
            return None
        rates = self._order() if room >= self._dearest else self._order() * (self.costs <= room)
        move, self.work = int(rates.argmax()), self.work + len(rates) / 8
        return move if rates[move] > 0 else None

    def rate(self, move: int) -> float:
        return float(self.gains[move] / (self.costs[move] if self._per_cost else 1))

    def leaders(self, count: int) -> Array:
        return highest(self._order(), count)

    def _order(self) -> Array:
        return self.gains if self._scale is None else self.gains * self._scale

    def bound(self, budget: float) -> float:
        """A worth that no plan within `budget` exceeds on these sets.

        It holds if no worth is negative, and any sentinels have been added.
        """
        return self.total + knapsack(self.gains, self.costs, budget)
