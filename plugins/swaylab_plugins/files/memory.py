"""Keeps the last few parsed files, since a sweep loads the same ones thousands of times."""

from __future__ import annotations

import hashlib
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

from swaylab import Context
from swaylab_plugins.files.source import read_bytes

Parsed = TypeVar("Parsed")
_KEPT = 8
_KEPT_BYTES = 100_000_000
_LOCK = threading.Lock()
_RECENT: dict[tuple[object, ...], tuple[Any, Context, int]] = {}


def remembered(
    reader: object, paths: list[Path], parse: Callable[[Context], Parsed], context: Context
) -> Parsed:
    """`parse(context)`, or its earlier answer and notes for the same reader and content."""
    size = sum(path.stat().st_size for path in paths if os.path.isfile(path))
    if size > _KEPT_BYTES:
        return parse(context)
    # By content: a file rewritten at once can keep both its size and its time.
    digests = [hashlib.sha256(read_bytes(path)).digest() for path in paths]
    identity = (type(reader), repr(reader), *paths, *digests)
    with _LOCK:
        entry = _RECENT.pop(identity, None)
    if entry is None:
        own = replace(context, notes=[], readings=[])
        entry = parse(own), own, size
    with _LOCK:
        _RECENT[identity] = entry
        while len(_RECENT) > _KEPT or sum(kept[2] for kept in _RECENT.values()) > _KEPT_BYTES:
            del _RECENT[next(iter(_RECENT))]
    for note in entry[1].notes:
        context.note(note)
    context.readings.extend(entry[1].readings)
    return cast(Parsed, entry[0])
