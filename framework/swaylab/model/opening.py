"""Step 0 of opinion dynamics: ballots are drawn, and the seeds edit theirs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from swaylab.model.ballots import completed
from swaylab.model.coins import BALLOTS
from swaylab.model.dynamics import Start, Talk
from swaylab.model.moves import Parts
from swaylab.model.recount import Recount
from swaylab.model.ties import Ties
from swaylab.model.world import World
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from swaylab.engine.talks import Choices

_ALL = np.uint64(2**64 - 1)
_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)


class Opening:
    """Makes the `Start` of any plan. It serves all worlds that differ only in who is protected."""

    def __init__(self, world: World) -> None:
        talk, election = world.spread, world.election
        assert isinstance(talk, Talk) and isinstance(election, Recount)
        self.talk, self.election, self._world = talk, election, world
        self.stubbornness = _checked(
            world, talk.dynamics.anchors(talk.network, election.persuadable)
        )
        self.yields = np.array(np.broadcast_to(world.chance, world.network.voters), float)
        self._unsure = (self.yields > 0) & (self.yields < 1)
        self._layers = election.edits.layers[election.uncertain :]
        for layer in self._layers:
            self._unsure[layer.voters[layer.high - layer.low < 1]] = True

    def is_sure(self, plan: Array) -> bool:
        """Whether step 0 is the same in every scenario."""
        world, moves = self._world, self._world.moves
        given, swayed = moves.reaches.rows(plan), moves.sways.items[moves.sways.rows(plan)]
        told = np.concatenate([moves.reaches.items[given], swayed, moves.sources, world.rivals])
        by_chance = (moves.chance[moves.reaches.moves[given]] < 1).any()
        return not (self.election.uncertain or by_chance or self._unsure[told].any())

    def rows(self, key: np.uint64) -> Array:
        """int[voters, 64 or 1]: which of their possible ballots each voter holds."""
        from swaylab.engine import talks

        voters, (choices, *_) = len(self.yields), self._possible
        if choices is None:
            return np.arange(voters, dtype=np.uint32)[:, None]
        rows, told = np.zeros((voters, 64), np.uint32), np.full(voters, _ALL)
        talks.edit(key ^ BALLOTS, choices, told, np.ones(voters), rows, told.copy())
        return rows

    def start(
        self, plans: Sequence[Array], protected: Array, ties: Ties, key: np.uint64, rows: Array
    ) -> Start:
        """A lane for each plan."""
        from swaylab.engine import talks

        world, (_, numbers, values) = self._world, self._possible
        voters, lanes = len(self.yields), len(plans)
        ballots = np.empty((voters, lanes), numbers.dtype)
        ballots[:] = numbers[rows]
        firm = np.zeros(voters, np.uint64)
        for layer, (seeds, swayed) in enumerate(self._told(plans, key)):
            choices, salt = self._choices[layer], np.uint64(int(BALLOTS) * (2 * layer + 3) % 2**64)
            told, yielded = seeds | swayed, np.zeros(voters, np.uint64)
            told[protected] = 0
            talks.edit(key ^ salt, choices, told, self.yields, ballots, yielded)
            firm |= yielded & seeds
        zealots = ballots == 0
        if self.talk.zealots and len(some := firm.nonzero()[0]):
            zealots[some] |= firm[some, None] & _BITS[:lanes] > 0
        zealots[protected] = True
        ballots.flags.writeable = zealots.flags.writeable = False
        return Start(
            steps=self.talk.steps,
            ties=ties,
            table=self.election.table.rankings,
            ballots=ballots,
            zealots=zealots,
            stubbornness=self.stubbornness,
            moves=world.moves,
            plans=plans,
            _values=None if values is None else (values, np.broadcast_to(rows, ballots.shape)),
        )

    def _told(self, plans: Sequence[Array], key: np.uint64) -> list[Array]:
        """For the rival and each message, uint64[2, voters]: where each is seeded, and swayed."""
        world, moves = self._world, self._world.moves
        words = np.zeros((self.election.edits.messages, 2, len(self.yields)), np.uint64)
        if len(set(map(id, plans))) == 1:
            made, bits = plans[0], np.full(len(plans[0]), _ALL)
        else:
            made, bits = np.concatenate(plans), _BITS[: len(plans)].repeat(list(map(len, plans)))

        def add(parts: Parts, side: int) -> None:
            rows, sizes = parts.rows_and_sizes(made)
            if not len(rows):
                return
            lanes = bits.repeat(sizes)
            if not (side or moves.sure):
                lanes &= world.link_masks(rows, rows[:0], np.array([key]))[0]
            at: Any = moves.sends[parts.moves[rows]], side, parts.items[rows]
            np.bitwise_or.at(words, at, lanes)

        add(moves.reaches, 0)
        add(moves.sways, 1)
        words[0, 0, moves.sources] = _ALL
        if not self.election.contested:
            return list(words)
        rival = np.zeros_like(words[0])
        rival[0, world.rivals], words[:, :, world.rivals] = _ALL, 0
        return [rival, *words]

    @cached_property
    def _choices(self) -> list[Choices]:
        numbers = self.election.numbers
        return [
            self._listed(x.voters, numbers[x.before], numbers[x.after], x.low, x.high)
            for x in self._layers
        ]

    @cached_property
    def _possible(self) -> tuple[Choices | None, Array, Array | None]:
        """How voters draw a row, each row's ballot, and its ratings from the highest, then 0."""
        election, given = self.election, self._world.ballots
        named, ratings, choices = given.voters, given.ratings, None
        numbers, voters = election.ballots, len(self.yields)
        if named is not None:
            owners = self._world.network.find(named, "the ballots")
        else:
            owners = np.arange(voters)
        if election.uncertain:
            assert given.chances is not None
            kept = np.flatnonzero(given.chances > 0)
            kept = kept[np.argsort(owners[kept], kind="stable")]
            owners, chances = owners[kept], given.chances[kept]
            # In whole numbers, which wrap around exactly, where a running sum of floats drifts.
            widths = (chances * 2.0**52).round().astype(np.uint64)
            before = np.cumsum(widths) - widths
            low = (before - before[np.searchsorted(owners, owners)]) / 2.0**52
            rows = np.arange(1, len(kept) + 1)  # row 0 stays home
            choices = self._listed(owners, 0 * rows, rows, low, low + widths / 2.0**52)
            numbers = np.append(numbers[:1] * 0, election.find(completed(given.rankings)[kept]))
        else:
            kept = np.flatnonzero(np.ones(len(owners)) if given.chances is None else given.chances)
            rows = owners[kept]
        if ratings is None:
            return choices, numbers, None
        # One who had no ballot, and is brought to vote, has no ratings.
        values = np.tile(np.append(np.linspace(1, 0, ratings.shape[1]), 0), (len(numbers), 1))
        rated = given.rankings[kept, 0] >= 0
        values[rows[rated], :-1] = -np.sort(-ratings[kept[rated]], axis=1)
        return choices, numbers, values

    def _listed(self, voters: Array, *columns: Array) -> Choices:
        from swaylab.engine.talks import Choices

        order = np.argsort(voters, kind="stable")
        offsets = np.searchsorted(voters[order], np.arange(len(self.yields) + 1))
        before, after, low, high = (column[order] for column in columns)
        return Choices(offsets, before.astype(np.uint32), after.astype(np.uint32), low, high)


def _checked(world: World, given: object) -> Array:
    values, voting = np.asarray(given, float), world.election.persuadable
    if (
        values.shape not in ((), voting.shape)
        or not ((values >= 0) & (values <= 1))[voting if values.ndim else ...].all()
    ):
        raise SwaylabError(
            f"diffusion={world.laws.diffusion} must give `anchors` from 0 to 1: one number, or one "
            "for each voter."
        )
    return frozen(np.where(voting, values, 0), float)
