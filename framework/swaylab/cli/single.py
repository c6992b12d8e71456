"""One run, audit or fit: do it, show it and save it."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import swaylab
from swaylab.api.objects import write_report
from swaylab.cli import terminal
from swaylab.cli.folders import fresh_folder, has_page, short
from swaylab.cli.terminal import Exit
from swaylab.config.settings import resolve
from swaylab.report import audit_text, fit_text, run_text
from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.jobs import cut_short
from swaylab.store.result import StoredResult
from swaylab.store.stored import Filed
from swaylab.study.run.execute import execute
from swaylab.support.errors import SwaylabError
from swaylab.support.files import check_writable, next_backup
from swaylab.support.interrupts import watching
from swaylab.support.progress import showing


def perform(keys: Mapping[str, Any], command: str) -> tuple[Filed, Exit]:
    settings = resolve(keys, audit=command == "audit")
    output: Path | None = settings["output"]
    if output:
        check_writable(output)
    found: StoredResult | StoredAudit | StoredFit
    unsaved: dict[str, Any] = {**keys, "output": None}
    with watching() as pressed:
        if command == "audit":
            summary = audit_text.summary(found := swaylab.audit(**unsaved, progress=True))
        elif command == "fit":
            summary = fit_text.summary(found := swaylab.fit(**unsaved, progress=True))
        else:
            _import_igraph_alone()
            with showing(True) as listener:
                found = execute(settings, listener, with_figures=True)
            summary = run_text.summary(found)
    # Saving comes first, so that a closed pipe cannot cost the result.
    try:
        folder, messages = _save(found, output)
        status = Exit.OK
    except SwaylabError as error:
        folder, messages = None, [f"The result was not saved. {error}"]
        status = Exit.MISTAKE if output else Exit.OK
    terminal.show(summary)
    terminal.notes(found.notes)
    for message in messages:
        terminal.say(message)
    if folder:
        _offer_report(folder, found)
    if cut_short(found) or pressed.is_set():
        terminal.say("Interrupted: this is the best that had been found by then.")
        status = Exit.INTERRUPTED
    return found, status


def _save(found: Filed, output: Path | None) -> tuple[Path, list[str]]:
    folder = short(output) if output else fresh_folder()
    path = folder / found.FILE
    kept = [f"The earlier {path.name} is kept as {next_backup(path)}."] if path.exists() else []
    return folder, [*kept, f"Saved {found.save(folder)}."]


def _offer_report(folder: Path, found: Filed) -> None:
    """Drawing takes longer than many runs do. But a page already there must not go stale."""
    if isinstance(found, StoredResult) and not has_page(folder):
        terminal.say(f"For figures: {terminal.command('report', folder)}")
    else:
        terminal.say(f"Wrote {write_report(folder)}.")


def _import_igraph_alone() -> None:
    """igraph imports pyplot if it can, which takes half a second, for plots that nobody makes."""
    if "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            import igraph  # noqa: F401
        finally:
            del sys.modules["matplotlib"]
