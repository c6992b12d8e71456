"""A coverage problem: a plan reaches the union of what each of its moves reaches alone."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from swaylab.influence.events import chances_of
from swaylab.influence.scoring import Scoring, Trial
from swaylab.model.coins import shares
from swaylab.model.events import Event
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import Unsuited
from swaylab.world.world import NOBODY, World

_NOBODY = partial(np.zeros, 0, np.int32)


class Links(NamedTuple):
    """Move `moves[i]` gives voter `voters[i]` the message at step `steps[i]`, with `chances[i]`.

    Each link has a coin of its own. They are sorted by move. One that is a tie is live only if the
    voter `tails[i]` passes things on; the others have -1 there.
    """

    moves: Array
    voters: Array
    steps: Array
    chances: Array
    tails: Array

    @classmethod
    def seeds(cls, voters: int) -> Links:
        """Move v seeds voter v."""
        everyone = np.arange(voters)
        return cls(everyone, everyone, 0 * everyone, np.ones(voters), np.full(voters, -1))


@dataclass(frozen=True, eq=False, kw_only=True)
class CoverageProblem:
    """One message of the attacker's on live arcs, perhaps against the clock and other campaigns.

    A voter takes the first campaign to arrive by step `steps`. A dead heat goes to the warning,
    then to the rival. So the attacker takes a voter exactly when its earliest way to them is
    within the deadline, and earlier than those of all `warners` and `rivals`. A log has neither.
    """

    arcs: LiveArcs
    eligible: Array
    """bool[moves]: the moves that may be bought."""
    links: Links | None = None
    """None only where move v seeds voter v, on no log and against no late rival."""
    steps: int | None = None
    closed: Array = field(default_factory=_NOBODY)
    """Voters whom no campaign reaches or crosses."""
    warners: Array = field(default_factory=_NOBODY)
    rivals: Array = field(default_factory=_NOBODY)
    rival_at: int = 0
    sharing: Array | float = 1
    """Each voter's chance of passing anything on, or one number for all."""
    sources: Array = field(default_factory=_NOBODY)
    """Voters who hold the attacker's message at step 0, whatever the plan."""


def coverage_of(world: World) -> CoverageProblem:
    """The problem as a coverage. Only where `why_no_coverage` is None."""
    if world.why_no_coverage:
        raise Unsuited(world.why_no_coverage)
    assert world.live
    moves, links = world.moves, None
    if not moves.are_seeds or world.logged or world.latest:
        given, added = world.rows
        reaching, adding = moves.reaches.moves[given], moves.adds.moves[added]
        owners, (tails, heads) = np.append(reaching, adding), moves.adds.items[added].T
        # A source holds the message from step 0, so its ties carry it in step 1 at the earliest.
        steps = np.append(moves.steps("reach", reaching), moves.steps("add", adding).clip(1))
        voters, tails = (
            np.append(moves.reaches.items[given], heads),
            np.append(0 * given - 1, tails),
        )
        links = Links(owners, voters, steps, moves.chance[owners], tails)
    eligible = np.zeros(len(moves), bool)
    eligible[world.eligible] = True
    own = world.held[
        (moves.sends[world.held] == (world.message or 0)) & (moves.at[world.held] == 0)
    ]
    sources = np.union1d(NOBODY if world.message else moves.sources, moves.seeded(own))
    return CoverageProblem(
        arcs=world.live,
        eligible=eligible,
        links=links,
        steps=world.steps,
        closed=world.closed,
        warners=world.warners,
        rivals=world.rivals,
        rival_at=world.rival_at,
        sharing=world.sharing,
        sources=frozen(np.setdiff1d(sources, world.protected), np.int32),
    )


def link_masks(world: World, given: Array, added: Array, keys: Array) -> Array:
    """uint64[keys, rows]: where these rows of the moves' `reaches`, then `adds`, are live."""
    reaching = Event("reach", given, **chances_of(world, "reach", given)).words(keys)
    adding = Event("add", added, **chances_of(world, "add", added)).words(keys)
    if len(added) and (sharing := shares(world.sharers, keys)) is not None:
        adding &= sharing[:, world.moves.adds.items[added, 0]]
    return np.hstack([reaching, adding])


def message_chances(scoring: Scoring, trial: Trial) -> list[Array | float] | None:
    """Each message's chance with each voter, where several can get in each other's way."""
    if trial.world.election.edits.messages < 2:
        return None
    messages = scoring.reached(trial).messages
    return [np.bitwise_count(words).sum(axis=0) / (64 * len(trial.keys)) for words in messages]


def deadline(world: World) -> int:
    """The last step that counts on live graphs, where no path is longer than the voters."""
    return world.network.voters + 1 + world.latest if world.steps is None else world.steps
