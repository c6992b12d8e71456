"""The world: everything that decides how a plan fares, and who ends up with which message."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.coins import LINKS, Coins
from swaylab.model.coverage import CoverageProblem, Links
from swaylab.model.dynamics import Talk, Talking
from swaylab.model.election import Election
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.recount import Recount
from swaylab.model.spread import LiveArcs, Spread
from swaylab.support.arrays import Array, contained, frozen
from swaylab.support.errors import PluginFault, SwaylabError, Unsuited
from swaylab.support.released import WorldAliases

if TYPE_CHECKING:
    from swaylab.engine.races import Entries

_NOBODY = frozen((), np.int32)
_ALL = np.uint64(2**64 - 1)
NO_LIVE_GRAPHS = "it needs live graphs, and this diffusion can only be simulated"


class Reached(NamedTuple):
    """Who takes each campaign: an array over the voters, or None for one that does not run."""

    warning: Array | None
    rival: Array | None
    messages: list[Array]


def ballots_of(campaign: Campaign, detailed: Ballots | None) -> Ballots:
    """The ballots before any campaign. Sure ones are kept only as the campaign's rankings."""
    return detailed or Ballots(campaign.candidates, campaign.rankings)


class Laws(Protocol):
    """The run's plugins, which say what follows from a network, weights and ballots."""

    @property
    def diffusion(self) -> str:
        """Its name, for errors."""

    @property
    def notes(self) -> list[str]:
        """What the plugins have said."""

    def anew(self) -> Laws:
        """The same, with no notes yet."""

    def spread(self, network: Network, weights: Array) -> Spread: ...

    def effective(self, network: Network, weights: Array) -> Array: ...

    def campaign(self, old: Campaign, ballots: Ballots) -> tuple[Campaign, Ballots | None]:
        """The campaign among these ballots, and the ballots themselves if they are detailed."""

    def poll(
        self, campaign: Campaign, detailed: Ballots | None, groups: Array, moves: Moves
    ) -> Ballots:
        """The ballots, where each voter of a group is known only by the group's poll."""

    def random(self, stream: str) -> np.random.Generator:
        """The start of one of the run's random streams."""

    def moves(self, campaign: Campaign) -> Moves: ...

    def election(
        self,
        campaign: Campaign,
        detailed: Ballots | None,
        chance: Array,
        moves: Moves,
        rival: bool,
    ) -> Election: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class World(WorldAliases):
    """The network and its weights, the ballots, the moves on offer, and the other campaigns."""

    laws: Laws
    election: Election
    detailed: Ballots | None
    """The ballots, where their rankings do not say it all: if they have chances or ratings."""
    chance: Array
    """Each voter's chance of yielding, or one number for all."""
    weights: Array
    spread: Spread
    moves: Moves
    spread_given: bool = False
    """Whether `spread` came from `changed`, and so does not follow from the weights."""
    steps: int | None = None
    tie_factor: float = 1.0
    """By which the lever's chances of crossing a tie have been multiplied."""
    rivals: Array = field(default_factory=lambda: _NOBODY)
    protected: Array = field(default_factory=lambda: _NOBODY)
    warns: bool = False
    """Whether the protected voters start a warning."""
    message: int | None = None
    """If set, only moves that send this message are on offer."""
    held: Array = field(default_factory=lambda: _NOBODY)
    """Moves that are made whatever the plan."""

    @property
    def network(self) -> Network:
        return self.moves.network

    @property
    def size(self) -> int:
        """The voters and arcs together: the measure of most work."""
        return self.network.voters + self.network.arcs

    @property
    def ballots(self) -> Ballots:
        """The ballots before any campaign."""
        return ballots_of(self.election.campaign, self.detailed)

    @property
    def live(self) -> bool:
        """Whether the diffusion has live graphs. If not, it can only be simulated."""
        return isinstance(self.spread, LiveArcs)

    @property
    def dynamics(self) -> Talking | None:
        """The diffusion, if it is one of opinion dynamics."""
        return self.spread.dynamics if isinstance(self.spread, Talk) else None

    @property
    def timed(self) -> bool:
        """Whether it matters when a message arrives."""
        return self.steps is not None or bool(len(self.rivals) or len(self._warners))

    @property
    def fixed_baseline(self) -> bool:
        """Whether the empty plan is known to change nothing, and so need not be simulated."""
        others = len(self.rivals) or len(self.moves.sources) or len(self.held)
        return self.spread.needs_seeds and not (self.election.uncertain or others)

    @property
    def unprotected(self) -> Array:
        """The voters whom a campaign may reach."""
        return np.delete(np.arange(self.network.voters), self.protected)

    @cached_property
    def eligible(self) -> Array:
        """The moves that may be bought. None of them seeds or silences only protected voters."""
        moves, allowed = self.moves, np.array(self.moves.allowed)
        if len(self.protected):
            touched = moves.total(np.ones(self.network.voters))
            shielded = moves.total(np.isin(np.arange(self.network.voters), self.protected) * 1.0)
            ties = np.append(moves.adds.moves, moves.cuts.moves)
            shielded[ties] = 0
            allowed &= (shielded < touched) | (touched == 0)
        if self.message is not None:
            allowed &= moves.sends == self.message
        allowed[self.held] = False
        return frozen(np.flatnonzero(allowed), np.int64)

    @property
    def degrees(self) -> Array:
        """float[voters]: the neighbors that each voter can pass a message to."""
        network = self.network
        if not len(self.protected):
            return network.out_degrees.astype(float)
        return np.bincount(network.tails, ~np.isin(network.heads, self.protected), network.voters)

    def ranked(self, merit: Array) -> Array:
        """The eligible moves, by the summed `merit` of their voters. Among equals, the first."""
        total = merit if self.moves.are_seeds else self.moves.total(merit)
        return np.asarray(self.eligible[np.argsort(-total[self.eligible], kind="stable")])

    def by_degree(self) -> Array:
        """The eligible moves, those of the best connected voters first."""
        return self.ranked(self.degrees)

    def checked(self) -> World:
        """This world, unless its diffusion cannot take the rest of it."""
        if self.dynamics:
            return self._talking()
        if isinstance(self.election, Recount):
            return replace(self, election=self.election.opening).checked()
        if not self.live and (needs := list(self._needs_live_arcs())):
            raise SwaylabError(
                f"diffusion={self.laws.diffusion} can only be simulated, so it cannot take "
                f"{' or '.join(needs)}. Choose a diffusion with live graphs."
            )
        return self

    def _talking(self) -> World:
        for holds, what in (
            (self.warns, "a warning (defense.spreads)"),
            (self.moves.step, "moves that reach voters over a tie, at step 1"),
        ):
            if holds:
                raise SwaylabError(
                    f"Under diffusion={self.laws.diffusion} no message travels, so it cannot take "
                    f"{what}."
                )
        for holds, what in (
            (self.election.campaign.approvals, "approval ballots"),
            (self.election.edits.split, "several ballots to a node, nor attack.share"),
        ):
            if holds:
                raise SwaylabError(
                    f"Under diffusion={self.laws.diffusion} each voter holds one ranking, so it "
                    f"cannot take {what}."
                )
        ready = isinstance(self.election, Recount)
        return self if ready else replace(self, election=Recount(self.election))

    def _needs_live_arcs(self) -> Iterator[str]:
        if self.steps is not None:
            yield "a deadline (diffusion.steps)"
        if len(self.rivals):
            yield "a rival"
        if self.warns:
            yield "a warning (defense.spreads)"
        if not self.moves.sure:
            yield "a lever that changes ties or reaches voters by chance"

    def reach(self, plan: Array, keys: Array) -> Reached:
        """uint64[keys, voters] for each campaign. Each message runs a race of its own."""
        plan = np.append(self.held, plan) if len(self.held) else plan
        reached, sways = self._spread(plan, keys), self.moves.sways
        if len(sways.moves) and len(rows := sways.rows(plan)):
            rows = rows[~np.isin(sways.items[rows], np.append(self.protected, self.rivals))]
            reached = reached._replace(messages=list(map(np.array, reached.messages)))
            for message, words in enumerate(reached.messages):
                words[:, sways.items[rows[self.moves.sends[sways.moves[rows]] == message]]] = _ALL
            for words in (words for words in reached[:2] if isinstance(words, np.ndarray)):
                words[:, sways.items[rows]] = 0
        return reached

    def _spread(self, plan: Array, keys: Array) -> Reached:
        messages = range(self.election.edits.messages)
        if not self.live or (self.moves.sure and not self.timed):
            return Reached(None, None, [self._flood(plan, message, keys) for message in messages])
        from swaylab.engine import races

        network, masks = self.network, self.masks(plan, keys)
        sent = {0, *self.moves.sends[plan].tolist()}
        ends = {
            message: races.race(
                network.offsets,
                network.heads,
                masks,
                self.entries(plan, message, keys),
                self.closed,
                self.deadline,
            )
            for message in sent
        }
        warning, rival, _ = np.bitwise_and.reduce(list(ends.values())) if sent - {0} else ends[0]
        nobody = np.zeros_like(rival)
        return Reached(
            warning if len(self._warners) else None,
            rival if len(self.rivals) else None,
            [ends[message][races.ATTACKER] if message in sent else nobody for message in messages],
        )

    def chances(self, plan: Array, keys: Array) -> list[Array | float] | None:
        """Each message's chance with each voter, where several can get in each other's way."""
        if self.election.edits.messages < 2:
            return None
        messages = self.reach(plan, keys).messages
        return [np.bitwise_count(words).sum(axis=0) / (64 * len(keys)) for words in messages]

    @property
    def closed(self) -> Array:
        """The voters whom no campaign reaches or crosses."""
        return _NOBODY if self.warns else self.protected

    @property
    def deadline(self) -> int:
        """The last step that counts."""
        most = self.network.voters + 1
        return most if self.steps is None else min(self.steps, most)

    def masks(self, plan: Array, keys: Array) -> Array:
        """uint64[keys, arcs]: the live lanes of each arc, once the plan's cuts are made."""
        assert isinstance(self.spread, LiveArcs)
        moves, offsets = self.moves, self.network.offsets
        masks = self.spread.coins.masks(keys, padded=True)
        masks[:, moves.cuts.items[moves.cuts.rows(plan)]] = 0
        for voter in moves.silenced(plan, self.protected):
            masks[:, offsets[voter] : offsets[voter + 1]] = 0
        return masks

    def entries(self, plan: Array, message: int, keys: Array) -> Entries:
        """The ways into one message's race."""
        from swaylab.engine import races

        moves = self.moves
        given = moves.reaches.rows(plan[moves.sends[plan] == message])
        added = moves.adds.rows(plan)
        starts = self._warners, self.rivals, moves.sources if message == 0 else _NOBODY
        ties = moves.adds.items[added]
        voters = np.concatenate([*starts, moves.reaches.items[given], ties[:, 1]], dtype=np.int32)
        by_kind = (
            (-1, -1, -1, -1),
            (races.WARNING, races.RIVAL, races.ATTACKER, races.ATTACKER),
            (0, 0, 0, moves.step),
        )
        sizes = *map(len, starts), len(given) + len(added)
        tails, sides, steps = np.array(by_kind, np.int32).repeat(sizes, axis=1)
        tails[len(tails) - len(ties) :] = ties[:, 0]
        lanes = np.full((len(keys), len(voters)), _ALL)
        lanes[:, len(voters) - sizes[-1] :] = self.link_masks(given, added, keys)
        return races.Entries(tails, voters, sides, steps, lanes)

    def link_masks(self, given: Array, added: Array, keys: Array) -> Array:
        """uint64[keys, rows]: where these rows of the moves' `reaches`, then `adds`, are live."""
        moves = self.moves
        owners = np.concatenate([moves.reaches.moves[given], moves.adds.moves[added]])
        if ((chances := moves.chance[owners]) == 1).all():
            return np.full((len(keys), len(owners)), _ALL)
        coins = np.concatenate([given, len(moves.reaches.moves) + added])
        return Coins(chances, coins=coins).masks(keys ^ LINKS)

    @cached_property
    def why_no_coverage(self) -> str | None:
        """Why a plan's reach is not just the union of its moves', as in "it needs …"; else None."""
        moves = self.moves
        if self.dynamics:
            return "it needs a message that travels, and these are opinion dynamics"
        if not self.live:
            return NO_LIVE_GRAPHS
        if len(moves.messages) > 1 and self.message is None:
            return "it cannot take several messages, whose effects on a voter do not add up"
        if len(moves.cuts.moves) or len(moves.silences.moves):
            return "it cannot take moves that cut ties or silence voters"
        if len(moves.sways.moves):
            return "it cannot take moves that sway a voter without seeding them"
        if not len(moves.adds.moves):
            return None
        tails = moves.adds.items[self.rows[1], 0]
        sources = np.setdiff1d(moves.sources, np.append(self.rivals, self._warners))
        if not np.isin(tails, sources).all() or len(moves.messages) > 1:
            return "it can take added ties only if all of them start at the attacker's sources"
        both = all(map(len, self.rows))
        return "it cannot take a lever that both reaches voters and adds ties" if both else None

    @cached_property
    def coverage(self) -> CoverageProblem:
        """The problem as a coverage. Only where `why_no_coverage` is None."""
        if self.why_no_coverage:
            raise Unsuited(self.why_no_coverage)
        assert isinstance(self.spread, LiveArcs)
        moves, links = self.moves, None
        if not moves.are_seeds:
            given, added = self.rows
            owners = np.append(moves.reaches.moves[given], moves.adds.moves[added])
            voters = np.append(moves.reaches.items[given], moves.adds.items[added, 1])
            steps = np.full(len(owners), 1 if len(added) else moves.step)
            links = Links(owners, voters, steps, moves.chance[owners])
        eligible = np.zeros(len(moves), bool)
        eligible[self.eligible] = True
        own = self.held[moves.sends[self.held] == (self.message or 0)]
        sources = np.union1d(_NOBODY if self.message else moves.sources, moves.seeded(own))
        return CoverageProblem(
            arcs=self.spread,
            eligible=eligible,
            links=links,
            steps=self.steps,
            closed=self.closed,
            warners=self._warners,
            rivals=self.rivals,
            sources=frozen(np.setdiff1d(sources, self.protected), np.int32),
        )

    @cached_property
    def rows(self) -> tuple[Array, Array]:
        """The rows of the eligible moves' `reaches` and `adds` that can change anything."""
        moves = self.moves
        added = moves.adds.rows(self.eligible)
        tails, heads = moves.adds.items[added].T
        # A source has taken a campaign at step 0, and a closed voter takes and passes none.
        idle = np.isin(heads, moves.sources) & (len(moves.messages) < 2)
        idle |= np.isin(tails, self.closed) | np.isin(heads, self.closed)
        return moves.reaches.rows(self.eligible), added[~idle]

    @property
    def _warners(self) -> Array:
        return self.protected if self.warns else _NOBODY

    def _flood(self, plan: Array, message: int, keys: Array) -> Array:
        """Whom the message reaches where nothing races it: the diffusion's own answer, checked."""
        moves, protected = self.moves, self.protected
        seeds = plan
        if not moves.are_seeds or len(moves.sources):
            told = np.zeros(self.network.voters, bool)
            told[moves.reaches.items[moves.reaches.rows(plan[moves.sends[plan] == message])]] = True
            told[moves.sources if message == 0 else _NOBODY] = True
            seeds = told.nonzero()[0]
        seeds = frozen(seeds[~contained(seeds, protected)] if len(protected) else seeds, np.int32)
        shape = len(keys), self.network.voters
        try:
            words = np.ascontiguousarray(self.spread.reach(seeds, protected, keys))
            if words.dtype != np.uint64 or words.shape != shape:
                raise SwaylabError(f"it gave {words.dtype}{words.shape}, not uint64{shape}")
            if len(protected) and words[:, protected].any():
                raise SwaylabError("it reached a protected voter")
        except SwaylabError as error:
            raise PluginFault(f"The diffusion {self.laws.diffusion} failed: {error}.") from None
        return words
