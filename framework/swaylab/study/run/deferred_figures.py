"""The data for a run's budget curve and map, made only when someone asks to see them.

It costs more than scoring the plan does, and most runs in a program are never plotted. The map
shows confidential data, so it is always made from the inputs, and never stored.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from swaylab.config.settings import Settings, resolve
from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import Estimate, half_width, mean_of
from swaylab.model.games import Game, Mix
from swaylab.plugin.options import plain
from swaylab.plugin.registry import installed
from swaylab.problem import Problem
from swaylab.store.result import FigureMaker, Figures, StoredResult
from swaylab.store.stored import Record
from swaylab.study.assembly.problem import build
from swaylab.study.planning import protect
from swaylab.study.run import figures
from swaylab.study.run.attack import playing
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, setting, without_data

_SMALL = 50_000  # voters and arcs that a result may keep alive: a megabyte or two
_LEEWAY = 2  # times the 95% interval of a difference: about four standard errors
_OBJECT = re.compile(r'"<\w+>"')


def maker(
    settings: Settings, fresh: Scenarios, plan: Array, stored: Figures | None, *, alone: bool
) -> FigureMaker | None:
    """What `completed` will call. None leaves it to load the election from the stored config.

    A job that is not `alone`, but one of a sweep, must neither take long nor keep its election.
    """
    small = fresh.world.size <= _SMALL
    if small and alone:
        make = cache(partial(_made, settings, fresh.on(fresh.world), plan, stored))
        return lambda _: make()
    if _loads_again(settings) or not (small or alone):
        return None
    if small:
        return partial(_rebuilt, settings)
    # Large, and given in memory: it is now or never, on few enough scenarios to go unnoticed.
    few = fresh if stored else fresh.first(max(fresh.count // 4096, 1) * 64)
    data = _made(settings, few, plan, stored, points=3)
    return lambda _: data


def completed(result: StoredResult) -> StoredResult:
    """The result with all its `figures`, the map included."""
    if result.figures and "map" in result.figures:
        return result
    try:
        data = (result._make_figures or _from_config)(result)
    except SwaylabError as error:
        what = "The map is" if result.figures else "The budget curve and the map are"
        reason = without_data(str(error), result.config)
        raise SwaylabError(
            f"{what} made from the inputs, which cannot be loaded again. {reason} Repeat the run "
            "with its inputs, and report on that: in Python, by write_report(result, folder)."
        ) from None
    return replace(result, figures=Record(data))


def _made(
    settings: Settings, fresh: Scenarios, plan: Array, stored: Figures | None, points: int = 13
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
    if missing and result.plugins:
        raise SwaylabError(f"To load its plugins, add {setting('plugins', list(result.plugins))}.")
    if missing or _OBJECT.search(json.dumps(config)):
        raise SwaylabError("A part was given in memory, or is not installed.")
    return _rebuilt(resolve(config), result)


def _rebuilt(settings: Settings, result: StoredResult) -> dict[str, Any]:
    """Load the election again, and check that it is the one that the result is about."""
    session = Session(settings)
    now, then = ({*inputs.values()} for inputs in (settings.inputs(), result.inputs))
    if not (now <= then if result.plugins else now == then):  # some plugins may be unused
        raise SwaylabError("An input file has changed, or is gone.")
    problem, facts = build(session)
    scores = facts["election"]["scores"]
    if facts["network"] != result.network or not _same_scores(scores, result.election.scores):
        raise SwaylabError("The network or the ballots are no longer what they were.")
    if result.defense and result.defense.policy:
        defended = protect(session, problem)
        problem = problem.on(defended.world) if defended else problem
    elif result.defense and not (result.game and result.game.role == "protected"):
        problem = problem.changed(
            protected=problem.network.find(result.defense.protected, "defense")
        )
    game, plan = None, problem.moves.find(result.moves)
    if result.game:
        game = _game(problem, result.game)
        problem = problem.against(game.defender, result.game.role)
    fresh = session.holdout(problem).first(result.holdout.scenarios)
    ends = playing(fresh, game).outcomes(() if game else plan)
    exactly = settings.versions()["swaylab"] == result.versions.get("swaylab")
    pairs = (
        (result.value, problem.values(ends)),
        (result.pov, ends.success),
        (result.mov, ends.gain),
    )
    if not all(_agrees(then, now, exactly=exactly) for then, now in pairs if then):
        raise SwaylabError("The plan no longer scores what it did, so something has changed.")
    return _made(settings, fresh, plan, result.figures)


def _game(problem: Problem, stored: Record) -> Game:
    attacks = [problem.moves.find(one.moves) for one in stored.attacker]
    defenses = [problem.network.find(one.voters, "game") for one in stored.defender]
    return Game(
        attacker=Mix(attacks, [one.chance for one in stored.attacker]),
        defender=Mix(defenses, [one.chance for one in stored.defender]),
        gap=stored.gap,
    )


def _same_scores(now: Mapping[str, float], then: Mapping[str, float]) -> bool:
    return now.keys() == then.keys() and all(np.isclose(now[x], then[x], rtol=1e-9) for x in now)


def _agrees(then: Estimate, values: Array, *, exactly: bool) -> bool:
    """Whether the values have that mean. Another version of swaylab draws other scenarios."""
    now = mean_of(values.astype(float))
    allowed = 0 if exactly else _LEEWAY * math.hypot(half_width(then), half_width(now))
    return bool(np.isclose(now.mean, then.mean, rtol=1e-9, atol=allowed + 1e-8))
