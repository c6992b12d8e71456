"""Rows of text cells that remember where they came from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swaylab import Array, Context, SwaylabError, unknown
from swaylab_plugins.files import limits
from swaylab_plugins.files.cells import Cells
from swaylab_plugins.files.text import key

BREAK = "\v"  # stands for a line break inside a cell
TOP = 30  # a header lies within this many rows
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")  # what spreadsheets make of long ids
_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?( ?%)?", re.ASCII)


def number(text: str) -> float | None:
    """The value of 0.25, 0,25, 2.5e-1 or 25%. None for anything else."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", ".").replace("−", "-").rstrip("% "))
    return value / 100 if text.endswith("%") else value


@dataclass(frozen=True, eq=False)
class Table:
    """Row r is `widths[r]` cells from `firsts[r]` on. Blank rows and trailing blanks are gone."""

    origin: str  # as in "edges.csv, line"
    cells: Cells
    firsts: Array
    widths: Array
    lines: Array
    separator: str
    comments: tuple[str, ...] = ()  # those above the first row, without their mark

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Array | slice) -> Table:
        firsts, widths, lines = self.firsts[rows], self.widths[rows], self.lines[rows]
        return replace(self, firsts=firsts, widths=widths, lines=lines)

    def where(self, row: int) -> str:
        return f"{self.origin} {self.lines[row]}"

    def row(self, row: int) -> list[str]:
        return self.cells[self.firsts[row] : self.firsts[row] + self.widths[row]].texts()

    def top(self, rows: int = TOP) -> list[list[str]]:
        return [self.row(row) for row in range(min(rows, len(self)))]

    def commented_header(self) -> list[str]:
        """The last comment as names, if it has one for each column. SNAP and NumPy write so."""
        last = "".join(self.comments[-1:])
        names = [name.strip() for name in last.split(self.separator.strip(" ") or None)]
        return names if len(names) == self.widths.max() else []

    def quote(self, row: int) -> str:
        """The start of a row, for a message."""
        text = (self.separator if self.separator in ",;|" else " ").join(self.row(row))
        text = " ".join(text.split())
        return f"'{text[:60]}{'…' if len(text) > 60 else ''}'"

    def columns(self, *columns: int) -> Cells:
        """The cells of these columns, row by row. Rows that stop short give empty ones."""
        wanted = np.array(columns, np.int32)
        if len(self) and self.widths.min() > wanted.max(initial=0):
            return self.cells[(self.firsts[:, None] + wanted).ravel()]
        present = (wanted < self.widths[:, None]).ravel()
        cells = self.cells[(self.firsts[:, None] + wanted).ravel() * present]
        return Cells(cells.data, cells.starts, np.where(present, cells.ends, cells.starts))

    def below(self, header: int, context: Context) -> Table:
        """The rows under a header. What stands above it is noted, and so are repeats of it."""
        self.note_title(header, context)
        names, body = self.row(header), self[header + 1 :]
        limits.count(str(len(names)), "columns", limits.COLUMNS, self.where(header))
        # The last name's first letter spares nearly all rows the comparison.
        letters = np.frombuffer(body.cells.data, np.uint8)[
            body.cells.starts[body.firsts + body.widths - 1]
        ]
        rows = np.flatnonzero(
            (body.widths == len(names)) & (letters | 32 == names[-1].encode()[0] | 32)
        )
        for column, name in enumerate(names):
            texts, codes = body[rows].columns(column).distinct()
            rows = rows[np.array([t.casefold() == name.casefold() for t in texts], bool)[codes]]
        if rows.size:
            context.note(f"{body.where(rows[0])}: skipped {rows.size:,} repeat(s) of the header.")
            body = body[np.delete(np.arange(len(body)), rows)]
        for row in np.flatnonzero(body.widths > len(names))[:1]:
            raise SwaylabError(
                f"{body.where(row)}: {body.quote(row)} has {body.widths[row]} cells, and the "
                f"header has {len(names)}. Name every column, and quote cells that hold the "
                "separator."
            )
        return body

    def note_title(self, rows: int, context: Context) -> None:
        if rows:
            context.note(f"{self.where(0)}: skipped {rows} row(s) of title, from {self.quote(0)}.")

    def ids(self, columns: Sequence[int], advice: str = "") -> tuple[list[str], Array]:
        """The distinct ids in these columns, and int[rows, columns] of positions among them."""
        names, codes = self.columns(*columns).distinct()
        for code, name in enumerate(names):
            if not name:
                fault = f"lacks an id. {advice}".strip()
            elif BREAK in name:
                fault = "has a line break in an id. Check its quotes."
            elif "+" in name and _ROUNDED.fullmatch(name):
                fault = "has an id that was rounded as a number. Export the ids as text."
            else:
                continue
            row = int(np.argmax(codes == code)) // len(columns)
            raise SwaylabError(f"{self.where(row)}: {self.quote(row)} {fault}")
        return names, codes.reshape(-1, len(columns))

    def unique_ids(self, column: int, what: str, advice: str) -> list[str]:
        """A column of ids in which none repeats."""
        names, codes = self.ids([column], advice)
        for row in np.flatnonzero(codes[:, 0] != np.arange(len(self)))[:1]:
            earlier = codes[row, 0]
            raise SwaylabError(
                f"{self.where(row)}: the {what} '{names[earlier]}' is listed twice, here and at "
                f"{self.where(earlier)}. Keep one of the two. {advice}".strip()
            )
        return names


def find_column(header: Sequence[str], width: int, name: str, option: str) -> int:
    """The position of the column that an option gives by its header or its number from 1."""
    for spelled in (str, key):
        found = [at for at, cell in enumerate(header) if cell and spelled(cell) == spelled(name)]
        if len(found) > 1:
            raise SwaylabError(f"Several columns are called '{name}'. Give {option} a number.")
        if found:
            return found[0]
    numbers = [str(at + 1) for at in range(width)]
    if name not in numbers:
        raise unknown(f"column for {option}:", name, [cell for cell in header if cell] or numbers)
    return numbers.index(name)
