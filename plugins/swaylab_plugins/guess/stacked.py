"""Reads a header of several rows above a column of numbers for each candidate."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import BallotOptions
from swaylab_plugins.files.table import TOP, Table, has_digits
from swaylab_plugins.guess.rows import is_blank


class Header(NamedTuple):
    title: int  # the rows above it
    names: Sequence[str] = ()
    below: Sequence[str] = ()  # what the further `rows` call each column
    rows: int | None = None


def header(table: Table, title: int, options: BallotOptions) -> Header:
    """The header that holds the row `title`. It begins there if the options say so."""
    fixed = options.title is not None or not all(map(is_count, options.columns or ()))

    def is_heading(row: list[str]) -> bool:
        words = [
            cell for cell in row[1:] if re.search(r"[^\W\d]", cell) and not is_blank(cell, options)
        ]
        return len(words) > sum(map(has_digits, row[1:])) == 0

    def is_distinct(row: list[str]) -> bool:
        return len({*row[1:]} - {""}) == sum(map(bool, row[1:]))

    def is_full(row: list[str]) -> bool:
        return len({*row[1:]} - {""}) >= width - 1

    rows = table.top(title + TOP)
    end = next((at for at in range(title + 1, len(rows)) if not is_heading(rows[at])), title + 1)
    width, start = max(map(len, rows[end:]), default=0), title if fixed else end - 1
    # Go up from a row that repeats itself or does not name the areas, to the one that it divides.
    while not fixed and start and is_heading(above := rows[start - 1]):
        row = rows[start]
        divides = sum(map(bool, above[1:])) > 1 and 2 * len(above) > width
        complete = (
            row[0] if start < end - 1 else is_distinct(row) and (row[0] or not is_full(above))
        )
        if complete or not divides:
            break
        start -= 1
    if end > start + 1 and rows[start + 1][0] and is_full(rows[start]) and not options.skip:
        end = start + 1  # it may as well be an area whose votes are withheld
    names, *lower = (row + [""] * (width - len(row)) for row in rows[start:end])
    columns = list(zip(*map(_merged, lower), strict=False))
    if lower:  # a merged cell names all the columns below it
        pairs = zip(names, _merged(names), lower[-1], strict=False)
        names = [own or (under and (left or under)) for own, left, under in pairs]
    elif start and len(above := rows[start - 1]) > 1:
        names = [name or "".join(above[at : at + 1]) for at, name in enumerate(names)]
    while not names[-1]:
        names.pop()
    return Header(start, names, [" ".join(own).strip() for own in columns], len(lower) or None)


def _merged(row: list[str]) -> list[str]:
    return list(accumulate(row, lambda left, cell: cell or left, initial=""))[1:]
