"""The one table reader: text, a sheet or a table in memory becomes rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from io import StringIO
from typing import Any, Generic, TypeVar

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.options import SEPARATORS, TableOptions
from swaylab_plugins.files.source import Source, read
from swaylab_plugins.files.split import split
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.text import as_text, decode
from swaylab_plugins.files.workbook import Workbook
from swaylab_plugins.guess import text as guess

Declared = TypeVar("Declared", bound=TableOptions)
_HINT = re.compile(rb'"?sep=([\t;,| ])"?[;,]*\n', re.I)  # Excel's first line


class Reader(Generic[Declared]):
    """One input. `options` are the declared ones, with the guesses so far filled in."""

    def __init__(self, given: Any, options: Declared, context: Context) -> None:
        """`given` is a path, a `Source`, a pandas or Polars table, or an array of rows."""
        if is_frame(given) or isinstance(given, np.ndarray):
            given, options = _from_frame(given, options)
        source = given if isinstance(given, Source) else read(given, context)
        self.name, self.suffix, self.context = source.name, source.suffix, context
        self.declared = self.options = options
        self.book, self.text = Workbook(source) if source.is_workbook else None, b""
        options.refuse_unused(self.name, "separator" if self.book else "sheet")
        if not self.book:
            encoding = guess.encoding(source, options.encoding, options.kind, context)
            self.text = decode(source, encoding, options.kind, context)
            self.fill(encoding=encoding)

    def fill(self, **guesses: Any) -> None:
        self.options = replace(self.options, **guesses)

    def table(self, fits: Callable[[str, Table], bool], kind: str | None = None) -> Table:
        """Every row but the comments. `fits` tells a workbook's likely sheet by its top."""
        options, context = self.options, self.context
        kind = options.kind if kind is None else kind
        if self.book:
            sheet = options.sheet or guess.sheet(self.book, fits, kind, context)
            text, origin, mark = self.book.text(sheet), self.book.origin(sheet), "\t"
            self.fill(sheet=sheet)
        else:
            text, origin, mark = self.text, f"{self.name}, line", ""
            if text.startswith(b"```"):  # pasted from a chat or a README
                text = re.sub(rb"(?m)^```\w*$", b"", text)
            if hint := _HINT.match(text):
                text, mark = text[hint.end() - 1 :], hint[1].decode()
            mark = SEPARATORS.get(options.separator or "", mark) or guess.separator(
                text, origin, kind
            )
            self.fill(separator=next(name for name in SEPARATORS if SEPARATORS[name] == mark))
        text, above, skipped = guess.comments(text, origin, mark, options.comments, kind, context)
        self.fill(comments=skipped)
        table = split(text, mark, origin)
        if not len(table):
            raise SwaylabError(f"{origin} 1: there are only comments and blank rows from here on.")
        return replace(table, comments=above)

    def record(self, body: Table | None, roles: Mapping[int, str], rest: str) -> None:
        """For `swaylab inspect`: the first rows, each column's role, and the guesses."""
        rows = body.preview() if body else []
        named = [roles.get(at, rest) for at in range(max(map(len, rows), default=0))]
        self.context.record(self.name, named, rows, self.options.filled_in(self.declared))


def is_frame(value: object) -> bool:
    """Whether it is a pandas or Polars table. Neither is ever imported here."""
    return any(cls.__name__ == "DataFrame" for cls in type(value).__mro__)


def _from_frame(frame: Any, options: Declared) -> tuple[Source, Declared]:
    """The table as the text that it would be saved as, so that it reads as its file does."""
    if isinstance(frame, np.ndarray):
        names: list[Any] = list(range(frame.shape[1]))
        columns = frame.T.tolist()
    else:
        polars = hasattr(frame, "get_columns")
        series = frame.get_columns() if polars else [column for _, column in frame.items()]
        names, columns = list(frame.columns), [column.to_list() for column in series]
    header = names != list(range(len(names)))
    if (index := getattr(frame, "index", None)) is not None:
        square = set(index) == set(names) and (header or len(names) > 3)  # a matrix's names
        header |= square
        if square or any(index.names) or index.dtype.kind not in "iu":
            names = [*(name or "" for name in index.names), *names]
            columns = [
                *(index.get_level_values(at).to_list() for at in range(index.nlevels)),
                *columns,
            ]
    text = StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([map(as_text, names)] * header)
    writer.writerows(zip(*(map(as_text, column) for column in columns), strict=True))
    known: dict[str, Any] = {"header": header, "title": 0, "comments": False}
    known = {name: value for name, value in known.items() if getattr(options, name) is None}
    options = replace(options, separator="tab", encoding=None, sheet=None, **known)
    return Source("The table", text.getvalue().encode(errors="replace")), options
