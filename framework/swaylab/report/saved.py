"""Reads whatever a run, an audit or a fit saved."""

from __future__ import annotations

from pathlib import Path
from typing import TypeAlias

from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.result import StoredResult
from swaylab.store.schema import read
from swaylab.support.errors import SwaylabError

Saved: TypeAlias = StoredResult | StoredAudit | StoredFit
_KINDS: tuple[type[Saved], ...] = StoredResult, StoredAudit, StoredFit
NAMES = ", ".join(kind.FILE for kind in _KINDS)


def in_folder(folder: Path) -> list[Saved]:
    return [kind.load(folder) for kind in _KINDS if (folder / kind.FILE).is_file()]


def find(path: Path) -> Path:
    """That file, or the one result, audit or fit in that folder."""
    found = [path] if path.is_file() else [path / kind.FILE for kind in _KINDS]
    found = list(filter(Path.is_file, found))
    if len(found) > 1:
        raise SwaylabError(
            f"{path} holds both {found[0].name} and {found[1].name}. Name one of them."
        )
    if not found:
        raise SwaylabError(f"There is no {NAMES} or sweep.json at {path}.")
    return found[0]


def load(file: Path) -> Saved:
    """What that file holds, whatever its name."""
    keys = data if isinstance(data := read(file), dict) else {}
    if "factor" in keys or file.name == StoredFit.FILE:
        return StoredFit.load(file)
    audit = "tipping_budget" in keys or file.name == StoredAudit.FILE
    return (StoredAudit if audit else StoredResult).load(file)
