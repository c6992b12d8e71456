"""Gains found one scenario at a time, by forward searches and dominator trees.

They take any lever and any contest on live arcs, and so serve moves that work together, such as
ties.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swaylab.influence.cascade import live
from swaylab.influence.cascade.coverage import deadline, link_masks, message_chances
from swaylab.influence.cascade.simulator import concerns
from swaylab.influence.events import events_of, steps_of
from swaylab.influence.gains import Gains, Query, highest
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Trial
from swaylab.model.coins import OTHERS, Coins, shares
from swaylab.model.events import Event
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array
from swaylab.world.world import World

_EVER = 2**40  # a step after every deadline
_FOLLOWED = 300  # moves that reach voters and get the whole sample; the others are only screened
_WORK = 1e7  # looks at arcs in the searches of one batch, after which its other lanes are left out


class ForwardGains(Gains):
    """No gain bounds a later one, so it looks at all moves again and again.

    The first moves change the most, so it looks after each of those, and later after several that
    touch different voters. If the query is `exact`, it looks in full after every move.
    """

    def __init__(self, sample: Scenarios, query: Query) -> None:
        world, moves = sample.world, sample.world.moves
        self._sample, self._query, self._plan = sample, query, list[int]()
        self.costs, self._offered = moves.costs, query.offered(world)
        self._most = max(2**26 // world.size, 64)
        # Removals are all valued in one pass. Each move that reaches voters takes a search.
        self._owners = np.append(moves.reaches.moves, moves.adds.moves)
        self._heads = np.append(moves.reaches.items, moves.adds.items[:, 1])
        self._searched = np.bincount(self._owners, minlength=len(moves)) > 0
        self._rates, self._screened = np.zeros((2, len(moves)))
        self._due, self._looks, self._dear = 0, 0, False

    def add(self, move: int) -> None:
        self._plan.append(move)
        self._due -= 1
        alike = np.isin(self._heads, self._heads[self._owners == move])
        self._rates[self._owners[alike]] = self._rates[move] = 0
        for owners, items in (self._sample.world.moves.cuts, self._sample.world.moves.silences):
            self._rates[owners[np.isin(items, items[owners == move])]] = 0  # at another step

    def best(self, room: float = math.inf) -> int | None:
        if not (fits := self.costs <= room).any():
            return None
        if self._due <= 0 or not (self._rates * fits > 0).any():
            self._look(fits)
        elif self._plan:
            self.cut_short = True
        return next(iter(highest(self._rates * fits, 1).tolist()), None)

    def rate(self, move: int) -> float:
        return float(self._rates[move])

    def leaders(self, count: int) -> Array:
        self._looks = max(self._looks, 2)
        self._look(np.ones(len(self._rates), bool))
        return highest(self._rates, count)

    def _look(self, fits: Array) -> None:
        moves = np.setdiff1d(self._offered[fits[self._offered]], self._plan)
        searched, exact = moves[self._searched[moves]], self._query.exact
        if len(searched) > _FOLLOWED and not exact:
            if self._looks < 3 or self._looks % 2:
                before, count = self.work, 128 if self._plan else 64
                self._screened[searched] = self._estimated(searched, count)
                # Searches that add little to running the contest need no screening.
                self._dear = self.work - before > 1.5 * count * self._sample.world.size
            if self._dear:
                order = np.argsort(-self._screened[searched], kind="stable")
                moves, self.cut_short = np.setdiff1d(moves, searched[order[_FOLLOWED:]]), True
        count = self._sample.count if exact else self._most if self._looks > 1 else 256
        self.cut_short |= count < self._sample.count
        self._rates[:] = 0
        self._rates[moves] = self._estimated(moves, count)
        self._due, self._looks = 1 if exact else 1 + len(self._plan) // 3, self._looks + 1

    def _estimated(self, moves: Array, count: int) -> Array:
        """float[moves]: their rates, on that many scenarios."""
        sample = self._sample if self._query.exact else self._sample.first(min(count, self._most))
        sends, gains = sample.world.moves.sends[moves], np.zeros(len(moves))
        for message in np.unique(sends).tolist():
            world = replace(sample.world, message=message)
            gains[sends == message] = self._gains(sample, world, moves[sends == message])
        gains[np.abs(gains) < 1e-12] = 0
        return np.asarray(gains / self._query.divisors(self.costs)[moves])

    def _gains(self, sample: Scenarios, world: World, among: Array) -> Array:
        """float[among], for moves that all send the world's one message."""
        from swaylab.engine import forward
        from swaylab.engine.contests import ATTACKER, RIVAL

        moves, network, query = world.moves, world.network, self._query
        plan = np.append(world.held, self._plan).astype(np.int32)
        own = plan[len(world.held) :]
        chances = message_chances(sample.scoring, Trial(world, own, sample.keys[:4]))
        events, arcs = events_of(world, own), world.spread
        assert isinstance(arcs, LiveArcs)
        ways = [
            x for x in events if x.effect in ("reach", "add") and concerns(x, world.message or 0)
        ]
        free, from_rival = query.by_voter(world, chances)
        worth = np.zeros((4, network.voters))
        worth[ATTACKER], worth[RIVAL] = free, free - from_rival
        worth[:, moves.sways.items[moves.sways.rows(plan)]] = 0
        is_open = np.ones(network.voters, bool)
        is_open[world.closed] = False
        given, added = moves.reaches.rows(among), moves.adds.rows(among)
        owners = np.append(moves.reaches.moves[given], moves.adds.moves[added])
        tails = np.append(np.full(len(given), -1), moves.adds.items[added, 0])
        heads = np.append(moves.reaches.items[given], moves.adds.items[added, 1])
        steps = [
            steps_of(world, "reach", owners[: len(given)]),
            steps_of(world, "add", owners[len(given) :]),
        ]
        # The best connected come first, in case the work runs out.
        used = np.argsort(-network.out_degrees[heads], kind="stable")
        used = used[is_open[heads[used]]]
        span = 1 if world.logged else _EVER
        offers = forward.Offers(
            tails[used], heads[used], np.concatenate(steps)[used].astype(int), span
        )
        removals = np.unique(moves.at[np.append(moves.cuts.moves, moves.silences.moves)]).astype(
            int
        )
        at_once, windows = [x for x in events if not x.step], _windows(world, events)

        def batch(number: int) -> tuple[forward.Sums, int, float]:
            key = sample.keys[number : number + 1]
            entries = live.entries(ways, key, sharing := shares(world.sharers, key))
            lanes = entries.lanes[0] * is_open[entries.voters]
            masks, *more = self._rewired(
                world, live.masks(arcs, at_once, key, sharing)[0, : network.arcs], key
            )
            arc = entries.tails >= 0
            columns = zip(
                (network.tails, network.heads, masks),
                (entries.tails[arc], entries.voters[arc], lanes[arc]),
                more,
                strict=True,
            )
            tails, heads, masks = map(np.concatenate, columns)
            order, own = np.argsort(tails, kind="stable"), np.zeros((0, 2), int)
            if windows is not None:
                opens = np.append(entries.steps[arc], np.ones(len(more[0]), int))
                own = np.vstack([windows, np.column_stack([opens, opens + span])])[order]
            ranks = 4 * entries.steps.astype(int) + entries.sides
            seeds = np.flatnonzero(~arc)[np.argsort(ranks[~arc], kind="stable")]
            contest = forward.ContestArrays(
                tails=tails[order],
                heads=heads[order],
                masks=(masks * is_open[heads])[order],
                seeds=entries.voters[seeds],
                ranks=ranks[seeds],
                lanes=lanes[seeds],
                latest=4 * deadline(world) + 3,
                timed=world.timed,
                worth=worth,
                fading=math.log(max(world.memory, 1e-300)),
                need=float(query.need or 0),
                windows=own,
                removals=removals,
            )
            wanted, allowance = (
                min(sample.count - 64 * number, 64),
                np.inf if query.exact else _WORK,
            )
            sums, done, work = forward.gains(contest, offers, wanted, allowance)
            sums.arcs[:, order] = sums.arcs.copy()
            return sums, done, work

        total, lanes = np.zeros(len(moves)), 0
        chance = (
            moves.chance[owners] * np.append(np.broadcast_to(world.sharing, len(free)), 1)[tails]
        )
        cut, silent = (
            removals.searchsorted(moves.at[x.moves]) for x in (moves.cuts, moves.silences)
        )
        for sums, done, work in sample.context.map(batch, range(len(sample.keys))):
            np.add.at(total, owners[used], sums.offers * chance[used])
            np.add.at(total, moves.cuts.moves, sums.arcs[cut, moves.cuts.items])
            np.add.at(total, moves.silences.moves, sums.voters[silent, moves.silences.items])
            lanes, self.work = lanes + max(done, 1), self.work + work + done * world.size
            self.overlooked |= not done
        self.cut_short |= lanes < sample.count
        if len(rows := moves.sways.rows(among)):
            _, rival, messages = sample.shares(self._plan)
            taken = 0.0 if rival is None else rival
            direct = free * (1 - messages[world.message or 0] - taken) + from_rival * taken
            direct[np.append(world.protected, world.rivals)] = 0
            kept = world.memory ** (
                deadline(world) - moves.at[swaying := moves.sways.moves[rows]]
            ).clip(0)
            np.add.at(total, swaying, lanes * kept * direct[moves.sways.items[rows]])
        return np.asarray(total[among] / lanes)

    def _rewired(self, world: World, masks: Array, key: Array) -> tuple[Array, Array, Array, Array]:
        """The masks, and the tails, heads and masks of added arcs, once `others` are made."""
        moves, network = world.moves, world.network
        others = self._offered[: None if self._query.others and moves.rewire else 0]
        made = np.zeros(len(moves), np.uint64)
        made[others] = Coins(np.full(len(others), self._query.others)).masks(key ^ OTHERS)[0]
        if len(others):
            silent = np.zeros(network.voters, np.uint64)
            np.bitwise_or.at(silent, moves.silences.items, made[moves.silences.moves])
            np.bitwise_and.at(masks, moves.cuts.items, ~made[moves.cuts.moves])
            masks &= ~silent[network.tails]
        added = moves.adds.rows(others)
        lanes = link_masks(world, added[:0], added, key)[0] & made[moves.adds.moves[added]]
        return masks, moves.adds.items[added, 0], moves.adds.items[added, 1], lanes


def _windows(world: World, events: Sequence[Event]) -> Array | None:
    """The `windows` of the network's arcs. None if every arc is open throughout, or never."""
    network = world.network
    late = [x for x in events if x.step and x.effect in ("add", "cut", "silence")]
    if network.opens is None and not late:
        return None
    windows = np.tile([0, _EVER], (network.arcs, 1))
    if network.opens is not None:
        windows[:] = network.opens[:, None] + np.arange(2)
    for event in (event for event in late if event.effect != "add"):
        arcs = event.items if event.effect == "cut" else np.isin(network.tails, event.items)
        windows[arcs, 1] = np.minimum(windows[arcs, 1], event.step)
    return windows
