"""Writes a folder's report.html, and its figures as files."""

from __future__ import annotations

import base64
import re
from importlib import resources
from itertools import groupby
from pathlib import Path

import jinja2

from swaylab.report import contents, style
from swaylab.report.blocks import Plot, Table, printable
from swaylab.support.errors import SwaylabError
from swaylab.support.files import OLD_PAGE, write_atomically

# Every name that a figure can have, so that one from an earlier report does not pass for current.
_FIGURES = "standings", "margin", "budget", "network", "tipping", "means", "paired", "scatter"


def write(folder: Path) -> Path:
    title, sections = contents.of_folder(folder)
    plots = [block for section in sections for block in section.blocks if isinstance(block, Plot)]
    drawn = {plot.name: style.render(plot) for plot in plots}
    _save(folder / "figures", drawn)
    # Every value is escaped, and a figure is an image, in which nothing can run.
    jinja = jinja2.Environment(
        autoescape=True, finalize=_finalize, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    jinja.tests.update(table=lambda b: isinstance(b, Table), plot=lambda b: isinstance(b, Plot))
    jinja.filters["spans"] = lambda names: [(name, len(list(run))) for name, run in groupby(names)]
    template = (resources.files("swaylab.report") / "page.html").read_text("utf-8")
    images = {name: base64.b64encode(files["svg"]).decode() for name, files in drawn.items()}
    page = jinja.from_string(template).render(title=title, sections=sections, images=images)
    write_atomically(folder / "report.html", page)
    (folder / OLD_PAGE).unlink(missing_ok=True)
    return folder / "report.html"


def _finalize(value: object) -> object:
    return printable(value) if type(value) is str else value


def _save(folder: Path, drawn: dict[str, dict[str, bytes]]) -> None:
    ours = re.compile(rf"({'|'.join(_FIGURES)})(_\d+|_sample|_holdout)?\.(svg|pdf)")
    try:
        folder.mkdir(exist_ok=True)
        for old in list(folder.iterdir()):
            if ours.fullmatch(old.name) and old.stem not in drawn:
                old.unlink()
        for name, files in drawn.items():
            for extension, data in files.items():
                (folder / f"{name}.{extension}").write_bytes(data)
    except OSError as error:
        raise SwaylabError(f"Cannot write to {folder}: {error.strerror}.") from None
