"""A progress line on standard error."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from swaylab.support.context import Listener


@contextmanager
def showing(wanted: bool, log_every: float = math.inf) -> Iterator[Listener | None]:
    """A listener that draws what it is told, and says so when kernels must be compiled.

    Where nothing can be drawn, as in a log file, it writes a line every `log_every` seconds.
    """
    if not wanted:
        yield None
        return
    from numba.core import event
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    drawn = console.is_terminal or console.is_jupyter
    display = Progress(
        SpinnerColumn(), *columns, console=console, transient=True, disable=not drawn
    )
    task = display.add_task("Starting", total=1)

    class Compiling(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                console.print("Compiling the engine. This happens once, and takes some seconds.")

        def on_end(self, _: Any) -> None:
            pass

    logged = time.monotonic()

    def listen(text: str, fraction: float | None) -> None:
        nonlocal logged
        if not drawn and time.monotonic() > logged + log_every:
            logged = time.monotonic()
            console.print(text, markup=False, highlight=False, soft_wrap=True)
        display.update(task, description=text, completed=fraction or 0)

    if drawn:
        display.start()
    try:
        with event.install_listener("numba:compile", Compiling()):
            yield listen
    finally:
        if drawn:
            display.stop()
