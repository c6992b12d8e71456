"""A sweep's folder. The jobs' own files are the only state, so a kill can spoil nothing.

sweep.json            the jobs of the latest command
results.csv           a row for each of them
jobs/ID/result.json   a finished job; jobs/ID/error.txt is a failed one
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from swaylab.store.result import Result
from swaylab.study.sweep.jobs import Job
from swaylab.support.errors import SwaylabError
from swaylab.support.files import check_writable, next_backup, write_atomically

FORMAT = 1
MANIFEST, TABLE, ERROR = "sweep.json", "results.csv", "error.txt"


@dataclass(frozen=True)
class Entry:
    """How a job stands: with a `result`, with an `error`, or still to do."""

    job: Job
    result: Result | None = None
    error: str | None = None

    @property
    def status(self) -> Literal["done", "failed", "pending"]:
        return "done" if self.result else "failed" if self.error else "pending"


@dataclass(frozen=True)
class Sweep:
    path: Path
    jobs: Sequence[Job]
    report: Mapping[str, Any]

    @classmethod
    def load(cls, path: Path) -> Self:
        file = path / MANIFEST
        try:
            data = json.loads(file.read_bytes())
            if data["format"] <= FORMAT:
                return cls(path, [Job(**job) for job in data["jobs"]], data["report"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise SwaylabError(
                f"Cannot read {file} ({error}). Remove it and run the sweep again; the finished "
                "jobs are kept."
            ) from None
        raise SwaylabError(f"{file} has format {data['format']}. Upgrade swaylab to use it.")

    def begin(self) -> list[str]:
        """Make this the folder's sweep. Returns notes on what was there before."""
        check_writable(self.path)
        notes, before = [], set()
        if (self.path / MANIFEST).exists():
            before = {job.id for job in self.load(self.path).jobs}
        dropped = before - {job.id for job in self.jobs}
        finished = sum((self.path / "jobs" / name / Result.FILE).exists() for name in dropped)
        if finished:
            notes.append(
                f"{finished:,} finished jobs of the earlier sweep had other settings, inputs or "
                f"package versions. They stay in jobs/, but are left out of {TABLE}."
            )
        if (self.path / TABLE).exists() and (finished or not before):
            kept = (self.path / TABLE).rename(next_backup(self.path / TABLE))
            notes.append(f"The earlier {TABLE} is kept as {kept.name}.")
        data = {"format": FORMAT, "report": self.report, "jobs": [vars(job) for job in self.jobs]}
        write_atomically(self.path / MANIFEST, json.dumps(data) + "\n", keep_old=bool(finished))
        return notes

    def entries(self) -> list[Entry]:
        return [entry(self.path, job) for job in self.jobs]


def home(path: Path, job: Job) -> Path:
    return path / "jobs" / job.id


def entry(path: Path, job: Job) -> Entry:
    """Read the job's folder. A damaged or interrupted result counts as not done."""
    if job.fault:
        return Entry(job, error=job.fault)
    folder = home(path, job)
    try:
        if (folder / Result.FILE).exists():
            result = Result.load(folder)
            if result.sample.status != "interrupted":
                return Entry(job, result)
    except SwaylabError:
        pass
    try:
        return Entry(job, error=(folder / ERROR).read_text("utf-8").partition("\n")[0])
    except OSError:
        return Entry(job)
