"""The options that a file of edges and a file of ballots share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import ClassVar, Literal

from swaylab import Context, SwaylabError
from swaylab_plugins.files.delimited import SEPARATORS, read_text
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.workbook import Workbook


@dataclass(frozen=True)
class FileOptions:
    """Each option but `path` is detected where it is None."""

    kind: ClassVar[str]

    path: Path
    _: KW_ONLY
    header: bool | None = None
    separator: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    comments: bool | None = None
    sheet: str | None = None
    encoding: str | None = None

    def text_table(self, text: bytes, name: str, context: Context) -> Table:
        self.refuse_unused(name, "sheet")
        separator = SEPARATORS[self.separator] if self.separator else None
        return read_text(text, f"{name}, line", separator, self.comments, self.kind, context)

    def sheet_table(
        self, book: Workbook, fits: Callable[[str, Table], bool], context: Context
    ) -> Table:
        self.refuse_unused(book.name, "separator")
        title = book.choose(self.sheet, fits, self.kind, context)
        text, origin = book.text(title), book.origin(title)
        return read_text(text, origin, "\t", self.comments, self.kind, context)

    def refuse_unused(self, name: str, *options: str) -> None:
        """An option that would do nothing shows that the file is not what the user thinks."""
        for option in options:
            if getattr(self, option) is not None:
                raise SwaylabError(f"{self.kind}.{option} does not apply to {name}. Leave it out.")
