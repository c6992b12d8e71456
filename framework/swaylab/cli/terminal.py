"""Results go to standard output, and all else to standard error. No text is read as markup."""

from __future__ import annotations

import os
import platform
import re
import shlex
from collections.abc import Iterable
from enum import IntEnum

from rich import box
from rich import table as rich_table
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from swaylab.report.blocks import Section, Table, printable


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    MISTAKE = 2
    INTERRUPTED = 130


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    # A name that the terminal cannot encode must not cost the result.
    if getattr(made.file, "errors", None) == "strict" and hasattr(made.file, "reconfigure"):
        made.file.reconfigure(errors="replace")
    return made


def say(text: str, *, style: str = "", stderr: bool = True) -> None:
    """One message, on one line, so that the paths and commands in it can be copied."""
    lines = map(printable, text.split("\n"))
    console(stderr=stderr).print(Text("\n".join(lines), style), soft_wrap=True)


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        say(f"Note: {text}", style="yellow")


def command(*words: object) -> str:
    """A swaylab command to copy into a shell."""
    return " ".join(["swaylab", *map(quoted, words)])


def quoted(word: object) -> str:
    """One word for the user's shell. On Windows, double quotes suit both cmd and PowerShell."""
    text = str(word)
    if platform.system() != "Windows" or os.environ.get("SHELL"):  # Git Bash sets SHELL
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:=+/\\-]+", text) else f'"{text}"'


def show(sections: Iterable[Section]) -> None:
    out = console()
    for section in sections:
        out.print(Text(printable(section.title), "bold"))
        for block in section.blocks:
            if isinstance(block, Table):
                drawn = _table(block)
                # A table that is squeezed to fit loses digits. Let the terminal wrap it.
                wide = console()
                room = out.options.update_width(10_000)
                wide.width = max(out.width, out.measure(drawn, options=room).maximum + 2)
                wide.print(Padding(drawn, (0, 0, 0, 2), expand=False))
            elif isinstance(block, str):
                for line in Text(printable(block)).wrap(out, max(min(out.width, 100) - 2, 20)):
                    out.print(f"  {line.plain.rstrip()}", soft_wrap=True)
        out.print()


def _table(table: Table) -> rich_table.Table:
    drawn = rich_table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for place, name in enumerate(table.header):
        # A group is named once, above its first column.
        starts = table.groups and table.groups[place - 1 : place] != table.groups[place : place + 1]
        group = f"{printable(table.groups[place])}\n" if starts else ""
        drawn.add_column(
            Text(group + printable(name)),
            justify="left" if place < table.labels else "right",
        )
    for row in table.rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn
