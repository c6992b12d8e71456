"""Writing files so that a fault loses nothing."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from swaylab.support.errors import SwaylabError


def write_atomically(path: Path, text: str, *, keep_old: bool = False) -> None:
    """Write all of `text` or nothing. With `keep_old`, an older file becomes NAME.1.json, …"""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
            draft = Path(folder) / "draft"
            with draft.open("w", encoding="utf-8", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if keep_old and path.exists():
                path.rename(next_backup(path))
            draft.replace(path)
    except OSError as error:
        raise SwaylabError(
            f"Cannot write {path}: {error.strerror}. Choose another output."
        ) from None


def next_backup(path: Path) -> Path:
    number = 1
    while (backup := path.with_suffix(f".{number}{path.suffix}")).exists():
        number += 1
    return backup


def check_writable(folder: Path) -> None:
    """Fail before the work, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise SwaylabError(
            f"Cannot write to {folder}: {error.strerror}. Choose another output."
        ) from None
