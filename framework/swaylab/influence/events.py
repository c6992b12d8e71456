"""A plan, a rival, a warning and a defense, as one table of events."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from swaylab.model.events import Effect, Event
from swaylab.model.moves import Items
from swaylab.support.arrays import Array, contained
from swaylab.world.world import World


def events_of(world: World, plan: Array, lanes: Array | None = None) -> list[Event]:
    """All that is settled before step 0. With uint64[plan], each move is made in those `lanes`."""
    events = [
        Event("protect", world.closed),
        Event("reach", world.warners, "warning"),
        Event("reach", world.rivals, "rival", world.rival_at),
        Event("reach", world.moves.sources, "attacker"),
    ]
    if len(world.held):
        events += _moves(world, world.held, None)
    return [event for event in (*events, *_moves(world, plan, lanes)) if len(event.items)]


def _moves(world: World, plan: Array, lanes: Array | None) -> Iterator[Event]:
    moves = world.moves
    if moves.are_seeds:
        yield Event("reach", plan, "attacker", 0, lanes)
        return

    def rows_of(effect: Effect, parts: Items, spared: Array | None = None) -> Iterator[Event]:
        """An event for each message and step. Moves do not act on the voters who are `spared`."""
        rows, sizes = parts.rows_and_sizes(plan)
        if not len(rows):
            return
        words, tells = None if lanes is None else lanes.repeat(sizes), effect in ("reach", "sway")
        owners = parts.moves[rows]
        sends, steps = moves.sends[owners] * tells, steps_of(world, effect, owners)
        if spared is not None and len(spared):
            sends = np.where(contained(parts.items[rows], spared), -1, sends)
        for message, step in set(zip(sends.tolist(), steps.tolist(), strict=True)):
            own, more = (sends == message) & (steps == step), dict[str, Any]()
            if effect in ("reach", "add"):
                more |= chances_of(world, effect, rows[own])
            if tells:
                more |= {"side": "attacker", "message": message}
            some = None if words is None else words[own]
            if message >= 0:
                yield Event(effect, parts.items[rows[own]], step=step, lanes=some, **more)

    yield from rows_of("reach", moves.reaches)
    yield from rows_of("add", moves.adds)
    yield from rows_of("cut", moves.cuts)
    yield from rows_of("silence", moves.silences, world.protected)
    if len(moves.sways.moves):
        yield from rows_of("sway", moves.sways, np.append(world.protected, world.rivals))


def chances_of(world: World, effect: Effect, rows: Array) -> dict[str, Any]:
    """An event's `chance`, `coins` and `worlds`, for these rows of the moves' reaches or adds."""
    moves, adds = world.moves, effect == "add"
    chance = moves.chance[(moves.adds if adds else moves.reaches).moves[rows]]
    worlds = world.spread_law if adds or moves.step else None
    sure = worlds is None and (chance == 1).all()
    coins = rows + len(moves.reaches.moves) * adds
    return {"chance": None if sure else chance, "coins": coins, "worlds": worlds}


def steps_of(world: World, effect: Effect, moves: Array) -> Array:
    """`Moves.steps`. Where time cannot matter they are 0, which saves a stop."""
    matters = world.timed or (world.spread.stepwise and not world.live)
    return world.moves.steps(effect, moves) * matters
