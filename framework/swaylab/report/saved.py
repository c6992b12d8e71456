"""Reads whatever a run or an audit saved."""

from __future__ import annotations

from pathlib import Path

from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.store.schema import read
from swaylab.support.errors import SwaylabError

_KINDS: tuple[type[StoredResult | StoredAudit], ...] = StoredResult, StoredAudit


def in_folder(folder: Path) -> list[StoredResult | StoredAudit]:
    return [kind.load(folder) for kind in _KINDS if (folder / kind.FILE).is_file()]


def find(path: Path) -> Path:
    """That file, or the one result or audit in that folder."""
    found = [path] if path.is_file() else [path / kind.FILE for kind in _KINDS]
    found = list(filter(Path.is_file, found))
    if len(found) > 1:
        raise SwaylabError(
            f"{path} holds both {StoredResult.FILE} and {StoredAudit.FILE}. Name one of them."
        )
    if not found:
        raise SwaylabError(
            f"There is no {StoredResult.FILE} or {StoredAudit.FILE} at {path}. "
            "A sweep keeps one for each job, under jobs/."
        )
    return found[0]


def load(file: Path) -> StoredResult | StoredAudit:
    """The result or audit in that file, whatever its name."""
    audit = isinstance(data := read(file), dict) and "tipping_budget" in data
    return (StoredAudit if audit or file.name == StoredAudit.FILE else StoredResult).load(file)
