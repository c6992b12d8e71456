"""A coverage problem: a plan reaches the union of what each of its moves reaches alone."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from swaylab.influence.scoring import Scoring, Trial
from swaylab.model.events import Event
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import Unsuited
from swaylab.world.world import NOBODY, World

_NOBODY = partial(np.zeros, 0, np.int32)


class Links(NamedTuple):
    """Move `moves[i]` gives voter `voters[i]` the message at step `steps[i]`, with `chances[i]`.

    Each link has a coin of its own. They are sorted by move.
    """

    moves: Array
    voters: Array
    steps: Array
    chances: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class CoverageProblem:
    """One message of the attacker's on live arcs, perhaps against the clock and other campaigns.

    A voter takes the first campaign to arrive by step `steps`. A dead heat goes to the warning,
    then to the rival. So the attacker takes a voter exactly when its live distance to them is
    within the deadline, and below that of all `warners` and `rivals`.
    """

    arcs: LiveArcs
    eligible: Array
    """bool[moves]: the moves that may be bought."""
    links: Links | None = None
    """None where move v seeds voter v."""
    steps: int | None = None
    closed: Array = field(default_factory=_NOBODY)
    """Voters whom no campaign reaches or crosses."""
    warners: Array = field(default_factory=_NOBODY)
    rivals: Array = field(default_factory=_NOBODY)
    sources: Array = field(default_factory=_NOBODY)
    """Voters who hold the attacker's message at step 0, whatever the plan."""


def coverage_of(world: World) -> CoverageProblem:
    """The problem as a coverage. Only where `why_no_coverage` is None."""
    if world.why_no_coverage:
        raise Unsuited(world.why_no_coverage)
    assert isinstance(world.spread, LiveArcs)
    moves, links = world.moves, None
    if not moves.are_seeds:
        given, added = world.rows
        owners = np.append(moves.reaches.moves[given], moves.adds.moves[added])
        voters = np.append(moves.reaches.items[given], moves.adds.items[added, 1])
        steps = np.full(len(owners), 1 if len(added) else moves.step)
        links = Links(owners, voters, steps, moves.chance[owners])
    eligible = np.zeros(len(moves), bool)
    eligible[world.eligible] = True
    own = world.held[moves.sends[world.held] == (world.message or 0)]
    sources = np.union1d(NOBODY if world.message else moves.sources, moves.seeded(own))
    return CoverageProblem(
        arcs=world.spread,
        eligible=eligible,
        links=links,
        steps=world.steps,
        closed=world.closed,
        warners=world.warners,
        rivals=world.rivals,
        sources=frozen(np.setdiff1d(sources, world.protected), np.int32),
    )


def link_masks(world: World, given: Array, added: Array, keys: Array) -> Array:
    """uint64[keys, rows]: where these rows of the moves' `reaches`, then `adds`, are live."""
    moves = world.moves
    chance = moves.chance[np.append(moves.reaches.moves[given], moves.adds.moves[added])]
    coins = np.append(given, len(moves.reaches.moves) + added)
    return Event("reach", coins, chance=None if (chance == 1).all() else chance, coins=coins).words(
        keys
    )


def message_chances(scoring: Scoring, trial: Trial) -> list[Array | float] | None:
    """Each message's chance with each voter, where several can get in each other's way."""
    if trial.world.election.edits.messages < 2:
        return None
    messages = scoring.reached(trial).messages
    return [np.bitwise_count(words).sum(axis=0) / (64 * len(trial.keys)) for words in messages]


def deadline(world: World) -> int:
    """The last step that counts on live graphs, where no path is longer than the voters."""
    return world.network.voters + 1 if world.steps is None else world.steps
