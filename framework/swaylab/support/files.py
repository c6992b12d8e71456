"""Writing files so that a fault loses nothing."""

from __future__ import annotations

import os
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from swaylab.support.errors import SwaylabError

PAGE, OLD_PAGE = "report.html", "report.old.html"


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """A file to write, which then replaces `path` in one step.

    It lies beside `path`. On Windows, one from a temporary folder would stay its owner's alone.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".writing-{uuid.uuid4().hex[:12]}")
    try:
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_atomically(path: Path, text: str, *, keep_old: bool = False) -> None:
    """Write all of `text` or nothing. With `keep_old`, an older file becomes NAME.1.json, …"""
    try:
        with drafting(path) as draft:
            # Under an ASCII locale, a path holds its UTF-8 as escaped bytes.
            with draft.open("w", encoding="utf-8", errors="surrogateescape", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if keep_old and path.exists():
                path.rename(next_backup(path))
    except OSError as error:
        raise SwaylabError(
            f"Cannot write {path}: {error.strerror}. Choose another output."
        ) from None


def next_backup(path: Path) -> Path:
    number = 1
    while (backup := path.with_suffix(f".{number}{path.suffix}")).exists():
        number += 1
    return backup


def retire_page(folder: Path) -> None:
    """Before a folder's results change: whatever stops us then, no old report passes for theirs."""
    with suppress(OSError):
        (folder / PAGE).replace(folder / OLD_PAGE)


def check_writable(folder: Path) -> None:
    """Fail before the work, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise SwaylabError(
            f"Cannot write to {folder}: {error.strerror}. Choose another output."
        ) from None


@contextmanager
def locked(folder: Path, *, wait: bool) -> Iterator[bool]:
    """Hold the folder's lock, which ends with the process. False if another process holds it.

    Where the file system has no locks, everyone is let in.
    """
    with ExitStack() as stack:
        alone = True
        with suppress(OSError):
            handle = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
            stack.callback(os.close, handle)
            while not (alone := _lock(handle)) and wait:
                time.sleep(0.2)
        yield alone


def _lock(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
