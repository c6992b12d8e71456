"""Looks for large cascades that are too rare for the holdout to have seen.

A sample that saw none cannot tell. But reverse sets show who would start one, however unlikely
they are to be reached, and the arcs' probabilities show roughly how unlikely that is.
"""

from __future__ import annotations

import numpy as np

from swaylab.influence.cascade.coverage import CoverageProblem, Links
from swaylab.influence.cascade.reverse_sets import ReverseSets
from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import mean_of
from swaylab.study.holdout import UNSEEN
from swaylab.support.arrays import Array
from swaylab.support.context import Context

_FEWEST_SETS = 8  # that must hold a voter, for the size of their cascade to mean anything
_FEWEST_VOTERS = 10  # in a cascade that is called large


def chance(fresh: Scenarios, plan: Array, persuaded: Array, context: Context) -> float:
    """The chance of unseen cascades. 0 unless they could move `persuaded` beyond its interval."""
    world, election = fresh.world, fresh.world.election
    removes = len(world.moves.cuts.moves) or len(world.moves.silences.moves)
    if not world.live or removes or not len(plan):
        return 0.0
    usual = mean_of(persuaded)
    large = max(2 * (persuaded.max() - usual.mean), _FEWEST_VOTERS * election.unit)
    left = election.persuadable.sum() * election.unit - usual.mean
    allowed = max(usual.high - usual.mean, 1e-3 * usual.mean)
    if large > left or left * UNSEEN / len(persuaded) <= allowed:  # too few are left to matter
        return 0.0
    chances = fresh.first(64).chances(plan)
    coverage = CoverageProblem(
        arcs=world.live,
        eligible=np.ones(len(chances), bool),
        links=Links.seeds(len(chances)) if world.logged else None,
        steps=world.steps,
        sharing=world.sharing,
        closed=np.union1d(world.protected, world.rivals),
    )
    worth = np.minimum(election.worth(election.sides > 0)[0], election.votes) * (1 - chances)
    sizes = _sizes(coverage, worth, np.flatnonzero(chances == 1), large, context)
    if not sizes.any():
        return 0.0
    entered = _entered(coverage, world.weights, chances, sizes > 0)
    # One that is likelier than this would have been seen.
    entered *= min(5 / len(persuaded) / (entered.sum() or 1), 1)
    if entered @ sizes <= allowed:
        return 0.0
    context.note(
        "Some voters are hardly ever reached, but would then start a far larger cascade than any "
        "in the holdout. The intervals are widened to allow for such rare cascades. To see them, "
        "raise holdout."
    )
    return float(entered.sum())


def _sizes(
    coverage: CoverageProblem, worth: Array, sure: Array, large: float, context: Context
) -> Array:
    """float[voters]: the further voters whom each would persuade, where that is `large`; else 0."""
    sets, network = ReverseSets(coverage, worth, context.rng, context), coverage.arcs.network
    wanted = min(4 * _FEWEST_SETS * sets.mass / large, 2**16)
    while sets.count < wanted and sets.work < 2**20 + network.arcs:
        sets.grow(max(sets.count, 32), until=sure)
    cover = sets.coverage([worth, worth])
    for voter in sure:
        cover.add(voter)
    least = max(large, _FEWEST_SETS * sets.mass / max(sets.count, 1))
    return np.where(cover.gains >= least, cover.gains, 0)


def _entered(coverage: CoverageProblem, weights: Array, chances: Array, starters: Array) -> Array:
    """float[voters]: roughly, the chance that each is the first of the `starters` to be reached."""
    from scipy import sparse

    network = coverage.arcs.network
    shape = network.voters, network.voters
    crossing = sparse.csr_array((weights, network.heads, network.offsets), shape=shape).T
    reached = chances * ~starters
    for _ in range(min(16, 16 if coverage.steps is None else coverage.steps)):
        reached = np.clip(crossing @ (reached * ~starters), chances * ~starters, 1)
        reached[coverage.closed] = 0
    return np.asarray(reached * starters)
