"""The progress of a sweep."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars

from swaylab.cli import terminal
from swaylab.report.blocks import counted
from swaylab.study.sweep.folder import ERROR, Entry, Sweep, entry, home
from swaylab.study.sweep.jobs import Job
from swaylab.study.sweep.table import write_table


class Tally:
    """How the jobs stand. It keeps the progress bar and results.csv up to date."""

    def __init__(self, folder: Sweep) -> None:
        self.path = folder.path
        self.entries = {found.job.id: found for found in folder.entries()}
        self._counts = Counter[str](found.status for found in self.entries.values())
        self._due = 0.0
        self._console = terminal.console(stderr=True)
        self._bar = bars.Progress(
            *(bars.SpinnerColumn(), bars.BarColumn(), bars.MofNCompleteColumn()),
            *(bars.TimeElapsedColumn(), bars.TimeRemainingColumn(), "{task.description}"),
            console=self._console,
            transient=True,
            disable=not self._console.is_terminal,
            refresh_per_second=4,
            speed_estimate_period=600,
        )

    def count(self, status: str) -> int:
        return self._counts[status]

    def retry(self) -> list[Job]:
        """The jobs to do. One that failed gets another chance, as its cause may be gone."""
        todo = [e.job for e in self.entries.values() if not e.result and not e.job.fault]
        for job in todo:
            if self.entries[job.id].error:
                (home(self.path, job) / ERROR).unlink(missing_ok=True)
                self._set(Entry(job))
        return todo

    @contextmanager
    def showing(self) -> Iterator[None]:
        total = len(self.entries)
        self._task = self._bar.add_task("", total=total, completed=total - self.count("pending"))
        self._save()
        if not self._bar.disable:
            self._bar.start()
        try:
            yield
        finally:
            if not self._bar.disable:
                self._bar.stop()
            self.look()
            self._save()

    def add(self, found: Entry) -> None:
        self._set(found)
        ended, failed = len(self.entries) - self.count("pending"), self.count("failed")
        self._bar.update(
            self._task, completed=ended, description=f"{failed:,} failed" * (failed > 0)
        )
        if time.monotonic() > self._due:
            self._save()
            if self._bar.disable:  # a log file gets a line now and then
                terminal.say(f"{ended:,} of {counted(len(self.entries), 'job')} ended.")

    def look(self) -> None:
        """Take in what other processes have written."""
        for old in [found for found in self.entries.values() if found.status == "pending"]:
            if home(self.path, old.job).exists():
                found = entry(self.path, old.job)
                if found.status != "pending":
                    self.add(found)

    def _set(self, found: Entry) -> None:
        self._counts[self.entries[found.job.id].status] -= 1
        self._counts[found.status] += 1
        self.entries[found.job.id] = found

    def _save(self) -> None:
        started = time.monotonic()
        write_table(self.path, list(self.entries.values()))
        # However long the table, rewriting it takes at most 1% of the time.
        self._due = started + max(30, 100 * (time.monotonic() - started))
