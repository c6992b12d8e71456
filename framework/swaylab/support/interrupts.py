"""Ctrl-C, for work that keeps what it has so far."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Literal, Self


class Clock:
    """Tells a solver when to stop with its best plan so far: at a time limit, or on Ctrl-C.

    Within `with Clock(seconds) as clock`, only a second Ctrl-C raises KeyboardInterrupt. Any thread
    may ask whether to `stop`, and `status` says why the answer was yes.
    """

    def __init__(self, limit: float | None = None) -> None:
        self._deadline = math.inf if limit is None else time.monotonic() + limit
        self.status: Literal["heuristic", "time_limit", "interrupted"] = "heuristic"

    def __enter__(self) -> Self:
        self._handling = _handled(self._press)
        self._handling.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._handling.__exit__(None, None, None)

    @property
    def left(self) -> float:
        """The seconds until the limit."""
        return max(self._deadline - time.monotonic(), 0)

    @property
    def interrupted(self) -> bool:
        return self.status == "interrupted"

    def stop(self) -> bool:
        if self.status == "heuristic" and not self.left:
            self.status = "time_limit"
        return self.status != "heuristic"

    def _press(self) -> bool:
        again, self.status = self.interrupted, "interrupted"
        return again


@contextmanager
def watching() -> Iterator[threading.Event]:
    """An event that Ctrl-C sets, besides raising KeyboardInterrupt as usual.

    It notices even when a plugin catches that to return its best plan.
    """
    pressed = threading.Event()

    def press() -> bool:
        pressed.set()
        return True

    try:
        with _handled(press):
            yield pressed
    except Exception:
        # Compiled code and imports turn a KeyboardInterrupt into errors of their own.
        if pressed.is_set():
            raise KeyboardInterrupt from None
        raise


@contextmanager
def _handled(press: Callable[[], bool]) -> Iterator[None]:
    """Meanwhile, Ctrl-C calls `press`, which says whether the usual handler should follow."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        if press():
            usual(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
