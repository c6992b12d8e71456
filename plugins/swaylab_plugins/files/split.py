"""Cuts text into cells with NumPy. Only quotes that hide something need the csv module."""

from __future__ import annotations

import csv
import re
from io import BytesIO

import numpy as np

from swaylab import Array, SwaylabError
from swaylab_plugins.files.cells import PADDING, Cells
from swaylab_plugins.files.table import BREAK, Table

_NEWLINE, _SPACE, _TAB, _QUOTE = b'\n \t"'


def split(text: bytes, separator: str, origin: str) -> Table:
    """The rows of `text`, with cells trimmed. A space separates by any run of spaces and tabs."""
    if separator == " ":
        text = text.replace(b"\t", b" ")
    cells, last = _cut(text, separator)
    if quotes := text.count(b'"'):
        chars = np.frombuffer(cells.data, np.uint8)
        wrapped = (chars[cells.starts] == _QUOTE) & (chars[cells.ends - 1] == _QUOTE)
        wrapped &= cells.ends - cells.starts > 1
        if 2 * wrapped.sum() == quotes:
            cells = _trim(Cells(cells.data, cells.starts + wrapped, cells.ends - wrapped))
        else:
            cells, last = _cut(_unquote(text, separator, origin), "\0")
    return rows_of(cells, np.flatnonzero(last).astype(np.int32) + 1, separator, origin)


def rows_of(cells: Cells, line_ends: Array, separator: str, origin: str) -> Table:
    """The lines that hold anything. Each stops before the cell that `line_ends` gives."""
    filled = cells.ends > cells.starts
    if separator == " " and not filled.all():
        cells, line_ends = cells[filled], np.cumsum(filled, dtype=np.int32)[line_ends - 1]
        filled = filled[filled]
    firsts = np.append(np.int32(0), line_ends[:-1])
    if not filled.all():
        reach = np.maximum.accumulate(np.arange(1, len(cells) + 1, dtype=np.int32) * filled)
        line_ends = reach[line_ends - 1]
    rows = np.flatnonzero(line_ends > firsts).astype(np.int32)
    return Table(origin, cells, firsts[rows], (line_ends - firsts)[rows], rows + 1, separator)


def _cut(text: bytes, separator: str) -> tuple[Cells, Array]:
    """The cells, and whether each ends a line."""
    data = text + PADDING
    chars = np.frombuffer(data, np.uint8, len(text))
    cuts = chars == _NEWLINE
    cuts |= chars == ord(separator)
    ends = np.flatnonzero(cuts).astype(np.int32)
    cells = Cells(data, np.append(np.int32(0), ends[:-1] + 1), ends)
    padded = separator != " " and (b" " in text or (separator != "\t" and b"\t" in text))
    return _trim(cells) if padded else cells, chars[ends] == _NEWLINE


def _trim(cells: Cells) -> Cells:
    chars = np.frombuffer(cells.data, np.uint8)
    blank = (chars == _SPACE) | (chars == _TAB)
    padded = np.flatnonzero(
        (blank[cells.starts] | blank[cells.ends - 1]) & (cells.ends > cells.starts)
    )
    if not padded.size:
        return cells
    # Runs of blanks start at the even entries of `turns` and end at the odd ones.
    turns = np.flatnonzero(np.diff(blank, prepend=False))
    starts, ends = cells.starts.copy(), cells.ends.copy()
    left, right = padded[blank[starts[padded]]], padded[blank[ends[padded] - 1]]
    starts[left] = turns[np.searchsorted(turns, starts[left], "right")]
    ends[right] = turns[np.searchsorted(turns, ends[right] - 1, "right") - 1]
    return Cells(cells.data, np.minimum(starts, ends), ends)


def _unquote(text: bytes, separator: str, origin: str) -> bytes:
    """The same lines with zero bytes between cells, and no quotes around them."""
    if separator != " ":
        text = re.sub(rb'" +(?=[%b\n])' % re.escape(separator.encode()), b'"', text)
    lines = map(bytes.decode, BytesIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    result, done = BytesIO(), 0
    try:
        for row in reader:
            joined = "\0".join(row).replace("\n", BREAK) + "\n" * (reader.line_num - done)
            result.write(joined.encode())
            done = reader.line_num
    except csv.Error as error:
        raise SwaylabError(
            f"{origin} {done + 1}: a quote is unclosed or misplaced ({error}). "
            'Inside a quoted cell, write "" for a quote.'
        ) from None
    return result.getvalue()
