"""The one table reader: text, a sheet or a table in memory becomes rows of cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, Generic, TypeVar

from swaylab import Context, SwaylabError
from swaylab_plugins.files import columns, frames
from swaylab_plugins.files.options import SEPARATORS, TableOptions
from swaylab_plugins.files.source import Source, read
from swaylab_plugins.files.split import split
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.text import decode
from swaylab_plugins.files.where import kept
from swaylab_plugins.files.workbook import Workbook
from swaylab_plugins.guess import text as guess

Declared = TypeVar("Declared", bound=TableOptions)
_XML = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["'](?!utf)([\w-]+)""", re.I)
_HINT = re.compile(rb'"?sep=([\t;,| ])"?[;,]*\n', re.I)  # Excel's first line


class Reader(Generic[Declared]):
    """One input. `options` are the declared ones, with the guesses so far filled in."""

    def __init__(self, given: Any, options: Declared, context: Context) -> None:
        """`given` is a path, a `Source`, a pandas or Polars table, or an array of rows."""
        self.columns: list[columns.Series] | None = None
        self.text, self.header, self.context = b"", True, context
        if not isinstance(given, Source | str | PathLike):
            (self.columns, self.header), given = frames.from_frame(given), Source("The table", b"")
        source = given if isinstance(given, Source) else read(given, context)
        if frames.binary_format(source):
            self.columns, self.header = frames.from_binary(source, options, context)
        if self.columns is not None:
            known: dict[str, Any] = {"header": self.header, "title": 0}
            options = replace(
                options, **{k: v for k, v in known.items() if getattr(options, k) is None}
            )
        self.name, self.suffix = source.name, source.suffix
        self.declared = self.options = options
        self.book = Workbook(source) if source.is_workbook else None
        if self.columns is not None:
            self.fill(labels=any(column.labels for column in self.columns) or options.labels)
            return
        options.refuse_unused(self.name, "separator" if self.book else "sheet")
        if not self.book:
            said = _XML.match(source.data)
            encoding = options.encoding or (said[1].decode() if said else None)
            self.text = decode(source, encoding, options.kind, context)

    def fill(self, **guesses: Any) -> None:
        self.options = replace(self.options, **guesses)

    def table(self, fits: Callable[[str, Table], bool], kind: str | None = None) -> Table:
        """Every row but the comments. `fits` tells a workbook's likely sheet by its top."""
        options, context = self.options, self.context
        kind = options.kind if kind is None else kind
        if self.columns is not None:
            return self._framed(self.columns)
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

    def headed(self, is_header: Callable[[list[str]], bool], optional: bool = False) -> Table:
        """The rows that meet `where`, below the first that `is_header`. That may be `optional`."""
        table = self.table(lambda title, top: any(map(is_header, top.top())))
        options, found = self.options, [at for at, row in enumerate(table.top()) if is_header(row)]
        header = bool(found or not optional) if options.header is None else options.header
        title = (found[0] if found and header else 0) if options.title is None else options.title
        self.fill(title=title, header=header)
        body = table.body(title, header, self.context)[options.skip or 0 :]
        if not len(body := body[kept(body.every(), len(body), body.where, options, self.context)]):
            raise SwaylabError(f"{self.name} has no rows left to read.")
        return body

    def with_ids(self, body: Table, ids: list[int]) -> Table:
        """The same rows, in which a value label of one column of `ids` holds for them all."""
        if not (self.columns and any(self.columns[at].labels for at in ids)):
            return body
        return replace(body, cells=self._framed(self.columns, ids).cells)

    def _framed(self, given: list[columns.Series], ids: Sequence[int] = ()) -> Table:
        shown = columns.labeled(given, self.options.blanks, ids)
        return columns.table(shown, self.header, f"{self.name}, row")

    def record(
        self,
        body: Table | None,
        roles: Mapping[int, str],
        rest: str,
        more: Mapping[str, Any] | None = None,
    ) -> None:
        """For `swaylab inspect`: the first rows, each column's role, and the guesses."""
        rows = body.preview() if body else []
        named = [roles.get(at, rest) for at in range(max(map(len, rows), default=0))]
        guessed = replace(self.options, **(more or {})).filled_in(self.declared)
        self.context.record(self.name, named, rows, guessed)
