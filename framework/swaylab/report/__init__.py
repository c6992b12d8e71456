"""Puts results into words, tables and figures, for the terminal, a notebook and a page.

matplotlib is slow to import, so each function here imports what it needs.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.result import StoredResult
from swaylab.store.sweep import StoredSweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Found: TypeAlias = StoredResult | StoredAudit | StoredFit | StoredSweep
Completion: TypeAlias = Callable[[StoredResult], StoredResult]
"""Gives a result the data for its figures, which takes time."""


def write(found: Found | None, folder: Path, color: str | None, completed: Completion) -> Path:
    """The page for what was found, or else for what the folder holds."""
    from swaylab.report import contents, page

    if found is None:
        return page.write(folder, *contents.of_folder(folder, color, completed))
    return page.write(folder, *contents.in_memory(found, folder, color, completed))


def plot(found: Found, name: str | None, color: str | None, completed: Completion) -> Figure:
    from swaylab.report import contents, style

    return style.drawn(contents.plot(found, name, color, completed))


def glance(found: Found) -> str:
    from swaylab.report import notebook

    return notebook.html(found)
