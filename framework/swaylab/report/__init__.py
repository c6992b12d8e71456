"""Puts results into words, tables and figures, for the terminal, a notebook and a page.

matplotlib is slow to import, so each function here imports what it needs.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from swaylab.store.shown import Shown
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_report(
    source: Shown | str | os.PathLike[str] | None = None,
    /,
    folder: str | os.PathLike[str] | None = None,
    *,
    color: str | None = None,
) -> Path:
    """Write report.html and figures/ into a folder, and return the path of the page.

    `write_report(folder)` reports on the run, sweep or audit that is saved there, and
    `write_report(result, folder)` on a `Result`, `Audit` or `Sweep` in memory. `color` is as in
    `Result.plot`. The page is self-contained and needs no connection.
    """
    from swaylab.report import contents, page

    places = [place for place in (source, folder) if isinstance(place, str | os.PathLike)]
    if len(places) != 1 or not (None in (source, folder) or isinstance(source, Shown)):
        raise SwaylabError("Call write_report(folder), or write_report(result, folder).")
    path = Path(places[0]).expanduser()
    if isinstance(source, Shown):
        return page.write(path, *contents.in_memory(source, color))
    return page.write(path, *contents.of_folder(path, color))


def plot(found: Shown, name: str | None, color: str | None) -> Figure:
    from swaylab.report import contents, style

    return style.drawn(contents.plot(found, name, color))


def glance(found: Shown) -> str:
    from swaylab.report import notebook

    return notebook.html(found)
