"""The tasks that a submitit launcher starts, on Slurm or on this machine.

That launcher gives up at the first task that fails, and without Slurm's accounting it waits for
ever on one that was killed. So the sweep asks for itself which tasks are left.
"""

from __future__ import annotations

import getpass
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

import psutil


@dataclass(frozen=True)
class Tasks:
    """submitit makes a folder in `logs` for each task, named by its job's or process's id."""

    logs: Path
    slurm: bool

    def ids(self) -> list[str]:
        names = {folder.name.partition("_")[0] for folder in self.logs.glob("*")}
        return sorted(filter(str.isdigit, names))

    def wait(self, launching: Callable[[], bool]) -> None:
        """Until no task is left, or the launcher has ended without starting any."""
        started = asked = time.monotonic()
        while launching() and not self.ids():
            time.sleep(0.2)
        while self.ids() and self._any_left(launching()):
            # Ask the scheduler ever more rarely, but at once when the launcher has ended.
            asked, was = time.monotonic(), launching()
            while (
                time.monotonic() < asked + min(1 + (asked - started) / 20, 60)
                and launching() == was
            ):
                time.sleep(0.2)

    def _any_left(self, launching: bool) -> bool:
        if not self.slurm:
            with suppress(psutil.Error):
                children = [c for c in psutil.Process().children() if str(c.pid) in self.ids()]
                return launching or any(c.status() != psutil.STATUS_ZOMBIE for c in children)
            return True
        command = ["squeue", "--noheader", "--all", f"--user={getpass.getuser()}", "--format=%F"]
        try:
            listed = subprocess.run(command, capture_output=True, text=True)
        except OSError:
            return launching
        return listed.returncode != 0 or not set(listed.stdout.split()).isdisjoint(self.ids())


def leave_at_time_limit() -> None:
    """In a task: submitit raises when time runs out, which would pass for the job's own failure."""
    for number in (signal.SIGUSR1, signal.SIGUSR2):
        if callable(usual := signal.getsignal(number)):

            def handle(
                number: int, frame: FrameType | None, usual: Callable[..., None] = usual
            ) -> None:
                try:
                    usual(number, frame)
                except Exception as error:
                    print(
                        f"The task's jobs that are not done stay pending: {error}",
                        file=sys.stderr,
                        flush=True,
                    )
                    os._exit(1)

            signal.signal(number, handle)
