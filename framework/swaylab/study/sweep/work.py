"""Does jobs, in this process or in a launcher's worker."""

from __future__ import annotations

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from swaylab.store.result import Result
from swaylab.study.run import execute
from swaylab.study.settings import resolve
from swaylab.study.sweep.folder import ERROR, Entry, entry, home
from swaylab.study.sweep.jobs import Job
from swaylab.support.context import Listener
from swaylab.support.errors import SwaylabError
from swaylab.support.files import check_writable, write_atomically
from swaylab.support.interrupts import watching


def do(path: Path, job: Job, threads: int | None, listener: Listener | None = None) -> Entry:
    """Run the job unless it is done, and record its result or why it failed."""
    folder = home(path, job)
    check_writable(folder)
    with _alone_in(folder):
        if (found := entry(path, job)).result:
            return found
        try:
            result = _run(job, threads, listener)
        except Exception as error:
            if isinstance(error, SwaylabError):
                reason, details = str(error), ""
            else:
                reason, details = f"{type(error).__name__}: {error}", traceback.format_exc()
            reason = " ".join(reason.split())
            write_atomically(folder / ERROR, f"{reason}\n{details}")
            return Entry(job, error=reason)
        result.save(folder)
        (folder / ERROR).unlink(missing_ok=True)
        return Entry(job, result)


def _run(job: Job, threads: int | None, listener: Listener | None) -> Result:
    settings = resolve({**job.config, "threads": threads})
    with watching() as pressed:
        result = execute(settings, listener, with_figures=False)
    # A solver catches Ctrl-C to return its best plan, which is not this job's answer.
    if pressed.is_set() or result.sample.status == "interrupted":
        raise KeyboardInterrupt
    if dict(result.inputs) != job.inputs:
        raise SwaylabError("An input file changed while the sweep was running. Run it again.")
    return result


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other process on this job, such as a worker that outlived a killed sweep.

    The system drops the lock with the process. Where it has no locks, a job is at worst done
    twice.
    """
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
