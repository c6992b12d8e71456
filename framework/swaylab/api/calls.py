"""`swaylab.run`, `audit`, `fit` and `build_problem`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack

from swaylab.api.objects import Audit, Fit, Result, shown
from swaylab.config.keys import AuditKeys, RunKeys, explained
from swaylab.config.settings import Settings, resolve
from swaylab.problem import Problem
from swaylab.store.stored import Filed
from swaylab.study.assembly.problem import build
from swaylab.study.audit import execute as audits
from swaylab.study.fit import execute as fits
from swaylab.study.planning import protect, sized
from swaylab.study.run import execute as runs
from swaylab.study.session import Session
from swaylab.support.context import Listener
from swaylab.support.files import check_writable
from swaylab.support.interrupts import saving_before_exit
from swaylab.support.progress import showing


@explained(RunKeys)
def run(*, progress: bool = False, **keys: Unpack[RunKeys]) -> Result:
    """Run one election, with the keys of the command line.

    Each part is a name, a plugin instance, or a dict of options with the name under "plugin":
    `run(network="edges.csv", weights={"plugin": "uniform", "p": 0.2}, solver="greedy")`.
    Nothing is printed without `progress`, and nothing is written without `output`.
    Once there is a plan, Ctrl-C gives the result so far, marked as `interrupted`.
    """

    def execute(settings: Settings, listener: Listener | None) -> Filed:
        return runs.execute(settings, listener, with_figures=settings["output"] is not None)

    result: Result = _saved(execute, resolve(keys), progress)
    return result


@explained(AuditKeys)
def audit(*, progress: bool = False, **keys: Unpack[AuditKeys]) -> Audit:
    """Find the smallest attack that succeeds with probability `level`.

    It takes the keys of `run` without `budget`, and `level`, `max_budget`, `sensitivity`,
    `persuasion`, `polls`, `yardsticks` and `prover`. Of the objective, only the direction counts.
    With `output`, it writes audit.json. Ctrl-C gives what was found so far, marked as
    `interrupted`.
    """
    found: Audit = _saved(audits.execute, resolve(keys, audit=True), progress)
    return found


@explained(RunKeys)
def fit(*, progress: bool = False, **keys: Unpack[RunKeys]) -> Fit:
    """Find the factor on the weights under which the diffusion reproduces the `evidence`.

    It takes the keys of `run`, of which the network, the weights and the diffusion count. With
    `output`, it writes fit.json, and worlds.csv for `uncertainty=table`.
    """
    found: Fit = _saved(fits.execute, resolve(keys), progress)
    return found


@explained(RunKeys)
def build_problem(**keys: Unpack[RunKeys]) -> Problem:
    """The `Problem` of a run with these keys, with its network and ballots loaded.

    Any defense is in place. Under partial knowledge, a solver is handed `problem.believed()`.
    """
    problem = build(session := Session(resolve(keys))).problem
    defended, problem = protect(session, problem), sized(session, problem)
    return (
        problem.on(defended.world).changed(budget=session.settings["budget"])
        if defended
        else problem
    )


def _saved(
    execute: Callable[[Settings, Listener | None], Filed], settings: Settings, progress: bool
) -> Any:
    output: Path | None = settings["output"]
    if output:
        check_writable(output)
    with saving_before_exit(bool(output)):
        with showing(progress) as listener:
            found = execute(settings, listener)
        if output:
            found.save(output)
    return shown(found)
