"""What a plugin is handed besides its data: randomness, notes, progress, threads and memory."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import numpy as np

from swaylab.support.errors import SwaylabError
from swaylab.support.machine import free_memory

_NAME = "swaylab-worker"
_TRIFLE = 2**24  # bytes that are not worth the millisecond that it takes to ask what is free
Item = TypeVar("Item")
Answer = TypeVar("Answer")
Listener: TypeAlias = Callable[[str, float | None], None]


@dataclass(frozen=True)
class Reading:
    """How a plugin read one input. See `Context.record`."""

    title: str
    roles: Sequence[str]
    rows: Sequence[Sequence[str]]
    guesses: Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class Context:
    """The surroundings of one step of a run. `Context()` is a silent one, for tests."""

    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    threads: int = 1
    notes: list[str] = field(default_factory=list)
    listener: Listener | None = None
    readings: list[Reading] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Tell the user about something that was dropped, merged, scaled or assumed."""
        if text not in self.notes:
            self.notes.append(text)

    def record(
        self,
        title: str,
        roles: Sequence[str] = (),
        rows: Sequence[Sequence[str]] = (),
        guesses: Mapping[str, object] | None = None,
    ) -> None:
        """Tell `swaylab inspect` how an input was read.

        `rows` are its first few, `roles` say what each column was taken for, and `guesses` are
        the settings, by full key, that would state outright what was guessed.
        """
        self.readings.append(Reading(title, roles, rows, guesses or {}))

    def progress(self, text: str, fraction: float | None = None) -> None:
        """Say what is under way and, if known, how much of it is done."""
        if self.listener:
            self.listener(text, fraction)

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        """Add the time spent inside to that phase's `seconds`, less what inner phases claim."""
        started = time.perf_counter() - sum(self.seconds.values())
        try:
            yield
        finally:
            own = time.perf_counter() - sum(self.seconds.values()) - started
            self.seconds[phase] = self.seconds.get(phase, 0.0) + max(own, 0)

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
        """`map` on the run's threads. Checks come in order, and only a few are held at once."""
        work = list(items)
        # Inside a map, the threads are busy already.
        if self.threads == 1 or len(work) < 2 or threading.current_thread().name.startswith(_NAME):
            yield from map(function, work)
            return
        pool = ThreadPoolExecutor(self.threads, _NAME)
        waiting: deque[Future[Answer]] = deque()
        try:
            for item in work:
                waiting.append(pool.submit(function, item))
                if len(waiting) >= 2 * self.threads:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def reserve(self, size: float, what: str, advice: str) -> None:
        """Refuse work that needs more bytes than are free, before it allocates them."""
        if size > _TRIFLE and size > (free := free_memory()):
            raise SwaylabError(
                f"{what} would need about {size / 1e9:,.2f} GB of memory, "
                f"and {free / 1e9:,.2f} GB is free. {advice}"
            )
