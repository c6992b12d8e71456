"""Seeds after step 0 of opinion dynamics. They edit the ballots that they have come to hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from swaylab.influence.dynamics.initial import InitialBallots
from swaylab.model.dynamics import Start
from swaylab.model.events import Event
from swaylab.model.lottery import Branch, branches
from swaylab.support.arrays import Array, frozen, unpacked
from swaylab.world.attacks import lottery, messages_of, rival_of
from swaylab.world.world import World


class LateSeeds:
    """The election knows the edits of the first ballots only, so this asks the attack again."""

    def __init__(self, world: World, initial: InitialBallots) -> None:
        self._world, self._initial = world, initial
        rival = [rival_of(world.parts, world.campaign)] if world.contested else []
        self._campaigns = [*rival, *messages_of(world.campaign, world.moves)]

    @cached_property
    def sure(self) -> bool:
        """Whether no edit is left to chance."""
        rankings, everyone = self._world.campaign.rankings, np.arange(self._world.network.voters)
        ways = (
            way
            for own in range(len(self._campaigns))
            for way in self._ways(own, rankings, everyone)
        )
        return all(np.isin(way.high - way.low, (0, 1)).all() for way in ways)

    def applied(self, start: Start, events: Sequence[Event], key: np.uint64) -> Start:
        """The start once the last of these events, those of step `start.steps`, have happened."""
        initial, keys, lanes = self._initial, np.array([key]), len(start.plans)
        earlier = [event for event in events if event.step < start.steps]
        seeded, told = initial.told(events, keys) & ~initial.told(earlier, keys)
        voters = np.flatnonzero(np.bitwise_or.reduce(seeded | told))
        table, rows = start.table, start.latest[voters].astype(np.int64)
        edited, firm = np.zeros((2, len(voters)), np.uint64)
        for campaign, layer in enumerate(
            range(initial.election.uncertain, len(initial.election.edits.layers))
        ):
            if (heard := unpacked(told[campaign, voters])[:, :lanes]).any():
                table = self._edit(campaign, layer, keys, start, table, rows, voters, heard)
            yields = initial.yielding(layer, seeded[campaign] | told[campaign], keys)[voters]
            edited, firm = edited | yields, firm | (yields & seeded[campaign, voters])
        marked, dtype = np.zeros(start.zealots.shape, bool), np.min_scalar_type(len(table) - 1)
        marked[voters] = changed = unpacked(edited)[:, :lanes]
        ballots, latest, zealots = (
            start.ballots.astype(dtype),
            start.latest.astype(dtype),
            start.zealots.copy(),
        )
        fixed = zealots[voters] & (latest[voters] > 0)  # and not just for want of a ballot
        zealots[voters] = fixed | (rows == 0) | (unpacked(firm)[:, :lanes] & initial.law.zealots)
        ballots[voters], latest[voters] = np.where(changed, rows, ballots[voters]), rows
        ballots, latest, zealots, marked = (
            frozen(x, x.dtype) for x in (ballots, latest, zealots, marked)
        )
        return replace(
            start, table=table, ballots=ballots, latest=latest, zealots=zealots, edited=marked
        )

    def _edit(
        self,
        campaign: int,
        layer: int,
        keys: Array,
        start: Start,
        table: Array,
        rows: Array,
        voters: Array,
        heard: Array,
    ) -> Array:
        """Edit rows[voters, lanes] where the message is `heard`. Gives the table, with new rows."""
        from swaylab.engine.opinions import numbered

        place, lane = heard.nonzero()
        pairs, pair = np.unique(place * len(table) + rows[place, lane], return_inverse=True)
        places, held = np.divmod(pairs, len(table))
        owners, anonymous = voters[places], self._world.parts.settings["attack"].anonymous
        # Any other attack is asked about one ballot of every voter at a time.
        turns = (np.arange(len(pairs)) - np.searchsorted(places, places)) * (not anonymous)
        for turn in range(turns.max() + 1):
            own = np.flatnonzero(turns == turn)
            asked, at, before = owners[own], np.arange(len(own)), table[held[own]]
            if not anonymous:
                asked, at, before = np.arange(len(start.latest)), asked, table[start.latest[:, 0]]
                before[at] = table[held[own]]
            entries = np.flatnonzero(turns[pair] == turn)
            which, lanes = np.searchsorted(own, pair[entries]), lane[entries]
            for after, *bounds, _, _ in self._ways(campaign, before, asked):
                low, high = (np.broadcast_to(x, len(asked))[at] for x in bounds)
                coins = self._initial.election.edits.coins(layer, high, low, owners[own])
                fell = unpacked(coins.masks(keys)[0])[which, lanes]
                table, new = numbered(table, np.array(after[at, None], table.dtype))
                rows[place[entries[fell]], lanes[fell]] = new[which[fell], 0]
        return table

    def _ways(self, campaign: int, rankings: Array, voters: Array) -> Iterator[Branch]:
        world, asked = self._world, frozen(rankings, np.int16)
        edit = lottery(world.parts, self._campaigns[campaign], self._initial.chance, asked, voters)
        return branches(edit, divisible=False)
