"""Puts results into words, tables and figures, for the terminal and for a page."""

from __future__ import annotations

import os
from pathlib import Path


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Write report.html and figures/ into the folder of a run, a sweep or an audit.

    Returns the path of the page, which is self-contained and needs no connection.
    """
    from swaylab.report.page import write  # matplotlib is slow to import

    return write(Path(folder).expanduser())
