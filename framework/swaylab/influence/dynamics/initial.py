"""Step 0 of opinion dynamics: ballots are drawn, and the seeds edit theirs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from swaylab.election.by_tally import TallyElection
from swaylab.model.coins import Coins
from swaylab.model.dynamics import OpinionLaw, Start
from swaylab.model.events import Event
from swaylab.model.ties import Ties
from swaylab.model.worlds import Thinning
from swaylab.support.arrays import Array, frozen, unpacked
from swaylab.support.errors import PluginFault
from swaylab.world.electorate import likeliest_first, owners_of
from swaylab.world.world import World

Drawn = tuple[Array, Array | None]
"""int[voters, 64 or 1]: each one's ballot before any campaign, and the row of their ratings."""


class InitialBallots:
    """Makes the `Start` of any events, by the election's own edits."""

    def __init__(self, world: World) -> None:
        law, election = world.spread, world.election
        assert isinstance(law, OpinionLaw) and isinstance(election, TallyElection)
        self.law, self.election, self._world = law, election, world
        self.stubbornness = _checked(world, law.anchors(election.persuadable))
        edits, everyone = election.edits, np.arange(world.network.voters)
        self.chance = Thinning.of(world.worlds, "persuasion", world.chance)[0]
        """That of yielding, in the world where it is highest."""
        most = np.broadcast_to(self.chance, len(everyone))
        self.yields = np.array(most * (edits.thinning.mean if edits.thinning else 1), float)
        """Each voter's chance of yielding, on average."""
        layers = range(election.uncertain, len(edits.layers))
        sure = (most == 1).all() and not edits.thinning
        self._yields = {} if sure else {x: edits.coins(x, most, None, everyone) for x in layers}
        self._unsure = (most > 0) & ((most < 1) | bool(edits.thinning))
        for layer in election.edits.layers[election.uncertain :]:
            self._unsure[layer.voters[layer.high - layer.low < 1]] = True

    def is_sure(self, events: Sequence[Event]) -> bool:
        """Whether step 0 is the same in every scenario."""
        told = (event for event in events if event.effect in ("reach", "sway"))
        unsure = (event.chance is not None or self._unsure[event.items].any() for event in told)
        return not (self.election.uncertain or any(unsure))

    def drawn(self, key: np.uint64) -> Drawn:
        """What the voters hold before any campaign."""
        from swaylab.engine.opinions import assign

        election, keys = self.election, np.array([key])
        dtype, lanes = np.min_scalar_type(len(election.table.rankings) - 1), 64**election.uncertain
        ballots = election.ballots.astype(dtype)[:, None].repeat(lanes, axis=1)
        if election.uncertain:
            layer = election.edits.layers[0]
            assign(layer.voters, layer.after, election.edits.drawn(keys)[0], ballots)
        if self._ratings is None:
            return ballots, None
        _, main, (voters, own, coins) = self._ratings
        rows = main[:, None].repeat(lanes, axis=1)
        if election.uncertain:
            assign(voters, own, np.ascontiguousarray(coins.masks(keys)[0]), rows)
        return ballots, rows

    def start(
        self,
        events: Sequence[Event],
        ties: Ties,
        key: np.uint64,
        drawn: Drawn,
        plans: Sequence[Array],
    ) -> Start:
        """A lane for each of the plans, which the events carry out."""
        from swaylab.engine.opinions import assign

        election, keys, lanes = self.election, np.array([key]), len(plans)
        ballots = np.empty((len(self.yields), lanes), drawn[0].dtype)
        ballots[:] = drawn[0]
        protected = [event.items for event in events if event.effect == "protect"]
        seeded, told = self.told(events, keys)
        firm = np.zeros(len(ballots), np.uint64)
        made = election.edits.made([None] * election.uncertain + list(told[:, None]), keys)
        for (index, words), seeds in zip(made.items(), seeded, strict=True):
            layer = election.edits.layers[index]
            assign(layer.voters, layer.after, words[0], ballots)
            firm |= self.yielding(index, seeds, keys)
        zealots = ballots == 0
        if self.law.zealots and len(some := firm.nonzero()[0]):
            zealots[some] |= unpacked(firm[some])[:, :lanes]
        for voters in protected:
            zealots[voters] = True
        ballots.flags.writeable = zealots.flags.writeable = False
        values = None
        if self._ratings and drawn[1] is not None:
            values = self._ratings[0], np.broadcast_to(drawn[1], ballots.shape)
        return Start(
            steps=0,
            ties=ties,
            table=election.table.rankings,
            ballots=ballots,
            latest=ballots,
            zealots=zealots,
            stubbornness=self.stubbornness,
            moves=self._world.moves,
            plans=plans,
            _values=values,
        )

    def told(self, events: Sequence[Event], keys: Array) -> Array:
        """uint64[2, campaigns, voters]: where each is seeded, and where seeded or swayed.

        The events are in the loop's order, and a voter is the side's that comes first.
        """
        rivals = int(self.election.contested)
        words = np.zeros((2, rivals + self.election.edits.messages, len(self.yields)), np.uint64)
        for event in (event for event in events if event.effect in ("reach", "sway")):
            ours, voters = event.side == "attacker", event.items
            others = words[1, :rivals] if ours else words[1, rivals:]
            lanes = event.words(keys)[0] & ~np.bitwise_or.reduce(others[:, voters])
            for own in words[int(event.effect == "sway") :, rivals + event.message if ours else 0]:
                np.bitwise_or.at(own, voters, lanes)
        for event in (event for event in events if event.effect == "protect"):
            words[:, :, event.items] = 0
        return words

    def yielding(self, layer: int, told: Array, keys: Array) -> Array:
        """uint64[voters]: those lanes in which each yields to that layer's message."""
        return told & self._yields[layer].masks(keys)[0] if self._yields else told

    @cached_property
    def _ratings(self) -> tuple[Array, Array, tuple[Array, Array, Coins]] | None:
        """Each row's ratings from the highest, and then 0; each voter's likeliest row; and the
        voters, rows and coins of the others. The last row is for those who have no ratings.
        """
        given = self._world.ballots
        if given.ratings is None:
            return None
        owners, (none, places) = owners_of(self._world.network, given), given.ratings.shape
        values = np.tile(np.append(np.linspace(1, 0, places), 0), (none + 1, 1))
        rated = np.flatnonzero(given.rankings[:, 0] >= 0)
        values[rated, :-1] = -np.sort(-given.ratings[rated], axis=1)
        chances = np.ones(none) if given.chances is None else given.chances
        first, *later = (
            [np.arange(none)] if given.chances is None else likeliest_first(given, owners)
        )
        main, count = np.full(len(self.yields), none), len(self.yields)
        main[owners[first]] = first
        turns = [
            (owners[rows], rows, np.bincount(owners[rows], chances[rows], count)) for rows in later
        ]
        home = (1 - np.bincount(owners, chances, count)).clip(0)
        turns.append((np.arange(count), np.full(count, none), home))
        ends = accumulate((width for *_, width in turns), initial=np.zeros(count))
        columns = [
            (voters, rows, (low + width)[voters].clip(0, 1), low[voters].clip(0, 1))
            for (voters, rows, width), low in zip(turns, ends, strict=False)
        ]
        voters, rows, high, low = map(np.concatenate, zip(*columns, strict=True))
        return values, main, (voters, rows, self.election.edits.coins(0, high, low, voters))


def _checked(world: World, given: object) -> Array:
    values, voting = np.asarray(given, float), world.election.persuadable
    if (
        values.shape not in ((), voting.shape)
        or not ((values >= 0) & (values <= 1))[voting if values.ndim else ...].all()
    ):
        name = world.parts.settings.name("diffusion")
        raise PluginFault(
            f"diffusion={name} must give `anchors` from 0 to 1: one number, or one for each voter."
        )
    return frozen(np.where(voting, values, 0), float)
