"""The data for a run's budget curve and map, made only when someone asks to see them.

It costs more than scoring the plan does, and most runs in a program are never plotted.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from swaylab.config.settings import Settings, resolve
from swaylab.model.estimates import mov_of
from swaylab.model.scenarios import Scenarios
from swaylab.plugin.options import plain
from swaylab.plugin.registry import installed
from swaylab.store.result import StoredResult
from swaylab.study.assembly.problem import build
from swaylab.study.planning import protect
from swaylab.study.run import figures
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError

_SMALL = 50_000  # voters and arcs that a result may keep alive: a megabyte or two
_MAKER = "_make_figures"  # kept beside a result's fields, and so not compared, stored or copied


def provide(
    result: StoredResult, session: Session, fresh: Scenarios, plan: Array, alone: bool
) -> None:
    """Keep what `completed` will need. A job that is not `alone` gets no time, and little room."""
    network, stream = fresh.world.network, session.stream("figures")
    small = network.voters + network.arcs <= _SMALL
    if small and alone:
        make = cache(partial(figures.plan, fresh.on(fresh.world), plan, stream))
        vars(result)[_MAKER] = lambda _: make()
    elif _loads_again(session.settings) or not (small or alone):
        return
    elif small:
        vars(result)[_MAKER] = partial(_rebuilt, session.settings)
    else:
        # Large, and given in memory: it is now or never, on few enough scenarios to go unnoticed.
        data = figures.plan(fresh.first(max(fresh.count // 4096, 1) * 64), plan, stream, points=3)
        vars(result)[_MAKER] = lambda _: data


def completed(result: StoredResult) -> StoredResult:
    """The result with its `figures`."""
    if result.figures:
        return result
    make: Callable[[StoredResult], Any] = vars(result).get(_MAKER) or _from_config
    try:
        data = make(result)
    except SwaylabError as error:
        raise SwaylabError(
            "This result holds no data for the budget curve or the map, and its election cannot "
            f"be loaded again. {error} Repeat the run on its own, with output, to keep that data."
        ) from None
    return replace(result, figures=plain(data))


def _loads_again(settings: Settings) -> bool:
    """Whether the config alone rebuilds every part. It names an object by its type: <Graph>."""
    known = all(type(p) in installed().classes[k].values() for k, p in settings.parts.items())
    return known and not re.search(r'"<\w+>"', json.dumps(settings.config()))


def _from_config(result: StoredResult) -> dict[str, Any]:
    config, classes = result.to_dict()["config"], installed().classes
    if any(config[kind]["plugin"] not in classes[kind] for kind in config.keys() & classes):
        raise SwaylabError("A part of it was given in memory, or is not installed.")
    return _rebuilt(resolve(config), result)


def _rebuilt(settings: Settings, result: StoredResult) -> dict[str, Any]:
    """Load the election again, and check that the plan fares just as it did."""
    session = Session(settings)
    if settings.inputs() != dict(result.inputs):
        raise SwaylabError("An input file has changed, or is gone.")
    problem = build(session).problem
    if result.defense and result.defense.get("policy"):
        defended = protect(session, problem)
        problem = problem.on(defended.world) if defended else problem
    elif result.defense:
        problem = problem.changed(
            protected=problem.network.find(result.defense.protected, "defense")
        )
    fresh = session.holdout(problem).first(result.holdout.scenarios)
    ends = fresh.outcomes(plan := problem.moves.find(result.moves))
    then, now = ((mov.mean if mov else 0) for mov in (result.mov, mov_of(ends.gain)))
    if not np.allclose([then, result.pov.mean], [now, ends.success.mean()], rtol=1e-9):
        raise SwaylabError("The plan no longer scores what it did, so something has changed.")
    return figures.plan(fresh, plan, session.stream("figures"))
