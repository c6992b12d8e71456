"""Does one job, in this process or in a launcher's worker."""

from __future__ import annotations

import traceback
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from swaylab.config.settings import resolve
from swaylab.store.audit import StoredAudit
from swaylab.store.folder import home, read_entry, write_entry
from swaylab.store.jobs import Entry, Job, cut_short
from swaylab.store.result import StoredResult
from swaylab.study.audit import execute as audits
from swaylab.study.run.execute import execute
from swaylab.support.errors import SwaylabError, without_data
from swaylab.support.files import check_writable, locked
from swaylab.support.interrupts import watching


def do(path: Path | None, job: Job, keys: Mapping[str, Any]) -> Entry:
    """Do the job with these keys unless it is done, and record in `path` how it ended."""
    if path is None:
        return _attempt(job, keys)[0]
    check_writable(home(path, job))
    # Another process may be on this job, such as a cluster's task that outlived its sweep.
    with locked(home(path, job), wait=True):
        if not (entry := read_entry(path, job)).found:
            entry, details = _attempt(job, keys)
            write_entry(path, entry := _publishable(entry), _without_data(details, job))
        return entry


def _publishable(entry: Entry) -> Entry:
    """The entry with an error that quotes nothing from the inputs."""
    if not entry.error or (error := without_data(entry.error, entry.job.config)) == entry.error:
        return entry
    return replace(entry, error=f"{error} (Run this job alone to see the names.)")


def _without_data(details: str, job: Job) -> str:
    """A traceback's indented lines are code, and its others the messages."""
    lines = details.splitlines(keepends=True)
    return "".join(x if x.startswith("  ") else without_data(x, job.config) for x in lines)


def _attempt(job: Job, keys: Mapping[str, Any]) -> tuple[Entry, str]:
    """How the job ended, and the traceback if that was by a bug."""
    try:
        return Entry(job, _find(job, {**keys, "output": None})), ""
    except SwaylabError as error:
        reason, details = str(error), ""
    except Exception as error:
        reason, details = f"{type(error).__name__}: {error}", traceback.format_exc()
    return Entry(job, error=" ".join(reason.split()) or "It gave no reason."), details


def _find(job: Job, keys: Mapping[str, Any]) -> StoredResult | StoredAudit:
    with watching() as pressed:
        found = (
            audits.execute(resolve(keys, audit=True), None)
            if job.audit
            else execute(resolve(keys), None, with_figures=False, alone=False)
        )
    # Ctrl-C is caught to keep the work so far, which is not this job's answer.
    if pressed.is_set() or cut_short(found):
        raise KeyboardInterrupt
    if {*found.inputs.values()} != {*job.inputs.values()}:
        raise SwaylabError("An input file changed while the sweep was running. Run it again.")
    return found
