"""Shortens the first run: a second process compiles the kernels that a run needs last.

It leaves them in numba's cache, and prints the name of each. If it fails, or the list is out of
date, the run compiles them itself.
"""

from __future__ import annotations

import json
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.resources import files
from typing import Any

_lock = threading.Lock()
_helper: subprocess.Popen[str] | None = None
_due: set[str] = set()


def name_of(function: Any) -> str:
    return f"{function.__module__}:{function.__name__}"


def listed() -> dict[str, list[Any]]:
    """The arguments' types for each `module:kernel`, in the order in which they are needed."""
    return dict(json.loads((files("swaylab_conf") / "kernels.json").read_text("utf-8")))


@contextmanager
def helped() -> Iterator[None]:
    """Meanwhile, start the second process once an engine kernel is missing from the cache."""
    global _helper
    try:
        with _listening("numba:compile", _start):
            yield
    finally:
        helper, _helper = _helper, None
        _due.clear()
        if helper and helper.stdout:
            # That ends it at its next line. A kill might leave a cache entry half written.
            helper.stdout.close()
            helper.wait()


def wait_for(name: str) -> None:
    """Return once the second process has no more to do with that kernel."""
    with _lock:
        while name in _due and _helper and _helper.stdout and (line := _helper.stdout.readline()):
            _due.discard(line.strip())


def signature(name: str, arguments: list[Any]) -> tuple[Any, tuple[Any, ...]]:
    """A listed kernel and its types. A list is a named tuple, and `!` marks a read-only array."""
    import numba

    path, _, function = name.partition(":")
    module = import_module(path)

    def typed(entry: Any) -> Any:
        if isinstance(entry, list):
            fields = [typed(field) for field in entry[1:]]
            return numba.types.BaseTuple.from_types(fields, getattr(module, entry[0]))
        scalar, depth = getattr(numba, entry.rstrip("[]!")), entry.count("[]")
        return numba.types.Array(scalar, depth, "C", readonly="!" in entry) if depth else scalar

    return getattr(module, function), tuple(map(typed, arguments))


def _start(event: Any) -> None:
    global _helper
    dispatcher = event.data["dispatcher"]
    if _helper or not (name := name_of(dispatcher.py_func)).startswith("swaylab.engine."):
        return
    if name not in (names := listed()) and dispatcher.stats.cache_path:
        with suppress(OSError):
            _helper = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as ahead; ahead._serve()"],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                start_new_session=True,  # Ctrl-C is for the run
            )
            _due.update(names)


def _serve() -> None:
    # An empty line for each of the compiler's passes finds out soon that the run has ended.
    with _listening("numba:run_pass", lambda _: print(flush=True)):
        for name, arguments in listed().items():
            dispatcher, types = signature(name, arguments)
            dispatcher.compile(types)
            print(name, flush=True)


@contextmanager
def _listening(kind: str, call: Any) -> Iterator[None]:
    from numba.core import event

    class Starts(event.Listener):  # type: ignore[misc]
        on_start, on_end = staticmethod(call), staticmethod(lambda _: None)

    with event.install_listener(kind, Starts()):
        yield
