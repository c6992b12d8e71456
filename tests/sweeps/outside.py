"""A plugin from another package, which logs each job and can end the process that it runs in."""

import contextlib
import os
import shutil
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import swaylab


@dataclass(frozen=True)
class Logged(swaylab.Solver):
    """Picks at random. A file such as `BUDGET.kill` or `BUDGET.fail` spoils that job, once."""

    def solve(self, problem, context):
        for order in Path().glob(f"{problem.budget}.*"):
            order.unlink()
            match order.suffix:
                case ".kill":
                    os.kill(os.getpid(), signal.SIGKILL)
                case ".late":  # what submitit takes for the time limit
                    signal.raise_signal(signal.SIGUSR2)
                case ".fail":
                    raise ZeroDivisionError("a bug")
                case ".slow" | ".hang":
                    time.sleep(5 if order.suffix == ".slow" else 200)
                case _:
                    with contextlib.suppress(KeyboardInterrupt):
                        signal.raise_signal(signal.SIGINT)
                    status = "interrupted" if order.suffix == ".stop" else "heuristic"
                    return swaylab.Plan([], status=status)
        with Path("log").open("a") as log:
            print(problem.budget, context.threads, file=log)
        return swaylab.Plan(context.rng.permutation(problem.eligible)[: problem.budget])


@swaylab.hookimpl
def swaylab_register(register):
    register("logged", Logged)


def install(folder):
    """Make this file a package of its own, in a folder for PYTHONPATH."""
    site = folder / "site"
    (info := site / "outside-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[swaylab]\noutside = outside\n")
    shutil.copy(__file__, site)
    return site
