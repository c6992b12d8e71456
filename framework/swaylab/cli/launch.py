"""Hands a sweep's jobs to a Hydra launcher.

The launcher spends some tenths of a second on each of its own jobs, so each of those is a share
of ours. Workers only write files, and the parent learns of their progress by looking.
"""

from __future__ import annotations

import os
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

from hydra._internal.callbacks import Callbacks
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from swaylab.cli import terminal
from swaylab.cli.compose import Composer, plain, translated
from swaylab.cli.values import quote
from swaylab.study.settings import resolve
from swaylab.study.sweep import work
from swaylab.study.sweep.folder import Sweep
from swaylab.study.sweep.jobs import Job

_POOLS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"


@dataclass(frozen=True)
class Worker:
    """The launcher's task. It is small, as it is pickled for each share."""

    listing: Path
    path: Path
    shares: int
    threads: int
    parent: int

    def __call__(self, config: DictConfig) -> None:
        child = os.getppid() == self.parent
        for job in Sweep.load(self.listing).jobs[config.share :: self.shares]:
            if child and os.getppid() != self.parent:
                os._exit(1)  # the sweep was killed, and nobody else would end this process
            work.do(self.path, job, self.threads)


def launch(
    composer: Composer, path: Path, jobs: list[Job], threads: int | None, look: Callable[[], None]
) -> None:
    """Do the jobs, calling `look` every second. What a lost worker leaves stays pending."""
    options = plain(composer.config.hydra.launcher)
    shares, usual = division(options, len(jobs), resolve({}).threads)
    # Each launch has its own list, which a later command cannot change under a queued worker.
    (path / "launcher").mkdir(exist_ok=True)
    stamp = time.strftime("%Y-%m-%d_%H-%M-%S_")
    listing = Path(tempfile.mkdtemp(prefix=stamp, dir=path / "launcher"))
    listing.chmod(path.stat().st_mode)
    # The order of the ids is a shuffle, which spreads the slow jobs over the shares.
    Sweep(listing, sorted(jobs, key=lambda job: job.id), {}).begin()
    config = composer.compose(
        [
            *(f"hydra.sweep.dir={quote(listing)}", "hydra.sweep.subdir=."),
            *("hydra.output_subdir=null", "hydra/job_logging=none", "hydra/hydra_logging=none"),
        ]
    )
    worker = Worker(listing, path, shares, threads or usual, os.getpid())
    with translated():
        context = HydraContext(composer.loader, Callbacks(config))
        launcher = Plugins.instance().instantiate_launcher(context, worker, config)
    try:
        with _pools_of(worker.threads), _every_second(look), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for returned in launcher.launch([[f"++share={n}"] for n in range(shares)], 0):
                _ = returned.return_value  # raises what the worker raised
    except KeyboardInterrupt:
        if "array_parallelism" in options:
            terminal.notes(["Jobs already sent to the cluster go on. scancel ends them."])
        raise
    except Exception as error:
        (listing / "error.txt").write_text(traceback.format_exc(), "utf-8")
        reason = str(error).strip().partition("\n")[0] or f"{type(error).__name__}."
        terminal.say(f"The launcher failed: {reason} See {listing / 'error.txt'}.", style="red")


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


@contextmanager
def _every_second(call: Callable[[], None]) -> Iterator[None]:
    over = threading.Event()

    def repeat() -> None:
        while not over.wait(1):
            call()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
