"""The world: everything that decides how a plan fares."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.dynamics import OpinionLaw, Rounds
from swaylab.model.events import React
from swaylab.model.games import Play
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.spread import Law, LiveArcs
from swaylab.model.worlds import Worlds
from swaylab.support.arrays import Array, frozen
from swaylab.world import follows
from swaylab.world.derived import Deriving, derived

NOBODY = frozen((), np.int32)


@dataclass(frozen=True, eq=False, kw_only=True)
class World(Deriving):
    """The network and its weights, the ballots, the moves on offer, and the other campaigns."""

    campaign: Campaign
    detailed: Ballots | None
    """The ballots, where their rankings do not say it all: if they have chances or ratings."""
    chance: Array
    """Each voter's chance of yielding, or one number for all."""
    unscaled: Array
    """float[arcs]: the weights before any factor."""
    factors: Array | None = None
    """float[arcs]: these act on the weights as the diffusion uses them."""
    tie_factor: float = 1.0
    """The factor on the lever's chances of crossing a tie."""
    given_spread: Law | None = None
    """A spread that stands in for the diffusion's own."""
    given_steps: int | None = None
    sharing: Array = field(default_factory=lambda: np.ones(()))
    """Each voter's chance of passing anything on, or one number for all."""
    memory: float = 1.0
    """The factor on the chance of yielding, for each step from a message's arrival to the vote."""
    worlds: Worlds | None = None
    """The law of what nobody knows, if there is any."""
    spread_known: bool = False
    """Whether the factor on the spread is in the weights already."""
    rivals: Array = field(default_factory=lambda: NOBODY)
    rival_at: int = 0
    """The step at which the rival's seeds start."""
    protected: Array = field(default_factory=lambda: NOBODY)
    warns: bool = False
    """Whether the protected voters start a warning."""
    reactions: tuple[React, ...] = ()
    play: Play | None = None
    """The mixes that the scenarios draw from, in a game."""
    message: int | None = None
    """If set, only moves that send this message are on offer."""
    held: Array = field(default_factory=lambda: NOBODY)
    """Moves that are made whatever the plan."""

    ballots = derived(follows.ballots)
    weights = derived(follows.weights)
    spread = derived(follows.spread)
    sharers = derived(follows.sharers)
    offered = derived(follows.offered)
    moves = derived(follows.moves)
    election = derived(follows.election)

    @property
    def network(self) -> Network:
        return self.campaign.network

    @property
    def size(self) -> int:
        """The voters and arcs together: the measure of most work."""
        return self.network.voters + self.network.arcs

    @property
    def defending(self) -> Moves | None:
        """The defender's moves, in a game in which it is the one who plans."""
        return self.play.offered if self.play else None

    @property
    def contested(self) -> bool:
        """Whether a rival's message may edit ballots. A reaction may start one."""
        return bool(len(self.rivals) or self.reactions)

    @property
    def live(self) -> LiveArcs | None:
        """The law of live graphs, if they say who is reached. If not, plans are only simulated."""
        return None if self.reactions or self.apart or self.play else self.spread.live

    @property
    def spread_law(self) -> Worlds | None:
        """The law of worlds, if the spread varies with it."""
        varies = self.worlds and self.worlds.pilot.spread is not None and not self.spread_known
        return self.worlds if varies else None

    @cached_property
    def apart(self) -> bool:
        """Whether each factor on the spread takes a run of its own, for want of arcs to thin."""
        return bool(self.spread_law) and not self.spread.thinned

    @property
    def dynamics(self) -> Rounds | None:
        """The diffusion, if it is one of opinion dynamics."""
        return self.spread.dynamics if isinstance(self.spread, OpinionLaw) else None

    @property
    def by_tally(self) -> bool:
        """Whether any voter may end with any ballot."""
        return self.dynamics is not None

    @property
    def steps(self) -> int | None:
        """The deadline, if there is one that can matter."""
        steps, every_step_counts = self.given_steps, self.memory < 1 or self.logged
        beyond = (steps or 0) >= self.network.voters + self.latest and not every_step_counts
        return None if self.live and beyond else steps

    @property
    def logged(self) -> bool:
        """Whether the network is a log, whose arcs each carry a message in one step only."""
        return self.network.opens is not None

    @property
    def latest(self) -> int:
        """The last step at which a move may be made, or the rival starts."""
        return max(self.moves.latest, self.rival_at if len(self.rivals) else 0)

    @cached_property
    def others(self) -> tuple[bytes, bytes]:
        """Tells apart worlds that differ only in who is protected, and in the rival's seeds."""
        return self.protected.tobytes(), self.rivals.tobytes()

    @property
    def warners(self) -> Array:
        """The voters who start a warning."""
        return self.protected if self.warns else NOBODY

    @property
    def closed(self) -> Array:
        """The voters whom no campaign reaches or crosses."""
        return NOBODY if self.warns else self.protected

    @cached_property
    def timed(self) -> bool:
        """Whether it matters when a message arrives."""
        return self.steps is not None or self.contested or bool(len(self.warners) or self.latest)

    @cached_property
    def fixed_baseline(self) -> bool:
        """Whether the empty plan is known to change nothing, and so need not be simulated."""
        others = self.contested or len(self.moves.sources) or len(self.held)
        attacked = self.play and self.play.attacker
        return self.spread.needs_seeds and not (self.election.varies or others or attacked)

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

    @cached_property
    def why_no_coverage(self) -> str | None:
        """Why a plan's reach is not just the union of its moves', as in "it needs …"; else None."""
        moves = self.moves
        if self.dynamics:
            return "it needs a message that travels, and these are opinion dynamics"
        if self.reactions:
            return "it cannot take a reaction"
        if self.play:
            return "it cannot take an opponent who mixes its plans"
        if not self.live:
            return "it needs live graphs, and this diffusion can only be simulated"
        if self.memory < 1:
            return "it cannot take forgetting, under which an earlier seed can hurt"
        if self.logged and (len(self.rivals) or self.warns):
            return "it cannot take a log of contacts together with a rival or a warning"
        if len(moves.messages) > 1 and self.message is None:
            return "it cannot take several messages, whose effects on a voter do not add up"
        if len(moves.cuts.moves) or len(moves.silences.moves):
            return "it cannot take moves that cut ties or silence voters"
        if len(moves.sways.moves):
            return "it cannot take moves that sway a voter without seeding them"
        if not len(moves.adds.moves):
            return None
        tails = moves.adds.items[self.rows[1], 0]
        first = np.append(NOBODY if self.rival_at else self.rivals, self.warners)
        sources = np.setdiff1d(moves.sources, first)
        if not np.isin(tails, sources).all() or len(moves.messages) > 1:
            return "it can take added ties only if all of them start at the attacker's sources"
        both = all(map(len, self.rows))
        return "it cannot take a lever that both reaches voters and adds ties" if both else None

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
