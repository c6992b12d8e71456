"""What a sweep returns."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from swaylab.store.folder import MANIFEST, Folder, read_entry
from swaylab.store.jobs import Entry
from swaylab.store.table import rows_of
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True, repr=False)
class StoredSweep:
    """Many runs, or many audits. `report` is the layout that an experiment gave its report."""

    entries: tuple[Entry, ...]
    report: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Self:
        """The sweep in that folder as it stands, whether Python or the command line made it."""
        path = Path(folder).expanduser()
        if not (path / MANIFEST).is_file():
            raise SwaylabError(f"{path} holds no {MANIFEST}. Give the output of a sweep.")
        listed = Folder.load(path)
        return cls(tuple(read_entry(path, job) for job in listed.jobs), listed.report)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of results.csv, as dicts with real types. An empty cell is None."""
        return rows_of(self.entries)

    @property
    def results(self) -> list[Any]:
        """Each row's `Result` or `Audit`, or None if its job failed or is still to do."""
        return [entry.found for entry in self.entries]

    def to_pandas(self) -> Any:
        """`rows` as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise SwaylabError("to_pandas needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.rows)

    def __repr__(self) -> str:
        counts = sorted(Counter(entry.status for entry in self.entries).items())
        return f"Sweep({', '.join(f'{count:,} {status}' for status, count in counts)})"
