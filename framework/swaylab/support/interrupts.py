"""Ctrl-C and SIGTERM, for work that keeps what it has so far."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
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
def terminable() -> Iterator[threading.Event]:
    """Meanwhile SIGTERM, which a cluster sends first, acts as Ctrl-C and sets the event.

    A program that handles SIGTERM itself is left alone.
    """
    sent = threading.Event()
    if signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL or not _on_main_thread():
        yield sent
        return
    signal.signal(signal.SIGTERM, _Handler(None, signal.default_int_handler, sent))
    try:
        yield sent
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def saving_before_exit(wanted: bool) -> Iterator[None]:
    """In a user's program, SIGTERM waits for the work inside to be saved, and then ends it."""
    sent = threading.Event()
    try:
        with terminable() if wanted else nullcontext(sent) as sent:
            yield
    finally:
        if sent.is_set():
            signal.raise_signal(signal.SIGTERM)


@dataclass(frozen=True)
class _Handler:
    """Calls `press`, which says whether the `usual` handler should follow."""

    press: Callable[[], bool] | None
    usual: Callable[[int, FrameType | None], object]
    sent: threading.Event

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.sent.set()
        if not self.press or self.press():
            self.usual(number, frame)


@contextmanager
def _handled(press: Callable[[], bool]) -> Iterator[None]:
    """Meanwhile Ctrl-C calls `press`, and so does SIGTERM where it acts as Ctrl-C."""
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM) if _on_main_thread() else ():
            usual = signal.getsignal(number)
            ours = isinstance(usual, _Handler)
            if callable(usual) and (ours or number == signal.SIGINT):
                sent = usual.sent if isinstance(usual, _Handler) else threading.Event()
                stack.callback(signal.signal, number, usual)
                signal.signal(number, _Handler(press, usual, sent))
        yield


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
