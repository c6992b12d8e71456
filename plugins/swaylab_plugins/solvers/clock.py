"""Stopping early, at a time limit or on Ctrl-C, without losing the best plan so far."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from swaylab import SwaylabError


class Clock:
    """Any thread may ask whether to stop. `status` says why the answer was yes."""

    def __init__(self, limit: float | None = None) -> None:
        self._deadline = math.inf if limit is None else time.monotonic() + limit
        self.status: Literal["heuristic", "time_limit", "interrupted"] = "heuristic"

    @property
    def left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    @property
    def interrupted(self) -> bool:
        return self.status == "interrupted"

    def stop(self) -> bool:
        if self.status == "heuristic" and not self.left:
            self.status = "time_limit"
        return self.status != "heuristic"


@contextmanager
def running(limit: float | None) -> Iterator[Clock]:
    """A clock that the first Ctrl-C stops. A second one raises KeyboardInterrupt as usual."""
    clock, previous = Clock(limit), signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield clock
        return

    def interrupt(*_: object) -> None:
        clock.status = "interrupted"
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield clock
    finally:
        signal.signal(signal.SIGINT, previous)


def check_limit(limit: float | None) -> None:
    if limit is not None and limit <= 0:
        raise SwaylabError(f"solver.time_limit must be above 0 seconds, or null, not {limit:g}.")
