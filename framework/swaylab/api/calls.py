"""`swaylab.run` and `swaylab.audit`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack

from swaylab.api.objects import Audit, Result, shown
from swaylab.config.keys import AuditKeys, RunKeys, explained
from swaylab.config.settings import Settings, resolve
from swaylab.store.stored import Stored
from swaylab.study.audit import execute as audits
from swaylab.study.run import execute as runs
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

    def execute(settings: Settings, listener: Listener | None) -> Stored:
        return runs.execute(settings, listener, with_figures=settings["output"] is not None)

    result: Result = _saved(execute, resolve(keys), progress)
    return result


@explained(AuditKeys)
def audit(*, progress: bool = False, **keys: Unpack[AuditKeys]) -> Audit:
    """Find the smallest attack that succeeds with probability `level`.

    It takes the keys of `run` without `budget`, and `level`, `max_budget`, `sensitivity`,
    `persuasion`, `yardsticks` and `prover`. Of the objective, only the direction counts. With
    `output`, it writes audit.json. Ctrl-C gives what was found so far, marked as `interrupted`.
    """
    found: Audit = _saved(audits.execute, resolve(keys, audit=True), progress)
    return found


def _saved(
    execute: Callable[[Settings, Listener | None], Stored], settings: Settings, progress: bool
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
