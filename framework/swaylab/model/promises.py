"""Estimates of what each further move would add, for levers whose moves work together."""

from __future__ import annotations

import numpy as np

from swaylab.model.stage import Stage
from swaylab.support.arrays import Array
from swaylab.support.context import Context


def promises(
    stage: Stage, plan: Array, values: Array, among: Array, keys: Array, context: Context
) -> Array:
    """float[among]: the mean worth that each move would add to the plan, given each class's."""
    from swaylab.engine import promises as kernels
    from swaylab.engine.races import ATTACKER, RIVAL

    moves, network, message = stage.moves, stage.network, stage.message or 0
    plan = np.append(stage.held, plan).astype(np.int32)
    free, from_rival = stage.election.worth(values, message, stage.chances(plan, keys[:4]))
    worth = np.zeros((4, network.voters))
    worth[ATTACKER], worth[RIVAL] = free, free - from_rival
    is_open = np.ones(network.voters, bool)
    is_open[stage.closed] = False
    given, added = moves.reaches.rows(among), moves.adds.rows(among)
    owners = np.append(moves.reaches.moves[given], moves.adds.moves[added])
    tails = np.append(np.full(len(given), -1), moves.adds.items[added, 0])
    heads = np.append(moves.reaches.items[given], moves.adds.items[added, 1])
    used = is_open[heads]
    offers = kernels.Offers(tails[used], heads[used], 4 * moves.step + ATTACKER)
    removals = bool(len(moves.cuts.moves) or len(moves.silences.moves))

    def batch(key: Array) -> tuple[Array, Array, Array]:
        entries, masks = stage.entries(plan, message, key), stage.masks(plan, key)[0]
        arc, lanes = entries.tails >= 0, entries.lanes[0] * is_open[entries.voters]
        order = np.argsort(np.append(network.tails, entries.tails[arc]), kind="stable")
        tails, heads, masks = (
            np.append(own, extra[arc])[order]
            for own, extra in (
                (network.tails, entries.tails),
                (network.heads, entries.voters),
                (masks[: network.arcs], lanes),
            )
        )
        ranks = (4 * entries.steps + entries.sides)[~arc].astype(np.int64)
        field = kernels.Field(
            *(tails, heads, masks * is_open[heads]),
            *(entries.voters[~arc], ranks, lanes[~arc]),
            *(4 * stage.deadline + 3, stage.timed, worth),
        )
        sums = kernels.promises(field, offers, 64, removals)
        by_arc = np.empty(len(order))
        by_arc[order] = sums.arcs
        return by_arc, sums.voters, sums.offers

    by_arc = by_voter = by_offer = np.zeros(1)
    for arcs, voters, offered in context.map(batch, keys[:, None]):
        by_arc, by_voter, by_offer = by_arc + arcs, by_voter + voters, by_offer + offered
    total = np.zeros(len(moves))
    np.add.at(total, owners[used], by_offer * moves.chance[owners[used]])
    np.add.at(total, moves.cuts.moves, by_arc[moves.cuts.items])
    np.add.at(total, moves.silences.moves, by_voter[moves.silences.items])
    return np.asarray(total[among] / (64 * len(keys)))
