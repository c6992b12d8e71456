"""A plugin from another package, which logs each job and can end the process that it runs in."""

import contextlib
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import swaylab


@dataclass(frozen=True)
class Logged(swaylab.Solver):
    """Picks at random. A file `BUDGET.kill`, `.stop` or `.fail` spoils that budget's job, once."""

    def solve(self, problem, context):
        for order in Path().glob(f"{problem.budget}.*"):
            order.unlink()
            if order.suffix == ".kill":
                os.kill(os.getpid(), signal.SIGKILL)
            if order.suffix == ".fail":
                raise ZeroDivisionError("a bug")
            with contextlib.suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            return swaylab.Plan(
                [], status="interrupted" if order.suffix == ".stop" else "heuristic"
            )
        with Path("log").open("a") as log:
            print(problem.budget, context.threads, file=log)
        return swaylab.Plan(context.rng.permutation(problem.eligible)[: problem.budget])


@swaylab.hookimpl
def swaylab_register(register):
    register("logged", Logged)
