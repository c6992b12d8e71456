"""Writes a folder's report.html, and its figures as files."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from pathlib import Path

from swaylab.report import markup, style
from swaylab.report.blocks import Section, plots
from swaylab.support.errors import SwaylabError
from swaylab.support.files import OLD_PAGE, write_atomically

# Every name that a figure can have, so that one from an earlier report does not pass for current.
_OURS = re.compile(
    r"(standings|rounds|margin|districts|budget|network|cascade|assumptions|tipping|means|heat"
    r"|timeline|factors|sizes|secrecy|paired|scatter)(_sample|_holdout|_solvers|_defenses|_cases)?(_\d+)?\.(svg|pdf)"
)


def write(folder: Path, title: str, sections: Sequence[Section]) -> Path:
    drawn = {name: style.render(plot) for name, plot in plots(sections).items()}
    _save(folder / "figures", drawn)
    # A figure is an image, in which nothing can run.
    images = {name: base64.b64encode(files["svg"]).decode() for name, files in drawn.items()}
    page = markup.filled("page.html", title=title, sections=sections, images=images)
    write_atomically(folder / "report.html", page)
    (folder / OLD_PAGE).unlink(missing_ok=True)
    return folder / "report.html"


def _save(folder: Path, drawn: dict[str, dict[str, bytes]]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for old in list(folder.iterdir()):
            if _OURS.fullmatch(old.name) and old.stem not in drawn:
                old.unlink()
        for name, files in drawn.items():
            for extension, data in files.items():
                (folder / f"{name}.{extension}").write_bytes(data)
    except OSError as error:
        raise SwaylabError(f"Cannot write to {folder}: {error.strerror}.") from None
