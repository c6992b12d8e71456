"""A sweep's folder. The jobs' own files are the only state, so a kill can spoil nothing.

sweep.json            the jobs of the latest command
results.csv           a row for each of them
jobs/ID/result.json   a finished job, or audit.json; jobs/ID/error.txt is a failed one
"""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from swaylab.store.audit import StoredAudit
from swaylab.store.jobs import Entry, Job, cut_short
from swaylab.store.migration import migrate
from swaylab.store.paths import located, portable
from swaylab.store.result import StoredResult
from swaylab.store.schema import FORMAT, checked, keys, names
from swaylab.store.table import TABLE
from swaylab.support.errors import SwaylabError
from swaylab.support.files import check_writable, locked, next_backup, retire_page, write_atomically

MANIFEST, ERROR = "sweep.json", "error.txt"
_MANIFEST = keys(format=int, report=dict[str, Any], jobs=list[Job])


@dataclass(frozen=True)
class Folder:
    """What sweep.json holds. `report` is the layout of the report."""

    path: Path
    jobs: Sequence[Job]
    report: Mapping[str, Any]

    @classmethod
    def load(cls, path: Path) -> Self:
        """Read sweep.json."""
        advice = " Remove it and run the sweep again; the finished jobs are kept."
        migrate(data := checked(path / MANIFEST, _MANIFEST, MANIFEST, advice), MANIFEST)
        data = located(data, {file for job in data["jobs"] for file in job["inputs"]}, path)
        jobs = [Job(**{key: job[key] for key in names(Job) if key in job}) for job in data["jobs"]]
        return cls(path, jobs, data["report"])

    def save(self, *, keep_old: bool = False) -> None:
        """Write sweep.json."""
        data = {"format": FORMAT, "report": self.report, "jobs": [vars(job) for job in self.jobs]}
        data = portable(data, {file for job in self.jobs for file in job.inputs}, self.path)
        write_atomically(self.path / MANIFEST, json.dumps(data) + "\n", keep_old=keep_old)

    @contextmanager
    def claimed(self) -> Iterator[list[str]]:
        """Make this the folder's sweep, and keep others out. Gives notes on what was there."""
        check_writable(self.path)
        with locked(self.path, wait=False) as alone:
            if not alone:
                raise SwaylabError(
                    f"Another sweep is running in {self.path}. Wait for it to end, or choose "
                    "another output."
                )
            yield self._replace_earlier()

    def _replace_earlier(self) -> list[str]:
        earlier = self.load(self.path).jobs if (self.path / MANIFEST).exists() else []
        ids, notes = {job.id for job in self.jobs}, []
        finished = sum(
            (home(self.path, job) / _kind(job).FILE).exists()
            for job in earlier
            if job.id not in ids
        )
        if finished:
            notes.append(
                f"{finished:,} finished jobs of the earlier sweep had other settings, inputs or "
                f"package versions. They stay in jobs/, but are left out of {TABLE}."
            )
        if (self.path / TABLE).exists() and (finished or not earlier):
            kept = next_backup(self.path / TABLE)
            try:  # a copy, since Windows cannot rename a file that is open
                shutil.copyfile(self.path / TABLE, kept)
            except OSError as error:
                raise SwaylabError(f"Cannot keep {TABLE} as {kept}: {error.strerror}.") from None
            notes.append(f"The earlier {TABLE} is kept as {kept.name}.")
        if {(j.id, j.case) for j in self.jobs} != {(j.id, j.case) for j in earlier}:
            retire_page(self.path)
        self.save(keep_old=bool(finished))
        return notes


def home(path: Path, job: Job) -> Path:
    """The job's own folder."""
    return path / "jobs" / job.id


def read_entry(path: Path | None, job: Job) -> Entry:
    """How the job stands in that sweep's folder. A damaged or interrupted result is not done."""
    if job.fault or path is None:
        return Entry(job, error=job.fault)
    folder = home(path, job)
    try:
        if (folder / _kind(job).FILE).exists() and not cut_short(found := _kind(job).load(folder)):
            return Entry(job, found)
    except SwaylabError:
        pass
    try:
        return Entry(job, error=(folder / ERROR).read_text("utf-8", "replace").partition("\n")[0])
    except OSError:
        return Entry(job)


def write_entry(path: Path, entry: Entry, details: str = "") -> None:
    """Record how a job stands. `details` follow the reason for a failure."""
    folder = home(path, entry.job)
    if entry.found:
        entry.found.save(folder)
    if entry.error:
        text = portable(f"{entry.error}\n{details}", entry.job.inputs, path)
        write_atomically(folder / ERROR, text)
    else:
        (folder / ERROR).unlink(missing_ok=True)


def _kind(job: Job) -> type[StoredResult | StoredAudit]:
    return StoredAudit if job.audit else StoredResult
