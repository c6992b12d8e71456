"""Results go to standard output, and all else to standard error. No text is read as markup."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from enum import IntEnum
from typing import Any, TextIO

from rich import box
from rich import table as rich_table
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from swaylab.report.blocks import Section, TextTable, printable
from swaylab.support.errors import quoted


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    MISTAKE = 2
    INTERRUPTED = 130


class _Forgiving:
    """A stream that records a failure to write, and is silent from then on."""

    def __init__(self, stream: TextIO, faults: list[OSError]) -> None:
        self._stream, self._faults = stream, faults

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, call: Callable[..., object], *arguments: str) -> None:
        try:
            call(*arguments)
        except OSError as error:
            self._faults.append(error)
            # Python would flush again at exit, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def forgiving() -> Iterator[list[OSError]]:
    """A closed pipe or a full disk under what is printed stops no work. Gives those faults."""
    faults: list[OSError] = []
    out: Any = _Forgiving(sys.stdout or io.StringIO(), faults)
    err: Any = _Forgiving(sys.stderr or io.StringIO(), faults)
    with redirect_stdout(out), redirect_stderr(err):
        yield faults


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    # A name that the terminal cannot encode must not cost the result.
    fussy = getattr(made.file, "errors", None) in ("strict", "surrogateescape")
    if fussy and hasattr(made.file, "reconfigure"):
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


def show(sections: Iterable[Section]) -> None:
    out = console()
    for section in sections:
        out.print(Text(printable(section.title), "bold"))
        for block in section.blocks:
            if isinstance(block, TextTable):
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


def _table(table: TextTable) -> rich_table.Table:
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
