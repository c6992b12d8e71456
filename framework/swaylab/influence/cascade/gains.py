"""Which estimator answers for which model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from swaylab.influence.cascade.forward import ForwardGains
from swaylab.influence.cascade.messages import MessageGains
from swaylab.influence.cascade.sample import LiveSample
from swaylab.influence.cascade.simulated import SimulatedGains
from swaylab.influence.gains import Gains, Query
from swaylab.support.errors import Unsuited


def estimator(sample: LiveSample, query: Query, room: float) -> Gains:
    """The first that can answer. `room` is the budget, by which reverse sets are sized."""
    world = sample.world
    covers, by_scenario = not world.why_no_coverage, query.need is not None
    if query.cap is not None and (world.timed or not covers):
        raise Unsuited(world.why_no_coverage or "it cannot take a deadline, a rival or a warning")

    def by_message() -> Gains:
        return MessageGains(sample, lambda part: estimator(part, replace(query, fresh=False), room))

    table: tuple[tuple[bool, Callable[[], Gains]], ...] = (
        (not world.live, lambda: SimulatedGains(sample, query)),
        (
            not (covers or world.moves.latest or replace(world, message=0).why_no_coverage),
            by_message,
        ),
        (not covers or (world.timed and by_scenario), lambda: ForwardGains(sample, query)),
        (
            (world.timed or query.fresh) and not by_scenario and query.cap is None,
            lambda: sample.reverse(room, precise=query.fresh).gains(query),
        ),
        (True, lambda: sample.live.gains(query)),
    )
    return next(make for applies, make in table if applies)()
