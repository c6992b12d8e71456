"""Hands a sweep's jobs to a Hydra launcher.

The launcher spends some tenths of a second on each of its own jobs, so each of those is a share
of ours. Workers only write files, and the parent learns of their progress by looking.
"""

from __future__ import annotations

import atexit
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.experimental.callback import Callback
from hydra.types import HydraContext
from omegaconf import DictConfig

from swaylab.config.settings import Settings
from swaylab.store.folder import Folder
from swaylab.store.jobs import Job
from swaylab.study.sweep import reaper, work
from swaylab.study.sweep.tally import Tally
from swaylab.study.sweep.tasks import PATIENCE, Tasks, leave_at_time_limit
from swaylab.support.machine import cores
from swaylab.support.progress import every

_POOLS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"


@dataclass(frozen=True)
class Worker:
    """The launcher's task. It is small, as it is pickled for each share."""

    listing: Path
    path: Path
    shares: int
    threads: int
    timed: bool
    plugins: tuple[str, ...]

    def __call__(self, config: DictConfig) -> None:
        if self.timed:
            leave_at_time_limit()
        for job in Folder.load(self.listing).jobs[config.share :: self.shares]:
            work.do(
                self.path, job, {**job.config, "threads": self.threads, "plugins": self.plugins}
            )


def launch(
    compose: Callable[[Path, Mapping[str, Any]], DictConfig],
    path: Path,
    tally: Tally,
    shared: Settings,
) -> None:
    """Do the jobs that are to do. What a lost worker leaves stays pending, with a note.

    `compose` gives Hydra's config for a launch that keeps its own files in that folder, with
    those options for the launcher.
    """
    listing = _listing(path, tally.todo)
    config, tasks = compose(listing, {}), None
    shares, usual = division(config.hydra.launcher, len(tally.todo), cores())
    if "submitit_folder" in config.hydra.launcher:
        # Each task composes the config again, and Hydra holds it to that of the launch.
        tasks, changes = _prepare_tasks(config.hydra.launcher, listing, shares)
        config = compose(listing, changes)
    threads, failure = shared["threads"] or usual, []
    worker = Worker(listing, path, shares, threads, tasks is not None, shared["plugins"])

    def start() -> None:
        try:
            no_callbacks: Any = Callback()
            context = HydraContext(GlobalHydra.instance().config_loader(), no_callbacks)
            launcher = Plugins.instance().instantiate_launcher(context, worker, config)
            words = config.hydra.overrides.task  # an experiment may set up the launcher
            for returned in launcher.launch([[*words, f"++share={n}"] for n in range(shares)], 0):
                _ = returned.return_value  # raises what the worker raised
        except Exception as error:
            (listing / "error.txt").write_text(traceback.format_exc(), "utf-8")
            failure.append(str(error).strip().partition("\n")[0] or f"{type(error).__name__}.")

    watcher = None if tasks and tasks.slurm else _start_reaper()
    tally.tell()
    ended = True
    try:
        with _pools_of(worker.threads), every(1, tally.look), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if tasks:
                (thread := threading.Thread(target=start, daemon=True)).start()
                ended = tasks.wait(thread.is_alive, lambda: tally.count("pending"))
            else:
                start()
    except KeyboardInterrupt:
        if watcher:  # a signal that was sent to this process alone has not reached the workers
            atexit.unregister(watcher.kill)
        if tasks and tasks.slurm and (ids := " ".join(tasks.ids())):
            tally.notes.append(f"The tasks on the cluster go on. To end them: scancel {ids}")
        raise
    tally.look()
    if tasks and not ended:
        tally.notes.append(
            f"For {PATIENCE / 60:g} minutes no job has ended, and squeue has failed or has not "
            "shown the tasks. They may still be queued or running, and what they finish is kept. "
            f"To end them: scancel {' '.join(tasks.ids())}"
        )
    elif tasks and tasks.ids() and (left := len(tally.todo)):
        tally.notes.append(
            f"Tasks that died or ran out of time left {left:,} of the jobs. See {tasks.logs}."
        )
    elif failure and tally.todo:
        tally.notes.append(f"The launcher failed: {failure[0]} See {listing / 'error.txt'}.")


def _listing(path: Path, jobs: list[Job]) -> Path:
    """A folder with this launch's list, which no later command changes under a queued worker."""
    (path / "launcher").mkdir(exist_ok=True)
    stamp = time.strftime("%Y-%m-%d_%H-%M-%S_")
    listing = Path(tempfile.mkdtemp(prefix=stamp, dir=path / "launcher"))
    listing.chmod(path.stat().st_mode)
    # The order of the ids is a shuffle, which spreads the slow jobs over the shares.
    Folder(listing, sorted(jobs, key=lambda job: job.id), {}).save()
    return listing


def _start_reaper() -> subprocess.Popen[bytes]:
    command, nowhere = [sys.executable, "-P", reaper.__file__, str(os.getpid())], subprocess.DEVNULL
    started = subprocess.Popen(command, start_new_session=True, stdout=nowhere, stderr=nowhere)
    atexit.register(started.kill)
    return started


def _prepare_tasks(options: DictConfig, listing: Path, count: int) -> tuple[Tasks, dict[str, Any]]:
    """The tasks, and the changes that fit a submitit launcher's options to this launch."""
    # In a folder of its own, no other launch's tasks can pass for ours.
    logs = Path(options.submitit_folder.partition("%")[0]).absolute()
    logs = logs if logs.is_relative_to(listing) else logs / listing.name
    changes: dict[str, Any] = {"submitit_folder": logs / "%j"}
    if options.get("mem_per_cpu") or options.get("mem_per_gpu"):
        changes["mem_gb"] = None  # Slurm takes only one of them
    # submitit warns each time that it finds a cluster without accounting.
    logging.getLogger("submitit").addFilter(lambda record: "sacct" not in record.getMessage())
    more = options.get("additional_parameters") or {}
    cluster = more.get("clusters") or more.get("cluster") or os.environ.get("SBATCH_CLUSTERS")
    return Tasks(logs, "array_parallelism" in options, count, cluster), changes


def division(options: Mapping[str, Any], jobs: int, cores: int) -> tuple[int, int]:
    """The number of shares, and the threads for each, so that workers never fight for cores."""
    cpus = options.get("cpus_per_task")
    if "array_parallelism" in options:  # a cluster, whose cores are not ours
        return min(jobs, options["array_parallelism"]), cpus or 1
    if wanted := options.get("n_jobs"):  # a pool, where smaller shares even out the load
        workers = min(jobs, wanted if wanted > 0 else max(cores + 1 + wanted, 1))
        return min(jobs, 4 * workers), max(cores // workers, 1)
    workers = min(jobs, max(cores // (cpus or 1), 1))  # all shares start at once
    return workers, cpus or max(cores // workers, 1)


@contextmanager
def _pools_of(threads: int) -> Iterator[None]:
    """Limit the thread pools of NumPy and igraph in the workers, which inherit the environment."""
    unset = [name for name in _POOLS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, str(threads)))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]
