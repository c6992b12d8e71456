"""Reads whatever a run or an audit saved."""

from __future__ import annotations

from pathlib import Path

from swaylab.errors import SwaylabError
from swaylab.result import Result, Stored


def load(path: Path) -> Stored:
    """The result in that file, or in that folder."""
    if not (path.is_file() or (path / Result.FILE).is_file()):
        raise SwaylabError(f"There is no {Result.FILE} at {path}.")
    return Result.load(path)
