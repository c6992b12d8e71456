"""One run: build the election, plan the attack, and score it on scenarios that no solver saw."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from swaylab.model.election import Outcomes
from swaylab.model.estimates import mean_of, mov_of, share_of
from swaylab.model.problem import Plan, Problem
from swaylab.plugin.options import plain
from swaylab.store.result import Result
from swaylab.study import figures
from swaylab.study.scene import Scene
from swaylab.study.settings import Settings, resolve
from swaylab.support.context import Listener
from swaylab.support.files import check_writable
from swaylab.support.progress import showing


def run(*, progress: bool = False, **keys: Any) -> Result:
    """Run one election, with the keys of the command line.

    Each part is a name, a plugin instance, or a dict of options with the name under "plugin":
    `run(network="edges.csv", weights={"plugin": "uniform", "p": 0.2}, solver="greedy")`.
    Nothing is printed without `progress`, and nothing is written without `output`.
    """
    settings = resolve(keys)
    output: Path | None = settings["output"]
    if output:
        check_writable(output)
    with showing(progress) as listener:
        result = execute(settings, listener, with_figures=output is not None)
    if output:
        result.save(output)
    return result


def execute(settings: Settings, listener: Listener | None, *, with_figures: bool) -> Result:
    """The run itself; it writes nothing. `with_figures` adds the data for a full report."""
    scene = Scene(settings, listener)
    seconds = dict.fromkeys(("load", "sample", "solve", "evaluate"), 0.0)

    @contextmanager
    def timed(phase: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        seconds[phase] += time.perf_counter() - started

    def attack(problem: Problem) -> tuple[Plan, Outcomes]:
        with timed("solve"):
            plan = scene.solve(problem)
        # Solvers draw the live graphs when they first need them.
        drawing = sum(live._seconds for live in problem._drawn.values())
        seconds["sample"] += drawing
        seconds["solve"] -= drawing
        problem._drawn.clear()
        with timed("evaluate"):
            return plan, scene.score(problem, plan.seeds)

    with timed("load"):
        inputs = settings.inputs()
        problem = scene.problem()
    with timed("solve"):
        protected = scene.protect(problem)
        problem._drawn.clear()
    problem = scene.sized(problem, settings["solver"])
    plan, outcomes = attack(problem)
    defense = None
    if len(protected):
        without, exposed = _scored(problem, plan, outcomes), problem.values(outcomes)
        problem = problem.changed(protected=protected)
        stopped = plan.status == "interrupted"
        plan, outcomes = attack(problem)
        if stopped:
            scene.notes.append("The attack without the defense was interrupted, so it may be weak.")
        defense = {
            "protected": [problem.network.ids[voter] for voter in protected],
            "without": without,
            "reduction": mean_of(exposed - problem.values(outcomes)),
        }
    with timed("evaluate"):
        scored = _scored(problem, plan, outcomes)
        sample = problem.values(problem.sample.outcomes(plan.seeds))
        _remark(scene, problem, plan, float(sample.mean()), problem.values(outcomes))
        holdout = figures.outcomes(scene, outcomes)
        drawn = figures.plan(scene, problem, np.asarray(plan.seeds)) if with_figures else None
    return Result(
        **scored,
        sample=plain(
            {
                "value": sample.mean(),
                "bound": plan.bound,
                "status": plan.status,
                "scenarios": len(sample),
            }
        ),
        holdout=plain(holdout),
        guarantee=plain(plan.guarantee),
        defense=defense,  # type: ignore[arg-type]
        figures=plain(drawn),
        seconds=plain(seconds),
        **scene.provenance(problem, inputs),
    )


def _scored(problem: Problem, plan: Plan, outcomes: Outcomes) -> dict[str, Any]:
    pov = share_of(outcomes.success)
    return {
        "seeds": [problem.network.ids[voter] for voter in plan.seeds],
        "mov": mov_of(outcomes.gain),
        "pov": pov,
        "value": pov
        if problem.objective.measure == "success"
        else mean_of(problem.values(outcomes)),
    }


def _remark(scene: Scene, problem: Problem, plan: Plan, on_sample: float, fresh: Any) -> None:
    """Notes on how far the plan and its numbers can be trusted."""
    note, election = scene.context("solver").note, problem.election
    if not election.outcomes(election.counts(problem.eligible)).success[0] and election.kinds:
        who = "unprotected voter" if len(problem.protected) else "voter"
        note(f"Even if every {who} were reached, the attacker would fail.")
    if len(plan.seeds) < problem.budget and plan.status != "interrupted":
        note(f"The plan uses {len(plan.seeds):,} of the {problem.budget:,} seeds allowed.")
    estimate = mean_of(fresh)
    scale = 1 if problem.objective.measure == "success" else abs(estimate.mean)
    if on_sample > max(estimate.high, estimate.mean + 0.03 * scale):
        note(
            f"The plan scores {on_sample:.4g} on its own {problem.sample.count:,} scenarios but "
            f"{estimate.mean:.4g} on fresh ones. Trust the fresh figure. Raising scenarios "
            "makes a plan fit its sample less."
        )
