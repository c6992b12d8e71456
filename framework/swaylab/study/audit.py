"""An audit: how many seeds tip this race, how sure that is, and what a defense changes."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from swaylab.model.outcomes import Outcomes
from swaylab.model.problem import Problem
from swaylab.plugin.interfaces import Objective, Solver
from swaylab.plugin.registry import make
from swaylab.store.audit import Audit
from swaylab.store.stored import Record
from swaylab.study import record, wording
from swaylab.study.build import build, scaled
from swaylab.study.session import Session
from swaylab.study.settings import Settings, resolve
from swaylab.study.tipping import Tipping
from swaylab.study.turns import protect, refusal, sized
from swaylab.support.arrays import Array
from swaylab.support.context import Listener
from swaylab.support.errors import SwaylabError
from swaylab.support.files import check_writable
from swaylab.support.progress import showing

_CURVE = 0.5, 0.75, 0.9, 1.1, 1.25, 1.5  # further budgets to plot, as shares of the tipping one


def audit(*, progress: bool = False, **keys: Any) -> Audit:
    """Find the smallest attack that succeeds with probability `level`.

    It takes the keys of `run` without `budget`, and `level`, `max_budget`, `sensitivity` and
    `prover`. Of the objective, only the direction counts. With `output`, it writes audit.json.
    """
    settings = resolve(keys, audit=True)
    output: Path | None = settings["output"]
    if output:
        check_writable(output)
    with showing(progress) as listener:
        found = _execute(settings, listener)
    if output:
        found.save(output)
    return found


@dataclass(frozen=True)
class Success(Objective):
    """The chance of success, which an audit is about whatever objective it was given."""

    constructive: bool  # type: ignore[misc]
    needs_margin = False
    measure = "success"

    def values(self, outcomes: Outcomes) -> Array:
        return outcomes.success


def _execute(settings: Settings, listener: Listener | None) -> Audit:
    level, factors = settings["level"], settings["sensitivity"]
    if not 0 < level <= 1:
        raise SwaylabError(f"level must be above 0 and at most 1, not {level:g}.")
    if any(factor < 0 for factor in factors):
        raise SwaylabError("Each of sensitivity must be 0 or more.")
    prover = make("solver", settings["prover"]) if settings["prover"] else None
    started, scene, inputs = time.perf_counter(), Session(settings, listener), settings.inputs()
    loaded, facts = build(scene)
    loading = time.perf_counter() - started
    chances = loaded.on(loaded.stage, Success(loaded.election.constructive))
    # A solver that only plans for the margin still finds attacks, so let it.
    problem = loaded if refusal(settings["solver"], chances) else chances
    preferred = sized(scene, problem).sample.count
    problem = problem.changed(scenarios=min(preferred, problem.sample.count))

    def conclude(tipping: Tipping, problem: Problem, found: int | None) -> dict[str, Any]:
        most = found if found is not None or tipping.impossible else tipping.limit
        bound = _lower_bound(scene, problem, prover, most)
        return tipping.report(found, _CURVE) | {"lower_bound": bound}

    tipping, defense = Tipping(scene, problem, "Auditing"), None
    found = tipping.find()
    # The defense prepares for the attack that just tips the race.
    protected = protect(scene, problem.changed(budget=found or 0))
    if len(protected):
        defended = problem.changed(protected=protected)
        again = Tipping(scene, defended, "Auditing the defense")
        still = again.find()
        # A luckier search must not make the defense look harmful.
        if still and (found is None or still < found) and tipping.adopt(again.plan(still)):
            found = still
        defense = {
            "protected": [problem.network.ids[voter] for voter in protected],
            "without": conclude(tipping, problem, found),
        }
        tipping, problem, found = again, defended, still
    finding = conclude(tipping, problem, found)
    sensitivity = []
    for factor in factors:
        other, notes = scaled(scene, problem, factor)
        tipping = Tipping(scene, other, f"Spread times {factor:g}")
        sensitivity.append({"factor": factor, "notes": notes} | tipping.report(tipping.find(), ()))
    return Audit(
        level=level,
        **finding,
        sensitivity=tuple(map(Record, sensitivity)),
        defense=Record(defense) if defense else None,
        findings=tuple(wording.findings(settings, finding, defense, sensitivity)),
        seconds=Record({"load": loading, "solve": time.perf_counter() - started - loading}),
        **facts,
        **record.provenance(scene, inputs),
    )


def _lower_bound(
    scene: Session, problem: Problem, prover: Solver | None, most: int | None
) -> dict[str, float] | None:
    if prover is None or not most or (not prover.any_lever and refusal(prover, problem)):
        return None
    problem = problem.on(problem.stage, Success(problem.election.constructive)).changed(budget=most)
    context = replace(scene.context("solver"), notes=[])
    context.progress("Proving a lower bound")
    count = min(problem.sample.count, prover.scenarios(problem, context))
    fewest = prover.fewest_seeds(problem.changed(scenarios=count), scene.settings["level"], context)
    # Luck can make the sample harder than the truth. Any smaller number is as true of it.
    return None if fewest is None else {"seeds": min(fewest, most), "scenarios": count}
