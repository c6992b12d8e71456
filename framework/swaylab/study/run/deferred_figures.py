"""The data for a run's budget curve and map, made only when someone asks to see them.

It costs more than scoring the plan does, and most runs in a program are never plotted. The map
shows confidential data, so it is always made from the inputs, and never stored.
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
from swaylab.store.stored import Record
from swaylab.study.assembly.problem import build
from swaylab.study.planning import protect
from swaylab.study.run import figures
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, without_data

_SMALL = 50_000  # voters and arcs that a result may keep alive: a megabyte or two
_OBJECT = re.compile(r'"<\w+>"')
_MAKER = "_make_figures"  # kept beside a result's fields, and so not compared, stored or copied


def provide(
    result: StoredResult, session: Session, fresh: Scenarios, plan: Array, alone: bool
) -> None:
    """Keep what `completed` will need. A job that is not `alone` gets no time, and little room."""
    small, stored = fresh.world.size <= _SMALL, result.figures
    if small and alone:
        make = cache(partial(_made, session.settings, fresh.on(fresh.world), plan, stored))
        vars(result)[_MAKER] = lambda _: make()
    elif _loads_again(session.settings) or not (small or alone):
        return
    elif small:
        vars(result)[_MAKER] = partial(_rebuilt, session.settings)
    else:
        # Large, and given in memory: it is now or never, on few enough scenarios to go unnoticed.
        few = fresh if stored else fresh.first(max(fresh.count // 4096, 1) * 64)
        data = _made(session.settings, few, plan, stored, points=3)
        vars(result)[_MAKER] = lambda _: data


def completed(result: StoredResult) -> StoredResult:
    """The result with all its `figures`, the map included."""
    if result.figures and "map" in result.figures:
        return result
    make: Callable[[StoredResult], Any] = vars(result).get(_MAKER) or _from_config
    try:
        data = make(result)
    except SwaylabError as error:
        what = "The map is" if result.figures else "The budget curve and the map are"
        reason = without_data(str(error), result.config)
        raise SwaylabError(
            f"{what} made from the inputs, which cannot be loaded again. {reason} Repeat the run "
            "with its inputs, and report on that: in Python, by write_report(result, folder)."
        ) from None
    return replace(result, figures=data)


def _made(
    settings: Settings, fresh: Scenarios, plan: Array, stored: Record | None, points: int = 13
) -> dict[str, Any]:
    data = stored or figures.plan(fresh, plan, settings["show_attributes"], points)
    stream = Session(settings).stream("figures")
    drawn = figures.voters(fresh.first(data["scenarios"]), plan, stream)
    return {**(stored or plain(data)), "map": plain(drawn)}


def _loads_again(settings: Settings) -> bool:
    """Whether the config alone rebuilds every part. It names an object by its type: <Graph>."""
    known = all(type(p) in installed().classes[k].values() for k, p in settings.parts.items())
    return known and not _OBJECT.search(json.dumps(settings.config()))


def _from_config(result: StoredResult) -> dict[str, Any]:
    config, classes = result.to_dict()["config"], installed().classes
    missing = any(config[kind]["plugin"] not in classes[kind] for kind in config.keys() & classes)
    if missing or _OBJECT.search(json.dumps(config)):
        raise SwaylabError("A part was given in memory, or is not installed.")
    return _rebuilt(resolve(config), result)


def _rebuilt(settings: Settings, result: StoredResult) -> dict[str, Any]:
    """Load the election again, and check that the plan fares just as it did."""
    session = Session(settings)
    if settings.inputs() != dict(result.inputs):
        raise SwaylabError("An input file has changed, or is gone.")
    problem = build(session).problem
    if result.defense and result.defense.policy:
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
    return _made(settings, fresh, plan, result.figures)
