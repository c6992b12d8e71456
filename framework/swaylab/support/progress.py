"""Progress on standard error: a live line on a terminal, and a plain line now and then in a log."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta
from typing import Any

from swaylab.support.context import Listener

_PAUSE = 15.0  # seconds between the lines of a log


@contextmanager
def showing(wanted: bool) -> Iterator[Listener | None]:
    """A listener that shows what it is told, and counts the kernels that must be compiled."""
    if not wanted:
        yield None
        return
    from numba.core import event
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    text = TextColumn("{task.description}{task.fields[aside]}", markup=False)
    columns = SpinnerColumn(), text, BarColumn(), TimeElapsedColumn()
    display = Progress(*columns, console=console, transient=True)
    task = display.add_task("Starting", total=1, aside="")

    class Compiling(event.Listener):  # type: ignore[misc]
        depth = parts = 0  # a kernel's callees are compiled within it

        def on_start(self, _: Any) -> None:
            if not self.parts:
                console.print("Compiling the engine. This happens once, and takes some seconds.")
            self.parts += not self.depth
            self.depth += 1
            display.update(task, aside=f" (compiling part {self.parts})")

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if not self.depth:
                display.update(task, aside="")

    def listen(text: str, fraction: float | None) -> None:
        # A full bar would stop the spinner and the clock for good.
        display.update(task, description=text, completed=min(fraction or 0, 0.999))

    shown = display if console.is_terminal or console.is_jupyter else _logging(display)
    with shown, event.install_listener("numba:compile", Compiling()):
        yield listen


def _logging(display: Any) -> AbstractContextManager[None]:
    """Write out the state of a display that cannot be drawn. A short run writes nothing."""
    (task,) = display.tasks

    def write() -> None:
        share = f": {task.completed:.0%}" if task.completed else ""
        line = f"{timedelta(seconds=int(task.elapsed))} {task.description}{share}"
        display.console.out(line + task.fields["aside"], highlight=False)

    return every(_PAUSE, write)


@contextmanager
def every(seconds: float, call: Callable[[], None]) -> Iterator[None]:
    """Meanwhile, make the call at that interval on a thread of its own."""
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(seconds):
            call()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
