"""One run or one audit: do it, show it and save it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from swaylab.cli import terminal
from swaylab.cli.folders import fresh_folder, short
from swaylab.cli.terminal import Exit
from swaylab.errors import SwaylabError
from swaylab.progress import showing
from swaylab.report import run_text
from swaylab.result import Stored, check_writable, next_backup
from swaylab.study.interrupts import watching
from swaylab.study.run import execute
from swaylab.study.settings import resolve


def perform(keys: Mapping[str, Any], *, audit: bool) -> tuple[Stored, Exit]:
    settings = resolve(keys, audit=audit)
    output: Path | None = settings["output"]
    if output:
        check_writable(output)
    with watching() as pressed, showing(True) as listener:
        result = execute(settings, listener, with_figures=True)
    stopped = pressed.is_set() or result.sample.status == "interrupted"
    try:
        folder, messages = _save(result, output)
        messages.append(f"For figures: {terminal.command('report', folder)}")
        status = Exit.OK
    except SwaylabError as error:
        messages = [f"The result was not saved. {error}"]
        status = Exit.MISTAKE if output else Exit.OK
    terminal.show(run_text.summary(result))
    terminal.notes(result.notes)
    for message in messages:
        terminal.say(message)
    return result, Exit.INTERRUPTED if stopped else status


def _save(result: Stored, output: Path | None) -> tuple[Path, list[str]]:
    folder = short(output) if output else fresh_folder()
    path = folder / result.FILE
    kept = [f"The earlier {path.name} is kept as {next_backup(path)}."] if path.exists() else []
    return folder, [*kept, f"Saved {result.save(folder)}."]
